//! Complex discs with a dyadic centre of any precision. The result of an operation contains the
//! result for every choice of numbers from the operands, and is exact while its bits can hold it.

use num_complex::Complex64;

use super::Number;
use super::{Dyadic, EXPONENT_LIMIT, Magnitude, Rational};

/// A Gaussian dyadic rational.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Gaussian {
    pub re: Dyadic,
    pub im: Dyadic,
}

impl Gaussian {
    /// The very number that finite doubles hold.
    pub fn from_doubles(value: Complex64) -> Self {
        Self { re: Dyadic::from_double(value.re), im: Dyadic::from_double(value.im) }
    }

    pub fn to_doubles(&self) -> Complex64 {
        Complex64::new(self.re.to_double(), self.im.to_double())
    }

    /// The nearest doubles, but a part that is too small for them keeps its sign.
    pub fn signed_doubles(&self) -> Complex64 {
        let signed = |part: &Dyadic, double: f64| match double {
            0.0 if part.is_positive() => 0f64.next_up(),
            0.0 if !part.is_zero() => 0f64.next_down(),
            _ => double,
        };
        let nearest = self.nearest_doubles();
        Complex64::new(signed(&self.re, nearest.re), signed(&self.im, nearest.im))
    }

    /// Slower than [`Self::to_doubles`], which may be off by a unit.
    pub fn nearest_doubles(&self) -> Complex64 {
        let nearest = |part: &Dyadic| {
            let rough = part.to_double();
            if !rough.is_normal() {
                return rough;
            }
            rough + part.plus(&Dyadic::from_double(-rough), part.length() + 64).0.to_double()
        };
        Complex64::new(nearest(&self.re), nearest(&self.im))
    }

    pub fn modulus_above(&self) -> Magnitude {
        self.re.size_above().hypot_above(self.im.size_above())
    }

    /// Within a factor of the root of 2.
    pub fn modulus_below(&self) -> Magnitude {
        self.re.size_below().max(self.im.size_below())
    }

    /// The bits of its longer part.
    pub fn length(&self) -> usize {
        self.re.length().max(self.im.length())
    }

    /// A disc around the difference, fine enough to part any two centres.
    pub fn offset(&self, other: &Self) -> Ball {
        let bits = 4096 + self.length().max(other.length());
        Ball::from_parts(
            self.re.plus(&other.re.negated(), bits),
            self.im.plus(&other.im.negated(), bits),
            bits,
        )
    }

    /// The largest difference of two points, as the binary logarithm of its share of the coordinate.
    pub fn gap(a: &[Self], b: &[Self]) -> f64 {
        let share = |(a, b): (&Self, &Self)| {
            a.offset(b).center.modulus_above().log2() - a.modulus_above().max(b.modulus_above()).log2()
        };
        a.iter().zip(b).filter(|(a, b)| a != b).map(share).fold(f64::MIN, f64::max)
    }

    /// Times `2^exponent`.
    pub fn shifted(&self, exponent: i64) -> Self {
        let power = Dyadic::new(1.into(), exponent);
        Self { re: self.re.times(&power), im: self.im.times(&power) }
    }
}

/// An infinite radius marks a pole or an overflow, and passes on to every result.
#[derive(Clone, Debug)]
pub(crate) struct Ball {
    pub center: Gaussian,
    pub radius: Magnitude,
    bits: usize,
}

impl Ball {
    pub fn new(center: Gaussian, radius: Magnitude, bits: usize) -> Self {
        Self { center, radius, bits }
    }

    pub fn point(center: &Gaussian, bits: usize) -> Self {
        Self::new(center.clone(), Magnitude::ZERO, bits)
    }

    pub(super) fn of_rational(value: &Rational, bits: usize) -> Self {
        Self::from_parts(Dyadic::from_rational(&value.re, bits), Dyadic::from_rational(&value.im, bits), bits)
    }

    /// It takes the precision of what it is combined with.
    pub fn integer(value: i64) -> Self {
        Self::new(Gaussian { re: Dyadic::new(value.into(), 0), im: Dyadic::default() }, Magnitude::ZERO, 64)
    }

    pub fn bits(&self) -> usize {
        self.bits
    }

    /// With another precision, which may be higher.
    pub fn rounded_to(self, bits: usize) -> Self {
        let [re, im] = [&self.center.re, &self.center.im].map(|part| part.plus(&Dyadic::default(), bits));
        Self::from_parts(re, im, bits).widened(self.radius)
    }

    /// The divisor is not zero.
    pub(super) fn over(&self, divisor: u64) -> Self {
        let whole = Dyadic::new(divisor.into(), 0);
        let [re, im] = [&self.center.re, &self.center.im].map(|part| part.over(&whole, self.bits));
        Self::from_parts(re, im, self.bits).widened(self.radius.over_above(Magnitude::below(divisor, 0)))
    }

    pub fn conj(&self) -> Self {
        Self { center: Gaussian { re: self.center.re.clone(), im: self.center.im.negated() }, ..*self }
    }

    /// The centre alone.
    pub fn midpoint(self) -> Self {
        Self { radius: Magnitude::ZERO, ..self }
    }

    /// With zero for each part that the radius covers. It is then an estimate, and no bound.
    pub fn without_noise(mut self) -> Self {
        let Gaussian { re, im } = &mut self.center;
        [re, im]
            .into_iter()
            .filter(|part| part.size_below() <= self.radius)
            .for_each(|part| *part = Dyadic::default());
        self
    }

    fn from_parts(re: (Dyadic, Magnitude), im: (Dyadic, Magnitude), bits: usize) -> Self {
        let mut radius = re.1 + im.1;
        // A part whose exponent is out of range moves into the radius.
        let [re, im] = [re.0, im.0].map(|part| {
            if part.is_zero() || part.top().abs() < EXPONENT_LIMIT {
                return part;
            }
            radius = radius + part.size_above();
            Dyadic::default()
        });
        Self { center: Gaussian { re, im }, radius, bits }
    }

    /// A disc around the real number that is its real or its imaginary part.
    pub fn part(&self, is_imaginary: bool) -> Self {
        let re = if is_imaginary { &self.center.im } else { &self.center.re }.clone();
        Self { center: Gaussian { re, im: Dyadic::default() }, ..*self }
    }

    pub fn widened(self, more: Magnitude) -> Self {
        Self { radius: self.radius + more, ..self }
    }

    pub fn modulus_above(&self) -> Magnitude {
        self.center.modulus_above() + self.radius
    }

    pub fn modulus_below(&self) -> Magnitude {
        self.center.modulus_below().minus_below(self.radius)
    }

    pub fn excludes_zero(&self) -> bool {
        self.center.modulus_below() > self.radius
    }
}

impl Default for Ball {
    fn default() -> Self {
        Self::integer(0)
    }
}

impl Number for Ball {
    fn plus(&self, other: &Self) -> Self {
        let (a, b, bits) = (&self.center, &other.center, self.bits.max(other.bits));
        Self::from_parts(a.re.plus(&b.re, bits), a.im.plus(&b.im, bits), bits)
            .widened(self.radius + other.radius)
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    fn times(&self, other: &Self) -> Self {
        let (a, b, bits) = (&self.center, &other.center, self.bits.max(other.bits));
        let re = a.re.times(&b.re).plus(&a.im.times(&b.im).negated(), bits);
        let im = a.re.times(&b.im).plus(&a.im.times(&b.re), bits);
        let product = Self::from_parts(re, im, bits);
        if self.radius == Magnitude::ZERO && other.radius == Magnitude::ZERO {
            return product;
        }
        product.widened(a.modulus_above() * other.radius + self.radius * other.modulus_above())
    }

    fn negated(&self) -> Self {
        let center = Gaussian { re: self.center.re.negated(), im: self.center.im.negated() };
        Self { center, ..*self }
    }

    /// For any guess `q`, `|1/z - q| = |1 - z q| / |z|`.
    fn reciprocal(&self) -> Self {
        if !self.excludes_zero() {
            return Self::new(Gaussian::default(), Magnitude::INFINITE, self.bits);
        }
        let (Gaussian { re, im }, bits) = (&self.center, self.bits);
        let norm = re.times(re).plus(&im.times(im), bits).0;
        let guess = Self::from_parts(re.over(&norm, bits), im.negated().over(&norm, bits), bits).midpoint();
        let defect = Self::integer(1).minus(&self.times(&guess));
        guess.widened(defect.modulus_above().over_above(self.modulus_below()))
    }
}
