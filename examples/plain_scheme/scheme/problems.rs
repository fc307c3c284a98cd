//! The problems of Sections 4.2 and 4.3.

/// The kinetic equation with constant coefficients, isotropic scattering and no source.
pub struct Problem {
    pub domain: [f64; 2],
    pub sigma_a: f64,
    pub sigma_s: f64,
    /// ψ(x, μ) at t = 0.
    pub initial: fn(f64, f64) -> f64,
    /// The strength of an isotropic δ in the middle of the slab at t = 0.
    pub pulse: f64,
    /// ψ(μ) on the left and on the right, for all μ.
    pub boundary: [fn(f64) -> f64; 2],
}

/// No entropy ansatz is zero, so this ψ stands for a vacuum.
const VACUUM: f64 = 0.5e-8;

pub const PLANE_SOURCE: Problem = Problem {
    domain: [-1.2, 1.2],
    sigma_a: 0.0,
    sigma_s: 1.0,
    initial: |_, _| VACUUM,
    pulse: 1.0,
    boundary: [|_| VACUUM, |_| VACUUM],
};

pub const TWO_BEAMS: Problem = Problem {
    domain: [-0.5, 0.5],
    sigma_a: 2.0,
    sigma_s: 0.0,
    initial: |_, _| VACUUM,
    pulse: 0.0,
    boundary: [beam, |mu| beam(-mu)],
};

/// The text has Σ = 50, which gives no beam. docs/reproduction.md says why we read it as 1/50.
fn beam(mu: f64) -> f64 {
    const SIGMA: f64 = 1.0 / 50.0;
    (-(mu - 1.0).powi(2) / (2.0 * SIGMA * SIGMA)).exp() / SIGMA
}
