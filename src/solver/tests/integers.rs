//! Integer problems: small ones against enumeration, and those on which plain branching would never end.

use fastrand::Rng;

use super::{constants, satisfiable};
use crate::logic::{Op, Sort, TermId, Terms};

/// The coefficients of a sum, and the least and the greatest value that it may have.
type Strip = (Vec<i64>, Option<i64>, Option<i64>);

fn has_solution(strips: &[Strip]) -> bool {
    let mut terms = Terms::default();
    let unknowns = constants(&mut terms, Sort::INT, strips[0].0.len());
    let mut formulas = Vec::new();
    for (coefficients, least, greatest) in strips {
        let factors: Vec<_> = coefficients.iter().map(|&factor| terms.integer(factor)).collect();
        let parts: Vec<_> = factors.iter().zip(&unknowns).map(|(&c, &x)| terms.make(Op::Multiply, &[c, x])).collect();
        let sum = terms.make(Op::Add, &parts);
        for (op, limit) in [(Op::GreaterEq, least), (Op::LessEq, greatest)] {
            formulas.extend(limit.map(|limit| terms.integer(limit)).map(|limit| terms.make(op, &[sum, limit])));
        }
    }
    satisfiable(&mut terms, &formulas)
}

fn dot(coefficients: &[i64], point: &[i64]) -> i64 {
    coefficients.iter().zip(point).map(|(coefficient, x)| coefficient * x).sum()
}

#[test]
fn boxed_problems_agree_with_enumeration() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut strips: Vec<Strip> =
            [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|axis| (axis.into(), Some(-4), Some(4))).into();
        for _ in 0..3 {
            let least = rng.i64(-12..12);
            strips.push(((0..3).map(|_| rng.i64(-9..=9)).collect(), Some(least), Some(least + rng.i64(0..8))));
        }
        let inside =
            |point: [i64; 3]| strips.iter().all(|(c, low, high)| (*low..=*high).contains(&Some(dot(c, &point))));
        let expected = (0..9 * 9 * 9).any(|n| inside([n % 9 - 4, n / 9 % 9 - 4, n / 81 - 4]));
        assert_eq!(has_solution(&strips), expected, "seed {seed}");
    }
}

#[test]
fn unbounded_thin_strips_around_a_point_are_solved() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let point: Vec<i64> = (0..rng.usize(2..6)).map(|_| rng.i64(-1000..1000)).collect();
        let size = [10, 1000, 1_000_000][rng.usize(..3)];
        let strip = |place: usize| {
            let coefficients: Vec<i64> = point.iter().map(|_| rng.i64(-size..=size)).collect();
            let value = dot(&coefficients, &point);
            (coefficients, Some(value - rng.i64(0..3)), (place > 0).then(|| value + rng.i64(0..3)))
        };
        assert!(has_solution(&(0..point.len()).map(strip).collect::<Vec<_>>()), "seed {seed}");
    }
}

#[test]
fn unbounded_problems_without_integer_points_are_refuted() {
    let exactly = |coefficients: &[i64], value| (coefficients.to_vec(), Some(value), Some(value));
    let at_least = |coefficients: &[i64], value| (coefficients.to_vec(), Some(value), None);
    assert!(!has_solution(&[exactly(&[2, -2], 1)]));
    assert!(!has_solution(&[(vec![3, -3], Some(1), Some(2))]));
    assert!(!has_solution(&[exactly(&[1, -2, 0], 0), exactly(&[1, 0, -2], 1)]));
    assert!(!has_solution(&[(vec![1, -6, 0], Some(0), Some(1)), (vec![1, 0, -6], Some(3), Some(4))]));
    // A prism along (1, 1, 1), whose cross-section is a triangle between the lattice points.
    assert!(!has_solution(&[at_least(&[3, -1, -2], 1), at_least(&[-1, 3, -2], 1), at_least(&[-2, -1, 3], -1)]));
    assert!(has_solution(&[exactly(&[1_000_003, -999_983], 1), at_least(&[1, 0], 1)]));
}

#[test]
fn remainders_combine_as_the_chinese_remainder_theorem_says() {
    let mut terms = Terms::default();
    let x = terms.fresh("x", Sort::INT);
    let mut leaves = |(modulus, remainder): (i64, i64)| -> TermId {
        let [modulus, remainder] = [modulus, remainder].map(|number| terms.integer(number));
        let left = terms.make(Op::Modulo, &[x, modulus]);
        terms.equal(left, remainder)
    };
    let coprime = [(1_000_003, 5), (999_983, 77), (4_294_967_311, 12), (i64::MAX, 3)].map(&mut leaves);
    let even_and_odd = [(2_000_006, 4), (1_999_966, 7)].map(&mut leaves);
    assert!(satisfiable(&mut terms, &coprime));
    assert!(!satisfiable(&mut terms, &even_and_odd));
}
