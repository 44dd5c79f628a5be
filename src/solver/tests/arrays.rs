//! Lazy array lemmas against the axioms instantiated in full.

use fastrand::Rng;

use super::{constants, satisfiable};
use crate::limits::Deadline;
use crate::logic::{Op, Sort, TermId, Terms};
use crate::solver::Solver;

const INDICES: usize = 3;
const EQUATIONS: usize = 5;

/// An array, and beside it its elements at each index in play, as terms without arrays.
#[derive(Clone)]
struct Twin {
    array: TermId,
    elements: Vec<TermId>,
}

/// Random formulas over reads, writes and equations, and the same with all arrays spelt out at `INDICES` indices
/// and one more for each equation.
fn twin_problems(terms: &mut Terms, rng: &mut Rng) -> [Vec<TermId>; 2] {
    let sort = terms.array_sort(Sort::INT, Sort::INT);
    let indices = constants(terms, Sort::INT, INDICES + EQUATIONS);
    let mut values = constants(terms, Sort::INT, 2).into_iter().map(|value| [value; 2]).collect::<Vec<_>>();
    let mut arrays = Vec::new();
    for _ in 0..2 {
        let function = terms.declare("a", &[Sort::INT], Sort::INT, crate::logic::Role::User);
        let elements = indices.iter().map(|&index| terms.make(Op::Apply(function), &[index])).collect();
        arrays.push(Twin { array: terms.fresh("a", sort), elements });
    }
    for _ in 0..5 {
        let (Twin { array, elements }, at) = (arrays[rng.usize(..arrays.len())].clone(), rng.usize(..INDICES));
        values.push([terms.read(array, indices[at]), elements[at]]);
        let (at, [value, plain]) = (indices[rng.usize(..INDICES)], values[rng.usize(..values.len())]);
        let written = indices.iter().zip(elements).map(|(&index, old)| {
            let hit = terms.equal(index, at);
            terms.ite(hit, plain, old)
        });
        arrays.push(Twin { elements: written.collect(), array: terms.make(Op::Write, &[array, at, value]) });
    }
    let mut problems = [Vec::new(), Vec::new()];
    for _ in 0..EQUATIONS {
        let [left, right] = [(); 2].map(|()| &arrays[rng.usize(..arrays.len())]);
        let pointwise: Vec<_> = left.elements.iter().zip(&right.elements).map(|(&a, &b)| terms.equal(a, b)).collect();
        let equations = [terms.equal(left.array, right.array), terms.and(&pointwise)];
        let ([low, high], truth) = ([(); 2].map(|()| values[rng.usize(..values.len())]), rng.bool());
        for (side, problem) in problems.iter_mut().enumerate() {
            let equation = if truth { equations[side] } else { terms.not(equations[side]) };
            let escape = terms.make(Op::Less, &[low[side], high[side]]);
            problem.push(terms.or(&[equation, escape]));
            problem.extend((low < high).then(|| terms.not(escape)));
        }
    }
    problems
}

#[test]
fn lazy_lemmas_agree_with_eager_instantiation() {
    let mut verdicts = [0, 0];
    for seed in 0..300 {
        let mut terms = Terms::default();
        let [lazy, eager] = twin_problems(&mut terms, &mut Rng::with_seed(seed));
        let verdict = satisfiable(&mut terms, &lazy);
        assert_eq!(verdict, satisfiable(&mut terms, &eager), "seed {seed}");
        verdicts[usize::from(verdict)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 30), "{verdicts:?}");
}

#[test]
fn only_an_equation_that_has_to_be_false_gets_a_witness() {
    let (mut terms, mut solver, never) = (Terms::default(), Solver::default(), Deadline::never());
    let sort = terms.array_sort(Sort::INT, Sort::INT);
    let [a, b, escape] = [sort, sort, Sort::BOOL].map(|sort| terms.fresh("x", sort));
    let equal = terms.equal(a, b);
    for (formula, witnesses) in [(terms.or(&[equal, escape]), 0), (terms.not(equal), 1)] {
        solver.assert(&mut terms, &[formula], &never).unwrap();
        assert_eq!(solver.check(&mut terms, &[escape], &never), Ok(true));
        let applications = solver.assignment(&terms).applications;
        assert_eq!(applications.iter().filter(|entry| terms.op(entry.term) == Op::Witness).count(), witnesses);
    }
}
