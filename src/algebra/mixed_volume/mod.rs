//! The exact mixed volume of the Newton polytopes of a square system: its generic number of solutions in
//! the torus. The method is tropical homotopy continuation with regeneration (Jensen, arXiv:1601.02818).

mod blocks;
mod cell;
mod integer;
mod polytope;
mod search;
mod subdivision;
#[cfg(test)]
mod tests;
mod wall;

use std::sync::atomic::{AtomicU64, Ordering};

use crate::cancel::Cancel;
use crate::family::sparse::Support;
use polytope::Polytope;
pub(crate) use subdivision::{MixedCell, Subdivision, subdivision};

/// The mixed volume of n supports in the unknowns 0 to n - 1. A unit of `budget` is about a nanosecond
/// of one core.
///
/// `None` if the work exceeds the budget, if `cancel` says so, or if the supports are not square, need
/// too much memory or have a volume past `u128`. The thread count changes none of these.
pub(crate) fn mixed_volume(supports: &[Support], budget: u64, cancel: Cancel<'_>) -> Option<u128> {
    mixed_volume_up_to(supports, u128::MAX, budget, cancel)
}

/// The same, but it may give up once the cells that it has met pass `most`.
pub(crate) fn mixed_volume_up_to(
    supports: &[Support],
    most: u128,
    budget: u64,
    cancel: Cancel<'_>,
) -> Option<u128> {
    let meter = Meter { most_volume: most, ..Meter::new(budget, cancel) };
    let pairs = || supports.iter().flatten().flatten();
    if pairs().any(|&(unknown, _)| unknown as usize >= supports.len()) {
        return None;
    }
    if supports.iter().any(|support| support.len() < 2) {
        return Some(0);
    }
    meter.spend(60 * pairs().count() as u64)?;
    let supports: Vec<Support> = supports.iter().map(|support| polytope::shifted(support)).collect();
    let Some(mut blocks) = blocks::triangular_blocks(&supports, &meter)? else { return Some(0) };
    blocks.sort_by_key(|block| block.equations.len());
    let mut product = Some(1_u128);
    for block in blocks {
        let polytope = |&equation: &usize| Polytope::new(&supports[equation], &block.unknowns, &meter);
        let polytopes = block.equations.iter().map(polytope).collect::<Option<_>>()?;
        match block_volume(polytopes, &meter)? {
            0 => return Some(0),
            volume => product = product.and_then(|product| product.checked_mul(volume)),
        }
    }
    product
}

/// The block triangular form of a square system, unless some k equations hold fewer than k unknowns.
pub(crate) fn blocks_from_the_last(supports: &[Support]) -> Option<Vec<blocks::Block>> {
    blocks::triangular_blocks(supports, &Meter::new(u64::MAX, &|| false))?
}

fn block_volume(polytopes: Vec<Polytope>, meter: &Meter<'_>) -> Option<u128> {
    let dimension = polytopes.len();
    // The search starts from simplices, so one that is wanted in the end needs no homotopy.
    let (simplices, mut others): (Vec<_>, Vec<_>) =
        polytopes.into_iter().partition(|polytope| polytope.is_simplex(dimension));
    arrange(&mut others, dimension, meter)?;
    let volume = if others.is_empty() { 1 } else { search::explore(&others, dimension, meter)?.volume };
    simplices.iter().try_fold(volume, |volume, simplex| volume.checked_mul(simplex.degree.into()))
}

/// Orders the polytopes to keep the tree narrow for longest: linear equations and binomials first,
/// and always one that brings in few new unknowns. Gives the place that each had.
fn arrange(polytopes: &mut [Polytope], dimension: usize, meter: &Meter<'_>) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..polytopes.len()).collect();
    let mut is_new = vec![true; dimension + 1];
    for placed in 0..polytopes.len() {
        let rest = &mut polytopes[placed..];
        meter.spend(rest.iter().map(|polytope| 5 + polytope.unknowns.len() as u64).sum())?;
        let (next, _) = rest.iter().enumerate().min_by_key(|(_, polytope)| {
            let new = polytope.unknowns.iter().filter(|&&unknown| is_new[unknown]).count();
            (polytope.degree > 1 && polytope.points.len() > 2, new, polytope.degree, polytope.points.len())
        })?;
        rest[..=next].rotate_right(1);
        order[placed..=placed + next].rotate_right(1);
        rest[0].unknowns.iter().for_each(|&unknown| is_new[unknown] = false);
    }
    Some(order)
}

/// The work done by all threads. Its total is fixed by the input, and so is whether it fits the budget.
struct Meter<'a> {
    budget: u64,
    spent: AtomicU64,
    most_volume: u128,
    cancel: Cancel<'a>,
}

impl<'a> Meter<'a> {
    fn new(budget: u64, cancel: Cancel<'a>) -> Self {
        Self { budget, spent: AtomicU64::new(0), most_volume: u128::MAX, cancel }
    }

    fn spend(&self, work: u64) -> Option<()> {
        let spent = self.spent.fetch_add(work, Ordering::Relaxed).saturating_add(work);
        (spent <= self.budget && !(self.cancel)()).then_some(())
    }
}
