//! Going beyond the hints, for the proofs that rest on a rewrite or a lowering that leaves none.

use std::collections::BTreeMap;

use super::Prover;
use crate::certificate::axioms::Axiom;
use crate::limits::Stopped;
use crate::logic::{Op, Sort, TermId};

/// How often the search guesses, and the most instances of one quantifier each time.
const MAX_GUESSES: usize = 6;
const MAX_INSTANCES: usize = 1_500;

/// After the last guess, calls are still unfolded until this many have been.
const MAX_UNFOLDINGS: usize = 400;

/// The most terms of one kind that are compared in pairs.
const MAX_COMPARED: usize = 10;

/// For each sort, terms at which something is read.
type Indices = BTreeMap<Sort, Vec<TermId>>;

impl Prover<'_> {
    /// Returns whether it is worth searching again. The dearer kinds of guess wait for the second round.
    pub(super) fn guess(&mut self, nodes: &[TermId]) -> Result<bool, Stopped> {
        self.known.guesses += 1;
        let (round, mut indices) = (self.known.guesses, self.indices(nodes));
        let universals = self.known.universals.iter().filter(|it| self.search.truth(it.0) == Some(it.1));
        let universals: Vec<TermId> = universals.map(|universal| universal.0).collect();
        let calls = self.with_operator(nodes, |op| matches!(op, Op::Call(_)));
        let unfolded = calls.into_iter().filter(|&call| self.want(Axiom::Unfold, &[call])).count();
        self.known.unfoldings += unfolded;
        if round > MAX_GUESSES {
            return Ok(unfolded > 0 && self.known.unfoldings < MAX_UNFOLDINGS);
        }
        for term in self.with_operator(nodes, |op| matches!(op, Op::Read | Op::Sum)) {
            self.want(Axiom::Define, &[term]);
            self.want(Axiom::Unfold, &[term]);
        }
        self.compare_arguments(nodes);
        if round == 2 {
            universals.iter().for_each(|&quantifier| self.chain(quantifier, nodes));
            for known in indices.values_mut() {
                let fresh = self.apply(Axiom::Fresh, known.clone()).map(|clauses| self.terms.args(clauses[0][0].0)[0]);
                known.extend(fresh);
            }
        }
        for whole in self.with_operator(nodes, |op| matches!(op, Op::Const | Op::Lambda | Op::Complement | Op::Literal))
        {
            let known = self.terms.cell_sorts(self.terms.sort(whole)).and_then(|sorts| indices.get(&sorts.0));
            known.into_iter().flatten().for_each(|&index| _ = self.want(Axiom::Element, &[whole, index]));
        }
        for quantifier in universals {
            self.terms.check_size().and_then(|()| self.deadline.check())?;
            self.instantiate_at(quantifier, &indices);
        }
        Ok(true)
    }

    fn with_operator(&self, nodes: &[TermId], is_wanted: impl Fn(Op) -> bool) -> Vec<TermId> {
        nodes.iter().copied().filter(|&node| is_wanted(self.terms.op(node))).collect()
    }

    /// One term of each class that is an index or an argument. An index sort that has none gets some terms all the same.
    fn indices(&mut self, nodes: &[TermId]) -> Indices {
        let mut classes = BTreeMap::<Sort, BTreeMap<usize, TermId>>::new();
        for &node in nodes {
            let used = match (self.terms.op(node), self.terms.args(node)) {
                (Op::Apply(_) | Op::Call(_) | Op::Literal | Op::Const, operands) => operands,
                (Op::Read | Op::Write, operands) => &operands[1..2],
                (Op::Member, operands) => &operands[..1],
                _ => &[],
            };
            for &index in used {
                classes.entry(self.terms.sort(index)).or_default().entry(self.class(index)).or_insert(index);
            }
        }
        let mut indices: Indices = classes.into_iter().map(|(sort, it)| (sort, it.into_values().collect())).collect();
        indices.insert(Sort::BOOL, vec![TermId::FALSE, TermId::TRUE]);
        indices.entry(Sort::INT).or_insert_with(|| vec![self.terms.integer(0)]);
        nodes.iter().for_each(|&node| _ = indices.entry(self.terms.sort(node)).or_insert_with(|| vec![node]));
        indices
    }

    /// Has the search decide whether the collections that one function is applied to are equal.
    fn compare_arguments(&mut self, nodes: &[TermId]) {
        let is_collection = |&it: &TermId| self.terms.cell_sorts(self.terms.sort(it)).is_some();
        let mut applications =
            self.with_operator(nodes, |op| matches!(op, Op::Apply(_) | Op::Call(_) | Op::Sum | Op::Multiset));
        applications.retain(|&it| self.terms.args(it).iter().any(is_collection));
        let alike = pairs(&applications).filter(|pair| self.terms.op(pair[0]) == self.terms.op(pair[1]));
        let operands = alike.flat_map(|[one, other]| self.terms.args(one).iter().zip(self.terms.args(other)));
        let operands =
            operands.filter(|(one, other)| is_collection(one) && self.terms.sort(**one) == self.terms.sort(**other));
        for sides in operands.map(|(&one, &other)| [one, other]).filter(|it| it[0] != it[1]).collect::<Vec<_>>() {
            let equation = self.terms.make(Op::Equal, &sides);
            self.need((equation, false));
        }
    }

    /// For each relation that `quantifier` states between two elements of one array, goes from neighbours to all pairs.
    fn chain(&mut self, quantifier: TermId, nodes: &[TermId]) {
        for atom in self.terms.subterms(&[quantifier], |part| part == quantifier || !self.terms.is_ground(part)) {
            let &[left, right] = self.terms.args(atom) else { continue };
            let (Some([whole, first]), Some([other, second])) = (self.access(left), self.access(right)) else {
                continue;
            };
            let is_shifted = [first, second].iter().any(|&index| !self.terms.args(index).is_empty());
            let is_relation =
                matches!(self.terms.op(atom), Op::Equal | Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq);
            let class = self.search.closure.class(whole).filter(|_| whole == other && is_shifted && is_relation);
            let accesses = nodes.iter().filter(|&&it| self.terms.op(it) == Op::Read).filter_map(|&it| self.access(it));
            let indices: Vec<TermId> = accesses.filter(|it| Some(self.class(it[0])) == class).map(|it| it[1]).collect();
            for ends in pairs(&indices).flat_map(|[one, other]| [[one, other], [other, one]]) {
                let cells = ends.map(|index| self.terms.make(Op::Read, &[whole, index]));
                let relation = self.terms.rebuild(atom, &cells);
                self.want(Axiom::Neighbours, &[relation]);
            }
        }
    }

    fn instantiate_at(&mut self, quantifier: TermId, indices: &Indices) {
        let mut tuples = vec![Vec::new()];
        for variable in self.terms.binder(quantifier).0.to_vec() {
            let mut values = indices.get(&self.terms.sort(variable)).cloned().unwrap_or_default();
            values.extend(self.bounds(quantifier, variable));
            let longer = tuples.iter().flat_map(|tuple| values.iter().map(move |&it| [&tuple[..], &[it]].concat()));
            tuples = longer.take(MAX_INSTANCES).collect();
        }
        tuples.iter().for_each(|tuple| _ = self.instantiate(quantifier, tuple));
    }

    /// The ground terms that the body of `quantifier` compares `variable` with, and the integers beside them that a
    /// strict comparison admits.
    fn bounds(&mut self, quantifier: TermId, variable: TermId) -> Vec<TermId> {
        let mut found = Vec::new();
        for atom in self.terms.subterms(&[quantifier], |part| part == quantifier || !self.terms.is_ground(part)) {
            let (op, &[left, right]) = (self.terms.op(atom), self.terms.args(atom)) else { continue };
            for (bound, own, step) in [(left, right, 1), (right, left, -1)] {
                let offset = match op {
                    _ if own != variable || !self.terms.is_ground(bound) => continue,
                    Op::Less if self.terms.sort(bound) == Sort::INT => step,
                    Op::Greater if self.terms.sort(bound) == Sort::INT => -step,
                    Op::LessEq | Op::GreaterEq | Op::Equal | Op::Distinct => 0,
                    _ => continue,
                };
                let offset = (offset != 0).then(|| self.terms.integer(offset));
                found.push(offset.map_or(bound, |offset| self.terms.make(Op::Add, &[bound, offset])));
            }
        }
        found
    }
}

/// The pairs among the first few of `terms`.
fn pairs(terms: &[TermId]) -> impl Iterator<Item = [TermId; 2]> {
    (0..terms.len().min(MAX_COMPARED))
        .flat_map(move |later| (0..later).map(move |earlier| [terms[earlier], terms[later]]))
}
