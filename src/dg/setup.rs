//! The checked and tabulated form of a problem and a scheme, shared by all threads.

use super::collision::KernelMatrix;
use super::data::Density;
use super::element::{Element, Table};
use super::mesh::Mesh;
use super::stepper::Schedule;
use super::{Collisions, Flux, Input, Scheme, SolverError};
use crate::angular::{Basis, Model};
use crate::closure::{EntropyClosure, LinearClosure};
use crate::problem::{Problem, Wall};
use crate::realizability::Cone;
use crate::simd::{Dispatcher, LANES, Lanes};

#[allow(clippy::large_enum_variant, reason = "a solver has one")]
pub(super) enum Closure {
    Entropy { closure: EntropyClosure, cone: Cone },
    Linear(LinearClosure),
}

pub(crate) struct Setup {
    pub(super) problem: Problem,
    pub(super) scheme: Scheme,
    pub(super) path: Dispatcher,
    pub mesh: Mesh,
    pub basis: Basis,
    pub(super) element: Element,
    /// Takes the fluxes at the points to the volume term of each mode.
    pub(super) volume: Table,
    pub(super) closure: Closure,
    pub(super) kernel: Option<KernelMatrix>,
    /// For the kinetic flux: μ·b(μ) on the nodes that move left, and on those that move right.
    pub(super) upwind: [Vec<f64>; 2],
    pub(super) initial: Density,
    pub(super) source: Option<Density>,
    pub(super) inflows: [Option<Density>; 2],
    /// The longest step that keeps cell means realizable.
    pub(super) step_bound: f64,
}

impl Setup {
    pub fn new(
        problem: &Problem,
        model: Model,
        scheme: &Scheme,
        path: Dispatcher,
    ) -> Result<Self, SolverError> {
        scheme.check()?;
        let mesh = Mesh { domain: problem.domain, cells: scheme.cells };
        check_geometry(problem, mesh)?;
        let basis = Basis::new(model, scheme.angular_nodes)?;
        let kernel =
            problem.kernel.anisotropic().map(|kernel| KernelMatrix::new(&basis, kernel)).transpose()?;
        if kernel.is_some() && scheme.collisions == Collisions::Split {
            return Err(SolverError::SplitKernel);
        }
        let closure = if model.is_entropy_based() {
            Closure::Entropy {
                closure: EntropyClosure::new(&basis, &scheme.optimizer(), path),
                cone: Cone::new(&basis, scheme.realizability_limiter)?,
            }
        } else {
            Closure::Linear(LinearClosure::new(&basis))
        };
        let upwind = |side: usize| -> Vec<f64> {
            let half = basis.rule.len() / 2;
            let rows = basis.rows().filter(|_| scheme.flux == Flux::Kinetic);
            rows.flat_map(|row| {
                row.iter().zip(&basis.rule.nodes).map(|(b, mu)| b * mu).skip(side * half).take(half)
            })
            .collect()
        };
        let element = Element::new(scheme.degree);
        let angles = basis.rule.sample_angles();
        let inflow = |side: usize, input| match &problem.walls.as_ref()?[side] {
            Wall::Inflow(inflow) => Some(Density::new(input, &inflow.psi, inflow.density, &angles, path)),
            Wall::Reflecting => None,
        };
        let mut setup = Self {
            upwind: [upwind(0), upwind(1)],
            initial: Density::new(Input::Initial, &problem.initial, None, &angles, path),
            source: (problem.source.as_constant() != Some(0.0))
                .then(|| Density::new(Input::Source, &problem.source, None, &angles, path)),
            inflows: [inflow(0, Input::LeftInflow), inflow(1, Input::RightInflow)],
            problem: problem.clone(),
            scheme: scheme.clone(),
            volume: element.stiffness.map(|row| row.map(|entry| entry / mesh.width())),
            element,
            step_bound: 0.0,
            path,
            mesh,
            basis,
            closure,
            kernel,
        };
        setup.step_bound = setup.realizability_bound()?;
        Ok(setup)
    }

    /// (3.13) with equality, for each Euler step of the Runge-Kutta method.
    fn realizability_bound(&self) -> Result<f64, SolverError> {
        let loss = self.kernel.as_ref().map_or(1.0, |kernel| kernel.largest_loss);
        let mut total = 0.0f64;
        for first in self.mesh.blocks() {
            let [absorption, scattering] = self.coefficients(first)?;
            for lane in 0..LANES {
                let rates = Lanes::column(&absorption, lane).zip(Lanes::column(&scattering, lane));
                total = rates.fold(total, |total, (a, s)| total.max(a + loss * s));
            }
        }
        let total = if self.scheme.collisions == Collisions::Split { 0.0 } else { total };
        let streaming = self.element.edge_weight() * self.mesh.width();
        Ok(self.scheme.stepper().coefficient() * streaming / (1.0 + total * streaming))
    }

    pub(super) fn schedule(&self, from: f64, to: f64) -> Schedule {
        Schedule::new(from, to, self.step_bound, self.scheme.time_step)
    }
}

fn check_geometry(problem: &Problem, mesh: Mesh) -> Result<(), SolverError> {
    let [left, right] = problem.domain;
    let resolvable =
        mesh.width() > 1e-9 * left.abs().max(right.abs()) && (1e-30..1e30).contains(&(right - left));
    Input::Domain.require(
        right - left,
        resolvable,
        "a left end below the right end, with cells wider than 1e-9 of either",
    )?;
    Input::Floor.require(
        problem.floor,
        (1e-90..=1e90).contains(&problem.floor),
        "a number from 1e-90 to 1e90",
    )?;
    for pulse in &problem.pulses {
        Input::Pulse.require(
            pulse.position,
            (left..=right).contains(&pulse.position),
            "a position within the domain",
        )?;
        Input::Pulse.require(
            pulse.strength,
            (0.0..1e90).contains(&pulse.strength),
            "a finite strength of zero or more",
        )?;
    }
    Ok(())
}
