//! Whether making a subformula true can only help the whole formula, can only harm it, or can do either.

use crate::logic::{Op, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    Positive,
    Negative,
    Both,
}

impl Polarity {
    pub(crate) fn flipped(self) -> Polarity {
        match self {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            Polarity::Both => Polarity::Both,
        }
    }

    pub(crate) fn has_positive(self) -> bool {
        self != Polarity::Negative
    }

    pub(crate) fn has_negative(self) -> bool {
        self != Polarity::Positive
    }

    /// The polarity of the argument at `place` in `term`, which has this one.
    pub(crate) fn of_argument(self, terms: &Terms, term: TermId, place: usize) -> Polarity {
        match (terms.op(term), place) {
            (Op::Not, _) | (Op::Implies, 0) => self.flipped(),
            (Op::And | Op::Or | Op::Implies | Op::Forall | Op::Exists, _) | (Op::Ite, 1..) => self,
            _ => Polarity::Both,
        }
    }

    /// The polarity of a quantifier when it is read as a `forall`: positive if it is universal.
    pub(crate) fn as_forall(self, op: Op) -> Polarity {
        if op == Op::Forall { self } else { self.flipped() }
    }
}
