//! `--digits` and `--max-digits`, and systems with no solution.

use crate::{CUBIC, Scratch, assert_has, count, fam};

const ROOT_OF_TWO: &str = "1.41421356237309504880168872420969807856967187537695";
const TWINS: &str = "variables x  equation (x - 1) * (x - 1 - 1e-50)";

#[test]
fn every_format_holds_the_digits() {
    let system = "variables x  parameters a  equation x = a";
    for format in ["text", "json", "csv", "phcpack", "bertini"] {
        assert_has(
            &fam(&format!("solve - --at a=sqrt(2) --digits 51 --format {format}"), system, 0).stdout,
            ROOT_OF_TWO,
        );
    }
    let square = "variables x  parameters a  equation x^2 = a";
    assert_has(&fam("sweep - --grid a=1:2:2 --digits 51 --csv", square, 0).stdout, ROOT_OF_TWO);
    assert_has(&fam("certify - --at a=2 --digits 51", square, 0).stdout, ROOT_OF_TWO);
    assert!(fam("solve - --at a=2 --json", CUBIC, 0).json()["solutions"][0].get("x_digits").is_none());
    assert_has(&fam("solve - --digits 0", CUBIC, 2).stderr, "the number of digits");
}

#[test]
fn roots_that_took_long_numbers_are_proved() {
    let scratch = Scratch::new();
    let proof = scratch.path("proof.json");
    let far = "variables x, y  equation [x^2 - y^2, x] = [1, (1 + 1e-60) * y]";
    let rounded = "variables x  parameters a  target a = sqrt(2)  equation x^2 - 2 * a * x + 2 - 1e-60";
    let [legendre, pair] = ["legendre", "close_pair"]
        .map(|name| std::fs::read_to_string(format!("examples/hard/{name}.fam")).unwrap());
    for system in [TWINS, far, rounded, &legendre, &pair] {
        for arguments in [format!("--certificate {proof}"), format!("--check {proof}")] {
            assert_eq!(
                fam(&format!("certify - --json {arguments}"), system, 0).json()["completeness"]["status"],
                "proved"
            );
        }
    }
    for format in ["json", "phcpack", "bertini"] {
        let list = scratch.write("list", &fam(&format!("solve - --format {format}"), TWINS, 0).stdout);
        assert_eq!(count(&fam(&format!("certify - --json --solutions {list}"), TWINS, 0).json()), 2);
    }
}

#[test]
fn the_option_is_named_where_digits_run_out() {
    for format in ["text", "json"] {
        assert_has(
            &fam(&format!("solve - --max-digits 40 --format {format}"), TWINS, 3).stdout,
            "--max-digits",
        );
    }
    assert_has(&fam("solve - --max-digits 40 --csv", TWINS, 3).stderr, "--max-digits");
}

#[test]
fn a_system_with_no_solution_is_answered() {
    for equations in [
        "equation [a + 1, x - 1]",
        "equation [x, y]  nonzero 1 - 1",
        "equation [exp(a) + 1, x - 1]  require x > 0",
        "equation [x - x, a + 1, 0 * x + y - y + x * y * 0]",
    ] {
        let system = format!("variables x, y  parameters a  {equations}");
        assert_eq!(count(&fam("solve - --at a=1 --json", &*system, 0).json()), 0);
        assert_eq!(count(&fam("sweep - --grid a=1:1:1", &*system, 0).json()), 0);
    }
    assert_has(
        &fam("solve - --at a=-1", "variables x, y  parameters a  equation [a + 1, x - 1]", 1).stderr,
        "no equation uses",
    );
}

#[test]
fn a_sweep_tells_long_values_from_rounded_ones() {
    let tangent = "variables x, y  parameters a  equation [x^2 + y^2, x + y] = [2, a^2]";
    for (value, real) in [
        ("sqrt(2)", 1),
        ("1.41421356237309504880168872420969807856967", 2),
        ("1.41421356237309504880168872420969807856968", 0),
    ] {
        assert_eq!(
            count(&fam(&format!("sweep - --real --grid a={value}:{value}:1"), tangent, 0).json()),
            real,
            "{value}"
        );
    }
}
