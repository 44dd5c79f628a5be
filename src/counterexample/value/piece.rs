//! Arrays and functions whose elements are terms in their indices.

use std::sync::Arc;

use super::{Cell, Collection, Form, Indices, Presenter, TypedValue};
use crate::logic::{Number, Sort};
use crate::model::{Meaning, Piecewise, Scalar, Value};

/// No piecewise function is as long as this, written out.
const WIDTH: usize = 1 << 20;

/// An element that depends on the indices of the collections around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub(crate) term: String,
    function: Arc<Piecewise>,
    /// The indices that have been given so far.
    arguments: Vec<Value>,
}

impl TypedValue {
    /// This element of a collection at `index`, which the collection calls `variable`.
    pub(crate) fn at_index(&self, variable: &str, index: &Number) -> TypedValue {
        let mut result = self.clone();
        match &mut result {
            TypedValue::Piece(piece) => {
                piece.arguments.push(index.clone().into());
                match piece.function.at(&piece.arguments) {
                    Some(Value::Bool(truth)) => return TypedValue::Bool(truth),
                    Some(Value::Number(number)) => return TypedValue::Number(number),
                    _ => piece.term += &format!(" where {variable} = {index}"),
                }
            }
            TypedValue::Collection(rows) => {
                let values = rows.cells.iter_mut().filter_map(|cell| cell.value.as_mut());
                values.for_each(|value| *value = value.at_index(variable, index));
            }
            _ => {}
        }
        result
    }
}

impl Presenter<'_> {
    /// A function of one integer or element has a cell for each piece. Any other has one cell, with the whole term.
    pub(super) fn piecewise(&mut self, function: &Arc<Piecewise>, parameters: &[Sort], result: Sort) -> TypedValue {
        let (indices, result) = self.terms.curried(result);
        let sorts = [parameters, &indices, &[result]].concat();
        let name = |place: usize| ["i", "j", "k"].get(place).map_or_else(|| format!("i{place}"), |&name| name.into());
        let names: Vec<String> = (0..function.parameters.len()).map(name).collect();
        let collection = |place: usize, cells: Vec<Cell>| {
            let form = if place < parameters.len() { Form::Function } else { Form::Array };
            TypedValue::Collection(Box::new(Collection { form, cells, variable: Some(names[place].clone()) }))
        };
        let cell = |this: &mut Self, indices: Indices, piece: &Meaning| {
            let value = match piece {
                Meaning::Value(value) => this.value(value, result),
                Meaning::Piecewise(function) | Meaning::List(_, function) => this.piece(function, &names, &sorts),
            };
            Cell { indices, value: Some(value) }
        };
        if function.parameters == [Scalar::Int] {
            let pieces = function.pieces();
            let ends =
                pieces.iter().skip(1).map(|next| next.0.as_ref().map(|start| start - &Number::ONE)).chain([None]);
            let cells = pieces
                .iter()
                .zip(ends)
                .map(|((start, piece), end)| cell(self, Indices::Range(start.clone(), end), piece));
            return collection(0, cells.collect());
        }
        if let Some((entries, rest)) = (function.parameters == [Scalar::Element]).then(|| function.entries()).flatten()
        {
            let mut cells = Vec::new();
            for (at, value) in entries {
                let index = Indices::One(self.value(&at, sorts[0]));
                cells.push(cell(self, index, &Meaning::Value(value)));
            }
            cells.push(cell(self, Indices::Rest, &rest));
            return collection(0, cells);
        }
        (0..names.len()).rfold(self.piece(function, &names, &sorts), |inner, place| {
            let indices = if sorts[place] == Sort::INT { Indices::Range(None, None) } else { Indices::Rest };
            collection(place, vec![Cell { indices, value: Some(inner) }])
        })
    }

    pub(super) fn piecewise_list(&mut self, length: &Number, elements: &Arc<Piecewise>, sort: Sort) -> TypedValue {
        let element = self.terms.cell_sorts(sort).map_or(sort, |sorts| sorts.1);
        let mut list = self.piecewise(elements, &[Sort::INT], element);
        let TypedValue::Collection(collection) = &mut list else { return list };
        let last = length - &Number::ONE;
        let clipped = collection.cells.drain(..).filter_map(|Cell { indices, value }| {
            let Indices::Range(from, to) = indices else { return None };
            let (from, to) =
                (from.unwrap_or_default().max(Number::ZERO), to.map_or(last.clone(), |to| to.min(last.clone())));
            (from <= to).then_some(Cell { indices: Indices::Range(Some(from), Some(to)), value })
        });
        let absent = |from, to| Cell { indices: Indices::Range(from, to), value: None };
        let cells = [absent(None, Some(Number::MINUS_ONE))]
            .into_iter()
            .chain(clipped)
            .chain([absent(Some(length.clone()), None)]);
        (collection.cells, collection.form) = (cells.collect(), Form::Sequence(length.clone()));
        list
    }

    /// `sorts` are those of the parameters, and then that of the result.
    fn piece(&mut self, function: &Arc<Piecewise>, names: &[String], sorts: &[Sort]) -> TypedValue {
        let (terms, body) = function.spelt(names, &mut |place, number| self.element(number, sorts[place]).to_string());
        let term = terms.show(body, WIDTH);
        TypedValue::Piece(Box::new(Piece { term, function: function.clone(), arguments: Vec::new() }))
    }
}
