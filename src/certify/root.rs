//! A regular root that is proved to exist, and the one routine that proves it to more digits.

use num_complex::Complex64;

use super::alpha::Alpha;
use super::distinct::repeats;
use super::enclosure::{Disc, Enclosure, Relation};
use super::system::Member;
use super::{Failure, krawczyk, newton};
use crate::codegen::Program;
use crate::number::{Ball, Gaussian, Magnitude, Number, ladder};

/// A regular root that is proved to exist.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Root {
    pub(super) enclosure: Enclosure,
    /// Whether it is real, if that is proved either way.
    pub real: Option<bool>,
}

impl Root {
    /// `guess`, with each coordinate that the enclosure rules out replaced by the centre's.
    pub fn corrected(&self, guess: &[Complex64]) -> Vec<Complex64> {
        let correct = |center: Complex64, radius: f64, guess: Complex64| {
            let part = |part: f64| if part.abs() <= radius { 0.0 } else { part };
            if (guess - center).norm() <= radius {
                guess
            } else {
                Complex64::new(part(center.re), part(center.im))
            }
        };
        self.rough_discs()
            .into_iter()
            .zip(guess)
            .map(|((center, radius), &guess)| correct(center, radius, guess))
            .collect()
    }

    /// Coordinates and parts that may be zero are zero.
    pub fn point(&self) -> Vec<Complex64> {
        self.corrected(&vec![f64::NAN.into(); self.enclosure.discs().count()])
    }

    pub fn center(&self) -> Vec<Gaussian> {
        self.enclosure.center()
    }

    /// The centre, if doubles did not do for the proof.
    pub fn long_center(&self) -> Option<Box<[Gaussian]>> {
        matches!(self.enclosure, Enclosure::Dyadic(_)).then(|| self.center().into())
    }

    pub fn differs_from(&self, other: &Self) -> bool {
        self.enclosure.relation(&other.enclosure) == Relation::Distinct
    }

    /// Discs that hold the root.
    pub fn balls(&self, bits: usize) -> Vec<Ball> {
        self.enclosure.discs().map(|disc| disc.inner_ball(bits)).collect()
    }

    /// The same in doubles, as centres and radii that are rounded to the nearest.
    pub fn rough_discs(&self) -> Vec<(Complex64, f64)> {
        match &self.enclosure {
            Enclosure::Doubles(discs) => discs.iter().map(|disc| (disc.center, disc.inner)).collect(),
            Enclosure::Dyadic(discs) => {
                discs.iter().map(|disc| (disc.center.to_doubles(), disc.inner.to_double_above())).collect()
            }
        }
    }

    /// Whether a point in these discs lies well inside the region in which the root is the only one. The equations can
    /// then be solved there for every value between theirs at the point and zero.
    pub fn surrounds(&self, point: &[Ball]) -> bool {
        let share = Magnitude::power_of_two;
        self.enclosure.discs().zip(point).all(|(disc, ball)| {
            let distance = ball.minus(&Ball::point(&disc.center, 0)).modulus_above();
            disc.inner <= disc.outer * share(-2) && distance <= disc.outer * share(-3)
        })
    }

    /// For each root, an earlier one from which it is not proved to differ.
    pub fn repeats(roots: &[&Self]) -> Vec<Option<usize>> {
        let enclosures: Vec<_> = roots.iter().map(|root| Some(&root.enclosure)).collect();
        let mut earlier = vec![None; roots.len()];
        for (index, repeat) in repeats(&enclosures).into_iter().enumerate() {
            if let Some(repeat) = repeat {
                earlier[index.max(repeat.of)] = Some(index.min(repeat.of));
            }
        }
        earlier
    }
}

/// What a root of the square equations must satisfy besides.
pub(super) struct Conditions {
    /// What must not vanish.
    pub guards: Program,
    /// What must vanish, but does not follow from the square equations.
    pub surplus: Program,
}

impl Conditions {
    pub fn check(&self, member: Member<'_>, point: &[Ball]) -> Result<(), Failure> {
        member
            .evaluate(&self.guards, point)
            .iter()
            .all(Ball::excludes_zero)
            .then_some(())
            .ok_or(Failure::Excluded)?;
        let fails = member.evaluate(&self.surplus, point).iter().any(Ball::excludes_zero);
        if fails { Err(Failure::OtherEquation) } else { Ok(()) }
    }
}

/// The tests that a root must pass. Without `alpha` it is proved by Krawczyk's.
#[derive(Clone, Copy)]
pub(super) struct Tests<'a> {
    pub member: Member<'a>,
    pub conditions: &'a Conditions,
    pub alpha: Option<&'a Alpha>,
}

impl Tests<'_> {
    /// The root that `guess` belongs to, at the first precision from the member's up to `most_bits` whose proof
    /// `is_enough`, and else at the last that gave a proof. It must lie near `point`.
    pub fn refine(
        self,
        (point, guess): (&[Complex64], &[Gaussian]),
        most_bits: usize,
        is_enough: impl Fn(&Enclosure) -> bool,
    ) -> Result<Enclosure, Failure> {
        point.iter().all(|z| z.is_finite()).then_some(()).ok_or(Failure::NotFinite)?;
        let (mut center, mut outcome) = (guess.to_vec(), Err(Failure::Interrupted));
        for bits in ladder(self.member.bits, 4, most_bits).take_while(|_| !self.member.deadline.has_passed())
        {
            let member = self.member.with_bits(bits);
            let next = newton::refine(member, point, &mut center)
                .and_then(|()| Self { member, ..self }.prove(&center));
            // Fewer bits than the guess has may have led to a neighbouring root.
            if matches!(next, Err(Failure::NoSolutionNearby))
                || next.is_err() && guess.iter().any(|z| z.length() > bits)
            {
                center = guess.to_vec();
            }
            match next {
                Ok(enclosure) if !is_enough(&enclosure) => outcome = Ok(enclosure),
                Ok(_) | Err(Failure::OtherEquation) => return next,
                Err(failure) => outcome = outcome.or(Err(failure)),
            }
        }
        outcome
    }

    /// About a centre that is refined already.
    pub fn prove(self, center: &[Gaussian]) -> Result<Enclosure, Failure> {
        let discs = match self.alpha {
            Some(alpha) => alpha.enclose(center, self.member.bits),
            None => krawczyk::enclose(self.member, center),
        };
        let discs = discs.ok_or(Failure::NotRegular)?;
        self.check_conditions(&discs).map(|()| Enclosure::Dyadic(discs))
    }

    /// Whether these discs pass as they stand.
    pub fn confirm(self, discs: &[Disc]) -> bool {
        let passes = match self.alpha {
            Some(alpha) => alpha.confirm(discs, self.member.bits),
            None => krawczyk::confirm(self.member, discs),
        };
        passes && self.check_conditions(discs).is_ok()
    }

    fn check_conditions(self, discs: &[Disc]) -> Result<(), Failure> {
        self.conditions
            .check(self.member, &Vec::from_iter(discs.iter().map(|disc| disc.inner_ball(self.member.bits))))
    }
}
