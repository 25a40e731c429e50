//! Steady states are where every rate is zero. Their stability takes the derivatives of the rates.

use super::Rewritten;
use crate::draft::limits::NODES;
use crate::draft::problem::Outcome;
use crate::family::{Expr, Flow, Function, Linearization};
use crate::number::Constant;

impl Rewritten {
    pub(super) fn steady_states(mut self) -> Outcome<Self> {
        let Some(&first) = self.draft.spans.rates.first() else { return Ok(self) };
        let (rates, constraints) = (
            Vec::from_iter(self.query.rates.iter().map(|&(_, rate)| rate)),
            self.draft.family.equations.clone(),
        );
        for (row, &rate) in rates.iter().enumerate() {
            self.draft.add_equation(rate, self.draft.spans.rates[row])?;
        }
        let (has_variables, calls) =
            (self.dependents_of_variables(), self.draft.math.graph.calls(&self.draft.family.equations));
        let is_complex = calls
            .iter()
            .any(|&(call, function, _)| function == Function::Conj && has_variables[call.index()]);
        let mut derivatives = |roots: &[Expr]| {
            if is_complex { self.real_jacobian(roots) } else { self.jacobian(roots) }
                .map_err(|problem| problem.at(first))
        };
        let linearization =
            Linearization { matrix: derivatives(&rates)?, constraints: derivatives(&constraints)? };
        self.result.flow = Some(Flow { linearization, is_complex });
        self.say("each rate is set to zero");
        Ok(self)
    }

    /// By the variables that the system has so far.
    pub(super) fn jacobian(&mut self, roots: &[Expr]) -> Outcome<Vec<Expr>> {
        let variables = self.draft.math.graph.variables(self.draft.family.variables.len());
        Ok(roots
            .iter()
            .map(|&root| self.draft.math.gradient(root, &variables))
            .collect::<Outcome<Vec<_>>>()?
            .concat())
    }

    /// The same for a real and an imaginary move of each.
    fn real_jacobian(&mut self, roots: &[Expr]) -> Outcome<Vec<Expr>> {
        let math = &mut self.draft.math;
        let (variables, unit) =
            (math.graph.variables(self.draft.family.variables.len()), math.constant(Constant::I)?);
        let (work, mut columns) = (roots.len() + 4 * math.graph.cone(roots).len(), Vec::new());
        for direction in variables.iter().flat_map(|&variable| [(variable, Expr::ONE), (variable, unit)]) {
            math.spend(work)?;
            columns.push(math.graph.directional_derivative(roots, &[direction]));
            NODES.check(math.graph.len())?;
        }
        Ok((0..roots.len()).flat_map(|row| columns.iter().map(move |column| column[row])).collect())
    }
}
