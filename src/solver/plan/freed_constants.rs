//! The way that takes a system for one member of a family, whose parameters are its constants.
//!
//! A start system may have many paths for each root, and one to a hard root looks like the rest until it has had many digits.
//! With constants of like size the roots are easy, and from those there is only one path to each root of the system.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::rounds::DONE;
use super::{Aim, Planner};
use crate::family::{Family, Given, Graph};
use crate::number::Constant;
use crate::solver::evidence::approach::Approach;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::subject::{Subject, member};
use crate::solver::run::evidence::{Bound, Source};
use crate::solver::run::stage::GenericFibre;

/// It is worth while where this many paths are in doubt for each root that is missing, and the second number at least.
const SPARE_PATHS: (usize, usize) = (3, 40);

/// With the values of its parameters. Small whole numbers and their halves stay, since a system's form lies in them.
fn freed(system: &Family) -> Option<(Family, Vec<Constant>)> {
    let is_small = |part: f64| (2.0 * part).fract() == 0.0 && part.abs() <= 3.0;
    let (mut graph, mut values, mut places) = (Graph::default(), Vec::new(), FxHashMap::default());
    let roots = [&system.equations[..], &system.nonzero].concat();
    let mut equations = graph.import_with(&system.graph, &roots, |graph, given| match given {
        Given::Constant(value)
            if value.length() <= 3 && is_small(value.to_complex().re) && is_small(value.to_complex().im) =>
        {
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
    let (parameters, target) = (vec![String::new(); values.len()], vec![None; values.len()]);
    let family = Family { graph, variables, parameters, equations, nonzero, target, ..Family::empty() };
    (!values.is_empty()).then_some((family, values))
}

impl Planner<'_> {
    pub(super) fn has_many_spare_paths(&self, findings: &Findings) -> bool {
        let missing =
            findings.evidence.exact_total().map_or(0, |total| total.saturating_sub(findings.size().total));
        missing > 0
            && !self.member.is_generic
            && findings.trails.len() >= (SPARE_PATHS.0 * missing).max(SPARE_PATHS.1)
    }

    /// It costs about what the first paths did.
    pub(super) fn free_constants(&mut self, findings: &mut Findings, share: u64) -> u64 {
        let needs = self.first_work / 2;
        if share < needs {
            return needs;
        }
        self.paths_from_freed_constants(findings, share).into_iter().for_each(|other| findings.merge(other));
        DONE
    }

    fn paths_from_freed_constants(&self, findings: &Findings, share: u64) -> Option<Findings> {
        let (context, torus) = (self.context, self.member.torus);
        let (family, values) = freed(&member(&self.member.subject.family, self.member.values)?)?;
        let parameters: Vec<Complex64> = context.random("freed constants", 0).generic_vector(values.len());
        let square = |family: Family| {
            Subject::new(family, context.random("squaring", 0)).filter(|it| !it.squared.is_overdetermined)
        };
        let generic =
            Subject { length: 0, ..square(member(&family, &family.exact_values(&parameters).ok()?)?)? };
        let mut planner =
            Planner::new(&generic, &[], Aim::Survey { work: 4 * share }, self.starts, context).for_a_start();
        // With far more roots than the system has, it would leave as many paths in doubt.
        let most = findings.size().total + findings.trails.len() / 2;
        let is_near = |count| matches!(count, crate::algebra::groebner::RootCount::Finite { total, .. } if total <= most);
        planner.member.torus = torus;
        planner.count_with(4 * share).is_none_or(is_near).then_some(())?;
        let found = planner.solve_plain(torus, None).ok().filter(|found| found.singular.is_empty())?;
        let (subject, mut evidence) = (square(family)?, found.evidence.clone());
        let count = evidence.exact_total().unwrap_or(found.regular.len());
        (evidence.exact, evidence.bound) = (None, Some(Bound { count, source: Source::GenericPaths }));
        let scales = Scales {
            variables: vec![1.0; generic.family.variables.len()],
            parameters: vec![1.0; values.len()],
        };
        let model = Model::new(&subject.family, &subject.squared, scales, context).ok()?;
        let fibre =
            GenericFibre::new(parameters, found.regular_points().map(<[_]>::to_vec).collect(), evidence);
        let approach = Approach { torus, ..Approach::within(&model, &fibre, &subject, context) };
        Some(approach.carry_to(&values, &|work| self.count_with(work)))
    }
}
