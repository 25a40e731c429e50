//! Supports, and the sparse family: every system with given supports.

use dashu_ratio::RBig;

use super::polynomial::{ExpansionError, Monomial, Parameters};
use super::{Expr, Family};
use crate::cancel::{Budget, Deadline};
use crate::error::{Error, ErrorKind};
use crate::number::Constant;
use crate::random::Random;

/// The monomials of one equation.
pub(crate) type Support = Vec<Monomial>;

/// For what cannot be done without the monomials. docs/reference/limits.md states it.
pub(crate) const LARGEST_EXPANSION: u64 = 50_000_000;

/// An equation with no terms has degree 0.
pub(crate) fn total_degree(support: &Support) -> u64 {
    let degree = |monomial: &Monomial| monomial.iter().map(|&(_, exponent)| u64::from(exponent)).sum();
    support.iter().map(degree).max().unwrap_or(0)
}

impl Family {
    /// The supports of the equations that are not zero, or an error that says what needs them.
    pub(crate) fn supports_for(&self, purpose: &str, deadline: &Deadline) -> Result<Vec<Support>, Error> {
        match self.supports(deadline.budget(LARGEST_EXPANSION)) {
            Ok(supports) => Ok(supports.into_iter().filter(|support| !support.is_empty()).collect()),
            Err(ExpansionError::DivisionByZero) => Err(Error::division_by_zero()),
            Err(ExpansionError::TooLarge) if let Some(cause) = deadline.interruption() => {
                Err(Error::interrupted(cause))
            }
            Err(ExpansionError::TooLarge) => Err(Error::new(
                ErrorKind::Limit,
                format!("{purpose} needs the monomials, and the equations are too large to expand"),
            )),
        }
    }

    /// Each equation's monomials in the variables, sorted, for generic parameters and with denominators
    /// cleared. `budget` is that of `Graph::expand`.
    pub(crate) fn supports(&self, budget: impl Into<Budget>) -> Result<Vec<Support>, ExpansionError> {
        // A coefficient of degree d in the parameters vanishes at such a point with chance at most d / 2^63.
        let mut random = Random::new(0, "supports");
        let values: Vec<Constant> =
            self.parameters.iter().map(|_| Constant::real(RBig::from(random.bits() | 1))).collect();
        let polynomials = self.graph.expand(&self.equations, Parameters::Values(&values), budget)?;
        Ok(polynomials.into_iter().map(|p| p.terms.into_iter().map(|term| term.0).collect()).collect())
    }

    /// The family on the torus with one parameter for each monomial, equation by equation.
    pub(crate) fn sparse_family(variables: &[String], supports: &[Support]) -> Self {
        let mut name = String::from("c");
        while variables.iter().any(|variable| variable.split('[').next() == Some(&name)) {
            name.push('_');
        }
        let mut family = Self { variables: variables.to_vec(), ..Self::empty() };
        let graph = &mut family.graph;
        let unknowns = graph.variables(variables.len());
        for support in supports {
            let mut equation = Expr::ZERO;
            for monomial in support {
                let product = monomial.iter().fold(Expr::ONE, |product, &(unknown, exponent)| {
                    let power = graph.pow(unknowns[unknown as usize], exponent);
                    graph.mul(product, power)
                });
                let coefficient = graph.parameter(family.parameters.len());
                family.parameters.push(format!("{name}[{}]", family.parameters.len() + 1));
                let term = graph.mul(coefficient, product);
                equation = graph.add(equation, term);
            }
            family.equations.push(equation);
        }
        family.target = vec![None; family.parameters.len()];
        family.nonzero = unknowns;
        family
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparse_family_has_its_supports() {
        let supports = [vec![vec![], vec![(0, 2), (1, 1)]], vec![vec![(0, 1)], vec![(1, 3)]]];
        let family = Family::sparse_family(&["c[1]".into(), "c_".into()], &supports);
        assert_eq!(family.parameters, ["c__[1]", "c__[2]", "c__[3]", "c__[4]"]);
        assert_eq!(family.guards().len(), 2);
        assert!(family.is_linear_in_parameters());
        assert_eq!(family.supports(1000).unwrap(), supports);
    }
}
