//! A family of systems: its expression graph, its names, and what its file says about solving it.

mod blocks;
mod degree;
mod derivative;
mod fingerprint;
mod graph;
mod modular;
mod numerator;
pub(crate) mod polynomial;
mod query;
mod rewriting;
mod shape;
pub(crate) mod sparse;
mod target;

pub(crate) use crate::number::Function;
pub(crate) use blocks::{Permutations, orbit_count};
pub(crate) use fingerprint::RoundedForm;
pub(crate) use graph::{Expr, Given, Graph, NO_CALLS, Node};
pub(crate) use query::{Objective, Query, Requirement};
pub(crate) use rewriting::{Derived, Flow, Linearization, Rewriting, Unknown};
pub(crate) use sparse::Support;

use std::sync::Arc;

use crate::error::Error;
use crate::number::Constant;

/// Equations in variables and parameters. With no parameters it is a plain system.
///
/// ```
/// let family = monodromy::Family::parse("variables x, y  parameters k[1..2]  equation [x^2, x * y] = k")?;
/// assert_eq!(family.variables(), ["x", "y"]);
/// assert_eq!(family.parameters(), ["k[1]", "k[2]"]);
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Family {
    pub(crate) graph: Graph,
    pub(crate) variables: Vec<String>,
    pub(crate) parameters: Vec<String>,
    pub(crate) equations: Vec<Expr>,
    /// From `nonzero` statements. [`Family::guards`] adds the denominators.
    pub(crate) nonzero: Vec<Expr>,
    pub(crate) seed: Option<Seed>,
    /// One entry for each parameter.
    pub(crate) target: Vec<Option<Constant>>,
    pub(crate) count: Option<usize>,
    pub(crate) symmetries: Vec<Symmetry>,
    /// From each `symmetry permute`: the blocks of variables that may change places. Its generators are among the
    /// symmetries.
    pub(crate) permutations: Permutations,
    pub(crate) query: Query,
    /// Unless the family is a polynomial system as it stands, and asks nothing but its solutions.
    pub(crate) rewriting: Option<Arc<Rewriting>>,
    /// For a system that a model was rewritten to, what was done, in sentences.
    pub(crate) rewritten_by: Vec<String>,
    /// The arrays of parameters that were declared `symmetric`.
    pub(crate) symmetric_arrays: Vec<String>,
    /// Each group of homogeneous coordinates, with its coefficients in the form that is 1 at every listed point.
    pub(crate) charts: Vec<Vec<(usize, f64)>>,
    /// Whether Bertini would take its target from the file `final_parameters`.
    pub(crate) wants_final_parameters: bool,
    /// The group of each variable, where the file declares groups.
    pub(crate) variable_groups: Vec<usize>,
    /// The names that `let` gave to nodes, for listings. A name may occur more than once.
    pub(crate) labels: Vec<(Expr, String)>,
    /// Whether `pi` or an irrational value of a function was written in it. Only results and saved files tell that.
    pub(crate) is_written_with_irrationals: bool,
    /// What its fingerprint is taken of, if not of itself.
    pub(crate) rounded_form: Option<Arc<RoundedForm>>,
    /// Why its text looks like a mistake: as it stands, it can have no isolated solution.
    pub(crate) defect: Option<Error>,
    /// Whether the solution variety is known to have one component.
    pub(crate) is_irreducible: bool,
    pub(crate) warnings: Vec<String>,
}

/// A point, whole or partial, on the component of interest: one entry for each variable and parameter.
#[derive(Clone, Debug)]
pub(crate) struct Seed {
    pub variables: Vec<Option<Constant>>,
    pub parameters: Vec<Option<Constant>>,
}

/// One generator of a group that acts on the solutions.
#[derive(Clone, Debug)]
pub(crate) struct Symmetry {
    /// The image of each variable.
    pub images: Vec<Expr>,
    /// The statement's place and text, for messages.
    pub description: String,
    /// Whether it stands for a part of a `symmetry permute`.
    pub is_implied: bool,
}

/// The orbits of a larger group of permutations are never written out: it is that of six blocks.
pub(crate) const LARGEST_LISTED_GROUP: usize = 720;

impl Family {
    /// Not `Default`, which would let a user make a family with nothing to solve.
    pub(crate) fn empty() -> Self {
        Self {
            graph: Graph::default(),
            variables: Vec::new(),
            parameters: Vec::new(),
            equations: Vec::new(),
            nonzero: Vec::new(),
            seed: None,
            target: Vec::new(),
            count: None,
            symmetries: Vec::new(),
            permutations: Vec::new(),
            query: Query::default(),
            rewriting: None,
            rewritten_by: Vec::new(),
            symmetric_arrays: Vec::new(),
            charts: Vec::new(),
            wants_final_parameters: false,
            variable_groups: Vec::new(),
            labels: Vec::new(),
            is_written_with_irrationals: false,
            rounded_form: None,
            defect: None,
            is_irreducible: false,
            warnings: Vec::new(),
        }
    }

    /// The names of the variables, in the order of a solution's coordinates.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The names of the parameters, in the order in which their values are given.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// The names that `output` statements give, in the order of [`Solution::outputs`](crate::Solution::outputs).
    ///
    /// ```
    /// let family = monodromy::Family::parse("variables x  equation x^2 = 2  output cube = x^3")?;
    /// assert_eq!(family.outputs(), ["cube"]);
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn outputs(&self) -> &[String] {
        &self.query.output_names
    }

    /// The order of the group of its `symmetry permute` statements. It saturates.
    pub(crate) fn permutation_count(&self) -> usize {
        self.permutations.iter().flat_map(|blocks| 1..=blocks.len()).fold(1, usize::saturating_mul)
    }

    /// Whether one solution stands for all that differ from it by those permutations.
    pub(crate) fn has_large_group(&self) -> bool {
        self.permutation_count() > LARGEST_LISTED_GROUP
    }

    /// What the text held that was passed over, or was read in a way that may surprise.
    ///
    /// ```
    /// let system = monodromy::Family::parse("1\n x^2 - 1;\n x - 1;")?;
    /// assert!(system.warnings()[0].ends_with("the one that follows is ignored"));
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What results call `rounded`: whether a constant of the member at these values is irrational.
    pub(crate) fn is_irrational_at(&self, values: &[Constant]) -> bool {
        self.is_written_with_irrationals || values.iter().any(Constant::is_irrational)
    }

    /// Those in the equations.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.graph.constants_in(&self.equations)
    }

    /// What the equations and the `nonzero` conditions divide by.
    pub(crate) fn denominators(&self) -> Vec<Expr> {
        self.graph.denominators(&[&self.equations[..], &self.nonzero].concat())
    }

    /// Everything that must not vanish at a solution.
    pub(crate) fn guards(&self) -> Vec<Expr> {
        let mut guards = self.denominators();
        guards.extend(&self.nonzero);
        guards.sort_unstable();
        guards.dedup();
        guards
    }

    pub(crate) fn is_linear_in_parameters(&self) -> bool {
        self.graph.degrees_in_parameters(&self.equations).iter().all(|degree| degree.is_affine())
    }
}
