//! Denominators cleared without expanding anything.

use std::collections::BTreeMap;

use super::{Expr, Graph, Node};

/// More factors in a denominator are taken for one, or a long sum of fractions would take quadratic time.
const MOST_FACTORS: usize = 64;

/// Each factor of a product, with its power.
type Powers = BTreeMap<Expr, u32>;

impl Graph {
    /// For each root, an expression without division by a variable or parameter that vanishes wherever the
    /// root does. Its other zeros lie where a denominator vanishes. Factors that are written alike are cleared once.
    pub fn numerators(&mut self, roots: &[Expr]) -> Vec<Expr> {
        let mut fractions = vec![(Expr::ZERO, Powers::new()); self.len()];
        for expr in self.cone(roots) {
            let of = |operand: Expr| &fractions[operand.index()];
            let (top, mut under) = match self.node(expr) {
                node @ (Node::Add(a, b) | Node::Sub(a, b)) => {
                    let under = joined(&of(a).1, &of(b).1, u32::max);
                    let [left, right] = [a, b].map(|term| {
                        let rest = self.product(&joined(&under, &of(term).1, u32::saturating_sub));
                        self.mul(of(term).0, rest)
                    });
                    (
                        if matches!(node, Node::Add(..)) {
                            self.add(left, right)
                        } else {
                            self.sub(left, right)
                        },
                        under,
                    )
                }
                Node::Mul(a, b) => {
                    (self.mul(of(a).0, of(b).0), joined(&of(a).1, &of(b).1, u32::saturating_add))
                }
                Node::Neg(a) => (self.neg(of(a).0), of(a).1.clone()),
                Node::Recip(a) => (self.product(&of(a).1), self.factors(of(a).0)),
                Node::Pow(a, power) => (
                    self.pow(of(a).0, power),
                    joined(&of(a).1, &Powers::new(), |own, _| own.saturating_mul(power)),
                ),
                Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) | Node::Call(..) => {
                    (expr, Powers::new())
                }
            };
            if under.len() > MOST_FACTORS {
                under = [(self.product(&under), 1)].into();
            }
            fractions[expr.index()] = (top, under);
        }
        roots.iter().map(|root| fractions[root.index()].0).collect()
    }

    /// Expressions that are all nonzero just where these are. No factor is in two of them, or has a power.
    pub fn without_repeated_factors(&mut self, roots: &[Expr]) -> Vec<Expr> {
        let mut seen = Powers::new();
        let new_part = |&root: &Expr| {
            let mut factors = self.factors(root);
            factors.retain(|&factor, power| {
                *power = 1;
                seen.insert(factor, 1).is_none()
            });
            (!factors.is_empty()).then(|| self.product(&factors))
        };
        roots.iter().filter_map(new_part).collect()
    }

    /// As far as it is written as a product.
    fn factors(&self, product: Expr) -> Powers {
        let (mut pending, mut factors) = (Powers::from([(product, 1)]), Powers::new());
        // Users come after their operands, so each node is met once.
        while let Some((expr, power)) = pending.pop_last() {
            let mut add = |factor: Expr, times: u32| {
                let total = pending.entry(factor).or_default();
                *total = total.saturating_add(power.saturating_mul(times));
            };
            match self.node(expr) {
                Node::Mul(a, b) => [a, b].into_iter().for_each(|factor| add(factor, 1)),
                Node::Pow(base, times) => add(base, times),
                _ => _ = factors.insert(expr, power),
            }
        }
        factors
    }

    fn product(&mut self, powers: &Powers) -> Expr {
        powers.iter().fold(Expr::ONE, |product, (&factor, &power)| {
            let factor = self.pow(factor, power);
            self.mul(product, factor)
        })
    }
}

/// The factors of both, each to what `power` makes of its two powers.
fn joined(a: &Powers, b: &Powers, power: impl Fn(u32, u32) -> u32) -> Powers {
    let of = |powers: &Powers, factor| powers.get(factor).copied().unwrap_or(0);
    let all = a.keys().chain(b.keys()).map(|factor| (*factor, power(of(a, factor), of(b, factor))));
    all.filter(|&(_, power)| power > 0).collect()
}

#[cfg(test)]
mod tests {
    use crate::Family;

    #[test]
    fn a_factor_of_several_denominators_is_cleared_once() {
        for (equation, cleared) in [
            ("1 / (1 + x) + 2 / (1 + x)^2 + 3 / (1 + x)^3", "(1 + x)^2 + 2 * (1 + x) + 3"),
            ("1 / (x * y) - 1 / (y * (x + y))", "y"),
            ("(x / y)^2 + 1 / (y / x + 1)", "x^2 * (y + x) + x * y^2"),
        ] {
            let mut family =
                Family::parse(&format!("variables x, y  equation [{equation}, {cleared}, y]")).unwrap();
            let numerators = family.graph.numerators(&family.equations);
            assert!(family.graph.are_equal(&numerators[..1], &numerators[1..2]), "{equation}");
        }
    }
}
