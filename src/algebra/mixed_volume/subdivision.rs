//! The mixed cells of a random lift, from which the polyhedral homotopy starts.

use rustc_hash::FxHashMap;

use super::polytope::{Polytope, shifted};
use super::{Meter, arrange, search};
use crate::cancel::Cancel;
use crate::family::sparse::Support;
use crate::random::Random;

/// Lifts are whole numbers below this. With a small range, points tie with a cell's edge by chance, and the
/// homotopy loses that cell's paths.
const LIFT_RANGE: usize = 1 << 30;
/// The lift of a point that is no vertex. It lies below every other, and so in no cell.
const SUNKEN: i64 = -(LIFT_RANGE as i64) / 8;

pub(crate) struct Subdivision {
    /// The height of each monomial of each support. The cells lie on the upper hulls.
    pub lifts: Vec<Vec<i64>>,
    /// In an order that does not depend on the threads.
    pub cells: Vec<MixedCell>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct MixedCell {
    /// The positions of two monomials in each support.
    pub edges: Vec<[u32; 2]>,
    pub volume: u64,
}

/// For square supports with a positive mixed volume. `None` as for [`super::mixed_volume`], and where the
/// exponents are so large that the search needs more than 64 bits.
pub(crate) fn subdivision(
    supports: &[Support],
    mut random: Random,
    budget: u64,
    cancel: Cancel<'_>,
) -> Option<Subdivision> {
    let (meter, n) = (Meter::new(budget, cancel), supports.len());
    let unknowns: Vec<u32> = (0..n as u32).collect();
    let mut lifts: Vec<Vec<i64>> = supports.iter().map(|support| vec![SUNKEN; support.len()]).collect();
    let (mut polytopes, mut positions) = (Vec::new(), Vec::new());
    for (support, lifts) in supports.iter().zip(&mut lifts) {
        let support = shifted(support);
        let mut polytope = Polytope::new(&support, &unknowns, &meter)?;
        let index: FxHashMap<_, _> = support.iter().zip(0..).collect();
        let places: Vec<u32> = polytope.monomials().map(|monomial| index[&monomial]).collect();
        for &place in &places {
            lifts[place as usize] = random.below(LIFT_RANGE) as i64;
            polytope.lifts.push(lifts[place as usize]);
        }
        polytopes.push(polytope);
        positions.push(places);
    }
    let order = arrange(&mut polytopes, n, &meter)?;
    let mut cells = search::explore(&polytopes, n, &meter)?.cells;
    for cell in &mut cells {
        let arranged = std::mem::replace(&mut cell.edges, vec![[0; 2]; n]);
        for (edge, &equation) in arranged.into_iter().zip(&order) {
            cell.edges[equation] = edge.map(|point| positions[equation][point as usize]);
        }
    }
    cells.sort_unstable();
    Some(Subdivision { lifts, cells })
}
