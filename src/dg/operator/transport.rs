//! The spatial operator L_h of (3.8), all but the sum of the edge fluxes.

use super::block::{Block, Breakdown, Memory, Scratch};
use super::boundary::{LEFT, RIGHT};
use super::setup::{Closure, Setup};
use super::{Collisions, Flux, SolverError};
use crate::simd::{Mask, Vector};

/// A regularization imposed on one solve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forced {
    pub cell: usize,
    pub point: usize,
    pub r: f64,
}

impl Setup {
    /// Fills the block's rate and outgoing fluxes from the moments in `scratch.points`.
    #[inline(always)]
    pub(super) fn apply_operator<V: Vector>(
        &self,
        t: f64,
        forced: Option<Forced>,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let (n, last) = (self.basis.len(), self.element.points.len() - 1);
        let explicit = self.scheme.collisions == Collisions::Explicit;
        if explicit {
            self.refresh_source::<V>(t, block, &mut scratch.sampling)?;
            (block.emission, block.loss) = Default::default();
        }
        for point in 0..=last {
            let on_edge = [point == 0, point == last];
            let needs_ansatz =
                self.kernel.is_some() || self.scheme.flux == Flux::Kinetic && on_edge.contains(&true);
            self.close::<V>(t, point, forced, needs_ansatz, block, scratch)?;
            let (moments, flux) =
                (V::view(&scratch.points[point * n..][..n]), V::view(&scratch.fluxes[point * n..][..n]));
            let ansatz = V::view(&scratch.sampling.weighted);
            for side in [LEFT, RIGHT] {
                if on_edge[side] {
                    self.split_flux(side, moments, flux, ansatz, V::view_mut(&mut block.outgoing[side]));
                }
            }
            if explicit {
                self.collision_rate(
                    point,
                    moments,
                    ansatz,
                    block,
                    V::view_mut(&mut scratch.local[point * n..][..n]),
                );
            }
        }
        self.element.map::<V, false>(&self.volume, false, &scratch.fluxes, &mut block.rate);
        if explicit {
            self.element.map::<V, true>(&self.element.projection, false, &scratch.local, &mut block.rate);
        }
        Ok(())
    }

    /// The flux at one point of each cell, and on request the weighted ansatz.
    #[inline(always)]
    fn close<V: Vector>(
        &self,
        t: f64,
        point: usize,
        forced: Option<Forced>,
        needs_ansatz: bool,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let (n, lanes) = (self.basis.len(), block.lanes());
        let moments = &scratch.points[point * n..][..n];
        let (flux, ansatz) =
            (V::view_mut(&mut scratch.fluxes[point * n..][..n]), V::view_mut(&mut scratch.sampling.weighted));
        match &self.closure {
            Closure::Linear(closure) => {
                closure.flux(V::view(moments), flux);
                if needs_ansatz {
                    closure.weighted_ansatz(V::view(moments), ansatz);
                }
            }
            Closure::Entropy { closure, cone } => {
                // The limiter can put a point on the cone's apex, where its moments are rounding noise.
                let mass = V::load(moments[0]);
                let empty =
                    mass.less(V::load(block.coefficients[0]).times(self.scheme.tolerance.max(1e-10))) & lanes;
                block.work.empty_points += empty.count();
                let mut r = V::splat(1.0).only(empty);
                if let Some(forced) = forced.filter(|forced| forced.point == point)
                    && let Some(lane) = block.lane_of(forced.cell)
                {
                    r = r.max(V::splat(forced.r).only(Mask::single(lane)));
                }
                let usable = cone.fixes_boundary_flux() && !needs_ansatz;
                let fixed = if usable { scratch.on_boundary[point] & !r.above(0.0) } else { Mask::NONE };
                let Memory { warm, hint } = &mut block.at_points[point];
                let failed = closure.solve(
                    moments,
                    lanes & !fixed,
                    r,
                    warm,
                    &mut scratch.closure,
                    &mut block.work.closure,
                );
                self.require_none(failed, Breakdown::Closure, block.first, t)?;
                closure.flux(mass, warm, &scratch.closure, flux);
                if fixed.any() {
                    cone.boundary_flux(V::view(moments), hint, fixed, flux, &mut scratch.spare);
                    block.work.boundary_points += fixed.count();
                }
                if needs_ansatz {
                    closure.weighted_ansatz(mass, warm, &mut scratch.closure, ansatz);
                }
            }
        }
        Ok(())
    }

    /// The part of the numerical flux that a state sends towards `side`. An edge's flux is the sum of two such parts.
    #[inline(always)]
    pub(super) fn split_flux<V: Vector>(
        &self,
        side: usize,
        moments: &[V],
        flux: &[V],
        ansatz: &[V],
        part: &mut [V],
    ) {
        match self.scheme.flux {
            Flux::LaxFriedrichs => {
                for ((part, &u), &f) in part.iter_mut().zip(moments).zip(flux) {
                    *part = if side == RIGHT { f + u } else { f - u }.times(0.5);
                }
            }
            Flux::Kinetic => {
                V::apply(&self.upwind[side], &ansatz[side * ansatz.len() / 2..][..ansatz.len() / 2], part)
            }
        }
        if self.basis.model.is_entropy_based() {
            // Rounding in a beam that leaves the other way must not drain a nearly empty neighbour.
            part[0] = if side == RIGHT { part[0].max(V::zero()) } else { part[0].min(V::zero()) };
        }
    }

    /// σ_s·r(u) − σ_a·u + ⟨b·S⟩ at one point of each cell.
    #[inline(always)]
    fn collision_rate<V: Vector>(
        &self,
        point: usize,
        moments: &[V],
        ansatz: &[V],
        block: &mut Block,
        rate: &mut [V],
    ) {
        let (absorption, scattering) = (V::load(block.absorption[point]), V::load(block.scattering[point]));
        if let Some(kernel) = &self.kernel {
            V::apply(&kernel.moments, ansatz, rate);
        } else {
            for ((rate, &u), &isotropic) in rate.iter_mut().zip(moments).zip(&self.basis.isotropic) {
                *rate = moments[0].times(isotropic) - u;
            }
        }
        for (rate, &u) in rate.iter_mut().zip(moments) {
            *rate = (*rate * scattering).sub_product(absorption, u);
        }
        let weight = V::splat(self.element.points.weights[point]);
        block.loss = V::load(block.loss).add_product(weight, absorption * moments[0]).store();
        if self.source.is_some() {
            let source = V::view(&block.source[point * moments.len()..]);
            for (rate, &source) in rate.iter_mut().zip(source) {
                *rate = *rate + source;
            }
            block.emission = V::load(block.emission).add_product(weight, source[0]).store();
        }
    }
}
