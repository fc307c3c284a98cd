//! Time per closure, cold and warm, on each vector path.
//!
//! 40 nodes, τ = 1e-9, multipliers uniform in [-3, 3], and a warm start 1e-3 away in each multiplier.

use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use slab_moments::{Closure, Model, VectorPath};

const POINTS: usize = 512;

/// The moments of `POINTS` ansätze, end to end, with each multiplier moved by `shift`.
fn moments(closure: &Closure, model: Model, shift: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(1501);
    let point = |_| {
        let multipliers: Vec<f64> = (0..model.moments())
            .map(|_| 6.0 * random.f64() - 3.0 + if random.bool() { shift } else { -shift })
            .collect();
        let psi = move |mu: f64| multipliers.iter().rev().fold(0.0, |sum, alpha| sum * mu + alpha).exp();
        (0..model.moments() as i32).map(move |k| {
            closure
                .nodes()
                .iter()
                .zip(closure.weights())
                .map(|(&mu, weight)| weight * mu.powi(k) * psi(mu))
                .sum::<f64>()
        })
    };
    (0..POINTS).flat_map(point).collect()
}

fn closures(criterion: &mut Criterion) {
    for model in [Model::Full(3), Model::Full(7)] {
        for (start, cold) in [("cold", true), ("warm", false)] {
            let mut group = criterion.benchmark_group(format!("closure/{model}/{start}"));
            group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
            for path in VectorPath::available() {
                let mut closure = Closure::with_options(model, 40, 1e-9, path).expect("a valid model");
                let inputs = [0.0, 1e-3].map(|shift| moments(&closure, model, shift));
                let (mut inputs, mut fluxes) = (inputs.iter().cycle(), inputs[0].clone());
                // One iteration is one closure, although they are solved in batches.
                let mut time = |iterations: u64| {
                    let (rounds, clock) = (iterations.div_ceil(POINTS as u64), Instant::now());
                    for input in inputs.by_ref().take(rounds as usize) {
                        if cold {
                            closure.reset();
                        }
                        closure.fluxes(input, &mut fluxes).expect("realizable moments");
                    }
                    clock.elapsed().mul_f64(iterations as f64 / (rounds as f64 * POINTS as f64))
                };
                group.bench_function(path.to_string(), |bencher| bencher.iter_custom(&mut time));
            }
        }
    }
}

criterion_group!(benches, closures);
criterion_main!(benches);
