//! When to restart, when to forget and when to trust saved phases, counted in conflicts.

const RESTART_UNIT: u64 = 100;
const PHASE_PERIOD: u64 = 3000;
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;

pub(super) struct Schedule {
    /// Knuth's "reluctant doubling" pair, whose second member runs through the Luby sequence.
    luby: (u64, u64),
    next_restart: u64,
    reductions: u64,
    next_reduction: u64,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { luby: (1, 1), next_restart: RESTART_UNIT, reductions: 0, next_reduction: FIRST_REDUCTION }
    }
}

impl Schedule {
    pub(super) fn take_restart(&mut self, conflicts: u64) -> bool {
        let due = conflicts >= self.next_restart;
        if due {
            let (u, v) = self.luby;
            self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
            self.next_restart = conflicts + RESTART_UNIT * self.luby.1;
        }
        due
    }

    pub(super) fn take_reduction(&mut self, conflicts: u64) -> bool {
        let due = conflicts >= self.next_reduction;
        if due {
            self.reductions += 1;
            self.next_reduction = conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions;
        }
        due
    }
}

/// Saved phases find models sooner. Deciding false finds shorter refutations, since it commits the theories to
/// little and leaves what is true to propagation. So the two take turns.
pub(super) fn trusts_phases(conflicts: u64) -> bool {
    (conflicts / PHASE_PERIOD).is_multiple_of(3)
}
