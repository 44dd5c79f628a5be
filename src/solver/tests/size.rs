//! Terms that are very deep or very wide. Recursion would overflow the stack on these, and quadratic work would show.

use super::{constants, satisfiable};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Op, Role, Sort, TermId, Terms};
use crate::solver::Solver;

const SIZE: usize = 20_000;

fn verdict(terms: &mut Terms, formulas: &[TermId]) -> Result<bool, Stopped> {
    let mut solver = Solver::default();
    solver.assert(terms, formulas, &Deadline::never())?;
    solver.check(terms, &[], &Deadline::never())
}

#[test]
fn reads_find_their_writes_in_a_long_chain() {
    let mut terms = Terms::default();
    let (sort, start) = (terms.array_sort(Sort::INT, Sort::INT), terms.fresh("start", Sort::INT));
    let (mut array, mut index, one) = (terms.fresh("a", sort), start, terms.integer(1));
    let mut cells = Vec::new();
    for value in constants(&mut terms, Sort::INT, SIZE) {
        index = terms.make(Op::Add, &[index, one]);
        array = terms.make(Op::Write, &[array, index, value]);
        cells.push((index, value));
    }
    let lost = cells.iter().map(|&(index, value)| {
        let read = terms.read(array, index);
        terms.unequal(read, value)
    });
    let lost: Vec<_> = lost.collect();
    let any_lost = terms.or(&lost);
    assert_eq!(verdict(&mut terms, &[any_lost]), Ok(false));
}

#[test]
fn congruence_climbs_a_tower_of_applications() {
    let mut terms = Terms::default();
    let function = terms.declare("f", &[Sort::INT], Sort::INT, Role::User);
    let [x, y] = [(); 2].map(|()| terms.fresh("x", Sort::INT));
    let towers = [x, y].map(|base| (0..SIZE).fold(base, |term, _| terms.make(Op::Apply(function), &[term])));
    let formulas = [(Op::LessEq, [x, y]), (Op::LessEq, [y, x]), (Op::Distinct, towers)];
    let formulas = formulas.map(|(op, args)| terms.make(op, &args));
    assert_eq!(verdict(&mut terms, &formulas), Ok(false));
}

#[test]
fn a_long_chain_of_ites_takes_one_of_its_leaves() {
    let mut terms = Terms::default();
    let (leaves, conditions) = (constants(&mut terms, Sort::INT, SIZE), constants(&mut terms, Sort::BOOL, SIZE));
    let chain = leaves.iter().zip(conditions).fold(leaves[0], |rest, (&leaf, test)| terms.ite(test, leaf, rest));
    let formulas: Vec<_> = leaves.iter().map(|&leaf| terms.unequal(chain, leaf)).collect();
    assert_eq!(verdict(&mut terms, &formulas), Ok(false));
}

#[test]
fn a_long_cycle_of_definitions_is_not_eliminated() {
    let mut terms = Terms::default();
    let (points, one) = (constants(&mut terms, Sort::INT, SIZE), terms.integer(1));
    let link = |place: usize| {
        let next = terms.make(Op::Add, &[points[(place + 1) % SIZE], one]);
        terms.equal(points[place], next)
    };
    let cycle: Vec<_> = (0..SIZE).map(link).collect();
    assert_eq!(verdict(&mut terms, &cycle), Ok(false));
    assert!(satisfiable(&mut terms, &cycle[1..]));
}

#[test]
fn a_long_chain_of_inequalities_does_not_fill_the_tableau() {
    let mut terms = Terms::default();
    let points = constants(&mut terms, Sort::INT, SIZE);
    let chain: Vec<_> = points.windows(2).map(|pair| terms.make(Op::Less, pair)).collect();
    assert!(satisfiable(&mut terms, &chain));
}

#[test]
fn a_long_cycle_of_inequalities_is_refuted_in_any_order() {
    let mut terms = Terms::default();
    let points = constants(&mut terms, Sort::INT, SIZE);
    let mut cycle: Vec<_> = (0..SIZE).map(|at| terms.make(Op::Less, &[points[at], points[(at + 1) % SIZE]])).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut cycle);
    assert_eq!(verdict(&mut terms, &cycle), Ok(false));
}

#[test]
fn the_operands_of_a_wide_distinct_are_kept_apart_without_lemmas() {
    let (mut terms, mut solver) = (Terms::default(), Solver::default());
    let points = constants(&mut terms, Sort::INT, SIZE / 4);
    let all = terms.make(Op::Distinct, &points);
    solver.assert(&mut terms, &[all], &Deadline::never()).unwrap();
    assert_eq!(solver.check(&mut terms, &[], &Deadline::never()), Ok(true));
    assert_eq!(solver.counts().lemmas, 0);
}

#[test]
fn a_wide_distinct_is_decided_both_ways() {
    let mut terms = Terms::default();
    let points = constants(&mut terms, Sort::INT, 50);
    let (all, most) = (terms.make(Op::Distinct, &points), terms.make(Op::Distinct, &points[1..]));
    let (not_all, not_most) = (terms.not(all), terms.not(most));
    assert!(satisfiable(&mut terms, &[most, not_all]));
    assert!(!satisfiable(&mut terms, &[all, not_most]));
}

#[test]
fn repeated_squaring_is_too_large() {
    let mut terms = Terms::default();
    let (x, three) = (terms.fresh("x", Sort::INT), terms.integer(3));
    let power = (0..40).fold(three, |power, _| terms.make(Op::Multiply, &[power, power]));
    let formula = terms.make(Op::Less, &[x, power]);
    assert_eq!(verdict(&mut terms, &[formula]), Err(Stopped::TooLarge));
}

#[test]
fn ruling_out_each_of_many_writes_takes_a_few_decisions_for_each() {
    let (mut terms, mut solver, count) = (Terms::default(), Solver::default(), SIZE / 20);
    let (sort, index, zero) = (terms.array_sort(Sort::INT, Sort::INT), terms.fresh("i", Sort::INT), terms.integer(0));
    let mut array = terms.fresh("a", sort);
    let mut positive = vec![terms.read(array, index)];
    for cell in constants(&mut terms, Sort::INT, 2 * count).chunks(2) {
        array = terms.make(Op::Write, &[array, cell[0], cell[1]]);
        positive.push(cell[1]);
    }
    let mut formulas: Vec<_> = positive.iter().map(|&value| terms.make(Op::Less, &[zero, value])).collect();
    let found = terms.read(array, index);
    formulas.push(terms.make(Op::Less, &[found, zero]));
    solver.assert(&mut terms, &formulas, &Deadline::never()).unwrap();
    assert_eq!(solver.check(&mut terms, &[], &Deadline::never()), Ok(false));
    assert!(solver.counts().decisions < 10 * count as u64, "{:?}", solver.counts());
}

#[test]
fn numbers_that_are_ordered_only_later_keep_their_equations() {
    let (mut terms, mut solver, never) = (Terms::default(), Solver::default(), Deadline::never());
    let (points, flags) = (constants(&mut terms, Sort::INT, 100), constants(&mut terms, Sort::BOOL, 99));
    let link = |(pair, &flag): (&[TermId], &TermId)| {
        let equal = terms.equal(pair[0], pair[1]);
        terms.implies(flag, equal)
    };
    let links: Vec<_> = points.windows(2).zip(&flags).map(link).collect();
    solver.assert(&mut terms, &links, &never).unwrap();
    assert_eq!(solver.check(&mut terms, &flags, &never), Ok(true));
    let order = [terms.make(Op::Less, &[points[0], points[1]]), terms.make(Op::Less, &[points[2], points[99]])];
    solver.assert(&mut terms, &order, &never).unwrap();
    assert_eq!(solver.check(&mut terms, &flags[..1], &never), Ok(false));
    assert_eq!(solver.check(&mut terms, &flags[2..], &never), Ok(false));
    assert_eq!(solver.check(&mut terms, &flags[1..98], &never), Ok(true));
}
