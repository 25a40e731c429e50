//! How the functions of constants are worked out while a family is read.

use super::rounding::{ROUNDED_DIGITS, Rounding};
use super::{Constant, Function, Rational, Undefined};

static ROUNDING: Rounding = Rounding::new(ROUNDED_DIGITS);

type Outcome<T> = Result<T, Undefined>;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Evaluation {
    #[default]
    Exact,
    /// For the second reading of a text, which the fingerprints of saved files are taken of.
    AsSaved,
}

impl Evaluation {
    fn to_be_rounded(self, value: &Constant) -> Option<&Rational> {
        value.as_rational().filter(|_| self == Self::AsSaved)
    }

    pub fn pi(self) -> Constant {
        if self == Self::AsSaved { Constant::real(ROUNDING.pi()) } else { Constant::pi() }
    }

    pub fn call(self, function: Function, argument: &Constant) -> Outcome<Constant> {
        match self.to_be_rounded(argument) {
            Some(argument) => ROUNDING.apply(function, argument).map(Constant::from),
            None => argument.call(function),
        }
    }

    pub fn half_angle(self, angle: &Constant) -> Outcome<[Constant; 2]> {
        match self.to_be_rounded(angle) {
            Some(angle) => ROUNDING.half_angle(angle).map(|pair| pair.map(Constant::from)),
            None => angle.half_angle(),
        }
    }

    /// `asin` or `acos`, unless it is to be put in terms of other functions.
    pub fn inverse_sine(self, value: &Constant, is_cosine: bool) -> Option<Outcome<Constant>> {
        Some(ROUNDING.inverse_sine(self.to_be_rounded(value)?, is_cosine).map(Constant::from))
    }

    /// The same for a power. `fraction` is the exponent, if its denominator can be the order of a root.
    pub fn power(
        self,
        base: &Constant,
        exponent: &Constant,
        fraction: Option<(i64, u32)>,
    ) -> Option<Outcome<Constant>> {
        let (base, exponent) = (self.to_be_rounded(base)?, exponent.as_rational()?);
        let is_of_a_root = |(power, order)| power == 1 || ROUNDING.exact_root(base, order).is_some();
        (!fraction.is_some_and(is_of_a_root)).then(|| ROUNDING.power(base, exponent).map(Constant::from))
    }
}
