//! What a model asks beyond the list of its solutions.

use super::Expr;

#[derive(Clone, Debug, Default)]
pub(crate) struct Query {
    pub requirements: Vec<Requirement>,
    pub output_names: Vec<String>,
    pub outputs: Vec<Expr>,
    /// Each variable that has a rate, with that rate.
    pub rates: Vec<(usize, Expr)>,
    pub objective: Option<Objective>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Requirement {
    pub value: Expr,
    /// Whether it holds when the value is negative, zero and positive.
    pub signs: [bool; 3],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    pub value: Expr,
    pub is_maximized: bool,
}

impl Requirement {
    pub fn comparison(self) -> &'static str {
        match self.signs {
            [true, false, false] => "<",
            [true, true, false] => "<=",
            [false, true, false] => "==",
            [true, false, true] => "!=",
            [false, false, true] => ">",
            _ => ">=",
        }
    }
}

impl Objective {
    pub fn keyword(self) -> &'static str {
        if self.is_maximized { "maximize" } else { "minimize" }
    }
}

impl Query {
    pub fn roots(&self) -> Vec<Expr> {
        let required = self.requirements.iter().map(|requirement| requirement.value);
        let (rates, objective) =
            (self.rates.iter().map(|&(_, rate)| rate), self.objective.map(|objective| objective.value));
        required.chain(self.outputs.iter().copied()).chain(rates).chain(objective).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.requirements.is_empty()
            && self.outputs.is_empty()
            && self.rates.is_empty()
            && self.objective.is_none()
    }

    /// All that it says besides its expressions. It is empty if the query is.
    pub fn outline(&self) -> String {
        let comparisons = self.requirements.iter().map(|requirement| requirement.comparison().to_owned());
        let states = self.rates.iter().map(|(variable, _)| variable.to_string());
        let objective = self.objective.map(|objective| objective.keyword().to_owned());
        Vec::from_iter(comparisons.chain(self.output_names.iter().cloned()).chain(states).chain(objective))
            .join(" ")
    }
}
