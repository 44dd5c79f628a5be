//! Formulas to clauses, in the directions in which they are used (Plaisted and Greenbaum).
//!
//! A literal that has been asked for with a truth value implies, when it has that value, that its formula has too.
//! With the other value it may say nothing.

use smallvec::{SmallVec, smallvec};

use super::{Disequality, Encoder, Task};
use crate::logic::{Op, Role, Sort, TermId};
use crate::solver::sat::Lit;

/// The truth values for which a literal must speak for its formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::solver) enum Polarity {
    Only(bool),
    Both,
}

/// A formula and the truth value that it is to have.
type Goal = (TermId, bool);

impl Encoder<'_> {
    pub(super) fn literal(&mut self, formula: TermId, polarity: Polarity) -> Lit {
        let (formula, sign) = self.strip((formula, true));
        let lit = self.entry(formula).lit.unwrap_or_else(|| self.new_literal(formula));
        self.entry(formula).lit = Some(lit);
        if matches!(self.terms.op(formula), Op::And | Op::Or | Op::Ite | Op::Equal | Op::Distinct) {
            for truth in [false, true] {
                let wanted = polarity != Polarity::Only(truth != sign);
                if wanted && !std::mem::replace(&mut self.entry(formula).defined[usize::from(truth)], true) {
                    self.encoding.agenda.push(Task::Define(formula, truth));
                }
            }
        }
        lit.is(sign)
    }

    /// A literal that implies the goal.
    pub(super) fn implying(&mut self, (formula, truth): Goal) -> Lit {
        self.literal(formula, Polarity::Only(truth)).is(truth)
    }

    fn strip(&self, (formula, truth): Goal) -> Goal {
        if self.terms.op(formula) == Op::Not { (self.terms.args(formula)[0], !truth) } else { (formula, truth) }
    }

    fn new_literal(&mut self, formula: TermId) -> Lit {
        match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::True, _) => Lit::TRUE,
            (Op::False, _) => Lit::FALSE,
            (Op::LessEq, &[low, high]) => {
                let difference = self.sum(low).minus(&self.sum(high));
                self.nonpositive(&difference)
            }
            (Op::Equal, &[left, right]) if self.terms.sort(left) != Sort::BOOL => {
                let sides = [self.node(left), self.node(right)];
                self.encoding.theories.equation(sides, &mut self.encoding.sat.trail)
            }
            (Op::Apply(_), []) | (Op::Witness, _) => {
                self.encoding.applications.push(formula);
                self.fresh()
            }
            (Op::Apply(_) | Op::Read, _) => {
                self.node(formula);
                self.entry(formula).lit.expect("a Boolean node has a literal")
            }
            _ => self.fresh(),
        }
    }

    pub(super) fn require(&mut self, formula: TermId, truth: bool) {
        let (formula, truth) = self.strip((formula, truth));
        if std::mem::replace(&mut self.entry(formula).asserted[usize::from(truth)], true) {
            return;
        }
        match (self.terms.op(formula), truth) {
            (Op::And, true) | (Op::Or, false) => {
                let operands = self.terms.args(formula).iter().rev();
                self.encoding.agenda.extend(operands.map(|&operand| Task::Assert(operand, truth)));
            }
            _ => self.add_clause(Lit::TRUE, &[(formula, truth)]),
        }
        if let Some(lit) = self.entry(formula).lit {
            self.clause(&[lit.is(truth)]);
        }
    }

    pub(super) fn define(&mut self, formula: TermId, truth: bool) {
        let lit = self.entry(formula).lit.expect("the formula has a literal");
        let (guard, args) = (lit.is(truth), self.terms.arg_list(formula));
        match (self.terms.op(formula), truth, &args[..]) {
            (Op::And, true, _) | (Op::Or, false, _) => {
                for conjunct in self.flatten(args.iter().map(|&arg| (arg, truth)), Op::And) {
                    self.add_clause(guard, &[conjunct]);
                }
            }
            (Op::And | Op::Or, ..) => self.add_clause(guard, &args.iter().map(|&arg| (arg, truth)).collect::<Vec<_>>()),
            (Op::Ite, _, &[condition, then, otherwise]) => {
                self.add_clause(guard, &[(condition, false), (then, truth)]);
                self.add_clause(guard, &[(condition, true), (otherwise, truth)]);
            }
            (Op::Equal, _, &[left, right]) if self.terms.sort(left) == Sort::BOOL => {
                self.add_clause(guard, &[(left, false), (right, truth)]);
                self.add_clause(guard, &[(left, true), (right, !truth)]);
            }
            (Op::Equal, false, &[left, right]) => {
                let sort = self.terms.sort(left);
                if sort.is_numeric() || self.terms.is_array(sort) {
                    let sides = [self.node(left), self.node(right)];
                    self.encoding.disequalities.push(Disequality { equal: lit, sides });
                }
            }
            (Op::Distinct, ..) => {
                let meaning = if truth { self.all_differ(&args) } else { self.two_coincide(&args) };
                self.count_uses(meaning);
                self.add_clause(guard, &[(meaning, true)]);
            }
            _ => {}
        }
    }

    /// Adds the clause that `guard` implies one of `goals`.
    fn add_clause(&mut self, guard: Lit, goals: &[Goal]) {
        let mut clause: SmallVec<[Lit; 8]> = smallvec![!guard];
        for goal in self.flatten(goals.iter().copied(), Op::Or) {
            clause.push(self.implying(goal));
        }
        self.clause(&clause);
    }

    /// The operands of the `junction` of `goals`, with private junctions of the same kind spelt out.
    fn flatten(&mut self, goals: impl DoubleEndedIterator<Item = Goal>, junction: Op) -> SmallVec<[Goal; 8]> {
        let (mut pending, mut flat): (SmallVec<[Goal; 8]>, _) = (goals.rev().collect(), SmallVec::new());
        while let Some(goal) = pending.pop() {
            let (formula, truth) = self.strip(goal);
            let op = self.terms.op(formula);
            let same_kind = matches!(op, Op::And | Op::Or) && (op == junction) == truth;
            if same_kind && self.is_private(goal.0) && self.is_private(formula) {
                pending.extend(self.terms.args(formula).iter().rev().map(|&operand| (operand, truth)));
            } else {
                flat.push((formula, truth));
            }
        }
        flat
    }

    /// In linear size: a new function numbers the operands.
    fn all_differ(&mut self, operands: &[TermId]) -> TermId {
        let rank = self.terms.declare("rank", &[self.terms.sort(operands[0])], Sort::INT, Role::Internal);
        let mut equations = Vec::new();
        for (place, &operand) in (0..).zip(operands) {
            let sides = [self.terms.make(Op::Apply(rank), &[operand]), self.terms.integer(place)];
            equations.push(self.terms.make(Op::Equal, &sides));
        }
        self.terms.and(&equations)
    }

    /// In linear size: a new constant equals some operand, and an earlier one too.
    fn two_coincide(&mut self, operands: &[TermId]) -> TermId {
        let repeated = self.terms.fresh("repeated", self.terms.sort(operands[0]));
        let (mut earlier, mut cases) = (TermId::FALSE, Vec::new());
        for &operand in operands {
            let here = self.terms.equal(operand, repeated);
            cases.push(self.terms.and(&[earlier, here]));
            earlier = self.terms.or(&[earlier, here]);
        }
        self.terms.or(&cases)
    }
}
