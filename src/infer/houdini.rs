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

use super::candidates::{Family, MAX_SCREENED, families};
use super::vocabulary::Vocabulary;
use super::{Relation, Sample, System};
use crate::limits::{Deadline, Stopped, deep};
use crate::logic::{Features, Number, Sort, Substitution, TermId, Terms};
use crate::model::{Evaluator, Model, Value};
use crate::prover::{Attempt, Effort, attempt, is_in_fragment};

/// The ticks for one question to the solver.
const QUICK_TICKS: u64 = 2_000;
const THOROUGH_TICKS: u64 = 12_000;

/// How often a proof goes on after a question that was too hard.
const MAX_SETBACKS: usize = 2;

/// How many candidates of each difficulty are assumed for one counterexample.
const BATCH: [usize; 3] = [10, 4, 2];

/// The cost up to which a candidate is a plain comparison of two numbers, and how many of those are assumed at once.
const PLAIN_COST: usize = 5;
const MAX_PLAIN: usize = 16;

/// The most samples that a candidate is tested on before it is used.
const MAX_SAMPLES: usize = 400;

/// The most counterexamples for one proof.
const MAX_ROUNDS: usize = 40;

/// The evaluator's steps for one candidate in one counterexample.
const EVALUATION_STEPS: usize = 5_000;

/// What it costs to have one more candidate at all.
const CLAUSE_COST: usize = 6;

/// The search for a simpler proof ends when this many of its candidates have failed.
const MAX_BANS: usize = 4;

/// How often the candidates are made anew, with the states that the solver has found.
const RESTARTS: usize = 3;

/// A formula over the variables of a relation.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Candidate {
    relation: usize,
    formula: TermId,
}

/// How hard a candidate makes a question.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Difficulty {
    Simple,
    Quantified,
    Fold,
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
    /// More samples than the families could be made with.
    spare: Vec<Sample>,
    /// The candidates that have been tested on those.
    tested: FxHashSet<TermId>,
}

struct Houdini<'a> {
    system: &'a mut System,
    vocabulary: Vocabulary,
    deadline: Deadline,
    clauses: Vec<Prepared>,
    pools: Vec<Pool>,
    costs: FxHashMap<Candidate, usize>,
    refuted: FxHashSet<Candidate>,
    /// The candidates that each proof so far has used.
    proofs: BTreeMap<Task, Vec<Candidate>>,
    ration: Option<Ration>,
}

/// The candidates that a simpler proof may use.
struct Ration {
    /// Those that are needed in any case.
    free: FxHashSet<Candidate>,
    /// Any other must cost less than this.
    ceiling: usize,
    /// Those that could not be proved with the rest. That does not refute them.
    banned: FxHashSet<Candidate>,
}

/// Invariants that prove as many goals as they can. Up to `simplifying` ticks then go into making them fewer and simpler.
pub(super) fn solve(system: &mut System, simplifying: u64, deadline: &Deadline) -> Result<Solution, Stopped> {
    let vocabulary = Vocabulary::of(system, deadline)?;
    if std::env::var("DBG").is_ok() { for t in &system.transitions { eprintln!("T {:?} {:?} => {}", t.from, t.guards.iter().map(|&g| system.terms.show(g,100)).collect::<Vec<_>>(), match &t.to { super::Target::Goal(g) => system.terms.show(*g,100), super::Target::Relation(r,_) => format!("{r} {:?}", t.updates(&system.relations).map(|(a,b)| format!("{} := {}", system.terms.show(a,20), system.terms.show(b,100))).collect::<Vec<_>>()) }); } for r in &system.relations { eprintln!("R samples {} {:?}", r.samples.len(), r.variables.iter().map(|&g| system.terms.show(g,100)).collect::<Vec<_>>()); } eprintln!("B {:?}", vocabulary.bounds.iter().map(|&g| system.terms.show(g,100)).collect::<Vec<_>>()); }
    let clauses = (0..system.clauses.len()).map(|place| prepare(system, place)).collect();
    let pools = system
        .relations
        .iter()
        .map(|it| Pool { spare: diverse(it), ..Pool::default() })
        .collect();
    let (costs, refuted, proofs) = Default::default();
    let mut this = Houdini {
        system,
        vocabulary,
        deadline: deadline.clone(),
        clauses,
        pools,
        costs,
        refuted,
        proofs,
        ration: None,
    };
    let goals: Vec<usize> = (0..this.clauses.len()).filter(|&place| this.clauses[place].target.is_none()).collect();
    let outcome = this.search(&goals);
    let proved: Vec<usize> = goals.iter().copied().filter(|&goal| this.is_proved(goal)).collect();
    // What has been proved stays so if time runs out.
    this.deadline = deadline.within_ticks(simplifying);
    let _ = outcome.and_then(|()| this.simplify(&proved));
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

/// Different samples of `relation`. Each state of its counters and flags comes once before any comes again, so that the
/// first few have the rare cases.
fn diverse(relation: &Relation) -> Vec<Sample> {
    let (mut seen, mut samples) = (FxHashSet::default(), relation.samples.clone());
    samples.retain(|sample| seen.insert(sample.values.clone()));
    let mut counts = FxHashMap::<Vec<Option<i64>>, usize>::default();
    let rank = |(place, sample): (usize, Sample)| {
        let changing = relation.variables.iter().zip(&sample.values).filter(|it| relation.changing.contains(it.0));
        let coarse = |(_, value): (_, &Value)| value.truth().map(i64::from).or(value.number().and_then(Number::to_i64).map(|it| it.clamp(-1, 3)));
        let count = counts.entry(changing.map(coarse).collect()).or_default();
        *count += 1;
        ((*count, place), sample)
    };
    fastrand::Rng::with_seed(0).shuffle(&mut samples);
    let mut ranked: Vec<_> = samples.into_iter().enumerate().map(rank).collect();
    ranked.sort_by_key(|entry| entry.0);
    ranked.into_iter().take(MAX_SAMPLES).map(|entry| entry.1).collect()
}

impl Houdini<'_> {
    fn search(&mut self, goals: &[usize]) -> Result<(), Stopped> {
        (0..self.pools.len()).try_for_each(|relation| self.fill(relation))?;
        for _ in 0..=RESTARTS {
            goals.iter().try_for_each(|&goal| self.establish(goal).map(drop))?;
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
        let found = &pool.found[pool.found.len().saturating_sub(MAX_SCREENED / 3)..];
        *samples = [&pool.spare[..pool.spare.len().min(MAX_SCREENED - found.len())], found].concat();
        pool.used = pool.found.len();
        pool.families = families(self.system, relation, &self.vocabulary, &self.deadline)?;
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
    fn establish(&mut self, goal: usize) -> Result<bool, Stopped> {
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
                (None, Some(candidate)) => match &mut self.ration {
                    Some(ration) if ration.banned.len() > MAX_BANS => return Ok(false),
                    Some(ration) => {
                        ration.banned.insert(candidate);
                        self.proofs.retain(|_, used| !used.contains(&candidate));
                    }
                    None => self.refute(candidate)?,
                },
                (None, None) => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Candidates that prove `task`.
    fn prove(&mut self, task: Task) -> Result<Option<Vec<Candidate>>, Stopped> {
        let is_relevant = |it: &Candidate| self.clauses[task.0].uses.iter().any(|used| used.relation == it.relation);
        let in_use: FxHashSet<Candidate> = self
            .proofs
            .values()
            .flatten()
            .chain(self.ration.iter().flat_map(|it| &it.free))
            .copied()
            .filter(is_relevant)
            .filter(|it| self.is_allowed(it))
            .collect();
        let mut assumed: Vec<Candidate> = in_use
            .iter()
            .copied()
            .filter(|&it| self.kind(it.formula) == Difficulty::Simple && Some(it) != task.1)
            .collect();
        assumed.sort_by_key(|candidate| (self.costs[candidate], *candidate));
        assumed.splice(..0, task.1.filter(is_relevant));
        // Without bounds, the counterexamples to a hard goal are dear to find and tell little.
        if self.kind(self.goal(task)) != Difficulty::Simple {
            for &Use { relation, .. } in &self.clauses[task.0].uses {
                let offered = self.pools[relation].offered.keys().map(|&(_, formula)| Candidate { relation, formula });
                let is_plain =
                    |it: &Candidate| self.costs[it] <= PLAIN_COST && self.is_allowed(it) && !assumed.contains(it);
                assumed.extend(offered.filter(is_plain).take(MAX_PLAIN).collect::<Vec<_>>());
            }
        }
        let (mut effort, mut latest) = (Effort::Quick, assumed.len());
        let mut shunned = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let (model, is_confirmed) = match self.ask(task, &assumed, effort) {
                Attempt::Refuted(core) => return Ok(Some(core.into_iter().map(|place| assumed[place]).collect())),
                Attempt::Model(model) => {
                    if std::env::var("DBG2").is_ok() {
                        eprintln!(
                            "    model {:?}",
                            assumed.iter().map(|c| self.system.terms.show(c.formula, 100)).collect::<Vec<_>>()
                        );
                    }
                    (model, true)
                }
                Attempt::Guess(model) => {
                    if std::env::var("DBG2").is_ok() {
                        eprintln!(
                            "    guess {:?}",
                            assumed.iter().map(|c| self.system.terms.show(c.formula, 100)).collect::<Vec<_>>()
                        );
                    }
                    (model, false)
                }
                // One of the latest candidates may be more than the solver can take, so the others get their turn.
                Attempt::Open if effort == Effort::Quick && shunned.len() < MAX_SETBACKS && latest < assumed.len() => {
                    if std::env::var("DBG").is_ok() {
                        eprintln!(
                            "  open with {:?}",
                            assumed[latest..]
                                .iter()
                                .map(|c| self.system.terms.show(c.formula, 100))
                                .collect::<Vec<_>>()
                        );
                    }
                    let hardest = (latest..assumed.len())
                        .max_by_key(|&it| (self.kind(assumed[it].formula), self.costs[&assumed[it]]));
                    shunned.extend(hardest.map(|place| assumed.remove(place)));
                    continue;
                }
                Attempt::Open if effort == Effort::Quick && self.ration.is_none() => {
                    effort = Effort::Thorough;
                    continue;
                }
                Attempt::Open => break,
            };
            let more = self.violated(task, &model, &[&assumed[..], &shunned].concat(), &in_use)?;
            match (more.is_empty(), is_confirmed, effort) {
                (false, ..) => (effort, latest) = (Effort::Quick, assumed.len()),
                (true, false, Effort::Quick) if self.ration.is_none() => effort = Effort::Thorough,
                (true, true, _) if self.ration.is_none() && shunned.is_empty() => {
                    self.observe(task.0, model);
                    break;
                }
                (true, ..) => break,
            }
            assumed.extend(more);
        }
        self.deadline.check().map(|()| None)
    }

    fn is_allowed(&self, candidate: &Candidate) -> bool {
        let allows = |it: &Ration| {
            !it.banned.contains(candidate) && (it.free.contains(candidate) || self.costs[candidate] < it.ceiling)
        };
        !self.refuted.contains(candidate) && self.ration.as_ref().is_none_or(allows)
    }

    fn goal(&self, (clause, candidate): Task) -> TermId {
        candidate.map_or(self.clauses[clause].conclusion, |candidate| candidate.formula)
    }

    fn kind(&self, formula: TermId) -> Difficulty {
        let has = |features| self.system.terms.has(formula, features);
        match () {
            () if has(Features::FOLD) => Difficulty::Fold,
            () if has(Features::QUANTIFIER | Features::CALL | Features::SEQUENCE | Features::NONLINEAR) => {
                Difficulty::Quantified
            }
            () => Difficulty::Simple,
        }
    }

    /// Whether `task` can fail although the `assumed` candidates hold.
    fn ask(&mut self, (clause, candidate): Task, assumed: &[Candidate], effort: Effort) -> Attempt {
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
        attempt(
            terms,
            &formulas,
            &tracked,
            effort,
            &self.deadline.within_ticks(if effort == Effort::Quick { QUICK_TICKS } else { THOROUGH_TICKS }),
        )
    }

    /// The best few candidates that are false where `model` assumes their relation. Those `in_use` come first.
    fn violated(
        &mut self,
        task: Task,
        model: &Model,
        assumed: &[Candidate],
        in_use: &FxHashSet<Candidate>,
    ) -> Result<Vec<Candidate>, Stopped> {
        let (clause, mut instances) = (task.0, Vec::new());
        for place in 0..self.clauses[clause].uses.len() {
            let Use { relation, switch, .. } = self.clauses[clause].uses[place];
            if Evaluator::new(&self.system.terms, model, &self.deadline).truth(switch) != Some(false) {
                let offered = self.pools[relation].offered.keys().map(|&(_, formula)| Candidate { relation, formula });
                let offered = offered.chain(in_use.iter().copied().filter(|it| it.relation == relation));
                let offered: Vec<Candidate> =
                    offered.filter(|it| !assumed.contains(it) && self.is_allowed(it)).collect();
                let (substitution, terms) =
                    (&mut self.clauses[clause].uses[place].substitution, &mut self.system.terms);
                instances.extend(offered.into_iter().map(|it| (it, substitution.apply(terms, it.formula))));
            }
        }
        instances.sort_by_cached_key(|&(it, _)| (!in_use.contains(&it), self.costs[&it], it));
        self.deadline.spend(instances.len() as u64 / 32)?;
        let (mut evaluator, mut room, mut found) =
            (Evaluator::new(&self.system.terms, model, &self.deadline), BATCH, Vec::new());
        let (mut tested, mut refuted) = (Vec::new(), Vec::new());
        for (candidate, instance) in instances {
            let kind = self.kind(candidate.formula) as usize;
            evaluator.allow(EVALUATION_STEPS);
            if room[kind] > 0 && !found.contains(&candidate) && evaluator.truth(instance) != Some(true) {
                if self.is_tenable(candidate, instance) {
                    room[kind] -= 1;
                    found.push(candidate);
                    tested.push(candidate);
                } else {
                    refuted.push(candidate);
                }
            }
        }
        tested.into_iter().for_each(|it| drop(self.pools[it.relation].tested.insert(it.formula)));
        // A fold is dear, and seldom helps to prove what has none.
        if self.kind(self.goal(task)) != Difficulty::Fold
            && (self.ration.is_some() || found.iter().any(|&it| self.kind(it.formula) != Difficulty::Fold))
        {
            found.retain(|&it| self.kind(it.formula) != Difficulty::Fold);
        }
        let is_changed = !refuted.is_empty();
        refuted.into_iter().try_for_each(|candidate| self.refute(candidate))?;
        if is_changed && found.is_empty() {
            return deep(|| self.violated(task, model, assumed, in_use));
        }
        Ok(found)
    }

    /// Whether a candidate holds in the states that have been found, and may be written.
    fn is_tenable(&self, Candidate { relation, formula }: Candidate, instance: TermId) -> bool {
        let (System { terms, relations, is_restricted, .. }, pool) = (&*self.system, &self.pools[relation]);
        let holds = |sample: &Sample| {
            let mut evaluator = sample.evaluator(terms, &relations[relation].variables, &self.deadline);
            evaluator.allow(EVALUATION_STEPS);
            evaluator.truth(formula) != Some(false)
        };
        let is_accepted = || {
            !is_restricted
                || !terms.has(formula, Features::QUANTIFIER | Features::NONLINEAR)
                || is_in_fragment(terms, instance)
        };
        pool.found.iter().rev().all(holds)
            && (pool.tested.contains(&formula) || pool.spare.iter().all(holds) && is_accepted())
    }

    /// Notes the state that a clause gets to in a counterexample that satisfies all candidates.
    fn observe(&mut self, clause: usize, model: Model) {
        let (Prepared { conclusion, target, .. }, terms) = (&self.clauses[clause], &self.system.terms);
        let mut evaluator = Evaluator::new(terms, &model, &self.deadline);
        let values = terms.args(*conclusion).iter().map(|&argument| evaluator.value(argument)).collect::<Option<_>>();
        if let (Some(relation), Some(values)) = (*target, values) {
            self.pools[relation].found.push(Sample { model: Rc::new(model), values });
        }
    }

    /// Does without each candidate, the dearest first, where the others and some cheaper ones cost less in all.
    fn simplify(&mut self, goals: &[usize]) -> Result<(), Stopped> {
        let total = |this: &Self| this.needed(goals).0.iter().map(|it| this.costs[it] + CLAUSE_COST).sum::<usize>();
        // First without any new candidate, which is quick.
        for allows_new in [false, true] {
            let mut tried = FxHashSet::default();
            while let Some(spared) =
                self.needed(goals).0.into_iter().filter(|it| !tried.contains(it)).max_by_key(|it| self.costs[it])
            {
                tried.insert(spared);
                let (free, before): (FxHashSet<Candidate>, _) =
                    (self.needed(goals).0.into_iter().collect(), total(self));
                self.proofs.retain(|(_, candidate), _| candidate.is_none_or(|it| free.contains(&it)));
                let (kept, banned) = (self.proofs.clone(), FxHashSet::from_iter([spared]));
                self.proofs.retain(|_, used| !used.contains(&spared));
                self.ration = Some(Ration { free, ceiling: if allows_new { self.costs[&spared] } else { 0 }, banned });
                let outcome = goals.iter().try_fold(true, |all, &goal| Ok(all && self.establish(goal)?));
                if outcome != Ok(true) || !self.needed(goals).1.is_empty() || total(self) >= before {
                    self.proofs = kept;
                }
                outcome?;
            }
        }
        Ok(())
    }
}
