//! What keeps a short certificate from asking for much memory, or for numbers that take long to multiply.

use rustc_hash::FxHashMap;

use super::{Checked, Clause};
use crate::logic::{Op, TermId, Terms};

/// The refusal that says nothing against the proof itself.
pub(crate) const TOO_LARGE: &str = "the proof is too large to check";

/// The most bits in a constant, and in the coefficients of a term.
const MAX_BITS: usize = 1 << 16;

/// The most words in all the constants, and in the clauses of all the axioms.
const MAX_WORDS: usize = 30_000_000;
const WORDS_PER_CLAUSE: usize = 6;

#[derive(Default)]
pub(super) struct Budget {
    /// About how many bits the coefficients of each number have.
    bits: FxHashMap<TermId, usize>,
    /// How many of the numbered terms have been measured.
    measured: usize,
    words: usize,
}

impl Budget {
    /// Measures those of the `numbered` terms that are new. Each comes after its operands.
    pub(super) fn add_terms(&mut self, terms: &Terms, numbered: &[TermId]) -> Checked<()> {
        terms.check_size().map_err(|_| TOO_LARGE)?;
        for &term in numbered[self.measured..].iter().filter(|&&term| terms.sort(term).is_numeric()) {
            let operands = terms.args(term).iter().filter_map(|operand| self.bits.get(operand).copied());
            let bits = match (terms.constant(term), terms.op(term)) {
                (Some(value), _) => value.bits(),
                (None, Op::Multiply | Op::Divide) if !terms.is_nonlinear(term) => operands.sum(),
                (None, Op::Add | Op::Subtract | Op::Negate | Op::ToReal) => operands.max().unwrap_or(0),
                (None, _) => 0,
            };
            self.bits.insert(term, bits);
            self.spend(if bits > MAX_BITS { MAX_WORDS } else { bits / 64 })?;
        }
        self.measured = numbered.len();
        Ok(())
    }

    pub(super) fn add_clauses(&mut self, clauses: &[Clause]) -> Checked<()> {
        self.spend(clauses.iter().map(|clause| WORDS_PER_CLAUSE + clause.len()).sum())
    }

    fn spend(&mut self, words: usize) -> Checked<()> {
        self.words += words;
        if self.words < MAX_WORDS { Ok(()) } else { Err(TOO_LARGE) }
    }
}
