//! Whether the certified solutions are all the isolated ones: their number must meet an upper bound that
//! is computed from the system itself, at these parameter values. The cheapest bound is tried first.

use super::CertifyOptions;
use super::system::{Shape, System};
use crate::algebra::bounds::affine_mixed_volume;
use crate::algebra::mixed_volume::mixed_volume;
use crate::family::polynomial::{Monomial, Polynomial};
use crate::family::sparse::Support;

/// The work allowed for one mixed volume. It grows with the points, as the cost of finding them does.
/// It must never shrink, or a saved claim of completeness could be refused.
pub(super) fn budget(points: usize) -> u64 {
    2_000_000_000 + 500_000 * points as u64
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Completeness {
    /// This and the next two prove that there is no other isolated solution at all.
    Bezout(u128),
    AffineVolume(u128),
    /// The mixed volume is met, and no solution can have a zero coordinate.
    VolumeWithoutZeros(u128),
    /// The mixed volume is met, which says nothing about solutions with a zero coordinate.
    Torus(u128),
    /// The least bound that was found for the solutions in question, and is not met.
    Unmet {
        bound: Option<u128>,
        torus_only: bool,
    },
    /// The points are not proved to solve the whole system, or cannot be isolated.
    NotApplicable,
}

impl Completeness {
    /// Of the `distinct` solutions, `in_torus` are proved to have no zero coordinate.
    pub fn new(
        system: &System,
        distinct: usize,
        in_torus: usize,
        options: &CertifyOptions,
        budget: u64,
    ) -> Self {
        if matches!(system.shape, Shape::Combined { .. } | Shape::Underdetermined) {
            return Self::NotApplicable;
        }
        let (distinct, in_torus) = (distinct as u128, in_torus as u128);
        let bezout =
            system.degrees.iter().try_fold(1_u128, |product, &degree| product.checked_mul(degree.into()));
        if bezout == Some(distinct) {
            return Self::Bezout(distinct);
        }
        let unmet = |bound, torus_only| Self::Unmet { bound, torus_only };
        let Some(polynomials) = &system.polynomials else { return unmet(bezout, false) };
        let supports: Vec<Support> = polynomials.iter().map(|p| monomials(p).cloned().collect()).collect();
        let Some(volume) = mixed_volume(&supports, budget, &|| system.deadline.has_passed()) else {
            return unmet(bezout, false);
        };
        if has_no_zero_coordinates(polynomials, &system.guard_polynomials) {
            return if distinct == volume {
                Self::VolumeWithoutZeros(volume)
            } else {
                unmet(Some(volume), false)
            };
        }
        let otherwise = if in_torus == volume { Self::Torus(volume) } else { unmet(Some(volume), true) };
        // The affine bound is never less than the mixed volume.
        if distinct < volume || options.torus && in_torus == volume {
            return otherwise;
        }
        let affine = affine_mixed_volume(&supports, volume, budget, &|| system.deadline.has_passed());
        match affine {
            Some(affine) if affine == distinct => Self::AffineVolume(affine),
            _ if options.torus || in_torus == volume => otherwise,
            _ => unmet(affine.or(bezout), false),
        }
    }

    pub fn is_met(self, torus: bool) -> bool {
        match self {
            Self::Bezout(_) | Self::AffineVolume(_) | Self::VolumeWithoutZeros(_) => true,
            Self::Torus(_) => torus,
            Self::Unmet { .. } | Self::NotApplicable => false,
        }
    }

    pub fn bound(self) -> Option<usize> {
        match self {
            Self::Bezout(bound)
            | Self::AffineVolume(bound)
            | Self::VolumeWithoutZeros(bound)
            | Self::Torus(bound) => bound.try_into().ok(),
            Self::Unmet { .. } | Self::NotApplicable => None,
        }
    }

    pub fn sentence(self) -> String {
        const ALL: &str = "There is no other isolated solution";
        const UNPROVED: &str = "It is not proved that there is no other isolated solution";
        match self {
            Self::Bezout(bound) => format!("{ALL}: their number meets the Bézout bound, {bound}."),
            Self::AffineVolume(bound) => {
                format!("{ALL}: their number meets the affine mixed volume, {bound}.")
            }
            Self::VolumeWithoutZeros(bound) => format!(
                "{ALL}: their number meets the mixed volume, {bound}, and no solution can have a zero coordinate."
            ),
            Self::Torus(bound) => format!(
                "{ALL} in the torus: the number with no zero coordinate meets the mixed volume, {bound}. \
                 There may be more with a zero coordinate."
            ),
            Self::Unmet { bound: Some(bound), torus_only: true } => {
                format!("{UNPROVED}: the mixed volume allows {bound} in the torus.")
            }
            Self::Unmet { bound: Some(bound), .. } => {
                format!("{UNPROVED}: the least bound found is {bound}.")
            }
            Self::Unmet { bound: None, .. } => format!("{UNPROVED}: no bound was found within the budget."),
            Self::NotApplicable => format!("{UNPROVED}."),
        }
    }
}

fn monomials(polynomial: &Polynomial) -> impl Iterator<Item = &Monomial> {
    polynomial.terms.iter().map(|(monomial, _)| monomial)
}

/// A variable cannot be zero if that would make a guard vanish, or leave of some equation a single term
/// in variables that cannot be zero.
fn has_no_zero_coordinates(equations: &[Polynomial], guards: &[Polynomial]) -> bool {
    fn survivors(polynomial: &Polynomial, variable: usize) -> impl Iterator<Item = &Monomial> {
        monomials(polynomial)
            .filter(move |monomial| monomial.iter().all(|&(index, _)| index as usize != variable))
    }
    let is_guarded = |variable| guards.iter().any(|guard| survivors(guard, variable).next().is_none());
    let mut is_nonzero: Vec<bool> = (0..equations.len()).map(is_guarded).collect();
    loop {
        let forbids = |equation, variable| {
            let mut left = survivors(equation, variable);
            left.next().is_some_and(|term| term.iter().all(|&(index, _)| is_nonzero[index as usize]))
                && left.next().is_none()
        };
        let is_new =
            |&variable: &usize| !is_nonzero[variable] && equations.iter().any(|e| forbids(e, variable));
        let found: Vec<usize> = (0..equations.len()).filter(is_new).collect();
        if found.is_empty() {
            return is_nonzero.iter().all(|&known| known);
        }
        found.into_iter().for_each(|variable| is_nonzero[variable] = true);
    }
}
