//! The projection of the initial density and its pulses.

use super::Density;
use crate::dg::grid::{Grid, Mesh};
use crate::dg::interface::SolverError;
use crate::dg::state::{Block, Scratch};
use crate::problem::{Problem, Pulse};
use crate::simd::Vector;

pub(crate) struct InitialState {
    pub density: Density,
    pulses: Vec<Pulse>,
    periodic: bool,
}

impl InitialState {
    pub fn new(problem: &Problem, density: Density) -> Self {
        let pulses = problem.pulses.iter().copied().filter(|pulse| !pulse.exact).collect();
        Self { density, pulses, periodic: problem.walls.is_none() }
    }

    #[inline(always)]
    pub fn project<V: Vector>(
        &self,
        grid: &Grid,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let (points, sampling) = (&mut scratch.at_points, &mut scratch.sampling);
        block.work.floored_points +=
            self.density.sample_block::<V>(0.0, grid, block.first, points, sampling)?;
        grid.element.project::<V>(points, &mut block.coefficients);
        let isotropic = &scratch.closure.basis().isotropic;
        self.add_pulses(&grid.mesh, isotropic, block);
        let lanes = block.lanes();
        for (k, coefficient) in V::view_mut(&mut block.coefficients).iter_mut().enumerate() {
            let harmless = isotropic.get(k).copied().unwrap_or_default();
            *coefficient = V::select(lanes, *coefficient, V::splat(harmless));
        }
        Ok(())
    }

    /// A pulse on an edge is shared by the two cells there; any other fills its own cell.
    fn add_pulses(&self, mesh: &Mesh, isotropic: &[f64], block: &mut Block) {
        let cells = mesh.cells;
        for pulse in &self.pulses {
            let halves = match mesh.edge_at(pulse.position) {
                Some(edge) if self.periodic => [Some((edge + cells - 1) % cells), Some(edge % cells)],
                Some(edge) => [edge.checked_sub(1), Some(edge)],
                None => [Some(mesh.locate(pulse.position).0); 2],
            };
            for cell in halves.into_iter().flatten() {
                let Some(lane) = block.lane_of(cell) else { continue };
                for (mean, isotropic) in block.coefficients.iter_mut().zip(isotropic) {
                    mean.0[lane] += isotropic * pulse.strength / mesh.width(cell);
                }
            }
        }
    }
}
