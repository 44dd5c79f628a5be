//! Eliminating an existential quantifier by test points: those of Cooper over the integers, and those of Loos and
//! Weispfenning over the reals.
//!
//! Go along the line in one direction. A formula that is true somewhere is true from the very start, or becomes true
//! where one of its literals does. Over the integers that may be up to one period of its remainders later.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::formula::{Atom, Formula, Formulas, Literal, Node, Relation, Sum, Unknown, common_denominator, has_reals};
use crate::limits::deep;
use crate::logic::Number;

/// The most test points for one literal.
const MAX_PERIOD: i64 = 1 << 12;

/// A value for each unknown. One that has none is zero.
pub(super) type Point = BTreeMap<Unknown, Number>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum TestPoint {
    At(Sum),
    /// Infinitely near to the sum, on the side of this sign.
    Beside(Sum, Number),
    /// Beyond all bounds on the side of the sign, and with the remainders of the second number.
    Far(Number, Number),
}

/// Where `atom` has a zero of its sum, as a sum of the other unknowns.
fn root(atom: &Atom, unknown: Unknown) -> Option<Sum> {
    atom.is_comparison().then(|| atom.sum.solved_for(unknown))?
}

/// After how many integers the remainders in `literals` repeat. `None` if `unknown` is a real that has any.
pub(super) fn period(literals: &[Literal], unknown: Unknown) -> Option<i64> {
    let remainders = literals.iter().filter(|literal| !literal.atom.is_comparison());
    let scales: Vec<&Number> = remainders.filter_map(|literal| literal.atom.sum.coefficient(unknown)).collect();
    (scales.is_empty() || !unknown.is_real).then_some(())?;
    common_denominator(scales).to_i64().filter(|&period| period <= MAX_PERIOD)
}

/// The zeros of `literals`, ascending. They have no other unknown.
pub(super) fn roots(literals: &[Literal], unknown: Unknown) -> Vec<Number> {
    let mut roots: Vec<Number> = literals.iter().filter_map(|it| Some(root(&it.atom, unknown)?.constant)).collect();
    roots.sort();
    roots.dedup();
    roots
}

impl Formulas {
    /// A formula that holds exactly if `formula` does for some values of `unknowns`.
    pub(super) fn exists(&mut self, unknowns: &[Unknown], formula: Formula) -> Option<Formula> {
        self.step()?;
        let is_bound = |it: &Formula| unknowns.iter().any(|&unknown| self.may_have(*it, unknown));
        let (bound, mut free): (Vec<Formula>, Vec<Formula>) = self.conjuncts(formula).into_iter().partition(is_bound);
        let (bound, mut results) = (self.all(&bound), Vec::new());
        let cases = match self.choose(bound, |unknown| unknowns.contains(&unknown))? {
            None => return Some(formula),
            Some(_) if self.conjuncts(!bound).len() > 1 => self.conjuncts(!bound).into_iter().map(|it| !it).collect(),
            Some((unknown, points)) => {
                points.iter().map(|point| self.at(bound, unknown, point)).collect::<Option<Vec<Formula>>>()?
            }
        };
        for case in cases {
            results.push(deep(|| self.exists(unknowns, case))?);
            if results.last() == Some(&Formula::TRUE) {
                break;
            }
        }
        free.push(self.any(&results));
        Some(self.all(&free))
    }

    /// A point at which `formula` is true, or `Some(None)` if there is none.
    pub(super) fn solution(&mut self, formula: Formula) -> Option<Option<Point>> {
        self.search(formula, &mut FxHashSet::default())
    }

    /// Depth first, through the test points of one unknown after another.
    fn search(&mut self, formula: Formula, refuted: &mut FxHashSet<Formula>) -> Option<Option<Point>> {
        self.step()?;
        if formula == Formula::FALSE || refuted.contains(&formula) {
            return Some(None);
        }
        let denied = self.conjuncts(!formula);
        if denied.len() > 1 {
            for case in denied {
                if let Some(point) = deep(|| self.search(!case, refuted))? {
                    return Some(Some(point));
                }
            }
        } else {
            let Some((unknown, points)) = self.choose(formula, |_| true)? else { return Some(Some(Point::new())) };
            for point in points {
                let case = self.at(formula, unknown, &point)?;
                if let Some(point) = deep(|| self.search(case, refuted))? {
                    return self.extend(formula, unknown, point).map(Some);
                }
            }
        }
        refuted.insert(formula);
        Some(None)
    }

    /// Adds to `point` a value of `unknown` at which `formula` is true. There is one.
    fn extend(&mut self, formula: Formula, unknown: Unknown, mut point: Point) -> Option<Point> {
        let mut line = formula;
        for other in self.unknowns(formula)?.into_keys().filter(|&other| other != unknown) {
            line = self.substitute(line, other, &point.entry(other).or_default().clone().into());
        }
        let literals = self.literals(line);
        let (period, mut roots) = (period(&literals, unknown)?, roots(&literals, unknown));
        roots.insert(roots.partition_point(Number::is_negative), Number::ZERO);
        let around = |root: &Number| (-period..=period).map(|step| &root.floor() + &step.into()).collect::<Vec<_>>();
        let mut values: Vec<Number> = roots.iter().flat_map(around).collect();
        if unknown.is_real {
            values.extend(roots.windows(2).map(|pair| &(&pair[0] + &pair[1]) / &Number::from(2)));
            values.extend(roots);
        }
        values.sort_by_key(|value| (value.abs(), value.is_negative()));
        for value in values {
            self.step()?;
            if self.substitute(line, unknown, &value.clone().into()) == Formula::TRUE {
                point.insert(unknown, value);
                return Some(point);
            }
        }
        None
    }

    /// Each unknown of `formula`, with the literals that have it.
    fn unknowns(&mut self, formula: Formula) -> Option<BTreeMap<Unknown, Vec<Literal>>> {
        let mut unknowns = BTreeMap::<Unknown, Vec<Literal>>::new();
        for literal in self.literals(formula) {
            self.spend(2)?;
            literal.atom.sum.parts.iter().for_each(|part| unknowns.entry(part.0).or_default().push(literal.clone()));
        }
        Some(unknowns)
    }

    /// Of the bound unknowns in `formula`, one with few test points. `Some(None)` if there is none.
    fn choose(
        &mut self,
        formula: Formula,
        is_bound: impl Fn(Unknown) -> bool,
    ) -> Option<Option<(Unknown, Vec<TestPoint>)>> {
        let mut unknowns = self.unknowns(formula)?;
        unknowns.retain(|&unknown, _| is_bound(unknown));
        for conjunct in self.conjuncts(formula).into_iter().filter(|conjunct| conjunct.is_positive()) {
            let Node::Atom(atom) = self.node(conjunct) else { continue };
            let solvable = atom.sum.parts.iter().filter(|part| is_bound(part.0) && atom.relation == Relation::Zero);
            let solvable = solvable.filter(|part| part.0.is_real || !has_reals(&atom.sum));
            if let Some(&(unknown, _)) = solvable.min_by_key(|part| part.1.abs()) {
                return Some(Some((unknown, vec![TestPoint::At(root(atom, unknown)?)])));
            }
        }
        if unknowns.is_empty() {
            return Some(None);
        }
        let mut best = None;
        for (unknown, literals) in unknowns {
            for direction in [Number::ONE, Number::MINUS_ONE] {
                let Some(points) = test_points(&literals, unknown, &direction) else { continue };
                self.spend(points.len() + literals.len())?;
                // Numerals simplify a formula, and sums of other unknowns need not.
                let is_numeral = literals.iter().all(|literal| literal.atom.sum.parts.len() == 1);
                let cost = (points.len() > 1, !is_numeral, points.len());
                if best.as_ref().is_none_or(|(least, _, _)| cost < *least) {
                    best = Some((cost, unknown, points));
                }
            }
        }
        best.map(|(_, unknown, points)| Some((unknown, points)))
    }

    /// `formula` with `unknown` at `point`.
    fn at(&mut self, formula: Formula, unknown: Unknown, point: &TestPoint) -> Option<Formula> {
        self.step()?;
        let sign = |atom: &Atom, side: &Number| Some((atom.sum.coefficient(unknown)? * side).cmp(&Number::ZERO));
        Some(match point {
            TestPoint::At(value) => {
                let is_value = if unknown.is_real { Formula::TRUE } else { self.atom(Relation::Whole, value.clone()) };
                let case = if is_value == Formula::FALSE { is_value } else { self.substitute(formula, unknown, value) };
                self.all(&[is_value, case])
            }
            TestPoint::Beside(value, side) => self.map(formula, unknown, |this, atom| {
                let relation = match sign(atom, side) {
                    None => atom.relation,
                    Some(_) if atom.relation == Relation::Zero => return Formula::FALSE,
                    Some(sign) if sign.is_gt() => Relation::BelowZero,
                    Some(_) => Relation::AtMostZero,
                };
                this.atom(relation, atom.sum.substitute(unknown, value))
            }),
            TestPoint::Far(side, residue) => self.map(formula, unknown, |this, atom| match sign(atom, side) {
                Some(sign) if atom.is_comparison() => Formula::TRUE.being(atom.relation.admits(sign)),
                _ => this.atom(atom.relation, atom.sum.substitute(unknown, &residue.clone().into())),
            }),
        })
    }
}

/// The points at which a formula of `literals` can become true, as `unknown` moves in `direction`. `None` if they are
/// too many, or if an integer is compared with a real.
fn test_points(literals: &[Literal], unknown: Unknown, direction: &Number) -> Option<Vec<TestPoint>> {
    let period = period(literals, unknown)?;
    let mut points: Vec<TestPoint> = (0..period).map(|residue| TestPoint::Far(-direction, residue.into())).collect();
    for Literal { atom, is_positive } in literals {
        (unknown.is_real || !has_reals(&atom.sum)).then_some(())?;
        let Some(root) = root(atom, unknown) else { continue };
        let ahead = (atom.sum.coefficient(unknown)? * direction).cmp(&Number::ZERO);
        let [before, at, after] =
            [ahead.reverse(), std::cmp::Ordering::Equal, ahead].map(|sign| atom.relation.admits(sign) == *is_positive);
        if at && !before && (unknown.is_real || !after) {
            points.push(TestPoint::At(root));
        } else if after && !at && unknown.is_real {
            points.push(TestPoint::Beside(root, direction.clone()));
        } else if after && !(at && before) {
            // The root is a multiple of `1 / steps`, and so are the distances from it to the integers.
            let steps = common_denominator(root.parts.iter().map(|part| &part.1).chain([&root.constant]));
            let count = (&steps * &period.into()).to_i64().filter(|&count| count <= MAX_PERIOD)?;
            let further = |step: i64| root.plus(&(&Number::from(step + i64::from(!at)) / &steps).into(), direction);
            points.extend((0..count).map(further).map(TestPoint::At));
        }
        (points.len() <= 16 * MAX_PERIOD as usize).then_some(())?;
    }
    let mut seen = FxHashSet::default();
    points.retain(|point| seen.insert(point.clone()));
    Some(points)
}
