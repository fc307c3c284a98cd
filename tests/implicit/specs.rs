//! The keys for unequal cells, steady states and implicit steps.

use crate::command::{Sandbox, assert_says};
use crate::support::E3_OF_2;

/// Light falls on a void and then on an absorber, which is two mean free paths thick.
const LAYERS: &str = "\
name: slab
problem:
  domain: [0, 1]
  final_time: steady
  boundary: {left: 1}
  regions: [{x: [0.37, 0.87], sigma_a: 4}]
model: S32
scheme: {cells: 30}
figures: []
";

#[test]
fn regions_end_anywhere_and_results_record_the_edges() {
    for cells in ["cells: 30", "cells: 30, grading: 5", "edges: [0, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 1]"] {
        let sandbox = Sandbox::with(LAYERS.replace("cells: 30", cells));
        assert_says(&sandbox.run(0, "run slab.yaml"), &["iterations: 1, residual"]);
        let summary = sandbox.summary("slab/S32");
        let leakage = summary["snapshots"][0]["right_out"].as_f64().unwrap();
        assert!((leakage / E3_OF_2 - 1.0).abs() < 1e-3, "{cells}: {leakage}");
        assert_says(&sandbox.read("results/slab/S32/mesh.csv"), &["x,left,right,width", ",0.37,", ",0.87,"]);
    }
}

#[test]
fn equal_cells_that_fit_stay_as_they_are() {
    let sandbox = Sandbox::with(LAYERS.replace("cells: 30", "cells: 100"));
    sandbox.run(0, "run slab.yaml");
    assert!(!sandbox.path("results/slab/S32/mesh.csv").exists());
}

#[test]
fn a_thick_medium_gets_implicit_steps_and_says_so() {
    let thick = LAYERS.replace("steady", "1e6").replace("sigma_a: 4", "sigma_s: 1e7").replace("S32", "P1");
    assert_says(&Sandbox::with(&thick).run(0, "run slab.yaml"), &["implicit steps"]);
    let explicit = thick.replace("cells: 30", "cells: 30, time_stepper: ssp3");
    assert_says(
        &Sandbox::with(explicit).run(2, "run slab.yaml"),
        &["the limit is", "time_stepper: implicit"],
    );
}

#[test]
fn the_step_limit_spares_a_run_that_stops_early() {
    let spec = LAYERS.replace("steady", "1e9\n  steady_state: 1e-4").replace("S32", "S2");
    let sandbox = Sandbox::with(spec.replace("cells: 30", "cells: 30, time_stepper: ssp3"));
    assert_says(&sandbox.run(0, "run slab.yaml"), &[", steady"]);
}

#[test]
fn mistakes_name_their_key() {
    let mistakes = [
        ("left: 1", "left: 1 + t", ["problem.final_time", "depend on t"]),
        ("figures", "output: {times: [1]}\nfigures", ["output.times", "no history"]),
        ("cells: 30", "cells: 2", ["scheme.cells", "3 layers"]),
        ("cells: 30", "cells: 30, grading: 0.5", ["scheme.grading", "from 1"]),
        ("cells: 30", "edges: [0, 0.6, 0.5, 1]", ["scheme.edges", "ascending"]),
        ("cells: 30", "edges: [0, 0.5]", ["scheme.edges", "domain"]),
        ("cells: 30", "cells: 30, edges: [0, 1]", ["scheme.cells", "remove one"]),
        ("cells: 30", "cells: 30, collisions: split", ["scheme.collisions", "together"]),
        ("cells: 30", "cells: 5000", ["scheme.cells", "MB"]),
    ];
    for (from, to, phrases) in mistakes {
        assert_says(&Sandbox::with(LAYERS.replace(from, to)).run(2, "run slab.yaml"), &phrases);
    }
}
