//! From a model of the components back to values of the user's sorts.

use std::collections::BTreeMap;

use super::Lowering;
use super::components::{header_size, is_rigid};
use crate::limits::Deadline;
use crate::logic::{Number, Shape, Sort, SortKind, Symbol, Terms};
use crate::model::{Array, Evaluator, Meaning, Model, Value};

impl Lowering {
    /// Gives `model` a value for each symbol that was lowered, and hints for each existential variable.
    pub(crate) fn lift(&self, terms: &Terms, model: &mut Model, deadline: &Deadline) {
        let mut lifter = Lifter { lowering: self, terms, model, evaluator: Evaluator::new(terms, model, deadline) };
        let lift = |(&symbol, components): (&Symbol, &Vec<Symbol>)| {
            let is_list =
                matches!(terms.kind(terms.declaration(symbol).sort), SortKind::Bounded(Shape::List | Shape::Vector, _));
            let elements = match (&components[..], &terms.declaration(symbol).parameters[..]) {
                ([_, cells], []) if is_list => model.pieces.get(cells).filter(|it| it.parameters.len() == 1).cloned(),
                _ => None,
            };
            let component = |&part: &Symbol| match elements {
                Some(_) => Some(lifter.evaluator.table(part)),
                None => lifter.evaluator.symbol(part),
            };
            let components: Vec<Value> = components.iter().map(component).collect::<Option<_>>()?;
            Some((symbol, lifter.function(symbol, 0, &components.iter().collect::<Vec<_>>())?, elements))
        };
        for (symbol, value, elements) in self.collections.symbols.iter().filter_map(lift).collect::<Vec<_>>() {
            model.define(symbol, Meaning::Value(value));
            model.pieces.extend(elements.map(|elements| (symbol, elements)));
        }
        let mut evaluator = Evaluator::new(terms, model, deadline);
        let hints =
            self.witnesses().iter().filter_map(|&(variable, constant)| Some((variable, evaluator.value(constant)?)));
        for (variable, value) in hints.collect::<Vec<_>>() {
            model.witnesses.entry(variable).or_default().push(value);
        }
    }
}

struct Lifter<'a> {
    lowering: &'a Lowering,
    terms: &'a Terms,
    model: &'a Model,
    evaluator: Evaluator<'a>,
}

impl Lifter<'_> {
    /// What is left of `symbol` after `place` arguments, given the same of its components.
    fn function(&mut self, symbol: Symbol, place: usize, components: &[&Value]) -> Option<Value> {
        let declaration = self.terms.declaration(symbol);
        let Some(&parameter) = declaration.parameters.get(place) else {
            return self.value(declaration.sort, components);
        };
        if is_rigid(self.terms, parameter) {
            return Some(Array::pointwise(&arrays(components)?, |rows| self.function(symbol, place + 1, rows))?.into());
        }
        let mut cells = BTreeMap::new();
        for argument in self.lowering.collections.arguments.get(&(symbol, place))? {
            let keys = argument.terms.iter().map(|&part| self.evaluator.value(part)).collect::<Option<Vec<Value>>>()?;
            let rows =
                components.iter().map(|&table| keys.iter().try_fold(table, |row, key| Some(row.array()?.at(key))));
            let rows = rows.collect::<Option<Vec<&Value>>>()?;
            cells.insert(
                self.value(parameter, &keys.iter().collect::<Vec<_>>())?,
                self.function(symbol, place + 1, &rows)?,
            );
        }
        Some(Array::through(&self.model.indices(self.terms, parameter), cells, None).into())
    }

    fn value(&mut self, sort: Sort, components: &[&Value]) -> Option<Value> {
        let Some((_, element)) = self.terms.cell_sorts(sort).filter(|_| !is_rigid(self.terms, sort)) else {
            return Some(components[0].clone());
        };
        let natural = |value: &Value| value.clone().max(Number::ZERO.into());
        let (header, cells) = components.split_at(header_size(self.terms, sort));
        let cells = Array::pointwise(&arrays(cells)?, |cell| match self.terms.kind(sort) {
            SortKind::Bag(_) => Some(natural(cell[0])),
            _ => self.value(element, cell),
        })?;
        let (fields, keys) = match self.terms.kind(sort) {
            SortKind::Bounded(Shape::List | Shape::Vector, _) => (vec![natural(header[0])], None),
            SortKind::Bounded(Shape::Map(_), _) => (Vec::new(), header[0].array().cloned()),
            SortKind::Bounded(Shape::Domain(_), _) => (header.iter().copied().cloned().collect(), None),
            _ => return Some(cells.into()),
        };
        self.evaluator.bounded(sort, fields, keys, &cells)
    }
}

fn arrays<'v>(values: &[&'v Value]) -> Option<Vec<&'v Array>> {
    values.iter().map(|value| value.array()).collect()
}
