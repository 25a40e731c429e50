//! The irreducible components of a solution set, in every dimension (Sommese, Verschelde and Wampler, "Numerical
//! decomposition of the solution sets of polynomial systems into irreducible components").

mod cascade;
mod deflation;
mod grouping;
mod higher;
mod level;
mod queries;
mod result;
mod saved;
mod units;
mod variety;
mod witness;

use std::cmp::Reverse;

use num_complex::Complex64;
pub use result::{Component, Decomposition, Membership};

use super::run::context::Context;
use super::run::options::{SolveOptions, StartSystem};
use super::run::result::Status;
use super::with_threads;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::words::counted;
use cascade::{Cascade, Strays};
use higher::Higher;
use level::{Guide, Level};
use result::Search;
use variety::Variety;

/// The slices that one dimension may take.
const ATTEMPTS: usize = 3;
/// A second try takes the total-degree start system if that has no more paths than this.
const MOST_PATHS_TO_RETRY: u64 = 20_000;
/// The most coordinates that the samples may have together: some gigabytes while they are tracked.
const MOST_SAMPLED: usize = 1 << 24;

impl Family {
    /// The components of the solution set of a plain system, of a family at its `target`, or else of a random member.
    /// Filters, `digits`, `generic` and `stop` play no part.
    ///
    /// To read a system with fewer equations than variables, set
    /// [`ParseOptions::allow_underdetermined`](crate::ParseOptions::allow_underdetermined).
    pub fn decompose(&self, options: &SolveOptions) -> Result<Decomposition> {
        with_threads(options, || {
            Decomposition::unsearched(self, options)?.completed(0, &Context::alone(options))
        })?
    }

    /// The same for the components of one dimension. The higher ones are searched on the way.
    pub fn decompose_dimension(&self, dimension: usize, options: &SolveOptions) -> Result<Decomposition> {
        with_threads(options, || {
            Ok(Decomposition::unsearched(self, options)?
                .completed(dimension, &Context::alone(options))?
                .only(dimension))
        })?
    }
}

impl Decomposition {
    pub(crate) fn unsearched(family: &Family, options: &SolveOptions) -> Result<Self> {
        let options =
            SolveOptions { torus: false, digits: None, generic: false, stop: None, ..options.unfiltered() };
        let variety = Variety::new(family, &options)?;
        Ok(Self {
            variables: variety.system.variables.clone(),
            parameter_values: variety.values.clone(),
            components: Vec::new(),
            status: Status::Incomplete,
            doubts: Vec::new(),
            unconfirmed_dimensions: Vec::new(),
            rounded: variety.system.is_written_with_irrationals,
            notices: variety.notices.clone(),
            paths: Default::default(),
            variety,
            searches: Vec::new(),
            options,
        })
    }

    /// The plain system, whose variables are the coordinates.
    pub(crate) fn written(&self) -> &Family {
        &self.variety.written
    }

    /// Searches each dimension that is not yet confirmed, from the highest down to `last`.
    pub(crate) fn completed(mut self, last: usize, context: &Context<'_>) -> Result<Self> {
        let (n, options, variety) = (self.variables.len(), self.options.clone(), self.variety.clone());
        if last > n {
            let message =
                format!("no component has dimension {last}: the system has {}", counted(n, "variable"));
            return Err(Error::new(ErrorKind::Options, message));
        }
        let context = &context.with_options(&options);
        let is_done = |search: &Search| {
            search.status != Status::Incomplete && (search.doubts.is_empty() || !options.thorough)
        };
        self.searches.retain(|search| is_done(search) || search.dimension < last);
        self.components
            .retain(|component| self.searches.iter().any(|search| search.dimension == component.dimension));
        let (cascade, mut strays) = (Cascade::new(&variety, context.random("cascade", 0)), None);
        let highest = variety.highest(context.options.seed, &context.deadline);
        for dimension in (variety.lowest.max(last)..=n).rev().filter(|&dimension| Some(dimension) <= highest)
        {
            let is_new = self.searches.iter().all(|search| search.dimension != dimension);
            strays =
                is_new.then(|| self.search(dimension, cascade.as_ref(), strays.as_ref(), context)).flatten();
        }
        self.paths = context.paths();
        Ok(self.summed_up())
    }

    /// Without the other dimensions.
    pub(crate) fn only(mut self, dimension: usize) -> Self {
        self.searches.retain(|search| search.dimension == dimension);
        self.components.retain(|component| component.dimension == dimension);
        self.summed_up()
    }

    /// Adds the components of one dimension, and gives its strays.
    fn search(
        &mut self,
        dimension: usize,
        cascade: Option<&Cascade<'_>>,
        strays: Option<&Strays>,
        context: &Context<'_>,
    ) -> Option<Strays> {
        let mut known = self.searched_components();
        known.retain(|component| component.dimension > dimension);
        let are_all = self
            .searches
            .iter()
            .all(|search| search.dimension < dimension || search.status != Status::Incomplete);
        let (variety, higher) = (&self.variety, &Higher::new(&self.variety, &known, context));
        let attempt = |attempt: usize| {
            // A second try does not rest on the dimension above.
            let guide = Guide { variety, higher, cascade, strays: strays.filter(|_| attempt == 0) };
            // Its paths lead to the equations as they are written, whose multiple roots are located better.
            let is_affordable = attempt == 1 && variety.paths_by_degrees(dimension) <= MOST_PATHS_TO_RETRY;
            let options = SolveOptions {
                start_system: if is_affordable {
                    StartSystem::TotalDegree
                } else {
                    context.options.start_system
                },
                // Points have no slice, so only other paths can make a difference to them.
                seed: context.options.seed.wrapping_add(attempt as u64),
                ..context.options.clone()
            };
            let mut level = Level::gather(&guide, [dimension, attempt], &context.with_options(&options));
            (level.strays.take(), level.sort(variety, (&known, are_all), context))
        };
        let first = attempt(0);
        let others = (1..if dimension == 0 { 2 } else { ATTEMPTS })
            .take_while(|_| Level::is_worth_another_try(&first.1.0) && !context.is_cancelled());
        // A try that lacks one of the first one's points has lost it unseen.
        let points =
            |components: &[Component]| components.iter().filter(|component| component.dimension == 0).count();
        let better = others.map(attempt).find(|(_, (search, components))| {
            search.status != Status::Incomplete && points(components) >= points(&first.1.1)
        });
        let (strays, (search, components)) = better.unwrap_or(first);
        let strays = strays.filter(|_| search.status != Status::Incomplete);
        self.searches.push(search);
        self.components.extend(self.variety.units.components(&components));
        strays
    }

    /// In the units of the search.
    fn searched_components(&self) -> Vec<Component> {
        self.variety.units.inverse().components(&self.components)
    }

    fn summed_up(mut self) -> Self {
        self.searches.sort_by_key(|search| Reverse(search.dimension));
        self.components.sort_by_key(|part| {
            (Reverse((part.dimension, part.degree)), part.multiplicity, !part.trace_test)
        });
        let with = |status: Status| {
            Vec::from_iter(
                self.searches.iter().filter(|search| search.status == status).map(|search| search.dimension),
            )
        };
        self.unconfirmed_dimensions = with(Status::Incomplete);
        self.status = [Status::Incomplete, Status::Heuristic]
            .into_iter()
            .find(|&status| !with(status).is_empty())
            .unwrap_or(Status::Trace);
        self.doubts = self.searches.iter().flat_map(|search| search.doubts.clone()).collect();
        self
    }

    /// `count` random points on each component, and none for a component that is a point. There are fewer only if
    /// paths fail, or the run is cut short. Of `run`, only the seed, the threads, the timeout and the cancel token count.
    pub fn samples(&self, count: usize, run: &SolveOptions) -> Result<Vec<Vec<Vec<Complex64>>>> {
        with_threads(run, || self.samples_in(count, &Context::alone(run)))?
    }

    pub(crate) fn samples_in(&self, count: usize, context: &Context<'_>) -> Result<Vec<Vec<Vec<Complex64>>>> {
        let sampled = self.components.iter().filter(|component| component.dimension > 0).count();
        if count.saturating_mul(sampled * self.variables.len()) > MOST_SAMPLED {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("too many samples: the limit is {MOST_SAMPLED} coordinates in all"),
            ));
        }
        let options = SolveOptions { seed: context.options.seed, ..self.options.clone() };
        let samples = queries::samples(
            &self.variety,
            &self.searched_components(),
            count,
            &context.with_options(&options),
        );
        Ok(samples.iter().map(|points| self.variety.units.points(points)).collect())
    }

    /// For each point, the components that pass within 1e-9 of it, relative to the size of each coordinate. Of `run`,
    /// only the threads, the timeout and the cancel token count.
    pub fn members(&self, points: &[Vec<Complex64>], run: &SolveOptions) -> Result<Vec<Membership>> {
        with_threads(run, || self.members_in(points, &Context::alone(run)))?
    }

    pub(crate) fn members_in(
        &self,
        points: &[Vec<Complex64>],
        context: &Context<'_>,
    ) -> Result<Vec<Membership>> {
        let n = self.variables.len();
        if let Some(bad) =
            points.iter().position(|point| point.len() != n || !point.iter().all(|value| value.is_finite()))
        {
            return Err(Error::new(
                ErrorKind::Input,
                format!("point {} must have {}", bad + 1, counted(n, "finite coordinate")),
            ));
        }
        let points = self.variety.units.inverse().points(points);
        Ok(queries::members(
            &self.variety,
            &self.searched_components(),
            &points,
            &context.with_options(&self.options),
        ))
    }
}
