//! A path that ended at no regular root, with all that it takes to follow it on in long numbers after its start is gone.

use std::sync::Arc;

use num_complex::Complex64;

use crate::cancel::Deadline;
use crate::number::Constant;
use crate::runtime::{LongRoute, Remains, Route, SquareSystem, lengthen, widen};

/// A path as its landing knows it.
#[derive(Clone)]
pub(crate) struct OpenPath {
    /// Its row in the table of fates.
    pub number: usize,
    pub bundle: Arc<Bundle>,
    pub remains: Remains,
}

/// The paths of one route, and where each begins if it could.
pub(crate) struct Bundle {
    pub route: Route,
    pub starts: Vec<Option<Vec<Complex64>>>,
}

impl Bundle {
    pub fn path_from_start(self: &Arc<Self>, number: usize) -> Option<OpenPath> {
        let remains = Remains::at_start(widen(self.starts.get(number)?.as_ref()?));
        Some(OpenPath { number, bundle: Arc::clone(self), remains })
    }
}

/// What all the paths from one start to one target share.
pub(crate) struct Passage {
    pub system: Arc<SquareSystem>,
    /// The system's parameters at the end of each path.
    pub target: Vec<Constant>,
    /// For each parameter, the hidden one that divides it.
    pub divisors: Vec<Option<usize>>,
    /// The binary logarithm of what each coordinate is multiplied by to give the subject's variable.
    pub exponents: Vec<i32>,
}

pub(crate) struct Trail {
    pub path: OpenPath,
    pub passage: Arc<Passage>,
    /// The most bits that it has been followed with in long numbers.
    pub tried_bits: usize,
}

impl Trail {
    pub fn route<'a>(&'a self, deadline: &'a Deadline) -> Option<LongRoute<'a>> {
        let Passage { system, target, divisors, .. } = &*self.passage;
        let (values, jacobian, slope) =
            (&system.values, &system.jacobian, lengthen(&self.path.bundle.route.slope)?);
        Some(LongRoute { values, jacobian, origin: target, slope, divisors, shift: Vec::new(), deadline })
    }
}
