//! From the ends of paths to the isolated solutions of the system as it was written.

use num_complex::Complex64;
use rayon::prelude::*;

use super::dual_space::Locus;
use super::multiplicity::LocalAlgebra;
use super::paths::{Endpoint, Landing, POINTS_FOR_A_THREAD};
use super::trail::{OpenPath, Trail};
use crate::cancel::Deadline;
use crate::number::Gaussian;
use crate::runtime::{Approximation, Newton, Precise, SquareSystem, lengthen, round};
use crate::solver::model::residual::{Checker, Checks, Refusal};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::result::Solution;

/// Where not every path was tracked, a root may have twice the multiplicity of those that were, and this much
/// more. With less, such a root is taken for a point of a curve; more only costs time on true curves.
const UNSEEN_PATHS: usize = 6;

/// Multiple roots within this share of one another may look like one. Their paths count together, up to this many
/// times those of one: the ends on a curve may crowd too, and a higher bound takes longer to pass.
const CLOSE: f64 = 1e-3;
const CROWD_SHARE: usize = 4;
/// A coordinate below this share of its scale may be so small because terms cancel.
const TINY: f64 = 1e-3;

/// A solution as floating point sees it.
pub(crate) struct Candidate {
    pub solution: Solution,
    /// Its coordinates, to all the digits that are known.
    pub point: Vec<Precise>,
    /// The paths that led to it, if it is singular and a curve may pass near it.
    pub trails: Vec<Trail>,
}

impl Candidate {
    pub fn center(&self) -> Option<Vec<Gaussian>> {
        self.solution.center.as_deref().map(<[_]>::to_vec).or_else(|| lengthen(&self.point))
    }
}

/// A point that is not listed, near which a root may yet be found.
pub(crate) struct Lead {
    pub point: Vec<Precise>,
    /// The doubt that it stands for.
    pub kind: DoubtKind,
}

/// What became of the paths to one system.
#[derive(Default)]
pub(crate) struct Classified {
    pub regular: Vec<Candidate>,
    /// Each with its paths.
    pub singular: Vec<(Candidate, Vec<OpenPath>)>,
    pub leads: Vec<Lead>,
    pub open: Vec<(DoubtKind, OpenPath)>,
    /// How far each root of the square system that is no solution is from being one.
    pub misses: Vec<f64>,
    /// Those roots, or `None` for one that is singular.
    pub strays: Vec<Option<Vec<Complex64>>>,
    pub lost: usize,
    /// Paths that end at no isolated solution.
    pub unended: usize,
    /// Singular solutions that may lie on curves. Their multiplicity is their number of paths.
    pub undecided: usize,
    /// The most paths that end at one point of a curve.
    pub crowd: usize,
}

/// Judges roots of a square system against a family at some parameter values.
pub(crate) struct Classifier<'a> {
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
    /// Whether the family has more independent equations than the square system.
    pub is_combination: bool,
    pub deadline: &'a Deadline,
}

impl<'a> Classifier<'a> {
    /// The regular solution that `root` is.
    fn solution(
        &self,
        root: &Approximation,
        newton: &mut Newton<'_>,
        checker: &mut Checker<'_>,
    ) -> Result<Candidate, Refusal> {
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
        mut root: Approximation,
        newton: &mut Newton<'_>,
        checker: &mut Checker<'_>,
    ) -> Result<Candidate, Refusal> {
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
        let solution = Solution::regular(x, residual, real, root.condition);
        Ok(Candidate { solution, point: root.point, trails: Vec::new() })
    }

    fn are_close(&self, a: &Approximation, b: &Approximation) -> bool {
        let mut coordinates = a.point.iter().zip(&b.point).zip(&self.system.scales);
        coordinates.all(|((a, b), scale)| {
            (a.rounded() - b.rounded()).l1_norm() <= CLOSE * (a.rounded().l1_norm() + scale)
        })
    }

    fn has_tiny_coordinate(&self, root: &Approximation) -> bool {
        let is_tiny = |j: usize| root.point[j].rounded().norm() < TINY * self.system.scales[j];
        (0..root.point.len()).any(|j| !root.is_zero(j) && is_tiny(j))
    }

    fn in_units(&self, mut point: Vec<Precise>) -> Vec<Precise> {
        point
            .iter_mut()
            .zip(self.units.into_iter().flatten())
            .for_each(|(x, &unit)| *x = *x * Precise::real(unit));
        point
    }

    /// `algebra` gives the equations in the roots' own coordinates, if they can be expanded. `has_all_paths`
    /// says that every path to an isolated solution was tracked. `component` labels a path by its start.
    pub fn classify(
        &self,
        landing: Landing,
        algebra: impl FnOnce() -> Option<LocalAlgebra<'a>>,
        has_all_paths: bool,
        component: impl Fn(usize) -> Option<usize>,
    ) -> Classified {
        let lead = |point: Vec<Precise>, kind| Lead { point: self.in_units(point), kind };
        let mut ends = Classified {
            lost: landing.lost,
            unended: landing.diverged.len() + landing.dropped,
            open: landing.open,
            ..Classified::default()
        };
        ends.open.retain(|&(kind, _)| kind != DoubtKind::LostPaths || landing.lost > 0);
        let open =
            |endpoint: &Endpoint, kind| endpoint.open.clone().into_iter().map(move |path| (kind, path));
        ends.leads.extend(landing.diverged.into_iter().map(|point| lead(point, DoubtKind::Diverged)));
        ends.leads.extend(
            landing
                .failed
                .into_iter()
                .filter(|_| landing.lost > 0)
                .map(|point| lead(point, DoubtKind::LostPaths)),
        );
        let endpoints: Vec<&Endpoint> = landing.regular.iter().chain(&landing.singular).collect();
        let judged: Vec<_> = (endpoints.par_iter().with_min_len(POINTS_FOR_A_THREAD))
            .map_init(
                || (self.system.newton(), self.checks.checker()),
                |(newton, checker), endpoint| {
                    (!self.deadline.has_passed()).then(|| self.solution(&endpoint.root, newton, checker))
                },
            )
            .collect();
        let mut singular = Vec::new();
        for (index, (verdict, endpoint)) in judged.into_iter().zip(endpoints).enumerate() {
            match verdict {
                Some(Ok(mut candidate)) => {
                    candidate.solution.component = component(endpoint.source);
                    if index < landing.regular.len() {
                        ends.regular.push(candidate)
                    } else {
                        singular.push((candidate, endpoint))
                    }
                }
                Some(Err(Refusal::Condition)) => {
                    ends.unended += endpoint.paths;
                    ends.leads.push(lead(endpoint.root.point.clone(), DoubtKind::Excluded));
                    ends.open.extend(open(endpoint, DoubtKind::Excluded));
                }
                Some(Err(Refusal::Equation(miss))) if self.expects_strays => {
                    ends.unended += endpoint.paths;
                    ends.misses.push(miss);
                    ends.strays.push(
                        (index < landing.regular.len())
                            .then(|| round(&self.in_units(endpoint.root.point.clone()))),
                    );
                }
                Some(Err(Refusal::Equation(_))) | None => {
                    ends.lost += endpoint.paths;
                    ends.leads.push(lead(endpoint.root.point.clone(), DoubtKind::LostPaths));
                    ends.open.extend(open(endpoint, DoubtKind::LostPaths));
                }
            }
        }
        let algebra = if singular.is_empty() { None } else { algebra() };
        let knows_paths = has_all_paths && ends.lost == 0;
        let locus = |(_, endpoint): &(Candidate, &Endpoint)| {
            // The dual space cannot tell roots apart that are close, though their paths can.
            let crowd = singular.iter().filter(|(_, other)| self.are_close(&endpoint.root, &other.root));
            let paths = crowd.map(|(_, other)| other.paths).sum::<usize>().min(CROWD_SHARE * endpoint.paths);
            let bound = if knows_paths { paths + 1 } else { 2 * paths + UNSEEN_PATHS };
            algebra
                .as_ref()
                .map_or(Locus::Undecided, |algebra| algebra.locus(&endpoint.root, endpoint.paths, bound))
        };
        let loci: Vec<Locus> = singular.par_iter().map(locus).collect();
        let off_curves = Vec::from_iter(
            singular.iter().zip(&loci).filter(|(_, locus)| **locus != Locus::OnCurve).map(|(end, _)| end.1),
        );
        let is_alone = |endpoint: &Endpoint| {
            off_curves.iter().filter(|other| self.are_close(&endpoint.root, &other.root)).count() == 1
        };
        for ((mut candidate, endpoint), locus) in singular.into_iter().zip(loci) {
            let multiplicity = match locus {
                // What the dual space has beyond its paths belongs to a curve nearby. In a crowd of roots the excess
                // stays, and calls for more digits.
                Locus::Isolated { multiplicity }
                    if knows_paths && endpoint.paths > 1 && is_alone(endpoint) =>
                {
                    multiplicity.min(endpoint.paths)
                }
                Locus::Isolated { multiplicity } => multiplicity,
                Locus::Undecided => endpoint.paths,
                Locus::OnCurve => 0,
            };
            // A root is more multiple in a square combination of the equations than in all of them.
            if self.is_combination || locus == Locus::OnCurve {
                ends.unended += endpoint.paths.saturating_sub(multiplicity);
            }
            ends.undecided += usize::from(locus == Locus::Undecided);
            (candidate.solution.singular, candidate.solution.multiplicity) =
                (locus != Locus::Isolated { multiplicity: 1 }, multiplicity);
            match locus {
                Locus::OnCurve => {
                    ends.crowd = ends.crowd.max(endpoint.paths);
                    let is_suspect = endpoint.paths > 1 && self.has_tiny_coordinate(&endpoint.root);
                    ends.leads.push(Lead { point: candidate.point, kind: DoubtKind::Curves });
                    let mark = |path: &OpenPath| (DoubtKind::Curves, OpenPath { is_suspect, ..path.clone() });
                    ends.open.extend(endpoint.open.iter().map(mark));
                }
                _ if candidate.solution.singular => ends.singular.push((candidate, endpoint.open.clone())),
                _ => ends.regular.push(candidate),
            }
        }
        ends
    }
}
