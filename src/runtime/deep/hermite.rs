//! Extrapolation from the values and slopes at the last few nodes.

use crate::number::{Number, Wide};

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

/// The last points of a path in wide numbers. In a narrow valley, Newton's method converges only from a prediction with
/// more digits than doubles have.
#[derive(Default)]
pub(super) struct History<const N: usize> {
    /// The `t` of each point twice, the latest first.
    nodes: Vec<f64>,
    /// For each coordinate, its divided differences at the first node, the first two, and so on.
    differences: Vec<Vec<Wide<N>>>,
}

fn real<const N: usize>(value: f64) -> Wide<N> {
    Wide::from_doubles(value.into())
}

impl<const N: usize> History<N> {
    const MOST_NODES: usize = 16;

    /// `slopes` are the derivatives by `t`. A point at the last `t` again is passed over.
    pub fn push(&mut self, time: f64, point: &[Wide<N>], slopes: impl Iterator<Item = Wide<N>>) {
        if self.nodes.first() == Some(&time) {
            return;
        }
        self.nodes.truncate(Self::MOST_NODES - 2);
        self.differences.resize(point.len(), Vec::new());
        let inverses =
            Vec::from_iter(self.nodes.iter().map(|&node| real(time).minus(&real(node)).reciprocal()));
        for ((differences, &value), slope) in self.differences.iter_mut().zip(point).zip(slopes) {
            let (mut once, mut twice) = (value, vec![value, slope]);
            for (old, inverse) in differences.iter().zip(&inverses) {
                once = once.minus(old).times(inverse);
                twice.push(twice[twice.len() - 1].minus(&once).times(inverse));
            }
            *differences = twice;
        }
        self.nodes.splice(..0, [time; 2]);
    }

    pub fn at(&self, time: f64) -> Vec<Wide<N>> {
        let gaps = Vec::from_iter(self.nodes.iter().map(|&node| real(time).minus(&real(node))));
        let value = |differences: &Vec<Wide<N>>| {
            differences
                .iter()
                .zip(&gaps)
                .rfold(Wide::default(), |sum, (next, gap)| next.plus(&sum.times(gap)))
        };
        self.differences.iter().map(value).collect()
    }
}
