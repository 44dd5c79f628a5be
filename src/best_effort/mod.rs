//! Past the fragment, where the index sets are not enough and nothing is sure to end.
//!
//! The loop is still that of the decision procedure: the solver proposes a candidate, and it is refuted or confirmed.
//! But there are several strategies, which are asked in turn until one has something to offer.
//!
//! 1. [`matching`] offers instances at the terms that the formulas have.
//! 2. [`enumeration`] offers those of the index sets, as inside the fragment.
//! 3. The evaluator confirms the candidate, or what [`repair`] makes of it.
//! 4. The candidate is refuted where it is wrong: by [`instances`] at any point, by [`nonlinear`] lemmas and by
//!    [`unfolding`].
//!
//! Now and then the search is confined to [`small`] models. Every lemma is valid and every model is confirmed, so a
//! verdict is as sure as inside the fragment.

mod auxiliary;
mod enumeration;
mod generations;
mod instances;
mod matching;
mod names;
mod nonlinear;
mod projection;
mod repair;
mod small;
mod triggers;
mod unfolding;

use self::generations::Generations;
use self::small::{Progress, Schedule};
use crate::decide::{Answer, Attempt, Engine, Proposal, Scope, UnknownReason};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Args, TermId, Terms};
use crate::model::Model;
use crate::solver::Assignment;

/// How many refinements there are before the verdict is `unknown`. A *refinement* is a round that gets past the
/// strategies that have only finitely many instances to offer.
pub(crate) const MAX_REFINEMENTS: u32 = 100;

/// The ticks for all that comes after the first candidate: this many, and this many times what that one took.
const BUDGET: u64 = 12_000;
const FIRST_ROUNDS: u64 = 16;

/// A round goes through all the terms a few times, and is charged a tick for this many.
const TERMS_PER_TICK: usize = 256;

/// The work on one property in one round, in the evaluator's steps.
const WORK_PER_PROPERTY: usize = 1 << 17;

/// As [`Engine::check`], and then on for a while if that has no answer.
pub(crate) fn check(
    engine: &mut Engine,
    terms: &mut Terms,
    assumptions: &[TermId],
    originals: &[TermId],
    deadline: &Deadline,
) -> Result<Answer, Stopped> {
    check_for(MAX_REFINEMENTS, engine, terms, assumptions, originals, deadline)
}

/// The same, with at most `limit` refinements.
pub(crate) fn check_for(
    limit: u32,
    engine: &mut Engine,
    terms: &mut Terms,
    assumptions: &[TermId],
    originals: &[TermId],
    deadline: &Deadline,
) -> Result<Answer, Stopped> {
    engine.prepare(terms)?;
    let is_decidable = engine.problem.is_decidable() && !engine.problem.lowering.has_calls();
    if is_decidable && let Some(answer) = engine.check(terms, assumptions, originals, deadline)? {
        return Ok(answer);
    }
    let deadline = &deadline.within_ticks(u64::MAX);
    let schedule = Schedule::new(deadline.ticks());
    let (generations, triggers) = (Generations::new(), Vec::new());
    let budget = deadline.clone();
    let mut search =
        Search { engine, terms, originals, deadline, budget, generations, triggers, schedule, refinements: 0, limit };
    let answer = match search.run(assumptions) {
        Err(Stopped::Timeout) if !deadline.has_passed() => Ok(None),
        answer => answer,
    };
    search.engine.problem.sets.is_confined = false;
    let reason = if is_decidable { UnknownReason::Unconfirmed } else { UnknownReason::Incomplete };
    Ok(answer?.unwrap_or(Answer::Unknown(reason)))
}

struct Search<'a> {
    engine: &'a mut Engine,
    terms: &'a mut Terms,
    originals: &'a [TermId],
    deadline: &'a Deadline,
    /// The deadline, and after the first candidate also the limit on ticks. It is for work that may be cut short.
    budget: Deadline,
    generations: Generations,
    /// By the place of the property.
    triggers: Vec<Vec<Args>>,
    schedule: Schedule,
    refinements: u32,
    /// How many refinements there may be.
    limit: u32,
}

/// What a round makes of its candidate.
enum Outcome {
    Confirmed(Model),
    Refuted,
    /// No strategy has anything new.
    Stuck,
}

impl Search<'_> {
    fn run(&mut self, assumptions: &[TermId]) -> Result<Option<Answer>, Stopped> {
        let mut start = Some(self.deadline.ticks());
        while self.refinements <= self.limit {
            let confinement = self.schedule.assumptions(self.terms, &self.engine.problem);
            let assumed = [assumptions, &confinement].concat();
            let proposal = self.engine.propose(self.terms, &assumed, &self.budget)?;
            if let Some(start) = start.take() {
                self.budget = self.deadline.within_ticks(BUDGET + FIRST_ROUNDS * (self.deadline.ticks() - start));
            }
            let outcome = match proposal {
                Proposal::Candidate(assignment, model) => self.round(&assignment, model)?,
                Proposal::Refuted { .. } if self.is_in_core(&confinement) => Outcome::Stuck,
                Proposal::Refuted { is_exact } => return Ok(is_exact.then_some(Answer::Unsat)),
                Proposal::None => Outcome::Stuck,
            };
            // This also notices a candidate that the evaluator has refused only because time is up.
            self.deadline.spend((self.terms.size() / TERMS_PER_TICK) as u64)?;
            let now = Progress { refinements: self.refinements, ticks: self.deadline.ticks() };
            match outcome {
                Outcome::Confirmed(model) => return Ok(Some(Answer::Sat(model))),
                Outcome::Refuted => self.schedule.advance(self.terms, &mut self.engine.problem, now),
                Outcome::Stuck if self.schedule.turn(self.terms, &mut self.engine.problem, now) => {}
                Outcome::Stuck => break,
            }
        }
        Ok(None)
    }

    fn is_in_core(&self, assumptions: &[TermId]) -> bool {
        let core = self.engine.core();
        assumptions.iter().any(|assumption| core.contains(assumption))
    }

    fn round(&mut self, assignment: &Assignment, mut model: Model) -> Result<Outcome, Stopped> {
        if self.instantiate(&model)? {
            return Ok(Outcome::Refuted);
        }
        match self.engine.confirm(self.terms, &mut model, self.originals, &self.budget)? {
            Attempt::Built(model) => return Ok(Outcome::Confirmed(model)),
            Attempt::Refined => return Ok(Outcome::Refuted),
            Attempt::Stuck => self.refinements += 1,
        }
        if self.is_repair_due()
            && let Some(model) =
                repair::model(self.engine, self.terms, (assignment, &model), self.originals, &self.budget)
        {
            return Ok(Outcome::Confirmed(model));
        }
        self.generations.deepen();
        let is_refuted = self.refinements > self.limit || self.refine(assignment, &model)?;
        Ok(if is_refuted { Outcome::Refuted } else { Outcome::Stuck })
    }

    /// Asks the strategies that have only finitely many instances to offer. Returns whether one has a new one.
    fn instantiate(&mut self, model: &Model) -> Result<bool, Stopped> {
        let Search { engine, terms, generations, triggers, budget: deadline, .. } = self;
        if engine.problem.is_decidable() {
            let instances = engine.problem.violations(terms, model, &Scope::ALL, deadline);
            return generations.instantiate(engine, terms, generations.dated(instances));
        }
        let properties = &engine.problem.properties.list[triggers.len()..];
        triggers.extend(properties.iter().map(|property| triggers::of(terms, property)));
        engine.has_passed_delta |= !engine.problem.lowering.defaults().is_empty();
        if !engine.problem.sets.is_confined {
            let instances = matching::instances(engine, terms, triggers, generations, model, deadline);
            if generations.instantiate(engine, terms, instances)? {
                return Ok(true);
            }
        }
        let instances = enumeration::instances(engine, terms, triggers, generations, model, deadline);
        generations.instantiate(engine, terms, generations.dated(instances))
    }

    /// A repair is dear, and one candidate is much like the last, so it is tried less and less often.
    fn is_repair_due(&self) -> bool {
        self.refinements < 4 || self.refinements.is_power_of_two() || self.schedule.is_fresh(self.refinements)
    }

    /// Rules out a candidate that the evaluator has refused. Returns whether it found a way to.
    fn refine(&mut self, assignment: &Assignment, model: &Model) -> Result<bool, Stopped> {
        let (engine, terms, deadline) = (&mut *self.engine, &mut *self.terms, &self.budget);
        let (problem, asserted) = (&engine.problem, engine.asserted());
        let calls = unfolding::calls(problem, terms, model, asserted, deadline);
        let mut bodies: Vec<TermId> = problem.properties.list.iter().map(|property| property.body).collect();
        if calls.is_empty() && problem.lowering.has_calls() {
            // What is left to be wrong are the calls at points that have no instance yet.
            bodies.iter_mut().for_each(|body| *body = unfolding::without_calls(problem, terms, *body).unwrap_or(*body));
        }
        let (instances, mut lemmas) = instances::violated(problem, &bodies, terms, model, asserted, deadline);
        lemmas.extend(nonlinear::lemmas(terms, assignment));
        let start = engine.asserted().len();
        engine.assert(&lemmas);
        let has_instances = self.generations.instantiate(engine, terms, self.generations.dated(instances))?;
        let unfoldings: Vec<_> =
            calls.into_iter().filter_map(|call| engine.problem.lowering.unfold(terms, call)).collect();
        terms.until(self.deadline, |terms| engine.add(terms, &unfoldings))?;
        engine.note_extension(terms, start);
        terms.until(self.deadline, |terms| engine.prepare(terms))?;
        Ok(has_instances || !lemmas.is_empty() || !unfoldings.is_empty())
    }
}
