//! Bounds on the number of isolated solutions of a square system, zero coordinates allowed.

use dashu_int::UBig;
use nalgebra::DMatrix;

use super::mixed_volume::mixed_volume;
use crate::cancel::Cancel;
use crate::family::polynomial::Monomial;
use crate::family::sparse::{Support, total_degree};

/// The product of the equations' degrees.
pub(crate) fn bezout(supports: &[Support]) -> UBig {
    supports.iter().map(|support| UBig::from(total_degree(support))).product()
}

/// Li and Wang's bound: the mixed volume with the origin added to each support. `volume` is that without.
pub(crate) fn affine_mixed_volume(
    supports: &[Support],
    volume: u128,
    budget: u64,
    cancel: Cancel<'_>,
) -> Option<u128> {
    if supports.iter().all(|support| support.iter().any(Monomial::is_empty)) {
        return Some(volume);
    }
    mixed_volume(&with_origins(supports), budget, cancel)
}

/// The mixed volume is at least that of one segment from each support, which is a determinant.
pub(crate) fn least_mixed_volume(supports: &[Support]) -> u128 {
    /// A smaller pivot may be a rounded zero.
    const LEAST_PIVOT: f64 = 1e-6;
    let mut edges = DMatrix::<f64>::zeros(supports.len(), supports.len());
    let size = |monomial: &&Monomial| {
        let powers = monomial.iter().map(|&(_, power)| u64::from(power));
        (powers.clone().sum::<u64>(), powers.max())
    };
    for (row, support) in supports.iter().enumerate() {
        for (end, sign) in [(support.iter().max_by_key(size), 1.0), (support.iter().min_by_key(size), -1.0)] {
            for &(variable, power) in end.into_iter().flatten() {
                edges[(row, variable as usize)] += sign * f64::from(power);
            }
        }
    }
    let pivots = edges.lu().u().diagonal().abs();
    if pivots.iter().all(|&pivot| pivot > LEAST_PIVOT) { pivots.product().round() as u128 } else { 0 }
}

pub(crate) fn with_origins(supports: &[Support]) -> Vec<Support> {
    let with_origin = |support: &Support| {
        let others = support.iter().filter(|monomial| !monomial.is_empty()).cloned();
        std::iter::once(Monomial::new()).chain(others).collect()
    };
    supports.iter().map(with_origin).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_segment_of_each_support_bounds_the_volume() {
        let (line, cubic) =
            (vec![vec![], vec![(0, 1)], vec![(1, 1)]], vec![vec![], vec![(0, 3)], vec![(1, 2)]]);
        assert_eq!(least_mixed_volume(&[line.clone(), cubic]), 3);
        assert_eq!(least_mixed_volume(&[line.clone(), line]), 0);
    }

    #[test]
    fn the_affine_bound_counts_zero_coordinates() {
        // a x^2 + b x = 0 and c x y^2 + d y = 0 have (0, 0), (x, 0) and (x, y).
        let supports = [vec![vec![(0, 1)], vec![(0, 2)]], vec![vec![(0, 1), (1, 2)], vec![(1, 1)]]];
        assert_eq!(mixed_volume(&supports, u64::MAX, &|| false), Some(1));
        assert_eq!(affine_mixed_volume(&supports, 1, u64::MAX, &|| false), Some(4));
        assert_eq!(bezout(&supports), UBig::from(6_u8));
    }

    #[test]
    fn bezout_numbers_do_not_overflow() {
        let support = vec![vec![(0, u32::MAX), (1, u32::MAX)]];
        assert_eq!(bezout(&vec![support; 9]), UBig::from(2 * u64::from(u32::MAX)).pow(9));
        assert_eq!(bezout(&[vec![]]), UBig::ZERO);
    }
}
