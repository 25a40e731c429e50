//! Unrolls statements into the parts of a family.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unroller;
use super::declaration::Role;
use super::scope::Meaning;
use super::value::{Array, Value};
use crate::draft::arithmetic::bits;
use crate::draft::limits::EQUATIONS;
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::{Expr, Node, Seed};
use crate::number::Constant;
use crate::parser::tree::{Action, Function, Name, Operator, Statement, Term};

impl<'a> Unroller<'a> {
    pub(super) fn block(&mut self, statements: &'a [Statement<'a>]) -> Outcome<()> {
        let outer = std::mem::replace(&mut self.block_start, self.scope.entries.len());
        for statement in statements {
            self.statement(statement).map_err(|problem| problem.at(statement.span))?;
        }
        self.scope.truncate(self.block_start);
        self.block_start = outer;
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement<'a>) -> Outcome<()> {
        self.math.spend(2)?;
        match &statement.action {
            Action::Const(name, term) => self.constant_definition(*name, term),
            Action::Let(name, term) => self.definition(*name, term),
            Action::Function(function) => self.function(function),
            Action::Variables(list) => list.iter().try_for_each(|item| self.unknowns(item, Role::Variable)),
            Action::Parameters(list) => list.iter().try_for_each(|item| self.unknowns(item, Role::Parameter)),
            Action::Equation(left, right) => self.equation(left, right.as_ref(), statement.span),
            Action::For(loops, body) => self.repeat(loops, 0, &mut |this| this.block(body)),
            Action::Nonzero(term) => self.nonzero(term),
            Action::Seed(list) => list.iter().try_for_each(|sides| self.assign(sides, true)),
            Action::Target(list) => list.iter().try_for_each(|sides| self.assign(sides, false)),
            Action::Count(term) => self.count(term),
            Action::Symmetry(mappings) => self.symmetry(mappings, statement.span),
            Action::Permute(arrays) => self.permute(arrays, statement.span),
            Action::Symbols(list) => list.iter().try_for_each(|item| self.unknowns(item, Role::Symbol)),
            Action::Require(conditions) => {
                conditions.iter().try_for_each(|condition| self.require(condition))
            }
            Action::Outputs(outputs) => outputs.iter().try_for_each(|output| self.output(output)),
            Action::Rates(list) => list.iter().try_for_each(|sides| self.rate(sides)),
            Action::Optimize { value, is_maximized } => self.objective(value, *is_maximized, statement.span),
        }
    }

    pub(super) fn declare(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Outcome<()> {
        if let Some(earlier) = self.scope.positions(name.text).next().filter(|&at| at >= self.block_start) {
            let (line, _) = self.source.line_and_column(self.scope.entries[earlier].name.span.start);
            return Err(
                Problem::new(format!("`{}` is already declared, on line {line}", name.text)).at(name.span)
            );
        }
        self.scope.push(name, meaning);
        Ok(())
    }

    /// The value of each entry of `array`, which `term` gave.
    pub(super) fn constants(&mut self, array: &Array, term: &Term<'_>, role: &str) -> Outcome<Vec<Constant>> {
        let value = |&entry: &Expr| {
            let value = self.math.graph.as_constant(entry).cloned();
            let value = value.ok_or_else(|| self.not_constant(entry, role).at(term.span))?;
            self.math.spend(8 + bits(&value) / 32)?;
            Ok(value)
        };
        array.entries.iter().map(value).collect()
    }

    fn constant_definition(&mut self, name: Name<'a>, term: &'a Term<'a>) -> Outcome<()> {
        let value = match self.defines.get(name.text) {
            Some(value) => value.clone(),
            None => self.evaluate(term)?,
        };
        let array = self.math.array(&value)?;
        if let Some(&entry) =
            array.entries.iter().find(|&&entry| self.math.graph.as_constant(entry).is_none())
        {
            return Err(self.not_constant(entry, "a `const`").at(term.span).help("use `let`"));
        }
        self.declare(name, Meaning::Value(value))
    }

    fn definition(&mut self, name: Name<'a>, term: &'a Term<'a>) -> Outcome<()> {
        let value = self.evaluate(term)?;
        if !matches!(value, Value::Integer(_)) {
            let array = self.math.array(&value)?;
            for (position, &entry) in array.entries.iter().enumerate() {
                if self.math.graph.node(entry).operands().next().is_some() {
                    let label = array.entry_name(name.text, position);
                    self.math.spend(12 + label.len() / 4)?;
                    self.family.labels.push((entry, label));
                }
            }
        }
        self.declare(name, Meaning::Value(value))
    }

    fn function(&mut self, function: &'a Function<'a>) -> Outcome<()> {
        self.math.spend(2 * function.formals.len())?;
        let mut seen = FxHashSet::default();
        if let Some(twice) = function.formals.iter().find(|formal| !seen.insert(formal.text)) {
            return Err(Problem::new(format!("two arguments are called `{}`", twice.text)).at(twice.span));
        }
        self.declare(function.name, Meaning::Function(function))
    }

    /// `left - right`, where a scalar on one side stands for every entry of the other.
    pub(super) fn difference(&mut self, left: Value, right: Value) -> Outcome<Rc<Array>> {
        let difference = match (&left, &right) {
            (Value::Array(_) | Value::Zero(_), Value::Array(_) | Value::Zero(_)) => {
                self.math.apply(Operator::Subtract, &left, &right)?
            }
            (Value::Array(_) | Value::Zero(_), _) => {
                let right = self.math.scalar(&right)?;
                self.math.map(&left, |math, entry| math.sub(entry, right))?
            }
            _ => {
                let left = self.math.scalar(&left)?;
                self.math.map(&right, |math, entry| math.sub(left, entry))?
            }
        };
        self.math.array(&difference)
    }

    fn equation(&mut self, left: &'a Term<'a>, right: Option<&'a Term<'a>>, span: Span) -> Outcome<()> {
        let left = self.evaluate(left)?;
        let difference = match right.map(|right| self.evaluate(right)).transpose()? {
            Some(right) => self.difference(left, right)?,
            None => self.math.array(&left)?,
        };
        EQUATIONS.check(self.family.equations.len() + difference.entries.len())?;
        self.family.equations.extend(&difference.entries);
        self.spans.equations.resize(self.family.equations.len(), span);
        Ok(())
    }

    fn nonzero(&mut self, term: &'a Term<'a>) -> Outcome<()> {
        let array = self.array(term)?;
        if array.entries.contains(&Expr::ZERO) {
            self.note_defect(
                Problem::new("this is always zero, so `nonzero` would leave no solution").at(term.span),
            );
        }
        EQUATIONS.check(self.family.nonzero.len() + array.entries.len())?;
        self.family.nonzero.extend(&array.entries);
        self.spans.nonzero.resize(self.family.nonzero.len(), term.span);
        Ok(())
    }

    fn count(&mut self, term: &'a Term<'a>) -> Outcome<()> {
        let count = usize::try_from(self.integer(term, "`count`")?).ok().filter(|&count| count > 0);
        let count = count.ok_or_else(|| Problem::new("`count` must be at least 1").at(term.span))?;
        match self.family.count.replace(count) {
            Some(_) => Err(Problem::new("`count` is given twice")),
            None => Ok(()),
        }
    }

    pub(super) fn sides(
        &mut self,
        [left, right]: &'a [Term<'a>; 2],
        may_spread: bool,
    ) -> Outcome<[Rc<Array>; 2]> {
        let (places, values) = (self.array(left)?, self.array(right)?);
        if !(may_spread && values.shape.is_empty()) {
            places.check_same_shape(&values).map_err(|problem| problem.at(left.span.to(right.span)))?;
        }
        Ok([places, values])
    }

    fn assign(&mut self, sides: &'a [Term<'a>; 2], is_seed: bool) -> Outcome<()> {
        let [left, right] = sides;
        let [places, values] = self.sides(sides, true)?;
        let values =
            self.constants(&values, right, if is_seed { "a `seed` value" } else { "a `target` value" })?;
        let family = &mut self.family;
        let mut seed = is_seed.then(|| {
            family.seed.get_or_insert_with(|| Seed { variables: Vec::new(), parameters: Vec::new() })
        });
        let mut given = FxHashMap::default();
        for (&place, value) in places.entries.iter().zip(values.iter().cycle()) {
            // A symmetric array has each entry twice.
            if given.insert(place, value) == Some(value) {
                continue;
            }
            if is_seed && !value.to_complex().is_finite() {
                return Err(Problem::limit("a `seed` value is too large: the limit is 1e308").at(right.span));
            }
            self.math.spend(bits(value) / 32)?;
            let (slots, names, index) = match (self.math.graph.node(place), &mut seed) {
                (Node::Variable(index), Some(seed)) => (&mut seed.variables, &family.variables, index),
                (Node::Parameter(index), Some(seed)) => (&mut seed.parameters, &family.parameters, index),
                (Node::Parameter(index), None) => (&mut family.target, &family.parameters, index),
                (_, Some(_)) => {
                    return Err(
                        Problem::new("`seed` gives values only to variables and parameters").at(left.span)
                    );
                }
                (_, None) => {
                    return Err(Problem::new("`target` gives values only to parameters").at(left.span));
                }
            };
            slots.resize(names.len(), None);
            if slots[index as usize].replace(value.clone()).is_some() {
                return Err(Problem::new(format!("`{}` is given twice", names[index as usize])).at(left.span));
            }
        }
        Ok(())
    }
}
