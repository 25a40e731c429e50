//! A hash of what a family means. Equations enter by their values at fixed points of a finite field,
//! so only their denominators depend on how they are written. Saved files hold it: never change it.

use std::panic::UnwindSafe;
use std::sync::LazyLock;

use dashu_int::IBig;
use dashu_ratio::RBig;
use sha2::{Digest, Sha256};

use super::{Expr, Family, Function, Given, Graph};
use crate::number::{Constant, Number, ROUNDED_DIGITS, by_squaring, digits_of};
use crate::words::hexadecimal;

const POINTS: u64 = 2;
/// A prime that is 3 modulo 4, so that the Gaussian integers modulo it are a field.
const PRIME: u64 = 0x6a09e667f3bcc91f;

/// A family read again with each function of a constant rounded, since irrational numbers have no place in that field.
pub(crate) type RoundedForm =
    LazyLock<Option<Family>, Box<dyn FnOnce() -> Option<Family> + Send + UnwindSafe>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Residue(u64, u64);

fn product(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

impl Residue {
    fn from_rational(value: &RBig) -> Option<Self> {
        let reduce = |integer: &IBig| {
            let prime = IBig::from(PRIME);
            u64::try_from((integer % &prime + &prime) % &prime).ok().map(|residue| Self(residue, 0))
        };
        reduce(value.numerator()).times(&reduce(value.denominator().as_ibig()).reciprocal())
    }

    /// The value of one leaf at one of the fixed points.
    fn coordinate(kind: &str, index: usize, point: u64) -> Self {
        let hash = Sha256::digest(format!("{kind} {index} {point}"));
        let word = |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)) % PRIME;
        Self(word(&hash[..8]), word(&hash[8..16]))
    }
}

/// With `None` for a pole.
impl Number for Option<Residue> {
    fn plus(&self, other: &Self) -> Self {
        self.zip(*other).map(|(a, b)| Residue((a.0 + b.0) % PRIME, (a.1 + b.1) % PRIME))
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
    fn times(&self, other: &Self) -> Self {
        let (a, b) = self.zip(*other)?;
        Some(Residue(product(a.0, b.0), product(a.0, b.1)))
            .plus(&Some(Residue(PRIME - product(a.1, b.1), product(a.1, b.0))))
    }
    fn negated(&self) -> Self {
        self.map(|a| Residue((PRIME - a.0) % PRIME, (PRIME - a.1) % PRIME))
    }
    fn reciprocal(&self) -> Self {
        let conjugate = self.filter(|&a| a != Residue(0, 0)).map(|a| Residue(a.0, (PRIME - a.1) % PRIME));
        let norm = self.times(&conjugate)?.0;
        let inverse = by_squaring(&norm, PRIME - 2, |&a, &b| product(a, b))?;
        conjugate.times(&Some(Residue(inverse, 0)))
    }
}

impl Graph {
    fn at_fixed_point(&self, roots: &[Expr], point: u64) -> Vec<Option<Residue>> {
        self.evaluate(&self.cone(roots), roots, |given| {
            Some(match given {
                Given::Constant(value) => {
                    let value = value.approximation(ROUNDED_DIGITS);
                    Residue(Residue::from_rational(&value.re)?.0, Residue::from_rational(&value.im)?.0)
                }
                Given::Variable(index) => Residue::coordinate("variable", index, point),
                Given::Parameter(index) => Residue::coordinate("parameter", index, point),
                Given::Call(function, &argument) => {
                    let Residue(re, im) = argument?;
                    let index = if let Function::Root(index) | Function::Symbol(index) = function {
                        index
                    } else {
                        0
                    };
                    Residue::coordinate(&format!("{} {re} {im}", function.name()), index as usize, point)
                }
            })
        })
    }
}

impl Family {
    /// The family as saved files know it.
    pub(crate) fn as_saved(&self) -> &Self {
        match self.rounded_form.as_ref().and_then(|form| form.as_ref().as_ref()) {
            Some(model) if self.rewriting.is_none() => model.polynomial(),
            model => model.unwrap_or(self),
        }
    }

    /// Tells families apart whose fingerprints agree only because those round. It is empty if no constant is irrational,
    /// and may depend on how the family is written.
    pub(crate) fn digest_of_irrationals(&self) -> String {
        let roots = [self.equations.clone(), self.guards(), self.query.roots()].concat();
        let mut irrationals =
            self.graph.constants_in(&roots).filter(|value| value.is_irrational()).peekable();
        if irrationals.peek().is_none() {
            return String::new();
        }
        let digits = |value: &Constant| value.approximation(4 * (ROUNDED_DIGITS + digits_of(value.length())));
        hexadecimal(&Sha256::digest(
            irrationals.map(|value| format!("{} ", digits(value))).collect::<String>(),
        ))
    }

    /// SHA-256, in hexadecimal, of the names, the equations in order, and the set of guards, each up to its sign.
    pub(crate) fn fingerprint(&self) -> String {
        let family = self.as_saved();
        let mut hash = Sha256::new();
        for names in [&family.variables, &family.parameters] {
            hash.update((names.len() as u64).to_le_bytes());
            for name in names {
                hash.update((name.len() as u64).to_le_bytes());
                hash.update(name);
            }
        }
        for point in 0..POINTS {
            let mut conditions = family.graph.at_fixed_point(&family.guards(), point);
            conditions.iter_mut().for_each(|value| *value = value.negated().min(*value));
            conditions.sort_unstable();
            conditions.dedup();
            let asked =
                (!family.query.is_empty()).then(|| family.graph.at_fixed_point(&family.query.roots(), point));
            for values in
                [family.graph.at_fixed_point(&family.equations, point), conditions].into_iter().chain(asked)
            {
                hash.update((values.len() as u64).to_le_bytes());
                for Residue(re, im) in values.into_iter().map(|value| value.unwrap_or(Residue(PRIME, PRIME)))
                {
                    hash.update(re.to_le_bytes());
                    hash.update(im.to_le_bytes());
                }
            }
        }
        hash.update(family.query.outline());
        hexadecimal(&hash.finalize())
    }
}
