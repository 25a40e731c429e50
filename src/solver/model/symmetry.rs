//! The group that a family's `symmetry` statements generate, as it acts on points.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::residual::Checks;
use super::sorting::Sorting;
use crate::algebra::point_set::PointSet;
use crate::codegen::{Interpreter, Program};
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Family, Unknown};
use crate::runtime::{Approximation, Precise, Scalar};

/// A longer orbit is taken to be infinite. A lower limit refuses large finite groups, and a higher one takes
/// more time and memory to refuse an infinite one.
const LONGEST_ORBIT: usize = 100_000;

#[derive(Clone)]
pub(crate) struct Action {
    /// Gives the images under all generators, one after another.
    program: Program,
    descriptions: Vec<String>,
    pub floors: Vec<f64>,
    pub sorting: Option<Sorting>,
    /// The variables that are the same after a whole turn.
    angles: Vec<usize>,
}

pub(crate) fn no_symmetry(description: &str) -> Error {
    Error::new(
        ErrorKind::Symmetry,
        format!("{description}: this is no symmetry: it takes a solution to a point that is not a solution"),
    )
}

impl Action {
    pub fn new(family: &Family, floors: Vec<f64>) -> Option<Self> {
        let images: Vec<_> = family.symmetries.iter().flat_map(|symmetry| symmetry.images.clone()).collect();
        (!images.is_empty()).then(|| Self {
            program: Program::new(&family.graph, family.variables.len(), &images),
            descriptions: family.symmetries.iter().map(|symmetry| symmetry.description.clone()).collect(),
            sorting: Sorting::new(family, &floors),
            angles: family
                .rewriting
                .iter()
                .flat_map(|rewriting| &rewriting.unknowns)
                .filter_map(|unknown| if let Unknown::Sine(angle) = unknown { Some(*angle) } else { None })
                .collect(),
            floors,
        })
    }

    pub fn unsorted(self) -> Self {
        Self { sorting: None, ..self }
    }

    /// The one of the points that stand for the same solutions by which they are compared.
    pub fn canonical<T: Scalar>(&self, point: &[T]) -> Vec<T> {
        /// Angles are compared in the turn that ends this far past a half turn, which is no likely place for one.
        const SEAM: f64 = 0.123_456_789;
        let mut point = point.to_vec();
        for &j in &self.angles {
            let turns = ((point[j].nearest().re - SEAM) / TAU).round();
            point[j] = point[j].minus(&Complex64::from(turns * TAU).into());
        }
        let Some(sorting) = &self.sorting else { return point };
        sorting
            .sources(&Vec::from_iter(point.iter().map(|value| value.nearest())))
            .into_iter()
            .map(|j| point[j])
            .collect()
    }

    /// The point's image under each generator, with that generator's description.
    pub fn images(&self, point: &[Complex64], parameters: &[Complex64]) -> Vec<(Vec<Complex64>, &str)> {
        let images = Interpreter::new(&self.program).evaluate(point, parameters);
        images
            .chunks_exact(point.len())
            .zip(&self.descriptions)
            .map(|(image, text)| (self.canonical(image), text.as_str()))
            .collect()
    }

    /// The orbit as canonical points, that of `point` first, or `None` if it seems infinite or leaves the range of numbers.
    pub fn orbit<T: Scalar>(&self, point: &[T], parameters: &[T]) -> Option<Vec<Vec<T>>> {
        let nearest = |point: &[T]| point.iter().map(|value| value.nearest()).collect::<Vec<_>>();
        let mut interpreter = Interpreter::<T>::new(&self.program);
        let (mut orbit, mut seen) = (vec![self.canonical(point)], PointSet::new(&self.floors));
        seen.push(&nearest(&orbit[0]));
        let mut next = 0;
        while let Some(point) = orbit.get(next) {
            for image in interpreter.evaluate(point, parameters).chunks_exact(self.floors.len()) {
                let image = self.canonical(image);
                let rounded = nearest(&image);
                (orbit.len() <= LONGEST_ORBIT && rounded.iter().all(|value| value.is_finite()))
                    .then_some(())?;
                if seen.find(&rounded).is_none() {
                    seen.push(&rounded);
                    orbit.push(image);
                }
            }
            next += 1;
        }
        Some(orbit)
    }

    /// Checks, on one solution, that the group is finite and takes it to solutions only.
    pub fn verify(&self, point: &[Precise], parameters: &[Precise], checks: &Checks) -> Result<()> {
        /// The relative error allowed in the point's own images. The point, and constants such as a root of
        /// unity typed in decimals, are not exact, so less refuses true symmetries; more admits near ones.
        const IMAGE_ERROR: f64 = 1e-10;
        /// The same for the rest of the orbit, along which the errors add up.
        const ORBIT_ERROR: f64 = 1e-8;
        let (mut interpreter, mut checker) = (Interpreter::new(&self.program), checks.checker());
        let mut check_images = |point: &[Precise], error: f64| {
            let images = interpreter.evaluate(point, parameters);
            for (image, description) in images.chunks_exact(point.len()).zip(&self.descriptions) {
                if !checker.accepts(&Approximation::rough(image, error, &self.floors), parameters) {
                    return Err(no_symmetry(description));
                }
            }
            Ok(())
        };
        check_images(point, IMAGE_ERROR)?;
        let orbit = self.orbit(point, parameters).ok_or_else(|| {
            let message = format!(
                "the symmetries generate an infinite group, or one of more than {LONGEST_ORBIT} elements"
            );
            Error::new(ErrorKind::Symmetry, format!("{}: {message}", self.descriptions.join("; ")))
        })?;
        orbit[1..].iter().try_for_each(|point| check_images(point, ORBIT_ERROR))
    }
}
