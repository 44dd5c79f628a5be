//! The meaning of each operator. Logic is Kleene's: `false && anything` is false, even if `anything` cannot be told.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Array, Model, Value};
use crate::limits::{Deadline, MAX_PRODUCT_BITS, deep};
use crate::logic::{Args, Features, Linear, Number, Op, Symbol, TermId, Terms};

const STEPS_PER_TICK: u32 = 512;

/// The most calls of recursive functions that one evaluator runs.
const MAX_CALLS: usize = 20_000;

/// Gives terms their meaning in a model. `None` means that it cannot tell, or that the deadline has passed.
pub(crate) struct Evaluator<'a> {
    pub(super) terms: &'a Terms,
    pub(super) model: &'a Model,
    pub(super) deadline: &'a Deadline,
    /// Each value with the time when it was worked out, or bound. It is stale if a free variable is younger.
    known: FxHashMap<TermId, (u64, Option<Value>)>,
    time: u64,
    work: u32,
    late: bool,
    /// How many more steps it may take.
    pub(super) allowance: usize,
    tries_quantifiers: bool,
    /// The results of the calls of recursive functions so far.
    calls: FxHashMap<(Symbol, Vec<Value>), Option<Value>>,
    /// How many calls this evaluator works within.
    depth: usize,
    /// The bodies of quantifiers that elimination has failed on. Other values of their variables would fare no better.
    pub(super) not_eliminated: FxHashSet<TermId>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(terms: &'a Terms, model: &'a Model, deadline: &'a Deadline) -> Self {
        Self {
            terms,
            model,
            deadline,
            known: FxHashMap::default(),
            time: 0,
            work: 0,
            late: false,
            allowance: usize::MAX,
            tries_quantifiers: true,
            calls: FxHashMap::default(),
            depth: 0,
            not_eliminated: FxHashSet::default(),
        }
    }

    /// An evaluator that cannot tell the truth of any quantifier, and so is quick.
    pub(crate) fn without_quantifiers(self) -> Self {
        Self { tries_quantifiers: false, ..self }
    }

    pub(crate) fn truth(&mut self, formula: TermId) -> Option<bool> {
        self.value(formula)?.truth()
    }

    pub(crate) fn number(&mut self, term: TermId) -> Option<Number> {
        if let Value::Number(number) = self.value(term)? { Some(number) } else { None }
    }

    pub(crate) fn sum(&mut self, sum: &Linear) -> Option<Number> {
        sum.parts
            .iter()
            .try_fold(sum.constant.clone(), |total, (atom, scale)| Some(&total + &(scale * &self.number(*atom)?)))
    }

    pub(crate) fn value(&mut self, term: TermId) -> Option<Value> {
        if let Some(number) = self.terms.constant(term) {
            return Some(number.clone().into());
        }
        if let Some(value) = self.remembered(term) {
            return value.clone();
        }
        self.spend(1)?;
        let value = deep(|| {
            self.compute(term).or_else(|| self.looks_into_function(term).then(|| self.symbolic_value(term))?)
        });
        if self.allowance > 0 {
            self.known.insert(term, (self.time, value.clone()));
        }
        value
    }

    /// Gives a variable, or a constant that has not been evaluated yet, a value for all later evaluations.
    pub(crate) fn bind(&mut self, variable: TermId, value: Value) {
        self.rebind(variable, Some(value));
    }

    fn rebind(&mut self, variable: TermId, value: Option<Value>) {
        self.time += 1;
        self.known.insert(variable, (self.time, value));
    }

    /// Runs `work`, and then gives `variables` back the values that they had.
    pub(super) fn keeping<T>(&mut self, variables: &[TermId], work: impl FnOnce(&mut Self) -> T) -> T {
        let before: Vec<_> =
            variables.iter().map(|variable| self.known.get(variable).and_then(|k| k.1.clone())).collect();
        let result = work(self);
        variables.iter().zip(before).for_each(|(&variable, value)| self.rebind(variable, value));
        result
    }

    /// From now on it takes at most this many steps, and then cannot tell.
    pub(crate) fn allow(&mut self, steps: usize) {
        self.allowance = steps;
    }

    /// Counts work, and fails once the deadline has passed or the allowance is used up.
    pub(crate) fn spend(&mut self, work: usize) -> Option<()> {
        self.allowance = self.allowance.saturating_sub(work);
        self.work = self.work.saturating_add(work as u32);
        if self.work >= STEPS_PER_TICK {
            (self.work, self.late) = (0, self.deadline.spend((self.work / STEPS_PER_TICK).into()).is_err());
        }
        (!self.late && self.allowance > 0).then_some(())
    }

    fn remembered(&self, term: TermId) -> Option<&Option<Value>> {
        let (time, value) = self.known.get(&term)?;
        let older = |variable| self.known.get(variable).is_none_or(|bound| bound.0 <= *time);
        self.terms.free_variables(term).iter().all(older).then_some(value)
    }

    /// A function's value is curried. A piecewise one has none.
    pub(crate) fn symbol(&mut self, symbol: Symbol) -> Option<Value> {
        (!self.model.pieces.contains_key(&symbol)).then(|| self.table(symbol))
    }

    /// What `values` has for `symbol`, whether or not that counts.
    pub(crate) fn table(&mut self, symbol: Symbol) -> Value {
        self.model.values.get(&symbol).cloned().unwrap_or_else(|| {
            let declaration = self.terms.declaration(symbol);
            let zero = self.zero(declaration.sort);
            declaration.parameters.iter().rfold(zero, |rest, &sort| Array::constant(&self.indices(sort), rest).into())
        })
    }

    /// Whether `term` reads or compares something that may be no step function, and so have a value though that has none.
    fn looks_into_function(&self, term: TermId) -> bool {
        let terms = self.terms;
        let has_function = !self.model.pieces.is_empty() || terms.has(term, Features::LAMBDA);
        match (terms.op(term), terms.args(term)) {
            (Op::Apply(symbol), _) => self.model.pieces.contains_key(&symbol),
            (Op::Read, &[list, _]) if self.piecewise_list(list).is_some() => true,
            (Op::Read | Op::Equal | Op::Distinct, [first, ..]) => has_function && terms.is_array(terms.sort(*first)),
            _ => false,
        }
    }

    fn compute(&mut self, term: TermId) -> Option<Value> {
        let (terms, op) = (self.terms, self.terms.op(term));
        let args = terms.args(term);
        Some(match op {
            Op::True | Op::False => Value::Bool(op == Op::True),
            Op::Variable(_) => return None,
            Op::Witness => self.model.differences.get(&term).cloned().unwrap_or_else(|| self.zero(terms.sort(term))),
            Op::Extent => self.value(args[0])?,
            Op::Call(symbol) if terms.recursion(symbol).is_some() => self.call(symbol, args)?,
            Op::Apply(symbol) | Op::Call(symbol) => {
                let function = self.symbol(symbol)?;
                args.iter().try_fold(function, |row, &arg| Some(row.array()?.at(&self.value(arg)?).clone()))?
            }
            Op::Not => Value::Bool(!self.truth(args[0])?),
            Op::And => Value::Bool(!self.any(args.iter().map(|&arg| (arg, false)))?),
            Op::Or => Value::Bool(self.any(args.iter().map(|&arg| (arg, true)))?),
            Op::Implies => Value::Bool(self.any([(args[0], false), (args[1], true)])?),
            Op::Equal | Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => {
                Value::Bool(compares(op, self.value(args[0])?.cmp(&self.value(args[1])?)))
            }
            Op::Distinct => {
                let values = args.iter().map(|&arg| self.value(arg)).collect::<Option<FxHashSet<_>>>()?;
                Value::Bool(values.len() == args.len())
            }
            Op::Ite => {
                let branch = self.branch(args)?;
                self.value(branch)?
            }
            Op::Read => {
                let index = self.value(args[1])?;
                self.read(args[0], &index)?
            }
            Op::Member if terms.op(args[1]) == Op::Members => {
                let member = self.value(args[0])?;
                self.read(terms.args(args[1])[0], &member)?
            }
            Op::Write if terms.is_array(terms.sort(term)) => self.writes(term)?.into(),
            Op::Const => {
                Array::constant(&self.indices(terms.cell_sorts(terms.sort(term))?.0), self.value(args[0])?).into()
            }
            Op::Lambda => self.tabulate(args[0], args[1])?.into(),
            Op::Default => self.cells(args[0])?.default().clone(),
            Op::Forall | Op::Exists if !self.tries_quantifiers => return None,
            Op::Forall | Op::Exists => Value::Bool(self.find_witness(term)?.is_some() == (op == Op::Exists)),
            Op::Numeral(_) | Op::Add | Op::Subtract | Op::Negate | Op::Multiply | Op::ToReal | Op::Floor => {
                self.arithmetic(op, args)?.into()
            }
            Op::Divide | Op::Quotient | Op::Modulo => self.division(op, args)?.into(),
            _ => self.collection(term)?,
        })
    }

    /// Runs a recursive function. Each call has an evaluator of its own, so that it disturbs none of the caller's variables.
    fn call(&mut self, function: Symbol, args: &[TermId]) -> Option<Value> {
        let key = (function, args.iter().map(|&arg| self.value(arg)).collect::<Option<Vec<Value>>>()?);
        if let Some(known) = self.calls.get(&key) {
            return known.clone();
        }
        let recursion = self.terms.recursion(function).filter(|_| self.depth + self.calls.len() < MAX_CALLS)?;
        let (calls, work, depth) = (std::mem::take(&mut self.calls), self.work, self.depth + 1);
        let mut callee = Evaluator { calls, work, depth, ..Evaluator::new(self.terms, self.model, self.deadline) };
        recursion.parameters.iter().zip(&key.1).for_each(|(&parameter, value)| callee.bind(parameter, value.clone()));
        let result = callee.value(recursion.body);
        (self.calls, self.work, self.late) = (callee.calls, callee.work, callee.late);
        self.calls.insert(key, result.clone());
        result
    }

    /// The subterms that the values of `roots` rest on, outside all binders and in ascending order.
    pub(crate) fn deciding_terms(&mut self, roots: &[TermId]) -> Vec<TermId> {
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if seen.insert(term) && !self.terms.is_binder(term) {
                pending.extend(self.deciding_operands(term));
            }
        }
        let mut found: Vec<TermId> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// The operands that the value of `term` rests on: of an `if` the branch that is taken, and of a connective one
    /// that is enough.
    pub(crate) fn deciding_operands(&mut self, term: TermId) -> Args {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        let decides = |place| op != Op::And && !(op == Op::Implies && place == 0);
        let some = match op {
            Op::Ite => self.branch(args).map(|branch| Args::from_slice(&[args[0], branch])),
            Op::And | Op::Or | Op::Implies => {
                let place = (0..args.len()).find(|&place| self.truth(args[place]) == Some(decides(place)));
                place.map(|place| Args::from_slice(&[args[place]]))
            }
            _ => None,
        };
        some.unwrap_or_else(|| Args::from_slice(args))
    }

    /// Whether some formula has the truth value beside it.
    fn any(&mut self, literals: impl IntoIterator<Item = (TermId, bool)>) -> Option<bool> {
        let mut result = Some(false);
        for (formula, wanted) in literals {
            match self.truth(formula) {
                Some(truth) if truth == wanted => return Some(true),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn branch(&mut self, ite: &[TermId]) -> Option<TermId> {
        Some(if self.truth(ite[0])? { ite[1] } else { ite[2] })
    }

    fn arithmetic(&mut self, op: Op, args: &[TermId]) -> Option<Number> {
        let first = self.number(*args.first()?)?;
        match op {
            Op::Add => args[1..].iter().try_fold(first, |sum, &arg| Some(&sum + &self.number(arg)?)),
            Op::Subtract => Some(&first - &self.number(args[1])?),
            Op::Negate => Some(-&first),
            Op::Multiply => {
                self.number(args[1]).filter(|n| first.bits() + n.bits() <= MAX_PRODUCT_BITS).map(|n| &first * &n)
            }
            Op::Floor => Some(first.floor()),
            _ => Some(first),
        }
    }

    fn division(&mut self, op: Op, args: &[TermId]) -> Option<Number> {
        let (dividend, divisor) = (self.number(args[0])?, self.number(args[1])?);
        Some(match op {
            _ if divisor.is_zero() => self.model.by_zero.get(&(op, dividend)).cloned().unwrap_or_default(),
            _ if dividend.bits() + divisor.bits() > MAX_PRODUCT_BITS => return None,
            Op::Divide => &dividend / &divisor,
            Op::Quotient => dividend.quotient(&divisor),
            _ => dividend.modulo(&divisor),
        })
    }

    /// Goes down through writes, so that no array is built for one cell, and a lambda is read even if it is no step
    /// function. Under a quantifier a long chain is read many times, so there it is built once instead.
    fn read(&mut self, array: TermId, index: &Value) -> Option<Value> {
        let (terms, mut source) = (self.terms, array);
        for depth in 0.. {
            if !terms.is_array(terms.sort(source)) || matches!(self.remembered(source), Some(Some(_))) {
                break;
            }
            if depth == 8
                && self.time > 0
                && terms.is_ground(array)
                && let Some(Value::Array(whole)) = self.value(array)
            {
                return Some(whole.at(index).clone());
            }
            self.spend(1)?;
            source = match (terms.op(source), terms.args(source)) {
                (Op::Write, &[_, at, value]) if self.value(at)? == *index => return self.value(value),
                (Op::Write, &[below, ..]) => below,
                (Op::Ite, args) => self.branch(args)?,
                (Op::Lambda, &[variable, body]) => {
                    return self.keeping(&[variable], |this| {
                        this.bind(variable, index.clone());
                        this.value(body)
                    });
                }
                _ => break,
            };
        }
        match self.value(source)? {
            Value::Array(array) => Some(array.at(index).clone()),
            Value::Bounded(bounded) => self.read_bounded(terms.sort(source), &bounded, index),
            _ => None,
        }
    }

    /// A chain of writes in one go, which skips the arrays in between and the writes that are overwritten.
    fn writes(&mut self, mut array: TermId) -> Option<Array> {
        let (terms, mut cells) = (self.terms, BTreeMap::new());
        let indices = self.indices(terms.cell_sorts(terms.sort(array))?.0);
        while self.remembered(array).is_none() {
            array = match (terms.op(array), terms.args(array)) {
                (Op::Write, &[below, index, value]) => {
                    cells.entry(self.value(index)?).or_insert(self.value(value)?);
                    below
                }
                (Op::Ite, args) => self.branch(args)?,
                _ => break,
            };
        }
        let base = self.value(array)?;
        self.spend(8 * cells.len())?;
        Some(base.array()?.with(&indices, cells))
    }
}

/// Whether `Equal` or an inequality holds of operands that are ordered so.
pub(crate) fn compares(op: Op, ordering: Ordering) -> bool {
    match op {
        Op::Less => ordering.is_lt(),
        Op::LessEq => ordering.is_le(),
        Op::Greater => ordering.is_gt(),
        Op::GreaterEq => ordering.is_ge(),
        _ => ordering.is_eq(),
    }
}
