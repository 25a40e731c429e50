use serde_json::json;

use super::*;

/// The counts of distinct, real, nonreal, undecided and failed points, and the status.
fn outcome(result: &Value) -> Value {
    let counts =
        ["distinct", "real", "nonreal", "undecided", "failed"].map(|field| &result["certified"][field]);
    json!([counts, result["completeness"]["status"]])
}

#[test]
fn both_methods_prove_a_whole_list() {
    for method in ["krawczyk", "alpha"] {
        let result = fam(&format!("certify {CYCLIC} -D n=5 --real --json --method {method}"), "", 0).json();
        assert_eq!(outcome(&result), json!([[70, 10, 60, 0, 0], "proved"]));
        assert_eq!(count(&result), 10);
        assert_eq!(result["solutions"][0]["verdict"]["real"], true);
    }
    assert_has(&fam("certify -", CIRCLE, 0).stdout, "proves 4 distinct regular solutions");
}

#[test]
fn a_users_count_is_no_proof() {
    let generic = format!("certify {CYCLIC} -D n=5 --generic --json");
    assert_eq!(outcome(&fam(&generic, "", 0).json()), json!([[70, 0, 70, 0, 0], "proved"]));
    // Where the mixed volume is cheap, it overrules a count that is too small.
    let one_path = "--stop count:1 --graph complete:2,1 --static";
    let result = fam(&format!("{generic} {one_path}"), "", 3).json();
    assert_eq!((count(&result), &result["completeness"]["status"]), (1, &json!("incomplete")));
    let result = fam(&format!("certify - --json {one_path}"), super::CUBIC, 0).json();
    assert_eq!((count(&result), &result["completeness"]["status"]), (1, &json!("count")));
}

#[test]
fn what_is_not_proved_is_status_3() {
    let double = fam("certify examples/awkward/double_root.fam --json", "", 3).json();
    assert_eq!(double["solutions"][0]["verdict"]["failure"], "not_regular");
    assert_eq!(double["certified"]["failed"], 1);

    let overdetermined = "variables x  equation x^2 = 2  equation x^3 = 2 * x";
    let result = fam("certify - --json", overdetermined, 3).json();
    assert_eq!(
        json!([result["certified"]["distinct"], result["certified"]["all_equations"]]),
        json!([2, false])
    );
}

#[test]
fn a_nearly_real_solution_is_not_called_real() {
    let result = fam("certify - --json", "variables x  equation x = 5 + 1e-40 * I", 0).json();
    assert_eq!(outcome(&result), json!([[1, 0, 1, 0, 0], "proved"]));
    assert_eq!(result["solutions"][0]["real"], false);
}

#[test]
fn lists_in_every_format_are_read_back() {
    let scratch = Scratch::new();
    for name in ["list.json", "list.phc", "list.bertini"] {
        let list = scratch.path(name);
        fam(&format!("solve - --at a=8 -o {list}"), CUBIC, 0);
        let result = fam(&format!("certify - --at a=8 --solutions {list} --json"), CUBIC, 0).json();
        assert_eq!(outcome(&result), json!([[3, 1, 2, 0, 0], "proved"]), "{name}");
    }
    let without_values = format!("certify - --solutions {}", scratch.path("list.phc"));
    assert_has(&fam(&without_values, CUBIC, 1).stderr, "no parameter values");
}

#[test]
fn json_brings_its_own_parameter_values() {
    for (family, total) in
        [("examples/paper/nash.fam".to_owned(), 10), (format!("{CYCLIC} -D n=5 --generic"), 70)]
    {
        let list = fam(&format!("solve {family} --json --seed 7"), "", 0).stdout;
        let result = fam(&format!("certify {family} --solutions - --json"), list, 0).json();
        assert_eq!(outcome(&result), json!([[total, 0, total, 0, 0], "proved"]));
    }
}

#[test]
fn a_list_gets_no_credit_for_repeats_strays_or_its_own_claims() {
    let scratch = Scratch::new();
    let point = |x: f64, y: f64| json!({ "x": [[x, 0.0], [y, 0.0]] });
    let points = [point(2.0, 1.0), point(2.0, 1.0), point(1.0, 2.0), point(50.0, 3.0)];
    for (length, failed) in [(3, 0), (4, 1)] {
        let list = json!({ "solutions": points[..length], "completeness": { "status": "count" } });
        let list = scratch.write("list.json", &list.to_string());
        let result = fam(&format!("certify - --solutions {list} --json"), CIRCLE, 3).json();
        assert_eq!(outcome(&result), json!([[2, 2, 0, 0, failed], "incomplete"]));
        assert_eq!((count(&result), &result["solutions"][0]["verdict"]["point"]), (2, &json!(3)));
        assert_eq!(result["uncounted"].as_array().unwrap().len(), 1 + failed);
    }
}

#[test]
fn a_certificate_is_checked_again() {
    let scratch = Scratch::new();
    let proof = scratch.path("proof.json");
    fam(&format!("certify - --at a=1/3 --certificate {proof}"), CUBIC, 0);
    for at in ["", "--at a=1/3"] {
        let result = fam(&format!("certify - {at} --check {proof} --json"), CUBIC, 0).json();
        assert_eq!(outcome(&result), json!([[3, 1, 2, 0, 0], "proved"]));
    }
    assert_has(&fam(&format!("certify - --at a=1/4 --check {proof}"), CUBIC, 1).stderr, "certificate");
    assert_has(&fam(&format!("certify - --check {proof}"), CIRCLE, 1).stderr, "certificate");
    let forged =
        scratch.write("forged.json", &scratch.read("proof.json").replace("\"real\":1", "\"real\":3"));
    assert_has(&fam(&format!("certify - --check {forged}"), CUBIC, 1).stderr, "counts");
}

#[test]
fn the_list_follows_the_proof() {
    let close = fam("certify - --json", "variables x  equation (x - 1) * (x - 1 - 1e-16)", 0).json();
    assert_eq!(outcome(&close), json!([[2, 2, 0, 0, 0], "proved"]));
    let nearly = "variables x  equation x^2 = 2  equation x = 1.4142135623730951";
    assert_eq!(count(&fam("certify - --json", nearly, 3).json()), 0);
}

#[test]
fn a_check_lists_and_claims_what_was_asked_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("proof.json");
    let run = |options: &str, text, status| {
        let result = fam(&format!("certify - --json {options} {}", proof.display()), text, status).json();
        json!([count(&result), result["completeness"]["status"]])
    };
    let with_zero = "variables x  equation x^2 = 3 * x";
    assert_eq!(run("--torus --certificate", with_zero, 0), json!([1, "proved"]));
    assert_eq!(run("--torus --check", with_zero, 0), json!([1, "proved"]));
    assert_eq!(run("--check", with_zero, 3), json!([1, "incomplete"]));
    for options in ["--real --certificate", "--real --check"] {
        assert_eq!(run(options, "variables x  equation (x^2 - 2) * (x - I)", 0), json!([2, "proved"]));
    }
}

#[test]
fn a_proof_with_irrational_values_is_about_those_values() {
    let scratch = Scratch::new();
    let path = scratch.path("proof.json");
    let family = "variables x  parameters a  equation x^2 = a";
    // The second command takes the value from the certificate.
    for arguments in [format!("--at a=sqrt(2) --certificate {path}"), format!("--check {path}")] {
        let result = fam(&format!("certify - --json {arguments}"), family, 0).json();
        assert!(result["rounded"] == true && result["completeness"]["status"] == "proved");
        assert!(!result["completeness"]["detail"].as_str().unwrap().contains("rounded"));
    }
    fam(&format!("certify - --check {path} --at a=sqrt(8)/2"), family, 0);
    assert_has(
        &fam(&format!("certify - --check {path} --at a=sqrt(2)+1e-60"), family, 1).stderr,
        "another value of `a`",
    );
    assert_eq!(serde_json::from_str::<Value>(&scratch.read("proof.json")).unwrap()["rounded"], true);
}

#[test]
fn a_proof_that_runs_out_of_time_proves_nothing() {
    let scratch = Scratch::new();
    let (list, proof) = (scratch.path("list.json"), scratch.path("proof.json"));
    fam(&format!("certify - -o {list} --certificate {proof}"), CIRCLE, 0);
    for source in [format!("--solutions {list}"), format!("--check {proof}")] {
        let result = fam(&format!("certify - --json --timeout 0 {source}"), CIRCLE, 3).json();
        assert_eq!((count(&result), &result["uncounted"][0]["failure"]), (0, &"interrupted".into()));
    }
}
