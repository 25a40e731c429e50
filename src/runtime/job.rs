//! What the tracker is asked to do, and what it answers.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::complex::Precise;
use super::deep::Gait;

/// The steps, rejected ones included, after which a path fails. Fewer lose long paths, and more let one that
/// crawls hold up its batch.
const MAX_STEPS: u32 = 3000;

/// The parameters `origin + t * slope`. Paths run towards `t = 0`, where doubles are densest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Route {
    pub origin: Vec<Precise>,
    pub slope: Vec<Precise>,
    /// If there are any, the parameters are `origin * exp(-decay * (exp(t) - 1))` instead, to the accuracy of
    /// doubles, and so are those of every route in the batch.
    pub decays: Vec<f64>,
}

impl Route {
    /// At `start` for `t = 1`, and at `end` for `t = 0`.
    pub fn between(start: &[Precise], end: &[Precise]) -> Self {
        Self {
            origin: end.to_vec(),
            slope: start.iter().zip(end).map(|(&start, &end)| start - end).collect(),
            decays: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    /// An index into the batch's routes.
    pub route: usize,
    pub point: Vec<Precise>,
    pub from: f64,
    pub to: f64,
    /// Whether a step that is long enough may go past `to`, straight to 0.
    pub may_finish: bool,
    pub max_steps: u32,
    /// Variables whose floor is not the batch's, each with its own.
    pub floors: Vec<(usize, f64)>,
    /// For a path that is followed in logarithms.
    pub gait: Option<Box<Gait>>,
}

impl Job {
    pub fn whole(route: usize, point: Vec<Precise>) -> Self {
        Self {
            route,
            point,
            from: 1.0,
            to: 0.0,
            may_finish: false,
            max_steps: MAX_STEPS,
            floors: Vec::new(),
            gait: None,
        }
    }
}

/// How much work goes into staying on the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Care {
    /// For loops, where a jump to another path still gives a solution.
    Bold,
    Careful,
    /// Careful, in double-double.
    Extended,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Batch {
    pub routes: Vec<Route>,
    pub jobs: Vec<Job>,
    pub care: Care,
    /// Errors in each variable are measured relative to its size, or to this if it is smaller.
    pub floors: Vec<f64>,
    /// The usual size of each variable, if the paths are followed in logarithms, and else empty.
    pub scales: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Ending {
    Arrived,
    /// No step, however short, could be corrected. More digits may help.
    OutOfDigits,
    /// It was still moving when its steps ran out.
    OutOfSteps,
    #[default]
    Cancelled,
}

/// The last point that was accepted, whatever the ending.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub ending: Ending,
    pub point: Vec<Precise>,
    /// The derivative of the point by `t`.
    pub velocity: Vec<Complex64>,
    pub time: f64,
    /// The relative size of the last Newton update.
    pub error: f64,
    pub steps: u32,
    /// In logarithms, how fast the point would move if the route left in another direction. It is a share of the point's size.
    pub sway: f64,
    pub gait: Option<Box<Gait>>,
}

impl Outcome {
    pub fn arrived(&self) -> bool {
        self.ending == Ending::Arrived
    }

    pub fn failed(&self) -> bool {
        matches!(self.ending, Ending::OutOfDigits | Ending::OutOfSteps)
    }
}

/// Tracks a batch, on this machine or on many, and gives the outcomes in the order of the jobs.
pub(crate) type Track<'a> = &'a (dyn Fn(&Batch) -> Vec<Outcome> + Sync);
