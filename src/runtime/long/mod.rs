//! Following one path in long numbers, with as many digits as it needs. A step is about a thousand times slower
//! than in doubles, so this is for the few paths that double-doubles leave in doubt. Budgets are in nanoseconds.

mod cauchy;
mod descent;
mod path;
mod route;

pub(crate) use descent::{LongDescent, LongEnd, Reach};
pub(crate) use route::LongRoute;

use crate::number::{Float, Gaussian, Magnitude};

/// The binary logarithm of the largest size, each relative to its weight.
fn relative(sizes: impl IntoIterator<Item = Magnitude>, weights: &[Magnitude]) -> f64 {
    sizes.into_iter().zip(weights).map(|(size, weight)| size.log2() - weight.log2()).fold(f64::MIN, f64::max)
}

fn moduli(update: &[Float]) -> impl Iterator<Item = Magnitude> {
    update.iter().map(|step| step.value.modulus_above())
}

fn centers(point: Vec<Float>) -> Vec<Gaussian> {
    point.into_iter().map(|z| z.value).collect()
}
