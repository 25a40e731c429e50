//! Bertini 1 input, as the statements of a `.fam` file. Settings that only tune Bertini are ignored;
//! whatever would change the question asked is refused by name.

use rustc_hash::FxHashMap;

use super::foreign::{Reading, adapt};
use super::problem::{Outcome, Problem, Span};
use super::syntax::{self, Pair, Rule, is_word_part, parts, span_of};
use super::tree::{self, Action, Declaration, Form, Function, Name, Operator, Statement, Term, next};

pub(super) const DECLARATIONS: [&str; 11] = [
    "variable_group",
    "variable",
    "function",
    "constant",
    "parameter",
    "subfunction",
    "random",
    "random_real",
    "hom_variable_group",
    "pathvariable",
    "definedSubfunction",
];

/// `text` with blanks for its comments, cut after its last section, so that offsets stay as they are.
pub(super) fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    for line in text.split_inclusive(['\n', '\r']) {
        let (kept, comment) = line.split_at(line.find(['%', '#']).unwrap_or(line.len()));
        code.push_str(kept);
        code.extend(
            comment.bytes().map(|byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' }),
        );
    }
    let has_configuration = code.trim_start_matches(syntax::is_blank).starts_with("CONFIG");
    let is_word = |&(at, _): &(usize, &str)| {
        !code[..at].ends_with(is_word_part) && !code[at + 3..].starts_with(is_word_part)
    };
    let last_end = code.match_indices("END").filter(is_word).nth(usize::from(has_configuration));
    code.truncate(last_end.map_or(code.len(), |(at, _)| at + 3));
    code
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Variable,
    Function,
    Constant,
    Parameter,
    Random,
    Subfunction,
}

#[derive(Default)]
struct Reader<'a> {
    declared: Vec<(Name<'a>, Role)>,
    roles: FxHashMap<&'a str, Role>,
    defined: FxHashMap<&'a str, Span>,
    has_randoms: bool,
    statements: Vec<Statement<'a>>,
    warnings: Vec<String>,
    groups: Vec<usize>,
}

/// `text` comes from [`without_comments`]. Also gives the group of each variable.
pub(super) fn read(text: &str) -> Outcome<(Reading<'_>, Vec<usize>)> {
    let mut reader = Reader::default();
    let entries = syntax::parse(Rule::bertini_file, text)?;
    for entry in entries.clone() {
        match entry.as_rule() {
            Rule::configuration => {
                parts(entry)
                    .filter(|part| part.as_rule() == Rule::setting)
                    .try_for_each(|part| reader.setting(part))?;
            }
            Rule::name_list => reader.declaration(entry)?,
            _ => {}
        }
    }
    reader.declare_unknowns();
    for entry in entries.filter(|entry| entry.as_rule() == Rule::assignment) {
        reader.definition(entry, text)?;
    }
    let groups = std::mem::take(&mut reader.groups);
    Ok((reader.finish()?, groups))
}

fn unsupported(what: &str, span: Span, mend: &str) -> Problem {
    Problem::new(format!("Bertini's `{what}` is not supported")).at(span).help(mend)
}

fn is_one_half(exponent: &Term<'_>) -> bool {
    match &exponent.form {
        Form::Numeral("0.5" | ".5") => true,
        Form::Chain(first, rest) => matches!(
            (&first.form, &rest[..]),
            (Form::Integer(1), [(Operator::Divide, Term { form: Form::Integer(2), .. })])
        ),
        _ => false,
    }
}

fn named(name: Name<'_>) -> Term<'_> {
    Term { form: Form::Name(name.text), span: name.span }
}

impl<'a> Reader<'a> {
    fn setting(&mut self, setting: Pair<'a>) -> Outcome<()> {
        let mut pieces = parts(setting);
        let (name, value) = (next(&mut pieces), next(&mut pieces));
        let span = span_of(&name).to(span_of(&value));
        let value = value.as_str().trim_end_matches(syntax::is_blank);
        let is_on = value.parse() != Ok(0.0);
        let mend = match name.as_str().to_lowercase().as_str() {
            "tracktype" if is_on => "only isolated solutions are computed, which is `TrackType: 0`",
            "userhomotopy" if is_on => {
                "write the system with a `parameter`, and solve it at the values wanted"
            }
            "parameterhomotopy" if value == "2" => {
                self.warnings
                    .push("the file final_parameters is not read; give its values as the target".to_owned());
                return Ok(());
            }
            _ => return Ok(()),
        };
        Err(unsupported(&format!("{}: {value}", name.as_str()), span, mend))
    }

    fn declaration(&mut self, list: Pair<'a>) -> Outcome<()> {
        let mut names = parts(list);
        let keyword = tree::name(&next(&mut names))?;
        let refuse = |mend| Err(unsupported(keyword.text, keyword.span, mend));
        let role = match keyword.text {
            "variable_group" | "variable" => Role::Variable,
            "function" => Role::Function,
            "constant" => Role::Constant,
            "parameter" => Role::Parameter,
            "random" => Role::Random,
            "subfunction" => Role::Subfunction,
            "hom_variable_group" => {
                return refuse("use `variable_group`, and add a generic linear equation for each such group");
            }
            "pathvariable" => return refuse("make it a `parameter`, and solve at the value wanted"),
            "random_real" => return refuse("make it a `constant` with a value, or a `parameter`"),
            "definedSubfunction" => return refuse("define the subfunction in this file"),
            other => {
                let problem =
                    Problem::new(format!("`{other}` is no declaration of Bertini's")).at(keyword.span);
                return Err(problem.help("a definition needs `=`").suggest(other, DECLARATIONS));
            }
        };
        let group = self.groups.len();
        for name in names {
            let name = tree::name(&name)?;
            self.groups.extend((role == Role::Variable).then_some(group));
            if self.roles.insert(name.text, role).is_some() {
                return Err(Problem::new(format!("`{}` is declared twice", name.text)).at(name.span));
            }
            self.declared.push((name, role));
        }
        if role == Role::Random && !std::mem::replace(&mut self.has_randoms, true) {
            self.warnings.push("each `random` is read as a parameter without a value".to_owned());
        }
        Ok(())
    }

    fn declare_unknowns(&mut self) {
        for &(name, role) in &self.declared {
            let declaration = vec![Declaration { name, ranges: Vec::new() }];
            let action = match role {
                Role::Variable => Action::Variables(declaration),
                Role::Parameter | Role::Random => Action::Parameters(declaration),
                _ => continue,
            };
            self.statements.push(Statement { action, span: name.span });
        }
    }

    fn adapt_term(&self, term: &mut Term<'a>) -> Outcome<()> {
        match &mut term.form {
            Form::Name("Pi") if !self.roles.contains_key("Pi") && !self.defined.contains_key("Pi") => {
                term.form = Form::Name("π");
            }
            Form::Numeral(text) if text.ends_with('i') => {
                return Err(Problem::new("Bertini input has no numbers that end in `i`")
                    .help("write `*I` for the imaginary unit, or `*i` for a product"));
            }
            Form::Power(parts) if is_one_half(&parts[1]) => {
                let base = Term {
                    form: std::mem::replace(&mut parts[0].form, Form::Integer(0)),
                    span: parts[0].span,
                };
                term.form = Form::Call(Box::new(Name { text: "sqrt", span: term.span }), Box::new([base]));
            }
            _ => {}
        }
        Ok(())
    }

    fn definition(&mut self, assignment: Pair<'a>, text: &'a str) -> Outcome<()> {
        let (name, formals, mut body) = super::fam::definition_parts(assignment)?;
        adapt(&mut body, text, &mut |term| self.adapt_term(term))?;
        let span = name.span.to(body.span);
        if self.defined.insert(name.text, span).is_some() {
            return Err(Problem::new(format!("`{}` is defined twice", name.text)).at(name.span));
        }
        let action = match (formals, self.roles.get(name.text)) {
            (Some(formals), _) => Action::Function(Function { name, formals, body }),
            (_, Some(Role::Variable | Role::Random)) => {
                let message =
                    format!("`{}` is a variable or a random number, and cannot be given a value", name.text);
                return Err(Problem::new(message).at(name.span));
            }
            (_, Some(Role::Parameter)) => Action::Target(vec![[named(name), body]]),
            (_, Some(Role::Constant)) if !self.has_randoms => Action::Const(name, body),
            _ => Action::Let(name, body),
        };
        self.statements.push(Statement { action, span });
        Ok(())
    }

    fn finish(mut self) -> Outcome<Reading<'a>> {
        for (name, role) in self.declared {
            match (role, self.defined.get(name.text)) {
                (Role::Function, Some(&span)) => {
                    self.statements.push(Statement { action: Action::Equation(named(name), None), span });
                }
                (Role::Function | Role::Constant, None) => {
                    return Err(Problem::new(format!("`{}` is declared, but never defined", name.text))
                        .at(name.span)
                        .help(format!("add `{} = ...;`", name.text)));
                }
                _ => {}
            }
        }
        Ok((self.statements, self.warnings))
    }
}
