//! Constants as text: exactly wherever the format can hold them.

use std::sync::LazyLock;

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::family::{ROUNDED_DIGITS, Rounding};
use crate::number::{Constant, power_of_ten, scientific};

#[derive(Clone, Copy)]
pub(super) struct Numbers {
    pub imaginary_unit: &'static str,
    /// PHCpack silently misreads an integer that does not fit a machine word.
    pub has_short_integers: bool,
    /// Whether multiples of the rounded `pi` are written by its name, which keeps their sines exact.
    pub names_pi: bool,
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

fn multiple_of_pi(value: &RBig) -> Option<String> {
    static PI: LazyLock<RBig> = LazyLock::new(|| Rounding::new(ROUNDED_DIGITS).pi());
    let factor = value / &*PI;
    let is_simple = factor.numerator().unsigned_abs().bit_len() + factor.denominator().bit_len() < 64;
    is_simple.then(|| if factor.is_one() { "pi".into() } else { format!("{factor}*pi") })
}

/// Whether `value` is best written with a minus sign in front.
pub(super) fn is_negative(value: &Constant) -> bool {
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
        if let Some(multiple) = (self.names_pi && bits > 100).then(|| multiple_of_pi(&value)).flatten() {
            return (multiple, true);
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

    pub fn is_exact(self, value: &Constant) -> bool {
        self.size(&value.re).1 && self.size(&value.im).1
    }

    /// `value` as the first factor of a product, without the sign that [`is_negative`] reports.
    pub fn unsigned(self, value: &Constant) -> String {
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
