//! The statements of a `.fam` file, as a syntax tree.

use super::syntax::{self, Pair, Rule, parts, span_of};
use super::tree::{self, Action, Declaration, Function, Name, Output, Statement, Term, next};
use crate::draft::problem::{Outcome, Problem};

pub(super) const KEYWORDS: [&str; 17] = [
    "const",
    "variables",
    "parameters",
    "let",
    "equation",
    "for",
    "nonzero",
    "seed",
    "target",
    "count",
    "symmetry",
    "symbol",
    "require",
    "output",
    "rate",
    "minimize",
    "maximize",
];

pub(super) fn read(text: &str) -> Outcome<Vec<Statement<'_>>> {
    // No word is reserved, so `if` is a name wherever the file can be read that way.
    let pairs = syntax::parse(Rule::fam_file, text).or_else(|problem| match text.contains("if") {
        true => syntax::parse(Rule::fam_file_with_choices, text).map_err(|other| problem.or_later(other)),
        false => Err(problem),
    });
    statements(pairs?, false)
}

pub(super) fn lone_expression(text: &str) -> Outcome<Term<'_>> {
    tree::term(next(&mut syntax::parse(Rule::lone_expression, text)?))
}

pub(super) fn lone_assignments(text: &str) -> Outcome<Vec<[Term<'_>; 2]>> {
    sides(next(&mut syntax::parse(Rule::lone_assignments, text)?))
}

fn statements<'a>(mut pairs: impl Iterator<Item = Pair<'a>>, in_loop: bool) -> Outcome<Vec<Statement<'a>>> {
    let mut statements = Vec::new();
    while let (Some(keyword), Some(rest)) = (pairs.next(), pairs.next()) {
        let word = keyword.as_str();
        if in_loop && !matches!(word, "let" | "equation" | "nonzero" | "for" | "require" | "output" | "rate")
        {
            return Err(Problem::new(format!("`{word}` cannot stand inside `for`"))
                .at(span_of(&keyword))
                .help(
                    "a loop repeats only `let`, `equation`, `nonzero`, `rate`, `require`, `output` and `for`",
                ));
        }
        let mut span = span_of(&keyword).to(span_of(&rest));
        let action = action(keyword.as_rule(), rest)?;
        // A rule's span takes in the blanks and comments after it.
        match &action {
            Action::Equation(left, right) => span = span.to(right.as_ref().unwrap_or(left).span),
            Action::Optimize { value, .. } => span = span.to(value.span),
            Action::Symmetry(mappings) | Action::Rates(mappings) => {
                span = mappings.last().map_or(span, |[_, to]| span.to(to.span))
            }
            _ => {}
        }
        statements.push(Statement { action, span });
    }
    Ok(statements)
}

fn action(keyword: Rule, rest: Pair<'_>) -> Outcome<Action<'_>> {
    Ok(match keyword {
        Rule::const_word | Rule::let_word => definition(keyword == Rule::const_word, rest)?,
        Rule::variables_word => Action::Variables(declarations(rest)?),
        Rule::parameters_word => Action::Parameters(declarations(rest)?),
        Rule::equation_word => {
            let mut sides = parts(rest);
            Action::Equation(tree::term(next(&mut sides))?, sides.next().map(tree::term).transpose()?)
        }
        Rule::for_word => {
            let mut parts = parts(rest);
            Action::For(tree::loops(next(&mut parts), 0)?, statements(parts, true)?)
        }
        Rule::nonzero_word => Action::Nonzero(tree::term(rest)?),
        Rule::seed_word => Action::Seed(sides(rest)?),
        Rule::target_word => Action::Target(sides(rest)?),
        Rule::count_word => Action::Count(tree::term(rest)?),
        Rule::symbol_word => Action::Symbols(declarations(rest)?),
        Rule::require_word => Action::Require(parts(rest).map(tree::term).collect::<Outcome<_>>()?),
        Rule::output_word => Action::Outputs(parts(rest).map(output).collect::<Outcome<_>>()?),
        Rule::rate_word => Action::Rates(sides(rest)?),
        Rule::minimize_word | Rule::maximize_word => {
            Action::Optimize { value: tree::term(rest)?, is_maximized: keyword == Rule::maximize_word }
        }
        _ if rest.as_rule() == Rule::permutation => {
            Action::Permute(parts(rest).map(tree::term).collect::<Outcome<_>>()?)
        }
        _ => Action::Symmetry(sides(rest)?),
    })
}

/// The name, the arguments if any, and the body.
pub(super) fn definition_parts(pair: Pair<'_>) -> Outcome<(Name<'_>, Option<Vec<Name<'_>>>, Term<'_>)> {
    let mut pieces = parts(pair).peekable();
    let name = tree::name(&next(&mut pieces))?;
    let formals = pieces.next_if(|piece| piece.as_rule() == Rule::formals);
    let formals = formals.map(|list| parts(list).map(|formal| tree::name(&formal)).collect()).transpose()?;
    Ok((name, formals, tree::term(next(&mut pieces))?))
}

fn definition(is_const: bool, pair: Pair<'_>) -> Outcome<Action<'_>> {
    match definition_parts(pair)? {
        (name, None, body) if is_const => Ok(Action::Const(name, body)),
        (name, None, body) => Ok(Action::Let(name, body)),
        (name, Some(_), _) if is_const => {
            Err(Problem::new("a `const` takes no arguments").at(name.span).help("use `let` for a function"))
        }
        (name, Some(formals), body) => Ok(Action::Function(Function { name, formals, body })),
    }
}

fn declarations(pair: Pair<'_>) -> Outcome<Vec<Declaration<'_>>> {
    let declaration = |pair| {
        let mut pieces = parts(pair).peekable();
        let is_symmetric = pieces.next_if(|piece| piece.as_rule() == Rule::symmetric_word).is_some();
        let name = tree::name(&next(&mut pieces))?;
        let Some(dimensions) = pieces.next() else { return Ok(Declaration::scalar(name)) };
        Ok(Declaration { name, dimensions: tree::loops(dimensions, 0)?, is_symmetric })
    };
    parts(pair).map(declaration).collect()
}

fn output(pair: Pair<'_>) -> Outcome<Output<'_>> {
    let mut pieces = parts(pair).peekable();
    let name = tree::name(&next(&mut pieces))?;
    let indices = pieces.next_if(|piece| piece.as_rule() == Rule::index).map(|index| tree::indices(index, 0));
    Ok(Output {
        name,
        indices: indices.transpose()?.unwrap_or_default(),
        value: pieces.next().map(tree::term).transpose()?,
    })
}

fn sides(pair: Pair<'_>) -> Outcome<Vec<[Term<'_>; 2]>> {
    let (mut terms, mut sides) = (parts(pair), Vec::new());
    while let (Some(left), Some(right)) = (terms.next(), terms.next()) {
        sides.push([tree::term(left)?, tree::term(right)?]);
    }
    Ok(sides)
}
