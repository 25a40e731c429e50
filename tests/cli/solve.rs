use serde_json::json;

use super::*;

#[test]
fn json_has_the_fixed_fields() {
    let run = fam("solve - --at a=8 --json", CUBIC, 0);
    let result = run.json();
    assert_eq!(run.stderr, "");
    let header =
        ["format", "variables", "parameters", "parameter_values", "seed"].map(|field| &result[field]);
    assert_eq!(json!(header), json!([1, ["x"], ["a"], [[8.0, 0.0]], 1]));
    assert_eq!(count(&result), 3);
    let last = &result["solutions"][2];
    let facts = ["x", "real", "singular", "multiplicity"].map(|field| &last[field]);
    assert_eq!(json!(facts), json!([[[2.0, 0.0]], true, false, 1]));
    assert!(last["residual"].as_f64().unwrap() < 1e-14 && last["condition"].is_number());
    assert!(result["paths"]["tracked"].as_u64().unwrap() >= 3);
}

#[test]
fn a_multiple_root_has_no_condition_number() {
    let solution = &fam("solve examples/awkward/double_root.fam --json", "", 0).json()["solutions"][0];
    assert_eq!(json!([solution["multiplicity"], solution["condition"]]), json!([2, null]));
}

#[test]
fn json_does_not_depend_on_the_threads() {
    let with = |options| fam(&format!("solve {CYCLIC} -D n=6 --generic --json {options}"), "", 0);
    assert_eq!(count(&with("").json()), 156);
    assert_eq!(with("--threads 1").stdout, with("--threads 3").stdout);
    assert_ne!(with("--seed 2").json()["parameter_values"], with("").json()["parameter_values"]);
}

#[test]
fn every_strategy_finds_every_solution() {
    for options in [
        "--graph complete:3,2 --select random",
        "--graph flower:3,2 --select lower-bound --batch 5",
        "--graph complete:2,2 --augment vertex --select expected",
        "--graph naive",
        "--graph complete:4,3 --static --stop saturation",
        "--stop count:70 --backend interpreter",
        "--stop bkk",
        "--stop stable:6",
    ] {
        let result = fam(&format!("solve {CYCLIC} -D n=5 --generic --json {options}"), "", 0).json();
        assert_eq!(count(&result), 70, "{options}");
    }
}

#[test]
fn a_heuristic_result_shows_its_evidence() {
    let result = fam(&format!("solve {CYCLIC} -D n=5 --generic --stop stable --json"), "", 0).json();
    let completeness = &result["completeness"];
    assert_eq!(completeness["status"], "heuristic");
    assert!(completeness["cycles"].as_u64() > Some(0) && completeness["fruitless_paths"].as_u64() > Some(0));
}

#[test]
fn filters_say_how_many_they_leave_out() {
    let symmetric = format!("{CIRCLE}  symmetry x -> -x, y -> -y");
    for (options, input, listed, unlisted) in
        [("--real --at a=8", CUBIC, 1, 2), ("--positive", CIRCLE, 2, 2), ("--orbits", &symmetric, 2, 2)]
    {
        for command in ["solve", "certify"] {
            let result = fam(&format!("{command} - --json {options}"), input, 0).json();
            assert_eq!(
                (count(&result), &result["unlisted"]),
                (listed, &json!(unlisted)),
                "{command} {options}"
            );
        }
    }
}

#[test]
fn a_partial_result_is_written_with_status_3() {
    let short = format!("solve {CYCLIC} -D n=5 --generic --stop count:71");
    let result = fam(&format!("{short} --json"), "", 3).json();
    assert_eq!((count(&result), &result["completeness"]["status"]), (70, &json!("incomplete")));
    assert_has(&fam(&short, "", 3).stdout, "INCOMPLETE");
    assert_has(&fam(&format!("{short} --csv"), "", 3).stderr, "incomplete");
    assert_eq!(fam(&format!("{short} --csv --quiet"), "", 3).stderr, "");

    let late = fam(&format!("solve {CYCLIC} --generic --timeout 0 --json"), "", 3).json();
    assert_eq!(late["completeness"]["doubts"][0]["kind"], "timed-out");
}

#[test]
fn text_has_a_summary_and_a_table() {
    let text = fam("solve -", CIRCLE, 0).stdout;
    let table = "#   x   y\n1  -2  -1  real\n2  -1  -2  real\n3   1   2  real\n4   2   1  real\n";
    assert_has(&text, &format!("4 solutions, 4 real\n\n{table}\nComplete (count)"));
    assert_has(&fam("solve examples/paper/crn.fam", "", 0).stdout, "4 on component 1, 1 on component 2");
    assert_has(&fam("solve examples/awkward/curve_and_points.fam", "", 0).stdout, "curves or surfaces");
}

#[test]
fn a_long_table_is_cut_unless_all_is_asked_for() {
    let solve = format!("solve {CYCLIC} -D n=6 --generic");
    let cut = fam(&solve, "", 0).stdout;
    assert_has(&cut, "... 136 more solutions and ");
    let whole = fam(&format!("{solve} --all"), "", 0).stdout;
    assert_has(&whole, "x[5]\n");
    assert_has(&whole, "\n156  ");
}

#[test]
fn csv_holds_the_same_doubles_as_json() {
    let input = "variables X[1..1, 1..2]  equation X[1,1]^3 = 2  equation 3 * X[1,2] = X[1,1]";
    let (result, text) = (fam("solve - --json", input, 0).json(), fam("solve - --csv", input, 0).stdout);
    let mut table = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(&table.headers().unwrap()[3], "X[1,2]_im");
    let point = |row: csv::Result<csv::StringRecord>| {
        let parts: Vec<f64> = row.unwrap().iter().take(4).map(|cell| cell.parse().unwrap()).collect();
        json!([parts[..2], parts[2..]])
    };
    let points: Vec<Value> = table.records().map(point).collect();
    assert_eq!(points, [0, 1, 2].map(|index| result["solutions"][index]["x"].clone()));
}

#[test]
fn the_graph_is_drawn() {
    let scratch = Scratch::new();
    fam(
        &format!(
            "solve {CYCLIC} -D n=5 --generic --graph flower:3,2 --static --stop saturation --dot {}",
            scratch.path("g")
        ),
        "",
        0,
    );
    assert_eq!(scratch.read("g").matches(" -- ").count(), 6);
}

#[test]
fn utf16_reads_like_utf8() {
    let bytes: Vec<u8> = format!("\u{FEFF}{CIRCLE}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(fam("solve - --json", bytes, 0).stdout, fam("solve - --json", CIRCLE, 0).stdout);
}

#[test]
fn an_option_without_effect_gets_a_warning() {
    for (arguments, statement, warning) in [
        ("solve - --components all", "seed x = 1", "`seed` picks one component"),
        ("galois - --components all", "count 3", "only if the given count is not met"),
        ("solve - --components all --static", "", "may not grow"),
        ("solve - --graph naive --batch 1", "", "keeps no edges"),
        ("certify - --orbits", "", "no `symmetry`"),
        ("sweep - --at a=1 --grid a=1:2:2", "", "`a` is swept"),
    ] {
        assert_has(&fam(arguments, format!("{CUBIC} {statement}"), 0).stderr, warning);
    }
}

#[test]
fn doubts_that_csv_has_no_room_for_go_to_standard_error() {
    assert_has(&fam("solve - --csv --components dominant", CUBIC, 0).stderr, "not known to be complete");
    let on_an_edge = "variables x  parameters a  equation x^2 = 2 * a  require log(x^2) >= log(2 * a)";
    assert_has(&fam("sweep - --csv --grid a=1:3:2", on_an_edge, 0).stderr, "first at point 1: ");
}

#[test]
fn parameter_values_are_shown_in_full() {
    assert_has(&fam("solve - --at a=2.5000001", CUBIC, 0).stdout, "at a = 2.5000001\n");
}

#[test]
fn a_rounded_value_means_the_same_in_at_as_in_target() {
    let text = "variables x  parameters a  equation x^2 = 2  equation x = a";
    let by_option = fam("solve - --json --at a=sqrt(2)", text, 0).stdout;
    assert_eq!(by_option, fam("solve - --json", format!("{text}  target a = sqrt(2)"), 0).stdout);
}

#[test]
fn a_group_that_leaves_out_solutions_is_incomplete() {
    let twins = "variables x  parameters a  equation (x - a) * (x - a * (1 + 1e-8))";
    assert_eq!(
        fam("galois - --components all --json", twins, 3).json()["completeness"]["doubts"][0]["kind"],
        "untracked"
    );
}

#[test]
fn a_saved_search_that_fell_short_is_not_taken_for_the_mixed_volume() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("short.saved").display().to_string();
    let text =
        "variables x, y  parameters a  equation x^5 + y^2 + x * y = 3  equation y^5 + x^2 = 2  nonzero x - a";
    let brief = "--stop saturation --graph complete:2,1";
    assert!(count(&fam(&format!("solve - --json --at a=7 {brief} --save {saved}"), text, 0).json()) < 25);
    assert_eq!(count(&fam(&format!("sweep - --grid a=7:7:1 --start {saved}"), text, 0).json()), 25);
}

#[test]
fn every_command_gives_its_evidence() {
    for (command, scope) in [
        ("solve - --at a=8", "system"),
        ("sweep - --grid a=8:8:1", "system"),
        ("certify - --at a=8", "system"),
        ("solve - --generic", "torus"),
        ("galois - --components all", "system"),
    ] {
        let result = fam(&format!("{command} --json"), CUBIC, 0).json();
        let facts = ["scope", "expected", "doubts"].map(|field| &result["completeness"][field]);
        assert_eq!(json!([facts, result["rounded"]]), json!([[scope, 3, []], false]), "{command}");
    }
    let one = fam("solve - --components dominant --at a=pi --json", CUBIC, 0).json();
    assert_eq!(json!([one["completeness"]["scope"], one["rounded"]]), json!(["component", true]));
    assert!(one["completeness"].get("expected").is_none());
}

#[test]
fn the_plan_goes_to_standard_error_and_changes_nothing() {
    let solve = "solve examples/hard/no_curve.fam --json";
    let (plain, explained) = (fam(solve, "", 0), fam(&format!("{solve} --explain"), "", 0));
    assert_eq!((&plain.stdout, &plain.stderr[..]), (&explained.stdout, ""));
    assert_has(&explained.stderr, "plan: paths to the system (");
    assert_has(&explained.stderr, "fates: 2 solution");
}

#[test]
fn the_last_lines_say_how_sure_it_is_and_explain_says_why() {
    let run = fam("solve - --explain", CIRCLE, 0);
    assert!(run.stdout.ends_with("\nComplete (count): no isolated solution is missing.\n"), "{}", run.stdout);
    assert_has(&run.stderr, "status: reached the");
    assert_has(&fam("solve - --stop count:3", CUBIC, 0).stdout, "if the given count is right");
    assert_has(
        &fam("solve - --components dominant", "variables x  parameters a  equation x * (x^3 - a)", 0).stdout,
        "Other branches may have more",
    );
    assert_has(
        &fam(&format!("solve {CYCLIC} -D n=12 --timeout 0"), "", 3).stdout,
        "INCOMPLETE: the time ran out.\nGive it more time.",
    );
}
