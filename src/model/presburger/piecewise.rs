//! Arrays and functions that are no step functions: each piece is a linear sum of the arguments.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::eliminate::{period, roots};
use super::formula::{Atom, Formula, Formulas, Literal, Relation, Sum, Unknown};
use super::translate::{Cases, Translator};
use crate::logic::{Number, Sort, SortKind, TermId, Terms};
use crate::model::{Array, Evaluator, Indices, Steps, Value};

/// A piece that is no longer than this is written out cell by cell, which makes it a part of a step function.
const LONGEST_TABULATED: i64 = 64;

/// The most atoms of a piecewise function, written out without sharing.
const MAX_SIZE: usize = 1 << 10;

/// The sorts that arithmetic can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Bool,
    Int,
    Real,
    Element,
}

/// A function of scalars. Those of an array are its indices, and those of a function to arrays end with these.
///
/// Its form is not canonical, so it is no [`Value`]: whether two are equal is a question for elimination.
#[derive(Clone, Debug)]
pub(crate) struct Piecewise {
    pub(crate) parameters: Vec<Scalar>,
    pub(super) result: Scalar,
    pub(super) formulas: Formulas,
    /// Each parameter is the unknown with the number of its place.
    pub(super) cases: Cases,
}

/// What a model makes of a symbol or a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Value(Value),
    Piecewise(Arc<Piecewise>),
    /// A list or a vector of this length, whose elements are no step function.
    List(Number, Arc<Piecewise>),
}

impl Scalar {
    pub(crate) fn of(terms: &Terms, sort: Sort) -> Option<Scalar> {
        match terms.kind(sort) {
            SortKind::Bool => Some(Scalar::Bool),
            SortKind::Int => Some(Scalar::Int),
            SortKind::Real => Some(Scalar::Real),
            SortKind::Declared { .. } => Some(Scalar::Element),
            _ => None,
        }
    }

    pub(super) fn number(value: &Value) -> Option<Number> {
        match value {
            Value::Bool(truth) => Some(i64::from(*truth).into()),
            Value::Element(element) => Some(i64::from(*element).into()),
            value => value.number().cloned(),
        }
    }

    pub(super) fn value(self, number: Number) -> Option<Value> {
        Some(match self {
            Scalar::Bool => Value::Bool(number.is_positive()),
            Scalar::Int | Scalar::Real => number.into(),
            Scalar::Element => Value::Element(number.to_i64()?.try_into().ok()?),
        })
    }
}

impl Evaluator<'_> {
    /// If `term` is a list with piecewise elements: a list of the same length.
    pub(in crate::model) fn piecewise_list(&self, term: TermId) -> Option<Value> {
        let symbol = self.terms.symbol(term).filter(|symbol| self.model.pieces.contains_key(symbol))?;
        self.model.values.get(&symbol).filter(|value| matches!(value, Value::Bounded(_))).cloned()
    }

    /// `body` as a function of `variables`, curried.
    pub(crate) fn meaning(&mut self, variables: &[TermId], body: TermId) -> Option<Meaning> {
        if let Some(value) = variables.is_empty().then(|| self.value(body)).flatten() {
            return Some(Meaning::Value(value));
        }
        let terms = self.terms;
        if let Some(symbol) = self.piecewise_list(body).and(terms.symbol(body)).filter(|_| variables.is_empty()) {
            return Some(self.model.meaning(terms, symbol));
        }
        let (mut sorts, result) = terms.curried(terms.sort(body));
        sorts.splice(..0, variables.iter().map(|&variable| terms.sort(variable)));
        let mut translator = Translator::new(self);
        let sums = sorts.iter().map(|&sort| Some(translator.unknown(sort)?.0.sum())).collect::<Option<Vec<Sum>>>()?;
        let (arguments, indices) = sums.split_at(variables.len());
        let cases = translator.binding(variables, arguments, |translator| translator.cases(body, indices))?;
        let parameters = sorts.iter().map(|&sort| Scalar::of(terms, sort)).collect::<Option<_>>()?;
        let whole = Piecewise {
            parameters,
            result: Scalar::of(terms, result)?,
            formulas: std::mem::replace(&mut translator.formulas, Formulas::unlimited()),
            cases,
        };
        drop(translator);
        let function = whole.with_atoms(|formulas, atom| formulas.atom(atom.relation, atom.sum.clone()));
        function.literals().iter().all(|literal| function.can_write(&literal.atom)).then_some(())?;
        let table = if let [index] = sorts[..] { function.tabulated(&self.indices(index)) } else { None };
        let is_short = !sorts.is_empty() && function.formulas.written_size(&function.cases) <= MAX_SIZE;
        table
            .map(|table| Meaning::Value(table.into()))
            .or_else(|| is_short.then(|| Meaning::Piecewise(Arc::new(function))))
    }
}

impl Piecewise {
    pub(crate) fn at(&self, arguments: &[Value]) -> Option<Value> {
        let sums = arguments.iter().map(|value| Some(Scalar::number(value)?.into())).collect::<Option<Vec<Sum>>>()?;
        self.result.value(self.apply(&mut Formulas::unlimited(), &sums)?.pop()?.1.constant)
    }

    /// What it is at `arguments`, in the terms of `formulas`.
    pub(super) fn apply(&self, formulas: &mut Formulas, arguments: &[Sum]) -> Option<Cases> {
        (arguments.len() == self.parameters.len()).then_some(())?;
        let at_arguments = |sum: &Sum| {
            let add = |total: Sum, part: &(Unknown, Number)| total.plus(&arguments[part.0.number as usize], &part.1);
            sum.parts.iter().fold(sum.constant.clone().into(), add)
        };
        let change = |formulas: &mut Formulas, atom: &Atom| formulas.atom(atom.relation, at_arguments(&atom.sum));
        let cases = formulas.import(&self.formulas, &self.cases, change);
        Some(cases.into_iter().map(|(condition, sum)| (condition, at_arguments(&sum))).collect())
    }

    /// A copy in a store of its own, with `change` applied to each atom.
    fn with_atoms(&self, change: impl FnMut(&mut Formulas, &Atom) -> Formula) -> Piecewise {
        let mut formulas = Formulas::unlimited();
        let cases = formulas.import(&self.formulas, &self.cases, change);
        Piecewise { parameters: self.parameters.clone(), result: self.result, formulas, cases }
    }

    pub(super) fn literals(&self) -> Vec<Literal> {
        self.cases.iter().flat_map(|case| self.formulas.literals(case.0)).collect()
    }

    pub(super) fn parameter(&self, place: usize) -> Unknown {
        Unknown { number: place as u32, is_real: self.parameters[place] == Scalar::Real }
    }

    /// Whether `atom` can be said without numbering elements: it compares one with a few, or two by equality.
    fn can_write(&self, atom: &Atom) -> bool {
        let scalar = |part: &(Unknown, Number)| self.parameters[part.0.number as usize];
        match &atom.sum.parts[..] {
            parts if parts.iter().all(|part| matches!(scalar(part), Scalar::Int | Scalar::Real)) => true,
            [_] => atom.is_comparison(),
            [first, second] => {
                let is_plain = atom.relation == Relation::Zero && atom.sum.constant.is_zero();
                is_plain && first.1 == -&second.1 && scalar(first) == scalar(second)
            }
            _ => false,
        }
    }

    /// For a function of one integer or element: the first piece, and each further one with its start. No piece has a
    /// comparison in it.
    pub(crate) fn pieces(&self) -> Vec<(Option<Number>, Meaning)> {
        let index = self.parameter(0);
        let mut starts: Vec<Number> =
            roots(&self.literals(), index).into_iter().flat_map(|root| [&root + &Number::ONE, root]).collect();
        starts.sort();
        starts.dedup();
        let below = starts.first().map_or(Number::ZERO, |first| first - &Number::ONE);
        let mut pieces = Vec::<(Option<Number>, Piecewise)>::new();
        for (place, at) in [&below].into_iter().chain(&starts).enumerate() {
            let piece = self.with_atoms(|formulas, atom| match atom.is_comparison() {
                true => formulas.atom(atom.relation, atom.sum.substitute(index, &at.clone().into())),
                false => formulas.atom(atom.relation, atom.sum.clone()),
            });
            let is_point = place > 0 && starts.get(place) == Some(&(at + &Number::ONE));
            match pieces.last_mut() {
                Some((_, last)) if last.agrees(&piece, is_point.then_some(at)) => {}
                Some((Some(start), last)) if (at - start).is_one() && piece.agrees(last, Some(start)) => *last = piece,
                _ => pieces.push(((place > 0).then(|| at.clone()), piece)),
            }
        }
        let ends = pieces.iter().skip(1).map(|piece| piece.0.clone()).chain([None]).collect::<Vec<_>>();
        let meaning = |((start, piece), end): ((Option<Number>, Piecewise), Option<Number>)| {
            let is_point = start.as_ref().zip(end).is_some_and(|(start, end)| (&end - start).is_one());
            let is_constant = is_point || matches!(&piece.cases[..], [(_, sum)] if sum.parts.is_empty());
            let value = is_constant.then(|| piece.at(&[start.clone().unwrap_or_default().into()])).flatten();
            (start, value.map_or_else(|| Meaning::Piecewise(Arc::new(piece)), Meaning::Value))
        };
        pieces.into_iter().zip(ends).map(meaning).collect()
    }

    /// Whether two pieces are equal at `point`, or else everywhere. Each is linear on a residue class, so two periods tell.
    fn agrees(&self, other: &Piecewise, point: Option<&Number>) -> bool {
        let agree_at = |index: Number| self.at(&[index.clone().into()]) == other.at(&[index.into()]);
        let period = || period(&[self.literals(), other.literals()].concat(), self.parameter(0));
        match point {
            Some(point) => agree_at(point.clone()),
            None => period().is_some_and(|period| (0..2 * period).map(Number::from).all(agree_at)),
        }
    }

    /// For a function of one element: its values at the elements below some number, and what it is at all others.
    pub(crate) fn entries(&self) -> Option<(BTreeMap<Value, Value>, Meaning)> {
        let (start, rest) = self.pieces().pop()?;
        let named = (0..start.unwrap_or_default().to_i64()?).map(|element| Value::Element(element as u32));
        let mut entries = named.map(|at| Some((at.clone(), self.at(&[at])?))).collect::<Option<BTreeMap<_, _>>>()?;
        if let Meaning::Piecewise(rest) = &rest {
            entries.retain(|at, value| rest.at(std::slice::from_ref(at)).as_ref() != Some(value));
        }
        Some((entries, rest))
    }

    /// A function of one parameter as an array, if it is a step function and few cells need writing out.
    fn tabulated(&self, indices: &Indices) -> Option<Array> {
        match (indices, self.parameters[0]) {
            (Indices::Few(all), _) => {
                let cells = all.iter().map(|at| Some((at.clone(), self.at(std::slice::from_ref(at))?)));
                Some(Array::through(indices, cells.collect::<Option<_>>()?, None))
            }
            (_, Scalar::Element) => {
                let (entries, Meaning::Value(rest)) = self.entries()? else { return None };
                Some(Array::constant(indices, rest).with(indices, entries))
            }
            (_, Scalar::Int) => {
                let (pieces, mut steps) = (self.pieces(), Vec::new());
                let Meaning::Value(first) = &pieces[0].1 else { return None };
                for (place, (start, piece)) in pieces.iter().enumerate().skip(1) {
                    let start = start.as_ref()?;
                    let width = match piece {
                        Meaning::Value(_) => 1,
                        _ => (pieces.get(place + 1)?.0.as_ref()? - start).to_i64()?,
                    };
                    for at in (0..Some(width).filter(|&it| it <= LONGEST_TABULATED)?).map(|step| start + &step.into()) {
                        steps.push((at.clone(), self.at(&[at.into()])?));
                    }
                }
                Some(Array::Steps(Steps::new(first.clone(), steps)))
            }
            _ => None,
        }
    }
}

/// Whether two are written alike.
impl PartialEq for Piecewise {
    fn eq(&self, other: &Piecewise) -> bool {
        self.cases == other.cases && self.formulas == other.formulas
    }
}

impl Eq for Piecewise {}
