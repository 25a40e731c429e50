//! Functions on discs, with true bounds. All come from the exponential's series.

use num_complex::Complex64;

use super::{Ball, Function, Gaussian, Magnitude, Number, ladder};

/// For the errors that add up on the way.
const GUARD_BITS: usize = 16;
/// Each bit of an argument above 1 costs a squaring, so one that is larger than two to this power has no bound.
const LARGEST: f64 = 4096.0;

impl Ball {
    pub fn pi(bits: usize) -> Self {
        Self::integer(-1).rounded_to(bits).log().part(true)
    }

    /// Whether it holds zero or a negative number.
    pub fn meets_cut(&self) -> bool {
        let Gaussian { re, im } = &self.center;
        !self.excludes_zero() || !re.is_positive() && im.size_below() <= self.radius
    }

    /// A disc that meets a branch cut gives an unbounded one, unless its centre lies on the cut. It then stands for
    /// points of the cut alone, as the disc round a real number does.
    pub fn call(&self, function: Function) -> Self {
        let (unit, one) = (Self::point(&Gaussian::from_doubles(Complex64::I), 0), Self::integer(1));
        let value = match function {
            Function::Conj => return self.conj(),
            Function::Symbol(_) => return self.unbounded(),
            Function::Exp => self.exp(),
            Function::Log => self.log(),
            Function::Root(order) if !self.excludes_zero() => {
                let size = self.modulus_above();
                let radius = Magnitude::power_of_two((size.log2() / f64::from(order)).ceil() as i64 + 1);
                let is_limit = size == Magnitude::ZERO || !size.is_finite();
                return Self::new(Gaussian::default(), if is_limit { size } else { radius }, self.bits());
            }
            Function::Root(order) => self.log().over(order.into()).exp(),
            Function::Sin | Function::Cos | Function::Atan => {
                // Terms cancel in the value at a small argument.
                let lost = (-self.center.modulus_above().log2()).clamp(0.0, self.bits() as f64) as usize;
                let turned = self.clone().rounded_to(self.bits() + lost).times(&unit);
                if function == Function::Atan {
                    one.minus(&turned).log().minus(&one.plus(&turned).log()).times(&unit).over(2)
                } else {
                    let forward = turned.exp();
                    let backward = forward.reciprocal();
                    let sum = || forward.plus(&backward);
                    if function == Function::Cos { sum() } else { backward.minus(&forward).times(&unit) }
                        .over(2)
                }
            }
        };
        // The image of a disc with a real centre is then its own mirror image.
        let is_real = self.center.im.is_zero() && (!function.has_cut() || self.center.re.is_positive());
        if is_real { value.part(false) } else { value }.rounded_to(self.bits())
    }

    pub(super) fn unbounded(&self) -> Self {
        Self::new(Gaussian::default(), Magnitude::INFINITE, self.bits())
    }

    /// The series at a small fraction of the centre, squared back up.
    fn exp(&self) -> Self {
        let size = self.center.modulus_above().log2();
        if size > LARGEST || self.radius > Magnitude::ONE {
            return self.unbounded();
        }
        let halvings = (size + 1.0 + (self.bits() as f64).sqrt()).ceil().max(0.0) as usize;
        let bits = self.bits() + halvings + GUARD_BITS;
        let small = Self::point(&self.center.shifted(-(halvings as i64)), bits);
        let (mut term, mut sum, mut order) = (small.clone(), Self::integer(1).plus(&small), 1);
        while term.modulus_above() > Magnitude::power_of_two(-(bits as i64)) {
            order += 1;
            term = term.times(&small).over(order);
            sum = sum.plus(&term);
        }
        // Each later term is at most half the one before.
        let value = (0..halvings).fold(sum.widened(term.modulus_above()), |power, _| power.times(&power));
        // Up to a radius `r` of 1, `exp(r) - 1 <= 2 r`.
        let spread = value.modulus_above() * (self.radius + self.radius);
        value.widened(spread)
    }

    /// For a guess `y`, the logarithm of `c` is `y + log(1 + d)`, where `d = c exp(-y) - 1` is small.
    fn log(&self) -> Self {
        if !self.excludes_zero() || self.meets_cut() && !self.center.im.is_zero() {
            return self.unbounded();
        }
        let shift = self.center.re.top().max(self.center.im.top()) - 1;
        let guess = self.center.shifted(-shift).to_doubles().ln() + shift as f64 * std::f64::consts::LN_2;
        let mut value = Self::point(&Gaussian::from_doubles(guess), 0);
        for bits in ladder(192, 4, self.bits() + GUARD_BITS) {
            let guess = value.midpoint().rounded_to(bits).midpoint();
            let excess =
                Self::point(&self.center, bits).times(&guess.negated().exp()).minus(&Self::integer(1));
            if excess.modulus_above() > Magnitude::power_of_two(-1) {
                return self.unbounded();
            }
            let series = (1..=4).rev().fold(Self::integer(0), |sum, order| {
                Self::integer(1).rounded_to(bits).over(order).minus(&sum).times(&excess)
            });
            value = guess.plus(&series).widened(excess.modulus_above().pow(5));
        }
        value.widened(self.radius.over_above(self.modulus_below()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::rounding::Rounding;
    use crate::number::{Constant, Dyadic, Rational};
    use crate::random::Random;

    /// Against dashu's functions, at a point of each disc.
    #[test]
    fn a_disc_holds_every_value_and_little_more() {
        use Function::*;
        let (mut random, truth) = (Random::new(1, "functions"), Rounding::new(200));
        for round in 0..140 {
            let function = [Sin, Cos, Exp, Log, Atan, Root(2), Root(7)][round % 7];
            let center = random.generic() * 10f64.powf(random.uniform(-12.0, 2.0));
            let center = if round % 3 == 0 { center.re.into() } else { center };
            let (bits, share) = (64 + random.below(400), [0.0, 1e-30, 1e-3][random.below(3)]);
            let radius = Dyadic::from_double(center.norm() * share).size_above();
            let offset =
                center.norm() * share * 0.99 * if center.im == 0.0 { 1.0.into() } else { random.phase() };
            let point = &Rational::from_complex(center).unwrap() + &Rational::from_complex(offset).unwrap();
            let disc = Ball::new(Gaussian::from_doubles(center), radius, bits).call(function);
            let value = Constant::from(truth.apply(function, &point).unwrap()).ball(640);
            assert!(!disc.minus(&value).excludes_zero(), "{function:?} at {center}");
            assert!(
                share > 0.0 || disc.radius.log2() < value.modulus_above().log2() + 12.0 - bits as f64,
                "{function:?} at {center}"
            );
        }
        assert!(!Ball::pi(600).minus(&Constant::real(truth.pi()).ball(640)).excludes_zero());
    }

    #[test]
    fn a_disc_across_a_cut_has_no_bound() {
        let disc =
            Ball::new(Gaussian::from_doubles(Complex64::new(-1.0, 1e-9)), Magnitude::power_of_two(-20), 128);
        assert!(
            !disc.call(Function::Log).radius.is_finite() && !disc.call(Function::Root(2)).radius.is_finite()
        );
    }
}
