//! The stages of [`check`](super::check) one at a time, for a source that is being edited.
//!
//! What takes no solving comes first. Each stage remembers its work by fingerprint, so an edit costs only as much as
//! the claims whose meaning it changes.

use std::ops::Range;

use super::memory::{Answers, Recent};
use super::{Options, Outcome, Problem, advice, are_one_item, load, settle, tidy, vacuity};
use crate::decide::diagnose;
use crate::diagnostic::Diagnostic;
use crate::elaborate::{Module, Obligation};
use crate::limits::Deadline;
use crate::logic::{Fingerprint, Walk};
use crate::source::Source;

/// The claims and procedures that are known to be inside the fragment, for one set of options.
pub(crate) type Accepted = Recent<()>;

/// A source that is elaborated, with its table of names, and not decided.
#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) module: Module,
    options: Options,
}

impl Draft {
    pub(crate) fn new(source: &Source, options: &Options) -> Draft {
        let options = Options { names: true, ..options.for_source(source) };
        Draft { module: load(source, &options), options }
    }

    /// The places among the obligations of each claim, and of each procedure's.
    pub(crate) fn items(&self) -> impl Iterator<Item = Range<usize>> {
        self.module.obligations.chunk_by(are_one_item).scan(0, |end, item| {
            *end += item.len();
            Some(*end - item.len()..*end)
        })
    }

    /// Errors of syntax and sorts, and departures from the fragment. Those that `deadline` leaves no time to find come
    /// from [`Draft::settle`].
    pub(crate) fn faults(&self, accepted: &mut Accepted, deadline: &Deadline) -> Vec<Diagnostic> {
        let mut found = self.module.diagnostics.clone();
        accepted.reserve(self.items().count());
        for item in self.items().take_while(|_| deadline.check().is_ok()) {
            let obligations = &self.module.obligations[item];
            let (key, before) = (self.fingerprint(obligations), found.len());
            if accepted.get(key).is_none() {
                let in_time = obligations.iter().take_while(|_| deadline.check().is_ok());
                found.extend(in_time.flat_map(|obligation| self.departures(obligation)));
                if found.len() == before && deadline.check().is_ok() {
                    accepted.insert(key, ());
                }
            }
        }
        tidy(found)
    }

    fn fingerprint(&self, obligations: &[Obligation]) -> Fingerprint {
        let mut walk = Walk::new(&self.module.terms);
        for obligation in obligations {
            let Some(written) = obligation.goal else { continue };
            for &hypothesis in &self.module.hypotheses[obligation.hypotheses.clone()] {
                walk.root(hypothesis, None::<bool>);
            }
            let goal = obligation.scene.as_ref().map_or(written.term, |scene| scene.goal);
            walk.root(goal, Some(obligation.expected.is_about_validity()));
        }
        walk.fingerprint()
    }

    fn departures(&self, obligation: &Obligation) -> Vec<Diagnostic> {
        let Some(mut problem) = Problem::new(&self.module, obligation) else { return Vec::new() };
        let mut found = match self.options.strict {
            true => advice::strictly(&self.module, &mut problem),
            false => diagnose(&mut problem.terms, &problem.formulas, self.options.best_effort),
        };
        advice::suggest(&self.module, &problem, &mut found);
        found
    }

    /// Decides the obligation at `place`. The result means nothing if `limit` has passed by then.
    pub(crate) fn settle(&self, place: usize, answers: &mut Answers, limit: &Deadline) -> (Outcome, Vec<Diagnostic>) {
        let obligations = &self.module.obligations;
        answers.reserve(obligations.len());
        settle(&self.module, &obligations[place], &self.options, limit, |terms, formulas, settings, deadline| {
            answers.decide(terms, formulas, settings, [deadline, limit])
        })
    }

    /// Warnings of empty proofs, given all the outcomes in order.
    pub(crate) fn vacuity(&self, outcomes: &[Outcome], limit: &Deadline) -> Vec<Diagnostic> {
        vacuity::warnings(&self.module, outcomes, &limit.within(self.options.timeout))
    }
}
