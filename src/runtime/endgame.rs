//! Where paths end when the system at `t = 0` may be special.
//!
//! Every path descends a ladder of ever smaller `t`, in doubles and then in double-double, until it
//! reaches a regular root or precision runs out. Nothing is decided earlier: a path to a root at 1e10
//! looks divergent, and two roots 1e-10 apart look like one, for many decades of `t`. What remains
//! diverges if it keeps growing like a power of `t`, and is otherwise located by Cauchy's integral.
//!
//! That last stage is the Cauchy endgame of Morgan, Sommese and Wampler; see [`cauchy`].

use rayon::prelude::*;

use super::cauchy::{self, Circle};
use super::complex::Precise;
use super::job::{Batch, Care, Ending, Job, Outcome, Route, Track};
use super::newton::{PRECISE_FLOOR, Root, SquareSystem};
use super::scalar::{Ball, Scalar};
use crate::cancel::Cancel;
use crate::codegen::Interpreter;

/// The `t` of the first rung. Higher rungs are mostly too far from 0 to tell how a path ends, and with a
/// lower one a path may fail before it has any.
const FIRST_RUNG: f64 = 1e-4;
/// Each rung's `t` over the one before. Nearer 1, there are more restarts and any growth looks steady; nearer
/// 0, precision may run out before there are two rungs to compare.
const RUNG_RATIO: f64 = 1e-2;
/// The last rung lies at this many times the `t` at which precision ran out. Nearer, its point is noise;
/// further, it gives up depth.
const FAILURE_MARGIN: f64 = 2.5;
/// Relative to a variable's scale, the size below which errors in doubles count as absolute. With a lower
/// one, noise in a vanishing coordinate stops the path; with a higher one, small roots are confused.
const DOUBLE_FLOOR: f64 = 1e-4;
/// A path that grows more slowly than this power of `1/t` is not taken to diverge. A higher one misses slow
/// divergence, and a lower one takes in paths that are still settling on a finite root.
const LEAST_GROWTH: f64 = 0.01;
/// The share by which that power may drift between rungs for a path to diverge with no other evidence. More
/// takes in paths to finite roots, and less sends diverging ones round Cauchy's loops.
const STEADY: f64 = 0.02;
/// The same for a path that has gone far and has no limit by Cauchy's integral. More calls lost paths
/// diverging, and less calls diverging paths lost.
const UNSTEADY: f64 = 0.5;
/// The size, relative to the scales, from which unsteady growth counts as divergence. A lower one hides more
/// lost paths to large roots.
const LARGE: f64 = 1e6;
/// The size from which a path with no other end diverges, whether it grows or not. A lower one hides lost
/// paths too, and a higher one reports more diverging paths as lost.
const HUGE: f64 = 1e10;
/// The most accurate rungs on which Cauchy's integral is tried. The last two rungs are tried after them. Each
/// costs loops in double-double; with too few, no radius may be both small and accurate enough.
const CIRCLES: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    Regular(Root),
    Singular(Root),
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

pub(crate) struct Endgame<'a> {
    pub track: Track<'a>,
    pub system: &'a SquareSystem,
    /// The system's parameters are the first entries of each route's origin.
    pub routes: Vec<Route>,
    /// The smallest `t` that is tried.
    pub bottom: f64,
}

/// A path on its way down.
pub(crate) struct Descent {
    route: usize,
    first_rung: Option<Vec<Precise>>,
    /// The start, and then the rungs that were reached, less those too old to matter.
    rungs: Vec<Outcome>,
    care: Care,
    /// Whether a step to `t = 0` in this precision has already led to no regular root.
    was_refused: bool,
    /// Where precision ran out, once it has.
    failed_at: Option<f64>,
    is_stuck: bool,
    end: Option<End>,
}

impl Descent {
    /// `care` is for the stretch to the first rung.
    pub fn new(route: usize, point: Vec<Precise>, care: Care) -> Self {
        let rungs = vec![Outcome { point, time: 1.0, ..Outcome::default() }];
        Self {
            route,
            first_rung: None,
            rungs,
            care,
            was_refused: false,
            failed_at: None,
            is_stuck: false,
            end: None,
        }
    }

    pub fn mark(&self) -> Mark {
        match (&self.end, &self.first_rung) {
            (Some(end), _) if *end != End::Failed(Vec::new()) => Mark::Ended(end.clone()),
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

    pub fn into_end(self) -> End {
        self.end.unwrap_or(End::Failed(Vec::new()))
    }

    fn last(&self) -> &Outcome {
        self.rungs.last().expect("the start is kept")
    }

    /// Keeps the last two rungs, and the deepest few accurate ones.
    fn climb_down(&mut self, rung: Outcome) {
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
fn is_accurate(rung: &Outcome) -> bool {
    /// The relative error below which a rung is preferred for Cauchy's integral. A higher one gives limits
    /// with few digits, and a lower one passes over deep rungs for circles that may hold other branch points.
    const ACCURATE: f64 = 1e-21;
    rung.error < ACCURATE || rung.point.iter().all(|x| x.re.low == 0.0)
}

impl Endgame<'_> {
    /// One quick pass, which finds the well-behaved regular roots and gives up on all else.
    pub fn regular_ends(&self, starts: Vec<(usize, Vec<Precise>)>, care: Care) -> Vec<Option<Root>> {
        /// A path that has not stepped to 0 by this `t` is given up. A higher one gives up on more regular
        /// roots, and a lower one follows singular paths for nothing.
        const QUICK_BOTTOM: f64 = 1e-6;
        /// The steps that a path gets, with the same trade.
        const QUICK_STEPS: u32 = 300;
        let job = |(route, point)| Job {
            to: QUICK_BOTTOM,
            may_finish: true,
            max_steps: QUICK_STEPS,
            ..Job::whole(route, point)
        };
        let batch = self.batch(starts.into_iter().map(job).collect(), care);
        let outcomes = (self.track)(&batch);
        self.roots(&batch.jobs, &outcomes)
    }

    fn batch(&self, jobs: Vec<Job>, care: Care) -> Batch {
        let floors = self.system.floors(if care == Care::Extended { PRECISE_FLOOR } else { DOUBLE_FLOOR });
        Batch { routes: self.routes.clone(), jobs, care, floors }
    }

    fn roots(&self, jobs: &[Job], outcomes: &[Outcome]) -> Vec<Option<Root>> {
        /// The fewest endpoints that a thread takes, so that its buffers are worth setting up.
        const LEAST_SHARE: usize = 8;
        /// The relative move that is left to a path at rest. With more, Newton's method may take it to a neighbour's root.
        const AT_REST: f64 = 1e-12;
        (jobs.par_iter().zip(outcomes).with_min_len(LEAST_SHARE))
            .map_init(
                || self.system.newton(),
                |newton, (job, outcome)| {
                    let mut root = || newton.regular_root(&outcome.point, &self.routes[job.route].origin);
                    if outcome.time == 0.0 && outcome.ending != Ending::Cancelled {
                        return root();
                    }
                    // A path whose step to 0 came too soon is not let try again, but may yet come to rest at a root.
                    let is_within = |j: usize, distance: f64| {
                        distance
                            <= AT_REST * outcome.point[j].modulus() + PRECISE_FLOOR * self.system.scales[j]
                    };
                    let coordinates = || 0..outcome.point.len();
                    let is_at_rest = !job.may_finish
                        && outcome.arrived()
                        && coordinates().all(|j| is_within(j, outcome.velocity[j].norm() * outcome.time));
                    is_at_rest.then(root)?.filter(|root| {
                        coordinates()
                            .all(|j| is_within(j, (root.point[j] - outcome.point[j]).modulus() / 10.0))
                    })
                },
            )
            .collect()
    }

    /// Takes each path to the first rung in doubles, or to a regular root if a step reaches that sooner.
    pub fn set_out(&self, paths: &mut [Descent]) {
        for care in [Care::Bold, Care::Careful] {
            while self.descend(paths.iter_mut().filter(|path| path.first_rung.is_none()), care) {}
        }
    }

    pub fn descend_in_doubles(&self, paths: &mut [Descent], is_hasty: bool) {
        while self.descend(paths.iter_mut(), Care::Careful) {
            paths.iter_mut().filter(|_| is_hasty).for_each(|path| self.stop_by_valuations(path));
        }
    }

    /// In haste, a path diverges once it has gone far at a steady power of `t`, or doubles give out while it grows so.
    /// Otherwise it is followed for as long as there are digits.
    fn stop_by_valuations(&self, path: &mut Descent) {
        /// The size from which a steady path is stopped while doubles still follow it. With less, paths to roots
        /// that are only large are stopped too.
        const FAR: f64 = 1e4;
        if path.end.is_none()
            && (path.care == Care::Extended || self.size(path) > FAR)
            && self.grows(path, STEADY)
        {
            path.end = Some(End::Diverged(path.last().point.clone()));
        }
    }

    /// Gives an end to each path that doubles left open.
    pub fn finish(&self, paths: &mut [Descent], is_hasty: bool, cancel: Cancel<'_>) {
        /// Below this `t`, unsteady growth counts as divergence at any size, since a slow power never gets
        /// large. A higher one takes in paths that have yet to turn towards a finite root.
        const DEEP: f64 = 1e-13;
        while self.descend(paths.iter_mut(), Care::Extended) {
            paths.iter_mut().filter(|_| is_hasty).for_each(|path| self.stop_by_valuations(path));
        }
        for path in paths.iter_mut() {
            if path.end.is_none() && self.grows(path, STEADY) {
                path.end = Some(End::Diverged(path.last().point.clone()));
            }
        }
        for attempt in 0..CIRCLES + 2 {
            self.integrate(paths, attempt);
        }
        if cancel() {
            return;
        }
        for path in paths.iter_mut().filter(|path| path.end.is_none()) {
            let is_huge = self.size(path) > HUGE;
            let has_gone_far =
                (LARGE..HUGE).contains(&self.size(path)) || path.last().time < DEEP && !is_huge;
            let grows = has_gone_far && self.grows(path, UNSTEADY);
            let last = path.last().point.clone();
            path.end = Some(if grows || is_huge { End::Diverged(last) } else { End::Failed(last) });
        }
    }

    /// Takes each path of this precision one rung down; false if there is none.
    fn descend<'p>(&self, paths: impl Iterator<Item = &'p mut Descent>, care: Care) -> bool {
        /// The steps for one rung of a path that either grows steadily or is huge. Paths to infinity crawl in
        /// the end, so more steps are mostly wasted; with fewer, a path to a large root is cut short.
        const SUSPECT_STEPS: u32 = 600;
        /// The same for a growing path that is large, or huge. The further out it is, the less likely it is
        /// to turn back.
        const LARGE_STEPS: u32 = 150;
        const HUGE_STEPS: u32 = 60;
        /// A path that runs out of steps was only slow if `t` fell below this share of where it began. Nearer
        /// 1, a stalled path gets rungs so close that any growth looks steady.
        const PROGRESS: f64 = 0.5;
        let mut moving: Vec<&mut Descent> =
            paths.filter(|path| path.care == care && path.end.is_none() && !path.is_stuck).collect();
        let job = |path: &&mut Descent| {
            let Outcome { point, time, .. } = path.last();
            let to = path
                .failed_at
                .map_or((time * RUNG_RATIO).min(FIRST_RUNG), |failure| FAILURE_MARGIN * failure);
            let whole = Job::whole(path.route, point.clone());
            let max_steps = match self.size(path) {
                ..HUGE if !self.grows(path, STEADY) => whole.max_steps,
                _ if !self.grows(path, STEADY) => SUSPECT_STEPS,
                HUGE.. => HUGE_STEPS,
                LARGE.. => LARGE_STEPS,
                _ => SUSPECT_STEPS,
            };
            Job { from: *time, to, may_finish: !path.was_refused, max_steps, ..whole }
        };
        if moving.is_empty() {
            return false;
        }
        let batch = self.batch(moving.iter().map(job).collect(), care);
        let outcomes = (self.track)(&batch);
        let roots = self.roots(&batch.jobs, &outcomes);
        for (((path, job), outcome), root) in moving.iter_mut().zip(&batch.jobs).zip(outcomes).zip(roots) {
            if let Some(root) = root {
                (path.end, path.rungs) = (Some(End::Regular(root)), Vec::new());
            } else if outcome.ending == Ending::Cancelled {
                path.end = Some(End::Failed(Vec::new()));
            } else if outcome.time == 0.0 {
                path.was_refused = true;
            } else if outcome.arrived() {
                path.is_stuck = outcome.time <= self.bottom || path.failed_at.is_some();
                path.climb_down(outcome);
            } else if care < Care::Extended {
                (path.care, path.was_refused) =
                    (if care == Care::Bold { Care::Careful } else { Care::Extended }, false);
            } else if outcome.steps >= job.max_steps && outcome.time < PROGRESS * job.from {
                // It was only slow. If it has begun to turn back, it is worth more steps.
                let was_cut_short = self.grows(path, STEADY);
                path.climb_down(outcome);
                path.is_stuck = !was_cut_short || self.grows(path, STEADY);
            } else {
                // The last points before a failure are noise, so one more rung is put safely above it.
                let has_room =
                    outcome.time > 0.0 && FAILURE_MARGIN * FAILURE_MARGIN * outcome.time < job.from;
                path.is_stuck = path.failed_at.replace(outcome.time).is_some() || !has_room;
            }
        }
        true
    }

    /// The largest coordinate, relative to its scale.
    fn size(&self, path: &Descent) -> f64 {
        path.last()
            .point
            .iter()
            .zip(&self.system.scales)
            .map(|(x, scale)| x.modulus() / scale)
            .fold(0.0, f64::max)
    }

    /// Whether a coordinate of some size grows like a power of `1/t` that has changed by at most the share
    /// `drift` since the rung before. Short of that regime, paths to finite roots grow too.
    fn grows(&self, path: &Descent, drift: f64) -> bool {
        /// Relative to its scale, the size below which a coordinate's growth is ignored. A lower one takes
        /// noise in a zero for growth, and a higher one misses divergence that starts small.
        const LEAST_SIZE: f64 = 1e-6;
        let [_, .., before, last] = &path.rungs[..] else { return false };
        let power = |rung: &Outcome, j: usize| -(rung.velocity[j] * rung.time).fdiv(rung.point[j].rounded());
        (0..last.point.len()).filter(|&j| last.point[j].modulus() > LEAST_SIZE * self.system.scales[j]).any(
            |j| {
                let (before, last) = (power(before, j), power(last, j));
                last.re > LEAST_GROWTH && (last - before).norm().max(last.im.abs()) <= drift * last.re
            },
        )
    }

    /// Cauchy's integral for the open paths, on the `attempt`-th rung, counting accurate and deep ones first.
    fn integrate(&self, paths: &mut [Descent], attempt: usize) {
        /// The largest relative error of a limit that is kept. With a larger one nearly any point passes the
        /// test of the residual, and with a smaller one roots of high multiplicity are lost.
        const SHARP: f64 = 1e-6;
        /// How many times its estimated error a value may be at a limit. More admits the mean of close roots,
        /// and less refuses a root whose error was underestimated.
        const RESIDUAL_MARGIN: f64 = 100.0;
        let mut open = Vec::new();
        let mut circles = Vec::new();
        for path in paths.iter_mut().filter(|path| path.end.is_none()) {
            let mut rungs: Vec<&Outcome> =
                path.rungs[1..].iter().rev().filter(|rung| rung.arrived()).collect();
            rungs.sort_by_key(|rung| !is_accurate(rung));
            if let Some(rung) = rungs.get(attempt) {
                circles.push(Circle {
                    route: &self.routes[path.route],
                    radius: rung.time,
                    start: rung.point.clone(),
                });
                open.push(path);
            }
        }
        let limits = cauchy::limits(self.track, &self.system.floors(PRECISE_FLOOR), circles);
        open.into_par_iter().zip(limits).for_each_init(
            || (self.system.newton(), Interpreter::<Ball<Precise>>::new(&self.system.values)),
            |(newton, values), (path, limit)| {
                let Some(limit) = limit else { return };
                let parameters = &self.routes[path.route].origin;
                let point: Vec<_> =
                    limit.point.iter().zip(&limit.errors).map(|(&x, &error)| Ball::new(x, error)).collect();
                let is_sharp = (point.iter().zip(&self.system.scales))
                    .all(|(x, scale)| x.radius < SHARP * (x.modulus() + scale));
                // A loop around other branch points too gives the mean of several roots, which is no root.
                if is_sharp
                    && !values
                        .evaluate(&point, &Ball::around(parameters))
                        .iter()
                        .any(|value| value.excludes_zero(RESIDUAL_MARGIN))
                {
                    let regular = newton
                        .precise_root(&limit.point, parameters)
                        .filter(|root| root.coincides_with(&limit));
                    path.end = Some(regular.map_or(End::Singular(limit), End::Regular));
                }
            },
        );
    }
}
