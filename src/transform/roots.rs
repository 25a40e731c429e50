//! A root becomes a new variable, whose power is what stood under it. That brings in the other branches too.

use super::Rewritten;
use crate::draft::problem::Outcome;
use crate::family::{Function, Unknown};

impl Rewritten {
    pub(super) fn without_roots(mut self) -> Outcome<Self> {
        let mut count = 0;
        self.replace_calls(|this, call, function, argument| {
            let Function::Root(order) = function else { return Ok(None) };
            count += 1;
            let (span, value) = (
                this.draft.written_place(call).unwrap_or_default(),
                this.draft.math.graph.call(function, argument),
            );
            let root = this.add_unknown(format!("root{count}"), Unknown::Defined(value), span)?;
            let math = &mut this.draft.math;
            let power = math.pow(root, order.into())?;
            let (equation, principal) = (math.sub(power, argument)?, math.call(function, power, None)?);
            this.result.mismatches.push((this.result.unknowns.len() - 1, math.sub(root, principal)?));
            this.draft.add_equation(equation, span).map(|()| Some(root))
        })?;
        if count > 0 {
            self.say(format!("a new variable stands for each root, {count} in all, and solutions on other branches than the principal one are dropped"));
        }
        Ok(self)
    }
}
