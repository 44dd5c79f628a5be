//! Finding candidates that are inductive together and that prove the goals.
//!
//! Houdini (Flanagan and Leino) assumes all candidates, and drops those that are not preserved until the rest are. With
//! hundreds of quantified candidates that is slow, and most of the result is of no use. So this works back from the
//! goals, as Sorcar does (Neider and others). To prove something it assumes only candidates that are false in a
//! counterexample, and those that the proof has used must be proved in turn. A candidate is dropped if a counterexample
//! to it satisfies all that are left, which is just when Houdini would drop it.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::{Family, families, spread};
use super::vocabulary::Vocabulary;
use super::{Sample, System};
use crate::limits::{Deadline, Stopped, deep};
use crate::logic::{Features, Sort, Substitution, TermId, Terms};
use crate::model::{Evaluator, Model};
use crate::prover::{Attempt, attempt, is_in_fragment};

/// The ticks for one question to the solver.
const QUESTION_TICKS: u64 = 4_000;

/// How many candidates are assumed for each counterexample: simple ones, and ones with quantifiers or folds.
const BATCH: [usize; 2] = [10, 4];

/// The most counterexamples for one proof.
const MAX_ROUNDS: usize = 40;

/// The evaluator's steps for one candidate in one counterexample.
const EVALUATION_STEPS: usize = 5_000;

/// How often the candidates are made anew, with the states that the solver has found.
const RESTARTS: usize = 3;

/// A formula over the variables of a relation.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Candidate {
    relation: usize,
    formula: TermId,
}

/// That a clause holds: with a candidate for its conclusion, unless that is a goal.
type Task = (usize, Option<Candidate>);

pub(super) struct Solution {
    /// The formulas for each relation, the cheapest first.
    pub(super) invariants: Vec<Vec<TermId>>,
    pub(super) proves_all: bool,
}

/// A clause with a Boolean constant in the place of each relation among its premises.
struct Prepared {
    premises: Vec<TermId>,
    uses: Vec<Use>,
    conclusion: TermId,
    target: Option<usize>,
}

struct Use {
    relation: usize,
    switch: TermId,
    arguments: Vec<TermId>,
    /// It puts the arguments in.
    substitution: Substitution,
}

#[derive(Default)]
struct Pool {
    families: Vec<Family>,
    /// The candidates that are on offer, by cost, each with its family.
    offered: BTreeMap<(usize, TermId), usize>,
    /// States that the clauses can get to from ones that satisfy all candidates.
    found: Vec<Sample>,
    /// How many of those the families were made with.
    used: usize,
}

struct Houdini<'a> {
    system: &'a mut System,
    vocabulary: Vocabulary,
    deadline: &'a Deadline,
    clauses: Vec<Prepared>,
    pools: Vec<Pool>,
    costs: FxHashMap<Candidate, usize>,
    refuted: FxHashSet<Candidate>,
    /// The candidates that each proof so far has used.
    proofs: BTreeMap<Task, Vec<Candidate>>,
}

/// What the invariants need not prove, because it is beyond them or time is up, is left out.
pub(super) fn solve(system: &mut System, deadline: &Deadline) -> Result<Solution, Stopped> {
    let vocabulary = Vocabulary::of(system, deadline)?;
    let clauses = (0..system.clauses.len()).map(|place| prepare(system, place)).collect();
    let pools = system.relations.iter().map(|_| Pool::default()).collect();
    let (costs, refuted, proofs) = Default::default();
    let mut this = Houdini { system, vocabulary, deadline, clauses, pools, costs, refuted, proofs };
    let goals: Vec<usize> = (0..this.clauses.len()).filter(|&place| this.clauses[place].target.is_none()).collect();
    let outcome = this.search(&goals);
    let proved: Vec<usize> = goals.iter().copied().filter(|&goal| this.is_proved(goal)).collect();
    if outcome.is_ok() {
        this.prune(&proved);
    }
    let (mut invariants, mut needed) = (vec![Vec::new(); this.pools.len()], this.needed(&proved).0);
    needed.sort_by_key(|candidate| this.costs[candidate]);
    needed.iter().for_each(|candidate| invariants[candidate.relation].push(candidate.formula));
    Ok(Solution { invariants, proves_all: proved.len() == goals.len() })
}

fn prepare(system: &mut System, place: usize) -> Prepared {
    let (premises, conclusion) = (system.clauses[place].premises.clone(), system.clauses[place].conclusion);
    let (mut uses, mut switches) = (Vec::new(), FxHashMap::default());
    for application in system.terms.subterms(&premises, |part| system.terms.sort(part) == Sort::BOOL) {
        if let Some(relation) = system.relation_of(application) {
            let (switch, arguments) = (system.terms.fresh("at", Sort::BOOL), system.terms.args(application).to_vec());
            let substitution = Substitution::new(&system.relations[relation].variables, &arguments);
            uses.push(Use { relation, switch, arguments, substitution });
            switches.insert(application, switch);
        }
    }
    let switched = |premise: TermId| {
        let is_formula = |terms: &Terms, part| terms.sort(part) == Sort::BOOL;
        system.terms.map_up(premise, is_formula, |_, part| *switches.get(&part).unwrap_or(&part))
    };
    let premises = premises.into_iter().map(switched).collect();
    Prepared { premises, uses, conclusion, target: system.relation_of(conclusion) }
}

impl Houdini<'_> {
    fn search(&mut self, goals: &[usize]) -> Result<(), Stopped> {
        (0..self.pools.len()).try_for_each(|relation| self.fill(relation))?;
        for _ in 0..=RESTARTS {
            goals.iter().try_for_each(|&goal| self.establish(goal))?;
            // A later goal may have refuted what an earlier one rests on, but then that is proved again.
            let stale: Vec<usize> =
                (0..self.pools.len()).filter(|&it| self.pools[it].found.len() > self.pools[it].used).collect();
            if stale.is_empty() || goals.iter().all(|&goal| self.is_proved(goal)) {
                break;
            }
            stale.into_iter().try_for_each(|relation| self.fill(relation))?;
        }
        Ok(())
    }

    /// Makes the candidates of a relation.
    fn fill(&mut self, relation: usize) -> Result<(), Stopped> {
        let (pool, samples) = (&mut self.pools[relation], &mut self.system.relations[relation].samples);
        *samples = spread(std::mem::take(samples), &pool.found[pool.used..]);
        pool.used = pool.found.len();
        pool.families = families(self.system, relation, &self.vocabulary, self.deadline)?;
        pool.offered.clear();
        (0..pool.families.len()).for_each(|family| self.offer(relation, family));
        self.deadline.spend(self.pools[relation].offered.len() as u64)
    }

    fn offer(&mut self, relation: usize, family: usize) {
        let (pool, System { terms, relations, .. }) = (&mut self.pools[relation], &mut *self.system);
        let is_refuted = |formula| self.refuted.contains(&Candidate { relation, formula });
        for (formula, cost) in pool.families[family].strongest(terms, is_refuted) {
            let own = &relations[relation];
            if !own.keeps_context
                || formula == TermId::FALSE
                || terms.free_variables(formula).iter().any(|it| own.changing.contains(it))
            {
                pool.offered
                    .insert((*self.costs.entry(Candidate { relation, formula }).or_insert(cost), formula), family);
            }
        }
    }

    /// Drops a candidate, and the proofs that have used it. Weaker ones take its place.
    fn refute(&mut self, candidate: Candidate) -> Result<(), Stopped> {
        if std::env::var("DBG").is_ok() {
            eprintln!("  refute {} {}", candidate.relation, self.system.terms.show(candidate.formula, 150));
        }
        self.refuted.insert(candidate);
        self.proofs.retain(|_, used| !used.contains(&candidate));
        let pool = &mut self.pools[candidate.relation];
        let family = pool.offered.remove(&(self.costs[&candidate], candidate.formula));
        // So far there was nothing to go by.
        if pool.found.len() > 2 * self.system.relations[candidate.relation].samples.len() {
            return self.fill(candidate.relation);
        }
        family.into_iter().for_each(|family| self.offer(candidate.relation, family));
        Ok(())
    }

    /// The candidates that the proofs of `goals` rest on, and the tasks among those that have no proof yet.
    fn needed(&self, goals: &[usize]) -> (Vec<Candidate>, Vec<Task>) {
        let mut pending: VecDeque<Task> = goals.iter().map(|&goal| (goal, None)).collect();
        let (mut needed, mut open) = (Vec::new(), Vec::new());
        while let Some(task) = pending.pop_front() {
            let Some(used) = self.proofs.get(&task) else {
                open.push(task);
                continue;
            };
            for &candidate in used {
                if !needed.contains(&candidate) {
                    needed.push(candidate);
                    let into =
                        (0..self.clauses.len()).filter(|&it| self.clauses[it].target == Some(candidate.relation));
                    pending.extend(into.map(|clause| (clause, Some(candidate))));
                }
            }
        }
        (needed, open)
    }

    fn is_proved(&self, goal: usize) -> bool {
        self.needed(&[goal]).1.is_empty()
    }

    /// Proves a goal and all that its proof rests on, if the candidates allow it.
    fn establish(&mut self, goal: usize) -> Result<(), Stopped> {
        while let Some(&task) = self.needed(&[goal]).1.first() {
            let proof = self.prove(task)?;
            if std::env::var("DBG").is_ok() {
                eprintln!(
                    "{} task {} {:?} -> {:?}",
                    self.deadline.ticks(),
                    task.0,
                    task.1
                        .map(|c| (c.relation, self.system.terms.show(c.formula, 150)))
                        .unwrap_or((99, self.system.terms.show(self.clauses[task.0].conclusion, 100))),
                    proof
                        .as_ref()
                        .map(|p| p.iter().map(|c| self.system.terms.show(c.formula, 100)).collect::<Vec<_>>())
                );
            }
            match (proof, task.1) {
                (Some(used), _) => drop(self.proofs.insert(task, used)),
                (None, Some(candidate)) => self.refute(candidate)?,
                (None, None) => break,
            }
        }
        Ok(())
    }

    /// Candidates that prove `task`.
    fn prove(&mut self, task: Task) -> Result<Option<Vec<Candidate>>, Stopped> {
        let is_relevant = |it: &Candidate| self.clauses[task.0].uses.iter().any(|used| used.relation == it.relation);
        let in_use: FxHashSet<Candidate> = self.proofs.values().flatten().copied().filter(is_relevant).collect();
        let mut assumed: Vec<Candidate> =
            in_use.iter().copied().filter(|&it| self.is_simple(it) && Some(it) != task.1).collect();
        assumed.sort_by_key(|candidate| (self.costs[candidate], *candidate));
        assumed.splice(..0, task.1.filter(is_relevant));
        for _ in 0..MAX_ROUNDS {
            let (model, is_confirmed) = match self.ask(task, &assumed) {
                Attempt::Refuted(core) => return Ok(Some(core.into_iter().map(|place| assumed[place]).collect())),
                Attempt::Model(model) => (model, true),
                Attempt::Guess(model) => (model, false),
                Attempt::Open => {
                    if std::env::var("DBG").is_ok() {
                        eprintln!("  open with {}", assumed.len());
                    }
                    break;
                }
            };
            let more = self.violated(task.0, &model, &assumed, &in_use)?;
            if more.is_empty() {
                self.observe(task.0, model, is_confirmed);
                break;
            }
            assumed.extend(more);
        }
        self.deadline.check().map(|()| None)
    }

    fn is_simple(&self, candidate: Candidate) -> bool {
        let hard = Features::QUANTIFIER | Features::FOLD | Features::CALL | Features::SEQUENCE | Features::NONLINEAR;
        !self.system.terms.has(candidate.formula, hard)
    }

    /// Whether `task` can fail although the `assumed` candidates hold.
    fn ask(&mut self, (clause, candidate): Task, assumed: &[Candidate]) -> Attempt {
        let (System { terms, relations, .. }, clause) = (&mut *self.system, &self.clauses[clause]);
        let mut tracked = Vec::new();
        for &Candidate { relation, formula } in assumed {
            let instances = clause.uses.iter().filter(|it| it.relation == relation).map(|it| {
                let instance = terms.instantiate(formula, &relations[relation].variables, &it.arguments);
                terms.implies(it.switch, instance)
            });
            let instances: Vec<TermId> = instances.collect();
            tracked.push(terms.and(&instances));
        }
        let goal = candidate.map_or(clause.conclusion, |Candidate { relation, formula }| {
            terms.instantiate(formula, &relations[relation].variables, &terms.arg_list(clause.conclusion))
        });
        let formulas = [&clause.premises[..], &[terms.not(goal)]].concat();
        attempt(terms, &formulas, &tracked, &self.deadline.within_ticks(QUESTION_TICKS))
    }

    /// The best few candidates that are false where `model` assumes their relation. Those `in_use` come first.
    fn violated(
        &mut self,
        clause: usize,
        model: &Model,
        assumed: &[Candidate],
        in_use: &FxHashSet<Candidate>,
    ) -> Result<Vec<Candidate>, Stopped> {
        let mut instances = Vec::new();
        for used in &mut self.clauses[clause].uses {
            let (relation, terms) = (used.relation, &mut self.system.terms);
            if Evaluator::new(terms, model, self.deadline).truth(used.switch) != Some(false) {
                let offered = self.pools[relation].offered.keys().map(|&(_, formula)| Candidate { relation, formula });
                let offered = offered.chain(in_use.iter().copied().filter(|it| it.relation == relation));
                instances.extend(
                    offered
                        .filter(|it| !assumed.contains(it))
                        .map(|it| (it, used.substitution.apply(terms, it.formula))),
                );
            }
        }
        instances.sort_by_cached_key(|&(it, _)| (!in_use.contains(&it), self.costs[&it], it));
        self.deadline.spend(instances.len() as u64 / 32)?;
        let (mut evaluator, mut room, mut found) =
            (Evaluator::new(&self.system.terms, model, self.deadline), BATCH, Vec::new());
        let mut refuted = Vec::new();
        for (candidate, instance) in instances {
            let kind = usize::from(!self.is_simple(candidate));
            evaluator.allow(EVALUATION_STEPS);
            if room[kind] > 0 && !found.contains(&candidate) && evaluator.truth(instance) != Some(true) {
                if self.is_tenable(candidate, instance) {
                    room[kind] -= 1;
                    found.push(candidate);
                } else {
                    refuted.push(candidate);
                }
            }
        }
        let is_changed = !refuted.is_empty();
        refuted.into_iter().try_for_each(|candidate| self.refute(candidate))?;
        if is_changed && found.is_empty() {
            let in_use = in_use.iter().copied().filter(|it| !self.refuted.contains(it)).collect();
            return deep(|| self.violated(clause, model, assumed, &in_use));
        }
        Ok(found)
    }

    /// Whether a candidate holds in the states that have been found, and may be written.
    fn is_tenable(&self, Candidate { relation, formula }: Candidate, instance: TermId) -> bool {
        let (System { terms, relations, is_restricted, .. }, pool) = (&*self.system, &self.pools[relation]);
        let holds = |sample: &Sample| {
            let mut evaluator = sample.evaluator(terms, &relations[relation].variables, self.deadline);
            evaluator.allow(EVALUATION_STEPS);
            evaluator.truth(formula) != Some(false)
        };
        pool.found.iter().rev().all(holds)
            && (!is_restricted
                || !terms.has(formula, Features::QUANTIFIER | Features::NONLINEAR)
                || is_in_fragment(terms, instance))
    }

    /// Notes the state that a clause gets to in a counterexample that satisfies all candidates.
    fn observe(&mut self, clause: usize, model: Model, is_confirmed: bool) {
        let (Prepared { conclusion, target, .. }, terms) = (&self.clauses[clause], &self.system.terms);
        let mut evaluator = Evaluator::new(terms, &model, self.deadline);
        let values = terms.args(*conclusion).iter().map(|&argument| evaluator.value(argument)).collect::<Option<_>>();
        if let (Some(relation), Some(values), true) = (*target, values, is_confirmed) {
            self.pools[relation].found.push(Sample { model: Rc::new(model), values });
        }
    }

    /// Does without each candidate that it can, the dearest first.
    fn prune(&mut self, goals: &[usize]) {
        let mut order = self.needed(goals).0;
        order.sort_by_key(|candidate| std::cmp::Reverse(self.costs[candidate]));
        for spared in order {
            let mut others = self.needed(goals).0;
            if !others.contains(&spared) {
                continue;
            }
            others.retain(|&other| other != spared);
            others.sort_by_key(|candidate| self.costs[candidate]);
            let kept = self.proofs.clone();
            self.proofs.retain(|_, used| !used.contains(&spared));
            while let Some(&task) = self.needed(goals).1.first() {
                let is_relevant =
                    |it: &&Candidate| self.clauses[task.0].uses.iter().any(|used| used.relation == it.relation);
                let assumed: Vec<Candidate> = others.iter().filter(is_relevant).copied().collect();
                let Attempt::Refuted(core) = self.ask(task, &assumed) else {
                    self.proofs = kept;
                    break;
                };
                self.proofs.insert(task, core.into_iter().map(|place| assumed[place]).collect());
            }
        }
    }
}
