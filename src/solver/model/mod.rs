//! A family made ready for tracking: square, scaled and compiled.

pub(crate) mod limits;
pub(crate) mod parameter_space;
pub(crate) mod range;
pub(crate) mod reduction;
pub(crate) mod region;
pub(crate) mod residual;
pub(crate) mod scaling;
pub(crate) mod shorten;
pub(crate) mod slices;
pub(crate) mod sorting;
pub(crate) mod squaring;
pub(crate) mod subject;
pub(crate) mod symmetry;

use std::sync::Arc;

use num_complex::Complex64;

use crate::codegen::{Homotopy, Step};
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Family, Support};
use crate::runtime::{
    Approximation, Batch, Care, Ending, Engine, Job, Outcome, Precise, Route, SquareSystem, widen,
};
use crate::solver::run::context::Context;
use crate::solver::run::stage::{GenericFibre, Stage};
use parameter_space::ParameterSpace;
use reduction::Lift;
use residual::Checks;
use scaling::Scales;
use slices::slices;
use sorting::Sorting;
use squaring::Squared;
use symmetry::Action;

/// Relative to a variable's scale, the size below which differences count as absolute. A coordinate may be
/// zero on a whole component, so this must stay well above rounding noise; a higher one merges small
/// solutions.
const FLOOR: f64 = 1e-3;
/// The same in the torus, where no coordinate is zero and small ones must be told apart.
const TORIC_FLOOR: f64 = 1e-9;

pub(crate) struct Model {
    pub engine: Engine,
    pub(crate) space: ParameterSpace,
    pub(crate) system: Arc<SquareSystem>,
    pub(crate) checks: Checks,
    pub(crate) action: Option<Action>,
    /// Where the group is too large for its orbits to be written out.
    pub(crate) sorting: Option<Arc<Sorting>>,
    /// Factors for the coordinates that take each solution to another, where loops follow one of each orbit only.
    pub(crate) scalings: Vec<Vec<Complex64>>,
    /// How the variables that were eliminated from the user's family follow from these.
    pub(crate) lift: Option<Arc<Lift>>,
    pub(crate) floors: Vec<f64>,
    /// Parameters that the first two vertices of the default graph have in common.
    pub(crate) resting: Vec<usize>,
    /// Whether the square system has regular solutions that are not wanted.
    pub(crate) has_strays: bool,
}

/// Moving one generic hyperplane permutes a component's solutions transitively (Bertini's theorem). Paths
/// are shorter the fewer hyperplanes move, and loops mix worse; a quarter of them is about the best.
fn resting_parameters(family: &Family) -> Vec<usize> {
    /// One hyperplane in this many moves.
    const SLICES_PER_MOVING: usize = 4;
    /// At least this many move, so that loops mix well where there are few.
    const LEAST_MOVING: usize = 4;
    let slices = slices(family);
    let moving = (slices.len() / SLICES_PER_MOVING).max(LEAST_MOVING);
    slices.into_iter().skip(moving).flat_map(|slice| slice.parameters).collect()
}

impl Model {
    pub(crate) fn new(
        family: &Family,
        squared: &Squared,
        scales: Scales,
        context: &Context<'_>,
    ) -> Result<Self> {
        let mut graph = squared.graph.clone();
        let system = Arc::new(SquareSystem::new(&mut graph, &squared.equations, scales.variables));
        let (space, equations) = ParameterSpace::new(&mut graph, &squared.equations, scales.parameters);
        let (checks, floors) = (Checks::new(family), system.floors(FLOOR));
        Ok(Self {
            engine: Engine::new(
                Homotopy::new(Step::new(&graph, &equations, space.dimension, true)),
                context.options.backend,
                &context.deadline,
            )?,
            action: Action::new(family, floors.clone()),
            sorting: Sorting::new(family, &floors).map(Arc::new),
            resting: resting_parameters(family),
            has_strays: squared.is_overdetermined || checks.has_guards(),
            scalings: Vec::new(),
            lift: None,
            space,
            system,
            checks,
            floors,
        })
    }

    /// `family` is the sparse family of `supports`.
    pub(crate) fn sparse(family: &Family, supports: &[Support], context: &Context<'_>) -> Result<Self> {
        let system =
            SquareSystem::new(&mut family.graph.clone(), &family.equations, vec![1.0; supports.len()]);
        Ok(Self {
            engine: Engine::new(
                Homotopy::new(Step::sparse(supports)),
                context.options.backend,
                &context.deadline,
            )?,
            space: ParameterSpace::sparse(supports.iter().map(Vec::len)),
            checks: Checks::new(family),
            action: None,
            sorting: None,
            scalings: Vec::new(),
            lift: None,
            floors: system.floors(TORIC_FLOOR),
            system: Arc::new(system),
            resting: Vec::new(),
            has_strays: false,
        })
    }

    /// A saved fibre, if it has this model's shape.
    pub(crate) fn fitted(&self, mut fibre: GenericFibre) -> Result<GenericFibre> {
        self.lift.iter().for_each(|lift| lift.project(&mut fibre.points));
        let fits = fibre.parameters.len() == self.space.scales.len()
            && self.space.holds(fibre.region.as_ref())
            && fibre.components.len() == fibre.points.len()
            && fibre.points.iter().all(|point| point.len() == self.floors.len());
        fits.then_some(fibre)
            .ok_or_else(|| Error::new(ErrorKind::SavedFile, "the saved solutions do not fit this family"))
    }

    /// As it is saved: with all the user's variables.
    pub(crate) fn whole(&self, mut stage: Stage) -> Stage {
        match (&self.lift, &mut stage) {
            (Some(lift), Stage::Finished(fibre)) => lift.complete(&mut fibre.points, &fibre.parameters),
            (Some(lift), Stage::Running(graph)) => {
                graph.vertices.iter_mut().for_each(|(parameters, points)| lift.complete(points, parameters))
            }
            _ => {}
        }
        stage
    }

    /// Whether a root of the square system, known to a relative `error`, solves the family as it was written.
    pub(crate) fn admits(&self, point: &[Precise], error: f64, parameters: &[Complex64]) -> bool {
        /// The least relative error assumed, since a last update can be small by chance. A higher one admits
        /// strays that nearly solve the equations, and a lower one sends more roots to double-double.
        const LEAST_ERROR: f64 = 1e-12;
        if !self.has_strays {
            return true;
        }
        let parameters = widen(parameters);
        let rough = Approximation::rough(point, error.max(LEAST_ERROR), &self.floors);
        let is_solution = |root: &Approximation| self.checks.checker().accepts(root, &parameters);
        is_solution(&rough)
            || self.system.newton().precise_root(point, &parameters).is_some_and(|root| is_solution(&root))
    }

    pub(crate) fn is_regular(&self, point: &[Precise], parameters: &[Complex64]) -> bool {
        self.system.newton().regular_root(point, &widen(parameters)).is_some()
    }

    /// Follows each point along its own list of routes. All the first legs make one batch, and so on.
    pub(crate) fn follow(
        &self,
        context: &Context<'_>,
        itineraries: &[Vec<Route>],
        starts: Vec<(usize, Vec<Precise>)>,
        care: Care,
    ) -> Vec<Outcome> {
        let start = |(itinerary, point)| {
            (itinerary, Outcome { point, ending: Ending::Arrived, ..Outcome::default() })
        };
        let (chosen, mut outcomes): (Vec<usize>, Vec<Outcome>) = starts.into_iter().map(start).unzip();
        for leg in 0..itineraries.iter().map(Vec::len).max().unwrap_or(0) {
            let mut moving: Vec<(usize, &mut Outcome)> = (chosen.iter().copied().zip(&mut outcomes))
                .filter(|(itinerary, outcome)| outcome.arrived() && leg < itineraries[*itinerary].len())
                .collect();
            let jobs = moving
                .iter_mut()
                .map(|(route, outcome)| Job::whole(*route, std::mem::take(&mut outcome.point)));
            let routes = itineraries.iter().map(|legs| legs[leg.min(legs.len() - 1)].clone()).collect();
            let batch =
                Batch { routes, jobs: jobs.collect(), care, floors: self.floors.clone(), scales: Vec::new() };
            let ends = context.track(&self.engine, &batch, &context.deadline);
            let begun = ends.iter().filter(|end| end.ending != Ending::Cancelled).count();
            context.count(|paths| paths.tracked += begun as u64);
            moving.into_iter().zip(ends).for_each(|((_, outcome), end)| *outcome = end);
        }
        outcomes
    }

    /// Follows `points` along one list of routes, and tries again in double-double where doubles fail.
    pub(crate) fn carry(
        &self,
        context: &Context<'_>,
        legs: Vec<Route>,
        points: &[Vec<Complex64>],
    ) -> Vec<Outcome> {
        let itineraries = [legs];
        let starts = points.iter().map(|point| (0, widen(point))).collect();
        let mut outcomes = self.follow(context, &itineraries, starts, Care::Careful);
        let failed: Vec<usize> = (0..points.len()).filter(|&index| outcomes[index].failed()).collect();
        context.count(|paths| paths.retried += failed.len() as u64);
        let starts = failed.iter().map(|&index| (0, widen(&points[index]))).collect();
        for (&index, outcome) in failed.iter().zip(self.follow(context, &itineraries, starts, Care::Extended))
        {
            outcomes[index] = outcome;
        }
        outcomes
    }
}
