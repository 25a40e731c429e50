//! From a model as it was written to a polynomial system, by passes that each do one thing.

mod angles;
mod conjugates;
mod critical;
mod orbits;
mod parameters;
mod rates;
mod roots;

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::limits::PARAMETERS;
use super::problem::{Outcome, Problem, Span};
use crate::family::{Derived, Expr, Family, Function, Node, Query, Rewriting, Seed, Unknown};

struct Rewriter<'a> {
    /// The system so far.
    draft: Draft<'a>,
    query: Query,
    /// All of the result but its system.
    result: Rewriting,
    names: FxHashSet<String>,
    /// The derived parameters that may be complex when the model's own are real.
    complex_parameters: FxHashSet<Expr>,
}

/// The family that a file describes.
pub(super) fn finished(mut draft: Draft<'_>) -> Outcome<Family> {
    let model = &draft.family;
    if model.query.is_empty() && !model.has_large_group() && draft.math.graph.calls(&draft.roots()).is_empty()
    {
        return draft.checked();
    }
    let (model, query) = (model.clone(), std::mem::take(&mut draft.family.query));
    let mut rewriter = Rewriter::new(draft, query);
    rewriter.refuse_symbols()?;
    rewriter.add_rates()?;
    rewriter.add_critical_equations()?;
    rewriter.make_polynomial()?;
    rewriter.settle_symmetries(model.variables.len())?;
    rewriter.into_model(model)
}

impl<'a> Rewriter<'a> {
    fn new(draft: Draft<'a>, query: Query) -> Self {
        let result = Rewriting {
            system: Family::empty(),
            unknowns: vec![Unknown::Own; draft.family.variables.len()],
            derived: Vec::new(),
            has_conjugates: false,
            is_doubled: false,
            mismatches: Vec::new(),
            curvature: None,
            flow: None,
            notices: Vec::new(),
        };
        let names = draft.family.variables.iter().chain(&draft.family.parameters).cloned().collect();
        Self { draft, query, result, names, complex_parameters: FxHashSet::default() }
    }

    fn make_polynomial(&mut self) -> Outcome<()> {
        let own_parameters = self.draft.family.parameters.len();
        self.derive_parameters()?;
        self.replace_angles(own_parameters)?;
        self.refuse_other_functions()?;
        self.replace_roots()?;
        self.replace_conjugates()
    }

    fn into_model(self, mut model: Family) -> Outcome<Family> {
        let Self { mut draft, mut result, .. } = self;
        let family = &mut draft.family;
        family.target = vec![None; family.parameters.len()];
        if family.variables.len() > model.variables.len() {
            family.variable_groups.clear();
        }
        if !result.mismatches.is_empty() && family.count.take().is_some() {
            model
                .warnings
                .push("`count` is not used: the number of true solutions depends on the parameters".into());
        }
        let rounding = draft.math.rounding.take();
        let mut system = draft.checked()?;
        (model.graph, model.defect) = (system.graph.clone(), system.defect.clone());
        system.seed = model.seed.as_ref().map(|seed| {
            let [variables, parameters] =
                model.lifted(&result, [&seed.variables, &seed.parameters], rounding.as_ref());
            Seed { variables, parameters }
        });
        result.system = system;
        Ok(Family { rewriting: Some(result.into()), ..model })
    }

    /// Notes what a pass did.
    fn say(&mut self, sentence: impl Into<String>) {
        self.draft.family.rewritten_by.push(sentence.into());
    }

    fn fresh(&mut self, mut name: String) -> String {
        while !self.names.insert(name.clone()) {
            name.insert(name.find('[').unwrap_or(name.len()), '_');
        }
        name
    }

    fn add_unknown(&mut self, name: String, unknown: Unknown, span: Span) -> Outcome<Expr> {
        let name = self.fresh(name);
        self.result.unknowns.push(unknown);
        self.draft.add_variable(name, span)
    }

    /// Gives the parameters with these names.
    fn add_derived<const COUNT: usize>(
        &mut self,
        names: [String; COUNT],
        derived: Derived,
    ) -> Outcome<[Expr; COUNT]> {
        self.result.derived.push(derived);
        PARAMETERS.check(self.draft.family.parameters.len() + COUNT)?;
        Ok(names.map(|name| {
            let name = self.fresh(name);
            self.draft.family.parameters.push(name);
            self.draft.math.graph.parameter(self.draft.family.parameters.len() - 1)
        }))
    }

    /// Where a call was written, or else the first statement that has it.
    fn place(&self, call: Expr) -> Span {
        let users = || self.draft.math.graph.dependents(&self.draft.roots(), |expr| expr == call);
        self.written_place(call).unwrap_or_else(|| self.first_user(&users()))
    }

    fn written_place(&self, call: Expr) -> Option<Span> {
        let Node::Call(function, argument) = self.draft.math.graph.node(call) else { return None };
        self.draft.math.place(function, argument)
    }

    /// The first equation or condition that `is_user` marks, or else the objective.
    fn first_user(&self, is_user: &[bool]) -> Span {
        let spans = &self.draft.spans;
        let mut statements = self.draft.roots().into_iter().zip(spans.equations.iter().chain(&spans.nonzero));
        statements.find(|(root, _)| is_user[root.index()]).map_or(spans.objective, |(_, &span)| span)
    }

    fn dependents_of_variables(&self) -> Vec<bool> {
        let graph = &self.draft.math.graph;
        graph.dependents(&self.draft.roots(), |expr| matches!(graph.node(expr), Node::Variable(_)))
    }

    /// Rebuilds the equations and conditions. `replace` is given each call, its function and the image of its
    /// argument, and may give something to stand for it. Equations that it adds are left as they are.
    fn replace_calls(
        &mut self,
        mut replace: impl FnMut(&mut Self, Expr, Function, Expr) -> Outcome<Option<Expr>>,
    ) -> Outcome<()> {
        let (roots, count) = (self.draft.roots(), self.draft.family.equations.len());
        let mut images = vec![None; self.draft.math.graph.len()];
        for expr in self.draft.math.graph.cone(&roots) {
            let image = |operand: Expr| images[operand.index()].unwrap_or(operand);
            let replacement = match self.draft.math.graph.node(expr) {
                Node::Call(function, argument) => replace(self, expr, function, image(argument))
                    .map_err(|problem| problem.at(self.place(expr)))?,
                _ => None,
            };
            images[expr.index()] =
                Some(replacement.map_or_else(|| self.draft.math.rebuild(expr, image), Ok)?);
        }
        let family = &mut self.draft.family;
        let labelled = family.labels.iter_mut().map(|(expr, _)| expr);
        for expr in family.equations[..count].iter_mut().chain(&mut family.nonzero).chain(labelled) {
            *expr = images[expr.index()].unwrap_or(*expr);
        }
        Ok(())
    }

    fn refuse_symbols(&self) -> Outcome<()> {
        let (graph, roots) = (&self.draft.math.graph, [self.draft.roots(), self.query.roots()].concat());
        let Some((symbol, ..)) =
            graph.calls(&roots).into_iter().find(|(_, function, _)| matches!(function, Function::Symbol(_)))
        else {
            return Ok(());
        };
        let (declared, user) =
            (self.place(symbol), self.first_user(&graph.dependents(&roots, |expr| expr == symbol)));
        let name = self.draft.source.slice(declared);
        let problem = Problem::new(format!("the symbol `{name}` has no value, and must not remain"))
            .help(format!("write `coefficients(..., {name})`"));
        Err(if user == Span::default() {
            problem.at(declared)
        } else {
            problem.at(user).also_at(declared, "declared here")
        })
    }

    fn refuse_other_functions(&self) -> Outcome<()> {
        let calls = self.draft.math.graph.calls(&self.draft.roots());
        let Some(&(call, function, _)) =
            calls.iter().rfind(|(_, function, _)| !matches!(function, Function::Root(_) | Function::Conj))
        else {
            return Ok(());
        };
        let mend = match function {
            Function::Log => {
                "a logarithm may stand in an `output`, and where only its derivative remains, as under `diff` or `maximize`"
            }
            Function::Exp => {
                "use a new variable in place of the exponential or the power; an exponent of an unknown is a constant fraction, with a denominator up to 1000"
            }
            _ => "apply the sine, cosine or tangent to both sides",
        };
        Err(Problem::new("this function of a variable cannot be made polynomial")
            .at(self.place(call))
            .help(mend))
    }
}
