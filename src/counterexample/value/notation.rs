//! Values as people write them: `[3, 1, 2]`, `{1, 4}`, `{k0: 7}`, `all but {2}`.

use std::fmt::{self, Display, Formatter};

use super::{Cell, Collection, Form, Indices, TypedValue};
use crate::logic::Number;

/// A longer run of equal values, or of integers, is folded.
const LONGEST_RUN: i64 = 4;

/// A longer value is written only once in a run, or each level of nesting would multiply the text.
const LONGEST_REPEATED: usize = 40;

/// A list with more items is cut short.
const MOST_ITEMS: usize = 40;

impl Display for TypedValue {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            TypedValue::Bool(truth) => truth.fmt(f),
            TypedValue::Number(number) => number.fmt(f),
            TypedValue::Element { number, initial: Some(initial), .. } => write!(f, "{initial}{number}"),
            TypedValue::Element { sort, number, initial: None } => write!(f, "{sort}#{number}"),
            TypedValue::Collection(collection) => collection.fmt(f),
            TypedValue::Piece(piece) => f.write_str(&piece.term),
        }
    }
}

impl Display for Indices {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bound = |bound: &Option<Number>| bound.as_ref().map_or(String::new(), Number::to_string);
        match self {
            Indices::Range(None, None) | Indices::Rest => f.write_str("_"),
            Indices::Range(from, to) if from == to => f.write_str(&bound(from)),
            Indices::Range(from, to) => write!(f, "{}…{}", bound(from), bound(to)),
            Indices::One(index) => index.fmt(f),
        }
    }
}

impl Indices {
    /// `None` if there may be infinitely many.
    fn count(&self) -> Option<Number> {
        match self {
            Indices::Range(Some(from), Some(to)) => Some(&(to - from) + &Number::ONE),
            Indices::One(_) => Some(Number::ONE),
            Indices::Range(..) | Indices::Rest => None,
        }
    }

    /// Each by itself, if there are few.
    fn spelt_out(&self) -> Vec<String> {
        match (self, self.count().as_ref().and_then(short_run)) {
            (Indices::Range(Some(from), _), Some(count)) => {
                (0..count).map(|k| (from + &k.into()).to_string()).collect()
            }
            _ => vec![self.to_string()],
        }
    }
}

impl Display for Collection {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Array | Form::Function if self.variable.is_some() => {
                write!(f, "lambda {}. ", self.variable.as_deref().unwrap_or_default())?;
                if let [Cell { value: Some(value), .. }] = &self.cells[..] { value.fmt(f) } else { self.entries(f) }
            }
            Form::Array => match &self.cells[..] {
                [Cell { value: Some(value), .. }] => write!(f, "const({value})"),
                _ => self.entries(f),
            },
            Form::Function | Form::Map => self.entries(f),
            Form::Set => self.set(f),
            Form::Bag => self.bag(f),
            Form::Sequence(_) => {
                let runs = self.present().flat_map(|(indices, value)| match (value, &self.variable) {
                    (TypedValue::Piece(_), Some(variable)) => vec![format!("{value} for {variable} in {indices}")],
                    _ => repeated(value, &indices.count().unwrap_or_default()),
                });
                write!(f, "[{}]", commas(runs))
            }
            Form::Domain { name, fields } => {
                write!(f, "{name}({}) ", commas(fields.iter().map(|(name, value)| format!("{name}: {value}"))))?;
                self.entries(f)
            }
        }
    }
}

impl Collection {
    fn present(&self) -> impl Iterator<Item = (&Indices, &TypedValue)> + Clone {
        self.cells.iter().filter_map(|cell| Some((&cell.indices, cell.value.as_ref()?)))
    }

    fn entries(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let covers_rest = self.present().any(|(indices, _)| *indices == Indices::Rest);
        let entries = self.cells.iter().filter_map(|Cell { indices, value }| match value {
            Some(value) => Some(format!("{indices}: {value}")),
            None => covers_rest.then(|| format!("{indices}: absent")),
        });
        write!(f, "{{{}}}", commas(entries))
    }

    fn set(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let those =
            |member: bool| self.present().filter(move |cell| *cell.1 == TypedValue::Bool(member)).map(|cell| cell.0);
        let list = |member: bool| commas(those(member).flat_map(Indices::spelt_out));
        let is_finite = |member: bool| those(member).all(|indices| indices.count().is_some());
        match (is_finite(true), is_finite(false)) {
            (false, true) if those(false).next().is_none() => f.write_str("all"),
            (false, true) => write!(f, "all but {{{}}}", list(false)),
            _ => write!(f, "{{{}}}", list(true)),
        }
    }

    fn bag(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let members = self.present().filter_map(|(indices, value)| match value {
            TypedValue::Number(count) if !count.is_zero() => Some((indices, count)),
            _ => None,
        });
        if members.clone().all(|(indices, _)| indices.count().as_ref().and_then(short_run).is_some()) {
            let each =
                members.flat_map(|(indices, count)| indices.spelt_out().into_iter().flat_map(|x| repeated(x, count)));
            return write!(f, "bag({})", commas(each));
        }
        f.write_str("bag ")?;
        self.entries(f)
    }

    /// For a function, `(0, 1…) = 7` for each pattern of arguments. The first that fits counts.
    pub(crate) fn cases(&self) -> Vec<String> {
        let mut cases = Vec::new();
        self.collect_cases("(", &mut cases);
        cases
    }

    fn collect_cases(&self, prefix: &str, cases: &mut Vec<String>) {
        for (indices, value) in self.present() {
            let indices = match (&self.variable, indices, value) {
                (Some(variable), Indices::Range(None, None) | Indices::Rest, _) => variable.clone(),
                (Some(variable), _, TypedValue::Piece(_)) => format!("{variable} in {indices}"),
                _ => indices.to_string(),
            };
            match value {
                TypedValue::Collection(inner) if inner.form == Form::Function => {
                    inner.collect_cases(&format!("{prefix}{indices}, "), cases);
                }
                _ => cases.push(format!("{prefix}{indices}) = {value}")),
            }
        }
    }
}

fn short_run(count: &Number) -> Option<i64> {
    count.to_i64().filter(|&count| count <= LONGEST_RUN)
}

fn repeated(value: impl Display, count: &Number) -> Vec<String> {
    let value = value.to_string();
    match short_run(count).filter(|&count| count <= 1 || value.len() <= LONGEST_REPEATED) {
        Some(count) => vec![value; count as usize],
        None => vec![format!("{value} × {count}")],
    }
}

fn commas(mut items: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<String> = items.by_ref().take(MOST_ITEMS).collect();
    shown.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
    shown.join(", ")
}
