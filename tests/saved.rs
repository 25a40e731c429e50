//! `--save` and `--start`: old files, refusals, and runs that are killed.

mod families;

use std::fs;

use families::{Folder, Run};
use monodromy::{Complex64, Family, SolveOptions, SolvedFamily};

const CUBIC: &str = "variables x, y  parameters a, b  equation x^3 + a*x = b  equation y^2 = x";

fn counts(run: &Run, code: i32) -> (usize, u64) {
    let result = run.objects(code).remove(0);
    (result["solutions"].as_array().unwrap().len(), result["paths"]["tracked"].as_u64().unwrap())
}

#[test]
fn files_of_every_version_open() {
    let family = Family::parse(CUBIC).unwrap();
    for bytes in [
        &include_bytes!("fixtures/saved-v1-finished.bin")[..],
        include_bytes!("fixtures/saved-v1-checkpoint.bin"),
        include_bytes!("fixtures/saved-v2-finished.bin"),
        include_bytes!("fixtures/saved-v2-checkpoint.bin"),
    ] {
        let solved = SolvedFamily::from_bytes(&family, bytes, &SolveOptions::default()).unwrap();
        let result = solved.solve_at(&[-21.0, -20.0].map(Complex64::from)).unwrap();
        let roots = Vec::from_iter(result.solutions.iter().map(|solution| solution.x[0].re.round()));
        assert_eq!(roots, [-5.0, -5.0, 1.0, 1.0, 4.0, 4.0]);
    }
}

#[test]
fn the_paths_to_a_target_are_kept() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", "variables x, y  equation x^2 * y = 1  equation x * y = x - 1");
    folder.write("old", include_bytes!("fixtures/saved-v2-paths.bin"));
    let solve = |more: &str| {
        counts(&folder.run(&format!("solve f.fam --json --start-system total-degree {more}")), 0)
    };
    assert_eq!(
        [solve("--save s"), solve("--start s"), solve("--start old"), solve("--start s --seed 2")],
        [(2, 6), (2, 0), (2, 0), (2, 6)]
    );
}

#[test]
fn a_sweep_goes_on_from_its_place_and_writes_every_point() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", CUBIC);
    let rows = |count: usize| (1..=count).fold("a,b\n".to_owned(), |rows, a| rows + &format!("{a},1\n"));
    folder.write("whole.csv", rows(900));
    folder.write("broken.csv", rows(700) + "?,1\n");
    let sweep = |more: &str| folder.run(&format!("sweep f.fam --csv --explain --plot p.svg {more}"));
    let (whole, plot) = (sweep("--points whole.csv"), fs::read(folder.path("p.svg")).unwrap());
    assert_eq!(sweep("--points broken.csv --save s").code, Some(1));
    let mut place = fs::read(folder.path("s.sweep")).unwrap();
    place.truncate(place.len() - 9);
    folder.write("s.sweep", place);
    assert!(sweep("--points whole.csv --start s --real").err.contains("682 points"));
    for saving in ["--save t", "--save s"] {
        let resumed = sweep(&format!("--points whole.csv --start s {saving}"));
        assert!(resumed.out == whole.out && resumed.err.contains("201 points"), "{}", resumed.err);
        assert!(fs::read(folder.path("p.svg")).unwrap() == plot);
    }
    assert!(!folder.path("s.sweep").exists() && !folder.path("t.sweep").exists());
    folder.write("s.sweep", "notes");
    sweep("--points whole.csv --save s").refused(1, "not the place of a sweep");
}

#[test]
fn the_place_of_a_sweep_of_version_1_opens() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", CUBIC);
    folder.write("s", include_bytes!("fixtures/saved-v2-finished.bin"));
    folder.write("s.sweep", include_bytes!("fixtures/sweep-v1.txt"));
    let run = folder.run("sweep f.fam --grid a=1:5:5 --at b=1 --start s --explain");
    assert!(run.objects(0).len() == 5 && run.err.contains("2 points"), "{}", run.err);
}

/// The first release saved these with 15 solutions: of 17 as whole, and of 14 after a jump.
#[test]
fn a_false_claim_in_a_file_of_version_1_is_mended() {
    let folder = Folder::with(&["hard/coupled_modes", "hard/ring"]);
    folder.write("modes", include_bytes!("fixtures/false-v1-coupled-modes.bin"));
    folder.write("ring", include_bytes!("fixtures/false-v1-ring.bin"));
    assert_eq!(counts(&folder.run("solve coupled_modes.fam --json --start modes --save again"), 0).0, 17);
    assert_eq!(counts(&folder.run("solve coupled_modes.fam --json --start again"), 0), (17, 17));
    assert_eq!(counts(&folder.run("solve ring.fam --json --start ring --components dominant"), 0).0, 14);
}

#[test]
fn a_saved_family_needs_no_more_monodromy() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", CUBIC);
    let first = folder.run("solve f.fam --json --seed 5 --save a").objects(0).remove(0);
    let again = folder.run("solve f.fam --json --start a --save b").objects(0).remove(0);
    assert_eq!((&again["solutions"], &again["seed"]), (&first["solutions"], &first["seed"]));
    assert_eq!(again["paths"]["tracked"], 0);
    assert_eq!(fs::read(folder.path("a")).unwrap(), fs::read(folder.path("b")).unwrap());
    assert_eq!(counts(&folder.run("solve f.fam --json --start b --save b --seed 6 --at a=1,b=2"), 0), (6, 6));
    let sweep = |more: &str| folder.run(&format!("sweep f.fam --grid a=1:2:3 --at b=1 {more}")).objects(0);
    assert_eq!(sweep("--start a"), sweep("--seed 5"));
    let certified = folder.run("certify f.fam --json --start a --at a=1,b=2").objects(0).remove(0);
    assert_eq!((&certified["certified"]["distinct"], &certified["paths"]["tracked"]), (&6.into(), &6.into()));
    assert_eq!(folder.run("galois f.fam --json --start a").objects(0)[0]["order"], "48");
}

#[test]
fn wrong_files_and_paths_are_refused_with_the_reason() {
    let folder = Folder::with(&[]);
    folder.write("f.fam", CUBIC);
    folder.write("g.fam", CUBIC.replace("x^3", "x^4"));
    counts(&folder.run("solve f.fam --json --save a"), 0);
    let bytes = fs::read(folder.path("a")).unwrap();
    folder.write("short", &bytes[..bytes.len() - 1]);
    folder.write("newer", [&bytes[..8], &[4], &bytes[9..]].concat());
    for (arguments, code, reason) in [
        ("g.fam --start a", 1, "another family"),
        ("f.fam --start a --generic", 1, "--generic"),
        ("f.fam --start short", 1, "damaged"),
        ("f.fam --start newer", 1, "version 4"),
        ("f.fam --start g.fam", 1, "not a saved family"),
        ("f.fam --save missing/a", 1, "cannot write missing/a"),
        ("f.fam --save f.fam", 2, "overwritten"),
        ("f.fam --start a -o a", 2, "overwritten"),
    ] {
        let run = folder.run(&format!("solve {arguments}"));
        run.refused(code, reason);
        assert_eq!(run.out, "");
    }
}

#[cfg(unix)]
mod interrupted {
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use rand::{RngExt, SeedableRng};

    use super::*;

    const SOLVE: &str = "solve cyclic.fam -D n=8 --generic --no-lattice --json --threads 1";

    /// Starts the solve, and returns when it has written a checkpoint of more than `size` bytes.
    fn running(folder: &Folder, more: &str, size: u64) -> Child {
        let mut command = folder.command(
            &["env", "--default-signal"],
            &format!("{SOLVE} --save s --checkpoint-interval 0 {more}"),
        );
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        while fs::metadata(folder.path("s")).map_or(0, |file| file.len()) <= size
            && child.try_wait().unwrap().is_none()
        {
            std::thread::sleep(Duration::from_millis(1));
        }
        child
    }

    #[test]
    fn a_killed_run_goes_on_from_its_last_checkpoint() {
        let folder = Folder::with(&["paper/cyclic"]);
        let (count, whole_work) = counts(&folder.run(SOLVE), 0);
        assert_eq!(count, 2560);
        let (mut random, mut size, mut work_left) =
            (rand_chacha::ChaCha8Rng::seed_from_u64(1), 0, whole_work);
        for kill in 0..4 {
            let mut child = running(&folder, if kill > 0 { "--start s" } else { "" }, size + 100_000);
            std::thread::sleep(Duration::from_micros(random.random_range(0..20_000)));
            child.kill().unwrap();
            child.wait().unwrap();
            size = fs::metadata(folder.path("s")).unwrap().len();
            let (count, work) = counts(&folder.run(&format!("{SOLVE} --start s")), 0);
            assert_eq!(count, 2560);
            // A point takes 128 bytes and its link 4. Each one in the file is a path that is not tracked again.
            assert!(
                work <= work_left && work + size / 140 <= whole_work + 100,
                "{work} of {whole_work} after {size} bytes"
            );
            work_left = work;
        }
    }

    #[test]
    fn a_killed_run_keeps_the_mixed_cells_that_it_has_done() {
        let folder = Folder::with(&["paper/cyclic"]);
        let solve = "solve cyclic.fam -D n=9 --json --threads 1 --generic --start-system polyhedral --save s";
        let mut command = folder.command(&[], &format!("{solve} --checkpoint-interval 0"));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        while !folder.path("s").exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        let (count, work) = counts(&folder.run(&format!("{solve} --start s")), 0);
        assert!(count == 11016 && work <= 11016 - 4096, "{count} in {work} paths");
    }

    #[test]
    fn signals_and_timeouts_leave_a_checkpoint() {
        let folder = Folder::with(&["paper/cyclic"]);
        for signal in ["-INT", "-TERM", "-HUP"] {
            let mut child = running(&folder, "--stop stable:500", 0);
            assert!(Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap().success());
            assert_eq!(child.wait().unwrap().code(), Some(130));
            assert_eq!(counts(&folder.run(&format!("{SOLVE} --start s")), 0).0, 2560);
            fs::remove_file(folder.path("s")).unwrap();
        }
        counts(&folder.run(&format!("{SOLVE} --stop stable:500 --timeout 0.2 --save s")), 3);
        assert_eq!(counts(&folder.run(&format!("{SOLVE} --start s")), 0).0, 2560);
    }

    #[test]
    fn a_checkpoint_of_orbits_goes_on() {
        let folder = Folder::with(&["paper/cyclic"]);
        let solve = "solve cyclic.fam -D n=9 --generic --json --threads 1";
        let mut command = folder.command(&[], &format!("{solve} --save s --checkpoint-interval 0"));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        while fs::metadata(folder.path("s")).map_or(0, |file| file.len()) < 50_000
            && child.try_wait().unwrap().is_none()
        {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        let [whole, resumed] =
            ["", "--start s"].map(|more| counts(&folder.run(&format!("{solve} {more}")), 0));
        assert!(whole.0 == 11016 && resumed.0 == 11016 && resumed.1 < whole.1, "{whole:?} {resumed:?}");
    }

    #[test]
    fn a_failed_write_keeps_the_earlier_file_and_the_results() {
        let folder = Folder::with(&["paper/cyclic"]);
        let with_small_disk = ["sh", "-c", "trap '' XFSZ; ulimit -f 100; exec \"$0\" \"$@\""];
        let run = Run::of(
            &mut folder.command(&with_small_disk, &format!("{SOLVE} --save s --checkpoint-interval 0")),
        );
        run.refused(1, "cannot write s");
        let (count, whole_work) = counts(&run, 1);
        let (resumed_count, work) = counts(&folder.run(&format!("{SOLVE} --start s")), 0);
        assert!(count == 2560 && resumed_count == 2560 && (1..whole_work).contains(&work));
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
    }
}
