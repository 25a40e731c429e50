//! Powers, and the functions of one number. Those of constants are folded, and the rest are put in terms of a few.

use std::cmp::Ordering;

use super::Unroller;
use super::expression::EXPONENT_ROLE;
use super::value::Value;
use crate::draft::arithmetic::Arithmetic;
use crate::draft::limits::{EXPONENT, ROOT_ORDER};
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::{Expr, Function, Node};
use crate::number::{Constant, Undefined};
use crate::parser::tree::Term;

impl Arithmetic {
    pub(super) fn pi(&mut self) -> Outcome<Expr> {
        self.irrationals += 1;
        self.constant(self.evaluation.pi())
    }

    fn scaled(&mut self, expr: Expr, factor: Constant) -> Outcome<Expr> {
        let factor = self.constant(factor)?;
        self.mul(factor, expr)
    }

    fn halved(&mut self, expr: Expr) -> Outcome<Expr> {
        self.scaled(expr, Constant::fraction(1, 2))
    }

    pub(super) fn elementary(&mut self, name: &str, x: Expr, span: Span) -> Outcome<Expr> {
        let call = |this: &mut Self, function, argument| this.call(function, argument, Some(span));
        match (name, self.graph.as_constant(x)) {
            ("sqrt", _) => call(self, Function::Root(2), x),
            ("exp", _) => call(self, Function::Exp, x),
            ("log", _) => call(self, Function::Log, x),
            ("sin", _) => call(self, Function::Sin, x),
            ("cos", _) => call(self, Function::Cos, x),
            ("atan", _) => call(self, Function::Atan, x),
            ("conj", _) => call(self, Function::Conj, x),
            ("tan", _) => {
                let (sine, cosine) = (call(self, Function::Sin, x)?, call(self, Function::Cos, x)?);
                self.div(sine, cosine)
            }
            ("log10", _) => {
                let ten = self.integer(10)?;
                let (above, below) = (call(self, Function::Log, x)?, call(self, Function::Log, ten)?);
                self.div(above, below)
            }
            ("asin" | "acos", Some(x))
                if let Some(value) = self.evaluation.inverse_sine(x, name == "acos") =>
            {
                self.function_value(value)
            }
            ("asin", _) => {
                let square = self.pow(x, 2)?;
                let rest = self.sub(Expr::ONE, square)?;
                let cosine = call(self, Function::Root(2), rest)?;
                let below = self.add(Expr::ONE, cosine)?;
                let tangent = self.div(x, below)?;
                let half = call(self, Function::Atan, tangent)?;
                self.scaled(half, Constant::integer(2))
            }
            ("acos", _) => {
                let (pi, other) = (self.pi()?, self.elementary("asin", x, span)?);
                let right = self.halved(pi)?;
                self.sub(right, other)
            }
            ("sinh" | "cosh" | "tanh", _) => {
                let negated = self.neg(x)?;
                let (rising, falling) = (call(self, Function::Exp, x)?, call(self, Function::Exp, negated)?);
                let (odd, even) = (self.sub(rising, falling)?, self.add(rising, falling)?);
                if name == "tanh" {
                    self.div(odd, even)
                } else {
                    self.halved(if name == "sinh" { odd } else { even })
                }
            }
            ("abs", _) if let Some(sign) = self.sign(x) => {
                if sign == Ordering::Less {
                    self.neg(x)
                } else {
                    Ok(x)
                }
            }
            ("abs", _) => {
                let conjugate = call(self, Function::Conj, x)?;
                let square = self.mul(x, conjugate)?;
                call(self, Function::Root(2), square)
            }
            ("arg", _) => {
                let logarithm = call(self, Function::Log, x)?;
                self.elementary("im", logarithm, span)
            }
            ("im", _) => {
                let turned = self.scaled(x, -&Constant::I)?;
                self.elementary("re", turned, span)
            }
            _ => {
                let conjugate = call(self, Function::Conj, x)?;
                let twice = self.add(x, conjugate)?;
                self.halved(twice)
            }
        }
    }

    /// The angle of the point `(x, y)`.
    pub(super) fn atan2(&mut self, y: Expr, x: Expr, span: Span) -> Outcome<Expr> {
        let turned = self.scaled(y, Constant::I)?;
        let point = self.add(x, turned)?;
        self.elementary("arg", point, span)
    }

    /// The larger or the smaller of two real numbers.
    pub(super) fn extreme(&mut self, [a, b]: [Expr; 2], is_largest: bool, span: Span) -> Outcome<Expr> {
        let (sum, difference) = (self.add(a, b)?, self.sub(a, b)?);
        let gap = match self.graph.as_constant(difference) {
            Some(value) if !value.is_real() => return Err(Problem::new("`min` and `max` take real numbers")),
            Some(_) => self.elementary("abs", difference, span)?,
            None => {
                let square = self.pow(difference, 2)?;
                self.call(Function::Root(2), square, Some(span))?
            }
        };
        let twice = if is_largest { self.add(sum, gap)? } else { self.sub(sum, gap)? };
        self.halved(twice)
    }

    fn whole_power(&mut self, base: Expr, exponent: i64) -> Outcome<Expr> {
        match self.graph.node(base) {
            // So `abs(z)^2` needs no root.
            Node::Call(Function::Root(order), inner) if exponent % i64::from(order) == 0 => {
                self.pow(inner, exponent / i64::from(order))
            }
            _ => self.pow(base, exponent),
        }
    }

    fn any_power(&mut self, base: Expr, exponent: Expr, span: Span) -> Outcome<Expr> {
        let constant = |expr| self.graph.as_constant(expr);
        let fraction = constant(exponent).and_then(Constant::as_real_rational).and_then(|value| {
            let order =
                u32::try_from(value.denominator()).ok().filter(|&order| order as usize <= ROOT_ORDER.most)?;
            Some((i64::try_from(value.numerator()).ok()?, order))
        });
        match (constant(base), constant(exponent), fraction) {
            (Some(base), Some(power), _)
                if let Some(value) = self.evaluation.power(base, power, fraction) =>
            {
                self.function_value(value)
            }
            (_, Some(power), _) if base == Expr::ZERO => {
                let is_positive = (power + &power.conj()).sign() == Some(Ordering::Greater);
                self.function_value(is_positive.then_some(Constant::ZERO).ok_or(Undefined::Pole))
            }
            (.., Some((power, order))) => {
                EXPONENT.check(power.unsigned_abs() as usize)?;
                let root = self.call(Function::Root(order), base, Some(span))?;
                // Such as `10^-4.76`, which would else be a long product.
                let is_long = power.abs() > 3
                    && self.graph.as_constant(root).is_some_and(|root| {
                        root.is_irrational() && (root.log2_size() * power as f64).abs() < 1000.0
                    });
                if is_long && order > 2 {
                    self.by_logarithm(base, exponent, span)
                } else {
                    self.pow(root, power)
                }
            }
            _ => self.by_logarithm(base, exponent, span),
        }
    }

    fn by_logarithm(&mut self, base: Expr, exponent: Expr, span: Span) -> Outcome<Expr> {
        let logarithm = self.call(Function::Log, base, Some(span))?;
        let product = self.mul(exponent, logarithm)?;
        self.call(Function::Exp, product, Some(span))
    }
}

impl<'a> Unroller<'a> {
    pub(super) fn power(&mut self, base: &'a Term<'a>, exponent: &'a Term<'a>, span: Span) -> Outcome<Value> {
        let base = self.evaluate(base)?;
        if let Value::Array(array) = &base {
            return Err(Problem::new(format!("cannot raise {} to a power", array.describe()))
                .help("write `M * M` for a matrix, or `dot(v, v)` for a vector"));
        }
        let (base, value) = (self.math.scalar(&base)?, self.evaluate(exponent)?);
        let is_whole = |expr| {
            self.math
                .graph
                .as_constant(expr)
                .and_then(Constant::as_real_rational)
                .is_some_and(|value| value.is_int())
        };
        let power = match value {
            Value::Scalar(exponent) if !is_whole(exponent) => self.math.any_power(base, exponent, span),
            _ => {
                let exponent =
                    self.as_integer(&value, EXPONENT_ROLE).map_err(|problem| problem.at(exponent.span))?;
                self.math.whole_power(base, exponent)
            }
        };
        power.map(Value::Scalar)
    }
}
