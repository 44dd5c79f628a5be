//! A comparison between terms of one variable each, tabulated so that the later variable's points can be swept.
//!
//! For `sorted`, `i <= j` says where to start, and the least `a[j]` from there on says whether to look at all. So a
//! property that holds costs a step for each point, and not for each pair.

use super::Value;
use super::evaluate::compares;
use crate::logic::Op;

/// A variable's place, and a term's value at each of its points.
pub(super) type Column = (usize, Vec<Value>);

pub(super) struct Sweep {
    op: Op,
    wanted: bool,
    earlier: Column,
    later: Vec<Value>,
    /// The later variable is on the left of `op`.
    flipped: bool,
    /// For each point, where from there on the later term comes nearest to passing. Empty for an equation.
    best: Vec<usize>,
    /// Once a point passes, all after it do.
    monotone: bool,
}

impl Sweep {
    /// The test that `left op right` is `wanted`. The columns are of different variables.
    pub(super) fn new(op: Op, wanted: bool, left: Column, right: Column) -> Sweep {
        let flipped = left.0 > right.0;
        let (earlier, (_, later)) = if flipped { (right, left) } else { (left, right) };
        let greater_passes = (matches!(op, Op::Less | Op::LessEq) == wanted) != flipped;
        let mut best: Vec<usize> = if op == Op::Equal { Vec::new() } else { (0..later.len()).collect() };
        for at in (1..best.len()).rev() {
            if (later[best[at]] > later[at - 1]) == greater_passes {
                best[at - 1] = best[at];
            }
        }
        let monotone = op != Op::Equal && greater_passes && later.is_sorted();
        Sweep { op, wanted, earlier, later, flipped, best, monotone }
    }

    fn passes_value(&self, current: &[usize], later: &Value) -> bool {
        let order = self.earlier.1[current[self.earlier.0]].cmp(later);
        compares(self.op, if self.flipped { order.reverse() } else { order }) == self.wanted
    }

    /// `current` has the points of the earlier variables.
    pub(super) fn passes(&self, current: &[usize], at: usize) -> bool {
        self.passes_value(current, &self.later[at])
    }

    /// No point before this one passes.
    pub(super) fn start(&self, current: &[usize]) -> usize {
        if self.monotone { self.later.partition_point(|value| !self.passes_value(current, value)) } else { 0 }
    }

    /// Whether a point from `at` on may pass.
    pub(super) fn is_hopeful(&self, current: &[usize], at: usize) -> bool {
        self.best.get(at).is_none_or(|&best| self.passes(current, best))
    }
}
