//! The exact number of solutions of a small system, as a check on a list that tracking leaves in doubt.
//! No precision tells a path to infinity from one to a root that is far enough out, and this does.

use std::borrow::Cow;

use super::groebner::{Ideal, Progress, RootCount};
use crate::cancel::Deadline;
use crate::family::Family;
use crate::family::polynomial::{Monomial, Parameters, Polynomial};
use crate::number::Constant;

/// A product of two exact terms takes as long as this many operations modulo the prime.
const EXPANSION_COST: u64 = 100;
/// Equations that take more than this to expand are too long for any count.
pub(crate) const MOST_FOR_EXPANDING: u64 = 100_000_000;

/// A family at values of its parameters: all that an exact count or a proof is about.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub family: &'a Family,
    pub values: &'a [Constant],
    /// Whether only solutions with no zero coordinate count.
    pub torus: bool,
    /// The prime is drawn from it.
    pub seed: u64,
}

impl Question<'_> {
    /// `None` if it takes more than `budget` operations on terms modulo the prime.
    pub fn count(self, distinct_up_to: usize, budget: u64, deadline: &Deadline) -> Option<RootCount> {
        self.ideal(budget, deadline)?.count(
            distinct_up_to,
            &mut Progress::default(),
            &mut deadline.budget(budget),
        )
    }

    /// The polynomials whose roots are just the solutions.
    pub fn ideal(self, budget: u64, deadline: &Deadline) -> Option<Ideal> {
        let Self { family, values, torus, seed } = self;
        let n = Some(family.variables.len()).filter(|&n| Ideal::fits(n))?;
        let (mut graph, mut roots) = (Cow::Borrowed(&family.graph), family.equations.clone());
        if let guards @ [_, ..] = &family.guards()[..] {
            roots.extend(graph.to_mut().without_repeated_factors(guards));
        }
        let mut equations = graph
            .expand(
                &roots,
                Parameters::Values(values),
                deadline.budget(budget.min(MOST_FOR_EXPANDING) / EXPANSION_COST),
            )
            .ok()?;
        let mut guards = equations.split_off(family.equations.len());
        if torus {
            guards.push(Polynomial { terms: vec![((0..n as u32).map(|j| (j, 1)).collect(), Constant::ONE)] });
        }
        guards.retain(|guard| !matches!(&guard.terms[..], [(monomial, _)] if monomial.is_empty()));
        let unknowns = n + guards.len();
        // A guard is nonzero just where a new unknown can be its reciprocal.
        for (reciprocal, mut guard) in (n as u32..).zip(guards) {
            guard.terms.iter_mut().for_each(|(monomial, _)| monomial.push((reciprocal, 1)));
            guard.terms.insert(0, (Monomial::new(), Constant::integer(-1)));
            equations.push(guard);
        }
        Some(Ideal { polynomials: equations, unknowns, variables: n, seed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOST: u64 = 200_000_000;

    fn roots(text: &str, torus: bool, budget: u64) -> Option<RootCount> {
        Question { family: &Family::parse(text).unwrap(), values: &[], torus, seed: 0 }.count(
            usize::MAX,
            budget,
            &Deadline::default(),
        )
    }

    fn count(text: &str, torus: bool, budget: u64) -> Option<usize> {
        match roots(text, torus, budget)? {
            RootCount::Finite { total, .. } => Some(total),
            RootCount::Infinite => None,
        }
    }

    #[test]
    fn distinct_roots_and_curves() {
        for (equations, total, distinct) in [
            ("[x^2, y^2]", 4, 1),
            ("[(x - 1)^2 + 1e-100, y]", 2, 2),
            ("[x^3 * (x - 2)^2 * (x + 1), (y - x)^2 * (y - 2)]", 18, 5),
            ("[x^9 - y, y^7 - 2]", 63, 63),
            ("[x, x - 1, y]", 0, 0),
        ] {
            let found = roots(&format!("variables x, y  equation {equations}"), false, MOST);
            assert_eq!(found, Some(RootCount::Finite { total, distinct: Some(distinct) }), "{equations}");
        }
        assert_eq!(roots("variables x, y  equation x * [y, x - 1]", false, MOST), Some(RootCount::Infinite));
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
            ("variables x equation 1779033701 * x = 1", Some(1)),
            ("variables x equation x = sqrt(2)", Some(1)),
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
