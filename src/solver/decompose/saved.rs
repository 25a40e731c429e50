//! A decomposition as JSON that can be read again.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::result::{Component, Decomposition, Search};
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::solver::model::residual::Checks;
use crate::solver::run::context::Context;
use crate::solver::run::doubt::{Doubt, DoubtKind};
use crate::solver::run::options::SolveOptions;
use crate::solver::run::result::Status;
use crate::solver::with_threads;
use crate::words::hexadecimal;

const KIND: &str = "fam decomposition";
/// The newest format. It adds `irrationals`, and is for a system with irrational constants or extreme units.
const FORMAT: u32 = 2;
/// A witness point solves the equations to this share of their terms, unless rounding brought it in from infinity. It is
/// then larger than the second number times its variable's scale.
const LARGEST_RESIDUAL: f64 = 1e-9;
const FAR: f64 = 1e6;

#[derive(Serialize, Deserialize)]
struct File<T> {
    kind: String,
    format: u32,
    /// SHA-256 of the content, as it is written.
    checksum: String,
    content: T,
}

#[derive(Serialize, Deserialize)]
struct Content {
    /// That of the plain system.
    fingerprint: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    irrationals: String,
    seed: u64,
    dimensions: Vec<Dimension>,
}

#[derive(Serialize, Deserialize)]
struct Dimension {
    dimension: usize,
    status: String,
    /// Each kind with its sentence.
    doubts: Vec<(String, String)>,
    slice: Vec<Vec<Complex64>>,
    components: Vec<Part>,
}

#[derive(Serialize, Deserialize)]
struct Part {
    multiplicity: usize,
    trace_test: bool,
    points: Vec<Vec<Complex64>>,
}

impl Content {
    fn checksum(&self) -> String {
        hexadecimal(&Sha256::digest(serde_json::to_vec(self).unwrap_or_default()))
    }
}

fn unusable(cause: &str) -> Error {
    Error::new(ErrorKind::SavedFile, cause)
}

impl Decomposition {
    /// Text from which [`Decomposition::from_json`] makes this again, also in later releases.
    pub fn to_json(&self) -> String {
        let dimension = |&Search { dimension, status, ref doubts }: &Search| {
            let own = || self.components.iter().filter(|component| component.dimension == dimension);
            let part = |&Component { multiplicity, trace_test, ref points, .. }: &Component| Part {
                multiplicity,
                trace_test,
                points: points.clone(),
            };
            Dimension {
                dimension,
                status: status.as_str().into(),
                doubts: doubts
                    .iter()
                    .map(|doubt| (doubt.kind.as_str().into(), doubt.detail.clone()))
                    .collect(),
                slice: own().next().map(|component| component.slice.clone()).unwrap_or_default(),
                components: own().map(part).collect(),
            }
        };
        let content = Content {
            fingerprint: self.written().fingerprint(),
            irrationals: self.written().digest_of_irrationals(),
            seed: self.options.seed,
            dimensions: self.searches.iter().map(dimension).collect(),
        };
        let file = File {
            kind: KIND.into(),
            format: FORMAT - u32::from(!self.rounded && self.variety.units.are_the_same()),
            checksum: content.checksum(),
            content,
        };
        serde_json::to_string(&file).expect("every key is a string") + "\n"
    }

    /// Reads what [`Decomposition::to_json`] wrote for this family at the same values. The saved seed is used.
    pub fn from_json(family: &Family, text: &str, options: &SolveOptions) -> Result<Self> {
        let outline =
            serde_json::from_str::<File<serde::de::IgnoredAny>>(text).ok().filter(|file| file.kind == KIND);
        let format = match outline.map(|file| file.format) {
            Some(format @ 1..=FORMAT) => format,
            Some(other) => {
                return Err(unusable(&format!("it has format {other}, and needs a later release")));
            }
            None => return Err(unusable("it is no saved decomposition, or is cut short")),
        };
        let damaged = || unusable("the saved decomposition is damaged");
        let file = serde_json::from_str::<File<Content>>(text)
            .ok()
            .filter(|file| file.checksum == file.content.checksum());
        let Content { fingerprint, irrationals, seed, dimensions } = file.ok_or_else(damaged)?.content;
        let mut result = Self::unsearched(family, &SolveOptions { seed, ..options.clone() })?;
        // The first format took its fingerprint of constants that were rounded in ways that depend on the text.
        let is_of_roundings = format == 1 && result.rounded;
        // Rounding can also change what the multipliers of an objective stand for.
        let may_fit = || family.query.objective.is_some() || result.is_solved_by(&dimensions);
        if fingerprint != result.written().fingerprint() && !(is_of_roundings && may_fit()) {
            return Err(unusable("it was saved for other equations, or at other parameter values"));
        }
        let is_unscaled = format == 1 && !result.variety.units.are_the_same();
        if is_of_roundings || is_unscaled || irrationals != result.written().digest_of_irrationals() {
            let lowest =
                dimensions.iter().map(|saved| saved.dimension).min().unwrap_or(0).min(result.variables.len());
            result.notices.push(
                "the saved decomposition rests on other digits than the constants have, and was made anew"
                    .into(),
            );
            let options = result.options.clone();
            return with_threads(&options, || result.completed(lowest, &Context::alone(&options)))?;
        }
        dimensions.into_iter().try_for_each(|dimension| result.restore(dimension)).ok_or_else(damaged)?;
        Ok(result.summed_up())
    }

    fn is_solved_by(&self, dimensions: &[Dimension]) -> bool {
        let (checks, parts) = (
            Checks::new(&self.variety.system),
            dimensions.iter().flat_map(|dimension| &dimension.components),
        );
        let (mut checker, units) = (checks.checker(), self.variety.units.inverse());
        parts.flat_map(|part| units.points(&part.points)).all(|point| {
            let is_far = point.iter().zip(&self.variety.scales).any(|(z, scale)| z.norm() > FAR * scale);
            point.len() == self.variables.len()
                && (is_far || checker.residual_at(&point, &[]) <= LARGEST_RESIDUAL)
        })
    }

    fn restore(
        &mut self,
        Dimension { dimension, status, doubts, slice, components }: Dimension,
    ) -> Option<()> {
        let (n, statuses) = (self.variables.len(), [Status::Trace, Status::Heuristic, Status::Incomplete]);
        let doubt = |(name, detail): (String, String)| {
            Some(Doubt { kind: DoubtKind::ALL.iter().find(|kind| kind.1 == name)?.0, detail })
        };
        self.searches.push(Search {
            dimension,
            status: statuses.into_iter().find(|known| known.as_str() == status)?,
            doubts: doubts.into_iter().map(doubt).collect::<Option<_>>()?,
        });
        for Part { multiplicity, trace_test, points } in components {
            let has_shape = slice.len() == dimension
                && slice.iter().all(|row| row.len() == n + 1)
                && points.iter().all(|point| point.len() == n);
            (has_shape && dimension <= n && !points.is_empty() && multiplicity <= u32::MAX as usize)
                .then_some(())?;
            let (degree, reduced, slice) = (points.len(), multiplicity == 1, slice.clone());
            self.components.push(Component {
                dimension,
                degree,
                reduced,
                multiplicity,
                trace_test,
                points,
                slice,
            });
        }
        Some(())
    }
}
