//! Time to limit one cell of four points against N, by the walk and by all facets.
//!
//! The cells are unrelated and each needs limiting, so the walk gains nothing from its last position.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use slab_moments::{Closure, Model, RealizabilityLimiter, RealizableSet};

/// A mean, and four points that each lack part of one beam.
fn cell(model: Model, nodes: &[f64], random: &mut fastrand::Rng) -> (Vec<f64>, Vec<f64>) {
    let masses: Vec<f64> = nodes.iter().map(|_| random.f64().powi(8)).collect();
    let powers = 0..model.moments() as i32;
    let mean: Vec<f64> =
        powers.clone().map(|k| nodes.iter().zip(&masses).map(|(mu, mass)| mass * mu.powi(k)).sum()).collect();
    let point = |_| {
        let mu = nodes[random.usize(..nodes.len())];
        powers.clone().zip(&mean).map(|(k, u)| u - 0.9 * mean[0] * mu.powi(k)).collect::<Vec<_>>()
    };
    let points = (0..4).flat_map(point).collect();
    (mean, points)
}

fn limiters(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("limiter");
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1)).sample_size(10);
    for order in [2, 4, 6, 8, 10, 12] {
        let (model, mut random) = (Model::Full(order), fastrand::Rng::with_seed(1501));
        let rule = Closure::new(model, 40).expect("a valid model");
        let cells: Vec<_> = (0..64).map(|_| cell(model, rule.nodes(), &mut random)).collect();
        for (name, limiter) in
            [("walk", RealizabilityLimiter::Walk), ("facets", RealizabilityLimiter::Facets)]
        {
            let (mut set, mut cells) = (
                RealizableSet::with_limiter(model, 40, limiter).expect("a valid model"),
                cells.iter().cycle(),
            );
            group.bench_function(BenchmarkId::new(name, model), |bencher| {
                bencher.iter(|| {
                    cells.next().map(|(mean, points)| set.limit(mean, points).expect("a realizable mean"))
                });
            });
        }
    }
}

criterion_group!(benches, limiters);
criterion_main!(benches);
