//! Deciding a set of formulas.

use crate::diagnostic::Diagnostic;
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};
use crate::model::Model;
use crate::solver::Counts;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    /// Go on past the fragment.
    pub(crate) best_effort: bool,
    /// The model is going to be shown, so make it small.
    pub(crate) shrink: bool,
}

#[derive(Debug)]
pub(crate) enum Answer {
    /// The evaluator has confirmed the model on the formulas as they were given.
    Sat(Model),
    Unsat,
    Unknown(Doubt),
    /// The formulas are outside the fragment, and were not tried.
    Rejected,
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    Stopped(Stopped),
    /// Outside the fragment, neither a proof nor a model was found.
    Incomplete,
    /// The evaluator did not confirm the model.
    Unconfirmed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Statistics {
    pub(crate) rounds: u64,
    pub(crate) instances: u64,
    pub(crate) solver: Counts,
}

#[derive(Debug)]
pub(crate) struct Decision {
    pub(crate) answer: Answer,
    /// Where the formulas leave the fragment: errors, or warnings under `best_effort`.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) statistics: Statistics,
}

/// Whether `formulas` can hold together.
pub(crate) fn decide(terms: &mut Terms, formulas: &[TermId], settings: Settings, deadline: &Deadline) -> Decision {
    todo!()
}

/// The textbook reduction: ground formulas that are satisfiable exactly if `formulas` are.
pub(crate) fn reduce(
    terms: &mut Terms,
    formulas: &[TermId],
    deadline: &Deadline,
) -> Result<Vec<TermId>, Vec<Diagnostic>> {
    todo!()
}
