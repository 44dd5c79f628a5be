//! The search for a derivation of `false` by the solver, among those of a bounded length.

use super::Derivation;
use super::paths::{Path, free_variables};
use crate::infer::{System, Target};
use crate::limits::Deadline;
use crate::logic::{Sort, Substitution, TermId};
use crate::model::Evaluator;
use crate::prover::{Attempt, Effort, attempt};

const MAX_STEPS: usize = 256;

/// One path as one step of a derivation.
struct Step {
    path: usize,
    is_taken: TermId,
    /// The values of its rule's variables.
    values: Vec<TermId>,
}

pub(super) fn derivation(system: &mut System, paths: &[Path], deadline: &Deadline) -> Option<Derivation> {
    let System { terms, relations, .. } = system;
    // For each relation that the steps so far can lead to: that they do, and the values of its variables.
    let mut reached: Vec<Option<(TermId, Vec<TermId>)>> = vec![None; relations.len()];
    let (mut formulas, mut layers, mut ends) = (Vec::new(), Vec::<Vec<Step>>::new(), Vec::new());
    while layers.len() < MAX_STEPS {
        let (mut next, mut layer) = (vec![None::<(Vec<TermId>, Vec<TermId>)>; relations.len()], Vec::new());
        for (place, path) in paths.iter().enumerate() {
            let (state, (is_there, known)) = match path.transition.from {
                None if layers.is_empty() => (&[][..], (TermId::TRUE, Vec::new())),
                Some(from) if reached[from].is_some() => (&relations[from].variables[..], reached[from].clone()?),
                _ => continue,
            };
            deadline.spend(4).ok()?;
            let variables = free_variables(terms, &path.terms());
            let value = |&it: &TermId| {
                state.iter().position(|&own| own == it).map_or_else(|| terms.constant_for(it), |at| known[at])
            };
            let values: Vec<TermId> = variables.iter().map(value).collect();
            let (mut substitution, mut step) = (Substitution::copying(&variables, &values), path.clone());
            step.change(|term| substitution.apply(terms, term));
            let (is_taken, mut conditions) = (terms.fresh("taken", Sort::BOOL), step.transition.guards);
            conditions.push(is_there);
            if let Target::Relation(to, results) = step.transition.to {
                let fresh = || (Vec::new(), results.iter().map(|&it| terms.fresh("x", terms.sort(it))).collect());
                let (ways, constants) = next[to].get_or_insert_with(fresh);
                ways.push(is_taken);
                conditions
                    .extend(constants.iter().zip(&results).map(|(&constant, &result)| terms.equal(constant, result)));
            } else {
                ends.push(is_taken);
            }
            let condition = terms.and(&conditions);
            formulas.push(terms.implies(is_taken, condition));
            layer.push(Step { path: place, is_taken, values: step.values });
        }
        reached = next.into_iter().map(|it| it.map(|(ways, constants)| (terms.or(&ways), constants))).collect();
        layers.push(layer);
        let is_last = reached.iter().all(Option::is_none);
        // The solver is asked each time that there are half as many steps again.
        if !ends.is_empty()
            && (is_last
                || layers.len().is_power_of_two()
                || (layers.len() / 3).is_power_of_two() && layers.len() % 3 == 0)
        {
            let goal = terms.or(&std::mem::take(&mut ends));
            if let Attempt::Model(model) =
                attempt(terms, &[&formulas[..], &[goal]].concat(), &[], Effort::Thorough, deadline)
            {
                return read(&mut Evaluator::new(terms, &model, deadline), paths, &layers);
            }
        }
        (!is_last).then_some(())?;
    }
    None
}

/// The derivation that a model stands for, found from its end.
fn read(evaluator: &mut Evaluator, paths: &[Path], layers: &[Vec<Step>]) -> Option<Derivation> {
    let (mut wanted, mut derivation) = (None, Derivation::new());
    for layer in layers.iter().rev() {
        let target =
            |step: &Step| if let Target::Relation(to, _) = paths[step.path].transition.to { Some(to) } else { None };
        if let Some(step) =
            layer.iter().find(|step| target(step) == wanted && evaluator.truth(step.is_taken) == Some(true))
        {
            derivation.push((
                paths[step.path].rule,
                step.values.iter().map(|&it| evaluator.value(it)).collect::<Option<_>>()?,
            ));
            wanted = paths[step.path].transition.from;
        }
    }
    derivation.reverse();
    Some(derivation)
}
