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
        by_squaring(self, exponent.into(), Self::times).expect("the exponent is not zero")
    }
}

/// A power, or `None` for the exponent zero.
#[inline]
pub(crate) fn by_squaring<T: Clone>(base: &T, exponent: u64, times: impl Fn(&T, &T) -> T) -> Option<T> {
    Some((0..exponent.checked_ilog2()?).rev().fold(base.clone(), |power, bit| {
        let square = times(&power, &power);
        if exponent >> bit & 1 == 1 { times(&square, base) } else { square }
    }))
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
