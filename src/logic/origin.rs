//! Where terms were written.
//!
//! Hash-consing gives a term that is written twice one id, so it has a list of spans. Each binder has its own
//! variables, so the list of a term with a variable in it stays within that binder.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Sort, TermId, Terms};
use crate::diagnostic::Span;

pub(super) type Origins = FxHashMap<TermId, SmallVec<[Span; 2]>>;

impl Terms {
    /// Notes that `term` is written at `span`, if a report could ever point at it.
    pub(crate) fn record_origin(&mut self, term: TermId, span: Span) {
        if self.sort(term) == Sort::BOOL || !self.is_ground(term) || self.is_nonlinear(term) {
            self.origins.entry(term).or_default().push(span);
        }
    }

    /// Each place where `term` is written, in the order of recording. The expansion of a definition stands both in
    /// the definition and at its use.
    pub(crate) fn origins(&self, term: TermId) -> &[Span] {
        self.origins.get(&term).map_or(&[], |spans| spans)
    }

    /// The terms that stand exactly at `span`, in no order. This reads every origin.
    pub(crate) fn written_at(&self, span: Span) -> impl Iterator<Item = TermId> {
        self.origins.iter().filter(move |entry| entry.1.contains(&span)).map(|entry| *entry.0)
    }

    /// Gives `derived` the place of `source`, unless it has one, and returns it.
    pub(crate) fn inherit_origin(&mut self, derived: TermId, source: TermId) -> TermId {
        if let Some(&span) = self.origins(source).first()
            && !self.origins.contains_key(&derived)
        {
            self.record_origin(derived, span);
        }
        derived
    }
}
