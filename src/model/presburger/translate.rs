//! From a term, in a model, to linear arithmetic over its bound variables.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Scalar;
use super::formula::{Formula, Formulas, Relation, Sum, Unknown, common_denominator, has_reals};
use crate::limits::{MAX_PRODUCT_BITS, deep};
use crate::logic::{Number, Op, Sort, TermId};
use crate::model::{Array, Evaluator, Value};

/// The greatest divisor. Each remainder is a case.
const MAX_DIVISOR: i64 = 256;

/// The sums that a term can be, each with when it is. Exactly one of the conditions holds.
pub(super) type Cases = Vec<(Formula, Sum)>;

pub(super) struct Translator<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    pub(super) formulas: Formulas,
    /// The variables that have no value in the evaluator.
    bindings: FxHashMap<TermId, Sum>,
    unknowns: u32,
    /// By the term, and by its indices followed by the bindings of its variables.
    done: FxHashMap<(TermId, Vec<Sum>), Option<Cases>>,
}

impl<'e, 'a> Translator<'e, 'a> {
    pub(super) fn new(evaluator: &'e mut Evaluator<'a>) -> Self {
        let formulas = Formulas::new(evaluator.deadline.clone(), evaluator.allowance);
        Translator { evaluator, formulas, bindings: FxHashMap::default(), unknowns: 0, done: FxHashMap::default() }
    }

    /// Unknowns for `variables`, and the formula that they are values of their sorts at which `body` is `wanted`.
    pub(super) fn restricted(
        &mut self,
        variables: &[TermId],
        body: TermId,
        wanted: bool,
    ) -> Option<(Vec<Unknown>, Formula)> {
        let terms = self.evaluator.terms;
        let unknowns = variables.iter().map(|&variable| self.unknown(terms.sort(variable)));
        let (unknowns, mut conjuncts): (Vec<Unknown>, Vec<Formula>) = unknowns.collect::<Option<_>>()?;
        let sums: Vec<Sum> = unknowns.iter().map(|unknown| unknown.sum()).collect();
        conjuncts.push(self.binding(variables, &sums, |this| this.formula(body))?.being(wanted));
        Some((unknowns, self.formulas.all(&conjuncts)))
    }

    /// A new unknown, with the formula that it is a value of `sort`. They are numbered from 0.
    pub(super) fn unknown(&mut self, sort: Sort) -> Option<(Unknown, Formula)> {
        let unknown = Unknown { number: self.unknowns, is_real: sort == Sort::REAL };
        self.unknowns += 1;
        let size = match Scalar::of(self.evaluator.terms, sort)? {
            Scalar::Int | Scalar::Real => return Some((unknown, Formula::TRUE)),
            Scalar::Bool => Some(2),
            Scalar::Element => self.evaluator.model.sizes.get(&sort).copied(),
        };
        let end = size.map(|size| Number::from(i64::from(size)));
        Some((unknown, self.within(&unknown.sum(), Some(&Number::ZERO), end.as_ref())))
    }

    pub(super) fn binding<T>(&mut self, variables: &[TermId], sums: &[Sum], work: impl FnOnce(&mut Self) -> T) -> T {
        let before: Vec<_> =
            variables.iter().zip(sums).map(|(&it, sum)| self.bindings.insert(it, sum.clone())).collect();
        let result = work(self);
        for (&variable, sum) in variables.iter().zip(before).rev() {
            match sum {
                Some(sum) => self.bindings.insert(variable, sum),
                None => self.bindings.remove(&variable),
            };
        }
        result
    }

    /// The formula `from <= sum < to`.
    fn within(&mut self, sum: &Sum, from: Option<&Number>, to: Option<&Number>) -> Formula {
        let mut below = |end: &Number| self.formulas.compare(Relation::BelowZero, sum, &end.clone().into());
        let ends = [!from.map_or(Formula::FALSE, &mut below), to.map_or(Formula::TRUE, &mut below)];
        self.formulas.all(&ends)
    }

    fn formula(&mut self, term: TermId) -> Option<Formula> {
        let cases = self.cases(term, &[])?;
        Some(self.is_positive(&cases))
    }

    fn is_positive(&mut self, cases: &Cases) -> Formula {
        let each = cases.iter().map(|(condition, sum)| {
            let is_positive = !self.formulas.atom(Relation::AtMostZero, sum.clone());
            self.formulas.all(&[*condition, is_positive])
        });
        let each: Vec<Formula> = each.collect();
        self.formulas.any(&each)
    }

    /// The value of `term`, if it has one whatever the unknowns are.
    fn fixed(&mut self, term: TermId) -> Option<Value> {
        let variables = self.evaluator.terms.free_variables(term);
        (!variables.iter().any(|variable| self.bindings.contains_key(variable))).then(|| self.evaluator.value(term))?
    }

    /// The scalar that comes of reading `term` at each of `indices` in turn.
    pub(super) fn cases(&mut self, term: TermId, indices: &[Sum]) -> Option<Cases> {
        let terms = self.evaluator.terms;
        let bound = terms.free_variables(term).iter().filter_map(|variable| self.bindings.get(variable));
        let key = (term, indices.iter().chain(bound).cloned().collect());
        if let Some(known) = self.done.get(&key) {
            return known.clone();
        }
        self.formulas.step()?;
        let cases = match self.fixed(term) {
            Some(value) => self.look_up(&value, 0, terms.sort(term), indices),
            None => deep(|| self.expand(term, indices)),
        };
        self.done.insert(key, cases.clone());
        cases
    }

    /// The same, by the meaning of the operator of `term`.
    pub(super) fn expand(&mut self, term: TermId, indices: &[Sum]) -> Option<Cases> {
        let terms = self.evaluator.terms;
        let (op, args, sort) = (terms.op(term), terms.args(term), terms.sort(term));
        match (op, args, indices) {
            (Op::Variable(_), _, []) => Some(vec![(Formula::TRUE, self.bindings.get(&term)?.clone())]),
            (Op::Apply(symbol), [], [_]) if terms.cell_sorts(sort).is_some() && !terms.is_array(sort) => {
                let ref list @ Value::Bounded(ref shape) = self.evaluator.piecewise_list(term)? else { return None };
                let admitted = self.look_up(&shape.admissible.clone().into(), 1, Sort::BOOL, indices)?;
                let admitted = self.is_positive(&admitted);
                self.split(vec![(admitted, true), (!admitted, false)], |this, is_admitted| match is_admitted {
                    true => this.evaluator.model.pieces[&symbol].apply(&mut this.formulas, indices),
                    false => this.look_up(list, 0, sort, indices),
                })
            }
            (Op::Apply(symbol), ..) => self.with_values(args, &mut Vec::new(), &mut |this, sums| {
                let sums = [sums, indices].concat();
                match this.evaluator.model.pieces.get(&symbol) {
                    Some(function) => function.apply(&mut this.formulas, &sums),
                    None => this.evaluator.symbol(symbol).and_then(|it| this.look_up(&it, args.len(), sort, &sums)),
                }
            }),
            (Op::Read, &[array, index], _) => {
                self.with_values(&[index], &mut Vec::new(), &mut |this, at| this.cases(array, &[at, indices].concat()))
            }
            (Op::Write, &[array, index, value], [at, rest @ ..]) if terms.is_array(sort) => {
                let hit = self.with_values(&[index], &mut Vec::new(), &mut |this, written| {
                    Some(truth_cases(this.formulas.compare(Relation::Zero, &written[0], at)))
                })?;
                let hit = self.is_positive(&hit);
                self.branch(hit, (value, rest), (array, indices))
            }
            (Op::Ite, &[condition, then, otherwise], _) => {
                let condition = self.formula(condition)?;
                self.branch(condition, (then, indices), (otherwise, indices))
            }
            (Op::Const, &[value], [_, rest @ ..]) | (Op::Extent, &[value], rest) => self.cases(value, rest),
            (Op::Lambda, &[variable, body], [_, rest @ ..]) => {
                self.binding(&[variable], &indices[..1], |this| this.cases(body, rest))
            }
            (.., []) if sort == Sort::BOOL => self.connective(term).map(truth_cases),
            (Op::Add, [first, rest @ ..], []) => rest.iter().try_fold(self.cases(*first, &[])?, |total, &summand| {
                self.split(total, |this, total| {
                    let summand = this.cases(summand, &[])?;
                    Some(summand.into_iter().map(|(when, sum)| (when, total.plus(&sum, &Number::ONE))).collect())
                })
            }),
            (_, [_] | [_, _], []) if args.iter().all(|&arg| terms.sort(arg).is_numeric()) => {
                self.with_values(args, &mut Vec::new(), &mut |this, sums| this.arithmetic(op, sums))
            }
            _ => None,
        }
    }

    fn connective(&mut self, term: TermId) -> Option<Formula> {
        let terms = self.evaluator.terms;
        let (op, args) = (terms.op(term), terms.args(term));
        Some(match (op, args) {
            (Op::Not, &[inner]) => !self.formula(inner)?,
            (Op::And | Op::Or | Op::Implies, _) => {
                // One operand that decides is enough, even if another cannot be told.
                let mut conjuncts = Vec::new();
                for (place, &arg) in args.iter().enumerate() {
                    let is_kept = op == Op::And || op == Op::Implies && place == 0;
                    match self.formula(arg).map(|it| it.being(is_kept)) {
                        Some(Formula::FALSE) => return Some(Formula::FALSE.being(op == Op::And)),
                        conjunct => conjuncts.push(conjunct),
                    }
                }
                self.formulas.all(&conjuncts.into_iter().collect::<Option<Vec<_>>>()?).being(op == Op::And)
            }
            (Op::Equal, &[left, right]) => self.equal(left, right)?,
            (Op::Distinct, _) => {
                let pairs = (0..args.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
                let unequal = pairs.map(|(left, right)| Some(!self.equal(args[left], args[right])?));
                let unequal = unequal.collect::<Option<Vec<Formula>>>()?;
                self.formulas.all(&unequal)
            }
            (Op::LessEq, &[low, high]) | (Op::GreaterEq, &[high, low]) => {
                self.compare(Relation::AtMostZero, low, high, &[])?
            }
            (Op::Less, &[low, high]) | (Op::Greater, &[high, low]) => {
                self.compare(Relation::BelowZero, low, high, &[])?
            }
            (Op::Member, &[member, collection]) => {
                let all = match self.fixed(collection).or_else(|| self.evaluator.piecewise_list(collection))? {
                    Value::Bounded(bounded) => bounded.admissible.clone().into(),
                    all => all,
                };
                let counts =
                    self.with_values(&[member], &mut Vec::new(), &mut |this, at| this.look_up(&all, 1, Sort::INT, at))?;
                self.is_positive(&counts)
            }
            (Op::Forall | Op::Exists, _) => {
                let (variables, body) = terms.binder(term);
                let (unknowns, formula) = self.restricted(variables, body, op == Op::Exists)?;
                self.formulas.exists(&unknowns, formula)?.being(op == Op::Exists)
            }
            _ => return None,
        })
    }

    /// Arrays are equal if they differ at no index.
    fn equal(&mut self, left: TermId, right: TermId) -> Option<Formula> {
        let terms = self.evaluator.terms;
        let (indices, element) = terms.curried(terms.sort(left));
        if terms.sort(left) == Sort::BOOL {
            let (left, right) = (self.formula(left)?, self.formula(right)?);
            let alike = [self.formulas.all(&[left, right]), self.formulas.all(&[!left, !right])];
            return Some(self.formulas.any(&alike));
        }
        Scalar::of(terms, element)?;
        let unknowns = indices.into_iter().map(|index| self.unknown(index));
        let (unknowns, mut conjuncts): (Vec<Unknown>, Vec<Formula>) = unknowns.collect::<Option<_>>()?;
        let indices: Vec<Sum> = unknowns.iter().map(|unknown| unknown.sum()).collect();
        conjuncts.push(!self.compare(Relation::Zero, left, right, &indices)?);
        let differ = self.formulas.all(&conjuncts);
        Some(!self.formulas.exists(&unknowns, differ)?)
    }

    fn compare(&mut self, relation: Relation, left: TermId, right: TermId, indices: &[Sum]) -> Option<Formula> {
        let (left, right, mut ways) = (self.cases(left, indices)?, self.cases(right, indices)?, Vec::new());
        for (first, second) in left.iter().flat_map(|first| right.iter().map(move |second| (first, second))) {
            self.formulas.step()?;
            let related = self.formulas.compare(relation, &first.1, &second.1);
            ways.push(self.formulas.all(&[first.0, second.0, related]));
        }
        Some(self.formulas.any(&ways))
    }

    fn arithmetic(&mut self, op: Op, operands: &[Sum]) -> Option<Cases> {
        let numeral =
            |sum: &Sum| (sum.parts.is_empty() && sum.constant.bits() <= MAX_PRODUCT_BITS).then(|| sum.constant.clone());
        let is_small =
            |sum: &Sum| sum.parts.iter().map(|it| &it.1).chain([&sum.constant]).all(|it| it.bits() <= MAX_PRODUCT_BITS);
        let sum = match (op, operands) {
            (Op::ToReal, [sum]) => sum.clone(),
            (Op::Negate, [sum]) => sum.scaled(&Number::MINUS_ONE),
            (Op::Floor, [sum]) => return self.floor(sum),
            (Op::Subtract, [left, right]) => left.plus(right, &Number::MINUS_ONE),
            (Op::Multiply, [left, right]) => {
                numeral(left).map(|it| right.scaled(&it)).or_else(|| Some(left.scaled(&numeral(right)?)))?
            }
            (Op::Divide, [left, right]) => left.scaled(&(&Number::ONE / &numeral(right).filter(|it| !it.is_zero())?)),
            (Op::Quotient | Op::Modulo, [dividend, divisor]) => {
                let divisor = numeral(divisor).filter(|it| !it.is_zero())?;
                let floors = self.floor(&dividend.scaled(&(&Number::ONE / &divisor.abs())))?;
                let result = |floor: Sum| match op {
                    Op::Quotient => floor.scaled(&(&divisor / &divisor.abs())),
                    _ => dividend.plus(&floor, &-&divisor.abs()),
                };
                return Some(floors.into_iter().map(|(condition, floor)| (condition, result(floor))).collect());
            }
            _ => return None,
        };
        is_small(&sum).then(|| vec![(Formula::TRUE, sum)])
    }

    /// A case for each fraction that `sum` can have beyond an integer.
    fn floor(&mut self, sum: &Sum) -> Option<Cases> {
        let steps = common_denominator(sum.parts.iter().map(|part| &part.1));
        let count = steps.to_i64().filter(|&count| count <= MAX_DIVISOR && !has_reals(sum))?;
        // The unknowns add multiples of `1 / steps`, so the constant can be rounded down to one.
        let sum = Sum { parts: sum.parts.clone(), constant: &(&sum.constant * &steps).floor() / &steps };
        let floors = (0..count).map(|step| sum.plus(&(&Number::from(step) / &steps).into(), &Number::MINUS_ONE));
        Some(floors.map(|floor| (self.formulas.atom(Relation::Whole, floor.clone()), floor)).collect())
    }

    /// What `value` holds at `indices`. It takes `arguments` many as a function, and then has `sort`.
    fn look_up(&mut self, value: &Value, arguments: usize, sort: Sort, indices: &[Sum]) -> Option<Cases> {
        let [index, rest @ ..] = indices else { return Some(vec![(Formula::TRUE, Scalar::number(value)?.into())]) };
        let array = match value {
            Value::Bounded(bounded) => &self.evaluator.readings(sort, bounded)?,
            value => value.array()?,
        };
        let mut conditions = Vec::new();
        match array {
            Array::Steps(_) if index.parts.is_empty() => {
                conditions.push((Formula::TRUE, array.at(&index.constant.clone().into())));
            }
            Array::Steps(steps) => {
                let starts = || steps.steps.iter().map(|step| Some(step.0));
                let ranges = [None].into_iter().chain(starts()).zip(starts().chain([None]));
                conditions.extend(ranges.map(|(from, to)| self.within(index, from, to)).zip(array.elements()));
            }
            Array::Table(table) => {
                for (at, cell) in table.entries.iter() {
                    conditions.push((self.formulas.compare(Relation::Zero, index, &Scalar::number(at)?.into()), cell));
                }
                let named: Vec<Formula> = conditions.iter().map(|condition| condition.0).collect();
                conditions.push((!self.formulas.any(&named), &table.default));
            }
        }
        let sort = if arguments == 0 { self.evaluator.terms.cell_sorts(sort)?.1 } else { sort };
        self.split(conditions, |this, cell| this.look_up(cell, arguments.saturating_sub(1), sort, rest))
    }

    fn branch(&mut self, condition: Formula, then: (TermId, &[Sum]), otherwise: (TermId, &[Sum])) -> Option<Cases> {
        self.split(vec![(condition, then), (!condition, otherwise)], |this, (term, indices)| this.cases(term, indices))
    }

    /// `work` for each way in which `operands` can be sums. Those of the operands before them are in `sums`.
    fn with_values(
        &mut self,
        operands: &[TermId],
        sums: &mut Vec<Sum>,
        work: &mut dyn FnMut(&mut Self, &[Sum]) -> Option<Cases>,
    ) -> Option<Cases> {
        let [first, rest @ ..] = operands else { return work(self, sums) };
        Scalar::of(self.evaluator.terms, self.evaluator.terms.sort(*first))?;
        let cases = self.cases(*first, &[])?;
        self.split(cases, |this, sum| {
            sums.push(sum);
            let cases = deep(|| this.with_values(rest, sums, work));
            sums.pop();
            cases
        })
    }

    /// `work` in each of `cases`, of which exactly one holds. Results with the same sum become one.
    fn split<T>(
        &mut self,
        cases: Vec<(Formula, T)>,
        mut work: impl FnMut(&mut Self, T) -> Option<Cases>,
    ) -> Option<Cases> {
        let mut by_sum = BTreeMap::<Sum, Vec<Formula>>::new();
        for (outer, item) in cases.into_iter().filter(|case| case.0 != Formula::FALSE) {
            for (inner, sum) in work(self, item)? {
                self.formulas.step()?;
                let both = self.formulas.all(&[outer, inner]);
                if both != Formula::FALSE {
                    by_sum.entry(sum).or_default().push(both);
                }
            }
        }
        let is_only = by_sum.len() == 1;
        let case =
            |(sum, ways): (Sum, Vec<Formula>)| (if is_only { Formula::TRUE } else { self.formulas.any(&ways) }, sum);
        Some(by_sum.into_iter().map(case).collect())
    }
}

/// Its work counts against the evaluator's allowance.
impl Drop for Translator<'_, '_> {
    fn drop(&mut self) {
        self.evaluator.allowance = self.evaluator.allowance.saturating_sub(self.formulas.work);
    }
}

fn truth_cases(formula: Formula) -> Cases {
    let cases = [(formula, Number::ONE.into()), (!formula, Sum::default())];
    cases.into_iter().filter(|case| case.0 != Formula::FALSE).collect()
}
