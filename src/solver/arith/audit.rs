//! In debug builds: conflicts and implications against their Farkas coefficients.
//!
//! The check adds up multiples of what the atoms say about structural unknowns. It reads no bound, row or edge.

use super::atom::Relation;
use super::graph::Label;
use super::sum::{Parts, combine, scaled};
use super::{Arith, Delta, Side, Sum};
use crate::logic::Number;
use crate::solver::sat::Lit;

/// A longer path is not checked, since it may imply as many atoms.
const MAX_PATH: usize = 64;

/// A literal and a factor: positive for the upper bound that the literal gives, and negative for the lower.
type Multiple = (Lit, Number);

impl Side {
    pub(super) fn sign(self) -> Number {
        if self == Side::Upper { Number::ONE } else { Number::MINUS_ONE }
    }
}

impl Label {
    pub(super) fn multiple(&self) -> Multiple {
        (self.reason, self.side.sign())
    }
}

impl Arith {
    /// Panics unless the multiples add up to `0 <= c` for a negative `c`.
    pub(super) fn audit_conflict(&self, multiples: impl IntoIterator<Item = Multiple>) {
        let multiples: Vec<_> = multiples.into_iter().collect();
        assert!(self.is_absurd(&multiples), "audit: {multiples:?} are no conflict");
    }

    /// Panics unless the path in two `halves` implies `lit` and rests on facts and `premises`. Each half ends with the
    /// edge that they share.
    pub(super) fn audit_path(&self, halves: [impl Iterator<Item = Label>; 2], premises: &[Lit], lit: Lit) {
        let [one, other] = halves.map(|half| half.take(MAX_PATH).collect::<Vec<_>>());
        if one.len() + other.len() >= MAX_PATH {
            return;
        }
        let path = [&one[..one.len() - 1], &other].concat();
        assert!(path.iter().all(|label| label.is_fact || premises.contains(&label.reason)), "audit: a premise is lost");
        let multiples: Vec<_> = path.iter().map(Label::multiple).collect();
        let opposites: Vec<_> = multiples.iter().map(|(lit, factor)| (*lit, -factor)).collect();
        let follows = |side: Side| {
            if self.atom(lit.var()).relation == Relation::Exactly && lit.is_positive() {
                self.add_up(&multiples) == self.add_up(&[(lit, side.sign())])
                    && self.add_up(&opposites) == self.add_up(&[(lit, (!side).sign())])
            } else {
                self.is_absurd(&[&multiples[..], &[(!lit, side.sign())]].concat())
            }
        };
        assert!(follows(Side::Lower) || follows(Side::Upper), "audit: {multiples:?} do not imply {lit:?}");
    }

    fn is_absurd(&self, multiples: &[Multiple]) -> bool {
        self.add_up(multiples).is_some_and(|(parts, limit)| parts.is_empty() && limit < Delta::default())
    }

    /// The sum as `parts <= limit`, if each literal gives the bound that is asked of it.
    fn add_up(&self, multiples: &[Multiple]) -> Option<(Parts, Delta)> {
        let (mut parts, mut total) = (Parts::new(), Delta::default());
        for (lit, factor) in multiples {
            let atom = self.atom(lit.var());
            let (state, mut limit) = (&self.unknowns[atom.unknown], atom.limit.clone());
            match (atom.relation, lit.is_positive(), factor.is_positive()) {
                (Relation::Exactly, true, _) | (Relation::AtMost, true, true) => {}
                (Relation::AtMost, false, false) if state.integer => limit.real += &Number::ONE,
                (Relation::AtMost, false, false) => limit.delta += &Number::ONE,
                _ => return None,
            }
            let own = Sum::from(atom.unknown).parts;
            parts.extend(scaled(if state.is_slack() { &state.definition } else { &own }, factor));
            total.add_scaled(&limit, factor);
        }
        Some((combine(parts), total))
    }
}
