//! The syntax tree that every format is read into, and the precedence of operators.
//! A run of operators of one level is a list, so the tree is only as deep as the text is nested.

use std::iter::Peekable;

use pest::iterators::Pairs;

use super::syntax::{Pair, Rule, parts, span_of};
use crate::draft::limits::{NAME_BYTES, NESTING};
use crate::draft::problem::{Outcome, Problem, Span};

#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Debug)]
pub(super) struct Term<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum Form<'a> {
    Integer(i64),
    Numeral(&'a str),
    Name(&'a str),
    Negative(Box<Term<'a>>),
    Power(Box<[Term<'a>; 2]>),
    /// Applied from left to right.
    Chain(Box<Term<'a>>, Box<[(Operator, Term<'a>)]>),
    Index(Box<Term<'a>>, Box<[Term<'a>]>),
    Call(Box<Name<'a>>, Box<[Term<'a>]>),
    /// `sum` or `prod`.
    Reduction(Box<(Name<'a>, Loops<'a>, Term<'a>)>),
    Array(Box<[Term<'a>]>),
    Comprehension(Box<(Term<'a>, Loops<'a>)>),
    /// The condition, and the two sides.
    Choice(Box<[Term<'a>; 3]>),
    /// Only as an index.
    Slice(Box<Range<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    /// Whether it holds when the left side is less, equal and greater.
    Compare([bool; 3]),
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Debug)]
pub(super) struct Range<'a> {
    pub first: Term<'a>,
    pub last: Term<'a>,
}

#[derive(Debug)]
pub(super) struct Loops<'a> {
    pub bindings: Vec<(Name<'a>, Range<'a>)>,
    pub condition: Option<Term<'a>>,
}

#[derive(Debug)]
pub(super) struct Declaration<'a> {
    pub name: Name<'a>,
    /// A range that binds no name has an empty one.
    pub dimensions: Loops<'a>,
    pub is_symmetric: bool,
}

impl<'a> Declaration<'a> {
    pub fn scalar(name: Name<'a>) -> Self {
        Self { name, dimensions: Loops { bindings: Vec::new(), condition: None }, is_symmetric: false }
    }
}

#[derive(Debug)]
pub(super) struct Output<'a> {
    pub name: Name<'a>,
    pub indices: Box<[Term<'a>]>,
    /// `None` if the name has a value already.
    pub value: Option<Term<'a>>,
}

#[derive(Debug)]
pub(super) struct Function<'a> {
    pub name: Name<'a>,
    pub formals: Vec<Name<'a>>,
    pub body: Term<'a>,
}

#[derive(Debug)]
pub(super) struct Statement<'a> {
    pub action: Action<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum Action<'a> {
    Const(Name<'a>, Term<'a>),
    Let(Name<'a>, Term<'a>),
    Function(Function<'a>),
    Variables(Vec<Declaration<'a>>),
    Parameters(Vec<Declaration<'a>>),
    Equation(Term<'a>, Option<Term<'a>>),
    For(Loops<'a>, Vec<Statement<'a>>),
    Nonzero(Term<'a>),
    Seed(Vec<[Term<'a>; 2]>),
    Target(Vec<[Term<'a>; 2]>),
    Count(Term<'a>),
    Symmetry(Vec<[Term<'a>; 2]>),
    Permute(Vec<Term<'a>>),
    Symbols(Vec<Declaration<'a>>),
    Require(Vec<Term<'a>>),
    Outputs(Vec<Output<'a>>),
    Rates(Vec<[Term<'a>; 2]>),
    Optimize { value: Term<'a>, is_maximized: bool },
}

/// The next part of a rule, which the grammar guarantees.
pub(super) fn next<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("the grammar has this part")
}

pub(super) fn name<'a>(pair: &Pair<'a>) -> Outcome<Name<'a>> {
    let name = Name { text: pair.as_str(), span: span_of(pair) };
    NAME_BYTES.check(name.text.len()).map_err(|problem| problem.at(name.span))?;
    Ok(name)
}

pub(super) fn term(pair: Pair<'_>) -> Outcome<Term<'_>> {
    nested_term(pair, 0)
}

fn nested_term(pair: Pair<'_>, depth: usize) -> Outcome<Term<'_>> {
    let mut run = Run { tokens: pair.into_inner().peekable(), depth };
    let term = run.chain(0)?;
    match run.tokens.next() {
        Some(word) => {
            Err(Problem::new(format!("this `{}` belongs to no `if`", word.as_str())).at(span_of(&word)))
        }
        None => Ok(term),
    }
}

/// What stands between the brackets of an index.
pub(super) fn indices(index: Pair<'_>, depth: usize) -> Outcome<Box<[Term<'_>]>> {
    let (mut tokens, mut indices) = (index.into_inner().peekable(), Vec::new());
    while let Some(first) = tokens.find(|token| token.as_rule() == Rule::expression) {
        let first = nested_term(first, depth)?;
        indices.push(match tokens.next_if(|token| token.as_rule() == Rule::dots) {
            None => first,
            Some(_) => {
                let last = nested_term(next(&mut tokens), depth)?;
                Term { span: first.span.to(last.span), form: Form::Slice(Box::new(Range { first, last })) }
            }
        });
    }
    Ok(indices.into())
}

pub(super) fn range(pair: Pair<'_>, depth: usize) -> Outcome<Range<'_>> {
    let mut ends = parts(pair);
    Ok(Range { first: nested_term(next(&mut ends), depth)?, last: nested_term(next(&mut ends), depth)? })
}

pub(super) fn loops(pair: Pair<'_>, depth: usize) -> Outcome<Loops<'_>> {
    let mut loops = Loops { bindings: Vec::new(), condition: None };
    for part in parts(pair) {
        if part.as_rule() == Rule::binding {
            let mut binding = parts(part);
            loops.bindings.push((name(&next(&mut binding))?, range(next(&mut binding), depth)?));
        } else if part.as_rule() == Rule::range {
            loops.bindings.push((Name { text: "", span: span_of(&part) }, range(part, depth)?));
        } else {
            loops.condition = Some(nested_term(part, depth)?);
        }
    }
    Ok(loops)
}

/// An operator that groups to the left, and how tightly it binds.
fn operator(pair: &Pair<'_>) -> Option<(Operator, u8)> {
    Some(match pair.as_rule() {
        Rule::or => (Operator::Or, 0),
        Rule::and => (Operator::And, 1),
        Rule::comparison => {
            let holds = match pair.as_str() {
                "==" => [false, true, false],
                "!=" | "≠" => [true, false, true],
                "<" => [true, false, false],
                ">" => [false, false, true],
                "<=" | "≤" => [true, true, false],
                _ => [false, true, true],
            };
            (Operator::Compare(holds), 2)
        }
        Rule::plus => (Operator::Add, 3),
        Rule::minus => (Operator::Subtract, 3),
        Rule::times => (Operator::Multiply, 4),
        Rule::over => (Operator::Divide, 4),
        Rule::modulo => (Operator::Modulo, 4),
        _ => return None,
    })
}

fn superscript_value(text: &str) -> i64 {
    let digits = text.chars().filter_map(|raised| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == raised));
    let size = digits.fold(0i64, |size, digit| size.saturating_mul(10).saturating_add(digit as i64));
    if text.starts_with('⁻') { -size } else { size }
}

/// The operands and operators of one expression.
struct Run<'a> {
    tokens: Peekable<Pairs<'a, Rule>>,
    depth: usize,
}

impl<'a> Run<'a> {
    fn take(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.tokens.next_if(|token| token.as_rule() == rule)
    }

    fn deepen(&mut self, place: Span) -> Outcome<()> {
        self.depth += 1;
        NESTING.check(self.depth).map_err(|problem| problem.at(place))
    }

    fn next_operator(&mut self) -> Option<(Operator, u8)> {
        self.tokens.peek().and_then(operator)
    }

    fn chain(&mut self, loosest: u8) -> Outcome<Term<'a>> {
        let mut first = self.signed()?;
        while let Some((_, level)) = self.next_operator().filter(|&(_, level)| level >= loosest) {
            let (mut rest, mut span) = (Vec::new(), first.span);
            while let Some((operator, _)) = self.next_operator().filter(|&(_, next)| next == level) {
                self.tokens.next();
                let operand = self.chain(level + 1)?;
                span = span.to(operand.span);
                rest.push((operator, operand));
            }
            first = Term { form: Form::Chain(Box::new(first), rest.into()), span };
        }
        Ok(first)
    }

    fn signed(&mut self) -> Outcome<Term<'a>> {
        let (mut first_sign, mut is_negative) = (None, false);
        while let Some(sign) = self.take(Rule::minus).or_else(|| self.take(Rule::plus)) {
            first_sign.get_or_insert(span_of(&sign));
            is_negative ^= sign.as_rule() == Rule::minus;
        }
        let outer_depth = self.depth;
        let power = match self.take(Rule::if_word) {
            Some(word) => self.choice(span_of(&word))?,
            None => self.power()?,
        };
        self.depth = outer_depth;
        let span = first_sign.unwrap_or(power.span).to(power.span);
        Ok(if is_negative { Term { form: Form::Negative(Box::new(power)), span } } else { power })
    }

    /// What follows an `if`. The last side reaches as far as it can.
    fn choice(&mut self, start: Span) -> Outcome<Term<'a>> {
        self.deepen(start)?;
        let condition = self.chain(0)?;
        let mut side = |rule, word: &str| match self.take(rule) {
            Some(_) => self.chain(0),
            None => Err(Problem::new(format!("this `if` has no `{word}`"))
                .at(start)
                .help("write `if i < n then a else b`")),
        };
        let (first, second) = (side(Rule::then_word, "then")?, side(Rule::else_word, "else")?);
        Ok(Term { span: start.to(second.span), form: Form::Choice(Box::new([condition, first, second])) })
    }

    fn power(&mut self) -> Outcome<Term<'a>> {
        let mut base = self.primary()?;
        while let Some(index) = self.take(Rule::index) {
            let span = base.span.to(span_of(&index));
            self.deepen(span)?;
            base = Term { form: Form::Index(Box::new(base), indices(index, self.depth)?), span };
        }
        let exponent = match (self.take(Rule::superscript), self.take(Rule::raise)) {
            (None, None) => return Ok(base),
            (Some(raised), None) => {
                Term { form: Form::Integer(superscript_value(raised.as_str())), span: span_of(&raised) }
            }
            (None, Some(raise)) => {
                self.deepen(span_of(&raise))?;
                self.signed()?
            }
            (Some(raised), Some(raise)) => {
                return Err(Problem::new("a superscript followed by a power is ambiguous")
                    .at(span_of(&raised).to(span_of(&raise)))
                    .help("add brackets: `(x^2)^3` or `x^(2^3)`"));
            }
        };
        let span = base.span.to(exponent.span);
        Ok(Term { form: Form::Power(Box::new([base, exponent])), span })
    }

    fn terms(&self, pairs: impl Iterator<Item = Pair<'a>>) -> Outcome<Box<[Term<'a>]>> {
        pairs.map(|pair| nested_term(pair, self.depth)).collect()
    }

    fn primary(&mut self) -> Outcome<Term<'a>> {
        let token = next(&mut self.tokens);
        let mut span = span_of(&token);
        let form = match token.as_rule() {
            Rule::number => token.as_str().parse().map_or(Form::Numeral(token.as_str()), Form::Integer),
            Rule::name => match self.take(Rule::arguments) {
                None => Form::Name(name(&token)?.text),
                Some(arguments) => {
                    span = span.to(span_of(&arguments));
                    self.deepen(span)?;
                    self.call(name(&token)?, arguments)?
                }
            },
            Rule::group => {
                self.deepen(span)?;
                nested_term(next(&mut parts(token)), self.depth)?.form
            }
            _ => {
                self.deepen(span)?;
                self.array(token)?
            }
        };
        Ok(Term { form, span })
    }

    fn call(&self, name: Name<'a>, arguments: Pair<'a>) -> Outcome<Form<'a>> {
        let mut arguments = parts(arguments).peekable();
        let Some(header) = arguments.next_if(|first| first.as_rule() == Rule::loops) else {
            return Ok(Form::Call(Box::new(name), self.terms(arguments)?));
        };
        let header = loops(header, self.depth)?;
        Ok(Form::Reduction(Box::new((name, header, nested_term(next(&mut arguments), self.depth)?))))
    }

    fn array(&self, array: Pair<'a>) -> Outcome<Form<'a>> {
        let mut entries = parts(array.clone());
        let first = next(&mut entries);
        if entries.next().is_none_or(|second| second.as_rule() != Rule::for_word) {
            return Ok(Form::Array(self.terms(parts(array))?));
        }
        let entry = nested_term(first, self.depth)?;
        Ok(Form::Comprehension(Box::new((entry, loops(next(&mut entries), self.depth)?))))
    }
}
