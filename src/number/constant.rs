//! The constants of a family, kept exactly: a Gaussian rational, times at most one irrational term.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::{Arc, LazyLock};

use dashu_int::UBig;
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::rational::rounded;
use super::term::{Form, Term, simple_rational};
use super::{Ball, Function, Gaussian, Number, Rational, SHORTEST, bits_of, by_squaring};

/// A result that is seen to be zero or a simple fraction is a rational, so `sqrt(2)^2 - 2` is zero.
#[derive(Clone, Default)]
pub(crate) struct Constant {
    pub(super) factor: Rational,
    pub(super) term: Option<Arc<Term>>,
}

impl From<Rational> for Constant {
    fn from(factor: Rational) -> Self {
        Self { factor, term: None }
    }
}

impl Constant {
    pub const ZERO: Self = Self { factor: Rational::ZERO, term: None };
    pub const ONE: Self = Self { factor: Rational::ONE, term: None };
    pub const I: Self = Self { factor: Rational::I, term: None };

    pub fn pi() -> Self {
        static PI: LazyLock<Constant> = LazyLock::new(|| Form::Pi.into_constant(true));
        PI.clone()
    }

    pub fn real(re: RBig) -> Self {
        Rational::real(re).into()
    }

    pub fn integer(value: i64) -> Self {
        Self::real(value.into())
    }

    pub fn fraction(numerator: i64, denominator: u64) -> Self {
        Self::real(RBig::from_parts(numerator.into(), denominator.into()))
    }

    /// The exponent is whole.
    pub fn power_of_two(exponent: f64) -> Self {
        let power = RBig::from(UBig::ONE << exponent.abs() as usize);
        Self::real(if exponent < 0.0 { RBig::ONE / power } else { power })
    }

    /// The very number that the doubles hold, or `None` if one is not finite.
    pub fn from_complex(value: Complex64) -> Option<Self> {
        Rational::from_complex(value).map(Self::from)
    }

    /// A simple fraction in a disc that is narrower than the spacing of doubles, or has one for its centre.
    pub fn simplest_in(ball: &Ball) -> Option<Self> {
        simple_rational(ball).map(Self::from)
    }

    pub(super) fn of_term(term: &Arc<Term>) -> Self {
        Self { factor: Rational::ONE, term: Some(Arc::clone(term)) }
    }

    pub(super) fn scaled(&self, factor: &Rational) -> Self {
        let term = self.term.clone().filter(|_| !factor.is_zero());
        Self { factor: &self.factor * factor, term }
    }

    pub fn as_rational(&self) -> Option<&Rational> {
        self.term.is_none().then_some(&self.factor)
    }

    pub fn as_real_rational(&self) -> Option<&RBig> {
        self.as_rational().filter(|value| value.is_real()).map(|value| &value.re)
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.as_real_rational().filter(|value| value.is_int())?.numerator().try_into().ok()
    }

    pub fn is_irrational(&self) -> bool {
        self.term.is_some()
    }

    /// The part that exact arithmetic works on, and whose length sets its cost.
    pub fn rational_factor(&self) -> &Rational {
        &self.factor
    }

    /// The operations and functions in its text. It saturates.
    pub fn operations(&self) -> usize {
        self.term.as_ref().map_or(0, |term| term.operations)
    }

    /// A disc that holds it, with about this many correct bits unless its sign is unknown.
    pub fn ball(&self, bits: usize) -> Ball {
        let factor = Ball::of_rational(&self.factor, bits);
        self.term.as_ref().map_or_else(|| factor.clone(), |term| factor.times(&term.ball(bits)))
    }

    /// Itself if it is rational, and else a rational with this many significant digits in each part.
    pub fn approximation(&self, digits: usize) -> Rational {
        self.as_rational().cloned().unwrap_or_else(|| {
            let Gaussian { re, im } = self.ball(bits_of(digits) + SHORTEST).without_noise().center;
            let [re, im] = [re, im].map(|part| rounded(&part.to_rational(), digits));
            Rational { re, im }
        })
    }

    /// The nearest doubles; infinite past their range.
    pub fn to_complex(&self) -> Complex64 {
        self.as_rational().map_or_else(|| self.estimate().nearest_doubles(), Rational::to_complex)
    }

    /// Its parts in decimal, if it is too large or too small for doubles.
    pub fn beyond_doubles(&self) -> Option<[String; 2]> {
        const DIGITS: usize = 16;
        let is_beyond = !self.is_zero() && !self.is_undecided() && !self.to_complex().l1_norm().is_normal();
        is_beyond
            .then(|| self.estimate())
            .map(|Gaussian { re, im }| [re, im].map(|part| part.to_decimal(DIGITS)))
    }

    /// The nearest doubles, and the nearest doubles to what they leave out.
    pub fn to_complex_pair(&self) -> (Complex64, Complex64) {
        let high = self.to_complex();
        let low = match self.as_rational() {
            _ if !high.is_finite() => None,
            Some(value) => Rational::from_complex(high).map(|high| (value - &high).to_complex()),
            None => Some(self.estimate().offset(&Gaussian::from_doubles(high)).center.to_doubles()),
        };
        (high, low.unwrap_or_default())
    }

    pub(super) fn estimate(&self) -> Gaussian {
        self.ball(SHORTEST).without_noise().center
    }

    /// Whether it is known to be zero.
    pub fn is_zero(&self) -> bool {
        self.factor.is_zero()
    }

    /// Whether it could be told neither to be zero nor to differ from zero.
    pub fn is_undecided(&self) -> bool {
        self.term.as_ref().is_some_and(|term| !term.estimate.excludes_zero())
    }

    /// Whether it is known to be real.
    pub fn is_real(&self) -> bool {
        match &self.term {
            Some(term) if !term.is_real => self.estimate().im.is_zero() && (self - &self.conj()).is_zero(),
            _ => self.factor.is_real(),
        }
    }

    /// Whether it is made of real numbers alone, which takes no test to see.
    pub(super) fn is_plainly_real(&self) -> bool {
        self.factor.is_real() && self.term.as_ref().is_none_or(|term| term.is_real)
    }

    /// `None` if it is not real, or its sign is unknown.
    pub fn sign(&self) -> Option<Ordering> {
        (self.is_real() && !self.is_undecided()).then(|| match self.as_rational() {
            Some(value) => value.re.cmp(&RBig::ZERO),
            None if self.estimate().re.is_positive() => Ordering::Greater,
            None => Ordering::Less,
        })
    }

    /// About the binary logarithm of its modulus.
    pub fn log2_size(&self) -> f64 {
        self.factor.log2_size() + self.term.as_ref().map_or(0.0, |term| term.estimate.modulus_above().log2())
    }

    /// The bits that the longest number in it has, or that it lies from 1.
    pub fn length(&self) -> usize {
        self.factor.length().max(self.term.as_ref().map_or(0, |term| term.length))
    }

    pub fn conj(&self) -> Self {
        let factor = self.factor.conj();
        self.term.as_ref().map_or_else(|| factor.clone().into(), |term| term.conj().scaled(&factor))
    }

    /// The reciprocal, or `None` for a number that may be zero.
    pub fn recip(&self) -> Option<Self> {
        let factor = self.factor.recip().filter(|_| !self.is_undecided())?;
        let Some(term) = &self.term else { return Some(factor.into()) };
        let reciprocal = match &term.form {
            Form::Reciprocal(inner) => Self::of_term(inner),
            _ => Form::Reciprocal(Arc::clone(term)).into_constant(term.is_real),
        };
        Some(reciprocal.scaled(&factor))
    }

    /// The caller bounds the size of the result.
    pub fn pow(&self, exponent: u32) -> Self {
        if let Some(Form::Call(Function::Root(order), radicand)) = self.term.as_ref().map(|term| &term.form)
            && exponent.is_multiple_of(*order)
        {
            return radicand.pow(exponent / order).scaled(&self.factor.pow(exponent));
        }
        by_squaring(self, exponent.into(), |a, b| a * b).unwrap_or(Self::ONE)
    }

    fn has_term_of(&self, other: &Self) -> bool {
        self.term.as_ref().map(Arc::as_ptr) == other.term.as_ref().map(Arc::as_ptr)
    }

    fn with_factor(&self, factor: Rational) -> Self {
        Self { term: self.term.clone().filter(|_| !factor.is_zero()), factor }
    }

    /// Valid `.fam` text, with this name for the imaginary unit.
    pub fn text(&self, unit: &str) -> String {
        let factor = self.factor.to_string().replace('I', unit);
        match (&self.term, factor.as_str()) {
            (None, _) => factor,
            (Some(term), "1") => term.text(unit),
            (Some(term), "-1") => format!("-{}", term.text(unit)),
            (Some(term), _) => format!("{factor}*{}", term.text(unit)),
        }
    }
}

impl Add for &Constant {
    type Output = Constant;
    fn add(self, other: Self) -> Constant {
        match () {
            _ if self.has_term_of(other) => self.with_factor(&self.factor + &other.factor),
            _ if self.is_zero() => other.clone(),
            _ if other.is_zero() => self.clone(),
            _ => Form::Sum(self.clone(), other.clone())
                .into_constant(self.is_plainly_real() && other.is_plainly_real()),
        }
    }
}

impl Sub for &Constant {
    type Output = Constant;
    fn sub(self, other: Self) -> Constant {
        if self.has_term_of(other) { self.with_factor(&self.factor - &other.factor) } else { self + &-other }
    }
}

impl Mul for &Constant {
    type Output = Constant;
    fn mul(self, other: Self) -> Constant {
        let (a, b) = match (&self.term, &other.term) {
            (_, None) => return self.scaled(&other.factor),
            (None, _) => return other.scaled(&self.factor),
            (Some(a), Some(b)) => (a, b),
        };
        let product = match &a.form {
            Form::Call(Function::Root(2), radicand) if Arc::ptr_eq(a, b) => radicand.clone(),
            _ => Form::Product(Arc::clone(a), Arc::clone(b)).into_constant(a.is_real && b.is_real),
        };
        product.scaled(&(&self.factor * &other.factor))
    }
}

impl Neg for &Constant {
    type Output = Constant;
    fn neg(self) -> Constant {
        self.with_factor(-&self.factor)
    }
}

/// Two are equal if they are known to be.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        if self.has_term_of(other) {
            return self.factor == other.factor;
        }
        self.is_irrational()
            && other.is_irrational()
            && !self.ball(SHORTEST).minus(&other.ball(SHORTEST)).excludes_zero()
            && (self - other).is_zero()
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.as_rational() {
            Some(value) => value.hash(state),
            // Far fewer bits than are known, so that equal numbers all but surely have the same.
            None => {
                let value = self.estimate().to_doubles();
                [value.re, value.im].map(|part| ((part + 0.0).to_bits() + (1 << 28)) >> 29).hash(state)
            }
        }
    }
}

/// Valid `.fam` text, unless a user's name hides one of the language's.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Shared terms are written at each use, so the text can be exponentially long.
        const MOST_OPERATIONS: usize = 10_000;
        match self.operations() {
            ..=MOST_OPERATIONS => f.write_str(&self.text("I")),
            _ => write!(f, "~{}", self.to_complex()),
        }
    }
}

impl fmt::Debug for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
