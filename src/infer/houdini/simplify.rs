//! Making a proof simpler, by a local search: a candidate is left out, and what rested on it is proved again.

use rustc_hash::FxHashSet;

use super::{Candidate, Houdini};
use crate::limits::Stopped;

/// What it costs to have one more candidate at all.
const CLAUSE_COST: usize = 6;

/// The candidates that a simpler proof may use.
pub(super) struct Ration {
    /// Those that are needed in any case.
    pub(super) free: FxHashSet<Candidate>,
    /// Any other must cost less than this.
    pub(super) ceiling: usize,
    /// Those that could not be proved with the rest. That does not refute them.
    pub(super) banned: FxHashSet<Candidate>,
}

impl Houdini<'_> {
    pub(super) fn is_allowed(&self, candidate: &Candidate) -> bool {
        let allows = |it: &Ration| {
            !it.banned.contains(candidate) && (it.free.contains(candidate) || self.costs[candidate] < it.ceiling)
        };
        !self.refuted.contains(candidate) && self.ration.as_ref().is_none_or(allows)
    }

    /// Does without each candidate, the dearest first, where the others and some cheaper ones cost less in all.
    pub(super) fn simplify(&mut self, goals: &[usize]) -> Result<(), Stopped> {
        let total = |this: &Self| this.needed(goals).0.iter().map(|it| this.costs[it] + CLAUSE_COST).sum::<usize>();
        // First without any new candidate, which is quick.
        for allows_new in [false, true] {
            let mut tried = FxHashSet::default();
            while let Some(spared) =
                self.needed(goals).0.into_iter().filter(|it| !tried.contains(it)).max_by_key(|it| self.costs[it])
            {
                tried.insert(spared);
                let (free, before): (FxHashSet<Candidate>, _) =
                    (self.needed(goals).0.into_iter().collect(), total(self));
                self.proofs.retain(|(_, candidate), _| candidate.is_none_or(|it| free.contains(&it)));
                let (kept, banned) = (self.proofs.clone(), FxHashSet::from_iter([spared]));
                self.proofs.retain(|_, used| !used.contains(&spared));
                self.ration = Some(Ration { free, ceiling: if allows_new { self.costs[&spared] } else { 0 }, banned });
                let outcome = goals.iter().try_fold(true, |all, &goal| Ok(all && self.establish(goal)?));
                if outcome != Ok(true) || !self.needed(goals).1.is_empty() || total(self) >= before {
                    self.proofs = kept;
                }
                outcome?;
            }
        }
        Ok(())
    }
}
