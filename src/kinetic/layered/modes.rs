//! The modes of a uniform layer, and what the layer reflects and transmits.
//!
//! Lengths are in units of the layer's width. The even and odd parts of ψ obey E′ = −B·O and O′ = −A·E, with
//! symmetric A and B. If B = L·Lᵀ and Lᵀ·A·L = V·k²·Vᵀ, then E = L·V·a and O = L⁻ᵀ·V·b leave a′ = −b and
//! b′ = −k²·a for each mode.

use nalgebra::{Cholesky, DMatrix, DMatrixView, DVector, Dyn};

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
        let terms = || self.terms.iter().skip(parity).step_by(2);
        let polynomials = directions.polynomials[parity].columns(0, terms().len());
        let diagonal = directions.cosines.iter().map(|mu| self.extinction / mu);
        diagonal_plus_square(diagonal, polynomials, terms().map(|term| -term))
    }

    /// k², then L·V and L⁻ᵀ·V.
    fn decouple(&self, directions: &Directions) -> Option<(DVector<f64>, [DMatrix<f64>; 2])> {
        let even = self.matrix(directions, EVEN);
        if self.terms.iter().skip(ODD).step_by(2).all(|&term| term == 0.0) {
            // A kernel that scatters as much backwards as forwards has a diagonal B.
            let factor = directions.cosines.map(|mu| (self.extinction / mu).sqrt());
            let symmetric = even.map_with_location(|i, j, entry| entry * (factor[i] * factor[j]));
            let (squares, vectors) = graded_eigen(symmetric)?;
            let shape = |rows: &DVector<f64>| vectors.map_with_location(|i, _, entry| entry * rows[i]);
            return Some((squares, [shape(&factor), shape(&factor.map(f64::recip))]));
        }
        let factor = self.matrix(directions, ODD).cholesky()?.unpack();
        let (squares, vectors) = graded_eigen(factor.transpose() * even * &factor)?;
        Some((squares, [&factor * &vectors, factor.tr_solve_lower_triangular(&vectors)?]))
    }
}

/// diag(diagonal) + M·diag(weights)·Mᵀ.
fn diagonal_plus_square(
    diagonal: impl Iterator<Item = f64>,
    matrix: DMatrixView<f64>,
    weights: impl Iterator<Item = f64>,
) -> DMatrix<f64> {
    let mut weighted = matrix.transpose();
    weighted.row_iter_mut().zip(weights).for_each(|(mut row, weight)| row *= weight);
    let mut sum = matrix * weighted;
    diagonal.enumerate().for_each(|(i, entry)| sum[(i, i)] += entry);
    sum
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
        let (mut squares, shapes) = optics.decouple(directions)?;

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
        let entering = |parity: usize, weights: &DVector<f64>| {
            let ones = std::iter::repeat_n(1.0, weights.len());
            diagonal_plus_square(ones, shapes[parity].as_view(), weights.iter().copied()).cholesky()
        };
        let entering = [entering(ODD, &squares.component_mul(&reaches))?, entering(EVEN, &reaches)?];
        Some(Self { optics, rates, shapes, reaches, entering })
    }

    /// What is reflected and what is transmitted of each column of `light`. Both faces are alike.
    pub fn respond(&self, light: &DMatrix<f64>) -> [DMatrix<f64>; 2] {
        let [even, odd] = self.entering.each_ref().map(|matrix| matrix.solve(light));
        let transmitted = self.entering[EVEN].solve(&self.crossing(&odd));
        [even - odd, transmitted]
    }

    /// The matrices of reflection and transmission: `respond` for the identity, with a third of the solves.
    pub fn responses(&self) -> [DMatrix<f64>; 2] {
        let [even, odd] = self.entering.each_ref().map(|matrix| {
            let mut root = DMatrix::identity(self.rates.len(), self.rates.len());
            matrix.l_dirty().solve_lower_triangular_unchecked_mut(&mut root);
            root.transpose() * root
        });
        let transmitted = &even * self.crossing(&odd);
        [even - odd, transmitted]
    }

    /// What is transmitted equals even + odd − light. Through this it keeps its digits behind a thick layer.
    fn crossing(&self, odd: &DMatrix<f64>) -> DMatrix<f64> {
        let passed = self.rates.map(|k| (-k).exp()).map(|decay| 4.0 * decay / (1.0 + decay).powi(2));
        &self.shapes[ODD]
            * (self.shapes[EVEN].transpose() * odd).map_with_location(|mode, _, entry| entry * passed[mode])
    }

    /// The moment of P_l that each mode has for a = 1 if l is even, or for b = 1 if it is odd.
    pub fn moments(&self, directions: &Directions, l: usize) -> DVector<f64> {
        self.shapes[l % 2].tr_mul(&directions.polynomials[l % 2].column(l / 2)) * 2.0
    }
}
