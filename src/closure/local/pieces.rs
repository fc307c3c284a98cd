//! Functions that are linear between the local angles, at the nodes of the angular rule.

use super::local_functions;
use crate::angular::Basis;
use crate::simd::Real;

/// At a node, only the local functions `first` and `first + 1` are not zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub first: usize,
    /// The values of those two functions.
    pub values: [f64; 2],
    pub weight: f64,
}

impl Node {
    pub fn all(basis: &Basis) -> Vec<Self> {
        let (angles, rule) = (&local_functions(basis).angles, &basis.rule);
        let node = |(q, (mu, weight)): (usize, (f64, f64))| {
            let inside = mu.midpoint(rule.inside(q));
            let first = angles.partition_point(|&angle| angle <= inside).min(angles.len() - 1) - 1;
            let (left, right) = (angles[first], angles[first + 1]);
            Self { first, values: [(right - mu) / (right - left), (mu - left) / (right - left)], weight }
        };
        rule.points().enumerate().map(node).collect()
    }

    /// Σ c_j·φ_j here.
    #[inline(always)]
    pub fn interpolate<R: Real>(&self, coefficients: &[R]) -> R {
        (coefficients[self.first] * R::splat(self.values[0]))
            .add_product(coefficients[self.first + 1], R::splat(self.values[1]))
    }

    /// Adds `amount`·φ_j·φ_k at this node to a symmetric tridiagonal matrix.
    #[inline(always)]
    pub fn add_products<R: Real>(&self, amount: R, diagonal: &mut [R], beside: &mut [R]) {
        let (j, [left, right]) = (self.first, self.values);
        diagonal[j] = diagonal[j].add_product(amount, R::splat(left * left));
        beside[j] = beside[j].add_product(amount, R::splat(left * right));
        diagonal[j + 1] = diagonal[j + 1].add_product(amount, R::splat(right * right));
    }
}

/// Overwrites a symmetric tridiagonal matrix with D⁻¹ and L of its L·D·Lᵀ.
#[inline(always)]
pub(super) fn factor<R: Real>(diagonal: &mut [R], beside: &mut [R]) {
    let mut reduction = R::splat(0.0);
    for (diagonal, beside) in diagonal.iter_mut().zip(beside) {
        *diagonal = R::splat(1.0) / (*diagonal - reduction);
        let lower = *beside * *diagonal;
        (reduction, *beside) = (lower * *beside, lower);
    }
}

/// Overwrites `x` with the solution of the system that `factor` has prepared.
#[inline(always)]
pub(super) fn solve<R: Real>(inverse_pivots: &[R], lower: &[R], x: &mut [R]) {
    let last = x.len() - 1;
    for j in 0..last {
        x[j + 1] = x[j + 1].sub_product(lower[j], x[j]);
    }
    x[last] = x[last] * inverse_pivots[last];
    for j in (0..last).rev() {
        x[j] = (x[j] * inverse_pivots[j]).sub_product(lower[j], x[j + 1]);
    }
}
