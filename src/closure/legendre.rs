//! The P_N closure: ψ = Σ (2l + 1)/2 · u_l · P_l.

use nalgebra::DMatrix;

use super::Characteristics;
use crate::angular::Basis;
use crate::simd::Vector;

#[derive(Clone, Debug)]
pub(crate) struct LinearClosure {
    /// The weights of P_{l−1} and P_{l+1} in μ·P_l.
    recurrence: Vec<[f64; 2]>,
    /// One row for each node: the weighted ansatz there, as a combination of the moments.
    synthesis: Vec<f64>,
    pub characteristics: Characteristics<f64>,
}

impl LinearClosure {
    pub fn new(basis: &Basis) -> Self {
        let n = basis.len();
        let odd = |l: usize| (2 * l + 1) as f64;
        let node = |q: usize| {
            basis.rows().enumerate().map(move |(l, row)| basis.rule.weights[q] * odd(l) / 2.0 * row[q])
        };

        // In orthonormal polynomials the flux Jacobian is symmetric.
        let coupling = |i: usize, j: usize| {
            if i.abs_diff(j) == 1 { i.max(j) as f64 / (odd(i) * odd(j)).sqrt() } else { 0.0 }
        };
        let vectors = DMatrix::from_fn(n, n, coupling).symmetric_eigen().eigenvectors;
        let unscaled = DMatrix::from_fn(n, n, |l, field| vectors[(l, field)] / odd(l).sqrt());
        let norms: Vec<f64> = unscaled.column_iter().map(|column| column.norm()).collect();
        let entries = || (0..n).flat_map(|row| (0..n).map(move |column| (row, column)));
        Self {
            recurrence: (0..n).map(|l| [l as f64 / odd(l), (l + 1) as f64 / odd(l)]).collect(),
            synthesis: (0..basis.rule.len()).flat_map(node).collect(),
            characteristics: Characteristics {
                right: entries().map(|(l, field)| unscaled[(l, field)] / norms[field]).collect(),
                left: entries()
                    .map(|(field, l)| vectors[(l, field)] * odd(l).sqrt() * norms[field])
                    .collect(),
            },
        }
    }

    #[inline(always)]
    pub fn flux<V: Vector>(&self, moments: &[V], flux: &mut [V]) {
        for (l, &[down, up]) in self.recurrence.iter().enumerate() {
            let below = if l > 0 { moments[l - 1].times(down) } else { V::zero() };
            flux[l] = if l + 1 < self.recurrence.len() { below + moments[l + 1].times(up) } else { below };
        }
    }

    /// The ansatz times the quadrature weight, at each node of the angular rule.
    #[inline(always)]
    pub fn weighted_ansatz<V: Vector>(&self, moments: &[V], values: &mut [V]) {
        V::apply(&self.synthesis, &moments[..self.recurrence.len()], values);
    }
}
