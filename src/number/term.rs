//! The irrational part of a constant: an expression that gives a disc of any precision. Whether a new one is zero is
//! decided when it is made.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use dashu_ratio::RBig;

use super::prime::{Identity, identity};
use super::{Ball, Constant, Function, Magnitude, Number, Rational, SHORTEST, ladder};

/// The precision of an estimate, and the bits of it that must be correct.
const ESTIMATE_BITS: usize = SHORTEST + 64;
const CORRECT_BITS: usize = SHORTEST + 8;
/// Terms that cancel are followed to this many bits, and four times the length of the numbers in them.
const LEAST_DEPTH: usize = 2048;
const GREATEST_DEPTH: usize = 1 << 17;

pub(super) enum Form {
    Pi,
    Sum(Constant, Constant),
    Product(Arc<Term>, Arc<Term>),
    Reciprocal(Arc<Term>),
    /// The argument of a logarithm or a root is not negative, and that of an arc tangent is positive.
    Call(Function, Constant),
}

pub(super) struct Term {
    pub form: Form,
    /// If it is false, the term may still be real.
    pub is_real: bool,
    /// It holds zero only if the term could not be told from zero.
    pub estimate: Ball,
    /// As [`Constant::length`] and [`Constant::operations`].
    pub length: usize,
    pub operations: usize,
    /// By their working precision. None stands in for another, so no result depends on what was asked before.
    finer: Mutex<Vec<(usize, Ball)>>,
    conjugate: OnceLock<Constant>,
}

/// For each step into a term, since a long sum nests as deeply as it is long.
pub(super) fn descend<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}

fn has_bits(ball: &Ball, bits: usize) -> bool {
    ball.excludes_zero() && ball.radius <= ball.modulus_below() * Magnitude::power_of_two(-(bits as i64))
}

impl Form {
    /// The length and the operations of each operand.
    fn measures(&self) -> [(usize, usize); 2] {
        let of_constant = |value: &Constant| (value.length(), value.operations());
        match self {
            Self::Pi => Default::default(),
            Self::Sum(a, b) => [a, b].map(of_constant),
            Self::Product(a, b) => [a, b].map(|term| (term.length, term.operations)),
            Self::Reciprocal(term) => [(term.length, term.operations), (0, 0)],
            Self::Call(_, argument) => [of_constant(argument), (0, 0)],
        }
    }

    fn evaluate(&self, bits: usize, is_real: bool, of: impl Fn(&Term) -> Ball) -> Ball {
        let of_constant = |value: &Constant| {
            let factor = Ball::of_rational(&value.factor, bits);
            value.term.as_ref().map_or_else(|| factor.clone(), |term| factor.times(&of(term)))
        };
        let ball = match self {
            Self::Pi => Ball::pi(bits),
            Self::Sum(a, b) => of_constant(a).plus(&of_constant(b)),
            Self::Product(a, b) => of(a).times(&of(b)),
            Self::Reciprocal(term) => of(term).reciprocal(),
            Self::Call(function, argument) => match of_constant(argument) {
                // No argument lies on the cut, so more digits will tell its side.
                disc if function.has_cut() && disc.excludes_zero() && disc.meets_cut() => disc.unbounded(),
                disc => disc.call(*function),
            },
        };
        if is_real { ball.part(false) } else { ball }
    }

    fn into_term(self, is_real: bool) -> Term {
        let [a, b] = self.measures();
        Term {
            estimate: self.evaluate(ESTIMATE_BITS, is_real, |term| term.estimate.clone()),
            form: self,
            is_real,
            length: a.0.max(b.0),
            operations: a.1.saturating_add(b.1).saturating_add(1),
            finer: Mutex::default(),
            conjugate: OnceLock::new(),
        }
    }

    pub fn into_constant(self, is_real: bool) -> Constant {
        let mut term = self.into_term(is_real);
        if !has_bits(&term.estimate, CORRECT_BITS) {
            let identity = if term.estimate.excludes_zero() { Identity::Unseen } else { identity(&term, 0) };
            if identity == Identity::Holds {
                return Constant::ZERO;
            }
            term.estimate = term.refined(CORRECT_BITS).rounded_to(ESTIMATE_BITS);
            if identity == Identity::Likely && !term.estimate.excludes_zero() {
                return Constant::ZERO;
            }
        }
        if term.estimate.excludes_zero() {
            term.length = term.length.max(term.estimate.modulus_above().log2().abs() as usize);
        }
        let guess = simple_rational(&term.estimate).map(Constant::from);
        let value = Constant { factor: Rational::ONE, term: Some(Arc::new(term)) };
        if value.is_undecided() && has_exponential_one(&value) {
            return Constant::ZERO;
        }
        guess.filter(|guess| !guess.is_zero() && (&value - guess).is_zero()).unwrap_or(value)
    }
}

impl Term {
    pub fn ball(&self, bits: usize) -> Ball {
        if bits <= SHORTEST { self.estimate.clone() } else { self.refined(bits) }.rounded_to(bits)
    }

    /// With this many correct bits, unless its terms cancel too deeply.
    fn refined(&self, bits: usize) -> Ball {
        // Few different precisions keep the stored discs few.
        let first = (bits + SHORTEST / 2).next_multiple_of(ESTIMATE_BITS);
        let most = first + (LEAST_DEPTH + 4 * self.length).min(GREATEST_DEPTH);
        let mut ball = self.estimate.clone();
        for working in ladder(first, 2, most.next_multiple_of(LEAST_DEPTH)) {
            ball = self.at(working);
            if has_bits(&ball, bits) {
                break;
            }
        }
        ball
    }

    fn at(&self, bits: usize) -> Ball {
        let finer = || self.finer.lock().unwrap_or_else(PoisonError::into_inner);
        let known = finer().iter().find(|(working, _)| *working == bits).map(|(_, ball)| ball.clone());
        known.unwrap_or_else(|| {
            let ball = descend(|| self.form.evaluate(bits, self.is_real, |term| term.at(bits)));
            finer().push((bits, ball.clone()));
            ball
        })
    }

    pub fn conj(self: &Arc<Self>) -> Constant {
        if self.is_real {
            return Constant::of_term(self);
        }
        let conjugate = || match &self.form {
            Form::Pi => Constant::pi(),
            Form::Sum(a, b) => &a.conj() + &b.conj(),
            Form::Product(a, b) => &a.conj() * &b.conj(),
            Form::Reciprocal(term) => term.conj().recip().expect("the conjugate of a divisor is not zero"),
            Form::Call(function, argument) => Form::Call(*function, argument.conj()).into_constant(false),
        };
        self.conjugate.get_or_init(|| descend(conjugate)).clone()
    }

    /// As a factor of a product.
    pub fn text(&self, unit: &str) -> String {
        descend(|| match &self.form {
            Form::Pi => "pi".into(),
            Form::Sum(..) => {
                // A long sum grows on its left, and needs no brackets there.
                let (mut rest, mut terms) = (self, Vec::new());
                while let Form::Sum(left, right) = &rest.form {
                    terms.push(right.text(unit));
                    match left.term.as_deref().filter(|_| left.factor == Rational::ONE) {
                        Some(term @ Term { form: Form::Sum(..), .. }) => rest = term,
                        _ => {
                            terms.push(left.text(unit));
                            break;
                        }
                    }
                }
                terms.reverse();
                format!("({})", terms.join(" + ").replace(" + -", " - "))
            }
            Form::Product(a, b) => format!("{}*{}", a.text(unit), b.text(unit)),
            Form::Reciprocal(term) => format!("(1/({}))", term.text(unit)),
            Form::Call(Function::Root(order @ 3..), radicand) => {
                format!("({})^(1/{order})", radicand.text(unit))
            }
            Form::Call(function, argument) => format!("{}({})", function.name(), argument.text(unit)),
        })
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        let operands = (std::mem::replace(&mut self.form, Form::Pi), self.conjugate.take());
        descend(|| drop(operands));
    }
}

/// For the parts of an exponent. `==` may put the two into an exponent again, and would then never end.
pub(super) fn are_identical(a: &Constant, b: &Constant) -> bool {
    let difference = Form::Sum(a.clone(), -b).into_term(false);
    identity(&difference, 0) != Identity::Unseen && !difference.refined(CORRECT_BITS).excludes_zero()
}

/// For a tiny number. This shows a sum of logarithms, or one of angles, to be zero.
fn has_exponential_one(value: &Constant) -> bool {
    /// A multiple of all small denominators, so that no root need be taken.
    const MULTIPLE: i64 = 2 * 720_720;
    let is_one = |unit: &Constant| {
        let exponent = &(value * unit) * &Constant::integer(MULTIPLE);
        identity(&Form::Call(Function::Exp, exponent).into_term(false), 1) != Identity::Unseen
    };
    let is_sum = value.term.as_ref().is_some_and(|term| matches!(term.form, Form::Sum(..)));
    is_sum && value.log2_size() < -(SHORTEST as f64) && [Constant::I, Constant::ONE].iter().any(is_one)
}

/// A Gaussian rational with short parts that lies in the disc.
pub(super) fn simple_rational(ball: &Ball) -> Option<Rational> {
    let center = ball.center.to_doubles();
    let noise = center.norm() * f64::EPSILON;
    let [re, im] = [center.re, center.im].map(|part| if part.abs() < noise { 0.0 } else { part });
    let guess = Rational { re: simple_fraction(re)?, im: simple_fraction(im)? };
    (!ball.minus(&Ball::of_rational(&guess, ball.bits())).excludes_zero()).then_some(guess)
}

/// By its continued fraction.
fn simple_fraction(value: f64) -> Option<RBig> {
    /// For the numerator times the denominator. Any double is near a fraction that is much longer.
    const LARGEST: f64 = (1u64 << 40) as f64;
    let (mut rest, mut earlier, mut fraction) = (value, [0.0, 1.0], [1.0, 0.0]);
    loop {
        let whole = rest.floor();
        (earlier, fraction) = (fraction, [0, 1].map(|part| whole * fraction[part] + earlier[part]));
        (fraction[0].abs().max(1.0) * fraction[1] < LARGEST).then_some(())?;
        if (fraction[0] / fraction[1] - value).abs() <= 4.0 * f64::EPSILON * value.abs() {
            return Some(RBig::from_parts((fraction[0] as i64).into(), (fraction[1] as u64).into()));
        }
        rest = 1.0 / (rest - whole);
    }
}
