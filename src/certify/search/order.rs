//! Which variable to decide next (VSIDS). Activities only order the search.

use std::collections::BinaryHeap;

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;

#[derive(Default)]
pub(super) struct Order {
    /// For each variable its activity, and whether the queue has it with that one.
    entries: Vec<(f64, bool)>,
    /// The bits of a number that is not negative have the order of that number.
    queue: BinaryHeap<(u64, usize)>,
    increment: f64,
}

impl Order {
    pub(super) fn add(&mut self) {
        self.entries.push((0.0, false));
        self.insert(self.entries.len() - 1);
    }

    pub(super) fn insert(&mut self, place: usize) {
        let (activity, is_queued) = &mut self.entries[place];
        self.queue.extend((!std::mem::replace(is_queued, true)).then_some((activity.to_bits(), place)));
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        let is_current = |&(bits, place): &(u64, usize)| self.entries[place].0.to_bits() == bits;
        let (_, place) = std::iter::from_fn(|| self.queue.pop()).find(is_current)?;
        self.entries[place].1 = false;
        Some(place)
    }

    /// The variable has a value, and is inserted again when it loses that.
    pub(super) fn bump(&mut self, place: usize) {
        self.entries[place] = (self.entries[place].0 + self.increment + 1.0, false);
    }

    pub(super) fn decay(&mut self) {
        self.increment = (self.increment + 1.0) / DECAY - 1.0;
        let scale = if self.increment > RESCALE_ABOVE { RESCALE_ABOVE } else { 1.0 };
        if scale > 1.0 || self.queue.len() > 4 * self.entries.len() {
            self.increment /= scale;
            self.entries.iter_mut().for_each(|entry| entry.0 /= scale);
            self.queue =
                self.entries.iter().zip(0..).filter(|it| it.0.1).map(|(it, place)| (it.0.to_bits(), place)).collect();
        }
    }
}
