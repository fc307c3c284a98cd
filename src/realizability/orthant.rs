//! The realizable set of a basis with local functions: each local moment is non-negative.

use super::PAPER_EPSILON;
use crate::angular::Local;
use crate::simd::{Dispatcher, Lanes, Mask, Vector, dispatch};

/// The set, with the scratch space of one thread.
#[derive(Clone, Debug)]
pub(crate) struct Orthant {
    pub local: Local,
    at_anchor: Vec<Lanes>,
    at_point: Vec<Lanes>,
    thetas: Vec<Lanes>,
}

impl Orthant {
    /// The first local moment is the density less all others, so it is only known to this share of the density.
    pub const NOISE: f64 = 1e-13;

    pub fn new(local: &Local) -> Self {
        let zeros = Lanes::zeros(local.angles.len());
        Self { local: local.clone(), at_anchor: zeros.clone(), at_point: zeros.clone(), thetas: zeros }
    }

    /// The least θ that puts θ·anchor + (1 − θ)·point in the set, plus `epsilon`. It is zero outside `lanes`.
    #[inline(always)]
    pub fn theta<V: Vector>(&mut self, anchor: &[V], point: &[V], lanes: Mask, epsilon: f64) -> V {
        let (at_anchor, at_point) = (V::view_mut(&mut self.at_anchor), V::view_mut(&mut self.at_point));
        let (tolerance, mut theta) = (anchor[0].times(-Self::NOISE / 2.0), V::zero());
        self.local.from_moments.apply(point, at_point);
        let mut lowest = V::zero();
        for &value in at_point.iter() {
            lowest = lowest.min(value);
        }
        if (lowest.less(tolerance) & lanes).any() {
            self.local.from_moments.apply(anchor, at_anchor);
            for (&mean, &value) in at_anchor.iter().zip(&*at_point) {
                theta = theta.max(blend_to_zero(mean, value, epsilon).only(value.less(tolerance) & lanes));
            }
        }
        theta
    }

    /// Scales the modes of each local moment until it is non-negative at all `points`, and leaves the others alone.
    ///
    /// Returns the largest θ that was needed for more than noise.
    pub fn limit_apart(
        &mut self,
        path: Dispatcher,
        coefficients: &mut [Lanes],
        points: &mut [Lanes],
        lanes: Mask,
    ) -> Lanes {
        dispatch!(path, V => self.limit_with(V::view_mut(coefficients), V::view_mut(points), lanes).store())
    }

    #[inline(always)]
    fn limit_with<V: Vector>(&mut self, coefficients: &mut [V], points: &mut [V], lanes: Mask) -> V {
        let (means, local) = (V::view_mut(&mut self.at_anchor), V::view_mut(&mut self.at_point));
        let (n, thetas) = (means.len(), V::view_mut(&mut self.thetas));
        let lowest = &mut *thetas;
        lowest.fill(V::zero());
        let mut negative = Mask::NONE;
        for point in points.chunks_exact(n) {
            self.local.from_moments.apply(point, local);
            for (lowest, &value) in lowest.iter_mut().zip(&*local) {
                *lowest = lowest.min(value);
                negative = negative | value.below(0.0);
            }
        }
        if !(negative & lanes).any() {
            return V::zero();
        }
        self.local.from_moments.apply(&coefficients[..n], means);
        let (tolerance, mut largest) = (coefficients[0].times(-Self::NOISE), V::zero());
        for (theta, &mean) in thetas.iter_mut().zip(&*means) {
            let lowest = *theta;
            *theta = blend_to_zero(mean, lowest, PAPER_EPSILON).only(lowest.below(0.0) & lanes);
            largest = largest.max(theta.only(lowest.less(tolerance)));
        }
        for mode in coefficients[n..].chunks_exact_mut(n) {
            self.local.from_moments.apply(mode, local);
            for (value, &theta) in local.iter_mut().zip(&*thetas) {
                *value = value.sub_product(theta, *value);
            }
            self.local.to_moments.apply(local, mode);
        }
        for point in points.chunks_exact_mut(n) {
            self.local.from_moments.apply(point, local);
            for ((value, &theta), &mean) in local.iter_mut().zip(&*thetas).zip(&*means) {
                *value = value.add_product(theta, mean - *value);
            }
            self.local.to_moments.apply(local, point);
        }
        largest
    }
}

/// The θ at which a negative `value` blended with `mean` is zero, plus `epsilon`.
#[inline(always)]
fn blend_to_zero<V: Vector>(mean: V, value: V, epsilon: f64) -> V {
    (value / (value - mean.max(V::zero())) + V::splat(epsilon)).min(V::splat(1.0))
}
