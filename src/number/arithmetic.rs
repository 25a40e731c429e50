//! The operations that every number type has.

use num_complex::Complex64;

use super::Constant;

/// What a program computes with. A type that cannot hold a pole marks it in its own way.
pub(crate) trait Number: Clone {
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn reciprocal(&self) -> Self;

    /// The exponent is not zero.
    fn raised(&self, exponent: u32) -> Self {
        (0..exponent.ilog2()).rev().fold(self.clone(), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }
}

/// A number whose precision its type fixes.
pub(crate) trait FromConstant: Number {
    fn from_constant(value: &Constant) -> Self;
}

impl FromConstant for Complex64 {
    fn from_constant(value: &Constant) -> Self {
        value.to_complex()
    }
}

macro_rules! number_by_operators {
    ($type:ty, $reciprocal:ident) => {
        impl Number for $type {
            #[inline]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline]
            fn minus(&self, other: &Self) -> Self {
                self - other
            }
            #[inline]
            fn times(&self, other: &Self) -> Self {
                self * other
            }
            #[inline]
            fn negated(&self) -> Self {
                -self
            }
            #[inline]
            fn reciprocal(&self) -> Self {
                self.$reciprocal()
            }
        }
    };
}
number_by_operators!(Complex64, inv);
number_by_operators!(f64, recip);

impl FromConstant for Option<Constant> {
    fn from_constant(value: &Constant) -> Self {
        Some(value.clone())
    }
}

/// Exact arithmetic, with `None` for whatever depends on a division by zero.
impl Number for Option<Constant> {
    fn plus(&self, other: &Self) -> Self {
        Some(self.as_ref()? + other.as_ref()?)
    }
    fn minus(&self, other: &Self) -> Self {
        Some(self.as_ref()? - other.as_ref()?)
    }
    fn times(&self, other: &Self) -> Self {
        Some(self.as_ref()? * other.as_ref()?)
    }
    fn negated(&self) -> Self {
        self.as_ref().map(|value| -value)
    }
    fn reciprocal(&self) -> Self {
        self.as_ref()?.recip()
    }
}
