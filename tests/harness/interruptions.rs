//! Runs that are cut short, fail in part, or meet each other.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{SLAB, Sandbox, assert_says, finish};

#[test]
fn after_ctrl_c_or_kill_the_finished_cases_stay() {
    for signal in ["INT", "KILL"] {
        // A timed case goes first. The other would run for minutes.
        let variants = "variants: {quick: {set: {timed: true}}, slow: {set: {scheme.cells: 20000}}}";
        let sandbox = Sandbox::with(SLAB.replace("sweep: {model: [M1, M2]}", variants));
        // A shell that runs tests in the background makes its children ignore Ctrl-C; `env` undoes that where it can.
        let mut command = Command::new("env");
        let resets = Command::new("env")
            .args(["--default-signal", "true"])
            .output()
            .is_ok_and(|output| output.status.success());
        command.args(resets.then_some("--default-signal")).args([
            crate::support::BINARY,
            "run",
            "slab.yaml",
            "--threads",
            "1",
        ]);
        let mut child = command.current_dir(sandbox.path("")).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        assert_says(&first, &["slab/quick: ran"]);
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -s {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert!(!child.wait().unwrap().success());

        assert_says(
            &sandbox.run(0, "run slab.yaml --dry-run"),
            &["slab/quick: would be reused", "slab/slow: would run (no result yet)"],
        );
        sandbox.edit("slab.yaml", "20000", "20");
        assert_says(&sandbox.run(0, "run slab.yaml"), &["1 ran, 1 reused"]);
    }
}

/// A limit on file size stands in for a full disk. Left alone, its signal kills the process in mid-write.
#[test]
fn a_full_disk_or_a_death_in_mid_write_leaves_no_partial_result() {
    for survives in [true, false] {
        let sandbox = Sandbox::with(SLAB.replace("{model: [M1, M2]}", "{scheme.cells: [10, 400]}"));
        sandbox.run(0, "run slab.yaml --set sweep.scheme.cells=[10]");
        if survives {
            assert_says(
                &finish(1, sandbox.limited("trap '' XFSZ; ulimit -f 8", "run slab.yaml")),
                &["cannot write", "solution.csv", "free space"],
            );
        } else {
            assert_eq!(
                sandbox.limited("ulimit -c 0; ulimit -f 8", "run slab.yaml").output().unwrap().status.code(),
                None
            );
        }
        let draft = sandbox.path("results/slab/cells-400/.solution.csv.partial");
        assert_eq!(draft.exists(), !survives);
        assert!(!sandbox.path("results/slab/cells-400/solution.csv").exists());
        assert_says(&sandbox.run(0, "run slab.yaml"), &["1 ran, 1 reused"]);
        assert!(!draft.exists());
    }
}

#[test]
fn one_failing_case_does_not_stop_the_others() {
    let sandbox = Sandbox::with(
        SLAB.replace("{model: [M1, M2]}", "{scheme.time_step: [0.01, 5]}")
            .replace("0.2", "5")
            .replace("figures: []\n", ""),
    );
    assert_says(
        &sandbox.run(1, "run slab.yaml"),
        &["slab/time_step-5: FAILED", "at t = ", "in cell ", "1 ran, 0 reused, 1 failed", "slab.png"],
    );
    assert_eq!(sandbox.summary("slab/time_step-0.01")["steps"], 500);
    assert!(!sandbox.path("results/slab/time_step-5/summary.json").exists());
}

#[test]
fn two_runs_into_one_folder_do_each_case_once() {
    let sandbox = Sandbox::with(SLAB.replace("cells: 10", "cells: 150").replace("figures: []\n", ""));
    let runs = [(); 2].map(|()| {
        sandbox.command("run slab.yaml").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
    });
    let outputs = runs.map(|run| run.wait_with_output().unwrap());
    assert!(outputs.iter().all(|output| output.status.success()));
    assert_eq!(outputs.iter().map(|output| output.stdout[0] - b'0').sum::<u8>(), 2);
    sandbox.run(0, "run slab.yaml --out alone");
    sandbox.run(0, "diff --against alone --tolerance 0");
    assert_eq!(sandbox.read("figures/slab.svg"), sandbox.read("alone/figures/slab.svg"));
}

#[test]
fn a_run_says_that_it_waits_for_a_lock() {
    let sandbox = Sandbox::with(SLAB.replace("[M1, M2]", "[M1]"));
    sandbox.write("results/slab/M1/.lock", "");
    let held = std::fs::File::open(sandbox.path("results/slab/M1/.lock")).unwrap();
    held.lock().unwrap();
    let mut child =
        sandbox.command("run slab.yaml").stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_says(&messages.next().unwrap().unwrap(), &["waiting for another run", "slab/M1"]);
    assert!(!sandbox.path("results/slab/M1/summary.json").exists());
    held.unlock().unwrap();
    assert!(child.wait().unwrap().success());
}
