//! Choosing instances: those at the goal's witnesses to start with, and then those that a candidate violates.

use rustc_hash::FxHashSet;

use super::index_set::product;
use super::problem::Problem;
use crate::limits::Deadline;
use crate::logic::{Args, Features, Linear, Op, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// The most seeds for one property. More than a few are mostly wasted, and the rounds find what is needed.
const MAX_SEEDS: usize = 4;

/// How many violated tuples of one property a round takes.
const TUPLES_PER_ROUND: usize = 8;

/// A property, by its place in the list, and a term for each of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub(crate) property: usize,
    pub(crate) indices: Args,
}

/// The part of the instances among which violations are sought.
pub(crate) struct Scope<'s> {
    pub(crate) has_member: &'s dyn Fn(TermId) -> bool,
    pub(crate) has_property: &'s dyn Fn(usize) -> bool,
    pub(crate) is_new: &'s dyn Fn(&Instance) -> bool,
    /// The evaluator's steps for each property.
    pub(crate) work: usize,
}

impl Scope<'_> {
    pub(crate) const ALL: Scope<'static> =
        Scope { has_member: &|_| true, has_property: &|_| true, is_new: &|_| true, work: usize::MAX };
}

/// The values of an index set, ascending, each with the first member that has it.
pub(super) struct Points {
    pub(super) values: Vec<Value>,
    members: Vec<TermId>,
}

impl Problem {
    pub(crate) fn formula(&self, terms: &mut Terms, instance: &Instance) -> TermId {
        let property = &self.properties.list[instance.property];
        let body = terms.substitute(property.body, &property.variables, &instance.indices);
        terms.implies(property.switch, body)
    }

    /// A proof nearly always needs the hypotheses at the indices where the goal is supposed to fail.
    pub(super) fn seeds(&self, terms: &mut Terms) -> Vec<Instance> {
        let witnesses: FxHashSet<TermId> = self.lowering.witnesses().iter().map(|witness| witness.1).collect();
        let is_shifted = |&&member: &&TermId| {
            terms.op(member) == Op::Add && terms.args(member).iter().any(|arg| witnesses.contains(arg))
        };
        let seeds = |members: &[TermId]| {
            let plain: Vec<TermId> = members.iter().copied().filter(|member| witnesses.contains(member)).collect();
            // In a group with offsets, a witness may be a member only as part of a sum.
            if plain.is_empty() { members.iter().filter(is_shifted).copied().collect() } else { plain }
        };
        let seeds: Vec<Vec<TermId>> = self.sets.sets.iter().map(|set| seeds(&set.members)).collect();
        let mut instances = Vec::new();
        for (place, property) in self.properties.list.iter().enumerate() {
            let lists: Vec<_> = property.variables.iter().map(|v| seeds[self.sets.ranges[v].set].clone()).collect();
            if lists.iter().fold(1usize, |count, list| count.saturating_mul(list.len())) <= MAX_SEEDS {
                instances.extend(product(lists).map(|members| self.instance(terms, place, &members)));
            }
        }
        instances
    }

    fn instance(&self, terms: &mut Terms, property: usize, members: &[TermId]) -> Instance {
        let variables = self.properties.list[property].variables.iter();
        Instance {
            property,
            indices: variables.zip(members).map(|(&v, &member)| self.sets.index(terms, v, member)).collect(),
        }
    }

    /// A few tuples for each property that is switched on, at which `model` makes it false.
    pub(crate) fn violations(
        &self,
        terms: &mut Terms,
        model: &Model,
        scope: &Scope,
        deadline: &Deadline,
    ) -> Vec<Instance> {
        let mut evaluator = Evaluator::new(terms, model, deadline);
        let points = self.sets.sets.iter().map(|set| {
            let members = self.sets.representatives(terms, set);
            points(&mut evaluator, members.iter().copied().filter(|&member| (scope.has_member)(member)))
        });
        let points: Vec<Points> = points.collect();
        let mut violated = Vec::<(usize, Args)>::new();
        for (place, property) in self.properties.list.iter().enumerate() {
            evaluator.allow(scope.work);
            if !(scope.has_property)(place) || evaluator.truth(property.switch) != Some(true) {
                continue;
            }
            let ranges: Vec<_> = property.variables.iter().map(|variable| &self.sets.ranges[variable]).collect();
            let shifted: Vec<_> =
                ranges.iter().map(|r| shift(&mut evaluator, &points[r.set].values, &r.offset)).collect();
            let grid = ranges
                .iter()
                .zip(&shifted)
                .map(|(range, shifted)| &shifted.as_ref().unwrap_or(&points[range.set].values)[..]);
            // An instance with a quantifier in it may be there already, and yet be false.
            let limit = TUPLES_PER_ROUND * if terms.has(property.body, Features::QUANTIFIER) { 8 } else { 1 };
            let found = evaluator.search(&property.variables, &grid.collect::<Vec<_>>(), property.body, false, limit);
            for tuple in found.tuples {
                violated.push((
                    place,
                    tuple.iter().zip(&ranges).map(|(&at, range)| points[range.set].members[at]).collect(),
                ));
            }
        }
        let mut instances = Vec::new();
        for tuples in violated.chunk_by(|left, right| left.0 == right.0) {
            let each = tuples.iter().map(|(property, members)| self.instance(terms, *property, members));
            instances.extend(each.filter(scope.is_new).take(TUPLES_PER_ROUND));
        }
        instances
    }
}

pub(super) fn points(evaluator: &mut Evaluator, members: impl Iterator<Item = TermId>) -> Points {
    let mut points: Vec<_> = members.filter_map(|member| Some((evaluator.value(member)?, member))).collect();
    points.sort_by(|left, right| left.0.cmp(&right.0));
    points.dedup_by(|later, first| later.0 == first.0);
    let (values, members) = points.into_iter().unzip();
    Points { values, members }
}

/// `None` if the offset is zero.
pub(super) fn shift(evaluator: &mut Evaluator, values: &[Value], offset: &Linear) -> Option<Vec<Value>> {
    let offset = evaluator.sum(offset)?;
    if offset.is_zero() {
        return None;
    }
    values.iter().map(|value| Some((value.number()? + &offset).into())).collect()
}
