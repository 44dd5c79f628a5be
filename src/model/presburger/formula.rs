//! Quantifier-free formulas of linear arithmetic, hash-consed and simplified as they are made.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Not;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Deadline, deep};
use crate::logic::{Linear, Number};

/// The most steps for one question. Elimination can take doubly exponential time.
const MAX_WORK: usize = 2_000_000;

const STEPS_PER_TICK: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Unknown {
    pub(super) number: u32,
    pub(super) is_real: bool,
}

pub(super) type Sum = Linear<Unknown>;

/// A node of [`Formulas`], and in the lowest bit whether it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Formula(u32);

/// What an atom says of its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    AtMostZero,
    /// Only of a sum with a real unknown.
    BelowZero,
    Zero,
    /// It is an integer. So `d` divides `t` if `t / d` is whole.
    Whole,
}

/// In a comparison the first coefficient is positive. The coefficients are coprime integers if the unknowns are
/// integers, and otherwise the first is 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    pub(super) relation: Relation,
    pub(super) sum: Sum,
}

#[derive(Clone, Debug)]
pub(super) struct Literal {
    pub(super) atom: Arc<Atom>,
    pub(super) is_positive: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Atom(Arc<Atom>),
    /// Of nothing, it is true.
    All(Arc<[Formula]>),
}

#[derive(Clone, Debug)]
pub(super) struct Formulas {
    /// Each with a bit for every unknown in it. Unknowns may share a bit.
    nodes: Vec<(Node, u128)>,
    ids: FxHashMap<Node, Formula>,
    pub(super) work: usize,
    most: usize,
    ticks: usize,
    deadline: Deadline,
}

impl Formula {
    pub(super) const TRUE: Formula = Formula(0);
    pub(super) const FALSE: Formula = Formula(1);

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The formula that says that this one has the value `truth`.
    pub(super) fn being(self, truth: bool) -> Formula {
        if truth { self } else { !self }
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

impl Unknown {
    pub(super) fn sum(self) -> Sum {
        Sum { parts: vec![(self, Number::ONE)], constant: Number::ZERO }
    }

    fn bit(self) -> u128 {
        1 << (self.number % u128::BITS)
    }
}

impl Relation {
    /// Whether a comparison holds of a sum that is ordered so against zero.
    pub(super) fn admits(self, sign: Ordering) -> bool {
        match self {
            Relation::AtMostZero => sign.is_le(),
            Relation::BelowZero => sign.is_lt(),
            Relation::Zero | Relation::Whole => sign.is_eq(),
        }
    }

    fn holds(self, value: &Number) -> bool {
        if self == Relation::Whole { value.is_integer() } else { self.admits(value.cmp(&Number::ZERO)) }
    }
}

impl Atom {
    pub(super) fn is_comparison(&self) -> bool {
        self.relation != Relation::Whole
    }
}

pub(super) fn has_reals(sum: &Sum) -> bool {
    sum.parts.iter().any(|part| part.0.is_real)
}

/// The least positive integer whose product with each of `numbers` is an integer.
pub(super) fn common_denominator<'n>(numbers: impl IntoIterator<Item = &'n Number>) -> Number {
    numbers.into_iter().fold(Number::ONE, |so_far, number| &so_far * &(number * &so_far).denominator())
}

impl Formulas {
    /// A store that allows at most `steps` of work.
    pub(super) fn new(deadline: Deadline, steps: usize) -> Formulas {
        let (nodes, ids) = Default::default();
        let mut formulas = Formulas { nodes, ids, work: 0, most: steps.min(MAX_WORK), ticks: 0, deadline };
        formulas.intern(Node::All(Arc::new([])));
        formulas
    }

    pub(super) fn unlimited() -> Formulas {
        Formulas::new(Deadline::never(), MAX_WORK)
    }

    /// Counts a step, and fails once there has been too much work. Whatever can multiply formulas asks as it goes.
    pub(super) fn step(&mut self) -> Option<()> {
        self.spend(1)
    }

    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.work += steps;
        while self.ticks < self.work / STEPS_PER_TICK {
            self.ticks += 1;
            if self.deadline.check().is_err() {
                self.most = 0;
            }
        }
        (self.work < self.most).then_some(())
    }

    /// What `formula` is, or is the negation of.
    pub(super) fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula.0 as usize / 2].0
    }

    /// Never false if `unknown` occurs in `formula`.
    pub(super) fn may_have(&self, formula: Formula, unknown: Unknown) -> bool {
        self.bits(formula) & unknown.bit() != 0
    }

    fn bits(&self, formula: Formula) -> u128 {
        self.nodes[formula.0 as usize / 2].1
    }

    fn intern(&mut self, node: Node) -> Formula {
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let bits = match &node {
            Node::Atom(atom) => atom.sum.parts.iter().fold(0, |bits, part| bits | part.0.bit()),
            Node::All(operands) => operands.iter().fold(0, |bits, &operand| bits | self.bits(operand)),
        };
        let formula = Formula(2 * self.nodes.len() as u32);
        self.nodes.push((node.clone(), bits));
        self.ids.insert(node, formula);
        formula
    }

    /// The formula that `sum` is in `relation`.
    pub(super) fn atom(&mut self, relation: Relation, mut sum: Sum) -> Formula {
        self.work += 4 + sum.parts.len() + sum.constant.bits() / 64;
        if relation == Relation::Whole {
            let fraction = |number: &Number| number - &number.floor();
            sum.parts.iter_mut().filter(|part| !part.0.is_real).for_each(|part| part.1 = fraction(&part.1));
            sum.parts.retain(|part| !part.1.is_zero());
            sum.constant = fraction(&sum.constant);
        }
        let Some((_, first)) = sum.parts.first() else { return Formula::TRUE.being(relation.holds(&sum.constant)) };
        let is_integral = !has_reals(&sum);
        if relation == Relation::Whole {
            let steps = common_denominator(sum.parts.iter().map(|part| &part.1));
            return match is_integral && !(&sum.constant * &steps).is_integer() {
                true => Formula::FALSE,
                false => self.intern(Node::Atom(Arc::new(Atom { relation, sum }))),
            };
        }
        let unit = match is_integral {
            true => sum.parts.iter().fold(Number::ZERO, |gcd, part| gcd.gcd(&part.1)),
            false => first.abs(),
        };
        let (unit, relation, is_positive) = match (first.is_negative(), relation) {
            (false, _) => (unit, relation, true),
            (true, Relation::AtMostZero) => (-&unit, Relation::BelowZero, false),
            (true, Relation::BelowZero) => (-&unit, Relation::AtMostZero, false),
            (true, _) => (-&unit, relation, true),
        };
        let Sum { parts, constant } = if unit.is_one() { sum } else { sum.scaled(&(&Number::ONE / &unit)) };
        let (relation, constant) = match relation {
            _ if !is_integral => (relation, constant),
            Relation::AtMostZero => (relation, constant.ceil()),
            Relation::BelowZero => (Relation::AtMostZero, &constant.floor() + &Number::ONE),
            _ if constant.is_integer() => (relation, constant),
            _ => return Formula::FALSE,
        };
        self.intern(Node::Atom(Arc::new(Atom { relation, sum: Sum { parts, constant } }))).being(is_positive)
    }

    /// The formula that `left - right` is in `relation`.
    pub(super) fn compare(&mut self, relation: Relation, left: &Sum, right: &Sum) -> Formula {
        self.atom(relation, left.plus(right, &Number::MINUS_ONE))
    }

    /// The formulas whose conjunction `formula` is.
    pub(super) fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        match self.node(formula) {
            Node::All(operands) if formula.is_positive() => operands.to_vec(),
            _ => vec![formula],
        }
    }

    pub(super) fn all(&mut self, operands: &[Formula]) -> Formula {
        let mut flat = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.node(operand) {
                _ if operand == Formula::FALSE => return operand,
                Node::All(inner) if operand.is_positive() => flat.extend_from_slice(inner),
                _ => flat.push(operand),
            }
        }
        self.work += 1 + flat.len();
        flat.sort_unstable();
        flat.dedup();
        if flat.windows(2).any(|pair| pair[0] == !pair[1]) || self.tighten(&mut flat).is_none() {
            return Formula::FALSE;
        }
        match flat[..] {
            [only] => only,
            _ => self.intern(Node::All(flat.into())),
        }
    }

    pub(super) fn any(&mut self, operands: &[Formula]) -> Formula {
        !self.all(&operands.iter().map(|&operand| !operand).collect::<Vec<_>>())
    }

    /// Drops each comparison that another of the same unknowns implies. `None` if two contradict each other.
    fn tighten(&self, conjuncts: &mut Vec<Formula>) -> Option<()> {
        let atom = |formula: Formula| match self.node(formula) {
            Node::Atom(atom) if atom.is_comparison() => Some(&**atom),
            _ => None,
        };
        // A disequality implies nothing. Of the others, at most a lower and an upper bound are kept for each sum.
        let mut bounds = BTreeMap::<&[(Unknown, Number)], Vec<(&Atom, Formula)>>::new();
        let mut comparisons: Vec<_> = conjuncts.iter().filter_map(|&it| Some((atom(it)?, it))).collect();
        if comparisons.len() < 2 {
            return Some(());
        }
        let is_disequality = |it: &(&Atom, Formula)| it.0.relation == Relation::Zero && !it.1.is_positive();
        comparisons.sort_by_key(is_disequality);
        conjuncts.retain(|&conjunct| atom(conjunct).is_none());
        for new in comparisons {
            let kept = bounds.entry(&new.0.sum.parts).or_default();
            if kept.iter().any(|&old| implies(old, (new.0, !new.1))) {
                return None;
            } else if kept.iter().any(|&old| implies(old, new)) {
                continue;
            } else if is_disequality(&new) {
                conjuncts.push(new.1);
            } else {
                kept.retain(|&old| !implies(new, old));
                kept.push(new);
            }
        }
        conjuncts.extend(bounds.values().flatten().map(|bound| bound.1));
        conjuncts.sort_unstable();
        Some(())
    }

    /// Each atom of `formula`, once for each polarity that it has.
    pub(super) fn literals(&self, formula: Formula) -> Vec<Literal> {
        let (mut pending, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
        while let Some(formula) = pending.pop() {
            match self.node(formula) {
                _ if !seen.insert(formula) => {}
                Node::Atom(atom) => found.push(Literal { atom: atom.clone(), is_positive: formula.is_positive() }),
                Node::All(operands) => pending.extend(operands.iter().map(|it| it.being(formula.is_positive()))),
            }
        }
        found
    }

    /// How many atoms the conditions of `cases` have, if what they share is counted each time.
    pub(super) fn written_size(&self, cases: &[(Formula, Sum)]) -> usize {
        let mut sizes = Vec::<usize>::new();
        let total = |sizes: &[usize], formulas: &mut dyn Iterator<Item = &Formula>| {
            formulas.fold(0usize, |total, formula| total.saturating_add(sizes[formula.0 as usize / 2]))
        };
        for (node, _) in &self.nodes {
            sizes.push(if let Node::All(operands) = node { total(&sizes, &mut operands.iter()) } else { 1 });
        }
        total(&sizes, &mut cases.iter().map(|case| &case.0))
    }

    /// `formula` with `change` applied to each atom that may have `unknown`.
    pub(super) fn map(
        &mut self,
        formula: Formula,
        unknown: Unknown,
        change: impl FnMut(&mut Formulas, &Atom) -> Formula,
    ) -> Formula {
        Mapping { source: None, bits: unknown.bit(), change, done: FxHashMap::default() }.apply(self, formula)
    }

    /// `formula` with `value` in the place of `unknown`.
    pub(super) fn substitute(&mut self, formula: Formula, unknown: Unknown, value: &Sum) -> Formula {
        self.map(formula, unknown, |this, atom| this.atom(atom.relation, atom.sum.substitute(unknown, value)))
    }

    /// Copies `cases` from `source`, with `change` applied to each atom. Those that can no longer hold are left out.
    pub(super) fn import(
        &mut self,
        source: &Formulas,
        cases: &[(Formula, Sum)],
        change: impl FnMut(&mut Formulas, &Atom) -> Formula,
    ) -> Vec<(Formula, Sum)> {
        let mut mapping = Mapping { source: Some(source), bits: u128::MAX, change, done: FxHashMap::default() };
        let copies = cases.iter().map(|(condition, sum)| (mapping.apply(self, *condition), sum));
        copies.filter(|case| case.0 != Formula::FALSE).map(|(condition, sum)| (condition, sum.clone())).collect()
    }
}

impl PartialEq for Formulas {
    fn eq(&self, other: &Formulas) -> bool {
        self.nodes == other.nodes
    }
}

/// Whether one literal implies another. Their sums differ by a constant.
fn implies(premise: (&Atom, Formula), conclusion: (&Atom, Formula)) -> bool {
    use Ordering::{Equal, Greater, Less};
    // The signs that the two sums can have together.
    let signs: &[(Ordering, Ordering)] = match premise.0.sum.constant.cmp(&conclusion.0.sum.constant) {
        Less => &[(Less, Less), (Less, Equal), (Less, Greater), (Equal, Greater), (Greater, Greater)],
        Equal => &[(Less, Less), (Equal, Equal), (Greater, Greater)],
        Greater => &[(Less, Less), (Equal, Less), (Greater, Less), (Greater, Equal), (Greater, Greater)],
    };
    let holds = |(atom, literal): (&Atom, Formula), sign| atom.relation.admits(sign) == literal.is_positive();
    signs.iter().all(|&(first, second)| !holds(premise, first) || holds(conclusion, second))
}

/// A change to the atoms of formulas, which are in `source` or else in the store of the results.
struct Mapping<'s, F> {
    source: Option<&'s Formulas>,
    /// A formula with none of these unknowns stays as it is.
    bits: u128,
    change: F,
    done: FxHashMap<Formula, Formula>,
}

impl<F: FnMut(&mut Formulas, &Atom) -> Formula> Mapping<'_, F> {
    fn apply(&mut self, target: &mut Formulas, formula: Formula) -> Formula {
        let (source, positive) = (self.source.unwrap_or(target), formula.being(formula.is_positive()));
        let result = match self.done.get(&positive) {
            _ if source.bits(formula) & self.bits == 0 => return formula,
            Some(&known) => return known.being(formula.is_positive()),
            None => match source.node(formula).clone() {
                Node::Atom(atom) => (self.change)(target, &atom),
                Node::All(operands) => {
                    let changed = |&it: &Formula| Some(self.apply(target, it)).filter(|&it| it != Formula::FALSE);
                    let operands: Option<Vec<Formula>> = deep(|| operands.iter().map(changed).collect());
                    operands.map_or(Formula::FALSE, |operands| target.all(&operands))
                }
            },
        };
        self.done.insert(positive, result);
        result.being(formula.is_positive())
    }
}
