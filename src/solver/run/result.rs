//! What a solve returns.

use num_complex::Complex64;

use super::doubt::Doubt;
use super::evidence::{Evidence, Size};
use super::fate::{Fates, PathEnd};
use crate::certify::Root;
use crate::number::{Constant, Gaussian};

/// One isolated solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The coordinates, in the order of the family's variables.
    pub x: Vec<Complex64>,
    /// The real and imaginary part of each coordinate in decimal, correct to a unit in the last digit. They are there
    /// if [`SolveOptions::digits`](crate::SolveOptions::digits) asks for them, or if another solution has the same `x`.
    pub x_digits: Option<Vec<[String; 2]>>,
    /// The largest value of an equation, each divided by the size of its terms where that is above 1.
    pub residual: f64,
    /// Whether it is real: by Krawczyk's test where that decides, and else to within its error.
    pub real: bool,
    /// Whether the Jacobian drops rank here.
    pub singular: bool,
    /// 1 for a regular solution.
    pub multiplicity: usize,
    /// The relative change of a coordinate for a relative change of the terms; infinite if singular.
    pub condition: f64,
    /// The component of the solution variety that it lies on, from 1, where that is known.
    pub component: Option<usize>,
    /// Its orbit under the family's symmetries, from 1, if the family has any.
    pub orbit: Option<usize>,
    /// The value of each of [`Family::outputs`](crate::Family::outputs). One that has none is not a number.
    pub outputs: Vec<Complex64>,
    /// For a real steady state of a model with rates.
    pub stability: Option<Stability>,
    /// Those that decide its stability, with the largest real part first.
    pub eigenvalues: Vec<Complex64>,
    /// The objective's value, in a model that has one.
    pub value: Option<Complex64>,
    /// For a real critical point of the objective.
    pub kind: Option<CriticalKind>,
    /// The coordinates, if it took long numbers to find or prove them.
    pub(crate) center: Option<Box<[Gaussian]>>,
    /// The proof of a regular solution, unless that is in other variables.
    pub(crate) root: Option<Root>,
    /// What the table of fates calls it, if a path of that table leads to it.
    pub(crate) label: Option<usize>,
}

impl Solution {
    pub(crate) fn regular(x: Vec<Complex64>, residual: f64, real: bool, condition: f64) -> Self {
        // An unknown condition number stays unknown.
        let condition = if condition < 1.0 { 1.0 } else { condition };
        Self {
            x,
            residual,
            real,
            singular: false,
            multiplicity: 1,
            condition,
            component: None,
            orbit: None,
            x_digits: None,
            outputs: Vec::new(),
            stability: None,
            eigenvalues: Vec::new(),
            value: None,
            kind: None,
            center: None,
            root: None,
            label: None,
        }
    }
}

/// What happens near a steady state, by the eigenvalues of the rates' Jacobian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stability {
    /// Every real part is negative.
    Stable,
    /// Some real part is positive.
    Unstable,
    /// The largest real part is zero, as far as can be told.
    Marginal,
}

impl Stability {
    /// The word for it in the output of `fam`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Stable => "stable",
            Self::Unstable => "unstable",
            Self::Marginal => "marginal",
        }
    }
}

/// What an objective does near a critical point, by its second derivatives along the set that the equations define.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CriticalKind {
    /// It rises in every direction.
    Minimum,
    /// It falls in every direction.
    Maximum,
    /// It rises in some and falls in others.
    Saddle,
    /// The second derivatives vanish in some direction.
    Degenerate,
}

impl CriticalKind {
    /// The word for it in the output of `fam`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Saddle => "saddle",
            Self::Degenerate => "degenerate",
        }
    }
}

/// Why a list of solutions is believed to be whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solutions are certified, and a rigorous bound is met. Only `fam certify` gives this; in the
    /// library, see [`Certificate::is_complete`](crate::Certificate::is_complete).
    Proved,
    /// A known count or bound is met.
    Count,
    /// A trace test passed.
    Trace,
    /// Loops stopped finding more.
    Heuristic,
    /// Some solutions are known to be missing, or the run was cut short.
    Incomplete,
}

impl Status {
    /// The word for it in the output of `fam`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Count => "count",
            Self::Trace => "trace",
            Self::Heuristic => "heuristic",
            Self::Incomplete => "incomplete",
        }
    }
}

/// Which solutions a status speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every isolated solution.
    System,
    /// Those with no zero coordinate.
    Torus,
    /// Those on one component of the family.
    Component,
    /// Those on the components that some seed met.
    ComponentsReached,
}

impl Scope {
    /// The word for it in the output of `fam`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::System => "system",
            Self::Torus => "torus",
            Self::Component => "component",
            Self::ComponentsReached => "components-reached",
        }
    }
}

/// How sure it is that no solution is missing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Completeness {
    /// The kind of evidence.
    pub status: Status,
    /// The evidence and the scope in words. The wording may change.
    pub detail: String,
    /// Which solutions the status speaks of.
    pub scope: Scope,
    /// The number of solutions, with multiplicity and before any filter, that the list was held against.
    pub expected: Option<usize>,
    /// What is still in doubt.
    pub doubts: Vec<Doubt>,
    /// What all of this follows from.
    pub(crate) size: Size,
    pub(crate) evidence: Evidence,
}

/// The work done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathCounts {
    /// Paths begun. A second try counts again.
    pub tracked: u64,
    /// Paths given up after every try. In a loop that costs no solution; towards a target it may.
    pub failed: u64,
    /// Paths tried again with more care after a failure.
    pub retried: u64,
    /// Times that two paths met, and both were tracked again.
    pub collisions: u64,
    /// Paths towards the target that went to infinity.
    pub diverged: u64,
    /// Predictor-corrector steps.
    pub steps: u64,
}

/// The solutions of one system.
///
/// ```
/// use monodromy::{Family, SolveOptions, Status};
///
/// let result = Family::parse("variables x  equation (x - 1)^2 * (x + 2)")?.solve(&SolveOptions::default())?;
/// assert_ne!(result.completeness.status, Status::Incomplete, "{}", result.completeness.detail);
/// let roots: Vec<_> = result.solutions.iter().map(|root| (root.x[0].re, root.multiplicity)).collect();
/// assert_eq!(roots, [(-2.0, 1), (1.0, 2)]);
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solutions {
    /// The parameter values that were solved at.
    pub parameter_values: Vec<Complex64>,
    /// Each isolated solution once, sorted by its coordinates. With an objective, the real ones come first, from the best.
    pub solutions: Vec<Solution>,
    /// How sure it is that none is missing.
    pub completeness: Completeness,
    /// Whether the system has an irrational constant, such as `sqrt(2)`. Counts and tests are about its true value.
    pub rounded: bool,
    /// Whether there are curves or surfaces of solutions. Their points are not listed.
    pub positive_dimensional: bool,
    /// If some points nearly solve an overdetermined system, and are not listed, how nearly the best does: the largest
    /// value of an equation there, as a share of the size of its terms.
    pub near_residual: Option<f64>,
    /// What else a user should know.
    pub notices: Vec<String>,
    /// The work done.
    pub paths: PathCounts,
    /// The parameter values as they were given.
    pub(crate) exact_parameters: Vec<Constant>,
    /// How many solutions the filters and `require` statements left out.
    pub unlisted: usize,
    pub(crate) fates: Fates,
}

impl Solutions {
    /// What became of each path to this system, with the evidence for that. Where several routes or start systems were
    /// taken, these are the paths of the one that the status rests on. It is empty if the list rests on no paths.
    ///
    /// ```
    /// use monodromy::{Family, Fate, SolveOptions};
    ///
    /// let family = Family::parse("variables x  parameters a  equation a * x^2 + x = 2  target a = 0")?;
    /// let ends = family.solve(&SolveOptions::default())?.path_ends();
    /// let solved: Vec<_> = ends.iter().filter(|end| end.fate == Fate::Solution).collect();
    /// assert_eq!((solved.len(), solved[0].solution), (1, Some(0)));
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn path_ends(&self) -> Vec<PathEnd> {
        let labels =
            self.solutions.iter().enumerate().filter_map(|(place, found)| Some((found.label?, place)));
        let places = rustc_hash::FxHashMap::from_iter(labels);
        let Completeness { expected, size, evidence, .. } = &self.completeness;
        let is_met =
            *expected == Some(size.total) && (evidence.exact_total().is_some() || evidence.unended == 0);
        let end = |&verdict| self.fates.end(verdict, is_met, |label| places.get(&label).copied());
        self.fates.verdicts.iter().map(end).collect()
    }
}
