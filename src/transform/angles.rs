//! An angle becomes its cosine and its sine, so that a real system stays real and no angle is a pole.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Rewritten;
use crate::draft::arithmetic::Arithmetic;
use crate::draft::limits::EXPONENT;
use crate::draft::problem::{Outcome, Problem};
use crate::family::{Derived, Expr, Function, Node, Unknown};
use crate::number::Constant;
use crate::words::first_few;

/// A cosine and a sine.
type Turn = [Expr; 2];

/// An argument as whole multiples of variables and parameters, and a rest that has no variable.
struct Sum {
    multiples: Vec<(Expr, i64)>,
    rest: Expr,
}

impl Arithmetic {
    fn add_turns(&mut self, [a, b]: Turn, [c, d]: Turn) -> Outcome<Turn> {
        let negated = self.neg(b)?;
        Ok([self.dot([(a, c), (negated, d)])?, self.dot([(b, c), (a, d)])?])
    }

    fn repeat_turn(&mut self, [cosine, sine]: Turn, times: i64) -> Outcome<Turn> {
        EXPONENT.check(times.unsigned_abs() as usize)?;
        let (once, count) = ([cosine, if times < 0 { self.neg(sine)? } else { sine }], times.unsigned_abs());
        (0..u64::BITS - count.leading_zeros()).rev().try_fold([Expr::ONE, Expr::ZERO], |turn, bit| {
            let twice = self.add_turns(turn, turn)?;
            if count >> bit & 1 == 1 { self.add_turns(twice, once) } else { Ok(twice) }
        })
    }

    /// `None` if a variable enters in another way. Only the first `own` parameters are split off.
    fn as_sum(&mut self, argument: Expr, own: usize) -> Outcome<Option<Sum>> {
        let cone = self.graph.cone(&[argument]);
        let is_leaf = |expr: &Expr| match self.graph.node(*expr) {
            Node::Parameter(index) => (index as usize) < own,
            node => matches!(node, Node::Variable(_)),
        };
        let (leaves, mut multiples) = (Vec::from_iter(cone.iter().copied().filter(is_leaf)), Vec::new());
        for (&leaf, slope) in leaves.iter().zip(self.gradient(argument, &leaves)?) {
            match self.graph.as_constant(slope).and_then(Constant::as_integer) {
                Some(times) => multiples.push((leaf, times)),
                None if matches!(self.graph.node(leaf), Node::Variable(_)) => return Ok(None),
                None => {}
            }
        }
        let mut images: FxHashMap<Expr, Expr> =
            multiples.iter().map(|&(leaf, _)| (leaf, Expr::ZERO)).collect();
        for expr in cone {
            if !images.contains_key(&expr) {
                images.insert(expr, self.rebuild(expr, |operand| images[&operand])?);
            }
        }
        Ok(Some(Sum { multiples, rest: images[&argument] }))
    }
}

impl Rewritten {
    /// The model has `own` parameters.
    pub(super) fn without_angles(mut self, own: usize) -> Outcome<Self> {
        let (mut sums, mut angles) = (FxHashMap::default(), BTreeMap::new());
        for (call, function, argument) in self.draft.math.graph.calls(&self.draft.roots()) {
            let math = &mut self.draft.math;
            let argument = match function {
                Function::Sin | Function::Cos => argument,
                Function::Exp => {
                    math.constant(-&Constant::I).and_then(|factor| math.mul(factor, argument))?
                }
                _ => continue,
            };
            match math.as_sum(argument, own).map_err(|problem| problem.at(self.draft.place(call)))? {
                Some(sum) => {
                    sum.multiples.iter().for_each(|&(leaf, _)| _ = angles.entry(leaf).or_insert(call));
                    sums.insert(call, sum);
                }
                None if function == Function::Exp => {}
                None => {
                    return Err(Problem::new("an angle must be a sum of whole multiples of variables, and of a constant or parameters")
                        .at(self.draft.place(call))
                        .help("for `sin(x / 2)`, take half of `x` as the variable"));
                }
            }
        }
        self.check_enclosed(&sums, &angles)?;
        let mut turns = FxHashMap::default();
        let names = Vec::from_iter(angles.keys().map(|&angle| self.name_of(angle)));
        for &angle in angles.keys() {
            turns.insert(angle, self.turn(angle)?);
        }
        self.replace_calls(|this, call, function, _| {
            let Some(Sum { multiples, rest }) = sums.get(&call) else { return Ok(None) };
            let mut total = match turns.get(rest) {
                Some(&turn) => turn,
                None => *turns.entry(*rest).or_insert(this.turn(*rest)?),
            };
            let math = &mut this.draft.math;
            for (angle, times) in multiples {
                let turn = math.repeat_turn(turns[angle], *times)?;
                total = math.add_turns(total, turn)?;
            }
            Ok(Some(match (function, total) {
                (Function::Cos, [cosine, _]) => cosine,
                (Function::Sin, [_, sine]) => sine,
                (_, [cosine, sine]) => math
                    .constant(Constant::I)
                    .and_then(|unit| math.dot([(cosine, Expr::ONE), (sine, unit)]))?,
            }))
        })?;
        if !sums.is_empty() {
            let named =
                if names.is_empty() { String::new() } else { format!(" ({})", first_few(names.into_iter())) };
            self.say(format!(
                "each angle{named} is replaced by its cosine and its sine, whose squares sum to 1"
            ));
        }
        Ok(self)
    }

    fn name_of(&self, angle: Expr) -> String {
        match self.draft.math.graph.node(angle) {
            Node::Variable(index) => self.draft.family.variables[index as usize].clone(),
            Node::Parameter(index) => self.draft.family.parameters[index as usize].clone(),
            _ => format!("angle{}", self.result.derived.len() + 1),
        }
    }

    /// Of a variable, which then stands for its cosine, or of something that has none.
    fn turn(&mut self, angle: Expr) -> Outcome<Turn> {
        let (name, node) = (self.name_of(angle), self.draft.math.graph.node(angle));
        if let Node::Constant(_) = node {
            return Ok([
                self.draft.math.call(Function::Cos, angle, None)?,
                self.draft.math.call(Function::Sin, angle, None)?,
            ]);
        } else if let Node::Variable(index) = node {
            let (index, span) = (index as usize, self.draft.spans.variables[index as usize]);
            self.result.unknowns[index] = Unknown::Cosine { sine: self.result.unknowns.len() };
            self.draft.family.variables[index] = self.fresh(format!("cos_{name}"));
            let sine = self.add_unknown(format!("sin_{name}"), Unknown::Sine(index), span)?;
            let squares = self.draft.math.dot([(angle, angle), (sine, sine)])?;
            let circle = self.draft.math.sub(squares, Expr::ONE)?;
            return self.draft.add_equation(circle, span).map(|()| [angle, sine]);
        }
        let half = self
            .add_derived([format!("cos_half_{name}"), format!("sin_half_{name}")], Derived::Angle(angle))?;
        if !matches!(node, Node::Parameter(_)) || self.complex_parameters.contains(&angle) {
            self.complex_parameters.extend(half);
        }
        let math = &mut self.draft.math;
        let ([cosine, sine], length) =
            (math.add_turns(half, half)?, math.dot(half.map(|part| (part, part)))?);
        Ok([math.div(cosine, length)?, math.div(sine, length)?])
    }

    /// Each of `angles`, which holds a call that it is in, must occur only inside the calls of `sums`.
    fn check_enclosed(&self, sums: &FxHashMap<Expr, Sum>, angles: &BTreeMap<Expr, Expr>) -> Outcome<()> {
        let graph = &self.draft.math.graph;
        let roots =
            [self.draft.roots(), Vec::from_iter(self.query.objective.map(|objective| objective.value))]
                .concat();
        let mut bare: Vec<Option<Expr>> = vec![None; graph.len()];
        for expr in graph.cone(&roots) {
            bare[expr.index()] = match graph.node(expr) {
                Node::Call(Function::Sin | Function::Cos | Function::Exp, _) => None,
                _ if angles.contains_key(&expr) => Some(expr),
                node => node.operands().find_map(|operand| bare[operand.index()]),
            };
        }
        let Some(angle) = roots.iter().find_map(|root| bare[root.index()]) else { return Ok(()) };
        let statement =
            self.draft.first_user(&Vec::from_iter(bare.iter().map(|&other| other == Some(angle))));
        let (name, inside) = (
            self.name_of(angle),
            Vec::from_iter(sums.keys().filter_map(|&call| self.draft.written_place(call))),
        );
        let stem = name.split('[').next().unwrap_or_default();
        Err(Problem::new(format!("`{name}` is an angle, and also occurs outside a sine, cosine or tangent"))
            .at(statement)
            .at_name(stem, inside)
            .also_at(self.draft.place(angles[&angle]), "it is an angle here")
            .help(
                "such an equation is not polynomial; an angle may stand alone only in `require` and `output`",
            ))
    }
}
