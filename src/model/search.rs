//! Searching a grid of points for tuples at which a formula has a given truth value.
//!
//! The formula is split into conditions that must all hold. One with a single variable filters that variable's
//! points once. A comparison between terms of one variable each, such as `a[i] <= a[j]`, is tabulated, so the loop
//! over pairs only compares values.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::evaluate::compares;
use super::{Evaluator, Value};
use crate::limits::deep;
use crate::logic::{Op, TermId, Terms};

/// For each variable, a place in its list of points.
pub(crate) type Tuple = SmallVec<[usize; 2]>;

#[derive(Debug, Default)]
pub(crate) struct Found {
    /// At most one for each point of the first variable.
    pub(crate) tuples: Vec<Tuple>,
    /// At some tuple the formula could not be told.
    pub(crate) doubtful: bool,
}

/// The formulas, each with a truth value, that together say that `formula` is `wanted`; in source order.
pub(crate) fn conjuncts(terms: &Terms, formula: TermId, wanted: bool) -> Vec<(TermId, bool)> {
    let (mut pending, mut seen, mut found) = (vec![(formula, wanted)], FxHashSet::default(), Vec::new());
    while let Some((formula, wanted)) = pending.pop() {
        match (terms.op(formula), terms.args(formula), wanted) {
            _ if !seen.insert((formula, wanted)) => {}
            (Op::Not, &[inner], _) => pending.push((inner, !wanted)),
            (Op::And, args, true) | (Op::Or, args, false) => {
                pending.extend(args.iter().rev().map(|&arg| (arg, wanted)))
            }
            (Op::Implies, &[premise, conclusion], false) => pending.extend([(conclusion, false), (premise, true)]),
            _ => found.push((formula, wanted)),
        }
    }
    found
}

/// A condition on several variables.
enum Test {
    /// Each side is a variable's place, and a value for each of its remaining points.
    Tabulated {
        op: Op,
        wanted: bool,
        sides: [(usize, Vec<Value>); 2],
    },
    General {
        formula: TermId,
        wanted: bool,
    },
}

struct Grid<'g> {
    variables: &'g [TermId],
    points: &'g [&'g [Value]],
    /// The places of the points that pass each variable's own conditions.
    remaining: Vec<Vec<usize>>,
    /// The conditions that can be checked once each variable has a value, tabulated ones first.
    tests: Vec<Vec<Test>>,
    /// Places in `remaining`.
    current: Tuple,
    limit: usize,
    found: Found,
}

impl Evaluator<'_> {
    /// Up to `limit` tuples of `points` at which `formula` is `wanted`.
    pub(crate) fn search(
        &mut self,
        variables: &[TermId],
        points: &[&[Value]],
        formula: TermId,
        wanted: bool,
        limit: usize,
    ) -> Found {
        let mut grid = Grid {
            variables,
            points,
            remaining: points.iter().map(|points| (0..points.len()).collect()).collect(),
            tests: variables.iter().map(|_| Vec::new()).collect(),
            current: Tuple::new(),
            limit,
            found: Found::default(),
        };
        self.keeping(variables, |this| {
            if this.prepare(&mut grid, formula, wanted) {
                grid.found.doubtful |= this.extend(&mut grid).is_none();
            }
        });
        grid.found
    }

    /// Returns whether any tuple is left.
    fn prepare(&mut self, grid: &mut Grid, formula: TermId, wanted: bool) -> bool {
        let (terms, variables) = (self.terms, grid.variables);
        let places = |term| -> Tuple {
            (0..variables.len()).filter(|&place| terms.free_variables(term).contains(&variables[place])).collect()
        };
        let mut conditions = conjuncts(terms, formula, wanted);
        // Guards are cheap, and spare the others the points at which they might not be told.
        let is_guard = |condition| terms.args(condition).iter().any(|arg| variables.contains(arg));
        conditions.sort_by_cached_key(|&(condition, _)| (places(condition).len(), !is_guard(condition)));
        for (formula, wanted) in conditions {
            match places(formula)[..] {
                [] if self.truth(formula) == Some(!wanted) => return false,
                [] if self.truth(formula).is_some() => {}
                [place] => {
                    self.filter(grid, place, formula, wanted);
                    if grid.remaining[place].is_empty() {
                        return false;
                    }
                }
                ref several => {
                    let mut column = |side| self.column(grid, &places(side), side);
                    let sides = match (is_comparison(terms.op(formula)), terms.args(formula)) {
                        (true, &[left, right]) => column(left).and_then(|left| Some([left, column(right)?])),
                        _ => None,
                    };
                    let tests = &mut grid.tests[several.last().copied().unwrap_or(variables.len() - 1)];
                    match sides {
                        Some(sides) => tests.insert(0, Test::Tabulated { op: terms.op(formula), wanted, sides }),
                        None => tests.push(Test::General { formula, wanted }),
                    }
                }
            }
        }
        true
    }

    fn filter(&mut self, grid: &mut Grid, place: usize, formula: TermId, wanted: bool) {
        let (terms, variable, points) = (self.terms, grid.variables[place], grid.points[place]);
        if let (true, &[left, right]) = (is_comparison(terms.op(formula)), terms.args(formula))
            && let Some((bound, flipped)) = [(right, false), (left, true)].into_iter().find(|&(bound, flipped)| {
                variable == if flipped { right } else { left } && !terms.free_variables(bound).contains(&variable)
            })
            && let Some(bound) = self.value(bound)
        {
            let order = |point: &Value| if flipped { bound.cmp(point) } else { point.cmp(&bound) };
            return grid.remaining[place].retain(|&point| compares(terms.op(formula), order(&points[point])) == wanted);
        }
        grid.remaining[place].retain(|&point| {
            self.bind(variable, points[point].clone());
            let truth = self.truth(formula);
            grid.found.doubtful |= truth.is_none();
            truth == Some(wanted)
        });
    }

    fn column(&mut self, grid: &Grid, places: &[usize], term: TermId) -> Option<(usize, Vec<Value>)> {
        let &[place] = places else { return None };
        let values = grid.remaining[place].iter().map(|&point| {
            self.bind(grid.variables[place], grid.points[place][point].clone());
            self.value(term)
        });
        Some((place, values.collect::<Option<_>>()?))
    }

    /// Gives the next variable each of its points. Returns whether a tuple was found.
    fn extend(&mut self, grid: &mut Grid) -> Option<bool> {
        let place = grid.current.len();
        if place == grid.variables.len() {
            grid.found.tuples.push(grid.current.iter().zip(&grid.remaining).map(|(&at, points)| points[at]).collect());
            return Some(true);
        }
        self.spend(grid.remaining[place].len() / 16 + 1)?;
        grid.current.push(0);
        let mut any = false;
        for at in 0..grid.remaining[place].len() {
            grid.current[place] = at;
            any |= self.passes(grid, place) && deep(|| self.extend(grid))?;
            if any && (place > 0 || grid.found.tuples.len() >= grid.limit) {
                break;
            }
        }
        grid.current.pop();
        Some(any)
    }

    fn passes(&mut self, grid: &mut Grid, place: usize) -> bool {
        let mut bound = false;
        grid.tests[place].iter().all(|test| match test {
            Test::Tabulated { op, wanted, sides: [left, right] } => {
                compares(*op, left.1[grid.current[left.0]].cmp(&right.1[grid.current[right.0]])) == *wanted
            }
            Test::General { formula, wanted } => {
                if !std::mem::replace(&mut bound, true) {
                    for (place, &at) in grid.current.iter().enumerate() {
                        self.bind(grid.variables[place], grid.points[place][grid.remaining[place][at]].clone());
                    }
                }
                let truth = self.truth(*formula);
                grid.found.doubtful |= truth.is_none();
                truth == Some(*wanted)
            }
        })
    }
}

pub(crate) fn is_comparison(op: Op) -> bool {
    matches!(op, Op::Equal | Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq)
}
