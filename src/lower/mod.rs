//! Collections and combinators to plain arrays and universal quantifiers, so that one procedure decides them all.
//!
//! Each term that is made takes the place in the source of the one that it comes from, so the fragment's rules are
//! checked on what is really instantiated, and still point at what the user wrote.

mod collections;
mod combinators;
mod components;
mod lift;
mod multiset;

use crate::fragment::Skolemiser;
use crate::limits::Stopped;
use crate::logic::{Features, Symbol, TermId, Terms};
use collections::Collections;
use combinators::Combinators;
use multiset::Multisets;

/// Remembers its names from one call to the next, so later formulas agree with earlier ones.
#[derive(Debug, Default)]
pub(crate) struct Lowering {
    skolemiser: Skolemiser,
    multisets: Multisets,
    collections: Collections,
    combinators: Combinators,
}

impl Lowering {
    /// A lowering that finds only the models in which no list whose multiset is taken is longer than `longest`.
    pub(crate) fn of_short_lists(longest: i64) -> Lowering {
        let mut lowering = Lowering::default();
        lowering.multisets.longest = Some(longest);
        lowering
    }

    /// Whether a multiset was left unknown, so that the formulas may have models that the originals have not.
    pub(crate) fn has_multisets(&self) -> bool {
        !self.multisets.bags.is_empty()
    }

    /// Formulas without collections that are satisfiable exactly if `formulas` are, multisets aside.
    pub(crate) fn without_collections(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Stopped> {
        if !formulas.iter().any(|&formula| terms.has(formula, Features::COLLECTION)) {
            return Ok(formulas.to_vec());
        }
        let skolemised = self.skolemiser.run(terms, formulas)?;
        let with_bags = self.multisets.run(terms, &skolemised);
        self.collections.run(terms, &with_bags)
    }

    /// The same, with only universal quantifiers and no combinators, except under a variable that they depend on.
    pub(crate) fn run(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
        let plain = self.without_collections(terms, formulas)?;
        let mut formulas = self.skolemiser.run(terms, &plain)?;
        // An equation of lambdas is a quantifier, and naming its witness can make a lambda inside it ground.
        loop {
            let lowered = self.combinators.run(terms, &formulas)?;
            if lowered == formulas {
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
    }

    /// Only names the witnesses, for formulas that have nothing else to lower.
    pub(crate) fn skolemise(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
        self.skolemiser.run(terms, formulas)
    }

    /// The plain symbols that stand for `symbol`: its lengths, keys or fields from the outside in, and then its cells.
    pub(crate) fn components(&self, symbol: Symbol) -> Option<&[Symbol]> {
        self.collections.symbols.get(&symbol).map(Vec::as_slice)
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
