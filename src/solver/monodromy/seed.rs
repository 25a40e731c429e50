//! Seeds: regular solutions of some member of the family, carried to a generic member.

use num_complex::Complex64;

use super::fibre::Fibre;
use super::projection::Variety;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Seed;
use crate::number::Constant;
use crate::random::Random;
use crate::runtime::{round, widen};
use crate::solver::model::Model;
use crate::solver::model::region::NEAR_DISTANCES;
use crate::solver::model::subject::not_finite;
use crate::solver::run::context::Context;
use crate::solver::run::stage::Region;

/// Starts for the search for a seed. After each ten, the sizes of the variables range over one more power of ten.
const ATTEMPTS: usize = 60;
const ATTEMPTS_FOR_A_DECADE: usize = 10;
/// Members of the usual size that a seed is carried to, before nearer ones are tried.
const USUAL_MEMBERS: usize = 8;
/// What a refined seed is taken to be accurate to, when its conditions are checked.
const SEED_ERROR: f64 = 1e-10;
/// Where random variables cannot be made a solution, this many seeds compete to be the dominant one.
const CANDIDATES: usize = 5;
/// A seed typed to a few digits is moved by up to this much, relatively, to make it a solution.
const TYPING_ERROR: f64 = 1e-4;

pub(crate) struct Seeder<'a> {
    model: &'a Model,
    context: &'a Context<'a>,
    pub variety: Variety,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    NoSolution,
    Singular,
}

type Attempt = std::result::Result<Vec<Complex64>, Failure>;

impl<'a> Seeder<'a> {
    pub fn new(model: &'a Model, context: &'a Context<'a>, variety: Variety) -> Self {
        Self { model, context, variety }
    }

    /// A point, variables then parameters, on the component that the user's seed picks or else on the dominant one.
    pub fn first(&self, seed: Option<&Seed>) -> Result<Vec<Complex64>> {
        let anywhere = || {
            self.search(&vec![None; self.variety.scales.len()]).map_err(|failure| match failure {
                Failure::NoSolution => not_finite("no solution was found for any parameters"),
                Failure::Singular => not_finite(
                    "every solution found is singular, so solutions come in curves, are multiple, or exist only for special parameters",
                ),
            })
        };
        let Some(seed) = seed else { return anywhere() };
        let given: Vec<_> = seed
            .variables
            .iter()
            .chain(&seed.parameters)
            .map(|value| value.as_ref().map(Constant::to_complex))
            .collect();
        self.search(&given).or_else(|failure| match self.mend(&given).map_err(|other| other.max(failure)) {
            Ok(point) => Ok(point),
            Err(Failure::NoSolution) => Err(Error::new(
                ErrorKind::SeedNotASolution,
                "the seed is not a solution: no values for what it leaves open satisfy the equations and the `nonzero` conditions",
            )),
            Err(Failure::Singular) => anywhere().and(Err(Error::new(
                ErrorKind::SeedSingular,
                "the seed is singular: the Jacobian drops rank there; give a more general point, or leave more of it open",
            ))),
        })
    }

    fn start(&self, given: &[Option<Complex64>], random: &mut Random) -> (Vec<Complex64>, Vec<usize>) {
        let point = given
            .iter()
            .zip(&self.variety.scales)
            .map(|(value, scale)| value.unwrap_or(random.generic() * scale));
        (point.collect(), (0..given.len()).filter(|&j| given[j].is_none()).collect())
    }

    fn search(&self, given: &[Option<Complex64>]) -> Attempt {
        let (mut candidates, mut failure) = (Vec::new(), Failure::NoSolution);
        for attempt in 0..ATTEMPTS {
            let mut random = self.context.random("seed", attempt);
            let (mut point, free) = self.start(given, &mut random);
            // The scales may be unknown or wrong, so later attempts start at ever more unusual sizes.
            let size = 10f64.powf((attempt / ATTEMPTS_FOR_A_DECADE) as f64 * random.uniform(-1.0, 1.0));
            free.iter().filter(|&&j| j < self.variety.variable_count).for_each(|&j| point[j] *= size);
            let parameters = &free[free.partition_point(|&j| j < self.variety.variable_count)..];
            // If parameters alone can make random variables a solution, the point is on the dominant component.
            match self.attempt(point.clone(), parameters) {
                Ok(point) => return Ok(point),
                Err(other) => failure = failure.max(other),
            }
            if parameters.len() < free.len() {
                match self.attempt(point, &free) {
                    Ok(point) => candidates.push(point),
                    Err(other) => failure = failure.max(other),
                }
            }
            if candidates.len() == CANDIDATES || free.is_empty() || self.context.is_cancelled() {
                break;
            }
        }
        // The more the parameters move the equations, the more freely the variables move on the component.
        candidates.into_iter().rev().max_by_key(|point| self.variety.ranks(point).1).ok_or(failure)
    }

    /// Solves for everything, and accepts the result if what the user gave has hardly moved.
    fn mend(&self, given: &[Option<Complex64>]) -> Attempt {
        let (mut point, free) = self.start(given, &mut self.context.random("mend", 0));
        let is_near = |point: &[Complex64]| {
            let near = |(value, given): (&Complex64, &Option<Complex64>)| {
                given.is_none_or(|given| (value - given).norm() <= TYPING_ERROR * given.norm().max(1.0))
            };
            point.iter().zip(given).all(near)
        };
        let everything: Vec<usize> = (0..given.len()).collect();
        for _ in 0..4 {
            point = self.variety.project(point, &everything).ok_or(Failure::NoSolution)?;
            if is_near(&point) {
                return self.regular(point);
            }
            (0..given.len())
                .filter(|j| !free.contains(j))
                .for_each(|j| point[j] = given[j].unwrap_or_default());
        }
        Err(Failure::NoSolution)
    }

    fn attempt(&self, point: Vec<Complex64>, free: &[usize]) -> Attempt {
        self.regular(self.variety.project(point, free).ok_or(Failure::NoSolution)?)
    }

    fn regular(&self, mut point: Vec<Complex64>) -> Attempt {
        let n = self.variety.variable_count;
        let (variables, parameters) = (widen(&point[..n]), widen(&point[n..]));
        if self.variety.ranks(&point).0 < n {
            return Err(Failure::Singular);
        }
        let root =
            self.model.system.newton().regular_root(&variables, &parameters).ok_or(Failure::Singular)?;
        point[..n].copy_from_slice(&round(&root.point));
        self.model.admits(&root.point, SEED_ERROR, &point[n..]).then_some(point).ok_or(Failure::NoSolution)
    }

    /// A seed on some component, perhaps a small one. Attempts take turns: each variable held at zero,
    /// random sets of them held at zero, and Newton's method at the fixed `parameters`.
    pub fn another(&self, attempt: usize, parameters: &[Complex64]) -> Option<Vec<Complex64>> {
        let (n, mut random) = (self.variety.variable_count, self.context.random("another seed", attempt));
        let mut given = vec![None; self.variety.scales.len()];
        match attempt % 3 {
            0 => given[attempt / 3 % n] = Some(Complex64::ZERO),
            1 => (0..=random.below(n)).for_each(|_| given[random.below(n)] = Some(Complex64::ZERO)),
            _ => given[n..].iter_mut().zip(parameters).for_each(|(given, &value)| *given = Some(value)),
        }
        let (point, free) = self.start(&given, &mut random);
        self.attempt(point, &free).ok()
    }

    /// The solution that `seed` becomes at `parameters`.
    pub fn carry(&self, seed: &[Complex64], parameters: &[Complex64]) -> Option<Vec<Complex64>> {
        let (point, from) = seed.split_at(self.variety.variable_count);
        let route = self.model.space.route(from, &widen(parameters), &mut self.context.random("carry", 0));
        let end = self.model.carry(self.context, vec![route], &[point.to_vec()]).pop()?;
        (end.arrived()
            && self.model.admits(&end.point, end.error, parameters)
            && self.model.is_regular(&end.point, parameters))
        .then(|| round(&end.point))
    }

    /// A generic member and a solution there. A seed's own parameters may be special, and have fewer solutions.
    /// If it cannot be followed to a member of the usual size, members ever nearer to its own are tried.
    pub fn generic_pair(
        &self,
        seed: &[Complex64],
        may_stay_near: bool,
    ) -> Option<(Fibre, Option<Region>, Vec<Complex64>)> {
        let space = &self.model.space;
        let near = NEAR_DISTANCES
            .map(|distance| Some(space.region_around(&seed[self.variety.variable_count..], distance)));
        std::iter::repeat_n(None, USUAL_MEMBERS)
            .chain(near.into_iter().filter(|_| may_stay_near))
            .enumerate()
            .find_map(|(attempt, region)| {
                let parameters = space.point_in(region.as_ref(), &mut self.context.random("base", attempt));
                let point = self.carry(seed, &parameters)?;
                Some((Fibre::new(self.model, parameters), region, point))
            })
    }
}
