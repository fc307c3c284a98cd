//! A problem solved in time, or for its steady state.

mod kinetic;

use std::cell::Cell;
use std::time::Instant;

use kinetic::{Refinement, Truth};
use serde::Serialize;

use super::faces::{Rates, write_ansatz, write_exit};
use super::measures::{KineticErrors, Snapshot, density_errors};
use super::norms::Errors;
use super::theta_map::ThetaMap;
use super::{CaseError, Dataset, Outcome, OwnClosure};
use crate::angular::{Basis, Model};
use crate::dg::{
    Execution, Field, MassBalance, Mesh, Plain, Solver, SolverError, SteadyState, Step, TimeStepper, Work,
};
use crate::spec::Simulation;

#[derive(Default, Serialize)]
struct Results {
    steps: u64,
    /// Only if the steps were implicit.
    #[serde(skip_serializing_if = "Option::is_none")]
    time_stepper: Option<TimeStepper>,
    /// Wall time in the solver, without the measurements.
    seconds: f64,
    /// Whether the run ended at a steady state, if it looked for one.
    #[serde(skip_serializing_if = "Option::is_none")]
    steady: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steady_state: Option<SteadyState>,
    /// Of the kinetic solution, if the run needs one.
    #[serde(flatten)]
    refinement: Option<Refinement>,
    work: Work,
    /// Regularizations that were needed to write the ansatz.
    #[serde(skip_serializing_if = "Option::is_none")]
    ansatz_regularizations: Option<u64>,
    mass_balance: MassBalance,
    /// At the last time.
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<Errors>,
    snapshots: Vec<Snapshot>,
    warnings: Vec<String>,
}

/// The data files of a run, as they fill up.
struct Files {
    solution: Dataset,
    /// Only if the cells are unequal.
    cells: Option<Dataset>,
    currents: Dataset,
    exit: Option<Dataset>,
    coefficients: Option<Dataset>,
    ansatz: Option<Dataset>,
    error: Option<Dataset>,
    kinetic: Option<Dataset>,
    theta: Option<ThetaMap>,
}

impl Files {
    fn new(model: Model, run: &Simulation) -> Self {
        let (problem, output) = (&run.problem, &run.output);
        let mesh = Mesh::new(problem.domain, &run.scheme);
        Self {
            cells: (!mesh.is_uniform()).then(|| list_cells(&mesh)),
            solution: Dataset::new("solution", &["t", "x"]).with_moments("u", model.moments()),
            currents: Rates::history(run),
            exit: output.exit.then(|| Dataset::new("exit", &["t", "side", "mu", "psi"])),
            coefficients: output.coefficients.then(|| {
                Dataset::new("coefficients", &["t", "x", "mode"]).with_moments("u", model.moments())
            }),
            ansatz: output.ansatz.then(|| Dataset::new("ansatz", &["t", "x", "mu", "psi"])),
            error: problem.exact.is_some().then(|| Dataset::new("error", &["t", "x", "error"])),
            kinetic: problem.kinetic.is_some().then(|| Dataset::new("kinetic", &["t", "x", "u0"])),
            theta: output.theta.then(|| ThetaMap::new(mesh, problem.final_time, output.theta_times)),
        }
    }

    fn write(&mut self, t: f64, field: &Field, errors: &[Errors], kinetic: &[f64]) {
        for cell in 0..field.cells() {
            let x = field.centre(cell);
            self.solution.push(&[t, x], field.cell_mean(cell));
            if let Some(file) = &mut self.coefficients {
                (0..=field.degree())
                    .for_each(|mode| file.push(&[t, x, mode as f64], field.coefficients(cell, mode)));
            }
            if let Some(file) = &mut self.error {
                file.push(&[t, x, errors[cell].linf], &[]);
            }
            if let Some(file) = &mut self.kinetic {
                file.push(&[t, x, kinetic[cell]], &[]);
            }
        }
    }

    fn into_datasets(self) -> Vec<Dataset> {
        let theta = self.theta.map(|map| map.dataset);
        [
            Some(self.solution),
            self.cells,
            self.coefficients,
            self.ansatz,
            self.error,
            self.kinetic,
            theta,
            Some(self.currents),
            self.exit,
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

fn list_cells(mesh: &Mesh) -> Dataset {
    let mut cells = Dataset::new("mesh", &["x", "left", "right", "width"]);
    for cell in 0..mesh.cells {
        cells.push(&[mesh.position(cell, 0.0), mesh.edge(cell), mesh.edge(cell + 1), mesh.width(cell)], &[]);
    }
    cells
}

impl Results {
    /// With the optional fields that this run will have.
    fn new(run: &Simulation) -> Self {
        let problem = &run.problem;
        Self {
            time_stepper: run
                .scheme
                .time_stepper
                .filter(|&stepper| stepper == TimeStepper::Implicit && !problem.steady),
            steady: (problem.steady || problem.steady_state.is_some()).then_some(false),
            steady_state: problem.steady.then(SteadyState::default),
            refinement: run.accuracy.map(|_| Refinement::default()),
            ..Self::default()
        }
    }
}

pub(super) fn outline(model: Model, run: &Simulation) -> Outcome {
    let errors = run.problem.exact.as_ref().map(|_| Errors::default());
    let snapshot = |t| {
        let mut snapshot = Snapshot::default();
        snapshot.rates = Rates::outline(run);
        (snapshot.t, snapshot.errors, snapshot.kinetic) =
            (t, errors, run.problem.kinetic.map(|_| KineticErrors::default()));
        snapshot
    };
    let snapshots = run.stops().into_iter().map(snapshot).collect();
    let results = Results { errors, snapshots, ..Results::new(run) };
    Outcome::new(results, Files::new(model, run).into_datasets())
}

pub(super) fn compute(
    model: Model,
    run: &Simulation,
    execution: Execution,
    own: OwnClosure,
    progress: &dyn Fn(f64),
) -> Result<Outcome, CaseError> {
    if run.is_kinetic && own.is_some() {
        let why = "`model: kinetic` has no closure to replace; name the model whose moments it closes";
        return Err(SolverError::Unsupported { what: "your closure", why }.into());
    }
    let done = Cell::new(0.0);
    let report = |share: f64| progress((share - done.replace(share.max(done.get()))).max(0.0));
    let truth =
        Truth::new(run, execution, &|share| report(if run.is_kinetic { share } else { share / 2.0 }))?;
    if run.is_kinetic {
        return kinetic::compute(model, run, &truth);
    }
    let (problem, mut files) = (run.problem.build(), Files::new(model, run));
    let basis = Basis::new(model, run.scheme.angular_nodes).map_err(SolverError::from)?;
    let rule = &basis.rule;
    let mut results =
        Results { warnings: run.warnings.iter().map(ToString::to_string).collect(), ..Results::new(run) };

    let mut clock = Instant::now();
    let mut solver = Solver::start(&problem, model, own, &run.scheme, execution)?;
    solver.plan_until(run.problem.final_time);
    let (of_truth, mut steps_left) = (done.get(), Simulation::MAX_STEPS);
    let reach = |share: f64| report(of_truth + (1.0 - of_truth) * share);
    for (number, stop) in run.stops().into_iter().enumerate() {
        let mut observer = |step: &Step| {
            reach(step.time() / run.problem.final_time);
            // A run that may stop early was let through whatever its final time.
            steps_left -= 1.0;
            if steps_left < 0.0 {
                step.stop();
            }
            files.theta.iter_mut().for_each(|map| map.observe(step));
        };
        let steady = if run.problem.steady {
            results.steady_state = Some(solver.solve_steady_with(reach)?);
            true
        } else {
            solver.advance_with(stop, run.problem.steady_state, &mut observer)?
        };
        let gave_up = !steady && solver.time() < stop;
        results.seconds += clock.elapsed().as_secs_f64();
        results.steady = results.steady.map(|_| steady);

        let (t, field) = (solver.time(), solver.field());
        for finding in solver.findings().iter().map(ToString::to_string) {
            if !results.warnings.contains(&finding) {
                results.warnings.push(finding);
            }
        }
        let errors =
            run.problem.exact.as_ref().map(|exact| density_errors(&field, &exact.function(), rule, t));
        let kinetic = truth.density(number, t, &field);
        let mut snapshot = Snapshot::new(t, &basis, &field);
        snapshot.errors =
            errors.as_ref().map(|cells| cells.iter().copied().fold(Errors::default(), Errors::join));
        snapshot.kinetic = kinetic.as_ref().and_then(|kinetic| KineticErrors::new(&field, kinetic));
        let readout = solver.readout();
        snapshot.rates = Rates::new(run, readout.currents()?, &field.mesh, &readout.absorption()?);
        results.errors = snapshot.errors;
        if steady || gave_up || run.output.times.contains(&stop) {
            files.write(t, &field, &errors.unwrap_or_default(), &kinetic.unwrap_or_default());
            if let Some(file) = &mut files.ansatz {
                *results.ansatz_regularizations.get_or_insert(0) +=
                    write_ansatz(file, t, rule, &field.mesh, readout)?;
            }
            if let Some(file) = &mut files.exit {
                write_exit(file, t, rule, readout)?;
            }
            snapshot.rates.write(t, &mut files.currents);
        }
        results.snapshots.push(snapshot);
        if gave_up {
            results.warnings.push(format!("the run was stopped at t = {t:.6} by the limit of {:e} steps; use `time_stepper: implicit`, or `final_time: steady`", Simulation::MAX_STEPS));
        }
        if steady || gave_up {
            break;
        }
        clock = Instant::now();
    }
    match results.steady {
        Some(true) => results.warnings.extend(times_left_out(run, solver.time())),
        Some(false) => results.warnings.push(not_steady(solver.still_to_come())),
        None => {}
    }
    truth.qualify(&mut results);
    (results.steps, results.work, results.mass_balance) =
        (solver.steps(), solver.work(), solver.mass_balance());
    Ok(Outcome::new(results, files.into_datasets()))
}

/// Names the output times that a steady state at time `t` has made needless. The final time goes without saying.
fn times_left_out(run: &Simulation, t: f64) -> Option<String> {
    const NAMED: usize = 8;
    let later: Vec<f64> = run.output.times.iter().copied().filter(|&time| time > t).collect();
    if later.iter().all(|&time| time == run.problem.final_time) {
        return None;
    }
    let mut times: Vec<String> = later.iter().map(|&time| Plain(time).to_string()).collect();
    if times.len() > NAMED {
        times.splice(NAMED - 1..times.len() - 1, ["…".to_owned()]);
    }
    Some(format!(
        "the run became steady at t = {t:.6} and wrote that state in place of the output times {}; remove steady_state to get them",
        times.join(", ")
    ))
}

fn not_steady(still_to_come: Option<f64>) -> String {
    let estimate = still_to_come
        .map_or(String::new(), |share| format!(" (the solution may still change by the share {share:.1e})"));
    format!("no steady state was reached by the final time{estimate}; raise final_time or steady_state")
}
