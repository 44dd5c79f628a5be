//! The linear equations that all samples satisfy, by Gaussian elimination.

use crate::logic::{Linear, Number, Op, Sort, TermId, Terms};

/// An equation with more terms than this, or with a greater coefficient, is an accident of the samples.
const MAX_TERMS: usize = 4;
const MAX_COEFFICIENT: i64 = 100;

/// Quantities whose values in the samples are linearly independent.
pub(super) struct Basis {
    /// Each is a sum of quantities, with its values. It is zero at the places where those before it first are not.
    rows: Vec<(Linear, Vec<Number>)>,
}

impl Basis {
    pub(super) fn new(samples: usize) -> Basis {
        Basis { rows: vec![(Number::ONE.into(), vec![Number::ONE; samples])] }
    }

    /// An equation for `quantity`, if it depends on those before it. Otherwise it joins them, if it `is_kept`.
    pub(super) fn add(
        &mut self,
        terms: &mut Terms,
        quantity: TermId,
        mut values: Vec<Number>,
        is_kept: bool,
    ) -> Option<TermId> {
        let mut sum = Linear::new(vec![(quantity, Number::ONE)], Number::ZERO);
        for (row, known) in &self.rows {
            let pivot = known.iter().position(|value| !value.is_zero())?;
            let factor = -&(&values[pivot] / &known[pivot]);
            if !factor.is_zero() {
                sum = sum.plus(row, &factor);
                values.iter_mut().zip(known).for_each(|(value, known)| *value += &(&factor * known));
            }
        }
        if values.iter().all(Number::is_zero) {
            return equation(terms, &sum);
        }
        self.rows.extend(is_kept.then_some((sum, values)));
        None
    }
}

/// `sum == 0`, with whole coefficients and without a minus sign.
fn equation(terms: &mut Terms, sum: &Linear) -> Option<TermId> {
    let numbers = || sum.parts.iter().map(|part| &part.1).chain([&sum.constant]);
    let multiple = numbers().fold(Number::ONE, |multiple, number| &multiple * &(&multiple * number).denominator());
    let sum = sum.scaled(&multiple);
    (sum.parts.len() <= MAX_TERMS && sum.parts.iter().all(|part| part.1.abs() <= MAX_COEFFICIENT.into()))
        .then_some(())?;
    let sort = if sum.parts.iter().all(|part| terms.sort(part.0) == Sort::INT) { Sort::INT } else { Sort::REAL };
    let mut sides = [Number::ONE, Number::MINUS_ONE].map(|sign| {
        let Linear { mut parts, constant } = sum.scaled(&sign);
        parts.retain(|part| part.1.is_positive());
        Linear { parts, constant: constant.max(Number::ZERO) }.to_term(terms, sort)
    });
    sides.sort_by_key(|&side| (terms.constant(side).is_some(), !terms.is_variable(side)));
    Some(terms.make(Op::Equal, &sides))
}
