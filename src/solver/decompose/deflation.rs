//! Equations for which a multiple component is a simple one.
//!
//! At a generic point of the component, some equations have independent gradients. A generic vector field along the set
//! that those define leaves the component, so some other equation vanishes along it to a finite order. The derivative
//! of that order less one vanishes on the whole component, and has a new gradient. This adds no variables (compare
//! Hauenstein and Wampler, "Isosingular sets and deflation").

use num_complex::Complex64;

use super::variety::{Variety, short_generic};
use crate::cancel::Deadline;
use crate::codegen::{Interpreter, Program};
use crate::family::{Expr, Graph};
use crate::number::Constant;
use crate::random::Random;
use crate::runtime::{Ball, Precise, Scalar, widen};

/// Past this many nodes, compiling and tracking would take too long.
const MOST_NODES: usize = 2_000_000;
/// An entry is not zero if it is this many times its rounding, and its change when the point is nudged.
const MARGIN: f64 = 100.0;

pub(super) struct Deflated {
    pub graph: Graph,
    /// As many as the component has dimensions too few.
    pub equations: Vec<Expr>,
}

struct Deflation<'a> {
    scales: &'a [f64],
    result: Deflated,
    /// The point, and the same nudged by more than its error.
    points: [Vec<Ball<Precise>>; 2],
    /// The gradients of the equations so far in echelon form, each with the column in which it is 1.
    rows: Vec<(usize, Vec<Expr>)>,
}

/// `point` is known to better than the relative `error`, and has this `multiplicity`.
pub(super) fn deflate(
    Variety { system, scales, .. }: &Variety,
    (point, error): (&[Complex64], f64),
    [dimension, multiplicity]: [usize; 2],
    deadline: &Deadline,
) -> Option<Deflated> {
    let mut random = Random::new(0, "deflation");
    let nudge = |(value, scale): (&Complex64, &f64)| {
        value + random.generic() * error * if *value == Complex64::ZERO { *scale } else { value.norm() }
    };
    let nudged = Vec::from_iter(point.iter().zip(scales).map(nudge));
    let mut deflation = Deflation {
        scales,
        result: Deflated { graph: system.graph.clone(), equations: Vec::new() },
        points: [point, &nudged].map(|point| Ball::around(&widen(point))),
        rows: Vec::new(),
    };
    let (wanted, mut rest) = (point.len() - dimension, system.equations.clone());
    rest.retain(|&equation| deflation.rows.len() >= wanted || !deflation.take(equation));
    while deflation.rows.len() < wanted {
        let (field, mut derivatives) = (deflation.vector_field(&mut random), rest.clone());
        // A count of paths can understate the multiplicity.
        (0..2 * multiplicity).find_map(|_| {
            if deflation.result.graph.len() > MOST_NODES || deadline.has_passed() {
                return Some(None);
            }
            derivatives = deflation.result.graph.directional_derivative(&derivatives, &field);
            derivatives.iter().any(|&derivative| deflation.take(derivative)).then_some(Some(()))
        })??;
    }
    Some(deflation.result)
}

impl Deflation<'_> {
    /// Keeps an equation if its gradient at the point is independent of those kept, and says whether it is.
    fn take(&mut self, equation: Expr) -> bool {
        let (graph, n) = (&mut self.result.graph, self.scales.len());
        let variables = graph.variables(n);
        let mut row = graph.gradient(equation, &variables);
        for (column, above) in &self.rows {
            let factor = row[*column];
            for (entry, &above) in row.iter_mut().zip(above) {
                let product = graph.mul(factor, above);
                *entry = graph.sub(*entry, product);
            }
        }
        let program = Program::new(graph, n, &row);
        let [here, nearby] =
            self.points.each_ref().map(|point| Interpreter::new(&program).evaluate(point, &[]));
        let is_nonzero = |&j: &usize| {
            here[j].excludes_zero(MARGIN)
                && here[j].modulus() > MARGIN * (here[j].centre - nearby[j].centre).modulus()
        };
        let size = |&j: &usize| here[j].modulus() * (self.points[0][j].modulus() + self.scales[j]);
        let Some(column) = (0..n).filter(is_nonzero).max_by(|a, b| size(a).total_cmp(&size(b))) else {
            return false;
        };
        let pivot = std::mem::replace(&mut row[column], Expr::ZERO);
        row.iter_mut().for_each(|entry| *entry = graph.div(*entry, pivot));
        row[column] = Expr::ONE;
        self.rows.push((column, row));
        self.result.equations.push(equation);
        true
    }

    /// Each variable with its rate along a field on which the equations so far are constant.
    fn vector_field(&mut self, random: &mut Random) -> Vec<(Expr, Expr)> {
        let graph = &mut self.result.graph;
        let generic = |scale: &f64| {
            graph.constant(Constant::from_complex(short_generic(random) * scale).unwrap_or(Constant::ONE))
        };
        let mut rates = Vec::from_iter(self.scales.iter().map(generic));
        for (column, row) in self.rows.iter().rev() {
            rates[*column] = Expr::ZERO;
            let terms = Vec::from_iter(row.iter().zip(&rates).map(|(&entry, &rate)| graph.mul(entry, rate)));
            let sum = graph.sum(terms);
            rates[*column] = graph.neg(sum);
        }
        graph.variables(rates.len()).into_iter().zip(rates).collect()
    }
}
