//! Scattering kernels, however sharp.

use crate::run::{assert_close, quiet, says};
use crate::support::{Sandbox, assert_says};

fn uniform(kernel: &str, sigma_s: f64) -> String {
    format!(
        "domain: [0, 1], final_time: 1, sigma_s: {sigma_s}, kernel: {kernel}, initial: 1 + 0.9 * mu, boundary: periodic"
    )
}

/// The current ⟨μψ⟩ that is left of 0.6.
fn current(model: &str, kernel: &str, sigma_s: f64) -> f64 {
    let run = quiet(model, &uniform(kernel, sigma_s), "cells: 8");
    run.last("right_out") - run.last("left_out")
}

#[test]
fn the_current_decays_at_the_transport_rate() {
    for model in ["M3", "MM2", "P7", "S16", "HFP8", "PMP8"] {
        for (g, sigma_s) in [(0.99, 50.0), (0.5, 1.0), (-0.99, 0.5)] {
            let right = 0.6 * (-sigma_s * (1.0f64 - g)).exp();
            assert_close(
                current(model, &format!("{{henyey_greenstein: {g}}}"), sigma_s),
                right,
                2e-3,
                &format!("{model}, {g}"),
            );
        }
        assert_close(current(model, "rayleigh", 1.0), 0.6 * (-1f64).exp(), 1e-4, model);
    }
    for model in ["M3", "P7", "S8"] {
        assert_close(current(model, "fokker-planck", 1.0), 0.6 * (-1f64).exp(), 1e-4, model);
    }
    assert_says(&says(2, "PMP8", &uniform("fokker-planck", 1.0), "cells: 4"), &["jumps in mu"]);
}

#[test]
fn a_backward_peak_reflects_as_it_should() {
    let problem = "domain: [0, 1], final_time: 15, sigma_a: 0.2, sigma_s: 2, kernel: {henyey_greenstein: -0.99}, boundary: {left: 1}";
    for model in ["P15", "S16"] {
        let run = quiet(model, problem, "cells: 20");
        // Ordinates.
        assert_close(run.last("mass"), 0.608, 0.01, model);
        assert_close(run.last_cell(), 0.120, 0.02, model);
    }
    let sampled = says(0, "P3", problem, "cells: 4, preset: paper");
    assert!(sampled.contains("the kernel's peak") && !sampled.contains("normalization"), "{sampled}");
}

#[test]
fn only_linear_models_take_a_kernel_that_is_negative_in_places() {
    for kernel in ["'(1 + 1.5 * mu * mu_prime) / 2'", "{legendre: [1, 0.5]}"] {
        for model in ["P3", "S8"] {
            assert_close(current(model, kernel, 1.0), 0.6 * (-0.5f64).exp(), 1e-4, kernel);
        }
        assert_says(
            &says(2, "M3", &uniform(kernel, 1.0), "cells: 4"),
            &["problem.kernel", "realizable set", "P_N"],
        );
    }
}

#[test]
fn each_region_has_its_own_kernel() {
    // Scattering straight on is no scattering, so only the right half counts.
    let slab = |regions: &str| {
        format!("domain: [0, 2], final_time: steady, boundary: {{left: 1}}, regions: [{regions}]")
    };
    let right = "{x: [1, 2], sigma_s: 2, kernel: rayleigh}";
    let both = format!("{right}, {{x: [0, 1], sigma_s: 2, kernel: {{henyey_greenstein: 0.999999}}}}");
    let [with, without] =
        [&*both, right].map(|regions| quiet("S8", &slab(regions), "cells: 10").last("reflectance"));
    assert_close(with, without, 1e-4, "reflectance");
}

#[test]
fn coefficients_come_from_a_file_that_counts_in_reuse() {
    let spec = format!(
        "model: P3\nscheme: {{cells: 4}}\nfigures: []\nproblem: {{{}}}",
        uniform("{legendre: phase.csv}", 1.0)
    );
    let sandbox = Sandbox::with(spec);
    sandbox.write("phase.csv", "\u{feff}My aerosol\r\nl;beta\r\n0;1\r\n1;0,9\r\n");
    sandbox.run(0, "run slab.yaml");
    assert_eq!(sandbox.summary("slab/P3")["parameters"]["problem"]["kernel"]["legendre"][1], 0.3);
    sandbox.write("phase.csv", "l,g\n1,0.3\n");
    assert_says(&sandbox.run(0, "run slab.yaml"), &["1 reused"]);
    sandbox.write("phase.csv", "l,g\n1,0.2\n");
    assert_says(&sandbox.run(0, "run slab.yaml"), &["1 ran"]);
    sandbox.write("phase.csv", "l,g\n1,2.4\n");
    assert_says(&sandbox.run(2, "run slab.yaml"), &["problem.kernel.legendre", "(2l + 1)"]);
}
