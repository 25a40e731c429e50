//! Each way to get a start: a solved system, with the homotopy that carries its points to others.

pub(crate) mod blend;
pub(crate) mod choice;
pub(crate) mod circle;
pub(crate) mod expansion;
pub(crate) mod family;
pub(crate) mod freed_constants;
pub(crate) mod isotropic;
pub(crate) mod one_unknown;
pub(crate) mod orbits;
mod polyhedral;
pub(crate) mod product;
pub(crate) mod sparse;
pub(crate) mod unexpanded;

use super::model::Model;
use super::run::stage::GenericFibre;
use crate::error::Result;
use crate::words::counted;

pub(crate) struct Start {
    pub model: Model,
    pub fibre: GenericFibre,
}

/// What a search for a start came to, for the plan.
pub(crate) fn describe(fibre: &Result<GenericFibre>) -> String {
    fibre.as_ref().map_or_else(ToString::to_string, |fibre| counted(fibre.points.len(), "solution"))
}
