//! Numbers: exact constants, their residues modulo a prime, and floating point and discs of any precision.
//! A long number carries its precision in bits, and a result has that of its longer operand.

mod arithmetic;
mod ball;
mod constant;
mod decimal;
mod dyadic;
mod elementary;
mod evaluation;
mod exponents;
mod float;
mod function;
mod linear;
mod magnitude;
pub(crate) mod newton;
mod precision;
mod prime;
mod rational;
mod residue;
mod rounding;
mod shadow;
mod term;
#[cfg(test)]
pub(crate) mod tests;
mod wide;

pub(crate) use arithmetic::{FromConstant, Number, by_squaring};
pub(crate) use ball::{Ball, Gaussian};
pub(crate) use constant::Constant;
pub(crate) use dyadic::Dyadic;
pub(crate) use evaluation::Evaluation;
pub(crate) use float::Float;
pub(crate) use function::{Function, Undefined};
pub(crate) use linear::{Factors, MatrixEntry, apply, defect, dot, in_order, inverse, points};
pub(crate) use magnitude::Magnitude;
pub(crate) use precision::{Lack, SHORTEST, ladder, price};
pub(crate) use prime::{Field, work_on_fields};
pub(crate) use rational::{Rational, bits_of, digits_of, power_of_ten, scientific};
pub(crate) use residue::{Coefficient, Residue};
pub(crate) use rounding::ROUNDED_DIGITS;
pub(crate) use shadow::{Computation, Computed, Shadowed, compute_exactly};
pub(crate) use wide::Wide;

/// Binary exponents stay within this, so that sums of a few of them cannot overflow.
const EXPONENT_LIMIT: i64 = 1 << 40;
