//! The same work as before. These counts catch a slowdown without a clock.

use slab_moments::{Closure, Model, Scheme, VectorPath};

use crate::support::{basis, moments, plane_source, start, two_beams};

fn assert_near(count: u64, expected: u64, what: &str) {
    assert!(count.abs_diff(expected) <= expected / 10, "{what}: {count}, expected {expected} ± 10 %");
}

#[test]
fn newton_steps_per_closure() {
    for (path, (model, cold)) in VectorPath::available()
        .flat_map(|path| [(path, (Model::Full(3), 1272)), (path, (Model::Full(7), 1726))])
    {
        let mut closure = Closure::with_options(model, 40, 1e-9, path).unwrap();
        let mut steps_for = |shift: f64| {
            let exponent = |point: usize, mu| {
                basis(model, mu)
                    .iter()
                    .enumerate()
                    .map(|(i, b)| b * (3.0 * ((point * 8 + i).pow(2) as f64).sin() + shift))
                    .sum::<f64>()
            };
            let masses = |point| {
                closure
                    .nodes()
                    .iter()
                    .zip(closure.weights())
                    .map(move |(&mu, weight)| (mu, weight * exponent(point, mu).exp()))
            };
            let given: Vec<f64> = (0..200).flat_map(|point| moments(model, masses(point))).collect();
            let before = closure.work().newton_steps;
            closure.fluxes(&given, &mut given.clone()).unwrap();
            closure.work().newton_steps - before
        };
        assert_near(steps_for(0.0), cold, &format!("{model} cold on {path}"));
        assert_near(steps_for(1e-3), 200, &format!("{model} warm on {path}"));
        assert_eq!(steps_for(1e-3), 0, "unchanged moments need no step");
    }
}

#[test]
fn work_per_simulation() {
    // Solves, Newton steps and limited cells.
    let runs = [
        (plane_source(), Model::Full(3), [101_000, 156_000, 6000]),
        (two_beams(), Model::Full(4), [273_000, 468_000, 5050]),
    ];
    for (path, (problem, model, expected)) in
        VectorPath::available().flat_map(|path| runs.iter().map(move |run| (path, run)))
    {
        let mut solver = start(problem, *model, &Scheme::new(64), 1, path);
        solver.advance_to(0.4).unwrap();
        let work = solver.work();
        for (count, expected) in [work.closure.solves, work.closure.newton_steps, work.realizability_limited]
            .into_iter()
            .zip(expected)
        {
            assert_near(count, *expected, &format!("{model} on {path}"));
        }
    }
}
