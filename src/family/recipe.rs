//! How a family with rounded constants was made, so that it can be made again with more digits.

use num_complex::Complex64;

use super::Family;
use crate::number::Constant;

/// The digits of a rounded constant, unless more are asked for.
pub(crate) const ROUNDED_DIGITS: usize = 40;

/// Those in the points of a sweep, which keep no text to compute them again from. Nobody types so many, so their length
/// shows that they are rounded.
pub(crate) const POINT_DIGITS: usize = 400;

#[derive(Debug)]
pub(crate) enum Recipe {
    /// Read from this text, with new values for some `const` statements.
    Read { text: String, defines: Vec<(String, String)> },
    /// Another family, with assignments to its target.
    Aimed { family: Family, assignments: String },
    /// The polynomial system of a model.
    System(Family),
    /// A plain system with these linear equations too.
    Sliced { system: Family, rows: Vec<Vec<Complex64>> },
    /// A plain system without the terms that are only rounding errors.
    Cleaned(Family),
    /// Another family at these values.
    Member { family: Family, values: Vec<Constant> },
}
