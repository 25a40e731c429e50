//! Where the variables are too large or too small for doubles to multiply, the search is in other units than the result.

use num_complex::Complex64;

use super::result::Component;
use crate::family::Family;
use crate::solver::model::range::units_of;
use crate::solver::model::scaling::exponents_of_a_set;

/// Past two to this power, the product of a few coordinates leaves the range of doubles.
const EXTREME: i32 = 200;

/// For each variable, the binary logarithm of the factor that takes it from the search to the result.
#[derive(Clone, Debug)]
pub(super) struct Units(Vec<i32>);

impl Units {
    /// With the system in those units.
    pub fn of(system: &Family) -> (Self, Family) {
        let units = units_of(system, exponents_of_a_set);
        if system.is_in_range() && units.iter().all(|unit| unit.abs() < EXTREME) {
            return (Self(vec![0; units.len()]), system.clone());
        }
        let scaled = system.in_units(&units);
        (Self(units), scaled)
    }

    pub fn are_the_same(&self) -> bool {
        self.0.iter().all(|&unit| unit == 0)
    }

    /// From the result to the search.
    pub fn inverse(&self) -> Self {
        Self(self.0.iter().map(|unit| -unit).collect())
    }

    /// A constant term at the end of a row stays as it is.
    pub fn points(&self, rows: &[Vec<Complex64>]) -> Vec<Vec<Complex64>> {
        let factors = || self.0.iter().map(|&unit| 2f64.powi(unit)).chain([1.0]);
        rows.iter().map(|row| row.iter().zip(factors()).map(|(z, factor)| z * factor).collect()).collect()
    }

    pub fn components(&self, components: &[Component]) -> Vec<Component> {
        let converted = |part: &Component| Component {
            points: self.points(&part.points),
            slice: self.inverse().points(&part.slice),
            ..*part
        };
        components.iter().map(converted).collect()
    }
}
