//! Values that carry their own sort and names, so that they outlive the store that they came from.

mod notation;
mod piece;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::piece::Piece;
use crate::logic::{Number, Shape, Sort, SortKind, Symbol, TermId, Terms};
use crate::model::{Array, Bounded, Evaluator, Meaning, Model, Steps, Value};

/// The most characters of a term that is shown beside its value.
pub(super) const TERM_WIDTH: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TypedValue {
    Bool(bool),
    Number(Number),
    /// Of a declared sort. It is written with its sort's `initial`, where that cannot be mistaken for something else.
    Element {
        sort: Arc<str>,
        number: u32,
        initial: Option<char>,
    },
    Collection(Box<Collection>),
    Piece(Box<Piece>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Collection {
    pub(crate) form: Form,
    /// They cover the index sort, in ascending order.
    pub(crate) cells: Vec<Cell>,
    /// What the pieces among the cells call the index.
    pub(crate) variable: Option<String>,
}

impl TypedValue {
    pub(crate) fn is_function(&self) -> bool {
        matches!(self, TypedValue::Collection(collection) if collection.form == Form::Function)
    }
}

impl Collection {
    fn new(form: Form, cells: Vec<Cell>) -> Collection {
        Collection { form, cells, variable: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Array,
    /// Curried: while it takes more arguments, the cells hold functions.
    Function,
    Set,
    Bag,
    /// A `T[]` or a `vec<T>`, with its length.
    Sequence(Number),
    Map,
    Domain {
        name: Arc<str>,
        fields: Vec<(Arc<str>, TypedValue)>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub(crate) indices: Indices,
    /// `None` where the indices are not admissible.
    pub(crate) value: Option<TypedValue>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Indices {
    /// Integers, inclusive. `None` is no bound.
    Range(Option<Number>, Option<Number>),
    One(TypedValue),
    /// All that no cell before has.
    Rest,
}

pub(crate) struct Presenter<'a> {
    terms: &'a Terms,
    /// For each letter, the declared sort that has taken it, or `None` if a name such as `k1` has.
    initials: FxHashMap<char, Option<Sort>>,
}

impl<'a> Presenter<'a> {
    /// `symbols` are the names that will be shown beside the values.
    pub(crate) fn new(terms: &'a Terms, symbols: &[Symbol]) -> Self {
        let numbered = symbols.iter().filter_map(|&symbol| {
            let mut name = terms.name(symbol).chars();
            name.next().filter(|_| name.next().is_some_and(char::is_numeric))
        });
        Self { terms, initials: numbered.map(|initial| (initial, None)).collect() }
    }

    /// The value of a constant, or that of a function, curried.
    pub(crate) fn symbol(&mut self, model: &Model, symbol: Symbol) -> TypedValue {
        let declaration = self.terms.declaration(symbol);
        self.meaning(&model.meaning(self.terms, symbol), &declaration.parameters, declaration.sort)
    }

    /// The value of `term`, if `evaluator` can tell.
    pub(super) fn term(&mut self, evaluator: &mut Evaluator, term: TermId) -> Option<TypedValue> {
        Some(self.meaning(&evaluator.meaning(&[], term)?, &[], self.terms.sort(term)))
    }

    pub(super) fn meaning(&mut self, meaning: &Meaning, parameters: &[Sort], result: Sort) -> TypedValue {
        match meaning {
            Meaning::Value(value) => self.function(value, parameters, result),
            Meaning::Piecewise(function) => self.piecewise(function, parameters, result),
            Meaning::List(length, elements) => self.piecewise_list(length, elements, result),
        }
    }

    fn function(&mut self, value: &Value, parameters: &[Sort], result: Sort) -> TypedValue {
        let (Value::Array(array), [first, rest @ ..]) = (value, parameters) else { return self.value(value, result) };
        let cells = self.cells(&[array], *first, |this, at| Some(this.function(at[0], rest, result)));
        TypedValue::Collection(Box::new(Collection::new(Form::Function, cells)))
    }

    pub(crate) fn value(&mut self, value: &Value, sort: Sort) -> TypedValue {
        let kind = self.terms.kind(sort);
        let collection = match (value, self.terms.cell_sorts(sort)) {
            (&Value::Bool(truth), _) => return TypedValue::Bool(truth),
            (Value::Number(number), _) => return TypedValue::Number(number.clone()),
            (&Value::Element(number), _) => return self.element(number, sort),
            (Value::Array(array), Some((index, element))) => {
                let form = match kind {
                    SortKind::Set(_) => Form::Set,
                    SortKind::Bag(_) => Form::Bag,
                    _ => Form::Array,
                };
                Collection::new(form, self.cells(&[array], index, |this, at| Some(this.value(at[0], element))))
            }
            (Value::Bounded(bounded), Some((index, element))) => {
                let cell =
                    |this: &mut Self, at: &[&Value]| (*at[0] == Value::Bool(true)).then(|| this.value(at[1], element));
                let cells = self.cells(&[&bounded.admissible, &bounded.cells], index, cell);
                Collection::new(self.bounded_form(bounded, kind), cells)
            }
            _ => unreachable!("a value has the shape of its sort"),
        };
        TypedValue::Collection(Box::new(collection))
    }

    /// A total array as a list. `lengths` has its length, then the array of its rows' lengths, and so on inwards.
    pub(super) fn list(&mut self, value: &Value, sort: Sort, lengths: &[&Value]) -> TypedValue {
        let (Value::Array(array), Some((index, element)), [Value::Number(length), inner @ ..]) =
            (value, self.terms.cell_sorts(sort), lengths)
        else {
            return self.value(value, sort);
        };
        let admissible = below(length);
        let arrays: Vec<&Array> =
            [&admissible, array].into_iter().chain(inner.iter().filter_map(|it| it.array())).collect();
        let cell =
            |this: &mut Self, at: &[&Value]| (*at[0] == Value::Bool(true)).then(|| this.list(at[1], element, &at[2..]));
        let cells = self.cells(&arrays, index, cell);
        TypedValue::Collection(Box::new(Collection::new(Form::Sequence(length.clone()), cells)))
    }

    fn element(&mut self, number: u32, sort: Sort) -> TypedValue {
        let name = self.terms.show_sort(sort);
        let initial = name.chars().flat_map(char::to_lowercase).next();
        let initial = initial.filter(|&initial| *self.initials.entry(initial).or_insert(Some(sort)) == Some(sort));
        TypedValue::Element { sort: name.into(), number, initial }
    }

    fn bounded_form(&mut self, bounded: &Bounded, kind: SortKind) -> Form {
        match (kind, &bounded.fields[..]) {
            (SortKind::Bounded(Shape::Domain(place), _), values) => {
                let domain = self.terms.domain(place);
                let declarations = domain.fields.iter().map(|&field| self.terms.declaration(field));
                let fields =
                    declarations.zip(values).map(|(field, value)| (field.name.clone(), self.value(value, field.sort)));
                Form::Domain { name: domain.name.clone(), fields: fields.collect() }
            }
            (_, [Value::Number(length)]) => Form::Sequence(length.clone()),
            _ => Form::Map,
        }
    }

    /// One cell for each run of indices on which all of `arrays` are constant. `make` is given their values there.
    fn cells(
        &mut self,
        arrays: &[&Array],
        index: Sort,
        make: impl Fn(&mut Self, &[&Value]) -> Option<TypedValue>,
    ) -> Vec<Cell> {
        let mut boundaries: Vec<Value> = arrays.iter().flat_map(|array| array.boundaries()).collect();
        if index == Sort::BOOL {
            boundaries = vec![Value::Bool(false), Value::Bool(true)];
        }
        boundaries.sort();
        boundaries.dedup();
        let cell = |this: &mut Self, indices: Indices, at: Option<&Value>| {
            let values: Vec<&Value> = arrays.iter().map(|array| value_at(array, at)).collect();
            Cell { indices, value: make(this, &values) }
        };
        if index == Sort::INT {
            let starts = || boundaries.iter().map(Some);
            let ranges = [None].into_iter().chain(starts()).zip(starts().chain([None]));
            let range = |start: Option<&Value>, next: Option<&Value>| {
                Indices::Range(
                    start.and_then(Value::number).cloned(),
                    next.and_then(Value::number).map(|next| next - &Number::ONE),
                )
            };
            return ranges.map(|(start, next)| cell(self, range(start, next), start)).collect();
        }
        let mut cells = Vec::new();
        for at in &boundaries {
            let indices = Indices::One(self.value(at, index));
            cells.push(cell(self, indices, Some(at)));
        }
        cells.extend((index != Sort::BOOL).then(|| cell(self, Indices::Rest, None)));
        cells
    }
}

/// Which integers are indices of a list of this `length`.
pub(super) fn below(length: &Number) -> Array {
    let steps = [(Number::ZERO, Value::Bool(true)), (length.clone().max(Number::ZERO), Value::Bool(false))];
    Array::Steps(Steps::new(Value::Bool(false), steps))
}

/// No `index` stands for one below every step, or without an entry.
pub(super) fn value_at<'v>(array: &'v Array, index: Option<&Value>) -> &'v Value {
    match (array, index) {
        (_, Some(index)) => array.at(index),
        (Array::Steps(steps), None) => &steps.first,
        (Array::Table(table), None) => &table.default,
    }
}
