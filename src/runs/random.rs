//! Small random values of every sort. The seed is fixed, so the same input always gets the same search.

use std::collections::BTreeMap;

use crate::limits::{Deadline, deep};
use crate::logic::{Number, Shape, Sort, SortKind, Symbol, Terms};
use crate::model::{Array, Evaluator, Model, Value};

/// The most cells that are drawn for one value, those of its elements included.
const MAX_CELLS: usize = 256;

pub(crate) struct Random {
    generator: fastrand::Rng,
    /// Numbers that the program mentions, at and next to which its behaviour may change.
    numerals: Vec<Number>,
    /// About how long lists are, and how large indices.
    pub(crate) size: i64,
    /// How many cells of a total array are drawn, from the index -1 on.
    pub(crate) extent: i64,
    style: Style,
    cells: usize,
}

/// What the values of one input have in common, since preconditions often ask for that.
#[derive(Clone, Copy, Default)]
struct Style {
    has_equal_lengths: bool,
    is_sorted: bool,
    uses_numerals: bool,
    /// The least and the greatest element.
    elements: [i64; 2],
}

impl Random {
    pub(crate) fn new(numerals: Vec<Number>) -> Random {
        Random {
            generator: fastrand::Rng::with_seed(0),
            numerals,
            size: 0,
            extent: 0,
            style: Style::default(),
            cells: 0,
        }
    }

    /// Starts on the values of another input.
    pub(crate) fn restyle(&mut self, size: i64) {
        let ranges = [[0, 1], [0, 2], [0, size], [-1, size], [-2, 2], [-size - 1, 0], [-9, 9], [1, 20]];
        self.style = Style {
            has_equal_lengths: self.one_in(2),
            is_sorted: self.one_in(5),
            uses_numerals: self.one_in(3),
            elements: ranges[self.below(ranges.len())],
        };
        (self.size, self.extent) = (size, size + 2);
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        self.generator.u32(..count as u32) as usize
    }

    pub(crate) fn length(&mut self) -> i64 {
        if self.style.has_equal_lengths || self.one_in(2) { self.size } else { self.generator.i64(0..=self.size) }
    }

    /// An integer by itself is as often an index or a length as an element.
    pub(crate) fn value(&mut self, terms: &Terms, sort: Sort) -> Value {
        self.cells = 0;
        match (sort, self.below(4)) {
            (Sort::INT, 0) => Number::from(self.length()).into(),
            (Sort::INT, 1 | 2) => Number::from(self.generator.i64(0..=self.size)).into(),
            _ => self.element(terms, sort),
        }
    }

    /// A function's value is curried.
    pub(crate) fn symbol(&mut self, terms: &Terms, symbol: Symbol) -> Value {
        let declaration = terms.declaration(symbol);
        self.cells = 0;
        match &declaration.parameters[..] {
            [] => self.value(terms, declaration.sort),
            parameters => self.function(terms, parameters, declaration.sort),
        }
    }

    fn function(&mut self, terms: &Terms, parameters: &[Sort], result: Sort) -> Value {
        let [first, rest @ ..] = parameters else { return self.element(terms, result) };
        self.table(terms, *first, |this| deep(|| this.function(terms, rest, result))).into()
    }

    fn element(&mut self, terms: &Terms, sort: Sort) -> Value {
        self.cells += 1;
        let (model, deadline) = (Model::default(), Deadline::never());
        match terms.kind(sort) {
            SortKind::Bool => Value::Bool(self.one_in(2)),
            SortKind::Int | SortKind::Real => self.number(sort).into(),
            SortKind::Declared { .. } => Value::Element(self.generator.u32(0..=self.size as u32)),
            SortKind::Array(index, element) => self.table(terms, index, |this| this.element(terms, element)).into(),
            SortKind::Set(member) => self.members(terms, member, Value::Bool(false), |_| Value::Bool(true)).into(),
            SortKind::Bag(member) => {
                let count = |this: &mut Self| Number::from(this.generator.i64(1..=2)).into();
                self.members(terms, member, Number::ZERO.into(), count).into()
            }
            SortKind::Bounded(shape, element) => {
                let mut evaluator = Evaluator::new(terms, &model, &deadline);
                let (fields, keys, cells) = self.bounded(terms, sort, shape, element);
                evaluator.bounded(sort, fields, keys, &cells).unwrap_or_else(|| evaluator.zero(sort))
            }
        }
    }

    /// The fields, the keys and the cells of a bounded value.
    fn bounded(
        &mut self,
        terms: &Terms,
        sort: Sort,
        shape: Shape,
        element: Sort,
    ) -> (Vec<Value>, Option<Array>, Array) {
        let index = terms.cell_sorts(sort).map_or(Sort::INT, |sorts| sorts.0);
        let cells = self.table(terms, index, |this| this.element(terms, element));
        match shape {
            Shape::List | Shape::Vector => (vec![Number::from(self.length()).into()], None, cells),
            Shape::Map(key) => {
                (Vec::new(), Some(self.members(terms, key, Value::Bool(false), |_| Value::Bool(true))), cells)
            }
            Shape::Domain(_) => {
                let fields = terms.field_sorts(shape).into_iter().map(|sort| self.element(terms, sort));
                (fields.collect(), None, cells)
            }
        }
    }

    fn number(&mut self, sort: Sort) -> Number {
        if self.style.uses_numerals && !self.numerals.is_empty() && self.one_in(2) {
            let place = self.below(self.numerals.len());
            let near = &self.numerals[place] + &Number::from([0, 0, 1, -1][self.generator.u32(..4) as usize]);
            return if sort == Sort::INT { near.floor() } else { near };
        }
        let [least, greatest] = self.style.elements;
        let whole = Number::from(self.generator.i64(least..=greatest));
        if sort == Sort::REAL && self.one_in(4) { &whole / &Number::from(2) } else { whole }
    }

    /// An array that has its own element at each small index.
    fn table(&mut self, terms: &Terms, index: Sort, mut element: impl FnMut(&mut Self) -> Value) -> Array {
        let (indices, default) = (Model::default().indices(terms, index), element(self));
        let (mut keys, mut elements) = (Vec::new(), Vec::new());
        for place in 0..self.extent {
            if self.cells < MAX_CELLS {
                keys.push(if index == Sort::INT { Number::from(place - 1).into() } else { self.element(terms, index) });
                elements.push(element(self));
            }
        }
        if self.style.is_sorted {
            elements.sort();
        }
        Array::constant(&indices, default).with(&indices, keys.into_iter().zip(elements).collect())
    }

    /// An array that is `absent` at all but a few indices.
    fn members(&mut self, terms: &Terms, member: Sort, absent: Value, present: impl Fn(&mut Self) -> Value) -> Array {
        let indices = Model::default().indices(terms, member);
        let count = if self.cells < MAX_CELLS { self.length() } else { 0 };
        let cells: BTreeMap<Value, Value> = (0..count).map(|_| (self.element(terms, member), present(self))).collect();
        Array::constant(&indices, absent).with(&indices, cells)
    }
}
