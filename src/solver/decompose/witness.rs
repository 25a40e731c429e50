//! A slice that can move, and take the witness points of components along.

use std::sync::Arc;

use num_complex::Complex64;

use super::deflation::{Deflated, deflate};
use super::result::Component;
use super::variety::{Slice, Variety};
use crate::error::Result;
use crate::family::Expr;
use crate::number::{Constant, dot};
use crate::runtime::{Precise, widen};
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::squaring::Squared;
use crate::solver::model::subject::not_finite;
use crate::solver::run::context::Context;

/// The relative errors that a singular point is taken to have, in turn.
const ERRORS: [f64; 3] = [1e-9, 1e-12, 1e-6];
/// Refining a witness point may move it by this share.
const SAME_POINT: f64 = 1e-7;

/// The parameters are the coefficients of the first equation of the slice, and then the constant term of each.
pub(super) struct Witness<'a> {
    pub variety: &'a Variety,
    pub model: Model,
    /// Those of the slice itself.
    pub parameters: Vec<Complex64>,
    slice: Slice,
}

impl<'a> Witness<'a> {
    /// For reduced components.
    pub fn new(variety: &'a Variety, slice: &Slice, context: &Context<'_>) -> Result<Self> {
        Self::with(variety, None, slice, context)
    }

    /// For the component of a singular witness point, and those like it.
    pub fn deflated(
        variety: &'a Variety,
        slice: &Slice,
        (point, multiplicity): (&[Complex64], usize),
        context: &Context<'_>,
    ) -> Option<Self> {
        ERRORS.into_iter().find_map(|error| {
            let deflated = deflate(variety, (point, error), [slice.len(), multiplicity], &context.deadline)?;
            Self::with(variety, Some(deflated), slice, context)
                .ok()
                .filter(|witness| witness.refined(point).is_some())
        })
    }

    fn with(
        variety: &'a Variety,
        deflated: Option<Deflated>,
        slice: &Slice,
        context: &Context<'_>,
    ) -> Result<Self> {
        let (n, mut family) = (variety.scales.len(), variety.system.clone());
        let local = deflated.map(|Deflated { graph, equations }| {
            family.graph = graph;
            equations
        });
        family.parameters = vec![String::new(); n + slice.len()];
        let graph = &mut family.graph;
        let (symbols, mut hyperplanes) = (graph.parameters(n + slice.len()), Vec::new());
        for (index, row) in slice.iter().enumerate() {
            let constant =
                |&value: &Complex64| graph.constant(Constant::from_complex(value).unwrap_or_default());
            let coefficients: Vec<Expr> =
                if index == 0 { symbols[..n].to_vec() } else { row[..n].iter().map(constant).collect() };
            hyperplanes.push(graph.affine_form(&coefficients, symbols[n + index]));
        }
        family.equations.extend(&hyperplanes);
        let squared = match local.map(|local| [local, hyperplanes].concat()) {
            Some(equations) => Squared {
                graph: family.graph.clone(),
                independent: equations.clone(),
                equations,
                is_overdetermined: true,
            },
            None => Squared::new(&family, context.random("squaring", 0))
                .ok_or_else(|| not_finite("the slice is too small"))?,
        };
        let sizes = variety.scales.iter().map(|scale| 1.0 / scale).chain(slice.iter().map(|_| 1.0));
        let scales = Scales { variables: variety.scales.clone(), parameters: sizes.collect() };
        let mut model = Model::new(&family, &squared, scales, context)?;
        model.resting = (n + 1..n + slice.len()).collect();
        let parameters = slice[0][..n].iter().copied().chain(slice.iter().map(|row| row[n])).collect();
        Ok(Self { variety, model, parameters, slice: slice.clone() })
    }

    /// One for each component, but `None` for a point or where there is none to be had.
    pub fn of_each(
        variety: &'a Variety,
        components: &[Component],
        context: &Context<'_>,
    ) -> Vec<Option<Arc<Self>>> {
        let mut known: Vec<Arc<Self>> = Vec::new();
        let witness = |Component { slice, points, reduced, multiplicity, .. }: &Component| {
            let point = points.first().filter(|_| !slice.is_empty())?;
            let fits = |witness: &Self| witness.slice == *slice && witness.refined(point).is_some();
            known.iter().find(|witness| fits(witness)).cloned().or_else(|| {
                let new = match reduced {
                    true => Self::new(variety, slice, context).ok(),
                    false => Self::deflated(variety, slice, (point, *multiplicity), context),
                };
                known.push(new?.into());
                known.last().cloned()
            })
        };
        components.iter().map(witness).collect()
    }

    /// A witness point to full accuracy, if it is a regular solution of these equations.
    pub fn refined(&self, point: &[Complex64]) -> Option<Vec<Complex64>> {
        let root = self.model.system.newton().regular_root(&widen(point), &widen(&self.parameters))?;
        Some(root.rounded()).filter(|refined| self.variety.are_close(refined, point, SAME_POINT))
    }

    /// The parameters of the parallel slice through a point.
    pub fn through(&self, point: &[Complex64]) -> Vec<Precise> {
        let constant = |row: &Vec<Complex64>| -dot(&widen(row), &widen(point));
        widen(&self.parameters[..point.len()]).into_iter().chain(self.slice.iter().map(constant)).collect()
    }
}
