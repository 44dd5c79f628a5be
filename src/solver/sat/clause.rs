//! Clauses of three or more literals, one after another in one arena. Shorter ones live in the watch lists alone.

use super::Lit;

/// An offset into the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClauseRef(u32);

impl ClauseRef {
    /// Stands for any clause of two literals.
    pub(super) const BINARY: ClauseRef = ClauseRef(u32::MAX);
}

// The words before a clause's literals.
const LENGTH: usize = 0;
/// The number of levels in a learnt clause (its LBD), and 0 for a clause that must stay.
const GLUE: usize = 1;
/// The count of conflicts when the clause last took part in one.
const USED: usize = 2;
/// Where the last search for a watch ended (Gent, "Optimal implementation of watched literals").
const CURSOR: usize = 3;
const HEADER: usize = 4;

#[derive(Default)]
pub(super) struct Arena(Vec<Lit>);

impl Arena {
    pub(super) fn add(&mut self, lits: &[Lit], glue: u32, used: u32) -> ClauseRef {
        let clause = ClauseRef(self.0.len() as u32);
        self.0.extend([lits.len() as u32, glue, used, 2].map(Lit));
        self.0.extend_from_slice(lits);
        clause
    }

    #[inline]
    fn word(&self, clause: ClauseRef, field: usize) -> u32 {
        self.0[clause.0 as usize + field].0
    }

    pub(super) fn glue(&self, clause: ClauseRef) -> u32 {
        self.word(clause, GLUE)
    }

    pub(super) fn used(&self, clause: ClauseRef) -> u32 {
        self.word(clause, USED)
    }

    pub(super) fn mark_used(&mut self, clause: ClauseRef, now: u32) {
        self.0[clause.0 as usize + USED].0 = now;
    }

    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.0[clause.0 as usize + HEADER..][..self.word(clause, LENGTH) as usize]
    }

    #[inline]
    pub(super) fn cursor_and_lits(&mut self, clause: ClauseRef) -> (&mut u32, &mut [Lit]) {
        let (header, rest) = self.0[clause.0 as usize..].split_at_mut(HEADER);
        let length = header[LENGTH].0 as usize;
        (&mut header[CURSOR].0, &mut rest[..length])
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let at = |offset: u32| ((offset as usize) < self.0.len()).then_some(ClauseRef(offset));
        std::iter::successors(at(0), move |&clause| at(clause.0 + HEADER as u32 + self.word(clause, LENGTH)))
    }
}
