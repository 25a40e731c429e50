//! Where paths end when the system at `t = 0` may be special.
//!
//! Every path descends a ladder of ever smaller `t`, in doubles and then in double-double, until it
//! reaches a regular root or precision runs out. Nothing is decided earlier: a path to a root at 1e10
//! looks divergent, and two roots 1e-10 apart look like one, for many decades of `t`. What remains
//! diverges if it keeps growing like a power of `t`, and is otherwise located by Cauchy's integral.
//!
//! That last stage is the Cauchy endgame of Morgan, Sommese and Wampler; see [`cauchy`].

use num_complex::Complex64;
use rayon::prelude::*;

use super::cauchy::{self, Circle};
use super::complex::{Precise, round};
use super::descent::{CIRCLES, Descent, End, FIRST_RUNG, is_accurate};
use super::job::{Batch, Care, Ending, Job, Outcome, Route, Track};
use super::newton::{Approximation, PRECISE_FLOOR, SquareSystem};
use super::scalar::{Ball, Scalar};
use crate::cancel::Cancel;
use crate::codegen::Interpreter;

/// Each rung's `t` over the one before. Nearer 1, there are more restarts and any growth looks steady; nearer
/// 0, precision may run out before there are two rungs to compare.
const RUNG_RATIO: f64 = 1e-2;
/// The last rung lies at this many times the `t` at which precision ran out. Nearer, its point is noise;
/// further, it gives up depth.
const FAILURE_MARGIN: f64 = 2.5;
/// Relative to a variable's scale, the size below which errors in doubles count as absolute. With a lower
/// one, noise in a vanishing coordinate stops the path; with a higher one, small roots are confused.
const DOUBLE_FLOOR: f64 = 1e-4;
/// The share by which the power of `1/t` that a path grows like may drift between rungs for a path to diverge with no other evidence. More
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

/// How near, relatively, a path must come to a known curve or surface to end on it: while it moves on, once the digits
/// have run out, and once nothing else has given it an end. The higher the multiplicity, the sooner they run out.
pub(crate) const NEAR_KNOWN: [f64; 3] = [1e-9, 1e-6, 1e-3];

/// Says which points lie within a relative distance of a curve or surface of solutions that is known already.
pub(crate) type Known<'a> = &'a (dyn Fn(Vec<Vec<Complex64>>, f64) -> Vec<bool> + Sync);

pub(crate) struct Endgame<'a> {
    pub known: Option<Known<'a>>,
    pub track: Track<'a>,
    pub system: &'a SquareSystem,
    /// The system's parameters are the first entries of each route's origin.
    pub routes: Vec<Route>,
    /// The smallest `t` that is tried.
    pub bottom: f64,
}

impl Endgame<'_> {
    /// One quick pass, which finds the well-behaved regular roots and gives up on all else.
    pub fn regular_ends(&self, starts: Vec<(usize, Vec<Precise>)>, care: Care) -> Vec<Option<Approximation>> {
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

    fn roots(&self, jobs: &[Job], outcomes: &[Outcome]) -> Vec<Option<Approximation>> {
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
            self.stop_near_known(paths, NEAR_KNOWN[0]);
        }
    }

    /// In haste, a path diverges once it has gone far at a steady power of `t`, or doubles give out while it grows so.
    /// Otherwise it is followed for as long as there are digits.
    fn stop_by_valuations(&self, path: &mut Descent) {
        if path.end.is_none()
            && (path.care == Care::Extended || self.size(path) > HUGE)
            && self.grows(path, STEADY)
        {
            (path.end, path.is_hurried) = (Some(End::Diverged(path.last().point.clone())), true);
        }
    }

    /// That spares such paths the endgame, in which they are slow and often lost. A sharp limit has no leeway.
    fn stop_near_known(&self, paths: &mut [Descent], distance: f64) {
        let Some(known) = self.known else { return };
        let place = |path: &Descent| match &path.end {
            None if path.rungs.len() > 1 => Some(round(&path.last().point)),
            Some(End::Singular(limit)) if distance == NEAR_KNOWN[0] => Some(round(&limit.point)),
            _ => None,
        };
        let (places, open): (Vec<_>, Vec<_>) =
            paths.iter_mut().filter_map(|path| Some((place(path)?, path))).unzip();
        for (path, _) in open.into_iter().zip(known(places, distance)).filter(|&(_, is_near)| is_near) {
            (path.end, path.rungs) = (Some(End::Known), Vec::new());
        }
    }

    /// Gives an end to each path that doubles left open.
    pub fn finish(&self, paths: &mut [Descent], is_hasty: bool, cancel: Cancel<'_>) {
        /// Below this `t`, unsteady growth counts as divergence at any size, since a slow power never gets
        /// large. A higher one takes in paths that have yet to turn towards a finite root.
        const DEEP: f64 = 1e-13;
        while self.descend(paths.iter_mut(), Care::Extended) {
            paths.iter_mut().filter(|_| is_hasty).for_each(|path| self.stop_by_valuations(path));
            self.stop_near_known(paths, NEAR_KNOWN[0]);
        }
        for path in paths.iter_mut() {
            if path.end.is_none()
                && (self.grows(path, STEADY) || path.settles_into_growth(&self.system.scales))
            {
                path.end = Some(End::Diverged(path.last().point.clone()));
            }
        }
        self.stop_near_known(paths, NEAR_KNOWN[1]);
        for attempt in 0..CIRCLES + 2 {
            self.integrate(paths, attempt);
        }
        // Far out, or in doubles, a path comes to rest where a coordinate that it divides by is lost in rounding.
        let may_rest = |path: &Descent| path.care == Care::Extended && self.size(path) < LARGE;
        let open: Vec<&mut Descent> =
            paths.iter_mut().filter(|path| path.end.is_none() && may_rest(path)).collect();
        let limits = open.iter().map(|path| path.extrapolated(&self.system.scales, STEADY)).collect();
        self.end_at_limits(open, limits);
        self.stop_near_known(paths, NEAR_KNOWN[0]);
        self.stop_near_known(paths, NEAR_KNOWN[2]);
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
            // The errors of the others reach such a coordinate, and against a low floor they would stop the path.
            let floors = path.zeros.iter().map(|&j| (j, self.system.scales[j])).collect();
            Job { from: *time, to, may_finish: !path.was_refused, max_steps, floors, ..whole }
        };
        if moving.is_empty() {
            return false;
        }
        let batch = self.batch(moving.iter().map(job).collect(), care);
        let outcomes = (self.track)(&batch);
        let roots = self.roots(&batch.jobs, &outcomes);
        for (((path, job), outcome), root) in moving.iter_mut().zip(&batch.jobs).zip(outcomes).zip(roots) {
            path.ending = outcome.ending;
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
            } else if outcome.ending == Ending::OutOfSteps && outcome.time < PROGRESS * job.from {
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

    fn size(&self, path: &Descent) -> f64 {
        path.size(&self.system.scales)
    }

    fn grows(&self, path: &Descent, drift: f64) -> bool {
        path.grows(&self.system.scales, drift)
    }

    /// Cauchy's integral for the open paths, on the `attempt`-th rung, counting accurate and deep ones first.
    fn integrate(&self, paths: &mut [Descent], attempt: usize) {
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
        self.end_at_limits(open, limits);
    }

    /// Ends each path whose limit is sharp and is a root.
    fn end_at_limits(&self, open: Vec<&mut Descent>, limits: Vec<Option<Approximation>>) {
        /// The largest relative error of a limit that is kept. With a larger one nearly any point passes the
        /// test of the residual, and with a smaller one roots of high multiplicity are lost.
        const SHARP: f64 = 1e-6;
        /// How many times its estimated error a value may be at a limit. More admits the mean of close roots,
        /// and less refuses a root whose error was underestimated.
        const RESIDUAL_MARGIN: f64 = 100.0;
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
