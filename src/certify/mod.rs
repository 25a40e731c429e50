//! Proofs about points: that each belongs to one regular solution, which are distinct, real or positive,
//! and that there are no others. It takes a family, exact parameter values and points, and trusts no more.

mod alpha;
mod certificate;
mod completeness;
mod digits;
mod distinct;
mod elimination;
mod enclosure;
mod krawczyk;
mod list_check;
mod locate;
mod newton;
mod packed;
mod packed_krawczyk;
mod prover;
mod root;
mod saved;
mod system;
#[cfg(test)]
mod tests;

use std::time::Duration;

use num_complex::Complex64;

use crate::cancel::{CancelToken, Deadline};
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::{Constant, Gaussian};
pub use certificate::{Certificate, Failure, Verdict};
pub(crate) use digits::center_of;
pub(crate) use list_check::{ListCheck, Tester};
pub(crate) use locate::{Eliminated, Locator};
use prover::Prover;
pub(crate) use root::Root;
pub(crate) use saved::check_exact;
use system::{System, Weights};

/// How a point is proved to belong to a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Krawczyk's test in interval arithmetic, with more precision for a point that needs it.
    #[default]
    Krawczyk,
    /// Smale's alpha test over the Gaussian rationals. It is slower, and uses no floating point.
    Alpha,
}

impl Method {
    /// Its word in JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Krawczyk => "krawczyk",
            Self::Alpha => "alpha",
        }
    }
}

/// The options of [`Family::certify`].
///
/// ```
/// use monodromy::{CertifyOptions, Complex64, Family, Method};
///
/// let mut options = CertifyOptions::default();
/// options.method = Method::Alpha;
/// options.torus = true;
/// let family = Family::parse("variables x  equation x^2 = 3 * x")?;
/// let certificate = family.certify(&[], &[vec![Complex64::from(3.0)]], &options)?;
/// assert!(certificate.is_complete() && certificate.is_torus_only());
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CertifyOptions {
    /// The test for each point.
    pub method: Method,
    /// Chooses the square combination of an overdetermined system. Nothing else depends on it.
    pub seed: u64,
    /// Claim completeness only for the solutions that have no zero coordinate.
    pub torus: bool,
    /// When this runs out, the points that are left fail with [`Failure::Interrupted`].
    pub timeout: Option<Duration>,
    /// Cancelling this, or a clone of it, ends the proof as the timeout does.
    pub cancel: CancelToken,
    /// The most digits to work with. The default is 640.
    pub max_digits: Option<usize>,
}

/// Some hundreds. With fewer, elimination fails on polynomials of a degree in the hundreds.
pub(crate) const USUAL_MAX_DIGITS: usize = 640;

/// The most digits that can be worked with. A product of such numbers takes a millisecond.
pub(crate) const MOST_DIGITS: usize = 100_000;

/// Points to be proved.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a> {
    pub points: &'a [Vec<Complex64>],
    /// Empty, or for each point its coordinates to more digits, where they are known.
    pub centers: &'a [Option<Box<[Gaussian]>>],
}

pub(crate) fn certify_exact(
    family: &Family,
    parameters: &[Constant],
    given: Points<'_>,
    options: &CertifyOptions,
    deadline: &Deadline,
) -> Result<Certificate> {
    let points = given.points;
    check_sizes(family, parameters, points)?;
    if family.rewriting.is_some() {
        let ((system, values), points) =
            (family.system_at(parameters)?, family.system_points(points, parameters)?);
        let centers = if system.variables.len() == family.variables.len() { given.centers } else { &[] };
        return certify_exact(&system, &values, Points { points: &points, centers }, options, deadline);
    }
    let system = System::new(family, parameters, Weights::Seed(options.seed), deadline);
    let outcomes = Prover::new(&system, options)?.prove_all(given);
    Ok(Certificate::new(family, parameters, &system, points, outcomes, options))
}

fn check_sizes(family: &Family, parameters: &[Constant], points: &[Vec<Complex64>]) -> Result<()> {
    let (size, wanted) = (family.variables.len(), family.parameters.len());
    let message = if size == 0 {
        "the family has no variables".to_owned()
    } else if parameters.len() != wanted {
        format!("the family has {wanted} parameters, but {} values were given", parameters.len())
    } else if let Some(index) = points.iter().position(|point| point.len() != size) {
        let (number, length) = (index + 1, points[index].len());
        format!("point {number} has {length} coordinates, but the family has {size} variables")
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Input, message))
}

impl Family {
    /// Proves what it can about `points` as solutions at these parameter values.
    ///
    /// The doubles in `parameters` are taken exactly. An empty slice stands for the family's `target`,
    /// in which `0.1` is one tenth. A point that cannot be proved is no error: see [`Verdict::failure`].
    ///
    /// ```
    /// use monodromy::{CertifyOptions, Complex64, Family};
    ///
    /// let family = Family::parse("variables x  equation x^2 = 2")?;
    /// let points = [1.414213562, -1.414213562].map(|x| vec![Complex64::new(x, 0.0)]);
    /// let certificate = family.certify(&[], &points, &CertifyOptions::default())?;
    /// assert_eq!((certificate.distinct(), certificate.real(), certificate.positive()), (2, 2, 1));
    /// assert!(certificate.is_complete());
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn certify(
        &self,
        parameters: &[Complex64],
        points: &[Vec<Complex64>],
        options: &CertifyOptions,
    ) -> Result<Certificate> {
        self.check_defect()?;
        certify_exact(
            self,
            &values_or_target(self, parameters)?,
            Points { points, centers: &[] },
            options,
            &Deadline::new(&options.cancel, options.timeout),
        )
    }

    /// Proves again everything in the text that [`Certificate::to_json`] wrote.
    ///
    /// `parameters` is as for [`Family::certify`], except that an empty slice accepts the file's own
    /// values if the family has no full `target`. A file that is damaged, is for another family or other
    /// values, or claims anything that cannot be proved gives [`ErrorKind::SavedFile`].
    pub fn check_certificate(&self, json: &str, parameters: &[Complex64]) -> Result<Certificate> {
        self.check_defect()?;
        let wanted = match parameters {
            [] if self.target.contains(&None) => vec![None; self.parameters.len()],
            _ => values_or_target(self, parameters)?.into_iter().map(Some).collect(),
        };
        check_exact(self, json, &wanted, &Deadline::default())
    }
}

fn values_or_target(family: &Family, parameters: &[Complex64]) -> Result<Vec<Constant>> {
    if !parameters.is_empty() {
        return family.exact_values(parameters);
    }
    family.completed(&family.target).map_err(|names| {
        Error::new(
            ErrorKind::Input,
            format!("no parameter values were given, and there is no `target` for {names}"),
        )
    })
}
