//! Beams and exact pulses, and the results that people quote.

use crate::run::{assert_close, quiet, run_with, says};
use crate::support::assert_says;

#[test]
fn van_de_hulsts_slab_reflects_and_transmits_as_published() {
    let slab = |time| {
        format!(
            "domain: [0, 2], final_time: {time}, sigma_a: 0.1, sigma_s: 0.9, kernel: {{henyey_greenstein: 0.75}}, boundary: {{left: {{beam: {{mu: 1}}}}}}"
        )
    };
    for (model, time, tolerance) in [
        ("S32", "steady", 2e-4),
        ("S16", "30", 2e-3),
        ("P15", "steady", 0.01),
        ("MM3", "steady", 0.01),
        ("M5", "steady", 0.02),
    ] {
        let run = quiet(model, &slab(time), "cells: 20");
        assert_close(run.last("reflectance"), 0.09739, tolerance, model);
        assert_close(run.last("transmittance"), 0.66096, tolerance, model);
        assert_close(run.last("absorption"), 1.0 - 0.09739 - 0.66096, tolerance, model);
        assert!(run.balance("defect").abs() < 1e-8, "{model}: {}", run.balance("defect"));
    }
}

#[test]
fn an_unscattered_beam_is_exact_in_every_model() {
    let problem =
        "domain: [0, 1], final_time: 1.25, sigma_a: 2, boundary: {right: {beam: {mu: 0.6, current: 3}}}";
    // The front is at the depth 0.75, in the third cell.
    let mass_between = |near: f64, far: f64| 1.5 * ((-2.0 * near / 0.6).exp() - (-2.0 * far / 0.6).exp());
    for model in ["M1", "MM2", "P1", "S4"] {
        let density = quiet(model, problem, "cells: 10").density();
        assert_close(density[9], 10.0 * mass_between(0.0, 0.1), 1e-7, model);
        assert_close(density[2], 10.0 * mass_between(0.7, 0.75), 1e-6, model);
        assert!(density[1].abs() < 1e-7);
    }
}

#[test]
fn a_short_beam_bounces_and_its_history_is_written() {
    let problem = "domain: [0, 1], final_time: 2.5, sigma_a: 0.5, \
        boundary: {left: {beam: {current: 't < 0.4'}}, right: {specular: 0.8}}, regions: [{x: [0, 0.5]}, {x: [0.5, 1]}]";
    let run = run_with("P1", problem, "cells: 4", "output: {times: [0.2, 1.2, 2.2]}").quiet();
    let history: Vec<Vec<f64>> = run
        .rows("currents")
        .iter()
        .map(|row| row.iter().map(|cell| cell.parse().unwrap()).collect())
        .collect();
    let once = (-0.5f64).exp();
    assert_eq!(history[0][..5], [0.2, 1.0, 0.0, 0.0, 0.0]);
    assert_close(history[0][6], 1.0 - (-0.1f64).exp(), 1e-10, "absorption in the first region");
    assert_eq!(history[0][7], 0.0);
    assert_close(history[1][4], once, 1e-12, "right_out");
    assert_close(history[1][3], 0.8 * once, 1e-12, "right_in");
    assert_close(history[2][2], 0.8 * once * once, 1e-12, "left_out");
    assert!(run.balance("defect").abs() < 1e-12);
}

#[test]
fn the_exit_distribution_of_an_absorber_is_the_attenuated_inflow() {
    let problem = "domain: [0, 1], final_time: steady, sigma_a: 0.5, boundary: {left: 1}";
    let run = run_with("S8", problem, "cells: 40", "output: {exit: true}").quiet();
    let rows = run.rows("exit");
    assert_eq!(rows.len(), 8);
    for row in rows {
        let [mu, psi] = [2, 3].map(|column| row[column].parse::<f64>().unwrap());
        assert_eq!(row[1], if mu < 0.0 { "left" } else { "right" });
        assert!((psi - if mu < 0.0 { 0.0 } else { (-0.5 / mu).exp() }).abs() < 1e-7, "{row:?}");
    }
    run.sandbox.edit("slab.yaml", "figures: []\n", "");
    assert_says(&run.sandbox.run(0, "run slab.yaml"), &["1 reused", "figures/slab-exit.png"]);
}

#[test]
fn an_exact_pulse_gives_ganapols_solution() {
    for (sigma_a, sigma_s) in [(0.1, 0.9), (-0.1, 1.1)] {
        let problem = format!(
            "domain: [-1.2, 1.2], final_time: 1, sigma_a: {sigma_a}, sigma_s: {sigma_s}, \
             pulses: [{{x: 0, strength: 0.5, unscattered: exact}}], kinetic: ganapol"
        );
        let run = quiet("S64", &problem, "cells: 96");
        let error = run.summary["snapshots"][0]["kinetic"]["relative_l1"].as_f64().unwrap();
        assert!(error < 1e-3, "{error:e}");
        assert_close(run.last("mass"), f64::exp(-sigma_a), 1e-5, "mass");
        assert!(run.balance("defect").abs() < 1e-9, "{}", run.balance("defect"));
    }
}

#[test]
fn what_cannot_be_carried_exactly_is_refused_with_the_reason() {
    let lit = "domain: [0, 1], final_time: 1, boundary: {left: {beam: {mu: 0.5}}}";
    assert_says(
        &says(2, "P3", &format!("{lit}, sigma_s: 1, kernel: fokker-planck"), "cells: 4"),
        &["leaves none of it unscattered"],
    );
    assert_says(&says(2, "P3", &format!("{lit}, sigma_a: t"), "cells: 4"), &["depend on t"]);
    let pulse = "domain: [0, 1], final_time: 1, boundary: periodic, pulses: [{x: 0.5, strength: 1, unscattered: exact}]";
    assert_says(&says(2, "P3", pulse, "cells: 4"), &["periodic ends"]);
}

#[test]
fn a_beam_that_never_scatters_leaves_the_model_nothing_to_warn_of() {
    let void = "domain: [0, 1], final_time: steady, boundary: {left: {beam: {mu: 0.4, current: 1}}, right: {specular: 0.5}}";
    assert_close(quiet("M1", void, "cells: 100").last("mass"), 1.5 / 0.4, 1e-12, "the beam and its image");
}
