//! Deciding a stack of formulas again and again, with one solver.
//!
//! What is asserted above the bottom level is guarded by a constant for its level, which is assumed until the level is
//! popped and then made false. The solver never forgets a term, so once it holds more dead ones than live ones it is
//! replaced; that costs no more than making the dead ones did.

use crate::best_effort;
use crate::decide::{Answer, Decision, Engine, Hints};
use crate::limits::{Deadline, Stopped, watchdog};
use crate::logic::{Sort, TermId, Terms};

/// Dead terms up to this many are not worth a new start.
const SLACK: usize = 500;

#[derive(Default)]
pub(crate) struct Incremental {
    engine: Engine,
    /// The formulas that the engine has, each with the constant that must be assumed for it to count, if it is tracked.
    formulas: Vec<(TermId, Option<TermId>)>,
    levels: Vec<Level>,
    live: usize,
    dead: usize,
    /// The last check has given up. What it has left in the solver would only slow the next one down.
    is_spent: bool,
    core: Vec<usize>,
    /// The size of the store after the last check.
    seen: usize,
}

struct Level {
    formulas: usize,
    live: usize,
}

/// The formulas to decide.
pub(crate) struct Stack<'a> {
    /// Each with whether an unsat core should tell if it is needed.
    pub(crate) formulas: &'a dyn Fn(usize) -> (TermId, bool),
    /// Where each level ends, from the bottom one. Those that [`Incremental::pop_to`] has kept are as they were, but
    /// the top one of them may have grown.
    pub(crate) ends: &'a [usize],
}

impl Incremental {
    /// Forgets all but `depth` levels above the bottom one.
    pub(crate) fn pop_to(&mut self, terms: &mut Terms, depth: usize) {
        while let Some(level) = (self.levels.len() > depth).then(|| self.levels.pop()).flatten() {
            self.formulas.truncate(level.formulas);
            self.dead += std::mem::replace(&mut self.live, level.live) - level.live;
            self.engine.pop(terms);
        }
    }

    /// Always goes on past the fragment.
    pub(crate) fn check(&mut self, terms: &mut Terms, stack: &Stack, deadline: &Deadline) -> Decision {
        let news = terms.size() - self.seen;
        let decision = if watchdog::is_needed(news, deadline) {
            let ends = stack.ends.to_vec();
            let formulas: Vec<_> = (0..ends.last().copied().unwrap_or(0)).map(stack.formulas).collect();
            let mut this = std::mem::take(self);
            let work = move |terms: &mut Terms, deadline: &Deadline| {
                (this.check_here(terms, &Stack { formulas: &|place| formulas[place], ends: &ends }, deadline), this)
            };
            watchdog::run(terms, deadline, work).map_or_else(Decision::from, |(decision, this)| {
                *self = this;
                decision
            })
        } else {
            self.check_here(terms, stack, deadline)
        };
        // A solver that was left behind has been replaced by one that has seen nothing.
        self.seen = if self.formulas.is_empty() { 0 } else { terms.size() };
        decision
    }

    fn check_here(&mut self, terms: &mut Terms, stack: &Stack, deadline: &Deadline) -> Decision {
        if self.dead > self.live + SLACK || self.is_spent || self.engine.has_passed_delta {
            *self = Incremental::default();
        }
        let answer = terms
            .until(deadline, |terms| self.catch_up(terms, stack))
            .inspect_err(|_| *self = Incremental::default())
            .and_then(|()| {
                let originals: Vec<TermId> = self.formulas.iter().map(|formula| formula.0).collect();
                let selectors: Vec<TermId> = self.formulas.iter().filter_map(|formula| formula.1).collect();
                best_effort::check(&mut self.engine, terms, &selectors, &originals, deadline)
            });
        let answer = answer.unwrap_or_else(Answer::from);
        self.is_spent = matches!(answer, Answer::Unknown(_));
        let mut diagnostics = Vec::new();
        match answer {
            Answer::Unknown(_) => diagnostics = self.engine.problem.diagnostics(terms, true),
            Answer::Unsat => {
                let core = self.engine.core();
                let needed = |&place: &usize| self.formulas[place].1.is_some_and(|selector| core.contains(&selector));
                self.core = (0..self.formulas.len()).filter(needed).collect();
            }
            _ => {}
        }
        Decision { answer, diagnostics, statistics: self.engine.statistics() }
    }

    /// After `Unsat`.
    pub(crate) fn hints(&self, terms: &Terms) -> Hints {
        self.engine.hints(terms)
    }

    /// After `Unsat`: the places of tracked formulas that are enough for that, with those that are not tracked.
    pub(crate) fn core(&self) -> &[usize] {
        &self.core
    }

    fn catch_up(&mut self, terms: &mut Terms, stack: &Stack) -> Result<(), Stopped> {
        for (depth, &end) in stack.ends.iter().enumerate().skip(self.levels.len()) {
            if depth > self.levels.len() {
                self.levels.push(Level { formulas: self.formulas.len(), live: self.live });
                self.engine.push(terms);
            }
            let mut added = Vec::new();
            for (formula, tracked) in (self.formulas.len()..end).map(stack.formulas) {
                let selector = tracked.then(|| terms.fresh("tracked", Sort::BOOL));
                self.formulas.push((formula, selector));
                added.push(selector.map_or(formula, |selector| terms.implies(selector, formula)));
            }
            // The bottom level of a script with one check is never weighed.
            if depth > 0 || stack.ends.len() > 1 {
                self.live += terms.subterms(&added, |_| true).len();
            }
            self.engine.add(terms, &added)?;
        }
        Ok(())
    }
}
