//! Detects a steady state.

use super::setup::Setup;
use super::team::Slot;
use crate::simd::Lanes;

/// Compares the cell means at intervals.
pub(super) struct SteadyWatch {
    means: Vec<Lanes>,
    time: f64,
    interval: f64,
}

impl SteadyWatch {
    pub fn new(setup: &Setup, slots: &[Slot], time: f64) -> Self {
        let means =
            slots.iter().flat_map(|slot| slot.lock().coefficients[..setup.basis.len()].to_vec()).collect();
        Self { means, time, interval: (setup.mesh.domain[1] - setup.mesh.domain[0]) / 10.0 }
    }

    pub fn is_steady(&mut self, slots: &[Slot], time: f64, tolerance: f64) -> bool {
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
