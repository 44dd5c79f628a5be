//! A solver of its own finds the point at which a property fails, where the evaluator cannot: under products, under
//! remainders by large numbers, or among arrays.

use super::names::Names;
use crate::decide::{Answer, Engine};
use crate::fragment::Property;
use crate::limits::Deadline;
use crate::logic::{Op, SortKind, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// For the search for one point.
const MAX_TICKS: u64 = 1_000;

/// A point at which `model` makes `property` false, if the property has no functions and no declared sorts.
pub(super) fn violation(
    terms: &mut Terms,
    property: &Property,
    model: &Model,
    deadline: &Deadline,
) -> Option<Vec<Value>> {
    let open = terms.subterms(&[property.body], |term| !terms.is_ground(term));
    let mut leaves: Vec<TermId> = open.iter().flat_map(|&term| terms.args(term)).copied().collect();
    let is_declared = |sort| matches!(terms.kind(sort), SortKind::Declared { .. });
    let has_literals = |&term: &TermId| {
        let (indices, element) = terms.curried(terms.sort(term));
        !is_declared(element) && indices.iter().all(|&index| !is_declared(index) && !terms.is_array(index))
    };
    (leaves.iter().all(has_literals) && !open.iter().any(|&term| matches!(terms.op(term), Op::Apply(_))))
        .then_some(())?;
    leaves.retain(|&leaf| terms.is_ground(leaf));
    let mut evaluator = Evaluator::new(terms, model, deadline);
    let values = leaves.iter().map(|&leaf| evaluator.value(leaf)).collect::<Option<Vec<Value>>>()?;
    let literal = |(&leaf, value): (&TermId, &Value)| Names::default().literal(terms, terms.sort(leaf), value);
    let mut replacements: Vec<TermId> = leaves.iter().zip(&values).map(literal).collect();
    let unknowns: Vec<TermId> = property.variables.iter().map(|&variable| terms.constant_for(variable)).collect();
    leaves.extend(&property.variables);
    replacements.extend(&unknowns);
    let body = terms.replace(property.body, &leaves, &replacements);
    let (goal, mut engine, limit) = ([terms.not(body)], Engine::default(), deadline.within_ticks(MAX_TICKS));
    engine.add(terms, &goal).ok()?;
    let Ok(Answer::Sat(point)) = super::check(&mut engine, terms, &[], &goal, &limit) else { return None };
    let mut evaluator = Evaluator::new(terms, &point, deadline);
    unknowns.iter().map(|&unknown| evaluator.value(unknown)).collect()
}
