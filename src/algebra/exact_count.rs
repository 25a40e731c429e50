//! The exact number of solutions of a small system, as a check on a list that tracking leaves in doubt.
//! No precision tells a path to infinity from one to a root that is far enough out, and this does.

use super::groebner::count_roots;
use crate::family::polynomial::{Monomial, Parameters, Polynomial};
use crate::family::{Exact, Family};

/// Budgets, in operations on terms: for a system solved on its own, for one of many, and the most of all.
pub(crate) const FOR_ONE_SYSTEM: u64 = 2_000_000;
pub(crate) const FOR_ONE_OF_MANY: u64 = 300_000;
const MOST: u64 = 200_000_000;
/// A small part of what the endgame spends on a path that it cannot end.
const FOR_EACH_OPEN_PATH: u64 = 100_000;
/// A product of two exact terms takes as long as this many operations modulo the prime.
const EXPANSION_COST: u64 = 100;

/// With multiplicity. `None` if there are curves of solutions, or the count costs too much.
pub(crate) fn count_solutions(
    family: &Family,
    values: &[Exact],
    torus: bool,
    least_budget: u64,
    open_paths: usize,
) -> Option<usize> {
    // Rounding `sqrt(2)` may bring in roots from infinity that the user's system does not have.
    if family.has_rounded_constants {
        return None;
    }
    let (n, budget) =
        (family.variables.len(), (least_budget + FOR_EACH_OPEN_PATH * open_paths as u64).min(MOST));
    let roots = [&family.equations[..], &family.guards()].concat();
    let mut equations =
        family.graph.expand(&roots, Parameters::Values(values), budget / EXPANSION_COST).ok()?;
    let mut guards = equations.split_off(family.equations.len());
    if torus {
        guards.push(Polynomial { terms: vec![((0..n as u32).map(|j| (j, 1)).collect(), Exact::ONE)] });
    }
    guards.retain(|guard| !matches!(&guard.terms[..], [(monomial, _)] if monomial.is_empty()));
    let unknowns = n + guards.len();
    // A guard is nonzero just where a new unknown can be its reciprocal.
    for (reciprocal, mut guard) in (n as u32..).zip(guards) {
        guard.terms.iter_mut().for_each(|(monomial, _)| monomial.push((reciprocal, 1)));
        guard.terms.insert(0, (Monomial::new(), Exact::integer(-1)));
        equations.push(guard);
    }
    count_roots(&equations, unknowns, budget)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(text: &str, torus: bool, budget: u64) -> Option<usize> {
        count_solutions(&Family::parse(text).unwrap(), &[], torus, budget, 0)
    }

    #[test]
    fn known_counts() {
        let cyclic = |n| {
            format!(
                "const n = {n} variables x[0..n-1] equation prod(i in 0..n-1, x[i]) = 1
                 for k in 1..n-1 {{ equation sum(i in 0..n-1, prod(j in 0..k-1, x[(i + j) % n])) }}"
            )
        };
        for (text, expected) in [
            ("variables x, y equation x^2 - y^2 = 1 equation x = y", Some(0)),
            ("variables x, y equation x^2 - y^2 = 1 equation x = (1 + 1e-40) * y", Some(2)),
            ("variables x, y equation x^2 + y^2 = 1 equation x = I * y + 2", Some(1)),
            ("variables x, y equation x^2 + y^3 equation x * y", Some(5)),
            ("variables x, y equation [x^2, x * y, y^2, x - x]", Some(3)),
            ("variables x, y equation x * y equation x * (x - 1)", None),
            ("variables x, y equation x * y equation x * (x - 1) nonzero x", Some(1)),
            ("variables x equation (x^3 - x)^2 / (x - 1)", Some(4)),
            ("variables x equation x^2000 = 1", Some(2000)),
            ("variables x, y equation x^40000 = y equation x = y^2", None),
            ("variables x equation 1779033701 * x = 1", None),
            ("variables x equation x = sqrt(2)", None),
            (&cyclic(4), None),
            (&cyclic(5), Some(70)),
            (&cyclic(6), Some(156)),
        ] {
            assert_eq!(count(text, false, MOST), expected, "{text}");
        }
        assert_eq!(count("variables x, y equation x^3 = x equation y^2 = x * y", true, MOST), Some(2));
        assert_eq!(count(&cyclic(6), false, 100_000), None);
    }
}
