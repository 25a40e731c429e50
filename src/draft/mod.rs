//! A family while it is being built or rewritten: its graph counts work, and its parts know where they were written.

pub(crate) mod arithmetic;
pub(crate) mod limits;
pub(crate) mod problem;

use arithmetic::Arithmetic;
use limits::{DEGREE, EQUATIONS, VARIABLES};
use problem::{Outcome, Problem, Span};

use crate::family::{Expr, Family, Node, Symmetry};
use crate::words::counted;

#[derive(Clone)]
pub(crate) struct Draft {
    /// Its graph is in `math`.
    pub family: Family,
    pub math: Arithmetic,
    pub spans: Spans,
}

/// One for each entry of the family's list of that name.
#[derive(Clone, Default)]
pub(crate) struct Spans {
    pub variables: Vec<Span>,
    pub equations: Vec<Span>,
    pub nonzero: Vec<Span>,
    pub rates: Vec<Span>,
    pub requirements: Vec<Span>,
    pub objective: Span,
}

impl Draft {
    /// The equations and the `nonzero` conditions.
    pub fn roots(&self) -> Vec<Expr> {
        [&self.family.equations[..], &self.family.nonzero].concat()
    }

    pub fn add_equation(&mut self, equation: Expr, span: Span) -> Outcome<()> {
        self.family.equations.push(equation);
        self.spans.equations.push(span);
        EQUATIONS.check(self.family.equations.len())
    }

    pub fn add_variable(&mut self, name: String, span: Span) -> Outcome<Expr> {
        self.family.variables.push(name);
        self.spans.variables.push(span);
        VARIABLES.check(self.family.variables.len())?;
        Ok(self.math.graph.variable(self.family.variables.len() - 1))
    }

    /// Gives an entry for each variable and parameter to the lists that were begun before all were declared.
    pub fn fill_lists(&mut self) -> Outcome<()> {
        let family = &mut self.family;
        let (variables, parameters) = (family.variables.len(), family.parameters.len());
        self.math.spend(variables.saturating_mul(family.symmetries.len()))?;
        family.target.resize(parameters, None);
        if let Some(seed) = &mut family.seed {
            seed.variables.resize(variables, None);
            seed.parameters.resize(parameters, None);
        }
        for Symmetry { images, .. } in &mut family.symmetries {
            images.extend((images.len()..variables).map(|later| self.math.graph.variable(later)));
        }
        Ok(())
    }

    /// The family, once its equations are polynomial or rational, and why it can have no isolated solution.
    pub fn checked(self) -> Outcome<(Family, Option<Problem>)> {
        self.check_degrees()?;
        match self.check_determined() {
            Err(problem) if self.family.variables.is_empty() => Err(problem),
            outcome => Ok((Family { graph: self.math.graph, ..self.family }, outcome.err())),
        }
    }

    /// Where a call was written, or else the first statement that has it.
    pub fn place(&self, call: Expr) -> Span {
        let users = || self.math.graph.dependents(&self.roots(), |expr| expr == call);
        self.written_place(call).unwrap_or_else(|| self.first_user(&users()))
    }

    pub fn written_place(&self, call: Expr) -> Option<Span> {
        let Node::Call(function, argument) = self.math.graph.node(call) else { return None };
        self.math.place(function, argument)
    }

    /// The first equation or condition that `is_user` marks, or else the objective.
    pub fn first_user(&self, is_user: &[bool]) -> Span {
        let spans = &self.spans;
        let mut statements = self.roots().into_iter().zip(spans.equations.iter().chain(&spans.nonzero));
        statements.find(|(root, _)| is_user[root.index()]).map_or(spans.objective, |(_, &span)| span)
    }

    fn check_degrees(&self) -> Outcome<()> {
        let (graph, roots) = (&self.math.graph, self.roots());
        let degrees = graph.degrees(&roots, |leaf| !matches!(leaf, Node::Constant(_)));
        let spans = self.spans.equations.iter().chain(&self.spans.nonzero);
        for (degree, &span) in degrees.into_iter().zip(spans) {
            if degree.numerator.max(degree.denominator) > DEGREE.most as u64 {
                return Err(DEGREE.exceeded().at(span));
            }
        }
        Ok(())
    }

    fn check_determined(&self) -> Outcome<()> {
        let Family { variables, equations, .. } = &self.family;
        let Some(&last_declaration) = self.spans.variables.last() else {
            return Err(Problem::new("the file has no variables")
                .at(self.spans.equations.first().copied().unwrap_or_default())
                .help("a system looks like `variables x, y  equation x^2 = y  equation x + y = 2`"));
        };
        let mut is_used = vec![false; variables.len()];
        for expr in self.math.graph.cone(equations) {
            if let Node::Variable(index) = self.math.graph.node(expr) {
                is_used[index as usize] = true;
            }
        }
        let shortage = (equations.len() < variables.len()).then(|| {
            let (equations, unknowns) =
                (counted(equations.len(), "equation"), counted(variables.len(), "unknown"));
            format!("there are fewer equations than unknowns: {equations} in {unknowns}")
        });
        match (is_used.iter().position(|is_used| !is_used), shortage) {
            (Some(unused), shortage) => {
                let also = shortage.map(|shortage| format!(", and {shortage}")).unwrap_or_default();
                Err(Problem::new(format!("no equation uses the variable `{}`{also}", variables[unused]))
                    .at(self.spans.variables[unused])
                    .help(
                        "any value of it would do, so no solution is isolated; remove it, or add an equation",
                    ))
            }
            (None, Some(shortage)) => Err(Problem::new(shortage)
                .at(last_declaration)
                .help("no solution is isolated; add equations, or make some unknowns parameters")),
            (None, None) => Ok(()),
        }
    }
}
