//! The eigenvectors of a companion matrix, which is the flux Jacobian of any closure on 1, μ, …, μᴺ.

use crate::simd::Vector;

/// V and V⁻¹ from the `speeds`: columns (1, λ, …, λᴺ) of unit length, and rows of Lagrange polynomials.
#[inline(always)]
pub(crate) fn vandermonde<V: Vector>(speeds: &[V], right: &mut [V], left: &mut [V], polynomial: &mut [V]) {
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
