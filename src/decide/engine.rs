//! The loop between the solver and the candidate models. The solver is the same in every round, and keeps what it has
//! learnt.

use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{Answer, Statistics};
use super::assertions::Assertions;
use super::candidate::{self, Candidate, Universes};
use super::finite;
use super::hints::Hints;
use super::index_set::Sharing;
use super::instances::{Instance, Scope};
use super::problem::{Mark, Problem};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Features, Op, TermId, Terms};
use crate::model::Model;
use crate::solver::{Assignment, Solver};

#[derive(Default)]
pub(crate) struct Engine {
    pub(crate) problem: Problem,
    solver: Solver,
    assertions: Assertions,
    /// Each with how many formulas had been asserted before it.
    instances: FxHashMap<Instance, usize>,
    /// The problem at each `push`.
    marks: Vec<Mark>,
    /// Formulas have come or gone since the index sets were worked out.
    is_stale: bool,
    /// The pairs of arrays that have their extensionality lemma.
    separated: FxHashSet<(TermId, TermId)>,
    /// Something that the index sets did not ask for speaks of δ, and so may have made indices that lie beyond it.
    pub(crate) has_passed_delta: bool,
    rounds: u64,
}

/// What the solver makes of the ground part and the instances so far.
pub(crate) enum Proposal {
    Candidate(Box<Assignment>, Model),
    /// An inexact refutation may be of something stronger than the formulas. It needs δ to lie beyond all indices, which
    /// an instance at δ can make impossible, or a part that lowering could not express.
    Refuted {
        is_exact: bool,
    },
    /// The solver's values do not fit together as a model, and no new lemma says why.
    None,
}

/// What comes of an attempt to build a model.
pub(crate) enum Attempt {
    Built(Model),
    /// The solver has been told more, and must be asked again.
    Refined,
    Stuck,
}

impl Engine {
    /// Whether what has been added can hold with the ground `assumptions`. A model is confirmed on `originals`. The
    /// procedure is complete inside the fragment, so `None` is for formulas outside it.
    pub(crate) fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[TermId],
        originals: &[TermId],
        deadline: &Deadline,
    ) -> Result<Option<Answer>, Stopped> {
        self.prepare(terms)?;
        while self.problem.is_decidable() {
            // Solve the ground part and the instances so far, and build a candidate model.
            let mut model = match self.propose(terms, assumptions, deadline)? {
                Proposal::Candidate(_, model) => model,
                Proposal::Refuted { is_exact: true } => return Ok(Some(Answer::Unsat)),
                Proposal::Refuted { .. } | Proposal::None => break,
            };
            // Evaluate the properties on their index sets, and instantiate those that fail.
            let violations = self.problem.violations(terms, &model, &Scope::ALL, deadline);
            if self.instantiate(terms, violations)? {
                continue;
            }
            // Confirm the candidate, or its projection, on the formulas as they were written.
            match self.confirm(terms, &mut model, originals, deadline)? {
                Attempt::Built(confirmed) => return Ok(Some(Answer::Sat(confirmed))),
                Attempt::Refined => {}
                Attempt::Stuck => break,
            }
        }
        Ok(None)
    }

    pub(crate) fn propose(
        &mut self,
        terms: &mut Terms,
        assumptions: &[TermId],
        deadline: &Deadline,
    ) -> Result<Proposal, Stopped> {
        while let Some(assignment) = self.solve(terms, assumptions, deadline)? {
            match self.candidate(terms, &assignment, deadline)? {
                Attempt::Built(model) => return Ok(Proposal::Candidate(Box::new(assignment), model)),
                Attempt::Refined => {}
                Attempt::Stuck => return Ok(Proposal::None),
            }
        }
        Ok(Proposal::Refuted { is_exact: self.is_refutation_exact(terms) })
    }

    /// An engine for a problem whose index sets have been worked out.
    pub(crate) fn of(problem: Problem) -> Engine {
        let mut engine = Engine { problem, ..Engine::default() };
        engine.assertions.formulas.clone_from(&engine.problem.ground);
        engine
    }

    /// Adds formulas of any form.
    pub(crate) fn add(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<(), Stopped> {
        self.assertions.formulas.extend(self.problem.add(terms, formulas)?);
        self.is_stale |= !formulas.is_empty();
        Ok(())
    }

    /// Adds ground formulas that bring no members to the index sets.
    pub(crate) fn assert(&mut self, formulas: &[TermId]) {
        self.assertions.formulas.extend(formulas);
    }

    /// The ground part, the instances and the lemmas.
    pub(crate) fn asserted(&self) -> &[TermId] {
        &self.assertions.formulas
    }

    pub(crate) fn push(&mut self, terms: &mut Terms) {
        self.marks.push(self.problem.mark());
        self.assertions.push(terms);
        self.is_stale = true;
    }

    pub(crate) fn pop(&mut self, terms: &mut Terms) {
        let Some(mark) = self.marks.pop() else { return };
        self.problem.restore(&mark);
        self.assertions.pop(terms);
        self.instances.retain(|_, before| *before < self.assertions.formulas.len());
        self.is_stale = true;
    }

    /// After a refutation: assumptions that are enough for it.
    pub(crate) fn core(&self) -> FxHashSet<TermId> {
        self.solver.core().into_iter().collect()
    }

    pub(crate) fn hints(&self, terms: &Terms) -> Hints {
        let (mut made, mut counts): (Vec<_>, FxHashMap<TermId, usize>) =
            (self.instances.iter().collect(), FxHashMap::default());
        made.sort_by_key(|(instance, before)| (**before, instance.property, &instance.indices));
        let instance = |(Instance { property, indices }, _): (&Instance, _)| {
            let variables = self.problem.properties.list[*property].variables.iter();
            variables.map(|&variable| terms.source(variable)).zip(indices.iter().copied()).collect()
        };
        let witness = |&(variable, constant): &(TermId, TermId)| {
            let count = counts.entry(terms.source(variable)).or_default();
            *count += 1;
            (constant, (terms.source(variable), *count - 1))
        };
        let (lowering, instances) = (&self.problem.lowering, made.into_iter().map(instance).collect());
        Hints {
            instances,
            witnesses: lowering.witnesses().iter().map(witness).collect(),
            wholes: lowering.wholes().collect(),
        }
    }

    pub(crate) fn statistics(&self) -> Statistics {
        Statistics { rounds: self.rounds, instances: self.instances.len() as u64, solver: self.solver.counts() }
    }

    /// Brings the index sets up to date, and takes the first instances.
    pub(crate) fn prepare(&mut self, terms: &mut Terms) -> Result<(), Stopped> {
        if self.is_stale {
            self.regroup(terms)?;
            self.is_stale = false;
            let seeds = self.problem.seeds(terms);
            self.instantiate(terms, seeds)?;
        }
        Ok(())
    }

    pub(crate) fn has(&self, instance: &Instance) -> bool {
        self.instances.contains_key(instance)
    }

    /// Returns whether any of `instances` is new.
    pub(crate) fn instantiate(&mut self, terms: &mut Terms, mut instances: Vec<Instance>) -> Result<bool, Stopped> {
        let before = self.assertions.formulas.len();
        instances.retain(|instance| {
            !self.instances.contains_key(instance) && self.instances.insert(instance.clone(), before).is_none()
        });
        let mut nested = Vec::new();
        for instance in &instances {
            terms.check_size()?;
            let formula = self.problem.formula(terms, instance);
            let plain = !terms.has(formula, Features::QUANTIFIER | Features::LAMBDA | Features::COMBINATOR);
            if plain { &mut self.assertions.formulas } else { &mut nested }.push(formula);
        }
        if !nested.is_empty() {
            self.assertions.formulas.extend(self.problem.add(terms, &nested)?);
            self.regroup(terms)?;
        }
        Ok(!instances.is_empty())
    }

    fn regroup(&mut self, terms: &mut Terms) -> Result<(), Stopped> {
        self.assertions.retract_grouping(terms);
        self.problem.regroup(terms, Sharing::ByGroup)
    }

    /// `None` if the ground formulas cannot hold.
    fn solve(
        &mut self,
        terms: &mut Terms,
        assumptions: &[TermId],
        deadline: &Deadline,
    ) -> Result<Option<Assignment>, Stopped> {
        deadline.check()?;
        self.rounds += 1;
        self.assertions.add_for_grouping(terms, std::mem::take(&mut self.problem.sets.constraints));
        self.assertions.flush(terms, &mut self.solver, deadline)?;
        let assumptions: Vec<TermId> = self.assertions.guards().chain(assumptions.iter().copied()).collect();
        Ok(self.solver.check(terms, &assumptions, deadline)?.then(|| self.solver.assignment(terms)))
    }

    /// Notes that what has been asserted from `start` on did not come from the index sets of the fragment.
    pub(crate) fn note_extension(&mut self, terms: &Terms, start: usize) {
        let mut far: Vec<TermId> = self.problem.lowering.defaults().iter().map(|&read| terms.args(read)[1]).collect();
        if !far.is_empty() {
            far.extend(self.problem.sets.sets.iter().filter_map(|set| set.beyond));
            self.has_passed_delta |=
                terms.subterms(&self.asserted()[start..], |_| true).iter().any(|it| far.contains(it));
        }
    }

    /// Whether the solver's refutation is one of the formulas. Past the fragment an instance at δ can make indices that lie
    /// beyond it, or rows whose default does.
    fn is_refutation_exact(&self, terms: &Terms) -> bool {
        let defaults = self.problem.lowering.defaults();
        let places_delta =
            !defaults.is_empty() && self.assertions.grouping.is_some_and(|guard| self.solver.core().contains(&guard));
        let needs_delta = places_delta || defaults.iter().any(|&read| !terms.is_ground(read));
        let is_placed =
            !needs_delta || self.instances.is_empty() || self.problem.is_decidable() && !self.has_passed_delta;
        is_placed && self.problem.lowering.unsupported().is_empty()
    }

    /// A total interpretation that agrees with `assignment`.
    fn candidate(
        &mut self,
        terms: &mut Terms,
        assignment: &Assignment,
        deadline: &Deadline,
    ) -> Result<Attempt, Stopped> {
        let applications = assignment.applications.iter().map(|application| application.term);
        let witnesses: Vec<TermId> = applications.filter(|&term| terms.op(term) == Op::Witness).collect();
        let in_fragment = self.problem.is_decidable();
        self.problem.sets.add_witnesses(terms, &witnesses, in_fragment)?;
        if !self.problem.sets.constraints.is_empty() {
            return Ok(Attempt::Refined);
        }
        let sets = &self.problem.sets;
        let mut candidate = candidate::build(terms, assignment, &sets.lambdas, &Universes::default(), deadline);
        if let Candidate::Model(model) = &candidate {
            let (universes, lemmas) = finite::close(terms, sets, self.asserted(), model, deadline);
            if !lemmas.is_empty() {
                let is_new = lemmas.iter().any(|lemma| !self.asserted().contains(lemma));
                self.assert(&lemmas);
                return Ok(if is_new { Attempt::Refined } else { Attempt::Stuck });
            } else if !universes.is_empty() {
                candidate = candidate::build(terms, assignment, &sets.lambdas, &universes, deadline);
            }
        }
        match candidate {
            Candidate::Model(mut model) => {
                if self.problem.complete(terms, assignment, &mut model, deadline) {
                    candidate::define_eliminated(terms, assignment, &mut model, deadline);
                }
                Ok(Attempt::Built(model))
            }
            Candidate::Clashes(pairs) => self.separate(terms, pairs, deadline),
        }
    }

    /// A model of `originals`, from a candidate that violates no tuple of the index sets.
    pub(crate) fn confirm(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        originals: &[TermId],
        deadline: &Deadline,
    ) -> Result<Attempt, Stopped> {
        if self.problem.confirms(terms, model, originals, deadline) {
            return Ok(Attempt::Built(std::mem::take(model)));
        }
        match self.problem.sets.project(terms, model, deadline) {
            Candidate::Model(mut projected) => {
                let is_new = projected.values != model.values;
                let holds = is_new && self.problem.confirms(terms, &mut projected, originals, deadline);
                Ok(if holds { Attempt::Built(projected) } else { Attempt::Stuck })
            }
            Candidate::Clashes(pairs) => self.separate(terms, pairs, deadline),
        }
    }

    /// Adds the extensionality lemmas of arrays that the solver keeps apart and a candidate does not.
    fn separate(
        &mut self,
        terms: &mut Terms,
        mut pairs: Vec<(TermId, TermId)>,
        deadline: &Deadline,
    ) -> Result<Attempt, Stopped> {
        pairs.retain(|&pair| self.separated.insert(pair));
        pairs.iter().try_for_each(|&(left, right)| self.solver.separate(terms, left, right, deadline))?;
        Ok(if pairs.is_empty() { Attempt::Stuck } else { Attempt::Refined })
    }
}
