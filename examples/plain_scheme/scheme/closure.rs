//! The minimum-entropy ansatz ψ = exp(bᵀα), from the dual problem (2.6) by the optimizer of Section 3.3.

use std::array::from_fn;

use nalgebra::{DMatrix, SMatrix};

use super::Moments;
use super::angles::{Angles, Nodal};

/// The gradient tolerance τ. It is applied at unit mass, so that it means as much in a vacuum.
pub const TAU: f64 = 1e-9;
/// The r_m above zero.
const REGULARIZATIONS: [f64; 4] = [1e-8, 1e-6, 1e-4, 1e-3];
/// k_r.
const ITERATIONS: usize = 50;
/// Not in the paper: the iterations for a second attempt, from the isotropic ansatz, before any regularization.
const RESTART_ITERATIONS: usize = 500;

/// The multipliers of ψ = 1/2.
pub fn isotropic<const N: usize>() -> Moments<N> {
    Moments::from_fn(|i, _| if i == 0 { 0.5f64.ln() } else { 0.0 })
}

/// The ansatz with the moments `u`. It starts from `alpha`, and leaves there the multipliers of u/u₀.
pub fn ansatz<const N: usize>(
    angles: &Angles<N>,
    u: Moments<N>,
    alpha: &mut Moments<N>,
    regularizations: &mut usize,
) -> Nodal {
    let unit = if u[0] == 0.0 { angles.isotropic } else { u / u[0] };
    let regularized = |r: f64| (1.0 - r) * unit + r * angles.isotropic;
    let (found, psi) = newton(angles, unit, *alpha, ITERATIONS)
        .or_else(|| newton(angles, unit, isotropic(), RESTART_ITERATIONS))
        .or_else(|| {
            *regularizations += 1;
            REGULARIZATIONS.into_iter().find_map(|r| newton(angles, regularized(r), isotropic(), ITERATIONS))
        })
        .expect("the limiter keeps the moments realizable, so the largest r succeeds");
    *alpha = found;
    psi.map(|psi| u[0] * psi)
}

/// Minimizes ⟨exp(bᵀα)⟩ − uᵀα, and returns α and the ansatz.
///
/// Before each step the basis is made orthonormal under the present ansatz. The Hessian is then the identity,
/// however ill-conditioned it is in monomials, and the Newton direction is minus the gradient.
fn newton<const N: usize>(
    angles: &Angles<N>,
    u: Moments<N>,
    mut alpha: Moments<N>,
    iterations: usize,
) -> Option<(Moments<N>, Nodal)> {
    let mut exponent = combination(&angles.b, alpha);
    let mut psi = exponent.map(f64::exp);
    let mut basis = AdaptiveBasis::new(angles);
    for _ in 0..iterations {
        if (angles.moments(&psi) - u).norm() < TAU {
            return Some((alpha, psi));
        }
        basis.orthonormalize(angles, &psi)?;
        let target = basis.from_b * u;
        let direction = target - Moments::from_fn(|i, _| angles.integral(|q| basis.p[i][q] * psi[q]));
        let change = combination(&basis.p, direction);

        // Armijo's backtracking, with some slack for the rounding of the objective.
        let (mass, mut length) = (angles.integral(|q| psi[q]), 1.0);
        loop {
            psi = from_fn(|q| (exponent[q] + length * change[q]).exp());
            let rise = angles.integral(|q| psi[q]) - mass - length * target.dot(&direction);
            if rise <= -1e-3 * length * direction.norm_squared() + 1e-14 {
                break;
            }
            length /= 2.0;
            if length < 1e-16 {
                return None;
            }
        }
        exponent = from_fn(|q| exponent[q] + length * change[q]);
        alpha += length * basis.from_b.tr_mul(&direction);
    }
    None
}

/// Σ c_i·f_i(μ).
fn combination<const N: usize>(functions: &[Nodal; N], c: Moments<N>) -> Nodal {
    from_fn(|q| (0..N).map(|i| c[i] * functions[i][q]).sum())
}

/// Functions p = `from_b`·b with the same span as b.
struct AdaptiveBasis<const N: usize> {
    p: [Nodal; N],
    from_b: SMatrix<f64, N, N>,
}

impl<const N: usize> AdaptiveBasis<N> {
    fn new(angles: &Angles<N>) -> Self {
        Self { p: angles.b, from_b: SMatrix::identity() }
    }

    /// Makes ⟨p·pᵀ·ψ⟩ the identity, by Gram-Schmidt. It fails if ψ has underflowed at too many nodes.
    fn orthonormalize(&mut self, angles: &Angles<N>, psi: &Nodal) -> Option<()> {
        let Self { p, from_b } = self;
        for i in 0..N {
            for j in 0..i {
                let overlap = angles.integral(|q| p[i][q] * p[j][q] * psi[q]);
                p[i] = from_fn(|q| p[i][q] - overlap * p[j][q]);
                from_b.set_row(i, &(from_b.row(i) - overlap * from_b.row(j)));
            }
            let scale = 1.0 / angles.integral(|q| p[i][q] * p[i][q] * psi[q]).sqrt();
            if !scale.is_normal() {
                return None;
            }
            p[i] = p[i].map(|value| scale * value);
            from_b.set_row(i, &(scale * from_b.row(i)));
        }
        Some(())
    }
}

/// The eigenvectors of the flux Jacobian J·H⁻¹ of (3.4), as columns of unit length.
///
/// In the orthonormal basis H is the identity, so they are those of the symmetric J = ⟨μ·p·pᵀ·ψ⟩.
pub fn eigenvectors<const N: usize>(angles: &Angles<N>, psi: &Nodal) -> Option<SMatrix<f64, N, N>> {
    let mut basis = AdaptiveBasis::new(angles);
    basis.orthonormalize(angles, psi)?;
    let p = &basis.p;
    let jacobian =
        DMatrix::from_fn(N, N, |i, j| angles.integral(|q| angles.mu[q] * p[i][q] * p[j][q] * psi[q]));
    let in_p = SMatrix::<f64, N, N>::from_column_slice(jacobian.symmetric_eigen().eigenvectors.as_slice());
    let mut in_b = basis.from_b.solve_lower_triangular(&in_p)?;
    in_b.column_iter_mut().for_each(|mut column| _ = column.normalize_mut());
    Some(in_b)
}
