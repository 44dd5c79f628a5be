//! Finitely many points that stand for all values of a bound variable.
//!
//! Arrays are step functions. If a variable is only compared with fixed terms and other such variables, and read at
//! (perhaps with a fixed offset), then a formula cannot tell apart two tuples that are ordered alike among themselves
//! and among the *cuts*: the bounds, and the steps less the offsets. Enough points around each cut show every order.
//! Any other use of a variable makes its sample inexact.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::is_comparison;
use super::{Array, Evaluator, Indices, Value};
use crate::logic::{Linear, Number, Op, Shape, Sort, SortKind, TermId};

/// The widest distance that a comparison of two variables may ask for, as 3 in `i + 3 <= j`.
const MAX_SPREAD: i64 = 16;

/// The most variables that may be compared with each other across nested binders.
const MAX_NESTED: usize = 8;

#[derive(Clone)]
pub(super) struct Sample {
    /// Ascending.
    pub(super) points: Vec<Value>,
    pub(super) exact: bool,
}

#[derive(Default)]
struct Survey {
    /// The variables being sampled and those bound further in, each with its class under comparison.
    classes: FxHashMap<TermId, usize>,
    nested: bool,
    inexact: FxHashSet<TermId>,
    bounds: BTreeSet<(Sort, Value)>,
    steps: BTreeSet<(Sort, Value)>,
    offsets: BTreeSet<Number>,
    spread: i64,
    /// Some array has a step that moves with a variable, as `a[i := v]` has.
    moving_step: bool,
    /// Some array that depends on a variable is an argument or an index, and so is compared with tables of arrays.
    array_looked_up: bool,
    /// What is read out of bounds is no step function.
    has_pieces: bool,
    /// The arrays that have a step at an element that varies, as `a[b[i] := v]` has. No cut is known for such a step.
    steps_at_elements: FxHashSet<TermId>,
    /// The arrays that are read at a variable.
    read_at_variables: Vec<TermId>,
    /// Each array with an index at which it is read.
    reads: FxHashSet<[TermId; 2]>,
    pending: Vec<TermId>,
}

impl Survey {
    fn join(&mut self, left: TermId, right: TermId) {
        let (from, to) = (self.classes[&left], self.classes[&right]);
        self.classes.values_mut().filter(|class| **class == from).for_each(|class| *class = to);
    }

    fn add_variables(&mut self, variables: &[TermId]) {
        for &variable in variables {
            let class = self.classes.len();
            self.classes.entry(variable).or_insert(class);
        }
    }
}

impl Evaluator<'_> {
    /// A sample for each of `variables`. The other free variables of `body` have values.
    pub(super) fn sample(&mut self, variables: &[TermId], body: TermId) -> Vec<Sample> {
        let mut survey = Survey { offsets: BTreeSet::from([Number::ZERO]), pending: vec![body], ..Survey::default() };
        survey.add_variables(variables);
        let (mut seen, mut told) = (FxHashSet::default(), true);
        while let Some(term) = survey.pending.pop() {
            if seen.insert(term) {
                told &= self.visit(&mut survey, term).is_some();
            }
        }
        told &= !survey.has_pieces && self.spend(seen.len() + survey.steps.len()).is_some();
        if survey.moving_step {
            survey.classes.values_mut().for_each(|class| *class = 0);
            told &= !survey.array_looked_up && survey.offsets.len() == 1;
        }
        if !survey.steps_at_elements.is_empty() {
            let read = self.terms.subterms(&survey.read_at_variables, |term| self.varies(&survey, term));
            told &= !survey.moving_step && !read.iter().any(|array| survey.steps_at_elements.contains(array));
        }
        variables.iter().map(|&variable| self.points(&survey, variable, told)).collect()
    }

    fn points(&mut self, survey: &Survey, variable: TermId, told: bool) -> Sample {
        let sort = self.terms.sort(variable);
        let class = survey.classes.iter().filter(|other| *other.1 == survey.classes[&variable]).map(|other| other.0);
        let count = class.clone().count();
        let exact =
            told && !class.clone().any(|v| survey.inexact.contains(v)) && (!survey.nested || count <= MAX_NESTED);
        let of_sort = |cuts: &BTreeSet<(Sort, Value)>| -> Vec<Value> {
            cuts.iter().filter(|cut| cut.0 == sort).map(|cut| cut.1.clone()).collect()
        };
        let (mut points, steps) = (of_sort(&survey.bounds), of_sort(&survey.steps));
        let exact = match self.indices(sort) {
            Indices::Few(all) => return Sample { points: all, exact: true },
            Indices::Integers => {
                // Under alternation, k further variables can tell apart distances of up to 2^k.
                let reach = if survey.nested { 1 << (count.min(MAX_NESTED) - 1) } else { 0 };
                let margin = (count as i64).max(reach) * (survey.spread + 1);
                let shifted = steps
                    .iter()
                    .filter_map(Value::number)
                    .flat_map(|step| survey.offsets.iter().map(move |d| step - d));
                let mut cuts: Vec<Number> = points.iter().filter_map(Value::number).cloned().chain(shifted).collect();
                cuts.extend(cuts.is_empty().then_some(Number::ZERO));
                let around =
                    |cut: &Number| (-margin..=margin).map(|step| Value::from(cut + &step.into())).collect::<Vec<_>>();
                points = cuts.iter().flat_map(around).collect();
                exact
            }
            Indices::Many => {
                points.extend(steps);
                let named: FxHashSet<Value> = points.iter().cloned().collect();
                let values = (0..).map_while(|n| self.model.nth_value(self.terms, sort, n));
                points.extend(values.filter(|value| !named.contains(value)).take(count));
                points.extend(points.is_empty().then(|| self.zero(sort)));
                exact && self.model.is_infinite(self.terms, sort)
            }
        };
        points.sort();
        points.dedup();
        Sample { points, exact }
    }

    fn varies(&self, survey: &Survey, term: TermId) -> bool {
        self.terms.free_variables(term).iter().any(|variable| survey.classes.contains_key(variable))
    }

    /// `None` if some cut cannot be told.
    fn visit(&mut self, survey: &mut Survey, term: TermId) -> Option<()> {
        let terms = self.terms;
        if !self.varies(survey, term) {
            if terms.cell_sorts(terms.sort(term)).is_some() {
                let value = self.value(term)?;
                self.note_steps(survey, terms.sort(term), &value);
            }
            return Some(());
        }
        match (terms.op(term), terms.args(term)) {
            (Op::Variable(_), _) => drop(survey.inexact.insert(term)),
            (op, &[left, right]) if is_comparison(op) => self.comparison(survey, op, left, right)?,
            (Op::Distinct, args) => {
                for (place, &left) in args.iter().enumerate() {
                    args[..place].iter().try_for_each(|&right| self.comparison(survey, Op::Equal, left, right))?;
                }
            }
            (Op::Read, &[array, index]) | (Op::Member, &[index, array]) => self.visit_read(survey, array, index)?,
            (Op::Write, &[array, index, value]) => {
                // A vector's length would move with the variable.
                (!self.is_vector(array) || !self.follows_variable(survey, index)).then_some(())?;
                survey.pending.extend([array, value]);
                self.note_step(survey, term, index)?;
            }
            (Op::Apply(symbol), args) => {
                let function = self.symbol(symbol)?;
                self.note_function(survey, &terms.declaration(symbol).parameters, terms.sort(term), &function);
                args.iter().try_for_each(|&arg| self.index(survey, arg))?;
            }
            (op @ (Op::Forall | Op::Exists | Op::Lambda), _) => {
                let (variables, body) = terms.binder(term);
                survey.add_variables(variables);
                survey.nested = true;
                survey.moving_step |= op == Op::Lambda;
                survey.pending.push(body);
            }
            // No cuts are known for the steps of these.
            (Op::Multiset | Op::Elements | Op::Slice | Op::Concat, _) => return None,
            (Op::Call(symbol), _)
                if terms.recursion(symbol).is_none() || terms.cell_sorts(terms.sort(term)).is_some() =>
            {
                return None;
            }
            // These can tell apart collections whose moving steps are ordered alike.
            (Op::Call(_) | Op::Sum, args) => {
                let is_collection =
                    |&arg: &TermId| self.varies(survey, arg) && terms.cell_sorts(terms.sort(arg)).is_some();
                survey.array_looked_up |= args.iter().any(is_collection);
                survey.pending.extend(args);
            }
            // A set or a bag is a write for each member.
            (Op::Literal, members) if !matches!(terms.kind(terms.sort(term)), SortKind::Bounded(..)) => {
                members.iter().try_for_each(|&member| self.note_step(survey, term, member))?;
            }
            (Op::Literal, args) => {
                survey.steps.extend((0..=args.len() as i64).map(|place| (Sort::INT, Number::from(place).into())));
                self.note_outside(survey, terms.sort(term));
                survey.pending.extend(args);
            }
            (_, args) => survey.pending.extend(args),
        }
        Some(())
    }

    fn is_vector(&self, array: TermId) -> bool {
        matches!(self.terms.kind(self.terms.sort(array)), SortKind::Bounded(Shape::Vector, _))
    }

    /// Whether `index` is a variable, or a sum with one in it.
    fn follows_variable(&self, survey: &Survey, index: TermId) -> bool {
        let is_sampled = |term: TermId| survey.classes.contains_key(&term);
        match self.terms.sort(index) {
            Sort::INT => Linear::of(self.terms, index).parts.iter().any(|part| is_sampled(part.0)),
            _ => is_sampled(index),
        }
    }

    /// A read of a write compares the two indices, and then reads what is under it. So does one of a set's members.
    fn visit_read(&mut self, survey: &mut Survey, array: TermId, index: TermId) -> Option<()> {
        let (terms, mut arrays) = (self.terms, vec![array]);
        while let Some(array) = arrays.pop() {
            let is_bounded = matches!(terms.kind(terms.sort(array)), SortKind::Bounded(..));
            match (terms.op(array), terms.args(array)) {
                _ if !survey.reads.insert([array, index]) => {}
                _ if !self.varies(survey, array) => survey.pending.push(array),
                (Op::Write, &[below, written, value]) if !self.is_vector(array) => {
                    self.comparison(survey, Op::Equal, written, index)?;
                    survey.pending.push(value);
                    arrays.push(below);
                }
                (Op::Literal, members) if !is_bounded => {
                    members.iter().try_for_each(|&member| self.comparison(survey, Op::Equal, member, index))?;
                }
                (Op::Ite, &[condition, then, otherwise]) => {
                    survey.pending.push(condition);
                    arrays.extend([then, otherwise]);
                }
                _ => {
                    survey.read_at_variables.extend(self.follows_variable(survey, index).then_some(array));
                    survey.pending.push(array);
                }
            }
        }
        self.index(survey, index)
    }

    /// Notes that `array` has a step at `index`.
    fn note_step(&mut self, survey: &mut Survey, array: TermId, index: TermId) -> Option<()> {
        if self.follows_variable(survey, index) {
            survey.moving_step = true;
            self.terms.is_variable(index).then_some(())?;
        } else if self.varies(survey, index) {
            survey.steps_at_elements.insert(array);
        }
        self.index(survey, index)
    }

    fn comparison(&mut self, survey: &mut Survey, op: Op, left: TermId, right: TermId) -> Option<()> {
        let sort = self.terms.sort(left);
        if !sort.is_numeric() {
            match [left, right].map(|side| survey.classes.contains_key(&side)) {
                [true, true] => survey.join(left, right),
                [true, _] if !self.varies(survey, right) => drop(survey.bounds.insert((sort, self.value(right)?))),
                [_, true] if !self.varies(survey, left) => drop(survey.bounds.insert((sort, self.value(left)?))),
                _ => survey.pending.extend([left, right]),
            }
            return Some(());
        }
        let difference = Linear::difference(self.terms, left, right);
        let is_int = |variable: &TermId| self.terms.sort(*variable) == Sort::INT;
        match self.varying_parts(survey, &difference)[..] {
            [(variable, scale)] if survey.classes.contains_key(variable) && (is_int(variable) || op == Op::Equal) => {
                let (sort, bound) = (self.terms.sort(*variable), &-&self.fixed_part(survey, &difference)? / scale);
                survey.bounds.insert((sort, if sort == Sort::INT { bound.floor() } else { bound }.into()));
            }
            [(first, scale), (second, opposite)]
                if [first, second].iter().all(|v| survey.classes.contains_key(v) && is_int(v))
                    && *scale == -opposite =>
            {
                let distance = (&self.fixed_part(survey, &difference)? / scale).abs().ceil();
                survey.join(*first, *second);
                match distance.to_i64().filter(|&distance| distance <= MAX_SPREAD) {
                    Some(distance) => survey.spread = survey.spread.max(distance),
                    None => survey.pending.push(*first),
                }
            }
            ref parts => survey.pending.extend(parts.iter().map(|part| part.0)),
        }
        Some(())
    }

    fn index(&mut self, survey: &mut Survey, index: TermId) -> Option<()> {
        let sort = self.terms.sort(index);
        if !self.varies(survey, index) {
            survey.steps.insert((sort, self.value(index)?));
        } else if !self.terms.is_variable(index) {
            survey.array_looked_up |= self.terms.cell_sorts(sort).is_some();
            let linear = if sort == Sort::INT { Linear::of(self.terms, index) } else { Linear::default() };
            match self.varying_parts(survey, &linear)[..] {
                [(variable, scale)] if self.terms.is_variable(*variable) && scale.is_one() => {
                    let offset = self.fixed_part(survey, &linear)?;
                    survey.offsets.insert(offset);
                }
                _ => survey.pending.push(index),
            }
        }
        Some(())
    }

    fn varying_parts<'l>(&self, survey: &Survey, linear: &'l Linear) -> Vec<&'l (TermId, Number)> {
        linear.parts.iter().filter(|part| self.varies(survey, part.0)).collect()
    }

    fn fixed_part(&mut self, survey: &Survey, linear: &Linear) -> Option<Number> {
        let mut sum = linear.constant.clone();
        for (atom, coefficient) in &linear.parts {
            if !self.varies(survey, *atom) {
                sum += &(coefficient * &self.number(*atom)?);
            }
        }
        Some(sum)
    }

    /// Notes the steps of `value` and of everything inside it.
    fn note_steps(&mut self, survey: &mut Survey, sort: Sort, value: &Value) {
        let Some((index, element)) = self.terms.cell_sorts(sort) else { return };
        let arrays: Vec<&Array> = match value {
            Value::Bounded(bounded) => vec![&bounded.cells, &bounded.admissible],
            value => value.array().into_iter().collect(),
        };
        survey.steps.extend(arrays.iter().flat_map(|array| array.boundaries()).map(|step| (index, step)));
        arrays[0].elements().for_each(|inner| self.note_steps(survey, element, inner));
        self.note_outside(survey, sort);
    }

    fn note_outside(&mut self, survey: &mut Survey, sort: Sort) {
        if let SortKind::Bounded(_, element) = self.terms.kind(sort) {
            let symbol = self.terms.outside(sort);
            match self.symbol(symbol) {
                Some(function) => {
                    self.note_function(survey, &self.terms.declaration(symbol).parameters, element, &function)
                }
                None => survey.has_pieces = true,
            }
        }
    }

    fn note_function(&mut self, survey: &mut Survey, parameters: &[Sort], result: Sort, function: &Value) {
        let (Some((&first, rest)), Some(rows)) = (parameters.split_first(), function.array()) else {
            return self.note_steps(survey, result, function);
        };
        survey.steps.extend(rows.boundaries().map(|step| (first, step)));
        rows.elements().for_each(|row| self.note_function(survey, rest, result, row));
    }
}
