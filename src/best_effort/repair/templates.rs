//! Meanings to try for a function that a property relates to itself, as `a[i] < a[i + 1]` and injectivity do.

use super::{Cell, Redefinition, Repair};
use crate::logic::{Args, Linear, Number, Op, Sort, TermId};
use crate::model::Evaluator;

/// The longest period that is tried.
const MAX_PERIOD: i64 = 4;

/// With more cells than this, a template is unlikely to fit them all.
const MAX_CELLS: usize = 32;

impl Repair<'_> {
    /// For each argument of `cell` that varies: the candidate continued along it, and functions that take no value twice.
    pub(super) fn templates(&mut self, cell: &Cell) -> Vec<Redefinition> {
        let parameters = cell.parameters(self.terms);
        let fixed = self.fixed_cells(cell);
        let mut bodies = Vec::new();
        for place in (0..parameters.len()).rev().filter(|_| fixed.len() <= MAX_CELLS) {
            if !self.terms.is_ground(cell.arguments[place]) {
                bodies.extend(self.continuations(cell, &parameters, place, &fixed).into_iter().flatten());
                bodies.extend(self.injections(cell, &parameters, place));
            }
        }
        bodies
            .into_iter()
            .map(|body| Redefinition { symbol: cell.symbol, parameters: parameters.clone(), body })
            .collect()
    }

    /// The identity in the last argument of `cell`, away from the fixed cells, or else a steep line.
    pub(super) fn identity(&mut self, cell: &Cell) -> Option<Redefinition> {
        let parameters = cell.parameters(self.terms);
        let body = *self.injections(cell, &parameters, parameters.len() - 1).first()?;
        Some(Redefinition { symbol: cell.symbol, parameters, body })
    }

    fn fixed_cells(&self, like: &Cell) -> Vec<Cell> {
        self.fixed.iter().map(|fixed| &fixed.0).filter(|cell| cell.symbol == like.symbol).cloned().collect()
    }

    /// From each fixed cell up to the next, the first few values are repeated, and rise by the same amount each time.
    /// That is what the candidate rises by over the first period, or else 1 or -1.
    fn continuations(
        &mut self,
        cell: &Cell,
        parameters: &[TermId],
        place: usize,
        fixed: &[Cell],
    ) -> Option<Vec<TermId>> {
        let (index, sort) = (parameters[place], self.terms.sort(cell.term));
        (self.terms.sort(index) == Sort::INT || self.terms.sort(index) == sort && sort == Sort::REAL).then_some(())?;
        let mut known = fixed.to_vec();
        if known.is_empty() {
            let cells =
                self.terms.subterms(self.asserted, |_| true).into_iter().filter_map(|it| Cell::of(self.terms, it));
            known.extend(cells.filter(|other| other.symbol == cell.symbol).take(1));
        }
        let mut evaluator = Evaluator::new(self.terms, &self.model, self.deadline);
        let mut anchors =
            known.iter().map(|it| evaluator.number(it.arguments[place])).collect::<Option<Vec<Number>>>()?;
        anchors.sort();
        anchors.dedup();
        let terms = &mut *self.terms;
        let mut anchors =
            anchors.into_iter().map(|at| terms.numeral(at, terms.sort(index))).collect::<Args>().into_iter();
        let least = anchors.next().unwrap_or_else(|| terms.numeral(Number::ZERO, terms.sort(index)));
        let anchor = anchors.fold(least, |below, at| {
            let is_reached = terms.make(Op::LessEq, &[at, index]);
            terms.ite(is_reached, at, below)
        });
        let distance = terms.make(Op::Subtract, &[index, anchor]);
        let mut bodies = Vec::new();
        for period in 1..=if self.terms.sort(index) == Sort::INT { MAX_PERIOD } else { 1 } {
            let terms = &mut *self.terms;
            let length = terms.numeral(period.into(), terms.sort(index));
            let (repeats, start) = match period {
                1 => (distance, anchor),
                _ => {
                    let [repeats, offset] = [Op::Quotient, Op::Modulo].map(|op| terms.make(op, &[distance, length]));
                    (repeats, terms.make(Op::Add, &[anchor, offset]))
                }
            };
            let mut arguments = Args::from_slice(parameters);
            arguments[place] = start;
            let repeated = cell.at(terms, &arguments);
            if !sort.is_numeric() {
                bodies.push(repeated);
                continue;
            }
            let seen = known.first().and_then(|first| self.rise(first, place, length));
            let rises = seen.into_iter().chain([Number::ONE, Number::MINUS_ONE].into_iter().filter(|_| period == 1));
            let body = |rise| {
                Linear::new(vec![(repeated, Number::ONE), (repeats, rise)], Number::ZERO).to_term(self.terms, sort)
            };
            bodies.extend(rises.map(body));
        }
        Some(bodies)
    }

    /// By how much the candidate rises from the ground `cell`, over `length` steps of the argument at `place`.
    fn rise(&mut self, cell: &Cell, place: usize, length: TermId) -> Option<Number> {
        let mut further = cell.arguments.clone();
        further[place] = self.terms.make(Op::Add, &[further[place], length]);
        let further = cell.at(self.terms, &further);
        let mut evaluator = Evaluator::new(self.terms, &self.model, self.deadline);
        Some(&evaluator.number(further)? - &evaluator.number(cell.term)?)
    }

    /// Away from the fixed cells: the identity, and a line so steep that it misses their values.
    fn injections(&mut self, cell: &Cell, parameters: &[TermId], place: usize) -> Vec<TermId> {
        let fixed = self.fixed_cells(cell);
        let (terms, index) = (&mut *self.terms, parameters[place]);
        let sort = terms.sort(cell.term);
        let mut values: Vec<TermId> = (terms.sort(index) == sort).then_some(index).into_iter().collect();
        if terms.sort(index) == Sort::INT && sort.is_numeric() {
            let sizes = self.fixed.iter().filter_map(|fixed| fixed.1.number()).map(|value| value.abs().ceil());
            let beyond = &sizes.max().unwrap_or_default() + &Number::ONE;
            values.push(Linear::new(vec![(index, &beyond + &beyond)], beyond).to_term(terms, sort));
        }
        let is_here = |fixed: &Cell| {
            let each: Args = fixed.arguments.iter().zip(parameters).map(|(&at, &it)| terms.equal(it, at)).collect();
            terms.and(&each)
        };
        let is_fixed: Args = fixed.iter().map(is_here).collect();
        let (is_fixed, present) = (terms.or(&is_fixed), cell.at(terms, parameters));
        values.into_iter().map(|value| terms.ite(is_fixed, present, value)).collect()
    }
}
