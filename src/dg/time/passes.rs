//! The passes that make up a time step, for one block.

use super::SolverError;
use super::block::{Block, Scratch};
use super::boundary::{Board, LEFT, RIGHT, neighbours};
use super::operator::Forced;
use super::setup::Setup;
use crate::simd::{Mask, Vector, dispatch};

/// One pass over all blocks. A `Limit` follows each of the others.
#[derive(Clone, Copy, Debug)]
pub(super) enum Pass {
    /// Projects the initial data.
    Start,
    /// Stage number `stage` of the step from `t` to `t + dt`.
    Stage { stage: usize, t: f64, dt: f64 },
    /// The exact collision step from `t` to `t + dt`.
    Collide { t: f64, dt: f64 },
    /// Applies the slope limiter, then the realizability limiter, then on request the operator.
    Limit { t: f64, operator: bool, forced: Option<Forced> },
}

impl Setup {
    pub(super) fn run(
        &self,
        pass: Pass,
        board: &Board,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let t = match pass {
            Pass::Limit { t, operator, forced } => {
                return dispatch!(self.path, V => self.limit::<V>(t, operator, forced, board, block, scratch));
            }
            Pass::Start => {
                dispatch!(self.path, V => self.start::<V>(block, scratch))?;
                0.0
            }
            Pass::Stage { stage, t, dt } => {
                self.fetch_fluxes(board, block);
                dispatch!(self.path, V => self.stage::<V>(stage, dt, block));
                t
            }
            Pass::Collide { t, dt } => {
                dispatch!(self.path, V => self.collide::<V>(t + dt / 2.0, dt, block, scratch))?;
                t
            }
        };
        dispatch!(self.path, V => if block.is_idle::<V>() { Ok(()) } else { self.repair_means::<V>(t, block, scratch) })?;
        board.post_cells(block);
        Ok(())
    }

    #[inline(always)]
    fn limit<V: Vector>(
        &self,
        t: f64,
        operator: bool,
        forced: Option<Forced>,
        board: &Board,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        self.fetch_cells::<V>(t, board, block, scratch)?;
        self.limit_slopes::<V>(t, block, scratch)?;
        // A vacuum or a steady state keeps its operator.
        let driven = forced.is_some() || self.source.as_ref().is_some_and(|source| source.unsteady);
        if !driven && block.is_idle::<V>() {
            return Ok(());
        }
        block.prefetch();
        self.limit_realizability::<V>(block, scratch);
        if operator {
            self.apply_operator::<V>(t, forced, block, scratch)?;
            block.operand.copy_from_slice(&block.coefficients);
            board.post_fluxes(block);
        }
        Ok(())
    }

    #[inline(always)]
    fn start<V: Vector>(&self, block: &mut Block, scratch: &mut Scratch) -> Result<(), SolverError> {
        block.work.floored_points += self.sample_block::<V>(
            &self.initial,
            0.0,
            block.first,
            &mut scratch.points,
            &mut scratch.sampling,
        )?;
        self.element.project::<V>(&scratch.points, &mut block.coefficients);
        self.add_pulses(block);
        let lanes = block.lanes();
        for (k, coefficient) in V::view_mut(&mut block.coefficients).iter_mut().enumerate() {
            *coefficient = V::select(
                lanes,
                *coefficient,
                V::splat(self.basis.isotropic.get(k).copied().unwrap_or_default()),
            );
        }
        Ok(())
    }

    /// Adds the edge fluxes to the operator, takes the Euler step, and combines it as the method says.
    #[inline(always)]
    fn stage<V: Vector>(&self, index: usize, dt: f64, block: &mut Block) {
        let (n, lanes, stepper) = (self.basis.len(), block.lanes(), self.scheme.stepper());
        let stage = stepper.stages()[index];
        let (euler_step, per_width) = (V::splat(dt / stepper.coefficient()), 1.0 / self.mesh.width());
        if index == 0 {
            block.saved.copy_from_slice(&block.coefficients);
        }
        let (coefficients, saved) = (V::view_mut(&mut block.coefficients), V::view_mut(&mut block.saved));
        for i in 0..n {
            let (leftward, rightward) = (block.outgoing[LEFT][i], block.outgoing[RIGHT][i]);
            let left =
                V::load(leftward) + neighbours(rightward, LEFT, block.ghosts[LEFT].flux[i], block.cells);
            let right =
                V::load(rightward) + neighbours(leftward, RIGHT, block.ghosts[RIGHT].flux[i], block.cells);
            let edges = [left - right, -left - right];
            for mode in 0..self.element.modes {
                let k = mode * n + i;
                let rate = V::load(block.rate[k])
                    .add_product(edges[mode % 2], V::splat((2 * mode + 1) as f64 * per_width));
                let euler = coefficients[k].add_product(euler_step, rate.only(lanes));
                // As differences, the weights sum to one exactly, and no mass leaks by rounding.
                coefficients[k] = euler.add_product(V::splat(stage.keep), saved[k] - euler);
                if stage.save > 0.0 {
                    saved[k] = saved[k].add_product(V::splat(stage.save), euler - saved[k]);
                }
            }
        }

        let weight = stage.weight * dt;
        block.ledger.emitted.add(V::load(block.emission).times(weight));
        block.ledger.absorbed.add(V::load(block.loss).times(weight));
        for (side, inward) in [(LEFT, 1.0), (RIGHT, -1.0)] {
            if block.ghosts[side].is_wall {
                let flux = V::splat(block.ghosts[side].flux[0]) + V::load(block.outgoing[side][0]);
                block.ledger.inflow.add(
                    flux.only(Mask::single(side * (block.cells - 1))).times(inward * weight * per_width),
                );
            }
        }
    }
}
