//! Complex discs in doubles, one for each of four points. Rounding is to nearest and is bounded in
//! advance: an operation errs by at most `u` times its result, or by 2^-1075 if a product underflows.
//! Nothing is fused, so every processor gives the same bits.

use std::ops::{Add, Div, Mul, Sub};

use num_complex::Complex64;

use crate::number::{Ball, Constant, FromConstant, Gaussian, Magnitude, Number, SHORTEST};

pub(crate) const LANES: usize = 4;
/// `u`.
pub(crate) const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// 2^-480, added to every bound. It covers all underflow, and its square is still a normal double.
pub(crate) const TINY: f64 = f64::from_bits((1023 - 480) << 52);
/// Covers the rounding in a bound that took up to 30 operations on numbers that are not negative.
const GROWTH: f64 = 1.0 + 32.0 * UNIT_ROUNDOFF;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Packed(pub [f64; LANES]);

impl Packed {
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn abs(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a.abs(), b.abs(), c.abs(), d.abs()])
    }

    #[inline(always)]
    fn negated(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([-a, -b, -c, -d])
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident $op:tt),*) => {$(
        impl $name for Packed {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.0, other.0);
                Self([a[0] $op b[0], a[1] $op b[1], a[2] $op b[2], a[3] $op b[3]])
            }
        }

        impl $name<f64> for Packed {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $op Self::splat(other)
            }
        }
    )*};
}
lanewise!(Add add +, Sub sub -, Mul mul *, Div div /);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PackedComplex {
    re: Packed,
    im: Packed,
}

impl PackedComplex {
    #[inline(always)]
    pub fn splat(value: Complex64) -> Self {
        Self { re: Packed::splat(value.re), im: Packed::splat(value.im) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane], self.im.0[lane])
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, value: Complex64) {
        (self.re.0[lane], self.im.0[lane]) = (value.re, value.im);
    }

    /// At least the modulus and at least `TINY`; not finite if a part is not. The modulus is at most
    /// `max + (√2 - 1) min` of the parts, and the constants are rounded up by far more than a few `u`.
    #[inline(always)]
    pub fn modulus_above(self) -> Packed {
        let (re, im) = (self.re.abs(), self.im.abs());
        (re + im) * 0.7072 + (re - im).abs() * 0.293 + TINY
    }

    /// Errs by less than `4u` of the result while the squared modulus is far inside the normal range.
    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        let norm = self.re * self.re + self.im * self.im;
        Self { re: self.re / norm, im: self.im.negated() / norm }
    }
}

impl Add for PackedComplex {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for PackedComplex {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

/// Errs by less than `3u` times the product of the moduli, and by underflow.
impl Mul for PackedComplex {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

/// A lane in which anything is not finite stands for an unknown number, and so does every result from it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PackedBall {
    pub center: PackedComplex,
    pub radius: Packed,
}

impl PackedBall {
    /// A ball around `ball`, in every lane.
    pub fn holding(ball: &Ball) -> Self {
        let center = ball.center.to_doubles();
        let radius = match center.is_finite() {
            true => ball.center.offset(&Gaussian::from_doubles(center)).modulus_above() + ball.radius,
            false => Magnitude::INFINITE,
        };
        Self { center: PackedComplex::splat(center), radius: Packed::splat(radius.to_double_above()) }
    }

    /// A ball around any number whose nearest doubles are `center`, in every lane.
    pub fn around(center: Complex64) -> Self {
        Self::rounded_sum(PackedComplex::splat(center), Packed::default())
    }

    #[inline(always)]
    fn rounded_sum(center: PackedComplex, spread: Packed) -> Self {
        let rounding = (center.re.abs() + center.im.abs()) * UNIT_ROUNDOFF;
        Self { center, radius: (spread + rounding) * GROWTH + TINY }
    }

    #[inline(always)]
    pub fn is_known(&self, lane: usize) -> bool {
        self.center.lane(lane).is_finite() && self.radius.0[lane].is_finite()
    }

    #[inline(always)]
    pub fn excludes_zero(&self, lane: usize) -> bool {
        let center = self.center.lane(lane);
        self.is_known(lane) && center.re.abs().max(center.im.abs()) > self.radius.0[lane]
    }
}

impl FromConstant for PackedBall {
    fn from_constant(value: &Constant) -> Self {
        Self::holding(&value.ball(SHORTEST))
    }
}

impl Number for PackedBall {
    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        Self::rounded_sum(self.center + other.center, self.radius + other.radius)
    }

    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        Self::rounded_sum(self.center - other.center, self.radius + other.radius)
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let (a, b) = (self.center.modulus_above(), other.center.modulus_above());
        let radius = a * (other.radius + b * (3.0 * UNIT_ROUNDOFF)) + self.radius * (b + other.radius);
        Self { center: self.center * other.center, radius: radius * GROWTH + TINY }
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        let center = PackedComplex { re: self.center.re.negated(), im: self.center.im.negated() };
        Self { center, radius: self.radius }
    }

    /// `|1/z - 1/c| <= r / (|c| (|c| - r))` for `|z - c| <= r < |c|`.
    #[inline(always)]
    fn reciprocal(&self) -> Self {
        let mut radius = Packed::splat(f64::INFINITY);
        for lane in 0..LANES {
            let (norm, spread) = (self.center.lane(lane).norm_sqr(), self.radius.0[lane]);
            let least = norm.sqrt() * (1.0 - 8.0 * UNIT_ROUNDOFF);
            if (1e-250..1e250).contains(&norm) && spread < least {
                radius.0[lane] = spread / (least * (least - spread)) + 4.0 * UNIT_ROUNDOFF / least;
            }
        }
        Self { center: self.center.reciprocal(), radius: radius * GROWTH + TINY }
    }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::number::tests::check;

    #[test]
    fn discs_in_doubles_contain_the_exact_results() {
        check(
            PackedBall::from_constant,
            |center, radius| PackedBall {
                center: PackedComplex::splat(center),
                radius: Packed::splat(radius),
            },
            |ball| {
                let center = Constant::from_complex(ball.center.lane(3))?;
                Some((center, RBig::try_from(ball.radius.0[3]).ok()?))
            },
        );
    }
}
