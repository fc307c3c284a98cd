//! The modes of a uniform layer, and what the layer reflects and transmits.
//!
//! Lengths are in units of the layer's width. The even and odd parts of ψ obey E′ = −B·O and O′ = −A·E, with
//! symmetric A and B. If B = L·Lᵀ and Lᵀ·A·L = V·k²·Vᵀ, then E = L·V·a and O = L⁻ᵀ·V·b leave a′ = −b and
//! b′ = −k²·a for each mode.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::directions::Directions;
use super::eigen::graded_eigen;
use crate::problem::Kernel;

pub(super) const EVEN: usize = 0;
pub(super) const ODD: usize = 1;

/// Every layer absorbs this much, so that voids and pure scatterers need no formulas of their own.
const TRACE: f64 = 1e-40;

/// The optical depths of a layer, with the forward peak of its kernel counted as unscattered (delta-M).
pub(super) struct Optics {
    absorption: f64,
    pub extinction: f64,
    /// (2l + 1)·g_l times the scattering depth, less the peak's share.
    pub terms: Vec<f64>,
}

impl Optics {
    pub fn new(absorption: f64, scattering: f64, kernel: &Kernel, count: usize) -> Self {
        let peak = kernel.moment(count).max(0.0) * f64::from(kernel.moment(count + 1) >= 0.0);
        let term = |l: usize| (2 * l + 1) as f64 * (kernel.moment(l) - peak) * scattering;
        let mut terms: Vec<f64> = (0..count).map(term).collect();
        terms.truncate(terms.iter().rposition(|&term| term != 0.0).map_or(0, |last| last + 1));
        let absorption = absorption + TRACE;
        Self { absorption, extinction: absorption + scattering * (1.0 - peak), terms }
    }

    /// A or B.
    fn matrix(&self, directions: &Directions, parity: usize) -> DMatrix<f64> {
        let mut matrix = DMatrix::from_diagonal(&directions.cosines.map(|mu| self.extinction / mu));
        let terms: Vec<f64> = self.terms.iter().copied().skip(parity).step_by(2).collect();
        let polynomials = directions.polynomials[parity].columns(0, terms.len()).into_owned();
        if !terms.is_empty() {
            matrix -= weighted_square(&polynomials, |column| terms[column]);
        }
        matrix
    }
}

/// M·diag(weight)·Mᵀ.
fn weighted_square(matrix: &DMatrix<f64>, weight: impl Fn(usize) -> f64) -> DMatrix<f64> {
    let mut weighted = matrix.clone();
    weighted.column_iter_mut().enumerate().for_each(|(index, mut column)| column *= weight(index));
    weighted * matrix.transpose()
}

pub(super) struct Modes {
    pub optics: Optics,
    /// k.
    pub rates: DVector<f64>,
    /// L·V and L⁻ᵀ·V. Each is the other's inverse transpose.
    pub shapes: [DMatrix<f64>; 2],
    /// tanh(k/2)/k.
    pub reaches: DVector<f64>,
    /// These take E on a face to what enters if both faces are lit alike, and O if they are lit with opposite signs.
    entering: [Cholesky<f64, Dyn>; 2],
}

impl Modes {
    /// None if the truncated kernel lets some mode grow.
    pub fn new(optics: Optics, directions: &Directions) -> Option<Self> {
        let factor = optics.matrix(directions, ODD).cholesky()?.unpack();
        let symmetric = factor.transpose() * optics.matrix(directions, EVEN) * &factor;
        let (mut squares, vectors) = graded_eigen(symmetric)?;
        let shapes = [&factor * &vectors, factor.tr_solve_lower_triangular(&vectors)?];

        // A mode loses current as fast as it is absorbed. That gives the diffusive k², however small, to rounding.
        let currents = shapes[ODD].tr_mul(&directions.isotropic);
        let carrier = currents.iamax();
        let density = shapes[EVEN].column(carrier).dot(&directions.polynomials[EVEN].column(0));
        squares[carrier] = optics.absorption * density / currents[carrier];
        if !squares.iter().all(|&square| square > 0.0) {
            return None;
        }
        let rates = squares.map(f64::sqrt);
        let reaches = rates.map(|k| (k / 2.0).tanh() / k);
        let with_identity = |mut matrix: DMatrix<f64>| {
            (0..matrix.nrows()).for_each(|i| matrix[(i, i)] += 1.0);
            matrix.cholesky()
        };
        let entering = [
            with_identity(weighted_square(&shapes[ODD], |j| squares[j] * reaches[j]))?,
            with_identity(weighted_square(&shapes[EVEN], |j| reaches[j]))?,
        ];
        Some(Self { optics, rates, shapes, reaches, entering })
    }

    /// What is reflected and what is transmitted of each column of `light`. Both faces are alike.
    pub fn respond(&self, light: &DMatrix<f64>) -> [DMatrix<f64>; 2] {
        let [even, odd] = self.entering.each_ref().map(|matrix| matrix.solve(light));
        // This equals even + odd − light, but keeps its digits behind a thick layer.
        let mut crossing = self.shapes[EVEN].transpose() * &odd;
        for (mut row, k) in crossing.row_iter_mut().zip(&self.rates) {
            let decay = (-k).exp();
            row *= 4.0 * decay / (1.0 + decay).powi(2);
        }
        [even - odd, self.entering[EVEN].solve(&(&self.shapes[ODD] * crossing))]
    }

    /// The moment of P_l that each mode has for a = 1 if l is even, or for b = 1 if it is odd.
    pub fn moments(&self, directions: &Directions, l: usize) -> DVector<f64> {
        self.shapes[l % 2].tr_mul(&directions.polynomials[l % 2].column(l / 2)) * 2.0
    }
}
