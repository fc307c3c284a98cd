//! The ansatz exp(bᵀα) at the angular nodes, and its moments.
//!
//! Nodes come in pairs (+μ, −μ). The even and the odd basis functions each take one pass over the
//! pairs, which halves the work.

use super::state::Shape;
use crate::angular::Basis;
use crate::simd::{Vector, exp_moderate};

/// Exponents are clamped to this range, which keeps sums finite and clear of slow subnormal numbers.
const LOWEST_EXPONENT: f64 = -150.0;
const HIGHEST_EXPONENT: f64 = 50.0;

#[inline(always)]
pub(super) fn weighted_exp<V: Vector>(exponent: V, weight: V) -> V {
    exp_moderate(exponent.max(V::splat(LOWEST_EXPONENT)).min(V::splat(HIGHEST_EXPONENT))) * weight
}

#[derive(Clone, Debug)]
pub(super) struct NodeTable {
    /// One row for each pair: every basis function of the extended Hessian, at the node where it is not zero.
    powers: Vec<f64>,
    width: usize,
    /// The quadrature weight of each pair.
    pub weights: Vec<f64>,
}

impl NodeTable {
    pub fn new(basis: &Basis) -> Self {
        let shape = Shape::of(basis);
        let half = basis.rule.len() / 2;
        let (nodes, weights) = (&basis.rule.nodes[half..], basis.rule.weights[half..].to_vec());
        let width = shape.sums().next_multiple_of(4);
        let power = |i: usize, mu: f64| basis.function(i, if i.is_multiple_of(2) { -mu } else { mu });

        Self {
            powers: nodes.iter().flat_map(|&mu| (0..width).map(move |i| power(i, mu))).collect(),
            width,
            weights,
        }
    }

    /// bᵀc at every node.
    #[inline(always)]
    pub fn polynomial<V: Vector>(&self, shape: Shape, coefficients: &[V], values: &mut [V]) {
        let coefficients = &coefficients[..shape.moments];
        for (powers, pair) in self.powers.chunks_exact(self.width).zip(values.as_chunks_mut::<2>().0) {
            let powers = &powers[..shape.moments];
            let (mut even, mut odd) = (coefficients[0], V::zero());
            for i in (1..shape.moments).step_by(2) {
                odd = odd.add_product(coefficients[i], V::splat(powers[i]));
                if i + 1 < shape.moments {
                    even = even.add_product(coefficients[i + 1], V::splat(powers[i + 1]));
                }
            }
            *pair = if shape.mixed { [coefficients[0] + odd, even] } else { [even + odd, even - odd] };
        }
    }

    /// w·exp(z) at every node.
    #[inline(always)]
    pub fn exponentiate<V: Vector>(&self, exponent: &[V], weighted: &mut [V]) {
        let pairs = exponent.as_chunks::<2>().0.iter().zip(weighted.as_chunks_mut::<2>().0);
        for ((exponent, weighted), &weight) in pairs.zip(&self.weights) {
            for side in 0..2 {
                weighted[side] = weighted_exp(exponent[side], V::splat(weight));
            }
        }
    }

    /// The moments of the ansatz for every basis function of the extended Hessian.
    #[inline(always)]
    pub fn sum<V: Vector>(&self, shape: Shape, weighted: &[V], sums: &mut [V]) {
        let pairs = weighted.as_chunks::<2>().0;
        for (chunk, sums) in
            sums[..shape.sums().next_multiple_of(4)].as_chunks_mut::<4>().0.iter_mut().enumerate()
        {
            let mut totals = [V::zero(); 4];
            for (powers, &[plus, minus]) in self.powers.chunks_exact(self.width).zip(pairs) {
                let columns = if shape.mixed { [minus, plus] } else { [plus + minus, plus - minus] };
                let powers = &powers[4 * chunk..][..4];
                for k in 0..4 {
                    totals[k] = totals[k].add_product(columns[k % 2], V::splat(powers[k]));
                }
            }
            *sums = totals;
        }
        if shape.mixed {
            for &[plus, _] in pairs {
                sums[0] = sums[0] + plus;
            }
        }
    }
}
