//! From the solver's finitely many values to whole arrays and functions.
//!
//! Arrays that writes link share one step function through the values that they are read with, and differ from it at
//! the written indices. All steps then start at members of an index set, which is what projection needs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::limits::Deadline;
use crate::logic::{Op, Sort, Symbol, TermId, Terms};
use crate::model::{Array, Evaluator, Model, Value};
use crate::solver::{ArrayId, Assignment, Point};

/// For each finite sort, the solver's elements that it keeps, ascending. Nothing rests on the others.
pub(super) type Universes = FxHashMap<Sort, Vec<u32>>;

pub(super) enum Candidate {
    Model(Model),
    /// Pairs of arguments or indices that the solver keeps apart, and that came out equal.
    Clashes(Vec<(TermId, TermId)>),
}

pub(super) fn build(
    terms: &Terms,
    assignment: &Assignment,
    lambdas: &FxHashMap<Sort, TermId>,
    universes: &Universes,
    deadline: &Deadline,
) -> Candidate {
    let sizes = universes.iter().map(|(&sort, elements)| (sort, elements.len() as u32)).collect();
    let mut builder = Builder {
        terms,
        assignment,
        universes,
        model: Model { sizes, ..Model::default() },
        families: FxHashMap::default(),
        elsewhere: FxHashMap::default(),
        shared: FxHashMap::default(),
        arrays: FxHashMap::default(),
    };
    for (place, class) in assignment.arrays.iter().enumerate() {
        builder.families.entry(class.family).or_default().push(place);
    }
    for application in &assignment.applications {
        if lambdas.get(&terms.sort(application.term)) == Some(&application.term) {
            builder.elsewhere.insert(terms.sort(application.term), &application.value);
        }
    }
    let clashes = builder.clashes();
    if !clashes.is_empty() {
        return Candidate::Clashes(clashes);
    }
    builder.applications();
    let mut model = builder.model;
    define_eliminated(terms, assignment, &mut model, deadline);
    Candidate::Model(model)
}

/// Gives the constants that the solver has eliminated their values.
pub(crate) fn define_eliminated(terms: &Terms, assignment: &Assignment, model: &mut Model, deadline: &Deadline) {
    let mut evaluator = Evaluator::new(terms, model, deadline);
    let define = |&(constant, definition): &(TermId, TermId)| {
        let value = evaluator.value(definition)?;
        evaluator.bind(constant, value.clone());
        Some((constant, value))
    };
    for (constant, value) in assignment.definitions.iter().filter_map(define).collect::<Vec<_>>() {
        match terms.symbol(constant) {
            Some(symbol) => model.values.insert(symbol, value),
            None => model.differences.insert(constant, value),
        };
    }
}

struct Builder<'a> {
    terms: &'a Terms,
    assignment: &'a Assignment,
    universes: &'a Universes,
    model: Model,
    families: FxHashMap<u32, Vec<usize>>,
    /// The value of λ.
    elsewhere: FxHashMap<Sort, &'a Point>,
    shared: FxHashMap<u32, Array>,
    arrays: FxHashMap<ArrayId, Value>,
}

/// The arguments and the result of one application.
type Row = (Vec<Value>, Value);

impl Builder<'_> {
    fn clashes(&mut self) -> Vec<(TermId, TermId)> {
        let (assignment, mut first_with) = (self.assignment, FxHashMap::default());
        let clash = |&id: &ArrayId| {
            let term = assignment.arrays[id.0 as usize].term;
            let other = *first_with.entry((self.terms.sort(term), self.array(id))).or_insert(term);
            (other != term).then_some((other, term))
        };
        assignment.compared.iter().filter_map(clash).collect()
    }

    fn applications(&mut self) {
        let (terms, mut tables) = (self.terms, FxHashMap::<Symbol, Vec<Row>>::default());
        for application in &self.assignment.applications {
            let term = application.term;
            if !application.args.iter().zip(terms.args(term)).all(|(point, &arg)| self.exists(point, terms.sort(arg))) {
                continue;
            }
            let value = self.value(&application.value, terms.sort(term));
            let args =
                application.args.iter().zip(terms.args(term)).map(|(point, &arg)| self.value(point, terms.sort(arg)));
            match (terms.op(term), &args.collect::<Vec<Value>>()[..], value) {
                (Op::Apply(symbol), [], value) => drop(self.model.values.insert(symbol, value)),
                (Op::Apply(symbol), args, value) => tables.entry(symbol).or_default().push((args.to_vec(), value)),
                (Op::Witness, _, value) => drop(self.model.differences.insert(term, value)),
                (op, [Value::Number(dividend), Value::Number(divisor)], Value::Number(value)) if divisor.is_zero() => {
                    self.model.by_zero.insert((op, dividend.clone()), value);
                }
                _ => {}
            }
        }
        for (symbol, mut rows) in tables {
            rows.sort();
            let function = self.function(&terms.declaration(symbol).parameters, 0, &rows);
            self.model.values.insert(symbol, function);
        }
    }

    /// `rows` are sorted, and agree on the arguments before `place`.
    fn function(&mut self, parameters: &[Sort], place: usize, rows: &[Row]) -> Value {
        let Some(&sort) = parameters.get(place) else { return rows[0].1.clone() };
        let groups = rows.chunk_by(|left, right| left.0[place] == right.0[place]);
        let cells = groups.map(|rows| (rows[0].0[place].clone(), self.function(parameters, place + 1, rows))).collect();
        self.through(sort, cells).into()
    }

    fn through(&mut self, index: Sort, cells: BTreeMap<Value, Value>) -> Array {
        let elsewhere = self.elsewhere.get(&index).copied().map(|point| self.value(point, index));
        Array::through(&self.model.indices(self.terms, index), cells, elsewhere.as_ref())
    }

    /// Whether `point` is not an element that a finite sort has dropped.
    fn exists(&self, point: &Point, sort: Sort) -> bool {
        match (point, self.universes.get(&sort)) {
            (Point::Element(element), Some(kept)) => kept.binary_search(element).is_ok(),
            _ => true,
        }
    }

    fn value(&mut self, point: &Point, sort: Sort) -> Value {
        match point {
            Point::Bool(truth) => Value::Bool(*truth),
            Point::Number(number) => number.clone().into(),
            Point::Element(element) => Value::Element(match self.universes.get(&sort) {
                Some(kept) => kept.binary_search(element).unwrap_or(0) as u32,
                None => *element,
            }),
            Point::Array(id) => self.array(*id),
        }
    }

    fn cells(&mut self, class: usize, (index, element): (Sort, Sort)) -> BTreeMap<Value, Value> {
        let cells = &self.assignment.arrays[class].cells;
        let kept: Vec<_> = cells.iter().filter(|cell| self.exists(&cell.0, index)).collect();
        kept.into_iter().map(|(at, value)| (self.value(at, index), self.value(value, element))).collect()
    }

    fn array(&mut self, id: ArrayId) -> Value {
        if let Some(known) = self.arrays.get(&id) {
            return known.clone();
        }
        let class = &self.assignment.arrays[id.0 as usize];
        let sorts = self.terms.cell_sorts(self.terms.sort(class.term)).expect("an array has cells");
        let indices = self.model.indices(self.terms, sorts.0);
        let members = self.families[&class.family].len();
        if !self.shared.contains_key(&class.family) {
            let mut cells = BTreeMap::new();
            for member in self.families[&class.family].clone().into_iter().rev() {
                cells.extend(self.cells(member, sorts));
            }
            let shared = match cells.is_empty() {
                true => {
                    Array::constant(&indices, Evaluator::new(self.terms, &self.model, &Deadline::never()).zero(sorts.1))
                }
                false => self.through(sorts.0, cells),
            };
            self.shared.insert(class.family, shared);
        }
        let own = if members > 1 { self.cells(id.0 as usize, sorts) } else { BTreeMap::new() };
        let shared = &self.shared[&class.family];
        let own = own.into_iter().filter(|(index, value)| shared.at(index) != value).collect();
        let value = Value::from(shared.with(&indices, own));
        self.arrays.insert(id, value.clone());
        value
    }
}
