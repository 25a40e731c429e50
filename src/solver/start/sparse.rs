//! Solves a generic sparse system in the torus. Its solution variety is irreducible, and Bernstein's
//! theorem gives the number of solutions.

use std::sync::{Arc, Mutex};

use num_complex::Complex64;
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::{Start, describe, polyhedral};
use crate::algebra::bounds::least_mixed_volume;
use crate::algebra::lattice::scalings;
use crate::algebra::mixed_volume::{mixed_volume, mixed_volume_up_to};
use crate::error::{Error, Result};
use crate::family::{Family, Support};
use crate::runtime::widen;
use crate::solver::model::Model;
use crate::solver::model::limits::{check_least_room, check_room};
use crate::solver::model::subject::not_finite;
use crate::solver::monodromy::fibre::Fibre;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::monodromy::search::{Goal, Halt, Monodromy, by_orbits, count_exceeded, restore};
use crate::solver::monodromy::trace;
use crate::solver::run::context::{Context, lock};
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::options::{Stop, Strategy};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::{GenericFibre, Stage};

/// What the mixed volume may cost before it is known to be worth it, in its own units. With less, more
/// searches start without a count; with more, it can take longer than the search that it shortens.
pub(crate) const FIRST_VOLUME_BUDGET: u64 = 20_000_000;
/// The budget where it only checks a user's count, which may have been given to save that time.
const COUNT_CHECK_BUDGET: u64 = FIRST_VOLUME_BUDGET / 4;
/// The least budget of a second try. That starts afresh, so it must go well beyond the first.
const LEAST_SECOND_BUDGET: u64 = 10 * FIRST_VOLUME_BUDGET;
/// The budget for checking that a family with no regular seed has no solutions. It is large because the
/// volume is taken to be zero if it runs out.
const NO_SEED_BUDGET: u64 = 100 * FIRST_VOLUME_BUDGET;
/// Units of the tracker's work that take as long as one of the mixed volume's. If it is too low, the volume
/// may cost more than it saves; if too high, it is given up too soon.
pub(crate) const WORK_PER_VOLUME_UNIT: u64 = 4;

pub(crate) struct SparseFamily {
    pub family: Family,
    pub model: Model,
    pub supports: Vec<Support>,
}

/// How a generic member gets its solutions. Loops add those that the other ways lose.
pub(crate) enum Way {
    Loops,
    /// From the mixed cells, if they are found within this budget.
    Cells(u64),
    /// Parameters, and solutions there.
    Known(Vec<Complex64>, Vec<Vec<Complex64>>),
}

/// The mixed volume, if it is found within the budget.
pub(crate) fn volume(supports: &[Support], budget: u64, context: &Context<'_>) -> Result<Option<usize>> {
    context.report("mixed volume", 0, None);
    let volume = mixed_volume(supports, budget, &|| context.is_cancelled());
    volume.map(|volume| check_room(volume, supports.len()).map(|()| volume as usize)).transpose()
}

impl SparseFamily {
    pub fn new(variables: &[String], supports: Vec<Support>, context: &Context<'_>) -> Result<Self> {
        let family = Family::sparse_family(variables, &supports);
        Ok(Self { model: Model::sparse(&family, &supports, context)?, family, supports })
    }

    /// Random coefficients, projected onto those for which a random point of the torus is a solution.
    /// `None` if it is singular, as it is just when the mixed volume is zero.
    fn seed(&self, context: &Context<'_>) -> Option<HomotopyGraph> {
        /// The random seeds that are tried. One may be ill-conditioned by chance, and a family without
        /// solutions pays for them all.
        const ATTEMPTS: usize = 5;
        /// The condition number from which a seed is refused. A higher one admits seeds that doubles cannot
        /// track, and a lower one may refuse every seed of a family that has solutions.
        const WORST_CONDITION: f64 = 1e9;
        (0..ATTEMPTS).find_map(|attempt| {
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
            let mut fibre =
                (root.condition < WORST_CONDITION).then(|| Fibre::new(&self.model, coefficients))?;
            fibre.insert(&self.model, &point);
            Some(HomotopyGraph::new(fibre, None))
        })
    }

    /// With the default strategy if the mixed volume is given: the user's is then meant for another family.
    pub fn solve(mut self, context: &Context<'_>, known_volume: Option<usize>, way: Way) -> Result<Start> {
        // The paper's strategies are asked for to see what they do, and a graph of single points must stay one.
        let options = context.options;
        let is_plain =
            options.strategy == Strategy::default() && !options.has_static_graph() && options.uses_scalings;
        if is_plain
            && matches!(way, Way::Loops)
            && !matches!(context.recall(&stage_name(&self.supports)), Some(Stage::Running(_)))
        {
            self.model.scalings = scalings(&self.supports);
        }
        let fibre = context.stage(
            if matches!(way, Way::Cells(_)) {
                "the polyhedral homotopy"
            } else {
                "monodromy on the sparse family"
            },
            "its solutions start a path to each one of a system with these monomials",
            || self.fibre(context, known_volume, way),
            describe,
        )?;
        Ok(Start { model: self.model, fibre })
    }

    fn fibre(&self, context: &Context<'_>, known_volume: Option<usize>, way: Way) -> Result<GenericFibre> {
        let (name, mut saved) = (stage_name(&self.supports), None);
        let begun = || context.recall(&by_orbits(&name)).filter(|_| !self.model.scalings.is_empty());
        let graph = match context.recall(&name).or_else(begun) {
            Some(Stage::Finished(fibre)) => {
                let fibre = self.model.fitted(fibre)?;
                // A stage that was saved under the user's stopping rule may fall short of the volume.
                if fibre.is_final() && known_volume.is_none_or(|volume| volume == fibre.points.len()) {
                    return Ok(fibre);
                }
                let graph = (!fibre.points.is_empty()).then(|| HomotopyGraph::of(&self.model, &fibre));
                saved = Some(fibre).filter(|fibre| fibre.evidence.basis != Basis::Nothing);
                graph
            }
            Some(Stage::Running(snapshot)) => Some(restore(&self.model, snapshot)?),
            _ => None,
        };
        let has_loops = saved.is_some() || graph.as_ref().is_some_and(|graph| graph.vertices.len() > 1);
        let graph = match way {
            Way::Cells(budget) if !has_loops && known_volume > Some(0) => {
                polyhedral::solve((&self.model, &self.supports), (&name, graph.as_ref()), budget, context)
                    .or(graph)
            }
            Way::Known(parameters, points) if graph.is_none() => {
                let mut fibre = Fibre::new(&self.model, parameters);
                points.iter().for_each(|point| _ = fibre.add(&self.model, point));
                Some(HomotopyGraph::new(fibre, None))
            }
            _ => graph,
        };
        let Some(graph) = graph.filter(|graph| graph.solution_count() > 0).or_else(|| self.seed(context))
        else {
            return self.without_solutions(context, &name);
        };
        if let Some(volume) = known_volume {
            let (goal, name) = (Some(Goal::MixedVolume(volume)), Some(name));
            let mut search = Monodromy { goal, name, ..Monodromy::plain(&self.model, context, graph) };
            // A graph with one vertex is a checkpoint of the polyhedral homotopy, and must stay one.
            let halt = if context.is_cancelled() { Halt::Cancelled } else { search.run() };
            let fibre = search.fibre(search.evidence(halt, Scope::Torus));
            return Ok(search.conclude(fibre));
        }
        let stop = context.options.stop;
        let needs_volume =
            stop == Some(Stop::Bkk) || stop.is_none() && context.options.strategy.selection.is_some();
        let goal = match stop {
            // A count that is too small gives way to the mixed volume, where that is cheap.
            Some(Stop::Count(count)) => match volume(&self.supports, COUNT_CHECK_BUDGET, context)? {
                Some(volume) if volume >= count => Some(Goal::MixedVolume(volume)),
                _ => Some(Goal::Given(count)),
            },
            _ if needs_volume => volume(&self.supports, u64::MAX, context)?.map(Goal::MixedVolume),
            None => volume(&self.supports, FIRST_VOLUME_BUDGET, context)?.map(Goal::MixedVolume),
            _ => None,
        };
        if let (Some(fibre), None) = (saved, goal) {
            return Ok(GenericFibre { is_checked: true, ..fibre });
        }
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
        let fibre = search.fibre(search.evidence(halt, Scope::Torus));
        Ok(search.conclude(fibre))
    }

    /// The count saves about as much work as the first graph takes, so it may cost that much.
    fn try_volume_again(&self, search: &mut Monodromy<'_>) -> Result<()> {
        let context = search.context;
        search.begin();
        search.saturate();
        let budget = (context.work() / WORK_PER_VOLUME_UNIT).max(LEAST_SECOND_BUDGET);
        search.goal = volume(&self.supports, budget, context)?.map(Goal::MixedVolume);
        if search.goal.is_none() && !context.is_cancelled() {
            search
                .notices
                .push("the mixed volume would cost more than it saves, so the search ran without it".into());
        }
        Ok(())
    }

    fn without_solutions(&self, context: &Context<'_>, name: &str) -> Result<GenericFibre> {
        if volume(&self.supports, NO_SEED_BUDGET, context)? != Some(0) {
            let no_seed = || not_finite("no regular solution could be found to start from");
            return Err(context.interruption().map_or_else(no_seed, Error::interrupted));
        }
        let fibre = GenericFibre::new(
            self.model.space.generic_point(&mut context.random("base", 0)),
            Vec::new(),
            Evidence {
                bound: Some(Bound { count: 0, source: Source::MixedVolume }),
                ..Evidence::new(Scope::Torus, Basis::Counted)
            },
        );
        context.remember(name, || Stage::Finished(fibre.clone()));
        Ok(fibre)
    }
}

/// The name of the stage in saved files.
pub(crate) fn stage_name(supports: &[Support]) -> String {
    let mut hash = Sha256::new();
    for support in supports {
        for monomial in support {
            monomial.iter().for_each(|(variable, power)| hash.update(format!("{variable}^{power} ")));
            hash.update(",");
        }
        hash.update(";");
    }
    hash.finalize()[..8].iter().fold(String::from("sparse "), |name, byte| name + &format!("{byte:02x}"))
}

/// The sparse families that a run has met, kept by their supports.
#[derive(Default)]
pub(crate) struct SparseStarts {
    solved: Mutex<FxHashMap<Vec<Support>, Arc<Start>>>,
    volumes: Mutex<FxHashMap<Vec<Support>, Volume>>,
}

#[derive(Clone, Copy)]
enum Volume {
    Known(usize),
    /// It is over `most`, or takes more than `budget`. Which of the two is seen first depends on the threads.
    Beyond {
        most: u128,
        budget: u64,
    },
}

impl SparseStarts {
    /// The mixed volume, if it is found within the budget.
    pub fn volume(&self, supports: &[Support], budget: u64, context: &Context<'_>) -> Option<usize> {
        self.volume_up_to(supports, u128::MAX, budget, context)
    }

    /// The same, for a caller who has no use for one over `most`.
    pub fn volume_up_to(
        &self,
        supports: &[Support],
        most: u128,
        budget: u64,
        context: &Context<'_>,
    ) -> Option<usize> {
        let known = lock(&self.volumes).get(supports).copied();
        match known {
            Some(Volume::Known(volume)) => return Some(volume),
            Some(Volume::Beyond { most: passed, budget: spent }) if most <= passed && budget <= spent => {
                return None;
            }
            _ => context.report("mixed volume", 0, None),
        }
        let found = mixed_volume_up_to(supports, most, budget, &|| context.is_cancelled());
        let found = found.map(|volume| usize::try_from(volume).unwrap_or(usize::MAX));
        if !context.is_cancelled() {
            let (learnt, mut volumes) =
                (found.map_or(Volume::Beyond { most, budget }, Volume::Known), lock(&self.volumes));
            // Another thread may have found it meanwhile.
            if !matches!(volumes.get(supports), Some(Volume::Known(_))) {
                volumes.insert(supports.to_vec(), learnt);
            }
        }
        found
    }

    /// As [`SparseFamily::solve`], once for each list of supports.
    pub fn get(
        &self,
        variables: &[String],
        supports: &[Support],
        (known_volume, way): (Option<usize>, Way),
        context: &Context<'_>,
    ) -> Result<Arc<Start>> {
        // No lock is held during a solve, whose threads may take up another caller's work.
        let known = lock(&self.solved).get(supports).cloned();
        if let Some(start) =
            known.filter(|start| known_volume.is_none_or(|volume| volume == start.fibre.points.len()))
        {
            return Ok(start);
        }
        match known_volume {
            Some(volume) => check_room(volume as u128, supports.len())?,
            // Loops would run until the memory is full, unless a rule of the user's ends them.
            None if context.options.stop.is_none() && !context.options.has_static_graph() => {
                check_least_room(least_mixed_volume(supports), supports.len())?
            }
            None => {}
        }
        let start = Arc::new(SparseFamily::new(variables, supports.to_vec(), context)?.solve(
            context,
            known_volume,
            way,
        )?);
        if start.fibre.is_final() {
            lock(&self.solved).insert(supports.to_vec(), Arc::clone(&start));
        }
        Ok(start)
    }
}
