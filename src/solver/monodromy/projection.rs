//! Finds a point of the solution variety near a given one, moving variables and parameters alike, by
//! the Levenberg-Marquardt form of Newton's method. Each step has the least norm, so in the parameters
//! of a linear family the first step projects a dense random vector onto the solutions of a linear system.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::codegen::{Interpreter, Program};
use crate::solver::model::Model;
use crate::solver::model::squaring::Squared;

const MAX_STEPS: usize = 150;
/// The residual of a solution, with each equation divided by the length of its gradient.
const SOLVED: f64 = 1e-13;

/// Points are the variables followed by the parameters.
pub(crate) struct Variety {
    values: Program,
    jacobian: Program,
    pub scales: Vec<f64>,
    pub variable_count: usize,
}

impl Variety {
    pub fn new(squared: &Squared, model: &Model) -> Self {
        let (mut graph, n) = (squared.graph.clone(), model.system.scales.len());
        let leaves = [graph.variables(n), graph.parameters(model.space.scales.len())].concat();
        let jacobian = graph.jacobian(&squared.independent, &leaves);
        Self {
            values: Program::new(&graph, n, &squared.independent),
            jacobian: Program::new(&graph, n, &jacobian),
            scales: [&model.system.scales[..], &model.space.scales].concat(),
            variable_count: n,
        }
    }

    /// Roughly the cost of one `project`, in the units of the tracker's work.
    pub fn cost(&self) -> u64 {
        let equations = self.values.outputs.len();
        (400 * (self.jacobian.ops.len() + equations * equations * self.scales.len())) as u64
    }

    fn weights(&self, point: &[Complex64]) -> Vec<f64> {
        point.iter().zip(&self.scales).map(|(value, scale)| value.norm().max(*scale)).collect()
    }

    /// The Jacobian with weighted columns and rows of length 1, and the lengths that the rows had.
    fn balanced(&self, entries: &[Complex64], weights: &[f64]) -> (DMatrix<Complex64>, Vec<f64>) {
        let width = weights.len();
        let mut matrix =
            DMatrix::from_fn(entries.len() / width, width, |i, j| entries[i * width + j] * weights[j]);
        let lengths: Vec<f64> = matrix.row_iter().map(|row| row.norm().max(f64::MIN_POSITIVE)).collect();
        matrix.row_iter_mut().zip(&lengths).for_each(|(mut row, &length)| row.unscale_mut(length));
        (matrix, lengths)
    }

    /// A solution reached from `point` by moving only the coordinates in `free`.
    pub fn project(&self, mut point: Vec<Complex64>, free: &[usize]) -> Option<Vec<Complex64>> {
        let (mut values, mut jacobian) = (Interpreter::new(&self.values), Interpreter::new(&self.jacobian));
        let (mut damping, mut stalls) = (1e-6, 0);
        for _ in 0..MAX_STEPS {
            let weights = self.weights(&point);
            let (matrix, lengths) = self.balanced(&jacobian.evaluate(&point, &[]), &weights);
            let mut residual_at = |point: &[Complex64]| {
                DVector::from_iterator(
                    lengths.len(),
                    values.evaluate(point, &[]).iter().zip(&lengths).map(|(value, length)| value / length),
                )
            };
            let residual = residual_at(&point);
            let (size, matrix) = (residual.norm(), matrix.select_columns(free));
            if size <= SOLVED {
                return Some(point);
            }
            let is_beyond_reach = |row: usize| residual[row].norm() > SOLVED && matrix.row(row).norm() == 0.0;
            if !size.is_finite() || stalls > 5 || (0..lengths.len()).any(is_beyond_reach) {
                return None;
            }
            let gram = &matrix * matrix.adjoint();
            loop {
                let shift = Complex64::from((damping * size.min(size * size)).max(1e-13));
                let factors = (&gram + DMatrix::from_diagonal_element(lengths.len(), lengths.len(), shift))
                    .cholesky()?;
                let (step, mut trial) = (matrix.ad_mul(&factors.solve(&residual)), point.clone());
                free.iter().zip(&step).for_each(|(&j, step)| trial[j] -= step * weights[j]);
                let gain = residual_at(&trial).norm() / size;
                if gain < 1.0 {
                    (point, damping, stalls) =
                        (trial, (damping / 8.0f64).max(1e-6), if gain > 0.99 { stalls + 1 } else { 0 });
                    break;
                }
                damping *= 30.0;
                if damping > 1e8 {
                    // No step helps: this is a solution as far as rounding lets one tell, or a dead end.
                    return (size < 1e4 * SOLVED).then_some(point);
                }
            }
        }
        None
    }

    /// The ranks of the derivatives by the variables and by the parameters.
    pub fn ranks(&self, point: &[Complex64]) -> (usize, usize) {
        let (matrix, _) =
            self.balanced(&Interpreter::new(&self.jacobian).evaluate(point, &[]), &self.weights(point));
        let rank = |block: DMatrix<Complex64>| {
            let block = if block.ncols() > block.nrows() { block.adjoint() } else { block };
            let values = block.try_svd(false, false, f64::EPSILON, 10_000).map(|svd| svd.singular_values);
            values.map_or(0, |values| values.iter().filter(|&&value| value > 1e-9).count())
        };
        let n = self.variable_count;
        (rank(matrix.columns(0, n).into_owned()), rank(matrix.columns(n, matrix.ncols() - n).into_owned()))
    }
}
