//! In debug builds: a learnt clause against naive unit propagation over the reasons that it came from.

use rustc_hash::FxHashSet;

use super::trail::Reason;
use super::{Lit, Sat};

/// Every conflict up to this one is checked, and then one in `SAMPLE`.
const FIRST_CONFLICTS: u64 = 200;
const SAMPLE: u64 = 16;

impl Sat {
    /// Panics unless the negation of `clause` propagates to a conflict. The trail is still as `conflict` found it.
    pub(super) fn audit_clause(&self, clause: &[Lit], conflict: &[Lit]) {
        if self.conflicts > FIRST_CONFLICTS && !self.conflicts.is_multiple_of(SAMPLE) {
            return;
        }
        let mut known: FxHashSet<Lit> = clause.iter().map(|&lit| !lit).collect();
        let (mut pending, mut seen, mut reasons) = (conflict.to_vec(), known.clone(), Vec::new());
        while let Some(lit) = pending.pop() {
            if self.trail.level_of(lit) == 0 {
                known.insert(lit);
            } else if seen.insert(lit)
                && let Some(reason) = self.reason_clause(lit)
            {
                pending.extend(reason.iter().filter(|&&other| other != lit).map(|&other| !other));
                reasons.push((self.trail.place(lit), reason));
            }
        }
        // In the order of the trail, one pass is enough.
        reasons.sort_unstable();
        for (_, reason) in reasons {
            if let [unit] = reason.into_iter().filter(|&lit| !known.contains(&!lit)).collect::<Vec<_>>()[..] {
                known.insert(unit);
            }
        }
        assert!(conflict.iter().all(|lit| known.contains(lit)), "audit: {clause:?} does not follow");
    }

    fn reason_clause(&self, lit: Lit) -> Option<Vec<Lit>> {
        match self.trail.origins[lit.var()].reason {
            Reason::Given | Reason::Deferred => None,
            Reason::Premise(premise) => Some(vec![lit, !premise]),
            Reason::Clause(clause) => Some(self.arena.lits(clause).to_vec()),
            Reason::Listed => Some(self.trail.premises[lit.var()].iter().map(|&other| !other).chain([lit]).collect()),
        }
    }
}
