//! Values, and an evaluator that knows nothing of the solver.

mod value;

pub(crate) use value::{Array, Bounded, Steps, Table, Value};

use crate::limits::Deadline;
use crate::logic::{Symbol, TermId, Terms};

/// An interpretation of every symbol. One that it does not mention is its sort's zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {}

impl Model {
    /// A function's value is curried.
    pub(crate) fn value(&self, terms: &Terms, symbol: Symbol) -> Value {
        todo!()
    }
}

/// Gives terms their meaning in a model. `None` means that it cannot tell.
pub(crate) struct Evaluator<'a> {
    terms: &'a Terms,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(terms: &'a Terms, model: &'a Model, deadline: &'a Deadline) -> Self {
        todo!()
    }

    pub(crate) fn value(&mut self, term: TermId) -> Option<Value> {
        todo!()
    }

    pub(crate) fn truth(&mut self, formula: TermId) -> Option<bool> {
        todo!()
    }

    /// Gives a variable a value for all later evaluations.
    pub(crate) fn bind(&mut self, variable: TermId, value: Value) {
        todo!()
    }

    /// Values for a quantifier's variables at which the body of a `forall` is false, or that of an `exists` true.
    pub(crate) fn witness(&mut self, quantifier: TermId) -> Option<Vec<Value>> {
        todo!()
    }

    /// What `collection` reads as at each index, also outside the bounds of a bounded value.
    pub(crate) fn cells(&mut self, collection: TermId) -> Option<Array> {
        todo!()
    }
}
