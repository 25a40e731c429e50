//! Tells what lies at the end of a path, or near a point, with as many digits as that takes.

use std::sync::OnceLock;

use num_complex::Complex64;

use crate::cancel::Budget;
use crate::certify::{Failure, Locator, Root};
use crate::family::polynomial::{Parameters, Polynomial};
use crate::number::{Ball, Constant, Dyadic, Float, Gaussian, Lack, Magnitude, Number, SHORTEST, price};
use crate::random::Random;
use crate::runtime::{Approximation, LongDescent, LongEnd, Reach, WIDTHS, WideEnd, WidePath, lengthen};
use crate::solver::model::squaring::Squared;
use crate::solver::run::fate::{Verdict, Witness};
use crate::solver::start::expansion::EXPANSION_BUDGET;
use crate::solver::target::dual_space::{DualSpace, Locus};
use crate::solver::target::landing::verdict_of;
use crate::solver::target::trail::Trail;

/// Entries of the dual space count as zero below the point's error to this power.
const ZERO_EXPONENT: f64 = 0.6;
/// Where a path's end is not known to have more, at most this many paths end there.
const LEAST_BOUND: usize = 8;
/// The binary logarithms of the relative distances from a point at which a path to it may begin. The nearer, the less likely it is to
/// lead to another root, but it must begin outside the point's cluster.
const DISTANCES: [i64; 7] = [-40, -30, -20, -13, -7, -3, 0];
/// Newton's step is short if it is within two to this power of the distance.
const SHORT_STEP: f64 = 2.0;
/// Newton's step leads straight back if it leaves two to the minus this of the way.
const BESIDE: i64 = 4;
const MOST_RETREATS: usize = 3;
/// Paths to a cluster lead to its roots at random. This many in a row for each root may bring nothing new.
const PATIENCE: usize = 9;
/// This many of those begin beside the last root that was found.
const SHORT_TRIES: usize = 3;

pub(crate) enum Found {
    Regular(Root),
    /// Its multiplicity is only its number of paths, unless it is known to be isolated.
    Multiple {
        point: Vec<Ball>,
        multiplicity: usize,
        is_isolated: bool,
    },
    Nothing(Reason),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reason {
    /// What the rungs of a path in wide numbers say.
    Seen(Verdict),
    Diverged,
    OnCurve,
    Excluded,
    OtherEquation,
}

impl Found {
    /// `None` if the test says nothing.
    pub fn of_proof(proof: Result<Root, Failure>) -> Option<Self> {
        match proof {
            Ok(root) => Some(Self::Regular(root)),
            Err(Failure::Excluded) => Some(Self::Nothing(Reason::Excluded)),
            Err(Failure::OtherEquation) => Some(Self::Nothing(Reason::OtherEquation)),
            Err(_) => None,
        }
    }

    pub fn multiplicity(&self) -> usize {
        match self {
            Self::Regular(_) => 1,
            Self::Multiple { multiplicity, .. } => *multiplicity,
            Self::Nothing(_) => 0,
        }
    }

    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Regular(a), Self::Regular(b)) => !a.differs_from(b),
            (Self::Multiple { point: a, .. }, Self::Multiple { point: b, .. }) => {
                !a.iter().zip(b).any(|(a, b)| a.minus(b).excludes_zero())
            }
            _ => false,
        }
    }
}

/// One member, and the digits that its limits are taken to.
pub(crate) struct Examiner<'a> {
    pub locator: &'a Locator<'a>,
    pub reach: Reach,
    /// The usual size of each variable.
    sizes: &'a [f64],
    /// Whether the member may have curves of solutions.
    pub has_curves: bool,
    squared: &'a Squared,
    values: &'a [Constant],
    polynomials: OnceLock<Option<Vec<Polynomial>>>,
}

impl<'a> Examiner<'a> {
    /// Limits get the `wanted` bits, and `multiplicity` is the largest that is expected.
    pub fn new(
        locator: &'a Locator<'a>,
        (squared, values): (&'a Squared, &'a [Constant]),
        sizes: &'a [f64],
        wanted: usize,
        multiplicity: usize,
    ) -> Self {
        let (most, turns) = (locator.most_bits, (2 * multiplicity).max(LEAST_BOUND));
        let reach = Reach { wanted, depth: wanted * 3 / 4, most, turns };
        Self { locator, reach, sizes, has_curves: true, squared, values, polynomials: OnceLock::new() }
    }

    /// The same, with limits to this many bits.
    pub fn wanting(self, wanted: usize) -> Self {
        Self { reach: Reach { wanted, depth: wanted * 3 / 4, ..self.reach }, ..self }
    }

    /// What becomes of a path with this verdict when it has so many bits. Wide numbers show all but a singular limit.
    pub fn follow_on(
        &self,
        trail: &Trail,
        (bits, verdict): (usize, Verdict),
        may_be_multiple: bool,
        budget: &mut Budget,
    ) -> Result<Found, Lack> {
        if !WIDTHS.contains(&bits) {
            return self.follow(trail, budget);
        }
        let (passage, route) = (&trail.passage, &trail.route(self.locator.deadline).ok_or(Lack::Work)?);
        let (remains, is_wary) = (&trail.path.remains, verdict == Verdict::Lost && trail.tried_bits > 0);
        let mut from =
            |start| WidePath { route, start, scales: &passage.system.scales, bits, is_wary }.follow(budget);
        let end = match from(if is_wary { &remains.start } else { &remains.foothold })? {
            // A coordinate below its floor may have had no sound digit there.
            WideEnd::Loose(end)
                if !is_wary
                    && end.foothold.time == remains.foothold.time
                    && end.foothold.time < remains.start.time
                    && verdict_of(&end) == Verdict::Lost =>
            {
                from(&remains.start)?
            }
            end => end,
        };
        let found = match end {
            WideEnd::Root(mut point) => {
                point
                    .iter_mut()
                    .zip(&passage.exponents)
                    .for_each(|(z, &exponent)| *z = z.shifted(exponent.into()));
                Found::of_proof(self.locator.polish(&point, SHORTEST))
            }
            WideEnd::Loose(remains) => match verdict_of(&remains) {
                Verdict::Lost => None,
                Verdict::Witnessed { witness: Witness::Sliding, bits }
                    if self.is_excluded(&remains.last, &passage.exponents) =>
                {
                    let verdict = Verdict::Witnessed { witness: Witness::SlidingOnPoles, bits };
                    is_sharp(&remains.last, &passage.system.scales)
                        .then_some(Found::Nothing(Reason::Seen(verdict)))
                }
                seen => Some(Found::Nothing(Reason::Seen(seen))),
            },
        };
        found.map_or_else(|| if may_be_multiple { self.follow(trail, budget) } else { Err(Lack::Work) }, Ok)
    }

    /// Whether a denominator or a condition may vanish at this limit.
    fn is_excluded(&self, limit: &Approximation, exponents: &[i32]) -> bool {
        // The limit is kept in double-doubles.
        let kept = Magnitude::power_of_two(-100);
        let ball = |(z, &error): (Gaussian, &f64)| {
            Ball::point(&z, SHORTEST)
                .widened(Dyadic::from_double(error.min(f64::MAX)).size_above() + z.modulus_above() * kept)
        };
        let point = lengthen(&limit.point).into_iter().flatten().zip(&limit.errors).map(ball).collect();
        matches!(in_units(LongEnd::Limit { point, winding: 1 }, exponents), LongEnd::Limit { point, .. }
            if point.len() == limit.point.len() && self.locator.check_limit(&point, SHORTEST) == Err(Failure::Excluded))
    }

    /// The end of one of the solver's paths.
    fn follow(&self, trail: &Trail, budget: &mut Budget) -> Result<Found, Lack> {
        let (foothold, passage) = (&trail.path.remains.foothold, &trail.passage);
        let route = trail.route(self.locator.deadline).ok_or(Lack::Work)?;
        let start = (lengthen(&foothold.point).ok_or(Lack::Work)?, foothold.time);
        let mut descent = LongDescent::new(&route, start, &passage.system.scales, self.reach);
        self.end_of(&mut descent, &passage.exponents, budget)
    }

    /// The distinct ends of these paths, as far as it takes to find `count` roots.
    pub fn follow_all(
        &self,
        (trails, count): (&[Trail], usize),
        budget: &mut Budget,
    ) -> Result<Vec<Found>, Lack> {
        let mut found = Vec::<Found>::new();
        for trail in trails {
            let end = self.follow(trail, budget)?;
            if !found.iter().any(|other| other.is(&end)) {
                found.push(end);
            }
            if found.iter().map(Found::multiplicity).sum::<usize>() >= count {
                break;
            }
        }
        Ok(found)
    }

    /// The end of a path that begins at random near `point`, and further off with each `retreat`.
    pub fn near(
        &self,
        point: &[Gaussian],
        retreat: usize,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Found, Lack> {
        let (weights, direction) = (self.weights(point), random.generic_vector(point.len()));
        let start = |distance: i64| moved(point, &weights, distance, &direction);
        // The binary logarithm of Newton's step over the distance.
        let excess = |distance: i64| {
            let share = |(step, weight): (&Ball, &Magnitude)| step.modulus_above().log2() - weight.log2();
            self.locator.newton_step(&start(distance), self.reach.most).map_or(f64::INFINITY, |steps| {
                steps.iter().zip(&weights).map(share).fold(f64::MIN, f64::max) - distance as f64
            })
        };
        // Inside a cluster the equations are flat, and Newton's step leads far away. Outside, the step is in
        // proportion to the distance, though skew equations may make it long.
        let is_outside = |pair: &&[i64]| {
            let here = excess(pair[0]);
            here <= SHORT_STEP || (here - excess(pair[1])).abs() <= SHORT_STEP
        };
        let distance = DISTANCES[retreat..].windows(2).find(is_outside).map_or(0, |pair| pair[0]);
        match self.end_from(start(distance), budget)? {
            // From so far off, that says nothing of the point.
            Found::Nothing(Reason::OnCurve) if distance > DISTANCES[MOST_RETREATS] => Err(Lack::Work),
            found => Ok(found),
        }
    }

    /// The end of a path that begins two to the `distance` from `point`, relatively.
    pub fn within(
        &self,
        point: &[Gaussian],
        distance: i64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Found, Lack> {
        self.end_from(
            moved(point, &self.weights(point), distance, &random.generic_vector(point.len())),
            budget,
        )
    }

    fn weights(&self, point: &[Gaussian]) -> Vec<Magnitude> {
        point
            .iter()
            .zip(self.sizes)
            .map(|(z, &size)| z.modulus_above() + Dyadic::from_double(size).size_above())
            .collect()
    }

    fn end_from(&self, start: Vec<Gaussian>, budget: &mut Budget) -> Result<Found, Lack> {
        let route = self.locator.route_from(&start);
        self.end_of(&mut LongDescent::new(&route, (start, 1.0), self.sizes, self.reach), &[], budget)
    }

    /// A start from which a short path leads to a regular root or to one of its nearest neighbours. Newton's step
    /// leads straight back from nearer than those, and bisection finds where it stops doing so.
    fn beside(&self, root: &[Gaussian], random: &mut Random) -> Vec<Gaussian> {
        let (weights, mut near, mut far) = (self.weights(root), -(self.reach.wanted as i64), 0);
        while far - near > 1 {
            let distance = (near + far) / 2;
            let start = moved(root, &weights, distance, &random.generic_vector(root.len()));
            let is_back = |(((step, start), root), &weight): (((Ball, &Gaussian), &Gaussian), &Magnitude)| {
                start.offset(root).minus(&step).modulus_above()
                    <= weight * Magnitude::power_of_two(distance - BESIDE)
            };
            let steps = self.locator.newton_step(&start, (2 * self.reach.wanted).min(self.reach.most));
            let leads_back =
                steps.is_some_and(|steps| steps.into_iter().zip(&start).zip(root).zip(&weights).all(is_back));
            *if leads_back { &mut near } else { &mut far } = distance;
        }
        moved(root, &weights, far + 2 * BESIDE, &random.generic_vector(root.len()))
    }

    /// What `count` roots that lie at `point`, or very near it, turn out to be. `is_known` tells other regular roots.
    pub fn resolve(
        &self,
        (point, count): (&[Gaussian], usize),
        is_known: impl Fn(&Root) -> bool,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Vec<Found>, Lack> {
        let (mut found, mut nothing, mut fruitless) = (Vec::<Found>::new(), None, 0);
        while found.iter().map(Found::multiplicity).sum::<usize>() < count && fruitless < PATIENCE * count {
            // The point may lie to one side of the cluster, and paths from there all lead to the same root.
            let retreat = (fruitless / count).saturating_sub(SHORT_TRIES).min(MOST_RETREATS);
            let end = match found.last().filter(|_| fruitless < SHORT_TRIES * count) {
                Some(Found::Regular(root)) => self.end_from(self.beside(&root.center(), random), budget),
                _ => self.near(point, retreat, random, budget),
            };
            fruitless += 1;
            match end? {
                Found::Nothing(reason) if reason == Reason::OnCurve && found.is_empty() || count == 1 => {
                    return Ok(vec![Found::Nothing(reason)]);
                }
                Found::Nothing(reason) => nothing = Some(Found::Nothing(reason)),
                Found::Regular(root) if is_known(&root) => {}
                root if found.iter().any(|other| other.is(&root)) => {}
                root => {
                    found.push(root);
                    fruitless = 0;
                }
            }
        }
        found.extend(nothing);
        Ok(found)
    }

    fn end_of(
        &self,
        descent: &mut LongDescent<'_>,
        exponents: &[i32],
        budget: &mut Budget,
    ) -> Result<Found, Lack> {
        let (has_digits_to_spare, mut is_unproved) =
            (2 * self.reach.wanted + SHORTEST < self.reach.most, false);
        loop {
            let verdict = match in_units(descent.next_end(budget)?, exponents) {
                LongEnd::Diverged => return Ok(Found::Nothing(Reason::Diverged)),
                LongEnd::Regular(point) => match self.locator.polish(&point, SHORTEST) {
                    // Newton's method converges as fast to a point of a curve, which the limit will show.
                    Err(Failure::NotRegular | Failure::NoSolutionNearby) if has_digits_to_spare => {
                        is_unproved = true;
                        Ok(None)
                    }
                    proof => proof.map(|root| Some(Found::Regular(root))),
                },
                LongEnd::Limit { point, winding } => self
                    .locator
                    .check_limit(&point, self.reach.most)
                    .map(|()| self.classify(point, winding, budget)),
            };
            return Ok(match verdict {
                Ok(None) => continue,
                // No multiple root draws it so fast. Beside another root, the dual space of a curve stops short.
                Ok(Some(Found::Multiple { .. })) if is_unproved && self.has_curves => {
                    Found::Nothing(Reason::OnCurve)
                }
                Ok(Some(Found::Multiple { .. })) if is_unproved => return Err(Lack::Digits),
                Ok(Some(found)) => found,
                Err(Failure::Excluded) => Found::Nothing(Reason::Excluded),
                Err(Failure::OtherEquation) => Found::Nothing(Reason::OtherEquation),
                // Doubles cannot hold it.
                Err(Failure::NotFinite) => Found::Nothing(Reason::Diverged),
                Err(_) => return Err(Lack::Digits),
            });
        }
    }

    /// `None` if more paths close in on the point than end there, so that it is only the middle of a cluster.
    fn classify(&self, point: Vec<Ball>, winding: usize, budget: &Budget) -> Option<Found> {
        let (Self { squared, values, .. }, bits) = (self, self.reach.wanted + SHORTEST);
        let (graph, equations) = (&squared.graph, &squared.independent);
        let expand = || {
            graph
                .expand(equations, Parameters::Values(values), self.locator.deadline.budget(EXPANSION_BUDGET))
                .ok()
        };
        let locus = self.polynomials.get_or_init(expand).as_ref().map_or(Locus::Undecided, |polynomials| {
            let unit = |(ball, &size): (&Ball, &f64)| {
                if ball.excludes_zero() { ball.center.to_doubles().norm() } else { size }
            };
            let units: Vec<f64> = point.iter().zip(self.sizes).map(unit).collect();
            let center: Vec<Float> = point.iter().map(|ball| Float::new(ball.center.clone(), bits)).collect();
            let tolerance = Magnitude::power_of_two((-ZERO_EXPONENT * self.reach.wanted as f64) as i64);
            let space = DualSpace::new(polynomials, |value| Float::nearest(value, bits));
            let operations = self.locator.deadline.budget(budget.left() / price(bits));
            space.locus(&center, &units, tolerance, self.reach.turns.max(2 * winding), operations)
        });
        // A root is more multiple in a square combination of the equations than in all of them.
        let is_square = equations.len() == point.len();
        match locus {
            Locus::OnCurve => Some(Found::Nothing(Reason::OnCurve)),
            Locus::Isolated { multiplicity } if multiplicity == 1 || multiplicity < winding && is_square => {
                None
            }
            Locus::Isolated { multiplicity } => {
                Some(Found::Multiple { point, multiplicity, is_isolated: true })
            }
            Locus::Undecided => Some(Found::Multiple { point, multiplicity: winding, is_isolated: false }),
        }
    }
}

/// A blunter limit may meet a pole only by its error.
fn is_sharp(limit: &Approximation, scales: &[f64]) -> bool {
    const SHARP: f64 = 1e-6;
    (0..scales.len()).all(|j| limit.errors[j] <= SHARP * (limit.point[j].rounded().norm() + scales[j]))
}

/// By about two to the `distance` of each weight. The direction is random, since with moves of equal size a symmetric
/// system would have a branch point on the path.
fn moved(point: &[Gaussian], weights: &[Magnitude], distance: i64, direction: &[Complex64]) -> Vec<Gaussian> {
    let moved = |((z, weight), &part): ((&Gaussian, &Magnitude), &Complex64)| {
        z.offset(&Gaussian::from_doubles(part).shifted(weight.log2().floor() as i64 + distance)).center
    };
    point.iter().zip(weights).zip(direction).map(moved).collect()
}

/// With each coordinate multiplied by two to its exponent.
fn in_units(mut end: LongEnd, exponents: &[i32]) -> LongEnd {
    match &mut end {
        LongEnd::Regular(point) => {
            point.iter_mut().zip(exponents).for_each(|(z, &exponent)| *z = z.shifted(exponent.into()))
        }
        LongEnd::Limit { point, .. } => {
            for (ball, &exponent) in point.iter_mut().zip(exponents) {
                (ball.center, ball.radius) = (
                    ball.center.shifted(exponent.into()),
                    ball.radius * Magnitude::power_of_two(exponent.into()),
                );
            }
        }
        LongEnd::Diverged => {}
    }
    end
}
