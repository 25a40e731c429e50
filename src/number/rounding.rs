//! Functions rounded to 40 digits, for the fingerprints of saved files alone. Those must stay as every release made
//! them, so never change a value here.

use std::sync::OnceLock;

use dashu_base::{Abs, SquareRoot, UnsignedAbs};
use dashu_float::DBig;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::function::{LARGEST_ANGLE, LARGEST_EXPONENT};
use super::rational::rounded;
use super::{Function, Rational, Undefined, power_of_ten};

pub(crate) const ROUNDED_DIGITS: usize = 40;
/// Worked with beyond those that are kept.
const GUARD_DIGITS: usize = 40;

type Outcome<T> = Result<T, Undefined>;

pub(super) struct Rounding {
    digits: usize,
    /// To the working digits.
    pi: OnceLock<RBig>,
}

fn rational(value: DBig) -> RBig {
    RBig::try_from(value).expect("bounded arguments have finite results")
}

fn bounded(value: &RBig, exponent: i32) -> Outcome<()> {
    if value.clone().abs() > power_of_ten(exponent as isize) {
        return Err(Undefined::TooLarge(exponent));
    }
    Ok(())
}

impl Rounding {
    pub const fn new(digits: usize) -> Self {
        Self { digits, pi: OnceLock::new() }
    }

    fn working_pi(&self) -> &RBig {
        self.pi.get_or_init(|| rational(DBig::pi(self.digits + GUARD_DIGITS)))
    }

    pub fn pi(&self) -> RBig {
        self.round(self.working_pi())
    }

    fn round(&self, value: &RBig) -> RBig {
        rounded(value, self.digits)
    }

    fn rounded(&self, re: RBig, im: RBig) -> Rational {
        Rational { re: self.round(&re), im: self.round(&im) }
    }

    fn float(&self, value: &RBig) -> DBig {
        value.to_float(self.digits + GUARD_DIGITS).value()
    }

    /// Exact if the root is rational. `value` is not negative.
    fn real_sqrt(&self, value: &RBig) -> RBig {
        let scale = UBig::from(10u8).pow(self.digits + GUARD_DIGITS) * value.denominator();
        let square = value.numerator().unsigned_abs() * &scale * &scale / value.denominator();
        RBig::from_parts(square.sqrt().into(), scale)
    }

    /// The principal root.
    fn sqrt(&self, value: &Rational) -> Rational {
        if value.is_zero() {
            return Rational::ZERO;
        }
        let two = RBig::from(2u8);
        let larger = self.real_sqrt(&((self.real_sqrt(&value.norm_sqr()) + value.re.clone().abs()) / &two));
        let smaller = value.im.clone().abs() / (two * &larger);
        let (re, im) = if value.re < RBig::ZERO { (smaller, larger) } else { (larger, smaller) };
        let root = Rational { re, im: if value.im < RBig::ZERO { -im } else { im } };
        if &root * &root == *value { root } else { self.rounded(root.re, root.im) }
    }

    /// A simple multiple of the rounded `pi` is taken for that multiple of the true one, so `sin(pi)` is 0
    /// and leaves no tiny term in an equation.
    fn sin_cos(&self, angle: &RBig) -> Outcome<(RBig, RBig)> {
        bounded(angle, LARGEST_ANGLE)?;
        let half_turns = angle / self.pi();
        let quarter_turns = &half_turns * RBig::from(2u8);
        if quarter_turns.denominator().is_one() {
            let quadrant =
                i64::try_from(quarter_turns.numerator()).expect("the angle is bounded").rem_euclid(4);
            let sine = |quadrant: i64| RBig::from([0, 1, 0, -1, 0][quadrant as usize]);
            return Ok((sine(quadrant), sine(quadrant + 1)));
        }
        let is_simple = *half_turns.denominator() < UBig::from(1_000_000u32);
        let (sine, cosine) =
            self.float(&if is_simple { half_turns * self.working_pi() } else { angle.clone() }).sin_cos();
        Ok((rational(sine), rational(cosine)))
    }

    fn real_exp(&self, value: &RBig) -> Outcome<RBig> {
        bounded(value, LARGEST_EXPONENT)?;
        Ok(if self.is_negligible(value) { RBig::ONE } else { rational(self.float(value).exp()) })
    }

    fn is_negligible(&self, value: &RBig) -> bool {
        value.clone().abs() < power_of_ten(-(self.digits as isize) - 1)
    }

    fn sinh_cosh(&self, value: &RBig) -> Outcome<(RBig, RBig)> {
        bounded(value, LARGEST_EXPONENT)?;
        if self.is_negligible(value) {
            return Ok((value.clone(), RBig::ONE));
        }
        let (sinh, cosh) = self.float(value).sinh_cosh();
        Ok((rational(sinh), rational(cosh)))
    }

    fn exp(&self, value: &Rational) -> Outcome<Rational> {
        let (modulus, (sin, cos)) = (self.real_exp(&value.re)?, self.sin_cos(&value.im)?);
        Ok(self.rounded(&modulus * cos, modulus * sin))
    }

    fn sin(&self, value: &Rational) -> Outcome<Rational> {
        let ((sin, cos), (sinh, cosh)) = (self.sin_cos(&value.re)?, self.sinh_cosh(&value.im)?);
        Ok(self.rounded(sin * cosh, cos * sinh))
    }

    fn cos(&self, value: &Rational) -> Outcome<Rational> {
        let ((sin, cos), (sinh, cosh)) = (self.sin_cos(&value.re)?, self.sinh_cosh(&value.im)?);
        Ok(self.rounded(cos * cosh, -(sin * sinh)))
    }

    /// For results that are worked on further.
    fn finer(&self) -> Self {
        Self::new(self.digits + GUARD_DIGITS)
    }

    /// A simple multiple of the true `pi` becomes that multiple of the rounded one, so that its sine is exact.
    fn angle(&self, value: &RBig) -> RBig {
        /// Every multiple of a degree counts as simple.
        const PARTS: u8 = 180;
        let parts = value * RBig::from(PARTS) / self.working_pi();
        let whole = RBig::from(parts.round());
        let is_simple = !whole.is_zero()
            && (parts - &whole).abs() < power_of_ten(-((self.digits + GUARD_DIGITS / 2) as isize));
        if is_simple { whole * self.pi() / RBig::from(PARTS) } else { self.round(value) }
    }

    /// The principal value, to the working digits.
    fn unrounded_log(&self, value: &Rational) -> Outcome<Rational> {
        let (square, two) = (value.norm_sqr(), RBig::from(2u8));
        let excess = &square - RBig::ONE;
        let re = match () {
            _ if value.is_zero() => return Err(Undefined::Pole),
            _ if excess.is_zero() => RBig::ZERO,
            _ if excess.clone().abs() * &two < RBig::ONE => rational(self.float(&excess).ln_1p()),
            _ => rational(self.float(&square).ln()),
        };
        let im = match () {
            _ if !value.is_real() => rational(self.float(&value.im).atan2(&self.float(&value.re))),
            _ if value.re < RBig::ZERO => self.working_pi().clone(),
            _ => RBig::ZERO,
        };
        Ok(Rational { re: re / two, im })
    }

    fn unrounded_atan(&self, value: &Rational) -> Outcome<Rational> {
        let turned = value * &Rational::I;
        let [minus, plus] =
            [&Rational::ONE - &turned, &Rational::ONE + &turned].map(|side| self.unrounded_log(&side));
        let Rational { re, im } = &minus? - &plus?;
        Ok(Rational { re: -im / RBig::from(2u8), im: re / RBig::from(2u8) })
    }

    /// The principal `asin`, or with `is_cosine` the principal `acos`.
    pub fn inverse_sine(&self, value: &Rational, is_cosine: bool) -> Outcome<Rational> {
        if *value == if is_cosine { Rational::ONE } else { Rational::ZERO } {
            return Ok(Rational::ZERO);
        }
        let cosine = self.finer().sqrt(&(&Rational::ONE - &(value * value)));
        let half =
            self.unrounded_atan(&(value * &(&Rational::ONE + &cosine).recip().ok_or(Undefined::Pole)?))?;
        let angle = &half + &half;
        let angle =
            if is_cosine { &Rational::real(self.working_pi() / RBig::from(2u8)) - &angle } else { angle };
        Ok(Rational { re: self.angle(&angle.re), im: self.round(&angle.im) })
    }

    /// The principal value of a power whose exponent is no integer.
    pub fn power(&self, base: &Rational, exponent: &Rational) -> Outcome<Rational> {
        if base.is_zero() && exponent.re <= RBig::ZERO {
            return Err(Undefined::Pole);
        } else if base.is_zero() || *base == Rational::ONE {
            return Ok(base.clone());
        }
        let finer = self.finer();
        // A negative base turns by a multiple of `pi`, which must be seen to be a simple one.
        let logarithm = finer.apply(Function::Log, base)?;
        let Rational { re, im } = finer.exp(&(exponent * &logarithm))?;
        Ok(self.rounded(re, im))
    }

    /// The principal root, if it is rational.
    pub fn exact_root(&self, value: &Rational, order: u32) -> Option<Rational> {
        if order == 2 {
            Some(self.sqrt(value)).filter(|root| root.pow(2) == *value)
        } else {
            value.root(order)
        }
    }

    pub fn apply(&self, function: Function, argument: &Rational) -> Outcome<Rational> {
        match function {
            Function::Sin => self.sin(argument),
            Function::Cos => self.cos(argument),
            Function::Exp => self.exp(argument),
            Function::Log => self
                .unrounded_log(argument)
                .map(|Rational { re, im }| Rational { re: self.round(&re), im: self.angle(&im) }),
            Function::Atan => self
                .unrounded_atan(argument)
                .map(|Rational { re, im }| Rational { re: self.angle(&re), im: self.round(&im) }),
            Function::Root(order) => match self.exact_root(argument, order) {
                Some(root) => Ok(root),
                None if order == 2 => Ok(self.sqrt(argument)),
                None => self.power(argument, &Rational::real(RBig::ONE / RBig::from(order))),
            },
            Function::Conj => Ok(argument.conj()),
            Function::Symbol(_) => Err(Undefined::Pole),
        }
    }

    /// As [`Constant::half_angle`](super::Constant::half_angle).
    pub fn half_angle(&self, angle: &Rational) -> Outcome<[Rational; 2]> {
        let half = angle * &Rational::real(RBig::ONE / RBig::from(2u8));
        let (cosine, sine) = (self.cos(&half)?, self.sin(&half)?);
        let ratio = |above: &Rational, below: &Rational| {
            let Rational { re, im } = above * &below.recip().ok_or(Undefined::Pole)?;
            Ok(self.rounded(re, im))
        };
        Ok(if cosine.norm_sqr() >= sine.norm_sqr() {
            [Rational::ONE, ratio(&sine, &cosine)?]
        } else {
            [ratio(&cosine, &sine)?, Rational::ONE]
        })
    }
}
