//! A quick try at formulas, for searches that ask many questions and have their results checked afterwards.

use super::{Task, with_folds};
use crate::best_effort;
use crate::decide::{Answer, Engine, Proposal};
use crate::diagnostic::{Severity, Span};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Extraction, Sort, TermId, Terms};
use crate::model::Model;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// A guess at a model will do.
    Quick,
    Thorough,
}

/// The ticks that it costs to set up a solver, and the terms that cost one more.
const SETUP_TICKS: u64 = 8;
const TERMS_PER_TICK: usize = 6;

pub(crate) enum Attempt {
    /// With the places of tracked formulas that are enough for that.
    Refuted(Vec<usize>),
    Model(Model),
    /// It satisfies the instances that were tried, but the evaluator has not confirmed it.
    Guess(Model),
    Open,
}

/// Whether `formulas` and `tracked` can hold together. Symbols mean the same in a model as in `source`.
pub(crate) fn attempt(
    source: &Terms,
    formulas: &[TermId],
    tracked: &[TermId],
    effort: Effort,
    deadline: &Deadline,
) -> Attempt {
    try_attempt(source, formulas, tracked, effort, deadline).unwrap_or(Attempt::Open)
}

fn try_attempt(
    source: &Terms,
    formulas: &[TermId],
    tracked: &[TermId],
    effort: Effort,
    deadline: &Deadline,
) -> Result<Attempt, Stopped> {
    let mut extraction = Extraction::new(source, Span::default());
    let (mut formulas, tracked) = (extraction.copy_all(formulas, deadline)?, extraction.copy_all(tracked, deadline)?);
    let (terms, mut engine) = (&mut extraction.finish(), Engine::default());
    deadline.spend(SETUP_TICKS + (terms.size() / TERMS_PER_TICK) as u64)?;
    let originals = &[&formulas[..], &tracked].concat();
    let selectors: Vec<TermId> = tracked.iter().map(|_| terms.fresh("tracked", Sort::BOOL)).collect();
    formulas.extend(selectors.iter().zip(tracked).map(|(&selector, formula)| terms.implies(selector, formula)));
    terms.until(deadline, |terms| engine.add(terms, &formulas).and_then(|()| engine.prepare(terms)))?;
    let refinements = if effort == Effort::Quick { 1 } else { 16 };
    let task = Task { formulas: &formulas, assumptions: &selectors, originals, refinements };
    let answer = match effort == Effort::Thorough && engine.problem.lowering.has_folds() {
        true => with_folds(&mut engine, terms, task, deadline)?,
        false => best_effort::check_for(refinements, &mut engine, terms, &selectors, originals, deadline)?,
    };
    Ok(match answer {
        Answer::Sat(model) => Attempt::Model(model),
        Answer::Unsat => {
            let core = engine.core();
            Attempt::Refuted((0..selectors.len()).filter(|&place| core.contains(&selectors[place])).collect())
        }
        Answer::Unknown(_) | Answer::Rejected => match engine.propose(terms, &selectors, deadline)? {
            Proposal::Candidate(_, mut model) => {
                engine.problem.lowering.lift(terms, &mut model, deadline);
                Attempt::Guess(model)
            }
            Proposal::Refuted { is_exact: true } => Attempt::Refuted((0..selectors.len()).collect()),
            Proposal::Refuted { .. } | Proposal::None => Attempt::Open,
        },
    })
}

/// Whether the ground `formula` is accepted without best effort, both as a hypothesis and as a goal.
pub(crate) fn is_in_fragment(source: &Terms, formula: TermId) -> bool {
    let mut extraction = Extraction::new(source, Span::default());
    let (formula, mut terms) = (extraction.copy(formula), extraction.finish());
    [formula, terms.not(formula)].into_iter().all(|formula| {
        super::diagnose(&mut terms, &[formula], false).iter().all(|diagnostic| diagnostic.severity != Severity::Error)
    })
}
