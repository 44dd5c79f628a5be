//! Exact rationals of any size, with a machine-word fast path.
//!
//! A number is always in lowest terms, and is `Big` only if it does not fit `Small`, so equality is structural.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use dashu_base::{BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Number(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// A numerator and a positive denominator.
    Small(i64, u32),
    Big(Box<RBig>),
}
use Repr::{Big, Small};

impl Number {
    pub(crate) const ZERO: Number = Number(Small(0, 1));
    pub(crate) const ONE: Number = Number(Small(1, 1));
    pub(crate) const MINUS_ONE: Number = Number(Small(-1, 1));

    /// Reads decimal digits with at most one point among them.
    pub(crate) fn parse(text: &str) -> Option<Number> {
        if let Ok(small) = text.parse::<i64>() {
            return Some(small.into());
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let digits: IBig = format!("{whole}{fraction}").parse().ok()?;
        Some(Self::from_big(RBig::from_parts(digits, UBig::from(10u8).pow(fraction.len()))))
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        matches!(self.0, Small(1, 1))
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(big) => big.sign() == Sign::Negative,
        }
    }

    #[inline]
    pub(crate) fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    #[inline]
    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.denominator().is_one(),
        }
    }

    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        if let Small(n, 1) = self.0 { Some(n) } else { None }
    }

    /// The nearest float, for proposals and heuristics only.
    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / f64::from(*d),
            Big(big) => big.to_f64().value(),
        }
    }

    /// An upper bound on the size of the numerator and the denominator together.
    pub(crate) fn bits(&self) -> usize {
        match &self.0 {
            Small(..) => 96,
            Big(big) => big.numerator().bit_len() + big.denominator().bit_len(),
        }
    }

    pub(crate) fn from_integer(integer: IBig) -> Number {
        Self::from_big(integer.into())
    }

    /// Of a number that is an integer.
    pub(crate) fn to_integer(&self) -> IBig {
        debug_assert!(self.is_integer());
        self.to_big().into_parts().0
    }

    pub(crate) fn numerator(&self) -> Number {
        match &self.0 {
            Small(n, _) => (*n).into(),
            Big(big) => Self::from_big(big.numerator().clone().into()),
        }
    }

    pub(crate) fn denominator(&self) -> Number {
        match &self.0 {
            Small(_, d) => i64::from(*d).into(),
            Big(big) => Self::from_big(big.denominator().clone().into()),
        }
    }

    pub(crate) fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn floor(&self) -> Number {
        match &self.0 {
            Small(n, d) => n.div_euclid(i64::from(*d)).into(),
            Big(big) => Self::from_big(big.floor().into()),
        }
    }

    pub(crate) fn ceil(&self) -> Number {
        -&(-self).floor()
    }

    /// Euclidean division: the remainder is never negative. The divisor is not zero.
    pub(crate) fn quotient(&self, divisor: &Number) -> Number {
        let exact = self / divisor;
        if divisor.is_negative() { exact.ceil() } else { exact.floor() }
    }

    pub(crate) fn modulo(&self, divisor: &Number) -> Number {
        self - &(divisor * &self.quotient(divisor))
    }

    /// The greatest rational of which both are integer multiples; zero if both are zero.
    pub(crate) fn gcd(&self, other: &Number) -> Number {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        if let (Small(a, 1), Small(b, 1)) = (&self.0, &other.0) {
            return Self::reduced(a.unsigned_abs().gcd(b.unsigned_abs()).into(), 1);
        }
        self.widened(other, |a, b| {
            let (left, right) = (a.numerator() * b.denominator(), b.numerator() * a.denominator());
            RBig::from_parts(left.unsigned_abs().gcd(right.unsigned_abs()).into(), a.denominator() * b.denominator())
        })
    }

    /// `numerator / denominator` for a positive denominator.
    fn reduced(numerator: i128, denominator: i128) -> Number {
        if let (Ok(n), Ok(d)) = (i64::try_from(numerator), i64::try_from(denominator)) {
            let common = n.unsigned_abs().gcd(d.unsigned_abs()) as i64;
            if let Ok(d) = u32::try_from(d / common) {
                return Number(Small(n / common, d));
            }
        }
        Self::from_big(RBig::from_parts(numerator.into(), denominator.unsigned_abs().into()))
    }

    fn from_big(big: RBig) -> Number {
        match (i64::try_from(big.numerator()), u32::try_from(big.denominator())) {
            (Ok(n), Ok(d)) => Number(Small(n, d)),
            _ => Number(Big(Box::new(big))),
        }
    }

    fn to_big(&self) -> RBig {
        match &self.0 {
            Small(n, d) => RBig::from_parts((*n).into(), (*d).into()),
            Big(big) => (**big).clone(),
        }
    }

    #[cold]
    fn widened(&self, other: &Number, operation: impl FnOnce(RBig, RBig) -> RBig) -> Number {
        Self::from_big(operation(self.to_big(), other.to_big()))
    }

    /// Both fractions in a width in which no cross product overflows.
    fn fractions(&self, other: &Number) -> Option<[i128; 4]> {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => Some([(*a).into(), (*b).into(), (*c).into(), (*d).into()]),
            _ => None,
        }
    }
}

/// Defines an operator by its three tiers: words, small fractions, and big ones.
macro_rules! operator {
    ($trait:ident, $method:ident, $words:expr, $fractions:expr) => {
        impl $trait<&Number> for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                #[inline(never)]
                fn general(left: &Number, right: &Number) -> Number {
                    match left.fractions(right).map($fractions) {
                        Some((numerator, denominator)) => Number::reduced(numerator, denominator),
                        None => left.widened(right, $trait::$method),
                    }
                }
                if let (Small(a, 1), Small(b, 1)) = (&self.0, &other.0)
                    && let Some(word) = $words(*a, *b)
                {
                    return Number(Small(word, 1));
                }
                general(self, other)
            }
        }
    };
}

operator!(Add, add, i64::checked_add, |[a, b, c, d]| (a * d + c * b, b * d));
operator!(Sub, sub, i64::checked_sub, |[a, b, c, d]| (a * d - c * b, b * d));
operator!(Mul, mul, i64::checked_mul, |[a, b, c, d]| (a * c, b * d));
operator!(Div, div, divide_by_unit, |[a, b, c, d]| (a * d * c.signum(), b * c.abs()));

#[inline]
fn divide_by_unit(dividend: i64, divisor: i64) -> Option<i64> {
    debug_assert_ne!(divisor, 0);
    if divisor == 1 || divisor == -1 { dividend.checked_mul(divisor) } else { None }
}

impl Neg for &Number {
    type Output = Number;

    #[inline]
    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

impl AddAssign<&Number> for Number {
    #[inline]
    fn add_assign(&mut self, other: &Number) {
        *self = &*self + other;
    }
}

impl SubAssign<&Number> for Number {
    #[inline]
    fn sub_assign(&mut self, other: &Number) {
        *self = &*self - other;
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        #[inline(never)]
        fn general(left: &Number, right: &Number) -> Ordering {
            match left.fractions(right) {
                Some([a, b, c, d]) => (a * d).cmp(&(c * b)),
                None => left.to_big().cmp(&right.to_big()),
            }
        }
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) if b == d => a.cmp(c),
            _ => general(self, other),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(word: i64) -> Number {
        Number(Small(word, 1))
    }
}

impl Default for Number {
    fn default() -> Number {
        Number::ZERO
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, 1) => write!(f, "{n}"),
            Small(n, d) => write!(f, "{n}/{d}"),
            Big(big) => write!(f, "{big}"),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> Vec<Number> {
        let words = [0, 1, -1, 2, -7, 6, i64::from(u32::MAX), 1 << 32, i64::MAX, i64::MIN];
        let fractions = words.iter().flat_map(|&n| words[1..].iter().map(move |&d| (n, d)));
        fractions.map(|(n, d)| Number::from_big(RBig::from_parts_signed(n.into(), d.into()))).collect()
    }

    #[test]
    fn the_fast_paths_agree_with_big_rationals() {
        for a in &samples() {
            assert_eq!(a.floor(), Number::from_big(a.to_big().floor().into()));
            assert_eq!(a.ceil(), Number::from_big(a.to_big().ceil().into()));
            for b in &samples() {
                assert_eq!(a + b, a.widened(b, Add::add));
                assert_eq!(a - b, a.widened(b, Sub::sub));
                assert_eq!(a * b, a.widened(b, Mul::mul));
                assert_eq!(a.cmp(b), a.to_big().cmp(&b.to_big()));
                if !b.is_zero() {
                    assert_eq!(a / b, a.widened(b, Div::div));
                    assert!((a / &a.gcd(b)).is_integer() && (b / &a.gcd(b)).is_integer());
                }
            }
        }
    }

    #[test]
    fn division_is_euclidean() {
        for (a, b, q, r) in [(-7, 2, -4, 1), (7, -2, -3, 1), (-7, -2, 4, 1), (7, 2, 3, 1)] {
            let (a, b) = (Number::from(a), Number::from(b));
            assert_eq!((a.quotient(&b), a.modulo(&b)), (q.into(), r.into()));
        }
    }

    #[test]
    fn decimals_are_exact() {
        assert_eq!(Number::parse("0.250").unwrap().to_string(), "1/4");
        assert_eq!(Number::parse("18446744073709551616").unwrap().to_string(), "18446744073709551616");
    }
}
