//! A family that is solved once, and then used at any number of parameter values.

use num_complex::Complex64;

use super::generic::GenericSolver;
use super::members::Purpose;
use super::model::Model;
use super::model::limits::check_limits;
use super::model::scaling::Scales;
use super::model::squaring::Squared;
use super::monodromy::seed::not_finite;
use super::run::context::{Context, Silent};
use super::run::options::SolveOptions;
use super::run::result::{Solutions, Status};
use super::run::stage::{GenericFibre, Memory};
use super::start::sparse::SparseFamily;
use super::with_threads;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;

/// A compiled family with the solutions of a generic member. From those, the solutions of any other
/// member cost one path each. It may be shared by any number of threads.
///
/// ```
/// use monodromy::{Complex64, Family, SolveOptions, SolvedFamily};
///
/// let family = Family::parse("variables x  parameters a  equation x^3 = a")?;
/// let solved = SolvedFamily::new(&family, &SolveOptions::default())?;
/// let at_eight = solved.solve_at(&[Complex64::new(8.0, 0.0)])?;
/// assert_eq!((solved.degree(), at_eight.solutions.len()), (3, 3));
/// # Ok::<(), monodromy::Error>(())
/// ```
pub struct SolvedFamily {
    pub(crate) family: Family,
    pub(super) fibre: GenericFibre,
    pub(super) model: Model,
    pub(super) options: SolveOptions,
    /// With `generic`: the family as it was written, and the name and completeness that the fibre is saved with.
    pub(super) sparse_origin: Option<(Family, String, super::run::result::Completeness)>,
    pub(super) is_overdetermined: bool,
}

impl SolvedFamily {
    /// Compiles `family` and solves a generic member by monodromy. Its `target` plays no part.
    ///
    /// A plain system gives [`ErrorKind::Options`], unless [`SolveOptions::generic`] is set.
    pub fn new(family: &Family, options: &SolveOptions) -> Result<Self> {
        with_threads(options, || Self::in_context(family, &Context::new(options, &Silent, Memory::new())))?
    }

    /// The family that was solved. With [`SolveOptions::generic`] it is the sparse family, which has a
    /// parameter for each monomial.
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The number of regular solutions that were found for a generic member.
    pub fn degree(&self) -> usize {
        self.fibre.points.len()
    }

    /// The solutions at these values, one for each parameter of [`SolvedFamily::family`].
    ///
    /// The filters and the timeout that the family was solved with apply to each call. The work is done in
    /// the caller's thread pool.
    pub fn solve_at(&self, parameters: &[Complex64]) -> Result<Solutions> {
        let values = self.family.exact_values(parameters)?;
        let context = Context::new(&self.options, &Silent, Memory::new());
        let solutions = self.solve_member(&context, values, Purpose::Sweep)?;
        Ok(Solutions { paths: context.paths(), ..solutions })
    }

    pub(crate) fn in_context(family: &Family, context: &Context<'_>) -> Result<Self> {
        let options = context.options.clone();
        check_limits(family)?;
        let too_few = || not_finite("it has fewer independent equations than variables");
        if options.generic {
            let supports = family.supports_for("--generic")?;
            if supports.len() != family.variables.len() {
                let cause = "with random coefficients, more equations than variables have no common solution";
                return Err(if supports.len() < family.variables.len() {
                    too_few()
                } else {
                    not_finite(cause)
                });
            }
            let sparse = SparseFamily::new(&family.variables, supports, context)?;
            let mut fibre = sparse.solve(context)?;
            let sparse_origin = Some((family.clone(), sparse.stage_name(), fibre.completeness.clone()));
            if fibre.completeness.status != Status::Incomplete {
                fibre.completeness = fibre.completeness.and("this covers the whole torus");
            }
            return Ok(Self {
                sparse_origin,
                family: sparse.family,
                model: sparse.model,
                fibre,
                options,
                is_overdetermined: false,
            });
        }
        if family.parameters.is_empty() {
            return Err(Error::new(
                ErrorKind::Options,
                "this is one system and not a family: it has no parameters",
            ));
        }
        let squared = Squared::new(family, context.random("squaring", 0)).ok_or_else(too_few)?;
        let model = Model::new(family, &squared, Scales::of(family, &squared), context)?;
        let fibre = GenericSolver { family, squared: &squared, model: &model, context }.solve()?;
        Ok(Self {
            family: family.clone(),
            sparse_origin: None,
            model,
            fibre,
            options,
            is_overdetermined: squared.is_overdetermined,
        })
    }
}

impl std::fmt::Debug for SolvedFamily {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SolvedFamily").field("degree", &self.degree()).finish_non_exhaustive()
    }
}
