//! The lecture's grammar, to the letter, on terms as they were written.
//!
//! A guard is built with `&&` and `||` from `e <= e` and `e == e`, where each `e` is a universal variable or a sum of
//! multiples of constants. Over a declared sort it has `==`, and `!=` with a constant. Elsewhere a variable is only a
//! whole index. This adds to the rules that hold in every mode, and does not repeat them.

use rustc_hash::FxHashSet;

use super::polarity::Polarity;
use super::repair;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Features, Linear, Op, Sort, TermId, Terms};
use crate::model::{conjuncts, is_comparison};

/// The most characters of a fix. One that is longer would not be read.
pub(super) const MAX_TEXT: usize = 2000;

/// The outermost universal quantifiers of `formulas`.
pub(crate) fn universals(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    let mut pending: Vec<_> = formulas.iter().rev().map(|&formula| (formula, Polarity::Positive)).collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some((term, polarity)) = pending.pop() {
        match terms.op(term) {
            _ if !terms.has(term, Features::QUANTIFIER) || !seen.insert((term, polarity)) => {}
            op @ (Op::Forall | Op::Exists) if polarity.as_forall(op).has_positive() => found.push(term),
            _ => pending.extend(
                terms
                    .args(term)
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(place, &arg)| (arg, polarity.of_argument(terms, term, place))),
            ),
        }
    }
    found
}

/// A departure from the grammar. `holds` is the truth value that a comparison has in the guard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Departure {
    pub(super) term: TermId,
    pub(super) holds: Option<bool>,
    code: Code,
    message: &'static str,
}

/// A quantifier, seen as the conditions that together make it fail (or an `exists` hold).
pub(super) struct Shape<'a> {
    pub(super) terms: &'a Terms,
    pub(super) variables: &'a [TermId],
}

impl Shape<'_> {
    pub(super) fn varies(&self, term: TermId) -> bool {
        self.terms.free_variables(term).iter().any(|variable| self.variables.contains(variable))
    }

    /// Whether `formula` varies, and only by comparisons of the variables themselves.
    pub(super) fn is_guard(&self, formula: TermId) -> bool {
        let hides = |&term: &TermId| {
            matches!(self.terms.op(term), Op::Read | Op::Apply(_) | Op::Member | Op::Forall | Op::Exists)
        };
        self.varies(formula) && !self.terms.subterms(&[formula], |term| self.varies(term)).iter().any(hides)
    }

    /// Whether `term` is a `pexpr`, or over a declared sort an `evar`. A length counts as a constant.
    pub(super) fn is_plain(&self, term: TermId) -> bool {
        let terms = self.terms;
        let is_name = |term| terms.symbol(term).is_some() && terms.args(term).is_empty();
        let is_constant = |term| is_name(term) || matches!(terms.op(term), Op::Field(_));
        !self.varies(term) && Linear::of(terms, term).parts.iter().all(|part| is_constant(part.0))
    }

    pub(super) fn departures(&self, body: TermId, wanted: bool) -> Vec<Departure> {
        let (terms, mut found) = (self.terms, Vec::new());
        let mut depart = |term, holds, code, message| found.push(Departure { term, holds, code, message });
        let mut pending: Vec<_> = conjuncts(terms, body, wanted)
            .into_iter()
            .rev()
            .map(|(c, holds)| (c, self.is_guard(c).then_some(holds)))
            .collect();
        let mut seen = FxHashSet::default();
        while let Some((term, holds)) = pending.pop() {
            let is_variable = |term: &TermId| self.variables.contains(term);
            match (terms.op(term), terms.args(term), holds) {
                _ if !self.varies(term) || !seen.insert((term, holds)) => {}
                (Op::Forall | Op::Exists, ..) => {
                    depart(term, None, Code::NestedQuantifier, "an array property has one block of quantifiers")
                }
                (Op::Not, &[inner], Some(holds)) => pending.push((inner, Some(!holds))),
                (Op::Implies, &[premise, conclusion], Some(holds)) => {
                    pending.extend([(conclusion, Some(holds)), (premise, Some(!holds))])
                }
                (Op::And | Op::Or, args, Some(_)) => pending.extend(args.iter().rev().map(|&arg| (arg, holds))),
                (op, sides @ &[left, _], Some(truth)) if is_comparison(op) && terms.sort(left) != Sort::BOOL => {
                    let (code, message) = match op {
                        _ if sides.iter().any(|side| self.varies(*side) && !is_variable(side)) => (
                            Code::GuardArithmetic,
                            "a quantified variable must stand alone on its side of a comparison",
                        ),
                        Op::Equal if !truth && (terms.sort(left) == Sort::INT || sides.iter().all(is_variable)) => {
                            (Code::DistinctGuard, "this guard cannot use `!=`")
                        }
                        Op::Less | Op::Greater if truth => {
                            (Code::StrictGuard, "a guard compares with `<=` or `==` only")
                        }
                        Op::LessEq | Op::GreaterEq if !truth => {
                            (Code::StrictGuard, "a guard compares with `<=` or `==` only, and this one is negated")
                        }
                        _ if sides.iter().all(|side| is_variable(side) || self.is_plain(*side)) => continue,
                        _ => (Code::GuardArithmetic, "a bound is a sum of multiples of constants"),
                    };
                    depart(term, holds, code, message);
                }
                (op, args, _) => {
                    for (place, &arg) in args.iter().enumerate().rev().filter(|(_, arg)| self.varies(**arg)) {
                        let is_index = matches!((op, place), (Op::Read, 1) | (Op::Member, 0) | (Op::Apply(_), _));
                        let is_shifted = || Linear::of(terms, arg).parts.iter().any(|part| is_variable(&part.0));
                        match (is_index, is_variable(&arg)) {
                            (true, true) => {}
                            (true, false) if is_shifted() => {
                                depart(term, None, Code::ComputedIndex, "a quantified variable must be the whole index")
                            }
                            (false, true) => depart(
                                term,
                                None,
                                Code::IndexAsValue,
                                "outside the guard, a quantified variable is only an index",
                            ),
                            _ => pending.push((arg, None)),
                        }
                    }
                }
            }
        }
        found
    }
}

/// What keeps a universal `quantifier` from the grammar. Its free variables count as constants.
pub(crate) fn check(terms: &mut Terms, quantifier: TermId) -> Vec<Diagnostic> {
    let (variables, body) = terms.binder(quantifier);
    let variables = variables.to_vec();
    let departures = Shape { terms, variables: &variables }.departures(body, terms.op(quantifier) == Op::Exists);
    let whole = terms.origins(quantifier).first().copied().unwrap_or_default();
    let span = |terms: &Terms, departure: &Departure| terms.origins(departure.term).first().copied().unwrap_or(whole);
    let error = |departure: &Departure, span| {
        Diagnostic::error(departure.code, span, format!("under --strict, {}", departure.message))
            .note("--strict checks the textbook's grammar to the letter; without it, this is accepted")
    };
    let local: Option<Vec<String>> = departures.iter().map(|d| local_fix(terms, &variables, body, d)).collect();
    let fixed =
        |diagnostic: Diagnostic, fix: String| diagnostic.help(format!("write `{fix}`, which means the same")).fix(fix);
    if let Some(fixes) = local {
        let label = |(departure, fix)| fixed(error(departure, span(terms, departure)).label("not in the grammar"), fix);
        return departures.iter().zip(fixes).map(label).collect();
    }
    match repair::repaired(terms, quantifier).and_then(|repaired| text(terms, repaired)) {
        Some(fix) => {
            let places =
                departures.iter().map(|departure| (span(terms, departure), departure.message.to_owned())).collect();
            vec![fixed(Diagnostic { related: places, ..error(&departures[0], whole).label("in this quantifier") }, fix)]
        }
        None => departures
            .iter()
            .map(|departure| error(departure, span(terms, departure)).label("not in the grammar"))
            .collect(),
    }
}

pub(super) fn text(terms: &Terms, term: TermId) -> Option<String> {
    Some(terms.show(term, MAX_TEXT)).filter(|text| !text.ends_with('…'))
}

/// Text for just one comparison. In a chain such as `l < i < u` its neighbours share its operands, so it must leave
/// those as they are.
fn local_fix(terms: &mut Terms, variables: &[TermId], body: TermId, departure: &Departure) -> Option<String> {
    let (atom, &[span]) = (departure.term, terms.origins(departure.term)) else { return None };
    let solved = repair::solved(terms, variables, atom, departure.holds?)?;
    let shape = Shape { terms, variables };
    if !shape.departures(solved, true).is_empty() {
        return None;
    }
    let overlaps = |other: &Span| other.start < span.end && span.start < other.end && *other != span;
    let atoms = terms.subterms(&[body], |term| terms.sort(term) == Sort::BOOL);
    let linked = |&other: &TermId| {
        is_comparison(terms.op(other)) && terms.origins(other).iter().any(|o| overlaps(o) && !o.contains(span))
    };
    let shared: Vec<TermId> = atoms.into_iter().filter(linked).flat_map(|other| terms.arg_list(other)).collect();
    // A `!=` is a negated equation whose span covers both, so its replacement is the guard itself.
    let is_unequal = terms.op(atom) == Op::Equal && terms.written_at(span).any(|other| terms.op(other) == Op::Not);
    let replacement = if departure.holds? || is_unequal { solved } else { terms.not(solved) };
    let kept = |(old, new): (&TermId, &TermId)| old == new || !shared.contains(old);
    let in_place =
        is_comparison(terms.op(replacement)) && terms.args(atom).iter().zip(terms.args(replacement)).all(kept);
    match text(terms, replacement)? {
        text if in_place => Some(text),
        text if shared.is_empty() => Some(format!("({text})")),
        _ => None,
    }
}
