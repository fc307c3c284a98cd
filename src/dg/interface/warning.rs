//! What is allowed, but should be known before the result is trusted.

use std::fmt;

use super::Input;
use super::data::VACUUM_DENSITY;
use super::setup::Setup;
use crate::angular::Rule;
use crate::problem::{Function, Wall};
use crate::simd::{LANES, Lanes};

/// Quadrature errors above this share are worth a warning.
const RESOLVED: f64 = 0.01;

/// Something about a problem that may spoil its solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Warning {
    /// The angular rule gets ⟨ψ⟩ wrong by the factor `ratio`.
    Unresolved { input: Input, ratio: f64 },
    /// A true vacuum was replaced by the isotropic density `floor`.
    Floored { input: Input, floor: f64 },
    /// Theorem 3.3 assumes a non-negative source.
    NegativeSource,
    /// The kernel's integral under the angular rule is not one.
    KernelIntegral { integral: f64 },
    /// The fixed time step breaks the CFL condition (3.13).
    LongStep { bound: f64 },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unresolved { input, ratio } => write!(
                f,
                "the angular rule does not resolve {input}: it finds {ratio:.3} times its true mass; use more angular nodes or a wider beam"
            ),
            Self::Floored { input, floor } => {
                write!(
                    f,
                    "{input} has a true vacuum, which no entropy ansatz can match; using the floor {floor:e} there"
                )
            }
            Self::NegativeSource => {
                f.write_str("the source is negative in places, so cell means may leave the realizable set")
            }
            Self::KernelIntegral { integral } => write!(
                f,
                "the scattering kernel integrates to {integral:.3} under the angular rule, not 1; mass is still conserved, but check its normalization or use more angular nodes"
            ),
            Self::LongStep { bound } => {
                write!(f, "the time step exceeds the realizability bound {bound:.3e}, so the run may fail")
            }
        }
    }
}

impl Setup {
    /// The warnings that a look at the data, in eight cells and up to time `until`, can give.
    pub fn probe(&self, until: f64) -> Vec<Warning> {
        let (problem, mesh) = (&self.problem, self.mesh);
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
        let integral = self.kernel.as_ref().map_or(1.0, |kernel| kernel.worst_integral);
        if (integral - 1.0).abs() > RESOLVED {
            warnings.push(Warning::KernelIntegral { integral });
        }
        if self.scheme.time_step.is_some_and(|step| step > self.step_bound * (1.0 + 1e-9)) {
            warnings.push(Warning::LongStep { bound: self.step_bound });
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
        let coarse = Rule { nodes: self.basis.rule.sample_angles(), ..self.basis.rule.clone() };
        let [at_fine, at_coarse] = [&fine, &coarse].map(|rule| function.tabulator(&rule.nodes, self.path));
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
        let (entropy, source) = (self.basis.model.is_entropy_based(), input == Input::Source);
        let found = [
            ((ratio - 1.0).abs() > RESOLVED).then_some(Warning::Unresolved { input, ratio }),
            (entropy && vacuum && !source).then_some(Warning::Floored { input, floor: self.problem.floor }),
            (entropy && negative && source).then_some(Warning::NegativeSource),
        ];
        found.into_iter().flatten().collect()
    }
}
