//! The solver through the library, against known answers.

mod awkward;
mod beyond_doubles;
mod components;
mod counts;
mod digits;
mod ends;
mod far_roots;
mod hard;
mod invariance;
mod irrationals;
mod judging;

mod modelling;
mod planted;
mod planted_irrationals;
mod planted_models;

mod seeds_and_symmetry;
mod start_systems;
mod structure;
mod unexpanded;

use monodromy::{Complex64, DoubtKind, Family, ParseOptions, Solutions, SolveOptions, Status};

/// A file under `examples/`, with its `n` if that is not 0.
fn example(name: &str, n: usize) -> Family {
    let mut options = ParseOptions::default();
    options.defines.extend((n > 0).then(|| ("n".to_owned(), n.to_string())));
    Family::parse_with(&example_text(name), &options).unwrap()
}

fn example_text(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.fam", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn options(seed: u64, change: impl FnOnce(&mut SolveOptions)) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.seed = seed;
    change(&mut options);
    options
}

fn solve_with(text: &str, seed: u64, change: impl FnOnce(&mut SolveOptions)) -> Solutions {
    Family::parse(text)
        .unwrap()
        .solve(&options(seed, change))
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn solve(text: &str) -> Solutions {
    solve_with(text, SolveOptions::default().seed, |_| {})
}

/// The multiplicity of the one listed solution that is `point`, each coordinate to a relative 1e-10.
fn multiplicity_at(result: &Solutions, point: &[Complex64]) -> Option<usize> {
    let is_near = |x: &[Complex64]| {
        x.iter().zip(point).all(|(found, wanted)| (found - wanted).norm() <= 1e-10 * wanted.norm())
    };
    let mut near = result.solutions.iter().filter(|solution| is_near(&solution.x));
    near.next().filter(|_| near.next().is_none()).map(|solution| solution.multiplicity)
}

/// How many solutions are listed, and what is said of them.
fn claim(result: &Solutions) -> (usize, Status, Vec<DoubtKind>) {
    (
        result.solutions.len(),
        result.completeness.status,
        result.completeness.doubts.iter().map(|doubt| doubt.kind).collect(),
    )
}
