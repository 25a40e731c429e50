//! Members of a family near a given one.

use num_complex::Complex64;

use super::parameter_space::ParameterSpace;
use crate::solver::run::stage::Region;

/// The relative distances that are tried. Nearer, a member shares what is special about the given one.
pub(crate) const NEAR_DISTANCES: [f64; 4] = [0.3, 3e-2, 3e-3, 3e-4];

impl ParameterSpace {
    /// A parameter that is zero at the centre takes its usual size in place of its own.
    pub fn region_around(&self, centre: &[Complex64], distance: f64) -> Region {
        let radius = |(value, &scale): (&Complex64, &f64)| {
            distance * if value.norm().is_normal() { value.norm() } else { scale }
        };
        Region { centre: centre.to_vec(), radii: centre.iter().zip(&self.scales).map(radius).collect() }
    }
}
