//! The trace test. As a generic hyperplane moves parallel to itself, the sum of the points in which it
//! cuts a curve moves on a line, and the sum of some of them only if they make up whole components.
//! The second derivative of that sum is computed here point by point, in double-double.
//!
//! Unless the parameters are just generic hyperplanes, the family is restricted to a generic line `p + t v`.
//! The fibre is then part of the section by `t * l(x) = 0` of a curve in the Segre embedding, and the rest
//! of that section is found by monodromy too (Leykin, Rodriguez and Sottile, "Trace test").

use num_complex::Complex64;
use rayon::prelude::*;

use super::fibre::Fibre;
use super::graph::HomotopyGraph;
use super::search::{Halt, Monodromy};
use crate::codegen::Interpreter;
use crate::error::Result;
use crate::family::Family;
use crate::number::{Constant, FromConstant, Number, apply};
use crate::runtime::{Precise, Scalar, widen};
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::slices::{Slice, slices};
use crate::solver::model::squaring::Squared;
use crate::solver::model::subject::not_finite;
use crate::solver::run::context::Context;

/// Runs the search until the test passes.
pub(crate) fn run(search: &mut Monodromy<'_>, family: &Family) -> Result<Halt> {
    let (model, context) = (search.model, search.context);
    let (slices, mut is_other) = (slices(family), family.parameters_in(&family.equations));
    slices.iter().flat_map(|slice| &slice.parameters).for_each(|&index| is_other[index] = false);
    // With other parameters held fixed, one component may fall into several curves that each pass.
    if let Some(&Slice { offset, .. }) = slices.first().filter(|_| !is_other.contains(&true)) {
        let pencil = Pencil {
            model,
            offset,
            is_segre: false,
            weights: context.random("trace", 0).generic_vector(model.floors.len()),
        };
        return Ok(search.run_until(Some(&mut |graph| pencil.is_linear(&graph.vertices[graph.fullest()]))));
    }
    if search.run() == Halt::Cancelled {
        return Ok(Halt::Cancelled);
    }
    let vertex = search.graph.fullest();
    let (halt, points) = complete_on_a_line(model, family, &search.graph.vertices[vertex], context)?;
    let fibre = &mut search.graph.vertices[vertex];
    let known = fibre.solution_count();
    for point in points {
        fibre.add(model, &point);
    }
    if fibre.solution_count() > known {
        // The new points have yet to be joined to their components.
        search.keeps_to_component = false;
        search.note_discovery();
        search.run();
    }
    Ok(halt)
}

/// The hyperplanes that one parameter of a model moves through.
pub(crate) struct Pencil<'a> {
    pub model: &'a Model,
    pub offset: usize,
    /// Whether the last variable is `t`, and the coordinates include its products with the others.
    pub is_segre: bool,
    /// A generic linear form in the coordinates.
    pub weights: Vec<Complex64>,
}

impl Pencil<'_> {
    pub fn is_linear(&self, fibre: &Fibre) -> bool {
        let parameters = widen(&fibre.parameters);
        let points: Vec<&[Complex64]> = fibre.solutions().map(|(_, point)| point).collect();
        let terms: Option<Vec<(Precise, f64)>> =
            points.par_iter().map(|point| self.curvature(point, &parameters)).collect();
        let total = |terms: Vec<(Precise, f64)>| {
            terms.into_iter().fold((Precise::default(), 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1))
        };
        terms.map(total).is_some_and(|(sum, error)| sum.modulus() <= error)
    }

    /// Half the second derivative of the linear form along the point's path, and a bound on its error.
    pub fn curvature(&self, point: &[Complex64], parameters: &[Precise]) -> Option<(Precise, f64)> {
        /// A term's relative error at condition number 1: double-double's rounding, with room for the
        /// derivatives. If it is too low, a complete fibre fails the test; if too high, one passes that lacks
        /// a point with a small term.
        const TERM_ERROR: f64 = 1e-26;
        let system = &self.model.system;
        let mut newton = system.newton();
        // With a larger error, too much would pass.
        let root = newton.precise_root(&widen(point), parameters).filter(|root| root.condition < 1e14)?;
        let inverse = newton.inverse_jacobian(&root.point, parameters)?;
        let mut path: Vec<Jet> = root.point.iter().map(|&value| Jet::constant(value)).collect();
        let mut parameters: Vec<Jet> = parameters.iter().map(|&value| Jet::constant(value)).collect();
        parameters[self.offset].0[1] = Precise::real(self.model.space.scales[self.offset]);
        let mut interpreter = Interpreter::new(&system.values);
        for order in 1..3 {
            let defects: Vec<Precise> =
                interpreter.evaluate(&path, &parameters).iter().map(|value| value.0[order]).collect();
            path.iter_mut().zip(apply(&inverse, &defects)).for_each(|(jet, value)| jet.0[order] = -value);
        }
        let mut coordinates: Vec<Jet> = path
            .iter()
            .zip(&system.scales)
            .map(|(jet, scale)| jet.times(&Jet::constant(Precise::real(1.0 / scale))))
            .collect();
        if let (true, Some((time, rest))) = (self.is_segre, coordinates.clone().split_last()) {
            coordinates.extend(rest.iter().map(|coordinate| coordinate.times(time)));
        }
        let term = coordinates
            .iter()
            .zip(&self.weights)
            .fold(Precise::default(), |sum, (jet, &weight)| sum.add_product(jet.0[2], weight.into()));
        let size: f64 = coordinates.iter().map(|jet| jet.0[1].modulus() + jet.0[2].modulus()).sum();
        Some((term, TERM_ERROR * root.condition * size))
    }
}

/// Gives whether the multihomogeneous test passed, and the solutions at the fibre's parameters that it saw.
fn complete_on_a_line(
    model: &Model,
    family: &Family,
    fibre: &Fibre,
    context: &Context<'_>,
) -> Result<(Halt, Vec<Vec<Complex64>>)> {
    /// A point with `t` this near 0 lies on the fibre. A lower limit loses solutions to the error in `t`, and
    /// a higher one admits points from the rest of the section.
    const ON_FIBRE: f64 = 1e-9;
    let line = Line::new(model, family, &fibre.parameters, context)?;
    let section = line.section(fibre.solutions().map(|(_, point)| point));
    let mut search = Monodromy::plain(&line.model, context, HomotopyGraph::new(section, None));
    let halt = search.run_until(Some(&mut |graph| line.pencil().is_linear(&graph.vertices[0])));
    let on_fibre = |(_, point): (usize, &[Complex64])| {
        point.split_last().filter(|(time, _)| time.norm() < ON_FIBRE).map(|(_, x)| x.to_vec())
    };
    Ok((halt, search.graph.vertices[0].solutions().filter_map(on_fibre).collect()))
}

/// The family on a generic line through some parameters, cut by `b·x + t (c·x + d) + e = 0`.
pub(crate) struct Line {
    pub model: Model,
    /// The slice with `b = 0` and `e = 0`, which holds the fibre.
    slice: Vec<Complex64>,
    weights: Vec<Complex64>,
}

impl Line {
    pub fn new(model: &Model, family: &Family, through: &[Complex64], context: &Context<'_>) -> Result<Self> {
        let (n, mut random) = (family.variables.len(), context.random("line", 0));
        let mut curve =
            Family { variables: [&family.variables[..], &["t".to_owned()]].concat(), ..Family::empty() };
        curve.parameters = (0..2 * n + 2).map(|j| format!("slice[{j}]")).collect();
        let graph = &mut curve.graph;
        let (variables, coefficients) = (graph.variables(n + 1), graph.parameters(2 * n + 2));
        let mut moving = Vec::new();
        for (&start, direction) in through.iter().zip(model.space.generic_point(&mut random)) {
            let [start, direction] = [start, direction]
                .map(|value| graph.constant(Constant::from_complex(value).unwrap_or_default()));
            let shift = graph.mul(direction, variables[n]);
            moving.push(graph.add(start, shift));
        }
        curve.equations = graph.import(&family.graph, &family.equations, &variables, &moving);
        curve.nonzero = graph.import(&family.graph, &family.nonzero, &variables, &moving);
        let [timed, free] = [&coefficients[..=n], &coefficients[n + 1..]]
            .map(|coefficients| graph.affine_form(&coefficients[..n], coefficients[n]));
        let timed = graph.mul(timed, variables[n]);
        let hyperplane = graph.add(timed, free);
        // The family is squared up first, so that the hyperplane is mixed with nothing.
        let original = Squared::new(family, context.random("squaring", 0))
            .ok_or_else(|| not_finite("it has too few equations"))?;
        let mut equations = graph.import(&original.graph, &original.equations, &variables, &moving);
        equations.push(hyperplane);
        curve.equations.push(hyperplane);
        let squared =
            Squared { graph: curve.graph.clone(), independent: equations.clone(), equations, ..original };
        let variables = [&model.system.scales[..], &[1.0]].concat();
        let parameters: Vec<f64> = variables.iter().chain(&variables).map(|scale| 1.0 / scale).collect();
        let slice = (parameters.iter().enumerate())
            .map(|(j, scale)| if j <= n { random.generic() * scale } else { Complex64::ZERO })
            .collect();
        let model = Model::new(&curve, &squared, Scales { variables, parameters }, context)?;
        Ok(Self { model, slice, weights: random.generic_vector(2 * n + 1) })
    }

    pub fn section<'a>(&self, solutions: impl Iterator<Item = &'a [Complex64]>) -> Fibre {
        let mut section = Fibre::new(&self.model, self.slice.clone());
        for point in solutions {
            section.insert(&self.model, &[point, &[Complex64::ZERO]].concat());
        }
        section
    }

    pub fn pencil(&self) -> Pencil<'_> {
        Pencil {
            model: &self.model,
            offset: self.slice.len() - 1,
            is_segre: true,
            weights: self.weights.clone(),
        }
    }
}

/// A power series up to its square term.
#[derive(Clone, Copy)]
struct Jet([Precise; 3]);

impl Jet {
    fn constant(value: Precise) -> Self {
        Self([value, Precise::default(), Precise::default()])
    }
}

impl FromConstant for Jet {
    fn from_constant(value: &Constant) -> Self {
        Self::constant(Precise::from_constant(value))
    }
}

impl Number for Jet {
    fn plus(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|order| self.0[order] + other.0[order]))
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
    fn times(&self, other: &Self) -> Self {
        let ([a, b, c], [d, e, f]) = (self.0, other.0);
        Self([a * d, a * e + b * d, a * f + b * e + c * d])
    }
    fn negated(&self) -> Self {
        Self(self.0.map(|value| -value))
    }
    fn reciprocal(&self) -> Self {
        let inverse = self.0[0].recip();
        let (first, second) = (self.0[1] * inverse, self.0[2] * inverse);
        Self([inverse, -first * inverse, (first * first - second) * inverse])
    }
}
