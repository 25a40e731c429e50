//! Squares an overdetermined family up for tracking, by which of its equations depend on one another at a solution.
//!
//! Often only a few do. Mixing those into all the rest spreads their high degrees, and paths then take several times
//! the steps.

use num_complex::Complex64;

use super::projection::Variety;
use crate::family::{Expr, Family};
use crate::number::{Constant, Factors, in_order};
use crate::solver::model::scaling::Scales;
use crate::solver::model::squaring::Squared;
use crate::solver::run::context::Context;

/// The solutions that are looked for. The one that the parameters move most freely is taken.
const ATTEMPTS: usize = 4;
/// A smaller coefficient in a dependence is noise.
const NOISE: f64 = 1e-7;
/// The other equations still get this share of the surplus ones, since on another component they may depend on them.
const FAINT: f64 = 1.0 / 1024.0;

/// `None` if the dependences involve nearly every equation that is not linear, or no regular solution is found.
pub(crate) fn well_squared(
    family: &Family,
    squared: &Squared,
    scales: &Scales,
    context: &Context<'_>,
) -> Option<Squared> {
    let (n, equations) = (family.variables.len(), &squared.independent);
    (squared.is_overdetermined && family.seed.is_none()).then_some(())?;
    let variety = Variety::new(squared, &scales.variables, &scales.parameters);
    let (mut random, everything) =
        (context.random("dependences", 0), Vec::from_iter(0..variety.scales.len()));
    let solution = |_| {
        variety.project(variety.scales.iter().map(|scale| random.generic() * scale).collect(), &everything)
    };
    let points = (0..ATTEMPTS).take_while(|_| !context.is_cancelled()).filter_map(solution);
    let (_, point) = points
        .map(|point| (variety.ranks(&point), point))
        .filter(|(ranks, _)| ranks.0 == n)
        .max_by_key(|(ranks, _)| ranks.1)?;
    let (matrix, lengths) = variety.by_variables(&point);
    // With a column for each equation, the kernel holds each surplus one as a combination of the leading ones.
    let order = in_order(n, equations.len());
    let lu = Factors::new(order, |i, j| matrix[(j, i)], |lu| lu.largest(Complex64::norm_sqr, 0.0));
    let ((leading, surplus), kernel) = (lu.columns.split_at(n), lu.kernel(equations.len(), &Complex64::ONE));
    let is_involved = |place: usize| kernel.iter().any(|(_, shares)| shares[leading[place]].norm() > NOISE);
    let degrees = squared.graph.degrees_in_variables(equations);
    let is_spared = |place: usize| !is_involved(place) && !degrees[leading[place]].is_affine();
    (0..n).any(is_spared).then_some(())?;
    let mut graph = squared.graph.clone();
    let mut mixed = |(place, &row): (usize, &usize)| {
        let share = if is_involved(place) {
            1.0
        } else if is_spared(place) {
            FAINT
        } else {
            0.0
        };
        surplus.iter().try_fold(equations[row], |sum, &other| {
            let factor = graph
                .constant(Constant::from_complex(random.generic() * share * lengths[row] / lengths[other])?);
            let term = graph.mul(factor, equations[other]);
            Some(graph.add(sum, term))
        })
    };
    let square: Vec<Expr> = leading.iter().enumerate().map(&mut mixed).collect::<Option<_>>()?;
    Some(Squared { graph, independent: equations.clone(), equations: square, is_overdetermined: true })
}
