//! The forms that a lecture writes differently from `.apf`: `∀i. l ≤ i ≤ u → a⟨k ◁ v⟩[i] ≠ e`.

use rustc_hash::FxHashMap;

use super::Level::{self, *};
use super::Printer;
use crate::logic::{Linear, Number, Op, Sort, Symbol, TermId};

#[derive(Clone, Copy)]
pub(crate) struct Lecture<'a> {
    /// What to call a symbol in place of its declared name.
    pub(crate) names: &'a FxHashMap<Symbol, String>,
    /// Whether to collect integer sums, so that `u + 1 - 1` is `u`.
    pub(crate) collects: bool,
}

impl Printer<'_> {
    /// `None`, with nothing written, if `term` looks the same in both notations.
    pub(super) fn lecture_form(&mut self, term: TermId, lecture: Lecture) -> Option<Level> {
        let terms = self.terms;
        let args = terms.args(term);
        let is_formula = |term| terms.sort(term) == Sort::BOOL;
        Some(match terms.op(term) {
            Op::True => self.template("⊤", &[], Atom),
            Op::False => self.template("⊥", &[], Atom),
            Op::Not if terms.op(args[0]) == Op::Equal && !is_formula(terms.args(args[0])[0]) => {
                self.infix(" ≠ ", terms.args(args[0]), Sum, Sum, Comparison)
            }
            Op::Not => self.template("¬_", &[(args[0], Atom)], Not),
            Op::And if !args.is_empty() => self.conjunction(args, [" ∧ ", " ≤ "]),
            Op::Or if !args.is_empty() => {
                self.each(args, |this, place, arg| {
                    this.text += if place == 0 { "" } else { " ∨ " };
                    this.term(arg, if terms.op(arg) == Op::Or { Or } else { Not });
                });
                Or
            }
            Op::Implies => self.infix(" → ", args, Or, Implies, Implies),
            Op::Equal if is_formula(args[0]) => self.infix(" ↔ ", args, Not, Not, Iff),
            Op::Equal => self.infix(" = ", args, Sum, Sum, Comparison),
            Op::LessEq => self.infix(" ≤ ", args, Sum, Sum, Comparison),
            Op::GreaterEq => self.infix(" ≥ ", args, Sum, Sum, Comparison),
            Op::Member => self.infix(" ∈ ", args, Sum, Sum, Comparison),
            Op::Write => self.template("_⟨_ ◁ _⟩", &[(args[0], Atom), (args[1], Sum), (args[2], Sum)], Atom),
            Op::Forall => self.binder("∀", term),
            Op::Exists => self.binder("∃", term),
            Op::Add | Op::Subtract | Op::Multiply
                if lecture.collects && terms.sort(term) == Sort::INT && !terms.is_nonlinear(term) =>
            {
                self.sum(Linear::of(terms, term))
            }
            _ => return None,
        })
    }

    /// Writes `operands` for as long as there is room.
    fn each<T: Copy>(&mut self, operands: &[T], mut write: impl FnMut(&mut Self, usize, T)) {
        for (place, &operand) in operands.iter().enumerate() {
            if self.visits == 0 {
                return self.text.push('…');
            }
            write(self, place, operand);
        }
    }

    /// Chains `l ≤ i` and `i < u` into `l ≤ i < u`.
    pub(super) fn conjunction(&mut self, conjuncts: &[TermId], [and, at_most]: [&str; 2]) -> Level {
        let (terms, mut level) = (self.terms, Comparison);
        let rises = |term| matches!(terms.op(term), Op::Less | Op::LessEq);
        self.each(conjuncts, |this, place, conjunct| {
            let previous = place.checked_sub(1).map(|before| conjuncts[before]).filter(|&before| rises(before));
            if rises(conjunct) && previous.is_some_and(|before| terms.args(before)[1] == terms.args(conjunct)[0]) {
                this.text += if terms.op(conjunct) == Op::Less { " < " } else { at_most };
                return this.term(terms.args(conjunct)[1], Sum);
            }
            this.text += if place == 0 { "" } else { and };
            this.term(conjunct, And);
            level = if place == 0 && rises(conjunct) { Comparison } else { And };
        });
        level
    }

    /// What is added comes before what is taken away, and a variable before a constant.
    fn sum(&mut self, Linear { parts, constant }: Linear) -> Level {
        let terms = self.terms;
        let mut summands: Vec<(Option<TermId>, &Number)> =
            parts.iter().map(|(atom, scale)| (Some(*atom), scale)).collect();
        summands.extend((parts.is_empty() || !constant.is_zero()).then_some((None, &constant)));
        let has_positive = parts.iter().any(|part| part.1.is_positive());
        summands.sort_by_key(|&(atom, scale)| {
            (has_positive && atom.is_none(), scale.is_negative(), atom.is_none_or(|atom| terms.is_ground(atom)))
        });
        if let [(Some(atom), scale)] = summands[..]
            && scale.is_one()
        {
            return self.form(atom);
        }
        self.each(&summands, |this, place, (atom, scale)| {
            this.text += [["", "-"], [" + ", " - "]][usize::from(place > 0)][usize::from(scale.is_negative())];
            let size = scale.abs();
            let Some(atom) = atom else { return this.text += &size.to_string() };
            if !size.is_one() {
                this.text += &format!("{size} * ");
            }
            this.term(atom, if size.is_one() && (place > 0 || scale.is_one()) { Product } else { Atom });
        });
        Sum
    }
}
