//! What a user may choose about a solve.

use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use num_complex::Complex64;

use super::progress::{Observer, Progress};
use super::result::Solution;
use crate::cancel::CancelToken;
use crate::certify::{MOST_DIGITS, USUAL_MAX_DIGITS};
use crate::error::{Error, ErrorKind};
use crate::number::bits_of;
use crate::runtime::Backend;

/// Options for [`Family::solve`](crate::Family::solve). Start from `SolveOptions::default()` and set fields.
///
/// ```
/// use monodromy::{Components, Family, SolveOptions, Status, Stop};
///
/// let family = Family::parse("variables x  parameters a  equation x * (x^3 - a)")?;
/// let mut options = SolveOptions::default();
/// assert_eq!(family.solve(&options)?.solutions.len(), 4);
///
/// options.components = Components::Dominant;
/// options.stop = Some(Stop::Trace);
/// let result = family.solve(&options)?;
/// assert_eq!((result.solutions.len(), result.completeness.status), (3, Status::Trace));
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// One seed gives one result, whatever the number of threads.
    pub seed: u64,
    /// `None` uses the thread pool of the caller, which by default has a thread for each core.
    pub threads: Option<NonZeroUsize>,
    /// When this runs out, what was found is returned as [`Status::Incomplete`](crate::Status::Incomplete).
    pub timeout: Option<Duration>,
    /// Cancelling this, or a clone of it, ends the run as the timeout does.
    pub cancel: CancelToken,
    /// How straight-line programs are run.
    pub backend: Backend,
    /// Keep each equation's monomials, draw the coefficients at random, and solve in the torus.
    pub generic: bool,
    /// Which components of the solution variety are solved.
    pub components: Components,
    /// Report only solutions with no zero coordinate.
    pub torus: bool,
    /// Report only real solutions.
    pub real: bool,
    /// Report only solutions whose coordinates are all real and positive.
    pub positive: bool,
    /// The stopping rule. By default it is a known count where there is one, and else stabilisation.
    pub stop: Option<Stop>,
    /// How a plain system, or a member on its own, is started.
    pub start_system: StartSystem,
    /// Look for every isolated solution of the whole system, whatever that costs.
    pub thorough: bool,
    /// Give each coordinate to this many correct digits, in [`Solution::x_digits`](crate::Solution::x_digits).
    pub digits: Option<NonZeroUsize>,
    /// The most digits to work with, up to 100,000. The default is 640, and twice `digits` more.
    pub max_digits: Option<usize>,
    pub(crate) strategy: Strategy,
    /// Whether loops on a sparse family follow one solution of each orbit of the roots of unity that fix its supports.
    pub(crate) uses_scalings: bool,
    /// Report one solution of each orbit of the family's symmetries.
    pub one_per_orbit: bool,
    /// Whether the list will be read as that of a model, which then decides what is zero and what is real.
    pub(crate) is_for_a_model: bool,
    pub(crate) observer: Option<Observer>,
}

impl SolveOptions {
    pub(crate) fn most_digits(&self) -> usize {
        let usual =
            self.digits.map_or(0, NonZeroUsize::get).saturating_mul(2).saturating_add(USUAL_MAX_DIGITS);
        self.max_digits.unwrap_or(usual).min(MOST_DIGITS)
    }

    pub(crate) fn most_bits(&self) -> usize {
        bits_of(self.most_digits())
    }

    /// Whether the filters let a solution through.
    pub(crate) fn lists(&self, Solution { x, real, .. }: &Solution) -> bool {
        (!self.torus || !x.contains(&Complex64::ZERO))
            && (!self.real || *real)
            && (!self.positive || *real && x.iter().all(|value| value.re > 0.0))
    }

    /// Such a graph is asked for to see what it finds, so nothing is added to that.
    pub(crate) fn has_static_graph(&self) -> bool {
        self.strategy.is_static || self.stop == Some(Stop::Saturation)
    }

    /// The options that steer loops choose them too, unless another start system is named.
    pub(crate) fn chosen_start(&self) -> StartSystem {
        let steers_loops = self.generic || self.stop.is_some() || self.strategy != Strategy::default();
        if self.start_system == StartSystem::Auto && steers_loops {
            StartSystem::Monodromy
        } else {
            self.start_system
        }
    }

    /// Has `callback` told of each stage and each round of paths. It may be called from any thread, and
    /// the run waits for it.
    pub fn on_progress(&mut self, callback: impl Fn(&Progress<'_>) + Send + Sync + 'static) {
        self.observer = Some(Observer::new(callback));
    }
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            seed: 1,
            threads: None,
            timeout: None,
            cancel: CancelToken::new(),
            backend: Backend::default(),
            generic: false,
            components: Components::default(),
            torus: false,
            real: false,
            positive: false,
            stop: None,
            start_system: StartSystem::Auto,
            thorough: false,
            uses_scalings: true,
            digits: None,
            max_digits: None,
            strategy: Strategy::default(),
            one_per_orbit: false,
            is_for_a_model: false,
            observer: None,
        }
    }
}

/// Which components of the solution variety are solved. Loops never lead from one to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Components {
    /// Look for every component, unless the family has a `seed`.
    #[default]
    All,
    /// Only the one that the seed lies on.
    Dominant,
}

/// Where the paths to a plain system begin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartSystem {
    /// The one that is estimated to be the cheapest. With `generic` or a stopping rule it is monodromy.
    #[default]
    Auto,
    /// A system with the same monomials, solved by loops.
    Monodromy,
    /// One power of a variable for each equation.
    TotalDegree,
    /// Products with the equations' degrees in groups of variables.
    Multihomogeneous,
    /// A system with the same monomials, solved from its mixed cells.
    Polyhedral,
}

/// When monodromy stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// At this many solutions.
    Count(usize),
    /// At the mixed volume.
    Bkk,
    /// When the first graph has no path left to track.
    Saturation,
    /// When this many additions to the graph in a row bring no new solution; `None` suits the number to the run.
    Stable(Option<usize>),
    /// When a trace test passes.
    Trace,
}

/// From `count:N`, `bkk`, `saturation`, `stable`, `stable:K` or `trace`.
impl FromStr for Stop {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |text: &str, name: &str, most: usize| {
            let refusal =
                || Error::new(ErrorKind::Options, format!("{name} must be a whole number from 1 to {most}"));
            text.trim().parse().ok().filter(|number| (1..=most).contains(number)).ok_or_else(refusal)
        };
        match text.split_once(':').map_or((text, None), |(rule, number)| (rule, Some(number))) {
            ("count", Some(count)) => number(count, "N", i32::MAX as usize).map(Self::Count),
            ("stable", patience) => {
                patience.map(|patience| number(patience, "K", 10_000)).transpose().map(Self::Stable)
            }
            ("bkk", None) => Ok(Self::Bkk),
            ("saturation", None) => Ok(Self::Saturation),
            ("trace", None) => Ok(Self::Trace),
            _ => Err(Error::new(
                ErrorKind::Options,
                "expected count:N, bkk, saturation, stable, stable:K or trace",
            )),
        }
    }
}

/// The choices that the paper leaves open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Strategy {
    pub shape: Option<Shape>,
    pub is_static: bool,
    pub augment: Option<Augment>,
    pub selection: Option<Selection>,
    /// The most paths that are tracked for one choice of edge.
    pub batch_size: Option<NonZeroUsize>,
}

/// The first graph of homotopies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Every two vertices are joined by `multiplicity` edges.
    Complete { vertices: usize, multiplicity: usize },
    /// Each petal is a vertex that `multiplicity` edges join to the centre.
    Flower { petals: usize, multiplicity: usize },
    /// One loop at a time, forgotten once it is tracked.
    Naive,
}

/// What a graph grows by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Augment {
    Edge,
    Vertex,
}

/// How the next edge is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Random,
    /// The paper's `potentialLowerBound`.
    LowerBound,
    /// The paper's `potentialE`.
    Expected,
}
