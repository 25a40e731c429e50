//! Operations on the graph that count their work, so that no input can exhaust time or memory.

use std::cmp::Ordering;

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::{DIGITS, EXPONENT, NODES, STEPS};
use super::losses::{Losses, magnification};
use super::number::{MOST_BITS, bits};
use super::problem::{Outcome, Problem, Span};
use crate::family::{Expr, Function, Graph, Node, ROUNDED_DIGITS, Rounded, Rounding, Undefined};
use crate::number::Constant;

#[derive(Clone)]
pub(super) struct Arithmetic {
    pub graph: Graph,
    /// Whether a sum of constants is tiny beside its terms.
    pub has_cancelled: bool,
    /// Whether a constant was rounded.
    pub is_rounded: bool,
    pub losses: Losses,
    pub rounding: Rounding,
    /// Where each call was first written, by its function and argument.
    places: FxHashMap<(Function, Expr), Span>,
    steps: usize,
    checked_nodes: usize,
    /// How many times longer than usual the rounded constants are. The limits grow with them.
    stretch: usize,
    rounded_bits: usize,
}

/// The steps that a transcendental function of a constant costs.
pub(super) const FUNCTION_COST: usize = 5000;

/// A result that has lost this share of the digits of rounded constants is nothing but their error.
const ONLY_ERROR: f64 = 0.85;

/// The steps that it costs to look up or store a constant.
fn storage_cost(bits: usize) -> usize {
    4 + bits / 64
}

/// The steps that one exact operation costs. Reducing a fraction takes quadratic time.
pub(super) fn exact_cost(bits: usize) -> usize {
    let words = bits / 64;
    4 + 8 * words + words * words / 32
}

/// Bits, counted twice for a complex number, whose products take several real ones.
fn weight(value: &Constant) -> usize {
    bits(value) << usize::from(!value.is_real())
}

impl Arithmetic {
    pub fn new(rounded_digits: usize) -> Self {
        Self {
            graph: Graph::default(),
            has_cancelled: false,
            is_rounded: false,
            losses: Losses::default(),
            rounding: Rounding::new(rounded_digits),
            places: FxHashMap::default(),
            steps: 0,
            checked_nodes: 0,
            rounded_bits: 3 * rounded_digits,
            stretch: rounded_digits.div_ceil(ROUNDED_DIGITS),
        }
    }

    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps);
        STEPS.check(self.steps / self.stretch.pow(2))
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
                if bits > MOST_BITS * self.stretch {
                    return Err(DIGITS.exceeded());
                }
                self.spend(8 + storage_cost(bits))?;
            }
        }
        Ok(result)
    }

    fn binary(&mut self, a: Expr, b: Expr, operation: fn(&mut Graph, Expr, Expr) -> Expr) -> Outcome<Expr> {
        let folded = self.coefficient(a).and_then(|a| Some(weight(a) + weight(self.coefficient(b)?)));
        self.spend(folded.map_or(2, exact_cost))?;
        let result = operation(&mut self.graph, a, b);
        self.checked(result)
    }

    fn product(&mut self, a: Expr, b: Expr, operation: fn(&mut Graph, Expr, Expr) -> Expr) -> Outcome<Expr> {
        let product = self.binary(a, b, operation)?;
        [a, b].into_iter().for_each(|factor| self.pass_error(factor, product, |_, _| 0.0));
        Ok(product)
    }

    /// If `operand` is a rounded constant, the constant `result` has its relative error, magnified by some bits.
    pub fn pass_error(
        &mut self,
        operand: Expr,
        result: Expr,
        bits_more: impl Fn(&Constant, &Constant) -> f64,
    ) {
        let [Some(from), Some(to)] = [operand, result].map(|expr| self.graph.as_constant(expr)) else {
            return;
        };
        let is_long = self.is_rounded && bits(from) >= self.rounded_bits;
        let lost = self
            .losses
            .of(operand)
            .or(is_long.then_some(0.0))
            .map(|before| (before + bits_more(from, to)).max(0.0));
        if let Some(lost) = lost.filter(|&lost| lost <= ONLY_ERROR * self.rounded_bits as f64) {
            self.losses.record(result, to, lost);
        }
    }

    fn sum(&mut self, a: Expr, b: Expr, operation: fn(&mut Graph, Expr, Expr) -> Expr) -> Outcome<Expr> {
        /// Half the bits of a rounded constant.
        const LOST_BITS: f64 = 66.0;
        let sum = self.binary(a, b, operation)?;
        if let [Some(term), Some(other), Some(sum)] = [a, b, sum].map(|expr| self.graph.as_constant(expr)) {
            if self.stretch > 1 && self.is_only_error(sum, [term, other]) {
                return Ok(Expr::ZERO);
            }
            self.has_cancelled |= !sum.is_zero() && term.log2_size() - sum.log2_size() > LOST_BITS;
        }
        [a, b]
            .into_iter()
            .for_each(|term| self.pass_error(term, sum, |term, sum| term.log2_size() - sum.log2_size()));
        Ok(sum)
    }

    /// Whether a sum is nothing but the error of its rounded terms.
    fn is_only_error(&self, sum: &Constant, terms: [&Constant; 2]) -> bool {
        !sum.is_zero()
            && terms[0].log2_size() - sum.log2_size() > ONLY_ERROR * self.rounded_bits as f64
            && terms.iter().any(|term| bits(term) >= self.rounded_bits)
    }

    /// Real constants that differ only by their rounding are equal.
    pub fn compare(&mut self, a: RBig, b: RBig) -> Ordering {
        let (order, [a, b]) = (a.cmp(&b), [a, b].map(Constant::real));
        let is_close = self.is_rounded && self.is_only_error(&(&a - &b), [&a, &b]);
        // The text is then read again with more digits.
        self.has_cancelled |= is_close;
        if is_close { Ordering::Equal } else { order }
    }

    pub fn constant(&mut self, value: Constant) -> Outcome<Expr> {
        self.spend(storage_cost(bits(&value)))?;
        let result = self.graph.constant(value);
        self.checked(result)
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        self.sum(a, b, Graph::add)
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        self.sum(a, b, Graph::sub)
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Outcome<Expr> {
        self.product(a, b, Graph::mul)
    }

    pub fn neg(&mut self, a: Expr) -> Outcome<Expr> {
        self.sub(Expr::ZERO, a)
    }

    pub fn recip(&mut self, a: Expr) -> Outcome<Expr> {
        if a == Expr::ZERO {
            return Err(Problem::new("division by zero"));
        }
        self.product(a, a, |graph, a, _| graph.recip(a))
    }

    pub fn pow(&mut self, base: Expr, exponent: i64) -> Outcome<Expr> {
        let size = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
        EXPONENT.check(size)?;
        let base = if exponent < 0 { self.recip(base)? } else { base };
        if let Some(bits) = self.graph.as_constant(base).map(bits) {
            if (bits - 1).saturating_mul(size) > MOST_BITS * self.stretch {
                return Err(DIGITS.exceeded());
            }
            self.spend(8 * (usize::BITS - size.leading_zeros()) as usize)?;
        }
        let power = self.graph.pow(base, size as u32);
        self.spend(self.graph.as_constant(power).map_or(2, |value| exact_cost(3 * weight(value))))?;
        self.pass_error(base, power, |_, _| (size as f64).log2());
        self.checked(power)
    }

    /// The constant that rounding gave, from an argument of this many bits.
    pub fn rounded(
        &mut self,
        result: Result<Rounded, Undefined>,
        cost: usize,
        argument_bits: usize,
    ) -> Outcome<Expr> {
        let Rounded { value, is_exact } = result.map_err(|undefined| match undefined {
            Undefined::Pole => Problem::new("this has no finite value"),
            Undefined::TooLarge(exponent) => {
                Problem::limit(format!("this argument is too large: the limit is 1e{exponent}"))
            }
        })?;
        self.is_rounded |= !is_exact;
        self.spend(cost + 20 * exact_cost(argument_bits.max(bits(&value))))?;
        let constant = self.constant(value.clone())?;
        if !is_exact {
            self.losses.record(constant, &value, 0.0);
        }
        Ok(constant)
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
                let cost = if function == Function::Root(2) { 500 } else { FUNCTION_COST };
                let result = self.rounded(self.rounding.apply(function, value), cost, bits(value))?;
                self.pass_error(argument, result, |argument, value| magnification(function, argument, value));
                Ok(result)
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
