//! Step 1: equations between arrays as quantifiers, and negation normal form.
//!
//! The body of a universal quantifier keeps its form, so that its guard is still there to be read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{map_all, subterms, within_limit};
use crate::fragment::{Rewrite, is_guard};
use crate::limits::{Stopped, deep};
use crate::logic::{Args, Features, Op, Sort, TermId, Terms};
use crate::model::conjuncts;

/// `formulas` with `a = b` as `∀i. a[i] = b[i]`.
pub(super) fn pointwise(terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
    let compares_arrays = |terms: &Terms, term| {
        matches!(terms.op(term), Op::Equal | Op::Distinct)
            && terms.args(term).first().is_some_and(|&first| is_quantifiable(terms, terms.sort(first)))
    };
    let arities = subterms(terms, formulas).filter(|&term| compares_arrays(terms, term)).map(|t| terms.args(t).len());
    within_limit(arities.fold(0, |pairs, arity| arity.saturating_mul(arity - 1).saturating_add(pairs)) / 2)?;
    Ok(map_all(terms, formulas, |terms, term, _| {
        let args = terms.arg_list(term);
        match terms.op(term) {
            _ if !compares_arrays(terms, term) => term,
            Op::Equal => equal(terms, args[0], args[1]),
            _ => {
                let pairs = (0..args.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
                let unequal = pairs.map(|(left, right)| {
                    let equal = equal(terms, args[left], args[right]);
                    terms.not(equal)
                });
                let unequal: Args = unequal.collect();
                terms.and(&unequal)
            }
        }
    }))
}

/// Whether `sort` is that of an array about all of whose indices a property can speak. If those are finitely many
/// arrays, they are not enumerated and no λ need exist, so its writes and equations are left for the last step.
pub(super) fn is_quantifiable(terms: &Terms, sort: Sort) -> bool {
    terms.cell_sorts(sort).is_some_and(|(index, element)| {
        (!terms.is_array(index) || terms.is_certainly_infinite(index))
            && (!terms.is_array(element) || is_quantifiable(terms, element))
    })
}

/// `left = right`, for arrays at every index of every depth.
pub(super) fn equal(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    let (mut sides, mut variables) = ([left, right], Args::new());
    while let Some((index, _)) = terms.cell_sorts(terms.sort(sides[0])) {
        let variable = terms.lowered_variable("i", index);
        sides = sides.map(|side| terms.read(side, variable));
        variables.push(variable);
    }
    let body = terms.make(Op::Equal, &sides);
    terms.quantify(Op::Forall, &variables, body)
}

pub(super) fn negation_normal_form(terms: &mut Terms, formulas: &[TermId]) -> Vec<TermId> {
    let mut pusher = Pusher { terms, done: FxHashMap::default() };
    let pushed: Vec<TermId> = formulas.iter().map(|&formula| pusher.push(formula, true)).collect();
    split(terms, &pushed)
}

/// The conjuncts of `formulas`, once each. A chain `l ≤ i ≤ u` stays whole, and so does anything negated.
pub(super) fn split(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    let is_chain = |args: &[TermId]| {
        args.iter().all(|&arg| matches!(terms.op(arg), Op::Less | Op::LessEq))
            && args.windows(2).all(|pair| terms.args(pair[0])[1] == terms.args(pair[1])[0])
    };
    let mut pending: Vec<TermId> = formulas.iter().rev().copied().collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(formula) = pending.pop() {
        match terms.op(formula) {
            _ if !seen.insert(formula) => {}
            Op::True => {}
            Op::And if !is_chain(terms.args(formula)) => pending.extend(terms.args(formula).iter().rev()),
            _ => found.push(formula),
        }
    }
    found
}

struct Pusher<'a> {
    terms: &'a mut Terms,
    done: FxHashMap<(TermId, bool), TermId>,
}

impl Pusher<'_> {
    /// The normal form of `formula` if `truth`, and else that of its negation.
    fn push(&mut self, formula: TermId, truth: bool) -> TermId {
        if let Some(&known) = self.done.get(&(formula, truth)) {
            return known;
        }
        let pushed = deep(|| self.push_once(formula, truth));
        self.done.insert((formula, truth), pushed);
        pushed
    }

    fn push_once(&mut self, formula: TermId, truth: bool) -> TermId {
        let args = self.terms.arg_list(formula);
        match self.terms.op(formula) {
            Op::Not => self.push(args[0], !truth),
            op @ (Op::And | Op::Or) => self.junction((op == Op::And) == truth, args.iter().map(|&arg| (arg, truth))),
            Op::Implies => self.junction(!truth, [(args[0], !truth), (args[1], truth)]),
            Op::Ite => self.cases(args[0], (args[1], truth), (args[2], truth)),
            Op::Equal if args.iter().any(|&side| is_compound(self.terms, side)) => {
                self.cases(args[0], (args[1], truth), (args[1], !truth))
            }
            op @ (Op::Forall | Op::Exists) => {
                let (&body, variables) = args.split_last().expect("a quantifier has a body");
                let (op, body) = match (op, truth) {
                    (Op::Forall, true) => return formula,
                    (Op::Exists, false) => {
                        let denied = self.terms.not(body);
                        (Op::Forall, as_implication(self.terms, denied))
                    }
                    _ => (Op::Exists, self.push(body, truth)),
                };
                self.terms.quantify(op, variables, body)
            }
            _ => literal(self.terms, formula, truth),
        }
    }

    fn junction(&mut self, all: bool, operands: impl IntoIterator<Item = (TermId, bool)>) -> TermId {
        let operands: Args = operands.into_iter().map(|(operand, truth)| self.push(operand, truth)).collect();
        if all { self.terms.and(&operands) } else { self.terms.or(&operands) }
    }

    fn cases(&mut self, condition: TermId, then: (TermId, bool), otherwise: (TermId, bool)) -> TermId {
        let cases =
            [self.junction(true, [(condition, true), then]), self.junction(true, [(condition, false), otherwise])];
        self.terms.or(&cases)
    }
}

fn is_compound(terms: &Terms, term: TermId) -> bool {
    terms.sort(term) == Sort::BOOL
        && (terms.has(term, Features::QUANTIFIER) || !matches!(terms.op(term), Op::Apply(_) | Op::Read))
}

/// `atom`, or its negation. That of an ordering is the opposite ordering.
fn literal(terms: &mut Terms, atom: TermId, truth: bool) -> TermId {
    match (terms.op(atom), terms.args(atom)) {
        _ if truth => atom,
        (Op::Less, &[left, right]) => terms.make(Op::LessEq, &[right, left]),
        (Op::LessEq, &[left, right]) => terms.make(Op::Greater, &[left, right]),
        (Op::Greater, &[left, right]) => terms.make(Op::LessEq, &[left, right]),
        (Op::GreaterEq, &[left, right]) => terms.make(Op::Less, &[left, right]),
        _ => terms.not(atom),
    }
}

/// The body of a property as `guard → value constraint`.
pub(super) fn as_implication(terms: &mut Terms, body: TermId) -> TermId {
    if !matches!(terms.op(body), Op::Or | Op::Not) {
        return body;
    }
    let (mut guard, mut constraint) = (Args::new(), Args::new());
    for (part, truth) in conjuncts(terms, body, false) {
        match !terms.is_ground(part) && !terms.has(part, Features::QUANTIFIER) && is_guard(terms, part) {
            true => guard.push(literal(terms, part, truth)),
            false => constraint.push(literal(terms, part, !truth)),
        }
    }
    chain(terms, &mut guard);
    let [guard, constraint] = [terms.and(&guard), terms.or(&constraint)];
    if guard == TermId::TRUE { constraint } else { terms.make(Op::Implies, &[guard, constraint]) }
}

/// Moves a comparison of two variables behind the one that it continues, as in `l ≤ i ≤ j ≤ u`.
fn chain(terms: &Terms, guard: &mut [TermId]) {
    let side = |atom, place| matches!(terms.op(atom), Op::Less | Op::LessEq).then(|| terms.args(atom)[place]);
    let Some(&last) = guard.last() else { return };
    let Some(lesser) = side(last, 0).filter(|&lesser| terms.is_variable(lesser)) else { return };
    if let Some(before) = guard.iter().position(|&atom| atom != last && side(atom, 1) == Some(lesser)) {
        guard[before + 1..].rotate_right(1);
    }
}

/// `rewrite` between whole properties, in place of their bodies.
pub(super) fn closed(terms: &mut Terms, rewrite: Rewrite) -> Rewrite {
    let [before, after] = [rewrite.before, rewrite.after].map(|body| {
        let (variables, body) = (Args::from_slice(terms.free_variables(body)), as_implication(terms, body));
        terms.quantify(Op::Forall, &variables, body)
    });
    Rewrite { before, after, ..rewrite }
}
