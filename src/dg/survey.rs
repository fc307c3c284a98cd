//! A look at the data, for what is allowed but doubtful.

use super::interface::{Input, Warning};
use super::state::VACUUM_DENSITY;
use super::time::Discretization;
use crate::angular::Rule;
use crate::problem::{Function, Problem, Wall};
use crate::simd::{LANES, Lanes};

/// Quadrature errors above this share are worth a warning.
const RESOLVED: f64 = 0.01;

pub(super) struct Survey<'a> {
    pub problem: &'a Problem,
    pub discretization: &'a Discretization,
}

impl Survey<'_> {
    /// The warnings that a look at the data, in eight cells and up to time `until`, can give.
    pub fn probe(&self, until: f64) -> Vec<Warning> {
        let (problem, mesh) = (self.problem, &self.discretization.operator.grid.mesh);
        let inside = Lanes(std::array::from_fn(|lane| mesh.position(lane * mesh.cells / LANES, 0.0)));
        let mut warnings = self.probe_function(Input::Initial, &problem.initial, inside, 0.0);
        warnings.extend(self.probe_function(Input::Source, &problem.source, inside, until));
        for ((wall, x), input) in
            problem.walls.iter().flatten().zip(problem.domain).zip([Input::LeftInflow, Input::RightInflow])
        {
            if let Wall::Inflow(inflow) = wall {
                warnings.extend(self.probe_function(input, &inflow.psi, Lanes::splat(x), until));
            }
        }
        let integral = self
            .discretization
            .operator
            .collisions
            .kernel
            .as_ref()
            .map_or(1.0, |kernel| kernel.worst_integral);
        if (integral - 1.0).abs() > RESOLVED {
            warnings.push(Warning::KernelIntegral { integral });
        }
        if self
            .discretization
            .scheme
            .time_step
            .is_some_and(|step| step > self.discretization.step_bound * (1.0 + 1e-9))
        {
            warnings.push(Warning::LongStep { bound: self.discretization.step_bound });
        }
        warnings
    }

    fn probe_function(
        &self,
        input: Input,
        function: &Function,
        positions: Lanes,
        until: f64,
    ) -> Vec<Warning> {
        let fine = Rule::lobatto(8).composite(-1.0, 1.0, if function.varies.mu { 256 } else { 1 });
        let coarse = Rule {
            nodes: self.discretization.basis.rule.sample_angles(),
            ..self.discretization.basis.rule.clone()
        };
        let [at_fine, at_coarse] =
            [&fine, &coarse].map(|rule| function.tabulator(&rule.nodes, self.discretization.path));
        let (mut ratio, mut vacuum, mut negative) = (1.0f64, false, false);
        for &t in &[0.0, until / 3.0, until][..if function.varies.t { 3 } else { 1 }] {
            let (at_fine, at_coarse) = (at_fine(t, &positions), at_coarse(t, &positions));
            for lane in 0..LANES {
                let mass = |values, rule: &Rule| {
                    Lanes::column(values, lane)
                        .zip(&rule.weights)
                        .map(|(psi, weight)| psi.abs() * weight)
                        .sum::<f64>()
                };
                let (seen, truth) = (mass(&at_coarse, &coarse), mass(&at_fine, &fine));
                if truth > VACUUM_DENSITY && (seen / truth - 1.0).abs() > (ratio - 1.0).abs() {
                    ratio = seen / truth;
                }
                vacuum |= seen < VACUUM_DENSITY;
                negative |= Lanes::column(&at_coarse, lane).any(|psi| psi < 0.0);
            }
        }
        let (entropy, source) = (self.discretization.nature.needs_floor, input == Input::Source);
        let found = [
            ((ratio - 1.0).abs() > RESOLVED).then_some(Warning::Unresolved { input, ratio }),
            (entropy && vacuum && !source).then_some(Warning::Floored { input, floor: self.problem.floor }),
            (entropy && negative && source).then_some(Warning::NegativeSource),
        ];
        found.into_iter().flatten().collect()
    }
}
