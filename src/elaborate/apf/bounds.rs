//! What the indices of an expression must satisfy when it is run.

use crate::diagnostic::Span;
use crate::elaborate::Written;
use crate::logic::{Op, Shape, SortKind, TermId, Terms};

#[derive(Clone, Copy)]
pub(super) enum Access {
    Read,
    Write,
}

/// The conditions of one expression, in the order of evaluation.
pub(super) struct Bounds {
    /// When the part that is being translated is evaluated at all.
    pub(super) guard: TermId,
    pub(super) conditions: Vec<Written>,
}

impl Bounds {
    pub(super) fn require(&mut self, terms: &mut Terms, operands: &[TermId], access: Access, span: Span) {
        let Some(bound) = admits(terms, operands[0], operands[1], access) else { return };
        let term = if self.guard == TermId::TRUE { bound } else { terms.make(Op::Implies, &[self.guard, bound]) };
        self.conditions.push(Written { term, span });
    }
}

/// That `collection` may be accessed at `index`. `None` if it may be anywhere.
pub(super) fn admits(terms: &mut Terms, collection: TermId, index: TermId, access: Access) -> Option<TermId> {
    let SortKind::Bounded(shape, _) = terms.kind(terms.sort(collection)) else { return None };
    let zero = terms.integer(0);
    Some(match (shape, access) {
        (Shape::Map(_), Access::Write) => return None,
        (Shape::Map(_) | Shape::Domain(_), _) => terms.make(Op::Member, &[index, collection]),
        (Shape::Vector, Access::Write) => terms.make(Op::LessEq, &[zero, index]),
        (Shape::List | Shape::Vector, _) => {
            let length = terms.make(Op::Field(0), &[collection]);
            let ends = [terms.make(Op::LessEq, &[zero, index]), terms.make(Op::Less, &[index, length])];
            terms.and(&ends)
        }
    })
}
