//! Problems whose short refutation needs atoms that they do not mention. The counts of work show that it is found.

use super::constants;
use crate::limits::Deadline;
use crate::logic::{Op, Sort, TermId, Terms};
use crate::solver::{Counts, Solver};

fn refute(terms: &mut Terms, formulas: &[TermId]) -> Counts {
    let mut solver = Solver::default();
    solver.assert(terms, formulas, &Deadline::never()).unwrap();
    assert_eq!(solver.check(terms, &[], &Deadline::never()), Ok(false));
    solver.counts()
}

/// A new array of integers, and `count` neighbouring indices from an unknown one on.
fn window(terms: &mut Terms, count: usize) -> (TermId, Vec<TermId>) {
    let (sort, start) = (terms.array_sort(Sort::INT, Sort::INT), terms.fresh("start", Sort::INT));
    let index = |offset| {
        let offset = terms.integer(offset as i64);
        terms.make(Op::Add, &[start, offset])
    };
    let indices = (0..count).map(index).collect();
    (terms.fresh("a", sort), indices)
}

fn ascending(terms: &mut Terms, numbers: &[TermId]) -> Vec<TermId> {
    numbers.windows(2).map(|pair| terms.make(Op::LessEq, pair)).collect()
}

#[test]
fn appending_ascending_values_gives_a_sorted_range() {
    const LENGTH: usize = 100;
    let mut terms = Terms::default();
    let ((array, indices), values) = (window(&mut terms, LENGTH), constants(&mut terms, Sort::INT, LENGTH));
    let array =
        indices.iter().zip(&values).fold(array, |array, (&at, &value)| terms.make(Op::Write, &[array, at, value]));
    let [i, j] = [(); 2].map(|()| terms.fresh("i", Sort::INT));
    let reads = [j, i].map(|index| terms.read(array, index));
    let mut formulas = ascending(&mut terms, &values);
    formulas.extend(ascending(&mut terms, &[indices[0], i, j, indices[LENGTH - 1]]));
    formulas.push(terms.make(Op::Less, &reads));
    assert!(refute(&mut terms, &formulas).conflicts < 15 * LENGTH as u64);
}

#[test]
fn a_pass_of_bubble_sort_ends_with_the_greatest() {
    const LENGTH: usize = 40;
    let mut terms = Terms::default();
    let (mut array, indices) = window(&mut terms, LENGTH);
    for pair in indices.windows(2) {
        let [left, right] = [pair[0], pair[1]].map(|index| terms.read(array, index));
        let half = terms.make(Op::Write, &[array, pair[0], right]);
        let (swapped, is_unordered) =
            (terms.make(Op::Write, &[half, pair[1], left]), terms.make(Op::Less, &[right, left]));
        array = terms.ite(is_unordered, swapped, array);
    }
    let i = terms.fresh("i", Sort::INT);
    let reads = [indices[LENGTH - 1], i].map(|index| terms.read(array, index));
    let mut formulas = ascending(&mut terms, &[indices[0], i, indices[LENGTH - 1]]);
    formulas.push(terms.make(Op::Less, &reads));
    assert!(refute(&mut terms, &formulas).conflicts < 15 * LENGTH as u64);
}

#[test]
fn a_read_leaps_over_writes_at_unknown_indices() {
    const LENGTH: usize = 2000;
    let mut terms = Terms::default();
    let ((base, _), i, zero) = (window(&mut terms, 0), terms.fresh("i", Sort::INT), terms.integer(0));
    let array = (1..).zip(constants(&mut terms, Sort::INT, LENGTH)).fold(base, |array, (value, at)| {
        let value = terms.integer(value);
        terms.make(Op::Write, &[array, at, value])
    });
    let [before, after] = [base, array].map(|array| terms.read(array, i));
    let formulas = [terms.make(Op::Less, &[zero, before]), terms.make(Op::LessEq, &[after, zero])];
    assert!(refute(&mut terms, &formulas).decisions < 10 * LENGTH as u64);
}

#[test]
fn a_series_of_diamonds_is_not_refuted_branch_by_branch() {
    const LENGTH: usize = 30;
    let mut terms = Terms::default();
    let corners = constants(&mut terms, Sort::INT, LENGTH + 1);
    let mut formulas = vec![terms.unequal(corners[0], corners[LENGTH])];
    for pair in corners.windows(2) {
        let ways = [(); 2].map(|()| {
            let middle = terms.fresh("middle", Sort::INT);
            let legs = [terms.equal(pair[0], middle), terms.equal(middle, pair[1])];
            terms.and(&legs)
        });
        formulas.push(terms.or(&ways));
    }
    assert!(refute(&mut terms, &formulas).conflicts < 200 * LENGTH as u64);
}

#[test]
fn the_lower_end_of_a_binary_search_never_falls() {
    const STEPS: usize = 40;
    let mut terms = Terms::default();
    let (start, one, mut formulas) = (terms.fresh("low", Sort::INT), terms.integer(1), Vec::new());
    let (middles, turns) = (constants(&mut terms, Sort::INT, STEPS), constants(&mut terms, Sort::BOOL, STEPS));
    let end = middles.into_iter().zip(turns).fold(start, |low, (middle, turn)| {
        formulas.push(terms.make(Op::LessEq, &[low, middle]));
        let above = terms.make(Op::Add, &[middle, one]);
        terms.ite(turn, above, low)
    });
    formulas.push(terms.make(Op::Less, &[end, start]));
    assert!(refute(&mut terms, &formulas).conflicts < 20 * STEPS as u64);
}
