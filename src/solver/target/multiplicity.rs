//! The multiplicity of a singular end of a path, and whether it is isolated, from the few digits that it has.

use super::dual_space::{DualSpace, Locus};
use crate::family::polynomial::Polynomial;
use crate::number::FromConstant;
use crate::runtime::{Approximation, Precise, Scalar};
use crate::solver::run::context::Context;

/// Operations in double-double that one point may take. Fewer leave high multiplicities undecided, and more
/// spend longer on each point of a curve.
const BUDGET: u64 = 400_000_000;

/// Entries below the point's relative error to this power count as zero. A higher power takes the error,
/// which each order magnifies, for an entry and stops the space short; a lower one drops true entries and
/// lets it grow too far.
const USUAL_EXPONENT: f64 = 0.6;
/// The power for a second try where the space stopped short of the paths' number.
const LOOSE_EXPONENT: f64 = 0.45;
/// The power for a second try where it outgrew that number. Little more than noise then counts as zero.
const STRICT_EXPONENT: f64 = 0.85;
/// The power for a last try before a point is dropped. The estimate of a blunt limit's error is that of a rule with half
/// the corners, so the true error can be near its square. Where rounding is above that, noise would pass for an isolated root.
const HOPEFUL_EXPONENT: f64 = 1.5;
/// The least relative error assumed, since the elimination rounds even at an exact point.
const LEAST_ERROR: f64 = 1e-28;

pub(crate) struct LocalAlgebra<'a> {
    context: &'a Context<'a>,
    space: DualSpace<Precise>,
    scales: Vec<f64>,
    /// The number of solutions with multiplicity, if it is known to be finite.
    pub count: Option<usize>,
}

impl<'a> LocalAlgebra<'a> {
    pub fn new(polynomials: &[Polynomial], scales: &[f64], context: &'a Context<'a>) -> Self {
        Self {
            context,
            space: DualSpace::new(polynomials, Precise::from_constant),
            scales: scales.to_vec(),
            count: None,
        }
    }

    /// `paths` end at the root, and `bound` is the largest multiplicity that an isolated solution there could have.
    pub fn locus(&self, root: &Approximation, paths: usize, bound: usize) -> Locus {
        let bound = self.count.unwrap_or(bound);
        let usual = self.grow(root, bound, USUAL_EXPONENT);
        // The point may be less accurate than it claims, and then the space stops short of the paths' number.
        let by_paths = Locus::Isolated { multiplicity: paths };
        if matches!(usual, Locus::Isolated { multiplicity } if multiplicity < paths)
            && self.grow(root, bound, LOOSE_EXPONENT) == by_paths
        {
            return by_paths;
        }
        if matches!(usual, Locus::Isolated { multiplicity } if multiplicity <= paths)
            || usual == Locus::Undecided
        {
            return usual;
        }
        let is_blunt = self.error(root).powi(2) > LEAST_ERROR;
        let may_be_isolated =
            || paths > 1 && is_blunt && self.grow(root, bound, HOPEFUL_EXPONENT) == by_paths;
        // To drop a point, it must look like one of a curve even when little more than noise counts as zero.
        match self.grow(root, bound, STRICT_EXPONENT) {
            Locus::OnCurve if usual == Locus::OnCurve && self.count.is_some() => Locus::Undecided,
            Locus::OnCurve if may_be_isolated() => Locus::Undecided,
            strict if strict == usual || strict == by_paths => strict,
            _ if usual == Locus::OnCurve => Locus::Undecided,
            _ => usual,
        }
    }

    fn units(&self, root: &Approximation) -> Vec<f64> {
        let unit = |j: usize| if root.is_zero(j) { self.scales[j] } else { root.point[j].modulus() };
        (0..root.point.len()).map(unit).collect()
    }

    /// Relative to those units.
    fn error(&self, root: &Approximation) -> f64 {
        root.errors.iter().zip(self.units(root)).map(|(error, unit)| error / unit).fold(LEAST_ERROR, f64::max)
    }

    /// Entries below the point's relative error to the power `exponent` count as zero.
    fn grow(&self, root: &Approximation, bound: usize, exponent: f64) -> Locus {
        let n = root.point.len();
        let point: Vec<Precise> =
            (0..n).map(|j| if root.is_zero(j) { Precise::default() } else { root.point[j] }).collect();
        // Between the error, which each order magnifies, and the sizes of entries that are truly nonzero.
        self.space.locus(
            &point,
            &self.units(root),
            self.error(root).powf(exponent).max(LEAST_ERROR.powf(STRICT_EXPONENT)),
            bound,
            self.context.deadline.budget(BUDGET),
        )
    }
}
