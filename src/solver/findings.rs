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
    /// Whether some path or point was left undecided, which another scaling might mend.
    pub is_unsettled: bool,
}

/// The paths of a landing that ended at no point.
#[derive(Clone, Copy)]
pub(super) struct OpenPaths {
    diverged: usize,
    remote: usize,
    lost: usize,
}

impl OpenPaths {
    pub fn paths(self) -> usize {
        self.diverged + self.lost
    }
}

/// What is known of solutions that no path reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Remainder {
    Unsuspected,
    /// An exact count shows that there are none.
    RuledOut,
    /// Some paths look divergent, as does one to a root that is far enough out.
    Possible,
    /// An exact count shows that there are this many.
    Missing(usize),
}

impl Remainder {
    /// `completeness`, less what this leaves in doubt.
    pub fn qualify(self, completeness: Completeness) -> Completeness {
        match self {
            _ if completeness.status == Status::Incomplete => completeness,
            Self::Unsuspected | Self::RuledOut => completeness,
            Self::Possible => completeness.and("very large solutions may be missing"),
            Self::Missing(roots) => Completeness::new(
                Status::Incomplete,
                format!(
                    "an exact count gives {}, with multiplicity, which may be too large or too ill-conditioned to reach",
                    counted(roots, "more solution")
                ),
            ),
        }
    }
}

impl Findings {
    pub fn none(completeness: Completeness) -> Self {
        let (solutions, notices) = Default::default();
        Self {
            solutions,
            completeness,
            notices,
            positive_dimensional: false,
            remainder: Remainder::Unsuspected,
            is_unsettled: false,
        }
    }

    /// Says what the open paths mean for the list, given the exact `count` of solutions if that is known.
    pub fn account_for(&mut self, open: OpenPaths, count: Option<usize>) {
        let total = self.total();
        self.remainder = match count {
            Some(count) if count > total => Remainder::Missing(count - total),
            Some(count) if count == total => Remainder::RuledOut,
            _ if open.diverged > 0 => Remainder::Possible,
            _ => Remainder::Unsuspected,
        };
        self.completeness = self.remainder.qualify(self.completeness.clone());
        if let Some(count) = count.filter(|&count| count < total) {
            self.notices.push(format!(
                "an exact count gives only {}, with multiplicity, so some points listed may repeat, or only nearly solve the equations",
                counted(count, "solution")
            ));
        }
        if self.remainder == Remainder::Possible {
            self.is_unsettled |= open.remote > 0;
            self.notices.push(format!(
                "{} seemed to diverge, as would a path to a solution too large to follow",
                counted(open.diverged, "path")
            ));
        }
        if open.lost > 0 && !self.is_confirmed() && self.completeness.status != Status::Incomplete {
            let detail = format!("{} of the paths to this system were lost on every route", open.lost);
            self.completeness = Completeness::new(Status::Incomplete, detail);
        }
    }

    /// Whether the list meets an exact count.
    pub fn is_confirmed(&self) -> bool {
        self.remainder == Remainder::RuledOut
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
    /// The caller must [account for](Findings::account_for) the open paths.
    pub fn findings(
        &self,
        mut landing: Landing,
        completeness: Completeness,
        algebra: impl FnOnce() -> Option<LocalAlgebra<'a>>,
        has_all_paths: bool,
        component: impl Fn(usize) -> Option<usize>,
    ) -> (Findings, OpenPaths) {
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
        let (positive_dimensional, is_unsettled) = (loci.contains(&Locus::OnCurve), undecided > 0);
        let Landing { diverged, remote, lost, .. } = landing;
        let findings = Findings {
            solutions,
            notices,
            positive_dimensional,
            is_unsettled,
            ..Findings::none(completeness)
        };
        (findings, OpenPaths { diverged, remote, lost })
    }
}
