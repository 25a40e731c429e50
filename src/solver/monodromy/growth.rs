//! Lays out the first graph, and adds to it when it has nothing left to give.

use num_complex::Complex64;

use super::branch_point::Walk;
use super::fibre::Fibre;
use super::graph::HomotopyGraph;
use crate::random::Random;
use crate::solver::model::Model;
use crate::solver::run::context::Context;
use crate::solver::run::options::{Augment, Shape, Strategy};
use crate::solver::run::stage::Edge;

/// How many powers of ten the far loops go out, in turn. Modest sizes come first, since a search with little
/// patience tries only those and the extreme ones fail more paths.
const FAR_DECADES: [f64; 8] = [0.5, 1.0, 2.0, -1.0, 3.0, 4.0, -3.0, 6.0];

/// With few parameters, aimed edges are added until they take about this many paths. Fewer miss branch
/// points, and more slow every small solve.
const AIMED_PATHS: usize = 120;
/// Smaller fibres count as this large, since a walk costs as much however few paths follow it. That makes a
/// dozen further walks at most.
const LEAST_AIMED_ORBITS: usize = 10;
/// The walks for them start up to ten to this times the usual size away. Further, most paths fail in doubles.
const FURTHEST_START: f64 = 5.0;
/// The least such power of ten. Nearer, they would find what the walk from the vertex itself finds.
const NEAREST_START: f64 = -0.5;

/// Up to this many solutions, loops are aimed and every link that they rest on is tracked again. Larger
/// fibres have branch points enough for random loops, and would pay far more than a few milliseconds.
pub(crate) const SMALL_FIBRE: usize = 200;

pub(crate) struct Growth<'a> {
    pub model: &'a Model,
    pub context: &'a Context<'a>,
    pub graph: &'a mut HomotopyGraph,
    pub random: Random,
}

/// The corners of a new random path between two generic points, which starts unlike the `earlier` ones.
pub(crate) fn waypoints(
    model: &Model,
    ends: [&[Complex64]; 2],
    detour: Option<Vec<Complex64>>,
    earlier: &[&[Complex64]],
    random: &mut Random,
) -> Vec<Vec<Complex64>> {
    let first = model.space.twist(ends[0], earlier, random);
    let detour = detour.map(|point| model.space.twist(&point, &[], random));
    std::iter::once(first).chain(detour).chain([model.space.lift(ends[1])]).collect()
}

impl Growth<'_> {
    /// A graph that may not grow starts larger.
    pub fn lay_out(&mut self, shape: Option<Shape>, may_grow: bool) {
        /// The edges between the default graph's two vertices. Two make a single cycle, whose one permutation
        /// seldom reaches every solution; more cost paths that may not be needed.
        const FIRST_EDGES: usize = 3;
        /// The vertices, and the edges between each pair, of a graph with the gamma trick that may not grow.
        /// A smaller one misses solutions more often, and each edge costs a path for every solution.
        const GAMMA_GRAPH: (usize, usize) = (3, 3);
        /// The vertices without the gamma trick, where parallel edges need detours. They give three cycles,
        /// or six in a graph that may not grow.
        const GROWING_VERTICES: usize = 4;
        const STATIC_VERTICES: usize = 5;
        if shape.is_none() && may_grow && self.model.space.has_gamma_trick() {
            let mut parameters = self.random_point();
            self.model
                .resting
                .iter()
                .for_each(|&index| parameters[index] = self.graph.vertices[0].parameters[index]);
            self.graph.vertices.push(Fibre::new(self.model, parameters));
            return (0..FIRST_EDGES).for_each(|_| self.add_edge([0, 1], None));
        }
        let (vertices, multiplicity) = if self.model.space.has_gamma_trick() {
            GAMMA_GRAPH
        } else {
            (if may_grow { GROWING_VERTICES } else { STATIC_VERTICES }, 1)
        };
        match shape.unwrap_or(Shape::Complete { vertices, multiplicity }) {
            Shape::Complete { vertices, multiplicity } => {
                (1..vertices).for_each(|known| self.add_vertex(known, multiplicity))
            }
            Shape::Flower { petals, multiplicity } => {
                (0..petals).for_each(|_| self.add_vertex(1, multiplicity))
            }
            Shape::Naive => {}
        }
    }

    /// With `is_brisk`, the default additions skip their first plain edge.
    pub fn augment(&mut self, strategy: Strategy, is_brisk: bool) {
        let count = self.graph.vertices.len();
        match (strategy.shape, strategy.augment) {
            (None, None) => self.augment_by_default(is_brisk),
            (Some(Shape::Flower { multiplicity, .. }), Some(Augment::Vertex) | None) => {
                self.add_vertex(1, multiplicity.max(2))
            }
            (Some(Shape::Flower { .. }), _) => {
                let petal = 1 + self.random.below(count - 1);
                self.add_edge([0, petal], None);
            }
            (Some(Shape::Complete { multiplicity, .. }), Some(Augment::Vertex)) => {
                self.add_vertex(count, multiplicity)
            }
            (_, Some(Augment::Vertex)) => self.add_vertex(count, 1),
            _ => self.add_edge(self.least_joined(), None),
        }
    }

    /// An edge is the cheapest new cycle. While nothing new turns up, loops also change their size, for
    /// branch points far out, aim at single branch points, and change their vertices, for solutions that are ill-conditioned at the old ones.
    fn augment_by_default(&mut self, is_brisk: bool) {
        /// Of this many fruitless additions one is aimed and one is far, which leaves one for a plain edge. A
        /// longer period needs more patience to try every size.
        const PERIOD: usize = 3;
        /// The far loop's place in the period, after the cheaper plain edge.
        const FAR_TURN: usize = 2;
        /// Every second plain edge gives way to a vertex, which costs two edges; the cheaper edge comes
        /// first.
        const VERTEX_PERIOD: usize = 6;
        const VERTEX_TURN: usize = 4;
        let (fruitless, ends) =
            (self.graph.history.fruitless_additions + usize::from(is_brisk), self.least_joined());
        let is_edge_cheap = self.model.space.has_gamma_trick() || self.multiplicity(ends) == 0;
        if fruitless > 0 && fruitless % PERIOD == 0 && self.add_aimed_edges() {
            return;
        }
        if fruitless % PERIOD == FAR_TURN {
            let far = self.model.space.far_point(
                self.graph.region.as_ref(),
                &mut self.random,
                FAR_DECADES[fruitless / PERIOD % FAR_DECADES.len()],
            );
            self.add_edge(ends, Some(far));
        } else if fruitless % VERTEX_PERIOD == VERTEX_TURN || !is_edge_cheap {
            self.add_vertex(2, 1);
        } else {
            self.add_edge(ends, None);
        }
    }

    /// Edges that first go round one branch point; false if none was found. They have many legs, and are for
    /// small fibres of a user's family: sparse families have no branch points in close pairs.
    fn add_aimed_edges(&mut self) -> bool {
        let (orbits, edges) = (self.graph.vertices[0].orbit_count(), self.graph.edges().len());
        if self.model.engine.homotopy.is_toric || orbits > SMALL_FIBRE {
            return false;
        }
        let further_searches =
            if self.model.space.is_narrow() { AIMED_PATHS / orbits.max(LEAST_AIMED_ORBITS) } else { 0 };
        for search in (0..=further_searches).take_while(|_| orbits > 0) {
            let start = if search == 0 {
                0.0
            } else {
                10f64.powf(self.random.uniform(NEAREST_START, FURTHEST_START))
            };
            let (base, direction) = (
                &self.graph.vertices[0],
                self.model.space.direction(self.graph.region.as_ref(), &mut self.random),
            );
            let point = base.representative(self.random.below(orbits));
            let walk =
                Walk::new((self.model, self.context), base, point, (direction, start), &mut self.random);
            if let Some(corners) = walk.short_lasso(start) {
                let corners = corners.into_iter().map(|corner| walk.at(corner)).collect();
                self.graph.add_lasso(self.model, 0, corners);
            }
        }
        self.graph.edges().len() > edges
    }

    fn random_point(&mut self) -> Vec<Complex64> {
        self.model.space.point_in(self.graph.region.as_ref(), &mut self.random)
    }

    fn multiplicity(&self, ends: [usize; 2]) -> usize {
        self.graph.edges().iter().filter(|edge| edge.ends == ends).count()
    }

    fn least_joined(&self) -> [usize; 2] {
        let pairs = (1..self.graph.vertices.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        pairs.min_by_key(|&ends| self.multiplicity(ends)).unwrap_or([0, 1])
    }

    /// Joins a new vertex to each of the first `neighbours`.
    fn add_vertex(&mut self, neighbours: usize, multiplicity: usize) {
        let vertex = self.graph.vertices.len();
        let parameters = self.random_point();
        self.graph.vertices.push(Fibre::new(self.model, parameters));
        for neighbour in 0..neighbours {
            (0..multiplicity).for_each(|_| self.add_edge([neighbour, vertex], None));
        }
    }

    fn add_edge(&mut self, ends: [usize; 2], far: Option<Vec<Complex64>>) {
        let is_far = far.is_some();
        // Without the gamma trick a second straight segment would be the first again.
        let needs_detour = !self.model.space.has_gamma_trick() && self.multiplicity(ends) > 0;
        let detour = far.or_else(|| needs_detour.then(|| self.random_point()));
        let corners = ends.map(|end| &self.graph.vertices[end].parameters[..]);
        let parallel = self.graph.edges().iter().filter(|edge| edge.ends == ends);
        let earlier: Vec<&[Complex64]> = parallel.map(|edge| &edge.waypoints[0][..]).collect();
        let waypoints = waypoints(self.model, corners, detour, &earlier, &mut self.random);
        self.graph.add_edge(Edge { ends, waypoints, is_far, partners: Default::default() });
    }
}
