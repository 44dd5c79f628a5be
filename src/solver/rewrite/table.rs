//! Writes at known distances from each other, as a table of cells.
//!
//! Read at an unknown index, a table becomes a case split by that index's distance from the stem. The cases are
//! intervals in ascending order, and each equates the read with one written value. So a bound on the index rules out
//! a whole range of cells, and a bound on the read rules out each cell whose value breaks it, with no search.

use std::collections::BTreeMap;

use super::{Rewriter, linear};
use crate::limits::Stopped;
use crate::logic::{Number, Op, Sort, TermId};

/// A shorter stack of writes is left to the lemmas of the array theory.
const MIN_WRITES: usize = 3;
/// The most writes in which the branches of an `ite` may differ, for it to become a table.
const MAX_MERGED: usize = 16;

impl Rewriter<'_, '_> {
    /// Whether `array` starts with enough writes at integers of one stem.
    pub(super) fn is_table(&mut self, array: TermId) -> bool {
        let below = |&array: &TermId| self.terms.args(array).first().copied();
        let writes = std::iter::successors(Some(array), below).take_while(|&array| self.terms.op(array) == Op::Write);
        let indices: Vec<_> = writes.take(MIN_WRITES).map(|write| self.terms.args(write)[1]).collect();
        indices.len() == MIN_WRITES && self.terms.sort(indices[0]) == Sort::INT && self.share_stem(&indices)
    }

    /// Reads a table at an index of another stem.
    pub(super) fn look_up(&mut self, mut array: TermId, index: TermId) -> Result<TermId, Stopped> {
        let (stem, mut cells) = (self.stem(self.terms.args(array)[1]), BTreeMap::new());
        while let (Op::Write, &[base, at, value]) = (self.terms.op(array), self.terms.args(array))
            && self.stem(at) == stem
            && (cells.is_empty() || self.may_lift())
        {
            self.step()?;
            cells.entry(linear(self.terms, at).constant).or_insert((at, value));
            array = base;
        }
        let outside = self.read(array, index)?;
        let mut result = outside;
        for (offset, &(at, value)) in cells.iter().rev() {
            self.step()?;
            let up_to = self.at_most(index, at)?;
            result = self.ite(up_to, value, result);
            if !cells.contains_key(&(offset - &Number::ONE)) {
                let from = self.at_most(at, index)?;
                result = self.ite(from, result, outside);
            }
        }
        Ok(result)
    }

    /// Moves an `ite` of arrays into the cells in which they differ, if those are few and have one stem.
    pub(super) fn merge_tables(&mut self, condition: TermId, branches: [TermId; 2]) -> Result<Option<TermId>, Stopped> {
        let ([mut array, mut other], mut indices) = (branches, Vec::new());
        while array != other {
            // A write is younger than the array under it.
            (array, other) = (array.max(other), array.min(other));
            if self.terms.op(array) != Op::Write || indices.len() == MAX_MERGED {
                return Ok(None);
            }
            indices.push(self.terms.args(array)[1]);
            array = self.terms.args(array)[0];
        }
        indices.sort_unstable();
        indices.dedup();
        if !self.share_stem(&indices) {
            return Ok(None);
        }
        for index in indices {
            let (then, otherwise) = (self.read(branches[0], index)?, self.read(branches[1], index)?);
            let value = self.ite(condition, then, otherwise);
            array = self.write(array, index, value);
        }
        Ok(Some(array))
    }

    fn share_stem(&mut self, indices: &[TermId]) -> bool {
        indices.windows(2).all(|pair| self.stem(pair[0]) == self.stem(pair[1]))
    }
}
