//! Instantiation on terms that a student has listed, to see whether they are enough for a proof.
//!
//! Each instance follows from its property, so `Unsat` is true of the formulas. A model is one of the instances alone.

use super::instances;
use crate::decide::{Answer, Decision, Engine, Problem, Sharing, product};
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};
use crate::model::{Evaluator, Model, Value};
use crate::shrink::small_model;

/// Where a model of the instances makes a property false.
#[derive(Debug)]
pub(crate) struct Violation {
    pub(crate) body: TermId,
    /// Each of the property's variables with its value.
    pub(crate) point: Vec<(TermId, Value)>,
}

/// Decides the ground part of `formulas` with their properties at `indices` alone.
pub(crate) fn decide_on(
    terms: &mut Terms,
    formulas: &[TermId],
    indices: &[TermId],
    deadline: &Deadline,
) -> Result<(Decision, Option<Violation>), Stopped> {
    // An index such as `|a|` needs lowering itself, which it gets in an equation with a name for it.
    let names: Vec<TermId> = indices.iter().map(|&index| terms.fresh("listed", terms.sort(index))).collect();
    let equations: Vec<TermId> = names.iter().zip(indices).map(|(&name, &index)| terms.equal(name, index)).collect();
    let (problem, mut engine) =
        (Problem::new(terms, &[formulas, &equations].concat(), Sharing::ByGroup)?, Engine::default());
    let diagnostics = problem.diagnostics(terms, false);
    let mut answer = Answer::Rejected;
    if diagnostics.is_empty() {
        let tuples = |terms: &mut Terms, variables: &[TermId]| {
            let of_sort = |sort| names.iter().copied().filter(|&name| terms.sort(name) == sort).collect();
            product(variables.iter().map(|&variable| of_sort(terms.sort(variable))).collect())
        };
        let ground = [problem.ground.clone(), instances(&problem, terms, tuples, deadline)?].concat();
        engine.add(terms, &ground)?;
        answer = small_model(&mut engine, terms, &ground, deadline).unwrap_or_else(Answer::from);
    }
    let mut violation = None;
    if let Answer::Sat(model) = &mut answer {
        problem.lowering.lift(terms, model, deadline);
        violation = find_violation(&problem, terms, model, deadline);
    }
    Ok((Decision { answer, diagnostics, statistics: engine.statistics() }, violation))
}

fn find_violation(problem: &Problem, terms: &Terms, model: &Model, deadline: &Deadline) -> Option<Violation> {
    let mut evaluator = Evaluator::new(terms, model, deadline);
    problem.properties.list.iter().find_map(|property| {
        evaluator.truth(property.switch)?.then_some(())?;
        let values = evaluator.counterexamples(&property.variables, property.body, 1)?.into_iter().next()?;
        Some(Violation { body: property.body, point: property.variables.iter().copied().zip(values).collect() })
    })
}
