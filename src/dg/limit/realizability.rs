//! The linear scaling limiter of Section 3.4.2, and the repair of cell means.

use super::SolverError;
use super::block::{Block, Breakdown, Scratch};
use super::data::{HUGE, VACUUM_DENSITY};
use super::element::MAX_POINTS;
use super::setup::{Closure, Setup};
use crate::realizability::PAPER_EPSILON;
use crate::simd::{Lanes, Vector};

/// Multiplies all modes but the mean by 1 − θ.
#[inline(always)]
fn damp<V: Vector>(coefficients: &mut [Lanes], moments: usize, theta: V) {
    for coefficient in V::view_mut(&mut coefficients[moments..]) {
        *coefficient = *coefficient * (V::splat(1.0) - theta);
    }
}

impl Setup {
    /// Makes the moments at every point realizable, and leaves them in `scratch.points`.
    #[inline(always)]
    pub(super) fn limit_realizability<V: Vector>(&self, block: &mut Block, scratch: &mut Scratch) {
        let (n, lanes) = (self.basis.len(), block.lanes());
        self.element.evaluate::<V>(&block.coefficients, &mut scratch.points);
        let Closure::Entropy { cone, .. } = &self.closure else { return };
        if self.scheme.degree == 0 {
            return;
        }
        let (mut theta, mut needed) = (V::zero(), [V::zero(); MAX_POINTS]);
        for ((point, memory), needed) in
            scratch.points.chunks_exact(n).zip(&mut block.at_points).zip(&mut needed)
        {
            *needed = cone.theta(
                &block.coefficients[..n],
                point,
                lanes,
                PAPER_EPSILON,
                &mut memory.hint,
                &mut scratch.spare,
            );
            theta = theta.max(*needed);
        }
        for (on_boundary, needed) in scratch.on_boundary.iter_mut().zip(needed) {
            *on_boundary = theta.above(0.0) & theta.below(1.0) & !needed.less(theta);
        }
        if theta.above(0.0).any() {
            damp(&mut block.coefficients, n, theta);
            self.element.evaluate::<V>(&block.coefficients, &mut scratch.points);
            block.theta = theta.max(V::load(block.theta)).store();
            block.work.realizability_limited += theta.above(0.0).count();
        }
    }

    /// Checks the cell means, and keeps them the scheme's margin inside the realizable set.
    ///
    /// Theorem 3.3 assumes exact closures. Where a mean gets too close to the boundary, the whole cell
    /// is blended with the isotropic density of the same u₀, which keeps the mass.
    #[inline(always)]
    pub(super) fn repair_means<V: Vector>(
        &self,
        t: f64,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let (n, lanes, isotropic) = (self.basis.len(), block.lanes(), &self.basis.isotropic);
        let coefficients = V::view_mut(&mut block.coefficients);
        let mut size = V::zero();
        for coefficient in coefficients.iter() {
            size = size + coefficient.abs();
        }
        self.require_none(lanes & !size.below(HUGE), Breakdown::Diverged, block.first, t)?;
        let Closure::Entropy { cone, .. } = &self.closure else { return Ok(()) };

        self.require_none(
            lanes & coefficients[0].below(-VACUUM_DENSITY),
            Breakdown::NegativeDensity,
            block.first,
            t,
        )?;
        let drained = lanes & coefficients[0].below(VACUUM_DENSITY);
        if drained.any() {
            for (k, coefficient) in coefficients.iter_mut().enumerate() {
                *coefficient = V::select(
                    drained,
                    V::splat(isotropic.get(k).map_or(0.0, |u| u * VACUUM_DENSITY)),
                    *coefficient,
                );
            }
            block.work.underflows += drained.count();
        }

        let margin = self.scheme.mean_margin;
        if margin == 0.0 {
            return Ok(());
        }
        // Blending by r leaves a mean `margin` inside if it puts mean − margin·u₀·u_iso in the cone.
        let (anchor, point) = (&mut scratch.local[..n], &mut scratch.points[..n]);
        for i in 0..n {
            anchor[i] = coefficients[0].times((1.0 - margin) * isotropic[i]).store();
            point[i] = coefficients[i].sub_product(coefficients[0], V::splat(margin * isotropic[i])).store();
        }
        let r: V = cone.theta(anchor, point, lanes, 0.0, &mut block.at_mean.hint, &mut scratch.spare);
        if r.above(0.0).any() {
            for mode in coefficients.chunks_exact_mut(n) {
                for i in 1..n {
                    mode[i] = mode[i].add_product(r, mode[0].times(isotropic[i]) - mode[i]);
                }
            }
            block.work.mean_repairs += r.above(0.0).count();
        }
        Ok(())
    }
}

/// Applies the limiter to a field outside a simulation, and returns each cell's θ.
///
/// With a `margin`, points keep that distance from the cone's stored facets.
#[cfg(feature = "harness")]
pub(crate) fn limit_field(
    field: &mut super::Field,
    cone: &crate::realizability::Cone,
    margin: Option<f64>,
) -> Vec<f64> {
    use crate::simd::{Dispatcher, dispatch};

    let (n, element) = (field.moments(), super::Element::new(field.degree()));
    let [mut coefficients, mut points, mut spare] =
        [element.modes, element.points.len(), 2].map(|rows| Lanes::zeros(rows * n));
    let (mut hint, mut thetas) = (cone.hint(), Vec::new());
    for first in field.mesh.blocks() {
        let lanes = Lanes::interleave(field.block_mut(first), &mut coefficients);
        dispatch!(Dispatcher::best(), V => {
            element.evaluate::<V>(&coefficients, &mut points);
            let mut theta = V::zero();
            for point in points.chunks_exact(n) {
                theta = theta.max(match margin {
                    Some(margin) => cone.theta_with_margin(V::view(&coefficients[..n]), V::view(point), margin),
                    None => cone.theta(&coefficients[..n], point, lanes, PAPER_EPSILON, &mut hint, &mut spare),
                });
            }
            damp(&mut coefficients, n, theta);
            thetas.extend(theta.store().0);
        });
        field.set_block(first, &coefficients);
    }
    thetas.truncate(field.cells());
    thetas
}
