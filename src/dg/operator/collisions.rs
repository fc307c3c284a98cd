//! Absorption and scattering: their rates, and their exact step for the isotropic kernel.

use super::KernelMatrix;
use crate::dg::grid::Element;
use crate::dg::interface::Warning;
use crate::dg::state::Block;
use crate::simd::{Lanes, Vector, exp};

pub(crate) struct Collisions {
    /// The moments of the isotropic density of unit mass.
    pub isotropic: Vec<f64>,
    /// None if scattering is isotropic.
    pub kernel: Option<KernelMatrix>,
    /// The rate at which the closure's filter damps each moment. Empty if it has none.
    pub filter: Vec<f64>,
}

impl Collisions {
    #[inline(always)]
    pub fn needs_ansatz(&self) -> bool {
        self.kernel.is_some()
    }

    pub fn warning(&self) -> Option<Warning> {
        let integral = self.kernel.as_ref()?.worst_integral;
        ((integral - 1.0).abs() > 0.01).then_some(Warning::KernelIntegral { integral })
    }

    /// Keeps r(u) of the `point` that was just closed to `ansatz`, where the kernel needs that.
    #[inline(always)]
    pub fn scatter_ansatz<V: Vector>(&self, point: usize, ansatz: &[Lanes], block: &mut Block) {
        if let Some(kernel) = &self.kernel {
            let n = block.moments();
            V::apply(&kernel.moments, V::view(ansatz), V::view_mut(&mut block.scattered[point * n..][..n]));
        }
    }

    /// σ_s·r(u) − σ_a·u at each point.
    #[inline(always)]
    pub fn set_rates<V: Vector>(&self, element: &Element, block: &mut Block, rates: &mut [Lanes]) {
        let (n, mut absorbed) = (block.moments(), V::zero());
        for (point, &weight) in element.points.weights.iter().enumerate() {
            let (moments, rates) =
                (V::view(&block.points[point * n..][..n]), V::view_mut(&mut rates[point * n..][..n]));
            let absorption = V::load(block.medium.absorption[point]);
            let scattering = V::load(block.medium.scattering[point]);
            for (i, (rate, &isotropic)) in rates.iter_mut().zip(&self.isotropic).enumerate() {
                let scattered = if self.needs_ansatz() {
                    V::load(block.scattered[point * n + i])
                } else {
                    moments[0].times(isotropic) - moments[i]
                };
                *rate = (scattered * scattering).sub_product(absorption, moments[i]);
            }
            for ((rate, &moment), &damping) in rates.iter_mut().zip(moments).zip(&self.filter) {
                *rate = *rate - moment.times(damping);
            }
            absorbed = absorbed.add_product(V::splat(weight), absorption * moments[0]);
        }
        block.mass_rates.absorbed = absorbed.store();
    }

    /// Solves du/dt = σ_s·(u₀·u_iso − u) − σ_a·u + ⟨b·S⟩ exactly at each point, with the block's S frozen.
    #[inline(always)]
    pub fn step_exactly<V: Vector>(
        &self,
        duration: f64,
        element: &Element,
        block: &mut Block,
        points: &mut [Lanes],
    ) {
        let (n, lanes) = (block.moments(), block.lanes());
        element.evaluate::<V>(&block.coefficients, points);
        for (point, moments) in V::view_mut(points).chunks_exact_mut(n).enumerate() {
            let source = |i: usize| V::load(block.source.get(point * n + i).copied().unwrap_or_default());
            let absorption = V::load(block.medium.absorption[point]);
            // The density only feels absorption; the rest also relaxes towards isotropy.
            let of_density = Decay::new(absorption, duration);
            let total = absorption + V::load(block.medium.scattering[point]);
            let unfiltered = Decay::new(total, duration);
            let (before, after) = (moments[0], of_density.apply(moments[0], source(0)));
            for (i, (u, &isotropic)) in moments.iter_mut().zip(&self.isotropic).enumerate() {
                let of_rest = match self.filter.get(i) {
                    Some(&damping) => Decay::new(total + V::splat(damping), duration),
                    None => unfiltered,
                };
                let rest =
                    of_rest.apply(*u - before.times(isotropic), source(i) - source(0).times(isotropic));
                *u = V::select(lanes, rest + after.times(isotropic), *u);
            }
            let (weight, emitted) = (element.points.weights[point], source(0).times(duration));
            block.ledger.emitted.add(emitted.times(weight));
            block.ledger.absorbed.add((before + emitted - after).times(weight));
        }
        element.project::<V>(points, &mut block.coefficients);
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
