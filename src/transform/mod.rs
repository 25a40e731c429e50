//! From a model as it was written to a polynomial system, by passes that each take a family and give another.
//!
//! No pass reads text. A fault is a [`Problem`] at the place that the draft has for the part at fault.

mod angles;
mod conjugates;
mod critical;
mod orbits;
mod parameters;
mod rates;
mod roots;

use rustc_hash::FxHashSet;

use crate::draft::Draft;
use crate::draft::limits::PARAMETERS;
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::{Derived, Expr, Family, Function, Node, Query, Rewriting, Seed, Unknown};

/// A family, with the way back from it to the model that it came from.
struct Rewritten {
    /// The system so far.
    draft: Draft,
    query: Query,
    /// All of the result but its system.
    result: Rewriting,
    names: FxHashSet<String>,
    /// The derived parameters that may be complex when the model's own are real.
    complex_parameters: FxHashSet<Expr>,
}

/// The model with the polynomial system that is solved for it, and why that can have no isolated solution.
pub(crate) fn with_system(mut draft: Draft) -> Outcome<(Family, Option<Problem>)> {
    let model = &draft.family;
    if model.query.is_empty() && !model.has_large_group() && draft.math.graph.calls(&draft.roots()).is_empty()
    {
        return draft.checked();
    }
    let (model, query) = (model.clone(), std::mem::take(&mut draft.family.query));
    let system = Rewritten::new(draft, query).steady_states()?.critical_points()?.polynomial()?;
    system.up_to_symmetry(model.variables.len())?.into_model(model)
}

impl Rewritten {
    fn new(draft: Draft, query: Query) -> Self {
        let result = Rewriting {
            system: Family::empty(),
            unknowns: vec![Unknown::Own; draft.family.variables.len()],
            derived: Vec::new(),
            has_conjugates: false,
            is_doubled: false,
            mismatches: Vec::new(),
            rank: None,
            curvature: None,
            flow: None,
            orbits: None,
            notices: Vec::new(),
        };
        let names = draft.family.variables.iter().chain(&draft.family.parameters).cloned().collect();
        Self { draft, query, result, names, complex_parameters: FxHashSet::default() }
    }

    fn polynomial(self) -> Outcome<Self> {
        let own_parameters = self.draft.family.parameters.len();
        let algebraic = self.with_derived_parameters()?.without_angles(own_parameters)?;
        algebraic.refuse_other_functions()?;
        algebraic.without_roots()?.without_conjugates()
    }

    fn into_model(self, mut model: Family) -> Outcome<(Family, Option<Problem>)> {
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
        let evaluation = draft.math.evaluation;
        let (mut system, defect) = draft.checked()?;
        model.graph = system.graph.clone();
        system.seed = model.seed.as_ref().map(|seed| {
            let [variables, parameters] =
                model.lifted(&result, [&seed.variables, &seed.parameters], evaluation);
            Seed { variables, parameters }
        });
        result.system = system;
        Ok((Family { rewriting: Some(result.into()), ..model }, defect))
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
                    .map_err(|problem| problem.at(self.draft.place(expr)))?,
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
            .at(self.draft.place(call))
            .help(mend))
    }
}
