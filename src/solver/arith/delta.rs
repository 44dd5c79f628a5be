//! Numbers of the form `real + delta * δ`, for a positive δ smaller than any that matters. With them `x < c` is
//! `x <= c - δ`, and the simplex needs no strict bounds.

use std::ops::Sub;

use crate::logic::Number;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delta {
    pub(super) real: Number,
    pub(super) delta: Number,
}

impl Delta {
    #[inline]
    pub(super) fn add_scaled(&mut self, other: &Delta, factor: &Number) {
        self.real += &(&other.real * factor);
        if !other.delta.is_zero() {
            self.delta += &(&other.delta * factor);
        }
    }

    pub(super) fn divided(&self, divisor: &Number) -> Delta {
        let delta = if self.delta.is_zero() { Number::ZERO } else { &self.delta / divisor };
        Delta { real: &self.real / divisor, delta }
    }

    #[inline]
    pub(super) fn is_integer(&self) -> bool {
        self.delta.is_zero() && self.real.is_integer()
    }

    pub(super) fn floor(&self) -> Number {
        if self.real.is_integer() && self.delta.is_negative() { &self.real - &Number::ONE } else { self.real.floor() }
    }

    pub(super) fn ceil(&self) -> Number {
        if self.real.is_integer() && self.delta.is_positive() { &self.real + &Number::ONE } else { self.real.ceil() }
    }
}

impl From<Number> for Delta {
    #[inline]
    fn from(real: Number) -> Delta {
        Delta { real, delta: Number::ZERO }
    }
}

impl Sub for &Delta {
    type Output = Delta;

    #[inline]
    fn sub(self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }
}
