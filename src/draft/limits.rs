//! The limits on input, which docs/reference/limits.md states. Each is far above real use, and together they keep
//! any file within seconds and well under 4 GB.

use super::problem::{Outcome, Problem};

pub(crate) struct Limit {
    pub most: usize,
    subject: &'static str,
    unit: &'static str,
}

const fn limit(subject: &'static str, most: usize, unit: &'static str) -> Limit {
    Limit { most, subject, unit }
}

/// Small budgets keep a fuzzer quick, and make work that no budget counts show as a timeout.
const SHRINK: usize = if cfg!(fuzzing) { 500 } else { 1 };

pub(crate) const FILE_BYTES: Limit = limit("the file is too large", 64 << 20, "bytes");
pub(crate) const TOKENS: Limit = limit("the file is too long", 8_000_000, "names, numbers and signs");
pub(crate) const NAME_BYTES: Limit = limit("this name is too long", 256, "bytes");
pub(crate) const NESTING: Limit = limit("the nesting is too deep", 1_000, "levels");
pub(crate) const EXPANSION_DEPTH: Limit =
    limit("the nesting is too deep once functions are expanded", 10_000, "levels");
pub(crate) const STEPS: Limit = limit("unrolling the file takes too long", 50_000_000 / SHRINK, "steps");
pub(crate) const NODES: Limit = limit("the unrolled family is too large", 5_000_000, "operations");
pub(crate) const VARIABLES: Limit = limit("there are too many variables", 100_000 / SHRINK, "variables");
pub(crate) const PARAMETERS: Limit = limit("there are too many parameters", 1_000_000 / SHRINK, "parameters");
pub(crate) const EQUATIONS: Limit = limit("there are too many equations", 1_000_000, "equations");
pub(crate) const DIMENSIONS: Limit = limit("this array has too many dimensions", 16, "dimensions");
pub(crate) const EXPONENT: Limit = limit("this exponent is too large", 100_000, "in absolute value");
pub(crate) const ROOT_ORDER: Limit =
    limit("this exponent's denominator is too large", 1_000, "for a root of an unknown");
pub(crate) const OUTPUTS: Limit = limit("there are too many outputs", 100_000 / SHRINK, "outputs");
pub(crate) const DEGREE: Limit = limit("the degree is too large", 10_000_000, "in all unknowns together");
pub(crate) const DIGITS: Limit = limit("an exact constant is too large", 10_000, "digits");

impl Limit {
    pub fn exceeded(&self) -> Problem {
        Problem::limit(format!("{}: the limit is {} {}", self.subject, self.most, self.unit))
    }

    pub fn check(&self, amount: usize) -> Outcome<()> {
        if amount > self.most { Err(self.exceeded()) } else { Ok(()) }
    }
}

/// Runs `job` with room for the deepest nesting allowed, whatever thread the caller is on.
pub(crate) fn with_deep_stack<T>(job: impl FnOnce() -> T) -> T {
    // Only the pages that are touched cost memory.
    stacker::grow(128 << 20, job)
}
