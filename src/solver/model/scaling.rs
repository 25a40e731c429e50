//! Automatic scaling (Morgan's): powers of two for the unknowns that bring the coefficients of each
//! equation as near to one another as least squares in their logarithms can.

use std::cmp::Ordering;

use super::squaring::Squared;
use crate::family::polynomial::{Parameters, Polynomial};
use crate::family::{Expr, Family, Graph};

/// The work that expanding the equations may take. Scaling is a help and no need, so a family that is costly
/// to expand goes without.
const EXPANSION_BUDGET: u64 = 200_000;
/// Coefficients this few powers of two apart are left alone. A lower limit rescales systems that are well
/// scaled already, and a higher one leaves solutions far from the size assumed.
const HARMLESS_SPREAD: f64 = 5.0;
/// A term this many powers of two below another is negligible beside it. With fewer, terms are dropped that
/// matter for some solutions; with more, ordinary solutions seem to diverge.
const NEGLIGIBLE: f64 = 24.0;
/// One this far below is lost beside it even in double-doubles.
const INVISIBLE: f64 = 106.0;
/// Leaves at 1 the scales that the coefficients say nothing about. A larger one pulls the others towards 1
/// too, and a smaller one conditions the least squares worse.
const RIDGE: f64 = 1e-3;
/// The largest binary logarithm of a scale, either way. The tracker squares sizes, which must stay in range.
const LARGEST_EXPONENT: i32 = 400;

/// [`exponents`] or [`exponents_of_a_set`].
pub(crate) type Fit = fn(&[Polynomial], usize) -> Vec<i32>;

/// The usual size of each variable and parameter.
pub(crate) struct Scales {
    pub variables: Vec<f64>,
    pub parameters: Vec<f64>,
}

impl Scales {
    pub fn of(family: &Family, squared: &Squared) -> Self {
        Self::of_equations(
            &squared.graph,
            &squared.independent,
            family.variables.len(),
            family.parameters.len(),
        )
    }

    /// For `n` variables.
    pub fn of_equations(graph: &Graph, equations: &[Expr], n: usize, parameters: usize) -> Self {
        Self::by(exponents, (graph, equations), n, parameters)
    }

    pub fn by(fit: Fit, (graph, equations): (&Graph, &[Expr]), n: usize, parameters: usize) -> Self {
        let count = n + parameters;
        let polynomials = graph.expand(equations, Parameters::Unknowns { first: n }, EXPANSION_BUDGET);
        let exponents = fit(&polynomials.unwrap_or_default(), count);
        let mut variables: Vec<f64> = exponents
            .into_iter()
            .map(|exponent| 2f64.powi(exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT)))
            .collect();
        let parameters = variables.split_off(n);
        Self { variables, parameters }
    }
}

/// The binary logarithm of each term at unknowns of size `2^exponents`, less its coefficient's.
pub(crate) fn term_shifts<T: Copy + Into<f64>>(polynomial: &Polynomial, exponents: &[T]) -> Vec<f64> {
    let shift = |&(unknown, power): &(u32, u32)| f64::from(power) * exponents[unknown as usize].into();
    polynomial.terms.iter().map(|(monomial, _)| monomial.iter().map(shift).sum()).collect()
}

pub(crate) fn spread(logarithms: &[f64]) -> f64 {
    let extreme = |pick: fn(f64, f64) -> f64| logarithms.iter().copied().reduce(pick).unwrap_or(0.0);
    extreme(f64::max) - extreme(f64::min)
}

/// The binary logarithm of each term at these scales, and those of the two largest.
fn term_sizes(polynomial: &Polynomial, exponents: &[i32]) -> (Vec<f64>, [f64; 2]) {
    let shifts = term_shifts(polynomial, exponents);
    let sizes = Vec::from_iter(
        polynomial.terms.iter().zip(shifts).map(|((_, value), shift)| value.log2_size() + shift),
    );
    let largest = sizes
        .iter()
        .fold([f64::MIN; 2], |[first, second], &size| [first.max(size), second.max(first.min(size))]);
    (sizes, largest)
}

/// Without the terms that lie this many powers of two below the largest, or with `rank` 1 the second largest.
fn leading(polynomial: &Polynomial, exponents: &[i32], rank: usize, depth: f64) -> Polynomial {
    let (sizes, largest) = term_sizes(polynomial, exponents);
    let kept = polynomial.terms.iter().zip(sizes).filter(|&(_, size)| size >= largest[rank] - depth);
    Polynomial { terms: kept.map(|(term, _)| term.clone()).collect() }
}

/// The binary logarithm of the scale of each of `count` unknowns.
///
/// A term that is negligible at every solution pulls a fit as hard as any other. That shows where one term is left
/// far above the rest of its equation, so that no solution can be of the size chosen.
pub(crate) fn exponents(polynomials: &[Polynomial], count: usize) -> Vec<i32> {
    let decided = |polynomial: &Polynomial| Polynomial {
        terms: polynomial.terms.iter().filter(|(_, value)| !value.is_undecided()).cloned().collect(),
    };
    if polynomials.iter().flat_map(|polynomial| &polynomial.terms).any(|(_, value)| value.is_undecided()) {
        return exponents(&Vec::from_iter(polynomials.iter().map(decided)), count);
    }
    let imbalance = |exponents: &[i32]| {
        let sums = polynomials.iter().filter(|polynomial| polynomial.terms.len() > 1);
        sums.map(|sum| term_sizes(sum, exponents).1).map(|[first, second]| first - second).fold(0.0, f64::max)
    };
    let mut exponents = fitted(polynomials, count);
    while imbalance(&exponents) > NEGLIGIBLE {
        let leading = |polynomial| leading(polynomial, &exponents, 1, NEGLIGIBLE);
        let other = fitted(&Vec::from_iter(polynomials.iter().map(leading)), count);
        if imbalance(&other) > imbalance(&exponents) / 2.0 {
            break;
        }
        exponents = other;
    }
    exponents
}

/// The same for a curve or a surface. A negligible term can pull the fit so far that it hides terms which give the set its
/// shape. For points that is no harm, since the hidden terms then make roots of another size.
pub(crate) fn exponents_of_a_set(polynomials: &[Polynomial], count: usize) -> Vec<i32> {
    let exponents = exponents(polynomials, count);
    let visible = |polynomial: &Polynomial, exponents: &[i32]| leading(polynomial, exponents, 0, INVISIBLE);
    let unscaled = Vec::from_iter(polynomials.iter().map(|polynomial| visible(polynomial, &vec![0; count])));
    let hides = |(polynomial, unscaled): (&Polynomial, &Polynomial)| {
        visible(polynomial, &exponents).terms.len().cmp(&unscaled.terms.len())
    };
    let changes = Vec::from_iter(polynomials.iter().zip(&unscaled).map(hides));
    if changes.contains(&Ordering::Less) && !changes.contains(&Ordering::Greater) {
        return fitted(&unscaled, count);
    }
    exponents
}

fn fitted(polynomials: &[Polynomial], count: usize) -> Vec<i32> {
    let sizes: Vec<Vec<f64>> = polynomials
        .iter()
        .map(|polynomial| polynomial.terms.iter().map(|(_, value)| value.log2_size()).collect())
        .collect();
    if sizes.iter().all(|sizes| spread(sizes) <= HARMLESS_SPREAD) {
        return vec![0; count];
    }
    // The transposed problem, applied to each equation's deviations from its mean.
    let pull_back = |logarithms: &mut dyn Iterator<Item = Vec<f64>>| {
        let mut total = vec![0.0; count];
        for (polynomial, logarithms) in polynomials.iter().zip(logarithms) {
            let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
            for ((monomial, _), logarithm) in polynomial.terms.iter().zip(logarithms) {
                monomial.iter().for_each(|&(unknown, power)| {
                    total[unknown as usize] += f64::from(power) * (logarithm - mean)
                });
            }
        }
        total
    };
    let normal_matrix = |vector: &[f64]| {
        let image = pull_back(&mut polynomials.iter().map(|polynomial| term_shifts(polynomial, vector)));
        image.iter().zip(vector).map(|(image, value)| image + RIDGE * value).collect()
    };
    let solution = conjugate_gradients(normal_matrix, pull_back(&mut sizes.into_iter()));
    solution.into_iter().map(|value| -value.round() as i32).collect()
}

fn conjugate_gradients(multiply: impl Fn(&[f64]) -> Vec<f64>, mut residual: Vec<f64>) -> Vec<f64> {
    /// Bounds the time on a large system. Stopping early only gives worse scales.
    const MAX_STEPS: usize = 200;
    /// The squared residual to stop at. Its root over `RIDGE` bounds the error of the exponents, which need
    /// only be good enough to round.
    const SOLVED: f64 = 1e-10;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut solution, mut direction) = (vec![0.0; residual.len()], residual.clone());
    for _ in 0..MAX_STEPS {
        let size = dot(&residual, &residual);
        if size < SOLVED {
            break;
        }
        let image = multiply(&direction);
        let length = size / dot(&direction, &image);
        solution.iter_mut().zip(&direction).for_each(|(value, direction)| *value += length * direction);
        residual.iter_mut().zip(&image).for_each(|(value, image)| *value -= length * image);
        let turn = dot(&residual, &residual) / size;
        direction.iter_mut().zip(&residual).for_each(|(value, residual)| *value = residual + turn * *value);
    }
    solution
}
