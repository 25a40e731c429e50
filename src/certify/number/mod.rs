//! Numbers that carry a proved bound on their own error: discs in doubles, four at a time, and discs
//! in dyadic rationals, which need integer arithmetic only.

mod ball;
mod dyadic;
mod float;
mod magnitude;
mod packed;
#[cfg(test)]
mod tests;

pub(super) use ball::{Ball, Gaussian};
pub(super) use dyadic::Dyadic;
pub(super) use float::Float;
pub(super) use magnitude::Magnitude;
pub(super) use packed::{LANES, Packed, PackedBall, PackedComplex, TINY, UNIT_ROUNDOFF};

/// Binary exponents stay within this, so that sums of a few of them cannot overflow.
const EXPONENT_LIMIT: i64 = 1 << 40;
