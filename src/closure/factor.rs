//! H = L·D·Lᵀ, from the Hessian's entries or by building the adaptive basis.

use super::ansatz::NodeTable;
use super::state::{Iterate, Shape, row_start};
use crate::simd::{Mask, Vector};

/// A Cholesky pivot of degree k carries a rounding error of about 4ᵏ·1e-16; it must stand this far above 4ᵏ.
const TRUSTED_PIVOT: f64 = 3e-15;
/// Added to each pivot of the adaptive basis, so that a singular Hessian still gives a finite step.
const PIVOT_FLOOR: f64 = 1e-26;

/// Cholesky from the Hankel sums. Returns the lanes in which rounding has spoilt it.
#[inline(always)]
pub(super) fn cholesky<V: Vector>(
    shape: Shape,
    sums: &[V],
    iterate: &mut Iterate<V>,
    scaled: &mut [V],
) -> Mask {
    let mut trusted = Mask::ALL;
    let mut trace = V::zero();
    for i in 0..shape.extended() {
        let mut reduction = V::zero();
        for j in 0..i.min(shape.moments) {
            let mut entry = if let Some(k) = shape.product(i, j) { sums[k] } else { V::zero() };
            for k in 0..j {
                entry = entry.sub_product(scaled[k], iterate.lower[row_start(j) + k]);
            }
            scaled[j] = entry;
            let factor = entry * iterate.inverse_pivots[j];
            iterate.lower[row_start(i) + j] = factor;
            reduction = reduction.add_product(entry, factor);
        }
        if let Some(k) = shape.product(i, i).filter(|_| i < shape.moments) {
            let pivot = sums[k] - reduction;
            trusted =
                trusted & pivot.above(TRUSTED_PIVOT * (1u64 << (2 * i.div_ceil(shape.stride()))) as f64);
            iterate.inverse_pivots[i] = V::splat(1.0) / pivot;
            trace = trace + sums[k];
        }
    }
    *iterate.trace = trace;
    !trusted
}

/// The adaptive basis of Alldredge, Hauck, O'Leary and Tits (2014), by Gram-Schmidt on the nodes.
///
/// It never forms the Hessian, so it keeps twice the digits that Cholesky does. It reuses the first
/// column of L, which is always sound.
#[inline(always)]
pub(super) fn adapt_basis<V: Vector>(
    shape: Shape,
    table: &NodeTable,
    weighted: &[V],
    iterate: &mut Iterate<V>,
    rows: &mut [V],
) {
    let nodes = weighted.len();
    let (product, rows) = rows.split_at_mut(nodes);
    for (i, (row, values)) in
        rows.chunks_exact_mut(nodes).zip(table.values[nodes..].chunks_exact(nodes)).enumerate()
    {
        let mean = iterate.lower[row_start(i + 1)];
        for (entry, &value) in row.iter_mut().zip(values) {
            *entry = V::splat(value) - mean;
        }
    }
    for j in 1..shape.moments {
        let (pivot_row, later) = rows[(j - 1) * nodes..].split_at_mut(nodes);
        for q in 0..nodes {
            product[q] = pivot_row[q] * weighted[q];
        }
        let inverse = V::splat(1.0) / (paired_dot(product, pivot_row) + V::splat(PIVOT_FLOOR));
        iterate.inverse_pivots[j] = inverse;
        for (offset, row) in later.chunks_exact_mut(nodes).enumerate() {
            let factor = paired_dot(product, row) * inverse;
            iterate.lower[row_start(j + 1 + offset) + j] = factor;
            if j + 1 < shape.moments {
                for (entry, &pivot) in row.iter_mut().zip(&*pivot_row) {
                    *entry = entry.sub_product(factor, pivot);
                }
            }
        }
    }
}

/// A dot product in two chains, which hides half the latency.
#[inline(always)]
fn paired_dot<V: Vector>(a: &[V], b: &[V]) -> V {
    let mut totals = [V::zero(); 2];
    for (a, b) in a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0) {
        totals = [totals[0].add_product(a[0], b[0]), totals[1].add_product(a[1], b[1])];
    }
    totals[0] + totals[1]
}
