//! Small questions and changes that the rules and the rewrites share.

use crate::logic::{Features, Op, TermId, Terms};

pub(super) fn literal(terms: &mut Terms, formula: TermId, truth: bool) -> TermId {
    if truth { formula } else { terms.not(formula) }
}

/// Whether nothing in `formula` is read at a variable.
pub(crate) fn is_guard(terms: &Terms, formula: TermId) -> bool {
    let open = terms.subterms(&[formula], |term| !terms.is_ground(term));
    !open.into_iter().any(|term| matches!(terms.op(term), Op::Read | Op::Apply(_)))
}

pub(super) fn without_extents(terms: &mut Terms, root: TermId) -> TermId {
    let is_marked = |terms: &Terms, term| terms.has(term, Features::COMBINATOR);
    terms.map_up(root, is_marked, |terms, term| if terms.op(term) == Op::Extent { terms.args(term)[0] } else { term })
}
