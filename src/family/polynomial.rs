//! Expansion into monomials, for the algorithms that need supports and coefficients.

mod fraction;
#[cfg(test)]
mod tests;

use super::{Expr, Graph, NO_CALLS, Node};
use crate::cancel::Budget;
use crate::number::Constant;
use fraction::{Arithmetic, Fraction};

/// Pairs of an unknown's index and its positive exponent, in order of index.
pub(crate) type Monomial = Vec<(u32, u32)>;

/// Distinct monomials in sorted order, each with a nonzero coefficient. Zero has no terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial {
    pub terms: Vec<(Monomial, Constant)>,
}

/// Why there is no expansion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExpansionError {
    /// It needs more work or time than the budget allows.
    TooLarge,
    /// A denominator is identically zero.
    DivisionByZero,
}

/// What the parameters stand for in an expansion.
#[derive(Clone, Copy)]
pub(crate) enum Parameters<'a> {
    Values(&'a [Constant]),
    /// Parameter `j` is the unknown `first + j`.
    Unknowns {
        first: usize,
    },
}

impl Graph {
    pub fn sum_of_terms(&mut self, terms: impl Iterator<Item = (Monomial, Constant)>) -> Expr {
        let mut sum = Expr::ZERO;
        for (monomial, value) in terms {
            let mut product = Expr::ONE;
            for (variable, power) in monomial {
                let variable = self.variable(variable as usize);
                let factor = self.pow(variable, power);
                product = self.mul(product, factor);
            }
            let value = self.constant(value);
            let term = self.mul(value, product);
            sum = self.add(sum, term);
        }
        sum
    }

    /// The numerator of each root over its least common denominator, in which equal factors are
    /// recognised but nothing is factorised. `budget` bounds the work, in products of two terms.
    pub fn expand(
        &self,
        roots: &[Expr],
        parameters: Parameters<'_>,
        budget: impl Into<Budget>,
    ) -> Result<Vec<Polynomial>, ExpansionError> {
        let cone = self.cone(roots);
        let place = |expr: Expr| cone.partition_point(|&other| other < expr);
        let factored = self.factored_products(&cone);
        let operands = cone.iter().flat_map(|&expr| self.node(expr).operands());
        let mut values = Values { fractions: Vec::with_capacity(cone.len()), uses: vec![0; cone.len()] };
        for used in operands.chain(roots.iter().copied()) {
            values.uses[place(used)] += 1;
        }

        let mut arithmetic = Arithmetic::new(budget.into());
        for (&expr, &factored) in cone.iter().zip(&factored) {
            let mut take = |operand| values.take(place(operand), &mut arithmetic);
            let fraction = match (self.node(expr), parameters) {
                (Node::Constant(_), _) => Fraction::constant(self.as_constant(expr).expect("a constant")),
                (Node::Variable(index), _) => Fraction::unknown(index),
                (Node::Parameter(index), Parameters::Values(values)) => {
                    Fraction::constant(&values[index as usize])
                }
                (Node::Parameter(index), Parameters::Unknowns { first }) => {
                    Fraction::unknown(first as u32 + index)
                }
                (Node::Neg(a), _) => take(a)?.negated(),
                (Node::Add(a, b), _) => {
                    let (a, b) = (take(a)?, take(b)?);
                    arithmetic.add(a, b)?
                }
                (Node::Sub(a, b), _) => {
                    let (a, b) = (take(a)?, take(b)?);
                    arithmetic.add(a, b.negated())?
                }
                (Node::Mul(a, b), _) => {
                    let (a, b) = (take(a)?, take(b)?);
                    arithmetic.multiply(a, b, factored)?
                }
                (Node::Call(..), _) => unreachable!("{NO_CALLS}"),
                (Node::Pow(a, exponent), _) => {
                    let a = take(a)?;
                    arithmetic.power(a, exponent, factored)?
                }
                (Node::Recip(a), _) => {
                    let a = take(a)?;
                    arithmetic.reciprocal(a)?
                }
            };
            values.fractions.push(fraction);
        }
        let numerator = |&root: &Expr| {
            let fraction = values.take(place(root), &mut arithmetic)?;
            arithmetic.numerator(fraction)
        };
        roots.iter().map(numerator).collect()
    }

    /// Which nodes of `cone` are part of a product that holds a division. They are not multiplied out,
    /// so that their factors can be recognised.
    fn factored_products(&self, cone: &[Expr]) -> Vec<bool> {
        let factors = |expr: Expr| {
            let node = self.node(expr);
            node.operands()
                .filter(move |_| !matches!(node, Node::Add(..) | Node::Sub(..)))
                .map(|operand| cone.partition_point(|&other| other < operand))
        };
        let mut factored = vec![false; cone.len()];
        for (place, &expr) in cone.iter().enumerate() {
            factored[place] =
                matches!(self.node(expr), Node::Recip(_)) || factors(expr).any(|factor| factored[factor]);
        }
        for (place, &expr) in cone.iter().enumerate().rev() {
            if factored[place] {
                factors(expr).for_each(|factor| factored[factor] = true);
            }
        }
        factored
    }
}

/// The value of each node so far, and how many uses of it are still to come.
struct Values {
    fractions: Vec<Fraction>,
    uses: Vec<usize>,
}

impl Values {
    /// The last use gets the value itself, so a long sum grows in place.
    fn take(&mut self, place: usize, arithmetic: &mut Arithmetic) -> Result<Fraction, ExpansionError> {
        self.uses[place] -= 1;
        if self.uses[place] == 0 {
            Ok(std::mem::take(&mut self.fractions[place]))
        } else {
            arithmetic.copy(&self.fractions[place])
        }
    }
}
