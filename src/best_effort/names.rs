//! Terms for the values of a candidate.

use rustc_hash::FxHashMap;

use crate::decide::Problem;
use crate::logic::{Linear, Number, Op, Sort, TermId, Terms};
use crate::model::{Array, Evaluator, Steps, Value};

/// How far from a term a number may be, to be named as that term plus a step. Also the most cells of a step function that
/// are named by writes.
const MAX_STEP: i64 = 16;

#[derive(Default)]
pub(super) struct Names {
    /// For each value, the first term that has it.
    by_value: FxHashMap<(Sort, Value), TermId>,
    /// About the constants that were made for values that no term has.
    pub(super) lemmas: Vec<TermId>,
}

impl Names {
    /// The members of the index sets, and then the other constants, reads and applications that are `asserted`.
    pub(super) fn new(problem: &Problem, terms: &Terms, evaluator: &mut Evaluator, asserted: &[TermId]) -> Names {
        let sets = &problem.sets;
        let mut members: Vec<TermId> =
            sets.sets.iter().flat_map(|set| sets.representatives(terms, set).into_owned()).collect();
        // A regrouping makes a new λ, so any other name is better.
        members.sort_by_key(|member| sets.lambdas.get(&terms.sort(*member)) == Some(member));
        let others = terms
            .subterms(asserted, |_| true)
            .into_iter()
            .filter(|&term| matches!(terms.op(term), Op::Apply(_) | Op::Read) && terms.sort(term) != Sort::BOOL);
        let mut names = Names::default();
        for term in members.into_iter().chain(others).filter(|&term| terms.constant(term).is_none()) {
            if let Some(value) = evaluator.value(term) {
                names.by_value.entry((terms.sort(term), value)).or_insert(term);
            }
        }
        names
    }

    /// A term that has `value` now, and moves with the formula's terms: one of those, or for a number one plus a step.
    pub(super) fn near(&mut self, terms: &mut Terms, sort: Sort, value: &Value) -> TermId {
        let Value::Number(number) = value else {
            return self
                .by_value
                .get(&(sort, value.clone()))
                .copied()
                .unwrap_or_else(|| self.literal(terms, sort, value));
        };
        let mut steps = (0..=MAX_STEP).flat_map(|step| [step, -step]).map(Number::from);
        match steps.find_map(|step| Some((*self.by_value.get(&(sort, (number - &step).into()))?, step))) {
            Some((near, step)) => Linear::of(terms, near).plus(&step.into(), &Number::ONE).to_term(terms, sort),
            None => self.literal(terms, sort, value),
        }
    }

    /// A term that has `value` in every model, as far as the elements of declared sorts allow.
    pub(super) fn literal(&mut self, terms: &mut Terms, sort: Sort, value: &Value) -> TermId {
        match (value, terms.cell_sorts(sort)) {
            (&Value::Bool(truth), _) => truth.into(),
            (Value::Number(number), _) => terms.numeral(number.clone(), sort),
            (Value::Array(array), Some(sorts)) => self.array(terms, sort, sorts, array),
            _ => self.by_value.get(&(sort, value.clone())).copied().unwrap_or_else(|| self.add(terms, sort, value)),
        }
    }

    fn array(&mut self, terms: &mut Terms, sort: Sort, (index, element): (Sort, Sort), array: &Array) -> TermId {
        let default = self.literal(terms, element, array.default());
        let cells = match array {
            Array::Table(table) => table.entries.iter().map(|(at, cell)| (at.clone(), cell.clone())).collect(),
            Array::Steps(steps) => match steps.exceptions(MAX_STEP as usize) {
                Some(cells) => cells,
                None => return self.lambda(terms, element, steps),
            },
        };
        cells.iter().fold(terms.make_sorted(Op::Const, &[default], sort), |array, (at, cell)| {
            let write = [array, self.literal(terms, index, at), self.literal(terms, element, cell)];
            terms.make(Op::Write, &write)
        })
    }

    fn lambda(&mut self, terms: &mut Terms, element: Sort, Steps { first, steps }: &Steps) -> TermId {
        let index = terms.lowered_variable("i", Sort::INT);
        let body = steps.iter().fold(self.literal(terms, element, first), |below, (start, cell)| {
            let (start, cell) = (terms.numeral(start.clone(), Sort::INT), self.literal(terms, element, cell));
            let is_reached = terms.make(Op::LessEq, &[start, index]);
            terms.ite(is_reached, cell, below)
        });
        terms.make(Op::Lambda, &[index, body])
    }

    /// A constant for an element that no term has. If its sort is infinite, there is always one that is unlike the others.
    fn add(&mut self, terms: &mut Terms, sort: Sort, value: &Value) -> TermId {
        let point = terms.fresh("point", sort);
        if terms.is_certainly_infinite(sort) {
            let others = self.by_value.iter().filter(|((its_sort, _), _)| *its_sort == sort);
            self.lemmas.extend(others.map(|(_, &other)| terms.unequal(point, other)));
        }
        self.by_value.insert((sort, value.clone()), point);
        point
    }
}
