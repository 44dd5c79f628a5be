//! Model completion: a candidate's free cells get their values from the properties that define them.
//!
//! `guard -> b[i] == t(i)` fixes `b` wherever the guard holds. Left to projection, the cells that the solver has not
//! read would be wrong, and each would cost an instance and then spoil the next array of a chain of copies. Nothing
//! rests on this: those cells are in no ground formula, and every property is evaluated afterwards.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{points, shift};
use super::problem::Problem;
use crate::fragment::Property;
use crate::limits::Deadline;
use crate::logic::{Linear, Op, Sort, TermId, Terms};
use crate::model::{Array, Evaluator, Indices, Model, Value, conjuncts};
use crate::solver::{ArrayId, Assignment, Point};

/// `target[i] == source` is what a property asks, where `target` is a constant and `i` its one integer variable.
struct CellDefinition {
    target: TermId,
    source: TermId,
}

impl CellDefinition {
    /// Of two arrays that could be defined by each other, the one that was declared later is.
    fn of(terms: &Terms, property: &Property) -> Option<CellDefinition> {
        let &[variable] = &property.variables[..] else { return None };
        let conditions = conjuncts(terms, property.body, false);
        let equations = conditions.into_iter().filter(|&(atom, holds)| terms.op(atom) == Op::Equal && !holds);
        let sides =
            equations.map(|(atom, _)| terms.operands(atom)).flat_map(|[left, right]| [(left, right), (right, left)]);
        let definitions = sides.filter_map(|(read, source)| match (terms.op(read), terms.args(read)) {
            (Op::Read, &[target, index]) if index == variable && terms.args(target).is_empty() => {
                Some(CellDefinition { target, source })
            }
            _ => None,
        });
        definitions
            .max_by_key(|definition| terms.symbol(definition.target))
            .filter(|_| terms.sort(variable) == Sort::INT)
    }
}

impl Problem {
    /// Returns whether anything changed.
    pub(super) fn complete(
        &self,
        terms: &Terms,
        assignment: &Assignment,
        model: &mut Model,
        deadline: &Deadline,
    ) -> bool {
        let mut definitions = self
            .properties
            .list
            .iter()
            .filter_map(|property| Some((property, CellDefinition::of(terms, property)?)))
            .peekable();
        if definitions.peek().is_none() {
            return false;
        }
        let (mut evaluator, cells) = (Evaluator::new(terms, model, deadline), FixedCells::new(terms, assignment));
        let points: Vec<Vec<Value>> =
            self.sets.sets.iter().map(|set| points(&mut evaluator, set.members.iter().copied()).values).collect();
        let mut changed = false;
        for (property, definition) in definitions {
            let range = &self.sets.ranges[&property.variables[0]];
            let evaluator = &mut Evaluator::new(terms, model, deadline);
            let completed = cells.of(definition.target).and_then(|fixed| {
                completed(evaluator, property, &definition, &points[range.set], &range.offset, &fixed)
            });
            if let Some((symbol, array)) = terms.symbol(definition.target).zip(completed) {
                model.values.insert(symbol, array.into());
                changed = true;
            }
        }
        changed
    }
}

/// The target with the source's values at the points where the property fails. Its steps stay at the points.
fn completed(
    evaluator: &mut Evaluator,
    property: &Property,
    definition: &CellDefinition,
    points: &[Value],
    offset: &Linear,
    fixed: &BTreeSet<Value>,
) -> Option<Array> {
    evaluator.truth(property.switch)?.then_some(())?;
    let shifted = shift(evaluator, points, offset);
    let points = shifted.as_deref().unwrap_or(points);
    let wrong = evaluator.search(&property.variables, &[points], property.body, false, usize::MAX).tuples;
    let wrong: Vec<usize> = wrong.iter().map(|tuple| tuple[0]).filter(|&at| !fixed.contains(&points[at])).collect();
    let old = (!wrong.is_empty()).then(|| evaluator.value(definition.target))??;
    let mut values: Vec<Value> =
        points.iter().map(|point| Some(old.array()?.at(point).clone())).collect::<Option<_>>()?;
    let sources = evaluator.column(property.variables[0], wrong.iter().map(|&at| &points[at]), definition.source)?;
    wrong.into_iter().zip(sources).for_each(|(at, source)| values[at] = source);
    // A fixed cell lies at one of the points, unless it is that of a point past the index set or of a popped formula.
    let kept = fixed.iter().filter_map(|at| Some((at.clone(), old.array()?.at(at).clone())));
    Some(Array::through(
        &Indices::Integers,
        kept.chain(points.iter().cloned().zip(values)).collect::<BTreeMap<_, _>>(),
        None,
    ))
}

/// Which cells of which array constants the ground formulas rest on.
struct FixedCells<'a> {
    assignment: &'a Assignment,
    classes: FxHashMap<TermId, ArrayId>,
    /// Constants that are tied as a whole to something else.
    tied: FxHashSet<TermId>,
}

impl<'a> FixedCells<'a> {
    fn new(terms: &Terms, assignment: &'a Assignment) -> Self {
        let class = |point: &Point| if let Point::Array(id) = point { Some(*id) } else { None };
        let family = |id: ArrayId| assignment.arrays[id.0 as usize].family;
        let applied = assignment.applications.iter().flat_map(|applied| applied.args.iter().chain([&applied.value]));
        let stored = assignment.arrays.iter().flat_map(|array| &array.cells).flat_map(|cell| [&cell.0, &cell.1]);
        let mut uses = FxHashMap::<u32, u32>::default();
        applied.chain(stored).filter_map(class).for_each(|id| *uses.entry(family(id)).or_default() += 1);
        let constants = assignment.applications.iter().filter(|applied| terms.args(applied.term).is_empty());
        let classes: FxHashMap<_, _> =
            constants.filter_map(|applied| Some((applied.term, class(&applied.value)?))).collect();
        let shared = classes.iter().filter(|(_, id)| uses[&family(**id)] > 1).map(|entry| *entry.0);
        let tied = shared.chain(assignment.definitions.iter().map(|definition| definition.0)).collect();
        FixedCells { assignment, classes, tied }
    }

    /// `None` if no cell is free.
    fn of(&self, array: TermId) -> Option<BTreeSet<Value>> {
        let cells = self.classes.get(&array).into_iter().flat_map(|id| &self.assignment.arrays[id.0 as usize].cells);
        let indices =
            cells.filter_map(|cell| if let Point::Number(at) = &cell.0 { Some(at.clone().into()) } else { None });
        (!self.tied.contains(&array)).then(|| indices.collect())
    }
}
