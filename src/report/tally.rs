//! The totals of a run, and the exit code that they come to.

use crate::check::Checked;
use crate::diagnostic::Severity;
use crate::elaborate::Verdict;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) held: usize,
    pub(crate) failed: usize,
    pub(crate) unknown: usize,
    pub(crate) rejected: usize,
    pub(crate) errors: usize,
}

impl Tally {
    pub(crate) fn add(&mut self, checked: &Checked) {
        self.errors += checked.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        for outcome in &checked.outcomes {
            *match outcome.verdict {
                Verdict::Rejected => &mut self.rejected,
                Verdict::Unknown => &mut self.unknown,
                _ if outcome.holds() => &mut self.held,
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
