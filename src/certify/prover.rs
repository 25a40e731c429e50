//! Takes each point through the tests: doubles first where they serve, then rising precision until the
//! point is proved and its questions are settled.

use num_complex::Complex64;
use rayon::prelude::*;

use super::alpha::Alpha;
use super::enclosure::{Disc, DoubleDisc, Enclosure, Facts};
use super::number::{Ball, Gaussian, LANES};
use super::packed_krawczyk::PackedKrawczyk;
use super::system::{Shape, System};
use super::{CertifyOptions, Failure, Method, krawczyk, newton};
use crate::codegen::Interpreter;
use crate::error::{Error, ErrorKind, Result};

/// The points that share one copy of the buffers.
const CHUNK: usize = 64 * LANES;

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
        let packed = (alpha.is_none() && system.unproved.outputs.is_empty())
            .then(|| PackedKrawczyk::new(&system.equations, &system.guards));
        Ok(Self { system, alpha, packed, torus: options.torus })
    }

    pub fn prove_all(&self, points: &[Vec<Complex64>]) -> Vec<Outcome> {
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
        let open: Vec<_> =
            outcomes.iter_mut().zip(points).filter(|(outcome, _)| !self.is_final(outcome)).collect();
        open.into_par_iter().with_max_len(1).for_each(|(outcome, point)| self.improve(outcome, point));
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

    fn is_final(&self, outcome: &Outcome) -> bool {
        match outcome {
            Ok(Proof { facts, .. }) => {
                facts.real.is_some() && facts.positive.is_some() && (facts.in_torus.is_some() || !self.torus)
            }
            Err(failure) => *failure == Failure::OtherEquation,
        }
    }

    fn improve(&self, outcome: &mut Outcome, point: &[Complex64]) {
        if !point.iter().all(|z| z.is_finite()) {
            *outcome = Err(Failure::NotFinite);
            return;
        }
        if self.system.shape == Shape::Underdetermined {
            return;
        }
        let mut center = point.iter().copied().map(Gaussian::from_doubles).collect();
        for attempt in [Self::attempt::<128>, Self::attempt::<256>, Self::attempt::<1024>] {
            if self.system.deadline.has_passed() {
                break;
            }
            let next = attempt(self, point, &mut center);
            if next.is_ok() || outcome.is_err() || self.is_final(&next) {
                *outcome = next;
            }
            if self.is_final(outcome) {
                break;
            }
        }
    }

    fn attempt<const BITS: usize>(&self, point: &[Complex64], center: &mut Vec<Gaussian>) -> Outcome {
        let equations = self.alpha.as_ref().map_or(&self.system.equations, |alpha| &alpha.equations);
        let member = self.system.member(equations);
        newton::refine::<BITS>(member, point, center)?;
        let discs = match &self.alpha {
            Some(alpha) => alpha.enclose::<BITS>(center),
            None => krawczyk::enclose::<BITS>(member, center),
        };
        let discs = discs.ok_or(Failure::NotRegular)?;
        self.check_conditions::<BITS>(&discs)?;
        Ok(self.proof(Enclosure::Dyadic(discs), point))
    }

    fn check_conditions<const BITS: usize>(&self, discs: &[Disc]) -> std::result::Result<(), Failure> {
        let inner: Vec<Ball<BITS>> = discs.iter().map(Disc::inner_ball).collect();
        let values = |program| Interpreter::new(program).evaluate(&inner, &[]);
        if !values(&self.system.guards).iter().all(Ball::excludes_zero) {
            return Err(Failure::Excluded);
        }
        if values(&self.system.unproved).iter().any(Ball::excludes_zero) {
            return Err(Failure::OtherEquation);
        }
        Ok(())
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
            let tests =
                [Self::confirm::<128>, Self::confirm::<256>, Self::confirm::<1024>, Self::confirm::<2048>];
            !tests.iter().any(|confirm| confirm(self, &discs))
        };
        claims.par_iter().zip(is_proved).position_first(|(claim, is_proved)| !is_proved && fails(claim))
    }

    fn confirm<const BITS: usize>(&self, discs: &[Disc]) -> bool {
        let passes = match &self.alpha {
            Some(alpha) => alpha.confirm::<BITS>(discs),
            None => krawczyk::confirm::<BITS>(self.system.member(&self.system.equations), discs),
        };
        passes && self.check_conditions::<BITS>(discs).is_ok()
    }
}
