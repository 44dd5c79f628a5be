//! The search for small models.
//!
//! The solver can avoid each new instance for ever, by moving a range along or by taking one more element of a sort. So
//! free phases alternate with confined ones, in which the integers are bounded and each sort that may be finite has only
//! a few elements (Reynolds, Tinelli, Goel and Krstić, "Finite model finding in SMT"). Ranges are then short, and can be
//! covered point by point. Each confined phase is looser than the last.

use crate::decide::Problem;
use crate::logic::{Op, Sort, TermId, Terms};

/// How many refinements each kind of phase lasts at most.
const FREE_PHASE: u32 = 6;
const CONFINED_PHASE: u32 = 40;

/// How many ticks the first phases last at most. Each confined phase adds as many again.
const PHASE_TICKS: u64 = 1_000;

/// A free phase with nothing to offer is followed by a confined one only this often.
const MAX_RESTARTS: u32 = 3;

/// How far the search has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    pub(super) refinements: u32,
    pub(super) ticks: u64,
}

#[derive(Debug)]
pub(super) struct Schedule {
    /// Of this phase.
    start: Progress,
    confined_phases: u32,
    restarts: u32,
    /// `None` in a free phase.
    bounds: Option<Vec<TermId>>,
}

impl Schedule {
    pub(super) fn new(ticks: u64) -> Schedule {
        Schedule { start: Progress { refinements: 0, ticks }, confined_phases: 0, restarts: 0, bounds: None }
    }

    /// What keeps the model small in this phase.
    pub(super) fn assumptions(&self, terms: &mut Terms, problem: &Problem) -> Vec<TermId> {
        [self.bounds.clone().unwrap_or_default(), problem.sets.confinement(terms)].concat()
    }

    /// Whether a confined phase has just begun, whose candidates are unlike those before.
    pub(super) fn is_fresh(&self, refinements: u32) -> bool {
        self.bounds.is_some() && refinements <= self.start.refinements + 2
    }

    /// Ends the phase if it has had its share.
    pub(super) fn advance(&mut self, terms: &mut Terms, problem: &mut Problem, now: Progress) {
        let length = if self.bounds.is_some() { CONFINED_PHASE } else { FREE_PHASE };
        let ticks = PHASE_TICKS * u64::from(self.confined_phases + 1);
        if now.refinements >= self.start.refinements + length || now.ticks >= self.start.ticks + ticks {
            self.switch(terms, problem, now);
        }
    }

    /// Ends a phase that has got stuck. Returns whether another is worth trying.
    pub(super) fn turn(&mut self, terms: &mut Terms, problem: &mut Problem, now: Progress) -> bool {
        self.restarts += u32::from(self.bounds.is_none());
        self.switch(terms, problem, now);
        self.restarts <= MAX_RESTARTS
    }

    fn switch(&mut self, terms: &mut Terms, problem: &mut Problem, now: Progress) {
        (self.start, problem.sets.is_confined) = (now, false);
        if self.bounds.take().is_none() {
            self.confine(terms, problem);
        }
    }

    /// Every fourth confined phase leaves the sorts alone, since only infinite ones may do.
    fn confine(&mut self, terms: &mut Terms, problem: &mut Problem) {
        self.confined_phases += 1;
        if !self.confined_phases.is_multiple_of(4) {
            problem.sets.confine(terms);
        }
        let bodies = problem.properties.list.iter().map(|property| property.body);
        let mut unknowns = terms.subterms(&problem.ground.iter().copied().chain(bodies).collect::<Vec<_>>(), |_| true);
        unknowns.retain(|&term| {
            terms.sort(term) == Sort::INT && terms.is_ground(term) && matches!(terms.op(term), Op::Apply(_) | Op::Read)
        });
        let radius = 1i64 << (2 * self.confined_phases).min(60);
        let [low, high] = [-radius, radius].map(|end| terms.integer(end));
        let bound = |unknown| [terms.make(Op::LessEq, &[low, unknown]), terms.make(Op::LessEq, &[unknown, high])];
        self.bounds = Some(unknowns.into_iter().flat_map(bound).collect());
    }
}
