//! Points that are given to more digits than doubles have.

use dashu_base::BitTest;
use num_complex::Complex64;

use super::{Certificate, CertifyOptions, Points, certify_exact, values_or_target};
use crate::cancel::Deadline;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::{Constant, Gaussian, SHORTEST};
use crate::parser::Value;

/// A point in binary, with all the digits that it was given with.
pub(crate) fn center_of<'a>(point: impl Iterator<Item = &'a Constant> + Clone) -> Box<[Gaussian]> {
    let length = |value: &Constant| match value.as_rational() {
        Some(value) => value.re.numerator().bit_len().max(value.im.numerator().bit_len()),
        None => value.length() + SHORTEST / 2,
    };
    let bits = point.clone().map(length).max().unwrap_or(0) + SHORTEST / 2;
    point.map(|value| value.ball(bits).center).collect()
}

impl Family {
    /// Like [`Family::certify`], for solutions that doubles may not tell apart.
    ///
    /// `digits` has an entry for each point: its coordinates to more digits, where they are known.
    pub fn certify_with_digits(
        &self,
        parameters: &[Complex64],
        points: &[Vec<Complex64>],
        digits: &[Option<Vec<Value>>],
        options: &CertifyOptions,
    ) -> Result<Certificate> {
        self.check_defect()?;
        if digits.len() != points.len() || digits.iter().flatten().any(|x| x.len() != self.variables.len()) {
            return Err(Error::new(ErrorKind::Input, "the digits and the points differ in shape"));
        }
        let center = |point: &Vec<Value>| center_of(point.iter().map(|value| &value.0));
        let centers = Vec::from_iter(digits.iter().map(|point| point.as_ref().map(center)));
        let (given, deadline) =
            (Points { points, centers: &centers }, Deadline::new(&options.cancel, options.timeout));
        certify_exact(self, &values_or_target(self, parameters)?, given, options, &deadline)
    }
}
