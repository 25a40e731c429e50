//! Takes each point through the tests: doubles first where they serve, then rising precision until the
//! point is proved and its questions are settled.

use num_complex::Complex64;
use rayon::prelude::*;

use super::alpha::Alpha;
use super::enclosure::{Disc, DoubleDisc, Enclosure, Facts};
use super::packed::LANES;
use super::packed_krawczyk::PackedKrawczyk;
use super::root::Tests;
use super::system::{Shape, System};
use super::{CertifyOptions, Failure, MOST_DIGITS, Method, Points, USUAL_MAX_DIGITS};
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Gaussian, SHORTEST, bits_of, ladder};

/// The points that share one copy of the buffers.
const CHUNK: usize = 64 * LANES;

/// The most bits for a point that is given in doubles. A root that needs more is out of Newton's reach from there,
/// and a singular point pays for every precision.
pub(super) const FROM_DOUBLES: usize = 1024;

#[derive(Clone, Debug)]
pub(super) struct Proof {
    pub enclosure: Enclosure,
    pub facts: Facts,
}

pub(super) type Outcome = std::result::Result<Proof, Failure>;

pub(super) struct Prover<'a> {
    system: &'a System,
    alpha: Option<Alpha>,
    packed: Option<PackedKrawczyk<'a>>,
    torus: bool,
    most_bits: usize,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System, options: &CertifyOptions) -> Result<Self> {
        let alpha = match (options.method, &system.polynomials) {
            (Method::Krawczyk, _) => None,
            (Method::Alpha, Some(polynomials)) => Some(Alpha::new(polynomials, &system.deadline)),
            (Method::Alpha, None) if system.deadline.has_passed() => None,
            (Method::Alpha, None) => {
                let message = "the alpha test needs the equations expanded into monomials, and these are too \
                               large or divide by zero; Krawczyk's test needs no expansion";
                return Err(Error::new(ErrorKind::Limit, message));
            }
        };
        // Equations that can only be tested, not proved, get the sharper test of a higher precision.
        let packed = (alpha.is_none() && system.conditions.surplus.outputs.is_empty())
            .then(|| PackedKrawczyk::new(&system.equations, &system.conditions.guards));
        Ok(Self {
            system,
            alpha,
            packed,
            torus: options.torus,
            most_bits: bits_of(options.max_digits.map_or(USUAL_MAX_DIGITS, |digits| digits.min(MOST_DIGITS)))
                .max(SHORTEST),
        })
    }

    pub fn prove_all(&self, Points { points, centers }: Points<'_>) -> Vec<Outcome> {
        let mut outcomes = vec![Err(Failure::NotRegular); points.len()];
        if let Some(packed) = &self.packed {
            outcomes.par_chunks_mut(CHUNK).zip(points.par_chunks(CHUNK)).for_each(|(outcomes, points)| {
                let mut packed = packed.clone();
                let enclosures =
                    points.chunks(LANES).flat_map(|group| packed.enclose(group, &self.system.deadline));
                for ((outcome, point), enclosure) in outcomes.iter_mut().zip(points).zip(enclosures) {
                    *outcome =
                        enclosure.map(|enclosure| self.proof(enclosure, point)).ok_or(Failure::NotRegular);
                }
            });
        }
        let open: Vec<_> = outcomes
            .iter_mut()
            .enumerate()
            .filter(|(_, outcome)| !outcome.as_ref().is_ok_and(|proof| self.is_final(proof.facts)))
            .collect();
        open.into_par_iter().with_max_len(1).for_each(|(index, outcome)| {
            self.improve(outcome, &points[index], centers.get(index).and_then(Option::as_deref));
        });
        if self.system.deadline.has_passed() {
            // A test that was cut short says nothing of its point.
            outcomes
                .iter_mut()
                .filter_map(|outcome| outcome.as_mut().err())
                .for_each(|failure| *failure = Failure::Interrupted);
        }
        outcomes
    }

    pub fn proof(&self, enclosure: Enclosure, point: &[Complex64]) -> Proof {
        Proof { facts: enclosure.facts(point, self.system.is_self_conjugate), enclosure }
    }

    fn is_final(&self, Facts { real, positive, in_torus, .. }: Facts) -> bool {
        real.is_some() && positive.is_some() && (in_torus.is_some() || !self.torus)
    }

    fn tests(&self, bits: usize) -> Tests<'_> {
        let (system, alpha) = (self.system, self.alpha.as_ref());
        let member = system.member(alpha.map_or(&system.equations, |alpha| &alpha.equations), bits);
        Tests { member, conditions: &system.conditions, alpha }
    }

    fn improve(&self, outcome: &mut Outcome, point: &[Complex64], known: Option<&[Gaussian]>) {
        if !point.iter().all(|z| z.is_finite()) {
            return *outcome = Err(Failure::NotFinite);
        } else if self.system.shape == Shape::Underdetermined {
            return;
        }
        let guess: Vec<Gaussian> =
            known.map_or_else(|| point.iter().copied().map(Gaussian::from_doubles).collect(), <[_]>::to_vec);
        // Fewer bits than a centre has could move it to a neighbouring root.
        let first = guess.iter().map(Gaussian::length).fold(SHORTEST, usize::max);
        let most = if known.is_some() { self.most_bits.max(first) } else { self.most_bits.min(FROM_DOUBLES) };
        let is_enough =
            |enclosure: &Enclosure| self.is_final(enclosure.facts(point, self.system.is_self_conjugate));
        let refined = self.tests(first).refine((point, &guess), most, is_enough);
        if refined.is_ok() || outcome.is_err() {
            *outcome = refined.map(|enclosure| self.proof(enclosure, point));
        }
    }

    /// The position of the first claimed enclosure that fails its test as it stands.
    pub fn first_unproved(&self, claims: &[&Enclosure]) -> Option<usize> {
        let mut is_proved = vec![false; claims.len()];
        if let Some(packed) = &self.packed {
            is_proved.par_chunks_mut(CHUNK).zip(claims.par_chunks(CHUNK)).for_each(|(is_proved, claims)| {
                let mut packed = packed.clone();
                let in_doubles = claims.iter().enumerate().filter_map(|(index, claim)| match claim {
                    Enclosure::Doubles(discs) => Some((index, &discs[..])),
                    Enclosure::Dyadic(_) => None,
                });
                for group in in_doubles
                    .collect::<Vec<_>>()
                    .chunks(LANES)
                    .take_while(|_| !self.system.deadline.has_passed())
                {
                    let discs: Vec<&[DoubleDisc]> = group.iter().map(|&(_, discs)| discs).collect();
                    for (&(index, _), passed) in group.iter().zip(packed.confirm(&discs)) {
                        is_proved[index] = passed;
                    }
                }
            });
        }
        let fails = |claim: &Enclosure| {
            let discs: Vec<Disc> = claim.discs().collect();
            let length = discs.iter().map(|disc| disc.center.length()).fold(FROM_DOUBLES, usize::max);
            !ladder(SHORTEST, 2, self.most_bits.max(2 * length)).any(|bits| self.tests(bits).confirm(&discs))
        };
        claims.par_iter().zip(is_proved).position_first(|(claim, is_proved)| !is_proved && fails(claim))
    }
}
