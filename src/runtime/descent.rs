//! One path on its way down the endgame's ladder, and what its rungs say of its end.

use num_complex::Complex64;

use super::complex::Precise;
use super::job::{Care, Ending, Outcome};
use super::newton::Approximation;
use super::scalar::Scalar;

/// The `t` of the first rung. Higher rungs are mostly too far from 0 to tell how a path ends, and with a
/// lower one a path may fail before it has any.
pub(super) const FIRST_RUNG: f64 = 1e-4;
/// The most accurate rungs on which Cauchy's integral is tried. The last two rungs are tried after them. Each
/// costs loops in double-double; with too few, no radius may be both small and accurate enough.
pub(super) const CIRCLES: usize = 3;

/// A path that grows more slowly than this power of `1/t` is not taken to diverge. A higher one misses slow
/// divergence, and a lower one takes in paths that are still settling on a finite root.
const LEAST_GROWTH: f64 = 0.01;
/// Relative to its scale, the size below which a coordinate's growth is ignored. A lower one takes
/// noise in a zero for growth, and a higher one misses divergence that starts small.
const LEAST_SIZE: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    Regular(Approximation),
    Singular(Approximation),
    /// On a curve or surface of solutions that is known already.
    Known,
    /// This and the next hold the last point that was reached.
    Diverged(Vec<Precise>),
    /// With no point if there was none.
    Failed(Vec<Precise>),
}

/// As much of a path as is worth saving.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    Unstarted,
    /// Its point on the first rung.
    Rung(Vec<Precise>),
    Ended(End),
}

/// A sound point of a path, from which it can be followed on with more digits.
#[derive(Clone, Debug)]
pub(crate) struct Foothold {
    pub point: Vec<Precise>,
    pub time: f64,
    /// Why the path went no further than it did.
    pub ending: Ending,
}

/// A path on its way down.
pub(crate) struct Descent {
    pub(super) route: usize,
    /// The coordinates that are zero all along it.
    pub zeros: Vec<usize>,
    pub(super) first_rung: Option<Vec<Precise>>,
    /// The start, and then the rungs that were reached, less those too old to matter.
    pub(super) rungs: Vec<Outcome>,
    pub(super) care: Care,
    /// Whether a step to `t = 0` in this precision has already led to no regular root.
    pub(super) was_refused: bool,
    /// Where precision ran out, once it has.
    pub(super) failed_at: Option<f64>,
    pub(super) is_stuck: bool,
    /// How its last stretch ended.
    pub(super) ending: Ending,
    pub(super) end: Option<End>,
    /// Whether that end was given in haste.
    pub(super) is_hurried: bool,
}

impl Descent {
    /// `care` is for the stretch to the first rung.
    pub fn new(route: usize, point: Vec<Precise>, care: Care) -> Self {
        let rungs = vec![Outcome { point, time: 1.0, ..Outcome::default() }];
        Self {
            route,
            zeros: Vec::new(),
            first_rung: None,
            rungs,
            care,
            was_refused: false,
            failed_at: None,
            is_stuck: false,
            ending: Ending::Arrived,
            end: None,
            is_hurried: false,
        }
    }

    pub fn mark(&self) -> Mark {
        match (&self.end, &self.first_rung) {
            (Some(end), _) if *end != End::Failed(Vec::new()) && !self.is_hurried => Mark::Ended(end.clone()),
            (_, Some(point)) => Mark::Rung(point.clone()),
            _ => Mark::Unstarted,
        }
    }

    pub fn resume(&mut self, mark: Mark) {
        match mark {
            Mark::Unstarted => {}
            Mark::Rung(point) => {
                let velocity = vec![Default::default(); point.len()];
                self.climb_down(Outcome {
                    ending: Ending::Arrived,
                    point,
                    velocity,
                    time: FIRST_RUNG,
                    ..Outcome::default()
                });
            }
            Mark::Ended(end) => self.end = Some(end),
        }
    }

    /// No two paths pass through one such point.
    pub fn first_rung(&self) -> Option<&[Precise]> {
        self.first_rung.as_deref()
    }

    pub fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }

    pub fn is_hurried(&self) -> bool {
        self.is_hurried
    }

    /// Takes back an end that was given in haste.
    pub fn reopen(&mut self) {
        self.end.take_if(|_| std::mem::take(&mut self.is_hurried));
    }

    /// With a foothold, unless it ends at a regular root or was not followed to its end.
    pub fn into_end(mut self) -> (End, Option<Foothold>) {
        let is_wanted = !self.is_hurried && self.ending != Ending::Cancelled && !self.rungs.is_empty();
        // The oldest rung that is kept is the furthest from where the digits ran out.
        let rung = is_wanted.then(|| self.rungs.swap_remove(usize::from(self.rungs.len() > 1)));
        let foothold = rung.map(|Outcome { point, time, .. }| Foothold { point, time, ending: self.ending });
        (self.end.unwrap_or(End::Failed(Vec::new())), foothold)
    }

    pub(super) fn last(&self) -> &Outcome {
        self.rungs.last().expect("the start is kept")
    }

    /// Keeps the last two rungs, and the deepest few accurate ones.
    pub(super) fn climb_down(&mut self, rung: Outcome) {
        if self.rungs.len() == 1 {
            self.first_rung = Some(rung.point.clone());
            self.care = self.care.max(Care::Careful);
        }
        self.rungs.push(rung);
        let old = self.rungs.len().saturating_sub(3);
        if self.rungs.len() > CIRCLES + 3 {
            self.rungs.remove(if is_accurate(&self.rungs[old]) { 1 } else { old });
        }
    }
}

/// A rung in doubles is refined as a loop starts, and is then accurate enough.
pub(super) fn is_accurate(rung: &Outcome) -> bool {
    /// The relative error below which a rung is preferred for Cauchy's integral. A higher one gives limits
    /// with few digits, and a lower one passes over deep rungs for circles that may hold other branch points.
    const ACCURATE: f64 = 1e-21;
    rung.error < ACCURATE || rung.point.iter().all(|x| x.re.low == 0.0)
}

/// The power of `1/t` that a coordinate goes like at a rung: minus its valuation.
fn growth(rung: &Outcome, j: usize) -> Complex64 {
    -(rung.velocity[j] * rung.time).fdiv(rung.point[j].rounded())
}

/// How far from one real power a coordinate is over two rungs.
fn drift(before: &Outcome, last: &Outcome, j: usize) -> f64 {
    (growth(last, j) - growth(before, j)).norm().max(growth(last, j).im.abs())
}

impl Descent {
    /// The largest coordinate, relative to its scale.
    pub(super) fn size(&self, scales: &[f64]) -> f64 {
        self.last().point.iter().zip(scales).map(|(x, scale)| x.modulus() / scale).fold(0.0, f64::max)
    }

    /// The coordinates of some size that grow like a power of `1/t` that has changed by at most the share `most_drift`
    /// since the rung before. Short of that regime, paths to finite roots grow too.
    fn growing(&self, scales: &[f64], most_drift: f64) -> impl Iterator<Item = usize> {
        (0..scales.len()).filter(move |&j| {
            let [_, .., before, last] = &self.rungs[..] else { return false };
            let power = growth(last, j).re;
            last.point[j].modulus() > LEAST_SIZE * scales[j]
                && power > LEAST_GROWTH
                && drift(before, last, j) <= most_drift * power
        })
    }

    pub(super) fn grows(&self, scales: &[f64], most_drift: f64) -> bool {
        self.growing(scales, most_drift).next().is_some()
    }

    /// Whether such a power is closing in on a limit. With a large winding number it does so too slowly to be
    /// steady before the digits run out.
    pub(super) fn settles_into_growth(&self, scales: &[f64]) -> bool {
        /// The largest drift, and its largest share of the drift before. With more, a path that is turning back
        /// to a finite root passes.
        const MOST_DRIFT: f64 = 0.1;
        const SHRINKING: f64 = 0.6;
        let [_, .., first, before, last] = &self.rungs[..] else { return false };
        self.growing(scales, MOST_DRIFT)
            .any(|j| drift(before, last, j) <= SHRINKING * drift(first, before, j))
    }

    /// The limit, if every coordinate has come to rest or falls like a steady power of `t`: the first term of the
    /// path's Puiseux series.
    pub(super) fn extrapolated(&self, scales: &[f64], most_drift: f64) -> Option<Approximation> {
        /// A coordinate is taken to have this many times its speed still to go, which allows for powers of `t` down
        /// to the reciprocal.
        const STILL_TO_GO: f64 = 20.0;
        /// The rounding of double-double, relative to the scale.
        const LEAST_ERROR: f64 = 1e-30;
        let [_, .., before, last] = &self.rungs[..] else { return None };
        let limit = |j: usize| {
            let (power, value) = (-growth(last, j).re, last.point[j]);
            if power > LEAST_GROWTH && drift(before, last, j) <= most_drift * power {
                return (Precise::default(), LEAST_ERROR * scales[j]);
            }
            (
                value,
                STILL_TO_GO * (last.velocity[j].norm() * last.time + last.error * value.modulus())
                    + LEAST_ERROR * scales[j],
            )
        };
        let (point, errors) = (0..scales.len()).map(limit).unzip();
        Some(Approximation { point, errors, condition: f64::INFINITY })
    }
}
