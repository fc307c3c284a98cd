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
