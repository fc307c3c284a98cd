//! The specs that the binary carries, run from an empty folder.

use std::fs;

use crate::support::{Sandbox, assert_says, files_in, project};

#[test]
fn the_binary_alone_reproduces_the_paper_and_a_second_run_changes_nothing() {
    let sandbox = Sandbox::empty();
    assert_says(&sandbox.run(1, "diff"), &["MISSING: no result yet"]);
    sandbox.run(0, "run");
    assert_says(&sandbox.run(0, "diff"), &[" 0 differ, 0 are missing"]);

    assert!(
        sandbox
            .read("tables/manufactured-solution.csv")
            .starts_with("degree,cells,l1,l1_order,linf,linf_order\n0,20,2.04")
    );
    let counts: Vec<String> = sandbox
        .read("tables/facet-counts.csv")
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(1).unwrap().into())
        .collect();
    // Counted by a separate implementation, and for mixed moments checked there against Qhull on small rules.
    assert_eq!(counts.join(" "), "39 74 702 1260 7735 13090 58344 3 328 327 18564");
    for figure in ["1", "2a", "2b", "3a", "3b", "4", "5", "6", "7"] {
        for format in ["svg", "png"] {
            assert!((5_000..1_000_000).contains(
                &fs::metadata(sandbox.path(&format!("figures/figure-{figure}.{format}"))).unwrap().len()
            ));
        }
        assert_says(&sandbox.read("report.html"), &[&format!("<h3>Figure {figure}</h3>")]);
    }
    assert!(!sandbox.read("report.html").contains("http"), "the page needs nothing else");
    for summary in
        files_in(&sandbox.path("results/plane-source")).iter().filter(|file| file.ends_with("summary.json"))
    {
        let summary: serde_json::Value = serde_json::from_slice(&fs::read(summary).unwrap()).unwrap();
        assert!(summary["mass_balance"]["defect"].as_f64().unwrap().abs() < 1e-12);
    }
    for (ours, theirs) in [("plane-source/entropy_M1", "plane-source"), ("two-beams/beams_M1", "two-beams")] {
        let last = |text: String| {
            text.lines()
                .skip(1)
                .map(|row| row.rsplit(',').next().unwrap().parse().unwrap())
                .collect::<Vec<f64>>()
        };
        let reference =
            last(fs::read_to_string(project(&format!("tests/reference/{theirs}-kinetic.csv"))).unwrap());
        let gap = last(sandbox.read(&format!("results/{ours}/kinetic.csv")))
            .iter()
            .zip(reference)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(gap < 1e-6, "{theirs}: {gap:e}");
    }

    let before = sandbox.stamps();
    assert_says(&sandbox.run(0, "run"), &["0 ran, 209 reused"]);
    assert_eq!(sandbox.stamps(), before);
}

#[test]
fn the_quick_extensions_meet_their_claims() {
    let (sandbox, names) =
        (Sandbox::empty(), "dune-gdt design-orders source-beam thick-medium forward-scattering");
    assert_says(&sandbox.run(0, &format!("run {names}")), &["does not resolve the left inflow"]);
    assert_says(&sandbox.run(0, &format!("diff {names}")), &["12 checks: 12 match"]);
    assert_says(&sandbox.run(0, "list"), &["two-beams", "model-convergence", "slope-limiters"]);
    sandbox.run(0, "check model-convergence slope-limiters");
}
