//! What is reused, what runs again, and why.

use std::fs;

use crate::support::{SLAB, Sandbox, assert_says};

fn finished() -> Sandbox {
    let sandbox = Sandbox::with(SLAB);
    assert_says(&sandbox.run(0, "run slab.yaml"), &["2 ran, 0 reused"]);
    sandbox
}

#[test]
fn spelling_and_styling_rerun_nothing() {
    let sandbox = finished();
    let edits = [
        ("name: slab\n", "# A comment\nname: slab\ntitle: A title\n"),
        ("  cells: 10\n  tolerance: 1e-9\n", "  tolerance: 1.0E-9\n  degree: 2\n  cells: 2*5\n"),
        ("[M1, M2]", "[m2, m1]"),
        ("width", "sharpness"),
        ("sharpness * x^2", "(sharpness)*x**2"),
        (
            "figures: []",
            "figures: [{name: f, panels: [{x: {field: x}, y: {field: u1}, curves: [{data: solution}]}]}]",
        ),
        ("\n", "\r\n"),
    ];
    for (from, to) in edits {
        sandbox.edit("slab.yaml", from, to);
        assert_says(&sandbox.run(0, "run slab.yaml"), &["slab/M1: reused", "0 ran, 2 reused"]);
    }
    assert!(sandbox.path("figures/f.png").exists());
}

#[test]
fn a_changed_parameter_reruns_and_the_dry_run_says_which() {
    let sandbox = finished();
    sandbox.edit("slab.yaml", "width: 30", "width: 31");
    sandbox.edit("slab.yaml", "M2]", "M2, M3]");
    let before = sandbox.stamps();
    assert_says(
        &sandbox.run(0, "run slab.yaml --dry-run"),
        &["slab/M1: would run (changed: problem.initial)", "slab/M3: would run (no result yet)"],
    );
    assert_eq!(sandbox.stamps(), before);
    assert_says(&sandbox.run(1, "diff slab.yaml"), &["MISSING: changed: problem.initial"]);
    assert_says(&sandbox.run(0, "run slab.yaml"), &["3 ran"]);
    assert_says(
        &sandbox.run(0, "run slab.yaml --dry-run --set model=M2"),
        &["slab/M2: would be reused", "0 to run, 1 to reuse"],
    );
    assert_says(&sandbox.run(0, "run slab.yaml --force"), &["3 ran"]);
}

#[test]
fn another_solver_reruns_but_another_commit_does_not() {
    let sandbox = finished();
    sandbox.edit("results/slab/M1/summary.json", "\"solver\": \"", "\"solver\": \"0");
    sandbox.edit("results/slab/M2/summary.json", "\"commit\": \"", "\"commit\": \"0");
    assert_says(
        &sandbox.run(0, "run slab.yaml --dry-run"),
        &["M1: would run (the solver's code changed)", "M2: would be reused"],
    );
}

#[test]
fn a_damaged_result_is_no_result() {
    let sandbox = finished();
    let whole = sandbox.read("results/slab/M1/solution.csv");
    sandbox.write("results/slab/M1/solution.csv", &whole[..whole.len() / 2]);
    sandbox.write("results/slab/M2/summary.json", "{\"format\": 1, \"prov");
    assert_says(
        &sandbox.run(0, "run slab.yaml --dry-run"),
        &["solution.csv is damaged", "summary.json is damaged"],
    );
    assert_says(&sandbox.run(0, "run slab.yaml"), &["2 ran"]);
    assert_eq!(sandbox.read("results/slab/M1/solution.csv"), whole);
}

#[test]
fn a_later_format_is_not_overwritten_unasked() {
    let sandbox = finished();
    sandbox.edit("results/slab/M1/summary.json", "\"format\": 1", "\"format\": 2");
    assert_says(&sandbox.run(1, "run slab.yaml"), &["format 2", "--force"]);
    assert_eq!(sandbox.summary("slab/M1")["format"], 2);
}

#[test]
fn only_our_own_files_are_deleted() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.run(0, "run slab.yaml --set output.ansatz=true");
    let foreign = ["results/notes.txt", "results/slab/M1/mine.csv", "results/other/case/solution.csv"];
    foreign.iter().for_each(|file| sandbox.write(file, "mine"));
    sandbox.run(0, "run slab.yaml");
    assert!(!sandbox.path("results/slab/M1/ansatz.csv").exists());
    assert_says(&sandbox.run(0, "clean"), &["deleted 2"]);
    assert!(foreign.iter().all(|file| sandbox.read(file) == "mine"));
    assert!(!sandbox.path("results/slab/M2").exists());
    assert_eq!(fs::read_dir(sandbox.path("results/slab/M1")).unwrap().count(), 1);
}

#[test]
fn shards_share_the_cases_and_a_plain_run_gathers_them() {
    let sandbox =
        Sandbox::with(SLAB.replace("[M1, M2]", "[M1, M2, M3, MM1, P3]").replace("figures: []\n", ""));
    let shards: Vec<_> = (1..=3)
        .map(|index| {
            sandbox
                .command(&format!("run slab.yaml --shard {index}/3"))
                .stdout(std::process::Stdio::piped())
                .spawn()
                .unwrap()
        })
        .collect();
    let counts: Vec<u8> =
        shards.into_iter().map(|shard| shard.wait_with_output().unwrap().stdout[0]).collect();
    assert_eq!(counts, b"221");
    assert!(!sandbox.path("figures").exists());
    assert_says(&sandbox.run(0, "run slab.yaml"), &["0 ran, 5 reused", "slab.png"]);
    sandbox.run(2, "run slab.yaml --shard 0/3");
}

#[test]
fn output_does_not_depend_on_the_threads() {
    let sandbox = Sandbox::with(SLAB);
    for threads in [1, 3] {
        sandbox.run(0, &format!("run slab.yaml --set scheme.cells=120 --threads {threads} --out {threads}"));
    }
    assert_eq!(
        sandbox.read("1/results/slab/M2/solution.csv"),
        sandbox.read("3/results/slab/M2/solution.csv")
    );
    assert_says(&sandbox.run(0, "diff --out 1 --against 3"), &["2 identical"]);
}
