//! Where paths end when the system at `t = 0` may be special.
//!
//! Every path descends a ladder of ever smaller `t`, until it reaches a regular root or its digits run out. Nothing is
//! decided earlier: a path to a root at 1e10 looks divergent, and two roots 1e-10 apart look like one, for many decades
//! of `t`. A path that then neither diverges nor slides along a curve is located by Cauchy's integral.
//!
//! That last stage is the Cauchy endgame of Morgan, Sommese and Wampler; see [`cauchy`].

use num_complex::Complex64;
use rayon::prelude::*;

use super::cauchy;
use super::complex::{Precise, round};
use super::deep::Gait;
use super::descent::{CIRCLES, Course, Descent, End, FIRST_RUNG, LOWEST, is_accurate, rung_below, speed};
use super::job::{Batch, Care, Ending, Job, Outcome, Route, Track};
use super::newton::{Approximation, PRECISE_FLOOR, SquareSystem};
use super::scalar::{Ball, Scalar};
use crate::codegen::Interpreter;

/// Relative to a variable's scale, the size below which errors in doubles count as absolute. With a lower
/// one, noise in a vanishing coordinate stops the path; with a higher one, small roots are confused.
const DOUBLE_FLOOR: f64 = 1e-4;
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
        let is_deep = jobs.first().is_some_and(|job| job.gait.is_some());
        let scales = if is_deep { self.system.scales.clone() } else { Vec::new() };
        Batch { routes: self.routes.clone(), jobs, care, floors, scales }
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
                    let is_at_rest = outcome.gait.is_some()
                        && (!job.may_finish || !outcome.arrived())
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
            while self.step_down(paths.iter_mut().filter(|path| !path.is_deep), care) {}
        }
        while self.step_down(paths.iter_mut().filter(|path| path.first_rung.is_none()), Care::Careful) {}
    }

    /// Many paths to regular roots land soon below the first rung, for which steps in logarithms are dearer. Those that are
    /// slow there try it without, and stay on the rung if they fail.
    pub fn land_soon(&self, paths: &mut [Descent]) {
        /// The largest speed, and the steps that a path gets.
        const SOON: (f64, u32) = (0.1, 20);
        let mut slow = Vec::from_iter(paths.iter_mut().filter(|path| {
            path.end.is_none()
                && path.last().gait.is_none()
                && path.last().time == FIRST_RUNG
                && speed(path.last(), &self.system.scales) < SOON.0
        }));
        let last_rung = rung_below(FIRST_RUNG);
        let job = |path: &&mut Descent| Job {
            to: rung_below(last_rung),
            may_finish: true,
            max_steps: SOON.1,
            gait: None,
            ..self.job(path, path.last())
        };
        let batch = self.batch(slow.iter().map(job).collect(), Care::Bold);
        let outcomes = if slow.is_empty() { Vec::new() } else { (self.track)(&batch) };
        for (path, root) in
            slow.iter_mut().zip(self.roots(&batch.jobs, &outcomes)).filter(|(_, root)| root.is_some())
        {
            (path.landed_from, path.end, path.rungs) = (last_rung, root.map(End::Regular), Vec::new());
        }
    }

    /// Takes each path as far as its precision goes, or to the `floor`. One that then diverges or slides is left loose.
    pub fn descend(&self, paths: &mut [Descent], floor: f64) {
        for care in [Care::Careful, Care::Extended] {
            while self.step_down(
                paths
                    .iter_mut()
                    .filter(|path| path.is_deep && path.end.is_none() && path.last().time > floor),
                care,
            ) {
                self.stop_near_known(paths, NEAR_KNOWN[0]);
            }
        }
    }

    /// That spares such paths the endgame, in which they are slow and often lost. A limit that is known to many digits
    /// is held to the strictest distance.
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

    /// Gives an end to each path that has descended in double-double and has none.
    pub fn finish(&self, paths: &mut [Descent]) {
        let scales = &self.system.scales;
        self.stop_near_known(paths, NEAR_KNOWN[1]);
        for attempt in 0..CIRCLES + 2 {
            self.integrate(paths, attempt);
        }
        let open: Vec<&mut Descent> = paths.iter_mut().filter(|path| path.may_rest(scales)).collect();
        let limits = open.iter().map(|path| path.extrapolated(scales)).collect();
        self.end_at_limits(open, limits);
        self.stop_near_known(paths, NEAR_KNOWN[0]);
        self.stop_near_known(paths, NEAR_KNOWN[2]);
        paths.iter_mut().for_each(|path| _ = path.end.get_or_insert(End::Loose));
    }

    /// A job that begins at this rung of a path.
    fn job(&self, path: &Descent, rung: &Outcome) -> Job {
        // The errors of the others reach such a coordinate, and against a low floor they would stop the path.
        let floors = path.zeros.iter().map(|&j| (j, self.system.scales[j])).collect();
        let gait = path.is_deep.then(|| Box::new(Gait::new(path.is_wary)));
        Job { from: rung.time, floors, gait, ..Job::whole(path.route, rung.point.clone()) }
    }

    /// Takes each path of this precision one rung down; false if there is none.
    fn step_down<'p>(&self, paths: impl Iterator<Item = &'p mut Descent>, care: Care) -> bool {
        /// A path that takes more steps to the first rung does better in logarithms.
        const FIRST_STEPS: u32 = 400;
        let mut moving: Vec<&mut Descent> =
            paths.filter(|path| path.care == care && path.end.is_none() && !path.is_stuck).collect();
        let job = |path: &&mut Descent| {
            let (last, job) = (path.last(), self.job(path, path.last()));
            let (max_steps, gait) =
                (if path.is_deep { job.max_steps } else { FIRST_STEPS }, last.gait.clone().or(job.gait));
            Job { to: rung_below(last.time), may_finish: !path.was_refused, max_steps, gait, ..job }
        };
        if moving.is_empty() {
            return false;
        }
        let batch = self.batch(moving.iter().map(job).collect(), care);
        let outcomes = (self.track)(&batch);
        let roots = self.roots(&batch.jobs, &outcomes);
        for ((path, outcome), root) in moving.iter_mut().zip(outcomes).zip(roots) {
            if let Some(root) = root {
                (path.landed_from, path.end, path.rungs) =
                    (path.last().time, Some(End::Regular(root)), Vec::new());
            } else if outcome.ending == Ending::Cancelled {
                (path.end, path.is_cancelled) = (Some(End::Loose), true);
            } else if outcome.time == 0.0 {
                path.was_refused = true;
            } else if !outcome.arrived() && !path.is_deep {
                (path.care, path.is_deep, path.was_refused) = (Care::Careful, true, false);
            } else {
                let (time, goes_on) = (outcome.time, path.take_rung(outcome));
                let course = |path: &Descent| path.trend(&self.system.scales).course;
                let grows = matches!(course(path), Course::Diverges { .. } | Course::Grows);
                path.is_stuck = !goes_on || time <= LOWEST || time <= self.bottom && !grows;
                let is_clear = matches!(course(path), Course::Diverges { .. } | Course::Slides);
                path.end = (is_clear && (path.is_stuck || path.lost_bits() >= path.enough_bits))
                    .then_some(End::Loose);
            }
        }
        true
    }

    /// Cauchy's integral for the open paths, on the `attempt`-th rung, counting accurate and deep ones first.
    fn integrate(&self, paths: &mut [Descent], attempt: usize) {
        let (mut open, mut jobs) = (Vec::new(), Vec::new());
        // Loops seldom close on a path that has gone far, and never give it a limit.
        let is_wanted =
            |path: &Descent| attempt == 0 || path.trend(&self.system.scales).course != Course::Grows;
        for path in paths.iter_mut().filter(|path| path.end.is_none() && is_wanted(path)) {
            let mut rungs: Vec<&Outcome> =
                path.rungs[1..].iter().rev().filter(|rung| rung.arrived()).collect();
            rungs.sort_by_key(|rung| !is_accurate(rung));
            if let Some(rung) = rungs.get(attempt) {
                jobs.push(self.job(path, rung));
                open.push(path);
            }
        }
        let track = |jobs| (self.track)(&self.batch(jobs, Care::Extended));
        let limits = cauchy::limits(&track, &self.system.floors(PRECISE_FLOOR), jobs);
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
