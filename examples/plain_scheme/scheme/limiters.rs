//! The slope limiter of Section 3.5, and the realizability limiter of Section 3.4.

use nalgebra::{DMatrix, SMatrix};

use super::angles::{NODES, Nodal};
use super::{Basis, Cell, Moments, at_nodes};

/// M.
const TVB_CONSTANT: f64 = 50.0;
/// κ_jac.
const MOST_CONDITION: f64 = 1e5;
/// ε.
const EPSILON: f64 = 1e-14;
/// Not in the paper: how far inside the realizable set the cell means are kept.
const MEAN_MARGIN: f64 = 1e-10;

fn minmod(a: f64, b: f64, c: f64) -> f64 {
    let same_sign = a.signum() == b.signum() && a.signum() == c.signum();
    if same_sign { a.signum() * a.abs().min(b.abs()).min(c.abs()) } else { 0.0 }
}

/// Λ_j: the TVB minmod limiter on each characteristic field, given the means of the `neighbours`.
pub fn limit_slope<const N: usize>(
    cell: &mut Cell<N>,
    neighbours: [Moments<N>; 2],
    dx: f64,
    eigenvectors: impl FnOnce() -> Option<SMatrix<f64, N, N>>,
) {
    let threshold = TVB_CONSTANT * dx * dx;
    // V has unit columns, so ‖V⁻¹‖ ≤ κ_jac. In a vacuum no field can reach the threshold.
    if MOST_CONDITION * cell[1].norm() < threshold {
        return;
    }
    let is_well_conditioned = |v: &SMatrix<f64, N, N>| {
        let singular_values = DMatrix::from_column_slice(N, N, v.as_slice()).singular_values();
        singular_values.max() <= MOST_CONDITION * singular_values.min()
    };
    let fields = eigenvectors().filter(is_well_conditioned).and_then(|v| Some((v, v.try_inverse()?)));
    let (v, v_inverse) = fields.unwrap_or((SMatrix::identity(), SMatrix::identity()));

    let (slope, curvature) = (v_inverse * cell[1], v_inverse * cell[2]);
    let (behind, ahead) = (v_inverse * (cell[0] - neighbours[0]), v_inverse * (neighbours[1] - cell[0]));
    for field in 0..N {
        let limited = minmod(slope[field], ahead[field], behind[field]);
        if slope[field].abs() >= threshold && limited != slope[field] {
            cell[1] += (limited - slope[field]) * v.column(field);
            cell[2] -= curvature[field] * v.column(field);
        }
    }
}

/// The numerically realizable set, as the u with aᵀu ≥ 0 for the normal a of every facet.
///
/// The paper finds the facets with a convex hull. They can also be written down: aᵀb(μ) is a function that is
/// negative at no node, and zero at as many as it can be.
pub struct RealizableSet<const N: usize> {
    normals: Vec<Moments<N>>,
}

impl<const N: usize> RealizableSet<N> {
    pub fn new(basis: Basis, mu: &Nodal) -> Self {
        let (negative, positive) = mu.split_at(NODES / 2);
        let normals = match basis {
            Basis::Full => facet_polynomials(&[negative, &positive[1..]].concat(), N - 1),
            Basis::Mixed => {
                let [plus, minus] = [positive, negative].map(|half| facet_polynomials(half, N / 2));
                mixed_normals(&plus, &minus)
            }
        };
        Self { normals }
    }

    /// The least θ that makes θ·`mean` + (1 − θ)·u realizable for all the `points`, plus `epsilon`.
    fn theta(&self, mean: Moments<N>, points: &[Moments<N>], epsilon: f64) -> f64 {
        let mut theta: f64 = 0.0;
        for a in &self.normals {
            let at_mean = a.dot(&mean);
            for at_point in points.iter().map(|u| a.dot(u)) {
                if at_point < epsilon * at_mean {
                    theta = theta.max(epsilon + at_point / (at_point - at_mean));
                }
            }
        }
        theta.min(1.0)
    }

    /// Damps the cell's higher coefficients until it is realizable at every node.
    pub fn limit(&self, cell: &mut Cell<N>) {
        let theta = self.theta(cell[0], &at_nodes(cell), EPSILON);
        cell[1] *= 1.0 - theta;
        cell[2] *= 1.0 - theta;
    }

    /// Not in the paper. Theorem 3.3 keeps the means realizable for exact closures, but τ is not zero.
    /// So a cell whose mean comes within the margin is blended with the isotropic density, which keeps its mass.
    pub fn repair_mean(&self, cell: &mut Cell<N>, isotropic: Moments<N>) {
        let equilibrium = cell[0][0] * isotropic;
        let margin = MEAN_MARGIN * equilibrium;
        let r = self.theta(equilibrium - margin, &[cell[0] - margin], 0.0);
        *cell = cell.map(|u| u + r * (u[0] * isotropic - u));
    }
}

/// The coefficients of (μ − `root`)·`polynomial`.
fn with_root<const N: usize>(polynomial: Moments<N>, root: f64) -> Moments<N> {
    Moments::from_fn(|i, _| if i == 0 { 0.0 } else { polynomial[i - 1] }) - root * polynomial
}

/// The polynomials with `degree` roots among the `nodes` that are negative at none of them.
/// Their roots are pairs of neighbours, or the first or the last node (Gale's evenness condition).
fn facet_polynomials<const N: usize>(nodes: &[f64], degree: usize) -> Vec<Moments<N>> {
    let (one, last) = (Moments::from_fn(|i, _| if i == 0 { 1.0 } else { 0.0 }), nodes.len() - 1);
    let (rising, falling) = (with_root(one, nodes[0]), -with_root(one, nodes[last]));
    if degree % 2 == 1 {
        [with_pairs(rising, &nodes[1..], degree / 2), with_pairs(falling, &nodes[..last], degree / 2)]
            .concat()
    } else {
        let arch = with_root(falling, nodes[0]);
        [with_pairs(one, nodes, degree / 2), with_pairs(arch, &nodes[1..last], degree / 2 - 1)].concat()
    }
}

/// `polynomial` with roots added at `pairs` pairs of neighbouring `nodes`, in every possible way.
fn with_pairs<const N: usize>(polynomial: Moments<N>, nodes: &[f64], pairs: usize) -> Vec<Moments<N>> {
    if pairs == 0 {
        return vec![polynomial];
    }
    let first_pair_at = |q: usize| {
        with_pairs(with_root(with_root(polynomial, nodes[q - 1]), nodes[q]), &nodes[q + 1..], pairs - 1)
    };
    (1..nodes.len()).flat_map(first_pair_at).collect()
}

/// Joins the polynomials of the two halves continuously at μ = 0. One that vanishes there continues as zero.
fn mixed_normals<const N: usize>(plus: &[Moments<N>], minus: &[Moments<N>]) -> Vec<Moments<N>> {
    let join = |plus: Moments<N>, minus: Moments<N>| {
        Moments::from_fn(|i, _| if i % 2 == 1 { plus[i / 2 + 1] } else { minus[i / 2] })
    };
    let (plus_zero, plus_rest): (Vec<Moments<N>>, Vec<_>) = plus.iter().partition(|p| p[0] == 0.0);
    let (minus_zero, minus_rest): (Vec<Moments<N>>, Vec<_>) = minus.iter().partition(|m| m[0] == 0.0);
    let mut normals = Vec::new();
    normals.extend(plus_zero.iter().map(|&p| join(p, Moments::zeros())));
    normals.extend(minus_zero.iter().map(|&m| join(Moments::zeros(), m)));
    for p in &plus_rest {
        normals.extend(minus_rest.iter().map(|m| join(p / p[0], m / m[0])));
    }
    normals
}
