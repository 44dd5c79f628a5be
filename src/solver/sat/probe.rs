//! Trying the other side of the decisions that a long backjump has thrown away.
//!
//! "The read finds one of these n writes" fails only once all but one are decided false. If each conflict rules out
//! just that one and jumps back over the rest, the search takes n² decisions. Each of them would have failed at once
//! the other way round, so one pass of probes does the same work.

use super::{Interrupt, Lit, Sat, Theory};
use crate::limits::Stopped;
use crate::solver::pace::Pace;

/// The fewest lost decisions that are worth a pass. It doubles after each pass in which few probes fail.
const MIN_JUMP: usize = 64;

#[derive(Default)]
pub(super) struct Probes {
    waiting: Vec<Lit>,
    /// Fruitless passes.
    misses: u32,
}

impl Sat {
    /// Called before jumping back to `level`.
    pub(super) fn plan_probes(&mut self, level: u32) {
        if (self.trail.level() - level) as usize >> self.probes.misses >= MIN_JUMP {
            self.probes.waiting = self.trail.decisions_above(level).map(|decision| !decision).collect();
        }
    }

    pub(super) fn has_probes(&self) -> bool {
        !self.probes.waiting.is_empty()
    }

    /// Learns from each waiting literal that fails by propagation alone.
    pub(super) fn probe(&mut self, theory: &mut impl Theory, pace: &mut Pace) -> Result<(), Stopped> {
        let (waiting, conflicts) = (std::mem::take(&mut self.probes.waiting), self.conflicts);
        for &lit in &waiting {
            self.settle(theory, pace)?;
            if self.refuted || self.trail.value(lit).is_some() {
                continue;
            }
            let level = self.trail.level();
            self.decide(lit, theory);
            match self.propagate(theory, pace) {
                Err(Interrupt::Stopped(stopped)) => return Err(stopped),
                Err(Interrupt::Conflict(conflict)) => self.learn(&conflict, theory),
                Ok(()) => self.retract(level, theory),
            }
        }
        self.probes.misses += u32::from((self.conflicts - conflicts) * 8 < waiting.len() as u64);
        Ok(())
    }

    /// Propagates and learns until nothing is left to propagate.
    fn settle(&mut self, theory: &mut impl Theory, pace: &mut Pace) -> Result<(), Stopped> {
        while !self.refuted {
            match self.propagate(theory, pace) {
                Err(Interrupt::Stopped(stopped)) => return Err(stopped),
                Err(Interrupt::Conflict(conflict)) => self.learn(&conflict, theory),
                Ok(()) => break,
            }
        }
        Ok(())
    }

    /// Backtracks without saving phases, which a probe would spoil.
    fn retract(&mut self, level: u32, theory: &mut impl Theory) {
        self.trail.backtrack(level, |lit| self.order.restore(lit.var()));
        self.propagated = self.trail.lits().len();
        theory.backtrack(level as usize);
    }
}
