//! What a refutation leaves for the making of its certificate.

use rustc_hash::FxHashMap;

use crate::logic::{Symbol, TermId};

#[derive(Debug, Default)]
pub(crate) struct Hints {
    /// In the order in which they were made: some of the problem's variables, each with a lowered term.
    pub(crate) instances: Vec<Vec<(TermId, TermId)>>,
    /// For each constant that names a witness: its variable, and how many that has had before.
    pub(crate) witnesses: FxHashMap<TermId, (TermId, usize)>,
    /// For each component of a collection: the collection, and its place among the components.
    pub(crate) wholes: FxHashMap<Symbol, (Symbol, usize)>,
}
