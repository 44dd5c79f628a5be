//! The loop between the solver and the candidate models. The solver is the same in every round, and keeps what it has
//! learnt.

use rustc_hash::FxHashSet;

use super::best_effort::Effort;
use super::candidate::{self, Candidate, Universes};
use super::instances::Instance;
use super::problem::Problem;
use super::{Answer, Doubt, Statistics, finite, nonlinear};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Features, Op, TermId, Terms};
use crate::model::{Evaluator, Model};
use crate::solver::{Assignment, Solver};

/// How many violated tuples of one property a round takes.
const HANDFUL: usize = 8;

#[derive(Default)]
pub(super) struct Engine {
    pub(super) problem: Problem,
    solver: Solver,
    /// Every ground formula so far. The solver has been given the first `given`.
    pub(super) asserted: Vec<TermId>,
    given: usize,
    instances: FxHashSet<Instance>,
    separated: FxHashSet<(TermId, TermId)>,
    rounds: u64,
}

impl Engine {
    pub(super) fn statistics(&self) -> Statistics {
        Statistics { rounds: self.rounds, instances: self.instances.len() as u64, solver: self.solver.counts() }
    }

    pub(super) fn add(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<(), Stopped> {
        self.asserted.extend(self.problem.add(terms, formulas)?);
        self.problem.regroup(terms, false)?;
        let seeds = self.problem.seeds(terms);
        self.instantiate(terms, seeds).map(drop)
    }

    /// Whether what has been added can hold with the ground `assumptions`. A model is confirmed on `originals`.
    pub(super) fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[TermId],
        originals: &[TermId],
        deadline: &Deadline,
    ) -> Result<Answer, Stopped> {
        let mut effort = Effort::default();
        loop {
            self.rounds += 1;
            self.flush(terms, deadline)?;
            if !self.solver.check(terms, &[assumptions, &effort.confinement].concat(), deadline)? {
                let confined = self.solver.core().iter().any(|assumption| effort.confinement.contains(assumption));
                if confined && effort.release() {
                    continue;
                }
                return Ok(Answer::Unsat);
            }
            let assignment = self.solver.assignment(terms);
            let mut model = match self.candidate(terms, &assignment, deadline)? {
                Ok(model) => model,
                Err(Progress::Made) => continue,
                Err(Progress::Stuck) => return Ok(Answer::Unknown(Doubt::Unconfirmed)),
            };
            let violations = self.problem.violations(terms, &model, HANDFUL, deadline);
            let formulas = self.problem.ground.len();
            let mut mended = self.instantiate(terms, violations)?;
            // An instance with a quantifier in it adds to the index sets, perhaps without end, so it counts as a repair.
            if mended && self.problem.ground.len() == formulas {
                continue;
            }
            if !mended {
                self.problem.lowering.lift(terms, &mut model, deadline);
                let mut evaluator = Evaluator::new(terms, &model, deadline);
                if originals.iter().all(|&formula| evaluator.truth(formula) == Some(true)) {
                    return Ok(Answer::Sat(model));
                }
                mended = self.repair(terms, &assignment, &model, deadline)?;
            }
            deadline.check()?;
            if !(mended && effort.spend(terms, &self.problem)) {
                let in_fragment = self.problem.is_in_fragment();
                return Ok(Answer::Unknown(if in_fragment { Doubt::Unconfirmed } else { Doubt::Incomplete }));
            }
        }
    }

    /// Gives the solver what it has not seen.
    fn flush(&mut self, terms: &mut Terms, deadline: &Deadline) -> Result<(), Stopped> {
        deadline.check()?;
        self.asserted.append(&mut self.problem.sets.constraints);
        let given = std::mem::replace(&mut self.given, self.asserted.len());
        for formula in &mut self.asserted[given..] {
            *formula = nonlinear::multiply_out(terms, *formula);
        }
        self.solver.assert(terms, &self.asserted[given..], deadline)
    }

    /// Rules out a model that the evaluator has refused. Returns whether it found a way to.
    fn repair(
        &mut self,
        terms: &mut Terms,
        assignment: &Assignment,
        model: &Model,
        deadline: &Deadline,
    ) -> Result<bool, Stopped> {
        let strays = self.problem.strays(terms, model, &self.asserted, deadline);
        let lemmas = nonlinear::lemmas(terms, assignment);
        self.asserted.extend(&lemmas);
        Ok(self.instantiate(terms, strays)? || !lemmas.is_empty())
    }

    /// A total interpretation of the ground formulas, unless the solver must first be told more.
    fn candidate(
        &mut self,
        terms: &mut Terms,
        assignment: &Assignment,
        deadline: &Deadline,
    ) -> Result<Result<Model, Progress>, Stopped> {
        let applications = assignment.applications.iter().map(|application| application.term);
        let witnesses: Vec<TermId> = applications.filter(|&term| terms.op(term) == Op::Witness).collect();
        let in_fragment = self.problem.is_in_fragment();
        self.problem.sets.add_witnesses(terms, &witnesses, in_fragment)?;
        if !self.problem.sets.constraints.is_empty() {
            return Ok(Err(Progress::Made));
        }
        let mut universes = Universes::default();
        loop {
            let model = match candidate::build(terms, assignment, &self.problem.sets.lambdas, &universes, deadline) {
                Candidate::Model(model) => model,
                Candidate::Clashes(pairs) => return self.separate(terms, pairs, deadline).map(Err),
            };
            if !universes.is_empty() {
                return Ok(Ok(model));
            }
            let lemmas;
            (universes, lemmas) = finite::close(terms, &self.problem.sets, &self.asserted, &model, deadline);
            if !lemmas.is_empty() {
                let is_new = lemmas.iter().any(|lemma| !self.asserted.contains(lemma));
                self.asserted.extend(lemmas);
                return Ok(Err(if is_new { Progress::Made } else { Progress::Stuck }));
            }
            if universes.is_empty() {
                return Ok(Ok(model));
            }
        }
    }

    fn separate(
        &mut self,
        terms: &mut Terms,
        mut pairs: Vec<(TermId, TermId)>,
        deadline: &Deadline,
    ) -> Result<Progress, Stopped> {
        pairs.retain(|&pair| self.separated.insert(pair));
        pairs.iter().try_for_each(|&(left, right)| self.solver.separate(terms, left, right, deadline))?;
        Ok(if pairs.is_empty() { Progress::Stuck } else { Progress::Made })
    }

    /// Returns whether any of `instances` is new.
    fn instantiate(&mut self, terms: &mut Terms, mut instances: Vec<Instance>) -> Result<bool, Stopped> {
        instances.retain(|instance| self.instances.insert(instance.clone()));
        let mut nested = Vec::new();
        for instance in &instances {
            terms.check_size()?;
            let formula = self.problem.formula(terms, instance);
            let plain = !terms.has(formula, Features::QUANTIFIER | Features::LAMBDA | Features::COMBINATOR);
            if plain { &mut self.asserted } else { &mut nested }.push(formula);
        }
        if !nested.is_empty() {
            self.asserted.extend(self.problem.add(terms, &nested)?);
            self.problem.regroup(terms, false)?;
        }
        Ok(!instances.is_empty())
    }
}

/// Whether the solver has been told anything new.
enum Progress {
    Made,
    Stuck,
}
