//! All roots of a polynomial in one unknown, by Aberth's method. It needs only values and slopes, so the polynomial may
//! stay as it was written. These are guesses for a test.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::cancel::Budget;
use crate::number::{MatrixEntry, Number, Wide};

/// The binary logarithm of the furthest distance at which roots are looked for.
const FURTHEST: f64 = 1000.0;
/// The points of a circle at which the roots inside it are counted.
const SAMPLES: usize = 8;
/// Every so many sweeps, it is tested whether rounding is all that is left of a value.
const SWEEPS_BETWEEN_TESTS: usize = 4;

pub(crate) struct Aberth<'a, const N: usize> {
    /// Gives the value and the slope.
    pub evaluate: &'a mut dyn FnMut(&Wide<N>) -> [Wide<N>; 2],
    /// What that is charged.
    pub price: u64,
}

impl<const N: usize> Aberth<'_, N> {
    /// One point for each root, on circles round zero or round the mean of the roots, whichever is nearer to them.
    pub fn starts(&mut self, degree: usize) -> Vec<Wide<N>> {
        let (zero, whole) = (Wide::default(), [(-FURTHEST, 0), (FURTHEST, degree)]);
        let around_zero = self.on_circles(&zero, whole);
        // Far out, `z p' / p` is the degree plus the sum of the roots over `z`.
        let far = around_zero.last().map_or(zero, |last| last.times(&Wide::from_doubles(1e12.into())));
        let ([value, slope], count) = ((self.evaluate)(&far), Wide::from_doubles((degree as f64).into()));
        let mean =
            far.times(&slope).times(&value.reciprocal()).minus(&count).times(&far).times(&count.reciprocal());
        // A value is the product of the distances to the roots.
        let [at_zero, at_mean] =
            [zero, mean].map(|centre| (self.evaluate)(&centre.plus(&Self::nudge(&mean)))[0].log2_size());
        if at_zero + (degree as i64) < at_mean { around_zero } else { self.on_circles(&mean, whole) }
    }

    /// Keeps a point off a root that happens to lie there.
    fn nudge(size: &Wide<N>) -> Wide<N> {
        size.times(&Wide::from_doubles(Complex64::from_polar(1e-3, 1.0)))
    }

    /// For the roots between two circles, each given by the logarithm of its radius and the roots inside it.
    fn on_circles(&mut self, centre: &Wide<N>, [inner, outer]: [(f64, usize); 2]) -> Vec<Wide<N>> {
        let (count, middle) = (outer.1 - inner.1, (inner.0 + outer.0) / 2.0);
        // The turn keeps the points off the real line, and those of different circles apart.
        let offset = |k: usize, of: usize| {
            Wide::from_doubles(Complex64::from_polar(
                middle.exp2(),
                TAU * k as f64 / of as f64 + 0.7 + 2.4 * inner.1 as f64,
            ))
        };
        if (outer.0 - inner.0) * count as f64 <= 1.0 {
            return (0..count).map(|k| centre.plus(&offset(k, count))).collect();
        }
        let winding = |k: usize| {
            let [value, slope] = (self.evaluate)(&centre.plus(&offset(k, SAMPLES)));
            offset(k, SAMPLES).times(&slope).times(&value.reciprocal()).to_doubles().re
        };
        let inside = (0..SAMPLES).map(winding).sum::<f64>() / SAMPLES as f64;
        let middle = (middle, (inside.round() as usize).clamp(inner.1, outer.1));
        [self.on_circles(centre, [inner, middle]), self.on_circles(centre, [middle, outer])].concat()
    }

    /// Moves the `open` roots until they settle, and takes those that do off that list. Says whether more digits would
    /// move the others.
    pub fn settle(&mut self, roots: &mut [Wide<N>], open: &mut Vec<usize>, budget: &mut Budget) -> bool {
        let mut rounded = Vec::from_iter(roots.iter().map(|root| root.to_doubles()));
        let (mut noisy, one) = (Vec::new(), Wide::from_doubles(Complex64::ONE));
        // Points that start on a circle may have to pass one another on their way to a line.
        for sweep in 1..=40 + roots.len() {
            if open.is_empty()
                || budget.spend(open.len() as u64 * (self.price + 2 * roots.len() as u64)).is_none()
            {
                break;
            }
            open.retain(|&index| {
                let (root, [value, slope]) = (roots[index], (self.evaluate)(&roots[index]));
                let (pull, nearest) = pull(roots, &rounded, index);
                let newton = value.times(&slope.reciprocal());
                let step = newton.times(&one.minus(&newton.times(&Wide::from_doubles(pull))).reciprocal());
                let is_settled = (step.log2_size() as f64) < nearest.log2() - Wide::<N>::BITS as f64 / 2.0;
                if !is_settled && sweep % SWEEPS_BETWEEN_TESTS == 0 && self.is_noise(&root, &value) {
                    noisy.push(index);
                    return false;
                }
                roots[index] = root.minus(&step);
                rounded[index] = roots[index].to_doubles();
                !is_settled
            });
        }
        let lacks_digits = !noisy.is_empty();
        open.append(&mut noisy);
        lacks_digits
    }

    /// Whether a change in the last bits of a point changes the value there altogether.
    fn is_noise(&mut self, point: &Wide<N>, value: &Wide<N>) -> bool {
        let share = Wide::from_doubles(Complex64::from_polar((16.0 - Wide::<N>::BITS as f64).exp2(), 1.0));
        let change = (self.evaluate)(&point.plus(&point.times(&share)))[0].minus(value);
        !change.is_zero() && change.log2_size() + 3 > value.log2_size()
    }
}

/// The sum of the reciprocal differences from the other roots, and about the distance to the nearest.
fn pull<const N: usize>(roots: &[Wide<N>], rounded: &[Complex64], index: usize) -> (Complex64, f64) {
    let (mut sum, mut nearest, lost) = (Complex64::ZERO, f64::MAX, 1e-9 * rounded[index].l1_norm());
    for other in (0..roots.len()).filter(|&other| other != index) {
        let mut gap = rounded[index] - rounded[other];
        if gap.l1_norm() < lost {
            gap = roots[index].minus(&roots[other]).to_doubles();
        }
        if let size @ 1e-150..1e150 = gap.l1_norm() {
            (sum, nearest) = (sum + gap.inv(), nearest.min(size));
        }
    }
    (sum, nearest)
}
