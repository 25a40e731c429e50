//! A family while it is being read: its graph is still counting work, and its parts know where they were written.

use super::arithmetic::Arithmetic;
use super::limits::{DEGREE, EQUATIONS, VARIABLES};
use super::problem::{Outcome, Problem, Source, Span};
use crate::error::Advice;
use crate::family::{Expr, Family, Node, Symmetry};
use crate::words::counted;

#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub source: Source<'a>,
    /// Its graph is in `math`.
    pub family: Family,
    pub math: Arithmetic,
    pub spans: Spans,
}

/// One for each entry of the family's list of that name.
#[derive(Clone, Default)]
pub(super) struct Spans {
    pub variables: Vec<Span>,
    pub equations: Vec<Span>,
    pub nonzero: Vec<Span>,
    pub rates: Vec<Span>,
    pub requirements: Vec<Span>,
    pub objective: Span,
}

impl Draft<'_> {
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

    /// The family, once its equations are polynomial or rational.
    pub fn checked(mut self) -> Outcome<Family> {
        self.check_degrees()?;
        match self.check_determined() {
            Err(problem) if self.family.variables.is_empty() => return Err(problem),
            Err(problem) => {
                _ = self
                    .family
                    .defect
                    .get_or_insert_with(|| self.source.error(problem).advising(Advice::Decompose))
            }
            Ok(()) => {}
        }
        Ok(Family { graph: self.math.graph, ..self.family })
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
