//! The one routine that gives a listed solution to more digits. A regular one gets them by Newton's method, with a
//! proof. A multiple one gets them from elimination, or else from a path that ends at it.

use num_complex::Complex64;

use super::examine::{Examiner, Found};
use super::{Judge, Place, Purpose, rough_discs};
use crate::certify::{Eliminated, Failure, Locator};
use crate::number::{Ball, Dyadic, Gaussian, Lack, Magnitude, SHORTEST, ladder};
use crate::random::Random;
use crate::solver::run::context::lock;
use crate::solver::run::result::Solution;

/// Budgets for elimination, in operations on terms: some tenths of a second, and some seconds.
const QUICK_ELIMINATION: u64 = 200_000_000;
const DEAR_ELIMINATION: u64 = 4_000_000_000;
/// Allowances for paths in long numbers, in nanoseconds on one core: where nothing is known to be wrong, and where
/// something is.
const FOR_MILD_DOUBTS: u64 = 3_000_000_000;
const FOR_GRAVE_DOUBTS: u64 = 30_000_000_000;
/// Paths that are tried to a multiple root.
const ATTEMPTS: usize = 4;
/// With another root within two to this power, a path begins the second number of bits nearer than that root.
const TWIN: f64 = -30.0;
const INSIDE: i64 = 24;
/// The relative error that a listed multiple root may have.
const LARGEST_ERROR: Magnitude = Magnitude::power_of_two(-12);

fn center_of(solution: &Solution) -> Vec<Gaussian> {
    let doubles = || solution.x.iter().copied().map(Gaussian::from_doubles).collect();
    solution.center.as_deref().map_or_else(doubles, <[_]>::to_vec)
}

impl Judge<'_> {
    pub fn rough_place(&self, index: usize) -> Place {
        let ball = |(center, radius): (Complex64, f64)| {
            let radius = (radius + f64::EPSILON * center.norm()).min(f64::MAX);
            Ball::new(Gaussian::from_doubles(center), Dyadic::from_double(radius).size_above(), SHORTEST)
        };
        let discs = Vec::from_iter(rough_discs(&self.list[index]).into_iter().map(ball));
        Place { exact: vec![None; discs.len()], discs, root: None, bits: SHORTEST, is_refined: false }
    }

    /// Takes `place` to more and more bits, from `first` on, until it `is_enough`.
    pub fn refine(
        &self,
        index: usize,
        place: &mut Place,
        first: usize,
        mut is_enough: impl FnMut(&mut Place) -> bool,
    ) -> Result<(), Lack> {
        for bits in ladder(first, 4, self.most_bits) {
            (!self.deadline.has_passed()).then_some(()).ok_or(Lack::Work)?;
            self.narrow(index, place, bits)?;
            if is_enough(place) {
                return Ok(());
            }
        }
        // Elimination loses more of the working digits than a path does.
        if self.list[index].singular
            && self.purpose == (Purpose::Digits { is_counted: true })
            && let Ok(discs) = self.limit(index, self.most_bits)
        {
            place.discs = discs;
            self.work_with(index, place, self.most_bits);
            return is_enough(place).then_some(()).ok_or(Lack::Digits);
        }
        Err(Lack::Digits)
    }

    /// To about this many bits. If that fails, `place` stays as it is.
    pub(super) fn narrow(&self, index: usize, place: &mut Place, bits: usize) -> Result<(), Lack> {
        let solution = &self.list[index];
        if place.exact.contains(&None) {
            let locator = &self.square().ok_or(Lack::Work)?.locator;
            place.discs = if solution.singular {
                self.eliminated_root(locator, index, bits).map_or_else(|| self.limit(index, bits), Ok)?
            } else {
                let root = match place.root.as_ref().or(solution.root.as_ref()) {
                    Some(root) => locator.sharpen(root, bits),
                    None => locator.polish(&center_of(solution), bits),
                };
                let lack =
                    |failure| if failure == Failure::OtherEquation { Lack::Work } else { Lack::Digits };
                place.root.insert(root.map_err(lack)?).balls(bits)
            };
            place.is_refined = true;
        }
        self.work_with(index, place, bits);
        Ok(())
    }

    /// Gives the discs at least this precision, and what is known exactly of the solution.
    pub(super) fn work_with(&self, index: usize, place: &mut Place, bits: usize) {
        let is_real = match &place.root {
            Some(root) => root.real == Some(true),
            None => self.seems_real(index, place) && self.is_real_system(),
        };
        for (disc, exact) in place.discs.iter_mut().zip(&place.exact) {
            let ball = exact.as_ref().map_or_else(
                || disc.clone().rounded_to(bits.max(disc.center.length())),
                |value| value.ball(bits),
            );
            *disc = if is_real { ball.part(false) } else { ball };
        }
        place.bits = bits;
    }

    /// For a solution with no proof.
    pub(super) fn seems_real(&self, index: usize, place: &Place) -> bool {
        self.list[index].real && !place.discs.iter().any(|disc| disc.part(true).excludes_zero())
    }

    /// Whether any root in the discs round a multiple one can be taken for that one. Where long numbers were needed to
    /// find it, a neighbour or a curve may be nearer than doubles show.
    pub(super) fn is_alone(&self, index: usize, place: &Place) -> bool {
        let is_inside = |other: &Solution| {
            let mut coordinates = center_of(other).into_iter().zip(&place.discs);
            coordinates.all(|(z, disc)| z.offset(&disc.center).modulus_below() <= disc.radius)
        };
        (place.is_refined || self.list[index].center.is_none())
            && (0..self.list.len()).all(|other| other == index || !is_inside(&self.list[other]))
    }

    fn multiple_roots(&self) -> impl Iterator<Item = &Solution> {
        self.list.iter().filter(|solution| solution.singular)
    }

    /// The largest relative distance in a coordinate.
    fn distance(&self, point: &[Ball], center: &[Gaussian]) -> Option<Magnitude> {
        let share = |((ball, z), &size): ((&Ball, &Gaussian), &f64)| {
            let size = z.modulus_above() + Dyadic::from_double(size).size_above();
            z.offset(&ball.center).modulus_above().over_above(size)
        };
        point.iter().zip(center).zip(self.sizes()).map(share).max()
    }

    /// The nearest multiple root that elimination gives, if that finds as many as the list has.
    fn eliminated_root(&self, locator: &Locator<'_>, index: usize, bits: usize) -> Option<Vec<Ball>> {
        let known = lock(&self.eliminated).get(&bits).cloned();
        let roots = known.unwrap_or_else(|| {
            let budget = match self.purpose {
                Purpose::Questions => self.is_counted().then_some(QUICK_ELIMINATION),
                Purpose::Digits { is_counted } => is_counted.then_some(DEAR_ELIMINATION),
            };
            let all = budget.and_then(|budget| {
                let ideal = self.question.ideal(budget, self.deadline)?;
                locator.eliminate(&ideal, self.sizes(), bits, &mut self.deadline.budget(budget)).ok()
            });
            let roots = Vec::from_iter(all.into_iter().flatten().filter_map(Eliminated::into_multiple));
            lock(&self.eliminated).entry(bits).or_insert(roots).clone()
        });
        let (center, is_whole) = (center_of(&self.list[index]), roots.len() == self.multiple_roots().count());
        roots.into_iter().filter(|_| is_whole).min_by_key(|point| self.distance(point, &center))
    }

    /// The multiple root as the end of a path that begins near it.
    fn limit(&self, index: usize, bits: usize) -> Result<Vec<Ball>, Lack> {
        let (square, solution) = (self.square().ok_or(Lack::Work)?, &self.list[index]);
        let (member, wanted) =
            ((&square.squared, square.values), bits.saturating_sub(SHORTEST).max(bits / 2));
        let examiner = Examiner::new(&square.locator, member, self.sizes(), wanted, solution.multiplicity);
        let budget = &mut self.deadline.budget(match self.purpose {
            Purpose::Questions => {
                FOR_MILD_DOUBTS.min(FOR_GRAVE_DOUBTS / self.multiple_roots().count() as u64)
            }
            Purpose::Digits { .. } => u64::MAX,
        });
        let (center, random) =
            (center_of(solution), &mut Random::numbered(self.question.seed, "digits", index));
        let is_this_one = |point: &[Ball]| {
            let own = self.distance(point, &center);
            own <= Some(LARGEST_ERROR)
                && self.multiple_roots().all(|other| self.distance(point, &center_of(other)) >= own)
        };
        let gaps = self.list.iter().filter_map(|other| Some(Gaussian::gap(other.center.as_ref()?, &center)));
        let nearest_twin = gaps.filter(|&gap| gap > f64::MIN && gap < TWIN).reduce(f64::min);
        for attempt in 0..ATTEMPTS {
            let end = match nearest_twin {
                Some(gap) => examiner.within(&center, gap as i64 - INSIDE, random, budget),
                None => examiner.near(&center, attempt, random, budget),
            };
            match end {
                Ok(Found::Multiple { point, .. }) if is_this_one(&point) => return Ok(point),
                Err(Lack::Digits) => return Err(Lack::Digits),
                _ => {}
            }
        }
        Err(Lack::Work)
    }
}
