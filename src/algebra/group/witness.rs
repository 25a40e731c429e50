//! The search for an element that cycles a prime number of blocks and fixes all other points. Everything
//! here is a guess, which the layer that uses it checks.

use std::collections::{BTreeMap, BTreeSet};

use super::permutation::{Permutation, apply, conjugate, identity, inverse, product};
use crate::cancel::Budget;
use crate::random::Random;

/// The odd primes that divide the element's order, each with its highest power that does. Those come
/// first that give a power of the element with the fewest cycles.
pub(super) fn promising_primes(cycles: &[Vec<u32>], degree: usize) -> Vec<(usize, usize)> {
    let mut powers = BTreeMap::new();
    for mut length in BTreeSet::from_iter(cycles.iter().map(Vec::len)) {
        let mut divisor = 2;
        while length > 1 {
            let (prime, mut power) = (if divisor * divisor > length { length } else { divisor }, 1);
            while length % prime == 0 {
                (length, power) = (length / prime, power * prime);
            }
            if power > 1 && prime > 2 {
                powers.entry(prime).and_modify(|highest| *highest = power.max(*highest)).or_insert(power);
            }
            divisor += 1;
        }
    }
    let with_count = |(prime, power): (usize, usize)| {
        let count = cycles.iter().map(Vec::len).filter(|length| length % power == 0).sum::<usize>() / prime;
        (count * (2 * prime - 1) <= degree).then_some((count, prime, power))
    };
    let ranked: BTreeSet<_> = powers.into_iter().filter_map(with_count).collect();
    ranked.into_iter().map(|(_, prime, power)| (prime, power)).collect()
}

/// A power of order `prime` of the element with these cycles. `power` is the highest power of `prime` that
/// divides any of their lengths.
pub(super) fn element_of_order(
    prime: usize,
    power: usize,
    cycles: &[Vec<u32>],
    degree: usize,
) -> Permutation {
    let mut element = identity(degree);
    for cycle in cycles.iter().filter(|cycle| cycle.len() % power == 0) {
        // The exponent is power / prime modulo `power`, and 0 modulo all that is prime to `prime`.
        let mut shifts = (0..prime).map(|multiple| multiple * cycle.len() / prime);
        let shift = shifts.find(|shift| shift % power == power / prime).expect("a Chinese remainder");
        for (place, &point) in cycle.iter().enumerate() {
            element[point as usize] = cycle[(place + shift) % cycle.len()];
        }
    }
    element
}

/// If an element of prime order with these cycles is one cycle of blocks, then one is what the supports of its conjugates through a point
/// have in common. `steps` are random elements of the group.
pub(super) fn guess_block(
    cycles: &[Vec<u32>],
    steps: &[Permutation],
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Vec<u32>> {
    // Each conjugate through the point rules out about half of the other blocks, or more.
    const EXPECTED_HITS: usize = 40;
    let mut support = cycles.concat();
    let (prime, degree) = (cycles[0].len(), steps[0].len());
    let (point, size) = (support[0], support.len() / prime);
    let mut block = if size == 1 { vec![point] } else { support.clone() };
    let mut last_hit = vec![0; degree];
    for step in 1..=EXPECTED_HITS * degree / support.len() {
        if block.len() <= size {
            break;
        }
        apply(&mut support, &steps[random.below(steps.len())]);
        budget.charge(20 + 2 * support.len());
        if support.contains(&point) {
            support.iter().for_each(|&other| last_hit[other as usize] = step);
            block.retain(|&other| last_hit[other as usize] == step);
        }
    }
    (block.len() == size).then_some(block)
}

/// The commutator of the element with these cycles and a conjugate whose support meets its own. It moves
/// at most three times as many points as they share. `steps` are random elements of the group.
pub(super) fn small_commutator(
    cycles: &[Vec<u32>],
    steps: &[Permutation],
    random: &mut Random,
) -> Option<Permutation> {
    const EXPECTED_HITS: usize = 4;
    let (length, degree) = (cycles.first()?.len(), steps[0].len());
    let with_cycles = |points: &[u32]| {
        let mut element = identity(degree);
        for cycle in points.chunks_exact(length) {
            (0..length).for_each(|place| element[cycle[place] as usize] = cycle[(place + 1) % length]);
        }
        element
    };
    let mut points = cycles.concat();
    let element = with_cycles(&points);
    (0..EXPECTED_HITS * degree / points.len()).find(|_| {
        apply(&mut points, &steps[random.below(steps.len())]);
        points.iter().any(|&point| element[point as usize] != point)
    })?;
    Some(product(&inverse(&element), &conjugate(&element, &with_cycles(&points))))
}
