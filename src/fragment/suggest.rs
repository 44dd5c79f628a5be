//! What the user may have meant by a rejected quantifier.

use super::grammar::{Shape, text};
use super::repair::{Denial, closed, other_strictness, repaired};
use crate::diagnostic::Span;
use crate::logic::{Op, TermId, Terms};

/// A formula like one that was rejected.
pub(crate) struct Suggestion {
    pub(crate) formula: TermId,
    /// Says what it is, and how it compares.
    pub(crate) help: String,
}

/// What the user may have meant by a `forall` with a fault at `fault`. The caller sees which are inside the fragment.
pub(crate) fn suggestions(terms: &mut Terms, quantifier: TermId, fault: Span) -> Vec<Suggestion> {
    if terms.op(quantifier) != Op::Forall {
        return Vec::new();
    }
    let at_fault = |terms: &Terms, term| terms.origins(term).iter().any(|span| span.contains(fault));
    let quantifier = closed(terms, quantifier);
    let mut found = Vec::new();
    let original = Denial::of(terms, quantifier);
    for (place, &(condition, holds)) in original.conditions.iter().enumerate() {
        let mut changed = Denial { variables: original.variables.clone(), conditions: original.conditions.clone() };
        let is_guard = Shape { terms, variables: &changed.variables }.is_guard(condition);
        let (formula, comparison) = match (terms.op(condition), holds) {
            (op @ (Op::Less | Op::Greater), false) if !is_guard => {
                changed.conditions[place].0 = terms.make(other_strictness(op), &terms.arg_list(condition));
                let weaker = changed.quantifier(terms, Op::Forall);
                (repaired(terms, weaker), "weaker, since it allows equal elements")
            }
            (Op::Exists, false) if at_fault(terms, condition) => {
                let (witnesses, body) = terms.binder(condition);
                let witnesses = witnesses.to_vec();
                changed.conditions[place].0 = body;
                let inner = changed.quantifier(terms, Op::Forall);
                (
                    Some(terms.quantify(Op::Exists, &witnesses, inner)),
                    "stronger, since one witness must serve every index",
                )
            }
            _ if is_guard && at_fault(terms, condition) => {
                changed.conditions.remove(place);
                if changed.fails_on_diagonal(terms) {
                    continue;
                }
                (Some(changed.quantifier(terms, Op::Forall)), "stronger, since it covers more indices")
            }
            _ => continue,
        };
        if let Some((formula, text)) = formula.and_then(|formula| Some((formula, text(terms, formula)?))) {
            let suggestion =
                Suggestion { formula, help: format!("`{text}` is inside the fragment; it is {comparison}") };
            found.insert(if comparison.starts_with("weaker") { 0 } else { found.len() }, suggestion);
        }
    }
    found
}
