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

/// The same problem in other coordinates: a shear maps integer points to integer points both ways.
fn sheared(mut strips: Vec<Strip>, rng: &mut Rng) -> Vec<Strip> {
    let width = strips[0].0.len();
    for _ in 0..4 * width {
        let (from, factor) = (rng.usize(..width), rng.i64(-4..=4));
        let to = (from + rng.usize(1..width)) % width;
        strips.iter_mut().for_each(|(row, ..)| row[to] += factor * row[from]);
    }
    strips
}

#[test]
fn a_triangle_is_decided_in_any_skewed_prism_over_it() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let [a, b, c, d] = [(); 4].map(|()| rng.i64(1..9));
        let sides = [[a + c, b], [-c, d], [-a, -b - d]].map(|side| (side, rng.i64(-6..4)));
        let inside = |point: [i64; 2]| sides.iter().all(|(side, least)| dot(side, &point) >= *least);
        let expected = (0..61 * 61).any(|n| inside([n % 61 - 30, n / 61 - 30]));
        let prism = sides.iter().map(|([x, y], least)| (vec![*x, *y, 0, 0, 0], Some(*least), None)).collect();
        assert_eq!(has_solution(&sheared(prism, &mut rng)), expected, "seed {seed}");
    }
}

#[test]
fn a_long_thin_rhombus_is_decided() {
    let rhombus = |least| {
        let size = 1_000_000_000;
        [
            (vec![273 * size, -245 * size - 1], Some(0), Some(size - 1)),
            (vec![273 * size + 1, -245 * size], Some(least), Some(size)),
        ]
    };
    assert!(has_solution(&rhombus(0)));
    // Both strips force `273x == 245y`, and then the first needs `y <= 0` and the second `x >= 1`.
    assert!(!has_solution(&rhombus(1)));
}

#[test]
fn a_narrow_cone_has_a_point_far_out() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        // Every side leans inwards along the last axis, which the shear then hides.
        let side = |_| {
            ((0..4).map(|_| rng.i64(-99_999..99_999)).chain([1]).collect(), Some(rng.i64(..).rem_euclid(99_999)), None)
        };
        let cone = (0..7).map(side).collect();
        assert!(has_solution(&sheared(cone, &mut rng)), "seed {seed}");
    }
}

#[test]
fn numbers_with_the_same_digits_have_the_same_remainder() {
    let mut terms = Terms::default();
    let (numbers, two) = (constants(&mut terms, Sort::INT, 2), terms.integer(2));
    let mut agree = |divisor: i64, modulus: TermId| {
        let divisor = terms.integer(divisor);
        let shifted = [0, 1].map(|side| terms.make(Op::Quotient, &[numbers[side], divisor]));
        let digits = shifted.map(|number| terms.make(Op::Modulo, &[number, modulus]));
        terms.equal(digits[0], digits[1])
    };
    let mut formulas: Vec<_> = (0..24).map(|place| agree(1 << place, two)).collect();
    let whole = terms.integer(1 << 24);
    let remainders = [0, 1].map(|side| terms.make(Op::Modulo, &[numbers[side], whole]));
    formulas.push(terms.unequal(remainders[0], remainders[1]));
    assert!(!satisfiable(&mut terms, &formulas));
    assert!(satisfiable(&mut terms, &formulas[1..]));
}
