//! Facts that relate the folds in some formulas to each other and to their lists.
//!
//! Each would take an induction to prove from the definitions, and each holds for all lists.

use super::Fold;
use crate::logic::{Features, Op, SortKind, TermId, Terms};
use crate::lower::sequences::{at_most, length, plus};

/// The most folded lists that are compared in pairs.
const MAX_COMPARED: usize = 8;

/// The most elements of one list that are looked for in a permutation of it.
const MAX_SHARED: usize = 4;

pub(super) fn relations(terms: &mut Terms, formulas: &[TermId]) -> Vec<TermId> {
    let mut subterms = terms.subterms(formulas, |term| terms.has(term, Features::COLLECTION));
    let mut folds: Vec<Fold> = Vec::new();
    for fold in subterms.iter().filter_map(|&term| Fold::of(terms, term)) {
        folds.extend((!folds.contains(&fold)).then_some(fold));
    }
    subterms.retain(|&term| terms.is_ground(term));
    let mut facts = Vec::new();
    for &fold in &folds {
        facts.extend(congruences(terms, fold, &subterms));
        if fold.op == Op::Multiset {
            facts.extend(subterms.iter().filter_map(|&term| occurrence(terms, fold, term)));
        }
    }
    for &term in &subterms {
        facts.extend(sizes(terms, term));
        facts.extend(same_members(terms, term, &subterms));
        facts.extend(shared_elements(terms, term, &subterms));
    }
    facts
}

/// Equal lists have equal folds. The solver knows that only of lists whose folds were not taken apart.
fn congruences(terms: &mut Terms, fold: Fold, subterms: &[TermId]) -> Vec<TermId> {
    let has_parts = |list| matches!(terms.op(list), Op::Slice | Op::Concat | Op::Write | Op::Literal | Op::Ite);
    let is_equation = |&&term: &&TermId| terms.op(term) == Op::Equal && terms.sort(terms.args(term)[0]) == fold.list;
    let mut pairs: Vec<[TermId; 2]> = subterms.iter().filter(is_equation).map(|&term| terms.operands(term)).collect();
    pairs.retain(|pair| pair.iter().any(|&list| has_parts(list)));

    let folded = subterms.iter().rev().filter(|&&term| Fold::of(terms, term) == Some(fold)).take(MAX_COMPARED);
    let lists: Vec<TermId> = folded.map(|&term| terms.args(term)[0]).collect();
    let all = lists.iter().enumerate().flat_map(|(place, &one)| lists[..place].iter().map(move |&other| [other, one]));
    pairs.extend(all.filter(|pair| pair.iter().any(|&list| terms.has(list, Features::SEQUENCE))));
    let congruence = |[left, right]: [TermId; 2]| {
        let totals = [left, right].map(|list| terms.make(fold.op, &[list]));
        let (same_lists, same_totals) = (terms.equal(left, right), terms.equal(totals[0], totals[1]));
        terms.implies(same_lists, same_totals)
    };
    pairs.into_iter().map(congruence).collect()
}

/// If `term` asks whether or how often a list has some element: its multiset and its elements agree on that one.
fn occurrence(terms: &mut Terms, fold: Fold, term: TermId) -> Option<TermId> {
    let ((Op::Read, &[whole, member]) | (Op::Member, &[member, whole])) = (terms.op(term), terms.args(term)) else {
        return None;
    };
    let (Op::Multiset | Op::Elements, &[list]) = (terms.op(whole), terms.args(whole)) else { return None };
    (terms.sort(list) == fold.list).then_some(())?;
    let [bag, set] = [Op::Multiset, Op::Elements].map(|op| terms.make(op, &[list]));
    let [is_counted, occurs] = [bag, set].map(|whole| terms.make(Op::Member, &[member, whole]));
    let (count, length) = (terms.read(bag, member), length(terms, list));
    let facts = [terms.implies(is_counted, occurs), terms.implies(occurs, is_counted), at_most(terms, count, length)];
    let fact = terms.and(&facts);
    Some(terms.inherit_origin(fact, term))
}

/// If `term` compares the multisets of two lists: what is read in the smaller is an element of the larger.
fn shared_elements(terms: &mut Terms, term: TermId, subterms: &[TermId]) -> Vec<TermId> {
    let (op @ (Op::Equal | Op::Subset), &[left, right]) = (terms.op(term), terms.args(term)) else { return Vec::new() };
    let ways = [[left, right], [right, left]].into_iter().take(if op == Op::Equal { 2 } else { 1 });
    let mut facts = Vec::new();
    for [part, whole] in
        ways.filter(|sides| sides.iter().all(|&side| terms.op(side) == Op::Multiset)).collect::<Vec<_>>()
    {
        let (list, other) = (terms.args(part)[0], terms.args(whole)[0]);
        let under = if terms.op(list) == Op::Slice { terms.args(list)[0] } else { list };
        let is_element = |&read: &TermId| terms.op(read) == Op::Read && [list, under].contains(&terms.args(read)[0]);
        for element in subterms.iter().copied().rev().filter(is_element).take(MAX_SHARED).collect::<Vec<_>>() {
            let set = terms.make(Op::Elements, &[other]);
            let [is_counted, occurs] = [whole, set].map(|whole| terms.make(Op::Member, &[element, whole]));
            facts.push(terms.implies(is_counted, occurs));
        }
    }
    facts
}

/// If `term` compares the multisets of two lists, and the formulas speak of the elements of both: it compares those too.
fn same_members(terms: &mut Terms, term: TermId, subterms: &[TermId]) -> Option<TermId> {
    let (op @ (Op::Equal | Op::Subset), &[left, right]) = (terms.op(term), terms.args(term)) else { return None };
    let elements = |bag: TermId| {
        let is_theirs = |&set: &TermId| terms.op(set) == Op::Elements && terms.args(set) == terms.args(bag);
        (terms.op(bag) == Op::Multiset).then(|| subterms.iter().copied().find(is_theirs))?
    };
    let sets = [elements(left)?, elements(right)?];
    let comparison = terms.make(op, &sets);
    let comparison = terms.inherit_origin(comparison, term);
    Some(terms.implies(term, comparison))
}

/// If `term` compares two bags whose sizes are known: it compares those too.
fn sizes(terms: &mut Terms, term: TermId) -> Option<TermId> {
    let (op @ (Op::Equal | Op::Subset), &[left, right]) = (terms.op(term), terms.args(term)) else { return None };
    let (left, right) = terms.has(term, Features::FOLD).then(|| size(terms, left, 0).zip(size(terms, right, 0)))??;
    let comparison = if op == Op::Equal { terms.equal(left, right) } else { at_most(terms, left, right) };
    Some(terms.implies(term, comparison))
}

fn size(terms: &mut Terms, bag: TermId, depth: usize) -> Option<TermId> {
    /// A sum of bags can share its parts, and double with each level.
    const MAX_DEPTH: usize = 8;
    match (terms.op(bag), &terms.arg_list(bag)[..]) {
        _ if !matches!(terms.kind(terms.sort(bag)), SortKind::Bag(_)) || depth > MAX_DEPTH => None,
        (Op::Multiset, &[list]) => Some(length(terms, list)),
        (Op::Literal, members) => Some(terms.integer(members.len() as i64)),
        (Op::Union, &[left, right]) => {
            let (left, right) = (size(terms, left, depth + 1)?, size(terms, right, depth + 1)?);
            Some(plus(terms, left, right))
        }
        _ => None,
    }
}
