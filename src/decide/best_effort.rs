//! Past the fragment, where the index sets are not enough and nothing is sure to end.
//!
//! Any point at which the evaluator finds the candidate wrong becomes an instance. The solver can dodge those for ever
//! by moving a range along, so spells in which the constants are free alternate with spells in which they are kept in
//! a box, which grows. Within a box, ranges are short and can be covered point by point.

use super::instances::Instance;
use super::problem::Problem;
use crate::limits::Deadline;
use crate::logic::{Args, Op, Sort, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// How many times a candidate is mended before the verdict is `unknown`.
const MAX_REPAIRS: u32 = 300;

/// How many repairs a spell lasts: a free one, and one in a box.
const SPELLS: [u32; 2] = [6, 40];

/// The most points of one property that one repair takes.
const MAX_POINTS: usize = 1 << 12;

#[derive(Debug, Default)]
pub(super) struct Effort {
    repairs: u32,
    in_spell: u32,
    boxes: u32,
    /// Assumptions that keep the model small. Empty in a free spell.
    pub(super) confinement: Vec<TermId>,
}

impl Effort {
    /// Counts a repair, and returns whether another is worth trying.
    pub(super) fn spend(&mut self, terms: &mut Terms, problem: &Problem) -> bool {
        self.repairs += 1;
        self.in_spell += 1;
        if self.in_spell >= SPELLS[usize::from(!self.confinement.is_empty())] && !self.release() {
            self.confine(terms, problem);
        }
        self.repairs <= MAX_REPAIRS
    }

    /// Ends the spell, and returns whether it was in a box.
    pub(super) fn release(&mut self) -> bool {
        self.in_spell = 0;
        !std::mem::take(&mut self.confinement).is_empty()
    }

    fn confine(&mut self, terms: &mut Terms, problem: &Problem) {
        self.boxes += 1;
        let bodies = problem.properties.list.iter().map(|property| property.body);
        let mut unknowns = terms.subterms(&problem.ground.iter().copied().chain(bodies).collect::<Vec<_>>(), |_| true);
        unknowns.retain(|&term| {
            terms.sort(term) == Sort::INT && terms.is_ground(term) && matches!(terms.op(term), Op::Apply(_) | Op::Read)
        });
        let radius = 1i64 << (2 * self.boxes).min(60);
        let [low, high] = [-radius, radius].map(|end| terms.integer(end));
        for unknown in unknowns {
            self.confinement
                .extend([terms.make(Op::LessEq, &[low, unknown]), terms.make(Op::LessEq, &[unknown, high])]);
        }
        self.confinement.extend(problem.sets.sets.iter().filter_map(|set| set.closed).filter(|_| self.boxes % 2 == 1));
    }
}

impl Problem {
    /// Instances at points where `model` makes a property false, whether or not they are in an index set.
    pub(super) fn strays(
        &self,
        terms: &mut Terms,
        model: &Model,
        asserted: &[TermId],
        deadline: &Deadline,
    ) -> Vec<Instance> {
        let (mut evaluator, known) = (Evaluator::new(terms, model, deadline), terms.subterms(asserted, |_| true));
        let mut found = Vec::new();
        for (place, property) in self.properties.list.iter().enumerate() {
            if evaluator.truth(property.switch) != Some(true) {
                continue;
            }
            let tuples = evaluator.counterexamples(&property.variables, property.body, MAX_POINTS);
            for (count, values) in tuples.into_iter().enumerate() {
                // A term with the value may lead to a proof, and one is enough to try.
                let named = property.variables.iter().zip(values).map(|(&variable, value)| {
                    let sort = terms.sort(variable);
                    let mut alike = known.iter().copied().filter(|&term| terms.sort(term) == sort);
                    let wanted = count == 0 || !sort.is_numeric();
                    let term = wanted.then(|| alike.find(|&term| evaluator.value(term).as_ref() == Some(&value)));
                    (sort, term.flatten(), value)
                });
                found.push((place, named.collect::<Vec<_>>()));
            }
        }
        let mut instances = Vec::new();
        for (property, points) in found {
            let exact = points.iter().map(|(sort, term, value)| match value {
                Value::Number(number) => terms.numeral(number.clone(), *sort),
                _ => term.unwrap_or_else(|| terms.fresh("point", *sort)),
            });
            let exact: Args = exact.collect();
            let named = points.iter().zip(&exact).map(|(point, &exact)| point.1.unwrap_or(exact)).collect();
            instances.extend([named, exact].map(|indices| Instance { property, indices }));
        }
        instances
    }
}
