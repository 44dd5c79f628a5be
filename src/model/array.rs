//! Making, reading and writing array values. Every result is in canonical form.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::ordered::Ordered;
use super::{Array, Steps, Table, Value};
use crate::logic::Number;

/// What the canonical form of an array needs to know of its index sort.
#[derive(Clone, Debug)]
pub(crate) enum Indices {
    Integers,
    /// Infinitely many, or more than a table could ever name half of.
    Many,
    /// All of them, ascending.
    Few(Vec<Value>),
}

impl Steps {
    /// `steps` ascend; of two at one index the later counts.
    pub(crate) fn new(first: Value, steps: impl IntoIterator<Item = (Number, Value)>) -> Steps {
        let mut kept = Vec::<(Number, Value)>::new();
        for (from, value) in steps {
            kept.pop_if(|last| last.0 == from);
            if value != *kept.last().map_or(&first, |last| &last.1) {
                kept.push((from, value));
            }
        }
        Steps { first, steps: Ordered::new(kept) }
    }

    /// The cells at which it differs from a constant, if there are at most `extra` more of them than it has steps.
    pub(crate) fn exceptions(&self, extra: usize) -> Option<Vec<(Value, Value)>> {
        let (Steps { first, steps }, mut cells) = (self, Vec::new());
        for ((from, value), (end, _)) in steps.iter().zip(steps.iter().skip(1)).filter(|(step, _)| step.1 != first) {
            let width = (end - from).to_i64().filter(|&width| cells.len() + width as usize <= steps.len() + extra)?;
            cells.extend((0..width).map(|step| ((from + &Number::from(step)).into(), value.clone())));
        }
        steps.last().is_none_or(|last| last.1 == first).then_some(cells)
    }

    fn at(&self, index: &Number) -> &Value {
        self.steps.last_where(|from| from <= index).map_or(&self.first, |step| step.1)
    }

    fn with(&self, cells: BTreeMap<Value, Value>) -> Steps {
        let mut result = self.clone();
        for (index, value) in cells {
            let Value::Number(index) = index else { continue };
            let [before, after] = [&index - &Number::ONE, &index + &Number::ONE];
            let step = |from: &Value, to: &Value| (from != to).then(|| to.clone());
            let (rise, fall) = (step(result.at(&before), &value), step(&value, result.at(&after)));
            result.steps = result.steps.with(&index, rise).with(&after, fall);
        }
        result
    }
}

impl Table {
    /// `entries` ascend.
    fn new(default: Value, entries: impl IntoIterator<Item = (Value, Value)>) -> Table {
        let entries = entries.into_iter().filter(|entry| entry.1 != default);
        let entries = Ordered::new(entries);
        Table { default, entries }
    }
}

impl Array {
    pub(crate) fn constant(indices: &Indices, value: Value) -> Array {
        match indices {
            Indices::Integers => Array::Steps(Steps { first: value, steps: Ordered::EMPTY }),
            _ => Array::Table(Table { default: value, entries: Ordered::EMPTY }),
        }
    }

    /// The array through `cells`, which are not empty, that gives any other integer the value of the nearest cell
    /// below it (the least, if none is): the projection of Bradley, Manna and Sipma. Over another sort, any other
    /// index gets the value at `elsewhere`, or the first cell's.
    pub(crate) fn through(indices: &Indices, cells: BTreeMap<Value, Value>, elsewhere: Option<&Value>) -> Array {
        let first = cells.values().next().expect("there is a cell").clone();
        if let Indices::Integers = indices {
            let steps = cells.into_iter().filter_map(|(index, value)| Some((index.number()?.clone(), value)));
            return Array::Steps(Steps::new(first, steps));
        }
        let default = elsewhere.and_then(|index| cells.get(index)).cloned().unwrap_or(first);
        Array::constant(indices, default).with(indices, cells)
    }

    pub(crate) fn at(&self, index: &Value) -> &Value {
        match (self, index) {
            (Array::Steps(steps), Value::Number(index)) => steps.at(index),
            (Array::Steps(steps), _) => &steps.first,
            (Array::Table(table), _) => match table.entries.last_where(|at| at <= index) {
                Some((at, value)) if at == index => value,
                _ => &table.default,
            },
        }
    }

    /// The value at all large enough integers, or at all unnamed indices.
    pub(crate) fn default(&self) -> &Value {
        match self {
            Array::Steps(steps) => steps.steps.last().map_or(&steps.first, |step| step.1),
            Array::Table(table) => &table.default,
        }
    }

    /// This array with `cells` written into it.
    pub(crate) fn with(&self, indices: &Indices, cells: BTreeMap<Value, Value>) -> Array {
        match (self, indices) {
            (Array::Steps(steps), _) => Array::Steps(steps.with(cells)),
            (Array::Table(_), Indices::Few(all)) => {
                let value = |index| cells.get(index).unwrap_or_else(|| self.at(index)).clone();
                Array::Table(Table::new(value(&all[0]), all.iter().map(|index| (index.clone(), value(index)))))
            }
            (Array::Table(table), _) => {
                let Table { default, entries } = table.clone();
                let write = |entries: Ordered<Value>, (index, value)| {
                    entries.with(&index, Some(value).filter(|value| *value != default))
                };
                Array::Table(Table { entries: cells.into_iter().fold(entries, write), default })
            }
        }
    }

    /// The number of [`Array::boundaries`].
    pub(crate) fn size(&self) -> usize {
        let (steps, entries) = self.parts();
        steps.len() + entries.len()
    }

    /// The indices at which a step starts, or that a table names.
    pub(crate) fn boundaries(&self) -> impl Iterator<Item = Value> {
        let (steps, entries) = self.parts();
        steps.iter().map(|step| step.0.clone().into()).chain(entries.iter().map(|entry| entry.0.clone()))
    }

    /// Every value that the array takes, perhaps more than once.
    pub(crate) fn elements(&self) -> impl Iterator<Item = &Value> {
        let (steps, entries) = self.parts();
        std::iter::once(self.base()).chain(steps.iter().map(|step| step.1)).chain(entries.iter().map(|entry| entry.1))
    }

    /// The value before any boundary.
    fn base(&self) -> &Value {
        match self {
            Array::Steps(steps) => &steps.first,
            Array::Table(table) => &table.default,
        }
    }

    fn parts(&self) -> (&Ordered<Number>, &Ordered<Value>) {
        match self {
            Array::Steps(steps) => (&steps.steps, const { &Ordered::EMPTY }),
            Array::Table(table) => (const { &Ordered::EMPTY }, &table.entries),
        }
    }

    /// `combine` at each index of `arrays`, which are not empty and have one index sort.
    pub(crate) fn pointwise(arrays: &[&Array], mut combine: impl FnMut(&[&Value]) -> Option<Value>) -> Option<Array> {
        let mut boundaries: Vec<Value> = arrays.iter().flat_map(|array| array.boundaries()).collect();
        boundaries.sort();
        boundaries.dedup();
        let base = combine(&arrays.iter().map(|array| array.base()).collect::<SmallVec<[_; 4]>>())?;
        let mut cells = Vec::with_capacity(boundaries.len());
        for index in boundaries {
            let value = combine(&arrays.iter().map(|array| array.at(&index)).collect::<SmallVec<[_; 4]>>())?;
            cells.push((index, value));
        }
        Some(match arrays[0] {
            Array::Table(_) => Array::Table(Table::new(base, cells)),
            Array::Steps(_) => {
                let steps = cells.into_iter().filter_map(|(index, value)| Some((index.number()?.clone(), value)));
                Array::Steps(Steps::new(base, steps))
            }
        })
    }
}
