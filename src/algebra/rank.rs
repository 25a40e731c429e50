//! The rank of a matrix whose constants may be rounded. Exact arithmetic would take their errors for rank.

use crate::codegen::{Interpreter, Program};
use crate::family::{Expr, Graph, Node};
use crate::number::{Ball, Gaussian, Magnitude, Number};
use crate::random::Random;

/// Fewer than any rounded constant has, and the same at every precision, so that a model keeps its form.
pub(crate) const TRUSTED_BITS: usize = 116;
/// Wider discs would hide true pivots.
const LEAST_BITS: usize = 40;

/// The positions of a greedy basis of the rows of a matrix, at a generic point. If constants are rounded, `lost_bits`
/// is the most that one has lost to cancellation.
pub(crate) fn independent_rows(
    graph: &Graph,
    matrix: &[Expr],
    width: usize,
    lost_bits: Option<usize>,
) -> Vec<usize> {
    let discs = lost_bits
        .and_then(|lost| at_a_random_point(graph, matrix, TRUSTED_BITS.saturating_sub(lost).max(LEAST_BITS)));
    discs.map_or_else(|| graph.independent_rows(matrix, width), |entries| surely_independent(&entries, width))
}

/// Each function's value counts as one more variable. `None` if an entry has no value there.
fn at_a_random_point(source: &Graph, matrix: &[Expr], bits: usize) -> Option<Vec<Ball>> {
    let (mut graph, mut images, mut leaves) = (Graph::default(), vec![Expr::ZERO; source.len()], 0);
    for expr in source.cone(matrix) {
        images[expr.index()] = match source.node(expr) {
            Node::Constant(_) => graph.constant(source.as_constant(expr)?.clone()),
            Node::Variable(_) | Node::Parameter(_) | Node::Call(..) => {
                leaves += 1;
                graph.variable(leaves - 1)
            }
            node => graph.rebuild(node, |operand| images[operand.index()]),
        };
    }
    let program =
        Program::new(&graph, leaves, &Vec::from_iter(matrix.iter().map(|entry| images[entry.index()])));
    let mut random = Random::new(0, "rank");
    let point = Vec::from_iter(
        (0..leaves).map(|_| Ball::point(&Gaussian::from_doubles(random.generic()), TRUSTED_BITS)),
    );
    let entries =
        Interpreter::with_constants(&program, |value| Ball::around(value, bits)).evaluate(&point, &[]);
    entries.iter().all(|entry| entry.radius.is_finite()).then_some(entries)
}

fn surely_independent(entries: &[Ball], width: usize) -> Vec<usize> {
    let (mut basis, mut reduced) = (Vec::new(), Vec::<(usize, Vec<Ball>)>::new());
    for (position, row) in entries.chunks_exact(width).enumerate() {
        let mut row = row.to_vec();
        for (pivot, known) in &reduced {
            let factor = std::mem::replace(&mut row[*pivot], Ball::integer(0));
            if factor.modulus_above() > Magnitude::ZERO {
                row.iter_mut()
                    .zip(known)
                    .for_each(|(entry, known)| *entry = entry.minus(&factor.times(known)));
            }
        }
        let largest = (0..width).max_by_key(|&column| row[column].modulus_below());
        if let Some(pivot) = largest.filter(|&column| row[column].excludes_zero()) {
            let scale = std::mem::replace(&mut row[pivot], Ball::integer(0)).reciprocal();
            reduced.push((pivot, row.iter().map(|entry| entry.times(&scale)).collect()));
            basis.push(position);
        }
    }
    basis
}
