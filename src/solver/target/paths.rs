//! Carries a generic fibre to special parameter values, and accounts for every path.
//!
//! One route settles the usual case. Others are taken while a path is lost, and as a check where many end at no root.

use num_complex::Complex64;
use rayon::prelude::*;

use super::landing::{Account, Endpoint, Landing};
use super::route::{DEEP_CHUNK, Flight};
use super::turned_paths::TurnedPaths;
use crate::algebra::point_set::PointSet;
use crate::cancel::Deadline;
use crate::runtime::{
    Approximation, Batch, Care, End, Endgame, Known, Precise, Remains, Route, round, widen,
};
use crate::solver::model::Model;
use crate::solver::model::residual::{Checker, Refusal};
use crate::solver::monodromy::fibre::Fibre;
use crate::solver::run::context::Context;
use crate::solver::run::fate::{UNCHECKED_BITS, Verdict, bits_for_condition};
use crate::solver::run::stage::GenericFibre;

/// A path that is lost on three routes is lost for want of digits, and more routes do not bring it.
const ENDGAME_ROUTES: usize = 3;
/// A check goes down to this share of the lowest `t` that a root has needed, and at least to the second number.
const CHECK_DEPTH: (f64, f64) = (1e-3, 1e-8);
/// A path in wide numbers costs as much as this many in doubles.
const WIDE_COST: usize = 300;
/// Before any path is taken on in double-double, the count gets one part in this many of the work so far, and the
/// second number at least, which is some hundredths of a second.
pub(crate) const FIRST_COUNT: (u64, u64) = (4, 60_000_000);
/// The paths that are taken on in double-double before the count has another turn. Each later chunk is twice as large.
const FIRST_CHUNK: usize = 32;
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

/// What a count says of the regular roots so far.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Met,
    /// By at least so many.
    Short(usize),
    Unknown,
}

/// Gives the count this much more work, and holds these roots against it.
pub(crate) type Referee<'a> = &'a (dyn Fn(&[Endpoint], u64) -> Standing + Sync);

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
    pub known: Option<Known<'a>>,
    /// For a single target that is wanted for itself. The points of a sweep must not depend on one another.
    pub referee: Option<Referee<'a>>,
    /// The work that paths may take in double-double once the list is known to be short. Other ways may be cheaper.
    pub patience: u64,
    /// If only some of the paths need be followed.
    pub turned: Option<TurnedPaths>,
    /// The name under which the paths to one target are saved.
    pub stage: Option<&'static str>,
    /// Whether the paths of other systems are saved under that name too.
    pub is_nested: bool,
}

impl Lander<'_> {
    /// What happens at one target does not depend on the others. Each comes with the bits that its constants call for.
    pub fn land(&self, targets: &[Vec<Precise>], least_bits: &[usize]) -> Vec<Landing> {
        let degree = self.fibre.points.len();
        let mut accounts =
            Vec::from_iter(least_bits.iter().map(|&bits| Account::new(self.model, degree, bits)));
        if self.model.action.is_some() {
            self.by_orbits(targets, &mut accounts);
        }
        let mut lowest_landing = 1.0;
        for attempt in 0..ENDGAME_ROUTES {
            let (open, mut accounts): (Vec<&Vec<Precise>>, Vec<&mut Account>) =
                targets.iter().zip(&mut accounts).filter(|(_, account)| !account.is_settled).unzip();
            if open.is_empty() || self.deadline.has_passed() {
                break;
            }
            let (parameters, points) = self.departure(attempt);
            self.with_endgame(&parameters, &open, attempt, |endgame| {
                let starts = match &self.turned {
                    Some(turned) => {
                        turned.leaders.iter().map(|&leader| &self.fibre.points[leader][..]).collect()
                    }
                    None => points.iter().flatten().map(Vec::as_slice).collect(),
                };
                let mut flight = Flight::new(self, endgame, (&parameters, starts), attempt);
                if attempt > 0 && self.referee.is_some() && self.can_spare(&accounts[0].landing) {
                    // This route is only a check, for which doubles do.
                    flight.floor = (lowest_landing * CHECK_DEPTH.0).min(CHECK_DEPTH.1);
                    flight.in_doubles();
                    let ends = &mut flight
                        .roots()
                        .map(|root| (root.cloned().map_or(End::Loose, End::Regular), None));
                    if accounts[0].is_confirmed_by(self.by_source(ends, &points, open[0])) {
                        return;
                    }
                }
                flight.floor = 0.0;
                flight.in_doubles();
                let standing = self.finish(&mut flight, &mut accounts, (&points, open[0]));
                lowest_landing = flight.lowest_landing();
                flight.save_at_end();
                let mut ends = flight.into_ends();
                for ((account, target), route) in accounts.into_iter().zip(open.iter()).zip(&endgame.routes) {
                    let has_gained =
                        account.enter(self.by_source(&mut ends, &points, target), route, &points);
                    account.landing.is_met = standing == Standing::Met;
                    account.is_settled = match account.landing.lost() {
                        _ if account.landing.is_met || account.landing.unfinished_work > 0 => true,
                        _ if self.can_spare(&account.landing) => {
                            matches!(standing, Standing::Short(_)) || !self.is_worth_a_check(account)
                        }
                        lost => !has_gained || matches!(standing, Standing::Short(_)) && 4 * lost > degree,
                    };
                }
            });
        }
        let sets = || self.turned.as_ref().map(TurnedPaths::sets).unwrap_or_default();
        let landings = Vec::from_iter(
            accounts.into_iter().map(|account| Landing { sets: sets(), ..account.into_landing() }),
        );
        for landing in &landings {
            let lost = if self.deadline.has_passed() || landing.is_met { 0 } else { landing.lost() };
            let diverged = if landing.is_met {
                degree.saturating_sub(landing.regular.len())
            } else {
                landing.diverged()
            };
            self.context.count(|paths| {
                (paths.failed, paths.diverged) =
                    (paths.failed + lost as u64, paths.diverged + diverged as u64)
            });
        }
        landings
    }

    /// Whether the lost paths are so few that to follow each in wide numbers costs less than another route.
    fn can_spare(&self, landing: &Landing) -> bool {
        landing.lost() == 0 || self.referee.is_some() && landing.lost() * WIDE_COST <= landing.verdicts.len()
    }

    /// Whether another route is a cheaper check than to follow on each path that ended at no root.
    fn is_worth_a_check(&self, Account { landing, wanted_bits, .. }: &Account) -> bool {
        let is_weak =
            |verdict: &&Verdict| matches!(verdict, Verdict::Witnessed { bits, .. } if *bits < UNCHECKED_BITS);
        let weak = landing.verdicts.iter().filter(is_weak).count();
        // Where only some paths are followed, one may jump to another that is not.
        let is_dear = weak * WIDE_COST > landing.verdicts.len() || weak > 0 && self.turned.is_some();
        self.referee.is_some() && !landing.is_checked && *wanted_bits < UNCHECKED_BITS && is_dear
    }

    /// Takes on in double-double the paths that need it. That takes turns with the count, which may spare the rest.
    fn finish(
        &self,
        flight: &mut Flight<'_>,
        accounts: &mut [&mut Account],
        (points, target): (&[Option<Vec<Complex64>>], &[Precise]),
    ) -> Standing {
        if flight.roots().all(|root| root.is_some()) {
            return Standing::Unknown;
        }
        let (context, mut pending, mut wanted_bits, mut size) =
            (self.context, Vec::new(), Vec::new(), FIRST_CHUNK);
        let (mut share, mut spent, mut taken) = (FIRST_COUNT.1.max(context.work() / FIRST_COUNT.0), 0, 0);
        loop {
            let standing = self.referee.map_or(Standing::Unknown, |referee| {
                let ends =
                    &mut flight.roots().map(|root| (root.cloned().map_or(End::Loose, End::Regular), None));
                for (source, (end, _)) in self.by_source(ends, points, target).enumerate() {
                    if let End::Regular(root) = end {
                        accounts[0].admit(root, source);
                    }
                }
                referee(&accounts[0].landing.regular, share)
            });
            if pending.is_empty() {
                let starts = points.iter().flatten().count().max(1);
                for (path, root) in flight.roots().enumerate() {
                    let account = &mut accounts[path / starts];
                    account.wanted_bits =
                        account.wanted_bits.max(root.map_or(0, |root| bits_for_condition(root.condition)));
                }
                let wanted = |account: &&mut Account| match standing {
                    Standing::Short(_) => UNCHECKED_BITS,
                    _ => account.wanted_bits.min(UNCHECKED_BITS),
                };
                wanted_bits = Vec::from_iter(accounts.iter().map(wanted));
                pending = flight.unsettled(&wanted_bits);
                let mut random = context.random("unsettled", 0);
                // The first chunks are then a fair sample of what the rest will cost.
                (1..pending.len()).for_each(|index| pending.swap(index, random.below(index + 1)));
            }
            let to_come = spent / taken.max(1) * pending.len() as u64;
            if standing == Standing::Met || self.deadline.has_passed() {
                return standing;
            } else if let Standing::Short(missing) = standing
                && to_come > self.patience
            {
                accounts[0].landing.unfinished_work = spent + to_come;
                // All that is missing may be multiple roots, and no other way would find those for less.
                flight.find_finite_limits(missing + taken as usize, &wanted_bits);
                return standing;
            } else if pending.is_empty() {
                if taken > 0 {
                    flight.part_twins();
                }
                flight.find_limits();
                return standing;
            }
            let (chunk, before) = (pending.split_off(pending.len().saturating_sub(size)), context.work());
            flight.extend(&chunk, &wanted_bits);
            (share, size) = (context.work() - before, DEEP_CHUNK.min(2 * size));
            (spent, taken) = (spent + share, taken + chunk.len() as u64);
        }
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
            landing.verdicts.push(if root.is_some() {
                Verdict::Root(landing.regular.len())
            } else {
                Verdict::Lost
            });
            match root {
                Some(root) => landing.regular.push(Endpoint { root, paths: 1, source, open: Vec::new() }),
                None => landing.rough.push((source, widen(&self.fibre.points[source]))),
            }
        }
        landing
    }

    /// The end of the path from each point of the fibre, given those of the `points` that could depart.
    fn by_source(
        &self,
        ends: &mut impl Iterator<Item = (End, Option<Remains>)>,
        points: &[Option<Vec<Complex64>>],
        target: &[Precise],
    ) -> impl Iterator<Item = (End, Option<Remains>)> {
        let mut checker = self.model.checks.checker();
        let mut ends = match &self.turned {
            Some(turned) => turned.ends(ends.take(turned.leaders.len()).collect()),
            None => ends.take(points.iter().flatten().count()).collect(),
        }
        .into_iter();
        points.iter().map(move |point| match point.as_ref().and_then(|_| ends.next()) {
            Some((End::Regular(root), _)) if self.is_stray(&root, target, &mut checker) => (End::Loose, None),
            end => end.unwrap_or((End::Loose, None)),
        })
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
            account.is_settled = account.landing.regular.len() >= self.fibre.points.len();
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
