//! Stability and the kind of a critical point, from derivatives along the set that the equations define.

use nalgebra::linalg::balancing::balance_parlett_reinsch;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::long_spectrum::{self, LongMatrix};
use crate::number::{Factors, MatrixEntry, in_order};
use crate::random::Random;
use crate::runtime::invert;
use crate::solver::run::result::{CriticalKind, Solution, Stability};

type Matrix = DMatrix<f64>;

/// A sum that is this share of its terms, or less, has cancelled.
const CANCELLED: f64 = 1e-12;
/// The rates keep the equations true if they miss that by less than this share of their terms.
const CONSERVED: f64 = 1e-7;
/// An eigenvalue's error, as a share of its matrix's norm. With less, a Hopf point gets a verdict by chance.
const EIGENVALUE_ERROR: f64 = 1e-13;
const ITERATIONS_FOR_A_ROW: usize = 100;

/// The directions in which a point can move with the equations still true.
struct Tangents {
    /// The coordinates that move freely.
    free: Vec<usize>,
    /// A column for each of those.
    basis: Matrix,
    lu: Factors<f64>,
}

/// A matrix and the constraints in long numbers, with their bits.
pub(super) type Long = ([LongMatrix; 2], usize);

impl Tangents {
    /// Coordinates that `is_state` does not pick are solved for first, and else the largest terms are.
    fn new(rows: Matrix, sizes: &[f64], is_state: impl Fn(usize) -> bool) -> Self {
        let pivot = |lu: &Factors<f64>| {
            let size = |i: usize, j: usize| lu.row(i)[j].abs() * sizes[lu.columns[j]];
            let shares = lu.open().0.flat_map(|i| {
                let largest = lu.open().1.map(|j| size(i, j)).fold(0.0, f64::max);
                lu.open().1.filter(move |&j| size(i, j) > 0.0).map(move |j| (size(i, j) / largest, i, j))
            });
            // Positive doubles are in the order of their bits.
            let merit = |&(share, i, j): &(f64, usize, usize)| {
                (!is_state(lu.columns[j]), share.to_bits(), lu.rows[i], lu.columns[j])
            };
            shares.max_by_key(merit).map(|(_, i, j)| (i, j))
        };
        let lu = Factors::new(in_order(rows.nrows(), rows.ncols()), |i, j| rows[(i, j)], pivot);
        let (free, vectors): (Vec<_>, Vec<_>) = lu.kernel(rows.ncols(), &1.0).into_iter().unzip();
        Self { basis: Matrix::from_vec(rows.ncols(), free.len(), vectors.concat()), free, lu }
    }
}

/// What cancels becomes zero, so that rounding is never taken for a pivot.
impl MatrixEntry for f64 {
    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn subtract_product(&mut self, factor: &f64, other: &f64) {
        *self = unless_cancelled(*self - factor * other, self.abs());
    }
}

fn unless_cancelled(sum: f64, terms: f64) -> f64 {
    if sum.abs() <= CANCELLED * terms { 0.0 } else { sum }
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    (a * b).zip_map(&(a.abs() * b.abs()), unless_cancelled)
}

/// With the norm that their errors go by.
fn eigenvalues_of(mut matrix: Matrix) -> Option<(Vec<Complex64>, f64)> {
    /// The iteration can stall on a matrix with a cyclic symmetry, which a random reflection hides.
    const ATTEMPTS: usize = 4;
    let (n, mut random) = (matrix.nrows(), Random::new(0, "reflection"));
    matrix.iter().all(|entry| entry.is_finite()).then_some(())?;
    if matrix.upper_triangle() == matrix || matrix.lower_triangle() == matrix {
        return Some((matrix.diagonal().iter().map(Complex64::from).collect(), 0.0));
    }
    balance_parlett_reinsch(&mut matrix);
    (0..ATTEMPTS).find_map(|_| {
        let values = matrix
            .clone()
            .try_schur(f64::EPSILON, ITERATIONS_FOR_A_ROW * n)
            .map(|schur| schur.complex_eigenvalues());
        let normal = Matrix::from_fn(n, 1, |_, _| random.uniform(-1.0, 1.0)).normalize();
        let mirror = Matrix::identity(n, n) - 2.0 * &normal * normal.transpose();
        let values = values.filter(|values| values.iter().all(|value| value.is_finite()));
        if values.is_none() {
            matrix = &mirror * &matrix * &mirror;
        }
        Some((values?.as_slice().to_vec(), matrix.norm()))
    })
}

/// In complex numbers, since elimination in `f64` takes what nearly cancels for zero.
fn inverse(matrix: &Matrix) -> Option<Matrix> {
    let n = matrix.nrows();
    let entries = invert(matrix.map(Complex64::from).as_slice(), in_order(n, n), |_| 1.0)?;
    Some(Matrix::from_iterator(n, n, entries.iter().map(|entry| entry.re)))
}

/// Each with its error. Where rates are of very different sizes, the slow ones are taken from the inverse.
fn spectrum(matrix: Matrix) -> Option<Vec<(Complex64, f64)>> {
    let (mut values, norm) = eigenvalues_of(matrix.clone())?;
    values.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
    let mut spectrum = Vec::from_iter(values.into_iter().map(|value| (value, EIGENVALUE_ERROR * norm)));
    let is_stiff = spectrum.first().is_some_and(|(least, _)| least.norm() < EIGENVALUE_ERROR.sqrt() * norm);
    if let Some((inverses, inverse_norm)) = is_stiff.then(|| eigenvalues_of(inverse(&matrix)?)).flatten() {
        let slow = inverses
            .iter()
            .map(|inverse| (inverse.inv(), EIGENVALUE_ERROR * inverse_norm / inverse.norm_sqr()));
        spectrum
            .iter_mut()
            .zip(slow.filter(|&(_, error)| error < EIGENVALUE_ERROR * norm))
            .for_each(|(entry, slow)| *entry = slow);
    }
    Some(spectrum)
}

/// `rates` has a row for each of the coordinates `states`. Says whether the rates keep the equations true.
pub(super) fn judge_stability(
    solution: &mut Solution,
    [rates, constraints]: [Matrix; 2],
    states: &[usize],
    sizes: &[f64],
    long: Option<Long>,
) -> bool {
    let mut rows = vec![None; sizes.len()];
    states.iter().enumerate().for_each(|(row, &state)| rows[state] = Some(row));
    let Tangents { free, basis, lu } = Tangents::new(constraints, sizes, |column| rows[column].is_some());
    solution.stability = Some(Stability::Marginal);
    // A coordinate with no rate that the equations leave free makes the motion undefined.
    let Some(free_rows) = free.iter().map(|&column| rows[column]).collect::<Option<Vec<_>>>() else {
        return true;
    };
    let moves = product(&rates, &basis);
    let (matrix, along) = (moves.select_rows(&free_rows), basis.select_rows(states));
    let (miss, terms) = (&moves - &along * &matrix, rates.abs() * basis.abs() + along.abs() * matrix.abs());
    let Some(mut spectrum) = spectrum(matrix) else { return true };
    if let Some((least, _)) =
        spectrum.iter_mut().min_by(|a, b| a.0.norm().total_cmp(&b.0.norm())).filter(|_| solution.singular)
    {
        *least = Complex64::ZERO;
    }
    let conditioning = if solution.singular {
        1.0
    } else {
        (solution.condition * f64::EPSILON / EIGENVALUE_ERROR).clamp(1.0, 1e4)
    };
    spectrum.iter_mut().for_each(|(_, error)| *error *= conditioning);
    let is_open = spectrum.iter().any(|(value, error)| value.re.abs() <= *error);
    if let Some(([rates, constraints], bits)) =
        long.filter(|_| is_open && free.len() <= long_spectrum::MOST_ROWS)
    {
        let rates = Vec::from_iter(free_rows.iter().map(|&row| rates[row].clone()));
        let matrix = long_spectrum::dots(&rates, &long_spectrum::kernel(&constraints, &lu));
        spectrum = long_spectrum::sharpened(&matrix, &spectrum, bits);
    }
    let denoised = |(value, error): (Complex64, f64)| {
        Complex64::new(if value.re.abs() <= error { 0.0 } else { value.re }, value.im + 0.0)
    };
    solution.eigenvalues = spectrum.into_iter().map(denoised).collect();
    solution.eigenvalues.sort_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
    solution.stability = Some(match solution.eigenvalues.first().map_or(-1.0, |value| value.re) {
        0.0 => Stability::Marginal,
        ..0.0 => Stability::Stable,
        _ => Stability::Unstable,
    });
    miss.iter().zip(&terms).all(|(miss, terms)| miss.abs() <= CONSERVED * terms)
}

/// `if_isolated` is for a point that the equations leave no room to move.
pub(super) fn critical_kind(
    [hessian, constraints]: [Matrix; 2],
    sizes: &[f64],
    is_singular: bool,
    if_isolated: CriticalKind,
    long: Option<Long>,
) -> CriticalKind {
    let Tangents { free, basis, lu } = Tangents::new(constraints, sizes, |_| true);
    let mut form = product(&basis.transpose(), &product(&hessian, &basis));
    if free.is_empty() {
        return if_isolated;
    }
    let unscaled = form.clone();
    // Scaling rows and columns alike keeps the signs of the eigenvalues, and brings out those of small variables.
    for _ in 0..16 {
        let scales = Vec::from_iter(
            form.row_iter().map(|row| row.amax().sqrt()).map(|size| if size > 0.0 { size } else { 1.0 }),
        );
        form = Matrix::from_fn(free.len(), free.len(), |i, j| form[(i, j)] / scales[i] / scales[j]);
    }
    let is_usable = !is_singular && form.iter().all(|entry| entry.is_finite());
    let values = is_usable
        .then(|| form.try_symmetric_eigen(f64::EPSILON, ITERATIONS_FOR_A_ROW * free.len()))
        .flatten();
    let in_long_numbers = || {
        let ([hessian, constraints], bits) = long.filter(|_| free.len() <= long_spectrum::MOST_ROWS)?;
        let basis = long_spectrum::kernel(&constraints, &lu);
        let form = long_spectrum::dots(&basis, &long_spectrum::dots(&basis, &hessian));
        let values = long_spectrum::sharpened(&form, &spectrum(unscaled)?, bits);
        let is_decided = values.iter().all(|(value, error)| value.re.abs() > *error);
        is_decided.then(|| DVector::from_iterator(free.len(), values.iter().map(|(value, _)| value.re)))
    };
    match values
        .map(|values| values.eigenvalues)
        .filter(|values| values.amin() > EIGENVALUE_ERROR)
        .or_else(in_long_numbers)
    {
        Some(values) if values.min() > 0.0 => CriticalKind::Minimum,
        Some(values) if values.max() < 0.0 => CriticalKind::Maximum,
        Some(_) => CriticalKind::Saddle,
        None => CriticalKind::Degenerate,
    }
}
