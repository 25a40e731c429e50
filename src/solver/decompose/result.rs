//! What a decomposition is.

use num_complex::Complex64;

use super::variety::Variety;
use crate::solver::run::doubt::Doubt;
use crate::solver::run::options::SolveOptions;
use crate::solver::run::result::{PathCounts, Status};

/// A piece of the solution set that is no union of smaller pieces: a point, a curve, a surface and so on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// 0 for an isolated solution, 1 for a curve, 2 for a surface.
    pub dimension: usize,
    /// The number of its witness points.
    pub degree: usize,
    /// Whether its multiplicity is 1.
    pub reduced: bool,
    /// That of each witness point, as a solution of the equations and the slice.
    pub multiplicity: usize,
    /// Whether the trace test confirms that its witness points are those of one whole component.
    pub trace_test: bool,
    /// The witness points, in which the slice cuts it.
    pub points: Vec<Vec<Complex64>>,
    /// As many random linear equations as it has dimensions. Each has a coefficient for each variable, and then a
    /// constant term.
    pub slice: Vec<Vec<Complex64>>,
}

/// The components that hold one point, by their positions in [`Decomposition::components`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// Those that hold it.
    pub components: Vec<usize>,
    /// Those for which the test gave no answer.
    pub undecided: Vec<usize>,
}

/// The components of a solution set, in every dimension.
///
/// ```
/// use monodromy::{Complex64, Family, ParseOptions, SolveOptions, Status};
///
/// let mut reading = ParseOptions::default();
/// reading.allow_underdetermined = true;
/// let system = Family::parse_with("variables x, y  equation (x - y) * (y - x^2)", &reading)?;
/// let found = system.decompose(&SolveOptions::default())?;
/// let shapes: Vec<_> = found.components.iter().map(|part| (part.dimension, part.degree)).collect();
/// assert_eq!((shapes, found.status), (vec![(1, 2), (1, 1)], Status::Trace));
///
/// let point = vec![Complex64::new(3.0, 0.0), Complex64::new(9.0, 0.0)];
/// assert_eq!(found.members(&[point], &SolveOptions::default())?[0].components, [0]);
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decomposition {
    /// The names of the coordinates. For a model that is rewritten, they are those of its polynomial system.
    pub variables: Vec<String>,
    /// The values of the family's parameters.
    pub parameter_values: Vec<Complex64>,
    /// From the highest dimension and degree.
    pub components: Vec<Component>,
    /// [`Status::Trace`] if all is confirmed, [`Status::Heuristic`] if some dimension's witness points met no count,
    /// and else [`Status::Incomplete`].
    pub status: Status,
    /// What is still in doubt, each with its dimension.
    pub doubts: Vec<Doubt>,
    /// The dimensions whose components may be missing or wrong.
    pub unconfirmed_dimensions: Vec<usize>,
    /// Whether the system has an irrational constant.
    pub rounded: bool,
    /// What else a user should know.
    pub notices: Vec<String>,
    /// The work done.
    pub paths: PathCounts,
    pub(super) variety: Variety,
    pub(super) searches: Vec<Search>,
    pub(crate) options: SolveOptions,
}

/// How the search in one dimension ended.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub dimension: usize,
    pub status: Status,
    pub doubts: Vec<Doubt>,
}
