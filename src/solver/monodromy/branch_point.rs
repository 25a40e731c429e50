//! Aims a loop at a branch point. Random loops seldom pass between two branch points that lie close
//! together, and a family whose sheets meet nowhere else then looks reducible.
//!
//! On a line of parameters, the square of the Jacobian's determinant has a simple zero at each simple
//! branch point, so Newton's method on it, following one solution, leads to one.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::fibre::Fibre;
use crate::random::Random;
use crate::runtime::{Care, Route, round, widen};
use crate::solver::model::Model;
use crate::solver::run::context::Context;

/// From afar a close pair looks like a double zero, towards which each step goes only half the way.
const MAX_STEPS: usize = 80;
/// Steps stop short, since a path cannot end on the branch point itself.
const DAMPING: f64 = 0.9;

/// The corners of a loop from the fibre's parameters round one branch point, without those at its two ends.
/// The search starts at `distance` times the usual size, since from one place it always finds the same few.
pub(crate) fn lasso(
    model: &Model,
    context: &Context<'_>,
    fibre: &Fibre,
    distance: f64,
    random: &mut Random,
) -> Option<Vec<Vec<Complex64>>> {
    let count = Some(fibre.orbit_count()).filter(|&count| count > 0)?;
    let (point, direction) = (fibre.representative(random.below(count)), model.space.generic_point(random));
    let at = |s: Complex64| -> Vec<Complex64> {
        fibre.parameters.iter().zip(&direction).map(|(start, rate)| start + s * rate).collect()
    };
    let follow = |point: &[Complex64], ends: [Complex64; 2]| {
        let [from, to] = ends.map(|s| widen(&model.space.lift(&at(s))));
        let routes = [vec![Route::between(&from, &to)]];
        let end = model.follow(context, &routes, vec![(0, widen(point))], Care::Bold).pop()?;
        end.arrived().then(|| round(&end.point))
    };
    let (start, mut newton) = (Complex64::from(distance), model.system.newton());
    let mut point = if distance > 0.0 { follow(point, [Complex64::ZERO, start])? } else { point.to_vec() };
    let (mut s, mut guess, mut length) = (start, Complex64::from(f64::INFINITY), 1.0 + distance);
    for _ in 0..MAX_STEPS {
        let shift = 1e-4 * length.min(1.0 + s.norm());
        let step = -shift / (2.0 * newton.determinant_growth(&point, &at(s), &at(s + shift))?);
        if (s + step - guess).norm() < 0.1 * step.norm() {
            let corner = |k: u8| s + step - step * Complex64::cis(f64::from(k % 3) * TAU / 3.0);
            let stem = (distance > 0.0).then_some(start);
            return Some(stem.into_iter().chain((0..4).map(corner)).chain(stem).map(at).collect());
        }
        length = Some(step.norm()).filter(|length| length.is_normal())?;
        let share = (3.0 * (1.0 + s.norm()) / length).min(1.0);
        // After a step that was cut short the guess hardly moves, however wrong it is.
        guess = if share < 1.0 { f64::INFINITY.into() } else { s + step };
        // A little sideways, or with real coefficients the steps could keep to one line for ever.
        let next = s + step * (DAMPING + 0.03 * random.phase()) * share;
        (s, point) = (next, follow(&point, [s, next])?);
    }
    None
}
