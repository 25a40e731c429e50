//! Remedies that work on single points, with more digits than tracking has.

use num_complex::Complex64;

use super::Planner;
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::cancel::Budget;
use crate::certify::{Eliminated, Failure, Locator};
use crate::family::Exact;
use crate::random::Random;
use crate::runtime::{Precise, Scalar, round, widen};
use crate::solver::evidence::findings::{Checked, Findings, points_of};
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
/// The relative move of a root, for each unit of its condition number, that constants of 40 digits leave room for.
const ROUNDING_REACH: f64 = 1e-36;
/// Rounds in a row that may bring nothing before a search ends.
const PATIENCE: usize = 24;
/// Starts are moved by between one and ten to the minus this, relatively, which covers clusters of every
/// size that tracking takes for one point.
const FINEST_DECADE: f64 = 14.0;
/// Or each coordinate is multiplied by up to ten to this, either way, for roots of quite another size.
const WIDEST_DECADE: f64 = 20.0;

impl Planner<'_> {
    fn locator(&self, findings: &Findings) -> Locator<'_> {
        let locator = |subject: &Subject, values| {
            let question = Question { family: &subject.family, values, torus: self.torus };
            let square = (&subject.squared.graph, &subject.squared.equations[..]);
            Locator::new(question, self.is_rounded(), square, &self.sizes(findings), &self.context.deadline)
        };
        // The equations that make a generic member square may be dependent at this one.
        let alone = self.subject.squared.is_overdetermined.then(|| {
            Subject::new(member(&self.subject.family, self.values)?, self.context.random("squaring", 0))
        });
        alone.flatten().map_or_else(|| locator(self.subject, self.values), |alone| locator(&alone, &[]))
    }

    /// Tells tiny coordinates from zeros, for the filters that leave zeros out.
    pub fn resolve_zeros(&self, findings: &mut Findings) {
        let has_zero = |root: &Checked| root.solution.x.contains(&Complex64::ZERO);
        if self.is_rounded() || !findings.regular.iter().any(has_zero) {
            return;
        }
        let (locator, mut budget) = (self.locator(findings), self.context.deadline.budget(FOR_LEADS));
        for root in findings.regular.iter_mut().filter(|root| has_zero(root)) {
            if let Some(Ok(sharp)) = locator.sharpened(&root.root, &mut budget) {
                *root = Checked::new(root.solution.clone(), sharp);
            }
        }
    }

    /// The geometric mean of each variable's nonzero values.
    fn sizes(&self, findings: &Findings) -> Vec<f64> {
        let size = |j: usize| {
            let values =
                findings.solutions().map(|solution| solution.x[j].norm()).filter(|size| size.is_normal());
            let (count, sum) = values.fold((0.0, 0.0), |(count, sum), size| (count + 1.0, sum + size.ln()));
            (sum / f64::max(count, 1.0)).exp()
        };
        (0..self.subject.family.variables.len()).map(size).collect()
    }

    fn locate(
        &self,
        locator: &mut Locator<'_>,
        start: &[Precise],
        is_near: bool,
        budget: &mut Budget,
    ) -> Result<Checked, Failure> {
        let root = locator.locate(start, is_near, budget)?;
        let root = Checked::new(self.solution(root.point(), locator.condition(&root)), root);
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
            .residual_at(&x, &Vec::from_iter(self.values.iter().map(Exact::to_complex)));
        let real = x.iter().all(|value| value.im == 0.0);
        Solution::regular(x, residual, real, condition)
    }

    /// Where the roots could be counted, the same algebra in long numbers gives them, with their multiplicities.
    pub(super) fn eliminate(&self, findings: &mut Findings, budget: u64) {
        let (locator, deadline) = (self.locator(findings), &self.context.deadline);
        let ideal = self.question().ideal(budget, deadline);
        let Some(roots) = ideal
            .and_then(|ideal| locator.eliminate(&ideal, &self.sizes(findings), &mut deadline.budget(budget)))
        else {
            return;
        };
        let total = findings.evidence.exact_total().unwrap_or_default();
        findings.evidence.exact = Some(RootCount::Finite { total, distinct: Some(roots.len()) });
        let (mut regular, mut singular, mut unsteady) = (Vec::new(), Vec::new(), 0);
        for root in roots {
            match root {
                Eliminated::Simple(Ok(root)) => {
                    regular.push(Checked::new(self.solution(root.point(), locator.condition(&root)), root))
                }
                Eliminated::Simple(Err(failure)) => {
                    unsteady += usize::from(failure == Failure::OtherEquation)
                }
                Eliminated::Multiple { point, multiplicity } => {
                    let solution =
                        Solution { singular: true, multiplicity, ..self.solution(point, f64::INFINITY) };
                    singular.push(Candidate { point: widen(&solution.x), solution });
                }
            }
        }
        findings.singular = singular;
        findings.admit(regular);
        if unsteady > 0 && findings.size().total + unsteady >= total && !findings.is_confirmed() {
            findings.evidence.doubt(DoubtKind::Rounding, unsteady);
        }
    }

    /// Rounded surplus equations have no exact roots in common, but a square combination of them keeps the true ones.
    pub(super) fn eliminate_square(&self, findings: &mut Findings, budget: u64) {
        let (family, deadline) = (self.subject.squared.family(&self.subject.family), &self.context.deadline);
        let (question, locator) = (Question { family: &family, ..self.question() }, self.locator(findings));
        let ideal = question.count(0, budget, deadline).and_then(|_| question.ideal(budget, deadline));
        let roots = ideal
            .and_then(|ideal| locator.eliminate(&ideal, &self.sizes(findings), &mut deadline.budget(budget)));
        let total = findings.size().total;
        let simple = roots.into_iter().flatten().filter_map(|root| match root {
            Eliminated::Simple(Ok(root)) => {
                Some(Checked::new(self.solution(root.point(), locator.condition(&root)), root))
            }
            _ => None,
        });
        let explained =
            [DoubtKind::LostPaths, DoubtKind::Curves].into_iter().find(|&kind| findings.evidence.has(kind));
        let doubt = explained.unwrap_or(DoubtKind::Diverged);
        let simple: Vec<Checked> = simple.collect();
        // Rounding parts a multiple root into simple ones, which lie no further apart than it can move them.
        let is_parted = |(index, Checked { solution, .. }): (usize, &Checked)| {
            let reach = ROUNDING_REACH * solution.condition;
            let is_near = |other: &Checked| {
                solution
                    .x
                    .iter()
                    .zip(&other.solution.x)
                    .all(|(a, b)| (a - b).norm() <= (reach + f64::EPSILON) * a.norm())
            };
            simple[..index].iter().any(is_near)
        };
        if simple.iter().enumerate().any(is_parted) {
            return;
        }
        findings.add_found(simple, doubt);
        // The singular points were clusters of the roots that are now proved.
        if findings.regular.len() >= total {
            findings.singular.clear();
        }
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
        let (locator, mut budget) = (self.locator(findings), self.context.deadline.budget(FOR_GRAVE_DOUBTS));
        let known = findings.regular.len();
        findings.regular.retain(|root| {
            !matches!(locator.sharpened(&root.root, &mut budget), Some(Err(Failure::OtherEquation)))
        });
        if findings.evidence.exact_total() == Some(findings.regular.len()) {
            findings.singular.clear();
        }
        if findings.regular.len() < known {
            findings.evidence.unended += known - findings.regular.len();
            findings.notices.push("some points only nearly solve the equations, and are not listed".into());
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
