//! Problems and measures that several tests share.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use slab_moments::{Boundary, Closure, Execution, Field, Model, Problem, Scheme, Solver, VectorPath};

pub fn plane_source() -> Problem {
    Problem::new(-1.2, 1.2).scattering(|_| 1.0).pulse(0.0, 1.0)
}

pub fn two_beams() -> Problem {
    let beam = |centre: f64| Boundary::inflow(move |_, mu| 50.0 * (-1250.0 * (mu - centre).powi(2)).exp());
    Problem::new(-0.5, 0.5).absorption(|_| 2.0).boundaries(beam(1.0), beam(-1.0))
}

pub fn scheme(cells: usize, change: impl FnOnce(&mut Scheme)) -> Scheme {
    let mut scheme = Scheme::new(cells);
    change(&mut scheme);
    scheme
}

pub fn start(problem: &Problem, model: Model, scheme: &Scheme, threads: usize, path: VectorPath) -> Solver {
    let mut execution = Execution::default();
    (execution.threads, execution.path) = (threads, path);
    Solver::with_execution(problem, model, scheme, execution).unwrap()
}

/// Runs on one thread, since the tests already run side by side.
pub fn solve(problem: &Problem, model: Model, scheme: &Scheme, time: f64) -> Solver {
    let mut solver = start(problem, model, scheme, 1, VectorPath::best());
    solver.advance_to(time).unwrap();
    solver
}

pub fn reference(name: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(format!("{}/tests/reference/{name}.csv", env!("CARGO_MANIFEST_DIR")))
        .unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse().unwrap()).collect()
}

pub fn relative_l1(field: &Field, reference: &[f64]) -> f64 {
    assert_eq!(field.cells(), reference.len());
    field.densities().zip(reference).map(|(u, v)| (u - v).abs()).sum::<f64>() / reference.iter().sum::<f64>()
}

/// The same cases on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |text| text.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1501), failure_persistence: None, ..Config::default() }
}

pub fn entropy_model(most_moments: usize) -> impl Strategy<Value = Model> {
    prop_oneof![(1..most_moments).prop_map(Model::Full), (1..=(most_moments - 1) / 2).prop_map(Model::Mixed)]
}

/// b(μ), written out here so that the tests do not lean on the library's own.
pub fn basis(model: Model, mu: f64) -> Vec<f64> {
    let powers = 1..=model.order() as i32;
    match model {
        Model::Mixed(_) => {
            [1.0].into_iter().chain(powers.flat_map(|k| [mu.max(0.0).powi(k), mu.min(0.0).powi(k)])).collect()
        }
        _ => [1.0].into_iter().chain(powers.map(|k| mu.powi(k))).collect(),
    }
}

/// The moments of point masses `(μ, mass)`.
pub fn moments(model: Model, masses: impl IntoIterator<Item = (f64, f64)>) -> Vec<f64> {
    let add = |sum: Vec<f64>, (mu, mass): (f64, f64)| {
        sum.iter().zip(basis(model, mu)).map(|(u, b)| u + mass * b).collect()
    };
    masses.into_iter().fold(vec![0.0; model.moments()], add)
}

/// A few beams `(node, mass)` on the 40-node rule.
pub fn beams() -> impl Strategy<Value = Vec<(usize, f64)>> {
    prop::collection::vec((0..40usize, 0.01..1.0), 1..6)
}

/// Moments of unit mass: the share `isotropic` spread evenly, and the rest in `beams`.
pub fn near_boundary(model: Model, beams: &[(usize, f64)], isotropic: f64) -> Vec<f64> {
    let rule = Closure::new(model, 40).unwrap();
    let total: f64 = beams.iter().map(|(_, mass)| mass).sum();
    let beams = beams.iter().map(|&(node, mass)| (rule.nodes()[node], (1.0 - isotropic) * mass / total));
    moments(
        model,
        beams.chain(
            rule.nodes().iter().zip(rule.weights()).map(|(&mu, weight)| (mu, isotropic * weight / 2.0)),
        ),
    )
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}
