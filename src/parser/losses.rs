//! How many bits of their accuracy rounded constants lose as they are combined, as in `1 - cos(0.01)`.

use rustc_hash::FxHashMap;

use crate::family::{Expr, Function};
use crate::number::Constant;

/// A result this short is exact, as `pi / pi` is. Its node also stands for that number wherever it is written.
const EXACT_LENGTH: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Losses {
    by_constant: FxHashMap<Expr, f64>,
    most: f64,
}

impl Losses {
    /// `None` if it is not known to be rounded.
    pub fn of(&self, constant: Expr) -> Option<f64> {
        self.by_constant.get(&constant).copied()
    }

    pub fn most(&self) -> usize {
        self.most.ceil() as usize
    }

    pub fn record(&mut self, constant: Expr, value: &Constant, bits: f64) {
        if value.length() > EXACT_LENGTH && self.of(constant).is_none_or(|known| bits > known) {
            self.by_constant.insert(constant, bits);
            self.most = self.most.max(bits);
        }
    }
}

/// The binary logarithm of the factor by which a function magnifies its argument's relative error, roughly.
pub(super) fn magnification(function: Function, argument: &Constant, value: &Constant) -> f64 {
    match function {
        Function::Sin | Function::Cos => argument.log2_size() - value.log2_size().min(0.0),
        Function::Exp => argument.log2_size(),
        Function::Log => -value.log2_size(),
        _ => 0.0,
    }
    .max(0.0)
}

/// The same for `asin` and `acos`.
pub(super) fn magnification_of_inverse_sine(argument: &Constant, value: &Constant) -> f64 {
    let rest = &Constant::ONE - &(argument * argument);
    if rest.is_zero() { 0.0 } else { argument.log2_size() - rest.log2_size() / 2.0 - value.log2_size() }
}
