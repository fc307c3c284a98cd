//! The characteristic fields of the flux Jacobian J·H⁻¹, (3.4).

use super::gauss::refine_speeds;
use super::optimizer::EntropySolver;
use super::state::{Iterate, Scratch, Shape, WarmStart, with_shape};
use crate::closure::Characteristics;
use crate::closure::eigen::{FOR_FIELDS, diagonalize, identity, keep_sound, vandermonde};
use crate::simd::{Lanes, Mask, Vector};

impl EntropySolver {
    /// The square of a bound on every field of `x`, found without the eigenvectors. Overwrites `x`.
    ///
    /// With H = C·Cᵀ, V is C times a rotation and a scaling, so no field exceeds ‖C‖·‖C⁻¹x‖.
    #[inline(always)]
    pub fn field_bound<V: Vector>(&self, warm: &mut WarmStart, x: &mut [V]) -> V {
        let iterate = warm.parts::<V>(self.shape);
        *iterate.trace * iterate.orthogonalize(x)
    }

    /// The fields at the ansatz in `warm`. `speeds` keeps the eigenvalues from one call to the next.
    ///
    /// Returns the `lanes` in which V is well conditioned; all others get the identity.
    #[inline(never)]
    pub fn characteristics<V: Vector>(
        &self,
        warm: &mut WarmStart,
        speeds: &mut [Lanes],
        lanes: Mask,
        scratch: &mut Scratch,
        fields: &mut Characteristics<Lanes>,
    ) -> Mask {
        with_shape!(V, self.shape, shape => decompose(shape, &warm.parts(shape), V::view_mut(speeds), lanes, scratch, fields))
    }
}

#[inline(always)]
fn decompose<V: Vector>(
    shape: Shape,
    iterate: &Iterate<V>,
    speeds: &mut [V],
    lanes: Mask,
    scratch: &mut Scratch,
    fields: &mut Characteristics<Lanes>,
) -> Mask {
    let n = shape.moments;
    let (matrix, spare) = (&mut V::view_mut(&mut scratch.matrix)[..n * n], V::view_mut(&mut scratch.sums));
    let (right, left) = (V::view_mut(&mut fields.right[..n * n]), V::view_mut(&mut fields.left[..n * n]));
    if shape.mixed || shape.chebyshev {
        symmetric_jacobian(shape, iterate, matrix, spare);
        for (i, entry) in right.iter_mut().enumerate() {
            *entry = identity(n, i);
        }
        diagonalize(n, matrix, right, lanes, FOR_FIELDS);
        to_moments(iterate, &spare[..n], right, left);
    } else {
        let speeds = &mut speeds[..n];
        if !refine_speeds(iterate, lanes, speeds, spare) {
            symmetric_jacobian(shape, iterate, matrix, spare);
            diagonalize(n, matrix, &mut [], lanes, FOR_FIELDS);
            for (i, speed) in speeds.iter_mut().enumerate() {
                *speed = V::select(lanes, matrix[i * n + i], *speed);
            }
        }
        vandermonde(speeds, right, left, spare);
    }
    keep_sound(n, right, left, lanes, matrix)
}

/// The upper triangle of C⁻¹·(∂f/∂u)·C, where C = L·√D. Leaves 1/√D in `inverse_roots`.
///
/// Multiplying by μ shifts or combines the rows of the extended L.
#[inline(always)]
fn symmetric_jacobian<V: Vector>(
    shape: Shape,
    iterate: &Iterate<V>,
    matrix: &mut [V],
    inverse_roots: &mut [V],
) {
    let n = shape.moments;
    for j in 0..n {
        inverse_roots[j] = iterate.inverse_pivots[j].sqrt();
        for i in 0..=j {
            let mut entry = iterate.factor(i + shape.stride(), j);
            if shape.mixed && i == 0 {
                entry = entry + iterate.factor(1, j);
            } else if shape.chebyshev {
                entry = V::zero();
                for (k, share) in shape.chebyshev_times_mu(i) {
                    entry = entry.add_product(V::splat(share), iterate.factor(k, j));
                }
            }
            for k in 0..i {
                entry = entry.sub_product(iterate.factor(i, k), matrix[k * n + j]);
            }
            matrix[i * n + j] = entry;
        }
        let root = V::splat(1.0) / inverse_roots[j];
        for i in 0..=j {
            matrix[i * n + j] = matrix[i * n + j] * root * inverse_roots[i];
        }
    }
}

/// Turns the eigenvectors E of the symmetric Jacobian, given in `right`, into V = C·E and its inverse.
#[inline(always)]
fn to_moments<V: Vector>(iterate: &Iterate<V>, inverse_roots: &[V], right: &mut [V], left: &mut [V]) {
    let n = inverse_roots.len();
    for i in 0..n {
        let root = V::splat(1.0) / inverse_roots[i];
        for field in 0..n {
            left[field * n + i] = right[i * n + field] * inverse_roots[i];
            right[i * n + field] = right[i * n + field] * root;
        }
    }
    for (field, left) in left.chunks_exact_mut(n).enumerate() {
        let mut norm = V::zero();
        for i in (0..n).rev() {
            let mut entry = right[i * n + field];
            for j in 0..i {
                entry = entry.add_product(iterate.factor(i, j), right[j * n + field]);
            }
            right[i * n + field] = entry;
            norm = norm.add_product(entry, entry);
        }
        let norm = norm.sqrt();
        let shrink = V::splat(1.0) / norm;
        for i in 0..n {
            right[i * n + field] = right[i * n + field] * shrink;
            left[i] = left[i] * norm;
        }
        iterate.back_substitute(left);
    }
}
