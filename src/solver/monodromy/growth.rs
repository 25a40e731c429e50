//! Lays out the first graph, and adds to it when it has nothing left to give.

use num_complex::Complex64;

use super::branch_point::lasso;
use super::fibre::Fibre;
use super::graph::HomotopyGraph;
use crate::random::Random;
use crate::solver::model::Model;
use crate::solver::run::context::Context;
use crate::solver::run::options::{Augment, Shape, Strategy};
use crate::solver::run::stage::Edge;

/// How many powers of ten the far loops go out, in turn.
const FAR_DECADES: [f64; 8] = [0.5, 1.0, 2.0, -1.0, 3.0, 4.0, -3.0, 6.0];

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
        if shape.is_none() && may_grow && self.model.space.has_gamma_trick() {
            let mut parameters = self.model.space.generic_point(&mut self.random);
            self.model
                .resting
                .iter()
                .for_each(|&index| parameters[index] = self.graph.vertices[0].parameters[index]);
            self.graph.vertices.push(Fibre::new(self.model, parameters));
            return (0..3).for_each(|_| self.add_edge([0, 1], None));
        }
        let (vertices, multiplicity) =
            if self.model.space.has_gamma_trick() { (3, 3) } else { (if may_grow { 4 } else { 5 }, 1) };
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

    pub fn augment(&mut self, strategy: Strategy) {
        let count = self.graph.vertices.len();
        match (strategy.shape, strategy.augment) {
            (None, None) => self.augment_by_default(),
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
    fn augment_by_default(&mut self) {
        let (fruitless, ends) = (self.graph.history.fruitless_additions, self.least_joined());
        let is_edge_cheap = self.model.space.has_gamma_trick() || self.multiplicity(ends) == 0;
        if fruitless > 0 && fruitless % 3 == 0 && self.add_aimed_edges() {
            return;
        }
        if fruitless % 3 == 2 {
            let far =
                self.model.space.far_point(&mut self.random, FAR_DECADES[fruitless / 3 % FAR_DECADES.len()]);
            self.add_edge(ends, Some(far));
        } else if fruitless % 6 == 4 || !is_edge_cheap {
            self.add_vertex(2, 1);
        } else {
            self.add_edge(ends, None);
        }
    }

    /// Edges that first go round one branch point; false if none was found. They have many legs, and are for
    /// small fibres of a user's family: sparse families have no branch points in close pairs.
    fn add_aimed_edges(&mut self) -> bool {
        const LARGEST_FIBRE: usize = 200;
        let (orbits, edges) = (self.graph.vertices[0].orbit_count(), self.graph.edges().len());
        if self.model.engine.homotopy.is_toric || orbits > LARGEST_FIBRE {
            return false;
        }
        let further_searches = if self.model.space.is_narrow() { 120 / orbits.max(10) } else { 0 };
        for search in 0..=further_searches {
            let distance = if search == 0 { 0.0 } else { 10f64.powf(self.random.uniform(-0.5, 5.0)) };
            let [first, second] = [0, 1].map(|vertex| &self.graph.vertices[vertex]);
            let Some(corners) = lasso(self.model, self.context, first, distance, &mut self.random) else {
                continue;
            };
            let corners = [&first.parameters]
                .into_iter()
                .chain(&corners)
                .chain([&first.parameters, &second.parameters]);
            let waypoints = corners.map(|corner| self.model.space.lift(corner)).collect();
            self.graph.add_edge(Edge { ends: [0, 1], waypoints, is_far: true, partners: Default::default() });
        }
        self.graph.edges().len() > edges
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
        self.graph.vertices.push(Fibre::new(self.model, self.model.space.generic_point(&mut self.random)));
        for neighbour in 0..neighbours {
            (0..multiplicity).for_each(|_| self.add_edge([neighbour, vertex], None));
        }
    }

    fn add_edge(&mut self, ends: [usize; 2], far: Option<Vec<Complex64>>) {
        let is_far = far.is_some();
        // Without the gamma trick a second straight segment would be the first again.
        let needs_detour = !self.model.space.has_gamma_trick() && self.multiplicity(ends) > 0;
        let detour = far.or_else(|| needs_detour.then(|| self.model.space.generic_point(&mut self.random)));
        let corners = ends.map(|end| &self.graph.vertices[end].parameters[..]);
        let parallel = self.graph.edges().iter().filter(|edge| edge.ends == ends);
        let earlier: Vec<&[Complex64]> = parallel.map(|edge| &edge.waypoints[0][..]).collect();
        let waypoints = waypoints(self.model, corners, detour, &earlier, &mut self.random);
        self.graph.add_edge(Edge { ends, waypoints, is_far, partners: Default::default() });
    }
}
