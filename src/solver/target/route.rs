//! The paths of one route: followed in chunks, followed again where two meet, and saved on the way.

use std::hash::{Hash, Hasher};

use num_complex::Complex64;
use rustc_hash::FxHasher;

use super::paths::{Haste, Lander};
use crate::algebra::point_set::PointSet;
use crate::runtime::{Care, Descent, End, Endgame, Foothold, Mark, PRECISE_FLOOR, Precise, round, widen};
use crate::solver::monodromy::growth::SMALL_FIBRE;
use crate::solver::run::stage::Stage;

/// The paths between two chances to save, in doubles and in double-double. Fewer leave lanes idle at the end of
/// each chunk.
const CHUNK: usize = 4096;
const DEEP_CHUNK: usize = 512;
/// What a path costs once doubles have left it open, in steps of doubles.
const STEPS_TO_FINISH: u64 = 4000;
/// Paths are stopped by their valuations if following them all to the end would cost more than this, a few
/// seconds, and more than the work so far.
const PATIENT_WORK: u64 = 10_000_000_000;
/// Where huge roots are not unlikely, it must be more than this, about a minute, and three times the work so far.
const VERY_PATIENT_WORK: u64 = 200_000_000_000;

/// The stopped paths that are followed on. They find out one in twenty that turns back, 96 times in 100.
const SAMPLE: usize = 64;

pub(super) struct Flight<'a> {
    lander: &'a Lander<'a>,
    endgame: &'a Endgame<'a>,
    /// Each is followed along each route.
    starts: Vec<&'a [Complex64]>,
    /// For each start, if it is known, the coordinates that are zero on its whole component.
    zeros: Vec<Vec<usize>>,
    paths: Vec<Descent>,
    care: Care,
    /// What tells these paths from others in a saved file, if they are saved.
    key: Option<u64>,
    is_saved: bool,
    is_hasty: bool,
    /// The work that following every path to its end may take.
    patience: u64,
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
            key: None,
            is_saved: false,
            is_hasty: false,
            patience: u64::MAX,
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
        let saved = context.recall(self.lander.stage);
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
        self.key = Some(hasher.finish());
        let Some(Stage::Paths { key, marks }) = saved else { return 0 };
        let n = self.endgame.system.scales.len();
        let fits = |mark: &Mark| match mark {
            Mark::Unstarted | Mark::Ended(End::Known) => true,
            Mark::Rung(point) | Mark::Ended(End::Diverged(point) | End::Failed(point)) => point.len() == n,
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
        let Some(key) = self.key else { return };
        let stage = || Stage::Paths { key, marks: self.paths.iter().map(Descent::mark).collect() };
        self.lander.context.remember(self.lander.stage, stage);
        self.is_saved = true;
    }

    /// A short run of a family is saved for its other targets, and need not carry this one.
    pub fn save_at_end(&mut self) {
        if self.is_saved || self.lander.is_closed || self.lander.context.is_cancelled() {
            self.save();
        }
    }

    fn in_chunks(&mut self, size: usize, follow: impl Fn(&mut [Descent])) {
        let (context, mut first) = (self.lander.context, 0);
        while first < self.paths.len() && !self.lander.deadline.has_passed() {
            let open = (first..self.paths.len()).filter(|&index| self.paths[index].end().is_none());
            let Some(last) = open.take(size).last() else { break };
            follow(&mut self.paths[first..=last]);
            first = last + 1;
            if self.paths.len() > size {
                let found =
                    self.paths[..first].iter().filter(|path| matches!(path.end(), Some(End::Regular(_))));
                context.report("target", found.count(), None);
                if context.host.wants_checkpoint() {
                    self.save();
                }
            }
        }
    }

    pub fn in_doubles(&mut self) {
        let (endgame, context) = (self.endgame, self.lander.context);
        self.in_chunks(CHUNK, |paths| endgame.set_out(paths));
        self.patience = match self.lander.haste {
            _ if context.options.thorough => u64::MAX,
            Haste::Never => u64::MAX,
            Haste::Soon => PATIENT_WORK.max(context.work()),
            Haste::Late => VERY_PATIENT_WORK.max(context.work() * 3),
        };
        self.is_hasty = self.open_work() > self.patience;
        let is_hasty = self.is_hasty;
        if self.care == Care::Bold {
            self.follow_again(self.meeting_on_first_rung(), Care::Careful);
        }
        self.in_chunks(CHUNK, |paths| endgame.descend_in_doubles(paths, is_hasty));
        if self.care == Care::Bold && !self.lander.is_closed {
            // A family's equations may have other paths than these, and one of those could hide a jump.
            self.follow_again(
                (0..self.paths.len()).filter(|&index| self.paths[index].end().is_none()).collect(),
                Care::Careful,
            );
        }
        // A small fibre is as quickly taken along another route.
        if self.care == Care::Bold || self.starts.len() > SMALL_FIBRE {
            for care in [Care::Careful, Care::Extended]
                .into_iter()
                .filter(|&care| care > self.care)
                .collect::<Vec<_>>()
            {
                if self.follow_again(self.meeting_at_a_root(), care) == 0 {
                    break;
                }
            }
        }
    }

    fn meeting_on_first_rung(&self) -> Vec<usize> {
        self.meeting(Descent::first_rung, |_, _| true)
    }

    fn meeting_at_a_root(&self) -> Vec<usize> {
        fn root(path: &Descent) -> Option<&crate::runtime::Approximation> {
            if let Some(End::Regular(root)) = path.end() { Some(root) } else { None }
        }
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

    /// Says how many there were.
    fn follow_again(&mut self, indices: Vec<usize>, care: Care) -> usize {
        let anew = |&index: &usize| self.descent(index, care);
        let mut paths: Vec<Descent> = indices.iter().map(anew).collect();
        self.lander.context.count(|counts| counts.retried += paths.len() as u64);
        self.endgame.descend_in_doubles(&mut paths, self.is_hasty);
        if !self.lander.deadline.has_passed() {
            indices.iter().zip(paths).for_each(|(&index, path)| self.paths[index] = path);
        }
        indices.len()
    }

    /// About what it would take to give an end to the paths that have none.
    pub fn open_work(&self) -> u64 {
        let open = self.paths.iter().filter(|path| path.end().is_none() || path.is_hurried()).count() as u64;
        open * STEPS_TO_FINISH * self.lander.model.engine.homotopy.step_cost()
    }

    /// With the open paths as failures.
    pub fn ends(&self) -> impl Iterator<Item = (End, Option<Foothold>)> {
        self.paths.iter().map(|path| (path.end().cloned().unwrap_or(End::Failed(Vec::new())), None))
    }

    pub fn hurried(&self) -> Vec<usize> {
        (0..self.paths.len()).filter(|&index| self.paths[index].is_hurried()).collect()
    }

    /// Takes up again the paths that were stopped.
    pub fn end_haste(&mut self) {
        let endgame = self.endgame;
        self.is_hasty = false;
        self.paths.iter_mut().for_each(Descent::reopen);
        self.in_chunks(CHUNK, |paths| endgame.descend_in_doubles(paths, false));
    }

    fn in_double_double(&mut self, is_hasty: bool) {
        let (endgame, deadline) = (self.endgame, &self.lander.deadline);
        self.in_chunks(DEEP_CHUNK, |paths| endgame.finish(paths, is_hasty, &|| deadline.has_passed()));
    }

    /// Gives every path an end. Some that were stopped are followed on. If one turns back, or they prove cheap, so are all.
    pub fn finish(&mut self) {
        self.in_double_double(self.is_hasty);
        let mut sample = self.hurried();
        let (endgame, mut random) = (self.endgame, self.lander.context.random("haste", 0));
        let sample: Vec<usize> =
            (0..SAMPLE.min(sample.len())).map(|_| sample.swap_remove(random.below(sample.len()))).collect();
        if !sample.is_empty() {
            let (before, stopped) = (self.lander.context.work(), self.hurried().len() as u64);
            sample.iter().for_each(|&index| self.paths[index].reopen());
            self.in_chunks(CHUNK, |paths| endgame.descend_in_doubles(paths, false));
            self.in_double_double(false);
            let is_cheap =
                (self.lander.context.work() - before) / sample.len() as u64 * stopped <= self.patience;
            if is_cheap
                || sample
                    .iter()
                    .any(|&index| matches!(self.paths[index].end(), Some(End::Regular(_) | End::Singular(_))))
            {
                self.end_haste();
                self.in_double_double(false);
            }
        }
        self.save_at_end();
    }

    pub fn into_ends(self) -> impl Iterator<Item = (End, Option<Foothold>)> + use<> {
        self.paths.into_iter().map(Descent::into_end)
    }
}
