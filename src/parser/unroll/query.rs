//! Unrolls the statements that ask a question: `require`, `output`, `rate`, `minimize` and `maximize`.

use super::Unroller;
use super::scope::Meaning;
use super::value::{Value, entry_name};
use crate::draft::limits::{EQUATIONS, OUTPUTS};
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::{Expr, Node, Objective, Requirement};
use crate::parser::tree::{Form, Operator, Output, Term};

const RATES_OR_OBJECTIVE: &str = "a file has rates or an objective, and not both";

impl<'a> Unroller<'a> {
    /// For what does not enter the equations.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let before = self.math.irrationals;
        let result = work(self);
        self.irrationals_aside += self.math.irrationals - before;
        result
    }

    pub(super) fn require(&mut self, condition: &'a Term<'a>) -> Outcome<()> {
        let refuse = |message: &str| Problem::new(message).at(condition.span);
        match &condition.form {
            Form::Chain(first, rest) if rest[0].0 == Operator::And => std::iter::once(&**first)
                .chain(rest.iter().map(|(_, term)| term))
                .try_for_each(|term| self.require(term)),
            Form::Chain(_, rest) if rest[0].0 == Operator::Or => {
                Err(refuse("`require` takes no `or`").help("`max(a, b) > 0` says that `a > 0` or `b > 0`"))
            }
            Form::Chain(first, rest) if matches!(rest[0].0, Operator::Compare(_)) => {
                self.aside(|this| this.comparisons(first, rest))
            }
            _ => Err(refuse("expected a comparison, such as `x >= 0`")),
        }
    }

    /// Such as `0 <= x < 1`.
    fn comparisons(&mut self, first: &'a Term<'a>, rest: &'a [(Operator, Term<'a>)]) -> Outcome<()> {
        let mut left = self.evaluate(first)?;
        for (operator, term) in rest {
            let (&Operator::Compare(signs), right) = (operator, self.evaluate(term)?) else { continue };
            let values = self
                .difference(std::mem::replace(&mut left, right.clone()), right)
                .map_err(|problem| problem.at(term.span))?;
            let requirements = &mut self.family.query.requirements;
            requirements.extend(values.entries.iter().map(|&value| Requirement { value, signs }));
            EQUATIONS.check(requirements.len())?;
            self.spans.requirements.resize(requirements.len(), first.span);
        }
        Ok(())
    }

    pub(super) fn output(&mut self, Output { name, indices, value }: &'a Output<'a>) -> Outcome<()> {
        let key = indices.iter().map(|index| self.integer(index, "an index")).collect::<Outcome<Vec<_>>>()?;
        let value = self.aside(|this| match value {
            Some(term) => this.evaluate(term),
            None if key.is_empty() => this.named(name.text).map_err(|problem| problem.at(name.span)),
            None => Err(Problem::new("an output with an index needs `=` and a value").at(name.span)),
        })?;
        let (array, declared) = (self.math.array(&value)?, self.find(name.text)?);
        let is_variable = |position: usize| {
            self.spans
                .variables
                .binary_search_by_key(&self.scope.entries[position].name.span.start, |span| span.start)
                .is_ok()
        };
        if declared.is_some_and(is_variable) {
            return Err(Problem::new(format!("`{}` is a variable, and is listed already", name.text))
                .at(name.span)
                .help("give the output another name"));
        }
        for (position, &entry) in array.entries.iter().enumerate() {
            let full = entry_name(name.text, &[&key[..], &array.key(position)].concat());
            self.math.spend(12 + full.len() / 4)?;
            if !self.output_names.insert(full.clone()) {
                return Err(Problem::new(format!("the output `{full}` is given twice"))
                    .at(name.span)
                    .help("in a loop, write `output name[i] = ...`"));
            }
            self.family.query.output_names.push(full);
            self.family.query.outputs.push(entry);
            OUTPUTS.check(self.family.query.outputs.len())?;
        }
        if declared.is_none() && key.is_empty() {
            self.declare(*name, Meaning::Value(value))?;
        }
        Ok(())
    }

    pub(super) fn rate(&mut self, sides: &'a [Term<'a>; 2]) -> Outcome<()> {
        if self.family.query.objective.is_some() {
            return Err(Problem::new(RATES_OR_OBJECTIVE)
                .at(sides[0].span)
                .also_at(self.spans.objective, "the objective"));
        }
        let [places, rates] = self.sides(sides, true)?;
        for (&place, &rate) in places.entries.iter().zip(rates.entries.iter().cycle()) {
            let Node::Variable(index) = self.math.graph.node(place) else {
                return Err(Problem::new("only a variable has a rate").at(sides[0].span));
            };
            if !self.states.insert(index) {
                let name = &self.family.variables[index as usize];
                return Err(Problem::new(format!("`{name}` has a rate already"))
                    .at(sides[0].span)
                    .help("add the terms up in one `rate`"));
            }
            self.family.query.rates.push((index as usize, rate));
            self.spans.rates.push(sides[0].span.to(sides[1].span));
        }
        Ok(())
    }

    pub(super) fn objective(&mut self, term: &'a Term<'a>, is_maximized: bool, span: Span) -> Outcome<()> {
        if let Some(&rate) = self.spans.rates.first() {
            return Err(Problem::new(RATES_OR_OBJECTIVE).also_at(rate, "a rate"));
        } else if self.family.query.objective.is_some() {
            return Err(
                Problem::new("a file has one objective only").also_at(self.spans.objective, "the first")
            );
        }
        let value: Expr = match self.evaluate(term)? {
            Value::Array(array) => {
                return Err(Problem::new(format!(
                    "an objective is one number, and this is {}",
                    array.describe()
                ))
                .at(term.span)
                .help("`dot(v, v)` is the sum of the squares"));
            }
            scalar => self.math.scalar(&scalar)?,
        };
        (self.family.query.objective, self.spans.objective) = (Some(Objective { value, is_maximized }), span);
        Ok(())
    }
}
