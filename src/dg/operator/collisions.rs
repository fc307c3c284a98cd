//! The collision operator (2.2) for a general kernel, and the exact collision step for the isotropic one.

use super::SolverError;
use super::block::{Block, Scratch};
use super::data::HUGE;
use super::setup::Setup;
use crate::angular::Basis;
use crate::simd::{Lanes, Vector, exp};

/// (2.2) with both integrals taken by the angular rule, so that gain and loss cancel exactly.
pub(super) struct KernelMatrix {
    /// Takes the weighted ansatz to r(u), one row for each moment.
    pub moments: Vec<f64>,
    /// The highest rate at which particles leave a node. It multiplies σ_s in the CFL condition.
    pub largest_loss: f64,
    /// The value of ∫T dμ that is furthest from one.
    pub worst_integral: f64,
}

impl KernelMatrix {
    pub fn new(basis: &Basis, kernel: impl Fn(f64, f64) -> f64) -> Result<Self, SolverError> {
        let rule = &basis.rule;
        let mut matrix =
            Self { moments: vec![0.0; basis.values.len()], largest_loss: 0.0, worst_integral: 1.0 };
        for (from, &mu_prime) in rule.nodes.iter().enumerate() {
            let shares = rule.points().map(|(mu, weight)| match kernel(mu, mu_prime) {
                value if (0.0..HUGE).contains(&value) => Ok(weight * value),
                value => Err(SolverError::BadKernel { value, mu, mu_prime }),
            });
            let shares = shares.collect::<Result<Vec<f64>, _>>()?;
            for (i, b) in basis.rows().enumerate() {
                matrix.moments[i * rule.len() + from] =
                    shares.iter().zip(b).map(|(share, to)| share * (to - b[from])).sum();
            }
            let integral: f64 = shares.iter().sum();
            matrix.largest_loss = matrix.largest_loss.max(integral - shares[from]);
            if (integral - 1.0).abs() > (matrix.worst_integral - 1.0).abs() {
                matrix.worst_integral = integral;
            }
        }
        Ok(matrix)
    }
}

/// Decay at a constant rate σ over a time h.
#[derive(Clone, Copy)]
struct Decay<V> {
    /// exp(−σh).
    left: V,
    /// (1 − exp(−σh)) / σ: what remains of a unit source.
    built_up: V,
}

impl<V: Vector> Decay<V> {
    #[inline(always)]
    fn new(rate: V, duration: f64) -> Self {
        let z = rate.times(duration);
        let left = exp(-z);
        // The series avoids the cancellation in 1 − exp(−z).
        let mut series = V::splat(1.0);
        for k in (2..=10).rev() {
            series = V::splat(1.0).sub_product(series, z.times(1.0 / f64::from(k)));
        }
        Self { left, built_up: V::select(z.below(0.1), series, (V::splat(1.0) - left) / z).times(duration) }
    }

    #[inline(always)]
    fn apply(self, value: V, source: V) -> V {
        (value * self.left).add_product(source, self.built_up)
    }
}

impl Setup {
    /// Solves du/dt = σ_s·(u₀·u_iso − u) − σ_a·u + ⟨b·S⟩ exactly at each point, with S frozen at time `t`.
    #[inline(always)]
    pub(super) fn collide<V: Vector>(
        &self,
        t: f64,
        duration: f64,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let n = self.basis.len();
        self.refresh_source::<V>(t, block, &mut scratch.sampling)?;
        self.element.evaluate::<V>(&block.coefficients, &mut scratch.points);
        scratch.spare.fill(Lanes::default());
        let lanes = block.lanes();
        for (point, moments) in V::view_mut(&mut scratch.points).chunks_exact_mut(n).enumerate() {
            let source =
                V::view(if self.source.is_some() { &block.source[point * n..] } else { &scratch.spare });
            let absorption = V::load(block.absorption[point]);
            // The density only feels absorption; the rest also relaxes towards isotropy.
            let of_density = Decay::new(absorption, duration);
            let of_rest = Decay::new(absorption + V::load(block.scattering[point]), duration);
            let (before, after) = (moments[0], of_density.apply(moments[0], source[0]));
            for ((u, &isotropic), &emitted) in moments.iter_mut().zip(&self.basis.isotropic).zip(source) {
                let rest = of_rest.apply(*u - before.times(isotropic), emitted - source[0].times(isotropic));
                *u = V::select(lanes, rest + after.times(isotropic), *u);
            }
            let (weight, emitted) = (self.element.points.weights[point], source[0].times(duration));
            block.ledger.emitted.add(emitted.times(weight));
            block.ledger.absorbed.add((before + emitted - after).times(weight));
        }
        self.element.project::<V>(&scratch.points, &mut block.coefficients);
        Ok(())
    }
}
