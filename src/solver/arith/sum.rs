//! Sparse linear combinations of unknowns.

use smallvec::{SmallVec, smallvec};

use super::Unknown;
use crate::logic::{Number, gather};

/// Unknowns in ascending order, with coefficients that are not zero.
pub(super) type Parts = SmallVec<[(Unknown, Number); 2]>;

/// Sorts and adds up `parts`.
pub(super) fn combine(parts: impl IntoIterator<Item = (Unknown, Number)>) -> Parts {
    let mut parts: Parts = parts.into_iter().collect();
    let count = gather(&mut parts);
    parts.truncate(count);
    parts
}

pub(super) fn scaled(parts: &[(Unknown, Number)], factor: &Number) -> impl Iterator<Item = (Unknown, Number)> {
    parts.iter().map(move |(unknown, coefficient)| (*unknown, coefficient * factor))
}

#[inline]
pub(super) fn coefficient(parts: &[(Unknown, Number)], unknown: Unknown) -> Option<&Number> {
    parts.binary_search_by_key(&unknown, |part| part.0).ok().map(|place| &parts[place].1)
}

/// A constant plus multiples of unknowns that are not slacks.
#[derive(Clone, Debug, Default)]
pub(in crate::solver) struct Sum {
    pub(super) parts: Parts,
    pub(super) constant: Number,
}

impl Sum {
    /// `constant` plus each sum times its factor.
    pub(in crate::solver) fn of<'a>(
        summands: impl IntoIterator<Item = (&'a Sum, &'a Number)>,
        mut constant: Number,
    ) -> Sum {
        let mut parts = Parts::new();
        for (sum, factor) in summands {
            constant += &(&sum.constant * factor);
            parts.extend(scaled(&sum.parts, factor));
        }
        Sum { parts: combine(parts), constant }
    }

    pub(in crate::solver) fn minus(&self, other: &Sum) -> Sum {
        Sum::of([(self, &Number::ONE), (other, &Number::MINUS_ONE)], Number::ZERO)
    }
}

impl From<Unknown> for Sum {
    fn from(unknown: Unknown) -> Sum {
        Sum { parts: smallvec![(unknown, Number::ONE)], constant: Number::ZERO }
    }
}
