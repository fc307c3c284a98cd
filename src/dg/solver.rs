//! The time loop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::grid::{Field, Grid};
use super::interface::{Input, MassBalance, Scheme, SolverError, Warning, Work};
use super::parallel::{Slot, with_team};
use super::setup::Setup;
use super::state::{Block, Scratch};
use super::time::{Clock, Marcher, SteadyWatch};
use crate::angular::Model;
use crate::closure::MomentClosure;
use crate::problem::Problem;
use crate::simd::{Dispatcher, LANES, Lanes, VectorPath};

/// A thread is worth its barriers from about this many blocks on.
const BLOCKS_PER_THREAD: usize = 4;

/// How a solver uses the processor. The number of threads never changes a result.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Execution {
    /// The most threads to take from the current rayon pool. By default, all.
    pub threads: usize,
    /// The instruction set. By default, the best.
    pub path: VectorPath,
}

impl Default for Execution {
    fn default() -> Self {
        Self { threads: usize::MAX, path: VectorPath::best() }
    }
}

/// A finished time step, as an [`Observer`] sees it.
pub struct Step<'a> {
    time: f64,
    grid: &'a Grid,
    slots: &'a [Slot<Block>],
    stopped: AtomicBool,
}

impl Step<'_> {
    /// The time reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The solution now.
    pub fn field(&self) -> Field {
        field(self.grid, self.slots)
    }

    /// Ends the run after this step. The solver can be advanced again later.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Writes each cell's largest realizability limiter θ since the last call.
    pub fn take_theta(&self, theta: &mut [f64]) {
        for (slot, theta) in self.slots.iter().zip(theta.chunks_mut(LANES)) {
            Lanes::deinterleave(&[std::mem::take(&mut slot.lock().theta)], theta);
        }
    }
}

/// Is told of each time step. Any `FnMut(&Step)` is one.
pub trait Observer {
    /// Called after each step.
    fn step(&mut self, step: &Step);
}

impl<F: FnMut(&Step)> Observer for F {
    fn step(&mut self, step: &Step) {
        self(step);
    }
}

/// A simulation in progress.
///
/// ```
/// use slab_moments::{Model, Problem, Scheme, Solver};
///
/// let problem = Problem::new(-1.2, 1.2).scattering(|_| 1.0).pulse(0.0, 1.0);
/// let mut solver = Solver::new(&problem, Model::Full(3), &Scheme::new(40))?;
/// solver.advance_to(0.5)?;
/// assert!((solver.field().mass() - 2.0).abs() < 1e-4);
/// # Ok::<(), slab_moments::SolverError>(())
/// ```
pub struct Solver {
    setup: Setup,
    slots: Vec<Slot<Block>>,
    /// One for each thread.
    scratch: Vec<Scratch>,
    clock: Clock,
    /// Kept from call to call, since those may be shorter than its interval.
    watch: Option<SteadyWatch>,
    initial_mass: f64,
    failure: Option<SolverError>,
}

impl Solver {
    /// Checks the data and projects the initial density.
    pub fn new(problem: &Problem, model: Model, scheme: &Scheme) -> Result<Self, SolverError> {
        Self::with_execution(problem, model, scheme, Execution::default())
    }

    /// Like [`new`](Self::new), with a choice of threads and instruction set.
    pub fn with_execution(
        problem: &Problem,
        model: Model,
        scheme: &Scheme,
        execution: Execution,
    ) -> Result<Self, SolverError> {
        Self::start(problem, model, None, scheme, execution)
    }

    /// Like [`with_execution`](Self::with_execution), with a closure of your own in place of a model.
    pub fn with_closure(
        problem: &Problem,
        closure: impl MomentClosure,
        scheme: &Scheme,
        execution: Execution,
    ) -> Result<Self, SolverError> {
        Self::start(problem, closure.basis(), Some(Arc::new(closure)), scheme, execution)
    }

    pub(crate) fn start(
        problem: &Problem,
        model: Model,
        own: Option<Arc<dyn MomentClosure>>,
        scheme: &Scheme,
        execution: Execution,
    ) -> Result<Self, SolverError> {
        let path = Dispatcher::new(execution.path).ok_or(SolverError::Unavailable(execution.path))?;
        let setup = Setup::new(problem, model, own, scheme, path)?;
        let slots: Vec<_> = setup.blocks().map(Slot::new).collect();
        let threads = execution.threads.min(slots.len() / BLOCKS_PER_THREAD);
        let threads = if threads > 1 { threads.min(rayon::current_num_threads()) } else { 1 };
        let mut solver = Self {
            scratch: (0..threads).map(|_| setup.scratch()).collect(),
            clock: Clock::new(scheme),
            watch: None,
            initial_mass: 0.0,
            failure: None,
            setup,
            slots,
        };
        let Self { setup, slots, scratch, clock, .. } = &mut solver;
        with_team(&setup.discretization, slots, &mut scratch[..1], |team| {
            Marcher { team, clock, all_points: setup.all_points.as_mut() }.start()
        })?;
        solver.initial_mass = solver.field().mass();
        Ok(solver)
    }

    /// Advances to exactly `time`.
    pub fn advance_to(&mut self, time: f64) -> Result<(), SolverError> {
        self.advance_with(time, None, &mut |_: &Step| {}).map(drop)
    }

    /// Advances to `time` and tells `observer` of each step, which may [stop](Step::stop) it sooner.
    ///
    /// With a `steady_tolerance` it stops early, and returns true, once ‖∂ū/∂t‖₁ / ‖ū‖₁ over the cell
    /// means falls below that. The rate is taken over the time in which light crosses a tenth of the slab.
    pub fn advance_with(
        &mut self,
        time: f64,
        steady_tolerance: Option<f64>,
        observer: &mut impl Observer,
    ) -> Result<bool, SolverError> {
        Input::Time.require(
            time,
            time >= self.clock.time && time.is_finite(),
            "a finite time that is not in the past",
        )?;
        self.failure.clone().map_or(Ok(()), Err)?;
        let Self { setup, slots, scratch, clock, watch, .. } = self;
        let schedule = setup.schedule(clock.time, time);
        let grid = &setup.discretization.operator.grid;
        let mut watch = steady_tolerance.map(|tolerance| {
            (watch.get_or_insert_with(|| SteadyWatch::new(&grid.mesh, slots, clock.time)), tolerance)
        });
        let outcome = with_team(&setup.discretization, slots, scratch, |team| {
            let mut marcher = Marcher { team, clock, all_points: setup.all_points.as_mut() };
            for number in 1..=schedule.steps {
                marcher.step(schedule.time(number))?;
                let step = Step { time: marcher.clock.time, grid, slots, stopped: AtomicBool::new(false) };
                observer.step(&step);
                if watch
                    .as_mut()
                    .is_some_and(|(watch, tolerance)| watch.is_steady(slots, step.time, *tolerance))
                {
                    return Ok(true);
                }
                if step.stopped.into_inner() {
                    break;
                }
            }
            Ok(false)
        });
        self.failure = outcome.clone().err();
        outcome
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// The number of time steps taken.
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// The solution now.
    pub fn field(&self) -> Field {
        field(self.setup.grid(), &self.slots)
    }

    /// The work and the repairs so far.
    pub fn work(&self) -> Work {
        let mut total = Work::default();
        self.slots.iter().for_each(|slot| total += slot.lock().work);
        total
    }

    /// Where the mass has gone.
    pub fn mass_balance(&self) -> MassBalance {
        let mut balance = MassBalance {
            initial: self.initial_mass,
            current: self.field().mass(),
            ..MassBalance::default()
        };
        for block in self.slots.iter().map(Slot::lock) {
            let total = |per_length: Lanes| {
                let in_mean_widths = (0..block.cells).map(|lane| per_length.0[lane] / block.fineness.0[lane]);
                in_mean_widths.sum::<f64>() * self.setup.grid().mesh.mean_width()
            };
            balance.inflow += total(block.ledger.inflow.sum);
            balance.emitted += total(block.ledger.emitted.sum);
            balance.absorbed += total(block.ledger.absorbed.sum);
        }
        balance.defect =
            balance.current - balance.initial - balance.inflow - balance.emitted + balance.absorbed;
        balance
    }

    /// What a look at the data between t = 0 and `until` shows to be doubtful.
    pub fn warnings(&self, until: f64) -> Vec<Warning> {
        self.setup.warnings(until)
    }
}

fn field(grid: &Grid, slots: &[Slot<Block>]) -> Field {
    let mut field = Field::zeros(grid.mesh.clone(), grid.element.modes, slots[0].lock().moments());
    for block in slots.iter().map(Slot::lock) {
        field.set_block(block.first, &block.coefficients);
    }
    field
}
