//! The time loop.

use super::block::{Block, Scratch};
use super::boundary::Board;
use super::operator::Forced;
use super::scheme::ForcedRegularization;
use super::setup::Setup;
use super::steady::SteadyWatch;
use super::team::{Slot, Team, with_team};
use super::update::Pass;
use super::work::Tally;
use super::{Collisions, Field, Input, MassBalance, Scheme, SolverError, Warning, Work};
use crate::angular::Model;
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
    slots: &'a [Slot],
}

impl Step<'_> {
    /// The time reached.
    pub fn time(&self) -> f64 {
        self.time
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
    board: Board,
    slots: Vec<Slot>,
    own_scratch: Scratch,
    helper_scratch: Vec<Scratch>,
    clock: Clock,
    /// Kept from call to call, since those may be shorter than its interval.
    watch: Option<SteadyWatch>,
    initial_mass: f64,
    failure: Option<SolverError>,
}

/// How far a run has come.
struct Clock {
    time: f64,
    steps: u64,
    /// The forced regularizations still to come, the earliest last.
    pending: Vec<ForcedRegularization>,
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
        let path = Dispatcher::new(execution.path).ok_or(SolverError::Unavailable(execution.path))?;
        let setup = Setup::new(problem, model, scheme, path)?;
        let slots = setup
            .mesh
            .blocks()
            .map(|first| Block::new(&setup, first).map(Slot::new))
            .collect::<Result<Vec<_>, _>>()?;
        let threads = execution.threads.min(slots.len() / BLOCKS_PER_THREAD);
        let threads = if threads > 1 { threads.min(rayon::current_num_threads()) } else { 1 };
        let mut pending = scheme.forced_regularizations.clone();
        pending.sort_by(|a, b| b.t.total_cmp(&a.t));
        let mut solver = Self {
            board: Board::new(&setup),
            own_scratch: Scratch::new(&setup),
            helper_scratch: (1..threads).map(|_| Scratch::new(&setup)).collect(),
            clock: Clock { time: 0.0, steps: 0, pending },
            watch: None,
            initial_mass: 0.0,
            failure: None,
            setup,
            slots,
        };
        with_team(&solver.setup, &solver.board, &solver.slots, &mut solver.own_scratch, &mut [], |team| {
            team.run(Pass::Start)?;
            team.run(Pass::Limit { t: 0.0, operator: true, forced: None })
        })?;
        solver.initial_mass = solver.field().mass();
        Ok(solver)
    }

    /// Advances to exactly `time`.
    pub fn advance_to(&mut self, time: f64) -> Result<(), SolverError> {
        self.advance_with(time, None, &mut |_: &Step| {}).map(drop)
    }

    /// Advances to `time` and tells `observer` of each step.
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
        let (setup, slots, clock) = (&self.setup, &self.slots, &mut self.clock);
        let schedule = setup.schedule(clock.time, time);
        let mut watch = steady_tolerance.map(|tolerance| {
            (self.watch.get_or_insert_with(|| SteadyWatch::new(setup, slots, clock.time)), tolerance)
        });
        let outcome =
            with_team(setup, &self.board, slots, &mut self.own_scratch, &mut self.helper_scratch, |team| {
                for step in 1..=schedule.steps {
                    clock.step(setup, team, schedule.time(step))?;
                    observer.step(&Step { time: clock.time, slots });
                    if watch
                        .as_mut()
                        .is_some_and(|(watch, tolerance)| watch.is_steady(slots, clock.time, *tolerance))
                    {
                        return Ok(true);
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
        let mut field = Field::zeros(self.setup.mesh, self.setup.element.modes, self.setup.basis.len());
        for block in self.slots.iter().map(Slot::lock) {
            field.set_block(block.first, &block.coefficients);
        }
        field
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
            let total =
                |tally: Tally| tally.sum.0[..block.cells].iter().sum::<f64>() * self.setup.mesh.width();
            balance.inflow += total(block.ledger.inflow);
            balance.emitted += total(block.ledger.emitted);
            balance.absorbed += total(block.ledger.absorbed);
        }
        balance.defect =
            balance.current - balance.initial - balance.inflow - balance.emitted + balance.absorbed;
        balance
    }

    /// What a look at the data between t = 0 and `until` shows to be doubtful.
    pub fn warnings(&self, until: f64) -> Vec<Warning> {
        self.setup.probe(until)
    }
}

impl Clock {
    /// One time step. Explicit collisions leave the operator evaluated for the next one.
    fn step(&mut self, setup: &Setup, team: &mut Team, end: f64) -> Result<(), SolverError> {
        let (t, dt) = (self.time, end - self.time);
        let split = setup.scheme.collisions == Collisions::Split;
        if split {
            team.run(Pass::Collide { t, dt: dt / 2.0 })?;
            team.run(Pass::Limit { t, operator: true, forced: self.due(setup, t) })?;
        }
        let stages = setup.scheme.stepper().stages();
        for stage in 0..stages.len() {
            team.run(Pass::Stage { stage, t, dt })?;
            team.run(match stages.get(stage + 1) {
                Some(next) => Pass::Limit { t: t + next.time * dt, operator: true, forced: None },
                None if split => Pass::Limit { t: end, operator: false, forced: None },
                None => Pass::Limit { t: end, operator: true, forced: self.due(setup, end) },
            })?;
        }
        if split {
            team.run(Pass::Collide { t: t + dt / 2.0, dt: dt / 2.0 })?;
            team.run(Pass::Limit { t: end, operator: false, forced: None })?;
        }
        (self.time, self.steps) = (end, self.steps + 1);
        Ok(())
    }

    fn due(&mut self, setup: &Setup, t: f64) -> Option<Forced> {
        let event = self.pending.pop_if(|event| event.t <= t)?;
        let (cell, y) = setup.mesh.locate(event.x);
        let distances = setup.element.points.nodes.iter().map(|node| (node - y).abs());
        let (point, _) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Forced { cell, point, r: event.r })
    }
}
