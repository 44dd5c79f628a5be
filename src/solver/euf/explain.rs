//! The proof forest: one tree for each class, with an edge for each merge.
//!
//! Later merges only turn edges round, so the path between two nodes is the one that first made them equal, and an
//! explanation may be asked for long after its literal was implied.

use super::{Cause, Euf, NodeId};
use crate::solver::sat::Lit;
use crate::solver::table::Table;

/// Marks that are all wiped by moving the clock on.
#[derive(Default)]
pub(super) struct Stamps {
    clock: u64,
    climbed: Table<NodeId, u64>,
    explained: Table<NodeId, u64>,
}

impl Euf {
    pub(super) fn add_proof_edge(&mut self, from: NodeId, to: NodeId, cause: Cause) {
        let (mut node, mut edge) = (from, (to, cause));
        while let Some((above, cause)) = self.nodes[node].proof.replace(edge) {
            (node, edge) = (above, (node, cause));
        }
    }

    pub(super) fn remove_proof_edge(&mut self, [one, other]: [NodeId; 2]) {
        let lower = if self.above(one) == Some(other) { one } else { other };
        self.nodes[lower].proof = None;
    }

    /// Lists the premises of a literal that [`Euf::imply`] made true.
    pub(in crate::solver) fn explain(&mut self, lit: Lit, premises: &mut Vec<Lit>) {
        self.explain_all(vec![self.implied_by[lit.var()].expect("the literal was implied here")], premises);
    }

    /// Lists literals that make the two nodes of each goal equal.
    pub(super) fn explain_all(&mut self, mut goals: Vec<[NodeId; 2]>, premises: &mut Vec<Lit>) {
        self.stamps.clock += 1;
        let now = self.stamps.clock;
        while let Some(goal) = goals.pop() {
            let meeting = self.common_ancestor(goal);
            for mut node in goal {
                while node != meeting {
                    let (above, cause) = self.nodes[node].proof.expect("the ancestor is above");
                    if std::mem::replace(self.stamps.explained.entry(node), now) != now {
                        self.unfold([node, above], cause, &mut goals, premises);
                    }
                    node = above;
                }
            }
        }
    }

    /// Replaces one edge by what it rests on.
    pub(super) fn unfold(
        &self,
        edge: [NodeId; 2],
        cause: Cause,
        goals: &mut Vec<[NodeId; 2]>,
        premises: &mut Vec<Lit>,
    ) {
        match cause {
            Cause::Literal(lit) => premises.push(lit),
            Cause::Congruence { mirrored } => {
                let [[a, b], [c, d]] = edge.map(|node| self.nodes[node].children);
                goals.extend(if mirrored { [[a, d], [b, c]] } else { [[a, c], [b, d]] });
            }
            Cause::Sides(equation) if edge.contains(&NodeId::TRUE) => goals.push(self.nodes[equation].children),
            Cause::Sides(equation) => goals.extend(self.nodes[equation].children.map(|side| [side, self.roots[side]])),
        }
    }

    /// Climbs from both nodes in turn, so that the cost depends on their distance and not on their depth.
    fn common_ancestor(&mut self, [one, other]: [NodeId; 2]) -> NodeId {
        debug_assert_eq!(self.roots[one], self.roots[other]);
        if one == other {
            return one;
        }
        self.stamps.clock += 1;
        let now = self.stamps.clock;
        let mut climbers = [Some(one), Some(other)];
        loop {
            for climber in &mut climbers {
                if let Some(node) = *climber {
                    if std::mem::replace(self.stamps.climbed.entry(node), now) == now {
                        return node;
                    }
                    *climber = self.above(node);
                }
            }
        }
    }

    fn above(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node].proof.map(|(above, _)| above)
    }
}
