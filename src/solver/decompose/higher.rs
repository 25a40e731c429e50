//! Tells that a point is near a known component, for the price of one path.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::result::Component;
use super::variety::Variety;
use super::witness::Witness;
use crate::algebra::point_set::PointSet;
use crate::runtime::{Care, Route, round, widen};
use crate::solver::run::context::Context;
use crate::solver::target::paths::POINTS_FOR_A_THREAD;

/// Each witness, with the points of the confirmed components that it serves.
pub(super) struct Higher<'a>(Vec<(Arc<Witness<'a>>, PointSet)>);

impl<'a> Higher<'a> {
    pub fn new(variety: &'a Variety, components: &[Component], context: &Context<'_>) -> Self {
        let mut all: Vec<(Arc<Witness<'a>>, PointSet)> = Vec::new();
        for (component, witness) in components.iter().zip(Witness::of_each(variety, components, context)) {
            let Some(witness) = witness.filter(|_| component.trace_test) else { continue };
            let place = all.iter().position(|(known, _)| Arc::ptr_eq(known, &witness)).unwrap_or_else(|| {
                let points = PointSet::new(&witness.model.floors);
                all.push((witness, points));
                all.len() - 1
            });
            component.points.iter().for_each(|point| _ = all[place].1.push(point));
        }
        Self(all)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Newton's method takes a point to a regular one of a witness's equations. That lies on a component just if its
    /// path to the component's slice ends at a witness point.
    pub fn are_near(&self, points: &[Vec<Complex64>], distance: f64, context: &Context<'_>) -> Vec<bool> {
        let mut answers = vec![false; points.len()];
        for (witness, known) in &self.0 {
            let (model, is_near) = (&witness.model, |a: &[Complex64], b: &[Complex64]| {
                witness.variety.are_close(a, b, distance)
            });
            let open = (0..points.len())
                .into_par_iter()
                .with_min_len(POINTS_FOR_A_THREAD)
                .filter(|&index| !answers[index]);
            let project = open.map_init(
                || model.system.newton(),
                |newton, index| {
                    let (point, slice) = (&points[index], witness.through(&points[index]));
                    newton.after_step(point, &round(&slice)).filter(|next| is_near(next, point))?;
                    let root = newton
                        .regular_root(&widen(point), &slice)
                        .filter(|root| is_near(&round(&root.point), point))?;
                    Some((index, slice, root.point))
                },
            );
            let (near, home): (Vec<_>, _) =
                (project.flatten().collect(), widen(&model.space.lift(&witness.parameters)));
            let ways = Vec::from_iter(
                near.iter().map(|(_, slice, _)| vec![Route::between(&model.space.lift(slice), &home)]),
            );
            for care in [Care::Careful, Care::Extended] {
                let turns = Vec::from_iter((0..near.len()).filter(|&turn| !answers[near[turn].0]));
                let ends = model.follow(
                    context,
                    &ways,
                    turns.iter().map(|&turn| (turn, near[turn].2.clone())).collect(),
                    care,
                );
                for (turn, end) in turns.into_iter().zip(ends) {
                    answers[near[turn].0] = end.arrived() && known.find(&round(&end.point)).is_some();
                }
            }
        }
        answers
    }
}
