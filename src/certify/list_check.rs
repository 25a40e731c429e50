//! Krawczyk's test for the solver's own lists. A family is compiled once, with its parameters as inputs,
//! so an ordinary point of a sweep needs no exact arithmetic.

use num_complex::Complex64;
use rayon::prelude::*;

use super::distinct::repeats;
use super::enclosure::{Disc, Enclosure, Relation};
use super::packed::{LANES, PackedBall};
use super::packed_krawczyk::PackedKrawczyk;
use super::prover::FROM_DOUBLES;
use super::system::{Equations, Member};
use super::{Failure, krawczyk, newton};
use crate::cancel::Deadline;
use crate::codegen::Program;
use crate::family::{Expr, Family, Graph};
use crate::number::{Ball, Constant, Gaussian, SHORTEST, ladder};
use crate::runtime::{Precise, lengthen, round};

/// The points that share one copy of the buffers.
const CHUNK: usize = 16 * LANES;

/// A regular root that is proved to exist.
#[derive(Clone, Debug)]
pub(crate) struct Enclosed {
    pub(super) enclosure: Enclosure,
    /// Whether it is real, if that is proved either way.
    pub real: Option<bool>,
}

impl Enclosed {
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
        match &self.enclosure {
            Enclosure::Doubles(discs) => discs
                .iter()
                .zip(guess)
                .map(|(disc, &guess)| correct(disc.center, disc.inner, guess))
                .collect(),
            Enclosure::Dyadic(discs) => (discs.iter().zip(guess))
                .map(|(disc, &guess)| correct(disc.center.to_doubles(), disc.inner.to_double_above(), guess))
                .collect(),
        }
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

pub(crate) struct ListCheck {
    pub(super) equations: Equations,
    guards: Program,
    /// All the equations, where the square ones are only combinations of them.
    surplus: Program,
    has_real_constants: bool,
}

impl ListCheck {
    /// `graph` extends the family's, and every solution of the family solves the `square` equations in it.
    pub fn new(family: &Family, graph: &mut Graph, square: &[Expr]) -> Self {
        let surplus = if family.equations.len() > square.len() { &family.equations[..] } else { &[] };
        Self {
            equations: Equations::new(graph, square),
            guards: Program::new(graph, square.len(), &family.guards()),
            surplus: Program::new(graph, square.len(), surplus),
            has_real_constants: family.constants().all(Constant::is_real),
        }
    }

    /// Buffers that serve any number of members and threads.
    pub fn tester<'a>(&'a self, most_bits: usize, deadline: &'a Deadline) -> Tester<'a> {
        Tester {
            check: self,
            packed: PackedKrawczyk::new(&self.equations, &self.guards),
            most_bits: most_bits.clamp(SHORTEST, FROM_DOUBLES),
            deadline,
        }
    }

    /// The conjugate of a solution of a real system is one too, whatever combinations make it square.
    pub(super) fn enclosed(
        &self,
        enclosure: Enclosure,
        point: &[Complex64],
        values: &[Constant],
    ) -> Enclosed {
        Enclosed { real: enclosure.facts(point, self.is_real_at(values)).real, enclosure }
    }

    pub fn is_real_at(&self, values: &[Constant]) -> bool {
        self.has_real_constants && values.iter().all(Constant::is_real)
    }

    pub(super) fn check_guards(&self, member: Member<'_>, inner: &[Ball]) -> Result<(), Failure> {
        member
            .evaluate(&self.guards, inner)
            .iter()
            .all(Ball::excludes_zero)
            .then_some(())
            .ok_or(Failure::Excluded)
    }

    pub(super) fn surplus_values(&self, member: Member<'_>, point: &[Ball]) -> Vec<Ball> {
        member.evaluate(&self.surplus, point)
    }

    pub(super) fn check_surplus(&self, member: Member<'_>, inner: &[Ball]) -> Result<(), Failure> {
        let fails = self.surplus_values(member, inner).iter().any(Ball::excludes_zero);
        if fails { Err(Failure::OtherEquation) } else { Ok(()) }
    }
}

pub(crate) struct Tester<'a> {
    check: &'a ListCheck,
    packed: PackedKrawczyk<'a>,
    most_bits: usize,
    deadline: &'a Deadline,
}

impl Tester<'_> {
    /// The root of the square system that each point belongs to, if it is regular and no guard vanishes there.
    /// `rounded` holds the nearest doubles to `values`.
    pub fn enclose(
        &self,
        points: &[&[Precise]],
        values: &[Constant],
        rounded: &[Complex64],
    ) -> Vec<Result<Enclosed, Failure>> {
        let member = Member {
            equations: &self.check.equations,
            parameters: values,
            deadline: self.deadline,
            bits: SHORTEST,
        };
        let is_real = self.check.is_real_at(values);
        let is_final = |root: &Enclosed| root.real.is_some() || !is_real;
        let test = |precise: &[&[Precise]]| {
            let mut packed = self.packed.clone();
            packed.parameters = rounded.iter().map(|&value| PackedBall::around(value)).collect();
            packed.polishes = true;
            let points: Vec<Vec<Complex64>> = precise.iter().map(|point| round(point)).collect();
            let enclosed = |enclosure: Option<Enclosure>, point: &[Complex64]| {
                Some(self.check.enclosed(enclosure?, point, values)).filter(is_final)
            };
            let enclosures = points.chunks(LANES).flat_map(|group| packed.enclose(group, self.deadline));
            let mut roots: Vec<_> =
                enclosures.zip(&points).map(|(enclosure, point)| enclosed(enclosure, point)).collect();
            let open: Vec<usize> = (0..points.len()).filter(|&index| roots[index].is_none()).collect();
            for group in open.chunks(LANES) {
                let chosen: Vec<_> = group.iter().map(|&index| points[index].clone()).collect();
                for (&index, enclosure) in group.iter().zip(packed.enclose_sharply(&chosen, member)) {
                    roots[index] = enclosed(enclosure, &points[index]);
                }
            }
            let settle = |(root, point): (Option<Enclosed>, &&[Precise])| {
                root.map_or_else(|| self.in_long_numbers(member, point), Ok)
            };
            roots.into_iter().zip(precise).map(settle).collect::<Vec<_>>()
        };
        points.par_chunks(CHUNK).flat_map_iter(test).collect()
    }

    fn in_long_numbers(&self, member: Member<'_>, precise: &[Precise]) -> Result<Enclosed, Failure> {
        let (point, mut center) = (round(precise), lengthen(precise).ok_or(Failure::NotFinite)?);
        let mut failure = Failure::Interrupted;
        for bits in ladder(2 * SHORTEST, 4, self.most_bits) {
            if self.deadline.has_passed() {
                break;
            }
            match self.attempt(member.with_bits(bits), &point, &mut center) {
                Ok(discs) => {
                    return Ok(self.check.enclosed(Enclosure::Dyadic(discs), &point, member.parameters));
                }
                Err(other) => failure = other,
            }
        }
        Err(failure)
    }

    fn attempt(
        &self,
        member: Member<'_>,
        point: &[Complex64],
        center: &mut Vec<Gaussian>,
    ) -> Result<Box<[Disc]>, Failure> {
        newton::refine(member, point, center)?;
        let discs = krawczyk::enclose(member, center).ok_or(Failure::NotRegular)?;
        self.check
            .check_guards(member, &Vec::from_iter(discs.iter().map(|disc| disc.inner_ball(member.bits))))?;
        Ok(discs)
    }
}
