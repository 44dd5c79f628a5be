//! From a conflict to a clause, and to the premises that give it by unit propagation.

use super::{Cause, Lit, Search, Stored, Variable};
use crate::certify::log::{Proved, Reason};
use crate::logic::Terms;

/// How many reasons deep a literal of a learnt clause is followed, to see whether it can go.
const MAX_MINIMISING_DEPTH: usize = 8;

/// A learnt clause whose literals have at most this many levels is never forgotten.
const CORE_GLUE: usize = 3;

impl Search {
    /// Learns the clause of the first unique implication point, and jumps back to where it is a unit.
    pub(super) fn learn(&mut self, terms: &Terms, conflict: &[Lit], proved: Proved) {
        let level = conflict.iter().map(|lit| self.variables[lit / 2].level).max().unwrap_or(0);
        if level == 0 {
            self.empty = Some(self.at_level_0(None, conflict, proved));
            return;
        }
        self.conflicts += 1;
        let (mut learnt, mut units, mut reasons, mut seen) = (vec![0], Vec::new(), vec![proved], Vec::new());
        let (mut lits, mut open, mut place) = (conflict.to_vec(), 0, self.trail.len());
        learnt[0] = loop {
            for lit in lits {
                let variable = &mut self.variables[lit / 2];
                if !std::mem::replace(&mut variable.is_seen, true) {
                    seen.push(lit / 2);
                    match variable.level {
                        0 => units.push(variable.unit),
                        own if own == level => open += 1,
                        _ => learnt.push(lit),
                    }
                }
            }
            place = (0..place).rfind(|&it| self.variables[self.trail[it] / 2].is_seen).expect("a literal is open");
            open -= 1;
            let reason = match self.variables[self.trail[place] / 2].cause {
                Cause::Clause(reason) if open > 0 => reason,
                Cause::Closure if open > 0 => self.explain(terms, self.trail[place] / 2),
                _ => break self.trail[place] ^ 1,
            };
            let clause = &mut self.clauses[reason];
            (lits, clause.used) = (clause.lits.clone(), clause.used.map(|_| self.conflicts));
            reasons.push(clause.proved);
        };
        // A literal goes if the rest of its reason is in the clause. Those reasons are the first to be units.
        learnt[1..].sort_by_key(|lit| std::cmp::Reverse(self.variables[lit / 2].place));
        let mut implied = Vec::new();
        let first = learnt[0];
        learnt.retain(|&lit| lit == first || !self.is_implied(lit / 2, MAX_MINIMISING_DEPTH, &mut implied));
        implied.sort_unstable_by_key(|it| std::cmp::Reverse(self.variables[it.0].place));
        for (place, reason) in implied {
            self.variables[place].is_implied = false;
            let Stored { lits, proved, .. } = &self.clauses[reason];
            units.extend(lits.iter().map(|lit| &self.variables[lit / 2]).filter(|it| it.level == 0).map(|it| it.unit));
            reasons.push(*proved);
        }
        units.sort_unstable();
        units.dedup();
        for place in seen {
            self.variables[place].is_seen = false;
            self.order.bump(place);
        }
        self.order.decay();
        let glue =
            learnt.chunk_by(|one, other| self.variables[one / 2].level == self.variables[other / 2].level).count();
        units.extend(reasons.into_iter().rev());
        let proved = self.log.infer(learnt.iter().map(|&lit| self.literal(lit)).collect(), Reason::Resolution(units));
        self.backtrack(learnt.get(1).map_or(0, |lit| self.variables[lit / 2].level));
        let place = self.attach(Stored { lits: learnt, proved, used: (glue > CORE_GLUE).then_some(self.conflicts) });
        self.assign(first, Cause::Clause(place));
    }

    /// Whether the variable at `place` follows from those that the conflict has seen. All that do go into
    /// `implied`, each with its reason.
    fn is_implied(&mut self, place: usize, depth: usize, implied: &mut Vec<(usize, usize)>) -> bool {
        let (Cause::Clause(reason), 1..) = (self.variables[place].cause, depth) else { return false };
        let follows = (0..self.clauses[reason].lits.len()).all(|it| {
            let other = self.clauses[reason].lits[it] / 2;
            let Variable { level, is_seen, is_implied, .. } = self.variables[other];
            other == place || level == 0 || is_seen || is_implied || self.is_implied(other, depth - 1, implied)
        });
        self.variables[place].is_implied = follows;
        implied.extend(follows.then_some((place, reason)));
        follows
    }
}
