//! A support made ready for the search: moved against the axes, homogenised, and rid of the points that
//! are cheaply seen not to be vertices. Any that remain cost time, but do not change the volume.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Meter;
use crate::family::polynomial::Monomial;
use crate::family::sparse::Support;

/// The nonzero coordinates of a homogenised point, in order. Coordinate 0 is the homogenising one.
pub(super) type Point = Vec<(usize, u64)>;

pub(super) struct Polytope {
    /// The sum of each point's coordinates.
    pub degree: u64,
    pub points: Vec<Point>,
    /// The coordinates, other than 0, in which some point is nonzero.
    pub unknowns: BTreeSet<usize>,
    /// The height of each point, if the cells themselves are wanted.
    pub lifts: Vec<i64>,
}

/// The support divided by its greatest common monomial.
pub(super) fn shifted(support: &[Monomial]) -> Support {
    let exponent = |monomial: &Monomial, unknown: u32| {
        monomial.binary_search_by_key(&unknown, |pair| pair.0).map_or(0, |place| monomial[place].1)
    };
    let mut common = support.first().cloned().unwrap_or_default();
    for monomial in support {
        common.retain_mut(|(unknown, least)| {
            *least = exponent(monomial, *unknown).min(*least);
            *least > 0
        });
    }
    let divided = |monomial: &Monomial| {
        let lowered = monomial.iter().map(|&(unknown, power)| (unknown, power - exponent(&common, unknown)));
        lowered.filter(|pair| pair.1 > 0).collect()
    };
    support.iter().map(divided).collect()
}

impl Polytope {
    /// The projection of a shifted support onto the sorted `unknowns`.
    pub fn new(support: &[Monomial], unknowns: &[u32], meter: &Meter<'_>) -> Option<Self> {
        let project = |monomial: &Monomial| -> Point {
            let coordinate = |&(unknown, power): &(u32, u32)| {
                Some((unknowns.binary_search(&unknown).ok()? + 1, power.into()))
            };
            monomial.iter().filter_map(coordinate).collect()
        };
        let total = |point: &Point| point.iter().map(|pair| pair.1).sum::<u64>();
        let mut points: Vec<Point> = support.iter().map(project).collect();
        let degree = points.iter().map(total).max().unwrap_or(0);
        for point in &mut points {
            if total(point) < degree {
                point.insert(0, (0, degree - total(point)));
            }
        }
        points.sort_unstable();
        points.dedup();
        if points.iter().filter(|point| point.len() == 1).count() == unknowns.len() + 1 {
            points.retain(|point| point.len() == 1);
        } else {
            points = without_distant_midpoints(without_near_midpoints(points, meter)?, meter)?;
        }
        // Earlier points are lifted higher. A point that follows those around it is in no cell.
        points.sort_by_cached_key(|point| {
            Reverse(point.iter().map(|pair| u128::from(pair.1).pow(2)).sum::<u128>())
        });
        let unknowns =
            points.iter().flatten().map(|pair| pair.0).filter(|&coordinate| coordinate > 0).collect();
        Some(Self { degree, points, unknowns, lifts: Vec::new() })
    }

    /// The points without their homogenising coordinate.
    pub fn monomials(&self) -> impl Iterator<Item = Monomial> {
        let factor =
            |&(coordinate, power): &(usize, u64)| Some((coordinate.checked_sub(1)? as u32, power as u32));
        self.points.iter().map(move |point| point.iter().filter_map(factor).collect())
    }

    /// Whether this is a multiple of the standard simplex.
    pub fn is_simplex(&self, dimension: usize) -> bool {
        self.points.len() == dimension + 1 && self.points.iter().all(|point| point.len() == 1)
    }
}

/// Drops each p for which p + e_i - e_j and p - e_i + e_j are there, which thins dense supports.
fn without_near_midpoints(points: Vec<Point>, meter: &Meter<'_>) -> Option<Vec<Point>> {
    meter.spend(points.iter().map(|point| 100 + 2 * (point.len() as u64).pow(2)).sum())?;
    let present: FxHashSet<&Point> = points.iter().collect();
    let mut neighbour = Point::new();
    let mut kept = Vec::new();
    for point in &points {
        let mut has_neighbour = |up: usize, down: usize| {
            neighbour.clone_from(point);
            neighbour[up].1 += 1;
            neighbour[down].1 -= 1;
            if neighbour[down].1 == 0 {
                neighbour.remove(down);
            }
            present.contains(&neighbour)
        };
        // Adjacent coordinates are enough for dense supports, and keep the cost down for long monomials.
        let is_midpoint = (1..point.len()).any(|i| has_neighbour(i - 1, i) && has_neighbour(i, i - 1));
        kept.extend((!is_midpoint).then(|| point.clone()));
    }
    Some(kept)
}

/// Drops midpoints of other points, whose coordinates must then have the same parities.
fn without_distant_midpoints(points: Vec<Point>, meter: &Meter<'_>) -> Option<Vec<Point>> {
    const PARTNERS: usize = 16;
    let mut classes: FxHashMap<Vec<usize>, Vec<&Point>> = FxHashMap::default();
    let mut midpoints = FxHashSet::default();
    let mut work = 0;
    for point in &points {
        let odd = point.iter().filter(|pair| pair.1 % 2 == 1).map(|pair| pair.0).collect();
        let class = classes.entry(odd).or_default();
        for &partner in class.iter().rev().take(PARTNERS) {
            let mut sum = BTreeMap::new();
            for &(coordinate, value) in point.iter().chain(partner) {
                *sum.entry(coordinate).or_insert(0) += value;
            }
            let midpoint: Point = sum.into_iter().map(|(coordinate, sum)| (coordinate, sum / 2)).collect();
            work += 100 + 20 * midpoint.len() as u64;
            midpoints.extend(points.binary_search(&midpoint));
        }
        class.push(point);
        meter.spend(100 + std::mem::take(&mut work))?;
    }
    let kept = points.into_iter().enumerate().filter(|(place, _)| !midpoints.contains(place));
    Some(kept.map(|(_, point)| point).collect())
}
