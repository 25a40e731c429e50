//! A system that is too large to expand, as the member at `c = 0` of the family `F(x) = c`, which is irreducible.

use super::evidence::classify::Judge;
use super::evidence::findings::Findings;
use super::model::residual::Checks;
use super::model::squaring::Squared;
use super::run::context::Context;
use super::run::result::{Completeness, Status};
use super::solved_family::SolvedFamily;
use super::target::paths::{Lander, UNKNOWN_SPREAD};
use crate::codegen::{Interpreter, Program};
use crate::error::{ErrorKind, Result};
use crate::family::{Exact, Family};
use crate::random::Random;
use crate::runtime::Precise;

/// Each constant is scaled to its equation's value at a random point, or loops would not reach the branch points.
fn with_free_constants(system: &Family, squared: Squared) -> Family {
    let Squared { mut graph, mut equations, .. } = squared;
    // Not by the run's seed: a saved fibre must fit this family under any other.
    let point = Random::new(0, "sizes").generic_vector(equations.len());
    let values = Interpreter::new(&Program::new(&graph, point.len(), &equations)).evaluate(&point, &[]);
    for ((equation, constant), value) in equations.iter_mut().zip(graph.parameters(point.len())).zip(values) {
        let size = Exact::from_complex(value).filter(|size| !size.is_zero()).unwrap_or(Exact::ONE);
        let size = graph.constant(size);
        let shift = graph.mul(size, constant);
        *equation = graph.sub(*equation, shift);
    }
    let parameters: Vec<String> =
        system.variables.iter().map(|name| format!("constant for {name}")).collect();
    let (variables, target) = (system.variables.clone(), vec![None; parameters.len()]);
    Family { graph, variables, parameters, equations, target, is_irreducible: true, ..Family::empty() }
}

pub(super) fn solve(system: &Family, context: &Context<'_>) -> Result<Findings> {
    let Some(squared) = Squared::new(system, Random::new(0, "squaring")) else {
        return Ok(Findings::none(Completeness::new(Status::Count, "no solution is isolated")));
    };
    let expects_strays = squared.is_overdetermined;
    let SolvedFamily { model, fibre, .. } = match SolvedFamily::in_context(
        &with_free_constants(system, squared),
        context,
    ) {
        Err(error) if error.kind() == ErrorKind::NotFinite => {
            let detail = "the equations are too large to expand, and no regular point was found to start from; rescaling the variables may help";
            return Ok(Findings::none(Completeness::new(Status::Incomplete, detail)));
        }
        solved => solved?,
    };
    context.allow_grace();
    let (zeros, checks) = ([vec![Precise::default(); system.variables.len()]], Checks::new(system));
    let lander = Lander { model: &model, context, fibre: &fibre, spread: UNKNOWN_SPREAD };
    let landing = lander.land(&zeros).pop().unwrap_or_default();
    let judge = Judge { checks: &checks, parameters: &[], expects_strays, ..Judge::of(&model, &zeros[0]) };
    let (mut findings, open) = judge.findings(landing, fibre.completeness, || None, false, |_| None);
    findings.account_for(open, false, context, |_| None);
    findings.notices.extend(fibre.notices);
    findings.notices.push(
        "expanding the equations would cost more than it saves, so the search ran without the mixed volume"
            .into(),
    );
    Ok(findings)
}
