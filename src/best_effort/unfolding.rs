//! Unfolding recursive functions on demand (Suter, Köksal and Kuncak, "Satisfiability modulo recursive programs").
//!
//! The solver takes a call that has not been unfolded for an unknown. The evaluator runs the definition, and so refuses
//! a candidate that has guessed wrong. The calls that the candidate rests on are then unfolded, and no others.

use rustc_hash::FxHashSet;

use crate::decide::Problem;
use crate::limits::Deadline;
use crate::logic::{Op, TermId, Terms};
use crate::model::{Evaluator, Model, Value, conjuncts};

/// The most calls that one refinement unfolds. The oldest come first, so each gets its turn.
const MAX_UNFOLDINGS: usize = 16;

/// The calls to unfold. Of several with the same values for their arguments one is enough, by congruence.
pub(super) fn calls(
    problem: &Problem,
    terms: &Terms,
    model: &Model,
    asserted: &[TermId],
    deadline: &Deadline,
) -> Vec<TermId> {
    if !problem.lowering.has_calls() {
        return Vec::new();
    }
    let mut evaluator = Evaluator::new(terms, model, deadline);
    let mut calls = evaluator.deciding_terms(asserted);
    calls.retain(|&term| problem.lowering.can_unfold(terms, term));
    let mut points = FxHashSet::<(Op, Vec<Option<Value>>)>::default();
    calls.retain(|&call| {
        points.insert((terms.op(call), terms.args(call).iter().map(|&arg| evaluator.value(arg)).collect()))
    });
    calls.truncate(MAX_UNFOLDINGS);
    calls
}

/// `clause` without its literals that have a call, if there are any. Where the rest is false, the clause needs a call.
pub(super) fn without_calls(problem: &Problem, terms: &mut Terms, clause: TermId) -> Option<TermId> {
    let has_call = |formula: TermId| {
        let subterms = terms.subterms(&[formula], |term| !terms.is_ground(term));
        subterms.into_iter().any(|term| problem.lowering.recursive_function(terms, term).is_some())
    };
    let (dropped, kept): (Vec<_>, Vec<_>) = conjuncts(terms, clause, false).into_iter().partition(|it| has_call(it.0));
    let literals: Vec<TermId> =
        kept.into_iter().map(|(atom, holds)| if holds { terms.not(atom) } else { atom }).collect();
    (!dropped.is_empty()).then(|| terms.or(&literals))
}
