//! Local functions φ_j: non-negative, each zero away from its own angle, and adding up to 1.
//!
//! The solver needs the density as moment 0, so a model's own basis differs from them.

use crate::simd::Banded;

#[derive(Clone, Debug)]
pub(crate) struct Local {
    /// The angle at which each function is 1. Then μ = Σ angle_j·φ_j.
    pub angles: Vec<f64>,
    /// Takes a model's moments to those of the local functions.
    pub from_moments: Banded,
    pub to_moments: Banded,
}

impl Local {
    /// For a basis that is the local functions themselves, with 1 in place of the first.
    pub(super) fn first_replaced(angles: Vec<f64>) -> Self {
        let n = angles.len();
        let matrix = |sign| Banded::new(n, n, |i, j| if i == 0 && j > 0 { sign } else { f64::from(i == j) });
        Self { from_moments: matrix(-1.0), to_moments: matrix(1.0), angles }
    }

    pub(super) fn mirror(&self, moments: &[f64]) -> Vec<f64> {
        let mut local = self.from_moments.times(moments);
        local.reverse();
        let mut image = self.to_moments.times(&local);
        image[0] = moments[0];
        image
    }

    pub(super) fn current(&self, moments: &[f64]) -> f64 {
        self.from_moments.times(moments).iter().zip(&self.angles).map(|(u, mu)| u * mu).sum()
    }
}
