//! The ends of the paths to one target, gathered over the routes that are taken.

use std::cell::LazyCell;
use std::sync::Arc;

use num_complex::Complex64;

use super::trail::{Bundle, OpenPath};
use crate::algebra::point_set::PointSet;
use crate::runtime::{Approximation, Course, End, PRECISE_FLOOR, Precise, Remains, Route, round};
use crate::solver::model::Model;
use crate::solver::model::sorting::Sorting;
use crate::solver::run::fate::{UNCHECKED_BITS, Verdict, Witness};

/// A point where paths end.
#[derive(Clone)]
pub(crate) struct Endpoint {
    pub root: Approximation,
    /// How many paths end here.
    pub paths: usize,
    /// The generic solution that one of them started from.
    pub source: usize,
    /// Those paths, if it is singular.
    pub open: Vec<OpenPath>,
}

#[derive(Default)]
pub(crate) struct Landing {
    /// From every route. A root's label is its place here.
    pub regular: Vec<Endpoint>,
    /// This and the next two are of the route that accounts for most. See [`singular_label`].
    pub singular: Vec<Endpoint>,
    pub verdicts: Vec<Verdict>,
    /// The paths that came to no point.
    pub loose: Vec<OpenPath>,
    /// Points of a generic fibre that Newton's method did not refine, each with its row.
    pub rough: Vec<(usize, Vec<Precise>)>,
    /// For each path, a number that it shares with those that differ only by roots of unity. Empty if there are none.
    pub sets: Vec<usize>,
    /// Whether another route came to no other root.
    pub is_checked: bool,
    /// Whether the regular roots meet a count.
    pub is_met: bool,
    /// What the paths would take in double-double, if they were not all followed so far.
    pub unfinished_work: u64,
}

/// The label of a root that the path with this number came to in long numbers.
pub(crate) fn followed_label(number: usize) -> Option<usize> {
    number.checked_add(usize::MAX / 2)
}

pub(crate) fn singular_label(place: usize) -> usize {
    usize::MAX - place
}

/// What the last rungs of a path say.
pub(crate) fn verdict_of(Remains { trend, .. }: &Remains) -> Verdict {
    let witness = match trend.course {
        Course::Diverges { power } => Witness::Growth { power, depth: trend.depth },
        Course::Slides => Witness::Sliding,
        Course::Grows => return Verdict::Growing,
        Course::Unclear => return Verdict::Lost,
    };
    Verdict::Witnessed { witness, bits: trend.bits }
}

impl Landing {
    /// The paths that end neither at a regular root nor at a loss.
    fn explained(&self) -> usize {
        let others =
            self.verdicts.iter().filter(|verdict| !matches!(verdict, Verdict::Root(_) | Verdict::Lost));
        others.count() + self.singular.iter().map(|endpoint| endpoint.paths).sum::<usize>()
    }

    /// The paths whose end is unknown, less the roots that other routes have found.
    pub fn lost(&self) -> usize {
        self.verdicts.len().saturating_sub(self.regular.len() + self.explained())
    }

    pub fn diverged(&self) -> usize {
        let has_left = |verdict: &&Verdict| {
            matches!(
                verdict,
                Verdict::Witnessed { witness: Witness::Growth { .. }, .. }
                    | Verdict::Growing
                    | Verdict::Known
            )
        };
        self.verdicts.iter().filter(has_left).count()
    }
}

/// A route that comes to fewer of the known roots is no check.
fn is_most(met: usize, known: usize) -> bool {
    4 * met >= 3 * known
}

/// The ends of all routes so far.
pub(super) struct Account {
    pub landing: Landing,
    pub is_settled: bool,
    /// What the constants and the roots so far call for.
    pub wanted_bits: usize,
    index: PointSet,
    sorting: Option<Arc<Sorting>>,
    /// The number of regular roots after the last route, and the fewest paths that were lost.
    known: usize,
    best: Option<usize>,
}

impl Account {
    pub fn new(model: &Model, degree: usize, wanted_bits: usize) -> Self {
        Self {
            landing: Landing { verdicts: vec![Verdict::Lost; degree], ..Landing::default() },
            is_settled: degree == 0,
            wanted_bits,
            index: PointSet::new(&model.system.floors(PRECISE_FLOOR)),
            sorting: model.sorting.clone(),
            known: 0,
            best: None,
        }
    }

    fn sorted(&self, root: Approximation) -> Approximation {
        let Some(sorting) = &self.sorting else { return root };
        let sources = sorting.sources(&round(&root.point));
        let (point, errors) = sources.into_iter().map(|j| (root.point[j], root.errors[j])).unzip();
        Approximation { point, errors, ..root }
    }

    fn find(&self, root: &Approximation, point: &[Complex64]) -> Option<usize> {
        self.index.matches(point).find(|&index| self.landing.regular[index].root.coincides_with(root))
    }

    /// The position of a regular root in the list, to which it is added if it is new.
    pub fn admit(&mut self, root: Approximation, source: usize) -> usize {
        let root = self.sorted(root);
        let point = round(&root.point);
        self.find(&root, &point).unwrap_or_else(|| {
            self.landing.regular.push(Endpoint { root, paths: 1, source, open: Vec::new() });
            self.index.push(&point)
        })
    }

    /// Whether these ends of another route have most of the regular roots, and no other. That settles the account.
    pub fn is_confirmed_by(&mut self, ends: impl Iterator<Item = (End, Option<Remains>)>) -> bool {
        let (known, mut met) = (self.landing.regular.len(), 0);
        for (source, (end, _)) in ends.enumerate() {
            if let End::Regular(root) = end {
                met += usize::from(self.admit(root, source) < known);
            }
        }
        self.is_settled = self.landing.regular.len() == known
            && is_most(met, known)
            && known + self.landing.explained() <= self.landing.verdicts.len();
        self.landing.is_checked = self.is_settled;
        self.is_settled
    }

    /// Takes in the end of each path of one route, from these `starts`. Says whether fewer paths are lost than before.
    pub fn enter(
        &mut self,
        ends: impl Iterator<Item = (End, Option<Remains>)>,
        route: &Route,
        starts: &[Option<Vec<Complex64>>],
    ) -> bool {
        let bundle = LazyCell::new(|| Arc::new(Bundle { route: route.clone(), starts: starts.to_vec() }));
        let (mut new, mut arrivals) = (Landing::default(), Vec::new());
        let path = |number, remains| OpenPath { number, bundle: Arc::clone(&bundle), remains };
        let anew = |number: usize| bundle.path_from_start(number);
        for (source, (end, remains)) in ends.enumerate() {
            let verdict = match end {
                End::Known => Verdict::Known,
                End::Regular(root) => {
                    arrivals.push((self.admit(root, source), source));
                    Verdict::Root(arrivals[arrivals.len() - 1].0)
                }
                End::Singular(root) => {
                    let (root, open) = (
                        self.sorted(root),
                        remains.map(|remains| path(source, remains)).or_else(|| anew(source)),
                    );
                    Verdict::Root(singular_label(new.join_singular(root, source, open)))
                }
                End::Loose => {
                    let verdict = remains.as_ref().map_or(Verdict::Lost, verdict_of);
                    new.loose.extend(remains.map(|remains| path(source, remains)).or_else(|| anew(source)));
                    verdict
                }
            };
            new.verdicts.push(verdict);
        }
        // Of two paths that meet, either may be the one that jumped.
        arrivals.sort_unstable();
        for &(_, source) in arrivals.chunk_by(|a, b| a.0 == b.0).filter(|meeting| meeting.len() > 1).flatten()
        {
            new.verdicts[source] = Verdict::Lost;
            new.loose.extend(anew(source));
        }
        // What another route has found to be a regular root was reached here with too few digits.
        for endpoint in
            new.singular.iter_mut().filter(|it| self.find(&it.root, &round(&it.root.point)).is_some())
        {
            endpoint.open.iter().for_each(|path| new.verdicts[path.number] = Verdict::Lost);
            new.loose.append(&mut endpoint.open);
            endpoint.paths = 0;
        }
        self.keep_better(new, arrivals.len(), starts.iter().all(Option::is_some))
    }

    fn keep_better(&mut self, mut new: Landing, arrived: usize, has_all_starts: bool) -> bool {
        let (degree, regular) = (new.verdicts.len(), self.landing.regular.len());
        let (now, before) = (regular + new.explained(), regular + self.landing.explained());
        // Too many means that a path to a regular root was taken for something else, so the others are in doubt too.
        if now.max(before) > degree {
            self.wanted_bits = self.wanted_bits.max(UNCHECKED_BITS);
        }
        // More digits cannot take up a path that has no start.
        let may_replace = has_all_starts || now == degree && new.loose.is_empty();
        let is_better = now.abs_diff(degree) < before.abs_diff(degree) || now > degree && before < degree;
        if self.best.is_none() || may_replace && is_better {
            (new.regular, new.unfinished_work) =
                (std::mem::take(&mut self.landing.regular), self.landing.unfinished_work);
            self.landing = new;
        }
        self.landing.is_checked = self.best.is_some()
            && is_most(arrived, regular)
            && self.known == regular
            && regular + self.landing.explained() <= degree;
        self.known = regular;
        let lost = self.landing.lost();
        self.best.replace(lost).is_none_or(|before| lost < before)
    }

    pub fn into_landing(mut self) -> Landing {
        if self.best.is_none() {
            let labels = (0..self.landing.regular.len()).map(Verdict::Root);
            self.landing.verdicts.iter_mut().zip(labels).for_each(|(verdict, root)| *verdict = root);
        }
        self.landing
    }
}

impl Landing {
    /// The place of the singular root that one more path ends at.
    fn join_singular(&mut self, root: Approximation, source: usize, path: Option<OpenPath>) -> usize {
        let known = self.singular.iter().position(|known| known.root.coincides_with(&root));
        match known {
            Some(place) => self.singular[place].root.merge(root),
            None => self.singular.push(Endpoint { root, paths: 0, source, open: Vec::new() }),
        }
        let place = known.unwrap_or(self.singular.len() - 1);
        self.singular[place].paths += 1;
        self.singular[place].open.extend(path);
        place
    }
}
