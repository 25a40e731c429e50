//! Dyadic numbers in decimal.

use dashu_base::UnsignedAbs;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::Dyadic;
use super::scientific;

/// A number below ten to this power is written with an exponent.
const LEAST_PLAIN: isize = -4;

impl Dyadic {
    /// The very value. The caller bounds its exponent.
    pub fn to_rational(&self) -> RBig {
        let (mantissa, exponent) = self.reduced();
        let power = RBig::from(IBig::ONE << exponent.unsigned_abs() as usize);
        if exponent < 0 { RBig::from(mantissa) / power } else { RBig::from(mantissa) * power }
    }

    /// Rounded to this many significant digits, all of which are written. Zero is `0`.
    pub fn to_decimal(&self, digits: usize) -> String {
        if self.is_zero() {
            return "0".into();
        }
        let (integer, shift) = scientific(&self.to_rational(), digits);
        let all = integer.unsigned_abs().to_string();
        let (exponent, all) = (shift + all.len() as isize - 1, &all[..digits]);
        let pointed =
            |at: usize| if at == digits { all.to_owned() } else { [&all[..at], &all[at..]].join(".") };
        let text = match exponent {
            LEAST_PLAIN..0 => format!("0.{}{all}", "0".repeat((-exponent - 1) as usize)),
            0.. if exponent < digits as isize => pointed(exponent as usize + 1),
            _ => format!("{}e{exponent}", pointed(1)),
        };
        if self.is_positive() { text } else { format!("-{text}") }
    }
}
