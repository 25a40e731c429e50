//! Exact values for parameters, as the library's users give them.

use std::str::FromStr;

use num_complex::Complex64;

use super::{decode, parse_constant, read_final_parameters};
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::Constant;

/// An exact complex number. It is parsed from any constant expression, such as `0.1`, `1/3 + 2*I` or `sqrt(2)`.
///
/// ```
/// use monodromy::{Complex64, Value};
///
/// assert_eq!(Value::decimal(Complex64::new(0.1, 0.0))?, "1/10".parse()?);
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Value(pub(crate) Constant);

impl Value {
    /// The shortest decimals that these doubles stand for, as if they had been printed and read from a file.
    pub fn decimal(value: Complex64) -> Result<Self> {
        let part = |part: f64| match part {
            0.0 => Ok(Default::default()),
            _ if part.is_finite() => parse_constant(&format!("{part:e}")),
            _ => Err(Error::new(ErrorKind::Input, format!("the value {part} is not finite"))),
        };
        Ok(Self(&part(value.re)? + &(&part(value.im)? * &Constant::I)))
    }
}

impl FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_constant(text).map(Self)
    }
}

impl Family {
    /// The same family with these values in its `target`, written as there.
    ///
    /// ```
    /// let family = monodromy::Family::parse("variables x  parameters a, k[1..2]  equation a * x = k[1] + k[2]")?;
    /// let result = family.with_target("a = 1/3, k = [1, 2]")?.solve(&Default::default())?;
    /// assert_eq!(result.solutions[0].x[0].re, 9.0);
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn with_target(&self, assignments: &str) -> Result<Self> {
        self.clone().aimed("<target>", assignments)
    }

    /// Whether this is Bertini input that takes its target from the file `final_parameters`.
    pub fn wants_final_parameters(&self) -> bool {
        self.wants_final_parameters
    }

    /// The value of each parameter in the bytes of such a file, written for [`Family::with_target`].
    pub fn final_parameters(&self, bytes: &[u8]) -> Result<Vec<String>> {
        let values = read_final_parameters("final_parameters", &decode(bytes)?, self.parameters.len())?;
        // A parameter may be called `I`.
        Ok(values.iter().map(|value| value.text("1i")).collect())
    }
}
