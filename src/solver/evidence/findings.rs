//! A list of isolated solutions in which every regular one is proved, and how two such lists become one.

use std::sync::Arc;

use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::status::{has_a_root_for_each_path, is_confirmed, open_doubts};
use crate::algebra::groebner::RootCount;
use crate::algebra::point_set::PointSet;
use crate::certify::Root;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Concern, Evidence, Size, Source};
use crate::solver::run::fate::{Fates, Verdict, Witness, bits_for_condition};
use crate::solver::run::result::{Scope, Solution};
use crate::solver::target::classify::{Candidate, Lead};
use crate::solver::target::landing::followed_label;
use crate::solver::target::trail::Trail;
use crate::words::counted;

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
    /// What became of each path. The doubts about paths are made from this alone.
    pub fates: Fates,
    pub leads: Vec<Lead>,
    /// The paths that more digits could lead elsewhere.
    pub trails: Vec<Trail>,
    /// What they would take in double-double, if they were not all followed so far.
    pub unfinished_work: u64,
    /// How far each root of the square equations that is no solution is from being one.
    pub misses: Vec<f64>,
    /// All those roots, if they were asked for and the first paths left no doubt about them.
    pub strays: Option<Vec<Vec<Complex64>>>,
    /// Whether the solutions were brought to other variables than those of their proofs.
    pub is_lifted: bool,
    /// Whether it is from a trial of other coordinates, to which more work could add.
    pub is_failed_trial: bool,
    /// All but what the fates say. See [`Self::tallied`].
    pub evidence: Evidence,
    pub notices: Vec<String>,
    /// Whether the generic member that it is the list of has curves of solutions.
    pub inherits_curves: bool,
    /// How many regular roots there were when each was last seen to have its conjugate.
    pub paired: usize,
    /// The limits that the dual space shows to lie on curves.
    pub on_curves: Vec<Vec<Complex64>>,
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
            is_failed_trial: false,
            evidence,
            notices,
            fates: Fates::default(),
            unfinished_work: 0,
            paired: 0,
            inherits_curves: false,
            on_curves: Vec::new(),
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

    /// The whole of the evidence.
    pub fn tallied(&self) -> Evidence {
        let mut evidence = self.evidence.clone();
        self.fates.beside(self.size().total).tally(&mut evidence);
        evidence
    }

    pub fn doubts(&self) -> Vec<Concern> {
        open_doubts(self.size(), &self.tallied())
    }

    pub fn has_lost_paths(&self) -> bool {
        let fates = self.fates.beside(self.size().total);
        fates.verdicts.iter().any(|verdict| matches!(verdict, Verdict::Lost | Verdict::Unproved))
    }

    /// Whether a limit on a curve may stand for a root beside it.
    pub fn has_suspect_limits(&self) -> bool {
        self.fates.verdicts.contains(&Verdict::Witnessed { witness: Witness::DualSpace, bits: 0 })
    }

    /// The roots whose conjugates the list seems to lack.
    pub fn unpaired(&self) -> Vec<&Root> {
        let variables = self.regular_points().next().map_or(0, <[_]>::len);
        let listed = points_of(self.solutions(), &self.floors(variables));
        let is_unpaired = |root: &&Checked| {
            let conjugate = Vec::from_iter(root.solution.x.iter().map(Complex64::conj));
            !root.solution.real
                && listed.matches(&conjugate).count() < listed.matches(&root.solution.x).count()
        };
        self.regular.iter().filter(is_unpaired).map(|root| &root.root).collect()
    }

    /// Whether some path is not known to end at a root of the square system.
    pub fn has_loose_ends(&self) -> bool {
        !self.trails.is_empty() || !self.leads.is_empty()
    }

    /// Whether a path seemed to end on a curve or surface of solutions, however weak its witness.
    pub fn may_have_curves(&self) -> bool {
        self.is_positive_dimensional()
            || self.evidence.exact.is_none()
                && self.fates.verdicts.iter().any(|verdict| verdict.is_on_a_curve())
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
            None if has_a_root_for_each_path(self.size(), &self.evidence) => false,
            None => {
                let fates = self.fates.beside(self.size().total);
                let is_sure = |verdict: &Verdict| verdict.is_on_a_curve() && fates.doubt(*verdict).is_none();
                self.inherits_curves || fates.verdicts.iter().any(is_sure)
            }
        }
    }

    /// Sizes for comparing points of this list in floating point.
    pub fn floors(&self, variables: usize) -> Vec<f64> {
        floors_of(self.solutions(), variables)
    }

    /// Adds the roots that are proved to be new. Gives the labels of the others.
    pub fn admit(&mut self, roots: Vec<Checked>) -> Vec<Option<usize>> {
        self.admit_with(roots, |_, repeat| repeat.label)
    }

    /// `meet` is given each root that is known already, and the one that repeats it.
    fn admit_with<T>(
        &mut self,
        roots: Vec<Checked>,
        mut meet: impl FnMut(Option<&mut Solution>, &Solution) -> T,
    ) -> Vec<T> {
        let (known, mut met) = (self.regular.len(), Vec::new());
        let all: Vec<&Root> = self.regular.iter().chain(&roots).map(|root| &root.root).collect();
        for (root, repeat) in
            Root::repeats(&all).split_off(known).into_iter().zip(roots).map(|(repeat, root)| (root, repeat))
        {
            match repeat {
                Some(earlier) => met.push(meet(
                    self.regular[..known].get_mut(earlier).map(|it| &mut it.solution),
                    &root.solution,
                )),
                None => {
                    self.fates.wanted_bits =
                        self.fates.wanted_bits.max(bits_for_condition(root.solution.condition));
                    self.regular.push(root);
                }
            }
        }
        met
    }

    /// Adds roots that were found by other means than the first paths, and says how many were new.
    pub fn add_found(&mut self, roots: Vec<Checked>) -> usize {
        let known = self.regular.len();
        self.admit(roots);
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
                self.demote(nearest);
            }
        }
        self.regular.len() - known
    }

    /// Takes the regular roots of another list, and none of its evidence. One at a singular point is counted there already.
    pub fn add_roots_of(&mut self, mut other: Self) {
        let variables = other.regular_points().next().map_or(0, <[_]>::len);
        let singular = points_of(self.singular.iter().map(|root| &root.solution), &self.floors(variables));
        other.regular.retain(|root| singular.find(&root.solution.x).is_none());
        other.solutions_mut().for_each(|solution| solution.label = None);
        self.add_found(other.regular);
    }

    /// Takes in an exact count. If no root is multiple, the singular points are at best near roots.
    pub fn hold_against(&mut self, count: RootCount) {
        self.evidence.exact = Some(count);
        if matches!(count, RootCount::Finite { total, distinct } if distinct == Some(total)) {
            (0..self.singular.len()).rev().for_each(|index| self.demote(index));
        }
    }

    /// Where one path stands for an orbit, the paths that meet do not bound a multiplicity. A dual space then tells no root
    /// from a curve.
    pub fn lose_singular_ends(&mut self) {
        std::mem::take(&mut self.singular)
            .iter()
            .for_each(|root| self.fates.overrule(root.solution.label, Verdict::Lost));
        self.evidence.settle(DoubtKind::Isolation, usize::MAX);
        for verdict in &mut self.fates.verdicts {
            if matches!(verdict, Verdict::Witnessed { witness: Witness::DualSpace, .. }) {
                *verdict = Verdict::Lost;
            }
        }
    }

    /// A singular root has several paths. In a run that is cut short, a point with one has only missed its tests.
    pub fn lose_lone_singular_ends(&mut self) {
        for root in self.singular.extract_if(.., |root| root.solution.multiplicity == 1) {
            self.fates.overrule(root.solution.label, Verdict::Lost);
        }
    }

    /// As [`Fates::close`].
    pub fn close(&mut self) {
        self.fates = self.fates.beside(self.size().total).into_owned();
        self.fates.close();
        (self.trails, self.leads, self.unfinished_work) = Default::default();
    }

    /// If the trail at this place has led to a listed root, it takes that over. A path that led there before may have
    /// jumped, and is to be followed again.
    pub fn take_over(&mut self, root: &Root, place: usize) -> Option<Verdict> {
        let known = self.regular.iter_mut().find(|known| !known.root.differs_from(root))?;
        let label = followed_label(self.trails[place].path.number)?;
        self.fates.overrule(known.solution.label.replace(label), Verdict::Lost);
        self.give_trails_to_lost_paths();
        Some(Verdict::Root(label))
    }

    /// Those that came to a point which is not theirs can then be followed again from their starts.
    pub fn give_trails_to_lost_paths(&mut self) {
        let Some(Trail { path, passage, .. }) = self.trails.first() else { return };
        let known = FxHashSet::from_iter(self.trails.iter().map(|trail| trail.path.number));
        let is_lost =
            |number: &usize| matches!(self.fates.verdicts[*number], Verdict::Lost | Verdict::Unproved);
        let paths =
            (0..self.fates.verdicts.len()).filter(|number| is_lost(number) && !known.contains(number));
        let trail = |path| Trail { path, passage: Arc::clone(passage), tried_bits: 0 };
        let new = Vec::from_iter(paths.filter_map(|number| path.bundle.path_from_start(number)).map(trail));
        self.trails.extend(new);
    }

    /// Takes a singular point off the list. Its paths are then lost, until more digits lead them on.
    fn demote(&mut self, singular: usize) {
        let Candidate { solution, point, trails, .. } = self.singular.remove(singular);
        self.fates.overrule(solution.label, Verdict::Lost);
        self.leads.extend(trails.is_empty().then_some(Lead { point, number: None }));
        self.trails.extend(trails);
    }

    /// Takes in another list of the same system. No regular solution of either is lost, and the evidence kept
    /// is that of a search that missed none.
    pub fn merge(&mut self, mut other: Self) {
        let (known, was_whole, is_other_whole) = (self.regular.len(), self.is_whole(), other.is_whole());
        let had_curves = self.is_positive_dimensional();
        let (offered, exact) = (other.regular.len(), self.evidence.exact.or(other.evidence.exact));
        // Each root has its label in the other table for now. Those in this one are put aside.
        let labels = Vec::from_iter(self.regular.iter_mut().map(|root| root.solution.label.take()));
        self.admit_with(std::mem::take(&mut other.regular), |own, repeat| {
            own.map(|own| own.label = repeat.label)
        });
        let (mut gained, mut missed) =
            (self.regular.len() - known, self.regular.len().saturating_sub(offered));
        self.evidence.exact = exact;
        let (singular_gained, singular_missed, are_theirs) =
            self.merge_singular(&mut other, missed > 0 && gained == 0);
        (gained, missed) = (gained + singular_gained, missed + singular_missed);
        if self.misses.is_empty() {
            self.misses = other.misses;
        }
        // Where a count says what is missing, the better table is the one with fewer paths to look into.
        let is_from_generic = other.evidence.bound.is_some_and(|bound| bound.source == Source::GenericPaths);
        let takes_other = match self.evidence.exact_total() {
            _ if is_from_generic && other.trails.len() <= self.trails.len() => {
                missed = missed.saturating_sub(other.trails.len());
                true
            }
            // A short list with no path to look into cannot go on.
            Some(_) if !was_whole && !is_other_whole && self.trails.len() + other.trails.len() > 0 => {
                self.trails.is_empty() || (1..=self.trails.len()).contains(&other.trails.len())
            }
            _ => gained > 0 || missed == 0 && (is_other_whole || !was_whole),
        };
        for (root, _) in
            self.singular.iter_mut().zip(are_theirs).filter(|(_, is_theirs)| *is_theirs != takes_other)
        {
            (root.solution.label, root.trails) = (None, Vec::new());
        }
        if takes_other {
            let Evidence { scope, is_only_component, given, .. } = self.evidence;
            let scope = if scope == Scope::ComponentsReached { other.evidence.scope } else { scope };
            self.evidence = Evidence { scope, is_only_component, exact, given, ..other.evidence };
            self.evidence.doubt(DoubtKind::Disagreement, missed);
            self.fates =
                Fates { wanted_bits: self.fates.wanted_bits.max(other.fates.wanted_bits), ..other.fates };
            (self.leads, self.trails, self.unfinished_work) =
                (other.leads, other.trails, other.unfinished_work);
            (self.inherits_curves, self.on_curves, self.crowd) =
                (other.inherits_curves || is_from_generic && had_curves, other.on_curves, other.crowd);
            other.notices.retain(|notice| !self.notices.contains(notice));
            self.notices.append(&mut other.notices);
        } else {
            let labels = labels.into_iter().chain(std::iter::repeat(None));
            self.regular.iter_mut().zip(labels).for_each(|(root, label)| root.solution.label = label);
            let interruptions =
                other.evidence.concerns.iter().filter(|concern| concern.kind.is_interruption());
            let is_news = !self.evidence.is_interrupted();
            self.evidence.concerns.extend(interruptions.filter(|_| is_news));
        }
        exact.into_iter().for_each(|count| self.hold_against(count));
    }

    /// Singular points have no proofs, so a choice is made: the one that meets the exact count, if one does.
    /// Gives how many only the other list has, and how many only this one, and for each that is kept whether it is the other's.
    fn merge_singular(&mut self, other: &mut Self, is_other_worse: bool) -> (usize, usize, Vec<bool>) {
        let Some(variables) = self.singular.iter().chain(&other.singular).map(|root| root.point.len()).next()
        else {
            return (0, 0, Vec::new());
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
            (!is_other_worse, !is_other_worse, is_other_worse || !other.may_have_curves())
        });
        only_mine.retain(|_| keeps_mine);
        only_theirs.retain(|_| takes_theirs);
        self.singular = if shares_theirs { their_shared } else { my_shared };
        let owners =
            [(shares_theirs, self.singular.len()), (false, only_mine.len()), (true, only_theirs.len())];
        let counts = (
            only_theirs.len(),
            only_mine.len(),
            owners.map(|(is_theirs, count)| vec![is_theirs; count]).concat(),
        );
        self.singular.extend(only_mine.into_iter().chain(only_theirs));
        counts
    }
}

/// What a list has come to, for the plan.
pub(crate) fn describe(findings: &Findings) -> String {
    let mut text = counted(findings.size().distinct, "solution");
    text.extend(findings.evidence.exact_total().map(|total| format!(", exact count {total}")));
    let doubts: Vec<&str> = findings.doubts().iter().map(|doubt| doubt.kind.as_str()).collect();
    text + &if doubts.is_empty() { ", no doubt".into() } else { format!(", in doubt: {}", doubts.join(", ")) }
}
