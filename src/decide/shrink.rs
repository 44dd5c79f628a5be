//! Making a model small enough to read: small numbers, and so short ranges.
//!
//! microlp minimises the sum of absolute values under the model's [`Implicant`]. It computes in floating point, so it
//! only proposes: the exact procedure is run again with the proposal assumed, and a model that comes of it has been
//! confirmed like any other.

use std::collections::BTreeMap;
use std::time::Duration;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, WithTimeLimit, microlp, variable};

use super::Answer;
use super::engine::Engine;
use super::implicant::{Implicant, Relation};
use crate::limits::Deadline;
use crate::logic::{Linear, Number, Op, Sort, TermId, Terms};
use crate::model::{Evaluator, Model};

/// The largest program that is worth solving. Nobody reads a larger counterexample number by number.
const MAX_SIZE: usize = 400;

/// Beyond this, floats are too coarse, and microlp's integers too narrow, for a proposal to be right.
const MAX_MAGNITUDE: f64 = 1e7;

/// A refuted proposal leaves instances behind that make the next one better.
const ATTEMPTS: usize = 4;

/// What branch and bound may take, beyond the time that finding the model took. Most programs only have differences in
/// them, and need none. A debug build has longer, so that what the tests see does not depend on how busy the machine is.
const SEARCH_TIME: Duration = Duration::from_millis(if cfg!(debug_assertions) { 500 } else { 3 });

/// The same for all of the shrinking. The limits above keep it far below this, so the result does not vary by run.
const TOTAL_TIME: Duration = SEARCH_TIME.saturating_mul(10);

impl Engine {
    /// A model of `formulas` whose numbers are no larger than those of `model`.
    pub(super) fn shrink(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
        model: Model,
        deadline: &Deadline,
    ) -> Model {
        let time = self.started.map_or(Duration::ZERO, |started| started.elapsed());
        let deadline = deadline.within(time + TOTAL_TIME);
        let search = deadline.within(time + SEARCH_TIME);
        // Why two arrays differ is a lemma inside the solver, which the proposal must respect too.
        let mut differences: Vec<TermId> = model.differences.keys().copied().collect();
        differences.sort_unstable();
        for witness in &mut differences {
            let [left, right] = terms.operands(*witness).map(|array| terms.read(array, *witness));
            *witness = terms.equal(left, right);
        }
        for _ in 0..ATTEMPTS {
            let reasons = [&self.asserted[..], &differences].concat();
            let implicant = Implicant::of(terms, &mut Evaluator::new(terms, &model, &deadline), &reasons, MAX_SIZE);
            let Some(implicant) = implicant else { break };
            let limit =
                if implicant.constraints.iter().all(|(sum, _)| is_difference(sum)) { &deadline } else { &search };
            let Some(proposal) = propose(terms, &implicant, limit) else { break };
            let pin = |(unknown, value): (TermId, Number)| {
                let value = terms.numeral(value, terms.sort(unknown));
                terms.equal(unknown, value)
            };
            let (assumptions, known): (Vec<TermId>, _) = (proposal.into_iter().map(pin).collect(), self.asserted.len());
            match self.check(terms, &assumptions, formulas, &deadline) {
                Ok(Answer::Sat(smaller)) => return smaller,
                Ok(Answer::Unsat) if self.asserted.len() > known => {}
                _ => break,
            }
        }
        model
    }
}

fn is_difference(sum: &Linear) -> bool {
    match &sum.parts[..] {
        [] => true,
        [(_, one)] => one.abs().is_one(),
        [(_, one), (_, other)] => one.abs().is_one() && *one == -other,
        _ => false,
    }
}

/// Values for the integer constants and cells, if they would be an improvement. The solver fits the reals to them.
fn propose(terms: &Terms, implicant: &Implicant, deadline: &Deadline) -> Option<Vec<(TermId, Number)>> {
    // Indices and lengths read best when they start at zero, so a negative number costs a little more.
    let cost = |value: f64| if value < 0.0 { -1.5 * value } else { value };
    let is_shown = |term| terms.sort(term) == Sort::INT && matches!(terms.op(term), Op::Apply(_) | Op::Read);
    let before: f64 = implicant.unknowns.iter().filter(|u| is_shown(*u.0)).map(|(_, value)| cost(value.to_f64())).sum();
    if before == 0.0 {
        return None;
    }
    let (mut variables, mut objective) = (ProblemVariables::new(), Expression::default());
    let mut unknowns = BTreeMap::new();
    for &term in implicant.unknowns.keys() {
        let part = variable().min(0).max(MAX_MAGNITUDE);
        let part = if terms.sort(term) == Sort::INT { part.integer() } else { part };
        let (above, below) = (variables.add(part.clone()), variables.add(part));
        if is_shown(term) {
            objective += cost(1.0) * above + cost(-1.0) * below;
        }
        unknowns.insert(term, above - below);
    }
    let mut program = variables.minimise(&objective).using(microlp).with_time_limit(deadline.left().as_secs_f64());
    for (sum, relation) in &implicant.constraints {
        let float = |number: &Number| Some(number.to_f64()).filter(|float| float.abs() < MAX_MAGNITUDE);
        let mut left = Expression::from(float(&sum.constant)?);
        for (atom, scale) in &sum.parts {
            left += unknowns.get(atom)?.clone() * float(scale)?;
        }
        program.add_constraint(match relation {
            Relation::Equal => left.eq(0),
            Relation::AtMost => left.leq(0),
            Relation::Less => left.leq(if sum.is_integral(terms) { -1.0 } else { -1e-3 }),
        });
    }
    let solution = program.solve().ok().filter(|solution| solution.eval(&objective) < before - 0.25)?;
    let shown = unknowns.iter().filter(|unknown| is_shown(*unknown.0));
    Some(shown.map(|(&term, value)| (term, (solution.eval(value).round() as i64).into())).collect())
}
