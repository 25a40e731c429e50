//! Remedies that look for missing roots in long numbers, by elimination and by Newton's method.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Planner;
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::cancel::Budget;
use crate::certify::{Eliminated, Failure, Locator, Root};
use crate::number::{Ball, Constant, Gaussian, Lack};
use crate::random::Random;
use crate::runtime::{Precise, Scalar, round, shorten, widen};
use crate::solver::evidence::findings::{Checked, Findings, points_of, usual_sizes};
use crate::solver::model::subject::{Subject, member};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::result::Solution;
use crate::solver::target::classify::Candidate;

/// Budgets, in operations on long numbers, each about a microsecond. The first is spent on every system
/// whose curves or poles no count confirms, and the others only on a list that is known to be wrong.
const FOR_MILD_DOUBTS: u64 = 50_000;
const FOR_LEADS: u64 = 300_000;
const FOR_GRAVE_DOUBTS: u64 = 3_000_000;
/// A root this near to where a path gave out, relatively, is taken for that path's end.
const NEAR: f64 = 1e-4;
/// Rounds in a row that may bring nothing before a search ends.
const PATIENCE: usize = 24;
/// Starts are moved by between one and ten to the minus this, relatively, which covers clusters of every
/// size that tracking takes for one point.
const FINEST_DECADE: f64 = 14.0;
/// Or each coordinate is multiplied by up to ten to this, either way, for roots of quite another size.
const WIDEST_DECADE: f64 = 20.0;

/// The precision at which surplus equations are first tested.
const SHARP_BITS: usize = 1024;

/// Whether two points agree to this share of each coordinate, or of its usual size.
pub(super) fn is_near(a: &[Precise], b: &[Precise], sizes: &[f64], share: f64) -> bool {
    a.iter().zip(b).zip(sizes).all(|((&a, &b), size)| (a - b).modulus() <= share * (a.modulus() + size))
}

impl<'a> Planner<'a> {
    pub(super) fn locator(&self, findings: &Findings) -> Locator<'a> {
        let Self { subject, values, .. } = *self;
        // The equations that make a generic member square may be dependent at this one.
        let alone = (subject.squared.is_overdetermined && !values.is_empty())
            .then(|| Subject::new(member(&subject.family, values)?, self.context.random("squaring", 0)))
            .flatten();
        let (subject, values) = alone.as_ref().map_or((subject, values), |alone| (alone, &[]));
        let question = Question { family: &subject.family, values, ..self.question() };
        let square = (&subject.squared.graph, &subject.squared.equations[..]);
        Locator::new(question, self.most_bits(), square, &self.sizes(findings), &self.context.deadline)
    }

    pub(super) fn sizes(&self, findings: &Findings) -> Vec<f64> {
        usual_sizes(findings.solutions(), self.subject.family.variables.len())
    }

    fn locate(
        &self,
        locator: &mut Locator<'_>,
        start: &[Precise],
        is_near: bool,
        budget: &mut Budget,
    ) -> Result<Checked, Failure> {
        let root = locator.locate(start, is_near, budget)?;
        let root = self.checked(locator, root);
        if self.torus && root.solution.x.contains(&Complex64::ZERO) {
            Err(Failure::Excluded)
        } else {
            Ok(root)
        }
    }

    fn solution(&self, x: Vec<Complex64>, condition: f64) -> Solution {
        let residual = self
            .subject
            .checks
            .checker()
            .residual_at(&x, &Vec::from_iter(self.values.iter().map(Constant::to_complex)));
        let real = x.iter().all(|value| value.im == 0.0);
        Solution::regular(x, residual, real, condition)
    }

    pub(super) fn checked(&self, locator: &Locator<'_>, root: Root) -> Checked {
        Checked::new(self.solution(root.point(), locator.condition(&root)), root)
    }

    pub(super) fn multiple(&self, point: &[Ball], multiplicity: usize) -> Candidate {
        let center: Box<[Gaussian]> = point.iter().map(|ball| ball.center.clone()).collect();
        let (solution, point) = (
            self.solution(center.iter().map(Gaussian::signed_doubles).collect(), f64::INFINITY),
            shorten(&center),
        );
        Candidate {
            point,
            trails: Vec::new(),
            solution: Solution { singular: true, multiplicity, center: Some(center), ..solution },
        }
    }

    /// Where the roots could be counted, the same algebra in long numbers gives them, with their multiplicities.
    pub(super) fn eliminate(&self, findings: &mut Findings, budget: u64) {
        let (locator, deadline, sizes) =
            (&self.locator(findings), &self.context.deadline, self.sizes(findings));
        let ideal = self.question().ideal(budget, deadline).ok_or(Lack::Work);
        let roots =
            ideal.and_then(|ideal| locator.eliminate(&ideal, &sizes, 0, &mut deadline.budget(budget)));
        let Ok(roots) = roots.map_err(|lack| self.note(lack)) else { return };
        let total = findings.evidence.exact_total().unwrap_or_default();
        findings.evidence.exact = Some(RootCount::Finite { total, distinct: Some(roots.len()) });
        let (mut regular, mut singular) = (Vec::new(), Vec::new());
        for root in roots {
            match root {
                Eliminated::Simple(Ok(root)) => regular.push(self.checked(locator, root)),
                Eliminated::Simple(Err(failure)) => {
                    self.note(if failure == Failure::NotFinite { Lack::Work } else { Lack::Digits })
                }
                Eliminated::Multiple { point, multiplicity } => {
                    singular.push(self.multiple(&point, multiplicity))
                }
            }
        }
        findings.singular = singular;
        findings.admit(regular);
    }

    /// Looks for a root at each place where a path gave out.
    pub(super) fn refine_leads(&self, findings: &mut Findings) {
        let (mut locator, is_whole) = (self.locator(findings), findings.is_whole());
        let mut budget = self.context.deadline.budget(if is_whole { FOR_MILD_DOUBTS } else { FOR_LEADS });
        let mut found: Vec<(DoubtKind, Checked)> = Vec::new();
        for lead in findings.leads.iter().filter(|lead| !is_whole || lead.kind != DoubtKind::Diverged) {
            let is_its_end = |root: &Checked| {
                let largest = lead.point.iter().map(|value| value.modulus()).fold(0.0, f64::max);
                root.solution
                    .x
                    .iter()
                    .zip(&lead.point)
                    .all(|(x, value)| (x - value.rounded()).norm() <= NEAR * largest)
            };
            match self.locate(&mut locator, &lead.point, true, &mut budget) {
                Ok(root) if is_its_end(&root) => found.push((lead.kind, root)),
                Ok(root) if !findings.evidence.is_for_a_part() => found.push((DoubtKind::Short, root)),
                Err(Failure::Excluded) if lead.kind == DoubtKind::Excluded => {
                    findings.evidence.settle(lead.kind, 1)
                }
                _ => {}
            }
        }
        while let Some(&(kind, _)) = found.first() {
            let roots = found.extract_if(.., |(other, _)| *other == kind).map(|(_, root)| root).collect();
            findings.add_found(roots, kind);
        }
    }

    /// Takes off the list what solves the surplus equations only nearly.
    pub(super) fn drop_near_solutions(&self, findings: &mut Findings) {
        let locator = self.locator(findings);
        let is_affordable = findings.regular.len() as u64 * locator.sharpening_cost() <= FOR_GRAVE_DOUBTS;
        if is_affordable {
            self.sharpen_roots(&locator, findings, SHARP_BITS.max(2 * self.constant_length()));
        }
        if findings.evidence.exact_total() == Some(findings.regular.len()) {
            findings.singular.clear();
        } else if self.constant_length() >= self.most_bits() / 2 {
            self.note(Lack::Digits);
        }
    }

    /// Proves the roots again with this many bits. Those that then fail an equation leave the list.
    pub(super) fn sharpen_roots(&self, locator: &Locator<'_>, findings: &mut Findings, bits: usize) {
        let sharpen = |root: &Checked| locator.sharpen(&root.root, bits);
        let outcomes: Vec<_> = findings.regular.par_iter().map(sharpen).collect();
        let (mut checker, values) =
            (self.subject.checks.checker(), Vec::from_iter(self.values.iter().map(Constant::to_complex)));
        for (root, outcome) in std::mem::take(&mut findings.regular).into_iter().zip(outcomes) {
            match outcome {
                Ok(sharp) if root.solution.center.is_some() => {
                    findings.regular.push(Checked::new(root.solution, sharp))
                }
                Err(Failure::OtherEquation) => {
                    let misses = locator
                        .misses(&root.root.center(), bits)
                        .into_iter()
                        .zip(checker.term_sizes(&root.solution.x, &values));
                    findings.misses.extend(misses.map(|(miss, size)| miss / size).reduce(f64::max));
                    findings.evidence.unended += 1;
                }
                _ => findings.regular.push(root),
            }
        }
    }

    /// Starts from the leads, the singular points and the conjugates of roots, and then from points around them.
    pub(super) fn search_from_leads(&self, findings: &mut Findings) {
        let (mut locator, mut budget) =
            (self.locator(findings), self.context.deadline.budget(FOR_GRAVE_DOUBTS));
        findings.regular.iter().for_each(|root| locator.avoid(&root.root));
        let (sizes, mut random) = (self.sizes(findings), self.context.random("search", 0));
        let mut starts: Vec<Vec<Precise>> = findings.singular.iter().map(|root| root.point.clone()).collect();
        starts.extend(findings.leads.iter().map(|lead| lead.point.clone()));
        starts.push(sizes.iter().map(|&size| (random.generic() * size).into()).collect());
        let (is_real, mut fruitless) = (self.subject.list_check.is_real_at(self.values), 0);
        let mut pending: Vec<Vec<Precise>> = starts.iter().rev().cloned().collect();
        pending.extend(unpaired(findings).filter(|_| is_real));
        while !findings.is_whole() && budget.is_left() && fruitless < PATIENCE {
            let Some(start) = pending.pop() else {
                pending.extend(starts.iter().map(|start| disturbed(start, &sizes, &mut random)));
                fruitless += 1;
                continue;
            };
            let Ok(root) = self.locate(&mut locator, &start, false, &mut budget) else { continue };
            pending.push(start);
            pending.extend((is_real && !root.solution.real).then(|| conjugate(&root.solution.x)));
            findings.add_found(vec![root], DoubtKind::LostPaths);
            budget.charge(findings.regular.len() * sizes.len());
            fruitless = 0;
        }
    }
}

fn conjugate(point: &[Complex64]) -> Vec<Precise> {
    widen(&Vec::from_iter(point.iter().map(Complex64::conj)))
}

/// The conjugates that the list lacks.
fn unpaired(findings: &Findings) -> impl Iterator<Item = Vec<Precise>> {
    let variables = findings.regular_points().next().map_or(0, <[_]>::len);
    let listed = points_of(findings.solutions(), &findings.floors(variables));
    findings.regular_points().map(conjugate).filter(move |point| listed.find(&round(point)).is_none())
}

fn disturbed(point: &[Precise], sizes: &[f64], random: &mut Random) -> Vec<Precise> {
    let (is_slight, share) = (random.below(2) == 0, 10f64.powf(-random.uniform(0.0, FINEST_DECADE)));
    let decades = random.uniform(0.0, WIDEST_DECADE);
    let moved = |(&value, &size): (&Precise, &f64)| {
        let size = if value.modulus().is_normal() { value.modulus() } else { size };
        match is_slight {
            true => value + (random.generic() * share * size).into(),
            false => (random.generic() * size * 10f64.powf(random.uniform(-decades, decades))).into(),
        }
    };
    point.iter().zip(sizes).map(moved).collect()
}
