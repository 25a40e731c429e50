//! The group that a family's `symmetry` statements generate, as it acts on points.

use super::residual::Checks;
use crate::algebra::point_set::PointSet;
use crate::codegen::{Interpreter, Program};
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::runtime::{Precise, Root, Scalar};

/// A longer orbit is taken to be infinite. A lower limit refuses large finite groups, and a higher one takes
/// more time and memory to refuse an infinite one.
const LONGEST_ORBIT: usize = 100_000;

pub(crate) struct Action {
    /// Gives the images under all generators, one after another.
    program: Program,
    descriptions: Vec<String>,
    pub floors: Vec<f64>,
}

impl Action {
    pub fn new(family: &Family, floors: Vec<f64>) -> Option<Self> {
        let images: Vec<_> = family.symmetries.iter().flat_map(|symmetry| symmetry.images.clone()).collect();
        (!images.is_empty()).then(|| Self {
            program: Program::new(&family.graph, family.variables.len(), &images),
            descriptions: family.symmetries.iter().map(|symmetry| symmetry.description.clone()).collect(),
            floors,
        })
    }

    /// The orbit, `point` first, or `None` if it seems infinite or leaves the range of numbers.
    pub fn orbit<T: Scalar>(&self, point: &[T], parameters: &[T]) -> Option<Vec<Vec<T>>> {
        let nearest = |point: &[T]| point.iter().map(|value| value.nearest()).collect::<Vec<_>>();
        let mut interpreter = Interpreter::<T>::new(&self.program);
        let (mut orbit, mut seen) = (vec![point.to_vec()], PointSet::new(&self.floors));
        seen.push(&nearest(point));
        let mut next = 0;
        while let Some(point) = orbit.get(next) {
            for image in interpreter.evaluate(point, parameters).chunks_exact(self.floors.len()) {
                let rounded = nearest(image);
                (orbit.len() <= LONGEST_ORBIT && rounded.iter().all(|value| value.is_finite()))
                    .then_some(())?;
                if seen.find(&rounded).is_none() {
                    seen.push(&rounded);
                    orbit.push(image.to_vec());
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
                if !checker.accepts(&Root::rough(image, error, &self.floors), parameters) {
                    let cause = "it takes a solution to a point that is not a solution";
                    let message = format!("{description}: this is no symmetry: {cause}");
                    return Err(Error::new(ErrorKind::Symmetry, message));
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
