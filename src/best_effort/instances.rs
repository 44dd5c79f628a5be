//! Model-based instantiation (Ge and de Moura, "Complete instantiation for quantified formulas in satisfiability modulo
//! theories"): any point at which the candidate is wrong becomes an instance.

use super::names::Names;
use super::{WORK_PER_PROPERTY, auxiliary, projection};
use crate::decide::{Instance, Problem};
use crate::limits::Deadline;
use crate::logic::{Args, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// The most points of one property that one refinement takes.
const MAX_POINTS: usize = 1 << 12;

/// How many of them it also takes at the terms nearby.
const MAX_SYMBOLIC: usize = 8;

/// Instances at points where `model` makes a property false, whether or not they are in an index set. `bodies` has the
/// formula to try for each property. With them come lemmas about the constants that they bring.
pub(super) fn violated(
    problem: &Problem,
    bodies: &[TermId],
    terms: &mut Terms,
    model: &Model,
    asserted: &[TermId],
    deadline: &Deadline,
) -> (Vec<Instance>, Vec<TermId>) {
    let mut evaluator = Evaluator::new(terms, model, deadline);
    let mut names = Names::new(problem, terms, &mut evaluator, asserted);
    let mut found = Vec::new();
    for (place, property) in problem.properties.list.iter().enumerate() {
        evaluator.allow(8 * WORK_PER_PROPERTY);
        if evaluator.truth(property.switch) == Some(true) {
            found.push((place, evaluator.counterexamples(&property.variables, bodies[place], MAX_POINTS)));
        }
    }
    let mut instances = Vec::new();
    for (place, points) in found {
        let property = &problem.properties.list[place];
        let points =
            points.unwrap_or_else(|| auxiliary::violation(terms, property, model, deadline).into_iter().collect());
        for (count, point) in points.iter().enumerate() {
            let mut tuple = |terms: &mut Terms, name: fn(&mut Names, &mut Terms, _, &Value) -> TermId| -> Args {
                property
                    .variables
                    .iter()
                    .zip(point)
                    .map(|(&it, value)| name(&mut names, terms, terms.sort(it), value))
                    .collect()
            };
            // A literal makes sure that this very point is mended. A term near it may lead to a proof.
            let literals = tuple(terms, Names::literal);
            let near = (count < MAX_SYMBOLIC).then(|| tuple(terms, Names::near));
            let projected =
                (count == 0).then(|| projection::project(terms, property, (point, &literals), model, deadline));
            let tuples = projected.flatten().into_iter().chain([literals]).chain(near);
            instances.extend(tuples.map(|indices| Instance { property: place, indices }));
        }
    }
    (instances, names.lemmas)
}
