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
use crate::codegen::{Interpreter, Program};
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

/// Loops that no count ends are tried only if the equations stay below this at so many points of size 1. A branch point of one
/// equation can lie at its square, which is as far as loops go. A chain of equations can put one further, where paths fail.
const LARGEST_VALUE: f64 = 1e3;
const SAMPLES: usize = 8;
/// Paths that fail more often than this hint at roots out of their reach.
const PATHS_PER_FAILURE: u64 = 1000;
/// The loops are given up on the way after so many failures, if those are one path in the second number.
const HOPELESS: (u64, u64) = (16, 20);
/// The attempts at other starting solutions, and how many must succeed.
const SEEDS: (usize, usize) = (256, 64);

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

    /// A generic member, which has `count` solutions, by monodromy. `None` if the loops cannot begin, or pass `most_work`.
    pub fn solve(&self, count: usize, most_work: u64, context: &Context<'_>) -> Option<Start> {
        let before = context.work();
        let mut start = self.solve_up_to(count, &|| context.work() - before > most_work, context)?;
        start.fibre.evidence.bound = Some(Bound { count, source: Source::GenericCount });
        Some(start)
    }

    /// The same where they are not counted. `None` if there are this many, or at any sign that loops could miss some.
    pub fn solve_below(&self, most: usize, context: &Context<'_>) -> Option<Start> {
        self.is_tame(context).then_some(())?;
        let before = context.paths();
        let fails = |(least, paths_for_each): (u64, u64)| {
            let now = context.paths();
            let failed = now.failed - before.failed;
            failed >= least && failed * paths_for_each > now.tracked - before.tracked
        };
        let mut start = self.solve_up_to(most, &|| fails(HOPELESS), context)?;
        let is_smooth = !fails((1, PATHS_PER_FAILURE));
        let stands = start.fibre.points.len() < most && is_smooth && self.holds_other_seeds(&start, context);
        start.fibre.evidence.bound = None;
        start.fibre.evidence.interrupt(context.interruption());
        (stands || context.is_cancelled()).then_some(start)
    }

    fn is_tame(&self, context: &Context<'_>) -> bool {
        let (family, mut random) = (&self.subject.family, context.random("freed constants", 2));
        let (n, parameters) = (family.variables.len(), self.generic_values(context));
        let program = Program::new(&family.graph, n, &family.equations);
        (0..SAMPLES).all(|_| {
            let point = Vec::from_iter((0..n).map(|_| random.phase()));
            Interpreter::new(&program)
                .evaluate(&point, &parameters)
                .iter()
                .all(|it| it.norm() <= LARGEST_VALUE)
        })
    }

    /// Whether enough more starting solutions arrive, and none is new. They owe nothing to the branch points that loops circled.
    fn holds_other_seeds(&self, Start { model, fibre }: &Start, context: &Context<'_>) -> bool {
        let (seeder, graph) = (self.seeder(model, context), HomotopyGraph::of(model, fibre));
        let seed = |attempt| seeder.carry(&seeder.another(attempt, &fibre.parameters)?, &fibre.parameters);
        let points = Vec::from_iter((0..SEEDS.0).take_while(|_| !context.is_cancelled()).filter_map(seed));
        points.len() >= SEEDS.1 && points.iter().all(|point| graph.vertices[0].find(point).is_some())
    }

    fn seeder<'a>(&'a self, model: &'a Model, context: &'a Context<'a>) -> Seeder<'a> {
        let variety = Variety::new(&self.subject.squared, &model.system.scales, &model.space.scales);
        Seeder::new(model, context, variety)
    }

    fn solve_up_to(&self, count: usize, gives_up: &dyn Fn() -> bool, context: &Context<'_>) -> Option<Start> {
        let model = self.model(context)?;
        let seeder = self.seeder(&model, context);
        let (mut base, region, point) = seeder.generic_pair(&seeder.first(None).ok()?, false)?;
        base.add(&model, &point);
        let mut loops = Monodromy::plain(&model, context, HomotopyGraph::new(base, region));
        loops.goal = Some(Goal::MixedVolume(count));
        let halt = match loops.run_until(Some(&mut |_| gives_up())) {
            Halt::Passed => return None,
            Halt::Refuted => Halt::Exhausted,
            halt => halt,
        };
        let fibre = loops.fibre(loops.evidence(halt, Scope::System));
        Some(Start { model, fibre })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SolveOptions;

    fn uncounted(equation: &str, most: usize) -> Option<usize> {
        let text = format!("variables x, y  equation x^5 = 5 * x + 11  equation {equation}");
        let options = SolveOptions::default();
        let context = Context::alone(&options);
        let freed = Freed::of(&Family::parse(&text).unwrap(), true, &context).unwrap();
        freed.solve_below(most, &context).map(|start| start.fibre.points.len())
    }

    #[test]
    fn loops_without_a_count_give_all_roots_or_none() {
        assert_eq!(uncounted("y^2 = 13 * x * y + 7", 100), Some(10));
        assert_eq!(uncounted("y^2 = 13 * x * y + 7", 8), None);
        for power in [3, 6, 10, 16, 40] {
            for equation in [format!("y^2 = (x + 3)^{power} * y + 7"), format!("y^2 = (x + 3)^{power}")] {
                assert!(matches!(uncounted(&equation, 100), None | Some(10)), "{equation}");
            }
        }
    }
}
