//! Connectives, equations and `ite`, from operands that are already normal.
//!
//! Nested junctions stay nested: flattening at each level of a deep one would take quadratic time.

use super::Rewriter;
use crate::limits::Stopped;
use crate::logic::{Args, Op, Sort, TermId};

/// The widest `Distinct` that is always spelt out pair by pair.
const MAX_PAIRWISE: usize = 32;

impl Rewriter<'_, '_> {
    /// `op` is `And` or `Or`.
    pub(super) fn junction(&mut self, op: Op, mut operands: Args) -> TermId {
        operands.sort_unstable();
        operands.dedup();
        let contradicts = |&operand: &TermId| {
            self.terms.op(operand) == Op::Not && operands.binary_search(&self.terms.args(operand)[0]).is_ok()
        };
        match op {
            _ if operands.iter().any(contradicts) => (op == Op::Or).into(),
            Op::And => self.terms.and(&operands),
            _ => self.terms.or(&operands),
        }
    }

    pub(super) fn equal(&mut self, left: TermId, right: TermId) -> Result<TermId, Stopped> {
        let sort = self.terms.sort(left);
        if left == right {
            return Ok(TermId::TRUE);
        }
        if sort == Sort::BOOL {
            return Ok(self.iff(left, right));
        }
        let decided = if sort.is_numeric() { self.decide_equal(left, right)? } else { None };
        Ok(decided.unwrap_or_else(|| self.terms.make(Op::Equal, &[left.min(right), left.max(right)])))
    }

    fn iff(&mut self, left: TermId, right: TermId) -> TermId {
        let [(left, left_sign), (right, right_sign)] = [left, right].map(|side| match self.terms.op(side) {
            Op::Not => (self.terms.args(side)[0], false),
            Op::False => (TermId::TRUE, false),
            _ => (side, true),
        });
        let same = match (left.min(right), left.max(right)) {
            (TermId::TRUE, other) => other,
            (first, second) => self.terms.equal(first, second),
        };
        if left_sign == right_sign { same } else { self.terms.not(same) }
    }

    pub(super) fn distinct(&mut self, mut operands: Args) -> Result<TermId, Stopped> {
        operands.sort_unstable();
        let Some(sort) = operands.first().map(|&first| self.terms.sort(first)) else { return Ok(TermId::TRUE) };
        if operands.windows(2).any(|pair| pair[0] == pair[1]) || (sort == Sort::BOOL && operands.len() > 2) {
            return Ok(TermId::FALSE);
        }
        if operands.len() > MAX_PAIRWISE && !self.terms.is_array(sort) {
            return Ok(self.terms.make(Op::Distinct, &operands));
        }
        let mut pairs = Args::new();
        for (place, &left) in operands.iter().enumerate() {
            for &right in &operands[..place] {
                self.step()?;
                let equal = self.equal(left, right)?;
                pairs.push(self.terms.not(equal));
            }
        }
        Ok(self.junction(Op::And, pairs))
    }

    pub(super) fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        if self.terms.op(condition) == Op::Not {
            return self.ite(self.terms.args(condition)[0], otherwise, then);
        }
        let [then, otherwise] =
            [(then, true), (otherwise, false)].map(|(branch, truth)| match self.terms.args(branch) {
                _ if branch == condition => truth.into(),
                &[inner, yes, no] if inner == condition && self.terms.op(branch) == Op::Ite => {
                    if truth {
                        yes
                    } else {
                        no
                    }
                }
                _ => branch,
            });
        let (op, truth, rest) = match (then, otherwise) {
            _ if then == otherwise => return then,
            (TermId::TRUE, rest) => (Op::Or, true, rest),
            (TermId::FALSE, rest) => (Op::And, false, rest),
            (rest, TermId::TRUE) => (Op::Or, false, rest),
            (rest, TermId::FALSE) => (Op::And, true, rest),
            _ => {
                let ite = self.terms.ite(condition, then, otherwise);
                self.note_range(ite);
                return ite;
            }
        };
        let guard = if truth { condition } else { self.terms.not(condition) };
        self.junction(op, Args::from_slice(&[guard, rest]))
    }
}
