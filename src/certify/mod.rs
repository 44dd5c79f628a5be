//! Making certificates, by reconstruction. Nothing here is trusted.
//!
//! The decision procedure works on formulas that have been lowered and rewritten, while a certificate must start from the
//! formulas as they were written. So the refutation is found once more, by a plain search in which every clause comes from
//! a rule of the checker. What is hard to find, the instances of the quantifiers, it takes from the first refutation as
//! [`Hints`].

mod closure;
mod encode;
mod guess;
mod hints;
mod lemmas;
mod log;
mod search;
mod simplex;
mod write;

use rustc_hash::{FxHashMap, FxHashSet};

use self::log::Step;
use self::search::Search;
use crate::certificate::axioms::Axiom;
use crate::certificate::literal;
use crate::decide::Hints;
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};

/// Why there is no certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortfall {
    /// The rules, and the instances that were tried, do not refute the formulas.
    NoRule,
    Stopped(Stopped),
}

impl From<Stopped> for Shortfall {
    fn from(stopped: Stopped) -> Shortfall {
        Shortfall::Stopped(stopped)
    }
}

/// The part of a certificate that refutes `formulas`, which are the problem with this `number`.
pub(crate) fn refutation(
    terms: &mut Terms,
    formulas: &[TermId],
    hints: &Hints,
    number: usize,
    deadline: &Deadline,
) -> Result<String, Shortfall> {
    let mut prover = Prover { terms, search: Search::default(), known: Known::default(), agenda: Vec::new(), deadline };
    prover.assume(formulas);
    prover.encode_all()?;
    prover.follow(hints)?;
    let empty = loop {
        prover.encode_all()?;
        if let Some(empty) = prover.search.solve(prover.terms, deadline)? {
            break empty;
        } else if !prover.refine()? {
            return Err(Shortfall::NoRule);
        }
    };
    let Prover { terms, search: Search { log, .. }, .. } = prover;
    write::refutation(terms, formulas, &log, empty, number).ok_or(Shortfall::NoRule)
}

struct Prover<'a> {
    terms: &'a mut Terms,
    search: Search,
    known: Known,
    agenda: Vec<encode::Task>,
    deadline: &'a Deadline,
}

/// What has been encoded.
#[derive(Default)]
struct Known {
    /// Each formula with the truth values for which its literal implies that.
    defined: FxHashSet<(TermId, bool)>,
    axioms: FxHashSet<(Axiom, Vec<TermId>)>,
    /// The quantifiers that hold of all values when their literal has this truth value.
    universals: Vec<(TermId, bool)>,
    /// The constants that stand for each existential variable.
    witnesses: FxHashMap<TermId, Vec<TermId>>,
    /// Equations between numbers or collections.
    equations: Vec<TermId>,
    /// How often the search has gone beyond the hints.
    guesses: usize,
    /// How many calls it has unfolded.
    unfoldings: usize,
    /// How often it has split the range of an integer.
    splits: usize,
}

impl Prover<'_> {
    /// The formulas are the first clauses, so their steps come before any that encoding them takes.
    fn assume(&mut self, formulas: &[TermId]) {
        let steps: Vec<_> = formulas.iter().map(|_| self.search.log.add(Step::Assumption)).collect();
        for (&formula, proved) in formulas.iter().zip(steps) {
            self.add(&[literal(self.terms, formula, true)], proved);
        }
    }
}
