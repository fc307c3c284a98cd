//! Detects a steady state.

use crate::dg::grid::Mesh;
use crate::dg::parallel::Slot;
use crate::dg::state::Block;
use crate::simd::Lanes;

/// Compares the cell means at intervals.
pub(crate) struct SteadyWatch {
    means: Vec<Lanes>,
    time: f64,
    interval: f64,
}

impl SteadyWatch {
    pub fn new(mesh: &Mesh, slots: &[Slot<Block>], time: f64) -> Self {
        let means = slots
            .iter()
            .map(Slot::lock)
            .flat_map(|block| block.coefficients[..block.moments()].to_vec())
            .collect();
        Self { means, time, interval: mesh.length() / 10.0 }
    }

    pub fn is_steady(&mut self, slots: &[Slot<Block>], time: f64, tolerance: f64) -> bool {
        if time - self.time < self.interval {
            return false;
        }
        let (mut change, mut size, moments) = (0.0, 0.0, self.means.len() / slots.len());
        for (block, means) in slots.iter().map(Slot::lock).zip(self.means.chunks_exact_mut(moments)) {
            for (old, new) in means.iter_mut().zip(&block.coefficients) {
                change += (0..block.cells).map(|lane| (new.0[lane] - old.0[lane]).abs()).sum::<f64>();
                size += new.0[..block.cells].iter().map(|u| u.abs()).sum::<f64>();
                *old = *new;
            }
        }
        change <= tolerance * size * (time - std::mem::replace(&mut self.time, time))
    }
}
