//! Unrolls expressions: names, operators, indices, loops and calls.

use super::Unroller;
use super::builtin::FUNCTIONS;
use super::scope::Meaning;
use super::value::{Array, Value};
use crate::draft::arithmetic::{bits, exact_cost};
use crate::draft::limits::{EXPANSION_DEPTH, EXPONENT, STEPS};
use crate::draft::problem::{Outcome, Problem, Span, abridged};
use crate::family::{Expr, Function, Node};
use crate::parser::fam::KEYWORDS;
use crate::parser::number;
use crate::parser::tree::{Form, Loops, Name, Operator, Range, Term};
use crate::words::counted;

pub(super) const EXPONENT_ROLE: &str = "an exponent";

impl<'a> Unroller<'a> {
    /// Runs `job` one level deeper.
    fn nested<T>(&mut self, span: Span, job: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.depth += 1;
        let result =
            EXPANSION_DEPTH.check(self.depth).and_then(|()| self.math.spend(1)).and_then(|()| job(self));
        self.depth -= 1;
        result.map_err(|problem| problem.at(span))
    }

    pub(super) fn evaluate(&mut self, term: &'a Term<'a>) -> Outcome<Value> {
        self.nested(term.span, |this| match &term.form {
            Form::Integer(integer) => Ok(Value::Integer(*integer)),
            Form::Numeral(text) => this.numeral(text, term.span),
            Form::Name(name) => this.named(name),
            Form::Negative(operand) => match this.evaluate(operand)? {
                Value::Integer(integer) if integer != i64::MIN => Ok(Value::Integer(-integer)),
                zero @ Value::Zero(_) => Ok(zero),
                value => this.math.map(&value, |math, entry| math.neg(entry)),
            },
            Form::Power(parts) => this.power(&parts[0], &parts[1], term.span),
            Form::Chain(first, rest) => this.chain(first, rest),
            Form::Index(array, indices) => this.entry(array, indices),
            Form::Call(name, arguments) => this.call(**name, arguments, term.span),
            Form::Reduction(parts) => this.reduction(parts.0, &parts.1, &parts.2),
            Form::Array(entries) => {
                let rows = entries.iter().map(|entry| this.row(entry)).collect::<Outcome<Vec<_>>>()?;
                this.math.rows(&rows)
            }
            Form::Comprehension(parts) => {
                let mut rows = Vec::new();
                this.repeat(&parts.1, 0, &mut |this| this.row(&parts.0).map(|row| rows.push(row)))?;
                this.math.rows(&rows)
            }
            Form::Choice(parts) => {
                let side = if this.holds(&parts[0])? { 1 } else { 2 };
                this.evaluate(&parts[side])
            }
            Form::Slice(_) => Err(Problem::new("a range cannot stand here")),
        })
    }

    fn row(&mut self, entry: &'a Term<'a>) -> Outcome<(Value, Span)> {
        // Rows are kept until all are known.
        self.math.spend(2)?;
        Ok((self.evaluate(entry)?, entry.span))
    }

    fn numeral(&mut self, text: &'a str, span: Span) -> Outcome<Value> {
        self.math.spend(text.len() / 32)?;
        if let Some(factor) = text.strip_suffix('i').filter(|&factor| factor != "1")
            && self.family.warnings.is_empty()
            // A value that stands outside any file has no line to name.
            && !self.source.text.is_empty()
            && self.find("i")?.is_some()
        {
            let (line, _) = self.source.line_and_column(span.start);
            let warning = format!(
                "line {line}: `{text}` is an imaginary number; write `{factor} * i` for a multiple of `i`"
            );
            self.family.warnings.push(warning);
        }
        if let Some(&known) = self.numerals.get(text) {
            return Ok(Value::Scalar(known));
        }
        let value = number::numeral(text)?;
        self.math.spend(exact_cost(bits(&value)))?;
        let constant = self.math.constant(value)?;
        self.numerals.insert(text, constant);
        Ok(Value::Scalar(constant))
    }

    /// The position in the scope of what `name` means here.
    pub(super) fn find(&mut self, name: &str) -> Outcome<Option<usize>> {
        let mut passed = 0;
        let found =
            self.scope.positions(name).inspect(|_| passed += 1).find(|at| !self.scope.hidden.contains(at));
        self.math.spend(passed / 4)?;
        Ok(found)
    }

    pub(super) fn named(&mut self, name: &str) -> Outcome<Value> {
        let not_called =
            || Problem::new(format!("`{name}` is a function")).help(format!("write `{name}(...)`"));
        match self.find(name)?.map(|position| &self.scope.entries[position].meaning) {
            Some(Meaning::Value(value)) => Ok(value.clone()),
            Some(Meaning::Function(_)) => Err(not_called()),
            None if FUNCTIONS.contains(&name) => Err(not_called()),
            None => self.builtin_constant(name)?.ok_or_else(|| self.unknown(name, "name", &["pi"])),
        }
    }

    pub(super) fn unknown(&self, name: &str, what: &str, builtins: &[&'a str]) -> Problem {
        let problem = Problem::new(format!("unknown {what} `{name}`"));
        match self.scope.positions(name).last() {
            Some(position) if position == self.scope.hidden.start => {
                Problem::new(format!("`{name}` calls itself, and a function cannot be recursive"))
            }
            Some(_) => problem.help("a function sees its arguments, and the names declared before it"),
            None if KEYWORDS.contains(&name) => {
                problem.help(format!("the statement before `{name}` is unfinished"))
            }
            None if name == "i" => problem.help("the imaginary unit is `I` or `1i`"),
            None => problem
                .help("a name must be declared before it is used")
                .suggest(name, self.scope.visible_names().chain(builtins.iter().copied())),
        }
    }

    /// The error for `expr`, which is not constant, in a place that needs a constant.
    pub(super) fn not_constant(&self, expr: Expr, role: &str) -> Problem {
        let graph = &self.math.graph;
        let leaf = graph.cone(&[expr]).into_iter().find_map(|expr| match graph.node(expr) {
            Node::Variable(index) => Some(format!("variable `{}`", self.family.variables[index as usize])),
            Node::Parameter(index) => Some(format!("parameter `{}`", self.family.parameters[index as usize])),
            Node::Call(Function::Symbol(_), _) => Some("value of a symbol".into()),
            _ => None,
        });
        Problem::new(format!("{role} must be constant, but this depends on the {}", leaf.unwrap_or_default()))
    }

    pub(super) fn integer(&mut self, term: &'a Term<'a>, role: &str) -> Outcome<i64> {
        let value = self.evaluate(term)?;
        self.as_integer(&value, role).map_err(|problem| problem.at(term.span))
    }

    pub(super) fn as_integer(&self, value: &Value, role: &str) -> Outcome<i64> {
        let not_integer =
            |found: String| Problem::new(format!("{role} must be an integer, but this is {found}"));
        let expr = match value {
            Value::Integer(integer) => return Ok(*integer),
            Value::Zero(_) => return Ok(0),
            Value::Scalar(expr) => *expr,
            Value::Array(array) => return Err(not_integer(array.describe())),
        };
        let constant = self.math.graph.as_constant(expr).ok_or_else(|| self.not_constant(expr, role))?;
        let whole = constant.as_real_rational().filter(|value| value.is_int());
        let whole = whole.ok_or_else(|| not_integer(abridged(&constant.to_string())))?;
        i64::try_from(whole.numerator()).map_err(|_| match role {
            EXPONENT_ROLE => EXPONENT.exceeded(),
            _ => Problem::limit(format!("this is too large for {role}: the limit is {}", i64::MAX)),
        })
    }

    fn chain(&mut self, first: &'a Term<'a>, rest: &'a [(Operator, Term<'a>)]) -> Outcome<Value> {
        let mut value = self.evaluate(first)?;
        for (operator, term) in rest {
            let result = match operator {
                Operator::Or | Operator::And | Operator::Compare(_) => {
                    return Err(Problem::new("a condition can stand only after `where`, `if` or `require`")
                        .help("an equation is written with one `=`, and an inequality after `require`"));
                }
                Operator::Modulo => self.remainder(&value, term),
                _ => self.evaluate(term).and_then(|operand| self.math.apply(*operator, &value, &operand)),
            };
            let place = if rest.len() == 1 { first.span.to(term.span) } else { term.span };
            value = result.map_err(|problem| problem.at(place))?;
        }
        Ok(value)
    }

    fn remainder(&mut self, dividend: &Value, modulus: &'a Term<'a>) -> Outcome<Value> {
        let role = "each side of `%`";
        let dividend = self.as_integer(dividend, role)?;
        match self.integer(modulus, role)? {
            0 => Err(Problem::new("division by zero")),
            modulus => Ok(Value::Integer(dividend.wrapping_rem_euclid(modulus))),
        }
    }

    fn compare(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> Outcome<std::cmp::Ordering> {
        let sides = [self.evaluate(left)?, self.evaluate(right)?];
        if let [Value::Integer(a), Value::Integer(b)] = sides {
            return Ok(a.cmp(&b));
        }
        let role = "each side of a comparison";
        let (first, second) = (self.real(&sides[0], left, role)?, self.real(&sides[1], right, role)?);
        let difference = self.math.sub(first, second)?;
        self.math.sign(difference).ok_or_else(|| {
            Problem::new("these two numbers cannot be told apart, nor shown to be equal")
                .at(left.span.to(right.span))
        })
    }

    /// The real constant that `term` gave.
    fn real(&mut self, value: &Value, term: &Term<'_>, role: &str) -> Outcome<Expr> {
        let expr = self.math.scalar(value).map_err(|problem| problem.at(term.span))?;
        let value =
            self.math.graph.as_constant(expr).ok_or_else(|| self.not_constant(expr, role).at(term.span))?;
        value
            .is_real()
            .then_some(expr)
            .ok_or_else(|| Problem::new(format!("{role} must be real")).at(term.span))
    }

    fn holds(&mut self, condition: &'a Term<'a>) -> Outcome<bool> {
        let not_condition = || Problem::new("expected a comparison, such as `i != j`");
        self.nested(condition.span, |this| {
            let Form::Chain(first, rest) = &condition.form else { return Err(not_condition()) };
            match &rest[..] {
                [(Operator::Compare(holds), second)] => {
                    let order = this.compare(first, second)?;
                    Ok(holds[(order as i8 + 1) as usize])
                }
                [(Operator::Compare(_), _), ..] => {
                    Err(Problem::new("comparisons cannot be chained").help("join them with `and`"))
                }
                [(operator @ (Operator::And | Operator::Or), _), ..] => {
                    let decisive = *operator == Operator::Or;
                    for term in std::iter::once(&**first).chain(rest.iter().map(|(_, term)| term)) {
                        if this.holds(term)? == decisive {
                            return Ok(decisive);
                        }
                    }
                    Ok(!decisive)
                }
                _ => Err(not_condition()),
            }
        })
    }

    /// The first value of a range, and how many it has.
    pub(super) fn range(&mut self, range: &'a Range<'a>) -> Outcome<(i64, usize)> {
        let role = "the end of a range";
        let (first, last) = (self.integer(&range.first, role)?, self.integer(&range.last, role)?);
        let length = (i128::from(last) - i128::from(first) + 1).max(0);
        Ok((first, usize::try_from(length).unwrap_or(usize::MAX)))
    }

    /// Runs `body` for each value of the loops from the `level`-th inwards.
    pub(super) fn repeat(
        &mut self,
        loops: &'a Loops<'a>,
        level: usize,
        body: &mut dyn FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let Some((name, range)) = loops.bindings.get(level) else {
            return match &loops.condition {
                Some(condition) if !self.holds(condition)? => Ok(()),
                _ => body(self),
            };
        };
        let (first, length) = self.range(range)?;
        let span = name.span.to(range.last.span);
        STEPS.check(length).map_err(|problem| problem.at(span))?;
        let position = self.scope.entries.len();
        self.scope.push(*name, Meaning::Value(Value::Integer(first)));
        for value in (0..length).map(|offset| first + offset as i64) {
            self.scope.entries[position].meaning = Meaning::Value(Value::Integer(value));
            self.nested(span, |this| this.repeat(loops, level + 1, body))
                .map_err(|problem| problem.in_loop(name.text, value))?;
        }
        self.scope.truncate(position);
        Ok(())
    }

    fn reduction(&mut self, name: Name<'a>, loops: &'a Loops<'a>, body: &'a Term<'a>) -> Outcome<Value> {
        let (operator, empty) = match name.text {
            "sum" => (Operator::Add, Value::Zero(Array::zeros(Vec::new()).into())),
            "prod" => (Operator::Multiply, Value::Integer(1)),
            other => {
                let problem = Problem::new(format!("`{other}` takes no range: only `sum` and `prod` do"));
                return Err(problem.at(name.span).suggest(other, ["sum", "prod"]));
            }
        };
        let mut total: Option<Value> = None;
        self.repeat(loops, 0, &mut |this| {
            let term = this.evaluate(body)?;
            total = Some(match &total {
                Some(total) => {
                    this.math.apply(operator, total, &term).map_err(|problem| problem.at(body.span))?
                }
                None if matches!(term, Value::Zero(_)) => term,
                None => this.math.map(&term, |_, entry| Ok(entry))?,
            });
            Ok(())
        })?;
        Ok(total.unwrap_or(empty))
    }

    fn call(&mut self, name: Name<'a>, arguments: &'a [Term<'a>], span: Span) -> Outcome<Value> {
        let Some(position) = self.find(name.text)? else { return self.builtin(name, arguments, span) };
        let Meaning::Function(function) = self.scope.entries[position].meaning else {
            let text = name.text;
            return Err(Problem::new(format!("`{text}` is not a function"))
                .at(name.span)
                .help(format!("write `{text}*(...)` for a product, or `{text}[...]` for an entry")));
        };
        check_arity(name, function.formals.len(), arguments)?;
        let values: Vec<Value> = arguments.iter().map(|term| self.evaluate(term)).collect::<Outcome<_>>()?;
        self.math.spend(2 + 2 * values.len())?;
        let frame = self.scope.entries.len();
        for (formal, value) in function.formals.iter().zip(values) {
            self.scope.push(*formal, Meaning::Value(value));
        }
        let outer = std::mem::replace(&mut self.scope.hidden, position..frame);
        let result = self.evaluate(&function.body).map_err(|problem| problem.in_call(span));
        self.scope.hidden = outer;
        self.scope.truncate(frame);
        result
    }
}

pub(super) fn check_arity(name: Name<'_>, wanted: usize, arguments: &[Term<'_>]) -> Outcome<()> {
    if arguments.len() == wanted {
        return Ok(());
    }
    Err(Problem::new(format!(
        "`{}` takes {}, not {}",
        name.text,
        counted(wanted, "argument"),
        arguments.len()
    )))
}
