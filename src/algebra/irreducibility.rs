//! Shows that the solutions of a family lie on one component, without any loop.
//!
//! At whole parameter values, each component gives a factor of the eliminant modulo a prime, whose degree is
//! the component's. So that degree is a sum of the degrees of some irreducible factors, at any values. A few
//! random ones leave no such sum but the whole, if there is one component. Conjugate components would look like
//! one, but then no factor is ever linear.

use super::exact_count::Question;
use crate::cancel::Deadline;
use crate::family::Family;
use crate::number::{Coefficient, Constant, MatrixEntry, Number, Residue, by_squaring};
use crate::random::Random;

/// Members that may rule out nothing before the test gives up. One in `d` has a linear factor at the least, and
/// more than half do for most groups.
const PATIENCE: usize = 16;

/// From the constant term up, and not ending in a zero.
type Univariate = Vec<Residue>;

/// The degrees that a family's components may have.
pub(crate) struct Degrees {
    is_possible: Vec<bool>,
    has_linear_factor: bool,
}

impl Degrees {
    pub fn is_irreducible(&self) -> bool {
        self.has_linear_factor && !self.is_possible[1..self.is_possible.len() - 1].contains(&true)
    }

    /// Whether a component may have this degree, where it and its conjugates cannot be told apart.
    pub fn allows(&self, degree: usize) -> bool {
        let mut multiples = self.is_possible.iter().step_by(degree.max(1)).skip(1);
        if self.is_irreducible() { degree + 1 == self.is_possible.len() } else { multiples.any(|&it| it) }
    }
}

/// For a family whose generic member has `degree` solutions, all regular. `budget` is for each member, as in an exact count.
pub(crate) fn possible_degrees(
    family: &Family,
    degree: usize,
    budget: u64,
    deadline: &Deadline,
) -> Option<Degrees> {
    let (mut random, mut prime) = (Random::new(0, "irreducibility"), None);
    let (mut is_possible, mut has_linear_factor, mut fruitless) = (vec![true; degree + 1], false, 0);
    while fruitless < PATIENCE {
        let values: Vec<Constant> =
            family.parameters.iter().map(|_| Constant::integer(random.below(1 << 30) as i64)).collect();
        let ideal = Question { family, values: &values, torus: false, seed: 0 }.ideal(budget, deadline);
        let eliminant = ideal?.eliminant(&mut deadline.budget(budget))?;
        fruitless += 1;
        // Conjugate components fall apart modulo some primes, and not modulo others.
        let own = eliminant[eliminant.len() - 1].prime();
        if eliminant.len() != degree + 1 || *prime.get_or_insert(own) != own {
            continue;
        }
        let (degrees, mut is_sum) = (factor_degrees(eliminant), vec![false; degree + 1]);
        is_sum[0] = true;
        for &part in &degrees {
            (part..=degree).rev().for_each(|sum| is_sum[sum] |= is_sum[sum - part]);
        }
        for (is_possible, _) in
            is_possible.iter_mut().zip(is_sum).filter(|(is_possible, is_sum)| **is_possible && !is_sum)
        {
            (*is_possible, fruitless) = (false, 0);
        }
        has_linear_factor |= degrees.contains(&1);
        if has_linear_factor && !is_possible[1..degree].contains(&true) {
            break;
        }
    }
    Some(Degrees { is_possible, has_linear_factor })
}

/// The degrees of the irreducible factors of a monic polynomial with simple roots. Those of degree `d` divide
/// `x^(p^d) - x`.
fn factor_degrees(whole: Univariate) -> Vec<usize> {
    let unit = whole[whole.len() - 1];
    let (one, x, prime) = (vec![unit], vec![Residue::default(), unit], unit.prime());
    let times = |a: &Univariate, b: &Univariate| divide(product(a, b), &whole).1;
    let frobenius = by_squaring(&x, prime, times).unwrap_or_default();
    let images: Vec<Univariate> =
        std::iter::successors(Some(one.clone()), |power| Some(times(power, &frobenius)))
            .take(whole.len())
            .collect();
    let (mut rest, mut power, mut degrees) = (whole.clone(), x.clone(), Vec::new());
    for degree in (1..).take_while(|degree| 2 * degree < whole.len()) {
        power = power
            .iter()
            .zip(&images)
            .fold(Vec::new(), |sum, (factor, image)| plus_multiple(sum, factor, image, 0));
        let (mut common, mut other) = (rest.clone(), plus_multiple(power.clone(), &unit.negated(), &x, 0));
        while !other.is_empty() {
            (common, other) = (other.clone(), divide(common, &other).1);
        }
        degrees.extend(std::iter::repeat_n(degree, (common.len() - 1) / degree));
        rest = divide(rest, &common).0;
    }
    degrees.extend((rest.len() > 1).then(|| rest.len() - 1));
    degrees
}

/// `sum + factor * other * x^shift`
fn plus_multiple(mut sum: Univariate, factor: &Residue, other: &[Residue], shift: usize) -> Univariate {
    sum.resize(sum.len().max(other.len() + shift), Residue::default());
    sum[shift..].iter_mut().zip(other).for_each(|(value, other)| *value = value.plus_product(factor, other));
    while sum.pop_if(|last| last.is_zero()).is_some() {}
    sum
}

fn product(a: &[Residue], b: &[Residue]) -> Univariate {
    a.iter().enumerate().fold(Vec::new(), |sum, (shift, factor)| plus_multiple(sum, factor, b, shift))
}

/// The quotient and the remainder.
fn divide(mut rest: Univariate, divisor: &[Residue]) -> (Univariate, Univariate) {
    let scale = divisor[divisor.len() - 1].reciprocal();
    let mut quotient = vec![Residue::default(); (rest.len() + 1).saturating_sub(divisor.len())];
    while let Some(shift) = rest.len().checked_sub(divisor.len()) {
        quotient[shift] = rest[rest.len() - 1].times(&scale);
        rest = plus_multiple(rest, &quotient[shift].negated(), divisor, shift);
    }
    (quotient, rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_irreducible_families_pass() {
        for (equations, degree, expected) in [
            ("x^5 + x = a  equation y = x^2", 5, true),
            ("x^2 = a  equation y^3 = x + 1", 6, true),
            ("x^2 = (a - 1) * (a - 1 - 1e-30)  equation y = 1", 2, true),
            ("x = a  equation y = 1", 1, true),
            ("x^2 = a  equation y^2 = a", 4, false),
            ("(x^2 - a) * (x^3 - a - 1)  equation y = 1", 5, false),
            ("x^2 = 2 * a^2  equation y = 1", 2, false),
            ("x^2 = 3 * a^2  equation y^3 = a", 6, false),
        ] {
            let family =
                Family::parse(&format!("variables x, y  parameters a  equation {equations}")).unwrap();
            assert_eq!(
                possible_degrees(&family, degree, 1_000_000, &Deadline::default()).unwrap().is_irreducible(),
                expected,
                "{equations}"
            );
        }
    }
}
