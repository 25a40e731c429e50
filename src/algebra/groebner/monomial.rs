//! Monomials in one machine word, in the graded reverse lexicographic order.

/// Exponents in fields of equal width, the first variable's lowest, and the degree above them all.
pub(super) type Packed = u128;

#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub variables: usize,
    width: usize,
    /// The top bit of each field, which no exponent uses.
    guards: Packed,
}

impl Packing {
    pub fn new(variables: usize) -> Option<Self> {
        let width = (128 / (variables + 1)).min(16);
        let guards = || (1..=variables + 1).map(|field| (1 as Packed) << (field * width - 1)).sum();
        (width >= 4).then(|| Self { variables, width, guards: guards() })
    }

    /// `None` if the degree does not fit its field.
    pub fn pack(self, exponents: impl Iterator<Item = (usize, Packed)>) -> Option<Packed> {
        let (mut packed, mut degree) = (0, 0);
        for (variable, exponent) in exponents {
            (packed, degree) = (packed | exponent << (variable * self.width), degree + exponent);
        }
        (degree < 1 << (self.width - 1)).then(|| packed | degree << (self.variables * self.width))
    }

    pub fn exponent(self, monomial: Packed, variable: usize) -> Packed {
        monomial >> (variable * self.width) & ((1 << self.width) - 1)
    }

    pub fn degree(self, monomial: Packed) -> Packed {
        self.exponent(monomial, self.variables)
    }

    pub fn rank(self, monomial: Packed) -> Packed {
        monomial ^ ((1 << (self.variables * self.width)) - 1)
    }

    pub fn divides(self, divisor: Packed, monomial: Packed) -> bool {
        ((monomial | self.guards) - divisor) & self.guards == self.guards
    }

    pub fn least_common_multiple(self, a: Packed, b: Packed) -> Option<Packed> {
        self.pack((0..self.variables).map(|j| (j, self.exponent(a, j).max(self.exponent(b, j)))))
    }

    pub fn are_coprime(self, a: Packed, b: Packed) -> bool {
        (0..self.variables).all(|j| self.exponent(a, j) == 0 || self.exponent(b, j) == 0)
    }

    /// `None` if the degree does not fit its field.
    pub fn times_variable(self, monomial: Packed, variable: usize) -> Option<Packed> {
        Some(monomial + self.pack([(variable, 1)].into_iter())?).filter(|product| product & self.guards == 0)
    }
}
