//! Where terms were written.
//!
//! Hash-consing gives a term that is written twice one id, so it has a list of spans. Each binder has its own
//! variables, so the list of a term with a variable in it stays within that binder.

use smallvec::SmallVec;

use super::{Sort, TermId, Terms};
use crate::diagnostic::Span;

/// By a term's index. It ends at the last term that has an origin.
pub(super) type Origins = Vec<SmallVec<[Span; 2]>>;

impl Terms {
    /// Notes that `term` is written at `span`, if a report could ever point at it.
    pub(crate) fn record_origin(&mut self, term: TermId, span: Span) {
        if self.sort(term) == Sort::BOOL || !self.is_ground(term) || self.is_nonlinear(term) {
            if self.origins.len() <= term.index() {
                self.origins.resize_with(term.index() + 1, SmallVec::new);
            }
            self.origins[term.index()].push(span);
        }
    }

    /// Each place where `term` is written, in the order of recording. The expansion of a definition stands both in
    /// the definition and at its use.
    pub(crate) fn origins(&self, term: TermId) -> &[Span] {
        self.origins.get(term.index()).map_or(&[], |spans| spans)
    }

    /// The terms that stand exactly at `span`. This reads every origin.
    pub(crate) fn written_at(&self, span: Span) -> impl Iterator<Item = TermId> {
        self.all().filter(move |&term| self.origins(term).contains(&span))
    }

    /// Gives `derived` the place of `source`, unless it has one, and returns it.
    pub(crate) fn inherit_origin(&mut self, derived: TermId, source: TermId) -> TermId {
        if let Some(&span) = self.origins(source).first()
            && self.origins(derived).is_empty()
        {
            self.record_origin(derived, span);
        }
        derived
    }
}
