//! Carries a generic fibre to special parameter values, and accounts for every path.
//!
//! One route settles the usual case. Others are taken while a path fails, two meet at a regular root, or a
//! root that an earlier route found is missed.

use std::cell::LazyCell;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::route::Flight;
use super::trail::OpenPath;
use crate::algebra::point_set::PointSet;
use crate::cancel::Deadline;
use crate::runtime::{
    Approximation, Batch, Care, End, Endgame, Ending, Foothold, Known, PRECISE_FLOOR, Precise, Route, round,
    widen,
};
use crate::solver::model::Model;
use crate::solver::model::residual::{Checker, Refusal};
use crate::solver::model::sorting::Sorting;
use crate::solver::monodromy::fibre::Fibre;
use crate::solver::run::context::Context;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::stage::GenericFibre;

/// A path that is lost on three routes is lost for want of digits, and more routes do not bring it.
const ENDGAME_ROUTES: usize = 3;
/// Nor do they where one path in this many is lost. Such a system is left to elimination, if it could be counted.
const HOPELESS_SHARE: usize = 4;
/// The spread of a target's terms is not known without expanding, so the endgame allows for a wide one.
pub(crate) const UNKNOWN_SPREAD: f64 = 60.0;

/// Fewer are not worth the buffers that a thread needs.
pub(crate) const POINTS_FOR_A_THREAD: usize = 32;
/// The smallest `t` that is tried where all terms are of one size: the precision of double-double.
const USUAL_BOTTOM: f64 = 1e-32;
/// A root as far from its usual size as the terms are apart may show only at this power of their ratio.
const SPREAD_POWER: f64 = 3.0;
/// Below this `t`, the squares in the tracker's norms underflow.
const LOWEST_BOTTOM: f64 = 1e-130;

/// A point where paths end.
#[derive(Clone)]
pub(crate) struct Endpoint {
    pub root: Approximation,
    /// How many paths end here.
    pub paths: usize,
    /// The generic solution that one of them started from.
    pub source: usize,
    /// Those paths, if it is singular.
    pub open: Vec<OpenPath>,
}

#[derive(Clone, Default)]
pub(crate) struct Landing {
    pub regular: Vec<Endpoint>,
    pub singular: Vec<Endpoint>,
    /// The last point of each path that diverged.
    pub diverged: Vec<Vec<Precise>>,
    /// Paths whose end is unknown.
    pub lost: usize,
    /// Paths that were not followed to their ends, since a count or a bound was met without them, or since they
    /// lead to a known curve.
    pub dropped: usize,
    /// Diverging paths that were stopped in haste.
    pub hurried: usize,
    /// Where paths gave out, on any route.
    pub failed: Vec<Vec<Precise>>,
    /// The paths that diverged or were lost, on the route that accounts for most.
    pub open: Vec<(DoubtKind, OpenPath)>,
}

/// The ends of all routes so far, for one target.
struct Account {
    landing: Landing,
    index: PointSet,
    is_settled: bool,
    sorting: Option<Arc<Sorting>>,
}

/// How readily open paths are stopped by their valuations, where they are many.
#[derive(Clone, Copy)]
pub(crate) enum Haste {
    /// For targets that must not depend on one another.
    Never,
    Late,
    /// For a target in which huge roots are unlikely.
    Soon,
}

pub(crate) struct Lander<'a> {
    pub model: &'a Model,
    pub context: &'a Context<'a>,
    pub fibre: &'a GenericFibre,
    /// How many powers of two the terms of an equation may lie apart. Roots can be as far from their usual
    /// size, and paths find them only at a correspondingly small `t`.
    pub spread: f64,
    pub deadline: Deadline,
    /// Whether the start has every solution, so that a path that jumps can only meet another.
    pub is_closed: bool,
    pub haste: Haste,
    pub known: Option<Known<'a>>,
    /// Whether these regular roots are all, so that the open paths, which would take this much work, may be
    /// dropped. `None` if nothing tells. It is asked only where there is one target.
    pub suffices: &'a (dyn Fn(&Landing, u64) -> Option<bool> + Sync),
    /// The name under which the paths to one target are saved.
    pub stage: &'static str,
}

impl Lander<'_> {
    /// What happens at one target does not depend on the others.
    pub fn land(&self, targets: &[Vec<Precise>]) -> Vec<Landing> {
        let degree = self.fibre.points.len();
        let account = |_| Account {
            landing: Landing { lost: degree, ..Landing::default() },
            index: PointSet::new(&self.model.system.floors(PRECISE_FLOOR)),
            is_settled: degree == 0,
            sorting: self.model.sorting.clone(),
        };
        let mut accounts: Vec<Account> = targets.iter().map(account).collect();
        if self.model.action.is_some() {
            self.by_orbits(targets, &mut accounts);
        }
        for attempt in 0..ENDGAME_ROUTES {
            let (open, mut accounts): (Vec<&Vec<Precise>>, Vec<&mut Account>) =
                targets.iter().zip(&mut accounts).filter(|(_, account)| !account.is_settled).unzip();
            if open.is_empty() || self.deadline.has_passed() {
                break;
            }
            let (parameters, points) = self.departure(attempt);
            self.with_endgame(&parameters, &open, attempt, |endgame| {
                let mut flight = Flight::new(
                    self,
                    endgame,
                    (&parameters, points.iter().flatten().map(Vec::as_slice).collect()),
                    attempt,
                );
                flight.in_doubles();
                let mut is_counted = false;
                if let ([account], 1) = (&mut accounts[..], targets.len())
                    && let work @ 1.. = flight.open_work()
                    && let Some(is_enough) = self.is_enough(account, flight.ends(), &points, open[0], work)
                {
                    if is_enough {
                        return flight.save_at_end();
                    }
                    flight.end_haste();
                    is_counted = true;
                }
                flight.finish();
                let hurried = flight.hurried().len();
                let mut ends = flight.into_ends();
                for ((account, target), route) in accounts.into_iter().zip(open.iter()).zip(&endgame.routes) {
                    account.landing.hurried = hurried;
                    account.enter(self.by_source(&mut ends, &points, target), route, &points);
                    account.is_settled |= is_counted && account.landing.lost * HOPELESS_SHARE > degree;
                }
            });
        }
        for Account { landing, .. } in &accounts {
            let lost = if self.deadline.has_passed() { 0 } else { landing.lost as u64 };
            self.context.count(|paths| {
                (paths.failed, paths.diverged) =
                    (paths.failed + lost, paths.diverged + (landing.diverged.len() + landing.dropped) as u64)
            });
        }
        accounts.into_iter().map(|account| account.landing).collect()
    }

    /// The fibre's own points, refined, as the ends of paths of no length.
    pub fn stay(&self) -> Landing {
        let parameters = widen(&self.fibre.parameters);
        let roots: Vec<Option<Approximation>> =
            (self.fibre.points.par_iter().with_min_len(POINTS_FOR_A_THREAD))
                .map_init(
                    || self.model.system.newton(),
                    |newton, point| {
                        (!self.deadline.has_passed())
                            .then(|| newton.regular_root(&widen(point), &parameters))?
                    },
                )
                .collect();
        let mut landing = Landing::default();
        for (source, root) in roots.into_iter().enumerate() {
            match root {
                Some(root) => landing.regular.push(Endpoint { root, paths: 1, source, open: Vec::new() }),
                None => landing.failed.push(widen(&self.fibre.points[source])),
            }
        }
        Landing { lost: landing.failed.len(), ..landing }
    }

    /// The end of the path from each point of the fibre, given those of the `points` that could depart.
    fn by_source(
        &self,
        ends: &mut impl Iterator<Item = (End, Option<Foothold>)>,
        points: &[Option<Vec<Complex64>>],
        target: &[Precise],
    ) -> impl Iterator<Item = (End, Option<Foothold>)> {
        let mut checker = self.model.checks.checker();
        points.iter().map(move |point| match point.as_ref().and_then(|_| ends.next()) {
            Some((End::Regular(root), _)) if self.is_stray(&root, target, &mut checker) => {
                (End::Failed(Vec::new()), None)
            }
            end => end.unwrap_or((End::Failed(Vec::new()), None)),
        })
    }

    /// Takes in the regular ends so far, and settles the account if they are all that there are.
    fn is_enough(
        &self,
        account: &mut Account,
        mut ends: impl Iterator<Item = (End, Option<Foothold>)>,
        points: &[Option<Vec<Complex64>>],
        target: &[Precise],
        open_work: u64,
    ) -> Option<bool> {
        for (source, (end, _)) in self.by_source(&mut ends, points, target).enumerate() {
            if let End::Regular(root) = end {
                account.admit(root, source);
            }
        }
        let landing = &mut account.landing;
        landing.lost = points.len().saturating_sub(landing.regular.len());
        account.is_settled = (self.suffices)(landing, open_work)?;
        if account.is_settled {
            *landing = Landing {
                regular: std::mem::take(&mut landing.regular),
                dropped: landing.lost,
                ..Landing::default()
            };
        }
        Some(account.is_settled)
    }

    fn with_endgame<T>(
        &self,
        from: &[Complex64],
        targets: &[&Vec<Precise>],
        attempt: usize,
        run: impl FnOnce(&Endgame<'_>) -> T,
    ) -> T {
        self.context.report("target", 0, None);
        let route = |target: &&Vec<Precise>| {
            self.model.space.route(from, target, &mut self.context.random("route", attempt))
        };
        let track = |batch: &Batch| self.context.track(&self.model.engine, batch, &self.deadline);
        let bottom = (USUAL_BOTTOM * 2f64.powf(-SPREAD_POWER * self.spread)).max(LOWEST_BOTTOM);
        let routes = targets.iter().map(route).collect();
        run(&Endgame { known: self.known, track: &track, system: &self.model.system, routes, bottom })
    }

    /// Tracks one point of each orbit, as far as it goes easily.
    fn by_orbits(&self, targets: &[Vec<Precise>], accounts: &mut [Account]) {
        let sources = self.representatives();
        let starts = (0..targets.len())
            .flat_map(|route| sources.iter().map(move |&source| (route, widen(&self.fibre.points[source]))));
        let all: Vec<&Vec<Precise>> = targets.iter().collect();
        self.context.count(|paths| paths.tracked += (sources.len() * targets.len()) as u64);
        let follow = |endgame: &Endgame<'_>| endgame.regular_ends(starts.collect(), Care::Careful);
        let mut roots = self.with_endgame(&self.fibre.parameters, &all, ENDGAME_ROUTES, follow).into_iter();
        let (mut newton, mut checker) = (self.model.system.newton(), self.model.checks.checker());
        for (account, target) in accounts.iter_mut().zip(targets) {
            for (&source, root) in sources.iter().zip(&mut roots) {
                let Some(root) = root.filter(|root| !self.is_stray(root, target, &mut checker)) else {
                    continue;
                };
                let orbit = self.model.action.as_ref().and_then(|action| action.orbit(&root.point, target));
                account.admit(root, source);
                for image in orbit.iter().flatten().skip(1) {
                    newton.regular_root(image, target).map(|root| account.admit(root, source));
                }
            }
            account.landing.lost = account.landing.lost.saturating_sub(account.landing.regular.len());
            account.is_settled = account.landing.lost == 0;
        }
    }

    /// Whether a path has jumped to a root of the square system that is none of the family's.
    fn is_stray(&self, root: &Approximation, target: &[Precise], checker: &mut Checker<'_>) -> bool {
        self.model.has_strays && matches!(checker.residual(root, target), Err(Refusal::Equation(_)))
    }

    fn representatives(&self) -> Vec<usize> {
        let mut sources: Vec<usize> = (0..self.fibre.points.len()).collect();
        let mut orbits = Fibre::new(self.model, self.fibre.parameters.clone());
        sources.retain(|&source| orbits.add(self.model, &self.fibre.points[source]));
        sources
    }

    /// Where the route of this attempt starts. Without the gamma trick, another route needs another start.
    fn departure(&self, attempt: usize) -> (Vec<Complex64>, Vec<Option<Vec<Complex64>>>) {
        let (space, fibre) = (&self.model.space, self.fibre);
        if space.has_gamma_trick() || attempt == 0 {
            return (fibre.parameters.clone(), fibre.points.iter().cloned().map(Some).collect());
        }
        let parameters =
            space.point_in(fibre.region.as_ref(), &mut self.context.random("departure", attempt));
        let route = Route::between(&widen(&fibre.parameters), &widen(&parameters));
        let mut seen = PointSet::new(&self.model.floors);
        let points = self.model.carry(self.context, vec![route], &fibre.points).into_iter().map(|end| {
            let point = round(&end.point);
            (end.arrived() && seen.find(&point).is_none()).then(|| seen.push(&point)).map(|_| point)
        });
        (parameters, points.collect())
    }
}

impl Account {
    fn sorted(&self, root: Approximation) -> Approximation {
        let Some(sorting) = &self.sorting else { return root };
        let (point, errors) =
            sorting.sources(&round(&root.point)).into_iter().map(|j| (root.point[j], root.errors[j])).unzip();
        Approximation { point, errors, ..root }
    }

    /// The position of a regular root in the list, to which it is added if it is new.
    fn admit(&mut self, root: Approximation, source: usize) -> usize {
        let root = self.sorted(root);
        let (point, regular) = (round(&root.point), &mut self.landing.regular);
        let known = self.index.matches(&point).find(|&index| regular[index].root.coincides_with(&root));
        known.unwrap_or_else(|| {
            regular.push(Endpoint { root, paths: 1, source, open: Vec::new() });
            self.index.push(&point)
        })
    }

    /// Takes in the end of each path of one route, from these `starts`.
    fn enter(
        &mut self,
        ends: impl Iterator<Item = (End, Option<Foothold>)>,
        route: &Route,
        starts: &[Option<Vec<Complex64>>],
    ) {
        let (degree, mut diverged, mut singular) = (starts.len(), Vec::new(), Vec::<Endpoint>::new());
        let (route, mut open, mut arrivals) =
            (LazyCell::new(|| Arc::new(route.clone())), Vec::new(), Vec::new());
        let path = |foothold| OpenPath { route: Arc::clone(&route), foothold, is_suspect: false };
        let lost = |source: usize, foothold: Option<Foothold>| {
            let start =
                |start: &Vec<_>| Foothold { point: widen(start), time: 1.0, ending: Ending::OutOfDigits };
            Some((DoubtKind::LostPaths, path(foothold.or_else(|| starts[source].as_ref().map(start))?)))
        };
        let mut dropped = 0;
        for (source, (end, foothold)) in ends.enumerate() {
            match end {
                End::Known => dropped += 1,
                End::Regular(root) => arrivals.push((self.admit(root, source), source)),
                End::Singular(root) => {
                    let root = self.sorted(root);
                    match singular.iter_mut().find(|known| known.root.coincides_with(&root)) {
                        Some(known) => {
                            known.paths += 1;
                            known.root.merge(root);
                            known.open.extend(foothold.map(path));
                        }
                        None => singular.push(Endpoint {
                            root,
                            paths: 1,
                            source,
                            open: Vec::from_iter(foothold.map(path)),
                        }),
                    }
                }
                End::Diverged(last) => {
                    diverged.push(last);
                    open.extend(foothold.map(|foothold| (DoubtKind::Diverged, path(foothold))));
                }
                End::Failed(last) => {
                    self.landing.failed.extend((!last.is_empty()).then_some(last));
                    open.extend(lost(source, foothold));
                }
            }
        }
        // Of two paths that meet, either may be the one that jumped.
        arrivals.sort_unstable();
        let meetings = arrivals.chunk_by(|a, b| a.0 == b.0).filter(|meeting| meeting.len() > 1);
        open.extend(meetings.flatten().filter_map(|&(_, source)| lost(source, None)));
        let landing = &mut self.landing;
        let is_known = |root: &Approximation| {
            self.index
                .matches(&round(&root.point))
                .any(|index| landing.regular[index].root.coincides_with(root))
        };
        singular.retain(|endpoint| !is_known(&endpoint.root));
        let explained = |singular: &[Endpoint], diverged: usize| {
            landing.regular.len() + singular.iter().map(|endpoint| endpoint.paths).sum::<usize>() + diverged
        };
        // Too many means that this route lost a path to a regular root, so the others are in doubt too.
        let (now, before) = (
            explained(&singular, diverged.len() + dropped),
            explained(&landing.singular, landing.diverged.len() + landing.dropped),
        );
        if now.abs_diff(degree) <= before.abs_diff(degree) || now > degree && before < degree {
            (landing.singular, landing.diverged, landing.open, landing.dropped) =
                (singular, diverged, open, dropped);
            landing.lost = degree.saturating_sub(now);
        } else {
            landing.lost = degree.saturating_sub(before);
        }
        self.is_settled = now == degree || landing.regular.len() >= degree;
    }
}
