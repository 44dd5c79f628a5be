//! The values of a sort: its zero, all of them if they are few, and unused ones if they are not.

use std::collections::BTreeMap;

use super::{Array, Evaluator, Indices, Model, Value};
use crate::logic::{Number, Sort, SortKind, Terms};

/// The most values that a finite array sort is listed with.
const FEW: usize = 1 << 12;

impl Model {
    pub(crate) fn indices(&self, terms: &Terms, sort: Sort) -> Indices {
        match sort {
            Sort::INT => Indices::Integers,
            _ => self.all_values(terms, sort).map_or(Indices::Many, Indices::Few),
        }
    }

    /// Ascending, if they are few.
    fn all_values(&self, terms: &Terms, sort: Sort) -> Option<Vec<Value>> {
        match terms.kind(sort) {
            SortKind::Bool => Some(vec![Value::Bool(false), Value::Bool(true)]),
            SortKind::Declared { .. } => Some((0..*self.sizes.get(&sort)?).map(Value::Element).collect()),
            SortKind::Array(index, element) => self.all_arrays(terms, index, element),
            SortKind::Set(member) => self.all_arrays(terms, member, Sort::BOOL),
            _ => None,
        }
    }

    fn all_arrays(&self, terms: &Terms, index: Sort, element: Sort) -> Option<Vec<Value>> {
        let (indices, elements) = (self.indices(terms, index), self.all_values(terms, element)?);
        let mut arrays = vec![Array::constant(&indices, elements[0].clone())];
        if elements.len() > 1 {
            let Indices::Few(all) = &indices else { return None };
            for index in all {
                if arrays.len() * elements.len() > FEW {
                    return None;
                }
                let cells = elements.iter().map(|element| BTreeMap::from([(index.clone(), element.clone())]));
                arrays = cells
                    .flat_map(|cell| arrays.iter().map(|a| a.with(&indices, cell.clone())).collect::<Vec<_>>())
                    .collect();
            }
        }
        arrays.sort();
        Some(arrays.into_iter().map(Value::from).collect())
    }

    /// Whether `sort` has infinitely many values in this model.
    pub(super) fn is_infinite(&self, terms: &Terms, sort: Sort) -> bool {
        self.nth_value(terms, sort, 0).is_some()
    }

    /// One of an endless list of different values, if `sort` has such a list.
    pub(crate) fn nth_value(&self, terms: &Terms, sort: Sort, n: u32) -> Option<Value> {
        match (terms.kind(sort), terms.cell_sorts(sort)) {
            (SortKind::Int | SortKind::Real, _) => Some(Number::from(i64::from(n)).into()),
            (SortKind::Declared { .. }, _) if !self.sizes.contains_key(&sort) => Some(Value::Element(n)),
            (SortKind::Bounded(..), _) | (_, None) => None,
            (_, Some((index, element))) => {
                let indices = self.indices(terms, index);
                if let Some(value) = self.nth_value(terms, element, n) {
                    return Some(Array::constant(&indices, value).into());
                }
                let elements = self.all_values(terms, element)?;
                let cell = BTreeMap::from([(self.nth_value(terms, index, n)?, elements.get(1)?.clone())]);
                Some(Array::constant(&indices, elements[0].clone()).with(&indices, cell).into())
            }
        }
    }
}

impl Evaluator<'_> {
    pub(crate) fn zero(&mut self, sort: Sort) -> Value {
        match (self.terms.kind(sort), self.terms.cell_sorts(sort)) {
            (SortKind::Bounded(shape, _), _) => self.zero_bounded(sort, shape),
            (_, Some((index, element))) => Array::constant(&self.indices(index), self.zero(element)).into(),
            (SortKind::Bool, _) => Value::Bool(false),
            (SortKind::Declared { .. }, _) => Value::Element(0),
            _ => Number::ZERO.into(),
        }
    }

    pub(super) fn indices(&self, sort: Sort) -> Indices {
        self.model.indices(self.terms, sort)
    }
}
