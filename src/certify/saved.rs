//! Certificates as JSON, and checking one again. A file is believed in nothing: each enclosure takes its
//! test anew, and the counts and completeness are derived again and compared.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::enclosure::{Disc, DoubleDisc, Enclosure};
use super::prover::Prover;
use super::system::{Shape, System, Weights};
use super::{Certificate, CertifyOptions, Failure, Method, Points, Verdict, check_sizes};
use crate::cancel::Deadline;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::{Constant, Dyadic, Gaussian, ROUNDED_DIGITS, Rational};
use crate::parser::parse_constant;

const KIND: &str = "certificate";
/// The newest format, for a system with irrational constants. In the first, such a proof is about their roundings.
const FORMAT: u64 = 2;
/// Two roundings of one constant agree in this many bits, unless terms cancel in it.
const SAME_BITS: f64 = 64.0;
/// Room for the most digits that can be worked with.
const LONGEST_DYADIC: usize = 101_000;

#[derive(Deserialize)]
struct Header {
    kind: String,
    format: u64,
}

#[derive(Serialize, Deserialize)]
struct File {
    kind: String,
    format: u64,
    family: String,
    /// Those that are irrational are rounded.
    parameter_values: Vec<[String; 2]>,
    /// Only if one is irrational.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parameter_expressions: Vec<String>,
    method: String,
    torus: bool,
    /// The first release did not write this.
    #[serde(default)]
    rounded: bool,
    /// In the first format, if the constants were rounded to more digits than a fingerprint has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rounded_digits: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    combination: Option<Vec<Vec<i32>>>,
    certified: Counts,
    complete: bool,
    points: Vec<Point>,
}

impl File {
    /// Then it claims nothing about the true system, and only its points are used.
    fn is_of_roundings(&self, family: &Family, parameters: &[Constant]) -> bool {
        self.format == 1 && family.is_irrational_at(parameters)
    }
}

#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct Counts {
    distinct: usize,
    real: usize,
    nonreal: usize,
    undecided: usize,
    positive: usize,
    failed: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Point {
    /// Each disc is the real and imaginary parts of its centre, its inner radius and its outer radius.
    Certified {
        x: Vec<Complex64>,
        distance: f64,
        discs: Vec<[String; 4]>,
    },
    Failed(String),
}

impl Certificate {
    /// The proofs as JSON, for [`Family::check_certificate`]. The text is tied to the family's equations
    /// and to the exact parameter values.
    pub fn to_json(&self) -> String {
        let size = self.coordinates.len().checked_div(self.verdicts().len()).unwrap_or(1);
        let rounded = self.parameters.iter().map(|value| value.approximation(ROUNDED_DIGITS));
        let has_irrational = self.parameters.iter().any(Constant::is_irrational);
        let file = File {
            kind: KIND.to_owned(),
            format: FORMAT - u64::from(!self.is_rounded()),
            family: self.fingerprint.clone(),
            parameter_values: rounded.map(|z| [z.re.to_string(), z.im.to_string()]).collect(),
            parameter_expressions: self
                .parameters
                .iter()
                .filter(|_| has_irrational)
                .map(Constant::to_string)
                .collect(),
            method: self.method().name().to_owned(),
            torus: self.torus,
            rounded: self.is_rounded(),
            rounded_digits: None,
            combination: if let Shape::Combined { weights } = &self.shape {
                Some(weights.clone())
            } else {
                None
            },
            certified: self.counts(),
            complete: self.is_complete(),
            points: self.verdicts().iter().zip(self.coordinates.chunks(size)).map(write_point).collect(),
        };
        serde_json::to_string(&file).expect("every key is a string")
    }

    fn counts(&self) -> Counts {
        Counts {
            distinct: self.distinct(),
            real: self.real(),
            nonreal: self.nonreal(),
            undecided: self.undecided(),
            positive: self.positive(),
            failed: self.failed(),
        }
    }
}

fn write_point((verdict, x): (&Verdict, &[Complex64])) -> Point {
    let write = |Disc { center, inner, outer }| {
        [center.re, center.im, inner.to_dyadic(), outer.to_dyadic()].map(|number| number.to_string())
    };
    match &verdict.outcome {
        Ok(proof) => Point::Certified {
            x: x.to_vec(),
            distance: proof.facts.distance,
            discs: proof.enclosure.discs().map(write).collect(),
        },
        Err(failure) => Point::Failed(failure.name().to_owned()),
    }
}

fn refused(reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::SavedFile, format!("the certificate {reason}"))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    refused(format_args!("is damaged: {cause}"))
}

fn read_file(json: &str) -> Result<File> {
    let header: Header = serde_json::from_str(json).map_err(damaged)?;
    if header.kind != KIND {
        return Err(Error::new(ErrorKind::SavedFile, "the file is not a certificate"));
    }
    if !(1..=FORMAT).contains(&header.format) {
        return Err(refused(format_args!(
            "has format {}, and this version reads up to {FORMAT}",
            header.format
        )));
    }
    serde_json::from_str(json).map_err(damaged)
}

fn read_exact([re, im]: &[String; 2]) -> Option<Constant> {
    let rational = |text: &str| {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let denominator = denominator.parse().ok().filter(|value: &dashu_int::UBig| !value.is_zero())?;
        Some(dashu_ratio::RBig::from_parts(numerator.parse().ok()?, denominator))
    };
    Some(Rational { re: rational(re)?, im: rational(im)? }.into())
}

fn read_enclosure(discs: &[[String; 4]]) -> Option<Enclosure> {
    let read = |texts: &[String; 4]| {
        let [re, im, inner, outer] =
            texts.each_ref().map(|text| Dyadic::parse(text).filter(|_| text.len() <= LONGEST_DYADIC));
        let radius = |value: Dyadic| Some(value).filter(|value| !value.negated().is_positive());
        let (inner, outer) = (radius(inner?)?.size_above(), radius(outer?)?.size_below());
        (inner < outer).then_some(Disc { center: Gaussian { re: re?, im: im? }, inner, outer })
    };
    let discs: Box<[Disc]> = discs.iter().map(read).collect::<Option<_>>()?;
    let in_doubles = |disc: &Disc| {
        Some(DoubleDisc {
            center: Complex64::new(disc.center.re.as_double()?, disc.center.im.as_double()?),
            inner: disc.inner.to_dyadic().as_double()?,
            outer: disc.outer.to_dyadic().as_double()?,
        })
    };
    Some(
        discs
            .iter()
            .map(in_doubles)
            .collect::<Option<_>>()
            .map_or(Enclosure::Dyadic(discs), Enclosure::Doubles),
    )
}

/// The values of the model's own parameters: those that are `wanted`, and the file's for the rest.
fn read_values(model: &Family, file: &File, wanted: &[Option<Constant>]) -> Result<Vec<Constant>> {
    let own = model.parameters.len();
    let values: Option<Vec<Constant>> = match &file.parameter_expressions[..] {
        [] => file.parameter_values.iter().take(own).map(read_exact).collect(),
        texts => texts.iter().take(own).map(|text| parse_constant(text).ok()).collect(),
    };
    let values = values.ok_or_else(|| damaged("a parameter value is not a number"))?;
    if file.parameter_values.len() != model.polynomial().parameters.len() || values.len() != own {
        return Err(refused("belongs to another family, with other parameters"));
    }
    let settle = |((value, wanted), name): ((Constant, &Option<Constant>), &String)| {
        let is_rounding_of = |wanted: &Constant| {
            let is_near = (wanted - &value).log2_size() < value.log2_size().max(0.0) - SAME_BITS;
            file.format == 1 && (wanted.is_irrational() || model.is_written_with_irrationals) && is_near
        };
        match wanted {
            Some(wanted) if *wanted == value || is_rounding_of(wanted) => Ok(wanted.clone()),
            Some(_) => {
                Err(refused(format_args!("is for other parameter values: it has another value of `{name}`")))
            }
            None => Ok(value),
        }
    };
    values.into_iter().zip(wanted).zip(&model.parameters).map(settle).collect()
}

/// The system that the file speaks of.
fn read_system(family: &Family, file: &File, parameters: &[Constant], deadline: &Deadline) -> Result<System> {
    // The fingerprint of longer roundings is not made any more. Such a file is proved afresh, which is test enough.
    if file.family != family.fingerprint()
        && !(file.rounded_digits.is_some() && family.is_irrational_at(parameters))
    {
        return Err(refused("belongs to another family"));
    }
    check_sizes(family, parameters, &[]).map_err(damaged)?;
    let weights = match &file.combination {
        None => Weights::Seed(0),
        Some(rows)
            if rows.len() == family.variables.len()
                && rows.iter().all(|row| row.len() == family.equations.len()) =>
        {
            Weights::Given(rows.clone())
        }
        Some(_) => return Err(damaged("its combination of the equations has the wrong shape")),
    };
    let system = System::new(family, parameters, weights, deadline);
    let claims_no_surplus = file.combination.is_none() && !file.is_of_roundings(family, parameters);
    if claims_no_surplus && !deadline.has_passed() && matches!(system.shape, Shape::Combined { .. }) {
        return Err(refused(
            "claims that the surplus equations follow from the others, which could not be proved",
        ));
    }
    Ok(system)
}

/// [`Family::check_certificate`] with exact values. Where none is `wanted`, the file's own is accepted.
pub(crate) fn check_exact(
    model: &Family,
    json: &str,
    wanted: &[Option<Constant>],
    deadline: &Deadline,
) -> Result<Certificate> {
    let file = read_file(json)?;
    let (family, parameters) = model.system_at(&read_values(model, &file, wanted)?)?;
    let (family, is_of_roundings) = (&family, file.is_of_roundings(&family, &parameters));
    let system = read_system(family, &file, &parameters, deadline)?;
    let method = [Method::Krawczyk, Method::Alpha].into_iter().find(|method| method.name() == file.method);
    let method = method.ok_or_else(|| damaged("its method is unknown"))?;
    let options = CertifyOptions { method, torus: file.torus, ..CertifyOptions::default() };
    let prover = Prover::new(&system, &options)
        .map_err(|error| refused(format_args!("cannot be checked: {error}")))?;

    let size = family.variables.len();
    let (mut points, mut outcomes) = (Vec::new(), Vec::new());
    for (number, point) in (1..).zip(file.points) {
        let malformed = || damaged(format_args!("point {number} is malformed"));
        let (x, outcome) = match point {
            Point::Failed(name) => {
                let failure = Failure::ALL.into_iter().find(|failure| failure.name() == name);
                (vec![Complex64::ZERO; size], Err(failure.ok_or_else(malformed)?))
            }
            Point::Certified { x, distance, discs } => {
                let enclosure = read_enclosure(&discs).filter(|_| x.len() == size && discs.len() == size);
                let proof = prover.proof(enclosure.ok_or_else(malformed)?, &x);
                if proof.facts.distance > distance || !proof.enclosure.is_near(&x) {
                    return Err(refused(format_args!("does not prove its distance for point {number}")));
                }
                (x, Ok(proof))
            }
        };
        points.push(x);
        outcomes.push(outcome);
    }
    let (numbers, claims): (Vec<usize>, Vec<&Enclosure>) = (1..)
        .zip(&outcomes)
        .filter_map(|(number, outcome)| Some((number, &outcome.as_ref().ok()?.enclosure)))
        .unzip();
    if is_of_roundings {
        let centers = Vec::from_iter(
            outcomes.iter().map(|outcome| Some(outcome.as_ref().ok()?.enclosure.center().into())),
        );
        let proofs = prover.prove_all(Points { points: &points, centers: &centers });
        let outcomes =
            Vec::from_iter(outcomes.into_iter().zip(proofs).map(|(recorded, proof)| recorded.and(proof)));
        // Roots of the rounded system alone fail, but a file that has no other is for another system.
        if file.certified.distinct > 0
            && outcomes.iter().all(|outcome| outcome.is_err())
            && file.family != family.fingerprint()
        {
            return Err(refused("belongs to another family"));
        }
        return Ok(Certificate::new(family, &parameters, &system, &points, outcomes, &options));
    }
    match prover.first_unproved(&claims) {
        Some(_) if deadline.has_passed() => outcomes.fill(Err(Failure::Interrupted)),
        Some(position) => return Err(refused(format_args!("does not prove point {}", numbers[position]))),
        None => {}
    }

    let mut certificate = Certificate::new(family, &parameters, &system, &points, outcomes, &options);
    // The file's own values may be roundings, which the family does not show.
    certificate.is_irrational |= file.rounded;
    if certificate.is_cut_short {
        return Ok(certificate);
    }
    if certificate.counts() != file.certified {
        return Err(refused("has counts that its points do not prove"));
    }
    if file.complete && !certificate.is_complete() {
        return Err(refused("claims that there is no other solution, which could not be proved"));
    }
    Ok(certificate)
}
