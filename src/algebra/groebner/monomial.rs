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
        monomial ^ self.exponents()
    }

    pub fn divides(self, divisor: Packed, monomial: Packed) -> bool {
        ((monomial | self.guards) - divisor) & self.guards == self.guards
    }

    /// As [`Self::divides`], for monomials whose degrees may be too high to hold.
    pub fn divides_multiple(self, divisor: Packed, monomial: Packed) -> bool {
        self.divides(divisor & self.exponents(), monomial & self.exponents())
    }

    /// Its degree may be too high to hold.
    pub fn least_common_multiple(self, a: Packed, b: Packed) -> Packed {
        let are_larger = ((a | self.guards) - b) & self.guards;
        let from_a = are_larger - (are_larger >> (self.width - 1));
        let exponents = (a & from_a | b & !from_a) & self.exponents();
        // A product with a one in each field adds the fields up.
        let sums = exponents.wrapping_mul(self.guards >> (self.width - 1));
        exponents | self.degree(sums) << (self.variables * self.width)
    }

    pub fn holds(self, monomial: Packed) -> bool {
        monomial & self.guards == 0
    }

    /// The bits of all fields but the degree's.
    fn exponents(self) -> Packed {
        (1 << (self.variables * self.width)) - 1
    }

    /// `None` if the degree does not fit its field.
    pub fn times_variable(self, monomial: Packed, variable: usize) -> Option<Packed> {
        Some(monomial + self.pack([(variable, 1)].into_iter())?).filter(|&product| self.holds(product))
    }
}
