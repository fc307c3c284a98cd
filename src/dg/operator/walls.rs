//! What a block sees beyond its two ends: another block, an inflow or a mirror.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::block::{Block, Breakdown, Scratch};
use super::setup::{Closure, Setup};
use super::{Flux, SlopeLimiter, SolverError};
use crate::closure::WarmStart;
use crate::problem::Wall;
use crate::simd::{LANES, Lanes, Mask, Vector, kernel};

pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;

enum Neighbour {
    /// The number of the facing edge on the [`Board`].
    Edge(usize),
    Inflow {
        warm: WarmStart,
        known: bool,
    },
    Mirror,
}

/// The cell beyond one end of a block.
pub(super) struct Ghost {
    neighbour: Neighbour,
    /// The modes that the slope limiter needs.
    pub coefficients: Vec<f64>,
    /// The part of the numerical flux that comes from this cell.
    pub flux: Vec<f64>,
    /// Whether this end of the block is an end of the slab.
    pub is_wall: bool,
}

impl Ghost {
    pub fn new(setup: &Setup, first: usize, side: usize, cold: &WarmStart) -> Self {
        let (block, blocks) = (first / LANES, setup.mesh.cells.div_ceil(LANES));
        let outermost = block == [0, blocks - 1][side];
        let wall = setup.problem.walls.as_ref().filter(|_| outermost).map(|walls| &walls[side]);
        let neighbour = match wall {
            Some(Wall::Inflow(_)) => Neighbour::Inflow { warm: cold.clone(), known: false },
            Some(Wall::Reflecting) => Neighbour::Mirror,
            None => Neighbour::Edge(2 * ((block + [blocks - 1, 1][side]) % blocks) + 1 - side),
        };
        let n = setup.basis.len();
        Self {
            neighbour,
            coefficients: vec![0.0; setup.shared_modes() * n],
            flux: vec![0.0; n],
            is_wall: wall.is_some(),
        }
    }
}

/// Where blocks post their end cells for their neighbours.
///
/// Each pass writes one kind of value and reads the other, and the barrier between passes orders the two.
pub(super) struct Board {
    coefficients: Vec<Line>,
    fluxes: Vec<Line>,
    /// Lines for each edge.
    stride: usize,
}

/// A cache line, so that no two threads write to the same one.
#[derive(Default)]
#[repr(align(64))]
struct Line([AtomicU64; LANES]);

impl Board {
    pub fn new(setup: &Setup) -> Self {
        let stride = (setup.shared_modes().max(1) * setup.basis.len()).div_ceil(LANES);
        let lines = || {
            std::iter::repeat_with(Line::default)
                .take(2 * setup.mesh.cells.div_ceil(LANES) * stride)
                .collect()
        };
        Self { coefficients: lines(), fluxes: lines(), stride }
    }

    #[inline(always)]
    fn post(&self, lines: &[Line], block: &Block, side: usize, values: &[Lanes]) {
        let (lines, lane) =
            (&lines[(2 * block.first / LANES + side) * self.stride..], side * (block.cells - 1));
        for (i, values) in values.iter().enumerate() {
            lines[i / LANES].0[i % LANES].store(values.0[lane].to_bits(), Relaxed);
        }
    }

    #[inline(always)]
    fn read(&self, lines: &[Line], edge: usize, values: &mut [f64]) {
        for (i, value) in values.iter_mut().enumerate() {
            *value = f64::from_bits(lines[edge * self.stride + i / LANES].0[i % LANES].load(Relaxed));
        }
    }

    pub fn post_cells(&self, block: &Block) {
        for side in [LEFT, RIGHT] {
            self.post(
                &self.coefficients,
                block,
                side,
                &block.coefficients[..block.ghosts[side].coefficients.len()],
            );
        }
    }

    pub fn post_fluxes(&self, block: &Block) {
        for side in [LEFT, RIGHT] {
            self.post(&self.fluxes, block, side, &block.outgoing[side]);
        }
    }
}

/// Each cell's neighbour on `side`, with `ghost` beyond the end of the block.
#[inline(always)]
pub(super) fn neighbours<V: Vector>(values: Lanes, side: usize, ghost: f64, cells: usize) -> V {
    let [a, b, c, d, e, f, g, h] = values.0;
    let shifted =
        V::load(Lanes(if side == LEFT { [h, a, b, c, d, e, f, g] } else { [b, c, d, e, f, g, h, a] }));
    V::select(Mask::single(side * (cells - 1)), V::splat(ghost), shifted)
}

impl Setup {
    /// How many modes of its neighbours the slope limiter looks at.
    pub(super) fn shared_modes(&self) -> usize {
        match self.scheme.slope_limiter {
            SlopeLimiter::Minmod => self.scheme.degree.min(1),
            SlopeLimiter::Hierarchical => self.scheme.degree,
            SlopeLimiter::None => 0,
        }
    }

    /// Brings the ghost cells to time `t`.
    #[inline(always)]
    pub(super) fn fetch_cells<V: Vector>(
        &self,
        t: f64,
        board: &Board,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let n = self.basis.len();
        for side in [LEFT, RIGHT] {
            let (ghost, lane) = (&mut block.ghosts[side], side * (block.cells - 1));
            match ghost.neighbour {
                Neighbour::Edge(edge) => board.read(&board.coefficients, edge, &mut ghost.coefficients),
                Neighbour::Mirror => {
                    for (k, value) in ghost.coefficients.iter_mut().enumerate() {
                        let mirrored =
                            self.basis.mirrored(k % n, |i| block.coefficients[k - k % n + i].0[lane]);
                        *value = if k / n % 2 == 1 { -mirrored } else { mirrored };
                    }
                }
                Neighbour::Inflow { .. } => kernel!(V, self.refresh_inflow::<V>(t, side, block, scratch))?,
            }
        }
        Ok(())
    }

    /// Collects the fluxes that come from the ghost cells.
    pub(super) fn fetch_fluxes(&self, board: &Board, block: &mut Block) {
        for (side, (ghost, outgoing)) in block.ghosts.iter_mut().zip(&block.outgoing).enumerate() {
            match ghost.neighbour {
                Neighbour::Edge(edge) => board.read(&board.fluxes, edge, &mut ghost.flux),
                Neighbour::Mirror => {
                    for (i, flux) in ghost.flux.iter_mut().enumerate() {
                        *flux = -self.basis.mirrored(i, |i| outgoing[i].0[side * (block.cells - 1)]);
                    }
                }
                Neighbour::Inflow { .. } => {}
            }
        }
    }

    /// The ghost state is ⟨b·ψ⟩ of the boundary data, as in Section 3.1.
    #[inline(always)]
    fn refresh_inflow<V: Vector>(
        &self,
        t: f64,
        side: usize,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        let ghost = &mut block.ghosts[side];
        let (Neighbour::Inflow { warm, known }, Some(density)) = (&mut ghost.neighbour, &self.inflows[side])
        else {
            return Ok(());
        };
        if std::mem::replace(known, true) && !density.unsteady {
            return Ok(());
        }
        let lane = Mask::single(side * (block.cells - 1));
        let floored =
            self.sample::<V>(density, t, &Lanes::splat(self.mesh.domain[side]), &mut scratch.sampling)?;
        block.work.floored_points += (floored & lane).count();
        let moments = &scratch.sampling.moments;
        let (flux, incoming) = V::view_mut(&mut scratch.spare).split_at_mut(moments.len());
        match &self.closure {
            // The kinetic flux takes the data as they are.
            _ if self.scheme.flux == Flux::Kinetic => {}
            Closure::Linear(closure) => closure.flux(V::view(moments), flux),
            Closure::Entropy { closure, .. } => {
                let failed = closure.solve(
                    moments,
                    lane,
                    V::zero(),
                    warm,
                    &mut scratch.closure,
                    &mut block.work.closure,
                );
                self.require_none(failed, Breakdown::Closure, block.first, t)?;
                closure.flux(V::load(moments[0]), warm, &scratch.closure, flux);
            }
        }
        self.split_flux(1 - side, V::view(moments), flux, V::view(&scratch.sampling.weighted), incoming);
        Lanes::extract(&scratch.spare[moments.len()..], side * (block.cells - 1), &mut ghost.flux);
        Lanes::extract(moments, 0, &mut ghost.coefficients);
        Ok(())
    }
}
