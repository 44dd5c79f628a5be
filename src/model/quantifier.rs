//! Quantifiers and lambdas: by the model's hints, by an exact sample, by elimination, or by enumerating a small range.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::sample::Sample;
use super::search::{conjuncts, is_comparison};
use super::{Array, Evaluator, Indices, Steps, Value};
use crate::limits::deep;
use crate::logic::{Linear, Number, Op, Sort, TermId};

/// The widest range that is gone through one integer at a time.
const MAX_RANGE: i64 = 100_000;

/// The most tuples of an inexact sample that are tried. They may show a witness, but never that there is none.
const MAX_GUESSES: usize = 1 << 12;

/// With more variables than this, even an exact sample is tried only after elimination.
const FEW_VARIABLES: usize = 6;

/// How many counterexamples to take where there may be no end of them.
const A_FEW: usize = 8;

/// Bounds on a variable, where they are known.
type Range = (Option<Number>, Option<Number>);

impl Evaluator<'_> {
    /// Values for a quantifier's variables at which the body of a `forall` is false, or that of an `exists` true.
    pub(crate) fn witness(&mut self, quantifier: TermId) -> Option<Vec<Value>> {
        self.find_witness(quantifier)?
    }

    /// `Some(None)` if there is certainly none.
    pub(super) fn find_witness(&mut self, quantifier: TermId) -> Option<Option<Vec<Value>>> {
        let (variables, body) = self.terms.binder(quantifier);
        let wanted = self.terms.op(quantifier) == Op::Exists;
        self.keeping(variables, |this| match this.hinted(variables, body, wanted) {
            Some(tuple) => Some(Some(tuple)),
            None => this.find(variables, body, wanted),
        })
    }

    fn hinted(&mut self, variables: &[TermId], body: TermId, wanted: bool) -> Option<Vec<Value>> {
        let hints = &self.model.witnesses;
        let tuples =
            (0..).map_while(|n| variables.iter().map(|v| hints.get(v)?.get(n).cloned()).collect::<Option<Vec<_>>>());
        tuples.into_iter().find(|tuple| {
            variables.iter().zip(tuple).for_each(|(&variable, value)| self.bind(variable, value.clone()));
            self.truth(body) == Some(wanted)
        })
    }

    /// Some tuples at which `body` is false: up to `limit` if the variables have small ranges, and else a few.
    /// `None` if it cannot tell whether there are any.
    pub(crate) fn counterexamples(
        &mut self,
        variables: &[TermId],
        body: TermId,
        limit: usize,
    ) -> Option<Vec<Vec<Value>>> {
        let ranges = self.ranges(variables, &conjuncts(self.terms, body, false));
        let widths = variables.iter().map(|variable| small(&ranges[variable]));
        let size = widths.clone().try_fold(1i64, |size, range| size.checked_mul(range?.0 + 1));
        let (points, limit): (Vec<Vec<Value>>, _) = match size.is_some_and(|size| size <= MAX_RANGE) {
            true => (widths.flatten().map(integers).collect(), limit),
            false => (guesses(self.sample(variables, body)), A_FEW),
        };
        let points: Vec<&[Value]> = points.iter().map(|points| &points[..]).collect();
        match &self.search(variables, &points, body, false, limit).tuples[..] {
            [] => Some(self.keeping(variables, |this| this.find(variables, body, false))?.into_iter().collect()),
            tuples => Some(tuples.iter().map(|tuple| pick(&points, tuple)).collect()),
        }
    }

    /// Values for `variables` at which `body` is `wanted`, or `Some(None)` if there are certainly none.
    fn find(&mut self, variables: &[TermId], body: TermId, wanted: bool) -> Option<Option<Vec<Value>>> {
        if variables.is_empty() {
            return Some((self.truth(body)? == wanted).then(Vec::new));
        }
        let samples = self.sample(variables, body);
        let is_exact = samples.iter().all(|sample| sample.exact);
        if let Some(found) =
            (is_exact && variables.len() > FEW_VARIABLES).then(|| self.eliminate(variables, body, wanted)).flatten()
        {
            return Some(found);
        }
        let guesses = (!is_exact).then(|| guesses(samples.clone()));
        let points: Vec<&[Value]> = match &guesses {
            Some(guesses) => guesses.iter().map(|points| &points[..]).collect(),
            None => samples.iter().map(|sample| &sample.points[..]).collect(),
        };
        let found = self.search(variables, &points, body, wanted, 1);
        if let Some(tuple) = found.tuples.first() {
            return Some(Some(pick(&points, tuple)));
        }
        if is_exact && !found.is_incomplete {
            return Some(None);
        }
        if let found @ Some(_) = self.eliminate(variables, body, wanted) {
            return found;
        }
        (!is_exact).then_some(())?;
        // Once one variable has a value, what depends on it alone is fixed, and the others may become exact.
        let (place, points) = self.exhaustible(variables, samples, body, wanted)?;
        let others = [&variables[..place], &variables[place + 1..]].concat();
        let mut none = Some(None);
        for point in points {
            self.spend(1)?;
            self.bind(variables[place], point.clone());
            match deep(|| self.find(&others, body, wanted)) {
                Some(Some(mut tuple)) => {
                    tuple.insert(place, point);
                    return Some(Some(tuple));
                }
                Some(None) => {}
                None => none = None,
            }
        }
        none
    }

    fn eliminate(&mut self, variables: &[TermId], body: TermId, wanted: bool) -> Option<Option<Vec<Value>>> {
        let found = (!self.not_eliminated.contains(&body)).then(|| self.solve(variables, body, wanted))?;
        self.not_eliminated.extend((found.is_none() && self.allowance > 0).then_some(body));
        found
    }

    /// A variable, and points that cover all that it can be where `body` is `wanted`.
    fn exhaustible(
        &mut self,
        variables: &[TermId],
        samples: Vec<Sample>,
        body: TermId,
        wanted: bool,
    ) -> Option<(usize, Vec<Value>)> {
        if let Some((place, sample)) = samples.into_iter().enumerate().find(|(_, sample)| sample.exact) {
            return Some((place, sample.points));
        }
        let conditions = conjuncts(self.terms, body, wanted);
        let fixed = |formula| !self.terms.free_variables(formula).iter().any(|variable| variables.contains(variable));
        let fixed: Vec<_> = conditions.iter().filter(|condition| fixed(condition.0)).collect();
        if fixed.into_iter().any(|&(formula, wanted)| self.truth(formula) == Some(!wanted)) {
            return Some((0, Vec::new()));
        }
        let ranges = self.ranges(variables, &conditions);
        let widths =
            variables.iter().enumerate().filter_map(|(place, variable)| Some((small(&ranges[variable])?, place)));
        widths.min().map(|(range, place)| (place, integers(range)))
    }

    /// What the linear ones among `conditions` imply for each integer variable, by interval propagation.
    fn ranges(&mut self, variables: &[TermId], conditions: &[(TermId, bool)]) -> FxHashMap<TermId, Range> {
        let constraints: Vec<Linear> =
            conditions.iter().flat_map(|&condition| self.constraints(variables, condition)).collect();
        let mut ranges: FxHashMap<TermId, Range> = variables.iter().map(|&variable| (variable, (None, None))).collect();
        for constraint in (0..variables.len()).flat_map(|_| &constraints) {
            for (variable, scale) in &constraint.parts {
                let mut others = constraint.parts.iter().filter(|part| part.0 != *variable);
                let least = others.try_fold(constraint.constant.clone(), |sum, (other, scale)| {
                    let (low, high) = &ranges[other];
                    Some(&sum + &(scale * if scale.is_positive() { low } else { high }.as_ref()?))
                });
                let (Some(least), Some((low, high))) = (least, ranges.get_mut(variable)) else { continue };
                let bound = &-&least / scale;
                if scale.is_positive() {
                    *high = high.take().into_iter().chain([bound.floor()]).min();
                } else {
                    *low = low.take().max(Some(bound.ceil()));
                }
            }
        }
        ranges
    }

    /// Sums over integer `variables` that are at most zero wherever `condition` holds.
    fn constraints(&mut self, variables: &[TermId], (formula, wanted): (TermId, bool)) -> Vec<Linear> {
        let (terms, op) = (self.terms, self.terms.op(formula));
        let &[left, right] = terms.args(formula) else { return Vec::new() };
        let varies = |term| terms.free_variables(term).iter().any(|variable| variables.contains(variable));
        if op == Op::Member && wanted && variables.contains(&left) && !varies(right) {
            return self.hull(left, right).unwrap_or_default();
        }
        if !is_comparison(op) || terms.sort(left) != Sort::INT {
            return Vec::new();
        }
        let mut sum = Linear::difference(terms, left, right);
        for (atom, scale) in std::mem::take(&mut sum.parts) {
            match (variables.contains(&atom), (!varies(atom)).then(|| self.number(atom)).flatten()) {
                (true, _) => sum.parts.push((atom, scale)),
                (_, Some(value)) => sum.constant += &(&scale * &value),
                _ => return Vec::new(),
            }
        }
        let negated = sum.scaled(&Number::MINUS_ONE);
        let strictly = |sum: Linear| Linear { constant: &sum.constant + &Number::ONE, ..sum };
        match (op, wanted) {
            (Op::LessEq, true) | (Op::Greater, false) => vec![sum],
            (Op::GreaterEq, true) | (Op::Less, false) => vec![negated],
            (Op::Less, true) | (Op::GreaterEq, false) => vec![strictly(sum)],
            (Op::Greater, true) | (Op::LessEq, false) => vec![strictly(negated)],
            (_, true) => vec![sum, negated],
            (_, false) => Vec::new(),
        }
    }

    /// Constraints that keep `variable` between the least and the greatest admissible index of a bounded value.
    fn hull(&mut self, variable: TermId, collection: TermId) -> Option<Vec<Linear>> {
        let Value::Bounded(bounded) = self.value(collection)? else { return None };
        let Array::Steps(Steps { first: Value::Bool(false), steps }) = &bounded.admissible else { return None };
        let (low, end) =
            steps.iter().next().zip(steps.last()).map_or((&Number::ZERO, &Number::ZERO), |(a, b)| (a.0, b.0));
        let above = Linear { parts: vec![(variable, Number::MINUS_ONE)], constant: low.clone() };
        let below = Linear { parts: vec![(variable, Number::ONE)], constant: &Number::ONE - end };
        (*bounded.admissible.default() == Value::Bool(false)).then(|| vec![above, below])
    }

    /// The array `lambda variable. body`, if it is a step function.
    pub(super) fn tabulate(&mut self, variable: TermId, body: TermId) -> Option<Array> {
        self.keeping(&[variable], |this| {
            let sample = this.sample(&[variable], body).pop().filter(|sample| sample.exact)?;
            let mut cells = BTreeMap::new();
            for point in sample.points {
                this.bind(variable, point.clone());
                cells.insert(point, this.value(body)?);
            }
            let (sort, indices) = (this.terms.sort(variable), this.indices(this.terms.sort(variable)));
            if let Indices::Many = indices {
                // A value beyond the sample is one that nothing names.
                let mut values = (0..).map_while(|n| this.model.nth_value(this.terms, sort, n));
                this.bind(variable, values.find(|value| !cells.contains_key(value))?);
                return Some(Array::constant(&indices, this.value(body)?).with(&indices, cells));
            }
            Some(Array::through(&indices, cells, None))
        })
    }
}

/// The points of `samples`, or none if they are too many to try them all.
fn guesses(samples: Vec<Sample>) -> Vec<Vec<Value>> {
    let count = samples.iter().fold(1usize, |count, sample| count.saturating_mul(sample.points.len()));
    let is_worthwhile = count <= MAX_GUESSES || samples.len() <= 2;
    samples.into_iter().map(|sample| if is_worthwhile { sample.points } else { Vec::new() }).collect()
}

/// The width and the low end of a range that can be gone through. An empty one has the width -1.
fn small(range: &Range) -> Option<(i64, &Number)> {
    let (Some(low), Some(high)) = range else { return None };
    Some(((high - low).max(Number::MINUS_ONE).to_i64().filter(|&width| width <= MAX_RANGE)?, low))
}

fn integers((width, low): (i64, &Number)) -> Vec<Value> {
    (0..=width).map(|step| (low + &step.into()).into()).collect()
}

fn pick(points: &[&[Value]], tuple: &[usize]) -> Vec<Value> {
    tuple.iter().zip(points).map(|(&place, points)| points[place].clone()).collect()
}
