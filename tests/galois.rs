//! `fam galois` against groups that are known from theory.

mod families;

use families::Folder;
use serde_json::{Value, json};

#[track_caller]
fn check(folder: &Folder, arguments: &str, expected: Value) {
    for seed in 1..=3 {
        let found = folder.run(&format!("galois {arguments} --json --seed {seed}")).objects(0).remove(0);
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(found.pointer(&format!("/{field}")), Some(value), "{arguments}, seed {seed}: {field}");
        }
    }
}

#[test]
fn the_lines_on_a_cubic_have_the_weyl_group_of_e6() {
    let expected = json!({"degree": 27, "order": "51840", "primitive": true, "kind": "other", "blocks": [], "deck_transformations/order": 1});
    check(&Folder::with(&["applications/cubic_lines"]), "cubic_lines.fam", expected);
}

#[test]
fn five_point_and_nash_have_the_symmetric_group() {
    let folder = Folder::with(&["applications/five_point", "paper/nash"]);
    for file in ["five_point.fam", "nash.fam"] {
        check(
            &folder,
            file,
            json!({"degree": 10, "order": "3628800", "kind": "symmetric", "primitive": true}),
        );
    }
}

/// The lines touch a conic, so a critical point is a pair of roots of one quintic.
#[test]
fn likelihood_has_the_action_of_s5_on_pairs() {
    let expected = json!({"degree": 10, "order": "120", "primitive": true});
    check(&Folder::with(&["applications/likelihood"]), "likelihood.fam", expected);
}

#[test]
fn small_families_have_their_groups() {
    let folder = Folder::with(&[]);
    let roots = "variables x, y  parameters a, b  equation x^2 = a  equation y^2 = b";
    let klein = json!({"degree": 4, "order": "4", "primitive": false, "deck_transformations/order": 4});
    let two_parts = "variables x  parameters a, b  equation (x^2 - a) * (x - 7) = 0";
    for (text, options, expected) in [
        (roots, "", klein.clone()),
        (&format!("{roots}  symmetry x -> -x"), "", klein),
        ("variables x  parameters a  equation x^5 = a", "", json!({"order": "5", "primitive": true})),
        (
            "variables x  parameters a, b  equation x^4 + a*x^2 + b",
            "",
            json!({"order": "8", "deck_transformations/order": 2}),
        ),
        // The discriminant of Shanks's cubic is a square.
        (
            "variables x  parameters a  equation x^3 - a*x^2 - (a + 3)*x - 1",
            "",
            json!({"order": "3", "kind": "alternating"}),
        ),
        ("variables x  equation x^6 + x^3 + 1", "--generic", json!({"degree": 6, "order": "18"})),
        (two_parts, "", json!({"degree": 2, "order": "2"})),
        (two_parts, "--components all", json!({"degree": 3, "order": "2", "transitive": false})),
        (
            "variables x  parameters a  equation x^2 = a^2  symmetry x -> -x",
            "",
            json!({"degree": 1, "order": "1"}),
        ),
    ] {
        folder.write("f.fam", text);
        check(&folder, &format!("f.fam {options}"), expected);
    }
}

#[test]
fn the_group_is_written_for_people_and_for_gap() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x  parameters a  equation x^2 = a");
    let text = folder.run("galois f.fam").out;
    assert!(["Order: 2", "numerical", "subgroup"].iter().all(|part| text.contains(part)), "{text}");
    assert_eq!(folder.run("galois f.fam -o f.g").code, Some(0));
    assert!(std::fs::read_to_string(folder.path("f.g")).unwrap().ends_with("\nG := Group([(1,2)]);\n"));
    assert_eq!(folder.run("galois f.fam --timeout 0 --json").objects(3)[0]["settled"], false);
    folder.write("f.fam", "variables x  equation x^2 = 2");
    folder.run("galois f.fam").refused(1, "--generic");
}

/// One of its solutions lies too near a pole for loops to follow.
#[test]
fn a_cascade_has_all_its_solutions_in_one_orbit() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/ends/cascade.fam");
    check(&Folder::with(&[]), file, json!({"degree": 27, "kind": "symmetric"}));
}
