//! A set of approximate points in which a duplicate is found without a scan.
//!
//! Points are hashed by a random function that changes slowly in the relative metric, so two that are
//! equal within the tolerance fall in one bucket or in neighbours, at any order of magnitude.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::random::Random;

/// The relative distance within which points are equal. Endpoints are accurate to 1e-8, so a much smaller one
/// counts a solution twice. A larger one merges distinct solutions, which in a generic system are nearly
/// always far wider apart.
const TOLERANCE: f64 = 1e-6;
/// A bucket's width, in tolerances for each coordinate. If it is too narrow, equal points fall beyond the two
/// buckets that are searched; a wider one holds more points to compare.
const BUCKET_WIDTH: f64 = 10.0;
const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct PointSet {
    /// For each coordinate: the size below which differences count as absolute, and its part in the hash.
    axes: Vec<(f64, Complex64, f64)>,
    coordinates: Vec<Complex64>,
    /// The last point in each bucket, and for each point the one before it.
    buckets: FxHashMap<i64, u32>,
    earlier: Vec<u32>,
}

impl PointSet {
    pub fn new(floors: &[f64]) -> Self {
        let mut random = Random::new(0, "hash");
        let axes = floors.iter().map(|&floor| (floor, random.phase(), random.uniform(-1.0, 1.0))).collect();
        Self { axes, coordinates: Vec::new(), buckets: FxHashMap::default(), earlier: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.earlier.len()
    }

    pub fn get(&self, index: usize) -> &[Complex64] {
        &self.coordinates[index * self.axes.len()..][..self.axes.len()]
    }

    /// In buckets. Equal points differ by less than half of one.
    fn key(&self, point: &[Complex64]) -> f64 {
        let part = |(value, &(floor, direction, slope)): (&Complex64, &(f64, Complex64, f64))| {
            let size = value.l1_norm() + floor;
            // The bits of a double are a piecewise linear logarithm.
            (value * direction).re / size + slope * (size.to_bits() as f64 / (1u64 << 52) as f64 - 1023.0)
        };
        point.iter().zip(&self.axes).map(part).sum::<f64>()
            / (BUCKET_WIDTH * TOLERANCE * self.axes.len() as f64)
    }

    /// The points that are equal to `point` within the tolerance.
    pub fn matches(&self, point: &[Complex64]) -> impl Iterator<Item = usize> {
        let key = self.key(point);
        let linked = |index: u32| (index != NONE).then_some(index as usize);
        [key.round() as i64, (key.round() as i64).saturating_sub(1)]
            .into_iter()
            .filter_map(|bucket| self.buckets.get(&bucket))
            .flat_map(move |&last| {
                std::iter::successors(linked(last), move |&index| linked(self.earlier[index]))
            })
            .filter(move |&index| {
                (self.get(index).iter().zip(point).zip(&self.axes))
                    .all(|((a, b), (floor, ..))| (a - b).l1_norm() <= TOLERANCE * (a.l1_norm() + floor))
            })
    }

    pub fn find(&self, point: &[Complex64]) -> Option<usize> {
        self.matches(point).next()
    }

    /// Of the points that match, the closest.
    pub fn nearest(&self, point: &[Complex64]) -> Option<usize> {
        let distance = |&index: &usize| -> f64 {
            (self.get(index).iter().zip(point).zip(&self.axes))
                .map(|((a, b), (floor, ..))| (a - b).l1_norm() / (b.l1_norm() + floor))
                .sum()
        };
        self.matches(point).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub fn push(&mut self, point: &[Complex64]) -> usize {
        let index = self.len();
        let earlier = self.buckets.insert(self.key(point).floor() as i64, index as u32);
        self.earlier.push(earlier.unwrap_or(NONE));
        self.coordinates.extend(point);
        index
    }
}
