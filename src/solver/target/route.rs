//! The paths of one route: followed in chunks, followed again where two meet, and saved on the way.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use num_complex::Complex64;
use rustc_hash::FxHasher;

use super::paths::Lander;
use crate::algebra::point_set::PointSet;
use crate::codegen::Program;
use crate::runtime::{
    Approximation, Care, Descent, End, Endgame, Mark, PRECISE_FLOOR, Precise, Remains, round, widen,
};
use crate::solver::monodromy::growth::SMALL_FIBRE;
use crate::solver::run::stage::Stage;

/// The paths between two chances to save, in doubles and in double-double. Fewer leave lanes idle at the end of
/// each chunk.
const CHUNK: usize = 4096;
pub(super) const DEEP_CHUNK: usize = 512;

pub(super) struct Flight<'a> {
    lander: &'a Lander<'a>,
    endgame: &'a Endgame<'a>,
    /// Each is followed along each route.
    starts: Vec<&'a [Complex64]>,
    /// For each start, if it is known, the coordinates that are zero on its whole component.
    zeros: Vec<Vec<usize>>,
    paths: Vec<Descent>,
    care: Care,
    /// The `t` below which no path is followed for now.
    pub floor: f64,
    /// What tells these paths from others in a saved file, if they are saved.
    key: Option<u64>,
    is_saved: bool,
}

/// At a generic member, a coordinate is zero only if it is so on its whole component.
fn zeros(lander: &Lander<'_>, parameters: &[Complex64], starts: &[&[Complex64]]) -> Vec<Vec<usize>> {
    /// Relative to its scale, the most that the noise of tracking leaves in such a coordinate.
    const NOISE: f64 = 1e-8;
    let (system, parameters) = (&lander.model.system, widen(parameters));
    let zeros = |start: &&[Complex64]| {
        let mut zeros: Vec<usize> =
            (0..start.len()).filter(|&j| start[j].l1_norm() <= NOISE * system.scales[j]).collect();
        let root =
            (!zeros.is_empty()).then(|| system.newton().regular_root(&widen(start), &parameters)).flatten();
        zeros.retain(|&j| root.as_ref().is_some_and(|root| root.is_zero(j)));
        zeros
    };
    starts.iter().map(zeros).collect()
}

impl<'a> Flight<'a> {
    pub fn new(
        lander: &'a Lander<'a>,
        endgame: &'a Endgame<'a>,
        (parameters, starts): (&[Complex64], Vec<&'a [Complex64]>),
        attempt: usize,
    ) -> Self {
        // Where a jump shows, it is cheaper to mend than to avoid.
        let evidence = &lander.fibre.evidence;
        let shows_jumps = lander.is_closed || !evidence.is_for_a_part();
        let care = if shows_jumps && attempt == 0 { Care::Bold } else { Care::Careful };
        let zeros = if lander.is_closed { Vec::new() } else { zeros(lander, parameters, &starts) };
        let mut flight = Self {
            lander,
            endgame,
            starts,
            zeros,
            paths: Vec::new(),
            care,
            floor: 0.0,
            key: None,
            is_saved: false,
        };
        flight.paths = (0..endgame.routes.len() * flight.starts.len())
            .map(|index| flight.descent(index, care))
            .collect();
        let mut new = flight.paths.len();
        if endgame.routes.len() == 1 && attempt == 0 {
            new -= flight.recall();
        }
        lander.context.count(|paths| paths.tracked += new as u64);
        flight
    }

    fn descent(&self, index: usize, care: Care) -> Descent {
        let (route, start) = (index / self.starts.len(), index % self.starts.len());
        let mut path = Descent::new(route, widen(self.starts[start]), care);
        path.zeros.extend(self.zeros.get(start).into_iter().flatten());
        path
    }

    /// Takes up what a file holds of these very paths, and says how many had been begun.
    fn recall(&mut self) -> usize {
        let (context, route) = (self.lander.context, &self.endgame.routes[0]);
        let Some(name) = self.lander.stage else { return 0 };
        let saved = context.recall(name);
        if saved.is_none() && !context.host.saves() {
            return 0;
        }
        let mut hasher = FxHasher::default();
        let numbers = self
            .starts
            .iter()
            .copied()
            .flatten()
            .copied()
            .chain(round(&route.origin))
            .chain(round(&route.slope));
        numbers.for_each(|number| [number.re, number.im].map(f64::to_bits).hash(&mut hasher));
        context.options.thorough.hash(&mut hasher);
        if self.lander.is_nested {
            let Program { ops, constants, .. } = &self.endgame.system.values;
            format!("{ops:?}{constants:?}").hash(&mut hasher);
        }
        self.key = Some(hasher.finish());
        let Some(Stage::Paths { key, marks }) = saved else { return 0 };
        let n = self.endgame.system.scales.len();
        let fits = |mark: &Mark| match mark {
            Mark::Unstarted | Mark::Ended(End::Known | End::Loose) => true,
            Mark::Rung(point) => point.len() == n,
            Mark::Ended(End::Regular(root) | End::Singular(root)) => root.point.len() == n,
        };
        if self.key != Some(key) || marks.len() != self.paths.len() || !marks.iter().all(fits) {
            return 0;
        }
        let begun = marks.iter().filter(|mark| **mark != Mark::Unstarted).count();
        self.paths.iter_mut().zip(marks).for_each(|(path, mark)| path.resume(mark));
        self.is_saved = true;
        begun
    }

    fn save(&mut self) {
        let Some((key, name)) = self.key.zip(self.lander.stage) else { return };
        let stage = || Stage::Paths { key, marks: self.paths.iter().map(Descent::mark).collect() };
        self.lander.context.remember(name, stage);
        self.is_saved = true;
    }

    /// A short run of a family is saved for its other targets, and need not carry this one.
    pub fn save_at_end(&mut self) {
        if self.is_saved || self.lander.is_closed || self.lander.context.is_cancelled() {
            self.save();
        }
    }

    fn in_chunks(&mut self, follow: impl Fn(&mut [Descent])) {
        let mut first = 0;
        while first < self.paths.len() && !self.lander.deadline.has_passed() {
            let open = (first..self.paths.len()).filter(|&index| self.paths[index].end().is_none());
            let Some(last) = open.take(CHUNK).last() else { break };
            follow(&mut self.paths[first..=last]);
            first = last + 1;
            self.report(first);
        }
    }

    /// After a chunk that ends before this path.
    fn report(&mut self, done: usize) {
        let context = self.lander.context;
        if self.paths.len() > DEEP_CHUNK {
            let found = self.paths[..done].iter().filter(|path| matches!(path.end(), Some(End::Regular(_))));
            context.report("target", found.count(), None);
            if context.host.wants_checkpoint() {
                self.save();
            }
        }
    }

    /// Takes every path as far as doubles go.
    pub fn in_doubles(&mut self) {
        let (endgame, floor, is_bold) = (self.endgame, self.floor, self.care == Care::Bold);
        self.in_chunks(|paths| endgame.set_out(paths));
        if is_bold {
            self.follow_again(self.meeting_on_first_rung(), Care::Careful, false);
        }
        self.in_chunks(|paths| {
            if is_bold {
                endgame.land_soon(paths);
            }
            endgame.descend(paths, floor)
        });
        if is_bold && !self.lander.is_closed {
            // A family's equations may have other paths than these, and one of those could hide a jump.
            self.follow_again(self.unended().collect(), Care::Careful, false);
        }
        // A small fibre is as quickly taken along another route.
        if is_bold || self.starts.len() > SMALL_FIBRE {
            self.follow_again(self.meeting_at_a_root(), Care::Careful, false);
            self.follow_again(self.meeting_at_a_root(), Care::Extended, true);
        }
        self.follow_again(self.running_together(), Care::Careful, true);
    }

    fn unended(&self) -> impl Iterator<Item = usize> {
        (0..self.paths.len()).filter(|&index| matches!(self.paths[index].end(), None | Some(End::Loose)))
    }

    /// The paths that need double-double: those with no clear course, and those whose witness has fewer bits than
    /// their route's target calls for.
    pub fn unsettled(&self, wanted_bits: &[usize]) -> Vec<usize> {
        let is_unsettled = |&index: &usize| {
            let (path, wanted) = (&self.paths[index], wanted_bits[index / self.starts.len()]);
            path.may_extend()
                && (path.end().is_none() || path.trend(&self.endgame.system.scales).bits < wanted)
        };
        self.unended().filter(is_unsettled).collect()
    }

    /// Takes these paths on in double-double, as far as the bits that their routes' targets call for.
    pub fn extend(&mut self, indices: &[usize], wanted_bits: &[usize]) {
        let (endgame, starts) = (self.endgame, self.starts.len());
        indices.iter().for_each(|&index| self.paths[index].extend(wanted_bits[index / starts]));
        self.with_paths(indices, |paths| endgame.descend(paths, 0.0));
    }

    /// Gives an end to each path that has none. They go round `t = 0` together, since one leads to the next.
    pub fn find_limits(&mut self) {
        let (endgame, open) =
            (self.endgame, Vec::from_iter(self.unended().filter(|&index| self.paths[index].end().is_none())));
        self.with_paths(&open, |paths| endgame.finish(paths));
    }

    /// Gives ends only to the paths that may have a finite limit, unless they are more than `most`.
    pub fn find_finite_limits(&mut self, most: usize, wanted_bits: &[usize]) {
        let endgame = self.endgame;
        let mut open =
            Vec::from_iter(self.unended().filter(|&at| self.paths[at].may_rest(&endgame.system.scales)));
        if (1..=most).contains(&open.len()) {
            self.extend(&open, wanted_bits);
            open.retain(|&index| self.paths[index].end().is_none());
            self.with_paths(&open, |paths| endgame.finish(paths));
        }
    }

    fn with_paths(&mut self, indices: &[usize], work: impl FnOnce(&mut [Descent])) {
        let unstarted = || Descent::new(0, Vec::new(), Care::Bold);
        let mut paths = Vec::from_iter(
            indices.iter().map(|&index| std::mem::replace(&mut self.paths[index], unstarted())),
        );
        work(&mut paths);
        indices.iter().zip(paths).for_each(|(&index, path)| self.paths[index] = path);
        self.report(self.paths.len());
    }

    /// Paths that have become one in double-double are followed again, with short steps.
    pub fn part_twins(&mut self) {
        let mut twins =
            BTreeSet::from_iter(self.running_together().into_iter().chain(self.meeting_at_a_root()));
        self.follow_again(
            Vec::from_iter(twins.iter().copied().filter(|&index| !self.paths[index].is_wary)),
            Care::Careful,
            true,
        );
        twins.extend(self.running_together());
        twins.retain(|&index| matches!(self.paths[index].end(), None | Some(End::Loose)));
        self.extend(&Vec::from_iter(twins), &vec![usize::MAX; self.endgame.routes.len()]);
        self.running_together().into_iter().for_each(|index| self.paths[index].mark_as_twin());
    }

    fn running_together(&self) -> Vec<usize> {
        self.meeting(|path| path.last_rung().map(|rung| &rung.point[..]), Descent::runs_with)
    }

    fn meeting_on_first_rung(&self) -> Vec<usize> {
        self.meeting(Descent::first_rung, |_, _| true)
    }

    fn meeting_at_a_root(&self) -> Vec<usize> {
        let is_same =
            |a: &Descent, b: &Descent| root(a).zip(root(b)).is_some_and(|(a, b)| a.coincides_with(b));
        self.meeting(|path| root(path).map(|root| &root.point[..]), is_same)
    }

    /// The paths that share their `point` with another on the same route.
    fn meeting(
        &self,
        point: impl Fn(&Descent) -> Option<&[Precise]>,
        is_same: impl Fn(&Descent, &Descent) -> bool,
    ) -> Vec<usize> {
        let (empty, mut met) = (PointSet::new(&self.endgame.system.floors(PRECISE_FLOOR)), Vec::new());
        for first in (0..self.paths.len()).step_by(self.starts.len().max(1)) {
            let (mut points, mut owners) = (empty.clone(), Vec::new());
            for index in first..first + self.starts.len() {
                let Some(point) = point(&self.paths[index]).map(round) else { continue };
                let other = points
                    .matches(&point)
                    .map(|at| owners[at])
                    .find(|&other: &usize| is_same(&self.paths[other], &self.paths[index]));
                met.extend(other.into_iter().flat_map(|other| [other, index]));
                points.push(&point);
                owners.push(index);
            }
        }
        met.sort_unstable();
        met.dedup();
        met
    }

    fn follow_again(&mut self, indices: Vec<usize>, care: Care, is_wary: bool) {
        let mut paths = Vec::from_iter(indices.iter().map(|&index| self.descent(index, care)));
        paths.iter_mut().filter(|_| is_wary).for_each(Descent::be_wary);
        self.lander.context.count(|counts| counts.retried += paths.len() as u64);
        self.endgame.set_out(&mut paths);
        self.endgame.descend(&mut paths, self.floor);
        if !self.lander.deadline.has_passed() {
            indices.iter().zip(paths).for_each(|(&index, path)| self.paths[index] = path);
        }
    }

    /// The lowest rung from which a path came to a regular root.
    pub fn lowest_landing(&self) -> f64 {
        self.paths.iter().map(|path| path.landed_from).fold(1.0, f64::min)
    }

    /// The regular root that each path has come to so far, route by route.
    pub fn roots(&self) -> impl Iterator<Item = Option<&Approximation>> {
        self.paths.iter().map(root)
    }

    pub fn into_ends(self) -> impl Iterator<Item = (End, Option<Remains>)> + use<'a> {
        self.paths.into_iter().map(|path| path.into_end(&self.endgame.system.scales))
    }
}

fn root(path: &Descent) -> Option<&Approximation> {
    if let Some(End::Regular(root)) = path.end() { Some(root) } else { None }
}
