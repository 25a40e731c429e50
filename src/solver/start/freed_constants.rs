//! A system as one member of a family, whose parameters are its constants.
//!
//! A start system may have many paths for each root, and one to a hard root looks like the rest until it has had many digits.
//! With constants of like size the roots are easy, and from those there is only one path to each root of the system.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Start;
use super::choice::{STEPS_FOR_A_ROOT, step_cost};
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::family::{Family, Given, Graph};
use crate::number::Constant;
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::subject::Subject;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::monodromy::projection::Variety;
use crate::solver::monodromy::search::{Goal, Halt, Monodromy};
use crate::solver::monodromy::seed::Seeder;
use crate::solver::run::context::Context;
use crate::solver::run::evidence::{Bound, Source};
use crate::solver::run::result::Scope;

/// Loops that no count ends are checked by rounds of so many more starting solutions.
const SEEDS: usize = 256;
const MOST_ROUNDS: usize = 4;

pub(crate) struct Freed {
    pub subject: Subject,
    /// Those at which it is the system.
    pub values: Vec<Constant>,
}

/// With the values of its parameters. Small whole numbers and their halves stay for loops, since a system's form lies in them.
/// Their powers can make a root extreme, so otherwise only units stay.
fn freed(system: &Family, for_loops: bool) -> Option<(Family, Vec<Constant>)> {
    let is_small = |part: f64| (2.0 * part).fract() == 0.0 && part.abs() <= 3.0;
    let stays = |value: Complex64| {
        if for_loops {
            is_small(value.re) && is_small(value.im)
        } else {
            value == Complex64::ZERO || value.powi(4) == Complex64::ONE
        }
    };
    let (mut graph, mut values, mut places) = (Graph::default(), Vec::new(), FxHashMap::default());
    let roots = [&system.equations[..], &system.nonzero].concat();
    let mut equations = graph.import_with(&system.graph, &roots, |graph, given| match given {
        Given::Constant(value) if value.length() <= 3 && stays(value.to_complex()) => {
            Some(graph.constant(value.clone()))
        }
        Given::Constant(value) => {
            let opposite = places.get(&-value).map(|&place| graph.parameter(place));
            Some(opposite.map(|opposite| graph.neg(opposite)).unwrap_or_else(|| {
                let place = *places.entry(value.clone()).or_insert(values.len());
                values.extend((place == values.len()).then(|| value.clone()));
                graph.parameter(place)
            }))
        }
        Given::Variable(index) => Some(graph.variable(index)),
        Given::Parameter(_) | Given::Call(..) => None,
    })?;
    let (nonzero, variables) = (equations.split_off(system.equations.len()), system.variables.clone());
    let mut family =
        Family { graph, variables, equations, nonzero, is_irreducible: for_loops, ..Family::empty() };
    // Loops reach one component only.
    if for_loops && !family.is_irreducible_by_form() {
        for equation in &mut family.equations {
            let term = family.graph.parameter(values.len());
            *equation = family.graph.sub(*equation, term);
            values.push(Constant::ZERO);
        }
    }
    (family.parameters, family.target) = (vec![String::new(); values.len()], vec![None; values.len()]);
    Some((family, values))
}

impl Freed {
    pub fn of(system: &Family, for_loops: bool, context: &Context<'_>) -> Option<Self> {
        let (family, values) = freed(system, for_loops)?;
        let subject = Subject::new(family, context.random("squaring", 0))?;
        (!subject.squared.is_overdetermined && !values.is_empty()).then_some(Self { subject, values })
    }

    /// The exact count of a generic member.
    pub fn count(&self, budget: u64, context: &Context<'_>) -> Option<RootCount> {
        let mut random = context.random("freed constants", 0);
        let values =
            Vec::from_iter(self.values.iter().map(|_| Constant::integer(1 + random.below(1 << 30) as i64)));
        Question { family: &self.subject.family, values: &values, torus: false, seed: context.options.seed }
            .count(0, budget, &context.deadline)
    }

    /// Values of about size 1, which are short enough to expand with.
    pub fn generic_values(&self, context: &Context<'_>) -> Vec<Complex64> {
        const STEPS: f64 = (1 << 20) as f64;
        let (mut random, short) =
            (context.random("freed constants", 1), |part: f64| (part * STEPS).round() / STEPS);
        self.values
            .iter()
            .map(|_| random.phase())
            .map(|it| Complex64::new(short(it.re), short(it.im)))
            .collect()
    }

    /// The tracker's work that loops take for each root of a system like this.
    pub fn work_for_a_root(system: &Family) -> f64 {
        STEPS_FOR_A_ROOT * step_cost(system.variables.len(), system.graph.cone(&system.equations).len())
    }

    pub fn model(&self, context: &Context<'_>) -> Option<Model> {
        let Subject { family, squared, .. } = &self.subject;
        let scales =
            Scales { variables: vec![1.0; family.variables.len()], parameters: vec![1.0; self.values.len()] };
        Model::new(family, squared, scales, context).ok()
    }

    /// A generic member, which has `count` solutions, by monodromy.
    pub fn solve(&self, count: usize, context: &Context<'_>) -> Option<Start> {
        let mut start = self.solve_up_to(count, false, context)?;
        start.fibre.evidence.bound = Some(Bound { count, source: Source::GenericCount });
        Some(start)
    }

    /// The same where they are not counted. `None` if there are this many, or the loops do not stand the check by seeds.
    pub fn solve_below(&self, most: usize, context: &Context<'_>) -> Option<Start> {
        let mut start = self.solve_up_to(most, true, context)?;
        start.fibre.evidence.bound = None;
        (start.fibre.points.len() < most).then_some(start)
    }

    fn solve_up_to(&self, count: usize, is_checked: bool, context: &Context<'_>) -> Option<Start> {
        let (model, squared) = (self.model(context)?, &self.subject.squared);
        let seeder =
            Seeder::new(&model, context, Variety::new(squared, &model.system.scales, &model.space.scales));
        let (mut base, region, point) = seeder.generic_pair(&seeder.first(None).ok()?, false)?;
        base.add(&model, &point);
        let mut loops = Monodromy::plain(&model, context, HomotopyGraph::new(base, region));
        loops.goal = Some(Goal::MixedVolume(count));
        let mut halt = loops.run();
        let mut round = 0;
        while is_checked && halt == Halt::Exhausted && sow(&mut loops, &seeder, round)? {
            loops.note_discovery();
            (halt, round) = (loops.run(), round + 1);
        }
        let mut fibre = loops.fibre(loops.evidence(halt, Scope::System));
        fibre.evidence.interrupt(context.interruption().filter(|_| is_checked));
        Some(Start { model, fibre })
    }
}

/// Whether a round of starting solutions brings a new one. They come from anywhere on the family, so they reach what lies
/// beyond branch points that the loops never circled. `None` if too few arrive to tell, or round after round brings more.
fn sow(loops: &mut Monodromy<'_>, seeder: &Seeder<'_>, round: usize) -> Option<bool> {
    let (context, vertex) = (loops.context, loops.graph.fullest());
    let base = &mut loops.graph.vertices[vertex];
    let seed = |attempt| seeder.carry(&seeder.another(attempt, &base.parameters)?, &base.parameters);
    let attempts = (round * SEEDS..(round + 1) * SEEDS).take_while(|_| !context.is_cancelled());
    let points = Vec::from_iter(attempts.filter_map(seed));
    (round < MOST_ROUNDS && 4 * points.len() >= SEEDS || context.is_cancelled()).then_some(())?;
    Some(points.iter().filter(|point| base.add(loops.model, point)).count() > 0)
}
