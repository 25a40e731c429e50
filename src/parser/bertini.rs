//! Bertini 1 input, as the statements of a `.fam` file. Settings that only tune Bertini are ignored;
//! whatever would change the question asked is refused by name.

use rustc_hash::FxHashMap;

use super::foreign::{Masked, Reading, adapt};
use super::syntax::{self, Pair, Rule, is_word_part, parts, span_of};
use super::tree::{self, Action, Declaration, Form, Function, Name, Operator, Statement, Term, next};
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::Family;
use crate::family::polynomial::Monomial;
use crate::random::Random;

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

/// With blanks for its comments, and cut after its last section.
pub(super) fn masked(text: &str) -> Masked<'_> {
    let mut code = String::with_capacity(text.len());
    for line in text.split_inclusive(['\n', '\r']) {
        let (kept, comment) = line.split_at(line.find(['%', '#']).unwrap_or(line.len()));
        code.push_str(kept);
        code.extend(
            comment.bytes().map(|byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' }),
        );
    }
    let find = |word: &str, from: usize| {
        let is_word = |&at: &usize| {
            !code[..at].ends_with(is_word_part) && !code[at + word.len()..].starts_with(is_word_part)
        };
        code[from..].match_indices(word).map(|(at, _)| from + at).find(is_word)
    };
    let is_configuration = |from: usize| {
        code[from..].trim_start_matches(|next| syntax::is_blank(next) || next == ';').starts_with("CONFIG")
    };
    let after_end = |from: usize| find("END", from).map_or(code.len(), |at| at + "END".len());
    let input =
        if is_configuration(0) { after_end(0).min(find("INPUT", 0).unwrap_or(usize::MAX)) } else { 0 };
    let end = after_end(input);
    code.truncate(if input == 0 && is_configuration(end) { after_end(end) } else { end });
    Masked::new(text, code.into(), 0, b"")
}

/// What Bertini input says beyond a `.fam` file's statements.
#[derive(Default)]
pub(super) struct Extras {
    /// The group of each variable.
    pub groups: Vec<usize>,
    pub charts: Vec<Vec<(usize, f64)>>,
    pub wants_final_parameters: bool,
    /// Where `TrackType: 1` stands.
    pub wants_components: Option<Span>,
}

/// The divisor of the whole numbers that stand for random real ones. With so many bits, a solution lies on the plane
/// that a chart leaves out only by design.
const UNIT: i64 = 1 << 40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Variable,
    Function,
    Constant,
    Parameter,
    Random,
    RandomReal,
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
    extras: Extras,
    /// The equation of each chart.
    chart_equations: Vec<Statement<'a>>,
}

pub(super) fn read<'a>(text: &'a Masked<'a>) -> Outcome<(Reading<'a>, Extras)> {
    let mut reader = Reader::default();
    let entries = syntax::parse(Rule::bertini_file, &text.code)?;
    for entry in entries.clone() {
        match entry.as_rule() {
            Rule::configuration => {
                parts(entry)
                    .filter(|part| part.as_rule() == Rule::setting)
                    .try_for_each(|part| reader.setting(part))?;
            }
            Rule::name_list => reader.declaration(entry, text)?,
            _ => {}
        }
    }
    reader.declare_unknowns();
    for entry in entries.filter(|entry| entry.as_rule() == Rule::assignment) {
        reader.definition(entry, text)?;
    }
    let extras = std::mem::take(&mut reader.extras);
    Ok((reader.finish()?, extras))
}

fn unsupported(what: &str, span: Span, mend: &str) -> Problem {
    Problem::new(format!("Bertini's `{what}` is not supported")).at(span).help(mend)
}

/// Of either sign, and from half to one and a half times the unit in size.
fn random_numerator(random: &mut Random) -> i64 {
    (UNIT / 2 + random.below(UNIT as usize) as i64) * if random.below(2) == 0 { 1 } else { -1 }
}

/// So many units, with more factors.
fn fraction<'a>(numerator: i64, mut factors: Vec<(Operator, Term<'a>)>, span: Span) -> Term<'a> {
    factors.insert(0, (Operator::Divide, Term { form: Form::Integer(UNIT), span }));
    Term { form: Form::Chain(Box::new(Term { form: Form::Integer(numerator), span }), factors.into()), span }
}

/// In Bertini's grammar `x^2^3` is `(x^2)^3`. A bracket or a sign still holds what follows it together.
fn group_to_the_left(term: &mut Term<'_>, code: &str) {
    while let Form::Power(outer) = &mut term.form
        && let [base, Term { form: Form::Power(inner), span }] = &mut **outer
        && inner[0].span.start == span.start
        && code[..span.start].trim_end().ends_with(['^', '*', 'ˆ'])
    {
        // From base^(middle^last) to (base^middle)^last.
        inner.swap(0, 1);
        std::mem::swap(base, &mut inner[0]);
        *span = inner[0].span.to(inner[1].span);
        outer.swap(0, 1);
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
            "tracktype" if value.parse() == Ok(1.0) => {
                self.extras.wants_components = Some(span);
                return Ok(());
            }
            "tracktype" if is_on => {
                "the types that are read are 0, for isolated solutions, and 1, for components, which can then be sampled and tested"
            }
            "userhomotopy" if is_on => {
                "write the system with a `parameter`, and solve it at the values wanted"
            }
            "parameterhomotopy" if value == "2" => {
                self.extras.wants_final_parameters = true;
                return Ok(());
            }
            _ => return Ok(()),
        };
        Err(unsupported(&format!("{}: {value}", name.as_str()), span, mend))
    }

    fn declaration(&mut self, list: Pair<'a>, text: &Masked<'a>) -> Outcome<()> {
        let mut names = parts(list);
        let keyword = tree::name(&next(&mut names))?;
        let refuse = |mend| Err(unsupported(keyword.text, keyword.span, mend));
        let role = match keyword.text {
            "variable_group" | "variable" | "hom_variable_group" => Role::Variable,
            "function" => Role::Function,
            "constant" => Role::Constant,
            "parameter" => Role::Parameter,
            "random" => Role::Random,
            "subfunction" => Role::Subfunction,
            "pathvariable" => return refuse("make it a `parameter`, and solve at the value wanted"),
            "random_real" => Role::RandomReal,
            "definedSubfunction" => return refuse("define the subfunction in this file"),
            other => {
                let problem =
                    Problem::new(format!("`{other}` is no declaration of Bertini's")).at(keyword.span);
                return Err(problem.help("a definition needs `=`").suggest(other, DECLARATIONS));
            }
        };
        let (group, first) = (self.extras.groups.len(), self.declared.len());
        for name in names {
            let name = text.name(tree::name(&name)?);
            self.extras.groups.extend((role == Role::Variable).then_some(group));
            if self.roles.insert(name.text, role).is_some() {
                return Err(Problem::new(format!("`{}` is declared twice", name.text)).at(name.span));
            }
            self.declared.push((name, role));
        }
        if keyword.text == "hom_variable_group" {
            self.add_chart(first, group);
        }
        if role == Role::Random && !std::mem::replace(&mut self.has_randoms, true) {
            self.warnings.push("each `random` is read as a parameter without a value".to_owned());
        }
        Ok(())
    }

    /// For the names that were declared from `first` on, which are the variables from `variable` on.
    fn add_chart(&mut self, first: usize, variable: usize) {
        let (names, mut random) = (&self.declared[first..], Random::numbered(0, "chart", variable));
        let (span, weights) =
            (names[0].0.span, Vec::from_iter(names.iter().map(|_| random_numerator(&mut random))));
        let term = |(&(name, _), &weight)| {
            (Operator::Add, fraction(weight, vec![(Operator::Multiply, named(name))], span))
        };
        let terms = names.iter().zip(&weights).map(term).collect();
        let form = Form::Chain(Box::new(Term { form: Form::Integer(-1), span }), terms);
        self.chart_equations.push(Statement { action: Action::Equation(Term { form, span }, None), span });
        self.extras
            .charts
            .push((variable..).zip(weights.iter().map(|&weight| weight as f64 / UNIT as f64)).collect());
    }

    fn declare_unknowns(&mut self) {
        let mut random = Random::new(0, "random_real");
        for &(name, role) in &self.declared {
            let declaration = vec![Declaration::scalar(name)];
            let action = match role {
                Role::Variable => Action::Variables(declaration),
                Role::Parameter | Role::Random => Action::Parameters(declaration),
                Role::RandomReal => {
                    let numerator = random_numerator(&mut random);
                    self.warnings.push(format!(
                        "the `random_real` {} is the constant {}",
                        name.text,
                        numerator as f64 / UNIT as f64
                    ));
                    Action::Const(name, fraction(numerator, Vec::new(), name.span))
                }
                _ => continue,
            };
            self.statements.push(Statement { action, span: name.span });
        }
    }

    fn adapt_term(&self, term: &mut Term<'a>, code: &str) -> Outcome<()> {
        match &mut term.form {
            Form::Name("Pi") if !self.roles.contains_key("Pi") && !self.defined.contains_key("Pi") => {
                term.form = Form::Name("π");
            }
            Form::Numeral(text) if text.ends_with('i') => {
                return Err(Problem::new("Bertini input has no numbers that end in `i`")
                    .help("write `*I` for the imaginary unit, or `*i` for a product"));
            }
            Form::Call(name, arguments)
                if name.text == "pow" && arguments.len() == 2 && !self.defined.contains_key("pow") =>
            {
                let parts: Option<Box<[Term<'a>; 2]>> = std::mem::take(arguments).try_into().ok();
                term.form = Form::Power(parts.expect("there are two"));
            }
            Form::Power(_) => group_to_the_left(term, code),
            _ => {}
        }
        Ok(())
    }

    fn definition(&mut self, assignment: Pair<'a>, text: &Masked<'a>) -> Outcome<()> {
        let (name, formals, mut body) = super::fam::definition_parts(assignment)?;
        let (name, formals) = (
            text.name(name),
            formals.map(|formals| formals.into_iter().map(|formal| text.name(formal)).collect()),
        );
        adapt(&mut body, text, &mut |term| self.adapt_term(term, &text.code))?;
        let span = name.span.to(body.span);
        if self.defined.insert(name.text, span).is_some() {
            return Err(Problem::new(format!("`{}` is defined twice", name.text)).at(name.span));
        }
        let action = match (formals, self.roles.get(name.text)) {
            (Some(formals), _) => Action::Function(Function { name, formals, body }),
            (_, Some(Role::Variable | Role::Random | Role::RandomReal)) => {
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
        self.statements.append(&mut self.chart_equations);
        Ok((self.statements, self.warnings))
    }
}

/// Equations that are too large to expand pass.
pub(super) fn check_homogeneous(family: &Family) -> Outcome<()> {
    /// In products of two terms: some hundredths of a second.
    const EXPANSION_BUDGET: u64 = 300_000;
    if family.charts.is_empty() || family.rewriting.is_some() {
        return Ok(());
    }
    let supports = family.supports(EXPANSION_BUDGET).unwrap_or_default();
    for (row, support) in supports.iter().enumerate().take(family.equations.len() - family.charts.len()) {
        for chart in &family.charts {
            let group = chart[0].0..chart[0].0 + chart.len();
            let degree = |monomial: &Monomial| -> u64 {
                monomial
                    .iter()
                    .filter(|(unknown, _)| group.contains(&(*unknown as usize)))
                    .map(|&(_, power)| u64::from(power))
                    .sum()
            };
            if support.windows(2).any(|pair| degree(&pair[0]) != degree(&pair[1])) {
                let message = format!(
                    "function {} is not homogeneous in the `hom_variable_group` of `{}`",
                    row + 1,
                    family.variables[group.start]
                );
                return Err(Problem::new(message).help("all its terms must have one degree in that group"));
            }
        }
    }
    Ok(())
}
