//! The steps of a proof, in the order in which they were made. Most of them are never needed.

use crate::certificate::Clause;
use crate::certificate::axioms::Axiom;
use crate::logic::{Number, TermId};

/// A clause that has been proved: its step, and its place among that step's clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Proved {
    pub(super) step: u32,
    pub(super) place: u32,
}

pub(super) enum Step {
    Assumption,
    Axiom(Axiom, Vec<TermId>, Vec<Clause>),
    Inference(Clause, Reason),
}

pub(super) enum Reason {
    Connective,
    Resolution(Vec<Proved>),
    Congruence(Vec<TermId>),
    Farkas(Vec<Number>),
}

#[derive(Default)]
pub(super) struct Log {
    pub(super) steps: Vec<Step>,
}

impl Log {
    /// Returns the step's first clause.
    pub(super) fn add(&mut self, step: Step) -> Proved {
        self.steps.push(step);
        Proved { step: self.steps.len() as u32 - 1, place: 0 }
    }

    pub(super) fn infer(&mut self, clause: Clause, reason: Reason) -> Proved {
        self.add(Step::Inference(clause, reason))
    }
}
