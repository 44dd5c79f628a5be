//! What a transition writes into the cells of arrays.

use super::arithmetic::{Literal, at_most_zero, collected, instance, mentions};
use super::{Relation, Transition};
use crate::logic::{Linear, Number, Op, Sort, TermId, Terms};
use crate::model::conjuncts;

/// The most writes that are taken from one new value.
const MAX_WRITES: usize = 16;

/// Under `conditions`, `array[index]` gets `value`. The reads in them are of the arrays as they were before.
#[derive(Clone)]
pub(super) struct Write {
    pub(super) conditions: Vec<Literal>,
    pub(super) array: TermId,
    pub(super) index: TermId,
    pub(super) value: TermId,
}

pub(super) fn of(terms: &mut Terms, relations: &[Relation], transition: &Transition) -> Vec<Write> {
    let mut writes = Vec::new();
    for (array, value) in transition.updates(relations) {
        if terms.cell_sorts(terms.sort(array)).is_some_and(|sorts| sorts.0 == Sort::INT) {
            let value = resolved(terms, value);
            writes.extend(into(terms, array, value));
        }
    }
    writes
}

/// The writes by which `array` comes to be `new`, the latest first. An appended element is written at the length.
fn into(terms: &mut Terms, array: TermId, new: TermId) -> Vec<Write> {
    let (mut pending, mut writes, mut seen) = (vec![(new, Vec::new())], Vec::new(), Vec::new());
    while let Some((term, conditions)) = pending.pop().filter(|_| seen.len() < 4 * MAX_WRITES) {
        if seen.contains(&term) {
            continue;
        }
        seen.push(term);
        let (below, index, value) = match (terms.op(term), &terms.arg_list(term)[..]) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let branch = |value, truth| (value, [&conditions[..], &[(condition, truth)]].concat());
                pending.extend([branch(otherwise, false), branch(then, true)]);
                continue;
            }
            (Op::Write, &[below, index, value]) => (below, index, value),
            (Op::Concat, &[below, tail]) if terms.op(tail) == Op::Literal && terms.args(tail).len() == 1 => {
                (below, terms.make(Op::Field(0), &[below]), terms.args(tail)[0])
            }
            _ => continue,
        };
        pending.push((below, conditions.clone()));
        writes.push(Write { conditions, array, index, value });
    }
    writes.truncate(MAX_WRITES);
    writes
}

/// `term` with its sums collected, and with its reads taken through the writes and choices whose indices tell.
pub(super) fn resolved(terms: &mut Terms, term: TermId) -> TermId {
    let term = collected(terms, term);
    terms.map_up(
        term,
        |_, _| true,
        |terms, part| match terms.op(part) {
            Op::Read => read(terms, terms.operands(part), MAX_WRITES / 2),
            Op::Quotient => exact_quotient(terms, part).unwrap_or(part),
            _ => part,
        },
    )
}

/// `x` for `4 * x / 4`.
fn exact_quotient(terms: &mut Terms, quotient: TermId) -> Option<TermId> {
    let [dividend, divisor] = terms.operands(quotient);
    let sum = Linear::of(terms, dividend).scaled(&(&Number::ONE / terms.constant(divisor).filter(|it| !it.is_zero())?));
    sum.is_integral(terms).then(|| sum.to_readable(terms))
}

fn read(terms: &mut Terms, [array, index]: [TermId; 2], depth: usize) -> TermId {
    match (terms.op(array), &terms.arg_list(array)[..]) {
        (Op::Write, &[below, at, value]) if depth > 0 && terms.sort(at) == Sort::INT => {
            match Linear::difference(terms, at, index) {
                distance if distance.is_zero() => value,
                distance if distance.parts.is_empty() => read(terms, [below, index], depth - 1),
                _ => terms.read(array, index),
            }
        }
        (Op::Ite, &[condition, then, otherwise]) if depth > 0 => {
            let [then, otherwise] = [then, otherwise].map(|branch| read(terms, [branch, index], depth - 1));
            terms.ite(condition, then, otherwise)
        }
        _ => terms.read(array, index),
    }
}

/// `value` with each of its inputs at a bound that the guards set it.
pub(super) fn at_extremes(
    terms: &mut Terms,
    value: TermId,
    guards: &[TermId],
    is_input: impl Fn(TermId) -> bool,
) -> TermId {
    let literals = guards.iter().flat_map(|&guard| conjuncts(terms, guard, true));
    let sums: Vec<Linear> = literals.filter_map(|literal| at_most_zero(terms, literal)).collect();
    let inputs: Vec<TermId> = terms.free_variables(value).iter().copied().filter(|&it| is_input(it)).collect();
    inputs.into_iter().fold(value, |value, input| {
        let is_unit = |sum: &&Linear| sum.coefficient(input).is_some_and(|scale| scale.abs() == Number::ONE);
        let bound = sums.iter().filter(is_unit).find_map(|sum| sum.solved_for(input));
        let bound = bound.map(|bound| bound.to_readable(terms)).filter(|&bound| !mentions(terms, bound, input));
        bound.map_or(value, |bound| instance(terms, value, &[input], &[bound]))
    })
}
