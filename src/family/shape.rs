//! What the written form of the equations shows about the components of the solution variety.

use rustc_hash::FxHashSet;

use super::degree::Degree;
use super::{Expr, Family, Node};

impl Family {
    /// For each node, whether it vanishes at no solution of a generic member.
    fn units(&self) -> Vec<bool> {
        let (graph, mut is_unit) = (&self.graph, vec![false; self.graph.len()]);
        self.guards().into_iter().for_each(|guard| is_unit[guard.index()] = true);
        let cone = graph.cone(&[&self.equations[..], &self.nonzero].concat());
        let is_product = |node| matches!(node, Node::Mul(..) | Node::Neg(_) | Node::Pow(..));
        for &expr in cone.iter().rev() {
            if is_unit[expr.index()] && is_product(graph.node(expr)) {
                graph.node(expr).operands().for_each(|factor| is_unit[factor.index()] = true);
            }
        }
        for expr in cone {
            is_unit[expr.index()] |= match graph.node(expr) {
                Node::Constant(_) => expr != Expr::ZERO,
                Node::Parameter(_) | Node::Recip(_) => true,
                node => is_product(node) && node.operands().all(|factor| is_unit[factor.index()]),
            };
        }
        is_unit
    }

    /// Whether the equations can be taken away one by one, each solved for a variable or parameter that the rest
    /// lack. The variety is then a graph over an affine space, and has one component.
    pub(crate) fn is_irreducible_by_form(&self) -> bool {
        let (graph, is_unit) = (&self.graph, self.units());
        // How often a node occurs in one equation, up to twice, and whether just as a term times a unit.
        let (mut occurrences, mut is_term) = (vec![0u8; graph.len()], vec![false; graph.len()]);
        let (mut users, mut pending) = (vec![0usize; graph.len()], Vec::new());
        for &equation in self.equations.iter().filter(|&&equation| equation != Expr::ZERO) {
            let mut cone = graph.cone(&[equation]);
            cone.iter().for_each(|expr| (occurrences[expr.index()], is_term[expr.index()]) = (0, false));
            (occurrences[equation.index()], is_term[equation.index()]) = (1, true);
            for &expr in cone.iter().rev() {
                let node = graph.node(expr);
                for operand in node.operands() {
                    occurrences[operand.index()] =
                        (occurrences[operand.index()] + occurrences[expr.index()]).min(2);
                    is_term[operand.index()] = is_term[expr.index()]
                        && match node {
                            Node::Mul(a, b) => is_unit[if a == operand { b } else { a }.index()],
                            _ => matches!(node, Node::Add(..) | Node::Sub(..) | Node::Neg(_)),
                        };
                }
            }
            cone.retain(|&expr| matches!(graph.node(expr), Node::Variable(_) | Node::Parameter(_)));
            cone.iter().for_each(|leaf| users[leaf.index()] += 1);
            let is_solvable = |leaf: &&Expr| occurrences[leaf.index()] == 1 && is_term[leaf.index()];
            pending.push((Vec::from_iter(cone.iter().filter(is_solvable).copied()), cone));
        }
        while let Some(next) =
            pending.iter().position(|(solvable, _)| solvable.iter().any(|leaf| users[leaf.index()] == 1))
        {
            pending.swap_remove(next).1.iter().for_each(|leaf| users[leaf.index()] -= 1);
        }
        pending.is_empty()
    }

    /// Whether an equation is written as a product of different factors that may each vanish. Each choice of
    /// factors then has components of its own.
    pub(crate) fn has_equation_in_factors(&self) -> bool {
        let is_unit = self.units();
        let may_vanish = |factor: &Expr| !is_unit[factor.index()] && self.degree(*factor).numerator > 0;
        self.equations.iter().any(|&equation| {
            let factors = self.factors(equation);
            factors.len() > 1 && factors.into_iter().filter(may_vanish).nth(1).is_some()
        })
    }

    fn degree(&self, expr: Expr) -> Degree {
        self.graph.degrees_in_variables(&[expr])[0]
    }

    /// Those that it is written with, each once.
    pub(crate) fn factors(&self, product: Expr) -> Vec<Expr> {
        let (mut pending, mut seen, mut factors) = (vec![product], FxHashSet::default(), Vec::new());
        while let Some(expr) = pending.pop() {
            match self.graph.node(expr) {
                _ if !seen.insert(expr) => {}
                node @ (Node::Mul(..) | Node::Neg(_) | Node::Pow(..)) => pending.extend(node.operands()),
                _ => factors.push(expr),
            }
        }
        factors
    }

    /// The polynomials that may vanish and are written as factors of several equations.
    pub(crate) fn shared_factors(&self) -> Vec<Expr> {
        let mut all = Vec::from_iter(self.equations.iter().flat_map(|&equation| self.factors(equation)));
        all.sort_unstable();
        let is_unit = self.units();
        let shared = all.chunk_by(Expr::eq).filter(|alike| alike.len() > 1).map(|alike| alike[0]);
        let may_vanish = |&factor: &Expr| {
            !is_unit[factor.index()]
                && self.degree(factor).numerator > 0
                && self.graph.denominators(&[factor]).is_empty()
        };
        shared.filter(may_vanish).collect()
    }

    /// The plain system with these factors struck out, and kept from zero.
    pub(crate) fn without_factors(&self, struck: &[Expr]) -> Self {
        let (mut graph, mut images) = (self.graph.clone(), vec![None; self.graph.len()]);
        for expr in self.graph.cone(&self.equations) {
            images[expr.index()] = Some(match self.graph.node(expr) {
                _ if struck.contains(&expr) => Expr::ONE,
                node @ (Node::Mul(..) | Node::Neg(_) | Node::Pow(..)) => {
                    graph.rebuild(node, |factor| images[factor.index()].unwrap_or(factor))
                }
                _ => expr,
            });
        }
        let equations = self.equations.iter().filter_map(|equation| images[equation.index()]).collect();
        let nonzero = [&self.guards()[..], struck].concat();
        Self { graph, variables: self.variables.clone(), equations, nonzero, ..Self::empty() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(equations: &str) -> (bool, bool) {
        let family = Family::parse(&format!("variables x, y  parameters a, b  {equations}")).unwrap();
        (family.is_irreducible_by_form(), family.has_equation_in_factors())
    }

    #[test]
    fn an_equation_with_a_free_term_of_its_own_adds_no_component() {
        assert_eq!(shape("equation [x^3 + y^2 + b * x, x^2 * y^2] = [a, b]"), (true, false));
        assert_eq!(shape("equation [a / x + y^2, b / (x - y) + x^2]"), (true, false));
        assert_eq!(shape("equation [a * x + y^2, y^3 + x^2 - b]  nonzero x * y"), (true, false));
        assert_eq!(shape("equation [y - x^2, y^2 + x^3 * y - a]"), (true, false));
    }

    #[test]
    fn a_coefficient_that_may_vanish_or_a_shared_parameter_shows_nothing() {
        assert_eq!(shape("equation [a * x + x^2, y^2 - b]"), (false, false));
        assert_eq!(shape("equation [x^2 - a, y^2 - a]"), (false, false));
        assert_eq!(shape("equation [x^2 - a^2, y^2 - b]"), (false, false));
        assert_eq!(shape("equation [x^2 + a + a * x - 1, y^2 - b]"), (false, false));
        assert_eq!(shape("equation [x * (x^2 - a), y^2 - b]"), (false, true));
        assert_eq!(shape("equation [x * (x^2 - a), y^2 - b]  nonzero x"), (true, false));
    }
}
