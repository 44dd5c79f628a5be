//! What comes of deciding formulas.

use crate::diagnostic::Diagnostic;
use crate::limits::Stopped;
use crate::model::Model;
use crate::solver::Counts;

#[derive(Debug)]
pub(crate) enum Answer {
    /// The evaluator has confirmed the model on the formulas as they were given.
    Sat(Model),
    Unsat,
    Unknown(UnknownReason),
    /// The formulas are outside the fragment, and were not tried.
    Rejected,
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnknownReason {
    Stopped(Stopped),
    /// Outside the fragment, neither a proof nor a model was found.
    Incomplete,
    /// The evaluator did not confirm the model.
    Unconfirmed,
    /// The checker refused the certificate of the proof.
    Uncertified,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Statistics {
    pub(crate) rounds: u64,
    pub(crate) instances: u64,
    pub(crate) solver: Counts,
}

impl Statistics {
    /// Each count with its name.
    pub(crate) fn counts(&self) -> [(&'static str, u64); 6] {
        let Statistics { rounds, instances, solver } = *self;
        [
            ("rounds", rounds),
            ("instances", instances),
            ("decisions", solver.decisions),
            ("conflicts", solver.conflicts),
            ("pivots", solver.pivots),
            ("lemmas", solver.lemmas),
        ]
    }
}

#[derive(Debug)]
pub(crate) struct Decision {
    pub(crate) answer: Answer,
    /// Where the formulas leave the fragment: errors, or warnings under `best_effort`.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) statistics: Statistics,
}

impl From<Stopped> for Answer {
    fn from(stopped: Stopped) -> Answer {
        Answer::Unknown(UnknownReason::Stopped(stopped))
    }
}

impl From<Stopped> for Decision {
    fn from(stopped: Stopped) -> Decision {
        Decision { answer: stopped.into(), diagnostics: Vec::new(), statistics: Statistics::default() }
    }
}
