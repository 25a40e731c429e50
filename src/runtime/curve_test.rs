//! Whether a curve or surface of solutions passes through a singular limit.
//!
//! A regular point of such a set is looked for a short way off, and is taken round the limit on a slice that turns. By
//! Cauchy's integral, the mean of its places is where the set meets the parallel slice through the limit.

use std::cmp::Ordering;
use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::cauchy::mean_of;
use super::complex::{Precise, round};
use super::lanes::natively;
use super::newton::{Approximation, SquareSystem};
use super::scalar::{Ball, Scalar};
use crate::codegen::Interpreter;
use crate::random::Random;

/// The relative distances at which a point is looked for. The nearer, the more digits the mean has, but the worse
/// the point's condition is.
const RADII: [f64; 10] = [3e-3, 3e-3, 3e-4, 3e-2, 1e-4, 3e-3, 1e-5, 1e-5, 1e-6, 1e-6];
/// A quick look takes so many of them.
const QUICK: usize = 2;
/// A set that is known to pass through a limit only to more than this share says nothing.
const SHARP: f64 = 1e-12;
/// Doubles tell a miss above this.
const LARGE_MISS: f64 = 1e-10;
const MOST_STEPS: usize = 40;
const CORNERS: usize = 16;
/// Singular values below this share of the largest are zero, and none may lie between it and the second.
const RANK: (f64, f64) = (1e-13, 1e-11);
/// At a point of the set, each equation is within this many times its rounding.
const ROUNDINGS: f64 = 1e3;

/// How a set of solutions lies to a limit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Passing {
    /// Through it, to this share of its size.
    Through(f64),
    /// Very near it, but not through.
    Beside,
    Unknown,
}

struct Search<'a> {
    values: Interpreter<'a, Ball<Precise>>,
    rough_values: Interpreter<'a, Complex64>,
    jacobian: Interpreter<'a, Complex64>,
    parameters: (Vec<Ball<Precise>>, Vec<Complex64>),
    limit: &'a Approximation,
    /// Of the variables and of the equations.
    units: Vec<f64>,
    sizes: Vec<f64>,
}

impl SquareSystem {
    pub fn curve_near(&self, limit: &Approximation, parameters: &[Precise], is_quick: bool) -> Passing {
        let units = Vec::from_iter(
            limit.point.iter().zip(&self.scales).map(|(value, scale)| value.modulus() + scale),
        );
        let (values, jacobian) = (Interpreter::new(&self.values), Interpreter::new(&self.jacobian));
        let parameters = (Ball::around(parameters), round(parameters));
        let mut search = Search {
            values,
            rough_values: Interpreter::new(&self.values),
            jacobian,
            parameters,
            limit,
            sizes: vec![1.0; units.len()],
            units,
        };
        let (mut random, mut passing) = (Random::new(0, "curve"), Passing::Unknown);
        for &radius in &RADII[..if is_quick { QUICK } else { RADII.len() }] {
            let found = search.point(radius, &mut random).and_then(|point| search.centre(point));
            let Some(centre) = found else { continue };
            let shares = (0..search.units.len()).map(|j| {
                // The estimate is that of a rule with half the corners.
                let error = limit.errors[j]
                    + centre.errors[j] * (centre.errors[j] / search.units[j]).sqrt().max(1e-3);
                [(centre.point[j] - limit.point[j]).modulus(), error].map(|size| size / search.units[j])
            });
            let [gap, error] =
                shares.fold([0.0f64; 2], |most, next| [most[0].max(next[0]), most[1].max(next[1])]);
            if gap > 10.0 * error + 1e3 * f64::EPSILON * radius * radius {
                passing = if gap < 0.1 * radius { Passing::Beside } else { passing };
            } else if gap.max(error) < SHARP {
                return Passing::Through(gap.max(error));
            }
        }
        passing
    }
}

impl Search<'_> {
    fn matrix(&mut self, point: &[Precise]) -> Option<DMatrix<Complex64>> {
        let (n, entries) = (point.len(), self.jacobian.evaluate(&round(point), &self.parameters.1));
        let matrix = DMatrix::from_fn(n, n, |i, j| entries[i * n + j] * (self.units[j] / self.sizes[i]));
        matrix.iter().all(|entry| entry.is_finite()).then_some(matrix)
    }

    fn offset(&self, point: &[Precise]) -> DVector<Complex64> {
        DVector::from_fn(point.len(), |j, _| (point[j] - self.limit.point[j]).rounded() / self.units[j])
    }

    fn moved(&self, point: &[Precise], by: &DVector<Complex64>) -> Vec<Precise> {
        point
            .iter()
            .zip(by)
            .zip(&self.units)
            .map(|((&value, &step), &unit)| value + (step * unit).into())
            .collect()
    }

    /// The values of the equations, or `None` if rounding is all that is left of them.
    fn misses(&mut self, point: &[Precise]) -> Option<DVector<Complex64>> {
        let rough = self.rough_values.evaluate(&round(point), &self.parameters.1);
        let rough = DVector::from_fn(point.len(), |i, _| rough[i] / self.sizes[i]);
        if rough.norm() > LARGE_MISS {
            return Some(rough);
        }
        let values = natively(
            #[inline(always)]
            || self.values.evaluate(&Ball::around(point), &self.parameters.0),
        );
        let is_left = |(value, size): (&Ball<Precise>, &f64)| {
            let noise = ROUNDINGS * (value.radius + Precise::EPSILON * size);
            value.centre.modulus().partial_cmp(&noise).is_none_or(Ordering::is_gt)
        };
        let misses = || DVector::from_fn(point.len(), |i, _| values[i].centre.rounded() / self.sizes[i]);
        values.iter().zip(&self.sizes).any(is_left).then(misses)
    }

    /// A solution at about this distance, by the method of Gauss and Newton on a slice.
    fn point(&mut self, radius: f64, random: &mut Random) -> Option<Vec<Precise>> {
        let n = self.units.len();
        let mut direction = DVector::from_vec(random.generic_vector(n)).normalize();
        let off = self.moved(&self.limit.point, &(&direction * Complex64::from(radius)));
        self.sizes.fill(1.0);
        self.sizes = self.matrix(&off)?.row_iter().map(|row| row.norm().max(f64::MIN_POSITIVE)).collect();
        // A curve leaves in a direction in which the Jacobian is singular.
        direction -=
            self.matrix(&self.limit.point)?.try_svd(true, true, f64::EPSILON, 200).and_then(|svd| {
                let rows = svd
                    .v_t?
                    .rows(0, svd.singular_values.iter().filter(|&&value| value > 1e-6).count())
                    .into_owned();
                Some(rows.adjoint() * (rows * &direction))
            })?;
        direction = direction.try_normalize(1e-8)?;
        let mut point = self.moved(&self.limit.point, &(&direction * Complex64::from(radius)));
        for _ in 0..MOST_STEPS {
            let Some(misses) = self.misses(&point) else { return Some(point) };
            let matrix = self.matrix(&point)?;
            let across = &matrix - &matrix * &direction * direction.adjoint();
            let step = across.try_svd(true, true, f64::EPSILON, 200)?.solve(&misses, RANK.0).ok()?;
            point = self.moved(&point, &(&direction * direction.dotc(&step) - &step));
            // A step that is lost in the offset shows a least square that is no solution.
            (self.offset(&point).norm() < 30.0 * radius && step.norm() > 1e-6 * misses.norm())
                .then_some(())?;
        }
        None
    }

    /// Where the set through this point meets a slice through the limit.
    fn centre(&mut self, mut point: Vec<Precise>) -> Option<Approximation> {
        let svd = self.matrix(&point)?.try_svd(true, true, f64::EPSILON, 200)?;
        let above = |share: f64| svd.singular_values.iter().filter(|&&value| value > share).count();
        let (n, rank) = (
            point.len(),
            Some(above(RANK.0)).filter(|&rank| rank == above(RANK.1) && (1..point.len()).contains(&rank))?,
        );
        // The point moves along the kernel as the slice says, and across it as the equations do.
        let (rows, columns) =
            (svd.u.as_ref()?.columns(0, rank).adjoint(), svd.v_t.as_ref()?.rows(0, rank).adjoint());
        let kernel = svd.v_t.as_ref()?.rows(rank, n - rank).into_owned();
        let along = kernel.adjoint() * (&kernel * self.offset(&point));
        let (mut across, mut corners) = (self.offset(&point) - &along, Vec::new());
        for corner in 1..=CORNERS {
            let (turn, step) =
                (Precise::root_of_unity(corner, CORNERS), Complex64::cis(TAU / CORNERS as f64));
            let on_slice = |j: usize| self.limit.point[j] + turn * (along[j] * self.units[j]).into();
            point = self.moved(&Vec::from_iter((0..n).map(on_slice)), &(&across * step));
            let mut left = MOST_STEPS / 3;
            while let Some(misses) = self.misses(&point) {
                let step = (&rows * self.matrix(&point)? * &columns).lu().solve(&(&rows * misses))?;
                (point, left) = (self.moved(&point, &-(&columns * step)), left.checked_sub(1)?);
            }
            across = &columns * (columns.adjoint() * self.offset(&point));
            corners.push(point);
        }
        Some(mean_of(&corners))
    }
}
