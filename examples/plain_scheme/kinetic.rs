//! The density ⟨ψ⟩ of the kinetic equation itself, for the two problems.

use std::f64::consts::PI;

use nalgebra::Complex;

use crate::scheme::TWO_BEAMS;

/// By the midpoint rule, which needs no value at either end.
fn integral(from: f64, to: f64, g: impl Fn(f64) -> f64) -> f64 {
    const POINTS: usize = 100_000;
    let width = (to - from) / POINTS as f64;
    (0..POINTS).map(|i| width * g(from + (i as f64 + 0.5) * width)).sum()
}

/// Ganapol's formula (LA-UR-01-1854) for σ_s = 1, times the pulse's mass of 2.
pub fn plane_source(t: f64, x: f64) -> f64 {
    let eta = x / t;
    if eta.abs() >= 1.0 {
        return 0.0;
    }
    let (q, spread) = ((1.0 + eta) / (1.0 - eta), t * (1.0 - eta * eta));
    let collided = integral(0.0, PI, |s| {
        let xi = Complex::new(q.ln(), s) / Complex::new(eta, (s / 2.0).tan());
        (xi * xi * (xi * spread / 2.0).exp()).re / (s / 2.0).cos().powi(2)
    });
    (-t).exp() / t * (1.0 + spread / (4.0 * PI) * collided)
}

/// By characteristics, in a slab that is empty at first.
pub fn two_beams(t: f64, x: f64) -> f64 {
    let [left, right] = TWO_BEAMS.domain;
    // The beams mirror each other. A particle of speed μ has come the distance d if μ > d/t.
    let arrived = |d: f64| {
        integral((d / t).min(1.0), 1.0, |mu| TWO_BEAMS.boundary[0](mu) * (-TWO_BEAMS.sigma_a * d / mu).exp())
    };
    arrived(x - left) + arrived(right - x)
}
