//! σ_a and σ_s at the quadrature points.

use super::cells::{is_smooth_in_block, is_smooth_in_cell, nodes, piece_rule};
use crate::angular::Rule;
use crate::dg::grid::{Grid, MAX_POINTS};
use crate::dg::interface::{Input, Preset, SolverError};
use crate::dg::state::{HUGE, Medium};
use crate::problem::{Function, Problem};
use crate::simd::Lanes;

/// The medium in the block that starts at cell `first`.
pub(crate) fn sample_medium(
    problem: &Problem,
    preset: Preset,
    grid: &Grid,
    first: usize,
) -> Result<Medium, SolverError> {
    let sample = |input, function| Coefficient { input, function, grid }.in_block(preset, first);
    Ok(Medium {
        absorption: sample(Input::Absorption, &problem.absorption)?,
        scattering: sample(Input::Scattering, &problem.scattering)?,
    })
}

struct Coefficient<'a> {
    input: Input,
    function: &'a Function,
    grid: &'a Grid,
}

impl Coefficient<'_> {
    fn at(&self, x: f64) -> Result<f64, SolverError> {
        match self.function.at(0.0, x, 0.0) {
            value if (0.0..HUGE).contains(&value) => Ok(value),
            value => Err(SolverError::BadValue { input: self.input, value, t: 0.0, x, mu: 0.0 }),
        }
    }

    fn in_block(&self, preset: Preset, first: usize) -> Result<[Lanes; MAX_POINTS], SolverError> {
        let Grid { mesh, element } = self.grid;
        let mut values = [Lanes::default(); MAX_POINTS];
        for node in element.samples() {
            for (sum, x) in values[node.point].0.iter_mut().zip(mesh.sample_points(first, node.y).0) {
                *sum += node.share * self.at(x)?;
            }
        }
        if preset == Preset::Recommended && !is_smooth_in_block(self.function, 0.0, mesh, first) {
            for lane in 0..mesh.cells_from(first) {
                if !is_smooth_in_cell(self.function, 0.0, mesh, first + lane) {
                    Lanes::insert(&self.integrated(first + lane)?, lane, &mut values);
                }
            }
        }
        Ok(values)
    }

    /// Values with which the cell's own points give ∫σ·u dx exactly, as far as they can without a negative one.
    ///
    /// Theorem 3.3 needs them non-negative, so they are drawn towards their mean, which keeps the optical depth.
    fn integrated(&self, cell: usize) -> Result<[f64; MAX_POINTS], SolverError> {
        let (points, rule) = (&self.grid.element.points, piece_rule());
        let (mut values, mut mean) = ([0.0; MAX_POINTS], 0.0);
        for node in nodes(self.function, 0.0, &self.grid.mesh, cell, &rule) {
            let weighted = node.share * self.at(node.x)?;
            mean += weighted;
            for (q, value) in values[..points.len()].iter_mut().enumerate() {
                *value += weighted * lagrange(points, q, node.y) / points.weights[q];
            }
        }
        let lowest = values.iter().copied().fold(0.0, f64::min);
        let kept = if lowest < 0.0 { mean / (mean - lowest) } else { 1.0 };
        values[..points.len()].iter_mut().for_each(|value| *value = (mean + kept * (*value - mean)).max(0.0));
        Ok(values)
    }
}

/// The polynomial that is 1 at point `q` of the rule, and 0 at the others.
fn lagrange(rule: &Rule, q: usize, y: f64) -> f64 {
    let others = rule.nodes.iter().enumerate().filter(|&(other, _)| other != q);
    others.map(|(_, node)| (y - node) / (rule.nodes[q] - node)).product()
}
