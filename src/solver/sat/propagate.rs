//! Unit propagation with two watched literals.
//!
//! A clause is watched by its first two literals. Once propagation is done, a watched literal is false only if the
//! clause has a true one.

use super::clause::ClauseRef;
use super::trail::Reason;
use super::{Interrupt, Lit, Sat};

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause: while it is true, the clause need not be read.
    pub(super) blocker: Lit,
    pub(super) clause: ClauseRef,
}

impl Sat {
    /// Stores and watches a clause of two or more literals, and returns it as a reason for its first.
    pub(super) fn attach(&mut self, lits: &[Lit], glue: u32, used: u32) -> Reason {
        let clause = if lits.len() == 2 { ClauseRef::BINARY } else { self.arena.add(lits, glue, used) };
        self.watches.entry(lits[0]).push(Watch { blocker: lits[1], clause });
        self.watches.entry(lits[1]).push(Watch { blocker: lits[0], clause });
        if lits.len() == 2 { Reason::Premise(!lits[1]) } else { Reason::Clause(clause) }
    }

    pub(super) fn propagate_clauses(&mut self) -> Result<(), Interrupt> {
        while let Some(&lit) = self.trail.lits().get(self.propagated) {
            self.propagated += 1;
            if self.watches.get(!lit).is_some_and(|watches| !watches.is_empty()) {
                let mut watches = std::mem::take(&mut self.watches[!lit]);
                let outcome = self.visit(!lit, &mut watches);
                self.watches[!lit] = watches;
                outcome?;
            }
        }
        Ok(())
    }

    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Result<(), Interrupt> {
        let (mut kept, mut next) = (0, 0);
        let mut outcome = Ok(());
        while let Some(&Watch { blocker, clause }) = watches.get(next) {
            watches[kept] = watches[next];
            (kept, next) = (kept + 1, next + 1);
            if self.trail.holds(blocker) {
                continue;
            }
            if clause == ClauseRef::BINARY {
                if self.trail.holds(!blocker) {
                    outcome = Err(Interrupt::Conflict(vec![!falsified, !blocker]));
                    break;
                }
                self.trail.assign(blocker, Reason::Premise(!falsified));
                continue;
            }
            let (cursor, lits) = self.arena.cursor_and_lits(clause);
            let other = if lits[0] == falsified { lits[1] } else { lits[0] };
            watches[kept - 1].blocker = other;
            if self.trail.holds(other) {
                continue;
            }
            (lits[0], lits[1]) = (other, falsified);
            let start = *cursor as usize;
            let open = |place: &usize| !self.trail.holds(!lits[*place]);
            if let Some(place) = (start..lits.len()).find(open).or_else(|| (2..start).find(open)) {
                *cursor = place as u32;
                lits.swap(1, place);
                self.watches.entry(lits[1]).push(Watch { blocker: other, clause });
                kept -= 1;
            } else if self.trail.holds(!other) {
                outcome = Err(Interrupt::Conflict(lits.iter().map(|&lit| !lit).collect()));
                break;
            } else {
                self.trail.assign(other, Reason::Clause(clause));
            }
        }
        watches.drain(kept..next);
        outcome
    }
}
