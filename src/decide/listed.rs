//! Instantiation on terms that a student has listed, to see whether they are enough for a proof.
//!
//! Each instance follows from its property, so `Unsat` is true of the formulas. A model is one of the instances alone.

use super::engine::Engine;
use super::index_set::product;
use super::instances::Instance;
use super::problem::Problem;
use super::{Answer, Decision, Doubt};
use crate::diagnostic::Diagnostic;
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// Where a model of the instances makes a property false.
#[derive(Debug)]
pub(crate) struct Breach {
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
) -> (Decision, Option<Breach>) {
    let (mut problem, mut engine, mut diagnostics) = (Problem::default(), Engine::default(), Vec::new());
    let answer = instantiate(&mut problem, terms, formulas, indices, deadline).and_then(|ground| match ground {
        Ok(ground) => solve(&mut engine, terms, &ground, deadline),
        Err(faults) => {
            diagnostics = faults;
            Ok(Answer::Rejected)
        }
    });
    let (mut answer, mut breach) = (answer.unwrap_or_else(|stopped| Answer::Unknown(Doubt::Stopped(stopped))), None);
    if let Answer::Sat(model) = &mut answer {
        problem.lowering.lift(terms, model, deadline);
        breach = find_breach(&problem, terms, model, deadline);
    }
    (Decision { answer, diagnostics, statistics: engine.statistics() }, breach)
}

/// The ground part and the instances, or where the formulas leave the fragment.
fn instantiate(
    problem: &mut Problem,
    terms: &mut Terms,
    formulas: &[TermId],
    indices: &[TermId],
    deadline: &Deadline,
) -> Result<Result<Vec<TermId>, Vec<Diagnostic>>, Stopped> {
    // An index such as `|a|` needs lowering itself, which it gets in an equation with a name for it.
    let names: Vec<TermId> = indices.iter().map(|&index| terms.fresh("listed", terms.sort(index))).collect();
    let equations: Vec<TermId> = names.iter().zip(indices).map(|(&name, &index)| terms.equal(name, index)).collect();
    let mut ground = problem.add(terms, &[formulas, &equations].concat())?;
    problem.regroup(terms, false)?;
    let faults = problem.diagnostics(terms, false);
    if !faults.is_empty() {
        return Ok(Err(faults));
    }
    for (place, property) in problem.properties.list.iter().enumerate() {
        let of_sort = |&variable: &TermId| {
            names.iter().copied().filter(|&name| terms.sort(name) == terms.sort(variable)).collect()
        };
        for indices in product(property.variables.iter().map(of_sort).collect()) {
            terms.check_size().and(deadline.check())?;
            ground.push(problem.formula(terms, &Instance { property: place, indices }));
        }
    }
    Ok(Ok(ground))
}

fn solve(engine: &mut Engine, terms: &mut Terms, ground: &[TermId], deadline: &Deadline) -> Result<Answer, Stopped> {
    engine.add(terms, ground)?;
    Ok(match engine.check(terms, &[], ground, deadline)? {
        Answer::Sat(model) => Answer::Sat(engine.shrink(terms, ground, model, deadline)),
        answer => answer,
    })
}

fn find_breach(problem: &Problem, terms: &Terms, model: &Model, deadline: &Deadline) -> Option<Breach> {
    let mut evaluator = Evaluator::new(terms, model, deadline);
    problem.properties.list.iter().find_map(|property| {
        evaluator.truth(property.switch)?.then_some(())?;
        let values = evaluator.counterexamples(&property.variables, property.body, 1).into_iter().next()?;
        Some(Breach { body: property.body, point: property.variables.iter().copied().zip(values).collect() })
    })
}
