//! Linear normal form: a constant plus multiples of atoms, which are the terms that are not themselves sums.

use std::collections::BTreeMap;

use super::{Args, Number, Op, Sort, TermId, Terms};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Linear<Atom = TermId> {
    /// Atoms in ascending order, with coefficients that are not zero. `ToReal` is seen through.
    pub(crate) parts: Vec<(Atom, Number)>,
    pub(crate) constant: Number,
}

impl<Atom> Default for Linear<Atom> {
    fn default() -> Self {
        Number::ZERO.into()
    }
}

impl<Atom> From<Number> for Linear<Atom> {
    fn from(constant: Number) -> Self {
        Linear { parts: Vec::new(), constant }
    }
}

impl<Atom: Copy + Ord> Linear<Atom> {
    /// `parts` may be in any order, and may repeat an atom.
    pub(crate) fn new(mut parts: Vec<(Atom, Number)>, constant: Number) -> Self {
        let count = gather(&mut parts);
        parts.truncate(count);
        Linear { parts, constant }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.parts.is_empty() && self.constant.is_zero()
    }

    pub(crate) fn scaled(&self, factor: &Number) -> Self {
        Linear::default().plus(self, factor)
    }

    /// `self + factor * other`.
    pub(crate) fn plus(&self, other: &Self, factor: &Number) -> Self {
        let mut parts = self.parts.clone();
        parts.extend(other.parts.iter().map(|(atom, coefficient)| (*atom, coefficient * factor)));
        Linear::new(parts, &self.constant + &(&other.constant * factor))
    }

    /// `None` if it is zero.
    pub(crate) fn coefficient(&self, atom: Atom) -> Option<&Number> {
        self.parts.iter().find(|part| part.0 == atom).map(|part| &part.1)
    }

    /// The sum with `value` in the place of `atom`.
    pub(crate) fn substitute(&self, atom: Atom, value: &Self) -> Self {
        self.coefficient(atom).map_or_else(|| self.clone(), |scale| self.without(atom).plus(value, scale))
    }

    /// What `atom` is where the sum is zero, if it occurs.
    pub(crate) fn solved_for(&self, atom: Atom) -> Option<Self> {
        Some(self.without(atom).scaled(&(&Number::MINUS_ONE / self.coefficient(atom)?)))
    }

    fn without(&self, atom: Atom) -> Self {
        Linear {
            parts: self.parts.iter().filter(|part| part.0 != atom).cloned().collect(),
            constant: self.constant.clone(),
        }
    }
}

impl Linear {
    pub(crate) fn of(terms: &Terms, term: TermId) -> Linear {
        Self::of_sum(terms, [(term, Number::ONE)])
    }

    pub(crate) fn difference(terms: &Terms, left: TermId, right: TermId) -> Linear {
        Self::of_sum(terms, [(left, Number::ONE), (right, Number::MINUS_ONE)])
    }

    /// Takes the greatest id first, so a shared subterm is expanded once, with its whole coefficient.
    pub(crate) fn of_sum(terms: &Terms, summands: impl IntoIterator<Item = (TermId, Number)>) -> Linear {
        let mut pending = BTreeMap::<TermId, Number>::new();
        let add = |pending: &mut BTreeMap<TermId, Number>, term: TermId, factor: &Number| {
            *pending.entry(term).or_default() += factor;
        };
        for (term, factor) in summands {
            add(&mut pending, term, &factor);
        }
        let mut linear = Linear::default();
        while let Some((term, factor)) = pending.pop_last() {
            if factor.is_zero() {
                continue;
            }
            if let Some(value) = terms.constant(term) {
                linear.constant += &(&factor * value);
                continue;
            }
            match (terms.op(term), terms.args(term)) {
                (Op::Add | Op::ToReal, args) => args.iter().for_each(|&arg| add(&mut pending, arg, &factor)),
                (Op::Negate, &[arg]) => add(&mut pending, arg, &-&factor),
                (Op::Subtract, &[left, right]) => {
                    add(&mut pending, left, &factor);
                    add(&mut pending, right, &-&factor);
                }
                (Op::Multiply, &[left, right]) => match (terms.constant(left), terms.constant(right)) {
                    (Some(scale), None) => add(&mut pending, right, &(&factor * scale)),
                    (None, Some(scale)) => add(&mut pending, left, &(&factor * scale)),
                    _ => linear.parts.push((term, factor)),
                },
                (Op::Divide, &[left, right]) => match terms.constant(right).filter(|scale| !scale.is_zero()) {
                    Some(scale) => add(&mut pending, left, &(&factor / scale)),
                    None => linear.parts.push((term, factor)),
                },
                _ => linear.parts.push((term, factor)),
            }
        }
        linear.parts.reverse();
        linear
    }

    /// Whether every atom is an `int`, and every number an integer.
    pub(crate) fn is_integral(&self, terms: &Terms) -> bool {
        self.constant.is_integer()
            && self.parts.iter().all(|(atom, c)| terms.sort(*atom) == Sort::INT && c.is_integer())
    }

    /// An integral sum as a person would write it: `n - k - 1`, and not `n + -1 * k + -1`.
    pub(crate) fn to_readable(&self, terms: &mut Terms) -> TermId {
        let multiple = |(atom, scale): &(TermId, Number)| {
            (Linear { parts: vec![(*atom, scale.abs())], constant: Number::ZERO }, scale.is_negative())
        };
        let constant = (Linear { parts: Vec::new(), constant: self.constant.abs() }, self.constant.is_negative());
        let mut summands: Vec<_> =
            self.parts.iter().map(multiple).chain([constant]).filter(|s| !s.0.is_zero()).collect();
        summands.sort_by_key(|summand| summand.1);
        let sum = summands.into_iter().fold(None, |sum, (summand, negative)| {
            let summand = summand.to_term(terms, Sort::INT);
            Some(match (sum, negative) {
                (None, false) => summand,
                (None, true) => terms.make(Op::Negate, &[summand]),
                (Some(sum), _) => terms.make(if negative { Op::Subtract } else { Op::Add }, &[sum, summand]),
            })
        });
        sum.unwrap_or_else(|| terms.integer(0))
    }

    /// The sum as a term of `sort`, which is `real` unless the sum is integral.
    pub(crate) fn to_term(&self, terms: &mut Terms, sort: Sort) -> TermId {
        let mut summands = Args::new();
        for (atom, coefficient) in &self.parts {
            let atom = if terms.sort(*atom) == sort { *atom } else { terms.make(Op::ToReal, &[*atom]) };
            summands.push(if coefficient.is_one() {
                atom
            } else {
                let coefficient = terms.numeral(coefficient.clone(), sort);
                terms.make(Op::Multiply, &[coefficient, atom])
            });
        }
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(terms.numeral(self.constant.clone(), sort));
        }
        if let [only] = summands[..] { only } else { terms.make(Op::Add, &summands) }
    }
}

/// Sorts `parts` and adds up those of one key. The sums that are not zero come first, and their number is returned.
#[inline]
pub(crate) fn gather<K: Copy + Ord>(parts: &mut [(K, Number)]) -> usize {
    parts.sort_by_key(|part| part.0);
    let mut count = 0;
    for place in 0..parts.len() {
        let (key, coefficient) = (parts[place].0, std::mem::take(&mut parts[place].1));
        if count > 0 && parts[count - 1].0 == key {
            parts[count - 1].1 += &coefficient;
        } else {
            parts[count] = (key, coefficient);
            count += 1;
        }
        count -= usize::from(parts[count - 1].1.is_zero());
    }
    count
}
