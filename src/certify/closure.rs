//! Congruence closure that can be undone, and whose conflicts come with the hints of the rule `congruence`.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::log::Reason;
use crate::certificate::{Clause, Literal};
use crate::limits::deep;
use crate::logic::{Op, Sort, TermId, Terms};

pub(super) type Lemma = (Clause, Reason);

/// An operator, its sort, and the classes of its operands.
type Signature = (Op, Sort, SmallVec<[usize; 3]>);

struct Node {
    term: TermId,
    root: usize,
    /// These four count for a root.
    members: Vec<usize>,
    parents: Vec<usize>,
    /// The equations that have a side in this class, each with its other side.
    equations: Vec<(TermId, usize)>,
    /// Nodes that this class must differ from, each with its own member and the false equation.
    apart: Vec<(usize, usize, Option<TermId>)>,
    /// Its edge in the proof forest, with the true literal that makes it. Without one it is a congruence.
    edge: Option<(usize, Option<Literal>)>,
}

enum Change {
    /// The root that was merged away, the two nodes of the new edge, and the former lengths of the other root's lists.
    Merge(usize, [usize; 2], [usize; 4]),
    Signature(Signature),
    Apart([usize; 2]),
}

#[derive(Default)]
pub(super) struct Closure {
    nodes: Vec<Node>,
    places: FxHashMap<TermId, usize>,
    /// The sides of each equation that is no formula's.
    equations: FxHashMap<TermId, [usize; 2]>,
    signatures: FxHashMap<Signature, usize>,
    pending: Vec<([usize; 2], Option<Literal>)>,
    changes: Vec<Change>,
    /// The equations whose sides have become equal.
    pub(super) implied: Vec<TermId>,
}

impl Closure {
    pub(super) fn terms(&self) -> impl Iterator<Item = TermId> {
        self.nodes.iter().map(|node| node.term)
    }

    pub(super) fn class(&self, term: TermId) -> Option<usize> {
        Some(self.nodes[*self.places.get(&term)?].root)
    }

    /// Adds a term at level 0. If it `is_applied`, its operands have been added. `true` and `false` come first.
    pub(super) fn add(&mut self, terms: &Terms, term: TermId, is_applied: bool) {
        let (root, (parents, equations, apart, edge)) = (self.nodes.len(), Default::default());
        self.places.insert(term, root);
        self.nodes.push(Node { term, root, members: vec![root], parents, equations, apart, edge });
        if term == TermId::FALSE {
            (0..2).for_each(|side| self.nodes[side].apart.push((1 - side, side, None)));
        } else if is_applied {
            self.signature(terms, root).2.into_iter().for_each(|class| self.nodes[class].parents.push(root));
            self.look_up(terms, root);
        }
    }

    pub(super) fn add_equation(&mut self, equation: TermId, sides: [TermId; 2]) {
        let [left, right] = sides.map(|side| self.places[&side]);
        self.equations.insert(equation, [left, right]);
        let roots = [left, right].map(|side| self.nodes[side].root);
        self.nodes[roots[0]].equations.push((equation, right));
        self.nodes[roots[1]].equations.push((equation, left));
        self.implied.extend((roots[0] == roots[1]).then_some(equation));
    }

    /// The lemma by which `equation` was implied.
    pub(super) fn implication(&self, terms: &Terms, equation: TermId) -> Lemma {
        self.conflict(terms, self.equations[&equation], Some(equation))
    }

    /// The truth value that `atom` must have by now.
    pub(super) fn opinion(&self, atom: TermId) -> Option<bool> {
        let is_same = |sides: [usize; 2]| self.nodes[sides[0]].root == self.nodes[sides[1]].root;
        let own = self
            .places
            .get(&atom)
            .and_then(|&node| [true, false].into_iter().find(|&it| is_same([node, usize::from(!it)])));
        own.or(self.equations.get(&atom).and_then(|&sides| is_same(sides).then_some(true)))
    }

    pub(super) fn assume(&mut self, terms: &Terms, literal @ (atom, truth): Literal) -> Result<(), Lemma> {
        self.pending.extend(self.places.get(&atom).map(|&node| ([node, usize::from(!truth)], Some(literal))));
        match self.equations.get(&atom) {
            Some(&sides) if truth => self.pending.push((sides, Some(literal))),
            Some(&[left, right]) => {
                let roots = [left, right].map(|side| self.nodes[side].root);
                if roots[0] == roots[1] {
                    self.pending.clear();
                    return Err(self.conflict(terms, [left, right], Some(atom)));
                }
                self.nodes[roots[0]].apart.push((right, left, Some(atom)));
                self.nodes[roots[1]].apart.push((left, right, Some(atom)));
                self.changes.push(Change::Apart(roots));
            }
            None => {}
        }
        self.settle(terms)
    }

    pub(super) fn settle(&mut self, terms: &Terms) -> Result<(), Lemma> {
        while let Some((mut sides, why)) = self.pending.pop() {
            sides.sort_by_key(|&side| self.nodes[self.nodes[side].root].members.len());
            let [small, large] = sides.map(|side| self.nodes[side].root);
            if small == large {
                continue;
            }
            // The edges up from one side are turned round, so that it can hang from the other.
            let (mut node, mut edge) = (Some(sides[0]), Some((sides[1], why)));
            while let Some(here) = node {
                let old = std::mem::replace(&mut self.nodes[here].edge, edge);
                (node, edge) = (old.map(|old| old.0), old.map(|old| (here, old.1)));
            }
            let [from, to] = self.nodes.get_disjoint_mut([small, large]).expect("the roots differ");
            self.changes.push(Change::Merge(
                small,
                sides,
                [to.members.len(), to.parents.len(), to.apart.len(), to.equations.len()],
            ));
            to.equations.extend(&from.equations);
            to.members.extend(&from.members);
            to.parents.extend(&from.parents);
            to.apart.extend(&from.apart);
            let joined = self.nodes[small].equations.iter().filter(|it| self.nodes[it.1].root == large);
            self.implied.extend(joined.map(|it| it.0));
            self.set_root(small, large);
            if let Some(&(other, own, equation)) =
                self.nodes[small].apart.iter().find(|it| self.nodes[it.0].root == large)
            {
                self.pending.clear();
                return Err(self.conflict(terms, [own, other], equation));
            }
            (0..self.nodes[small].parents.len())
                .for_each(|place| self.look_up(terms, self.nodes[small].parents[place]));
        }
        Ok(())
    }

    /// Of the members that `class` had as a root.
    fn set_root(&mut self, class: usize, root: usize) {
        for place in 0..self.nodes[class].members.len() {
            let member = self.nodes[class].members[place];
            self.nodes[member].root = root;
        }
    }

    fn signature(&self, terms: &Terms, node: usize) -> Signature {
        let term = self.nodes[node].term;
        (terms.op(term), terms.sort(term), terms.args(term).iter().map(|it| self.nodes[self.places[it]].root).collect())
    }

    fn look_up(&mut self, terms: &Terms, node: usize) {
        let signature = self.signature(terms, node);
        match self.signatures.get(&signature) {
            Some(&other) => self.pending.push(([node, other], None)),
            None => {
                self.signatures.insert(signature.clone(), node);
                self.changes.push(Change::Signature(signature));
            }
        }
    }

    pub(super) fn history(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn backtrack(&mut self, history: usize) {
        self.implied.clear();
        for change in self.changes.split_off(history).into_iter().rev() {
            match change {
                Change::Signature(signature) => _ = self.signatures.remove(&signature),
                Change::Apart(roots) => roots.into_iter().for_each(|root| _ = self.nodes[root].apart.pop()),
                Change::Merge(small, [one, other], [members, parents, apart, equations]) => {
                    let large = self.nodes[small].root;
                    self.set_root(small, small);
                    self.nodes[large].members.truncate(members);
                    self.nodes[large].parents.truncate(parents);
                    self.nodes[large].apart.truncate(apart);
                    self.nodes[large].equations.truncate(equations);
                    let lower = if self.nodes[one].edge.is_some_and(|edge| edge.0 == other) { one } else { other };
                    self.nodes[lower].edge = None;
                }
            }
        }
    }

    /// The lemma that `sides` are equal, although `equation` is false.
    fn conflict(&self, terms: &Terms, sides: [usize; 2], equation: Option<TermId>) -> Lemma {
        let mut found = Explanation { clause: Vec::from_iter(equation.map(|it| (it, true))), ..Explanation::default() };
        self.explain(terms, sides, &mut found);
        found.clause.sort_unstable();
        found.clause.dedup();
        (found.clause, Reason::Congruence(found.pairs))
    }

    fn explain(&self, terms: &Terms, sides: [usize; 2], found: &mut Explanation) {
        let path =
            |side: usize| std::iter::successors(Some(side), |&node| Some(self.nodes[node].edge?.0)).collect::<Vec<_>>();
        let [mut left, mut right] = sides.map(path);
        while !left.is_empty() && left.last() == right.last() {
            left.pop();
            right.pop();
        }
        for node in left.into_iter().chain(right) {
            match self.nodes[node].edge.filter(|_| found.edges.insert(node)) {
                Some((_, Some((atom, truth)))) => found.clause.push((atom, !truth)),
                Some((other, None)) => {
                    let pair = [node, other].map(|it| self.nodes[it].term);
                    let operands =
                        terms.args(pair[0]).iter().zip(terms.args(pair[1])).filter(|(one, other)| one != other);
                    operands.for_each(|(one, other)| {
                        deep(|| self.explain(terms, [self.places[one], self.places[other]], found))
                    });
                    found.pairs.extend(pair);
                }
                None => {}
            }
        }
    }
}

#[derive(Default)]
struct Explanation {
    clause: Clause,
    pairs: Vec<TermId>,
    /// The nodes whose edges have been explained.
    edges: FxHashSet<usize>,
}
