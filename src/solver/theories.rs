//! Congruence closure and arithmetic, as the one theory that the SAT search sees.
//!
//! The two speak through literals only. An equation between numbers is an atom of both, and when congruence makes two
//! numeric applications equal, their equation is made on the spot and implied. So the members of a class always have
//! one value. The converse is left to [`refine`](super::refine).

use rustc_hash::FxHashMap;

use super::arith::{Arith, Sum};
use super::euf::{Euf, NodeId};
use super::pace::Pace;
use super::sat::{Interrupt, Lit, Theory, Trail, Var};
use super::table::Table;
use crate::limits::Stopped;

#[derive(Default)]
pub(super) struct Theories {
    pub(super) euf: Euf,
    pub(super) arith: Arith,
    /// What each numeric node is to the arithmetic.
    pub(super) sums: Table<NodeId, Option<Sum>>,
    /// The arithmetic equation of each pair of nodes that has been congruent.
    bridges: FxHashMap<[NodeId; 2], Lit>,
    /// How much of the trail has been taken in.
    seen: usize,
    /// `seen` when each level was opened.
    levels: Vec<usize>,
}

impl Theories {
    pub(super) fn sum(&self, node: NodeId) -> Option<&Sum> {
        self.sums.get(node)?.as_ref()
    }

    /// `left - right`, if they are numbers.
    pub(super) fn difference(&self, [left, right]: [NodeId; 2]) -> Option<Sum> {
        Some(self.sum(left)?.minus(self.sum(right)?))
    }

    /// The literal that says that two nodes are equal. Called at level 0.
    pub(super) fn equation(&mut self, sides: [NodeId; 2], trail: &mut Trail) -> Lit {
        let lit = match self.difference(sides) {
            Some(difference) => self.arith.zero(&difference, trail),
            None => trail.fresh(),
        };
        self.euf.equate(lit, sides);
        lit
    }

    fn bridge(&mut self, mut pair: [NodeId; 2], trail: &mut Trail) -> Option<Lit> {
        self.sum(pair[0])?;
        pair.sort_unstable();
        if let Some(&known) = self.bridges.get(&pair) {
            return Some(known);
        }
        let lit = self.arith.zero(&self.difference(pair)?, trail);
        self.bridges.insert(pair, lit);
        Some(lit)
    }
}

impl Theory for Theories {
    fn propagate(&mut self, trail: &mut Trail, pace: &mut Pace) -> Result<(), Interrupt> {
        let start = trail.lits().len();
        while self.levels.is_empty()
            && let Some(sides) = self.euf.take_detour()
        {
            self.equation(sides, trail);
        }
        while let Some(&lit) = trail.lits().get(self.seen) {
            self.seen += 1;
            self.euf.assume(lit);
            self.arith.assume(lit, trail)?;
        }
        self.euf.propagate(trail)?;
        while let Some(pair) = self.euf.congruent.pop() {
            if let Some(lit) = self.bridge(pair, trail) {
                self.euf.imply(lit, pair, trail)?;
            }
        }
        self.arith.settle_newcomers(trail)?;
        // Each step waits until the cheaper ones have nothing to add.
        if trail.lits().len() == start {
            self.arith.link(trail, pace)?;
        }
        if trail.lits().len() == start { self.arith.check(pace) } else { Ok(()) }
    }

    fn explain(&mut self, lit: Lit, trail: &Trail, premises: &mut Vec<Lit>) {
        self.euf.explain(lit, trail, premises);
    }

    fn split(&mut self, trail: &mut Trail, pace: &mut Pace) -> Result<Option<Lit>, Stopped> {
        self.arith.branch(trail, pace)
    }

    fn preference(&self, var: Var) -> Option<bool> {
        self.arith.preference(var)
    }

    fn open_level(&mut self) {
        self.levels.push(self.seen);
        self.euf.open_level();
        self.arith.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.seen = self.levels[level];
        self.levels.truncate(level);
        self.euf.backtrack(level);
        self.arith.backtrack(level);
    }
}
