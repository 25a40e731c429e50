//! Cauchy's endgame (Morgan, Sommese and Wampler): a path is followed around `t = 0` until it closes,
//! and the mean of its values at evenly spaced corners is its limit at `t = 0`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::complex::Precise;
use super::deep::Gait;
use super::job::{Job, Outcome};
use super::newton::Approximation;
use super::scalar::Scalar;

/// The corners of one turn; even, since the error is estimated from every second one. The mean's error goes
/// as the radius to this power, and each corner costs a path in double-double.
const CORNERS: usize = 8;
/// The turns after which a loop is given up. A root whose paths need more is lost, and a loop that never
/// closes pays for them all.
const MAX_WINDING: usize = 128;

/// A job that starts at the path's point on the circle, whose radius is its `from`.
struct Tour {
    job: Job,
    /// The start, refined, and then the point at each corner.
    points: Vec<Vec<Precise>>,
    error: f64,
    is_open: bool,
    limit: Option<Approximation>,
}

/// The limit of each path, or `None` where its loop failed or did not close. Each job begins on its circle.
pub(super) fn limits(
    track: &dyn Fn(Vec<Job>) -> Vec<Outcome>,
    floors: &[f64],
    jobs: Vec<Job>,
) -> Vec<Option<Approximation>> {
    let tour = |job: Job| Tour {
        job: Job { to: job.from, ..job },
        points: Vec::new(),
        error: 0.0,
        is_open: true,
        limit: None,
    };
    let mut tours = Vec::from_iter(jobs.into_iter().map(tour));
    for corner in 0..=CORNERS * MAX_WINDING {
        let mut open: Vec<&mut Tour> = tours.iter_mut().filter(|tour| tour.is_open).collect();
        if open.is_empty() {
            break;
        }
        let outcomes = track(open.iter().map(|tour| tour.job.clone()).collect());
        open.iter_mut().zip(outcomes).for_each(|(tour, outcome)| tour.reach(corner, outcome, floors));
    }
    tours.into_iter().map(|tour| tour.limit).collect()
}

impl Tour {
    /// The side that ends at corner 0 has no length.
    fn reach(&mut self, corner: usize, outcome: Outcome, floors: &[f64]) {
        self.is_open = outcome.arrived();
        self.error = self.error.max(outcome.error);
        let mut gait: Box<Gait> = outcome.gait.unwrap_or_default();
        gait.angles = [0, 1].map(|side| TAU * (corner % CORNERS + side) as f64 / CORNERS as f64);
        (self.job.point, self.job.gait) = (outcome.point.clone(), Some(gait));
        self.points.push(outcome.point);
        if self.is_open && corner > 0 && corner.is_multiple_of(CORNERS) {
            self.limit = self.mean_if_closed(floors);
            self.is_open = self.limit.is_none();
            self.limit = self.limit.take().filter(|limit| self.is_power_series(limit));
        }
    }

    /// If the loop also goes round other branch points, the path's series has negative powers of `t`, and
    /// its mean is not the limit, however small the residual may be near a multiple root.
    fn is_power_series(&self, mean: &Approximation) -> bool {
        /// How many times the mean's error a negative power's coefficient may be. More admits loops round
        /// other branch points, and less refuses sound loops for their noise.
        const MARGIN: f64 = 100.0;
        let corners = &self.points[1..];
        let coefficient = |j: usize, period: usize| {
            let turn = |k: usize| Complex64::cis(TAU * (k % period) as f64 / period as f64);
            let terms =
                corners.iter().enumerate().map(|(k, point)| (point[j] - mean.point[j]).rounded() * turn(k));
            terms.sum::<Complex64>().norm() / corners.len() as f64
        };
        (0..mean.point.len()).all(|j| {
            [CORNERS, corners.len()].iter().all(|&period| coefficient(j, period) <= MARGIN * mean.errors[j])
        })
    }

    fn mean_if_closed(&self, floors: &[f64]) -> Option<Approximation> {
        /// A corner's relative error is taken as this many times the largest last Newton update. Less
        /// understates the limit's error, and more blurs close roots.
        const NOISE_PER_UPDATE: f64 = 10.0;
        /// The rounding of double-double, which remains when the updates are zero.
        const LEAST_NOISE: f64 = 1e-30;
        /// A loop is closed if its gap is within this share of its reach, plus this many times the noise.
        /// With more it may close on another sheet, and with less it may never close.
        const GAP_PER_REACH: f64 = 1e-9;
        const GAP_PER_NOISE: f64 = 10.0;
        let (start, corners) = self.points.split_first()?;
        let mut root = Approximation { point: Vec::new(), errors: Vec::new(), condition: f64::INFINITY };
        for (j, floor) in floors.iter().enumerate() {
            let offsets: Vec<Precise> = corners.iter().map(|point| point[j] - start[j]).collect();
            let reach = offsets.iter().map(|offset| offset.modulus()).fold(0.0, f64::max);
            let noise = (NOISE_PER_UPDATE * self.error + LEAST_NOISE) * (start[j].modulus() + reach + floor);
            let gap = offsets.last()?.modulus();
            if gap > GAP_PER_REACH * reach + GAP_PER_NOISE * noise {
                return None;
            }
            // The mean over every second corner is far worse, so their difference bounds the error.
            let mean = |stride: usize| {
                let sum =
                    offsets.iter().step_by(stride).fold(Precise::default(), |sum, &offset| sum + offset);
                sum * Precise::real((offsets.len() / stride) as f64).recip()
            };
            root.point.push(start[j] + mean(1));
            root.errors.push((mean(1) - mean(2)).modulus() + gap + noise + f64::EPSILON * reach);
        }
        Some(root)
    }
}
