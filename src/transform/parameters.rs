//! A function of the parameters alone becomes one more parameter, whose value is worked out at each target.

use super::Rewritten;
use crate::draft::problem::Outcome;
use crate::family::{Derived, Expr, Function, Node};

impl Rewritten {
    /// Sines and cosines are left for the angles.
    pub(super) fn with_derived_parameters(mut self) -> Outcome<Self> {
        let has_variables = self.dependents_of_variables();
        self.replace_calls(|this, call, function, argument| {
            match (function, this.draft.math.graph.node(argument)) {
                _ if has_variables[call.index()] => Ok(None),
                (Function::Sin | Function::Cos, _) => Ok(None),
                (Function::Conj, Node::Parameter(_)) if !this.complex_parameters.contains(&argument) => {
                    this.result.has_conjugates = true;
                    Ok(Some(argument))
                }
                _ => this.derived_value(function, argument).map(Some),
            }
        })?;
        if !self.result.derived.is_empty() {
            self.say("each function of the parameters alone is one more parameter");
        }
        Ok(self)
    }

    pub(super) fn derived_value(&mut self, function: Function, argument: Expr) -> Outcome<Expr> {
        let (name, value) = (
            format!("{}{}", function.name(), self.result.derived.len() + 1),
            self.draft.math.graph.call(function, argument),
        );
        let [parameter] = self.add_derived([name], Derived::Value(value))?;
        self.complex_parameters.insert(parameter);
        Ok(parameter)
    }
}
