//! The roots of unity by which the variables of a sparse system can be multiplied without changing its solutions.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::family::Support;

/// A larger group is left unused, since all its elements are listed.
const LARGEST_ORDER: i64 = 10_000;

/// Every such scaling but the identity. They are the characters that are 1 on the lattice of the differences of
/// the exponents in each equation, and they leave no point of the torus where it is.
pub(crate) fn scalings(supports: &[Support]) -> Vec<Vec<Complex64>> {
    let all = scaling_angles(supports);
    let factor = |&angle: &usize| Complex64::cis(TAU * angle as f64 / (all.len() + 1) as f64);
    all.iter().map(|angles| angles.iter().map(factor).collect()).collect()
}

/// The same, in whole multiples of one turn over the order of the group.
pub(crate) fn scaling_angles(supports: &[Support]) -> Vec<Vec<usize>> {
    let Some(basis) = triangular_basis(supports) else { return Vec::new() };
    let n = basis.len();
    if (0..n)
        .try_fold(1, |order: i64, k| order.checked_mul(basis[k][k].abs()))
        .is_none_or(|order| order > LARGEST_ORDER)
    {
        return Vec::new();
    }
    // Each row of the basis must turn by a whole number, which leaves a few choices for one more angle. Angles are
    // whole multiples of one turn over the order.
    let order: i64 = (0..n).map(|k| basis[k][k].abs()).product();
    let mut all = vec![vec![0; n]];
    for (k, row) in basis.iter().enumerate().rev() {
        let choices = |angles: Vec<i64>| {
            let rest: i64 = (k + 1..n).map(|j| row[j].rem_euclid(order * row[k].abs()) * angles[j]).sum();
            (0..row[k].abs()).map(move |turns| {
                let mut angles = angles.clone();
                angles[k] = ((turns * order - rest) / row[k]).rem_euclid(order);
                angles
            })
        };
        all = all.into_iter().flat_map(choices).collect();
    }
    all.retain(|angles| angles.iter().any(|&angle| angle != 0));
    all.into_iter().map(|angles| angles.into_iter().map(|angle| angle as usize).collect()).collect()
}

/// Row `k` begins in column `k`. `None` if the lattice is not of full rank, or the numbers overflow.
fn triangular_basis(supports: &[Support]) -> Option<Vec<Vec<i64>>> {
    let n = supports.len();
    let mut basis = vec![vec![0i64; n]; n];
    for support in supports {
        for monomial in support.iter().skip(1) {
            let mut row = vec![0; n];
            monomial.iter().for_each(|&(j, power)| row[j as usize] += i64::from(power));
            support[0].iter().for_each(|&(j, power)| row[j as usize] -= i64::from(power));
            for (k, pivot) in basis.iter_mut().enumerate() {
                while row[k] != 0 {
                    if pivot[k] == 0 || row[k].abs() < pivot[k].abs() {
                        std::mem::swap(pivot, &mut row);
                        continue;
                    }
                    let quotient = row[k] / pivot[k];
                    for (entry, other) in row[k..].iter_mut().zip(&pivot[k..]) {
                        *entry = entry.checked_sub(quotient.checked_mul(*other)?)?;
                    }
                }
            }
        }
    }
    (0..n).all(|k| basis[k][k] != 0).then_some(basis)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Family;

    #[test]
    fn each_scaling_turns_all_terms_of_an_equation_alike() {
        for (equations, order) in [
            ("[x + y + z, x * y + y * z + z * x, x * y * z - 1]", 3),
            ("[x^2 + y^4 - 1, x^2 * y^2 + 2, z^3 - x * z^6]", 12),
            ("[x^2 - y, y^2 - z + x, z^2 - 1]", 1),
        ] {
            let supports = Family::parse(&format!("variables x, y, z  equation {equations}"))
                .unwrap()
                .supports(1000)
                .unwrap();
            let scalings = scalings(&supports);
            assert_eq!(scalings.len() + 1, order, "{equations}");
            for (scaling, support) in
                scalings.iter().flat_map(|scaling| supports.iter().map(move |support| (scaling, support)))
            {
                let turn = |term: usize| {
                    support[term]
                        .iter()
                        .map(|&(j, power)| scaling[j as usize].powu(power))
                        .product::<Complex64>()
                };
                assert!((1..support.len()).all(|term| (turn(term) - turn(0)).norm() < 1e-12), "{equations}");
            }
        }
    }
}
