//! Extrapolation from the values and slopes at up to three nodes.

/// What each value and slope is multiplied by. The first node is 0, and the value there is zero.
#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    pub values: [f64; 3],
    pub slopes: [f64; 3],
}

pub(super) fn weights(nodes: &[f64], at: f64) -> Weights {
    let mut weights = Weights::default();
    for (i, &node) in nodes.iter().enumerate() {
        let others = || nodes.iter().filter(move |&&other| other != node);
        let lagrange: f64 = others().map(|other| (at - other) / (node - other)).product();
        let slope: f64 = others().map(|other| 1.0 / (node - other)).sum();
        weights.values[i] = (1.0 - 2.0 * slope * (at - node)) * lagrange * lagrange;
        weights.slopes[i] = (at - node) * lagrange * lagrange;
    }
    weights
}
