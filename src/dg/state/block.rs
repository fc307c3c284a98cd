//! The state of eight neighbouring cells, and the scratch space of the thread that works on them.

use super::boundary::Ghost;
use super::element::MAX_POINTS;
use super::setup::{Closure, Setup};
use super::work::Ledger;
use super::{SolverError, Work};
use crate::closure::{self, Characteristics, WarmStart};
use crate::realizability::Hint;
use crate::simd::{LANES, Lanes, Mask, Vector, prefetch};

/// What the entropy models remember about one point of each cell.
#[derive(Clone, Default)]
pub(super) struct Memory {
    pub warm: WarmStart,
    pub hint: Hint,
}

/// Arrays hold all the moments of one mode or point, then those of the next.
pub(super) struct Block {
    pub first: usize,
    /// Cells in use. Spare lanes of the last block hold a harmless constant.
    pub cells: usize,
    pub coefficients: Vec<Lanes>,
    /// The Runge-Kutta method's second register.
    pub saved: Vec<Lanes>,
    /// The coefficients for which the operator was last evaluated.
    pub operand: Vec<Lanes>,
    /// The operator without its edge terms.
    pub rate: Vec<Lanes>,
    /// The part of the numerical flux that each cell sends through its left and its right edge.
    pub outgoing: [Vec<Lanes>; 2],
    pub ghosts: [Ghost; 2],
    pub absorption: [Lanes; MAX_POINTS],
    pub scattering: [Lanes; MAX_POINTS],
    /// The source's moments at each point, and the time they belong to.
    pub source: Vec<Lanes>,
    pub source_time: Option<f64>,
    pub at_points: Vec<Memory>,
    pub at_mean: Memory,
    /// The characteristic speeds at the mean, when they were last needed.
    pub speeds: Vec<Lanes>,
    /// The largest θ since an observer last asked.
    pub theta: Lanes,
    pub ledger: Ledger,
    /// The operator's share of the ledger, per unit time.
    pub emission: Lanes,
    pub loss: Lanes,
    pub work: Work,
    pub failure: Option<SolverError>,
}

impl Block {
    pub fn new(setup: &Setup, first: usize) -> Result<Self, SolverError> {
        let (n, modes, points) = (setup.basis.len(), setup.element.modes, setup.element.points.len());
        let memory = match &setup.closure {
            Closure::Entropy { closure, cone } => {
                Memory { warm: closure.cold_start().clone(), hint: cone.hint() }
            }
            Closure::Linear(_) => Memory::default(),
        };
        let [absorption, scattering] = setup.coefficients(first)?;
        Ok(Self {
            first,
            cells: LANES.min(setup.mesh.cells - first),
            coefficients: Lanes::zeros(modes * n),
            saved: Lanes::zeros(modes * n),
            operand: vec![Lanes::splat(f64::INFINITY); modes * n],
            rate: Lanes::zeros(modes * n),
            outgoing: [Lanes::zeros(n), Lanes::zeros(n)],
            ghosts: [0, 1].map(|side| Ghost::new(setup, first, side, &memory.warm)),
            absorption,
            scattering,
            source: Lanes::zeros(if setup.source.is_some() { points * n } else { 0 }),
            source_time: None,
            at_points: vec![memory.clone(); points],
            at_mean: memory,
            speeds: Lanes::zeros(n),
            theta: Lanes::default(),
            ledger: Ledger::default(),
            emission: Lanes::default(),
            loss: Lanes::default(),
            work: Work::default(),
            failure: None,
        })
    }

    #[inline(always)]
    pub fn lanes(&self) -> Mask {
        Mask::first(self.cells)
    }

    /// Whether the coefficients are, up to rounding, those for which the operator was last evaluated.
    #[inline(always)]
    pub fn is_idle<V: Vector>(&self) -> bool {
        let mut change = V::zero();
        for (&new, &old) in V::view(&self.coefficients).iter().zip(V::view(&self.operand)) {
            change = change + (new - old).abs();
        }
        change.less(V::load(self.coefficients[0]).abs().times(1e-14)) == Mask::ALL
    }

    /// Asks for all that the limiter and the operator will touch, so that the cache misses overlap.
    #[inline(always)]
    pub fn prefetch(&self) {
        self.at_points.iter().for_each(|memory| memory.hint.prefetch());
        self.at_points.iter().for_each(|memory| memory.warm.prefetch());
        [&self.source, &self.rate, &self.outgoing[0], &self.outgoing[1]]
            .into_iter()
            .for_each(|batch| prefetch(batch));
    }

    pub fn lane_of(&self, cell: usize) -> Option<usize> {
        cell.checked_sub(self.first).filter(|&lane| lane < self.cells)
    }
}

/// Why a cell cannot go on.
#[derive(Clone, Copy)]
pub(super) enum Breakdown {
    Closure,
    NegativeDensity,
    Diverged,
}

impl Setup {
    /// An error for the first of the `failed` cells of the block that starts at `first`, if there is one.
    #[inline(always)]
    pub(super) fn require_none(
        &self,
        failed: Mask,
        breakdown: Breakdown,
        first: usize,
        t: f64,
    ) -> Result<(), SolverError> {
        let Some(lane) = failed.lanes().next() else { return Ok(()) };
        let (cell, x) = (first + lane, self.mesh.position(first + lane, 0.0));
        Err(match breakdown {
            Breakdown::Closure => SolverError::Closure { t, cell, x },
            Breakdown::NegativeDensity => SolverError::NegativeDensity { t, cell, x },
            Breakdown::Diverged => SolverError::Diverged { t, cell, x },
        })
    }
}

/// Scratch space for a function of the angle.
pub(super) struct Sampling {
    pub formula: Vec<Lanes>,
    /// The function times the quadrature weight, at each angle.
    pub weighted: Vec<Lanes>,
    pub moments: Vec<Lanes>,
}

/// One thread's scratch space, so that the time loop never allocates.
pub(super) struct Scratch {
    pub closure: closure::Scratch,
    pub sampling: Sampling,
    pub fields: Characteristics<Lanes>,
    /// At each point: the moments, their flux, and the collision and source terms.
    pub points: Vec<Lanes>,
    pub fluxes: Vec<Lanes>,
    pub local: Vec<Lanes>,
    /// For each point, the cells in which the limiter has put it on the boundary of the realizable set.
    pub on_boundary: [Mask; MAX_POINTS],
    /// Differences to the left and to the right neighbour, mode by mode.
    pub differences: [Vec<Lanes>; 2],
    /// Room for two moment vectors.
    pub spare: Vec<Lanes>,
}

impl Scratch {
    pub fn new(setup: &Setup) -> Self {
        let (n, points) = (setup.basis.len(), setup.element.points.len());
        let entropy = setup.basis.model.is_entropy_based();
        let densities = setup.inflows.iter().flatten().chain(&setup.source).chain([&setup.initial]);
        let matrix = || Lanes::zeros(if entropy { n * n } else { 0 });
        Self {
            closure: if entropy { closure::Scratch::new(&setup.basis) } else { closure::Scratch::default() },
            sampling: Sampling {
                formula: Lanes::zeros(
                    densities.map(|density| density.sampler.scratch_len()).fold(0, usize::max),
                ),
                weighted: Lanes::zeros(setup.basis.rule.len()),
                moments: Lanes::zeros(n),
            },
            fields: Characteristics { right: matrix(), left: matrix() },
            points: Lanes::zeros(points * n),
            fluxes: Lanes::zeros(points * n),
            local: Lanes::zeros(points * n),
            on_boundary: [Mask::NONE; MAX_POINTS],
            differences: [(); 2].map(|()| Lanes::zeros(setup.element.modes * n)),
            spare: Lanes::zeros(2 * n),
        }
    }
}
