//! Whether a family, and values for its parameters, can be solved at all.

use crate::error::{Error, ErrorKind, Result};
use crate::family::{Expr, Family, Graph};
use crate::number::Constant;

/// Jacobians are dense, and each row is differentiated on its own.
pub(crate) fn check_limits(family: &Family) -> Result<()> {
    /// The Jacobian's memory goes as the square of this, and a step's time as the cube. The messages below
    /// and docs/reference/limits.md repeat these limits.
    const MOST_VARIABLES: usize = 1000;
    /// Bounds the dense Jacobian by the parameters, from which seeds are found.
    const MOST_PARAMETER_DERIVATIVES: usize = 10_000_000;
    /// Bounds the time and memory of differentiating the equations one by one.
    const MOST_OPERATIONS: usize = 5_000_000;
    let (n, mut operations) = (family.variables.len(), 0);
    let is_too_long = |&equation: &Expr| {
        operations += family.graph.cone(&[equation]).len();
        operations > MOST_OPERATIONS
    };
    let excess = if n > MOST_VARIABLES {
        Some("1,000 variables")
    } else if n * family.parameters.len() > MOST_PARAMETER_DERIVATIVES {
        Some("10,000,000 for the variables times the parameters")
    } else {
        family
            .equations
            .iter()
            .any(is_too_long)
            .then_some("5,000,000 operations, counted once for each equation that uses them")
    };
    if let Some(limit) = excess {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("the system is too large to solve: the limit is {limit}"),
        ));
    }
    Ok(())
}

/// Whether there is memory for so many paths. The allocator is asked, and nothing is written to what it gives.
pub(crate) fn check_room(paths: u128, variables: usize) -> Result<()> {
    room_for(paths, variables, "")
}

/// The same where there may be more paths.
pub(crate) fn check_least_room(paths: u128, variables: usize) -> Result<()> {
    room_for(paths, variables, "at least ")
}

fn room_for(paths: u128, variables: usize, qualifier: &str) -> Result<()> {
    /// More cannot be numbered.
    const MOST_PATHS: u128 = 1 << 31;
    /// From its start to its line of output, a path takes about the first, and the second for each variable.
    const BYTES: (u128, u128) = (1200, 250);
    let bytes = paths.saturating_mul(BYTES.0 + BYTES.1 * variables as u128);
    let has_room = |bytes| {
        let mut room = Vec::<u8>::new();
        let outcome = room.try_reserve_exact(bytes);
        std::hint::black_box(room);
        outcome.is_ok()
    };
    if paths <= MOST_PATHS && usize::try_from(bytes).is_ok_and(has_room) {
        return Ok(());
    }
    let message = match paths {
        u128::MAX => "this system needs more than 1e38 paths, which no memory holds".into(),
        _ => format!(
            "this system needs {qualifier}{paths} paths, and there is not the memory for them: about {:.1} GB",
            bytes as f64 / 1e9
        ),
    };
    Err(Error::new(ErrorKind::Limit, message))
}

/// Whether a denominator folds to zero. One whose exact value would be huge is passed over.
fn is_undefined(Family { graph, equations, variables, .. }: &Family, values: &[Constant]) -> bool {
    let all = graph.denominators(equations);
    if all.is_empty() {
        return false;
    }
    let chosen =
        all.iter().zip(graph.degrees_in_parameters(&all)).filter(|(_, degree)| degree.allows_exact_values());
    let denominators: Vec<Expr> = chosen.map(|(&denominator, _)| denominator).collect();
    let mut folded = Graph::default();
    let variables = folded.variables(variables.len());
    let values: Vec<Expr> = values.iter().map(|value| folded.constant(value.clone())).collect();
    folded.import(graph, &denominators, &variables, &values).contains(&Expr::ZERO)
}

pub(crate) fn check_defined(family: &Family, values: &[Constant]) -> Result<()> {
    if is_undefined(family, values) {
        return Err(Error::new(
            ErrorKind::Input,
            "the system is not defined at these values: a denominator is zero",
        ));
    }
    Ok(())
}
