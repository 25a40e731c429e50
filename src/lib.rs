//! Solve families of polynomial systems by monodromy.
//!
//! [`Family::parse`] reads a system, [`Family::solve`] finds its isolated solutions, and [`Family::certify`]
//! proves them. [`SolvedFamily`] solves a family once, for use at many parameter values. [`Family::decompose`] finds
//! curves and surfaces of solutions too.
//!
//! A list that lacks solutions is no error: look at [`Solutions::completeness`].
//!
//! ```
//! use monodromy::{Family, SolveOptions};
//!
//! let family = Family::parse("variables x  parameters a  equation x^3 = a  target a = 8")?;
//! let mut options = SolveOptions::default();
//! options.real = true;
//! let result = family.solve(&options)?;
//! assert_eq!(result.solutions[0].x[0].re, 2.0);
//! println!("{}: {}", result.completeness.status.as_str(), result.completeness.detail);
//! # Ok::<(), monodromy::Error>(())
//! ```

#![warn(missing_docs)]
// Some of the library, such as its writers of other formats, has only the command line for a caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(doctest)]
#[doc = include_str!("../docs/guides/rust.md")]
struct Guide;

mod algebra;
mod cancel;
mod certify;
#[cfg(feature = "cli")]
mod cli;
mod codegen;
mod draft;
mod error;
mod family;
mod number;
mod parser;
mod random;
mod runtime;
mod solver;
mod summary;
mod transform;
mod words;

pub use cancel::CancelToken;
pub use certify::{Certificate, CertifyOptions, Failure, Method, Verdict};
#[cfg(fuzzing)]
#[doc(hidden)]
pub use cli::fuzzing;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run_cli, run_cli_with};
pub use codegen::listing::{Form as ProgramForm, Part as ProgramPart};
pub use error::{Error, ErrorKind};
pub use family::Family;
pub use num_complex::Complex64;
pub use parser::{ParseOptions, Value};
pub use runtime::Backend;
pub use solver::count::RootCounts;
pub use solver::prove::ProvedList;
pub use solver::run::doubt::{Doubt, DoubtKind};
pub use solver::run::fate::{Fate, PathEnd};
pub use solver::run::options::{Components, SolveOptions, StartSystem, Stop};
pub use solver::run::progress::Progress;
pub use solver::run::result::{
    Completeness, CriticalKind, PathCounts, Scope, Solution, Solutions, Stability, Status,
};
pub use solver::{Component, Decomposition, Membership, MonodromyGroup, SolvedFamily};
