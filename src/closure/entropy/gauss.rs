//! The characteristic fields of M_N without an eigenvector solver.
//!
//! Its flux Jacobian is the companion matrix of the ansatz's orthogonal polynomial of degree N + 1.
//! So the speeds are that polynomial's roots (the ansatz's Gauss nodes), and V is their Vandermonde matrix.

use super::state::Iterate;
use crate::simd::{Mask, Vector};

const MAX_ITERATIONS: usize = 6;
/// Convergence is quadratic, so a correction this small is the last one needed.
const LAST_CORRECTION: f64 = 1e-7;

/// Improves the `speeds` of the last stage by Weierstrass's iteration. Returns whether all `lanes` converged.
#[inline(always)]
pub(super) fn refine_speeds<V: Vector>(
    iterate: &Iterate<V>,
    lanes: Mask,
    speeds: &mut [V],
    scratch: &mut [V],
) -> bool {
    let n = speeds.len();
    // The three-term recurrence π_{k+1} = (μ − a_k)·π_k − b_k·π_{k−1}.
    let (a, b) = scratch[..2 * n].split_at_mut(n);
    a[0] = iterate.factor(1, 0);
    for k in 1..n {
        a[k] = iterate.factor(k + 1, k) - iterate.factor(k, k - 1);
        b[k] = iterate.inverse_pivots[k - 1] / iterate.inverse_pivots[k];
    }
    for _ in 0..MAX_ITERATIONS {
        let mut converged = lanes;
        for i in 0..n {
            let speed = speeds[i];
            let (mut lower, mut value, mut product) = (V::splat(1.0), speed - a[0], V::splat(1.0));
            for k in 1..n {
                (lower, value) = (value, ((speed - a[k]) * value).sub_product(b[k], lower));
                product = product * (speed - speeds[if k <= i { k - 1 } else { k }]);
            }
            let correction = value / product;
            converged = converged & correction.abs().below(LAST_CORRECTION);
            speeds[i] = speed - correction.only(lanes);
        }
        if converged == lanes {
            return true;
        }
    }
    false
}

/// V and V⁻¹ from the `speeds`: columns (1, λ, …, λᴺ) of unit length, and rows of Lagrange polynomials.
#[inline(always)]
pub(super) fn vandermonde<V: Vector>(speeds: &[V], right: &mut [V], left: &mut [V], polynomial: &mut [V]) {
    let n = speeds.len();
    // The coefficients of ∏ (μ − λ), highest first.
    polynomial[0] = V::splat(1.0);
    for (degree, &speed) in speeds.iter().enumerate() {
        polynomial[degree + 1] = V::zero();
        for k in (1..=degree + 1).rev() {
            polynomial[k] = polynomial[k].sub_product(speed, polynomial[k - 1]);
        }
    }
    for (field, &speed) in speeds.iter().enumerate() {
        let (mut norm, mut product) = (V::splat(1.0), V::splat(1.0));
        for k in 1..n {
            norm = V::splat(1.0).add_product(norm, speed * speed);
            product = product * (speed - speeds[if k <= field { k - 1 } else { k }]);
        }
        let norm = norm.sqrt();
        let (mut power, mut quotient, scale) = (V::splat(1.0) / norm, V::zero(), norm / product);
        for k in 0..n {
            right[k * n + field] = power;
            power = power * speed;
            quotient = polynomial[k].add_product(quotient, speed);
            left[field * n + n - 1 - k] = quotient * scale;
        }
    }
}
