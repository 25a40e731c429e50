//! `fam sweep` against closed forms.

mod families;

use families::{Folder, Run};
use rand::{RngExt, SeedableRng};
use serde_json::Value;

fn solutions(line: &Value) -> &[Value] {
    line["solutions"].as_array().unwrap()
}

fn real_part(number: &Value) -> f64 {
    number[0].as_f64().unwrap()
}

/// The squared amplitudes of the oscillator are the roots of `s ((1 - w^2 + 3s/4)^2 + (w/10)^2) = 0.3^2`.
#[test]
fn duffing_has_the_same_branches_on_every_grid() {
    let folder = Folder::with(&["applications/duffing"]);
    for count in [80, 81, 1000] {
        let lines = folder.run(&format!("sweep duffing.fam --grid w=0.5:2.5:{count}")).objects(0);
        assert_eq!(lines.len(), count);
        let mut branches = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let w = real_part(&line["parameter_values"][0]);
            assert!((w - 0.5 - 2.0 * index as f64 / (count - 1) as f64).abs() < 1e-14);
            let (a, b, c, d) =
                (9.0 / 16.0, 1.5 * (1.0 - w * w), (1.0 - w * w).powi(2) + w * w / 100.0, -0.09);
            let discriminant = 18.0 * a * b * c * d - 4.0 * b * b * b * d + b * b * c * c
                - 4.0 * a * c * c * c
                - 27.0 * a * a * d * d;
            let real = solutions(line).iter().filter(|solution| solution["real"] == true);
            let real: Vec<f64> = real.map(|solution| real_part(&solution["x"][0])).collect();
            assert_eq!(
                (solutions(line).len(), real.len()),
                (3, if discriminant > 0.0 { 3 } else { 1 }),
                "w = {w}"
            );
            assert!(real.iter().all(|s| (((a * s + b) * s + c) * s + d).abs() < 1e-11), "w = {w}");
            assert!(real.is_sorted_by(|low, high| low + 1e-6 < *high));
            branches.push(real.len());
        }
        branches.dedup();
        assert_eq!(branches, [1, 3, 1]);
    }
}

#[test]
fn random_five_point_instances_have_ten_solutions_on_any_number_of_threads() {
    let folder = Folder::with(&["applications/five_point"]);
    let arrays = [("p", 5), ("q", 5), ("chart", 3)];
    let names = arrays
        .iter()
        .flat_map(|&(name, rows)| (0..3 * rows).map(move |k| format!("{name}[{},{}]", k / 3 + 1, k % 3 + 1)));
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let rows =
        (0..500).map(|_| Vec::from_iter((0..39).map(|_| random.random_range(-1.0..1.0f64).to_string())));
    folder.write(
        "p.csv",
        Vec::from_iter([names.collect()].into_iter().chain(rows).map(|row| row.join(","))).join("\n"),
    );
    let one = folder.run("sweep five_point.fam --points p.csv --threads 1");
    assert_eq!(one.objects(0).iter().filter(|line| solutions(line).len() == 10).count(), 500);
    let mut piped = folder.command(&[], "sweep five_point.fam --points - --threads 3");
    assert!(Run::of(piped.stdin(std::fs::File::open(folder.path("p.csv")).unwrap())).out == one.out);
}

#[test]
fn grids_are_exact_and_the_last_varies_fastest() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x  parameters a, b, c  equation x^2 = c * (3*a - b)  target c = 5");
    let run = folder.run("sweep f.fam --grid a=0:1:4 --grid b=1:3:2 --at c=1 --real --csv");
    let mut rows = csv::Reader::from_reader(run.out.as_bytes());
    let rows: Vec<std::collections::HashMap<String, String>> =
        rows.deserialize().map(Result::unwrap).collect();
    let summary = Vec::from_iter(
        rows.iter().map(|row| format!("{}:{:.4}:{}", row["point"], row["x_re"], row["multiplicity"])),
    );
    assert_eq!(summary.join(" "), "1:: 2:: 3:0.0:2 4:: 5:-1.0:1 5:1.0:1 6:: 7:-1.4:1 7:1.41:1 8:0.0:2");
}

#[test]
fn a_bad_point_is_flagged_and_the_rest_go_on() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x  parameters a  equation x^2 = a");
    folder.write("p.csv", "a\n4\n1e-305\n1e400\n1e-900\n9\n");
    let run = folder.run("sweep f.fam --points p.csv");
    let lines = run.objects(3);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| solutions(line).len())), [2, 2, 2, 0, 2]);
    assert_eq!(lines[3]["completeness"]["status"], "incomplete");
    run.refused(3, "first at point 4");

    folder.write("g.fam", "variables x  parameters a  equation x^2 = 1 / (3*a - 1)");
    let lines = folder.run("sweep g.fam --grid a=0:1:4").objects(3);
    let is_flagged = lines.iter().map(|line| line["completeness"]["status"] == "incomplete");
    assert_eq!(Vec::from_iter(is_flagged), [false, true, false, false]);

    folder.write("p.csv", format!("a\n{}oops\n1\n", "4\n".repeat(300)));
    let run = folder.run("sweep f.fam --points p.csv");
    assert_eq!(run.objects(1).len(), 300);
    run.refused(1, "line 302");
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x  parameters a, b, c  equation a*x^2 + b*x + c");
    for (options, code, reason) in [
        ("", 2, "--grid"),
        ("--grid a=0:1", 2, "NAME=FROM:TO:COUNT"),
        ("--grid a=0:1:0.1", 2, "number of points"),
        ("--grid d=0:1:2", 1, "no parameter `d`"),
        ("--grid a=0:1:2 --at b=1", 1, "no value is given for c"),
        ("--grid a=0:1:2 --grid a=0:1:2", 1, "twice"),
        ("--grid a=0:1:2 --grid b=0:1:2 --grid c=0:1:2 --plot p.svg", 2, "one or two"),
        ("--grid a=0:1:2 --at b=1,c=1 --plot p.svg --plot-variable y", 1, "no variable `y`"),
        ("--points none.csv", 1, "none.csv"),
    ] {
        folder.run(&format!("sweep f.fam {options}")).refused(code, reason);
    }
}

#[test]
fn plots_show_each_real_solution_and_each_count() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x  parameters a, b  equation x^3 + a*x + b  target a = -3, b = 0");
    let plot = |command: &str| {
        assert_eq!(folder.run(&format!("{command} f.fam --plot p.svg")).code, Some(0));
        std::fs::read_to_string(folder.path("p.svg")).unwrap()
    };
    assert_eq!(plot("solve").matches("h.01").count(), 3);
    let diagram = plot("sweep --grid b=-3:3:7");
    assert!(diagram.matches("h.01").count() == 1 + 2 + 3 * 3 + 2 + 1 && diagram.contains(">singular<"));
    let map = plot("sweep --grid a=-3:1:4 --grid b=-1:1:4");
    assert_eq!(map.matches("crispEdges").count(), 2);
}

/// Each value of `x` has Bézout's number of solutions, and `x = 2` is one only at `a = 2`.
#[test]
fn a_sweep_finds_what_exists_only_at_special_values() {
    let folder = Folder::with(&[]);
    for (degree, options) in [(3, ""), (5, ""), (6, " --thorough")] {
        let text = format!(
            "variables x, y, z  parameters a
             equation (x - 1) * [x - a, x - 2] = 0
             equation (x + y + z + a)^{degree} = 3 * z + 1
             equation (x + y - 2 * z)^({degree} - 1) = a * y"
        );
        folder.write("surplus.fam", &text);
        let lines = folder.run(&format!("sweep surplus.fam --grid a=2:3:2{options}")).objects(0);
        let each = degree * (degree - 1);
        assert_eq!(Vec::from_iter(lines.iter().map(|line| solutions(line).len())), [2 * each, each]);
        assert!(lines.iter().all(|line| line["completeness"]["doubts"] == serde_json::json!([])));
    }
}

/// `x = a` is a solution where `b = -a`, however long the values are.
#[test]
fn long_values_may_be_special() {
    let folder = Folder::with(&[]);
    folder.write(
        "surplus.fam",
        "variables x, y, z  parameters a, b
         equation (x - 1) * [x - a, x + b] = 0
         equation (x + y + z + a)^5 = 3 * z + 1
         equation (x + y - 2 * z)^4 = a * y",
    );
    folder.write("p.csv", "a,b\n0.123456789013,-0.123456789013\n0.123456789013,0.723456789013\n");
    let lines = folder.run("sweep surplus.fam --points p.csv").objects(0);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| solutions(line).len())), [40, 20]);
}
