//! A system as it is written, as the member at `c = 0` of the family `F(x) = c`, which is irreducible.

use super::family::FamilySearch;
use super::{Start, describe};
use crate::codegen::{Interpreter, Program};
use crate::error::{ErrorKind, Result};
use crate::family::Family;
use crate::number::Constant;
use crate::random::Random;
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::squaring::Squared;
use crate::solver::run::context::Context;
use crate::solver::run::result::Scope;

/// Each constant is scaled to its equation's value at a random point, or loops would not reach the branch points.
fn with_free_constants(system: &Family, squared: Squared) -> Family {
    let Squared { mut graph, mut equations, .. } = squared;
    // Not by the run's seed: a saved fibre must fit this family under any other.
    let point = Random::new(0, "sizes").generic_vector(equations.len());
    let values = Interpreter::new(&Program::new(&graph, point.len(), &equations)).evaluate(&point, &[]);
    for ((equation, constant), value) in equations.iter_mut().zip(graph.parameters(point.len())).zip(values) {
        let size = Constant::from_complex(value).filter(|size| !size.is_zero()).unwrap_or(Constant::ONE);
        let size = graph.constant(size);
        let shift = graph.mul(size, constant);
        *equation = graph.sub(*equation, shift);
    }
    let parameters: Vec<String> =
        system.variables.iter().map(|name| format!("constant for {name}")).collect();
    let (variables, target) = (system.variables.clone(), vec![None; parameters.len()]);
    Family { graph, variables, parameters, equations, target, is_irreducible: true, ..Family::empty() }
}

/// `None` if no regular point is found to begin from.
pub(crate) fn solve(system: &Family, context: &Context<'_>) -> Result<Option<Start>> {
    let square = |family: &Family| Squared::new(family, Random::new(0, "squaring"));
    let Some(family) = square(system).map(|squared| with_free_constants(system, squared)) else {
        return Ok(None);
    };
    let Some(squared) = square(&family) else { return Ok(None) };
    let model = Model::new(&family, &squared, Scales::of(&family, &squared), context)?;
    let search = || {
        if let Some(fibre) = FamilySearch::finished(&model, context)? {
            return Ok(fibre);
        }
        let mut search = FamilySearch::new(&family, &squared, &model, context)?;
        search.run();
        search.test_trace()?;
        let fibre = search.fibre(Scope::System);
        Ok(search.loops.conclude(fibre))
    };
    let reason = "it needs no expansion into monomials";
    match context.stage("monodromy on the equations with free constant terms", reason, search, describe) {
        Err(error) if error.kind() == ErrorKind::NotFinite => Ok(None),
        fibre => Ok(Some(Start { fibre: fibre?, model })),
    }
}
