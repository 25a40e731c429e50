//! A list of isolated solutions in which every regular one is proved, and how two such lists become one.

use num_complex::Complex64;

use super::status::{has_a_root_for_each_path, is_confirmed, open_doubts};
use crate::algebra::groebner::RootCount;
use crate::algebra::point_set::PointSet;
use crate::certify::Root;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Concern, Evidence, Size};
use crate::solver::run::result::{Scope, Solution};
use crate::solver::target::classify::{Candidate, Lead};
use crate::solver::target::trail::Trail;

/// Relative to the largest size that a variable takes, the size below which differences count as absolute.
const FLOOR: f64 = 1e-6;
/// The size taken for a variable that is zero throughout.
const LEAST_SIZE: f64 = 1e-30;

/// A solution that has passed Krawczyk's test.
pub(crate) struct Checked {
    pub solution: Solution,
    pub root: Root,
}

impl Checked {
    /// With the proof, unless that is for a system in other variables.
    pub fn into_solution(self, is_lifted: bool) -> Solution {
        Solution { root: Some(self.root).filter(|_| !is_lifted), ..self.solution }
    }

    /// The proof overrules what floating point saw.
    pub fn new(mut solution: Solution, root: Root) -> Self {
        solution.x = root.corrected(&solution.x);
        solution.center = root.long_center();
        solution.real = root.real.unwrap_or(solution.real);
        if solution.real {
            solution.x.iter_mut().for_each(|value| value.im = 0.0);
        }
        Self { solution, root }
    }
}

/// The isolated solutions of one system, in no order.
pub(crate) struct Findings {
    /// Every two are proved to differ.
    pub regular: Vec<Checked>,
    pub singular: Vec<Candidate>,
    pub leads: Vec<Lead>,
    /// The paths that more digits could lead elsewhere, each with the doubt that it stands for.
    pub trails: Vec<(DoubtKind, Trail)>,
    /// How far each root of the square equations that is no solution is from being one.
    pub misses: Vec<f64>,
    /// All those roots, if they were asked for and the first paths left no doubt about them.
    pub strays: Option<Vec<Vec<Complex64>>>,
    /// Whether the solutions were brought to other variables than those of their proofs.
    pub is_lifted: bool,
    pub evidence: Evidence,
    pub notices: Vec<String>,
    /// Whether a path seemed to end on a curve or surface of solutions.
    pub has_met_curves: bool,
    /// The most paths that seemed to end at one point of those. Some may lead to a root beside it.
    pub crowd: usize,
}

/// The solutions' points, in their order.
pub(crate) fn points_of<'a>(solutions: impl IntoIterator<Item = &'a Solution>, floors: &[f64]) -> PointSet {
    let mut points = PointSet::new(floors);
    solutions.into_iter().for_each(|solution| _ = points.push(&solution.x));
    points
}

pub(crate) fn floors_of<'a>(solutions: impl IntoIterator<Item = &'a Solution>, variables: usize) -> Vec<f64> {
    let mut largest = vec![0.0f64; variables];
    for solution in solutions {
        largest.iter_mut().zip(&solution.x).for_each(|(largest, value)| *largest = largest.max(value.norm()));
    }
    largest.into_iter().map(|largest| FLOOR * largest.clamp(LEAST_SIZE, 1.0)).collect()
}

/// The geometric mean of each variable's nonzero values.
pub(crate) fn usual_sizes<'a>(
    solutions: impl Iterator<Item = &'a Solution> + Clone,
    variables: usize,
) -> Vec<f64> {
    let size = |j: usize| {
        let values = solutions.clone().map(|solution| solution.x[j].norm()).filter(|size| size.is_normal());
        let (count, sum) = values.fold((0.0, 0.0), |(count, sum), size| (count + 1.0, sum + size.ln()));
        (sum / f64::max(count, 1.0)).exp()
    };
    (0..variables).map(size).collect()
}

impl Findings {
    pub fn none(evidence: Evidence) -> Self {
        let (regular, singular, leads, notices, trails, misses) = Default::default();
        Self {
            regular,
            singular,
            leads,
            trails,
            misses,
            strays: None,
            is_lifted: false,
            evidence,
            notices,
            has_met_curves: false,
            crowd: 0,
        }
    }

    pub fn solutions(&self) -> impl Iterator<Item = &Solution> + Clone {
        self.regular.iter().map(|root| &root.solution).chain(self.singular.iter().map(|root| &root.solution))
    }

    pub fn solutions_mut(&mut self) -> impl Iterator<Item = &mut Solution> {
        self.regular
            .iter_mut()
            .map(|root| &mut root.solution)
            .chain(self.singular.iter_mut().map(|root| &mut root.solution))
    }

    /// Copies in the same order, of which each regular one has its proof.
    pub fn with_proofs(&self) -> Vec<Solution> {
        let proved =
            |Checked { solution, root }: &Checked| Solution { root: Some(root.clone()), ..solution.clone() };
        self.regular
            .iter()
            .map(proved)
            .chain(self.singular.iter().map(|root| root.solution.clone()))
            .collect()
    }

    pub fn regular_points(&self) -> impl Iterator<Item = &[Complex64]> {
        self.regular.iter().map(|root| &root.solution.x[..])
    }

    pub fn size(&self) -> Size {
        Size::of(self.solutions())
    }

    pub fn highest_multiplicity(&self) -> usize {
        self.singular.iter().map(|root| root.solution.multiplicity).fold(1, usize::max)
    }

    /// The most paths that meet at a root or on a curve.
    pub fn largest_meeting(&self) -> usize {
        self.highest_multiplicity().max(self.crowd)
    }

    pub fn doubts(&self) -> Vec<Concern> {
        open_doubts(self.size(), &self.evidence)
    }

    pub fn is_whole(&self) -> bool {
        !self.doubts().iter().any(|doubt| doubt.kind.is_grave())
    }

    pub fn is_confirmed(&self) -> bool {
        is_confirmed(self.size(), &self.evidence)
    }

    pub fn is_positive_dimensional(&self) -> bool {
        match self.evidence.exact {
            Some(RootCount::Infinite) => true,
            Some(RootCount::Finite { .. }) => false,
            None => self.has_met_curves && !has_a_root_for_each_path(self.size(), &self.evidence),
        }
    }

    /// Sizes for comparing points of this list in floating point.
    pub fn floors(&self, variables: usize) -> Vec<f64> {
        floors_of(self.solutions(), variables)
    }

    /// Adds the roots that are proved to be new, and says how many there were.
    pub fn admit(&mut self, roots: Vec<Checked>) -> usize {
        let known = self.regular.len();
        let all: Vec<&Root> = self.regular.iter().chain(&roots).map(|root| &root.root).collect();
        let repeats = Root::repeats(&all).split_off(known);
        self.regular.extend(
            roots.into_iter().zip(repeats).filter(|(_, repeat)| repeat.is_none()).map(|(root, _)| root),
        );
        self.regular.len() - known
    }

    /// Adds roots that were found by other means than paths. Each new one explains a path that raised `doubt`.
    pub fn add_found(&mut self, roots: Vec<Checked>, doubt: DoubtKind) {
        let (known, gained) = (self.regular.len(), self.admit(roots));
        self.evidence.settle(doubt, gained);
        if matches!(doubt, DoubtKind::Diverged | DoubtKind::Excluded | DoubtKind::Curves) {
            self.evidence.unended = self.evidence.unended.saturating_sub(gained);
        }
        if doubt == DoubtKind::Curves {
            self.has_met_curves = self.evidence.has(DoubtKind::Curves);
        }
        // Past the exact count, a new root was counted already, in the nearest singular point.
        for root in known..self.regular.len() {
            let x = &self.regular[root].solution.x;
            let distance = |index: &usize| -> f64 {
                self.singular[*index].solution.x.iter().zip(x).map(|(a, b)| (a - b).norm()).sum()
            };
            let nearest = (0..self.singular.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            if let Some(nearest) =
                nearest.filter(|_| self.evidence.exact_total().is_some_and(|total| self.size().total > total))
            {
                self.singular[nearest].solution.multiplicity -= 1;
                if self.singular[nearest].solution.multiplicity <= 1 {
                    self.demote(nearest);
                }
            }
        }
    }

    /// Takes in an exact count. If no root is multiple, the singular points are at best near roots.
    pub fn hold_against(&mut self, count: RootCount) {
        self.evidence.exact = Some(count);
        if matches!(count, RootCount::Finite { total, distinct } if distinct == Some(total)) {
            (0..self.singular.len()).rev().for_each(|index| self.demote(index));
        }
    }

    fn demote(&mut self, singular: usize) {
        self.leads.push(Lead { point: self.singular.remove(singular).point, kind: DoubtKind::Cluster });
    }

    /// Takes in another list of the same system. No regular solution of either is lost, and the evidence kept
    /// is that of a search that missed none.
    pub fn merge(&mut self, mut other: Self) {
        let (known, was_whole, is_other_whole) = (self.regular.len(), self.is_whole(), other.is_whole());
        let (offered, exact) = (other.regular.len(), self.evidence.exact.or(other.evidence.exact));
        self.admit(std::mem::take(&mut other.regular));
        let (mut gained, mut missed) =
            (self.regular.len() - known, self.regular.len().saturating_sub(offered));
        self.evidence.exact = exact;
        let (singular_gained, singular_missed) = self.merge_singular(&mut other, missed > 0 && gained == 0);
        (gained, missed) = (gained + singular_gained, missed + singular_missed);

        self.leads.append(&mut other.leads);
        if self.misses.is_empty() {
            self.misses = other.misses;
        }
        if gained > 0 || missed == 0 && (is_other_whole || !was_whole) {
            let Evidence { scope, is_only_component, given, .. } = self.evidence;
            let scope = if scope == Scope::ComponentsReached { other.evidence.scope } else { scope };
            self.evidence = Evidence { scope, is_only_component, exact, given, ..other.evidence };
            self.evidence.doubt(DoubtKind::Disagreement, missed);
            (self.has_met_curves, self.crowd, self.trails) =
                (other.has_met_curves, other.crowd, other.trails);
            other.notices.retain(|notice| !self.notices.contains(notice));
            self.notices.append(&mut other.notices);
        } else if !self.evidence.is_interrupted() {
            self.evidence
                .concerns
                .extend(other.evidence.concerns.iter().filter(|concern| concern.kind.is_interruption()));
        }
        exact.into_iter().for_each(|count| self.hold_against(count));
    }

    /// Singular points have no proofs, so a choice is made: the one that meets the exact count, if one does.
    /// Gives how many only the other list has, and how many only this one.
    fn merge_singular(&mut self, other: &mut Self, is_other_worse: bool) -> (usize, usize) {
        let Some(variables) = self.singular.iter().chain(&other.singular).map(|root| root.point.len()).next()
        else {
            return (0, 0);
        };
        let floors: Vec<f64> =
            self.floors(variables).iter().zip(other.floors(variables)).map(|(a, b)| a.max(b)).collect();
        let (mine, theirs) = (std::mem::take(&mut self.singular), std::mem::take(&mut other.singular));
        let parted = |list: Vec<Candidate>, from: &PointSet| -> (Vec<_>, Vec<_>) {
            list.into_iter().partition(|root| from.find(&root.solution.x).is_some())
        };
        let [my_points, their_points] =
            [&mine, &theirs].map(|list| points_of(list.iter().map(|root| &root.solution), &floors));
        let ((my_shared, mut only_mine), (their_shared, mut only_theirs)) =
            (parted(mine, &their_points), parted(theirs, &my_points));

        let total = |list: &[Candidate]| Size::of(list.iter().map(|root| &root.solution)).total;
        let meets_count = |&(shares_theirs, takes_theirs, keeps_mine): &(bool, bool, bool)| {
            let parts = [
                (true, if shares_theirs { &their_shared } else { &my_shared }),
                (takes_theirs, &only_theirs),
                (keeps_mine, &only_mine),
            ];
            let singular: usize = parts.iter().filter(|part| part.0).map(|part| total(part.1)).sum();
            self.evidence.exact_total() == Some(self.regular.len() + singular)
        };
        let mut choices = (0..8).map(|bits| (bits & 4 == 0, bits & 2 == 0, bits & 1 == 1));
        let choice = choices.find(meets_count);
        let (shares_theirs, takes_theirs, keeps_mine) = choice.unwrap_or_else(|| {
            // A point beside a proved root is a cluster that the other search resolved, or lies on a curve.
            let proved = points_of(self.solutions(), &floors);
            only_mine.retain(|root| proved.find(&root.solution.x).is_none());
            (!is_other_worse, !is_other_worse, is_other_worse || !other.has_met_curves)
        });
        only_mine.retain(|_| keeps_mine);
        only_theirs.retain(|_| takes_theirs);
        let counts = (only_theirs.len(), only_mine.len());
        self.singular = if shares_theirs { their_shared } else { my_shared };
        self.singular.extend(only_mine.into_iter().chain(only_theirs));
        counts
    }
}
