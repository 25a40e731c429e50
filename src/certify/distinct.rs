//! Which certified points share a solution. A linear form with integer weights maps each inner polydisc
//! to an interval, and only points whose intervals meet are compared.

use rayon::prelude::*;

use super::enclosure::{Enclosure, Relation};
use crate::number::Dyadic;
use crate::random::Random;

/// The bits that the form keeps below a typical coordinate, and the most that it takes above its unit.
const RESOLUTION: i64 = 44;
const RANGE: i64 = 88;
const WEIGHT_LIMIT: usize = 1 << 16;
/// Up to this many points, comparing all pairs in doubles is cheaper than the form.
const FEW: usize = 64;

/// A point that is not counted, with the counted point that it repeats or may repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Repeat {
    pub of: usize,
    pub is_proved: bool,
}

/// Every two points that are left without a `Repeat` are proved to have different solutions.
pub(super) fn repeats(enclosures: &[Option<&Enclosure>]) -> Vec<Option<Repeat>> {
    let certified: Vec<(usize, &Enclosure)> =
        enclosures.iter().enumerate().filter_map(|(index, enclosure)| Some((index, (*enclosure)?))).collect();
    let mut repeats = vec![None; enclosures.len()];
    let is_apart =
        |at: usize| certified[..at].iter().all(|(_, other)| other.is_plainly_apart_from(certified[at].1));
    if certified.len() <= FEW && (0..certified.len()).all(is_apart) {
        return repeats;
    }
    let Some(form) = Form::new(&certified) else { return repeats };
    let mut sorted: Vec<_> = certified
        .par_iter()
        .map(|&(index, enclosure)| (form.interval(enclosure), index, enclosure))
        .collect();
    sorted.par_sort_unstable_by_key(|&(interval, index, _)| (interval, index));

    let mut first: Vec<usize> = (0..enclosures.len()).collect();
    let mut open: Vec<(i128, usize, &Enclosure)> = Vec::new();
    for ((low, high), index, enclosure) in sorted {
        open.retain(|&(end, ..)| end >= low);
        for &(_, counted, other) in &open {
            match enclosure.relation(other) {
                Relation::Distinct => {}
                Relation::Undecided => repeats[index] = Some(Repeat { of: counted, is_proved: false }),
                Relation::Same => {
                    repeats[index] = Some(Repeat { of: counted, is_proved: true });
                    first[counted] = first[counted].min(index);
                    break;
                }
            }
        }
        if repeats[index].is_none() {
            open.push((high, index, enclosure));
        }
    }
    // Among the points proved to share one solution, the one listed first is the one that counts.
    let relabel = |(index, repeat): (usize, &Option<Repeat>)| {
        let repeat = repeat.unwrap_or(Repeat { of: index, is_proved: true });
        (first[repeat.of] != index).then_some(Repeat { of: first[repeat.of], ..repeat })
    };
    repeats.iter().enumerate().map(relabel).collect()
}

struct Form {
    weights: Vec<[i128; 2]>,
    /// The form counts in this power of two.
    unit: i64,
}

impl Form {
    fn new(certified: &[(usize, &Enclosure)]) -> Option<Self> {
        let top =
            |enclosure: &Enclosure| enclosure.discs().map(|d| d.center.re.top().max(d.center.im.top())).max();
        let sample = certified.iter().step_by(certified.len() / 64 + 1);
        let mut tops: Vec<i64> = sample.filter_map(|(_, enclosure)| top(enclosure)).collect();
        tops.sort_unstable();
        let mut random = Random::new(0, "certify form");
        let mut weight = || (WEIGHT_LIMIT / 2 + random.below(WEIGHT_LIMIT / 2)) as i128;
        let weights = certified.first()?.1.discs().map(|_| [weight(), weight()]).collect();
        Some(Self { weights, unit: tops.get(tops.len() / 2)? - RESOLUTION })
    }

    /// A point too large for the form gets the whole line.
    fn interval(&self, enclosure: &Enclosure) -> (i128, i128) {
        let floor = |value: &Dyadic| {
            (value.is_zero() || value.top() - self.unit <= RANGE)
                .then(|| value.in_units(self.unit))?
                .try_into()
                .ok()
        };
        let mut terms = enclosure.discs().zip(&self.weights);
        let interval = terms.try_fold((0, 0), |(low, high), (disc, &[a, b])| {
            let [re, im, radius]: [i128; 3] =
                [floor(&disc.center.re)?, floor(&disc.center.im)?, floor(&disc.inner.to_dyadic())?];
            let (middle, spread) = (a * re + b * im, (a + b) * (radius + 2));
            Some((low + middle - spread, high + middle + spread))
        });
        interval.unwrap_or((i128::MIN, i128::MAX))
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::certify::enclosure::DoubleDisc;

    fn enclosure(center: Complex64, inner: f64) -> Enclosure {
        let shared = DoubleDisc { center: Complex64::ONE, inner: 1e-12, outer: 1e-6 };
        Enclosure::Doubles([shared, DoubleDisc { center, inner, outer: 4.0 * inner }].into())
    }

    /// Against the exact comparison, for discs that overlap, touch or lie apart, at any size.
    #[test]
    fn points_are_all_counted_just_if_they_are_distinct() {
        let mut random = Random::new(1, "repeats");
        for _ in 0..4000 {
            let center = random.phase() * random.uniform(-900.0, 900.0).exp2();
            let radii = [(); 2].map(|()| center.l1_norm() * random.uniform(-44.0, -20.0).exp2());
            let reaches = [0.0, 0.6, 0.99, 1.01, 2.5, 4.0][random.below(6)];
            let gap = random.phase() * (radii[0] + radii[1]) * reaches;
            let (a, b) = (enclosure(center, radii[0]), enclosure(center + gap, radii[1]));
            let (far, is_distinct) = (enclosure(-center, radii[0]), b.relation(&a) == Relation::Distinct);
            assert!(is_distinct || !a.is_plainly_apart_from(&b), "{a:?} {b:?}");
            assert!(reaches < 4.0 || a.is_plainly_apart_from(&b), "{a:?} {b:?}");
            let repeats = repeats(&[Some(&a), None, Some(&far), Some(&b)]);
            assert_eq!(repeats == [None; 4], is_distinct, "{a:?} {b:?}");
        }
    }
}
