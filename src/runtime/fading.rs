//! Parameters that fade exponentially, for the polyhedral homotopy. The compiled programs know only
//! segments, so before each step they are given the segment that touches the route there.

use super::complex::Complex;
use super::job::Route;
use super::lanes::{Field, Lanes};
use super::real::Real;

/// `exp(-x)` is the Taylor polynomial of degree four at `x / 2^SQUARINGS`, squared that many times. Where a
/// term still counts, that is right to seven digits.
const SQUARINGS: i32 = 7;
/// Larger `x` count as this. The term is long gone by then, and a smaller one would slow the arithmetic with
/// subnormal numbers.
const FADED: f64 = 80.0;

/// One parameter of four paths.
#[derive(Clone, Copy)]
pub(super) struct Fading<R: Real> {
    whole: Complex<R>,
    decay: R::Lanes,
}

impl<R: Real> Fading<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { whole: Complex::real(0.0), decay: R::Lanes::splat(0.0) }
    }

    pub fn load(parameters: &mut [Self], lane: usize, route: &Route) {
        for (parameter, (&whole, &decay)) in parameters.iter_mut().zip(route.origin.iter().zip(&route.decays))
        {
            parameter.whole.set_lane(lane, whole);
            parameter.decay.as_array_mut()[lane] = decay;
        }
    }

    /// Writes each parameter's origin and slope.
    #[inline(always)]
    pub fn touch(parameters: &[Self], time: R::Lanes, slots: &mut [Complex<R>]) {
        let splat = R::Lanes::splat;
        let (one, shrink) = (splat(1.0), 0.5f64.powi(SQUARINGS));
        let pace = R::Lanes::from_array(time.as_array().map(f64::exp));
        let warped = (one - pace) * splat(shrink);
        for (parameter, slots) in parameters.iter().zip(slots.chunks_exact_mut(2)) {
            let x = (parameter.decay * warped).max(splat(-FADED * shrink));
            let mut share = splat(1.0 / 24.0);
            for coefficient in [1.0 / 6.0, 0.5, 1.0, 1.0] {
                share = splat(coefficient).add_product(share, x);
            }
            for _ in 0..SQUARINGS {
                share = share * share;
            }
            let slope = -(share * parameter.decay * pace);
            slots[0] = parameter.whole.scale(R::lift(share.sub_product(time, slope)));
            slots[1] = parameter.whole.scale(R::lift(slope));
        }
    }
}
