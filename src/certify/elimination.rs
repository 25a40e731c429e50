//! Every root of a small system, however ill-conditioned, from its eliminant in long numbers. The eliminant's
//! roots are found together by Aberth's method, from Bini's starting points. These are guesses for a test.

use num_complex::Complex64;

use super::number::{Dyadic, Float, Gaussian};
use crate::algebra::groebner::{Ideal, Rehearsal, Representation, Shadowed};
use crate::cancel::Budget;
use crate::codegen::Number;
use crate::family::Exact;

/// Multiplicities must come out whole to this many bits. They lose what the coordinates lose, so this is what
/// tells whether the precision was enough.
const SOUND_BITS: i64 = 160;
/// Aberth's method gains a bit or two a sweep on a cluster, so this resolves roots about 1e-300 apart.
const MOST_SWEEPS: usize = 1000;
/// The other roots only steer a step, and need no more.
const STEERING_BITS: usize = 64;

pub(super) struct Guess {
    /// Parts that are only noise are zero.
    pub point: Vec<Gaussian>,
    pub multiplicity: usize,
}

/// `budget` is in operations on terms modulo a prime. `sizes` are those usual for the variables.
pub(super) fn all_roots(ideal: &Ideal, sizes: &[f64], budget: &mut Budget) -> Option<Vec<Guess>> {
    let rehearsal = ideal.rehearse(budget)?;
    [roots::<512>, roots::<2048>, roots::<8192>]
        .iter()
        .find_map(|roots| roots(ideal, &rehearsal, sizes, budget))
}

/// How many operations modulo a prime take as long as a product and a sum of real numbers of this length.
const fn price(bits: usize) -> u64 {
    (60 + bits / 24 + bits * bits / 80_000) as u64
}

/// The same for complex ones.
const COMPLEX: u64 = 4;
/// The sweeps that well separated roots take.
const USUAL_SWEEPS: u64 = 12;

fn roots<const BITS: usize>(
    ideal: &Ideal,
    rehearsal: &Rehearsal,
    sizes: &[f64],
    budget: &mut Budget,
) -> Option<Vec<Guess>> {
    let square = (rehearsal.total as u64).pow(2);
    budget.allows(2 * square * USUAL_SWEEPS * COMPLEX * price(BITS)).then_some(())?;
    let is_real =
        ideal.polynomials.iter().flat_map(|polynomial| &polynomial.terms).all(|(_, value)| value.is_real());
    let Representation { eliminant, weight, coordinates } = ideal.represent::<Float<BITS>>(
        rehearsal,
        sizes,
        budget,
        price(BITS) * if is_real { 1 } else { COMPLEX },
    )?;
    let plain = |polynomial: Vec<Shadowed<Float<BITS>>>| {
        Vec::from_iter(polynomial.into_iter().map(|coefficient| coefficient.value))
    };
    let (eliminant, weight, coordinates) =
        (plain(eliminant), plain(weight), Vec::from_iter(coordinates.into_iter().map(plain)));

    let (mut guesses, mut noise) = (Vec::new(), -(BITS as i64));
    for root in aberth(&eliminant, budget)? {
        budget.spend((eliminant.len() * (3 + sizes.len())) as u64 * COMPLEX * price(BITS))?;
        let weight = value(&weight, &root);
        let multiplicity = weight.times(&value_and_slope(&eliminant, &root).1.reciprocal());
        let whole = Some(multiplicity.0.to_doubles().re.round())
            .filter(|whole| (1.0..=rehearsal.total as f64).contains(whole))?;
        noise = multiplicity
            .minus(&Float::from_exact(&Exact::integer(whole as i64)))
            .size()
            .map_or(noise, |error| error.max(noise));
        (noise < -SOUND_BITS).then_some(())?;
        let weight = weight.reciprocal();
        let point = coordinates.iter().map(|numerator| value(numerator, &root).times(&weight).0).collect();
        guesses.push(Guess { point, multiplicity: whole as usize });
    }
    for (j, size) in sizes.iter().enumerate() {
        let largest = guesses
            .iter()
            .filter_map(|guess| Float::<BITS>(guess.point[j].clone()).size())
            .fold(size.log2() as i64, i64::max);
        let parts = guesses.iter_mut().flat_map(|guess| {
            let Gaussian { re, im } = &mut guess.point[j];
            [re, im]
        });
        // A quarter of the sound digits is a margin for what the coordinates lose beyond the multiplicities.
        parts.filter(|part| part.top() < largest + noise * 3 / 4).for_each(|part| *part = Dyadic::default());
    }
    (guesses.iter().map(|guess| guess.multiplicity).sum::<usize>() == rehearsal.total).then_some(guesses)
}

fn value<const BITS: usize>(polynomial: &[Float<BITS>], at: &Float<BITS>) -> Float<BITS> {
    polynomial.iter().rev().fold(Float::default(), |sum, coefficient| sum.times(at).plus(coefficient))
}

fn value_and_slope<const BITS: usize>(
    polynomial: &[Float<BITS>],
    at: &Float<BITS>,
) -> (Float<BITS>, Float<BITS>) {
    let step = |(value, slope): (Float<BITS>, Float<BITS>), coefficient| {
        (value.times(at).plus(coefficient), slope.times(at).plus(&value))
    };
    polynomial.iter().rev().fold(Default::default(), step)
}

/// `None` if the roots do not settle in this precision.
fn aberth<const BITS: usize>(polynomial: &[Float<BITS>], budget: &mut Budget) -> Option<Vec<Float<BITS>>> {
    let (mut roots, one) = (starting_points(polynomial), Float::<BITS>::from_exact(&Exact::ONE));
    let mut moving: Vec<usize> = (0..roots.len()).collect();
    for _ in 0..MOST_SWEEPS {
        if moving.is_empty() {
            return Some(roots);
        }
        budget.spend(
            (moving.len() * roots.len()) as u64 * COMPLEX * (2 * price(BITS) + 2 * price(STEERING_BITS)),
        )?;
        moving.retain(|&index| {
            let (value, slope) = value_and_slope(polynomial, &roots[index]);
            // Once the value is lost in the rounding of the largest term, no step can help.
            let size = roots[index].log2_modulus();
            let terms = polynomial.iter().zip(0..).filter_map(|(coefficient, power)| {
                Some(coefficient.size()? + (f64::from(power) * size) as i64)
            });
            if value.size().is_none_or(|value| value < terms.max().unwrap_or(0) - BITS as i64 + NOISY_BITS) {
                return false;
            }
            let pulls =
                roots.iter().map(|other| roots[index].minus(other).with_bits::<STEERING_BITS>().reciprocal());
            let pull = pulls.fold(Float::default(), |sum, pull| sum.plus(&pull)).with_bits::<BITS>();
            let newton = value.times(&slope.reciprocal());
            roots[index] = roots[index].minus(&newton.times(&one.minus(&newton.times(&pull)).reciprocal()));
            true
        });
    }
    None
}

/// The last bits of a value, which rounding may have spoilt.
const NOISY_BITS: i64 = 16;

/// On circles whose radii the Newton polygon gives.
fn starting_points<const BITS: usize>(polynomial: &[Float<BITS>]) -> Vec<Float<BITS>> {
    let mut hull: Vec<(i64, i64)> = Vec::new();
    for corner in (0..).zip(polynomial).filter_map(|(power, coefficient)| Some((power, coefficient.size()?)))
    {
        while let [.., a, b] = hull[..]
            && (b.1 - a.1) * (corner.0 - a.0) <= (corner.1 - a.1) * (b.0 - a.0)
        {
            hull.pop();
        }
        hull.push(corner);
    }
    let mut points = vec![Float::default(); hull.first().map_or(0, |corner| corner.0 as usize)];
    for side in hull.windows(2) {
        let count = side[1].0 - side[0].0;
        let radius = (side[0].1 - side[1].1) as f64 / count as f64;
        let power =
            Float(Gaussian { re: Dyadic::new(1.into(), radius.floor() as i64), im: Dyadic::default() });
        // The turn keeps the points off the real line, and those of different circles apart.
        let angle = |k: i64| std::f64::consts::TAU * k as f64 / count as f64 + 0.7 + side[0].0 as f64;
        let point = |k| {
            Float(Gaussian::from_doubles(Complex64::from_polar((radius - radius.floor()).exp2(), angle(k))))
                .times(&power)
        };
        points.extend((0..count).map(point));
    }
    points
}
