//! Prediction from the last three points of a path and their tangents, which costs no evaluation.
//!
//! Each coordinate is extrapolated by the rational function of type (4, 1) that fits those six values,
//! in Newton's form: the pole takes up the nearest singularity. Time is counted in units of the last
//! step, so that the divided differences stay in range however small `t` is.
//!
//! The method is rational Hermite interpolation, also called multipoint Padé approximation.

use super::complex::Complex;
use super::lanes::{Field, Lanes};
use super::real::Real;

/// Keeps a pole that lands on the step by chance from throwing the prediction far off. More damping weakens
/// true poles too, and the prediction tends to a polynomial's.
const POLE_DAMPING: f64 = 0.02;
/// Avoids 0/0 where the higher differences vanish, as on a first step. It is far enough above underflow for
/// its reciprocal to stay finite, and a much larger one would damp tiny coordinates.
const LEAST_DIVISOR: f64 = 1e-280;

/// One coordinate: its value, and its divided differences on the nodes 0, 0, 1, 1, g, g.
#[derive(Clone, Copy)]
pub(super) struct History<R: Real> {
    pub value: Complex<R>,
    pub differences: [Complex<R::Lanes>; 5],
}

/// How each lane's nodes change. Masks are negative where they hold.
pub(super) struct Advance<L> {
    /// A step was accepted.
    pub moved: L,
    /// The point was corrected where it stood.
    pub stayed: L,
    /// The new unit of time, and its ratio to the old.
    pub unit: L,
    pub ratio: L,
    /// The reciprocal of the new `g`, or zero while there are only two points.
    pub inverse_far_node: L,
}

impl<R: Real> History<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { value: Complex::real(1.0), differences: [Complex::real(0.0); 5] }
    }

    /// The value at `s` units from now, for the far node `g`.
    #[inline(always)]
    pub fn predict(&self, s: R::Lanes, g: R::Lanes) -> Complex<R> {
        let [c1, c2, c3, c4, c5] = self.differences;
        let denominator = c4.add_scaled(c5, g - s);
        let size = (denominator.norm_sqr() + R::Lanes::splat(LEAST_DIVISOR))
            .add_product(c4.norm_sqr(), R::Lanes::splat(POLE_DAMPING));
        let tail = c4.add_product(c5, (c4 * denominator.conj()).scale((s - g) / size));
        let past = s - R::Lanes::splat(1.0);
        let change = c1.add_scaled(c2.add_scaled(c3.add_scaled(tail, past), past), s).scale(s);
        self.value + Complex::lift(change)
    }

    #[inline(always)]
    pub fn record(&mut self, value: Complex<R>, velocity: Complex<R::Lanes>, advance: &Advance<R::Lanes>) {
        let Advance { moved, stayed, unit, ratio, inverse_far_node } = *advance;
        let [c1, c2, c3, ..] = self.differences;
        let square = ratio * ratio;
        // With the new node once, and then twice.
        let a1 = (self.value - value).approximate();
        let a2 = c1.scale(ratio) - a1;
        let a3 = (c2.scale(square) - a2).scale(inverse_far_node);
        let a4 = (c3.scale(square * ratio) - a3).scale(inverse_far_node);
        let b1 = velocity.scale(unit);
        let b2 = a1 - b1;
        let b3 = a2 - b2;
        let b4 = (a3 - b3).scale(inverse_far_node);
        let b5 = (a4 - b4).scale(inverse_far_node);
        for (old, new) in self.differences.iter_mut().zip([b1, b2, b3, b4, b5]) {
            *old = Complex::blend(moved, new, *old);
        }
        self.differences[0] = Complex::blend(stayed, b1, self.differences[0]);
        self.value = Complex::blend(moved, value, Complex::blend(stayed, value, self.value));
    }
}

/// The mask for lanes where `holds`.
#[inline(always)]
pub(super) fn mask<L: Lanes>(holds: [bool; 4]) -> L {
    let sign = |holds: bool| f64::from_bits(u64::from(holds) << 63);
    L::from_array([sign(holds[0]), sign(holds[1]), sign(holds[2]), sign(holds[3])])
}
