//! The integers of a cell's table. A number is *small* if four times its square fits its type. One step of
//! the search on small numbers cannot overflow, and a table that is no longer small moves to a wider type.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::BitTest;
use dashu_int::IBig;

pub(super) trait Integer:
    Clone
    + Default
    + Ord
    + Send
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
{
    type Wider: Integer;
    /// A positive number, prepared for exact division by it.
    type Divisor;

    /// Whether a level with this degree can be entered in this type: its square must be small.
    fn admits_degree(degree: u64) -> bool;
    /// `value` is at most an admitted degree.
    fn from_exponent(value: u64) -> Self;
    fn to_u128(&self) -> Option<u128>;
    /// Exact for small numbers of at most 64 bits.
    fn to_i64(&self) -> i64;
    fn widened(&self) -> Self::Wider;
    fn all_small(values: &[Self]) -> bool;
    /// The cost of arithmetic on numbers of this size, relative to `i32`.
    fn cost(&self) -> u64;
    fn divisor(&self) -> Self::Divisor;
    /// Sets `row` to `(pivot * row - factor * pivot_row) / divisor`, and says whether it is all small.
    fn eliminate(
        row: &mut [Self],
        pivot: &Self,
        pivot_row: &[Self],
        factor: &Self,
        by: &Self::Divisor,
    ) -> bool;
}

macro_rules! machine_integer {
    ($type:ty, $wider:ty, $cost:expr) => {
        impl Integer for $type {
            type Wider = $wider;
            /// The inverse of the odd part modulo the word size, and the power of two.
            type Divisor = (Self, u32);

            fn admits_degree(degree: u64) -> bool {
                degree < 1 << (Self::BITS / 4 - 1)
            }

            fn from_exponent(value: u64) -> Self {
                value as Self
            }

            fn to_u128(&self) -> Option<u128> {
                (*self).try_into().ok()
            }

            #[inline(always)]
            fn to_i64(&self) -> i64 {
                *self as i64
            }

            fn widened(&self) -> $wider {
                (*self).into()
            }

            #[inline(always)]
            fn all_small(values: &[Self]) -> bool {
                const LIMIT: $type = 1 << (<$type>::BITS / 2 - 2);
                values.iter().fold(0, |bits, value| bits | value.wrapping_add(LIMIT)) & -(2 * LIMIT) == 0
            }

            fn cost(&self) -> u64 {
                $cost
            }

            #[inline(always)]
            fn divisor(&self) -> (Self, u32) {
                let odd = self >> self.trailing_zeros();
                // Each Newton step doubles the number of right bits, which starts at five.
                let newton = |x: Self, _| x.wrapping_mul((2 as Self).wrapping_sub(odd.wrapping_mul(x)));
                ((2..Self::BITS.ilog2()).fold((3 * odd) ^ 2, newton), self.trailing_zeros())
            }

            #[inline(always)]
            fn eliminate(
                row: &mut [Self],
                pivot: &Self,
                pivot_row: &[Self],
                factor: &Self,
                &(inverse, shift): &(Self, u32),
            ) -> bool {
                const LIMIT: $type = 1 << (<$type>::BITS / 2 - 2);
                let (pivot, factor) = (pivot.wrapping_mul(inverse), factor.wrapping_mul(inverse));
                let mut bits = 0;
                for (x, y) in row.iter_mut().zip(pivot_row) {
                    *x = x.wrapping_mul(pivot).wrapping_sub(y.wrapping_mul(factor)) >> shift;
                    bits |= x.wrapping_add(LIMIT);
                }
                bits & -(2 * LIMIT) == 0
            }
        }
    };
}

machine_integer!(i32, i64, 1);
machine_integer!(i64, i128, 2);
machine_integer!(i128, IBig, 8);

impl Integer for IBig {
    type Wider = Self;
    type Divisor = Self;

    fn admits_degree(_: u64) -> bool {
        true
    }

    fn from_exponent(value: u64) -> Self {
        value.into()
    }

    fn to_u128(&self) -> Option<u128> {
        self.try_into().ok()
    }

    fn to_i64(&self) -> i64 {
        self.try_into().unwrap_or(0)
    }

    fn widened(&self) -> Self {
        self.clone()
    }

    fn all_small(_: &[Self]) -> bool {
        true
    }

    fn cost(&self) -> u64 {
        100 + (self.bit_len() as u64 / 16).pow(2)
    }

    fn divisor(&self) -> Self {
        self.clone()
    }

    fn eliminate(row: &mut [Self], pivot: &Self, pivot_row: &[Self], factor: &Self, by: &Self) -> bool {
        for (x, y) in row.iter_mut().zip(pivot_row) {
            *x = (&*x * pivot - y * factor) / by;
        }
        true
    }
}
