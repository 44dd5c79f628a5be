//! Quantifiers over ranges of any length, by elimination.
//!
//! Once a model has given each symbol its meaning, what is left of a formula is often linear arithmetic over its bound
//! variables: a read of a step function is a choice among numbers, and one of a [`Piecewise`] function is a choice among
//! linear sums. That is decidable. [`translate`] finds this remainder, and [`eliminate`] decides it. Neither shares
//! anything with the solver.
//!
//! An element of a declared sort is its number here, and a truth value is 0 or 1.

mod eliminate;
mod formula;
mod piecewise;
mod spelling;
mod translate;

pub(crate) use self::piecewise::{Meaning, Piecewise, Scalar};

use self::formula::{Formula, Unknown};
use self::translate::Translator;
use super::{Evaluator, Value};
use crate::logic::{Linear, TermId};

impl Evaluator<'_> {
    /// Values for `variables` at which `body` is `wanted`, or `Some(None)` if there are certainly none.
    pub(crate) fn solve(&mut self, variables: &[TermId], body: TermId, wanted: bool) -> Option<Option<Vec<Value>>> {
        let terms = self.terms;
        let mut translator = Translator::new(self);
        let (unknowns, formula) = translator.restricted(variables, body, wanted)?;
        let Some(point) = translator.formulas.solution(formula)? else { return Some(None) };
        let value = |(unknown, &variable): (&Unknown, &TermId)| {
            Scalar::of(terms, terms.sort(variable))?.value(point.get(unknown).cloned().unwrap_or_default())
        };
        unknowns.iter().zip(variables).map(value).collect::<Option<_>>().map(Some)
    }

    /// The value of a scalar `term` that has operands without one, as a read of a piecewise array has.
    pub(super) fn symbolic_value(&mut self, term: TermId) -> Option<Value> {
        let scalar = Scalar::of(self.terms, self.terms.sort(term))?;
        match &Translator::new(self).expand(term, &[])?[..] {
            [(Formula::TRUE, sum)] if sum.parts.is_empty() => scalar.value(sum.constant.clone()),
            _ => None,
        }
    }

    /// The sums over `variables` whose signs decide `formula`, its remainders aside, once its quantifiers are eliminated.
    pub(crate) fn deciding_sums(&mut self, variables: &[TermId], formula: TermId) -> Option<Vec<Linear>> {
        let mut translator = Translator::new(self);
        let (unknowns, formula) = translator.restricted(variables, formula, true)?;
        let variable = |unknown: &Unknown| Some(variables[unknowns.iter().position(|it| it == unknown)?]);
        let comparisons = translator.formulas.literals(formula).into_iter().filter(|it| it.atom.is_comparison());
        let sum = |literal: formula::Literal| {
            let sum = &literal.atom.sum;
            let parts = sum.parts.iter().map(|(unknown, scale)| Some((variable(unknown)?, scale.clone())));
            Some(Linear::new(parts.collect::<Option<_>>()?, sum.constant.clone()))
        };
        comparisons.map(sum).collect()
    }
}
