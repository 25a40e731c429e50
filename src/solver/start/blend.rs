//! The straight way from a start system G to a system F, as the family `h F + g G` with its own `h` and `g` for
//! each equation. F may be as the user wrote it, which expanding could spoil.

use num_complex::Complex64;

use super::Start;
use super::expansion::Expansion;
use crate::codegen::{Interpreter, Program};
use crate::error::Result;
use crate::family::polynomial::Monomial;
use crate::family::{Expr, Family, Graph, Permutations};
use crate::number::Constant;
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::squaring::Squared;
use crate::solver::run::context::Context;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::GenericFibre;

/// The start points at which the equations are sized.
const SAMPLES: usize = 64;
/// How far, relatively, one more point lies from the first. More would change a high power by too much.
const NUDGE: f64 = 1e-3;

/// Square polynomial equations, in the units of the system's expansion if it has one.
pub(crate) struct Form {
    pub graph: Graph,
    pub equations: Vec<Expr>,
}

/// A start system that a caller has solved, and square equations for the system that it leads to.
pub(crate) struct Regenerated {
    pub graph: Graph,
    pub target: Vec<Expr>,
    pub start: Vec<Expr>,
    /// Those of its solutions whose paths can end at isolated ones.
    pub points: Vec<Vec<Complex64>>,
}

impl Regenerated {
    pub fn blend(self, expansion: Option<&Expansion>, context: &Context<'_>) -> Result<Start> {
        let Self { graph, target, start, mut points } = self;
        let mut form = Form::in_units(graph, &[&target[..], &start].concat(), target.len(), expansion);
        for point in &mut points {
            let exponents = expansion.iter().flat_map(|expansion| &expansion.exponents);
            point.iter_mut().zip(exponents).for_each(|(value, &exponent)| *value /= 2f64.powi(exponent));
        }
        let (start, bound) = (
            form.equations.split_off(target.len()),
            Some(Bound { count: points.len(), source: Source::Bezout }),
        );
        form.blend(
            &start,
            points,
            Evidence { bound, ..Evidence::new(Scope::System, Basis::Counted) },
            context,
        )
    }
}

impl Form {
    /// With denominators cleared.
    pub fn written(squared: &Squared, expansion: Option<&Expansion>) -> Self {
        Self::in_units(squared.graph.clone(), &squared.equations, squared.equations.len(), expansion)
    }

    fn in_units(mut source: Graph, equations: &[Expr], n: usize, expansion: Option<&Expansion>) -> Self {
        let (numerators, mut graph) = (source.numerators(equations), Graph::default());
        let mut variables = graph.variables(n);
        for (variable, &exponent) in variables.iter_mut().zip(expansion.iter().flat_map(|of| &of.exponents)) {
            let unit = graph.constant(Constant::power_of_two(exponent.into()));
            *variable = graph.mul(unit, *variable);
        }
        Self { equations: graph.import(&source, &numerators, &variables, &[]), graph }
    }

    pub fn expanded(expansion: &Expansion) -> Self {
        let mut graph = Graph::default();
        let equations = expansion
            .polynomials
            .iter()
            .map(|polynomial| graph.sum_of_terms(polynomial.terms.iter().cloned()));
        Self { equations: equations.collect(), graph }
    }

    /// The operations of one evaluation.
    pub fn size(&self) -> usize {
        self.graph.cone(&self.equations).len()
    }

    /// `start` is G, in this form's graph, and `points` are all its solutions.
    pub fn blend(
        self,
        start: &[Expr],
        points: Vec<Vec<Complex64>>,
        evidence: Evidence,
        context: &Context<'_>,
    ) -> Result<Start> {
        self.blend_alike(start, (points, evidence), (&Vec::from_iter(0..start.len()), &Vec::new()), context)
    }

    /// The same where each equation has the weights of its leader, so that the `permutations` hold all the way.
    pub fn blend_alike(
        self,
        start: &[Expr],
        (points, evidence): (Vec<Vec<Complex64>>, Evidence),
        (leaders, permutations): (&[usize], &Permutations),
        context: &Context<'_>,
    ) -> Result<Start> {
        let (Self { mut graph, equations }, n) = (self, start.len());
        // With F no larger than G, all that happens on the way happens at small `t`, where doubles are dense.
        let (program, mut sizes) = (Program::new(&graph, n, &equations), vec![0.0f64; n]);
        let mut interpreter = Interpreter::<Complex64>::new(&program);
        let stride = (points.len() / SAMPLES) | 1;
        let mut random = context.random("sizes", 0);
        // The start points may all happen to solve an equation.
        let nudge = |value: &Complex64| value * (1.0 + NUDGE * random.phase());
        let generic =
            points.first().map_or_else(|| vec![Complex64::ONE; n], |point| point.iter().map(nudge).collect());
        for point in points.iter().step_by(stride).cloned().chain([generic]) {
            for (&leader, value) in leaders.iter().zip(interpreter.evaluate(&point, &[])) {
                sizes[leader] = sizes[leader].max(value.l1_norm().min(f64::MAX));
            }
        }
        let weights = graph.parameters(2 * n);
        let blended = |(row, &leader): (usize, &usize)| {
            let scale =
                graph.constant(Constant::power_of_two(-sizes[leader].max(f64::MIN_POSITIVE).log2().floor()));
            let weight = graph.mul(scale, weights[2 * leader]);
            let (target, start) =
                (graph.mul(weight, equations[row]), graph.mul(weights[2 * leader + 1], start[row]));
            graph.add(target, start)
        };
        let equations: Vec<Expr> = leaders.iter().enumerate().map(blended).collect();
        let squared = Squared { graph, independent: equations.clone(), equations, is_overdetermined: false };
        let names = |count| vec![String::new(); count];
        let family = squared.family(&Family {
            variables: names(n),
            parameters: names(2 * n),
            permutations: permutations.clone(),
            ..Family::empty()
        });
        let scales = Scales { variables: vec![1.0; n], parameters: vec![1.0; 2 * n] };
        let parameters = [Complex64::ZERO, Complex64::ONE].repeat(n);
        Ok(Start {
            model: Model::new(&family, &squared, scales, context)?,
            fibre: GenericFibre::new(parameters, points, evidence),
        })
    }

    /// With the solved sparse system of `expansion` as G.
    pub fn blend_with_sparse(
        mut self,
        expansion: &Expansion,
        fibre: &GenericFibre,
        context: &Context<'_>,
    ) -> Result<Start> {
        let mut coefficients =
            fibre.parameters.iter().map(|&value| Constant::from_complex(value).unwrap_or_default());
        let equation =
            |support: &Vec<Monomial>| self.graph.sum_of_terms(support.iter().cloned().zip(&mut coefficients));
        let start: Vec<Expr> = expansion.supports.iter().map(equation).collect();
        self.blend(&start, fibre.points.clone(), fibre.evidence.clone(), context)
    }
}

/// The parameters at which the family is F.
pub(crate) fn destination(variables: usize) -> Vec<Constant> {
    (0..variables).flat_map(|_| [Constant::ONE, Constant::ZERO]).collect()
}
