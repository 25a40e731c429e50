//! Saved files: the state of a solve as bytes, tied to the family and the options that it depends on.
//! docs/reference/saved-files.md gives the layout. Files of every released version must stay readable.

mod read;
#[cfg(test)]
mod tests;
mod write;

use super::run::context::{Context, Silent};
use super::run::evidence::Source;
use super::run::options::{Components, SolveOptions};
use super::run::result::Scope;
use super::solved_family::SolvedFamily;
use super::start::family::STAGE;
use super::with_threads;
use crate::error::{Advice, Error, ErrorKind, Result};
use crate::family::{Expr, Family};
use crate::solver::run::stage::{Memory, Stage};

pub(crate) const MAGIC: &[u8; 8] = b"\x89FAM\r\n\x1a\n";
/// The newest version. It adds a digest of the irrational constants, and a family with none is written in the one before.
const VERSION: u32 = 3;
/// Each of these is saved as its position.
const SCOPES: [Scope; 4] = [Scope::System, Scope::Torus, Scope::Component, Scope::ComponentsReached];
const SOURCES: [Source; 6] = [
    Source::MixedVolume,
    Source::Given,
    Source::GenericCount,
    Source::GenericPaths,
    Source::Saved,
    Source::Bezout,
];
/// The bases that a search can have. Proofs are made anew on each run, so none is saved. Format 1 has its
/// statuses `incomplete`, `heuristic`, `trace` and `count` at the same numbers.
const NO_BASIS: u8 = 0;
const STABLE: u8 = 1;
const TRACE: u8 = 2;
const COUNTED: u8 = 3;
const RUNNING: u8 = 0;
const FINISHED: u8 = 1;
const PATHS: u8 = 2;
/// How far a path has come.
const UNSTARTED: u8 = 0;
const ON_RUNG: u8 = 1;
const REGULAR: u8 = 2;
const SINGULAR: u8 = 3;
const DIVERGED: u8 = 4;
const FAILED: u8 = 5;

/// All that decides which solutions a solve's stages hold, and the seed that they were found with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    equations: String,
    seed_statement: String,
    symmetries: String,
    pub seed: u64,
    is_generic: bool,
    irrationals: String,
    pub components: Components,
}

fn refusal(reason: impl Into<String>) -> Error {
    Error::new(ErrorKind::SavedFile, reason)
}

impl Origin {
    pub fn of(family: &Family, options: &SolveOptions) -> Self {
        let irrationals = family.polynomial().digest_of_irrationals();
        let family = family.as_saved().polynomial();
        let (variables, parameters) = (family.variables.clone(), family.parameters.clone());
        let mut other = Family { graph: family.graph.clone(), variables, parameters, ..Family::empty() };
        let mut seeded: Vec<Expr> = other.graph.variables(family.variables.len());
        seeded.extend(other.graph.parameters(family.parameters.len()));
        match &family.seed {
            None => seeded.clear(),
            Some(seed) => {
                for (entry, value) in seeded.iter_mut().zip(seed.variables.iter().chain(&seed.parameters)) {
                    *entry = value.clone().map_or(*entry, |value| other.graph.constant(value));
                }
            }
        }
        let images = family.symmetries.iter().flat_map(|symmetry| symmetry.images.clone()).collect();
        let [seed_statement, symmetries] = [seeded, images].map(|expressions| {
            other.equations = expressions;
            other.fingerprint()
        });
        Self {
            equations: family.fingerprint(),
            seed_statement,
            symmetries,
            seed: options.seed,
            is_generic: options.generic,
            irrationals,
            components: if family.seed.is_some() && !options.thorough {
                Components::Dominant
            } else {
                options.components
            },
        }
    }

    /// What was saved here, if it answers the question that is `asked` now. Any seed will do.
    pub fn admit(&self, mut memory: Memory, asked: &Self) -> Result<Memory> {
        self.check(asked)?;
        // Two families that differ only past the digits of a fingerprint share their points, and no more.
        if self.irrationals != asked.irrationals
            && let Some(Stage::Finished(fibre)) = memory.get_mut(STAGE)
        {
            fibre.withdraw_claims();
        }
        Ok(memory)
    }

    fn check(&self, asked: &Self) -> Result<()> {
        let advised = |reason, advice| Err(refusal(reason).advising(advice));
        if self.equations != asked.equations {
            Err(refusal(
                "it was saved for another family: the names, the constants, the equations, their denominators or the `nonzero` conditions differ",
            ))
        } else if self.is_generic && !asked.is_generic {
            advised("it was saved for the sparse family", Advice::Generic(true))
        } else if self.is_generic != asked.is_generic {
            advised("it was saved for the family as it is written", Advice::Generic(false))
        } else if self.is_generic {
            Ok(())
        } else if self.seed_statement != asked.seed_statement {
            Err(refusal("it was saved with another `seed` statement, which may pick another component"))
        } else if self.symmetries != asked.symmetries {
            Err(refusal("it was saved with other `symmetry` statements"))
        } else if self.components == asked.components {
            Ok(())
        } else if self.components == Components::Dominant {
            advised("it holds the dominant component only", Advice::Dominant(true))
        } else {
            advised("it holds every component", Advice::Dominant(false))
        }
    }
}

pub(crate) use read::decode;
pub(crate) use write::encode;

impl SolvedFamily {
    /// The solved family in the format of `fam solve --save`.
    ///
    /// ```
    /// use monodromy::{Complex64, Family, SolveOptions, SolvedFamily};
    ///
    /// let (family, options) = (Family::parse("variables x  parameters a  equation x^3 = a")?, SolveOptions::default());
    /// let bytes = SolvedFamily::new(&family, &options)?.to_bytes();
    /// let solved = SolvedFamily::from_bytes(&family, &bytes, &options)?;
    /// assert_eq!(solved.solve_at(&[Complex64::new(8.0, 0.0)])?.solutions.len(), 3);
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let system = &self.system;
        let (name, written) = &system.stage;
        let stage = system
            .start
            .iter()
            .map(|start| (name.clone(), start.model.whole(Stage::Finished(start.fibre.clone()))));
        encode(
            &Origin::of(written.as_ref().unwrap_or(system.family()), &system.options),
            &Memory::from_iter(stage),
        )
    }

    /// Compiles `family` and takes its generic solutions from [`SolvedFamily::to_bytes`] or `fam solve --save`.
    /// A checkpoint is carried on to its end. The saved seed takes the place of `options.seed`.
    ///
    /// Bytes that are damaged, or were saved for another family or another choice of `generic` or
    /// `components`, give an error of the kind [`ErrorKind::SavedFile`].
    pub fn from_bytes(family: &Family, bytes: &[u8], options: &SolveOptions) -> Result<Self> {
        let unusable = |error: Error| refusal(format!("the saved file cannot be used: {error}"));
        let (origin, memory) = decode(bytes).map_err(unusable)?;
        let memory = origin.admit(memory, &Origin::of(family, options)).map_err(unusable)?;
        let options = SolveOptions { seed: origin.seed, ..options.clone() };
        with_threads(&options, || Self::in_context(family, &Context::new(&options, &Silent, memory)))?
    }
}
