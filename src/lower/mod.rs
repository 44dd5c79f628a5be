//! Collections and combinators to plain arrays and universal quantifiers, so that one procedure decides them all.
//!
//! Each term that is made takes the place in the source of the one that it comes from, so the fragment's rules are
//! checked on what is really instantiated, and still point at what the user wrote.

mod collections;
mod combinators;
mod components;
mod folds;
mod lift;
mod recursion;
mod sequences;

use crate::fragment::Skolemiser;
use crate::limits::Stopped;
use crate::logic::{Features, Symbol, TermId, Terms};
use collections::Collections;
use combinators::Combinators;
use folds::Folds;
use recursion::Unfoldings;

/// Remembers its names from one call to the next, so later formulas agree with earlier ones.
#[derive(Debug, Default)]
pub(crate) struct Lowering {
    skolemiser: Skolemiser,
    folds: Folds,
    unfoldings: Unfoldings,
    collections: Collections,
    combinators: Combinators,
}

impl Lowering {
    /// A lowering that finds only the models in which no list that is folded is longer than `longest`.
    pub(crate) fn of_short_lists(longest: i64) -> Lowering {
        let mut lowering = Lowering::default();
        lowering.folds.longest = Some(longest);
        lowering
    }

    /// Whether a fold was lowered, so that the formulas may have models that the originals have not.
    pub(crate) fn has_folds(&self) -> bool {
        self.folds.is_used()
    }

    /// The same for a recursive function, be it the user's or that of a fold.
    pub(crate) fn has_calls(&self) -> bool {
        self.unfoldings.is_used()
    }

    /// Formulas without collections that are satisfiable exactly if `formulas` are, folds and recursion aside.
    pub(crate) fn without_collections(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Stopped> {
        if !formulas.iter().any(|&formula| terms.has(formula, Features::COLLECTION | Features::CALL)) {
            return Ok(formulas.to_vec());
        }
        let mut formulas = self.skolemiser.run(terms, formulas)?;
        let unfoldings = self.unfoldings.of_new_calls(terms, &formulas, |_, _| false);
        formulas.extend(self.skolemiser.run(terms, &unfoldings)?);
        let mut formulas = self.folds.run(terms, &formulas);
        formulas.extend(self.unfoldings.of_new_calls(terms, &formulas, |terms, call| self.folds.can_wait(terms, call)));
        for formula in &mut formulas {
            let uninterpreted = terms.uninterpret(*formula, |_| true);
            *formula = sequences::without_elements(terms, uninterpreted);
        }
        self.collections.run(terms, &formulas)
    }

    /// The same, with only universal quantifiers and no combinators, except under a variable that they depend on.
    pub(crate) fn run(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
        let plain = self.without_collections(terms, formulas)?;
        let mut formulas = self.skolemiser.run(terms, &plain)?;
        // An equation of lambdas is a quantifier, and naming its witness can make a lambda inside it ground.
        loop {
            let lowered = self.combinators.run(terms, &formulas)?;
            if lowered == formulas {
                self.note_unfolded(terms);
                return Ok(formulas);
            }
            formulas = self.skolemiser.run(terms, &lowered)?;
        }
    }

    pub(crate) fn mark(&self) -> [usize; 2] {
        [self.skolemiser.witnesses.len(), self.combinators.defaults.len()]
    }

    /// Forgets the names that were made since `mark`, whose definitions the caller is dropping. Only SMT-LIB takes
    /// formulas back, and it has no collections.
    pub(crate) fn restore(&mut self, [witnesses, defaults]: [usize; 2]) {
        let (mut skolemiser, mut combinators) = (Skolemiser::default(), Combinators::default());
        std::mem::swap(&mut skolemiser.witnesses, &mut self.skolemiser.witnesses);
        std::mem::swap(&mut combinators.defaults, &mut self.combinators.defaults);
        skolemiser.witnesses.truncate(witnesses);
        combinators.defaults.truncate(defaults);
        (self.skolemiser, self.combinators) = (skolemiser, combinators);
        self.unfoldings.restore();
    }

    /// Only names the witnesses, for formulas that have nothing else to lower.
    pub(crate) fn skolemise(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
        self.skolemiser.run(terms, formulas)
    }

    /// The plain symbols that stand for `symbol`: its lengths, keys or fields from the outside in, and then its cells.
    pub(crate) fn components(&self, symbol: Symbol) -> Option<&[Symbol]> {
        self.collections.symbols.get(&symbol).map(Vec::as_slice)
    }

    /// Each of those, with the symbol that it is a component of and its place.
    pub(crate) fn wholes(&self) -> impl Iterator<Item = (Symbol, (Symbol, usize))> {
        let all = self.collections.symbols.iter();
        all.flat_map(|(&whole, parts)| parts.iter().enumerate().map(move |(place, &part)| (part, (whole, place))))
    }

    /// Each existential variable, with a constant that stands for it.
    pub(crate) fn witnesses(&self) -> &[(TermId, TermId)] {
        &self.skolemiser.witnesses
    }

    /// The reads that stand for `default`. Their indices must lie beyond all others.
    pub(crate) fn defaults(&self) -> &[TermId] {
        &self.combinators.defaults
    }

    /// The collections that are indices, which lowering cannot express.
    pub(crate) fn unsupported(&self) -> &[TermId] {
        &self.collections.unsupported
    }
}
