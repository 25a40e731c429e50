//! Reads the saved format, and trusts nothing in it: memory grows only as bytes are consumed.

use num_complex::Complex64;
use sha2::{Digest, Sha256};

use super::{
    COUNTED, DIVERGED, FAILED, FINISHED, MAGIC, NO_BASIS, ON_RUNG, Origin, PATHS, REGULAR, RUNNING, SCOPES,
    SINGULAR, SOURCES, STABLE, TRACE, UNSTARTED, VERSION, refusal,
};
use crate::error::Result;
use crate::runtime::{Approximation, End, Mark, Precise};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Bound, Concern, Evidence};
use crate::solver::run::options::Components;
use crate::solver::run::result::Scope;
use crate::solver::run::stage::{Edge, GenericFibre, History, Memory, Region, Snapshot, Stage, UNTRACKED};

const CHECKSUM_LENGTH: usize = 32;

/// The error's text is a clause about the file.
pub(crate) fn decode(bytes: &[u8]) -> Result<(Origin, Memory)> {
    if bytes.is_empty() {
        return Err(refusal("it is empty"));
    }
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(refusal("it is not a saved family or a checkpoint"));
    }
    let cut_short = || refusal("it is damaged: it is cut short");
    let (content, checksum) = bytes.split_last_chunk::<CHECKSUM_LENGTH>().ok_or_else(cut_short)?;
    let mut reader = Reader(content.get(MAGIC.len()..).ok_or_else(cut_short)?);
    let version = reader.array().map(u32::from_le_bytes).ok_or_else(cut_short)?;
    if version > VERSION {
        return Err(refusal(format!(
            "it has format version {version}, and this program reads up to version {VERSION}: a newer one is needed"
        )));
    }
    if Sha256::digest(content)[..] != checksum[..] {
        return Err(refusal("it is damaged or cut short: its checksum does not match"));
    }
    reader.file(version).filter(|_| version > 0 && reader.0.is_empty()).ok_or_else(|| {
        refusal(format!(
            "it is damaged: its content is not valid near byte {}",
            content.len() - reader.0.len()
        ))
    })
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn byte(&mut self) -> Option<u8> {
        self.array().map(u8::from_le_bytes)
    }

    fn flag(&mut self) -> Option<bool> {
        self.byte().filter(|&byte| byte < 2).map(|byte| byte == 1)
    }

    fn count(&mut self) -> Option<usize> {
        self.array().map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    fn long(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    /// Leaves room to count on.
    fn counter(&mut self) -> Option<usize> {
        usize::try_from(self.long()?).ok().filter(|&value| value < usize::MAX / 16)
    }

    fn text(&mut self) -> Option<String> {
        let length = self.count()?;
        String::from_utf8(self.0.split_off(..length)?.to_vec()).ok()
    }

    /// `read` must consume at least one byte.
    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    fn number(&mut self) -> Option<Complex64> {
        let value = Complex64::new(f64::from_bits(self.long()?), f64::from_bits(self.long()?));
        value.is_finite().then_some(value)
    }

    fn points(&mut self) -> Option<Vec<Vec<Complex64>>> {
        let width = self.count()?;
        self.list(|reader| {
            let mut point = (1..=reader.0.len() / 16).contains(&width).then(|| Vec::with_capacity(width))?;
            for _ in 0..width {
                point.push(reader.number()?);
            }
            Some(point)
        })
    }

    fn file(&mut self, version: u32) -> Option<(Origin, Memory)> {
        let origin = Origin {
            equations: self.text()?,
            seed_statement: self.text()?,
            symmetries: self.text()?,
            irrationals: if version > 2 { self.text()? } else { String::new() },
            seed: self.long()?,
            is_generic: self.flag()?,
            components: if self.flag()? { Components::Dominant } else { Components::All },
        };
        let stages = self.list(|reader| {
            let name = reader.text()?;
            match reader.byte()? {
                RUNNING => Some((name, Stage::Running(reader.graph(version)?))),
                FINISHED => Some((name, Stage::Finished(reader.fibre(version)?))),
                PATHS if version > 1 => {
                    Some((name, Stage::Paths { key: reader.long()?, marks: reader.list(Self::mark)? }))
                }
                _ => None,
            }
        })?;
        Some((origin, stages.into_iter().collect()))
    }

    fn fibre(&mut self, version: u32) -> Option<GenericFibre> {
        let (parameters, points) = (self.list(Self::number)?, self.points()?);
        let components = self.list(|reader| reader.count().filter(|label| *label <= points.len()))?;
        (components.len() == points.len()).then_some(())?;
        let mut fibre = GenericFibre {
            components,
            ..GenericFibre::new(parameters, points, Evidence::new(Scope::System, Basis::Nothing))
        };
        if version == 1 {
            return self.claims_of_version_1(fibre);
        }
        fibre.evidence = self.evidence()?;
        (fibre.notices, fibre.positive_dimensional) = (self.list(Self::text)?, self.flag()?);
        (fibre.region, fibre.is_checked) = (self.region()?, self.flag()?);
        Some(fibre)
    }

    /// Only how the loops ended is kept. What else the file claims, it says in sentences, and may say falsely.
    fn claims_of_version_1(&mut self, mut fibre: GenericFibre) -> Option<GenericFibre> {
        let (status, _sentence) = (self.byte()?, self.text()?);
        let (cycles, fruitless_paths) =
            self.optional(|reader| Some((reader.counter()?, reader.long()?)))?.unwrap_or_default();
        let (_notices, _has_untracked);
        (_notices, fibre.positive_dimensional, _has_untracked) =
            (self.list(Self::text)?, self.flag()?, self.flag()?);
        fibre.evidence.basis = match status {
            NO_BASIS => Basis::Nothing,
            STABLE => Basis::Stable { cycles, fruitless_paths, could_grow: true },
            TRACE => Basis::Trace,
            COUNTED => Basis::Counted,
            _ => return None,
        };
        fibre.withdraw_claims();
        Some(fibre)
    }

    fn mark(&mut self) -> Option<Mark> {
        let kind = self.byte()?;
        if kind == UNSTARTED {
            return Some(Mark::Unstarted);
        }
        let point = self.list(|reader| Some(Precise::from_parts(reader.number()?, reader.number()?)))?;
        let mut root = |point: Vec<Precise>| {
            let mut size = || self.long().map(f64::from_bits).filter(|size| *size >= 0.0);
            Some(Approximation {
                errors: point.iter().map(|_| size()).collect::<Option<_>>()?,
                condition: size()?,
                point,
            })
        };
        Some(match kind {
            ON_RUNG => Mark::Rung(point),
            REGULAR => Mark::Ended(End::Regular(root(point)?)),
            SINGULAR => Mark::Ended(End::Singular(root(point)?)),
            // Earlier releases saved these without a witness, so such a path is followed again.
            DIVERGED | FAILED => Mark::Unstarted,
            _ => return None,
        })
    }

    fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.flag()? { read(self).map(Some) } else { Some(None) }
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(usize::from(self.byte()?)).copied()
    }

    fn evidence(&mut self) -> Option<Evidence> {
        let (scope, is_only_component) = (self.one_of(&SCOPES)?, self.flag()?);
        let basis = match self.byte()? {
            NO_BASIS => Basis::Nothing,
            STABLE => Basis::Stable {
                cycles: self.counter()?,
                fruitless_paths: self.long()?,
                could_grow: self.flag()?,
            },
            TRACE => Basis::Trace,
            COUNTED => Basis::Counted,
            _ => return None,
        };
        let concern = |reader: &mut Self| {
            Some(Concern {
                kind: reader.one_of(&DoubtKind::ALL)?.0,
                count: reader.counter()?,
                is_inherited: reader.flag()?,
            })
        };
        Some(Evidence {
            bound: self.optional(|reader| {
                Some(Bound { count: reader.counter()?, source: reader.one_of(&SOURCES)? })
            })?,
            given: self.optional(Self::counter)?,
            concerns: self.list(concern)?,
            is_only_component,
            ..Evidence::new(scope, basis)
        })
    }

    fn region(&mut self) -> Option<Option<Region>> {
        let radius =
            |reader: &mut Self| reader.long().map(f64::from_bits).filter(|radius| radius.is_finite());
        self.optional(|reader| {
            Some(Region { centre: reader.list(Self::number)?, radii: reader.list(radius)? })
        })
    }

    fn graph(&mut self, version: u32) -> Option<Snapshot> {
        let vertices = self.list(|reader| Some((reader.list(Self::number)?, reader.points()?)))?;
        let edges = self.list(|reader| {
            let ends = [reader.count()?, reader.count()?];
            let (waypoints, is_far) = (reader.points()?, reader.flag()?);
            let partner =
                |reader: &mut Self| Some((reader.count()? as u32).checked_sub(1).unwrap_or(UNTRACKED));
            Some(Edge { ends, waypoints, is_far, partners: [reader.list(partner)?, Vec::new()] })
        })?;
        let history = History {
            rounds: self.counter()?,
            additions: self.counter()?,
            fruitless_additions: self.counter()?,
            fruitless_paths: self.counter()? as u64,
        };
        let region = if version == 1 { None } else { self.region()? };
        // Whether the edges fit the vertices is checked when the graph is restored.
        let is_sound = history.fruitless_additions <= history.additions
            && vertices.len() <= edges.len() + 1
            && (edges.is_empty() || vertices.len() > 1);
        is_sound.then_some(Snapshot { vertices, edges, history, region })
    }
}
