//! Cauchy's endgame (Morgan, Sommese and Wampler): a path is followed around `t = 0` until it closes,
//! and the mean of its values at evenly spaced corners is its limit at `t = 0`.
//!
//! A turn leads from one path to another with the same limit. If that is among those here, its own turn is the next.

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
/// A tour that is further than this from the start of another, relatively, is not compared with it.
const NEAR: f64 = 1e-8;

/// A job that starts at the path's point on the circle, whose radius is its `from`.
struct Tour {
    job: Job,
    /// The start, refined, and then the point at each corner.
    points: Vec<Vec<Precise>>,
    error: f64,
    is_open: bool,
    /// The tour at whose start it has ended.
    next: Option<usize>,
}

/// The corners of tours that end where the first began.
struct Loop {
    corners: Vec<Vec<Precise>>,
    error: f64,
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
        next: None,
    };
    let (mut tours, mut starts) = (Vec::from_iter(jobs.into_iter().map(tour)), Vec::new());
    // Tours are found by a number that is nearly the same for points that are.
    let key = |point: &[Precise]| -> f64 {
        let part = |(value, floor): (&Precise, &f64)| value.rounded().re / (value.modulus() + 1e8 * floor);
        point.iter().zip(floors).map(part).zip(1..).map(|(part, j)| part / f64::from(j).sqrt()).sum()
    };
    for corner in 0..=CORNERS * MAX_WINDING {
        let open = Vec::from_iter((0..tours.len()).filter(|&index| tours[index].is_open));
        if open.is_empty() {
            break;
        }
        for (&index, outcome) in
            open.iter().zip(track(open.iter().map(|&index| tours[index].job.clone()).collect()))
        {
            tours[index].reach(corner, outcome);
        }
        if corner == 0 {
            starts.extend(tours.iter().enumerate().map(|(index, tour)| (key(&tour.points[0]), index)));
            starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        } else if corner.is_multiple_of(CORNERS) {
            for index in open {
                let (tour, end) = (&tours[index], key(&tours[index].job.point));
                let near = &starts[starts.partition_point(|start| start.0 < end - NEAR)..];
                let mut others = [index]
                    .into_iter()
                    .chain(near.iter().take_while(|start| start.0 < end + NEAR).map(|start| start.1));
                let next = others.find(|&other| tour.is_open && tour.ends_at(&tours[other], floors));
                (tours[index].next, tours[index].is_open) = (next, tour.is_open && next.is_none());
            }
        }
    }
    let mut limits = vec![None; tours.len()];
    for first in 0..tours.len() {
        let mut members = Vec::from_iter(
            std::iter::successors(tours[first].next, |&last| tours[last].next).take(MAX_WINDING),
        );
        let Some(length) = members.iter().position(|&member| member == first) else { continue };
        members.truncate(length + 1);
        if members.iter().all(|&member| member >= first) {
            let corners =
                members.iter().flat_map(|&member| tours[member].points[1..].iter().cloned()).collect();
            let whole = Loop {
                corners,
                error: members.iter().map(|&member| tours[member].error).fold(0.0, f64::max),
            };
            let limit = Some(whole.mean(floors)).filter(|limit| whole.is_power_series(limit));
            members.iter().for_each(|&member| limits[member].clone_from(&limit));
        }
    }
    limits
}

/// The error of a coordinate of this size, where the largest last Newton update was this share.
fn noise(error: f64, size: f64) -> f64 {
    /// A corner's relative error is taken as this many times that. Less understates the limit's error, and more blurs
    /// close roots.
    const NOISE_PER_UPDATE: f64 = 10.0;
    /// The rounding of double-double, which remains when the updates are zero.
    const LEAST_NOISE: f64 = 1e-30;
    (NOISE_PER_UPDATE * error + LEAST_NOISE) * size
}

impl Tour {
    /// The side that ends at corner 0 has no length.
    fn reach(&mut self, corner: usize, outcome: Outcome) {
        self.is_open = outcome.arrived();
        self.error = self.error.max(outcome.error);
        let mut gait: Box<Gait> = outcome.gait.unwrap_or_default();
        gait.angles = [0, 1].map(|side| TAU * (corner % CORNERS + side) as f64 / CORNERS as f64);
        // A job that was cancelled has no point.
        self.job.point = if self.is_open { outcome.point } else { std::mem::take(&mut self.job.point) };
        self.job.gait = Some(gait);
        self.points.push(self.job.point.clone());
    }

    fn ends_at(&self, other: &Self, floors: &[f64]) -> bool {
        /// The gap must be within this share of the tour's reach, plus this many times the noise. With more a loop may
        /// close on another sheet, and with less it may never close.
        const GAP_PER_REACH: f64 = 1e-9;
        const GAP_PER_NOISE: f64 = 10.0;
        let (start, error) = (&other.points[0], self.error.max(other.error));
        let is_close = |(j, floor): (usize, &f64)| {
            let reach = self.points.iter().map(|point| (point[j] - start[j]).modulus()).fold(0.0, f64::max);
            let noise = noise(error, start[j].modulus() + reach + floor);
            (self.job.point[j] - start[j]).modulus() <= GAP_PER_REACH * reach + GAP_PER_NOISE * noise
        };
        let is_alike = (self.job.route, self.job.from) == (other.job.route, other.job.from);
        is_alike && (other.is_open || other.next.is_some()) && floors.iter().enumerate().all(is_close)
    }
}

impl Loop {
    /// If the loop also goes round other branch points, the path's series has negative powers of `t`, and
    /// its mean is not the limit, however small the residual may be near a multiple root.
    fn is_power_series(&self, mean: &Approximation) -> bool {
        /// How many times the mean's error a negative power's coefficient may be. More admits loops round
        /// other branch points, and less refuses sound loops for their noise.
        const MARGIN: f64 = 100.0;
        let corners = &self.corners;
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

    fn mean(&self, floors: &[f64]) -> Approximation {
        let mut root = mean_of(&self.corners);
        for (j, (error, floor)) in root.errors.iter_mut().zip(floors).enumerate() {
            *error += noise(
                self.error,
                self.corners.iter().map(|corner| corner[j].modulus()).fold(0.0, f64::max) + floor,
            );
        }
        root
    }
}

/// The value at the centre of a circle, from those at an even number of evenly spaced corners.
pub(super) fn mean_of(corners: &[Vec<Precise>]) -> Approximation {
    let coordinate = |(j, &start): (usize, &Precise)| {
        let offsets = Vec::from_iter(corners.iter().map(|point| point[j] - start));
        let reach = offsets.iter().map(|offset| offset.modulus()).fold(0.0, f64::max);
        // The mean over every second corner is far worse, so their difference bounds the error.
        let mean = |stride: usize| {
            let sum = offsets.iter().step_by(stride).fold(Precise::default(), |sum, &offset| sum + offset);
            sum * Precise::real((offsets.len() / stride) as f64).recip()
        };
        (start + mean(1), (mean(1) - mean(2)).modulus() + f64::EPSILON * reach)
    };
    let (point, errors) = corners[0].iter().enumerate().map(coordinate).unzip();
    Approximation { point, errors, condition: f64::INFINITY }
}
