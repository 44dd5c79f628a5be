//! How a quantifier reads where it is written: whether it ends up universal, and what its guard is.

use rustc_hash::FxHashSet;

use super::formula::literal;
use super::polarity::Polarity;
use crate::diagnostic::Span;
use crate::logic::{Features, Op, TermId, Terms};
use crate::model::conjuncts;

/// A quantifier can be both, in one formula or in two.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Force {
    pub(crate) universal: bool,
    pub(crate) existential: bool,
}

/// What the quantifier that is written at `span` ends up as, when each of `formulas` is given its truth value.
pub(crate) fn force(terms: &Terms, formulas: impl Iterator<Item = (TermId, bool)>, span: Span) -> Force {
    let polarity = |truth| if truth { Polarity::Positive } else { Polarity::Negative };
    let mut pending: Vec<_> = formulas.map(|(formula, truth)| (formula, polarity(truth))).collect();
    let (mut seen, mut force) = (FxHashSet::default(), Force::default());
    while let Some((term, polarity)) = pending.pop() {
        if !terms.has(term, Features::QUANTIFIER) || !seen.insert((term, polarity)) {
            continue;
        }
        if matches!(terms.op(term), Op::Forall | Op::Exists) && terms.origins(term).first() == Some(&span) {
            force.universal |= polarity.as_forall(terms.op(term)).has_positive();
            force.existential |= polarity.as_forall(terms.op(term)).has_negative();
        }
        let args = terms.args(term).iter().enumerate();
        pending.extend(args.map(|(place, &arg)| (arg, polarity.of_argument(terms, term, place))));
    }
    force
}

/// The guard and the value constraint of `quantifier` as a universal one, which for an `exists` is its negation.
pub(crate) fn guard_and_constraint(terms: &mut Terms, quantifier: TermId) -> [TermId; 2] {
    let (variables, body) = terms.binder(quantifier);
    let varies = |part| terms.free_variables(part).iter().any(|variable| variables.contains(variable));
    let (guard, constraint): (Vec<_>, Vec<_>) = conjuncts(terms, body, terms.op(quantifier) == Op::Exists)
        .into_iter()
        .partition(|&(part, _)| varies(part) && !reads_at(terms, part, &varies));
    let guard: Vec<TermId> = guard.into_iter().map(|(part, truth)| literal(terms, part, truth)).collect();
    let constraint: Vec<TermId> = constraint.into_iter().map(|(part, truth)| literal(terms, part, !truth)).collect();
    [terms.and(&guard), terms.or(&constraint)]
}

/// Parameters and program variables are variables too in a term as it is written, so `varies` says which ones count.
fn reads_at(terms: &Terms, formula: TermId, varies: &impl Fn(TermId) -> bool) -> bool {
    let reads = |&term: &TermId| matches!(terms.op(term), Op::Read | Op::Apply(_) | Op::Forall | Op::Exists);
    terms.subterms(&[formula], varies).iter().any(reads)
}
