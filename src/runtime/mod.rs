//! Following paths: number types, evaluators, LU, predictor, corrector and endgame.
//! Nothing here knows of the graph of homotopies.

#[cfg(target_arch = "x86_64")]
mod avx;
mod cauchy;
mod complex;
mod curve_test;
mod deep;
mod descent;
mod double_double;
mod endgame;
mod engine;
mod evaluator;
mod fading;
mod job;
pub(crate) mod lanes;
mod long;
mod lu;
mod newton;
mod predictor;
mod real;
mod scalar;
mod step_control;
#[cfg(test)]
mod tests;
pub(crate) mod timing;
mod tracker;

pub(crate) use complex::{Precise, lengthen, round, shorten, widen};
pub(crate) use curve_test::Passing;
pub(crate) use deep::{WIDTHS, WideEnd, WidePath};
pub(crate) use descent::{Course, Descent, End, Mark, Remains};
pub(crate) use endgame::{Endgame, Known, NEAR_KNOWN};
pub use engine::Backend;
pub(crate) use engine::Engine;
pub(crate) use job::{Batch, Care, Ending, Job, Outcome, Route};
pub(crate) use long::{LongDescent, LongEnd, LongRoute, Reach};
pub(crate) use newton::{Approximation, NOISE_MARGIN, Newton, PRECISE_FLOOR, SquareSystem};
pub(crate) use scalar::{Ball, Scalar, invert};
