//! Tells which of a fibre's known solutions lie on one component, by loops that join them.

use num_complex::Complex64;

use super::branch_point::Walk;
use super::growth::SMALL_FIBRE;
use super::search::{Halt, Monodromy};
use crate::algebra::point_set::PointSet;
use crate::random::Random;
use crate::runtime::Care;

/// Walks in a row that may join nothing: this many for each class, and at most the second number. A reducible
/// family pays for them all, about a millisecond each; with fewer, one component is more often left split.
const FRUITLESS_WALKS: (usize, usize) = (48, 240);
/// Walks start over this many powers of ten, so that they see the branch points of every size. A wider range
/// leaves fewer walks for each size.
const START_DECADES: f64 = 14.0;
/// That range begins this many powers of ten inside the usual size, for the branch points nearest the vertex.
const INNER_DECADES: f64 = 1.0;

impl Monodromy<'_> {
    /// Takes every point along the edges that there are, and undoes the links that are wrong.
    pub fn fill(&mut self) -> Halt {
        self.begin();
        let halt = self.saturate();
        self.audit();
        halt.unwrap_or(Halt::Exhausted)
    }

    /// Adds loops until the points are joined into the `fewest` classes that there can be, or until more join none. `hint` holds parameters near which
    /// branch points are likely. It may take as much work as was done before it, or `least_work`, and says whether that was enough.
    pub fn group(&mut self, hint: Option<&[Complex64]>, fewest: usize, least_work: u64) -> (Halt, bool) {
        let (mut classes, mut walks) = (usize::MAX, 0);
        let limit = self.context.work() + least_work.max(self.context.work());
        loop {
            if self.saturate() == Some(Halt::Cancelled) {
                return (Halt::Cancelled, false);
            }
            if self.graph.class_count() < classes {
                self.audit();
            }
            if self.graph.class_count() < classes {
                walks = 0;
                self.note_discovery();
            }
            classes = self.graph.class_count();
            if classes <= fewest.max(1) || self.strategy.is_static || self.context.work() > limit {
                return (Halt::Exhausted, classes <= fewest.max(1) || self.strategy.is_static);
            }
            if self.graph.history.fruitless_additions < self.patience.unwrap_or_else(|| self.usual_patience())
            {
                self.augment();
            } else if !self.aim_between_classes(hint, &mut walks, limit) {
                return (Halt::Exhausted, self.context.work() <= limit && !self.context.is_cancelled());
            }
        }
    }

    /// Adds an edge that takes some solution to another class, if a walk from one finds such a loop.
    fn aim_between_classes(&mut self, hint: Option<&[Complex64]>, walks: &mut usize, limit: u64) -> bool {
        let vertex = self.graph.fullest();
        let (classes, count) = (self.graph.classes(vertex), self.graph.class_count());
        if !self.model.space.is_narrow() || classes.len() > SMALL_FIBRE {
            return false;
        }
        while *walks < (FRUITLESS_WALKS.0 * count).min(FRUITLESS_WALKS.1)
            && self.context.work() <= limit
            && !self.context.is_cancelled()
        {
            *walks += 1;
            self.graph.history.rounds += 1;
            let mut random = self.context.random("walk", self.graph.history.rounds);
            let members: Vec<usize> =
                (0..classes.len()).filter(|&orbit| classes[orbit] == 1 + *walks % count).collect();
            let orbit = members[random.below(members.len())];
            if let Some(corners) = self.loop_out_of_class(orbit, &classes, hint, &mut random) {
                self.graph.add_lasso(self.model, vertex, corners);
                return true;
            }
        }
        false
    }

    fn loop_out_of_class(
        &self,
        orbit: usize,
        classes: &[usize],
        hint: Option<&[Complex64]>,
        random: &mut Random,
    ) -> Option<Vec<Vec<Complex64>>> {
        /// Of this many walks, one starts at the vertex, one near the hint if there is one, and the rest at
        /// random distances. Those get the most, since walks from one place find the same few branch points.
        const WALK_KINDS: usize = 4;
        /// The least relative distance from the hint, as a power of ten. The hint may be singular itself, so
        /// nearer starts are harder to reach; further ones miss branch points that crowd round it.
        const NEAREST_TO_HINT: f64 = -4.0;
        let (fibre, space) = (&self.graph.vertices[self.graph.fullest()], &self.model.space);
        let line = match (random.below(WALK_KINDS), hint) {
            (0, _) => (space.direction(self.graph.region.as_ref(), random), 0.0),
            (1, Some(hint)) => {
                let nearness = 10f64.powf(random.uniform(NEAREST_TO_HINT, 0.0));
                let towards = |(goal, here): (&Complex64, &Complex64)| {
                    goal * (1.0 + nearness * random.generic()) - here
                };
                (hint.iter().zip(&fibre.parameters).map(towards).collect(), 1.0)
            }
            _ => (
                space.generic_point(random),
                10f64.powf(random.uniform(0.0, 1.0).powi(2) * START_DECADES - INNER_DECADES),
            ),
        };
        let walk = Walk::new((self.model, self.context), fibre, fibre.representative(orbit), line, random);
        (0..walk.stations.len()).find_map(|index| {
            let station = &walk.stations[index];
            let turned = walk.follow(&station.point, &station.triangle()?, Care::Bold)?;
            let mut here = PointSet::new(&self.model.floors);
            here.push(&station.point);
            here.find(&turned).is_none().then_some(())?;
            let corners = walk.lasso(index)?;
            let end = fibre.find(&walk.follow(fibre.representative(orbit), &corners, Care::Careful)?)?;
            (classes[end] != classes[orbit])
                .then(|| corners.into_iter().map(|corner| walk.at(corner)).collect())
        })
    }
}
