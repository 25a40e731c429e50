//! Operations on the graph that count their work, so that no input can exhaust time or memory.

use std::cmp::Ordering;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::{DIGITS, EXPONENT, NODES, STEPS};
use super::problem::{Outcome, Problem, Span};
use crate::family::{Expr, Function, Graph, Node};
use crate::number::{Constant, Evaluation, Undefined, work_on_fields};

#[derive(Clone, Default)]
pub(crate) struct Arithmetic {
    pub graph: Graph,
    /// How many irrational constants have been made.
    pub irrationals: usize,
    pub evaluation: Evaluation,
    /// That of the equations under an objective, if an earlier reading of the text has found it.
    pub known_rank: Option<usize>,
    /// Where each call was first written, by its function and argument.
    places: FxHashMap<(Function, Expr), Span>,
    steps: usize,
    /// The work on fields that is paid for, or was done before.
    paid_work: usize,
    checked_nodes: usize,
}

/// The steps that a function of a constant costs, and a sum or a product with an irrational one.
const FUNCTION_COST: usize = 2000;
const TERM_COST: usize = 40;
/// Those of a unit of the work that tests for zero do.
const FIELD_COST: usize = 4;

const MOST_BITS: usize = DIGITS.most * 3322 / 1000;

/// The length of the longest of the four integers in the rational factor of `value`.
pub(crate) fn bits(value: &Constant) -> usize {
    let of = |part: &RBig| part.numerator().unsigned_abs().bit_len().max(part.denominator().bit_len());
    of(&value.rational_factor().re).max(of(&value.rational_factor().im))
}

/// The steps that it costs to look up or store a constant.
fn storage_cost(bits: usize) -> usize {
    4 + bits / 64
}

/// The steps that one exact operation costs. Reducing a fraction takes quadratic time.
pub(crate) fn exact_cost(bits: usize) -> usize {
    let words = bits / 64;
    4 + 8 * words + words * words / 32
}

/// Bits, counted twice for a complex number, whose products take several real ones.
fn weight(value: &Constant) -> usize {
    bits(value) << usize::from(!value.rational_factor().is_real())
}

impl Arithmetic {
    pub fn new(evaluation: Evaluation, known_rank: Option<usize>) -> Self {
        Self { evaluation, known_rank, paid_work: work_on_fields(), ..Self::default() }
    }

    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps);
        STEPS.check(self.steps)
    }

    /// The constant that `expr` is or starts with, which an operation may fold.
    fn coefficient(&self, expr: Expr) -> Option<&Constant> {
        match self.graph.node(expr) {
            Node::Neg(inner) => self.coefficient(inner),
            Node::Mul(factor, _) => self.graph.as_constant(factor),
            _ => self.graph.as_constant(expr),
        }
    }

    fn checked(&mut self, result: Expr) -> Outcome<Expr> {
        if self.graph.len() > self.checked_nodes {
            self.checked_nodes = self.graph.len();
            NODES.check(self.checked_nodes)?;
            if let Some(bits) = self.coefficient(result).map(bits) {
                if bits > MOST_BITS {
                    return Err(DIGITS.exceeded());
                }
                self.spend(8 + storage_cost(bits))?;
            }
        }
        Ok(result)
    }

    fn binary(&mut self, a: Expr, b: Expr, operation: fn(&mut Graph, Expr, Expr) -> Expr) -> Outcome<Expr> {
        let folded = self.coefficient(a).zip(self.coefficient(b));
        let operations = folded.map_or(0, |(a, b)| a.operations().saturating_add(b.operations()));
        self.spend(folded.map_or(2, |(a, b)| exact_cost(weight(a) + weight(b))))?;
        let result = operation(&mut self.graph, a, b);
        self.pay_for_terms(operations)?;
        self.checked(result)
    }

    /// For a result whose operands had this many operations on irrational numbers.
    fn pay_for_terms(&mut self, operations: usize) -> Outcome<()> {
        if operations == 0 {
            return Ok(());
        }
        self.irrationals += 1;
        self.pay_for_fields()?;
        self.spend(TERM_COST)
    }

    fn pay_for_fields(&mut self) -> Outcome<()> {
        let paid = std::mem::replace(&mut self.paid_work, work_on_fields());
        self.spend(FIELD_COST * self.paid_work.wrapping_sub(paid))
    }

    pub fn constant(&mut self, value: Constant) -> Outcome<Expr> {
        self.spend(storage_cost(bits(&value)))?;
        let result = self.graph.constant(value);
        self.checked(result)
    }

    /// `None` unless it is a real constant whose sign is known.
    pub fn sign(&self, expr: Expr) -> Option<Ordering> {
        self.graph.as_constant(expr)?.sign()
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        self.binary(a, b, Graph::add)
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        self.binary(a, b, Graph::sub)
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        self.binary(a, b, Graph::mul)
    }

    pub fn neg(&mut self, a: Expr) -> Outcome<Expr> {
        self.sub(Expr::ZERO, a)
    }

    pub fn recip(&mut self, a: Expr) -> Outcome<Expr> {
        if a == Expr::ZERO {
            return Err(Problem::new("division by zero"));
        } else if self.graph.as_constant(a).is_some_and(Constant::is_undecided) {
            return Err(Problem::new("division by a number that cannot be told from zero"));
        }
        self.binary(a, a, |graph, a, _| graph.recip(a))
    }

    pub fn pow(&mut self, base: Expr, exponent: i64) -> Outcome<Expr> {
        let size = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
        EXPONENT.check(size)?;
        let base = if exponent < 0 { self.recip(base)? } else { base };
        let operations = self.graph.as_constant(base).map_or(0, Constant::operations);
        let length = |value: &Constant| {
            bits(value).max(if value.is_irrational() { value.log2_size().abs() as usize + 1 } else { 0 })
        };
        if let Some(bits) = self.graph.as_constant(base).map(length) {
            if (bits - 1).saturating_mul(size) > MOST_BITS {
                return Err(DIGITS.exceeded());
            }
            self.spend(8 * (usize::BITS - size.leading_zeros()) as usize)?;
        }
        let power = self.graph.pow(base, size as u32);
        self.spend(self.graph.as_constant(power).map_or(2, |value| exact_cost(3 * weight(value))))?;
        self.pay_for_terms(operations)?;
        self.checked(power)
    }

    /// The value of a function at a constant, if it has one.
    pub fn function_value(&mut self, value: Result<Constant, Undefined>) -> Outcome<Expr> {
        let value = value.map_err(|undefined| match undefined {
            Undefined::Pole => Problem::new("this has no finite value"),
            Undefined::TooLarge(exponent) => {
                Problem::limit(format!("this argument is too large: the limit is 1e{exponent}"))
            }
            Undefined::Undecided => {
                Problem::new("this argument cannot be told from a pole or a branch cut of the function")
            }
        })?;
        self.irrationals += usize::from(value.is_irrational());
        self.pay_for_fields()?;
        self.spend(FUNCTION_COST + 20 * exact_cost(value.length().max(bits(&value))))?;
        self.constant(value)
    }

    /// A function of a constant is folded.
    pub fn call(&mut self, function: Function, argument: Expr, place: Option<Span>) -> Outcome<Expr> {
        match (function, self.graph.as_constant(argument), self.graph.node(argument)) {
            (Function::Conj, Some(value), _) => self.constant(value.conj()),
            (Function::Conj, _, Node::Call(Function::Conj, inner)) => Ok(inner),
            (Function::Symbol(_), ..) | (_, None, _) => {
                self.spend(4)?;
                place
                    .into_iter()
                    .for_each(|place| _ = self.places.entry((function, argument)).or_insert(place));
                let call = self.graph.call(function, argument);
                self.checked(call)
            }
            (_, Some(value), _) => {
                let result = self.evaluation.call(function, value);
                self.spend(20 * exact_cost(bits(value)))?;
                self.function_value(result)
            }
        }
    }

    /// Where a call was written. A sine may have come from a cosine, by a derivative.
    pub fn place(&self, function: Function, argument: Expr) -> Option<Span> {
        let related = match function {
            Function::Sin => Function::Cos,
            Function::Cos => Function::Sin,
            other => other,
        };
        [function, related].into_iter().find_map(|function| self.places.get(&(function, argument)).copied())
    }

    /// A node like `expr`, on the images of its operands. A leaf stays.
    pub fn rebuild(&mut self, expr: Expr, image: impl Fn(Expr) -> Expr) -> Outcome<Expr> {
        match self.graph.node(expr) {
            node if node.operands().all(|operand| image(operand) == operand) => self.spend(1).map(|()| expr),
            Node::Add(a, b) => self.add(image(a), image(b)),
            Node::Sub(a, b) => self.sub(image(a), image(b)),
            Node::Mul(a, b) => self.mul(image(a), image(b)),
            Node::Neg(a) => self.neg(image(a)),
            Node::Recip(a) => self.recip(image(a)),
            Node::Pow(a, exponent) => self.pow(image(a), exponent.into()),
            Node::Call(function, a) => self.call(function, image(a), self.place(function, a)),
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => Ok(expr),
        }
    }

    pub fn div(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        let reciprocal = self.recip(b)?;
        self.mul(a, reciprocal)
    }

    pub fn integer(&mut self, value: i64) -> Outcome<Expr> {
        self.constant(Constant::integer(value))
    }

    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (Expr, Expr)>) -> Outcome<Expr> {
        pairs.into_iter().try_fold(Expr::ZERO, |sum, (a, b)| {
            let product = self.mul(a, b)?;
            self.add(sum, product)
        })
    }

    fn check_differentiable(&self, cone: &[Expr], leaves: &[Expr]) -> Outcome<()> {
        if !cone.iter().any(|&expr| matches!(self.graph.node(expr), Node::Call(Function::Conj, _))) {
            return Ok(());
        }
        let mut moving = FxHashSet::from_iter(leaves.iter().copied());
        for &expr in cone {
            match self.graph.node(expr) {
                node if !node.operands().any(|operand| moving.contains(&operand)) => {}
                Node::Call(Function::Conj, argument) => {
                    let problem = Problem::new("a conjugate or a modulus has no complex derivative").help(
                        "take the real and imaginary parts as variables, or write `sqrt(x^2)` for a real `x`",
                    );
                    return Err(self.place(Function::Conj, argument).into_iter().fold(problem, Problem::at));
                }
                _ => _ = moving.insert(expr),
            }
        }
        Ok(())
    }

    /// As [`Graph::gradient`], but stopped as soon as it passes a limit.
    pub fn gradient(&mut self, root: Expr, leaves: &[Expr]) -> Outcome<Vec<Expr>> {
        let cone = self.graph.cone(&[root]);
        self.spend(8 * cone.len() + leaves.len())?;
        self.check_differentiable(&cone, leaves)?;
        let mut adjoints = FxHashMap::from_iter([(root, Expr::ONE)]);
        for expr in cone.into_iter().rev() {
            let Some(&adjoint) = adjoints.get(&expr) else { continue };
            for (operand, partial) in self.graph.partials(expr).into_iter().flatten() {
                if self.graph.as_constant(operand).is_none() {
                    let term = self.mul(adjoint, partial)?;
                    let total = adjoints.entry(operand).or_insert(Expr::ZERO);
                    *total = self.add(*total, term)?;
                }
            }
        }
        Ok(leaves.iter().map(|leaf| adjoints.get(leaf).copied().unwrap_or(Expr::ZERO)).collect())
    }
}
