//! Making an input small, greedily: lists get shorter and numbers move towards zero for as long as the run still fails.

use std::collections::BTreeMap;

use super::Input;
use super::subject::Subject;
use crate::limits::{Deadline, deep};
use crate::logic::{Number, Shape, Sort, SortKind, TermId};
use crate::model::{Array, Evaluator, Indices, Model, Steps, Value};

/// The longest list, and the most cells of anything else, whose elements are changed one by one.
const MAX_CELLS: usize = 64;

/// An input for which `fails` holds, as it does for `input`, and for none of those that are one step smaller.
pub(super) fn minimise(
    subject: &Subject,
    mut input: Input,
    mut fails: impl FnMut(&Input) -> bool,
    deadline: &Deadline,
) -> Input {
    let model = Model::default();
    let mut shrinker = Shrinker { subject, evaluator: Evaluator::new(&subject.terms, &model, deadline), model: &model };
    while let Some(smaller) =
        shrinker.steps(&input).into_iter().take_while(|_| deadline.check().is_ok()).find(&mut fails)
    {
        input = smaller;
    }
    input
}

/// How large an input is: first its lists, and then its numbers.
pub(super) fn size(input: &Input) -> (Number, Number) {
    let values = input.arguments.iter().chain(input.model.values.values());
    values.map(value_size).fold(Default::default(), |sum, each| (&sum.0 + &each.0, &sum.1 + &each.1))
}

fn value_size(value: &Value) -> (Number, Number) {
    let (length, cells) = match value {
        Value::Bool(truth) => return (Number::ZERO, i64::from(*truth).into()),
        Value::Number(number) => return (Number::ZERO, &number.abs() + &i64::from(number.is_negative()).into()),
        Value::Element(number) => return (Number::ZERO, i64::from(*number).into()),
        Value::Array(array) => (Number::ZERO, &**array),
        Value::Bounded(list) => {
            (list.fields.first().and_then(Value::number).map_or(Number::ZERO, Number::abs), &list.cells)
        }
    };
    cells.elements().map(value_size).fold((length, Number::ZERO), |sum, each| (&sum.0 + &each.0, &sum.1 + &each.1))
}

struct Shrinker<'a> {
    subject: &'a Subject<'a>,
    model: &'a Model,
    evaluator: Evaluator<'a>,
}

impl Shrinker<'_> {
    /// The inputs that are one step smaller, the boldest first.
    fn steps(&mut self, input: &Input) -> Vec<Input> {
        let (terms, parameters) = (&self.subject.terms, &self.subject.procedure().parameters);
        let mut steps = self.without_places(input);
        for (place, &parameter) in parameters.iter().enumerate() {
            for value in self.smaller(&input.arguments[place], &[], terms.sort(parameter)) {
                steps.push(input.clone());
                steps.last_mut().into_iter().for_each(|step| step.arguments[place] = value.clone());
            }
        }
        for symbol in self.subject.symbols.iter().filter(|symbol| input.model.values.contains_key(symbol)) {
            let declaration = terms.declaration(*symbol);
            for value in self.smaller(&input.model.values[symbol], &declaration.parameters, declaration.sort) {
                steps.push(input.clone());
                steps.last_mut().into_iter().for_each(|step| drop(step.model.values.insert(*symbol, value.clone())));
            }
        }
        for (place, (variable, chosen)) in input.choices.iter().enumerate().take(MAX_CELLS) {
            for value in self.smaller(chosen, &[], terms.sort(*variable)) {
                steps.push(input.clone());
                steps.last_mut().into_iter().for_each(|step| step.choices[place].1 = value.clone());
            }
        }
        steps.extend(self.ranked(input).filter(|ranked| size(ranked) < size(input)));
        steps
    }

    /// For each place, the input in which every list lacks that place. The integers that lie past it move down too, or
    /// else stay.
    fn without_places(&mut self, input: &Input) -> Vec<Input> {
        let (subject, program) = (self.subject, &self.subject.module.program);
        let parameters = &subject.procedure().parameters;
        let length_of = |(parameter, value): (&TermId, &Value)| match value {
            Value::Bounded(list) => list.fields.first()?.number()?.to_i64(),
            _ => value.number().filter(|_| program.is_length(*parameter))?.to_i64(),
        };
        let longest = parameters.iter().zip(&input.arguments).filter_map(length_of).max().unwrap_or(0);
        let mut steps = Vec::new();
        for (place, moves_all) in
            (0..if longest > MAX_CELLS as i64 { 0 } else { longest }).flat_map(|it| [(it, false), (it, true)])
        {
            let (place, mut step) = (Number::from(place), input.clone());
            for (parameter, value) in parameters.iter().zip(&mut step.arguments) {
                let sort = subject.terms.sort(*parameter);
                let moves = sort == Sort::INT && (moves_all || program.is_length(*parameter));
                let changed = match &*value {
                    Value::Number(number) if moves && *number > place => Some((number - &Number::ONE).into()),
                    Value::Array(array) if program.lengths.contains_key(parameter) => {
                        Some(without(array, &place).into())
                    }
                    _ => self.shorter(value, sort, &place),
                };
                changed.into_iter().for_each(|changed| *value = changed);
            }
            steps.extend((step.arguments != input.arguments).then_some(step));
        }
        steps
    }

    /// The input whose integer elements are in the same order, but are 0, 1, 2 and so on.
    fn ranked(&mut self, input: &Input) -> Option<Input> {
        let (terms, parameters) = (&self.subject.terms, &self.subject.procedure().parameters);
        let mut step = input.clone();
        let is_of_integers = |sort: Sort| length_shape(terms.kind(sort)) == Some(Sort::INT);
        let lists = parameters.iter().zip(&mut step.arguments).filter(|(it, _)| is_of_integers(terms.sort(**it)));
        let lists: Vec<_> = lists.filter_map(|(it, value)| Some((terms.sort(*it), elements(value)?, value))).collect();
        let mut order: Vec<Value> = lists.iter().flat_map(|list| list.1.clone()).collect();
        order.sort();
        order.dedup();
        for (sort, elements, value) in lists {
            let rank = |element: &Value| Number::from(order.partition_point(|other| other < element) as i64).into();
            *value = self.evaluator.literal(sort, &elements.iter().map(rank).collect::<Vec<_>>())?;
        }
        Some(step)
    }

    /// A list without its element at `place`.
    fn shorter(&mut self, value: &Value, sort: Sort, place: &Number) -> Option<Value> {
        let (Value::Bounded(list), Some(_)) = (value, length_shape(self.subject.terms.kind(sort))) else { return None };
        let length = list.fields[0].number().filter(|&length| length > place)? - &Number::ONE;
        self.evaluator.bounded(sort, vec![length.into()], None, &without(&list.cells, place))
    }

    /// Values that are smaller than `value`, which is of a function if there are `parameters`.
    fn smaller(&mut self, value: &Value, parameters: &[Sort], sort: Sort) -> Vec<Value> {
        let terms = &self.subject.terms;
        let cell_sorts = parameters.first().map(|&index| (index, sort)).or(terms.cell_sorts(sort));
        let mut found: Vec<Value> = match (value, cell_sorts) {
            (Value::Number(number), _) => {
                let towards_zero = if number.is_negative() { Number::ceil } else { Number::floor };
                let unit = if number.is_negative() { Number::MINUS_ONE } else { Number::ONE };
                let half = towards_zero(&(number / &Number::from(2)));
                let all = [
                    Number::ZERO,
                    Number::ONE,
                    half,
                    towards_zero(number),
                    &towards_zero(number) + &unit,
                    number - &unit,
                    number.abs(),
                ];
                let is_smaller = |it: &Number| {
                    it.denominator() < number.denominator()
                        || it.abs() < number.abs()
                        || it.abs() == number.abs() && it > number
                };
                all.into_iter()
                    .filter(|it| is_smaller(it) && it.denominator() <= number.denominator())
                    .map(Value::from)
                    .collect()
            }
            (&Value::Element(number), _) => (0..number.min(4)).map(Value::Element).collect(),
            (Value::Array(array), Some((index, element))) => self
                .smaller_arrays(array, index, parameters.get(1..).unwrap_or_default(), element)
                .into_iter()
                .map(Value::from)
                .collect(),
            (Value::Bounded(_), Some((_, element))) => self.smaller_lists(value, sort, element),
            _ => Vec::new(),
        };
        if parameters.is_empty() {
            found.insert(0, self.evaluator.zero(sort));
        }
        found.retain(|smaller| smaller != value);
        found.dedup();
        found
    }

    fn smaller_lists(&mut self, value: &Value, sort: Sort, element: Sort) -> Vec<Value> {
        let (Value::Bounded(list), Some(_)) = (value, length_shape(self.subject.terms.kind(sort))) else {
            return Vec::new();
        };
        let lengths = self.smaller(&list.fields[0], &[], Sort::INT).into_iter();
        let mut found: Vec<_> =
            lengths.filter_map(|it| self.evaluator.bounded(sort, vec![it], None, &list.cells)).collect();
        let elements = elements(value).unwrap_or_default();
        found.extend((0..elements.len() as i64).filter_map(|place| self.shorter(value, sort, &place.into())));
        for (place, old) in elements.iter().enumerate() {
            for new in self.smaller(old, &[], element) {
                let mut changed = elements.clone();
                changed[place] = new;
                found.extend(self.evaluator.literal(sort, &changed));
            }
        }
        found
    }

    /// Arrays with the zero for their default, with a step less, or with a smaller element.
    fn smaller_arrays(&mut self, array: &Array, index: Sort, parameters: &[Sort], element: Sort) -> Vec<Array> {
        let indices = self.model.indices(&self.subject.terms, index);
        let mut keys: Vec<Value> = array.boundaries().take(MAX_CELLS).collect();
        if let (Indices::Integers, [Value::Number(first), .., Value::Number(last)]) = (&indices, &keys[..]) {
            let all = std::iter::successors(Some(first.clone()), |at| Some(at + &Number::ONE));
            keys = all.take_while(|at| at < last).take(MAX_CELLS).map(Value::from).collect();
        }
        let cells: BTreeMap<Value, Value> = keys.iter().map(|key| (key.clone(), array.at(key).clone())).collect();
        let defaults = deep(|| self.smaller(array.default(), parameters, element)).into_iter().take(1);
        let mut found: Vec<Array> =
            defaults.map(|it| Array::constant(&indices, it).with(&indices, cells.clone())).collect();
        found.retain(|_| !matches!(indices, Indices::Few(_)));
        for (key, old) in cells.iter().filter(|cell| cell.1 != array.default()) {
            let news = [array.default().clone()].into_iter().chain(deep(|| self.smaller(old, parameters, element)));
            found.extend(news.map(|new| array.with(&indices, BTreeMap::from([(key.clone(), new)]))));
        }
        found
    }
}

/// The sort of the elements, if `kind` is that of a list or a vector.
fn length_shape(kind: SortKind) -> Option<Sort> {
    if let SortKind::Bounded(Shape::List | Shape::Vector, element) = kind { Some(element) } else { None }
}

/// Those of a list that is not long.
fn elements(value: &Value) -> Option<Vec<Value>> {
    let Value::Bounded(list) = value else { return None };
    let length = list.fields.first()?.number()?.to_i64().filter(|&length| length <= MAX_CELLS as i64)?;
    Some((0..length).map(|place| list.cells.at(&Number::from(place).into()).clone()).collect())
}

/// `array` with all that lies past `place` moved down by one.
fn without(array: &Array, place: &Number) -> Array {
    let Array::Steps(Steps { first, steps }) = array else { return array.clone() };
    let moved = |(from, value): (&Number, &Value)| {
        (if from > place { from - &Number::ONE } else { from.clone() }, value.clone())
    };
    Array::Steps(Steps::new(first.clone(), steps.iter().map(moved)))
}
