//! The lemmas that rule out a flawed candidate. Each is valid, given what a witness means.
//!
//! Their terms are not rewritten: a lemma has to speak of the very nodes that clashed.

use super::{Encoder, Polarity};
use crate::limits::Stopped;
use crate::logic::{Op, TermId};
use crate::solver::euf::NodeId;
use crate::solver::pace::Pace;
use crate::solver::sat::Lit;

impl Encoder<'_> {
    /// Has the search decide whether two numbers are equal, trying that first. If it was doing so already, they are
    /// hard to keep apart and get the lemma `left == right || left < right || left > right`.
    pub(in crate::solver) fn compare(&mut self, sides: [NodeId; 2]) {
        let [left, right] = sides.map(|side| self.encoding.term(side));
        let equation = self.terms.equal(left.min(right), left.max(right));
        let is_watched = self.entry(equation).defined[usize::from(false)];
        let equal = self.literal(equation, Polarity::Both);
        self.encoding.sat.need(equal.var());
        self.encoding.sat.prefer(equal);
        if !is_watched {
            return;
        }
        let (left, right) = (self.sum(left), self.sum(right));
        let [at_most, at_least] = [left.minus(&right), right.minus(&left)].map(|sum| self.nonpositive(&sum));
        self.clause(&[equal, !at_most, !at_least]);
    }

    /// `left == right || left[w] != right[w]`, for two `arrays`. The witness `w` goes by the `names` that the caller
    /// has for them.
    pub(in crate::solver) fn extensionality(&mut self, names: [TermId; 2], arrays: [TermId; 2]) {
        let witness = self.terms.make(Op::Witness, &names);
        let elements = arrays.map(|array| self.terms.read(array, witness));
        let clause = [self.equation(arrays, Polarity::Only(true)), !self.equation(elements, Polarity::Only(false))];
        self.clause(&clause);
    }

    /// `i == index || a[i := v][index] == a[index]` for a write, and for the writes right under it: the next
    /// candidates would ask for those one round at a time. Returns the number of lemmas.
    pub(in crate::solver) fn read_over_writes(
        &mut self,
        write: NodeId,
        index: NodeId,
        pace: &mut Pace,
    ) -> Result<u64, Stopped> {
        let (mut write, at) = (self.encoding.term(write), self.encoding.term(index));
        let mut count = 0;
        while let (Op::Write, &[base, written, _]) = (self.terms.op(write), self.terms.args(write)) {
            self.terms.check_size()?;
            pace.spend(16)?;
            let node = self.node(write);
            if written == at || !self.encoding.passed.insert([node, index]) {
                break;
            }
            let elements = [write, base].map(|array| self.terms.read(array, at));
            let clause: [Lit; 2] = [[written, at], elements].map(|sides| self.equation(sides, Polarity::Only(true)));
            self.clause(&clause);
            (write, count) = (base, count + 1);
        }
        Ok(count)
    }
}
