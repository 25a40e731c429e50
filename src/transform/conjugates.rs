//! Each variable's conjugate becomes a variable of its own, and each equation is joined by its conjugate.
//!
//! Real and imaginary parts would do too, but have far more monomials, and so more paths.

use rustc_hash::FxHashSet;

use super::Rewritten;
use crate::draft::problem::Outcome;
use crate::family::{Expr, Function, Node, Unknown};

impl Rewritten {
    pub(super) fn without_conjugates(mut self) -> Outcome<Self> {
        let roots = self.draft.roots();
        if self.draft.math.graph.calls(&roots).is_empty() {
            return Ok(self);
        }
        let partners = (0..self.draft.family.variables.len())
            .map(|index| self.add_partner(index))
            .collect::<Outcome<Vec<_>>>()?;
        // Each node with no conjugate left in it, and the conjugate of that.
        let mut images = vec![[Expr::ZERO; 2]; self.draft.math.graph.len()];
        for expr in self.draft.math.graph.cone(&roots) {
            let math = &mut self.draft.math;
            images[expr.index()] = match math.graph.node(expr) {
                Node::Variable(index) => [expr, partners[index as usize]],
                Node::Parameter(_) if self.complex_parameters.contains(&expr) => {
                    [expr, self.derived_value(Function::Conj, expr)?]
                }
                Node::Constant(_) => [expr, math.call(Function::Conj, expr, None)?],
                Node::Call(_, argument) => [1, 0].map(|side| images[argument.index()][side]),
                _ => [
                    math.rebuild(expr, |operand| images[operand.index()][0])?,
                    math.rebuild(expr, |operand| images[operand.index()][1])?,
                ],
            };
        }
        let family = &mut self.draft.family;
        let mirrored = Vec::from_iter(family.equations.iter().map(|equation| images[equation.index()][1]));
        family
            .equations
            .iter_mut()
            .chain(&mut family.nonzero)
            .for_each(|root| *root = images[root.index()][0]);
        let known = FxHashSet::from_iter(family.equations.iter().copied());
        for (row, equation) in
            mirrored.into_iter().enumerate().filter(|(_, equation)| !known.contains(equation))
        {
            self.draft.add_equation(equation, self.draft.spans.equations[row])?;
        }
        (self.result.has_conjugates, self.result.is_doubled) = (true, true);
        self.say("each variable's conjugate is a new variable, each equation is joined by its conjugate, and solutions at which the two are not conjugate are dropped");
        Ok(self)
    }

    fn add_partner(&mut self, index: usize) -> Outcome<Expr> {
        let variable = self.draft.math.graph.variable(index);
        let (name, conjugate) = (
            format!("conj_{}", self.draft.family.variables[index]),
            self.draft.math.graph.call(Function::Conj, variable),
        );
        let partner =
            self.add_unknown(name, Unknown::Defined(conjugate), self.draft.spans.variables[index])?;
        self.result.mismatches.push((index, self.draft.math.sub(partner, conjugate)?));
        Ok(partner)
    }
}
