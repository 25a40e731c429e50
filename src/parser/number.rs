//! Decimal numerals, read exactly.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::draft::limits::DIGITS;
use crate::draft::problem::Outcome;
use crate::number::Constant;

/// Whether `text` is digits with at most a point and an exponent, all in ASCII.
pub(super) fn is_plain_decimal(text: &str) -> bool {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mantissa_is_valid = match (whole, fraction) {
        (only, "") | ("", only) => digits(only),
        _ => digits(whole) && digits(fraction),
    };
    mantissa_is_valid && digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
}

/// The value of text that the grammar's `number` matches.
pub(super) fn numeral(text: &str) -> Outcome<Constant> {
    match text.strip_suffix('i') {
        Some(text) => Ok(&Constant::real(decimal(text)?) * &Constant::I),
        None => Ok(Constant::real(decimal(text)?)),
    }
}

fn decimal(text: &str) -> Outcome<RBig> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    DIGITS.check(whole.len() + fraction.len())?;
    let digits: IBig = [whole, fraction].concat().parse().expect("the grammar allows only digits");
    let size = exponent.trim_start_matches(|sign: char| !sign.is_ascii_digit());
    let is_negative = size.len() < exponent.len() && !exponent.starts_with('+');
    let size = size.parse().unwrap_or(usize::MAX);
    DIGITS.check(size)?;
    let shift = if is_negative { -(size as isize) } else { size as isize } - fraction.len() as isize;
    let scale = UBig::from(10u8).pow(shift.unsigned_abs());
    Ok(if shift < 0 { RBig::from_parts(digits, scale) } else { RBig::from(digits * scale) })
}
