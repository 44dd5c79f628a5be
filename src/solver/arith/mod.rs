//! Linear arithmetic over the reals and the integers (Dutertre and de Moura, "A fast linear-arithmetic solver for
//! DPLL(T)").
//!
//! An unknown is *structural*, standing for a term, or a *slack*, defined as a sum of structural ones. Every atom
//! compares one unknown with a constant, so asserting it only moves a bound. Backtracking restores bounds and nothing
//! else: values and the basis stay, and are a good start for the next check.
//!
//! A false equation constrains nothing here. The caller looks at the values, and splits it if it has to.

mod atom;
mod bound;
mod delta;
mod integer;
mod lattice;
mod nudge;
mod simplex;
mod sum;
mod tableau;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
pub(super) use sum::Sum;

use self::atom::Atom;
use self::bound::{Bound, Side};
use self::delta::Delta;
use self::sum::Parts;
use super::sat::Var;
use super::table::{Table, id};
use crate::logic::Number;

id! {
    /// A variable of the simplex.
    Unknown
}

#[derive(Default)]
struct State {
    /// Meaningless for a basic slack, whose value is worked out from its definition.
    value: Delta,
    lower: Option<Bound>,
    upper: Option<Bound>,
    integer: bool,
    basic: bool,
    /// Empty for a structural unknown.
    definition: Parts,
    /// The slacks that mention this unknown and have a bound, in the order in which they got their first.
    dependents: Vec<Unknown>,
    /// The atoms about this unknown, in ascending order.
    atoms: Vec<Var>,
}

impl State {
    #[inline]
    fn is_slack(&self) -> bool {
        !self.definition.is_empty()
    }
}

#[derive(Default)]
pub(super) struct Arith {
    pub(super) pivots: u64,
    unknowns: Table<Unknown, State>,
    slacks: FxHashMap<Parts, Unknown>,
    atoms: Table<Var, Option<Atom>>,
    /// Atoms that have not been compared with the bounds that were there before them.
    newcomers: Vec<Var>,
    tableau: tableau::Tableau,
    suspects: simplex::Suspects,
    branches: u64,
    /// Each bound that has been replaced.
    undo: Vec<(Unknown, Side, Option<Bound>)>,
    /// The length of `undo` when each level was opened.
    levels: Vec<usize>,
}

impl Arith {
    pub(super) fn unknown(&mut self, integer: bool) -> Unknown {
        self.tableau.add_unknown();
        self.unknowns.push(State { integer, ..State::default() })
    }

    /// The unknown that equals `parts`, whose coefficients are coprime integers, the first of them positive.
    fn name(&mut self, parts: Parts) -> Unknown {
        if let [(only, _)] = parts[..] {
            return only;
        }
        if let Some(&slack) = self.slacks.get(&parts) {
            return slack;
        }
        let slack = self.unknown(parts.iter().all(|(unknown, _)| self.unknowns[*unknown].integer));
        self.unknowns[slack].basic = true;
        self.unknowns[slack].definition = parts.clone();
        self.slacks.insert(parts, slack);
        slack
    }

    #[inline]
    fn value(&self, unknown: Unknown) -> Delta {
        let state = &self.unknowns[unknown];
        if state.basic && state.is_slack() { self.total(&state.definition) } else { state.value.clone() }
    }

    /// The value of a sum of structural unknowns.
    #[inline]
    fn total(&self, parts: &[(Unknown, Number)]) -> Delta {
        let mut total = Delta::default();
        for (unknown, coefficient) in parts {
            total.add_scaled(&self.unknowns[*unknown].value, coefficient);
        }
        total
    }

    /// The value of `sum`, after [`Arith::settle`].
    pub(super) fn evaluate(&self, sum: &Sum) -> Number {
        &self.total(&sum.parts).real + &sum.constant
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(self.undo.len());
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        while self.undo.len() > self.levels[level] {
            let (unknown, side, bound) = self.undo.pop().expect("the log is not empty");
            self.restore(unknown, side, bound);
        }
        self.levels.truncate(level);
    }
}
