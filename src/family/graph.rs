//! The expression graph. Equal subexpressions are one node, and constants fold as nodes are made.
//! Operands always precede their users, so every pass is a loop and none recurses.

use rustc_hash::FxHashMap;

use crate::number::{Constant, Function, Number};

/// A node of one [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Expr(u32);

impl Expr {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// Read its value with [`Graph::as_constant`].
    Constant(u32),
    Variable(u32),
    Parameter(u32),
    Add(Expr, Expr),
    Sub(Expr, Expr),
    Mul(Expr, Expr),
    Neg(Expr),
    Recip(Expr),
    /// The exponent is at least 2.
    Pow(Expr, u32),
    /// Only in a model as it was written. No system that is solved has one.
    Call(Function, Expr),
}

/// A node whose value the caller of [`Graph::evaluate`] or [`Graph::import_with`] gives.
pub(crate) enum Given<'a, T> {
    Constant(&'a Constant),
    Variable(usize),
    Parameter(usize),
    Call(Function, &'a T),
}

/// For a pass over a polynomial system.
pub(crate) const NO_CALLS: &str = "functions are rewritten before a system is solved";

impl Node {
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Expr> {
        let operands = match self {
            Self::Constant(_) | Self::Variable(_) | Self::Parameter(_) => [None, None],
            Self::Add(a, b) | Self::Sub(a, b) | Self::Mul(a, b) => [Some(a), Some(b)],
            Self::Neg(a) | Self::Recip(a) | Self::Pow(a, _) | Self::Call(_, a) => [Some(a), None],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    constants: Vec<Constant>,
    node_ids: FxHashMap<Node, Expr>,
    constant_ids: FxHashMap<Constant, Expr>,
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            constants: Vec::new(),
            node_ids: FxHashMap::default(),
            constant_ids: FxHashMap::default(),
        };
        graph.constant(Constant::ZERO);
        graph.constant(Constant::ONE);
        graph
    }
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, expr: Expr) -> Node {
        self.nodes[expr.index()]
    }

    pub fn as_constant(&self, expr: Expr) -> Option<&Constant> {
        match self.node(expr) {
            Node::Constant(index) => Some(&self.constants[index as usize]),
            _ => None,
        }
    }

    fn intern(&mut self, node: Node) -> Expr {
        *self.node_ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Expr(self.nodes.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: Constant) -> Expr {
        if let Some(&known) = self.constant_ids.get(&value) {
            return known;
        }
        let expr = Expr(self.nodes.len() as u32);
        self.nodes.push(Node::Constant(self.constants.len() as u32));
        self.constants.push(value.clone());
        self.constant_ids.insert(value, expr);
        expr
    }

    pub fn integer(&mut self, value: i64) -> Expr {
        self.constant(Constant::integer(value))
    }

    pub fn variable(&mut self, index: usize) -> Expr {
        self.intern(Node::Variable(index as u32))
    }

    pub fn parameter(&mut self, index: usize) -> Expr {
        self.intern(Node::Parameter(index as u32))
    }

    fn fold(&mut self, a: Expr, b: Expr, operation: fn(&Constant, &Constant) -> Constant) -> Option<Expr> {
        let value = operation(self.as_constant(a)?, self.as_constant(b)?);
        Some(self.constant(value))
    }

    // Signs move outwards, where a sum absorbs them, so a `Neg` never has a `Neg` operand.
    fn unsigned(&self, expr: Expr) -> (Expr, bool) {
        match self.node(expr) {
            Node::Neg(inner) => (inner, true),
            _ => (expr, false),
        }
    }

    fn signed(&mut self, expr: Expr, negative: bool) -> Expr {
        if negative { self.neg(expr) } else { expr }
    }

    pub fn neg(&mut self, a: Expr) -> Expr {
        match (self.as_constant(a), self.node(a)) {
            (Some(value), _) => self.constant(-value),
            (_, Node::Neg(inner)) => inner,
            _ => self.intern(Node::Neg(a)),
        }
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Expr {
        self.fold(a, b, |a, b| a + b).unwrap_or_else(|| self.combine(a, b, false))
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Expr {
        self.fold(a, b, |a, b| a - b).unwrap_or_else(|| self.combine(a, b, true))
    }

    fn combine(&mut self, a: Expr, b: Expr, subtract: bool) -> Expr {
        if b == Expr::ZERO {
            return a;
        }
        if a == Expr::ZERO {
            return self.signed(b, subtract);
        }
        let ((a, a_negative), (b, b_negative)) = (self.unsigned(a), self.unsigned(b));
        if a_negative == (b_negative != subtract) {
            let sum = self.intern(Node::Add(a.min(b), a.max(b)));
            self.signed(sum, a_negative)
        } else if a == b {
            Expr::ZERO
        } else {
            self.intern(if a_negative { Node::Sub(b, a) } else { Node::Sub(a, b) })
        }
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Expr {
        if a == Expr::ZERO || b == Expr::ZERO {
            return Expr::ZERO;
        }
        if a == Expr::ONE || b == Expr::ONE {
            return if a == Expr::ONE { b } else { a };
        }
        if let Some(product) = self.fold(a, b, |a, b| a * b) {
            return product;
        }
        let ((a, a_negative), (b, b_negative)) = (self.unsigned(a), self.unsigned(b));
        let product = match (self.as_constant(a).is_some(), self.as_constant(b).is_some()) {
            (true, _) => self.scale(a, b),
            (_, true) => self.scale(b, a),
            _ if a == b => self.intern(Node::Pow(a, 2)),
            _ => self.intern(Node::Mul(a.min(b), a.max(b))),
        };
        self.signed(product, a_negative != b_negative)
    }

    // A constant factor stands first in its `Mul`, so that a second one can merge with it.
    fn scale(&mut self, factor: Expr, a: Expr) -> Expr {
        if let Node::Mul(inner, rest) = self.node(a)
            && let Some(merged) = self.fold(factor, inner, |a, b| a * b)
        {
            return self.mul(merged, rest);
        }
        if self.as_constant(factor) == Some(&Constant::integer(-1)) {
            return self.neg(a);
        }
        self.intern(Node::Mul(factor, a))
    }

    /// The reciprocal of zero stays a node, and evaluates to a pole.
    pub fn recip(&mut self, a: Expr) -> Expr {
        if let Some(value) = self.as_constant(a).and_then(Constant::recip) {
            return self.constant(value);
        }
        let (a, negative) = self.unsigned(a);
        let reciprocal = self.intern(Node::Recip(a));
        self.signed(reciprocal, negative)
    }

    pub fn div(&mut self, a: Expr, b: Expr) -> Expr {
        let reciprocal = self.recip(b);
        self.mul(a, reciprocal)
    }

    /// A constant base is folded, so the caller bounds the size of that power.
    pub fn pow(&mut self, a: Expr, exponent: u32) -> Expr {
        match (exponent, self.as_constant(a)) {
            (0, _) => Expr::ONE,
            (1, _) => a,
            (_, Some(value)) => self.constant(value.pow(exponent)),
            _ => {
                let (a, negative) = self.unsigned(a);
                let power = self.intern(Node::Pow(a, exponent));
                self.signed(power, negative && exponent % 2 == 1)
            }
        }
    }

    /// Nothing is folded, since a function of a constant may have no value.
    pub fn call(&mut self, function: Function, argument: Expr) -> Expr {
        self.intern(Node::Call(function, argument))
    }

    /// Each call that `roots` depend on, with its function and its argument.
    pub fn calls(&self, roots: &[Expr]) -> Vec<(Expr, Function, Expr)> {
        let call = |expr| {
            if let Node::Call(function, argument) = self.node(expr) {
                Some((expr, function, argument))
            } else {
                None
            }
        };
        self.cone(roots).into_iter().filter_map(call).collect()
    }

    /// For each node that `roots` depend on, whether it is or depends on one that `is_source` picks.
    pub fn dependents(&self, roots: &[Expr], is_source: impl Fn(Expr) -> bool) -> Vec<bool> {
        let mut depends = vec![false; self.len()];
        for expr in self.cone(roots) {
            depends[expr.index()] =
                is_source(expr) || self.node(expr).operands().any(|operand| depends[operand.index()]);
        }
        depends
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Expr>) -> Expr {
        terms.into_iter().fold(Expr::ZERO, |sum, term| self.add(sum, term))
    }

    /// The nodes that `roots` depend on, roots included, operands first. Costs no more than their number.
    pub fn cone(&self, roots: &[Expr]) -> Vec<Expr> {
        let mut pending = std::collections::BinaryHeap::from(roots.to_vec());
        let mut cone = Vec::new();
        // The heap is slow, and is kept only until a sweep over all earlier nodes costs no more than it has.
        while let Some(&expr) = pending.peek().filter(|next| next.index() > 16 * cone.len()) {
            pending.pop();
            if cone.last() != Some(&expr) {
                cone.push(expr);
                pending.extend(self.node(expr).operands());
            }
        }
        let mut is_needed = vec![false; pending.peek().map_or(0, |last| last.index() + 1)];
        pending
            .iter()
            .filter(|&expr| cone.last() != Some(expr))
            .for_each(|expr| is_needed[expr.index()] = true);
        for index in (0..is_needed.len()).rev() {
            if is_needed[index] {
                cone.push(Expr(index as u32));
                self.nodes[index].operands().for_each(|operand| is_needed[operand.index()] = true);
            }
        }
        cone.reverse();
        cone
    }

    /// Makes a node like `node`, which is no leaf, on the images of its operands.
    pub fn rebuild(&mut self, node: Node, image: impl Fn(Expr) -> Expr) -> Expr {
        match node {
            Node::Add(a, b) => self.add(image(a), image(b)),
            Node::Sub(a, b) => self.sub(image(a), image(b)),
            Node::Mul(a, b) => self.mul(image(a), image(b)),
            Node::Neg(a) => self.neg(image(a)),
            Node::Recip(a) => self.recip(image(a)),
            Node::Pow(a, exponent) => self.pow(image(a), exponent),
            Node::Call(function, a) => self.call(function, image(a)),
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => unreachable!("a leaf"),
        }
    }

    /// Copies `roots` from `source` into this graph, with the given nodes in place of its leaves.
    pub fn import(
        &mut self,
        source: &Self,
        roots: &[Expr],
        variables: &[Expr],
        parameters: &[Expr],
    ) -> Vec<Expr> {
        let copied = self.import_with(source, roots, |graph, given| match given {
            Given::Constant(value) => Some(graph.constant(value.clone())),
            Given::Variable(index) => Some(variables[index]),
            Given::Parameter(index) => Some(parameters[index]),
            Given::Call(function, &argument) => Some(graph.call(function, argument)),
        });
        copied.expect("every node has an image")
    }

    /// The same with the caller's node for each leaf and call. `None` if it has none for one.
    pub fn import_with(
        &mut self,
        source: &Self,
        roots: &[Expr],
        mut image: impl FnMut(&mut Self, Given<'_, Expr>) -> Option<Expr>,
    ) -> Option<Vec<Expr>> {
        let mut images = vec![Expr::ZERO; source.len()];
        for expr in source.cone(roots) {
            images[expr.index()] = match source.node(expr) {
                Node::Constant(index) => image(self, Given::Constant(&source.constants[index as usize]))?,
                Node::Variable(index) => image(self, Given::Variable(index as usize))?,
                Node::Parameter(index) => image(self, Given::Parameter(index as usize))?,
                Node::Call(function, a) => image(self, Given::Call(function, &images[a.index()]))?,
                node => self.rebuild(node, |operand| images[operand.index()]),
            };
        }
        Some(roots.iter().map(|root| images[root.index()]).collect())
    }

    /// The constants that `roots` depend on.
    pub fn constants_in<'a>(&'a self, roots: &[Expr]) -> impl Iterator<Item = &'a Constant> + use<'a> {
        self.cone(roots).into_iter().filter_map(|expr| self.as_constant(expr))
    }

    /// The values of `roots`, whose `cone` this is. Programs serve for all that has no calls, and is run often.
    pub fn evaluate<T: Number>(
        &self,
        cone: &[Expr],
        roots: &[Expr],
        mut given: impl FnMut(Given<'_, T>) -> T,
    ) -> Vec<T> {
        let mut values: Vec<Option<T>> = vec![None; cone.last().map_or(0, |last| last.index() + 1)];
        for &expr in cone {
            let of = |operand: Expr| values[operand.index()].as_ref().expect("operands come first");
            values[expr.index()] = Some(match self.node(expr) {
                Node::Constant(index) => given(Given::Constant(&self.constants[index as usize])),
                Node::Variable(index) => given(Given::Variable(index as usize)),
                Node::Parameter(index) => given(Given::Parameter(index as usize)),
                Node::Call(function, a) => given(Given::Call(function, of(a))),
                Node::Add(a, b) => of(a).plus(of(b)),
                Node::Sub(a, b) => of(a).minus(of(b)),
                Node::Mul(a, b) => of(a).times(of(b)),
                Node::Neg(a) => of(a).negated(),
                Node::Recip(a) => of(a).reciprocal(),
                Node::Pow(a, exponent) => of(a).raised(exponent),
            });
        }
        roots.iter().filter_map(|root| values[root.index()].clone()).collect()
    }

    /// The first variables times these coefficients, and a constant term.
    pub fn affine_form(&mut self, coefficients: &[Expr], constant: Expr) -> Expr {
        let variables = self.variables(coefficients.len());
        let terms = Vec::from_iter(
            coefficients.iter().zip(variables).map(|(&factor, variable)| self.mul(factor, variable)),
        );
        self.sum(terms.into_iter().chain([constant]))
    }

    pub fn variables(&mut self, count: usize) -> Vec<Expr> {
        (0..count).map(|index| self.variable(index)).collect()
    }

    pub fn parameters(&mut self, count: usize) -> Vec<Expr> {
        (0..count).map(|index| self.parameter(index)).collect()
    }

    /// Everything that `roots` divide by.
    pub fn denominators(&self, roots: &[Expr]) -> Vec<Expr> {
        let divisor = |expr| if let Node::Recip(a) = self.node(expr) { Some(a) } else { None };
        self.cone(roots).into_iter().filter_map(divisor).collect()
    }
}
