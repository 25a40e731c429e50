//! Numbers of any precision, on dashu's integers: floating point, and discs that bound their own error.
//! Each number carries its precision in bits, and a result has that of its longer operand.

mod arithmetic;
mod ball;
mod decimal;
mod dyadic;
mod float;
mod linear;
mod magnitude;
mod precision;
mod rational;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use arithmetic::{FromConstant, Number};
pub(crate) use ball::{Ball, Gaussian};
pub(crate) use dyadic::Dyadic;
pub(crate) use float::Float;
pub(crate) use linear::{Factors, defect, dot, inverse, points};
pub(crate) use magnitude::Magnitude;
pub(crate) use precision::{Lack, SHORTEST, ladder, price};
pub(crate) use rational::{Constant, bits_of, digits_of, power_of_ten, scientific};

/// Binary exponents stay within this, so that sums of a few of them cannot overflow.
const EXPONENT_LIMIT: i64 = 1 << 40;
