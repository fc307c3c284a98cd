//! The characteristic fields of the flux Jacobian J·H⁻¹, (3.4).

use super::entropy::EntropyClosure;
use super::jacobi::diagonalize;
use super::state::{Iterate, Scratch, Shape, WarmStart};
use crate::simd::{Lanes, Mask, Vector};

/// κ_jac of Section 4.
pub(crate) const MAX_CONDITION: f64 = 1e5;

/// The eigenvectors V, with columns of unit length, and V⁻¹. Both are stored by rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Characteristics<T> {
    pub right: Vec<T>,
    pub left: Vec<T>,
}

impl EntropyClosure {
    /// The square of a bound on every field of `x`, found without the eigenvectors. Overwrites `x`.
    ///
    /// With H = C·Cᵀ, V is C times a rotation and a scaling, so no field exceeds ‖C‖·‖C⁻¹x‖.
    #[inline(always)]
    pub fn field_bound<V: Vector>(&self, warm: &mut WarmStart, x: &mut [V]) -> V {
        let iterate = warm.parts::<V>(self.shape);
        *iterate.trace * iterate.orthogonalize(x)
    }

    /// The fields at the ansatz in `warm`. Returns the `lanes` in which V is well conditioned; all others get the identity.
    #[inline(always)]
    pub fn characteristics<V: Vector>(
        &self,
        warm: &mut WarmStart,
        lanes: Mask,
        scratch: &mut Scratch,
        fields: &mut Characteristics<Lanes>,
    ) -> Mask {
        let n = self.shape.moments;
        let iterate = warm.parts::<V>(self.shape);
        let [matrix, rotation] = scratch.matrices.each_mut().map(|matrix| V::view_mut(matrix));
        let (right, left) = (V::view_mut(&mut fields.right), V::view_mut(&mut fields.left));
        let (inverse_roots, roots) = V::view_mut(&mut scratch.sums)[..2 * n].split_at_mut(n);
        for i in 0..n {
            inverse_roots[i] = iterate.inverse_pivots[i].sqrt();
            roots[i] = V::splat(1.0) / inverse_roots[i];
        }
        orthogonal_jacobian(self.shape, &iterate, matrix);
        for i in 0..n {
            for j in 0..n {
                matrix[i * n + j] = matrix[i * n + j] * roots[j] * inverse_roots[i];
                rotation[i * n + j] = V::splat(f64::from(i == j));
            }
        }
        diagonalize(n, matrix, rotation, lanes);

        for (field, left) in left.chunks_exact_mut(n).enumerate() {
            let mut norm = V::zero();
            for i in 0..n {
                left[i] = rotation[i * n + field] * roots[i];
                let mut entry = V::zero();
                for j in 0..=i {
                    entry = entry.add_product(iterate.factor(i, j), left[j]);
                }
                right[i * n + field] = entry;
                norm = norm.add_product(entry, entry);
            }
            let norm = norm.sqrt();
            let shrink = V::splat(1.0) / norm;
            for i in 0..n {
                right[i * n + field] = right[i * n + field] * shrink;
                left[i] = rotation[i * n + field] * inverse_roots[i] * norm;
            }
            iterate.back_substitute(left);
        }

        let sound = well_conditioned(n, right, left, lanes, matrix);
        for i in 0..n * n {
            let identity = V::splat(f64::from(i % (n + 1) == 0));
            (right[i], left[i]) = (V::select(sound, right[i], identity), V::select(sound, left[i], identity));
        }
        sound
    }
}

/// The upper triangle of L⁻¹·(∂f/∂u)·L. Multiplying by μ shifts the rows of the extended L.
#[inline(always)]
fn orthogonal_jacobian<V: Vector>(shape: Shape, iterate: &Iterate<V>, matrix: &mut [V]) {
    let n = shape.moments;
    matrix.fill(V::zero());
    for i in 0..n {
        for j in i..n {
            let mut entry = iterate.factor(i + shape.stride(), j);
            if shape.mixed && i == 0 {
                entry = entry + iterate.factor(1, j);
            }
            for k in 0..i {
                entry = entry.sub_product(iterate.factor(i, k), matrix[k * n + j]);
            }
            matrix[i * n + j] = entry;
        }
    }
}

/// The lanes in which V's two-norm condition number is at most κ_jac.
#[inline(always)]
fn well_conditioned<V: Vector>(n: usize, right: &[V], left: &[V], lanes: Mask, gram: &mut [V]) -> Mask {
    // 1 ≤ ‖V‖² ≤ n, and the Frobenius norm brackets ‖V⁻¹‖; that settles most lanes.
    let (frobenius, limit) = (V::dot(left, left), MAX_CONDITION * MAX_CONDITION);
    let sound = lanes & frobenius.below(limit / n as f64);
    let open = lanes & !sound & frobenius.below(limit * n as f64);
    if !open.any() {
        return sound;
    }
    for i in 0..n {
        for j in i..n {
            gram[i * n + j] = V::dot(&right[i * n..][..n], &right[j * n..][..n]);
        }
    }
    diagonalize(n, gram, &mut [], open);
    let (mut least, mut most) = (gram[0], gram[0]);
    for &value in gram.iter().step_by(n + 1) {
        (least, most) = (least.min(value), most.max(value));
    }
    sound | open & most.less(least.times(limit))
}
