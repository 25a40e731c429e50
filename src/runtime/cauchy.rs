//! Cauchy's endgame (Morgan, Sommese and Wampler): a path is followed around `t = 0` until it closes,
//! and the mean of its values at the corners of the polygon is its limit at `t = 0`.

use num_complex::Complex64;

use super::complex::Precise;
use super::job::{Batch, Care, Job, Outcome, Route, Track};
use super::newton::Approximation;
use super::scalar::Scalar;

/// The corners of one turn; even, since the error is estimated from every second one. The mean's error goes
/// as the radius to this power, and each corner costs a path in double-double.
const CORNERS: usize = 8;
/// The turns after which a loop is given up. A root whose paths need more is lost, and a loop that never
/// closes pays for them all.
const MAX_WINDING: usize = 128;

pub(super) struct Circle<'a> {
    pub route: &'a Route,
    pub radius: f64,
    /// The path's point at `t = radius`.
    pub start: Vec<Precise>,
}

struct Tour<'a> {
    circle: Circle<'a>,
    /// The start, refined, and then the point at each corner.
    points: Vec<Vec<Precise>>,
    error: f64,
    is_open: bool,
    limit: Option<Approximation>,
}

/// The limit of each path, or `None` where its loop failed or did not close.
pub(super) fn limits(
    track: Track<'_>,
    floors: &[f64],
    circles: Vec<Circle<'_>>,
) -> Vec<Option<Approximation>> {
    let mut tours: Vec<Tour> = circles
        .into_iter()
        .map(|circle| Tour { circle, points: Vec::new(), error: 0.0, is_open: true, limit: None })
        .collect();
    for corner in 0..=CORNERS * MAX_WINDING {
        let mut open: Vec<&mut Tour> = tours.iter_mut().filter(|tour| tour.is_open).collect();
        if open.is_empty() {
            break;
        }
        let (routes, jobs) = open.iter().enumerate().map(|(index, tour)| tour.side(index, corner)).unzip();
        let outcomes = track(&Batch { routes, jobs, care: Care::Extended, floors: floors.to_vec() });
        open.iter_mut().zip(outcomes).for_each(|(tour, outcome)| tour.reach(corner, outcome, floors));
    }
    tours.into_iter().map(|tour| tour.limit).collect()
}

impl Tour<'_> {
    /// The side that ends at `corner`. The one to corner 0 has no length.
    fn side(&self, index: usize, corner: usize) -> (Route, Job) {
        let time = |corner: usize| {
            Complex64::from_polar(
                self.circle.radius,
                std::f64::consts::TAU * (corner % CORNERS) as f64 / CORNERS as f64,
            )
        };
        let length = Precise::from(time(corner.saturating_sub(1))) - time(corner).into();
        let slope = self.circle.route.slope.iter().map(|&slope| slope * length).collect();
        let point = self.points.last().unwrap_or(&self.circle.start).clone();
        let job = Job { from: if corner == 0 { 0.0 } else { 1.0 }, ..Job::whole(index, point) };
        (Route { origin: self.circle.route.at(time(corner)), slope, decays: Vec::new() }, job)
    }

    fn reach(&mut self, corner: usize, outcome: Outcome, floors: &[f64]) {
        self.is_open = outcome.arrived();
        self.error = self.error.max(outcome.error);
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
            let turn = |k: usize| Complex64::cis(std::f64::consts::TAU * (k % period) as f64 / period as f64);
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
