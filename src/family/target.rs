//! Values for a family's parameters, and the member that they pick.

use num_complex::Complex64;

use super::{Expr, Family, Graph, Node};
use crate::error::{Advice, Error, ErrorKind, Result};
use crate::number::Constant;
use crate::words::{counted, first_few};

impl Family {
    /// Whether each parameter occurs in `roots`.
    pub(crate) fn parameters_in(&self, roots: &[Expr]) -> Vec<bool> {
        let mut is_used = vec![false; self.parameters.len()];
        for expr in self.graph.cone(roots) {
            if let Node::Parameter(index) = self.graph.node(expr) {
                is_used[index as usize] = true;
            }
        }
        is_used
    }

    /// `values` with zero for each parameter that plays no part, or else the names of those that lack a value.
    pub(crate) fn completed(
        &self,
        values: &[Option<Constant>],
    ) -> std::result::Result<Vec<Constant>, String> {
        let is_used = self.parameters_in(&[&self.equations[..], &self.nonzero, &self.query.roots()].concat());
        let missing: Vec<usize> = (0..values.len()).filter(|&j| is_used[j] && values[j].is_none()).collect();
        if !missing.is_empty() {
            return Err(first_few(missing.iter().map(|&j| self.parameters[j].clone())));
        }
        Ok(values.iter().map(|value| value.clone().unwrap_or_default()).collect())
    }

    /// Whether every parameter that plays a part has a value in the `target`.
    pub fn has_target(&self) -> bool {
        self.completed(&self.target).is_ok()
    }

    /// Whether it has parameters and no value for any, so that a solve draws them at random.
    pub(crate) fn has_no_target(&self) -> bool {
        !self.parameters.is_empty() && self.target.iter().all(Option::is_none)
    }

    /// The values of `target`: `None` if there are none, and an error if only some are given.
    pub(crate) fn target_values(&self) -> Result<Option<Vec<Constant>>> {
        if self.target.iter().all(Option::is_none) {
            return Ok(None);
        }
        self.completed(&self.target).map(Some).map_err(|names| {
            let message = format!("no value is given for {names}: give all parameters a value, or none");
            Error::new(ErrorKind::Input, message).advising(Advice::GiveValues)
        })
    }

    pub(crate) fn check_value_count(&self, count: usize) -> Result<()> {
        if count == self.parameters.len() {
            return Ok(());
        }
        let (wanted, given) = (counted(self.parameters.len(), "parameter"), counted(count, "value"));
        Err(Error::new(ErrorKind::Input, format!("the family has {wanted}, and was given {given}")))
    }

    /// The very numbers that the doubles hold, one for each parameter.
    pub(crate) fn exact_values(&self, values: &[Complex64]) -> Result<Vec<Constant>> {
        self.check_value_count(values.len())?;
        let exact = |(&value, name): (&Complex64, &String)| {
            Constant::from_complex(value)
                .ok_or_else(|| Error::new(ErrorKind::Input, format!("the value of `{name}` is not finite")))
        };
        values.iter().zip(&self.parameters).map(exact).collect()
    }

    /// A plain system with more equations. Each row has a coefficient for each variable, and then a constant term.
    pub(crate) fn sliced(&self, rows: &[Vec<Complex64>]) -> Self {
        let (mut system, n) = (self.clone(), self.variables.len());
        for row in rows {
            let row = Vec::from_iter(
                row.iter()
                    .map(|&value| system.graph.constant(Constant::from_complex(value).unwrap_or_default())),
            );
            system.equations.push(system.graph.affine_form(&row[..n], row[n]));
        }
        system
    }

    /// The plain system at these parameter values.
    pub(crate) fn at(&self, values: &[Constant]) -> Self {
        let (mut graph, is_written_with_irrationals) = (Graph::default(), self.is_irrational_at(values));
        let variables = graph.variables(self.variables.len());
        let values: Vec<Expr> = values.iter().map(|value| graph.constant(value.clone())).collect();
        // A denominator stays a condition even where its numerator folds to zero.
        let [equations, nonzero] = [&self.equations, &self.guards()]
            .map(|roots| graph.import(&self.graph, roots, &variables, &values));
        let (variables, variable_groups) = (self.variables.clone(), self.variable_groups.clone());
        Self {
            graph,
            variables,
            equations,
            nonzero,
            variable_groups,
            is_written_with_irrationals,
            permutations: if self.has_large_group() { self.permutations.clone() } else { Vec::new() },
            ..Self::empty()
        }
    }
}
