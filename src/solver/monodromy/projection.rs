//! Finds a point of the solution variety near a given one, moving variables and parameters alike, by
//! the Levenberg-Marquardt form of Newton's method. Each step has the least norm, so in the parameters
//! of a linear family the first step projects a dense random vector onto the solutions of a linear system.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::codegen::{Interpreter, Program};
use crate::number::{Factors, in_order};
use crate::solver::model::squaring::Squared;

/// The steps after which a start is given up. From far away convergence is only linear, so fewer lose good
/// starts; more spend time on hopeless ones.
const MAX_STEPS: usize = 150;
/// The residual of a solution, with each equation divided by the length of its gradient. Rounding keeps a
/// much smaller one out of reach, and a larger one blurs the ranks at the point.
const SOLVED: f64 = 1e-13;
/// How many times `SOLVED` is enough where no step helps. Less loses ill-conditioned solutions, and more
/// admits dead ends.
const NEARLY_SOLVED: f64 = 1e4;
/// The first and least damping. More slows the steps that need none, and less takes more trials to raise.
const LEAST_DAMPING: f64 = 1e-6;
/// Past this damping no step is taken to help. A lower one gives up where a shorter step would still gain.
const MOST_DAMPING: f64 = 1e8;
/// The damping's divisor after a step that gains, and its factor after one that does not. Smaller ones take
/// more trials to find the right damping, and larger ones overshoot it.
const DAMPING_FALL: f64 = 8.0;
const DAMPING_RISE: f64 = 30.0;
/// The least shift of the Gram matrix, whose diagonal is at most 1. With less, rounding can spoil the
/// factorisation where rows are dependent; more slows the last steps.
const LEAST_SHIFT: f64 = 1e-13;
/// A step stalls if it leaves more than this share of the residual, and a start is given up after more than
/// this many stalls in a row. Less of either loses slow starts, and more lingers at local minima.
const STALLED: f64 = 0.99;
const MAX_STALLS: u32 = 5;

/// Points are the variables followed by the parameters.
pub(crate) struct Variety {
    values: Program,
    jacobian: Program,
    pub scales: Vec<f64>,
    pub variable_count: usize,
}

impl Variety {
    /// With the usual sizes of the variables and of the parameters.
    pub fn new(squared: &Squared, variables: &[f64], parameters: &[f64]) -> Self {
        let (mut graph, n) = (squared.graph.clone(), variables.len());
        let leaves = [graph.variables(n), graph.parameters(parameters.len())].concat();
        let jacobian = graph.jacobian(&squared.independent, &leaves);
        Self {
            values: Program::new(&graph, n, &squared.independent),
            jacobian: Program::new(&graph, n, &jacobian),
            scales: [variables, parameters].concat(),
            variable_count: n,
        }
    }

    /// Roughly the cost of one `project`, in the units of the tracker's work.
    pub fn cost(&self) -> u64 {
        /// The work of all steps together, for each operation of one. If it is too low, seeds overrun their
        /// share of the work; if too high, fewer are tried.
        const WORK_PER_OPERATION: usize = 400;
        let equations = self.values.outputs.len();
        (WORK_PER_OPERATION * (self.jacobian.ops.len() + equations * equations * self.scales.len())) as u64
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
        let (mut damping, mut stalls) = (LEAST_DAMPING, 0);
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
            if !size.is_finite() || stalls > MAX_STALLS || (0..lengths.len()).any(is_beyond_reach) {
                return None;
            }
            let gram = &matrix * matrix.adjoint();
            loop {
                let shift = Complex64::from((damping * size.min(size * size)).max(LEAST_SHIFT));
                // A positive definite matrix needs no pivoting.
                let entry = |i, j| if i == j { gram[(i, j)] + shift } else { gram[(i, j)] };
                let order = in_order(lengths.len(), lengths.len());
                let factors = Factors::new(order, entry, |lu| Some((lu.rank, lu.rank)));
                let multipliers = DVector::from(factors.solve(residual.as_slice()));
                let (step, mut trial) = (matrix.ad_mul(&multipliers), point.clone());
                free.iter().zip(&step).for_each(|(&j, step)| trial[j] -= step * weights[j]);
                let gain = residual_at(&trial).norm() / size;
                if gain < 1.0 {
                    (point, damping, stalls) = (
                        trial,
                        (damping / DAMPING_FALL).max(LEAST_DAMPING),
                        if gain > STALLED { stalls + 1 } else { 0 },
                    );
                    break;
                }
                damping *= DAMPING_RISE;
                if damping > MOST_DAMPING {
                    // No step helps: this is a solution as far as rounding lets one tell, or a dead end.
                    return (size < NEARLY_SOLVED * SOLVED).then_some(point);
                }
            }
        }
        None
    }

    /// The derivatives by the variables, with rows of length 1 at most, and the lengths that the rows had.
    pub fn by_variables(&self, point: &[Complex64]) -> (DMatrix<Complex64>, Vec<f64>) {
        let (matrix, lengths) =
            self.balanced(&Interpreter::new(&self.jacobian).evaluate(point, &[]), &self.weights(point));
        (matrix.columns(0, self.variable_count).into_owned(), lengths)
    }

    /// The ranks of the derivatives by the variables and by the parameters.
    pub fn ranks(&self, point: &[Complex64]) -> (usize, usize) {
        /// Ends a decomposition that does not converge. Its rank then counts as 0, so this must be ample.
        const MAX_ITERATIONS: usize = 10_000;
        /// Smaller singular values count as zero. A lower limit counts the point's error as rank, and a
        /// higher one takes ill-conditioned points for singular.
        const LEAST_SINGULAR_VALUE: f64 = 1e-9;
        let (matrix, _) =
            self.balanced(&Interpreter::new(&self.jacobian).evaluate(point, &[]), &self.weights(point));
        let rank = |block: DMatrix<Complex64>| {
            let block = if block.ncols() > block.nrows() { block.adjoint() } else { block };
            let values =
                block.try_svd(false, false, f64::EPSILON, MAX_ITERATIONS).map(|svd| svd.singular_values);
            values.map_or(0, |values| values.iter().filter(|&&value| value > LEAST_SINGULAR_VALUE).count())
        };
        let n = self.variable_count;
        (rank(matrix.columns(0, n).into_owned()), rank(matrix.columns(n, matrix.ncols() - n).into_owned()))
    }
}
