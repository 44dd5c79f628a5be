//! What the axioms are written with: a list of clauses, and some terms that several of them need.

use super::{Clause, literal};
use crate::logic::{Op, TermId, Terms};

/// The clauses of one axiom.
pub(super) struct Facts<'t> {
    pub(super) terms: &'t mut Terms,
    pub(super) clauses: Vec<Clause>,
}

impl Facts<'_> {
    pub(super) fn make(&mut self, op: Op, operands: &[TermId]) -> TermId {
        self.terms.make(op, operands)
    }

    /// If all `premises` hold, one of `conclusions` does.
    pub(super) fn add(&mut self, premises: &[TermId], conclusions: &[TermId]) {
        let signed = premises.iter().map(|&it| (it, false)).chain(conclusions.iter().map(|&it| (it, true)));
        let clause = signed.map(|(formula, truth)| literal(self.terms, formula, truth)).collect();
        self.clauses.push(clause);
    }

    pub(super) fn equate(&mut self, premises: &[TermId], sides: [TermId; 2]) {
        let equation = self.make(Op::Equal, &sides);
        self.add(premises, &[equation]);
    }
}

pub(super) fn length(facts: &mut Facts, list: TermId) -> TermId {
    facts.make(Op::Field(0), &[list])
}

/// `0 <= index < |list|`.
pub(super) fn within(facts: &mut Facts, index: TermId, list: TermId) -> TermId {
    let (zero, length) = (facts.terms.integer(0), length(facts, list));
    let ends = [facts.make(Op::LessEq, &[zero, index]), facts.make(Op::Less, &[index, length])];
    facts.make(Op::And, &ends)
}

pub(super) fn min(facts: &mut Facts, [left, right]: [TermId; 2]) -> TermId {
    let ascends = facts.make(Op::LessEq, &[left, right]);
    facts.make(Op::Ite, &[ascends, left, right])
}

pub(super) fn max(facts: &mut Facts, [left, right]: [TermId; 2]) -> TermId {
    let ascends = facts.make(Op::LessEq, &[left, right]);
    facts.make(Op::Ite, &[ascends, right, left])
}
