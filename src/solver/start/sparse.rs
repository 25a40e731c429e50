//! Solves a generic sparse system in the torus. Its solution variety is irreducible, and Bernstein's
//! theorem gives the number of solutions.

use num_complex::Complex64;
use sha2::{Digest, Sha256};

use crate::algebra::mixed_volume::mixed_volume;
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Family, Support};
use crate::runtime::widen;
use crate::solver::model::Model;
use crate::solver::monodromy::fibre::Fibre;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::monodromy::search::{Goal, Monodromy, count_exceeded, restore};
use crate::solver::monodromy::seed::not_finite;
use crate::solver::monodromy::trace;
use crate::solver::run::context::Context;
use crate::solver::run::options::Stop;
use crate::solver::run::result::{Completeness, Status};
use crate::solver::run::stage::{GenericFibre, Stage};

/// More solutions than this cannot be numbered, let alone stored.
const MOST_SOLUTIONS: u128 = 1 << 31;
/// What the mixed volume may cost before it is known to be worth it, in its own units.
pub(crate) const FIRST_VOLUME_BUDGET: u64 = 20_000_000;
/// Units of the tracker's work that take as long as one of the mixed volume's.
pub(crate) const WORK_PER_VOLUME_UNIT: u64 = 4;

pub(crate) struct SparseFamily {
    pub family: Family,
    pub model: Model,
    supports: Vec<Support>,
}

/// The mixed volume, if it is found within the budget.
pub(crate) fn volume(supports: &[Support], budget: u64, context: &Context<'_>) -> Result<Option<usize>> {
    context.report("mixed volume", 0, None);
    match mixed_volume(supports, budget, &|| context.is_cancelled()) {
        Some(volume) if volume > MOST_SOLUTIONS => Err(Error::new(
            ErrorKind::Limit,
            format!("the mixed volume is {volume}, and the limit on the number of paths is {MOST_SOLUTIONS}"),
        )),
        volume => Ok(volume.map(|volume| volume as usize)),
    }
}

impl SparseFamily {
    pub fn new(variables: &[String], supports: Vec<Support>, context: &Context<'_>) -> Result<Self> {
        let family = Family::sparse_family(variables, &supports);
        Ok(Self { model: Model::sparse(&family, &supports, context)?, family, supports })
    }

    pub fn stage_name(&self) -> String {
        let mut hash = Sha256::new();
        for support in &self.supports {
            for monomial in support {
                monomial.iter().for_each(|(variable, power)| hash.update(format!("{variable}^{power} ")));
                hash.update(",");
            }
            hash.update(";");
        }
        hash.finalize()[..8].iter().fold(String::from("sparse "), |name, byte| name + &format!("{byte:02x}"))
    }

    /// Random coefficients, projected onto those for which a random point of the torus is a solution.
    /// `None` if it is singular, as it is just when the mixed volume is zero.
    fn seed(&self, context: &Context<'_>) -> Option<HomotopyGraph> {
        (0..5).find_map(|attempt| {
            let mut random = context.random("sparse seed", attempt);
            let point: Vec<Complex64> = self.supports.iter().map(|_| random.phase()).collect();
            let mut coefficients = Vec::new();
            for support in &self.supports {
                let power = |&(variable, power): &(u32, u32)| point[variable as usize].powu(power);
                let monomials: Vec<Complex64> =
                    support.iter().map(|monomial| monomial.iter().map(power).product()).collect();
                let row = random.generic_vector(support.len());
                let excess =
                    row.iter().zip(&monomials).map(|(a, b)| a * b).sum::<Complex64>() / support.len() as f64;
                (support.len() > 1).then_some(())?;
                coefficients.extend(
                    row.iter().zip(&monomials).map(|(value, monomial)| value - excess * monomial.conj()),
                );
            }
            let root = self.model.system.newton().regular_root(&widen(&point), &widen(&coefficients))?;
            let mut fibre = (root.condition < 1e9).then(|| Fibre::new(&self.model, coefficients))?;
            fibre.insert(&self.model, &point);
            Some(HomotopyGraph::new(fibre))
        })
    }

    /// With the user's strategy and stopping rule.
    pub fn solve(&self, context: &Context<'_>) -> Result<GenericFibre> {
        self.solve_with(context, None)
    }

    /// With the default strategy if the mixed volume is given: the user's is then meant for another family.
    pub fn solve_with(&self, context: &Context<'_>, known_volume: Option<usize>) -> Result<GenericFibre> {
        let name = self.stage_name();
        let graph = match context.recall(&name) {
            // A stage that was saved under the user's stopping rule may fall short of the volume.
            Some(Stage::Finished(fibre))
                if known_volume.is_none_or(|volume| volume == fibre.points.len()) =>
            {
                return self.model.fitted(fibre);
            }
            Some(Stage::Running(snapshot)) => Some(restore(&self.model, snapshot)?),
            _ => self.seed(context),
        };
        let Some(graph) = graph else { return self.without_solutions(context, &name) };
        if let Some(volume) = known_volume {
            let (goal, name) = (Some(Goal::MixedVolume(volume)), Some(name));
            let mut search = Monodromy { goal, name, ..Monodromy::plain(&self.model, context, graph) };
            let halt = search.run();
            let fibre = search.fibre(search.completeness(halt));
            return Ok(search.conclude(fibre));
        }
        let stop = context.options.stop;
        let needs_volume =
            stop == Some(Stop::Bkk) || stop.is_none() && context.options.strategy.selection.is_some();
        let goal = match stop {
            // A count that is too small gives way to the mixed volume, where that is cheap.
            Some(Stop::Count(count)) => match volume(&self.supports, FIRST_VOLUME_BUDGET / 4, context)? {
                Some(volume) if volume >= count => Some(Goal::MixedVolume(volume)),
                _ => Some(Goal::Given(count)),
            },
            _ if needs_volume => volume(&self.supports, u64::MAX, context)?.map(Goal::MixedVolume),
            None => volume(&self.supports, FIRST_VOLUME_BUDGET, context)?.map(Goal::MixedVolume),
            _ => None,
        };
        let mut search = Monodromy::new(&self.model, context, graph, &name, goal)?;
        if let (Some(Stop::Count(count)), Some(goal)) = (stop, goal)
            && goal.count() > count
        {
            search.notices.push(count_exceeded(count));
        }
        if stop.is_none() && goal.is_none() {
            self.try_volume_again(&mut search)?;
        }
        let halt =
            if stop == Some(Stop::Trace) { trace::run(&mut search, &self.family)? } else { search.run() };
        let fibre = search.fibre(search.completeness(halt));
        Ok(search.conclude(fibre))
    }

    /// The count saves about as much work as the first graph takes, so it may cost that much.
    fn try_volume_again(&self, search: &mut Monodromy<'_>) -> Result<()> {
        let context = search.context;
        search.begin();
        search.saturate();
        let budget = (context.work() / WORK_PER_VOLUME_UNIT).max(10 * FIRST_VOLUME_BUDGET);
        search.goal = volume(&self.supports, budget, context)?.map(Goal::MixedVolume);
        if search.goal.is_none() && !context.is_cancelled() {
            search.notices.push("the mixed volume would cost more than it saves, so the search ran without it; --stop bkk insists".into());
        }
        Ok(())
    }

    fn without_solutions(&self, context: &Context<'_>, name: &str) -> Result<GenericFibre> {
        if volume(&self.supports, 100 * FIRST_VOLUME_BUDGET, context)?.is_some_and(|volume| volume > 0) {
            return Err(not_finite("no regular solution could be found to start from"));
        }
        let fibre = GenericFibre::empty(
            self.model.space.generic_point(&mut context.random("base", 0)),
            Completeness::new(Status::Count, "the mixed volume is 0"),
        );
        context.remember(name, || Stage::Finished(fibre.clone()));
        Ok(fibre)
    }
}
