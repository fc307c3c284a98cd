//! σ_a and σ_s at the quadrature points.

use crate::dg::grid::{Grid, MAX_POINTS};
use crate::dg::interface::{Input, SolverError};
use crate::dg::state::{HUGE, Medium};
use crate::problem::{Function, Problem};
use crate::simd::Lanes;

/// The medium in the block that starts at cell `first`.
pub(crate) fn sample_medium(problem: &Problem, grid: &Grid, first: usize) -> Result<Medium, SolverError> {
    Ok(Medium {
        absorption: sample(Input::Absorption, &problem.absorption, grid, first)?,
        scattering: sample(Input::Scattering, &problem.scattering, grid, first)?,
    })
}

fn sample(
    input: Input,
    sigma: &Function,
    grid: &Grid,
    first: usize,
) -> Result<[Lanes; MAX_POINTS], SolverError> {
    let mut values = [Lanes::default(); MAX_POINTS];
    for node in grid.element.samples() {
        for (sum, x) in values[node.point].0.iter_mut().zip(grid.mesh.sample_points(first, node.y).0) {
            let value = sigma.at(0.0, x, 0.0);
            if !(0.0..HUGE).contains(&value) {
                return Err(SolverError::BadValue { input, value, t: 0.0, x, mu: 0.0 });
            }
            *sum += node.share * value;
        }
    }
    Ok(values)
}
