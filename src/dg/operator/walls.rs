//! The ghost cells beyond the two ends of the slab: an inflow or a mirror.

use std::sync::Arc;

use super::transport::{Transport, lax_friedrichs};
use crate::angular::{Basis, Side};
use crate::closure::{Batch, Outputs};
use crate::dg::data::Density;
use crate::dg::interface::{Flux, Input, Preset, SolverError};
use crate::dg::state::{Block, Scratch};
use crate::problem::{Problem, Wall};
use crate::simd::{Dispatcher, Lanes, Mask, Vector, kernel};

pub(crate) struct Walls {
    basis: Arc<Basis>,
    positions: [f64; 2],
    /// Whether the flux at an inflow is the kinetic one whatever it is inside, so that only incoming data count.
    upwind: bool,
    /// A wall with no inflow is a mirror.
    pub inflows: [Option<Density>; 2],
}

impl Walls {
    pub fn new(
        problem: &Problem,
        basis: &Arc<Basis>,
        preset: Preset,
        floor: Option<f64>,
        path: Dispatcher,
    ) -> Self {
        let upwind = preset == Preset::Recommended;
        let inflow = |side: Side| {
            let Wall::Inflow(inflow) = &problem.walls.as_ref()?[side] else { return None };
            let mut density =
                Density::new(Input::inflow(side), &inflow.psi, basis, preset, path).with_floor(floor);
            density.scaled_to = inflow.density;
            // A given density is that of all directions.
            Some(if upwind && inflow.density.is_none() {
                density.towards(side.opposite(), path)
            } else {
                density
            })
        };
        Self { basis: basis.clone(), positions: problem.domain, upwind, inflows: Side::BOTH.map(inflow) }
    }

    /// Whether the block ends on `side` at a wall through which particles leave.
    #[inline(always)]
    pub fn is_open(&self, side: Side, block: &Block) -> bool {
        block.ghosts[side].is_wall() && self.inflows[side].is_some()
    }

    /// The cells whose edge on `side` takes the kinetic flux because it is a wall.
    #[inline(always)]
    pub fn upwinded(&self, side: Side, block: &Block) -> Mask {
        if self.upwind && self.is_open(side, block) { Mask::single(block.end_lane(side)) } else { Mask::NONE }
    }

    /// The coefficients of the ghost cells at time `t`, for the slope limiter.
    #[inline(always)]
    pub fn set_cells<V: Vector>(
        &self,
        t: f64,
        transport: &Transport,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        for side in Side::BOTH {
            if block.ghosts[side].is_wall() {
                match &self.inflows[side] {
                    Some(inflow) => self.refresh::<V>(inflow, t, side, transport, block, scratch)?,
                    None => self.mirror_cell(side, block, &mut scratch.scalars[0]),
                }
            }
        }
        Ok(())
    }

    /// The part of the numerical flux that comes from the ghost cells at time `t`.
    #[inline(always)]
    pub fn set_fluxes<V: Vector>(
        &self,
        t: f64,
        transport: &Transport,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        for side in Side::BOTH {
            if block.ghosts[side].is_wall() {
                match &self.inflows[side] {
                    Some(inflow) => self.refresh::<V>(inflow, t, side, transport, block, scratch)?,
                    None => self.mirror_flux(side, block, &mut scratch.scalars[0]),
                }
            }
        }
        Ok(())
    }

    /// The last cell's image: μ and x both change sign.
    fn mirror_cell(&self, side: Side, block: &mut Block, own: &mut [f64]) {
        let (n, lane) = (block.moments(), block.end_lane(side));
        for (mode, image) in block.ghosts[side].coefficients.chunks_exact_mut(n).enumerate() {
            Lanes::extract(&block.coefficients[mode * n..], lane, own);
            self.basis.mirror.apply(own, image);
            if mode % 2 == 1 {
                image.iter_mut().for_each(|moment| *moment = -*moment);
            }
        }
    }

    /// What leaves comes back with the sign of μ changed.
    fn mirror_flux(&self, side: Side, block: &mut Block, leaving: &mut [f64]) {
        Lanes::extract(&block.outgoing[side], block.end_lane(side), leaving);
        let returning = &mut block.ghosts[side].flux;
        self.basis.mirror.apply(leaving, returning);
        returning.iter_mut().for_each(|flux| *flux = -*flux);
    }

    #[inline(always)]
    fn refresh<V: Vector>(
        &self,
        inflow: &Density,
        t: f64,
        side: Side,
        transport: &Transport,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        if inflow.is_stale(block.ghosts[side].time, t) {
            kernel!(V, self.sample_inflow::<V>(inflow, t, side, transport, block, scratch))?;
            block.ghosts[side].time = Some(t);
        }
        Ok(())
    }

    /// The ghost state is ⟨b·ψ⟩ of the boundary data, as in Section 3.1.
    #[inline(always)]
    fn sample_inflow<V: Vector>(
        &self,
        inflow: &Density,
        t: f64,
        side: Side,
        transport: &Transport,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let (lane, inward) = (block.end_lane(side), side.opposite());
        let floored = inflow.sample::<V>(t, &Lanes::splat(self.positions[side]), &mut scratch.sampling)?;
        block.work.floored_points += u64::from(floored.contains(lane));
        let (sampled, [flux, incoming]) = (&scratch.sampling, &mut scratch.vectors);
        match if self.upwind { Flux::Kinetic } else { transport.flux } {
            Flux::Kinetic => {
                self.basis.half_flux[inward].apply(V::view(&sampled.weighted), V::view_mut(incoming))
            }
            Flux::LaxFriedrichs => {
                let batch = Batch::plain(&sampled.moments, Mask::single(lane));
                let outputs = Outputs { flux, ansatz: None, work: &mut block.work.closure };
                let closed = scratch.closure.close(batch, &mut block.ghosts[side].memory, outputs);
                closed.map_err(|failure| block.locate(failure, t))?;
                lax_friedrichs(inward, V::view(&sampled.moments), V::view(flux), V::view_mut(incoming));
            }
        }
        transport.clamp::<V>(inward, incoming);
        Lanes::extract(incoming, lane, &mut block.ghosts[side].flux);
        Lanes::extract(&sampled.moments, lane, &mut block.ghosts[side].coefficients);
        Ok(())
    }
}
