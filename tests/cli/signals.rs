//! Ctrl-C, SIGTERM and SIGHUP.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use super::*;

/// Signals a run that would not end by itself, ever later, until `has_begun` says that it was under way.
fn signalled(arguments: &str, signal: &str, has_begun: fn(&Output) -> bool) -> Output {
    let attempt = |doublings: u32| {
        // The tests may themselves have inherited a signal as ignored.
        let mut command = Command::new("env");
        command
            .args(["--default-signal", env!("CARGO_BIN_EXE_fam")])
            .args(arguments.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let _open_input = child.stdin.take();
        std::thread::sleep(Duration::from_millis(200 << doublings));
        let kill = format!("kill -s {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        child.wait_with_output().unwrap()
    };
    (0..8).map(attempt).find(has_begun).expect("the run never got under way")
}

#[test]
fn an_interrupted_solve_writes_what_it_has() {
    for signal in ["INT", "TERM", "HUP"] {
        let endless = format!("solve {CYCLIC} -D n=9 --generic --stop stable:10000 --threads 1 --json");
        let output = signalled(&endless, signal, |output| !output.stdout.is_empty());
        assert_eq!(output.status.code(), Some(130));
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(result["completeness"]["status"], "incomplete");
        assert!(count(&result) > 0);
    }
}

#[test]
fn work_with_no_partial_result_ends_at_once() {
    for arguments in ["solve -".to_owned(), format!("count {CYCLIC} -D n=20 --threads 1")] {
        let output = signalled(&arguments, "INT", |output| output.status.signal().is_none());
        assert_eq!((output.status.code(), output.stdout.len()), (Some(130), 0));
    }
}

#[test]
fn a_signal_that_was_inherited_as_ignored_stays_ignored() {
    let script = "trap '' INT HUP; (sleep 0.3; kill -INT $$; kill -HUP $$) & exec \"$0\" \"$@\"";
    let solve = format!("solve {CYCLIC} -D n=9 --generic --stop stable:10000 --threads 1 --timeout 1 --json");
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_fam")])
        .args(solve.split(' '))
        .output()
        .unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &result["completeness"]["doubts"][0]["kind"]),
        (Some(3), &"timed-out".into())
    );
}
