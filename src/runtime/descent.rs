//! One path on its way down the endgame's ladder, and what its rungs say of its end.

use num_complex::Complex64;

use super::complex::Precise;
use super::job::{Care, Ending, Outcome};
use super::newton::Approximation;
use super::scalar::Scalar;

/// The `t` of the first rung. Higher rungs are mostly too far from 0 to tell how a path ends, and with a
/// lower one a path may fail before it has any.
pub(super) const FIRST_RUNG: f64 = 1e-4;
/// A growing path goes on to this `t`, which takes few steps.
pub(super) const LOWEST: f64 = 1e-240;
/// The most accurate rungs on which Cauchy's integral is tried. The last two rungs are tried after them. Each
/// costs loops in double-double; with too few, no radius may be both small and accurate enough.
pub(super) const CIRCLES: usize = 3;
/// A path that grows more slowly than this power of `1/t` is not taken to diverge. A higher one misses slow
/// divergence, and a lower one takes in paths that are still settling on a finite root.
const LEAST_GROWTH: f64 = 0.01;
/// Relative to its scale, the size below which a coordinate's growth is ignored. A lower one takes
/// noise in a zero for growth, and a higher one misses divergence that starts small.
const LEAST_SIZE: f64 = 1e-6;
/// The share by which a power of `t` may drift between rungs, and be steady. More takes in paths to finite roots.
const STEADY: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    Regular(Approximation),
    Singular(Approximation),
    /// On a curve or surface of solutions that is known already.
    Known,
    /// At no root. Its [`Trend`] says where it was heading.
    Loose,
}

/// What the last rungs of a path show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Course {
    /// A coordinate grows like this steady power of `1/t`.
    Diverges {
        power: f64,
    },
    /// It slows down, but its limit moves when the route is turned a little. No isolated solution does that.
    Slides,
    /// It has gone far, but its growth is not steady.
    Grows,
    Unclear,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trend {
    pub course: Course,
    /// The binary logarithm of the last `t`.
    pub depth: f64,
    /// A root that the path would yet turn to needs more than about this many bits.
    pub bits: usize,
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
}

impl Foothold {
    fn at(Outcome { point, time, .. }: Outcome) -> Self {
        Self { point, time }
    }
}

/// What is left of a path that ended at no regular root.
#[derive(Clone)]
pub(crate) struct Remains {
    pub foothold: Foothold,
    /// Where to begin again, if it may have jumped before that.
    pub start: Foothold,
    pub trend: Trend,
    /// The last point, or the limit of a path that slides.
    pub last: Approximation,
}

impl Remains {
    /// Of a path that must be followed again from its start.
    pub fn at_start(point: Vec<Precise>) -> Self {
        let last = Approximation { point: point.clone(), errors: Vec::new(), condition: f64::INFINITY };
        let start = Foothold { point, time: 1.0 };
        Self {
            foothold: start.clone(),
            start,
            trend: Trend { course: Course::Unclear, depth: 0.0, bits: 0 },
            last,
        }
    }
}

/// A path on its way down.
pub(crate) struct Descent {
    pub(super) route: usize,
    /// The coordinates that are zero all along it.
    pub zeros: Vec<usize>,
    /// Whether it takes short steps, since it has met another.
    pub is_wary: bool,
    pub(super) first_rung: Option<Vec<Precise>>,
    /// The start, and then the rungs that were reached, less those too old to matter. The last may be only where
    /// the digits ran out.
    pub(super) rungs: Vec<Outcome>,
    /// The deepest sound one of those that were dropped.
    foothold: Option<Foothold>,
    pub(super) care: Care,
    /// Whether it is followed in logarithms, as every path is from the first rung on.
    pub(super) is_deep: bool,
    /// Whether a step to `t = 0` in this precision has already led to no regular root.
    pub(super) was_refused: bool,
    /// Whether this precision takes it no further.
    pub(super) is_stuck: bool,
    /// Where a clear course may end in double-double: once the path has lost about so many bits.
    pub(super) enough_bits: usize,
    /// The most that its witness is good for.
    most_bits: usize,
    /// The `t` of the last rung before its regular root.
    pub landed_from: f64,
    pub(super) is_cancelled: bool,
    pub(super) end: Option<End>,
}

/// The `t` of the next rung. All paths take the same ones, so that two which have become one can be found.
pub(super) fn rung_below(time: f64) -> f64 {
    let decades = std::iter::successors(Some(4), |&decades| Some(decades + (decades / 4).max(2)));
    decades
        .map(|decades| 10f64.powi(-decades))
        .find(|&rung| rung < 0.9 * time)
        .map_or(0.0, |rung| rung.min(FIRST_RUNG))
}

impl Descent {
    /// `care` is for the stretch to the first rung.
    pub fn new(route: usize, point: Vec<Precise>, care: Care) -> Self {
        Self {
            route,
            zeros: Vec::new(),
            is_wary: false,
            first_rung: None,
            rungs: vec![Outcome { point, time: 1.0, ending: Ending::Arrived, ..Outcome::default() }],
            foothold: None,
            care,
            is_deep: care == Care::Extended,
            was_refused: false,
            is_stuck: false,
            enough_bits: usize::MAX,
            most_bits: usize::MAX,
            landed_from: 1.0,
            is_cancelled: false,
            end: None,
        }
    }

    /// A path that ended at no root is quickly followed again from its first rung.
    pub fn mark(&self) -> Mark {
        match (&self.end, &self.first_rung) {
            (Some(end @ (End::Regular(_) | End::Singular(_))), _) => Mark::Ended(end.clone()),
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
            Mark::Ended(end) => (self.end, self.rungs) = (Some(end), Vec::new()),
        }
    }

    /// No two paths pass through one such point.
    pub fn first_rung(&self) -> Option<&[Precise]> {
        self.first_rung.as_deref()
    }

    /// The deepest rung of the ladder that it has reached, unless it has an end.
    pub fn last_rung(&self) -> Option<&Outcome> {
        self.rungs
            .iter()
            .skip(1)
            .rfind(|rung| rung.arrived())
            .filter(|_| matches!(self.end, None | Some(End::Loose)))
    }

    /// Whether they are at one point there, for all that their errors tell.
    pub fn runs_with(&self, other: &Self) -> bool {
        let Some((a, b)) = self.last_rung().zip(other.last_rung()) else { return false };
        let share = (30.0 * (a.error + b.error)).max(if self.care == Care::Extended { 1e-30 } else { 1e-14 });
        let is_close = |j: usize| {
            let gap = (a.point[j] - b.point[j]).modulus();
            gap <= share * a.point[j].modulus() || self.zeros.contains(&j)
        };
        let moves = |j: usize| a.velocity[j].norm() * a.time > 1e3 * share * a.point[j].modulus();
        a.time == b.time && (0..a.point.len()).all(is_close) && (0..a.point.len()).any(moves)
    }

    pub fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }

    /// Whether it has no end yet, and may come to a finite one.
    pub fn may_rest(&self, scales: &[f64]) -> bool {
        /// Further out, a path comes to rest where a coordinate that it divides by is lost in rounding.
        const LARGE: f64 = 1e6;
        self.end.is_none()
            && self.last().point.iter().zip(scales).all(|(x, scale)| x.modulus() < LARGE * scale)
    }

    /// Whether double-doubles can take it further.
    pub fn may_extend(&self) -> bool {
        !self.is_cancelled && (self.care < Care::Extended || self.has_enough())
    }

    pub(super) fn has_enough(&self) -> bool {
        self.rungs.len() > 1
            && self.last().arrived()
            && self.end == Some(End::Loose)
            && self.lost_bits() >= self.enough_bits
    }

    /// The precision in which the last rung could only just be reached.
    pub(super) fn lost_bits(&self) -> usize {
        /// A path gives out with about this many bits left.
        const LEFT: f64 = 10.0;
        ((self.last().error / Precise::EPSILON).log2().min(96.0) + LEFT) as usize
    }

    /// From here on it is followed in double-double, until its course is clear and it has lost `enough_bits`.
    pub fn extend(&mut self, enough_bits: usize) {
        if self.may_extend() {
            self.enough_bits = enough_bits;
            self.rungs.pop_if(|rung| !rung.arrived());
            self.rungs.iter_mut().for_each(|rung| rung.gait = None);
            (self.care, self.is_deep, self.was_refused, self.is_stuck, self.end) =
                (Care::Extended, true, false, false, None);
        }
    }

    /// It has become one with another path, even with short steps. Both have come where paths are too close to be told
    /// apart, so its witness has fewer bits.
    pub fn mark_as_twin(&mut self) {
        /// Paths that are further apart than half of these stay apart.
        const TWIN_BITS: usize = 72;
        self.most_bits = TWIN_BITS;
    }

    /// It is followed in logarithms from its start, with short steps.
    pub fn be_wary(&mut self) {
        (self.is_wary, self.is_deep) = (true, true);
    }

    /// With its remains, unless it ends at a regular root or was not followed to its end.
    pub fn into_end(self, scales: &[f64]) -> (End, Option<Remains>) {
        let remains =
            (!self.is_cancelled && !self.rungs.is_empty()).then(|| self.remains(scales, self.bits()));
        (self.end.unwrap_or(End::Loose), remains)
    }

    /// For a path that was followed with this many `bits`.
    pub(super) fn remains(&self, scales: &[f64], bits: usize) -> Remains {
        let (trend, last) = (self.trend_with(scales, bits), self.last());
        let last = match trend.course {
            Course::Slides => self.limit_of_slide(scales),
            _ => Approximation { point: last.point.clone(), errors: Vec::new(), condition: f64::INFINITY },
        };
        let start = Foothold::at(self.rungs[0].clone());
        let kept = self.rungs[1..].iter().rfind(|rung| is_sound(rung)).cloned().map(Foothold::at);
        let foothold = kept.or_else(|| self.foothold.clone()).unwrap_or_else(|| start.clone());
        Remains { foothold, start, trend, last }
    }

    /// Takes in where a job in logarithms has ended, and says whether the path can go on in that precision.
    pub(super) fn take_rung(&mut self, outcome: Outcome) -> bool {
        /// A path that gives out has a new rung only if `t` fell to this share. Between closer rungs, any growth looks steady.
        const PROGRESS: f64 = 0.3;
        /// With a larger error, its tangent says nothing.
        const NOISY: f64 = 1e-2;
        let has_arrived = outcome.arrived();
        if has_arrived
            || outcome.gait.is_some() && outcome.time < PROGRESS * self.last().time && outcome.error < NOISY
        {
            self.climb_down(outcome);
        }
        has_arrived
    }

    pub(super) fn last(&self) -> &Outcome {
        self.rungs.last().expect("the start is kept")
    }

    /// Keeps the last two rungs, and the deepest few accurate ones.
    fn climb_down(&mut self, rung: Outcome) {
        if self.first_rung.is_none() && rung.arrived() {
            self.first_rung = Some(rung.point.clone());
            (self.care, self.is_deep) = (self.care.max(Care::Careful), true);
        }
        self.rungs.pop_if(|rung| !rung.arrived());
        self.rungs.last_mut().into_iter().for_each(|rung| rung.gait = None);
        self.rungs.push(rung);
        let old = self.rungs.len().saturating_sub(3);
        if self.rungs.len() > CIRCLES + 3 {
            let dropped = self.rungs.remove(if is_accurate(&self.rungs[old]) { 1 } else { old });
            if is_sound(&dropped) && self.foothold.as_ref().is_none_or(|kept| dropped.time < kept.time) {
                self.foothold = Some(Foothold::at(dropped));
            }
        }
    }
}

/// With a larger error, a rung is too near where the digits ran out to begin again from.
fn is_sound(rung: &Outcome) -> bool {
    const SOUND: f64 = 1e-12;
    rung.arrived() && rung.error < SOUND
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

/// How far from one real power a coordinate is over two rungs, as if they were at least two decades apart.
fn drift(before: &Outcome, last: &Outcome, j: usize) -> f64 {
    let stretch = (2.0 / (before.time / last.time).log10()).max(1.0);
    ((growth(last, j) - growth(before, j)).norm() * stretch).max(growth(last, j).im.abs())
}

/// The largest derivative by `ln t`, as a share of the coordinate or of its scale.
pub(super) fn speed(rung: &Outcome, scales: &[f64]) -> f64 {
    let share =
        |j: usize| rung.velocity[j].l1_norm() * rung.time / (rung.point[j].rounded().l1_norm() + scales[j]);
    (0..scales.len()).map(share).fold(0.0, f64::max)
}

impl Descent {
    pub fn trend(&self, scales: &[f64]) -> Trend {
        self.trend_with(scales, self.bits())
    }

    fn bits(&self) -> usize {
        match self.care {
            Care::Extended if self.has_enough() => self.lost_bits(),
            care => f64::MANTISSA_DIGITS as usize * if care == Care::Extended { 2 } else { 1 },
        }
    }

    /// For a path that was followed with this many `bits`.
    fn trend_with(&self, scales: &[f64], bits: usize) -> Trend {
        /// A path that has lost fewer bits than this did not stop for want of them.
        const FEW: f64 = 16.0;
        let (last, depth) = (self.last(), self.last().time.log2());
        let lost = (last.error.log2() + bits as f64).max(0.0);
        let bits = if self.rungs.len() > 1 && lost < FEW && !self.has_enough() {
            bits.max(-depth as usize)
        } else {
            bits
        };
        let bits = bits.min(self.most_bits);
        let course = match self.course(scales) {
            Course::Grows | Course::Unclear
                if bits > f64::MANTISSA_DIGITS as usize
                    && let Some(power) = self.last_growth(scales) =>
            {
                return Trend {
                    course: Course::Diverges { power },
                    depth,
                    bits: bits.min(2 * f64::MANTISSA_DIGITS as usize),
                };
            }
            course => course,
        };
        Trend { course, depth, bits }
    }

    /// The power by which a path grew where it gave out, far from the usual sizes. It may only be passing near
    /// infinity, which it would not do on another route, so this never has the bits to stand without a check.
    fn last_growth(&self, scales: &[f64]) -> Option<f64> {
        /// The least size, and the largest imaginary part as a share of the power.
        const FAR: (f64, f64) = (1e3, 0.6);
        let (last, size) = (self.last(), |j: usize| self.last().point[j].modulus() / scales[j]);
        let largest = (0..scales.len())
            .max_by(|&a, &b| size(a).total_cmp(&size(b)))
            .filter(|_| self.is_stuck && self.rungs.len() > 1)?;
        let has_grown =
            self.rungs[1..].iter().rev().take(2).all(|rung| growth(rung, largest).re > LEAST_GROWTH);
        let power = growth(last, largest);
        (has_grown && size(largest) > FAR.0 && power.is_finite() && power.im.abs() < FAR.1 * power.re)
            .then_some(power.re)
    }

    fn course(&self, scales: &[f64]) -> Course {
        /// The largest drift of a power that is closing in on its limit, and its largest share of the drift before. With
        /// a large winding number it does so too slowly to be steady before the digits run out.
        const SETTLING: (f64, f64) = (0.1, 0.6);
        /// A growing path seems to diverge past the first size, or past the second if it grows with no more than this drift,
        /// or at any size if it does so below this `t`.
        const FAR: (f64, f64, f64, f64) = (1e10, 1e6, 0.5, 1e-13);
        /// A path slides if its sway is this many times its speed, and has kept this share since the rung before.
        const SLIDING: (f64, f64) = (300.0, 0.7);
        let [_, .., before, last] = &self.rungs[..] else { return Course::Unclear };
        let grows = |j: usize, most_drift: f64| {
            let power = growth(last, j).re;
            last.point[j].modulus() > LEAST_SIZE * scales[j]
                && (LEAST_GROWTH..f64::MAX).contains(&power)
                && drift(before, last, j) <= most_drift * power
        };
        let settles = |j: usize| match &self.rungs[..] {
            [_, .., first, _, _] => {
                let earlier = drift(first, before, j);
                // The last tangent has the fewest digits.
                grows(j, SETTLING.0)
                    && (drift(before, last, j) <= SETTLING.1 * earlier
                        || earlier <= STEADY * growth(before, j).re)
            }
            _ => false,
        };
        let size = |j: usize| last.point[j].modulus() / scales[j];
        let largest = (0..scales.len())
            .filter(|&j| grows(j, STEADY) || settles(j))
            .max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let (now, earlier) = (speed(last, scales), speed(before, scales));
        let is_slowing = now < earlier * (last.time / before.time).powf(LEAST_GROWTH);
        let has_grown = |j: usize| [before, last].iter().any(|rung| growth(rung, j).re > LEAST_GROWTH);
        let is_far = |j: usize| {
            size(j) > FAR.0 && has_grown(j) || grows(j, FAR.2) && (size(j) > FAR.1 || last.time < FAR.3)
        };
        match largest {
            Some(j) => Course::Diverges { power: growth(last, j).re },
            None if is_slowing
                && last.sway > SLIDING.0 * now
                && last.sway > (SLIDING.1 * before.sway).max(1e3 * last.error) =>
            {
                Course::Slides
            }
            None if (0..scales.len()).any(is_far) => Course::Grows,
            None => Course::Unclear,
        }
    }

    /// By the first term of the path's Puiseux series.
    fn limit_of_slide(&self, scales: &[f64]) -> Approximation {
        let (before, last) = (&self.rungs[self.rungs.len() - 2], self.last());
        let power = (speed(last, scales) / speed(before, scales)).ln() / (last.time / before.time).ln();
        let limit = |j: usize| {
            let to_go = last.velocity[j] * last.time / power;
            (
                last.point[j] - to_go.into(),
                0.1 * to_go.norm() + last.error * (last.point[j].modulus() + 1e-4 * scales[j]),
            )
        };
        let (point, errors) = (0..scales.len()).map(limit).unzip();
        Approximation { point, errors, condition: f64::INFINITY }
    }

    /// The limit, if every coordinate has come to rest or falls like a steady power of `t`.
    pub(super) fn extrapolated(&self, scales: &[f64]) -> Option<Approximation> {
        /// A coordinate is taken to have this many times its speed still to go, which allows for powers of `t` down
        /// to the reciprocal.
        const STILL_TO_GO: f64 = 20.0;
        /// The rounding of double-double, relative to the scale.
        const LEAST_ERROR: f64 = 1e-30;
        let [_, .., before, last] = &self.rungs[..] else { return None };
        let limit = |j: usize| {
            let (power, value) = (-growth(last, j).re, last.point[j]);
            if power > LEAST_GROWTH && drift(before, last, j) <= STEADY * power {
                return (Precise::default(), LEAST_ERROR * scales[j]);
            }
            let to_go = last.velocity[j].norm() * last.time + last.error * value.modulus();
            (value, STILL_TO_GO * to_go + LEAST_ERROR * scales[j])
        };
        let (point, errors) = (0..scales.len()).map(limit).unzip();
        Some(Approximation { point, errors, condition: f64::INFINITY })
    }
}
