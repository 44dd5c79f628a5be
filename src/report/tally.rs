//! The totals of a run, and the exit code that they come to.

use crate::check::{Checked, Outcome};
use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::{Kind, Verdict};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) held: usize,
    pub(crate) failed: usize,
    pub(crate) unknown: usize,
    pub(crate) rejected: usize,
    pub(crate) errors: usize,
    /// How many of all that are counted are procedures. Each counts once, as its worst obligation.
    pub(crate) procedures: usize,
    /// Whether best effort would go on past one of the errors.
    pub(crate) invites_best_effort: bool,
}

impl Tally {
    pub(crate) fn add(&mut self, checked: &Checked) {
        self.errors += checked.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        self.invites_best_effort |= checked.diagnostics.iter().any(Diagnostic::invites_best_effort);
        for outcomes in checked.items() {
            self.procedures += usize::from(outcomes[0].obligation.kind != Kind::Claim);
            let open = || outcomes.iter().filter(|outcome| !outcome.holds()).map(|outcome| outcome.verdict);
            *match open().next() {
                None => &mut self.held,
                _ if open().any(|verdict| verdict == Verdict::Rejected) => &mut self.rejected,
                _ if outcomes.iter().any(Outcome::is_refuted_by_run) => &mut self.failed,
                _ if open().all(|verdict| verdict == Verdict::Unknown) => &mut self.unknown,
                _ => &mut self.failed,
            } += 1;
        }
    }

    pub(crate) fn claims(&self) -> usize {
        self.held + self.failed + self.unknown + self.rejected
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Tally { errors: 1.., .. } | Tally { rejected: 1.., .. } => 2,
            Tally { failed: 1.., .. } => 1,
            Tally { unknown: 1.., .. } => 3,
            _ => 0,
        }
    }
}
