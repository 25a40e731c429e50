//! Every root of a small system, however ill-conditioned, from its eliminant in long numbers. The eliminant's
//! roots are found together by Aberth's method, from Bini's starting points. These are guesses for a test.

use num_complex::Complex64;

use crate::algebra::groebner::{Ideal, Rehearsal, Representation};
use crate::cancel::Budget;
use crate::number::{
    Ball, Constant, Float, Gaussian, Lack, Magnitude, Number, SHORTEST, Shadowed, ladder, price,
};

/// Multiplicities must come out whole to this many bits, or to half of all where those are few. They lose what the
/// coordinates lose, so this is what tells whether the precision was enough.
const SOUND_BITS: usize = 160;
/// Fewer are seldom enough.
const FIRST_BITS: usize = 512;
/// Nanoseconds in the unit of the budget.
const NANOSECONDS_PER_UNIT: u64 = 3;
/// Aberth's method gains a bit or two a sweep on a cluster, so this resolves roots about 1e-300 apart.
const MOST_SWEEPS: usize = 1000;
/// The other roots only steer a step, and need no more.
const STEERING_BITS: usize = 64;

pub(super) struct Guess {
    /// The radii are estimates.
    pub point: Vec<Ball>,
    pub multiplicity: usize,
}

/// `budget` is in operations on terms modulo a prime. `sizes` are those usual for the variables. The coordinates
/// get the `wanted` bits of their variables' largest values, or at least half of the `most`.
pub(super) fn all_roots(
    ideal: &Ideal,
    sizes: &[f64],
    (wanted, most): (usize, usize),
    budget: &mut Budget,
) -> Result<Vec<Guess>, Lack> {
    let rehearsal = ideal.rehearse(budget).ok_or(Lack::Work)?;
    let sound = (wanted.min(most / 2) * 4 / 3).max(SOUND_BITS.min(most / 2));
    let (first, ratio) = if sound > SOUND_BITS { (wanted * 4 / 3 + FIRST_BITS, 2) } else { (FIRST_BITS, 4) };
    for bits in ladder(first, ratio, most).filter(|&bits| bits >= SHORTEST.max(sound)) {
        let square = (rehearsal.total as u64).pow(2);
        budget.allows(2 * square * USUAL_SWEEPS * cost(bits)).then_some(()).ok_or(Lack::Work)?;
        if let Some(guesses) = roots(ideal, &rehearsal, sizes, (sound, bits), budget) {
            return Ok(guesses);
        }
    }
    Err(if budget.is_left() { Lack::Digits } else { Lack::Work })
}

/// Of a complex product and sum, in the unit of the budget.
fn cost(bits: usize) -> u64 {
    price(bits) / NANOSECONDS_PER_UNIT
}

/// Real numbers are this many times cheaper.
const REAL_SAVING: u64 = 4;
/// The sweeps that well separated roots take.
const USUAL_SWEEPS: u64 = 12;

fn roots(
    ideal: &Ideal,
    rehearsal: &Rehearsal,
    sizes: &[f64],
    (sound, bits): (usize, usize),
    budget: &mut Budget,
) -> Option<Vec<Guess>> {
    let is_real =
        ideal.polynomials.iter().flat_map(|polynomial| &polynomial.terms).all(|(_, value)| value.is_real());
    let Representation { eliminant, weight, coordinates } = ideal.represent(
        rehearsal,
        sizes,
        budget,
        (bits, cost(bits) / if is_real { REAL_SAVING } else { 1 }),
    )?;
    let plain = |polynomial: Vec<Shadowed>| {
        Vec::from_iter(polynomial.into_iter().map(|coefficient| coefficient.value))
    };
    let (eliminant, weight, coordinates) =
        (plain(eliminant), plain(weight), Vec::from_iter(coordinates.into_iter().map(plain)));

    let (mut guesses, mut noise) = (Vec::new(), -(bits as i64));
    for root in aberth(&eliminant, bits, budget)? {
        budget.spend((eliminant.len() * (3 + sizes.len())) as u64 * cost(bits))?;
        let weight = value(&weight, &root);
        let multiplicity = weight.times(&value_and_slope(&eliminant, &root).1.reciprocal());
        let whole = Some(multiplicity.value.to_doubles().re.round())
            .filter(|whole| (1.0..=rehearsal.total as f64).contains(whole))?;
        noise = multiplicity
            .minus(&Float::nearest(&Constant::integer(whole as i64), bits))
            .size()
            .map_or(noise, |error| error.max(noise));
        (noise < -(sound as i64)).then_some(())?;
        let weight = weight.reciprocal();
        let point = coordinates
            .iter()
            .map(|numerator| Ball::point(&value(numerator, &root).times(&weight).value, bits))
            .collect();
        guesses.push(Guess { point, multiplicity: whole as usize });
    }
    for (j, size) in sizes.iter().enumerate() {
        let tops = guesses.iter().map(|guess| &guess.point[j].center).map(|z| z.re.top().max(z.im.top()));
        // A quarter of the sound digits is a margin for what the coordinates lose beyond the multiplicities.
        let error = tops.fold(size.log2() as i64, i64::max) + noise * 3 / 4;
        for guess in &mut guesses {
            guess.point[j] = guess.point[j].clone().widened(Magnitude::power_of_two(error));
        }
    }
    (guesses.iter().map(|guess| guess.multiplicity).sum::<usize>() == rehearsal.total).then_some(guesses)
}

fn value(polynomial: &[Float], at: &Float) -> Float {
    polynomial.iter().rev().fold(Float::default(), |sum, coefficient| sum.times(at).plus(coefficient))
}

fn value_and_slope(polynomial: &[Float], at: &Float) -> (Float, Float) {
    let step = |(value, slope): (Float, Float), coefficient| {
        (value.times(at).plus(coefficient), slope.times(at).plus(&value))
    };
    polynomial.iter().rev().fold(Default::default(), step)
}

/// `None` if the roots do not settle in this precision.
fn aberth(polynomial: &[Float], bits: usize, budget: &mut Budget) -> Option<Vec<Float>> {
    let (mut roots, one) = (starting_points(polynomial, bits), Float::nearest(&Constant::ONE, bits));
    let mut moving: Vec<usize> = (0..roots.len()).collect();
    for _ in 0..MOST_SWEEPS {
        if moving.is_empty() {
            return Some(roots);
        }
        budget.spend((moving.len() * roots.len()) as u64 * 2 * (cost(bits) + cost(STEERING_BITS)))?;
        moving.retain(|&index| {
            let (value, slope) = value_and_slope(polynomial, &roots[index]);
            // Once the value is lost in the rounding of the largest term, no step can help.
            let size = roots[index].log2_modulus();
            let terms = polynomial.iter().zip(0..).filter_map(|(coefficient, power)| {
                Some(coefficient.size()? + (f64::from(power) * size) as i64)
            });
            if value.size().is_none_or(|value| value < terms.max().unwrap_or(0) - bits as i64 + NOISY_BITS) {
                return false;
            }
            let pulls =
                roots.iter().map(|other| roots[index].minus(other).with_bits(STEERING_BITS).reciprocal());
            let pull = pulls.fold(Float::default(), |sum, pull| sum.plus(&pull)).with_bits(bits);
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
fn starting_points(polynomial: &[Float], bits: usize) -> Vec<Float> {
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
        // The turn keeps the points off the real line, and those of different circles apart.
        let angle = |k: i64| std::f64::consts::TAU * k as f64 / count as f64 + 0.7 + side[0].0 as f64;
        let point = |k| {
            let near_one = Complex64::from_polar((radius - radius.floor()).exp2(), angle(k));
            Float::new(Gaussian::from_doubles(near_one).shifted(radius.floor() as i64), bits)
        };
        points.extend((0..count).map(point));
    }
    points
}
