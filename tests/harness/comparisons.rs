//! `diff` can fail, and says how.

use std::fs;

use serde_json::Value;

use crate::support::{SLAB, Sandbox, assert_says, project};

#[test]
fn one_changed_published_value_fails_the_diff() {
    let sandbox = Sandbox::empty();
    for file in ["limiter-reconstruction.yaml", "published/table-2.csv", "published/table-3.csv"] {
        sandbox.write(&format!("experiments/{file}"), fs::read(project("experiments").join(file)).unwrap());
    }
    sandbox.run(0, "run limiter-reconstruction");
    assert_says(
        &sandbox.run(0, "diff limiter-reconstruction --format markdown"),
        &["| matches after margin", "## Known not to reproduce"],
    );

    sandbox.edit("experiments/published/table-2.csv", "1.342e-05", "1.400e-05");
    assert_says(&sandbox.run(0, "run limiter-reconstruction"), &["0 ran"]);
    let output = sandbox.command("diff limiter-reconstruction --format json").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let failed: Vec<&Value> = report["checks"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|check| check["verdict"] == "differs")
        .map(|check| &check["item"])
        .collect();
    assert_eq!(failed, ["cells 32: u0_l1"]);
    sandbox.run(0, "report limiter-reconstruction");
    assert_says(&sandbox.read("report.html"), &["Fail: results differ", "Failed checks"]);
}

#[test]
fn each_kind_of_claim_can_hold_and_fail() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.run(0, "run slab.yaml");
    let claims = [
        ("field: moments, trend: rising", 0, "matches"),
        ("field: moments, trend: falling", 1, "DIFFERS"),
        ("field: moments, at_least: 2, at_most: 3", 0, "matches"),
        ("field: moments, at_least: 3", 1, "DIFFERS"),
        ("field: moments, equals: 2, absolute: 0.5", 1, "DIFFERS"),
        ("field: moments, where: {model: M2}, over: {model: M1}, equals: 1.5", 0, "matches"),
        ("field: moments, equals: 7, known: a reason", 0, "differs, as known"),
        ("field: moments, where: {model: M9}, equals: 7, known: a reason", 1, "MISSING"),
    ];
    for (claim, code, verdict) in claims {
        sandbox.write("slab.yaml", format!("{SLAB}claims: [{{says: it, {claim}}}]"));
        assert_says(&sandbox.run(code, "diff slab.yaml"), &[&format!("  {verdict}\n")]);
    }
}

#[test]
fn a_known_difference_must_keep_its_pinned_value() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.run(0, "run slab.yaml");
    let pins = [
        ("[2, 3]", 0, "Ours is pinned at 2, 3."),
        ("2.5, absolute: 0.5", 0, "pinned at 2.5 (within ±0.5)"),
        ("[2, 3.1], relative: 0.01", 1, "DIFFERS: ours was pinned at 2, 3.1 (within 1 %), and is now 2, 3"),
        ("2", 1, "DIFFERS"),
        ("[2, 3, 2]", 1, "DIFFERS"),
    ];
    for (ours, code, verdict) in pins {
        let claim = format!("{{says: it, field: moments, equals: 7, known: {{because: So., ours: {ours}}}}}");
        sandbox.write("slab.yaml", format!("{SLAB}claims: [{claim}]"));
        assert_says(&sandbox.run(code, "diff slab.yaml"), &[verdict]);
    }

    sandbox.write("moments.csv", "model,moments\nM1,7\n");
    for (known, code, verdict) in [("So.", 0, "not pinned"), ("{because: So., ours: 3}", 1, "is now 2")] {
        let table = "tables: [{name: t, columns: [model, moments]}]";
        let comparison =
            format!("{{table: t, published: moments.csv, keys: [model], rules: [{{known: {known}}}]}}");
        sandbox.write("slab.yaml", format!("{SLAB}{table}\ncomparisons: [{comparison}]"));
        assert_says(&sandbox.run(code, "diff slab.yaml"), &[verdict]);
    }
}

#[test]
fn a_match_says_what_it_rests_on() {
    let checks = "
corrections: {read: {kind: inferred, says: A.}, tuned: {kind: fitted, says: B.}, plain: C.}
claims:
  - {says: a, field: [order, moments], at_most: 3, corrections: [read, tuned]}
  - {says: b, field: moments, over: {model: M1}, at_least: 1, threshold: published, corrections: [plain]}
";
    let sandbox = Sandbox::with(SLAB.to_owned() + checks);
    sandbox.run(0, "run slab.yaml --report");
    let labels = [
        "matches after read, tuned (fitted)",
        "our threshold: ≤ 3",
        "read (inferred:",
        "correction: 1 fitted.",
    ];
    assert_says(&sandbox.run(0, "diff slab.yaml"), &labels);
    assert_says(&sandbox.read("report.html"), &labels);
    let report: Value = serde_json::from_str(&sandbox.run(0, "diff slab.yaml --format json")).unwrap();
    assert_eq!([&report["checks"][0]["published"], &report["checks"][1]["published"]], ["", "≥ 1"]);
    assert_eq!([&report["corrections"]["tuned"], &report["correction_kinds"]["tuned"]], ["B.", "fitted"]);
}

#[test]
fn two_sets_of_results_are_compared_by_their_numbers() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.run(0, "run slab.yaml");
    sandbox.run(0, "run slab.yaml --out near --set problem.sigma_s=1.000001");
    sandbox.run(0, "run slab.yaml --out part --set model=M1");
    assert_says(&sandbox.run(1, "diff --against near"), &["2 differ", "problem.sigma_s"]);
    assert_says(
        &sandbox.run(0, "diff --against near --tolerance 1e-4 --format json"),
        &["\"verdict\": \"close\""],
    );
    assert_says(&sandbox.run(1, "diff --against part"), &["1 identical", "1 missing"]);
    sandbox.run(2, "diff --against nowhere");
}
