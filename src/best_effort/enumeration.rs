//! Instances from the index sets, the oldest members first (Reynolds, Barbosa and Fontaine, "Revisiting enumerative
//! instantiation").

use super::WORK_PER_PROPERTY;
use super::generations::Generations;
use super::triggers::applications;
use crate::decide::{Engine, Instance, Scope};
use crate::fragment::Property;
use crate::limits::Deadline;
use crate::logic::{Args, Sort, Terms};
use crate::model::Model;

/// New instances that `model` violates, from the earliest generation of members that has any.
pub(super) fn instances(
    engine: &Engine,
    terms: &mut Terms,
    triggers: &[Vec<Args>],
    generations: &Generations,
    model: &Model,
    deadline: &Deadline,
) -> Vec<Instance> {
    let (sets, properties) = (&engine.problem.sets, &engine.problem.properties.list);
    let turn = |(property, triggers): (&Property, &Vec<Args>)| {
        (property.is_in_fragment || !is_arithmetic(terms, property))
            .then_some(!triggers.is_empty() && !sets.is_confined)
    };
    let turns: Vec<Option<bool>> = properties.iter().zip(triggers).map(turn).collect();
    let mut ends: Vec<u32> = sets.sets.iter().flat_map(|set| &set.members).map(|&it| generations.of(it)).collect();
    ends.retain(|&end| end < generations.horizon);
    ends.sort_unstable();
    ends.dedup();
    // A confined sort is covered by its spares, however late they came.
    let ends = if sets.is_confined { vec![u32::MAX] } else { ends };
    // Matching has had its turn at the properties with triggers, so the others go first.
    for (end, is_matched) in ends.into_iter().flat_map(|end| [(end, false), (end, true)]) {
        if !turns.contains(&Some(is_matched)) {
            continue;
        }
        let scope = Scope {
            has_member: &|member| generations.of(member) <= end,
            has_property: &|place| turns[place] == Some(is_matched),
            is_new: &|instance| !engine.has(instance),
            work: WORK_PER_PROPERTY,
        };
        let instances = engine.problem.violations(terms, model, &scope, deadline);
        if !instances.is_empty() {
            return instances;
        }
    }
    Vec::new()
}

/// Whether `property` speaks of numbers alone. Its index sets then say little about where it can fail.
fn is_arithmetic(terms: &Terms, property: &Property) -> bool {
    let is_number = |sort: Sort| sort.is_numeric() || sort == Sort::BOOL;
    property.variables.iter().all(|&variable| is_number(terms.sort(variable)))
        && applications(terms, property).is_empty()
}
