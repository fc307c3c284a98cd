//! The characteristic speeds of K_N.

use crate::realizability::Bound;
use crate::simd::{Mask, Vector};

const MAX_ITERATIONS: usize = 20;
/// Convergence is cubic, so a correction this small is the last one needed.
const LAST_CORRECTION: f64 = 1e-6;

/// The monic characteristic polynomial of the flux Jacobian, lowest coefficient first.
///
/// A bound on u_{N+1} says that ⟨w·π²⟩ = 0 for the best monic π, so its gradient is the coefficients of ∓w·π².
/// The closure blends the two. Their double roots interlace, so all roots of the blend are real.
#[inline(always)]
pub(super) fn characteristic_polynomial<V: Vector>(
    extended: &[V],
    upper_share: f64,
    factors: &mut [V],
    polynomial: &mut [V],
) {
    let degree = extended.len() - 1;
    polynomial.fill(V::zero());
    for (bound, share) in [(Bound::Lower, 1.0 - upper_share), (Bound::Upper, -upper_share)] {
        let size = bound.size(degree);
        bound.factor(extended, factors);
        // π is the last row of L⁻¹.
        let (factors, best) = factors.split_at_mut(size * size);
        for j in (0..size).rev() {
            best[j] = V::splat(f64::from(j + 1 == size));
            for i in j + 1..size {
                best[j] = best[j].sub_product(factors[i * size + j], best[i]);
            }
        }
        for (k, weight) in bound.weight(degree).iter().enumerate() {
            for i in 0..size {
                for j in 0..size {
                    polynomial[i + j + k] =
                        polynomial[i + j + k].add_product(best[i].times(share * weight), best[j]);
                }
            }
        }
    }
}

/// The roots of a `polynomial` that has all of them in [−1, 1], by Laguerre's method. Overwrites it.
#[inline(always)]
pub(super) fn real_roots<V: Vector>(mut polynomial: &mut [V], lanes: Mask, roots: &mut [V]) {
    let mut x = V::splat(1.01);
    for root in roots {
        let degree = (polynomial.len() - 1) as f64;
        for _ in 0..MAX_ITERATIONS {
            let (mut value, mut slope, mut half_curvature) = (V::zero(), V::zero(), V::zero());
            for &coefficient in polynomial.iter().rev() {
                half_curvature = slope.add_product(half_curvature, x);
                slope = value.add_product(slope, x);
                value = coefficient.add_product(value, x);
            }
            let spread = (slope * slope).times(degree - 1.0) - (value * half_curvature).times(2.0 * degree);
            let correction = value.times(degree) / (slope + spread.times(degree - 1.0).max(V::zero()).sqrt());
            x = x - correction;
            if !(lanes & correction.abs().above(LAST_CORRECTION)).any() {
                break;
            }
        }
        *root = x;
        // Divide by μ − x. The next root lies to the left.
        for k in (1..polynomial.len() - 1).rev() {
            polynomial[k] = polynomial[k].add_product(polynomial[k + 1], x);
        }
        polynomial = &mut polynomial[1..];
    }
}
