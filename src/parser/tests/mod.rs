//! Tests of the parser. Most compare a text with a plainer one that must mean the same.

mod constants;
mod encodings;
mod errors;
mod formats;
mod language;
mod limits;
mod modelling;
mod solutions;
mod writers;

use std::path::PathBuf;

use crate::family::polynomial::{Parameters, Polynomial};
use crate::{Error, Family};

#[track_caller]
fn parse(text: &str) -> Family {
    Family::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// Also one that is meant to be decomposed.
#[track_caller]
fn parse_any(text: &str) -> Family {
    let options = crate::ParseOptions { allow_underdetermined: true, ..Default::default() };
    Family::parse_with(text, &options).unwrap_or_else(|error| panic!("{error}"))
}

/// The equations, expanded in the variables and parameters.
fn expanded(family: &Family) -> Vec<Polynomial> {
    let parameters = Parameters::Unknowns { first: family.variables.len() };
    family.graph.expand(&family.equations, parameters, 10_000_000).unwrap()
}

#[track_caller]
fn check_same(text: &str, plain: &str) {
    let (family, expected) = (parse(text), parse(plain));
    assert_eq!(
        (&family.variables, &family.parameters),
        (&expected.variables, &expected.parameters),
        "{text}"
    );
    assert_eq!(expanded(&family), expanded(&expected), "{text}");
}

#[track_caller]
fn check_message<T>(result: Result<T, Error>, parts: &[&str]) -> Error {
    let Err(error) = result else { panic!("no error, where one says {parts:?}") };
    for part in parts {
        assert!(error.to_string().contains(part), "no {part:?} in\n{error}");
    }
    error
}

#[track_caller]
fn check_error(text: &str, parts: &[&str]) -> Error {
    check_message(Family::parse(text), parts)
}

fn examples() -> Vec<(PathBuf, String)> {
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let files = folders.flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).into_iter().flatten());
    let paths = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "fam"));
    let examples: Vec<_> = paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect();
    assert!(examples.len() >= 26);
    examples
}
