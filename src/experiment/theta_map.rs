//! The realizability limiter's θ over x and t, on a grid whose size does not depend on the run.

use super::Dataset;
use crate::dg::{Mesh, Step};

const DEFAULT_TIMES: usize = 160;
const MOST_POSITIONS: usize = 400;

/// Each entry is the largest θ in its cells since the row before.
pub(super) struct ThetaMap {
    pub dataset: Dataset,
    mesh: Mesh,
    theta: Vec<f64>,
    final_time: f64,
    most_rows: f64,
    rows: f64,
}

impl ThetaMap {
    pub fn new(mesh: Mesh, final_time: f64, times: Option<usize>) -> Self {
        Self {
            dataset: Dataset::new("theta", &["t", "x", "theta"]),
            theta: vec![0.0; mesh.cells],
            mesh,
            final_time,
            most_rows: times.unwrap_or(DEFAULT_TIMES) as f64,
            rows: 0.0,
        }
    }

    pub fn observe(&mut self, step: &Step) {
        let due = (step.time() / self.final_time * self.most_rows).floor();
        if due <= self.rows {
            return;
        }
        self.rows = due;
        step.take_theta(&mut self.theta);
        let width = self.mesh.cells.div_ceil(MOST_POSITIONS);
        for (column, cells) in self.theta.chunks(width).enumerate() {
            let first = column * width;
            let x = if self.mesh.is_uniform() {
                self.mesh.position(first, cells.len() as f64 - 1.0)
            } else {
                (self.mesh.edge(first) + self.mesh.edge(first + cells.len())) / 2.0
            };
            self.dataset.push(&[step.time(), x, cells.iter().copied().fold(0.0, f64::max)], &[]);
        }
    }
}
