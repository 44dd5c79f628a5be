//! Branch and bound, with the branching left to the SAT search.
//!
//! Branches alternate between single unknowns and the directions that [`lattice`](super::lattice) finds. The side
//! nearer to zero is tried first, which boxes an unknown in after two branches: the search cannot run off along an
//! unbounded ray while there is a solution behind it.

use super::sum::Parts;
use super::{Arith, Sum, Unknown};
use crate::limits::Stopped;
use crate::solver::pace::Pace;
use crate::solver::sat::{Lit, Trail};

impl Arith {
    /// A literal that the current values satisfy neither way, unless every integer has an integral value.
    pub(in crate::solver) fn branch(&mut self, trail: &mut Trail, pace: &mut Pace) -> Result<Option<Lit>, Stopped> {
        pace.spend(self.unknowns.len() / 8)?;
        if self.graph_is_in_charge() {
            self.adopt_potentials();
            return Ok(None);
        }
        let fractional: Vec<Unknown> = self.unknowns.ids().filter(|&unknown| self.is_fractional(unknown)).collect();
        if fractional.is_empty() {
            return Ok(None);
        }
        self.branches += 1;
        let unknown = fractional[(self.branches / 2) as usize % fractional.len()];
        let direction = if self.branches % 2 == 1 { self.thin_direction(unknown, pace)? } else { None };
        Ok(Some(self.split(direction.unwrap_or_else(|| Sum::from(unknown).parts), trail)))
    }

    fn is_fractional(&self, unknown: Unknown) -> bool {
        let state = &self.unknowns[unknown];
        state.integer && !state.is_slack() && !state.value.is_integer()
    }

    /// Branches on an integral sum whose value is not an integer.
    fn split(&mut self, parts: Parts, trail: &mut Trail) -> Lit {
        let floor = self.total(&parts).floor();
        let below = self.nonpositive(&Sum { parts, constant: -&floor }, trail);
        debug_assert_eq!(trail.value(below), None);
        below.is(!floor.is_negative())
    }
}
