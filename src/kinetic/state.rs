//! The kinetic solution at one time, and how far two of them are apart.

use crate::dg::Currents;

/// Moments are given for the Legendre polynomials P₀, P₁ and P₂.
pub(crate) const MOMENTS: usize = 3;

/// The kinetic solution at one time, on the cells that were asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct KineticState {
    /// The means of ⟨ψ⟩, ⟨μ·ψ⟩ and ⟨P₂·ψ⟩ in each cell, unscattered particles included.
    pub moments: Vec<[f64; MOMENTS]>,
    /// The rate at which each cell absorbs.
    pub absorption: Vec<f64>,
    /// The currents through the faces.
    pub currents: Currents,
    /// ψ that leaves the left and the right face at each exit cosine, without what is left of beams and pulses.
    pub exit: [Vec<f64>; 2],
}

impl KineticState {
    /// The largest relative difference: of the density, the absorption and the exit distribution in L¹, and of
    /// each current. A rate below the share `faint` of all the flow is measured against that share.
    pub(super) fn distance(&self, other: &Self, edges: &[f64], faint: f64) -> f64 {
        let masses = |state: &Self| -> Vec<f64> {
            state.moments.iter().zip(edges.windows(2)).map(|(u, cell)| u[0] * (cell[1] - cell[0])).collect()
        };
        let currents = |state: &Self| {
            let Currents { left_in, left_out, right_in, right_out, .. } = state.currents;
            [left_in, left_out, right_in, right_out]
        };
        let (mass, ours, theirs) = (masses(self), currents(self), currents(other));
        let mean_density = norm(&mass) / (edges[edges.len() - 1] - edges[0]);
        let least = faint * norm(&ours).max(mean_density / 2.0);
        let of_currents = ours.iter().zip(theirs).map(|(&ours, theirs)| gap(&[ours], &[theirs], least));
        let exit = self.exit.concat();
        let of_profiles = [
            gap(&mass, &masses(other), 0.0),
            gap(&self.absorption, &other.absorption, least),
            gap(&exit, &other.exit.concat(), least * exit.len() as f64),
        ];
        of_currents.chain(of_profiles).fold(0.0, f64::max)
    }
}

fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

/// At most one, which is also what a NaN gives.
fn gap(ours: &[f64], theirs: &[f64], least_size: f64) -> f64 {
    let difference: f64 = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).sum();
    if difference == 0.0 { 0.0 } else { (difference / norm(ours).max(least_size)).min(1.0) }
}
