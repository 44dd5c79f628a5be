//! Which variable to decide next (VSIDS), and which way it went last.
//!
//! Every needed variable that is unassigned is in the heap. Activities only order the search.

use super::{Lit, Var};
use crate::solver::table::Table;

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;

#[derive(Clone, Copy, Default)]
struct Entry {
    activity: f64,
    place: Option<u32>,
    needed: bool,
    phase: bool,
}

pub(super) struct Order {
    entries: Table<Var, Entry>,
    /// A binary heap with the most active variable first.
    heap: Vec<Var>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Self { entries: Table::default(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    pub(super) fn need(&mut self, var: Var) {
        self.entries.entry(var).needed = true;
        self.insert(var);
    }

    /// Saves the phase of a literal that is not assigned, or no longer.
    #[inline]
    pub(super) fn release(&mut self, lit: Lit) {
        self.entries.entry(lit.var()).phase = lit.is_positive();
        self.restore(lit.var());
    }

    /// Takes back a variable that is no longer assigned.
    #[inline]
    pub(super) fn restore(&mut self, var: Var) {
        if self.entries.get(var).is_some_and(|entry| entry.needed) {
            self.insert(var);
        }
    }

    pub(super) fn bump(&mut self, var: Var) {
        let entry = self.entries.entry(var);
        entry.activity += self.increment;
        if let Some(place) = entry.place {
            self.sift_up(var, place as usize);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.entries.values_mut().for_each(|entry| entry.activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// Takes out the most active variable, in its saved phase.
    pub(super) fn pop(&mut self) -> Option<Lit> {
        let best = *self.heap.first()?;
        let last = self.heap.pop()?;
        self.entries[best].place = None;
        if last != best {
            self.sift_down(last);
        }
        Some(best.lit().is(self.entries[best].phase))
    }

    #[inline]
    fn insert(&mut self, var: Var) {
        if self.entries[var].place.is_none() {
            self.heap.push(var);
            self.sift_up(var, self.heap.len() - 1);
        }
    }

    #[inline]
    fn precedes(&self, left: Var, right: Var) -> bool {
        self.entries[left].activity > self.entries[right].activity
    }

    #[inline]
    fn put(&mut self, var: Var, place: usize) {
        self.heap[place] = var;
        self.entries[var].place = Some(place as u32);
    }

    fn sift_up(&mut self, var: Var, mut place: usize) {
        while place > 0 && self.precedes(var, self.heap[(place - 1) / 2]) {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var, place);
    }

    fn sift_down(&mut self, var: Var) {
        let mut place = 0;
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).is_some_and(|&right| self.precedes(right, left));
            let child = 2 * place + 1 + usize::from(right);
            if !self.precedes(self.heap[child], var) {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(var, place);
    }
}
