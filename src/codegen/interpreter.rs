//! Runs a program over any number type. It is the oracle for the compiled code, and serves extended
//! precision, error bounds, intervals and exact arithmetic.

use super::{Op, Program};
use crate::number::{Constant, FromConstant, Number};

/// The buffers for one thread's runs of a program.
#[derive(Clone)]
pub(crate) struct Interpreter<'a, T> {
    program: &'a Program,
    values: Vec<T>,
}

impl<'a, T: Number> Interpreter<'a, T> {
    pub fn new(program: &'a Program) -> Self
    where
        T: FromConstant,
    {
        Self::with_constants(program, T::from_constant)
    }

    pub fn with_constants(program: &'a Program, convert: impl Fn(&Constant) -> T) -> Self {
        let zero = convert(&Constant::ZERO);
        let initial = |op: &Op| match *op {
            Op::Constant(index) => convert(&program.constants[index as usize]),
            _ => zero.clone(),
        };
        Self { program, values: program.ops.iter().map(initial).collect() }
    }

    /// Inlined so that a caller's vector instructions reach the arithmetic.
    #[inline(always)]
    pub fn run(&mut self, variables: &[T], parameters: &[T]) {
        for (position, &op) in self.program.ops.iter().enumerate() {
            let values = &self.values;
            self.values[position] = match op {
                Op::Constant(_) => continue,
                Op::Input(index) => match variables.get(index as usize) {
                    Some(value) => value.clone(),
                    None => parameters[index as usize - variables.len()].clone(),
                },
                Op::Add(a, b) => values[a as usize].plus(&values[b as usize]),
                Op::Sub(a, b) => values[a as usize].minus(&values[b as usize]),
                Op::Mul(a, b) => values[a as usize].times(&values[b as usize]),
                Op::MulAdd(a, b, c) => {
                    values[c as usize].plus(&values[a as usize].times(&values[b as usize]))
                }
                Op::MulSub(a, b, c) => {
                    values[c as usize].minus(&values[a as usize].times(&values[b as usize]))
                }
                Op::Neg(a) => values[a as usize].negated(),
                Op::Recip(a) => values[a as usize].reciprocal(),
            };
        }
    }

    /// An output of the last run.
    #[inline(always)]
    pub fn output(&self, index: usize) -> &T {
        &self.values[self.program.outputs[index] as usize]
    }

    #[inline(always)]
    pub fn evaluate(&mut self, variables: &[T], parameters: &[T]) -> Vec<T> {
        self.run(variables, parameters);
        (0..self.program.outputs.len()).map(|index| self.output(index).clone()).collect()
    }
}
