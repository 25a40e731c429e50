//! Every start system leads to the same list, and the cheapest is taken.

use monodromy::{Family, Scope, Solutions, StartSystem, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::invariance::{assert_same, unchanged};
use crate::{claim, example, options, solve, solve_with};

const OTHERS: [StartSystem; 4] =
    [StartSystem::TotalDegree, StartSystem::Multihomogeneous, StartSystem::Polyhedral, StartSystem::Auto];

/// Few terms with small coefficients, so that supports are often degenerate and coordinates zero.
fn sparse_system(random: &mut ChaCha8Rng) -> String {
    let n = random.random_range(1..=4);
    let mut text = format!("variables x[1..{n}]\n");
    for own in 1..=n {
        let mut terms = vec![format!("x[{own}]")];
        for _ in 0..random.random_range(1..=3) {
            terms.push(format!("({})", random.random_range(1..=9) * [1, -1][random.random_range(0..2)]));
        }
        for term in &mut terms {
            (0..random.random_range(0..=if n < 4 { 3 } else { 2 }))
                .for_each(|_| *term += &format!(" * x[{}]", random.random_range(1..=n)));
        }
        text += &format!("equation {}\n", terms.join(" + "));
    }
    text
}

#[test]
fn each_gives_the_list_of_monodromy() {
    let (mut with_zeros, mut with_curves) = (0, 0);
    for seed in 0..120 {
        let text = sparse_system(&mut ChaCha8Rng::seed_from_u64(seed));
        // Terms may cancel, and leave a variable in no equation.
        if Family::parse(&text).is_err() {
            continue;
        }
        let by = |start_system| {
            solve_with(&text, seed, |options| {
                (options.start_system, options.torus) = (start_system, seed % 4 == 3)
            })
        };
        let by_loops = by(StartSystem::Monodromy);
        with_zeros += usize::from(by_loops.solutions.iter().any(|root| root.x.contains(&0.0.into())));
        with_curves += usize::from(by_loops.positive_dimensional);
        for start_system in OTHERS {
            assert_same(
                &by_loops,
                &by(start_system),
                unchanged,
                &format!("{start_system:?}, seed {seed}: {text}"),
            );
        }
    }
    assert!(with_zeros > 30 && with_curves > 3, "{with_zeros}, {with_curves}");
}

#[test]
fn each_solves_the_sparse_family_and_a_target() {
    for start_system in OTHERS {
        let generic = options(1, |options| (options.start_system, options.generic) = (start_system, true));
        let result = example("paper/katsura", 5).solve(&generic).unwrap();
        assert_eq!(
            (claim(&result), result.completeness.scope),
            ((12, Status::Count, Vec::new()), Scope::Torus)
        );
        let target = example("applications/duffing", 0)
            .solve(&options(1, |options| options.start_system = start_system));
        assert_eq!(claim(&target.unwrap()), (3, Status::Count, Vec::new()));
    }
}

fn work(result: &Solutions) -> (usize, Status, u64) {
    (result.solutions.len(), result.completeness.status, result.paths.tracked)
}

#[test]
fn the_cheapest_is_chosen() {
    let plain = |name, n| example(name, n).solve(&options(1, |_| {})).unwrap();
    assert_eq!(work(&plain("paper/katsura", 9)), (256, Status::Count, 256));
    assert_eq!(work(&plain("paper/cyclic", 7)), (924, Status::Count, 2 * 924 / 7));
    // The mixed volume is met, so the paths beyond it leave no doubt.
    assert_eq!(claim(&plain("paper/noon", 5)), (233, Status::Count, Vec::new()));
    assert_eq!(claim(&plain("research/reimer", 5)), (144, Status::Count, Vec::new()));
    let eigenvalues = "variables v[1..9], t  equation sum(i in 1..9, i * v[i]) = 1
        for i in 1..9 { equation sum(j in 1..9, ((i * i + 3 * j * j * j + i * j) % 11 + 1) * v[j]) = t * v[i] }";
    let (count, status, paths) = work(&solve(eigenvalues));
    assert!((count, status) == (9, Status::Count) && paths < 2 * 9, "{paths} paths");
}

/// Half the paths grow steadily for many decades, and then turn to a root.
#[test]
fn many_paths_to_large_roots_are_not_taken_to_diverge() {
    for power in [3, 8] {
        let text = format!(
            "variables x[1..7], u, w  equation u^2 - 30 * u + 1  equation w * (u - 30)^{power} = 1
             for i in 1..7 {{ equation x[i] * (sum(j in 1..7, x[j]^2) - x[i]^2) - 11/10 * x[i] + 1 }}"
        );
        assert_eq!(solve(&text).solutions.len(), 2 * 2173, "{power}");
    }
}

#[test]
fn one_far_root_among_many_diverging_paths_is_found() {
    let text =
        "variables x[1..7], u, w  equation u^2 - 3 * u + 2  equation w * (u - 2)^2 * (x[1] - 39/20)^4 = 1
        for i in 1..7 { equation x[i] * (sum(j in 1..7, x[j]^2) - x[i]^2) - 11/10 * x[i] + 1 }";
    for text in [text.to_owned(), text.replace("^2 * (x[1] - 39/20)^4", " * (x[1] - 2)^8")] {
        let result = solve(&text);
        assert_eq!((result.solutions.len(), result.positive_dimensional), (2173, false), "{text}");
    }
}

#[test]
fn high_powers_of_sums_are_not_expanded() {
    for (equation, count) in
        [("(1 + r)^200 = 2", 200), ("(1 + r)^1200 = 2", 1200), ("(100 + r / 12)^90 = 1e30", 90)]
    {
        let result = solve(&format!("variables r  equation {equation}"));
        assert_eq!(work(&result), (count, Status::Count, 0), "{equation}");
        let beside = solve(&format!("variables r, s  equation {equation}  equation s^2 = r"));
        assert_eq!(work(&beside), (2 * count, Status::Count, 2 * count as u64), "{equation}");
    }
    assert_eq!(work(&example("hard/loan", 0).solve(&options(1, |_| {})).unwrap()), (360, Status::Count, 361));
}

#[test]
fn a_family_that_is_irreducible_by_its_form_is_solved_whole() {
    let result = example("research/scattering", 8).solve(&options(1, |_| {})).unwrap();
    assert_eq!((result.solutions.len(), result.completeness.scope), (120, Scope::System));
    assert!(result.completeness.doubts.is_empty());
}

#[test]
fn thorough_looks_past_a_seed_and_a_count() {
    for statement in ["seed x = 2", "count 3"] {
        let family =
            Family::parse(&format!("variables x  parameters a  equation x^4 = a * x  {statement}")).unwrap();
        let count = |thorough| {
            family.solve(&options(1, |options| options.thorough = thorough)).unwrap().solutions.len()
        };
        assert_eq!((count(false), count(true)), (3, 4), "{statement}");
    }
}
