//! Eigenvalues and eigenvectors of eight small matrices at once.

mod jacobi;
mod vandermonde;

pub(super) use jacobi::diagonalize;
pub(super) use vandermonde::vandermonde;

use super::MAX_CONDITION;
use crate::simd::{Mask, Vector};

/// Characteristic fields need no off-diagonal entries smaller than this.
pub(super) const FOR_FIELDS: f64 = 1e-10;

#[inline(always)]
pub(super) fn identity<V: Vector>(n: usize, entry: usize) -> V {
    V::splat(f64::from(entry.is_multiple_of(n + 1)))
}

/// Returns the `lanes` in which V is well conditioned, and gives all others the identity. `gram` is scratch space.
#[inline(always)]
pub(super) fn keep_sound<V: Vector>(
    n: usize,
    right: &mut [V],
    left: &mut [V],
    lanes: Mask,
    gram: &mut [V],
) -> Mask {
    let sound = well_conditioned(n, right, left, lanes, gram);
    for i in 0..n * n {
        (right[i], left[i]) =
            (V::select(sound, right[i], identity(n, i)), V::select(sound, left[i], identity(n, i)));
    }
    sound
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
    diagonalize(n, gram, &mut [], open, FOR_FIELDS);
    let (mut least, mut most) = (gram[0], gram[0]);
    for &value in gram.iter().step_by(n + 1) {
        (least, most) = (least.min(value), most.max(value));
    }
    sound | open & most.less(least.times(limit))
}
