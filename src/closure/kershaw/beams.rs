//! An ansatz for K_N, which walls and the kinetic flux need: the largest isotropic share, and a few beams.
//!
//! It is non-negative, has the moments u₀, …, u_{N+1}, and is exact in equilibrium.

use nalgebra::DMatrix;

use super::bounds;
use crate::angular::{Basis, Rule, Side};
use crate::closure::eigen::diagonalize;
use crate::realizability::{Bound, Hankel};
use crate::simd::{Lanes, Mask, Vector};

/// The matrices that are diagonalized have norms near one, and their eigenvalues are needed to rounding.
const NEGLIGIBLE: f64 = 1e-15;

#[derive(Clone)]
pub(super) struct Beams {
    rule: Rule,
    /// For each bound, takes the moments to its matrix in the basis that makes the isotropic one the identity.
    whitened: [Vec<f64>; 2],
    /// 1/∏(4·(μ_q − μ_p)) over the other nodes p of the positive half. The 4 keeps the products in range.
    lagrange_scales: Vec<f64>,
    /// What is left of the moments without the isotropic share, at unit mass.
    rest: Vec<Lanes>,
    factors: Vec<Lanes>,
    matrix: Vec<Lanes>,
    first_components: Vec<Lanes>,
    products: Vec<Lanes>,
}

impl Beams {
    pub fn new(basis: &Basis) -> Self {
        let (degree, rule) = (basis.len(), basis.rule.clone());
        let half = &rule.nodes[rule.towards(Side::Right)];
        let scale = |&mu: &f64| {
            1.0 / half.iter().filter(|&&other| other != mu).map(|other| 4.0 * (mu - other)).product::<f64>()
        };
        let beams = degree / 2 + 1;
        Self {
            whitened: Bound::BOTH.map(|bound| whitened(bound, degree)),
            lagrange_scales: half.iter().map(scale).collect(),
            rest: Lanes::zeros(2 * beams + 1),
            factors: Lanes::zeros((beams + 1).pow(2)),
            matrix: Lanes::zeros(beams * beams),
            first_components: Lanes::zeros(beams),
            products: Lanes::zeros(half.len()),
            rule,
        }
    }

    /// Writes w·ψ at the nodes for the `extended` moments, less the isotropic mass that was `added` to them.
    #[inline(always)]
    pub fn set_ansatz<V: Vector>(&mut self, extended: &[V], added: V, lanes: Mask, weighted: &mut [V]) {
        let (mass, rest) = (extended[0], V::view_mut(&mut self.rest));
        for (rest, &moment) in rest.iter_mut().zip(extended) {
            *rest = moment / mass;
        }
        // Leaving a little of the share keeps the rest inside the set.
        let share = self.isotropic_share::<V>(extended.len() - 1, lanes) - added / mass;
        for (k, rest) in V::view_mut(&mut self.rest)[..extended.len()].iter_mut().enumerate() {
            *rest = *rest - share.times(Hankel::isotropic(k));
        }
        for (weighted, &weight) in weighted.iter_mut().zip(&self.rule.weights) {
            *weighted = (share * mass - added).times(weight / 2.0);
        }
        self.find_beams::<V>(extended.len(), lanes);
        let beams = self.first_components.len();
        for beam in 0..beams {
            let (angle, component) =
                (V::load(self.matrix[beam * (beams + 1)]), V::load(self.first_components[beam]));
            self.add_beam(angle, component * component * V::load(self.rest[0]) * mass, weighted);
        }
    }

    /// The most isotropic density that can be taken from `rest`: the least eigenvalue of the two whitened matrices.
    #[inline(always)]
    fn isotropic_share<V: Vector>(&mut self, degree: usize, lanes: Mask) -> V {
        let mut share = V::splat(1.0);
        for (bound, whitened) in Bound::BOTH.into_iter().zip(&self.whitened) {
            let size = bound.size(degree);
            let matrix = &mut V::view_mut(&mut self.matrix)[..size * size];
            V::apply(whitened, &V::view(&self.rest)[..=degree], matrix);
            diagonalize(size, matrix, &mut [], lanes, NEGLIGIBLE);
            for &eigenvalue in matrix.iter().step_by(size + 1) {
                share = share.min(eigenvalue);
            }
        }
        share
    }

    /// The Gauss rule of the `known` moments in `rest`, from the eigenvectors of its Jacobi matrix (Golub and Welsch).
    #[inline(always)]
    fn find_beams<V: Vector>(&mut self, known: usize, lanes: Mask) {
        let (rest, factors) = (V::view_mut(&mut self.rest), V::view_mut(&mut self.factors));
        let (matrix, components) = (V::view_mut(&mut self.matrix), V::view_mut(&mut self.first_components));
        let (beams, size) = (components.len(), components.len() + 1);
        if known < 2 * beams {
            // A Gauss rule needs one more moment. The middle of its range treats left and right alike.
            let (lowest, highest, _) = bounds(&mut rest[..=known], factors);
            rest[known] = (lowest + highest).times(0.5);
        }
        Bound::Lower.factor(rest, factors);
        matrix.fill(V::zero());
        for k in 0..beams {
            components[k] = V::splat(f64::from(k == 0));
            matrix[k * beams + k] = factors[(k + 1) * size + k];
            if k > 0 {
                matrix[k * beams + k] = matrix[k * beams + k] - factors[k * size + k - 1];
                let squared = factors[(k - 1) * (size + 1)] / factors[k * (size + 1)];
                matrix[(k - 1) * beams + k] = squared.max(V::zero()).sqrt();
            }
        }
        diagonalize(beams, matrix, components, lanes, NEGLIGIBLE);
    }

    /// Spreads a beam over the nodes of its half by interpolation, which keeps all its half-range moments.
    #[inline(always)]
    fn add_beam<V: Vector>(&mut self, angle: V, mass: V, weighted: &mut [V]) {
        let (half, products) = (self.rule.len() / 2, V::view_mut(&mut self.products));
        let (nodes, speed, leftward) =
            (&self.rule.nodes[half..], angle.abs().min(V::splat(1.0)), angle.below(0.0));
        let mut product = V::splat(1.0);
        for (before, &mu) in products.iter_mut().zip(nodes) {
            (*before, product) = (product, product * (speed - V::splat(mu)).times(4.0));
        }
        let mut after = V::splat(1.0);
        for q in (0..half).rev() {
            let value = (products[q] * after).times(self.lagrange_scales[q]) * mass;
            weighted[half + q] = weighted[half + q] + value.only(!leftward);
            weighted[half - 1 - q] = weighted[half - 1 - q] + value.only(leftward);
            after = after * (speed - V::splat(nodes[q])).times(4.0);
        }
    }
}

/// The rows that take u₀, …, u_degree to the entries of C⁻¹·H(u)·C⁻ᵀ, where H(u_iso) = C·Cᵀ.
fn whitened(bound: Bound, degree: usize) -> Vec<f64> {
    let size = bound.size(degree);
    let hankel = |moment: &dyn Fn(usize) -> f64| {
        let entry =
            |i, j| bound.weight(degree).iter().enumerate().map(|(k, w)| w * moment(i + j + k)).sum::<f64>();
        DMatrix::from_fn(size, size, entry)
    };
    let root = hankel(&Hankel::isotropic).cholesky().and_then(|factor| factor.l().try_inverse());
    let inverse = root.expect("the isotropic moments are inside the set");
    let columns: Vec<DMatrix<f64>> =
        (0..=degree).map(|unit| &inverse * hankel(&|k| f64::from(k == unit)) * inverse.transpose()).collect();
    (0..size * size).flat_map(|entry| columns.iter().map(move |column| column[entry])).collect()
}
