//! Instances as terms, by model-based projection (Bjørner and Janota, "Playing with quantified satisfaction").
//!
//! An instance at a numeral rules out one candidate, and the next can lie just beside it. So each variable is replaced
//! by a term instead, which keeps its place among the bounds that the property sets it. There are finitely many of those.

use crate::fragment::{Property, floor};
use crate::limits::Deadline;
use crate::logic::{Args, Linear, Number, Op, Sort, TermId, Terms};
use crate::model::{Evaluator, Model, Value, is_comparison};

/// How far from a bound an integer is sought, where remainders keep it from the bound itself.
const MAX_DISTANCE: i64 = 16;

const PARTS_PER_TICK: usize = 32;

/// Terms for the variables of `property`, at which `model` makes it false as it does at `point`. `names` has a term with
/// the value of each, for a variable that nothing bounds.
pub(super) fn project(
    terms: &mut Terms,
    property: &Property,
    (point, names): (&[Value], &[TermId]),
    model: &Model,
    deadline: &Deadline,
) -> Option<Args> {
    let (variables, mut body, mut chosen) = (&property.variables, property.body, Args::new());
    let mut sums = deciding_sums(terms, property, model, deadline).unwrap_or_else(|| compared_sums(terms, body));
    for (place, &variable) in variables.iter().enumerate() {
        let parts: usize = sums.iter().map(|sum| 1 + sum.parts.len()).sum();
        deadline.spend(1 + (parts / PARTS_PER_TICK) as u64).ok()?;
        let is_free_of =
            |term: TermId| terms.free_variables(term).iter().all(|it| *it != variable && variables.contains(it));
        let mut evaluator = Evaluator::new(terms, model, deadline);
        variables.iter().zip(point).skip(place).for_each(|(&variable, value)| evaluator.bind(variable, value.clone()));
        let Value::Number(value) = &point[place] else {
            let is_equal =
                |&other: &TermId| is_free_of(other) && evaluator.value(other).as_ref() == Some(&point[place]);
            let term = equated(terms, variable, body).into_iter().find(is_equal).unwrap_or(names[place]);
            choose(terms, (variable, term), &mut body, &mut chosen, &mut sums);
            continue;
        };
        let bounds = sums.iter().filter_map(|sum| sum.solved_for(variable));
        let bounds = bounds.filter(|bound| bound.parts.iter().all(|part| is_free_of(part.0)));
        let mut bounds: Vec<(Number, Linear)> = bounds.filter_map(|it| Some((evaluator.sum(&it)?, it))).collect();
        bounds.sort_by_key(|bound| (&bound.0 - value).abs());
        let mut is_false_at = |number: &Number| {
            evaluator.bind(variable, number.clone().into());
            evaluator.truth(body) == Some(false)
        };
        let term = match (terms.sort(variable), bounds.first()) {
            (_, None) => names[place],
            (Sort::INT, Some((at, bound))) => {
                let edge = at.floor();
                let mut steps = (0..=MAX_DISTANCE).flat_map(|step| [step, -step]).map(Number::from);
                let step = steps.find(|step| is_false_at(&(&edge + step))).unwrap_or_else(|| value - &edge);
                floor(terms, bound).plus(&step.into(), &Number::ONE).to_term(terms, Sort::INT)
            }
            _ => between(&bounds, value, &mut is_false_at).to_term(terms, Sort::REAL),
        };
        choose(terms, (variable, term), &mut body, &mut chosen, &mut sums);
    }
    Some(chosen)
}

/// Puts `term` for `variable` everywhere.
fn choose(
    terms: &mut Terms,
    (variable, term): (TermId, TermId),
    body: &mut TermId,
    chosen: &mut Args,
    sums: &mut [Linear],
) {
    for earlier in chosen.iter_mut().chain([body]) {
        *earlier = terms.substitute(*earlier, &[variable], &[term]);
    }
    chosen.push(term);
    for sum in sums {
        if sum.parts.iter().any(|part| terms.free_variables(part.0).contains(&variable)) {
            let parts =
                sum.parts.iter().map(|(atom, scale)| (terms.substitute(*atom, &[variable], &[term]), scale.clone()));
            let parts: Vec<_> = parts.collect();
            *sum = Linear::of_sum(terms, parts).plus(&sum.constant.clone().into(), &Number::ONE);
        }
    }
}

/// For a property of arithmetic alone: the sums that are left once its quantifiers and conditionals are eliminated.
/// The numbers in it that are ground stay terms.
fn deciding_sums(terms: &mut Terms, property: &Property, model: &Model, deadline: &Deadline) -> Option<Vec<Linear>> {
    let open = terms.subterms(&[property.body], |term| !terms.is_ground(term));
    open.iter().all(|&term| !matches!(terms.op(term), Op::Apply(_) | Op::Read)).then_some(())?;
    let mut leaves: Vec<TermId> = open.iter().flat_map(|&term| terms.args(term)).copied().collect();
    leaves.retain(|&leaf| terms.is_ground(leaf) && terms.sort(leaf).is_numeric() && terms.constant(leaf).is_none());
    leaves.sort_unstable();
    leaves.dedup();
    let unknowns: Vec<TermId> = leaves.iter().map(|&leaf| terms.fresh_variable("x", terms.sort(leaf))).collect();
    let body = terms.replace(property.body, &leaves, &unknowns);
    let sums =
        Evaluator::new(terms, model, deadline).deciding_sums(&[&property.variables, &unknowns[..]].concat(), body)?;
    let leaf = |atom: TermId| unknowns.iter().position(|&it| it == atom).map_or(atom, |place| leaves[place]);
    let restored = |sum: Linear| {
        Linear::of_sum(terms, sum.parts.into_iter().map(|(atom, scale)| (leaf(atom), scale)))
            .plus(&sum.constant.into(), &Number::ONE)
    };
    Some(sums.into_iter().map(restored).collect())
}

/// The two sides of each comparison in `body` that has a variable.
fn comparisons(terms: &Terms, body: TermId) -> impl Iterator<Item = [TermId; 2]> {
    let open = terms.subterms(&[body], |term| !terms.is_ground(term)).into_iter();
    let atoms = open.filter(|&term| is_comparison(terms.op(term)) || terms.op(term) == Op::Distinct);
    atoms.filter_map(|atom| terms.args(atom).try_into().ok())
}

fn compared_sums(terms: &Terms, body: TermId) -> Vec<Linear> {
    let numeric = comparisons(terms, body).filter(|sides| terms.sort(sides[0]).is_numeric());
    numeric.map(|[left, right]| Linear::difference(terms, left, right)).collect()
}

/// The terms that `body` equates with `variable`.
fn equated(terms: &Terms, variable: TermId, body: TermId) -> Vec<TermId> {
    let sides = comparisons(terms, body).flat_map(|[left, right]| [(left, right), (right, left)]);
    sides.filter(|sides| sides.0 == variable && terms.sort(variable) != Sort::BOOL).map(|sides| sides.1).collect()
}

/// A real that lies among `bounds` as `value` does. They come with their values, the nearest first.
fn between(bounds: &[(Number, Linear)], value: &Number, is_false_at: &mut impl FnMut(&Number) -> bool) -> Linear {
    let shifted = |(at, sum): &(Number, Linear), step: &Number| {
        (at + step, Linear { constant: &sum.constant + step, ..sum.clone() })
    };
    let (below, above) = (bounds.iter().find(|it| it.0 <= *value), bounds.iter().find(|it| it.0 >= *value));
    let half = &Number::ONE / &Number::from(2);
    let (at, sum) = match (below, above) {
        (Some(below), Some(above)) => {
            (&(&below.0 + &above.0) * &half, below.1.plus(&above.1, &Number::ONE).scaled(&half))
        }
        (Some(below), None) => shifted(below, &Number::ONE),
        (None, Some(above)) => shifted(above, &Number::MINUS_ONE),
        (None, None) => (Number::ZERO, Linear::default()),
    };
    // Under a further quantifier the bounds are not all that matters.
    if is_false_at(&at) { sum } else { shifted(&(at.clone(), sum), &(value - &at)).1 }
}
