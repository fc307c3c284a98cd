//! The right numbers: against a separate implementation and against analytic solutions.

use std::f64::consts::PI;

use slab_moments::{
    Boundary, Collisions, Flux, Kernel, Model, Problem, RealizabilityLimiter, Scheme, SlopeLimiter, Step,
    VectorPath,
};

use crate::support::{plane_source, reference, relative_l1, scheme, solve, start, two_beams};

#[test]
fn the_plane_source_without_slope_limiter_matches_the_reference_on_every_path() {
    let unlimited = scheme(100, |scheme| scheme.slope_limiter = SlopeLimiter::None);
    for (path, model) in
        VectorPath::available().flat_map(|path| [(path, Model::Full(3)), (path, Model::Mixed(2))])
    {
        let mut solver = start(&plane_source(), model, &unlimited, 1, path);
        solver.advance_to(0.8).unwrap();
        let gap = relative_l1(
            &solver.field(),
            &reference(&format!("plane-source-{model}-100-cells-no-slope-limiter")),
        );
        assert!(gap < 1e-5, "{model} on {path}: {gap:e}");
    }
}

#[test]
fn the_plane_source_matches_the_reference_and_keeps_its_mass() {
    let runs =
        [Model::Full(1), Model::Full(3), Model::Mixed(2)].map(|model| (model, RealizabilityLimiter::Walk));
    for (model, limiter) in runs.into_iter().chain([(Model::Full(3), RealizabilityLimiter::Facets)]) {
        let solver =
            solve(&plane_source(), model, &scheme(300, |scheme| scheme.realizability_limiter = limiter), 0.8);
        let gap = relative_l1(&solver.field(), &reference(&format!("plane-source-{model}")));
        assert!(gap < 1e-3, "{model}: {gap:e}");
        assert!(solver.mass_balance().defect.abs() < 1e-12);
        assert!((solver.field().mass() - 2.000_000_024).abs() < 1e-11);
    }
}

#[test]
fn two_beams_follow_the_kinetic_solution() {
    let kinetic = reference("two-beams-kinetic");
    for model in [Model::Full(4), Model::Mixed(2)] {
        let solver = solve(&two_beams(), model, &Scheme::new(300), 0.8);
        let error =
            solver.field().densities().zip(&kinetic).map(|(u, exact)| (u - exact).abs()).sum::<f64>() / 300.0;
        assert!(error < 2e-3, "{model}: {error:e}");
        assert!(solver.mass_balance().defect.abs() < 1e-12);
    }
}

/// P₁ without collisions is the wave equation with speed 1/√3.
#[test]
fn each_degree_has_its_order_on_the_wave_equation() {
    let problem = Problem::new(-PI, PI).periodic().initial(|x, _| 1.0 + x.sin() / 2.0);
    for (degree, flux) in (0..=3).flat_map(|degree| [(degree, Flux::LaxFriedrichs), (degree, Flux::Kinetic)])
    {
        let [coarse, fine] = [64, 128].map(|cells| {
            let scheme = scheme(cells, |scheme| (scheme.degree, scheme.flux) = (degree, flux));
            let field = solve(&problem, Model::Legendre(1), &scheme, 1.0).field();
            let points = (0..4099).map(|i| PI * (f64::from(2 * i + 1) / 4099.0 - 1.0));
            points.map(|x| (field.value(0, x) - 2.0 - x.sin() * (1.0 / 3f64.sqrt()).cos()).abs()).sum::<f64>()
        });
        let order = (coarse / fine).log2();
        assert!((order - (degree + 1) as f64).abs() < 0.1, "degree {degree}, {flux:?}: {order}");
    }
}

/// In a uniform medium, u₀ relaxes to 2S/σ_a and u₁ decays at the rate σ_a + σ_s·(1 − g).
#[test]
fn a_uniform_medium_relaxes_at_the_analytic_rates() {
    let problem = Problem::new(0.0, 1.0)
        .periodic()
        .absorption(|_| 0.5)
        .scattering(|_| 2.0)
        .source(|_, _, _| 0.1)
        .initial(|_, mu| 1.0 + 0.9 * mu);
    let runs = [
        (Collisions::Split, 0.0, 1e-12),
        (Collisions::Explicit, 0.0, 1e-7),
        (Collisions::Explicit, 0.4, 1e-7),
    ];
    for ((collisions, g, tolerance), model) in
        runs.into_iter().flat_map(|run| [(run, Model::Full(2)), (run, Model::Legendre(3))])
    {
        let problem = problem.clone().kernel(Kernel::henyey_greenstein(g));
        let field = solve(&problem, model, &scheme(20, |scheme| scheme.collisions = collisions), 1.0).field();
        let exact = [0.4 + 1.6 * (-0.5f64).exp(), 0.6 * (-0.5 - 2.0 * (1.0 - g)).exp()];
        assert!(
            field.cell_mean(7).iter().zip(exact).all(|(u, exact)| (u - exact).abs() < tolerance),
            "{model}, {collisions:?}, g = {g}"
        );
    }
}

/// With the kinetic flux and no way back, the mass that enters is ∫⟨μ₊·ψ⟩ dt.
#[test]
fn a_time_dependent_inflow_brings_its_own_mass() {
    let inflow = Boundary::inflow(|t, mu| t * t * mu.max(0.0).powi(8) + 1e-12);
    let problem = Problem::new(0.0, 1.0).floor(1e-12).boundaries(inflow, Boundary::vacuum());
    let solver = solve(&problem, Model::Mixed(3), &scheme(40, |scheme| scheme.flux = Flux::Kinetic), 0.5);
    assert!((solver.field().mass() / (0.125 / 3.0 / 10.0) - 1.0).abs() < 1e-6);
}

#[test]
fn a_run_stops_at_its_steady_state() {
    let walls = Problem::new(0.0, 1.0).boundaries(Boundary::reflecting(), Boundary::reflecting());
    let mut solver = start(
        &walls.absorption(|_| 2.0).source(|_, _, _| 3.0),
        Model::Full(2),
        &Scheme::new(8),
        1,
        VectorPath::best(),
    );
    assert!(!solver.advance_with(1.0, Some(1e-6), &mut |_: &Step| {}).unwrap());
    // Frequent stops do not hide it.
    assert!(
        (51..5000)
            .any(|stop| solver.advance_with(0.02 * f64::from(stop), Some(1e-6), &mut |_: &Step| {}).unwrap())
    );
    // The relative rate of change is 2·exp(−2t).
    assert!((solver.time() - 2e6f64.ln() / 2.0).abs() < 0.2);
    assert!(solver.field().densities().all(|u| (u - 3.0).abs() < 2e-6));
}
