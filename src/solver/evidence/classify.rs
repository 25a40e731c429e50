//! From the ends of paths to the isolated solutions of the system as it was written.

use num_complex::Complex64;
use rayon::prelude::*;

use super::findings::{Findings, OpenPaths};
use crate::runtime::{Newton, Precise, Root, SquareSystem};
use crate::solver::model::residual::{Checker, Checks, Refusal};
use crate::solver::run::result::{Completeness, Solution};
use crate::solver::target::multiplicity::{LocalAlgebra, Locus};
use crate::solver::target::paths::{Endpoint, Landing};

/// Judges roots of a square system against a family at some parameter values.
pub(crate) struct Judge<'a> {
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
    pub fn of(model: &'a crate::solver::model::Model, parameters: &'a [Precise]) -> Self {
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
        root: &Root,
        newton: &mut Newton<'_>,
        checker: &mut Checker<'_>,
    ) -> Result<Solution, Refusal> {
        match self.at_given_precision(root.clone(), newton, checker) {
            // A condition that may vanish within the error of doubles may be clear of zero in double-double.
            Err(Refusal::Condition) if root.condition.is_finite() => {
                let root =
                    newton.precise_root(&root.point, self.system_parameters).ok_or(Refusal::Condition)?;
                self.at_given_precision(root, newton, checker)
            }
            verdict => verdict,
        }
    }

    fn at_given_precision(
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
    /// The caller must [account for](Findings::account_for) the open paths.
    pub fn findings(
        &self,
        mut landing: Landing,
        completeness: Completeness,
        algebra: impl FnOnce() -> Option<LocalAlgebra<'a>>,
        has_all_paths: bool,
        component: impl Fn(usize) -> Option<usize>,
    ) -> (Findings, OpenPaths) {
        let (mut solutions, mut wanted, mut excluded) = (Vec::new(), Vec::new(), 0);
        let endpoints: Vec<&Endpoint> = landing.regular.iter().chain(&landing.singular).collect();
        let judged: Vec<_> = (endpoints.par_iter().with_min_len(64))
            .map_init(
                || (self.system.newton(), self.checks.checker()),
                |(newton, checker), endpoint| self.solution(&endpoint.root, newton, checker),
            )
            .collect();
        for (index, (verdict, endpoint)) in judged.into_iter().zip(endpoints).enumerate() {
            match verdict.map(|solution| Solution { component: component(endpoint.source), ..solution }) {
                Ok(solution) if index < landing.regular.len() => solutions.push(solution),
                Ok(solution) => wanted.push((solution, endpoint)),
                Err(Refusal::Equation) if !self.expects_strays => landing.lost += endpoint.paths,
                Err(_) => excluded += 1,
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
        let (positive_dimensional, is_unsettled) = (loci.contains(&Locus::OnCurve), undecided > 0);
        let Landing { diverged, remote, lost, .. } = landing;
        let findings = Findings {
            solutions,
            notices,
            positive_dimensional,
            is_unsettled,
            ..Findings::none(completeness)
        };
        (findings, OpenPaths { diverged, remote, lost, excluded })
    }
}
