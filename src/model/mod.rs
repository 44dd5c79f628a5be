//! Values, and an evaluator that knows nothing of the solver or of the rewrites that a formula has been through.

mod array;
mod collection;
mod evaluate;
mod list;
mod ordered;
mod presburger;
mod quantifier;
mod sample;
mod search;
mod sweep;
mod universe;
mod value;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use array::Indices;
pub(crate) use evaluate::{Evaluator, compares};
pub(crate) use presburger::{Meaning, Piecewise, Scalar};
pub(crate) use search::{conjuncts, is_comparison};
pub(crate) use value::{Array, Bounded, Steps, Table, Value};

use crate::limits::Deadline;
use crate::logic::{Number, Op, Sort, Symbol, TermId, Terms};

/// An interpretation of every symbol. One that it does not mention is its sort's zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// A function's value is curried.
    pub(crate) values: FxHashMap<Symbol, Value>,
    /// The arrays and functions that are no step functions. These override `values`, except that a list still has its
    /// length from there.
    pub(crate) pieces: FxHashMap<Symbol, Arc<Piecewise>>,
    /// The declared sorts that are finite, with their sizes.
    pub(crate) sizes: FxHashMap<Sort, u32>,
    /// What each kind of division makes of a dividend when the divisor is zero.
    pub(crate) by_zero: FxHashMap<(Op, Number), Number>,
    /// The index that each `Op::Witness` stands for.
    pub(crate) differences: FxHashMap<TermId, Value>,
    /// Values that are worth trying first for a bound variable. The n-th of each variable of a binder go together.
    /// They are hints: a wrong one changes no result.
    pub(crate) witnesses: FxHashMap<TermId, Vec<Value>>,
}

impl Model {
    /// How many steps and entries its values have, not counting those of their elements.
    pub(crate) fn cells(&self) -> usize {
        let cells = |value: &Value| match value {
            Value::Array(array) => array.size(),
            Value::Bounded(bounded) => bounded.cells.size(),
            _ => 0,
        };
        self.values.values().map(cells).sum()
    }

    /// A function's value is curried.
    pub(crate) fn meaning(&self, terms: &Terms, symbol: Symbol) -> Meaning {
        match (self.pieces.get(&symbol), self.values.get(&symbol)) {
            (Some(elements), Some(Value::Bounded(list))) => {
                Meaning::List(list.fields[0].number().cloned().unwrap_or_default(), elements.clone())
            }
            (Some(function), _) => Meaning::Piecewise(function.clone()),
            (None, _) => Meaning::Value(Evaluator::new(terms, self, &Deadline::never()).table(symbol)),
        }
    }

    /// What it says of `symbols`. Every other symbol is its sort's zero.
    pub(crate) fn restricted(&self, symbols: &[Symbol]) -> Model {
        let values = symbols.iter().filter_map(|symbol| Some((*symbol, self.values.get(symbol)?.clone()))).collect();
        let pieces = symbols.iter().filter_map(|symbol| Some((*symbol, self.pieces.get(symbol)?.clone()))).collect();
        Model { values, pieces, ..Model::default() }
    }

    /// A list keeps the length that it has.
    pub(crate) fn define(&mut self, symbol: Symbol, meaning: Meaning) {
        self.pieces.remove(&symbol);
        match meaning {
            Meaning::Value(value) => drop(self.values.insert(symbol, value)),
            Meaning::Piecewise(function) | Meaning::List(_, function) => drop(self.pieces.insert(symbol, function)),
        }
    }
}
