//! Solutions of the kinetic equation itself, to judge the moment models by.

use std::f64::consts::PI;

use nalgebra::Complex;

use super::{Function, Inflow, Problem, Wall};
use crate::angular::Rule;

/// A kinetic solution that is known in closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KnownSolution {
    /// Ganapol's solution for pulses in an empty, infinite, isotropically scattering medium.
    Ganapol,
    /// Free streaming with constant absorption, between inflow boundaries.
    Characteristics,
}

impl KnownSolution {
    /// What the problem must be like for this solution to hold, if it is not.
    pub fn unmet_condition(self, problem: &Problem) -> Option<&'static str> {
        let plain = problem.absorption.as_constant().is_some() && problem.source.as_constant() == Some(0.0);
        let is_plain = |inflow: &&Inflow| inflow.beam.is_none() && inflow.reflection.total() == 0.0;
        let inflows = problem.walls.iter().flatten().filter_map(Wall::inflow).filter(is_plain).count();
        match self {
            Self::Ganapol => {
                let uniform = problem.scattering.as_constant().is_some()
                    && problem.kernel.is_isotropic()
                    && problem.local_kernels.is_empty();
                (!(plain && uniform && !problem.pulses.is_empty()))
                    .then_some("pulses, constant coefficients, isotropic scattering and no source")
            }
            Self::Characteristics => {
                let scaled = problem
                    .walls
                    .iter()
                    .flatten()
                    .any(|wall| matches!(wall, Wall::Inflow(inflow) if inflow.density.is_some()));
                let streaming = problem.scattering.as_constant() == Some(0.0) && problem.pulses.is_empty();
                (!(plain && streaming && inflows == 2 && !scaled)).then_some(
                    "two unscaled inflow boundaries with no beam or reflection, constant absorption, and no scattering, source or pulse",
                )
            }
        }
    }

    /// The density ⟨ψ⟩ at time `t`, as a function of x.
    pub fn density(self, problem: &Problem, t: f64) -> impl Fn(f64) -> f64 {
        let unit = Rule::lobatto(12).composite(0.0, 1.0, 32);
        let (absorption, scattering) =
            (problem.absorption.at(0.0, 0.0, 0.0), problem.scattering.at(0.0, 0.0, 0.0));
        move |x| match self {
            Self::Ganapol => {
                let pulses = problem
                    .pulses
                    .iter()
                    .map(|p| 2.0 * p.strength * ganapol(&unit, scattering, t, x - p.position));
                (-absorption * t).exp() * pulses.sum::<f64>()
            }
            Self::Characteristics => {
                let sides = problem.walls.iter().flatten().zip(problem.domain).zip([1.0, -1.0]);
                let streams = sides.map(|((wall, edge), sign)| match wall {
                    Wall::Inflow(inflow) => stream(&unit, problem, &inflow.psi, edge, sign, t, x),
                    Wall::Reflecting => 0.0,
                });
                streams.sum()
            }
        }
    }
}

/// The density from a pulse of unit mass at the origin.
fn ganapol(unit: &Rule, scattering: f64, t: f64, x: f64) -> f64 {
    if x.abs() >= t {
        return 0.0;
    }
    let (eta, depth) = (x / t, scattering * t);
    let spread = depth * (1.0 - eta * eta);
    let collided = unit.integrate(|s| {
        // ξ·sec(s/2), written so that it stays finite at both ends.
        let s = (PI * s).max(1e-12);
        let (sin, cos) = (s / 2.0).sin_cos();
        let scaled = Complex::new(2.0 * eta.atanh(), s) / Complex::new(eta * cos, sin);
        (scaled * scaled * (scaled * cos * spread / 2.0 - depth).exp()).re
    });
    ((-depth).exp() + spread / 4.0 * collided) / (2.0 * t)
}

/// The particles at (t, x) that move away from the boundary at `edge`.
fn stream(unit: &Rule, problem: &Problem, inflow: &Function, edge: f64, sign: f64, t: f64, x: f64) -> f64 {
    let (distance, absorption) = ((x - edge).abs(), problem.absorption.at(0.0, 0.0, 0.0));
    // Faster particles came from the boundary; slower ones were in the slab at the start.
    let slowest = if distance < t { distance / t } else { 1.0 };
    let entered = unit.integrate(|s| {
        let speed = slowest + s * (1.0 - slowest);
        let age = if distance > 0.0 { (distance / speed).min(t) } else { 0.0 };
        inflow.at(t - age, edge, sign * speed) * (-absorption * age).exp()
    });
    let stayed = unit.integrate(|s| problem.initial.at(0.0, x - sign * s * slowest * t, sign * s * slowest));
    (1.0 - slowest) * entered + slowest * stayed * (-absorption * t).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ganapol_gives_the_benchmark_values_and_keeps_its_mass() {
        let problem = Problem::new(-2.0, 2.0).scattering(|_| 1.0).pulse(0.0, 0.5);
        let density = KnownSolution::Ganapol.density(&problem, 1.0);
        assert!((density(0.0) - 0.675_465_39).abs() < 1e-8);
        assert!((density(0.5) - 0.532_909_54).abs() < 1e-8);

        let thicker = problem.clone().scattering(|_| 3.0);
        let rule = Rule::lobatto(10).composite(-0.699_999_999, 0.699_999_999, 50);
        assert!((rule.integrate(KnownSolution::Ganapol.density(&thicker, 0.7)) - 1.0).abs() < 1e-5);
    }
}
