//! Finding candidates that are inductive together and that prove the goals.
//!
//! Houdini (Flanagan and Leino) assumes all candidates, and drops those that are not preserved until the rest are. With
//! hundreds of quantified candidates that is slow, and most of the result is of no use. So this works back from the
//! goals, as Sorcar does (Neider and others). To prove something it assumes only candidates that are false in a
//! counterexample, and those that the proof has used must be proved in turn. A candidate is dropped if a counterexample
//! to it satisfies all that are left, which is just when Houdini would drop it.

mod pool;
mod simplify;

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use self::pool::{Pool, diverse};
use self::simplify::Ration;
use super::System;
use super::vocabulary::Vocabulary;
use crate::limits::{Deadline, Stopped};
use crate::logic::{Features, Sort, Substitution, TermId, Terms};
use crate::prover::{Attempt, Effort, attempt};

/// The ticks for one question to the solver.
const QUICK_TICKS: u64 = 2_000;
const THOROUGH_TICKS: u64 = 12_000;

/// How often a proof goes on after a question that was too hard.
const MAX_SETBACKS: usize = 2;

/// The cost up to which a candidate is a plain comparison of two numbers, and how many of those are assumed at once.
const PLAIN_COST: usize = 5;
const MAX_PLAIN: usize = 16;

/// The most counterexamples for one proof.
const MAX_ROUNDS: usize = 40;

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

/// Invariants that prove as many goals as they can. Up to `simplifying` ticks then go into making them fewer and simpler.
pub(super) fn solve(system: &mut System, simplifying: u64, deadline: &Deadline) -> Result<Solution, Stopped> {
    let vocabulary = Vocabulary::of(system, deadline)?;
    let clauses = (0..system.clauses.len()).map(|place| prepare(system, place)).collect();
    let pools = system.relations.iter().map(|it| Pool { spare: diverse(it), ..Pool::default() }).collect();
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
                let is_plain = |it: &Candidate| {
                    self.costs[it] <= PLAIN_COST
                        && self.kind(it.formula) == Difficulty::Simple
                        && self.is_allowed(it)
                        && !assumed.contains(it)
                };
                assumed.extend(offered.filter(is_plain).take(MAX_PLAIN).collect::<Vec<_>>());
            }
        }
        let (mut effort, mut latest) = (Effort::Quick, assumed.len());
        let mut shunned = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let (model, is_confirmed) = match self.ask(task, &assumed, effort) {
                Attempt::Refuted(core) => return Ok(Some(core.into_iter().map(|place| assumed[place]).collect())),
                Attempt::Model(model) => (model, true),
                Attempt::Guess(model) => (model, false),
                // One of the latest candidates may be more than the solver can take, so the others get their turn.
                Attempt::Open if effort == Effort::Quick && shunned.len() < MAX_SETBACKS && latest < assumed.len() => {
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
}
