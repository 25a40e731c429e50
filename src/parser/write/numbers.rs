//! Constants as text: exactly wherever the format can hold them.

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::number::{Constant, ROUNDED_DIGITS, Rational, power_of_ten, scientific};

/// Shared terms are written at each use, so the text of a constant can be exponentially long. Each operation may nest
/// once, and no more could be read again.
const MOST_OPERATIONS: usize = 300;

#[derive(Clone, Copy)]
pub(super) struct Numbers {
    pub imaginary_unit: &'static str,
    /// PHCpack silently misreads an integer that does not fit a machine word.
    pub has_short_integers: bool,
    /// Whether irrational constants are written as expressions, and not as decimals.
    pub has_functions: bool,
}

/// `digits` times ten to the `shift`, with a point or an exponent.
fn decimal(digits: &IBig, shift: isize) -> String {
    let all = digits.to_string();
    let digits = all.trim_end_matches('0');
    let leading = shift + all.len() as isize - 1;
    match leading {
        -4..0 => format!("0.{}{digits}", "0".repeat(leading.unsigned_abs() - 1)),
        0..15 if digits.len() as isize <= leading + 1 => {
            format!("{digits:0<width$}", width = leading as usize + 1)
        }
        0..15 => format!("{}.{}", &digits[..=leading as usize], &digits[leading as usize + 1..]),
        _ if digits.len() == 1 => format!("{digits}E{leading}"),
        _ => format!("{}.{}E{leading}", &digits[..1], &digits[1..]),
    }
}

/// Whether `value` is best written with a minus sign in front.
pub(super) fn is_negative(value: &Constant) -> bool {
    let value = value.approximation(1);
    if value.re.is_zero() { value.im < RBig::ZERO } else { value.is_real() && value.re < RBig::ZERO }
}

impl Numbers {
    /// The text of the absolute value, and whether it is exact.
    fn size(self, value: &RBig) -> (String, bool) {
        let value = value.clone().abs();
        let bits = value.numerator().unsigned_abs().bit_len().max(value.denominator().bit_len());
        if value.denominator().is_one() && bits < 20 {
            return (value.to_string(), true);
        }
        let fraction = (!self.has_short_integers || bits < 50).then(|| value.to_string());
        let (digits, shift) = scientific(&value, ROUNDED_DIGITS);
        let decimal = decimal(&digits, shift);
        let is_exact = RBig::from(digits) * power_of_ten(shift) == value;
        match fraction {
            Some(fraction) if !is_exact || fraction.len() < decimal.len() => (fraction, true),
            _ => (decimal, is_exact),
        }
    }

    fn spells_out(self, value: &Constant) -> bool {
        self.has_functions && (1..=MOST_OPERATIONS).contains(&value.operations())
    }

    pub fn is_exact(self, value: &Constant) -> bool {
        let is_exact = |value: &Rational| self.size(&value.re).1 && self.size(&value.im).1;
        self.spells_out(value) || value.as_rational().is_some_and(is_exact)
    }

    /// `value` as the first factor of a product, without the sign that [`is_negative`] reports.
    pub fn unsigned(self, value: &Constant) -> String {
        if self.spells_out(value) {
            let text = if is_negative(value) { -value } else { value.clone() }.text(self.imaginary_unit);
            return if text.starts_with('-') { format!("({text})") } else { text };
        }
        let value = &value.approximation(ROUNDED_DIGITS);
        let imaginary = || match self.size(&value.im).0 {
            one if one == "1" => self.imaginary_unit.to_owned(),
            size => format!("{size}*{}", self.imaginary_unit),
        };
        if value.is_real() {
            self.size(&value.re).0
        } else if value.re.is_zero() {
            imaginary()
        } else {
            let first = if value.re < RBig::ZERO { "-" } else { "" };
            let second = if value.im < RBig::ZERO { '-' } else { '+' };
            format!("({first}{} {second} {})", self.size(&value.re).0, imaginary())
        }
    }

    pub fn signed(self, value: &Constant) -> String {
        format!("{}{}", if is_negative(value) { "-" } else { "" }, self.unsigned(value))
    }
}
