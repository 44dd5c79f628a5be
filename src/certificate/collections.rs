//! The axioms of arrays, sets, bags, lists and maps: what each has at an index, how long it is, and when two are equal.

use super::facts::{Facts, length, max, min, within};
use super::folds::{Fold, compare_sizes};
use crate::logic::{Op, Shape, Sort, SortKind, TermId, Terms};

pub(super) fn is_list(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.kind(sort), SortKind::Bounded(Shape::List | Shape::Vector, _))
}

/// Whether a value of the sort `whole` can be read at one of the sort `index`.
pub(super) fn has_elements(terms: &Terms, whole: Sort, index: Sort) -> bool {
    !matches!(terms.kind(whole), SortKind::Set(_)) && terms.cell_sorts(whole).is_some_and(|sorts| sorts.0 == index)
}

/// The clauses that say what `term` is, if it is about a collection.
pub(super) fn define(facts: &mut Facts, term: TermId) -> Option<()> {
    let operands = facts.terms.arg_list(term);
    let whole = *if facts.terms.op(term) == Op::Member { operands.last() } else { operands.first() }?;
    let (sort, zero) = (facts.terms.sort(whole), facts.terms.integer(0));
    let meaning = match (facts.terms.op(term), facts.terms.kind(sort)) {
        (Op::Equal, _) => return extensionality(facts, term),
        (Op::Sum, _) => {
            Fold(None).define(facts, whole);
            return Some(());
        }
        (Op::Subset, _) => {
            compare_sizes(facts, term);
            let common = facts.make(Op::Intersection, &operands);
            facts.make(Op::Equal, &[common, whole])
        }
        (Op::Member, SortKind::Bag(_)) => {
            let count = facts.make(Op::Read, &[whole, operands[0]]);
            facts.make(Op::Less, &[zero, count])
        }
        (Op::Member, _) if is_list(facts.terms, sort) => within(facts, operands[0], whole),
        (Op::Member, SortKind::Bounded(Shape::Domain(place), _)) => {
            let (mut variables, index, admits) = facts.terms.domain_terms(place);
            variables.push(index);
            let values = [fields(facts, whole), vec![operands[0]]].concat();
            facts.terms.substitute(admits, &variables, &values)
        }
        (field @ Op::Field(_), SortKind::Bounded(Shape::Domain(_), _)) if facts.terms.op(whole) == Op::Write => {
            facts.make(field, &[facts.terms.args(whole)[0]])
        }
        (Op::Read, SortKind::Bag(_)) => max(facts, [zero, term]),
        (Op::Field(0), _) if is_list(facts.terms, sort) => {
            length_of(facts, whole).unwrap_or_else(|| max(facts, [zero, term]))
        }
        (Op::Read, SortKind::Bounded(shape, _)) => {
            // Out of bounds, all vectors of one sort read alike, and so do all other values that have the same fields.
            let fields = if shape == Shape::Vector { Vec::new() } else { fields(facts, whole) };
            let outside = facts.make(Op::Apply(facts.terms.outside(sort)), &[fields, vec![operands[1]]].concat());
            let is_admissible = facts.make(Op::Member, &[operands[1], whole]);
            facts.make(Op::Ite, &[is_admissible, term, outside])
        }
        (Op::Default, SortKind::Array(index, _)) => match facts.terms.op(whole) {
            Op::Const => facts.terms.args(whole)[0],
            Op::Write if facts.terms.is_certainly_infinite(index) => {
                facts.make(Op::Default, &[facts.terms.args(whole)[0]])
            }
            _ => return None,
        },
        _ => return None,
    };
    facts.equate(&[], [term, meaning]);
    Some(())
}

/// Two collections are equal unless they differ in their fields, or at their witness.
fn extensionality(facts: &mut Facts, equation: TermId) -> Option<()> {
    let sides: [TermId; 2] = facts.terms.operands(equation);
    let sort = facts.terms.sort(sides[0]);
    facts.terms.cell_sorts(sort)?;
    compare_sizes(facts, equation);
    let (witness, kind) = (facts.make(Op::Witness, &sides), facts.terms.kind(sort));
    let mut agreements = Vec::new();
    if let SortKind::Set(_) | SortKind::Bounded(Shape::Map(_), _) = kind {
        let members = sides.map(|side| facts.make(Op::Member, &[witness, side]));
        agreements.push(facts.make(Op::Equal, &members));
    }
    if let SortKind::Bounded(..) = kind {
        let ([left, right], is_admissible) =
            (sides.map(|it| fields(facts, it)), facts.make(Op::Member, &[witness, sides[0]]));
        agreements.extend(left.into_iter().zip(right).map(|(left, right)| facts.make(Op::Equal, &[left, right])));
        facts.add(&agreements, &[equation, is_admissible]);
    }
    if !matches!(kind, SortKind::Set(_)) {
        let elements = sides.map(|side| facts.make(Op::Read, &[side, witness]));
        agreements.push(facts.make(Op::Equal, &elements));
    }
    facts.add(&agreements, &[equation]);
    Some(())
}

/// The length of a list, or the fields of a value of a domain.
fn fields(facts: &mut Facts, whole: TermId) -> Vec<TermId> {
    let SortKind::Bounded(shape, _) = facts.terms.kind(facts.terms.sort(whole)) else { return Vec::new() };
    (0..facts.terms.field_sorts(shape).len() as u32).map(|place| facts.make(Op::Field(place), &[whole])).collect()
}

/// What `whole` has at `index`.
pub(super) fn element(facts: &mut Facts, whole: TermId, index: TermId) -> Option<()> {
    let (sort, operands) = (facts.terms.sort(whole), facts.terms.arg_list(whole));
    facts.terms.cell_sorts(sort).filter(|sorts| sorts.0 == facts.terms.sort(index))?;
    let (op, kind) = (facts.terms.op(whole), facts.terms.kind(sort));
    if let SortKind::Set(_) = kind {
        let (is_member, meaning) = (facts.make(Op::Member, &[index, whole]), membership(facts, whole, index)?);
        facts.equate(&[], [is_member, meaning]);
        return Some(());
    }
    let (cell, zero) = (facts.make(Op::Read, &[whole, index]), facts.terms.integer(0));
    let meaning = match (op, kind, &operands[..]) {
        (Op::Multiset, _, &[list]) => {
            Fold(Some(index)).define(facts, list);
            return Some(());
        }
        (Op::Write, _, &[below, at, value]) => {
            let (is_same, old) = (facts.make(Op::Equal, &[at, index]), facts.make(Op::Read, &[below, index]));
            let takes_effect = match kind {
                SortKind::Bounded(Shape::List, _) => Some(within(facts, at, below)),
                SortKind::Bounded(Shape::Vector, _) => Some(facts.make(Op::LessEq, &[zero, at])),
                SortKind::Bounded(Shape::Domain(_), _) => Some(facts.make(Op::Member, &[at, below])),
                _ => None,
            };
            let (conditions, is_kept) =
                (Vec::from_iter([is_same].into_iter().chain(takes_effect)), facts.make(Op::Equal, &[cell, old]));
            facts.equate(&conditions, [cell, value]);
            conditions.into_iter().for_each(|condition| facts.add(&[], &[condition, is_kept]));
            if let SortKind::Bounded(Shape::Map(_), _) = kind {
                let [is_key, was_key] = [whole, below].map(|map| facts.make(Op::Member, &[index, map]));
                let either = facts.make(Op::Or, &[is_same, was_key]);
                facts.equate(&[], [is_key, either]);
            }
            return Some(());
        }
        (Op::Const, SortKind::Array(..), &[value]) => value,
        (Op::Lambda, SortKind::Array(..), &[variable, body]) => facts.terms.substitute(body, &[variable], &[index]),
        (_, SortKind::Bag(_), _) => count(facts, whole, index)?,
        (Op::Literal, SortKind::Bounded(Shape::Map(_), _), []) => {
            let is_key = facts.make(Op::Member, &[index, whole]);
            facts.add(&[is_key], &[]);
            return Some(());
        }
        _ if is_list(facts.terms, sort) => return list_element(facts, whole, index),
        _ => return None,
    };
    facts.equate(&[], [cell, meaning]);
    Some(())
}

fn membership(facts: &mut Facts, set: TermId, member: TermId) -> Option<TermId> {
    let (op, operands) = (facts.terms.op(set), facts.terms.arg_list(set));
    let mut each =
        |op: Op| -> Vec<TermId> { operands.iter().map(|&operand| facts.make(op, &[member, operand])).collect() };
    let (connective, mut parts) = match op {
        Op::Literal => (Op::Or, each(Op::Equal)),
        Op::Union | Op::Keys => (Op::Or, each(Op::Member)),
        Op::Intersection | Op::Difference | Op::Complement => (Op::And, each(Op::Member)),
        Op::Members => return Some(facts.make(Op::Read, &[operands[0], member])),
        Op::Elements => {
            let place = facts.terms.lowered_variable("i", Sort::INT);
            let element = facts.make(Op::Read, &[operands[0], place]);
            let parts = [within(facts, place, operands[0]), facts.make(Op::Equal, &[element, member])];
            let body = facts.make(Op::And, &parts);
            return Some(facts.make(Op::Exists, &[place, body]));
        }
        _ => return None,
    };
    if let (Op::Difference | Op::Complement, Some(last)) = (op, parts.last_mut()) {
        *last = facts.make(Op::Not, &[*last]);
    }
    Some(facts.make(connective, &parts))
}

/// How often `bag` has `member`.
fn count(facts: &mut Facts, bag: TermId, member: TermId) -> Option<TermId> {
    let (op, operands, [zero, one]) =
        (facts.terms.op(bag), facts.terms.arg_list(bag), [0, 1].map(|it| facts.terms.integer(it)));
    if op == Op::Literal {
        return Some(operands.into_iter().fold(zero, |count, element| {
            let is_same = facts.make(Op::Equal, &[member, element]);
            let more = facts.make(Op::Ite, &[is_same, one, zero]);
            facts.make(Op::Add, &[count, more])
        }));
    }
    let (Op::Union | Op::Intersection | Op::Difference, &[left, right]) = (op, &operands[..]) else { return None };
    let counts = [left, right].map(|operand| facts.make(Op::Read, &[operand, member]));
    let excess = facts.make(Op::Subtract, &counts);
    Some(match op {
        Op::Union => facts.make(Op::Add, &counts),
        Op::Intersection => min(facts, counts),
        _ => max(facts, [zero, excess]),
    })
}

/// What a literal, a slice or a join has at an index within its bounds.
fn list_element(facts: &mut Facts, list: TermId, index: TermId) -> Option<()> {
    let (cell, zero) = (facts.make(Op::Read, &[list, index]), facts.terms.integer(0));
    let meaning = match (facts.terms.op(list), &facts.terms.arg_list(list)[..]) {
        (Op::Literal, elements) => {
            for (place, &element) in (0..).zip(elements) {
                let place = facts.terms.integer(place);
                let is_here = facts.make(Op::Equal, &[index, place]);
                facts.equate(&[is_here], [cell, element]);
            }
            return Some(());
        }
        (Op::Slice, &[whole, from, _]) => {
            let start = max(facts, [zero, from]);
            let at = facts.make(Op::Add, &[start, index]);
            facts.make(Op::Read, &[whole, at])
        }
        (Op::Concat, &[first, second]) => {
            let seam = length(facts, first);
            let (is_first, at) = (facts.make(Op::Less, &[index, seam]), facts.make(Op::Subtract, &[index, seam]));
            let cells = [facts.make(Op::Read, &[first, index]), facts.make(Op::Read, &[second, at])];
            facts.make(Op::Ite, &[is_first, cells[0], cells[1]])
        }
        _ => return None,
    };
    let is_admissible = within(facts, index, list);
    facts.equate(&[is_admissible], [cell, meaning]);
    Some(())
}

/// The length of a list that an operator makes.
fn length_of(facts: &mut Facts, list: TermId) -> Option<TermId> {
    let (operands, [zero, one]) = (facts.terms.arg_list(list), [0, 1].map(|it| facts.terms.integer(it)));
    Some(match (facts.terms.op(list), facts.terms.kind(facts.terms.sort(list)), &operands[..]) {
        (Op::Literal, ..) => facts.terms.integer(operands.len() as i64),
        (Op::Write, SortKind::Bounded(Shape::List, _), &[below, ..]) => length(facts, below),
        (Op::Write, _, &[below, at, _]) => {
            let lengths = [length(facts, below), facts.make(Op::Add, &[at, one])];
            max(facts, lengths)
        }
        (Op::Concat, _, &[first, second]) => {
            let lengths = [first, second].map(|part| length(facts, part));
            facts.make(Op::Add, &lengths)
        }
        (Op::Slice, _, &[whole, from, to]) => {
            let (start, limit) = (max(facts, [zero, from]), length(facts, whole));
            let end = min(facts, [to, limit]);
            let distance = facts.make(Op::Subtract, &[end, start]);
            max(facts, [zero, distance])
        }
        _ => return None,
    })
}
