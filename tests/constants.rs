//! The examples in `examples/constants`, by every way to a list. Their answers follow by elementary algebra.

mod families;

use std::fs;

use families::Folder;
use serde_json::Value;

/// The real solutions, which are all there are. Each has its coordinate that tells it from the others.
struct Case {
    name: &'static str,
    coordinate: usize,
    values: &'static [f64],
}

/// `exp(-50) / sqrt(2)`, and the angle `2 * sqrt(5) * 1e-17`.
const GAP: f64 = 1.363_832_096_707_809e-22;
const TILT: f64 = 4.472_135_954_999_579e-17;

const CASES: [Case; 8] = [
    Case { name: "line", coordinate: 0, values: &[] },
    Case { name: "resonance", coordinate: 0, values: &[] },
    Case { name: "half_right_angle", coordinate: 0, values: &[1.0] },
    Case { name: "gimbal", coordinate: 1, values: &[-TILT, TILT] },
    Case { name: "tiny_gap", coordinate: 0, values: &[-GAP, GAP] },
    Case { name: "near_bound", coordinate: 0, values: &[1.0] },
    Case { name: "one_prime", coordinate: 1, values: &[-1.676_458_914_763e25, 1.676_458_914_763e25] },
    Case { name: "huge", coordinate: 0, values: &[1.0, 2.0] },
];

impl Case {
    fn folder(&self) -> Folder {
        let folder = Folder::with(&[&format!("constants/{}", self.name)]);
        fs::rename(folder.path(&format!("{}.fam", self.name)), folder.path("f.fam")).unwrap();
        folder
    }

    #[track_caller]
    fn check(&self, result: &Value, way: &str) {
        let solutions = result["solutions"].as_array().unwrap();
        let part = |solution: &Value| solution["x"][self.coordinate][0].as_f64().unwrap();
        let mut found = Vec::from_iter(solutions.iter().map(part));
        found.sort_by(f64::total_cmp);
        let is_right = found.len() == self.values.len()
            && found.iter().zip(self.values).all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-9)
            && solutions.iter().all(|solution| solution["real"] == true && solution["multiplicity"] == 1)
            && result["positive_dimensional"] == (self.name == "line")
            && ["count", "proved"].contains(&result["completeness"]["status"].as_str().unwrap());
        assert!(is_right, "{}, {way}: {result}", self.name);
    }
}

#[test]
fn solve_with_and_without_digits_and_a_saved_file() {
    for case in CASES {
        let folder = case.folder();
        let seeds = (1..=5).map(|seed| format!("--seed {seed}"));
        for way in seeds.chain(["--digits 20", "--save s", "--start s", "--thorough"].map(String::from)) {
            case.check(&folder.run(&format!("solve f.fam --json {way}")).objects(0)[0], &way);
        }
    }
}

#[test]
fn a_sweep_at_the_same_values() {
    for case in CASES {
        let folder = case.folder();
        let text = fs::read_to_string(folder.path("f.fam")).unwrap();
        let (text, points) = match case.name {
            "resonance" => (text.replace("target", "#"), "w\nsqrt(2)\n"),
            "half_right_angle" => (text.replace("target", "#"), "a\npi/4\n"),
            "gimbal" => (text.replace("target", "#"), "u[0],u[1],u[2],u[3]\n0.8,1e-17,2e-17,0.6\n"),
            "line" => {
                (text.replace("sqrt(2)", "a").replace("variables", "parameters a  variables"), "a\nsqrt(2)\n")
            }
            _ => (text.replacen("\nequation ", "\nparameters a  equation a - 1 + ", 1), "a\n1\n"),
        };
        folder.write("f.fam", text);
        folder.write("points.csv", points);
        for way in ["", "--digits 20", "--save s", "--start s"] {
            case.check(&folder.run(&format!("sweep f.fam --points points.csv {way}")).objects(0)[0], way);
        }
    }
}

#[test]
fn a_line_at_an_irrational_target() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x, y  parameters a  equation x = a * y  equation x^2 = 2 * y^2");
    folder.write("g.fam", "variables x, y  const a = 1  equation x = a * y  equation x^2 = 2 * y^2");
    for way in ["f.fam --at a=sqrt(2)", "f.fam --at a=2*cos(pi/4)", "g.fam -D a=sqrt(8)/2"] {
        CASES[0].check(&folder.run(&format!("solve {way} --json")).objects(0)[0], way);
    }
}

#[test]
fn proofs_are_about_the_true_system() {
    for case in &CASES[1..] {
        let folder = case.folder();
        for way in ["--certificate proof", "--check proof"] {
            // No enclosure proves a surplus equation.
            let status = if case.name == "gimbal" { 3 } else { 0 };
            let result = folder.run(&format!("certify f.fam --json {way}")).objects(status).remove(0);
            let counts = &result["certified"];
            assert!(
                counts["failed"] == 0 && counts["real"].as_u64() >= Some(case.values.len() as u64),
                "{result}"
            );
            if status == 0 || way.starts_with("--certificate") {
                case.check(&result, way);
            }
        }
    }
    let folder = CASES[1].folder();
    folder.write("far.json", r#"{"solutions": [{"x": [[-1e39, 0]]}]}"#);
    assert_eq!(
        folder.run("certify f.fam --json --solutions far.json").objects(3)[0]["certified"]["distinct"],
        0
    );
}

#[test]
fn digits_are_those_of_the_true_roots() {
    let run = CASES[4].folder().run("solve f.fam --digits 60 --csv");
    let digits = "1.3638320967078088170242235523962652040961292091999205501737";
    assert_eq!(run.out.matches(digits).count(), 2, "{}", run.out);
}

#[test]
#[ignore = "slow"]
fn the_surface_of_cyclooctane_has_degree_1408() {
    let folder = Folder::with(&["constants/cyclooctane"]);
    let entries = |name: &str| Vec::from_iter((1..=17).map(|j| format!("{name}{j}]")));
    let names = [entries("A[1,"), entries("A[2,"), vec!["b[1]".into(), "b[2]".into()]].concat();
    let values = Vec::from_iter((2..38).map(|k| format!("{:.4}", f64::from(k * k).sin())));
    let target = Vec::from_iter(names.iter().zip(&values).map(|(name, value)| format!("{name}={value}")));
    folder.write("points.csv", format!("\"{}\"\n{}\n", names.join("\",\""), values.join(",")));
    for way in [
        "solve --json --save s",
        "solve --json --start s --digits 20",
        "sweep --points points.csv",
        &format!("certify --json --at {}", target.join(",")),
    ] {
        let result = folder.run(&format!("{way} cyclooctane.fam")).objects(0).remove(0);
        assert_eq!(result["solutions"].as_array().unwrap().len(), 1408, "{way}");
        assert!(!way.starts_with("certify") || result["certified"]["distinct"] == 1408);
    }
}

const WITH_PI: &str = "variables x, y  parameters a  target a = pi
    equation x^2 = sqrt(2) * a  equation (tan(pi/3)^2 - 3) * y^2 + y = x";
/// Rounding parts the constraints, whose set is a parabola.
const DEPENDENT: &str = "variables x, y, z  parameters a  target a = 1  minimize x^2 + (y - a)^2 + z^2
    equation x^2 + z = sqrt(2) * y  equation (x^2 + z)^3 = sqrt(8) * y^3 + x^2 + z - sqrt(2) * y";

fn with_fixture(text: &str, name: &str) -> Folder {
    let folder = Folder::with(&[]);
    folder.write("f.fam", text);
    folder.write("saved", fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap());
    folder
}

#[test]
fn what_was_saved_with_rounded_or_exact_constants_gives_the_true_list() {
    for (name, command, status, field) in [
        ("rounded-saved-v2.bin", "solve --start", 0, "solutions"),
        ("irrational-saved-v3.bin", "solve --start", 0, "solutions"),
        ("rounded-decomposition-v1.json", "decompose --start", 0, "components"),
        ("irrational-decomposition-v2.json", "decompose --start", 0, "components"),
        ("rounded-certificate-v1.json", "certify --check", 0, "solutions"),
        ("irrational-certificate-v2.json", "certify --check", 0, "solutions"),
    ] {
        let folder = with_fixture(WITH_PI, name);
        let result = folder.run(&format!("{command} saved f.fam --json")).objects(status).remove(0);
        assert_eq!(
            (result[field].as_array().unwrap().len(), &result["rounded"]),
            (2, &true.into()),
            "{name}"
        );
        folder.write("f.fam", WITH_PI.replace("sqrt(2)", "sqrt(3)"));
        folder.run(&format!("{command} saved f.fam")).refused(1, "other");
    }
}

#[test]
fn a_saved_objective_opens_though_rounding_parts_its_constraints() {
    let folder = with_fixture(DEPENDENT, "rounded-objective-v2.bin");
    let [saved, fresh] =
        ["--start saved", ""].map(|way| folder.run(&format!("solve f.fam --json {way}")).objects(0));
    let count = |result: &[Value]| result[0]["solutions"].as_array().unwrap().len();
    assert!(count(&saved) == count(&fresh) && count(&saved) > 0);
}

#[test]
fn every_kind_of_function_is_rounded_for_fingerprints_as_the_second_release_did() {
    let text = "variables t, x  parameters a, b  target a = 1, b = 3  seed t = 1, a = 1/2
        equation cos(t - a) * x = b * asin(1/3)  equation x = acos(0.3) + 2^(2/3) + 3^pi + 8^(2/3)";
    let result = with_fixture(text, "rounded-functions-v2.bin").run("solve f.fam --json --start saved");
    assert_eq!(result.objects(0)[0]["solutions"].as_array().unwrap().len(), 2);
}

/// The second release saved these with a root at 4e39.
#[test]
fn a_root_of_the_rounded_system_alone_is_dropped() {
    let text = include_str!("../examples/constants/half_right_angle.fam");
    let solved = with_fixture(text, "false-v2-rounded.bin").run("solve f.fam --json --start saved");
    CASES[2].check(&solved.objects(0)[0], "--start");
    let checked = with_fixture(text, "false-certificate-v1.json").run("certify f.fam --json --check saved");
    let counts = &checked.objects(3)[0]["certified"];
    assert_eq!([&counts["distinct"], &counts["failed"]], [1, 1]);
}

#[test]
fn no_claim_passes_between_systems_that_agree_to_forty_digits() {
    let folder = Folder::with(&[]);
    let family = "variables x, y  parameters a, b  equation x^2 - 2 * y^2 + x = a  equation x - c * y = b";
    folder.write("f.fam", format!("const c = sqrt(2)  {family}  target a = 1, b = 2"));
    let count = |words: &str, field: &str| folder.run(words).objects(0)[0][field].as_array().unwrap().len();
    assert_eq!(count("solve f.fam --json --save s", "solutions"), 1);
    assert_eq!(count("solve f.fam --json --start s -D c=sqrt(2+1e-50)", "solutions"), 2);
    folder.write("g.fam", "variables x, y  parameters a  equation x = a * y  equation x^2 = 2 * y^2");
    let dimension = |way: &str| {
        let result: Value =
            serde_json::from_str(&folder.run(&format!("decompose g.fam --json {way}")).out).unwrap();
        result["components"][0]["dimension"].clone()
    };
    assert_eq!([dimension("--at a=sqrt(2) --save d"), dimension("--at a=sqrt(2)+1e-50 --start d")], [1, 0]);
}

#[test]
fn values_beyond_doubles_are_shown_and_read_again() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x  parameters a  equation x^2 = a");
    assert!(folder.run("solve f.fam --at a=3e400").out.contains("a = 3.000000000000000e400"));
    assert!(
        folder.run("sweep f.fam --grid a=1e-400:3e-400:2 --csv").out.contains("2,3.000000000000000e-400,0,")
    );
    folder.write("list.json", folder.run("solve f.fam --at a=3e400 --json").out);
    let proved = folder.run("certify f.fam --at a=3e400 --json --solutions list.json").objects(0);
    assert_eq!(proved[0]["certified"]["real"], 2);
}
