//! The axioms of `sum` and `multiset`. Each is a fact about all lists, and has a short proof by induction.
//!
//! Both add up a weight for each element. For a sum it is the element itself. For the count of one member of a multiset it
//! is 1 where the element is that member, and 0 elsewhere.

use super::facts::{Facts, length, max, min, within};
use crate::logic::{Number, Op, Shape, SortKind, TermId};

/// The member that is counted, or none for a sum.
#[derive(Clone, Copy)]
pub(super) struct Fold(pub(super) Option<TermId>);

impl Fold {
    fn total(self, facts: &mut Facts, list: TermId) -> TermId {
        let Some(member) = self.0 else { return facts.make(Op::Sum, &[list]) };
        let bag = facts.make(Op::Multiset, &[list]);
        facts.make(Op::Read, &[bag, member])
    }

    /// The total of the elements before `end`, or of all.
    fn prefix(self, facts: &mut Facts, list: TermId, end: Option<TermId>) -> TermId {
        let zero = facts.terms.integer(0);
        let part = end.map_or(list, |end| facts.make(Op::Slice, &[list, zero, end]));
        self.total(facts, part)
    }

    fn weight(self, facts: &mut Facts, element: TermId) -> TermId {
        let Some(member) = self.0 else { return element };
        let (is_same, [zero, one]) =
            (facts.make(Op::Equal, &[member, element]), [0, 1].map(|it| facts.terms.integer(it)));
        facts.make(Op::Ite, &[is_same, one, zero])
    }

    /// The total of `list`, from those of the lists that it is made of.
    pub(super) fn define(self, facts: &mut Facts, list: TermId) {
        let (total, size, zero) = (self.total(facts, list), length(facts, list), facts.terms.integer(0));
        let nothing = facts.terms.numeral(Number::ZERO, facts.terms.sort(total));
        let is_empty = facts.make(Op::LessEq, &[size, zero]);
        facts.equate(&[is_empty], [total, nothing]);
        if let Some(member) = self.0 {
            let (is_bounded, is_counted) =
                (facts.make(Op::LessEq, &[total, size]), facts.make(Op::Less, &[zero, total]));
            let elements = facts.make(Op::Elements, &[list]);
            let occurs = facts.make(Op::Member, &[member, elements]);
            facts.add(&[], &[is_bounded]);
            facts.equate(&[], [is_counted, occurs]);
        }
        let (whole, end) = as_prefix(facts, list);
        if let Some(end) = end {
            let (all, limit) = (self.total(facts, whole), length(facts, whole));
            let is_all = facts.make(Op::LessEq, &[limit, end]);
            facts.equate(&[is_all], [total, all]);
        }
        match (facts.terms.op(whole), &facts.terms.arg_list(whole)[..], end) {
            (Op::Literal, elements, None) => {
                let weights: Vec<TermId> = elements.iter().map(|&element| self.weight(facts, element)).collect();
                let sum = weights.into_iter().fold(nothing, |sum, weight| facts.make(Op::Add, &[sum, weight]));
                facts.equate(&[], [total, sum]);
            }
            (Op::Ite, &[condition, then, otherwise], _) => {
                let [then, otherwise] = [then, otherwise].map(|branch| self.prefix(facts, branch, end));
                let choice = facts.make(Op::Ite, &[condition, then, otherwise]);
                facts.equate(&[], [total, choice]);
            }
            (Op::Concat, &[first, second], _) => {
                let seam = length(facts, first);
                let rest = end.map(|end| facts.make(Op::Subtract, &[end, seam]));
                let parts = [self.prefix(facts, first, end), self.prefix(facts, second, rest)];
                let sum = facts.make(Op::Add, &parts);
                facts.equate(&[], [total, sum]);
            }
            (Op::Slice, &[inner, from, to], _) => {
                let start = max(facts, [zero, from]);
                let stop = end.map_or(to, |end| {
                    let shifted = facts.make(Op::Add, &[start, end]);
                    min(facts, [to, shifted])
                });
                let totals = [stop, start].map(|end| self.prefix(facts, inner, Some(end)));
                let (ascends, difference) = (facts.make(Op::LessEq, &[start, stop]), facts.make(Op::Subtract, &totals));
                facts.equate(&[ascends], [total, difference]);
            }
            (Op::Write, &[below, at, value], _) => self.written(facts, list, [below, at, value], end),
            _ => {}
        }
    }

    /// `list` is the elements before `end` of `below[at := value]`. Nothing is said of a write that leaves a gap.
    fn written(self, facts: &mut Facts, list: TermId, [below, at, value]: [TermId; 3], end: Option<TermId>) {
        let (total, before) = (self.total(facts, list), self.prefix(facts, below, end));
        let (is_inside, is_old) = (within(facts, at, list), within(facts, at, below));
        let (old, added) = (facts.make(Op::Read, &[below, at]), self.weight(facts, value));
        let (removed, larger) = (self.weight(facts, old), facts.make(Op::Add, &[before, added]));
        let exchanged = facts.make(Op::Subtract, &[larger, removed]);
        facts.equate(&[is_inside, is_old], [total, exchanged]);
        let mut is_untouched = vec![facts.make(Op::Not, &[is_inside])];
        if let SortKind::Bounded(Shape::Vector, _) = facts.terms.kind(facts.terms.sort(below)) {
            let size = length(facts, below);
            let appends = facts.make(Op::Equal, &[at, size]);
            facts.equate(&[is_inside, appends], [total, larger]);
            is_untouched.push(facts.make(Op::LessEq, &[at, size]));
        }
        facts.equate(&is_untouched, [total, before]);
    }

    /// The total of `list` is that of all but its last element, and the weight of that one.
    pub(super) fn unfold(self, facts: &mut Facts, list: TermId) {
        let (total, size, (whole, _)) = (self.total(facts, list), length(facts, list), as_prefix(facts, list));
        let one = facts.terms.integer(1);
        let (has_last, last) = (facts.make(Op::LessEq, &[one, size]), facts.make(Op::Subtract, &[size, one]));
        let element = facts.make(Op::Read, &[whole, last]);
        let parts = [self.prefix(facts, whole, Some(last)), self.weight(facts, element)];
        let sum = facts.make(Op::Add, &parts);
        facts.equate(&[has_last], [total, sum]);
    }
}

/// The list that `list` is a prefix of, and where that prefix ends. Any list is all of itself.
fn as_prefix(facts: &mut Facts, list: TermId) -> (TermId, Option<TermId>) {
    let zero = facts.terms.integer(0);
    match (facts.terms.op(list), facts.terms.args(list)) {
        (Op::Slice, &[whole, from, to]) if from == zero => (whole, Some(to)),
        _ => (list, None),
    }
}

/// If `comparison` says that the multiset of one list equals that of another or is a part of it, so do their lengths.
pub(super) fn compare_sizes(facts: &mut Facts, comparison: TermId) {
    let bags: [TermId; 2] = facts.terms.operands(comparison);
    if bags.iter().all(|&bag| facts.terms.op(bag) == Op::Multiset) {
        let sizes = bags.map(|bag| length(facts, facts.terms.args(bag)[0]));
        let sizes = facts.make(if facts.terms.op(comparison) == Op::Equal { Op::Equal } else { Op::LessEq }, &sizes);
        facts.add(&[comparison], &[sizes]);
    }
}
