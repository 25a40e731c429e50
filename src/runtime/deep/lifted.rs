//! The equations in wide numbers, with each sum whose terms nearly cancel held as an unknown of its own.
//!
//! Near a pole, a curve or a root at infinity, some sum is far smaller than any prediction's error in it, and Newton's method
//! does not converge. Its logarithm is as easy to predict as a coordinate's. Newton's method then works on the larger system,
//! whose further unknowns are eliminated as the program runs.

use num_complex::Complex64;

use crate::codegen::{Op, Program};
use crate::number::{FromConstant, MatrixEntry, Number, Wide};

/// A sum is held once it has lost so many bits.
const CANCELLED: i64 = 6;
/// A larger change of its logarithm in one step shows that it is only noise.
const LARGEST_MOVE: f64 = 30.0;

/// A small sum at a point of the path.
#[derive(Clone, Copy)]
struct Small<const N: usize> {
    value: Wide<N>,
    /// The derivative of its logarithm by `ln t`, and how that changes as `ln t` falls.
    slope: Complex64,
    bend: Complex64,
}

pub(super) struct Lifted<'a, const N: usize> {
    program: &'a Program,
    variables: usize,
    /// For each operation its value, and a row: the derivatives by the variables and by `ln t`, and what the held sums'
    /// misses add to it.
    values: Vec<Wide<N>>,
    rows: Vec<Wide<N>>,
    is_small: Vec<bool>,
    held: Vec<Option<Wide<N>>>,
    /// At the point on trial, and at the last one that was accepted.
    trial: Vec<Option<Small<N>>>,
    accepted: Vec<Option<Small<N>>>,
    /// The products of the last run.
    pub work: usize,
}

impl<'a, const N: usize> Lifted<'a, N> {
    pub fn new(program: &'a Program, variables: usize) -> Self {
        let value = |op: &Op| match *op {
            Op::Constant(index) => Wide::from_constant(&program.constants[index as usize]),
            _ => Wide::default(),
        };
        let count = program.ops.len();
        Self {
            program,
            variables,
            values: program.ops.iter().map(value).collect(),
            rows: vec![Wide::default(); count * (variables + 2)],
            is_small: vec![false; count],
            held: vec![None; count],
            trial: vec![None; count],
            accepted: vec![None; count],
            work: 0,
        }
    }

    /// Holds each small sum at this multiple of its last value, given its slope and bend.
    fn hold(&mut self, factor: impl Fn(Complex64, Complex64) -> Option<Complex64>) {
        for (held, small) in self.held.iter_mut().zip(&self.accepted) {
            *held =
                small.and_then(|it| Some(it.value.times(&Wide::from_doubles(factor(it.slope, it.bend)?))));
        }
    }

    pub fn release(&mut self) {
        self.held.fill(None);
    }

    /// For a step of this length down in `ln t`.
    pub fn predict(&mut self, length: f64) {
        self.hold(|slope, bend| {
            Some(-length * (slope + 0.5 * length * bend))
                .filter(|it| it.l1_norm() < LARGEST_MOVE)
                .map(Complex64::exp)
        });
    }

    /// For a step to `t = 0`.
    pub fn predict_end(&mut self) {
        self.hold(|slope, _| Some(1.0 - slope).filter(|it| it.l1_norm() < LARGEST_MOVE));
    }

    /// The point on trial is on the path, after a step of this length.
    pub fn accept(&mut self, length: Option<f64>) {
        for (accepted, trial) in self.accepted.iter_mut().zip(&self.trial) {
            let bend = |now: Small<N>| Some((now.slope - accepted.as_ref()?.slope) / length?);
            *accepted = trial.map(|now| Small { bend: bend(now).unwrap_or_default(), ..now });
        }
    }

    /// Each parameter comes with its derivative by `ln t`.
    pub fn run(&mut self, point: &[Wide<N>], parameters: &[[Wide<N>; 2]]) {
        let (n, one, mut work) = (self.variables, Wide::from_doubles(Complex64::ONE), 0);
        for (position, &op) in self.program.ops.iter().enumerate() {
            let (earlier, row) = self.rows[..(position + 1) * (n + 2)].split_at_mut(position * (n + 2));
            row.fill(Wide::default());
            let at = |operand: u32| self.values[operand as usize];
            let mut add = |operand: u32, factor: Option<&Wide<N>>, subtracts: bool| {
                // A variable's one derivative is 1.
                let is_variable =
                    matches!(self.program.ops[operand as usize], Op::Input(index) if (index as usize) < n);
                let terms = row.iter_mut().zip(&earlier[operand as usize * (n + 2)..]);
                for (entry, term) in terms.filter(|(_, term)| !term.is_zero()) {
                    let term =
                        factor.map_or(*term, |factor| if is_variable { *factor } else { term.times(factor) });
                    *entry = match subtracts {
                        true => entry.minus(&term),
                        false if entry.is_zero() => term,
                        false => entry.plus(&term),
                    };
                    work += 1;
                }
            };
            let mut product = |a: u32, b: u32, subtracts: bool| {
                add(a, Some(&at(b)), subtracts);
                add(b, Some(&at(a)), subtracts);
                at(a).times(&at(b))
            };
            // Of a sum, the first term is still to be added.
            let (value, first) = match op {
                Op::Constant(_) => continue,
                Op::Input(index) => {
                    let index = index as usize;
                    let [value, slope] =
                        point.get(index).map_or_else(|| parameters[index - n], |&it| [it, one]);
                    (row[index.min(n)], self.values[position]) = (slope, value);
                    continue;
                }
                Op::Mul(a, b) => (product(a, b, false), None),
                Op::MulAdd(a, b, c) => (product(a, b, false), Some(c)),
                Op::MulSub(a, b, c) => (product(a, b, true).negated(), Some(c)),
                Op::Add(a, b) => {
                    add(b, None, false);
                    (at(b), Some(a))
                }
                Op::Sub(_, b) | Op::Neg(b) => {
                    add(b, None, true);
                    (at(b).negated(), if let Op::Sub(a, _) = op { Some(a) } else { None })
                }
                Op::Recip(a) => {
                    let inverse = at(a).reciprocal();
                    add(a, Some(&inverse.times(&inverse)), true);
                    (inverse, None)
                }
            };
            first.into_iter().for_each(|first| add(first, None, false));
            let sum = first.map_or(value, |first| at(first).plus(&value));
            let used = self.held[position]
                .inspect(|held| row[n + 1] = row[n + 1].plus(&sum.minus(held)))
                .unwrap_or(sum);
            self.is_small[position] =
                first.is_some() && !value.is_zero() && used.log2_size() < value.log2_size() - CANCELLED;
            self.values[position] = used;
        }
        self.program.outputs.iter().for_each(|&output| self.is_small[output as usize] = false);
        self.work = work + self.program.ops.len();
    }

    fn row(&self, position: usize) -> &[Wide<N>] {
        &self.rows[position * (self.variables + 2)..][..self.variables + 2]
    }

    /// An equation's derivatives by the variables, and then by `ln t`.
    pub fn slopes(&self, equation: usize) -> &[Wide<N>] {
        &self.row(self.program.outputs[equation] as usize)[..=self.variables]
    }

    pub fn value(&self, equation: usize) -> Wide<N> {
        let position = self.program.outputs[equation] as usize;
        self.values[position].plus(&self.row(position)[self.variables + 1])
    }

    /// The variables lose these `updates`, and fall at these `rates`.
    pub fn follow(&mut self, updates: &[Wide<N>], rates: &[Wide<N>]) {
        for position in 0..self.values.len() {
            let (n, row, is_held) = (self.variables, self.row(position), self.held[position].is_some());
            let less = |start: Wide<N>, moves: &[Wide<N>]| {
                row.iter()
                    .zip(moves)
                    .filter(|(slope, _)| !slope.is_zero())
                    .fold(start, |rest, (slope, by)| rest.minus(&slope.times(by)))
            };
            let small = (is_held || self.is_small[position]).then(|| {
                let value = less(self.values[position].plus(&row[n + 1]), updates);
                let slope =
                    (!value.is_zero()).then(|| less(row[n], rates).times(&value.reciprocal()).to_doubles());
                Small { value, slope: slope.unwrap_or(f64::INFINITY.into()), bend: Complex64::ZERO }
            });
            self.held[position] = small.filter(|_| is_held).map(|it| it.value);
            self.trial[position] = small.filter(|_| self.is_small[position]);
        }
    }
}
