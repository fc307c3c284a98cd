//! Steady states: L(u) = 0.
//!
//! Each correction is a linearized implicit Euler step, (shift − J)·δ = L(u). The shift, one over the step, is
//! normally far below the slowest rate of the problem. It only keeps the matrix regular where the steady
//! state depends on the initial one.

use super::cells::{Cells, mass, negative_mass, norm, share};
use super::extension::MEAN_SHARE;
use super::jacobian::{Factors, Jacobian};
use super::system::System;
use crate::dg::interface::{SolverError, Unsteady};

/// The iteration ends when the correction is below this share of the solution.
const TOLERANCE: f64 = 1e-9;
/// Below this share, a correction that no longer shrinks is put down to rounding.
const ROUNDING: f64 = 1e-6;
const MOST_ITERATIONS: u64 = 150;
/// The least shift as a share of the slowest rate. Differences of a nonlinear closure are too noisy for less.
const LINEAR_SHIFT: f64 = 1e-6;
const NONLINEAR_SHIFT: f64 = 1e-3;
/// A nonlinear closure is solved for in cells down to this share of the largest.
const NEGLIGIBLE: f64 = 1e-30;

/// How far the iteration came.
pub(crate) struct Attempt {
    pub state: Cells,
    pub converged: bool,
    /// Jacobians factored.
    pub iterations: u64,
    /// The last correction, as a share of the solution.
    pub residual: f64,
    /// Whether part of the solution stands still in a void, so that any value of it is steady.
    pub ambiguous: bool,
}

/// Looks for the steady state with the data at time `t`. If it converges, the mass balance is that of unit time.
pub(crate) fn find_steady_state(
    system: &mut System,
    t: f64,
    relaxation_time: f64,
    progress: &mut dyn FnMut(f64),
) -> Result<Attempt, SolverError> {
    let (mesh, initial) = (system.mesh(), system.state());
    require_constant_data(system, t)?;
    let (opacities, loss) = (system.opacities(), system.loss_rate(t)?);

    // Only a slab that loses nothing remembers its initial mass.
    let closed = loss * mesh.length() < 1e-14 && opacities.iter().all(|&[absorption, _]| absorption == 0.0);
    if closed {
        let supply = system.rates(t, &system.zeros())?;
        if mass(mesh, &supply).abs() > 1e-12 * norm(mesh, &supply) {
            return Err(SolverError::NoSteadyState(Unsteady::NoLoss));
        }
    }
    let slowest = if closed { 1.0 / relaxation_time } else { loss.min(1.0 / relaxation_time.abs()) };
    let has_void = opacities.iter().any(|&[_, total]| total == 0.0);
    let attempt = Attempt {
        state: if closed { initial.clone() } else { system.zeros() },
        converged: false,
        iterations: 0,
        residual: 1.0,
        // Speeds come in pairs ±λ, so an odd number of them includes zero.
        ambiguous: has_void && system.is_linear() && system.parts.basis.len() % 2 == 1,
    };
    let mut search = Search { system, t, slowest, opacities, attempt, progress };
    if search.system.is_linear() {
        search.solve_linear()?
    } else {
        search.solve_nonlinear()?
    }

    let mut attempt = search.attempt;
    if closed && mass(mesh, &attempt.state) != 0.0 {
        // Steps this long magnify rounding in the one quantity that nothing restores.
        attempt.state *= mass(mesh, &initial) / mass(mesh, &attempt.state);
    }
    if attempt.converged {
        system.rates(t, &attempt.state)?;
        system.slots.iter().for_each(|slot| slot.lock().ledger = Default::default());
        system.book(&system.mass_rates(), 1.0);
    }
    Ok(attempt)
}

/// A Rust closure does not say whether it uses t, so the data are compared at times over many decades.
fn require_constant_data(system: &mut System, t: f64) -> Result<(), SolverError> {
    let (length, states) = (system.mesh().length(), [system.zeros(), system.uniform()]);
    for state in &states {
        let now = system.rates(t, state)?;
        for crossings in [1e-3, 0.37, 2.9, 41.0, 1e4, 1e12] {
            let later = system.rates(t + crossings * length, state);
            if !later.is_ok_and(|later| (later - &now).amax() <= 1e-9 * now.amax()) {
                return Err(SolverError::NoSteadyState(Unsteady::DataChange));
            }
        }
    }
    Ok(())
}

struct Search<'a, 'system> {
    system: &'a mut System<'system>,
    t: f64,
    /// A low estimate of the slowest rate at which the solution relaxes.
    slowest: f64,
    opacities: Vec<[f64; 2]>,
    attempt: Attempt,
    progress: &'a mut dyn FnMut(f64),
}

impl Search<'_, '_> {
    /// Factors with a shift of `relative` times the slowest rate.
    fn factor(&mut self, jacobian: &Jacobian, relative: f64) -> Option<Factors> {
        self.attempt.iterations += 1;
        let length = self.system.mesh().length();
        // What stands still in a void must be held by more than the slow rate of a thick layer elsewhere.
        let local = |cell: usize| {
            relative.min(NONLINEAR_SHIFT) / (length * (1.0 + self.opacities[cell][1].abs() * length))
        };
        let global = relative * self.slowest;
        jacobian.factor(|cell, mode| if mode == 0 { global } else { global.max(local(cell)) })
    }

    fn record(&mut self, residual: f64) {
        self.attempt.residual = residual;
        (self.progress)((residual.ln() / TOLERANCE.ln()).clamp(0.0, 1.0));
    }

    /// One factorization. The later corrections remove the shift's trace, and the rounding of thick cells.
    fn solve_linear(&mut self) -> Result<(), SolverError> {
        let (mesh, jacobian) = (self.system.mesh(), self.system.jacobian(self.t, &self.attempt.state)?);
        // The later shifts are for a mode that is slower than its estimate, as in a slab that is nearly critical.
        for relative in [LINEAR_SHIFT, 1e-10, 1e-13] {
            let Some(factors) = self.factor(&jacobian, relative) else { break };
            self.require_subcritical(&jacobian, &factors)?;
            let mut previous = f64::INFINITY;
            loop {
                let correction = jacobian.solve(&factors, self.system.rates(self.t, &self.attempt.state)?);
                self.attempt.state += &correction;
                let size = norm(mesh, &correction);
                self.record(share(size, norm(mesh, &self.attempt.state)));
                let shrinking = size < previous / 2.0;
                self.attempt.converged =
                    self.attempt.residual <= if shrinking { TOLERANCE } else { ROUNDING };
                if self.attempt.converged {
                    return Ok(());
                } else if !shrinking {
                    break;
                }
                previous = size;
            }
        }
        Err(SolverError::NoSteadyState(Unsteady::Growth))
    }

    /// Beyond criticality the equations still have a solution, but a positive source makes it negative.
    fn require_subcritical(&self, jacobian: &Jacobian, factors: &Factors) -> Result<(), SolverError> {
        if self.opacities.iter().any(|&[absorption, _]| absorption < 0.0) {
            let (mesh, response) = (self.system.mesh(), jacobian.solve(factors, self.system.uniform()));
            if negative_mass(mesh, &response) > 1e-3 * mass(mesh, &response) {
                return Err(SolverError::NoSteadyState(Unsteady::Supercritical));
            }
        }
        Ok(())
    }

    /// Newton's method. It starts with a wide margin, which makes the closure nearly linear, and narrows that
    /// as it converges. Where even a short part of a correction does not help, it takes steps in time instead.
    fn solve_nonlinear(&mut self) -> Result<(), SolverError> {
        let (mut mean_share, mut relative) = (1.0, NONLINEAR_SHIFT);
        while self.attempt.iterations < MOST_ITERATIONS {
            let largest = self.attempt.state.amax();
            if let Some(extension) = self.system.extension() {
                (extension.mean_share, extension.negligible) = (mean_share, NEGLIGIBLE * largest);
            }
            let Some(rates) = unless_closure_fails(self.system.rates(self.t, &self.attempt.state))? else {
                break;
            };
            let Some(jacobian) = unless_closure_fails(self.system.jacobian(self.t, &self.attempt.state))?
            else {
                break;
            };
            let Some(factors) = self.factor(&jacobian, relative) else { break };
            let correction = jacobian.solve(&factors, rates.clone());
            let weights = Weights::new(&self.attempt.state, &correction);
            let size = weights.norm(&correction);
            self.record(size);

            // Deuflhard's test: the next correction, with the same matrix, must be shorter than this one.
            let mut accepted = None;
            for length in [1.0, 0.5, 0.25, 0.1] {
                let trial = &self.attempt.state + &correction * length;
                let Some(after) = unless_closure_fails(self.system.rates(self.t, &trial))? else { continue };
                let next = jacobian.solve(&factors, after - &correction * (length * relative * self.slowest));
                let contraction = share(weights.norm(&next), size);
                if contraction <= 1.0 - length / 4.0 || largest == 0.0 {
                    self.attempt.state = trial;
                    accepted = Some((length, contraction));
                    break;
                }
            }
            let is_final = mean_share <= MEAN_SHARE && relative <= NONLINEAR_SHIFT;
            let full = accepted.filter(|&(length, _)| length == 1.0).map(|(_, contraction)| contraction);
            if is_final
                && size
                    <= if full.is_some_and(|contraction| contraction < 0.5) { TOLERANCE } else { ROUNDING }
            {
                self.attempt.converged = true;
                return self.require_subcritical(&jacobian, &factors);
            }
            match full {
                _ if size <= ROUNDING => relative = (relative / 100.0).max(NONLINEAR_SHIFT),
                Some(contraction) => {
                    relative = (relative * (2.0 * contraction).clamp(0.1, 0.7)).max(NONLINEAR_SHIFT)
                }
                None if accepted.is_none() => relative = (10.0 * relative).max(1.0),
                None => {}
            }
            if size <= ROUNDING || full.is_some_and(|contraction| contraction * size < 0.1) && relative <= 1.0
            {
                mean_share = (mean_share / 10.0).max(MEAN_SHARE);
            }
        }
        Ok(())
    }
}

/// None if the optimizer gave up on a trial state. Any other error is real.
pub(super) fn unless_closure_fails<T>(result: Result<T, SolverError>) -> Result<Option<T>, SolverError> {
    match result {
        Err(SolverError::Closure { .. }) => Ok(None),
        other => other.map(Some),
    }
}

/// Measures each cell against its own size, so that a deep shadow is solved for as well as the light.
struct Weights(Vec<f64>);

impl Weights {
    fn new(state: &Cells, correction: &Cells) -> Self {
        let cells = state.column_iter().zip(correction.column_iter());
        let sizes: Vec<f64> = cells.map(|(cell, correction)| cell.norm() + correction.norm()).collect();
        let least = NEGLIGIBLE * sizes.iter().copied().fold(0.0, f64::max);
        Self(sizes.into_iter().map(|size| size + least).collect())
    }

    fn norm(&self, cells: &Cells) -> f64 {
        let shares = cells.column_iter().zip(&self.0).map(|(cell, &size)| share(cell.norm(), size).powi(2));
        (shares.sum::<f64>() / self.0.len() as f64).sqrt()
    }
}
