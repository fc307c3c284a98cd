//! Simplices of the cone spanned by (1, x, …, xᵏ⁻¹) over a set of nodes.
//!
//! By Gale's evenness condition, the k-subsets made of adjacent pairs (and the last node, if k is
//! odd) tile this cone. A moment vector is realizable exactly if it has non-negative weights on one.

use crate::simd::Real;

/// A simplex to start from: `vertices.len()` indices spread over `nodes` nodes.
pub(super) fn spread(vertices: &mut [u16], nodes: usize) {
    let (count, pairs) = (vertices.len(), vertices.len() / 2);
    for (i, vertex) in vertices.iter_mut().enumerate() {
        let gap = if i / 2 < pairs { (nodes - count) * (i / 2 + 1) / (pairs + 1) } else { nodes - count };
        *vertex = (i + gap) as u16;
    }
}

/// Replaces the moment of xᵏ by that of ∏_{j<k} (x − x_j).
#[inline(always)]
fn to_newton_basis<R: Real>(nodes: &[R], moments: &mut [R]) {
    for j in 0..moments.len() - 1 {
        let mut lower = moments[j];
        for moment in &mut moments[j + 1..] {
            (lower, *moment) = (*moment, moment.sub_product(nodes[j], lower));
        }
    }
}

/// The last entry of `moments`, found from the others for a density on `nodes`. Overwrites `moments`.
#[inline(always)]
pub(super) fn next_moment<R: Real>(nodes: &[R], moments: &mut [R]) -> R {
    // The moment of ∏ (x − x_j) vanishes.
    moments[nodes.len()] = R::splat(0.0);
    to_newton_basis(nodes, moments);
    -moments[nodes.len()]
}

/// Turns `moments` into their weights on the simplex with these `nodes`, each up to a positive factor.
///
/// Weight i is the moment of ±∏_{j≠i} (x − x_j), so it is zero on the face opposite vertex i.
#[inline(always)]
pub(super) fn weigh<R: Real>(nodes: &[R], moments: &mut [R]) {
    let count = nodes.len();
    let moments = &mut moments[..count];
    to_newton_basis(nodes, moments);
    // Horner's rule in that basis.
    for i in 0..count {
        let mut weight = moments[i];
        for k in i + 1..count {
            weight = moments[k].add_product(nodes[i] - nodes[k], weight);
        }
        moments[i] = if (count - i).is_multiple_of(2) { -weight } else { weight };
    }
}

/// `Σ λ_i / x_i`, where λ are the weights of `moments` on `nodes`. Overwrites `moments`.
///
/// If the moments are those of x·ψ, this is the mass of ψ.
#[inline(always)]
pub(super) fn mass<R: Real>(nodes: &[R], moments: &mut [R]) -> R {
    // The moment of ∏ (x − x_j) vanishes; solve that for the unknown moment of 1.
    let (mut lowest, mut product) = (R::splat(0.0), R::splat(1.0));
    for (j, &node) in nodes.iter().enumerate() {
        let mut lower = lowest;
        for moment in &mut moments[j..nodes.len()] {
            (lower, *moment) = (*moment, moment.sub_product(node, lower));
        }
        (lowest, product) = (moments[j], -product * node);
    }
    -lowest / product
}

/// Crosses the face opposite vertex `i`. Returns false, changing nothing, if that face is a facet of the cone.
pub(super) fn cross(vertices: &mut [u16], i: usize, nodes: usize) -> bool {
    let adjacent = |a: usize| vertices[a] + 1 == vertices[a + 1];
    // The partner of the vertex that leaves pushes its run of adjacent vertices outwards by one.
    if i.is_multiple_of(2) {
        let end = (i..vertices.len() - 1).find(|&a| !adjacent(a)).unwrap_or(vertices.len() - 1);
        let room = usize::from(vertices[end]) + 1 < nodes;
        vertices[i..=end].iter_mut().for_each(|vertex| *vertex += u16::from(room));
        room
    } else {
        let start = (1..=i).rev().find(|&a| !adjacent(a - 1)).unwrap_or(0);
        let room = vertices[start] > 0;
        vertices[start..=i].iter_mut().for_each(|vertex| *vertex -= u16::from(room));
        room
    }
}
