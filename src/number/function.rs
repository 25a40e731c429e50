//! The functions that a model may call, and their values at constants.

use std::cmp::Ordering;

use super::term::Form;
use super::{Ball, Constant, Magnitude, Number, SHORTEST};

/// Each takes its principal value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Sin,
    Cos,
    Exp,
    Log,
    Atan,
    /// Of this order, which is at least 2.
    Root(u32),
    Conj,
    /// The helper indeterminate with this number, whatever the argument.
    Symbol(u32),
}

impl Function {
    /// Whether it jumps across the negative numbers.
    pub fn has_cut(self) -> bool {
        matches!(self, Self::Log | Self::Root(_))
    }

    /// As it is called in a file. A root of a higher order is a power there.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Atan => "atan",
            Self::Root(_) => "sqrt",
            Self::Conj => "conj",
            Self::Symbol(_) => "symbol",
        }
    }
}

/// Why a function has no value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Undefined {
    Pole,
    /// The argument is past ten to this power.
    TooLarge(i32),
    /// The argument could not be told from a pole, or from a point of a branch cut.
    Undecided,
}

/// The powers of ten that an angle, and the real part of an exponent, may reach.
pub(super) const LARGEST_ANGLE: i32 = 15;
pub(super) const LARGEST_EXPONENT: i32 = 4;

impl Constant {
    pub fn call(&self, function: Function) -> Result<Self, Undefined> {
        match function {
            Function::Conj => Ok(self.conj()),
            Function::Symbol(_) => Err(Undefined::Pole),
            Function::Log if self.is_zero() => Err(Undefined::Pole),
            Function::Cos | Function::Exp if self.is_zero() => Ok(Self::ONE),
            _ if self.is_zero() => Ok(Self::ZERO),
            Function::Sin | Function::Cos | Function::Exp => self.exponential(function),
            Function::Log | Function::Root(_) => self.with_cut(function),
            Function::Atan => self.arc_tangent(),
        }
    }

    fn unsimplified(&self, function: Function, is_real: bool) -> Result<Self, Undefined> {
        let value = Form::Call(function, self.clone()).into_constant(is_real);
        value.ball(SHORTEST).radius.is_finite().then_some(value).ok_or(Undefined::Undecided)
    }

    fn exponential(&self, function: Function) -> Result<Self, Undefined> {
        let value = self.to_complex();
        let [growth, angle] =
            if function == Function::Exp { [value.re, value.im] } else { [value.im, value.re] };
        for (part, limit) in [(growth, LARGEST_EXPONENT), (angle, LARGEST_ANGLE)] {
            (part.abs() <= 10f64.powi(limit)).then_some(()).ok_or(Undefined::TooLarge(limit))?;
        }
        self.unsimplified(function, self.is_real())
    }

    /// A logarithm or a root. A rational angle is split off first, which takes the argument off the cut.
    fn with_cut(&self, function: Function) -> Result<Self, Undefined> {
        if self.is_undecided() {
            return self.unsimplified(function, false);
        }
        let is_positive = self.sign() == Some(Ordering::Greater);
        if !is_positive && let Some((modulus, angle)) = self.polar_form()? {
            let value = modulus.with_cut(function)?;
            return Ok(match function {
                Function::Root(order) => {
                    &value * &(&angle * &Self::fraction(1, order.into())).call(Function::Exp)?
                }
                _ => &value + &angle,
            });
        }
        let form = self.term.as_ref().filter(|_| self.factor == Self::ONE.factor).map(|term| &term.form);
        match (function, form) {
            (Function::Log, _) if *self == Self::ONE => Ok(Self::ZERO),
            (Function::Log, Some(Form::Call(Function::Exp, exponent))) if exponent.is_real() => {
                Ok(exponent.clone())
            }
            (Function::Root(order), _)
                if let Some(root) = self.as_rational().and_then(|value| value.root(order)) =>
            {
                Ok(root.into())
            }
            _ if !is_positive && self.ball(SHORTEST).meets_cut() && self.is_on_the_axis() => {
                Err(Undefined::Undecided)
            }
            _ => self.unsimplified(function, is_positive),
        }
    }

    /// Whether its imaginary part is or may be zero.
    fn is_on_the_axis(&self) -> bool {
        let twice = self - &self.conj();
        twice.is_zero() || twice.is_undecided()
    }

    /// Its modulus and `i` times its angle, if that is a simple multiple of `pi`.
    fn polar_form(&self) -> Result<Option<(Self, Self)>, Undefined> {
        let half_turns = match self.sign() {
            Some(_) => Some(Self::ONE),
            None => Self::pi().ratio_to(&self.ball(SHORTEST).call(Function::Log).part(true)),
        };
        let Some(angle) = half_turns.map(|half_turns| &(&half_turns * &Self::I) * &Self::pi()) else {
            return Ok(None);
        };
        let modulus = self * &(-&angle).call(Function::Exp)?;
        Ok((modulus.sign() == Some(Ordering::Greater)).then_some((modulus, angle)))
    }

    fn arc_tangent(&self) -> Result<Self, Undefined> {
        if !self.is_real() {
            let turned = self * &Self::I;
            let [minus, plus] =
                [&Self::ONE - &turned, &Self::ONE + &turned].map(|side| side.call(Function::Log));
            return Ok(&(&minus? - &plus?) * &(&Self::I * &Self::fraction(1, 2)));
        } else if self.sign() == Some(Ordering::Less) {
            return Ok(-&(-self).arc_tangent()?);
        }
        let angle = self.unsimplified(Function::Atan, true)?;
        if let Some(guess) = Self::pi().ratio_to(&angle.ball(SHORTEST)).map(|times| &times * &Self::pi())
            && (&angle - &guess).is_zero()
        {
            return Ok(guess);
        }
        Ok(angle)
    }

    /// A simple fraction that it may be multiplied by to give the number in the disc.
    pub fn ratio_to(&self, ball: &Ball) -> Option<Self> {
        Self::simplest_in(&ball.times(&self.ball(SHORTEST).reciprocal()))
    }

    /// A multiple of the cosine and the sine of half the angle, with 1 for the larger.
    pub fn half_angle(&self) -> Result<[Self; 2], Undefined> {
        let half = self * &Self::fraction(1, 2);
        let (cosine, sine) = (half.call(Function::Cos)?, half.call(Function::Sin)?);
        let ratio = |above: &Self, below: &Self| Ok(above * &below.recip().ok_or(Undefined::Pole)?);
        let size = |value: &Self| -> Magnitude { value.ball(SHORTEST).modulus_above() };
        Ok(if size(&cosine) >= size(&sine) {
            [Self::ONE, ratio(&sine, &cosine)?]
        } else {
            [ratio(&cosine, &sine)?, Self::ONE]
        })
    }
}
