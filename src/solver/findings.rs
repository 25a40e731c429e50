//! From the ends of paths to a list of isolated solutions of the system as it was written.

use num_complex::Complex64;
use rayon::prelude::*;

use super::checks::{Checker, Checks, Refusal};
use super::landing::{Endpoint, Landing};
use super::multiplicity::{LocalAlgebra, Locus};
use super::result::{Completeness, Solution, Status};
use crate::runtime::{Newton, Precise, Root, SquareSystem};
use crate::words::counted;

/// The isolated solutions of one system, in no order.
pub(super) struct Findings {
    pub solutions: Vec<Solution>,
    pub completeness: Completeness,
    pub notices: Vec<String>,
    pub positive_dimensional: bool,
    pub remainder: Remainder,
}

/// What is known of the paths that ended at no point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Remainder {
    /// There are none, or an exact count shows that they diverge.
    Settled,
    /// This many look divergent, as does a path to a root that is far enough out.
    Assumed(usize),
    /// An exact count shows that this many end at roots.
    Missing(usize),
}

impl Remainder {
    /// `completeness`, less what this leaves in doubt.
    pub fn qualify(self, completeness: Completeness) -> Completeness {
        match self {
            _ if completeness.status == Status::Incomplete => completeness,
            Self::Settled => completeness,
            Self::Assumed(paths) => completeness.and(&format!(
                "{} seemed to diverge, so a solution too large to follow would be missed",
                counted(paths, "path")
            )),
            Self::Missing(roots) => Completeness::new(
                Status::Incomplete,
                format!(
                    "an exact count gives {} that could not be reached in 32 digits; \
                     rounded coefficients often bring such solutions in from infinity",
                    counted(roots, "more solution")
                ),
            ),
        }
    }
}

impl Findings {
    pub fn none(completeness: Completeness) -> Self {
        let (solutions, notices) = Default::default();
        Self { solutions, completeness, notices, positive_dimensional: false, remainder: Remainder::Settled }
    }

    /// The number of solutions, with multiplicity.
    pub fn total(&self) -> usize {
        self.solutions.iter().map(|solution| solution.multiplicity).sum()
    }

    pub fn singular(&self) -> impl Iterator<Item = &Solution> {
        self.solutions.iter().filter(|solution| solution.singular)
    }

    /// How many solutions an exact count shows to be missing from another list, which has `total`.
    pub fn missing_from(&self, total: usize) -> usize {
        let Remainder::Missing(missing) = self.remainder else { return 0 };
        (self.total() + missing).saturating_sub(total)
    }
}

/// Judges roots of a square system against a family at some parameter values.
pub(super) struct Judge<'a> {
    pub system: &'a SquareSystem,
    pub system_parameters: &'a [Precise],
    pub checks: &'a Checks,
    pub parameters: &'a [Precise],
    /// What each coordinate of a root is multiplied by to give the family's variable, if not by 1.
    pub units: Option<&'a [f64]>,
    pub torus: bool,
    /// Whether paths start from roots that solve only the square system. If not, the equations hold
    /// all along a path, and one that ends where they do not has been lost.
    pub expects_strays: bool,
}

impl<'a> Judge<'a> {
    /// For a model at its own parameters.
    pub fn of(model: &'a super::model::Model, parameters: &'a [Precise]) -> Self {
        Self {
            system: &model.system,
            system_parameters: parameters,
            checks: &model.checks,
            parameters,
            units: None,
            torus: false,
            expects_strays: false,
        }
    }

    /// The regular solution that `root` is.
    pub fn solution(
        &self,
        mut root: Root,
        newton: &mut Newton<'_>,
        checker: &mut Checker<'_>,
    ) -> Result<Solution, Refusal> {
        // With complex coefficients, a solution that is real to sixteen digits is seldom real.
        let is_real_system = || {
            self.checks.has_real_constants() && self.parameters.iter().all(|value| value.rounded().im == 0.0)
        };
        if root.condition.is_finite() && root.is_real() && !is_real_system() {
            root = newton.precise_root(&root.point, self.system_parameters).unwrap_or(root);
        }
        for (j, &unit) in self.units.into_iter().flatten().enumerate() {
            (root.point[j], root.errors[j]) = (root.point[j] * Precise::real(unit), root.errors[j] * unit);
        }
        if self.torus && (0..root.point.len()).any(|j| root.is_zero(j)) {
            return Err(Refusal::Condition);
        }
        let residual = checker.residual(&root, self.parameters)?;
        let real = root.is_real();
        let coordinate = |j: usize| match root.point[j].rounded() {
            _ if root.is_zero(j) => Complex64::ZERO,
            value if real || value.im.abs() <= root.errors[j].min(f64::EPSILON * value.re.abs()) => {
                value.re.into()
            }
            value if value.re.abs() <= root.errors[j].min(f64::EPSILON * value.im.abs()) => {
                Complex64::new(0.0, value.im)
            }
            value => value,
        };
        let x = (0..root.point.len()).map(coordinate).collect();
        let condition = root.condition.max(1.0);
        Ok(Solution {
            x,
            residual,
            real,
            singular: false,
            multiplicity: 1,
            condition,
            component: None,
            orbit: None,
        })
    }

    /// `algebra` gives the equations in the roots' own coordinates, if they can be expanded. `has_all_paths`
    /// says that every path to an isolated solution was tracked. `component` labels a path by its start.
    pub fn findings(
        &self,
        mut landing: Landing,
        mut completeness: Completeness,
        algebra: impl FnOnce() -> Option<LocalAlgebra<'a>>,
        has_all_paths: bool,
        component: impl Fn(usize) -> Option<usize>,
    ) -> Findings {
        let (mut solutions, mut wanted) = (Vec::new(), Vec::new());
        let endpoints: Vec<&Endpoint> = landing.regular.iter().chain(&landing.singular).collect();
        let judged: Vec<_> = (endpoints.par_iter().with_min_len(64))
            .map_init(
                || (self.system.newton(), self.checks.checker()),
                |(newton, checker), endpoint| self.solution(endpoint.root.clone(), newton, checker),
            )
            .collect();
        for (index, (verdict, endpoint)) in judged.into_iter().zip(endpoints).enumerate() {
            match verdict.map(|solution| Solution { component: component(endpoint.source), ..solution }) {
                Ok(solution) if index < landing.regular.len() => solutions.push(solution),
                Ok(solution) => wanted.push((solution, endpoint)),
                Err(Refusal::Equation) if !self.expects_strays => landing.lost += endpoint.paths,
                Err(_) => {}
            }
        }
        let algebra = if wanted.is_empty() { None } else { algebra() };
        let locus = |(_, endpoint): &(Solution, &Endpoint)| {
            let bound =
                if has_all_paths && landing.lost == 0 { endpoint.paths + 1 } else { 2 * endpoint.paths + 6 };
            algebra
                .as_ref()
                .map_or(Locus::Undecided, |algebra| algebra.locus(&endpoint.root, endpoint.paths, bound))
        };
        let loci: Vec<Locus> = wanted.par_iter().map(locus).collect();
        let undecided = loci.iter().filter(|&&locus| locus == Locus::Undecided).count();
        for ((solution, endpoint), locus) in wanted.into_iter().zip(&loci) {
            let multiplicity = match *locus {
                Locus::Isolated { multiplicity } => multiplicity,
                Locus::Undecided => endpoint.paths,
                Locus::OnCurve => continue,
            };
            solutions.push(Solution {
                singular: multiplicity > 1 || *locus == Locus::Undecided,
                multiplicity,
                ..solution
            });
        }
        let mut notices = Vec::new();
        if undecided > 0 {
            notices.push(format!(
                "{undecided} of the singular solutions could not be tested for isolation, and may lie on curves; \
                 the multiplicity given is the number of paths that end there"
            ));
        }
        if landing.remote > 0 {
            notices.push(format!(
                "paths that were still unsettled beyond 1e10 times the usual size were taken to diverge ({} in all); \
                 rounded coefficients often cause solutions that far out",
                landing.remote
            ));
        }
        let remainder = match landing {
            Landing { is_counted: true, lost: missing @ 1.., .. } => Remainder::Missing(missing),
            Landing { is_counted: false, diverged: paths @ 1.., .. } => Remainder::Assumed(paths),
            _ => Remainder::Settled,
        };
        completeness = remainder.qualify(completeness);
        if landing.lost > 0 && completeness.status != Status::Incomplete {
            let detail = format!("{} of the paths to this system were lost on every route", landing.lost);
            completeness = Completeness::new(Status::Incomplete, detail);
        }
        Findings {
            solutions,
            completeness,
            notices,
            positive_dimensional: loci.contains(&Locus::OnCurve),
            remainder,
        }
    }
}
