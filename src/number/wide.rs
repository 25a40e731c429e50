//! Complex floating point of a few words, which allocates nothing. It is several times as fast as [`super::Float`],
//! and like that it proves nothing.

use dashu_int::IBig;
use num_complex::Complex64;

use super::{Constant, Dyadic, FromConstant, Gaussian, MatrixEntry, Number};

/// The leading bits of the larger part that repeat its sign. They leave room for a sum.
const SIGN_BITS: u32 = 2;
/// That of zero, far below any other.
const LEAST_EXPONENT: i64 = i64::MIN / 4;

/// Both parts are fractions in two's complement, with the lowest word first, times two to the one exponent.
#[derive(Clone, Copy)]
pub(crate) struct Wide<const N: usize> {
    re: [u64; N],
    im: [u64; N],
    exponent: i64,
}

#[inline(always)]
fn sign<const N: usize>(a: &[u64; N]) -> u64 {
    (a[N - 1] as i64 >> 63) as u64
}

/// `a + b`, or `a - b` if `subtracts`.
#[inline(always)]
fn sum<const N: usize>(mut a: [u64; N], b: [u64; N], subtracts: bool) -> [u64; N] {
    let mut carry = subtracts;
    for (a, b) in a.iter_mut().zip(b) {
        (*a, carry) = a.carrying_add(if subtracts { !b } else { b }, carry);
    }
    a
}

/// Without the partial products that lie below the last word.
#[inline(always)]
fn product<const N: usize>(a: &[u64; N], b: &[u64; N]) -> [u64; N] {
    let mut result = [0; N];
    for i in 0..N {
        let mut carry = a[i].carrying_mul(b[N - 1 - i], 0).1;
        for k in 0..i {
            (result[k], carry) = a[i].carrying_mul_add(b[N - i + k], carry, result[k]);
        }
        result[i] = carry;
    }
    // Read without its sign, a negative fraction is one too large.
    sum(sum(result, b.map(|word| word & sign(a)), true), a.map(|word| word & sign(b)), true)
}

#[inline(always)]
fn halved<const N: usize>(mut a: [u64; N], times: u32) -> [u64; N] {
    let fill = sign(&a);
    for _ in 0..times / 64 {
        a = std::array::from_fn(|i| if i + 1 < N { a[i + 1] } else { fill });
    }
    let pair = |i: usize| u128::from(if i + 1 < N { a[i + 1] } else { fill }) << 64 | u128::from(a[i]);
    std::array::from_fn(|i| (pair(i) >> (times % 64)) as u64)
}

#[inline(always)]
fn doubled<const N: usize>(mut a: [u64; N], times: u32) -> [u64; N] {
    for _ in 0..times / 64 {
        a = std::array::from_fn(|i| if i > 0 { a[i - 1] } else { 0 });
    }
    let pair = |i: usize| u128::from(a[i]) << 64 | u128::from(if i > 0 { a[i - 1] } else { 0 });
    std::array::from_fn(|i| (pair(i) << (times % 64) >> 64) as u64)
}

impl<const N: usize> Wide<N> {
    /// Those that are right in a result.
    pub const BITS: usize = 64 * N - 12;

    #[inline(always)]
    fn normalised(re: [u64; N], im: [u64; N], exponent: i64) -> Self {
        let differs = |i: usize| re[i] ^ sign(&re) | im[i] ^ sign(&im);
        let Some(top) = (0..N).rfind(|&i| differs(i) != 0) else { return Self::default() };
        let repeated = 64 * (N - 1 - top) as u32 + differs(top).leading_zeros();
        match repeated.checked_sub(SIGN_BITS) {
            Some(shift) => {
                Self { re: doubled(re, shift), im: doubled(im, shift), exponent: exponent - i64::from(shift) }
            }
            None => Self { re: halved(re, 1), im: halved(im, 1), exponent: exponent + 1 },
        }
    }

    #[inline(always)]
    fn combined(&self, other: &Self, subtracts: bool) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let aligned = |term: &Self| match exponent - term.exponent {
            0 => (term.re, term.im),
            gap if gap >= 64 * N as i64 => ([0; N], [0; N]),
            gap => (halved(term.re, gap as u32), halved(term.im, gap as u32)),
        };
        let (a, b) = (aligned(self), aligned(other));
        Self::normalised(sum(a.0, b.0, subtracts), sum(a.1, b.1, subtracts), exponent)
    }

    /// About the binary logarithm of its modulus.
    pub fn log2_size(&self) -> i64 {
        self.exponent - i64::from(SIGN_BITS)
    }

    /// Zero if it is not finite.
    pub fn from_doubles(value: Complex64) -> Self {
        let size = value.re.abs().max(value.im.abs());
        if !size.is_normal() {
            return Self::default();
        }
        let exponent = (size.to_bits() >> 52) as i32 - 1023;
        let part = |part: f64| {
            let whole = (part * 2f64.powi(-exponent) * 2f64.powi(124)) as i128;
            std::array::from_fn(|i| if i + 2 < N { 0 } else { (whole >> (64 * (i + 2 - N))) as u64 })
        };
        Self::normalised(part(value.re), part(value.im), i64::from(exponent) + 4)
    }

    fn fraction(&self) -> Complex64 {
        let part = |part: &[u64; N]| {
            (part[N - 1] as i64 as f64 + part[N - 2] as f64 * 0.5f64.powi(64)) * 0.5f64.powi(64)
        };
        Complex64::new(part(&self.re), part(&self.im))
    }

    pub fn to_doubles(self) -> Complex64 {
        let exponent = self.exponent.clamp(-2000, 2000) as i32;
        self.fraction() * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
    }

    pub fn from_gaussian(value: &Gaussian) -> Self {
        let exponent = value.re.top().max(value.im.top()) + i64::from(SIGN_BITS);
        let part = |part: &Dyadic| {
            let whole = part.in_units(exponent - 64 * N as i64);
            let mut words = [0; N];
            for (index, word) in words.iter_mut().enumerate() {
                *word = (&whole >> (64 * index)) & u64::MAX;
            }
            words
        };
        Self::normalised(part(&value.re), part(&value.im), exponent)
    }

    pub fn to_gaussian(self) -> Gaussian {
        let part = |part: [u64; N]| {
            let top = IBig::from(part[N - 1] as i64);
            Dyadic::new(
                part[..N - 1].iter().rev().fold(top, |high, &word| (high << 64) + word),
                self.exponent - 64 * N as i64,
            )
        };
        Gaussian { re: part(self.re), im: part(self.im) }
    }
}

impl<const N: usize> Default for Wide<N> {
    fn default() -> Self {
        Self { re: [0; N], im: [0; N], exponent: LEAST_EXPONENT }
    }
}

impl<const N: usize> FromConstant for Wide<N> {
    fn from_constant(value: &Constant) -> Self {
        Self::from_gaussian(&value.ball(64 * N).center)
    }
}

impl<const N: usize> MatrixEntry for Wide<N> {
    fn is_zero(&self) -> bool {
        self.exponent == LEAST_EXPONENT
    }
}

impl<const N: usize> Number for Wide<N> {
    fn plus(&self, other: &Self) -> Self {
        self.combined(other, false)
    }

    fn minus(&self, other: &Self) -> Self {
        self.combined(other, true)
    }

    fn times(&self, other: &Self) -> Self {
        let re = sum(product(&self.re, &other.re), product(&self.im, &other.im), true);
        let im = sum(product(&self.re, &other.im), product(&self.im, &other.re), false);
        // An exponent that doubled again and again would overflow.
        Self::normalised(
            re,
            im,
            (self.exponent + other.exponent).clamp(LEAST_EXPONENT / 2, -LEAST_EXPONENT / 2),
        )
    }

    fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    /// By Newton's method. That of zero is taken to be zero.
    fn reciprocal(&self) -> Self {
        if self.is_zero() {
            return *self;
        }
        let (one, mut inverse) =
            (Self::from_doubles(Complex64::ONE), Self::from_doubles(self.fraction().inv()));
        inverse.exponent -= self.exponent;
        for _ in 0..(64 * N).div_ceil(50).next_power_of_two().ilog2() {
            inverse = inverse.plus(&inverse.times(&one.minus(&self.times(&inverse))));
        }
        inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Ball;
    use crate::random::Random;

    fn agrees_with_discs<const N: usize>() {
        let mut random = Random::new(N as u64, "wide");
        let mut draw = || {
            let value = match random.below(4) {
                0 => Complex64::from(random.below(5) as f64 - 2.0),
                _ => random.generic() * random.uniform(-200.0, 200.0).exp2(),
            };
            Wide::<N>::from_doubles(value)
                .times(&Wide::from_constant(&Constant::fraction(1 + random.below(3) as i64, 3)))
        };
        for _ in 0..500 {
            let (a, b) = (draw(), draw());
            let [x, y] = [a, b].map(|value| Ball::point(&value.to_gaussian(), 4000));
            let both = x.modulus_above() + y.modulus_above();
            let mut results = vec![(a.plus(&b), x.plus(&y), both), (a.minus(&b), x.minus(&y), both)];
            results.push((a.times(&b), x.times(&y), x.times(&y).modulus_above()));
            results.extend(
                (!a.is_zero()).then(|| (a.reciprocal(), x.reciprocal(), x.reciprocal().modulus_above())),
            );
            for (found, truth, size) in results {
                let error = found.to_gaussian().offset(&truth.center).modulus_below();
                assert!(error <= size * crate::number::Magnitude::power_of_two(-(Wide::<N>::BITS as i64)));
                let rounded = truth.center.to_doubles();
                assert!((found.to_doubles() - rounded).norm() <= 1e-15 * size.to_double_above());
            }
        }
    }

    #[test]
    fn each_operation_is_right_to_its_bits() {
        agrees_with_discs::<3>();
        agrees_with_discs::<14>();
    }
}
