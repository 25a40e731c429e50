//! Krawczyk's test on a polydisc `X` with centre `c` and radii `r`, in dyadic numbers of any precision.
//! If `|Y f(c)| + |I - Y J(X)| r < r` in every coordinate, for some matrix `Y`, then `x - Y f(x)`
//! contracts `X` into itself. So `X` holds exactly one zero, a regular one, within the left side of `c`.

use super::enclosure::{Disc, ROOM, SLACK};
use super::newton::tolerances;
use super::system::Member;
use crate::number::{Ball, Gaussian, Magnitude, defect, dot, inverse, points};

const ATTEMPTS: usize = 5;
const INFLATION: Magnitude = Magnitude::power_of_two(8);

/// The left side of the test, unless `X` may hold a pole or the Jacobian looks singular.
fn image(member: Member<'_>, center: &[Gaussian], radii: &[Magnitude]) -> Option<Vec<Magnitude>> {
    let polydisc: Vec<Ball> = center
        .iter()
        .zip(radii)
        .map(|(center, &radius)| Ball::new(center.clone(), radius, member.bits))
        .collect();
    let outputs = member.evaluate(&member.equations.linearization, &polydisc);
    if outputs.iter().any(|output| !output.radius.is_finite()) {
        return None;
    }
    let jacobian = &outputs[center.len()..];
    let values = member.evaluate(&member.equations.values, &points(center, member.bits));
    let inverse = inverse(jacobian, member.bits, member.deadline)?;
    let bound = |(index, row): (usize, &Vec<Ball>)| {
        let contraction = defect(index, row, jacobian).zip(radii).map(|(entry, &radius)| entry * radius);
        (!member.deadline.has_passed()).then(|| dot(row, &values).modulus_above() + contraction.sum())
    };
    inverse.iter().enumerate().map(bound).collect()
}

/// Looks for radii that pass the test about a refined centre.
pub(super) fn enclose(member: Member<'_>, center: &[Gaussian]) -> Option<Box<[Disc]>> {
    let mut radii = tolerances(member.bits, center, true);
    for attempt in 0..ATTEMPTS {
        match image(member, center, &radii) {
            Some(inner) if inner.iter().zip(&radii).all(|(&inner, &outer)| inner * SLACK * ROOM < outer) => {
                let disc =
                    |i: usize| Disc { center: center[i].clone(), inner: inner[i] * SLACK, outer: radii[i] };
                return Some((0..center.len()).map(disc).collect());
            }
            _ if attempt == 0 => radii = tolerances(member.bits, center, false),
            inner => {
                radii = inner?.iter().zip(radii).map(|(&inner, outer)| outer.max(inner * INFLATION)).collect()
            }
        }
    }
    None
}

pub(super) fn confirm(member: Member<'_>, discs: &[Disc]) -> bool {
    let (center, radii): (Vec<_>, Vec<_>) =
        discs.iter().map(|disc| (disc.center.clone(), disc.outer)).unzip();
    image(member, &center, &radii).is_some_and(|inner| {
        inner.iter().zip(discs).all(|(&inner, disc)| inner <= disc.inner && disc.inner < disc.outer)
    })
}
