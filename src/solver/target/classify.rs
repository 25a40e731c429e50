//! From the ends of paths to the isolated solutions of the system as it was written.

use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::dual_space::Locus;
use super::landing::{Endpoint, Landing, singular_label};
use super::multiplicity::LocalAlgebra;
use super::paths::POINTS_FOR_A_THREAD;
use super::trail::{OpenPath, Trail};
use crate::cancel::Deadline;
use crate::number::{Ball, Dyadic, Gaussian};
use crate::runtime::{
    Approximation, NOISE_MARGIN, Newton, Passing, Precise, Scalar, SquareSystem, lengthen, round,
};
use crate::solver::model::residual::{Checker, Checks, Refusal};
use crate::solver::run::fate::{UNCHECKED_BITS, Verdict, Witness};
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
/// Constants of this length, such as 3 and 1/2, seldom put a root very near a curve. A curve that seems to pass beside a limit is
/// then singular there.
const SHORT_CONSTANT: usize = 1;

/// Constants longer than this, 21 digits, can hide a root from double-doubles. Data in doubles stays below it.
pub(crate) const LONG_CONSTANT: usize = 70;

/// A solution as floating point sees it.
pub(crate) struct Candidate {
    pub solution: Solution,
    /// Its coordinates, to all the digits that are known.
    pub point: Vec<Precise>,
    /// An estimate of each one's error.
    pub errors: Vec<f64>,
    /// The paths that led to it, if it is singular.
    pub trails: Vec<Trail>,
    /// The most bits that it has been looked into with.
    pub examined_bits: usize,
    /// If not, it may lie on a curve, and its multiplicity is its number of paths.
    pub is_isolated: bool,
}

impl Candidate {
    pub fn center(&self) -> Option<Vec<Gaussian>> {
        self.solution.center.as_deref().map(<[_]>::to_vec).or_else(|| lengthen(&self.point))
    }

    /// Whether the sum or the difference of a pair of its coordinates lacks the accuracy of doubles.
    pub fn is_blurred(&self, pairs: &[[u32; 2]]) -> bool {
        let is_blurred = |[z, w]: [usize; 2]| {
            let (a, b, error) = (self.point[z], self.point[w], self.errors[z] + self.errors[w]);
            let least = (a + b).modulus().min((a - b).modulus());
            [z, w].map(|j| self.solution.x[j]) != [Complex64::ZERO; 2] && error > f64::EPSILON * least
        };
        self.solution.center.is_none() && pairs.iter().any(|pair| is_blurred(pair.map(|j| j as usize)))
    }

    /// What these cover counts as noise.
    pub fn discs(&self) -> Option<Vec<Ball>> {
        let disc = |(center, error): (Gaussian, &f64)| {
            let (radius, bits) = ((NOISE_MARGIN * error).min(f64::MAX), center.length());
            Ball::new(center, Dyadic::from_double(radius).size_above(), bits)
        };
        Some(self.center()?.into_iter().zip(&self.errors).map(disc).collect())
    }
}

/// A point that is not listed, at which more digits may yet show a root.
pub(crate) struct Lead {
    pub point: Vec<Precise>,
    /// Its row in the table of fates.
    pub number: Option<usize>,
}

/// What became of the paths to one system.
#[derive(Default)]
pub(crate) struct Classified {
    pub verdicts: Vec<Verdict>,
    pub regular: Vec<Candidate>,
    /// Each with its paths.
    pub singular: Vec<(Candidate, Vec<OpenPath>)>,
    pub leads: Vec<Lead>,
    /// The paths that came to no solution.
    pub loose: Vec<OpenPath>,
    /// How far each root of the square system that is no solution is from being one.
    pub misses: Vec<f64>,
    /// Those roots, or `None` for one that is singular.
    pub strays: Vec<Option<Vec<Complex64>>>,
    /// The limits that the dual space shows to lie on curves.
    pub on_curves: Vec<Vec<Complex64>>,
    /// Singular solutions that may lie on curves. Their multiplicity is their number of paths.
    pub undecided: usize,
    /// The most paths that end at one point of a curve.
    pub crowd: usize,
    /// For each label, the rows that lead to it.
    rows: Option<FxHashMap<usize, Vec<usize>>>,
}

impl Classified {
    fn put_on_curve(&mut self, candidate: &Candidate, endpoint: &Endpoint, verdict: Verdict) {
        self.overrule(candidate.solution.label.unwrap_or_default(), 0, verdict);
        self.crowd = self.crowd.max(endpoint.paths);
        self.on_curves.push(round(&candidate.point));
        self.loose.extend_from_slice(&endpoint.open);
    }

    /// Gives the paths to a root another verdict, but for the first `kept`. Gives the row of one.
    pub fn overrule(&mut self, label: usize, kept: usize, verdict: Verdict) -> Option<usize> {
        let rows = self.rows.get_or_insert_with(|| {
            let mut rows = FxHashMap::<usize, Vec<usize>>::default();
            for (row, verdict) in self.verdicts.iter().enumerate() {
                if let Verdict::Root(label) = verdict {
                    rows.entry(*label).or_default().push(row);
                }
            }
            rows
        });
        // Only another route has come to it, and one that is lost on this route stands for that.
        let lost = || Vec::from_iter(self.verdicts.iter().position(|verdict| *verdict == Verdict::Lost));
        let rows = rows.remove(&label).unwrap_or_else(lost);
        rows.iter().skip(kept).for_each(|&row| self.verdicts[row] = verdict);
        rows.first().copied()
    }
}

/// What `test` says of each limit. Those that differ only by roots of unity are alike, so one of them is tested.
fn once_for_each_set<'a, T: Copy + Send>(
    limits: &[(Candidate, &'a Endpoint)],
    sets: &[usize],
    test: impl Fn(&Endpoint) -> T + Sync,
) -> Vec<T> {
    let (mut tested, mut places) = (Vec::new(), FxHashMap::default());
    let place = |&(_, endpoint): &(Candidate, &'a Endpoint)| {
        let set = endpoint.open.iter().filter_map(|path| sets.get(path.number)).min();
        let place =
            set.map_or(tested.len(), |set| *places.entry((set, endpoint.paths)).or_insert(tested.len()));
        tested.extend((place == tested.len()).then_some(endpoint));
        place
    };
    let order = Vec::from_iter(limits.iter().map(place));
    let results: Vec<T> = tested.into_par_iter().map(&test).collect();
    order.into_iter().map(|place| results[place]).collect()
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
    /// The bits of the longest constant, or those between the terms of an equation.
    pub length: usize,
    pub deadline: &'a Deadline,
}

impl Classifier<'_> {
    /// How many of these roots are solutions.
    pub fn count(&self, endpoints: &[Endpoint]) -> usize {
        self.judged(&Vec::from_iter(endpoints))
            .into_iter()
            .filter(|verdict| matches!(verdict, Some(Ok(_))))
            .count()
    }

    /// `None` for those that there was no time for.
    fn judged(&self, endpoints: &[&Endpoint]) -> Vec<Option<Result<Candidate, Refusal>>> {
        (endpoints.par_iter().with_min_len(POINTS_FOR_A_THREAD))
            .map_init(
                || (self.system.newton(), self.checks.checker()),
                |(newton, checker), endpoint| {
                    (!self.deadline.has_passed()).then(|| self.solution(&endpoint.root, newton, checker))
                },
            )
            .collect()
    }

    /// A path that slides does so on a curve of poles, if a denominator vanishes at its limit.
    fn sort_slides(&self, ends: &mut Classified) {
        if ends.loose.is_empty() || !self.checks.has_guards() && !self.torus {
            return;
        }
        let (mut newton, mut checker) = (self.system.newton(), self.checks.checker());
        for path in &ends.loose {
            if let Verdict::Witnessed { witness: witness @ Witness::Sliding, .. } =
                &mut ends.verdicts[path.number]
                && matches!(
                    self.solution(&path.remains.last, &mut newton, &mut checker),
                    Err(Refusal::Condition)
                )
            {
                *witness = Witness::SlidingOnPoles;
            }
        }
    }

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
        let solution = Solution::regular(root.cleaned(), residual, real, root.condition);
        let Approximation { point, errors, .. } = root;
        Ok(Candidate { solution, point, errors, trails: Vec::new(), examined_bits: 0, is_isolated: true })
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
    pub fn classify<'b>(
        &self,
        landing: Landing,
        algebra: impl FnOnce() -> Option<LocalAlgebra<'b>>,
        has_all_paths: bool,
        component: impl Fn(usize) -> Option<usize>,
    ) -> Classified {
        let landing_lost = landing.lost();
        let lead = |point: &[Precise], number| Lead { point: self.in_units(point.to_vec()), number };
        let mut ends =
            Classified { verdicts: landing.verdicts, loose: landing.loose, ..Classified::default() };
        self.sort_slides(&mut ends);
        ends.leads.extend(landing.rough.iter().map(|(row, point)| lead(point, Some(*row))));
        let limits =
            landing.singular.iter().enumerate().map(|(place, endpoint)| (singular_label(place), endpoint));
        let (labels, endpoints): (Vec<usize>, Vec<&Endpoint>) = landing
            .regular
            .iter()
            .enumerate()
            .chain(limits)
            .filter(|(_, endpoint)| endpoint.paths > 0)
            .unzip();
        let mut singular = Vec::new();
        for ((verdict, endpoint), label) in self.judged(&endpoints).into_iter().zip(endpoints).zip(labels) {
            let is_regular = label < landing.regular.len();
            let verdict = match verdict {
                Some(Ok(mut candidate)) => {
                    (candidate.solution.component, candidate.solution.label) =
                        (component(endpoint.source), Some(label));
                    if is_regular {
                        ends.regular.push(candidate)
                    } else {
                        singular.push((candidate, endpoint))
                    }
                    continue;
                }
                // Another route could say no more of a regular root.
                Some(Err(Refusal::Condition)) => Verdict::Witnessed {
                    witness: Witness::Guard,
                    bits: UNCHECKED_BITS - usize::from(!is_regular),
                },
                Some(Err(Refusal::Equation(miss))) if self.expects_strays => {
                    ends.misses.push(miss);
                    ends.strays.push(is_regular.then(|| round(&self.in_units(endpoint.root.point.clone()))));
                    Verdict::Stray
                }
                Some(Err(Refusal::Equation(_))) | None => Verdict::Lost,
            };
            let row = ends.overrule(label, 0, verdict);
            if verdict != Verdict::Stray {
                ends.leads.extend(is_regular.then(|| lead(&endpoint.root.point, row)));
                ends.loose.extend_from_slice(&endpoint.open);
            }
        }
        let passing = |endpoint: &Endpoint, is_quick: bool| match self.deadline.has_passed() {
            true => Passing::Unknown,
            false => self.system.curve_near(&endpoint.root, self.system_parameters, is_quick),
        };
        let witness = |endpoint: &Endpoint, passing: Passing| match passing {
            Passing::Through(share) if !self.has_tiny_coordinate(&endpoint.root) => {
                Some(Verdict::Witnessed {
                    witness: Witness::Curve,
                    bits: ((-2.0 * share.log2()) as usize).min(UNCHECKED_BITS - 1),
                })
            }
            _ => None,
        };
        // Where there are curves, most singular limits lie on them.
        if ends.verdicts.iter().any(|verdict| verdict.is_on_a_curve()) {
            let verdicts = once_for_each_set(&singular, &landing.sets, |endpoint| {
                witness(endpoint, passing(endpoint, true))
            });
            let mut verdicts = verdicts.into_iter();
            singular.retain(|(candidate, endpoint)| {
                verdicts
                    .next()
                    .flatten()
                    .map(|verdict| ends.put_on_curve(candidate, endpoint, verdict))
                    .is_none()
            });
        }
        let algebra = if singular.is_empty() { None } else { algebra() };
        let knows_paths = has_all_paths && landing_lost == 0;
        let locus = |endpoint: &Endpoint| {
            // The dual space cannot tell roots apart that are close, though their paths can.
            let crowd = singular.iter().filter(|(_, other)| self.are_close(&endpoint.root, &other.root));
            let paths = crowd.map(|(_, other)| other.paths).sum::<usize>().min(CROWD_SHARE * endpoint.paths);
            let bound = if knows_paths { paths + 1 } else { 2 * paths + UNSEEN_PATHS };
            algebra
                .as_ref()
                .map_or(Locus::Undecided, |algebra| algebra.locus(&endpoint.root, endpoint.paths, bound))
        };
        let both = |end: &Endpoint| match locus(end) {
            locus @ Locus::Isolated { multiplicity } if multiplicity == end.paths => {
                (locus, Passing::Unknown)
            }
            locus => (locus, passing(end, false)),
        };
        let (loci, passings): (Vec<Locus>, Vec<Passing>) =
            once_for_each_set(&singular, &landing.sets, both).into_iter().unzip();
        let off_curves = Vec::from_iter(
            singular.iter().zip(&loci).filter(|(_, locus)| **locus != Locus::OnCurve).map(|(end, _)| end.1),
        );
        let is_alone = |endpoint: &Endpoint| {
            off_curves.iter().filter(|other| self.are_close(&endpoint.root, &other.root)).count() == 1
        };
        for (((mut candidate, endpoint), locus), passing) in singular.into_iter().zip(loci).zip(passings) {
            if let Some(verdict) = witness(endpoint, passing) {
                ends.put_on_curve(&candidate, endpoint, verdict);
                continue;
            } else if locus == Locus::Undecided && self.deadline.has_passed() {
                ends.overrule(candidate.solution.label.unwrap_or_default(), 0, Verdict::Lost);
                continue;
            }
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
            let label = candidate.solution.label.unwrap_or_default();
            // A root is more multiple in a square combination of the equations than in all of them.
            if self.is_combination && locus != Locus::OnCurve {
                ends.overrule(label, multiplicity, Verdict::Stray);
            } else if (1..endpoint.paths).contains(&multiplicity) {
                // The other paths lead to roots that these digits do not tell from it.
                ends.overrule(label, 0, Verdict::Lost);
                ends.loose.extend_from_slice(&endpoint.open);
                continue;
            }
            candidate.is_isolated = locus != Locus::Undecided;
            ends.undecided += usize::from(locus == Locus::Undecided);
            (candidate.solution.singular, candidate.solution.multiplicity) =
                (locus != Locus::Isolated { multiplicity: 1 }, multiplicity);
            match locus {
                Locus::OnCurve => {
                    // What a tiny coordinate or a long constant makes small looks like the zeros of a curve.
                    let is_suspect = passing == Passing::Beside && self.length > SHORT_CONSTANT
                        || endpoint.paths > 1 && self.has_tiny_coordinate(&endpoint.root)
                        || self.length * endpoint.paths > LONG_CONSTANT;
                    let bits = if is_suspect { 0 } else { UNCHECKED_BITS - 1 };
                    ends.put_on_curve(
                        &candidate,
                        endpoint,
                        Verdict::Witnessed { witness: Witness::DualSpace, bits },
                    );
                }
                _ if candidate.solution.singular => ends.singular.push((candidate, endpoint.open.clone())),
                _ => ends.regular.push(candidate),
            }
        }
        ends
    }
}
