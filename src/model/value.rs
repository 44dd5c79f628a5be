//! Values of every sort, in canonical form: two values of a sort mean the same exactly if they are `==`.

use std::sync::Arc;

use super::ordered::Ordered;
use crate::logic::Number;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    Bool(bool),
    Number(Number),
    /// Of a declared sort.
    Element(u32),
    /// An array, a set (to `bool`), a bag (to `int`), or a function, curried.
    Array(Arc<Array>),
    Bounded(Arc<Bounded>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Array {
    /// Over `int`.
    Steps(Steps),
    /// Over any other sort.
    Table(Table),
}

/// A step function on the integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Steps {
    /// The value below the first step.
    pub(crate) first: Value,
    /// Where each further value starts. Neighbouring values differ.
    pub(crate) steps: Ordered<Number>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Table {
    /// The value at every other index. Over a finite sort it is the value at the sort's first element.
    pub(crate) default: Value,
    /// No value is the default.
    pub(crate) entries: Ordered<Value>,
}

/// A list, a vector, a map, or an array over a domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bounded {
    /// The length, or the domain's fields. A map has none.
    pub(crate) fields: Vec<Value>,
    /// To `bool`: which indices are admissible.
    pub(crate) admissible: Array,
    /// The elements. Every inadmissible index has the element sort's zero.
    pub(crate) cells: Array,
}

impl Value {
    pub(crate) fn truth(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    pub(crate) fn number(&self) -> Option<&Number> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    pub(crate) fn array(&self) -> Option<&Array> {
        if let Value::Array(array) = self { Some(array) } else { None }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        Value::Array(Arc::new(array))
    }
}
