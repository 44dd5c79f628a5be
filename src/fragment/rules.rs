//! The rules for one property: where its variables may occur, and the bounds that its guard gives them.
//!
//! The rules keep a formula's truth unchanged when each variable is projected onto the index set. That holds for a
//! whole index, since arrays are constant between members; for `i <= j`, since projection is monotone; and for a
//! comparison with a ground term, if the nearest integers at which it is *harmful* to the formula are members.

use rustc_hash::FxHashSet;

use super::fault::{Fault, Rule};
use super::formula::{is_guard, without_extents};
use super::polarity::Polarity;
use super::rewrite::Strict;
use crate::diagnostic::Diagnostic;
use crate::logic::{Domain, Features, Linear, Number, Op, Sort, SortKind, TermId, Terms};

/// What a property's comparisons mean for the index sets. Its reads are found by [`Groups`](super::Groups).
#[derive(Clone, Debug, Default)]
pub(crate) struct Uses {
    /// Variables that are compared with each other.
    pub(super) links: Vec<(TermId, TermId)>,
    pub(super) bounds: Vec<Bound>,
    /// Faults that a rewrite might mend.
    pub(super) strict: Vec<Strict>,
}

/// `term` belongs in the index set of `variable`. It is ground, or a length that depends on other variables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub(super) variable: TermId,
    pub(super) term: TermId,
    pub(super) comparison: TermId,
}

pub(super) fn check(terms: &mut Terms, variables: &[TermId], body: TermId, faults: &mut Vec<Fault>) -> Uses {
    for &variable in variables {
        // Lowering makes variables of any sort, and compares them by equality alone.
        if !terms.is_lowered_variable(variable)
            && !matches!(terms.kind(terms.sort(variable)), SortKind::Bool | SortKind::Int | SortKind::Declared { .. })
        {
            faults.push(Fault::new(terms, Rule::IndexSort, variable, body));
            return Uses::default();
        }
    }
    let mut walk = Walk { terms, faults, uses: Uses::default(), pending: vec![(body, Polarity::Positive, body)] };
    let mut seen = FxHashSet::default();
    while let Some((term, polarity, context)) = walk.pending.pop() {
        if !walk.terms.is_ground(term) && (walk.terms.is_variable(term) || seen.insert((term, polarity))) {
            walk.visit(term, polarity, context);
        }
    }
    walk.uses
}

/// Whether a domain's condition is an index guard, with its fields as ground terms.
pub(crate) fn check_domain(terms: &mut Terms, domain: &Domain) -> Vec<Diagnostic> {
    let fields: Vec<TermId> = domain.fields.iter().map(|&field| terms.make(Op::Variable(field), &[])).collect();
    let constants: Vec<TermId> = fields.iter().map(|&field| terms.constant_for(field)).collect();
    let (index, admits) =
        (terms.make(Op::Variable(domain.index), &[]), terms.substitute(domain.admits, &fields, &constants));
    let mut faults = Vec::new();
    if let Some(&part) = fields.iter().chain([&index]).find(|&&part| terms.cell_sorts(terms.sort(part)).is_some()) {
        faults.push(Fault::new(terms, Rule::CompoundField, part, part));
    } else if !is_guard(terms, admits)
        || terms.has(admits, Features::QUANTIFIER | Features::LAMBDA | Features::COLLECTION | Features::CALL)
    {
        faults.push(Fault::new(terms, Rule::NotAGuard, domain.admits, domain.admits));
    } else if terms.sort(index) != Sort::BOOL {
        check(terms, &[index], admits, &mut faults);
    }
    faults.iter().map(|fault| Diagnostic { is_waivable: false, ..fault.diagnostic(terms) }).collect()
}

struct Walk<'a> {
    terms: &'a mut Terms,
    faults: &'a mut Vec<Fault>,
    uses: Uses,
    /// Each term with the nearest formula around it, which is blamed if the term has no place of its own.
    pending: Vec<(TermId, Polarity, TermId)>,
}

impl Walk<'_> {
    fn fault(&mut self, rule: Rule, term: TermId, context: TermId) {
        self.faults.push(Fault::new(self.terms, rule, term, context));
    }

    fn visit(&mut self, term: TermId, polarity: Polarity, context: TermId) {
        let args = self.terms.arg_list(term);
        let placed = self.terms.sort(term) == Sort::BOOL && !self.terms.origins(term).is_empty();
        let context = if placed { term } else { context };
        match self.terms.op(term) {
            // Both truth values are in the index set.
            Op::Variable(_) if self.terms.sort(term) == Sort::BOOL => {}
            Op::Equal if self.terms.sort(args[0]) == Sort::BOOL => {
                self.pending.extend(args.iter().map(|&arg| (arg, Polarity::Both, context)));
            }
            Op::Variable(_) => self.fault(Rule::IndexAsValue(term), context, context),
            Op::Forall | Op::Exists => self.fault(Rule::Alternation, term, context),
            Op::Equal | Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => self.comparison(term, polarity, context),
            Op::Read => {
                self.pending.push((args[0], Polarity::Both, context));
                self.index(args[1], term, context);
            }
            Op::Apply(_) => args.iter().for_each(|&arg| self.index(arg, term, context)),
            _ => {
                let polarities = (0..args.len()).map(|place| polarity.of_argument(self.terms, term, place));
                self.pending.extend(args.iter().zip(polarities).rev().map(|(&arg, polarity)| (arg, polarity, context)));
            }
        }
    }

    /// Offsets, and reads as arguments of functions, depend on the other properties and are left to the groups.
    fn index(&mut self, index: TermId, access: TermId, context: TermId) {
        let terms = &*self.terms;
        let context = if terms.origins(access).is_empty() { context } else { access };
        if terms.is_ground(index) || shifted_variable(terms, index).is_some() {
            return;
        }
        let is_read = terms.op(access) == Op::Read;
        if terms.is_array(terms.sort(index)) {
            self.fault(Rule::ArrayArgument, access, context);
        } else if bare_variable(terms, index).is_some() || is_read && is_guard(terms, index) {
            self.fault(Rule::ComputedIndex, index, context);
        } else if is_read && terms.sort(index) != Sort::BOOL {
            self.fault(Rule::NestedRead, index, context);
        } else {
            self.pending.push((index, Polarity::Both, context));
        }
    }

    fn comparison(&mut self, atom: TermId, polarity: Polarity, context: TermId) {
        let (terms, [left, right]) = (&*self.terms, self.terms.operands(atom));
        let numeric = terms.sort(left).is_numeric();
        let difference = if numeric {
            Linear::difference(terms, left, right)
        } else {
            Linear { parts: vec![(left, Number::ONE), (right, Number::MINUS_ONE)], constant: Number::ZERO }
        };
        let (bare, rest): (Vec<_>, Vec<_>) =
            difference.parts.iter().cloned().partition(|part| terms.is_variable(part.0));
        let rest = Linear { parts: rest, constant: difference.constant };
        let open: Vec<TermId> = rest.parts.iter().map(|part| part.0).filter(|&atom| !terms.is_ground(atom)).collect();
        let is_length = |atom: &TermId| terms.op(*atom) == Op::Extent;
        match &bare[..] {
            [] if is_guard(terms, atom) && open.iter().any(|&part| is_arithmetic_on_variable(terms, part)) => {
                return self.fault(Rule::GuardArithmetic, atom, context);
            }
            [] => {}
            [(variable, _), ..] if !open.iter().all(is_length) => {
                let rule = if is_guard(terms, atom) { Rule::GuardArithmetic } else { Rule::IndexAsValue(*variable) };
                return self.fault(rule, atom, context);
            }
            [(variable, scale)] if terms.sort(*variable) == Sort::INT => {
                self.bound(atom, *variable, scale, &rest.scaled(&(&Number::MINUS_ONE / scale)), polarity);
            }
            [(variable, _)] if terms.op(atom) == Op::Equal && [left, right].contains(variable) => {
                let term = if left == *variable { right } else { left };
                self.uses.bounds.push(Bound { variable: *variable, term, comparison: atom });
            }
            [(first, scale), (second, opposite)] if *scale == -opposite && rest.parts.is_empty() => {
                let (lesser, greater) = if scale.is_positive() { (*first, *second) } else { (*second, *first) };
                self.pair(atom, [lesser, greater], &(&rest.constant / &scale.abs()), polarity, context);
            }
            _ => return self.fault(Rule::GuardArithmetic, atom, context),
        }
        self.pending.extend(open.into_iter().map(|part| (part, Polarity::Both, context)));
    }

    /// `atom` compares `scale * (variable - limit)` with zero.
    fn bound(&mut self, atom: TermId, variable: TermId, scale: &Number, limit: &Linear, polarity: Polarity) {
        let op = self.terms.op(atom);
        // The atom changes its truth between `edge` and `edge + 1`.
        let holds_below = matches!(op, Op::Less | Op::LessEq) == scale.is_positive();
        let holds_at_limit = matches!(op, Op::LessEq | Op::GreaterEq);
        let edge = if op == Op::Equal || holds_below == holds_at_limit {
            floor(self.terms, limit)
        } else {
            let below = floor(self.terms, &limit.scaled(&Number::MINUS_ONE));
            Linear { parts: Vec::new(), constant: Number::MINUS_ONE }.plus(&below, &Number::MINUS_ONE)
        };
        // Where the atom is harmful, that must survive projection: its last integers on that side are members.
        let (where_true, where_false): (&[i64], &[i64]) = match op {
            Op::Equal => (&[0], &[-1, 1]),
            _ if holds_below => (&[0], &[1]),
            _ => (&[1], &[0]),
        };
        let harmful = [(where_true, polarity.has_negative()), (where_false, polarity.has_positive())];
        for &step in harmful.iter().filter(|side| side.1).flat_map(|side| side.0) {
            let member =
                Linear { constant: &edge.constant + &step.into(), ..edge.clone() }.to_term(self.terms, Sort::INT);
            let term = without_extents(self.terms, member);
            self.uses.bounds.push(Bound { variable, term, comparison: atom });
        }
    }

    /// `atom` compares `first - second + gap` with zero.
    fn pair(&mut self, atom: TermId, [first, second]: [TermId; 2], gap: &Number, polarity: Polarity, context: TermId) {
        self.uses.links.push((first, second));
        // The greatest `first - second` on the low side of the atom's edge, and whether the atom holds there.
        let (edge, holds_below) = match self.terms.op(atom) {
            Op::Equal if !gap.is_zero() => return self.fault(Rule::GuardArithmetic, atom, context),
            Op::Equal if polarity.has_positive() => {
                self.uses.strict.push(Strict { atom, relaxed: TermId::FALSE, variables: [first, second] });
                return self.fault(Rule::DistinctGuard, atom, context);
            }
            Op::Equal => return,
            _ if self.terms.sort(first) != Sort::INT => return self.fault(Rule::GuardArithmetic, atom, context),
            op @ (Op::LessEq | Op::Greater) => ((-gap).floor(), op == Op::LessEq),
            op => (&(-gap).ceil() - &Number::ONE, op == Op::Less),
        };
        // The side that contains `first == second` is a legal guard, so the other side must not be harmful.
        let (true_is_strict, [lesser, greater]) = match edge.to_i64() {
            Some(0) => (!holds_below, [second, first]),
            Some(-1) => (holds_below, [first, second]),
            _ => return self.fault(Rule::GuardArithmetic, atom, context),
        };
        if if true_is_strict { polarity.has_negative() } else { polarity.has_positive() } {
            let relaxed = match true_is_strict {
                true => self.terms.make(Op::LessEq, &[lesser, greater]),
                false => self.terms.make(Op::Less, &[greater, lesser]),
            };
            if polarity != Polarity::Both {
                self.uses.strict.push(Strict { atom, relaxed, variables: [first, second] });
            }
            let written = true_is_strict && polarity == Polarity::Negative;
            self.fault(Rule::StrictGuard { lesser, greater, written }, atom, context);
        }
    }
}

pub(crate) fn floor(terms: &mut Terms, value: &Linear) -> Linear {
    if value.parts.iter().any(|part| terms.sort(part.0) == Sort::REAL) {
        let real = value.to_term(terms, Sort::REAL);
        let floor = terms.make(Op::Floor, &[real]);
        return Linear::of(terms, floor);
    }
    let unit = value.parts.iter().fold(Number::ONE, |unit, part| unit.gcd(&part.1));
    let divisor = &Number::ONE / &unit;
    let scaled = value.scaled(&divisor);
    let dividend = Linear { constant: scaled.constant.floor(), ..scaled };
    if divisor.is_one() {
        return dividend;
    }
    let operands = [dividend.to_term(terms, Sort::INT), terms.numeral(divisor, Sort::INT)];
    let quotient = terms.make(Op::Quotient, &operands);
    Linear::of(terms, quotient)
}

/// The variable and the ground offset of an index `i + d`.
pub(super) fn shifted_variable(terms: &Terms, index: TermId) -> Option<(TermId, Linear)> {
    if terms.is_variable(index) {
        return Some((index, Linear::default()));
    }
    let mut offset = (terms.sort(index) == Sort::INT).then(|| Linear::of(terms, index))?;
    let (variable, scale) = offset.parts.remove(offset.parts.iter().position(|part| !terms.is_ground(part.0))?);
    let rest_is_ground = offset.parts.iter().all(|part| terms.is_ground(part.0));
    (terms.is_variable(variable) && scale.is_one() && rest_is_ground).then_some((variable, offset))
}

/// A variable whose value, and not just what is read at it or how it compares, goes into `term`.
fn bare_variable(terms: &Terms, term: TermId) -> Option<TermId> {
    let hides = |term| terms.sort(term) == Sort::BOOL || matches!(terms.op(term), Op::Read | Op::Apply(_));
    let exposed = terms.subterms(&[term], |term| !terms.is_ground(term) && !hides(term));
    exposed.into_iter().find(|&term| terms.is_variable(term))
}

fn is_arithmetic_on_variable(terms: &Terms, atom: TermId) -> bool {
    terms.sort(atom).is_numeric() && bare_variable(terms, atom).is_some()
}
