//! Sets, bags and bounded values, by their own definitions, so that a model also checks their lowering.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Array, Bounded, Evaluator, Indices, Steps, Value};
use crate::logic::{Number, Op, Shape, Sort, SortKind, TermId};

impl Evaluator<'_> {
    /// What `collection` reads as at each index, also outside the bounds of a bounded value.
    pub(crate) fn cells(&mut self, collection: TermId) -> Option<Array> {
        match self.value(collection)? {
            Value::Bounded(bounded) => self.readings(self.terms.sort(collection), &bounded),
            value => value.array().cloned(),
        }
    }

    /// The value of a bounded sort that has `cells` at its admissible indices. A map is given its `keys`; the other
    /// shapes' follow from `fields`.
    pub(crate) fn bounded(
        &mut self,
        sort: Sort,
        fields: Vec<Value>,
        keys: Option<Array>,
        cells: &Array,
    ) -> Option<Value> {
        let SortKind::Bounded(shape, element) = self.terms.kind(sort) else { return None };
        let admissible = keys.or_else(|| self.admissible(shape, &fields))?;
        let zero = Array::constant(&self.indices(self.terms.cell_sorts(sort)?.0), self.zero(element));
        let cells = choose(&admissible, cells, &zero)?;
        Some(Value::Bounded(Arc::new(Bounded { fields, admissible, cells })))
    }

    pub(super) fn zero_bounded(&mut self, sort: Sort, shape: Shape) -> Value {
        let (index, element) = self.terms.cell_sorts(sort).expect("a bounded sort has cells");
        let fields: Vec<Value> = self.terms.field_sorts(shape).into_iter().map(|sort| self.zero(sort)).collect();
        let nothing = Array::constant(&self.indices(index), Value::Bool(false));
        let admissible = self.admissible(shape, &fields).unwrap_or(nothing);
        let cells = Array::constant(&self.indices(index), self.zero(element));
        Value::Bounded(Arc::new(Bounded { fields, admissible, cells }))
    }

    fn admissible(&mut self, shape: Shape, fields: &[Value]) -> Option<Array> {
        match shape {
            Shape::List | Shape::Vector => {
                let length = fields[0].number().filter(|length| !length.is_negative())?;
                let steps = [(Number::ZERO, Value::Bool(true)), (length.clone(), Value::Bool(false))];
                Some(Array::Steps(Steps::new(Value::Bool(false), steps)))
            }
            Shape::Map(_) => None,
            Shape::Domain(place) => {
                let (parameters, index, admits) = self.terms.domain_terms(place);
                self.keeping(&parameters, |this| {
                    parameters.iter().zip(fields).for_each(|(&parameter, value)| this.bind(parameter, value.clone()));
                    this.tabulate(index, admits)
                })
            }
        }
    }

    /// What a value with these fields reads as at the indices that it does not admit.
    fn outside(&mut self, sort: Sort, fields: &[Value]) -> Option<Value> {
        let symbol = self.terms.outside(sort);
        let taken = self.terms.declaration(symbol).parameters.len() - 1;
        fields[..taken].iter().try_fold(self.symbol(symbol)?, |row, field| Some(row.array()?.at(field).clone()))
    }

    pub(super) fn read_bounded(&mut self, sort: Sort, bounded: &Bounded, index: &Value) -> Option<Value> {
        if bounded.admissible.at(index).truth()? {
            return Some(bounded.cells.at(index).clone());
        }
        Some(self.outside(sort, &bounded.fields)?.array()?.at(index).clone())
    }

    pub(super) fn readings(&mut self, sort: Sort, bounded: &Bounded) -> Option<Array> {
        choose(&bounded.admissible, &bounded.cells, self.outside(sort, &bounded.fields)?.array()?)
    }

    pub(super) fn collection(&mut self, term: TermId) -> Option<Value> {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        let (terms, needs_elements) = (self.terms, !matches!(op, Op::Field(_) | Op::Keys | Op::Member));
        let operand = |&arg: &TermId| self.value(arg).or_else(|| self.piecewise_list(arg).filter(|_| !needs_elements));
        let args = terms.args(term).iter().map(operand).collect::<Option<Vec<Value>>>()?;
        Some(match (op, &args[..]) {
            (Op::Literal, elements) => self.literal(sort, elements)?,
            (Op::Write, [Value::Bounded(bounded), index, value]) => self.write_bounded(sort, bounded, index, value)?,
            (Op::Field(place), [Value::Bounded(bounded)]) => bounded.fields[place as usize].clone(),
            (Op::Slice | Op::Concat | Op::Sum | Op::Multiset | Op::Elements, [Value::Bounded(list), operands @ ..]) => {
                self.list_operation(op, sort, list, operands)?
            }
            (Op::Members, [set]) => set.clone(),
            (Op::Keys, [Value::Bounded(bounded)]) => bounded.admissible.clone().into(),
            (Op::Member, [index, Value::Bounded(bounded)]) => bounded.admissible.at(index).clone(),
            (Op::Member, [member, Value::Array(all)]) => Value::Bool(count(all.at(member)).is_positive()),
            (Op::Complement, [Value::Array(set)]) => {
                Array::pointwise(&[set], |at| Some(Value::Bool(!at[0].truth()?)))?.into()
            }
            (Op::Subset, [Value::Array(part), Value::Array(whole)]) => {
                let included = Array::pointwise(&[part, whole], |at| Some(Value::Bool(at[0] <= at[1])))?;
                Value::Bool(included.elements().all(|element| *element == Value::Bool(true)))
            }
            (_, [Value::Array(left), Value::Array(right)]) => {
                Array::pointwise(&[left, right], |at| Some(combine(op, at[0], at[1])))?.into()
            }
            _ => return None,
        })
    }

    pub(crate) fn literal(&mut self, sort: Sort, elements: &[Value]) -> Option<Value> {
        let (index, element) = self.terms.cell_sorts(sort)?;
        let indices = self.indices(index);
        let (empty, mut cells) = (Array::constant(&indices, self.zero(element)), BTreeMap::new());
        if let SortKind::Bounded(Shape::Map(_), _) = self.terms.kind(sort) {
            return Some(self.zero(sort));
        }
        if let SortKind::Bounded(..) = self.terms.kind(sort) {
            cells.extend((0..).map(|place| Number::from(place).into()).zip(elements.iter().cloned()));
            let length = Number::from(elements.len() as i64).into();
            return self.bounded(sort, vec![length], None, &empty.with(&Indices::Integers, cells));
        }
        let one = if element == Sort::BOOL { Value::Bool(true) } else { Number::ONE.into() };
        for member in elements {
            let so_far = cells.entry(member.clone()).or_insert_with(|| empty.default().clone());
            *so_far = combine(Op::Union, so_far, &one);
        }
        Some(empty.with(&indices, cells).into())
    }

    fn write_bounded(&mut self, sort: Sort, old: &Bounded, index: &Value, value: &Value) -> Option<Value> {
        let indices = self.indices(self.terms.cell_sorts(sort)?.0);
        let written =
            |array: &Array, value: &Value| array.with(&indices, BTreeMap::from([(index.clone(), value.clone())]));
        let mut new = old.clone();
        match self.terms.kind(sort) {
            SortKind::Bounded(Shape::Map(_), _) => new.admissible = written(&old.admissible, &Value::Bool(true)),
            SortKind::Bounded(Shape::Vector, _) if *index >= old.fields[0] => {
                new.fields[0] = (index.number()? + &Number::ONE).into();
                new.admissible = self.admissible(Shape::Vector, &new.fields)?;
                // The cells that are skipped keep what they read as.
                if *index > old.fields[0] {
                    self.spend(old.cells.size())?;
                    let cells = written(&self.readings(sort, old)?, value);
                    return self.bounded(sort, new.fields, Some(new.admissible), &cells);
                }
            }
            _ => {}
        }
        if new.admissible.at(index).truth()? {
            new.cells = written(&old.cells, value);
        }
        Some(Value::Bounded(Arc::new(new)))
    }
}

fn choose(condition: &Array, then: &Array, otherwise: &Array) -> Option<Array> {
    Array::pointwise(&[condition, then, otherwise], |at| Some(if at[0].truth()? { at[1] } else { at[2] }.clone()))
}

/// How often a set or a bag has a member.
fn count(cell: &Value) -> Number {
    cell.number().cloned().unwrap_or_else(|| i64::from(*cell == Value::Bool(true)).into())
}

/// A set is a bag whose counts stop at one.
fn combine(op: Op, left: &Value, right: &Value) -> Value {
    let result = match op {
        Op::Union => &count(left) + &count(right),
        Op::Intersection => count(left).min(count(right)),
        _ => (&count(left) - &count(right)).max(Number::ZERO),
    };
    if left.truth().is_some() { Value::Bool(result.is_positive()) } else { result.into() }
}
