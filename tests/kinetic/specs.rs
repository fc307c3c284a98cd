//! `model: kinetic` and `kinetic: ordinates`.

#[allow(dead_code)]
#[path = "../harness/support.rs"]
mod support;

use support::{Sandbox, assert_says};

const SLAB: &str = "\
problem: {domain: [0, 1], final_time: steady, sigma_s: 1, sigma_a: 0.5, boundary: {left: 1}, kinetic: ordinates}
model: kinetic
figures: []
";

#[test]
fn the_steady_benchmarks_hold() {
    let (sandbox, names) = (Sandbox::empty(), "steady-slabs exit-intensities milne reed");
    assert!(!sandbox.run(0, &format!("run {names}")).contains("warning"));
    sandbox.run(0, &format!("diff {names}"));
}

#[test]
fn the_models_of_a_sweep_get_the_kinetic_solution_beside_them() {
    let sandbox = Sandbox::with(format!("{SLAB}scheme: {{cells: 20}}\nsweep: {{model: [P1, S32, kinetic]}}"));
    sandbox.run(0, "run slab.yaml");
    let error = |model: &str| {
        sandbox.summary(&format!("slab/{model}"))["snapshots"][0]["kinetic"]["relative_l1"].as_f64().unwrap()
    };
    assert!(error("P1") > 1e-2 && error("S32") < 1e-3 && error("kinetic") == 0.0);
    assert_eq!(sandbox.read("results/slab/P1/kinetic.csv"), sandbox.read("results/slab/kinetic/kinetic.csv"));
}

#[test]
fn the_kinetic_model_needs_no_scheme_and_refuses_what_it_cannot_give() {
    let sandbox = Sandbox::with(SLAB);
    sandbox.run(0, "run slab.yaml");
    assert_says(&sandbox.read("results/slab/kinetic/solution.csv"), &["t,x,u0,u1,u2\n"]);
    for (setting, phrase) in
        [("scheme.accuracy=2", "1e-10 to 0.1"), ("output.ansatz=true", "S64"), ("model=kinetik", "`kinetic`")]
    {
        assert_says(&sandbox.run(2, &format!("check slab.yaml --set {setting}")), &[phrase]);
    }
}
