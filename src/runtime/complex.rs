//! Complex numbers over any real field, with the parts kept apart so that lanes need no shuffles.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::IBig;
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::double_double::DoubleDouble;
use super::lanes::Field;
use crate::number::{Ball, Constant, FromConstant, Gaussian, Number, SHORTEST};

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[repr(C)]
pub(crate) struct Complex<R> {
    pub re: R,
    pub im: R,
}

/// One complex number of about 32 digits.
pub(crate) type Precise = Complex<DoubleDouble<f64>>;

impl<R: Field> Complex<R> {
    #[inline(always)]
    pub fn real(value: f64) -> Self {
        Self { re: R::splat(value), im: R::splat(0.0) }
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> R {
        (self.re * self.re).add_product(self.im, self.im)
    }

    #[inline(always)]
    pub fn scale(self, factor: R) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self + a * factor`
    #[inline(always)]
    pub fn add_scaled(self, a: Self, factor: R) -> Self {
        Self { re: self.re.add_product(a.re, factor), im: self.im.add_product(a.im, factor) }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj().scale(R::splat(1.0) / self.norm_sqr())
    }

    /// `self + a * b`
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.add_product(a.re, b.re).sub_product(a.im, b.im),
            im: self.im.add_product(a.re, b.im).add_product(a.im, b.re),
        }
    }

    /// `self - a * b`
    #[inline(always)]
    pub fn sub_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.sub_product(a.re, b.re).add_product(a.im, b.im),
            im: self.im.sub_product(a.re, b.im).sub_product(a.im, b.re),
        }
    }
}

impl<R: Field> Add for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<R: Field> Sub for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<R: Field> Mul for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).sub_product(self.im, other.im),
            im: (self.re * other.im).add_product(self.im, other.re),
        }
    }
}

impl<R: Field> Neg for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl Precise {
    pub fn from_parts(high: Complex64, low: Complex64) -> Self {
        Self {
            re: DoubleDouble { high: high.re, low: low.re },
            im: DoubleDouble { high: high.im, low: low.im },
        }
    }

    #[inline(always)]
    pub fn rounded(self) -> Complex64 {
        Complex64::new(self.re.high, self.im.high)
    }
}

impl From<Complex64> for Precise {
    fn from(value: Complex64) -> Self {
        Self::from_parts(value, Complex64::ZERO)
    }
}

pub(crate) fn widen(values: &[Complex64]) -> Vec<Precise> {
    values.iter().map(|&value| value.into()).collect()
}

pub(crate) fn round(values: &[Precise]) -> Vec<Complex64> {
    values.iter().map(|value| value.rounded()).collect()
}

/// The very numbers that the double-doubles hold, if they are finite.
pub(crate) fn lengthen(point: &[Precise]) -> Option<Vec<Gaussian>> {
    let exact = |value: &Precise| {
        let parts = [value.rounded(), Complex64::new(value.re.low, value.im.low)];
        parts.iter().all(|part| part.is_finite()).then(|| {
            let [high, low] = parts.map(|part| Ball::point(&Gaussian::from_doubles(part), 2 * SHORTEST));
            high.plus(&low).center
        })
    };
    point.iter().map(exact).collect()
}

/// About the nearest double-doubles.
pub(crate) fn shorten(point: &[Gaussian]) -> Vec<Precise> {
    let nearest = |value: &Gaussian| {
        let high = value.to_doubles();
        let low = high.is_finite().then(|| value.offset(&Gaussian::from_doubles(high)).center.to_doubles());
        Precise::from_parts(high, low.unwrap_or_default())
    };
    point.iter().map(nearest).collect()
}

impl FromConstant for Precise {
    fn from_constant(value: &Constant) -> Self {
        // Most values are short decimals, for which one division does, where exact arithmetic takes microseconds.
        let integer = |integer: &IBig| {
            let integer =
                i128::try_from(integer).ok().filter(|integer| integer.unsigned_abs() >> 104 == 0)?;
            Some(DoubleDouble { high: integer as f64, low: (integer - integer as f64 as i128) as f64 })
        };
        let short = |part: &RBig| Some(integer(part.numerator())? / integer(part.denominator().as_ibig())?);
        if let Some((Some(re), Some(im))) =
            value.as_rational().map(|value| (short(&value.re), short(&value.im)))
        {
            return Self { re, im };
        }
        let (high, low) = value.to_complex_pair();
        Self::from_parts(high, low)
    }
}

impl Number for Precise {
    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        *self - *other
    }
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
    #[inline(always)]
    fn negated(&self) -> Self {
        -*self
    }
    #[inline(always)]
    fn reciprocal(&self) -> Self {
        self.recip()
    }
}

impl Precise {
    /// `turns / order` of a whole turn.
    pub fn root_of_unity(turns: usize, order: usize) -> Self {
        let rough = Self::from(Complex64::cis(std::f64::consts::TAU * turns as f64 / order as f64));
        let excess = (rough.raised(order as u32) - Self::real(1.0)).rounded();
        rough - (rough.rounded() * excess / order as f64).into()
    }
}
