//! The numbers by which a certificate names terms, and the operators that it can apply by name.

use rustc_hash::FxHashMap;

use crate::logic::{Op, Sort, TermId, Terms};

pub(crate) const OPERATORS: [(Op, &str); 10] = [
    (Op::Equal, "="),
    (Op::LessEq, "<="),
    (Op::Add, "+"),
    (Op::Subtract, "-"),
    (Op::Multiply, "*"),
    (Op::ToReal, "to_real"),
    (Op::Ite, "ite"),
    (Op::Read, "select"),
    (Op::Field(0), "length"),
    (Op::Witness, "witness"),
];

/// Whether one of the `OPERATORS` makes a well-sorted term of `operands`.
pub(crate) fn takes(terms: &Terms, operator: Op, operands: &[TermId]) -> bool {
    let sorts: Vec<Sort> = operands.iter().map(|&operand| terms.sort(operand)).collect();
    match (operator, &sorts[..]) {
        (Op::Equal, [left, right]) => left == right,
        (Op::LessEq | Op::Subtract | Op::Multiply, [left, right]) => left == right && left.is_numeric(),
        (Op::Add, [first, _, ..]) => first.is_numeric() && sorts.iter().all(|sort| sort == first),
        (Op::Ite, [Sort::BOOL, then, otherwise]) => then == otherwise,
        (Op::ToReal, [Sort::INT]) => true,
        (Op::Read, &[whole, index]) => super::collections::has_elements(terms, whole, index),
        (Op::Field(0), &[whole]) => super::collections::is_list(terms, whole),
        (Op::Witness, [left, right]) => left == right && terms.cell_sorts(*left).is_some(),
        _ => false,
    }
}

#[derive(Default)]
pub(crate) struct Numbering {
    /// The first has the number 1.
    terms: Vec<TermId>,
    numbers: FxHashMap<TermId, usize>,
}

impl Numbering {
    /// `true` is 1 and `false` is 2. Then come the subterms of the problem.
    pub(crate) fn of(terms: &Terms, formulas: &[TermId]) -> Numbering {
        let mut numbering = Numbering::default();
        [TermId::TRUE, TermId::FALSE].iter().chain(formulas).for_each(|&formula| numbering.add_all(terms, formula));
        numbering
    }

    pub(crate) fn add(&mut self, term: TermId) {
        self.terms.push(term);
        self.numbers.insert(term, self.terms.len());
    }

    /// Numbers the subterms of `root` that have no number: from left to right, and each after its operands.
    pub(crate) fn add_all(&mut self, terms: &Terms, root: TermId) {
        let mut pending = vec![(root, false)];
        while let Some((term, is_ready)) = pending.pop() {
            match (self.numbers.contains_key(&term), is_ready) {
                (true, _) => {}
                (false, true) => self.add(term),
                (false, false) => {
                    pending.push((term, true));
                    pending.extend(terms.args(term).iter().rev().map(|&operand| (operand, false)));
                }
            }
        }
    }

    pub(crate) fn term(&self, number: usize) -> Option<TermId> {
        self.terms.get(number.checked_sub(1)?).copied()
    }

    pub(crate) fn number(&self, term: TermId) -> Option<usize> {
        self.numbers.get(&term).copied()
    }

    pub(crate) fn all(&self) -> &[TermId] {
        &self.terms
    }
}
