//! Krawczyk's test for the solver's own lists. A family is compiled once, with its parameters as inputs,
//! so an ordinary point of a sweep needs no exact arithmetic.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Failure;
use super::enclosure::Enclosure;
use super::packed::{LANES, PackedBall};
use super::packed_krawczyk::PackedKrawczyk;
use super::prover::FROM_DOUBLES;
use super::root::{Conditions, Root, Tests};
use super::system::{Equations, Member};
use crate::cancel::Deadline;
use crate::codegen::Program;
use crate::family::{Expr, Family, Graph};
use crate::number::{Constant, SHORTEST};
use crate::runtime::{Precise, lengthen, round};

/// The points that share one copy of the buffers.
const CHUNK: usize = 16 * LANES;

pub(crate) struct ListCheck {
    pub(super) equations: Equations,
    pub(super) conditions: Conditions,
    has_real_constants: bool,
}

impl ListCheck {
    /// `graph` extends the family's, and every solution of the family solves the `square` equations in it.
    pub fn new(family: &Family, graph: &mut Graph, square: &[Expr]) -> Self {
        let surplus = if family.equations.len() > square.len() { &family.equations[..] } else { &[] };
        Self {
            equations: Equations::new(graph, square),
            conditions: Conditions {
                guards: Program::new(graph, square.len(), &family.guards()),
                surplus: Program::new(graph, square.len(), surplus),
            },
            has_real_constants: family.constants().all(Constant::is_real),
        }
    }

    /// Buffers that serve any number of members and threads.
    pub fn tester<'a>(&'a self, most_bits: usize, deadline: &'a Deadline) -> Tester<'a> {
        Tester {
            check: self,
            packed: PackedKrawczyk::new(&self.equations, &self.conditions.guards),
            most_bits: most_bits.clamp(SHORTEST, FROM_DOUBLES),
            deadline,
        }
    }

    /// The conjugate of a solution of a real system is one too, whatever combinations make it square.
    pub(super) fn enclosed(&self, enclosure: Enclosure, point: &[Complex64], values: &[Constant]) -> Root {
        Root { real: enclosure.facts(point, self.is_real_at(values)).real, enclosure }
    }

    pub fn is_real_at(&self, values: &[Constant]) -> bool {
        self.has_real_constants && values.iter().all(Constant::is_real)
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
    ) -> Vec<Result<Root, Failure>> {
        let member = Member {
            equations: &self.check.equations,
            parameters: values,
            deadline: self.deadline,
            bits: SHORTEST,
        };
        let is_real = self.check.is_real_at(values);
        let is_final = |root: &Root| root.real.is_some() || !is_real;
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
            let settle = |(root, point): (Option<Root>, &&[Precise])| {
                root.map_or_else(|| self.in_long_numbers(member, point), Ok)
            };
            roots.into_iter().zip(precise).map(settle).collect::<Vec<_>>()
        };
        points.par_chunks(CHUNK).flat_map_iter(test).collect()
    }

    fn in_long_numbers(&self, member: Member<'_>, precise: &[Precise]) -> Result<Root, Failure> {
        let (point, guess) = (round(precise), lengthen(precise).ok_or(Failure::NotFinite)?);
        // The surplus equations have been checked as they are for a root that doubles prove.
        let conditions =
            &Conditions { guards: self.check.conditions.guards.clone(), surplus: Program::default() };
        let member = member.with_bits(2 * SHORTEST);
        let enclosure =
            Tests { member, conditions, alpha: None }.refine((&point, &guess), self.most_bits, |_| true)?;
        Ok(self.check.enclosed(enclosure, &point, member.parameters))
    }
}
