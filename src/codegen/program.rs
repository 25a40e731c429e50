//! Straight-line programs: a graph's live nodes in an order of execution, with powers as chains of
//! products and each product fused into the sum that alone uses it.

use rustc_hash::FxHashMap;

use crate::family::NO_CALLS;
use crate::family::{Expr, Graph, Node};
use crate::number::Constant;

/// One operation. Its operands are the positions of earlier operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Op {
    Input(u32),
    Constant(u32),
    Add(u32, u32),
    Sub(u32, u32),
    Mul(u32, u32),
    /// `c + a * b`
    MulAdd(u32, u32, u32),
    /// `c - a * b`
    MulSub(u32, u32, u32),
    Neg(u32),
    Recip(u32),
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = u32> {
        let (operands, count) = match self {
            Self::Input(_) | Self::Constant(_) => ([0; 3], 0),
            Self::Neg(a) | Self::Recip(a) => ([a, 0, 0], 1),
            Self::Add(a, b) | Self::Sub(a, b) | Self::Mul(a, b) => ([a, b, 0], 2),
            Self::MulAdd(a, b, c) | Self::MulSub(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }

    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Input(_) | Self::Constant(_))
    }

    pub fn map_operands(self, mut map: impl FnMut(u32) -> u32) -> Self {
        match self {
            Self::Input(_) | Self::Constant(_) => self,
            Self::Add(a, b) => Self::Add(map(a), map(b)),
            Self::Sub(a, b) => Self::Sub(map(a), map(b)),
            Self::Mul(a, b) => Self::Mul(map(a), map(b)),
            Self::MulAdd(a, b, c) => Self::MulAdd(map(a), map(b), map(c)),
            Self::MulSub(a, b, c) => Self::MulSub(map(a), map(b), map(c)),
            Self::Neg(a) => Self::Neg(map(a)),
            Self::Recip(a) => Self::Recip(map(a)),
        }
    }
}

/// Its inputs are the graph's variables and then its parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub ops: Vec<Op>,
    pub constants: Vec<Constant>,
    /// The position of the operation that gives each output.
    pub outputs: Vec<u32>,
    /// The node that each operation computes; none for a link in a chain of powers.
    pub sources: Vec<Option<Expr>>,
}

impl Program {
    /// Outputs are computed in the order given, so related ones should stand together.
    pub fn new(graph: &Graph, variable_count: usize, outputs: &[Expr]) -> Self {
        Self::lowered(graph, variable_count, outputs, &[])
    }

    /// For a graph with no parameters. The outputs at the positions `first` are computed before the rest.
    pub fn in_order(graph: &Graph, outputs: &[Expr], first: &[usize]) -> Self {
        Self::lowered(graph, 0, outputs, first)
    }

    fn lowered(graph: &Graph, variable_count: usize, outputs: &[Expr], first: &[usize]) -> Self {
        let mut uses = vec![0u32; graph.len()];
        let operands = graph.cone(outputs).into_iter().flat_map(|expr| graph.node(expr).operands());
        for expr in operands.chain(outputs.iter().copied()) {
            uses[expr.index()] += 1;
        }
        let mut lowering = Lowering {
            graph,
            variable_count: variable_count as u32,
            uses,
            positions: vec![None; graph.len()],
            powers: FxHashMap::default(),
            program: Self::default(),
        };
        first.iter().for_each(|&position| _ = lowering.lower(outputs[position]));
        let outputs = outputs.iter().map(|&output| lowering.lower(output)).collect();
        Self { outputs, ..lowering.program }
    }

    pub fn operation_count(&self) -> usize {
        self.ops.iter().filter(|op| !op.is_leaf()).count()
    }
}

struct Lowering<'a> {
    graph: &'a Graph,
    variable_count: u32,
    uses: Vec<u32>,
    positions: Vec<Option<u32>>,
    powers: FxHashMap<(u32, u32), u32>,
    program: Program,
}

impl Lowering<'_> {
    /// Depth first, so that a value is made just before its first use.
    fn lower(&mut self, root: Expr) -> u32 {
        let mut stack = vec![root];
        while let Some(&expr) = stack.last() {
            if self.positions[expr.index()].is_some() {
                stack.pop();
                continue;
            }
            let fused = self.fusion(expr);
            let is_missing = |operand: &Expr| self.positions[operand.index()].is_none();
            let missing = match fused {
                Some([a, b, c]) => [c, a, b].into_iter().find(is_missing),
                None => self.graph.node(expr).operands().find(is_missing),
            };
            match missing {
                Some(operand) => stack.push(operand),
                None => self.emit(expr, fused),
            }
        }
        self.position(root)
    }

    fn position(&self, expr: Expr) -> u32 {
        self.positions[expr.index()].expect("operands are lowered first")
    }

    /// The factors and the addend, if `expr` is a sum with a product that nothing else uses.
    fn fusion(&self, expr: Expr) -> Option<[Expr; 3]> {
        let fuse = |product: Expr, addend| match self.graph.node(product) {
            Node::Mul(a, b) if self.uses[product.index()] == 1 => Some([a, b, addend]),
            _ => None,
        };
        match self.graph.node(expr) {
            Node::Add(a, b) => fuse(b, a).or_else(|| fuse(a, b)),
            Node::Sub(a, b) => fuse(b, a),
            _ => None,
        }
    }

    fn emit(&mut self, expr: Expr, fused: Option<[Expr; 3]>) {
        let op = match (self.graph.node(expr), fused.map(|parts| parts.map(|part| self.position(part)))) {
            (Node::Add(..), Some([a, b, c])) => Op::MulAdd(a, b, c),
            (_, Some([a, b, c])) => Op::MulSub(a, b, c),
            (Node::Constant(_), _) => {
                self.program.constants.extend(self.graph.as_constant(expr).cloned());
                Op::Constant(self.program.constants.len() as u32 - 1)
            }
            (Node::Variable(index), _) => Op::Input(index),
            (Node::Parameter(index), _) => Op::Input(self.variable_count + index),
            (Node::Add(a, b), _) => Op::Add(self.position(a), self.position(b)),
            (Node::Sub(a, b), _) => Op::Sub(self.position(a), self.position(b)),
            (Node::Mul(a, b), _) => Op::Mul(self.position(a), self.position(b)),
            (Node::Neg(a), _) => Op::Neg(self.position(a)),
            (Node::Recip(a), _) => Op::Recip(self.position(a)),
            (Node::Call(..), _) => unreachable!("{NO_CALLS}"),
            (Node::Pow(a, exponent), _) => {
                let position = self.power(self.position(a), exponent);
                return self.record(expr, position);
            }
        };
        let position = self.push(op);
        self.record(expr, position);
    }

    fn record(&mut self, expr: Expr, position: u32) {
        self.positions[expr.index()] = Some(position);
        self.program.sources[position as usize] = Some(expr);
    }

    fn push(&mut self, op: Op) -> u32 {
        self.program.ops.push(op);
        self.program.sources.push(None);
        self.program.ops.len() as u32 - 1
    }

    /// Square and multiply, with every link shared among the powers of one base.
    fn power(&mut self, base: u32, exponent: u32) -> u32 {
        if exponent == 1 {
            return base;
        }
        if let Some(&known) = self.powers.get(&(base, exponent)) {
            return known;
        }
        let op = if exponent.is_multiple_of(2) {
            let half = self.power(base, exponent / 2);
            Op::Mul(half, half)
        } else {
            Op::Mul(self.power(base, exponent - 1), base)
        };
        let position = self.push(op);
        self.powers.insert((base, exponent), position);
        position
    }
}
