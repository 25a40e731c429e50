//! Finds the generic hyperplanes among a family's equations, as in a witness set.

use crate::family::{Expr, Family, Node};

/// An equation that is linear in the variables, with coefficients that are parameters of its own.
pub(crate) struct Slice {
    /// The parameter that moves it parallel to itself.
    pub offset: usize,
    /// That one and the coefficients.
    pub parameters: Vec<usize>,
}

pub(crate) fn slices(family: &Family) -> Vec<Slice> {
    let mut graph = family.graph.clone();
    let (variables, parameters) =
        (graph.variables(family.variables.len()), graph.parameters(family.parameters.len()));
    let mut uses = vec![0; parameters.len()];
    for expr in family.equations.iter().flat_map(|&equation| family.graph.cone(&[equation])) {
        if let Node::Parameter(index) = graph.node(expr) {
            uses[index as usize] += 1;
        }
    }
    let degrees = graph.degrees_in_variables(&family.equations);
    let slice = |(&equation, _): (&Expr, _)| {
        let mut own = Vec::new();
        for coefficient in graph.gradient(equation, &variables) {
            let unsigned = if let Node::Neg(inner) = graph.node(coefficient) { inner } else { coefficient };
            let Node::Parameter(index) = graph.node(unsigned) else { return None };
            (!own.contains(&(index as usize))).then(|| own.push(index as usize))?;
        }
        let rates = graph.gradient(equation, &parameters);
        let offset =
            rates.iter().position(|&rate| rate != Expr::ZERO && graph.as_constant(rate).is_some())?;
        own.push(offset);
        own.iter().all(|&index| uses[index] == 1).then_some(Slice { offset, parameters: own })
    };
    family.equations.iter().zip(degrees).filter(|(_, degree)| degree.is_affine()).filter_map(slice).collect()
}
