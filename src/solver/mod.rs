//! Quantifier-free satisfiability. Knows no spans and no quantifiers.

mod assignment;

pub(crate) use assignment::{Application, ArrayClass, ArrayId, Assignment, Point};

use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};

/// Counts of work done. Runs are deterministic, so these repeat exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) decisions: u64,
    pub(crate) conflicts: u64,
    pub(crate) pivots: u64,
    pub(crate) lemmas: u64,
}

/// An incremental solver for ground terms over one store.
///
/// Terms have no variables, quantifiers, combinators or collections. A nonlinear product or division is an
/// uninterpreted application of its operator. Arrays that are arguments or indices are compared by congruence class
/// alone: a caller whose model makes two of them equal calls [`Solver::separate`] and checks again.
#[derive(Default)]
pub(crate) struct Solver {}

impl Solver {
    /// Adds formulas for good. A constant that no earlier formula mentions may be eliminated by an equation among
    /// these; later formulas may still mention it.
    pub(crate) fn assert(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
        deadline: &Deadline,
    ) -> Result<(), Stopped> {
        todo!()
    }

    /// Adds the extensionality lemma `left == right || left[w] != right[w]`, where `w` is their `Op::Witness`.
    pub(crate) fn separate(
        &mut self,
        terms: &mut Terms,
        left: TermId,
        right: TermId,
        deadline: &Deadline,
    ) -> Result<(), Stopped> {
        todo!()
    }

    /// Whether the formulas and `assumptions` can hold together. What was learnt stays, also after `Stopped`.
    pub(crate) fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[TermId],
        deadline: &Deadline,
    ) -> Result<bool, Stopped> {
        todo!()
    }

    /// After `check` said no: assumptions that are enough for that.
    pub(crate) fn core(&self) -> Vec<TermId> {
        todo!()
    }

    /// Right after `check` said yes.
    pub(crate) fn assignment(&self, terms: &Terms) -> Assignment {
        todo!()
    }

    pub(crate) fn counts(&self) -> Counts {
        todo!()
    }
}
