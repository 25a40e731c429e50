//! What digits cannot show of a model's solution: that it lies on the edge of a requirement, or is real.

use std::cmp::Ordering;

use super::formulas::{Discs, Long};
use super::reading::{Reader, Shown};
use crate::family::{Expr, Function, Given, Graph, Node, Unknown};
use crate::number::{Ball, Constant};
use crate::solver::judge::Place;

impl Reader<'_> {
    /// `values` are discs round the parameters.
    pub(super) fn show_exactly(&self, index: usize, place: &Place, values: &[Ball]) -> Shown {
        let (answerer, discs) = (self.answerer, Long::new(place.bits));
        let (coordinates, n) = (answerer.coordinates(&discs, &place.discs), answerer.model.variables.len());
        let exact = Vec::from_iter((0..n).map(|j| self.exact_coordinate(index, place, j, &coordinates[j])));
        let open = answerer
            .requirements
            .evaluate(&discs, &coordinates, values)
            .into_iter()
            .map(|value| !value.sign().1);
        let sign = |(requirement, is_open): (Expr, bool)| {
            is_open.then(|| self.exact_sign(index, place, requirement, &exact))?
        };
        let signs = answerer
            .model
            .query
            .requirements
            .iter()
            .map(|requirement| requirement.value)
            .zip(open)
            .map(sign)
            .collect();
        let looks_real = coordinates[..n].iter().all(|disc| Long::value(disc).center.im == 0.0);
        let is_real = looks_real
            && (exact.iter().all(|value| value.as_ref().is_some_and(Constant::is_real))
                || self.judge.is_real(index, place));
        Shown { is_real, signs }
    }

    /// An angle is tried as a simple multiple of `pi`, and as a simple fraction.
    fn exact_coordinate(&self, index: usize, place: &Place, j: usize, disc: &Ball) -> Option<Constant> {
        let Unknown::Cosine { sine } = self.answerer.rewriting.unknowns[j] else {
            return place.exact[j].clone();
        };
        let is_angle = |angle: &Constant| {
            let offsets = |graph: &mut Graph| {
                let offset = |(variable, function): (usize, Function)| {
                    let (variable, value) =
                        (graph.variable(variable), graph.constant(angle.call(function).ok()?));
                    Some(graph.sub(variable, value))
                };
                [(j, Function::Cos), (sine, Function::Sin)].into_iter().map(offset).collect()
            };
            self.judge.vanish(index, place, &offsets) == Some(true)
        };
        let center = disc.clone().without_noise();
        [Constant::pi(), Constant::ONE]
            .iter()
            .filter_map(|unit| Some(&unit.ratio_to(&center)? * unit))
            .find(is_angle)
    }

    /// With its exact coordinates put in, the requirement must be a constant or a polynomial that vanishes.
    fn exact_sign(
        &self,
        index: usize,
        place: &Place,
        requirement: Expr,
        exact: &[Option<Constant>],
    ) -> Option<Ordering> {
        let (model, unknowns) = (&self.answerer.model, &self.answerer.rewriting.unknowns);
        let put_in = |graph: &mut Graph| {
            let image = |graph: &mut Graph, given: Given<'_, Expr>| match given {
                Given::Constant(value) => Some(graph.constant(value.clone())),
                Given::Parameter(j) => Some(graph.constant(self.values[j].clone())),
                Given::Variable(j) if let Some(value) = &exact[j] => Some(graph.constant(value.clone())),
                Given::Variable(j) => (unknowns[j] == Unknown::Own).then(|| graph.variable(j)),
                Given::Call(function, &argument) => {
                    let value = graph.as_constant(argument)?.call(function).ok()?;
                    Some(graph.constant(value))
                }
            };
            graph.import_with(&model.graph, &[requirement], image)
        };
        let degree = model.graph.degrees(&[requirement], |leaf| !matches!(leaf, Node::Constant(_)))[0];
        degree.allows_exact_values().then_some(())?;
        let mut graph = Graph::default();
        let value = put_in(&mut graph)?[0];
        match graph.as_constant(value) {
            Some(value) => value.sign(),
            None => (self.judge.vanish(index, place, &put_in)?).then_some(Ordering::Equal),
        }
    }
}
