//! A family or a system as it was written, with all that points are judged by.

use std::sync::Arc;

use super::range::scaled;
use super::reduction::{Lift, reduced};
use super::residual::Checks;
use super::squaring::Squared;
use crate::certify::ListCheck;
use crate::error::{Advice, Error, ErrorKind};
use crate::family::Family;
use crate::number::Constant;
use crate::random::Random;

pub(crate) struct Subject {
    pub family: Family,
    pub squared: Squared,
    pub checks: Checks,
    pub list_check: ListCheck,
    /// If `family` is the user's with some unknowns eliminated or scaled.
    pub lift: Option<Arc<Lift>>,
    /// The bits of the longest constant that is not random.
    pub length: usize,
    /// The pairs of variables whose sum and difference are the user's, up to a unit.
    pub mixed: Vec<[u32; 2]>,
}

impl Subject {
    /// `None` if there are fewer independent equations than variables.
    pub fn new(family: Family, random: Random) -> Option<Self> {
        Squared::new(&family, random).map(|squared| Self::of(family, squared))
    }

    pub fn of(family: Family, squared: Squared) -> Self {
        let list_check = ListCheck::new(&family, &mut squared.graph.clone(), &squared.equations);
        let length = family.constants().map(Constant::length).max().unwrap_or(0);
        Self {
            checks: Checks::new(&family),
            family,
            squared,
            list_check,
            lift: None,
            length,
            mixed: Vec::new(),
        }
    }

    /// The same with its constants in range, or else with the unknowns eliminated that can be, if that is wanted.
    pub fn prepared(family: Family, eliminates: bool, random: Random) -> Option<Self> {
        let changed = scaled(&family).or_else(|| eliminates.then(|| reduced(&family))?);
        let Some((family, lift)) = changed else { return Self::new(family, random) };
        Some(Self { lift: Some(Arc::new(lift)), ..Self::new(family, random)? })
    }
}

/// The family at these values, unless exact powers of them would be huge.
pub(crate) fn member(family: &Family, values: &[Constant]) -> Option<Family> {
    let degrees = family.graph.degrees_in_parameters(&[&family.equations[..], &family.nonzero].concat());
    degrees.iter().all(|degree| degree.allows_exact_values()).then(|| family.at(values))
}

pub(crate) fn not_finite(cause: &str) -> Error {
    Error::new(
        ErrorKind::NotFinite,
        format!("the family has no finite set of solutions for generic parameters: {cause}"),
    )
    .advising(Advice::Decompose)
}
