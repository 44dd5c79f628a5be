//! From a value as it is written to the value of a given sort.

use std::collections::BTreeMap;

use crate::limits::Deadline;
use crate::logic::{Number, Shape, Sort, SortKind, Terms};
use crate::model::{Array, Evaluator, Indices, Model, Steps, Value};
use crate::syntax::value::{Item, Literal};

/// The value of `literal`, which is a function, curried, if there are `parameters`. `None` if it is of another sort.
pub(crate) fn value(terms: &Terms, literal: &Literal, parameters: &[Sort], sort: Sort) -> Option<Value> {
    let (model, deadline) = (Model::default(), Deadline::never());
    Reader { terms, evaluator: Evaluator::new(terms, &model, &deadline) }.function(literal, parameters, sort)
}

/// For a `.pi` array: the lengths of the lists that lie `depth` lists deep in `literal`.
pub(crate) fn lengths(literal: &Literal, depth: usize) -> Option<Literal> {
    let Literal::List(items) = literal else { return None };
    let inner = |item: &Item| Some(Item { value: lengths(&item.value, depth - 1)?, ..item.clone() });
    Some(if depth == 0 {
        Literal::Number(length(items))
    } else {
        Literal::List(items.iter().map(inner).collect::<Option<_>>()?)
    })
}

fn length(items: &[Item]) -> Number {
    items.iter().fold(Number::ZERO, |length, item| &length + &item.count)
}

struct Reader<'a> {
    terms: &'a Terms,
    evaluator: Evaluator<'a>,
}

/// A value, and the key or the range of keys that has it.
type Entry = (Literal, Value);

impl Reader<'_> {
    fn function(&mut self, literal: &Literal, parameters: &[Sort], result: Sort) -> Option<Value> {
        let [index, rest @ ..] = parameters else { return self.value(literal, result) };
        let zero = rest
            .iter()
            .rfold(self.evaluator.zero(result), |row, &sort| Array::constant(&self.indices(sort), row).into());
        let entries = self.entries(literal, |this, element| this.function(element, rest, result))?;
        Some(self.array(*index, zero, entries)?.into())
    }

    fn value(&mut self, literal: &Literal, sort: Sort) -> Option<Value> {
        let (kind, cell_sorts) = (self.terms.kind(sort), self.terms.cell_sorts(sort));
        match (kind, literal) {
            (SortKind::Bool, Literal::Word(word)) => word.parse().ok().map(Value::Bool),
            (SortKind::Int, Literal::Number(number)) if number.is_integer() => Some(number.clone().into()),
            (SortKind::Real, Literal::Number(number)) => Some(number.clone().into()),
            (SortKind::Declared { .. }, Literal::Word(word)) => {
                word.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok().map(Value::Element)
            }
            (SortKind::Array(index, element), _) => self.function(literal, &[index], element),
            (SortKind::Set(member), Literal::Table(items)) if items.iter().all(|item| item.key.is_none()) => {
                let entries = items.iter().map(|item| (item.value.clone(), Value::Bool(true))).collect();
                Some(self.array(member, Value::Bool(false), entries)?.into())
            }
            (SortKind::Set(member), Literal::Word(word)) if word == "all" => {
                Some(Array::constant(&self.indices(member), Value::Bool(true)).into())
            }
            (SortKind::Set(member), Literal::Applied(word, _, Some(items))) if word == "all" => {
                let entries = items.iter().map(|item| (item.value.clone(), Value::Bool(false))).collect();
                Some(self.array(member, Value::Bool(true), entries)?.into())
            }
            (SortKind::Bag(member), Literal::Applied(name, _, Some(counts))) if name == "bag" => {
                let is_count = |count: &Value| count.number().is_some_and(|count| !count.is_negative());
                self.function(&Literal::Table(counts.clone()), &[member], Sort::INT)
                    .filter(|bag| bag.array().is_some_and(|it| it.elements().all(is_count)))
            }
            (SortKind::Bag(member), Literal::Applied(name, items, None)) if name == "bag" => {
                let mut counts = BTreeMap::<Value, Number>::new();
                for item in items {
                    *counts.entry(self.value(&item.value, member)?).or_default() += &item.count.floor();
                }
                let (indices, counts) =
                    (self.indices(member), counts.into_iter().map(|(key, count)| (key, count.into())));
                Some(Array::constant(&indices, Number::ZERO.into()).with(&indices, counts.collect()).into())
            }
            (SortKind::Bounded(Shape::List | Shape::Vector, element), Literal::List(items)) => {
                let cells = self.function(literal, &[Sort::INT], element)?;
                self.evaluator.bounded(sort, vec![length(items).into()], None, cells.array()?)
            }
            (SortKind::Bounded(Shape::Map(key), element), Literal::Table(_)) => {
                let keys = self.entries(literal, |_, _| Some(Value::Bool(true)))?;
                let (keys, cells) =
                    (self.array(key, Value::Bool(false), keys)?, self.function(literal, &[key], element)?);
                self.evaluator.bounded(sort, Vec::new(), Some(keys), cells.array()?)
            }
            (SortKind::Bounded(shape @ Shape::Domain(_), element), Literal::Applied(_, fields, Some(cells))) => {
                let sorts = Some(self.terms.field_sorts(shape)).filter(|sorts| sorts.len() == fields.len())?;
                let fields = fields
                    .iter()
                    .zip(sorts)
                    .map(|(field, sort)| self.value(&field.value, sort))
                    .collect::<Option<_>>()?;
                let cells = self.function(&Literal::Table(cells.clone()), &[cell_sorts?.0], element)?;
                self.evaluator.bounded(sort, fields, None, cells.array()?)
            }
            _ => None,
        }
    }

    /// Of `[x, y]`, `{i: x, _: y}` or `const(x)`.
    fn entries(
        &mut self,
        literal: &Literal,
        element: impl Fn(&mut Self, &Literal) -> Option<Value>,
    ) -> Option<Vec<Entry>> {
        let mut next = Number::ZERO;
        let mut place = |Item { key, count, .. }: &Item| {
            let first = next.clone();
            next += count;
            (key.is_none() && count.is_integer()).then(|| Literal::Range(Some(first), Some(&next - &Number::ONE)))
        };
        match literal {
            Literal::List(items) => {
                items.iter().map(|item| Some((place(item)?, element(self, &item.value)?))).collect()
            }
            Literal::Table(items) => {
                items.iter().map(|item| Some((item.key.clone()?, element(self, &item.value)?))).collect()
            }
            Literal::Applied(name, items, None) if name == "const" && items.len() == 1 => {
                Some(vec![(Literal::Word("_".to_owned()), element(self, &items[0].value)?)])
            }
            _ => None,
        }
    }

    /// The array that has `entries`, and `default` elsewhere unless there is an entry for `_`.
    fn array(&mut self, index: Sort, default: Value, entries: Vec<Entry>) -> Option<Array> {
        let (rest, entries): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|it| matches!(&it.0, Literal::Word(word) if word == "_"));
        let (default, indices) = (rest.into_iter().next().map_or(default, |entry| entry.1), self.indices(index));
        if index != Sort::INT {
            let cells = entries
                .into_iter()
                .map(|(key, value)| Some((self.value(&key, index)?, value)))
                .collect::<Option<_>>()?;
            return Some(Array::constant(&indices, default).with(&indices, cells));
        }
        let range = |(key, value): Entry| match key {
            Literal::Number(at) if at.is_integer() => Some((Some(at.clone()), Some(at), value)),
            Literal::Range(from, to) if from.iter().chain(&to).all(Number::is_integer) => Some((from, to, value)),
            _ => None,
        };
        let mut ranges: Vec<_> = entries.into_iter().map(range).collect::<Option<_>>()?;
        ranges.retain(|(from, to, _)| to.is_none() || from <= to);
        ranges.sort_by(|one, other| one.0.cmp(&other.0));
        ranges.windows(2).all(|pair| pair[0].1.is_some() && pair[0].1 < pair[1].0).then_some(())?;
        let first = ranges.first().filter(|range| range.0.is_none()).map_or(default.clone(), |range| range.2.clone());
        let steps = |(from, to, value): (Option<Number>, Option<Number>, Value)| {
            from.map(|from| (from, value)).into_iter().chain(to.map(|to| (&to + &Number::ONE, default.clone())))
        };
        Some(Array::Steps(Steps::new(first, ranges.into_iter().flat_map(steps))))
    }

    fn indices(&self, sort: Sort) -> Indices {
        Model::default().indices(self.terms, sort)
    }
}
