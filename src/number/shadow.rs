//! Exact computations with constants, modulo a prime. Where the residues may lack an identity of the constants, or have
//! a false one, each stands beside its number in floating point, and the two must agree on every zero.

use std::cell::Cell;
use std::rc::Rc;

use super::prime::{Fields, MOST_BRANCHES};
use super::{Coefficient, Constant, Field, Float, MatrixEntry, Number, Residue, price};

/// The first precision of such numbers, beside four times the length of the constants. It is doubled twice at most.
const FIRST_BITS: usize = 512;
const PRECISIONS: usize = 3;
/// The nanoseconds of an operation on residues.
const NANOSECONDS: u64 = 3;

/// Work whose course turns on which of its numbers are zero.
pub(crate) trait Computation {
    type Result;

    /// An operation on what `convert` gives costs as much as `price` on residues.
    fn run<C: Coefficient>(
        &mut self,
        convert: &dyn Fn(&Constant) -> Option<C>,
        price: u64,
    ) -> Option<Self::Result>;
}

pub(crate) struct Computed<T> {
    pub result: T,
    /// If not, it took a number for zero that no identity shows to be.
    pub is_sure: bool,
    pub field: Field,
}

/// `constants` are all the irrational ones that the computation converts, and may be more.
pub(crate) fn compute_exactly<'a, T: Computation>(
    constants: impl IntoIterator<Item = &'a Constant>,
    seed: u64,
    mut computation: T,
) -> Option<Computed<T::Result>> {
    let irrational = Vec::from_iter(constants.into_iter().filter(|value| value.is_irrational()));
    let mut fields =
        Fields::new(irrational.iter().filter_map(|value| value.term.as_deref()).collect(), Some(seed));
    let mut field = fields.draw();
    if fields.are_faithful() {
        return Some(Computed {
            result: computation.run(&|value| field.residue(value), 1)?,
            is_sure: true,
            field,
        });
    }
    let first = FIRST_BITS + 4 * irrational.iter().map(|value| value.length()).max().unwrap_or(0);
    let attempts = if fields.has_branches() { MOST_BRANCHES } else { PRECISIONS };
    for attempt in 0..attempts {
        let (bits, is_split) = (first << (PRECISIONS * attempt / attempts), Rc::new(Cell::new(false)));
        let watch = Some(Watch { is_split: Rc::clone(&is_split), lost_bits: bits as i64 / 2 });
        let convert = |value: &Constant| {
            let number = Shadowed::of(value, &field, bits)?;
            is_split
                .update(|is_split| is_split || value.is_undecided() || number.is_zero() != value.is_zero());
            Some(Shadowed { watch: watch.clone(), ..number })
        };
        let result = computation.run(&convert, price(bits) / NANOSECONDS);
        if !is_split.get() || attempt + 1 == attempts {
            return Some(Computed { result: result?, is_sure: !is_split.get(), field });
        }
        field = fields.draw();
    }
    None
}

#[derive(Clone)]
struct Watch {
    /// Whether a residue and its number have disagreed.
    is_split: Rc<Cell<bool>>,
    /// A sum that loses this many bits is zero.
    lost_bits: i64,
}

/// A number in floating point, whose residue says whether it is truly zero. Floating point alone cannot, and a
/// Gröbner basis turns on that at every step (Traverso and Zanoni's hybrid coefficients).
#[derive(Clone, Default)]
pub(crate) struct Shadowed {
    residue: Residue,
    pub value: Float,
    watch: Option<Watch>,
}

impl Shadowed {
    pub fn of(value: &Constant, field: &Field, bits: usize) -> Option<Self> {
        Some(Self { residue: field.residue(value)?, value: Float::nearest(value, bits), watch: None })
    }
}

impl Coefficient for Shadowed {
    fn residue(&self) -> Residue {
        self.residue
    }
}

impl MatrixEntry for Shadowed {
    fn is_zero(&self) -> bool {
        self.residue.is_zero()
    }
}

impl Number for Shadowed {
    fn plus(&self, other: &Self) -> Self {
        let (residue, value) = (self.residue.plus(&other.residue), self.value.plus(&other.value));
        let watch = self.watch.as_ref().or(other.watch.as_ref());
        let has_cancelled = watch.is_some_and(|watch| {
            let has_cancelled =
                value.size().is_none_or(|size| Some(size + watch.lost_bits) < self.value.size());
            watch.is_split.update(|is_split| is_split || has_cancelled != residue.is_zero());
            has_cancelled
        });
        if has_cancelled || residue.is_zero() {
            Self::default()
        } else {
            Self { residue, value, watch: watch.cloned() }
        }
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    fn times(&self, other: &Self) -> Self {
        let (residue, value) = (self.residue.times(&other.residue), self.value.times(&other.value));
        Self { residue, value, watch: self.watch.clone() }
    }

    fn negated(&self) -> Self {
        Self { residue: self.residue.negated(), value: self.value.negated(), watch: self.watch.clone() }
    }

    fn reciprocal(&self) -> Self {
        Self { residue: self.residue.reciprocal(), value: self.value.reciprocal(), watch: self.watch.clone() }
    }
}
