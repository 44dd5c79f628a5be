//! Slices, joins and folds of lists. They work on runs of equal elements, since a list may be very long.

use std::collections::BTreeMap;

use super::{Array, Bounded, Evaluator, Steps, Value};
use crate::limits::MAX_CELLS;
use crate::logic::{Number, Op, Sort};

/// An element, and how often it stands in a row.
type Repeated = (Value, Number);

impl Evaluator<'_> {
    /// `op` on `list` and its further `operands`, with a result of `sort`.
    pub(super) fn list_operation(&mut self, op: Op, sort: Sort, list: &Bounded, operands: &[Value]) -> Option<Value> {
        let whole = |list: &Bounded| runs(list, Number::ZERO, list.fields[0].number()?.clone());
        self.spend(8 * list.cells.size()).filter(|()| list.cells.size() <= MAX_CELLS)?;
        match (op, operands) {
            (Op::Slice, [Value::Number(from), Value::Number(to)]) => {
                let to = to.min(list.fields[0].number()?);
                self.list_of(sort, runs(list, from.clone().max(Number::ZERO), to.clone())?)
            }
            (Op::Concat, [Value::Bounded(other)]) => self.list_of(sort, [whole(list)?, whole(other)?].concat()),
            (Op::Sum, []) => {
                let add = |sum: Number, (element, count): &Repeated| Some(&sum + &(element.number()? * count));
                whole(list)?.iter().try_fold(Number::ZERO, add).map(Value::from)
            }
            (Op::Multiset | Op::Elements, []) => {
                let mut counts = BTreeMap::<Value, Number>::new();
                whole(list)?.into_iter().for_each(|(element, count)| *counts.entry(element).or_default() += &count);
                let (index, cell) = self.terms.cell_sorts(sort)?;
                let cell_of = |count: Number| if op == Op::Elements { Value::Bool(true) } else { count.into() };
                let cells = counts.into_iter().map(|(element, count)| (element, cell_of(count))).collect();
                let indices = self.indices(index);
                Some(Array::constant(&indices, self.zero(cell)).with(&indices, cells).into())
            }
            _ => None,
        }
    }

    fn list_of(&mut self, sort: Sort, runs: Vec<Repeated>) -> Option<Value> {
        let (mut length, mut steps) = (Number::ZERO, Vec::new());
        for (element, count) in runs {
            steps.push((length.clone(), element));
            length += &count;
        }
        let zero = self.zero(self.terms.cell_sorts(sort)?.1);
        self.bounded(sort, vec![length.into()], None, &Array::Steps(Steps::new(zero, steps)))
    }
}

/// The elements of `list` from the index `from` on, and before `to`.
fn runs(list: &Bounded, from: Number, to: Number) -> Option<Vec<Repeated>> {
    if from >= to {
        return Some(Vec::new());
    }
    let (from, to) = (Value::from(from), Value::from(to));
    let inner = list.cells.boundaries().filter(|at| from < *at && *at < to);
    let ends: Vec<Value> = [from.clone()].into_iter().chain(inner).chain([to.clone()]).collect();
    ends.windows(2).map(|run| Some((list.cells.at(&run[0]).clone(), run[1].number()? - run[0].number()?))).collect()
}
