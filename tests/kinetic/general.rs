//! Problems that need a mesh.

use slab_moments::{Boundary, Kinetic, Problem, SolverError, Unsteady};

use crate::{assert_close, moment, on_cells, relative_l1};

#[test]
fn a_pulse_that_multiplies_has_ganapols_density() {
    let problem = Problem::new(0.0, 2.5).scattering(|_| 1.1).absorption(|_| -0.1).pulse(1.25, 0.5);
    let density = moment(&on_cells(1e-3, 2.5, 125).at_times(&problem, &[1.0]).unwrap(), 0);
    // Ganapol's formula at the distances 0, 0.4 and 0.8.
    for (cell, truth) in [(62, 0.764_046_626), (82, 0.649_387_739), (102, 0.365_409_544)] {
        assert_close(density[cell], truth, 1e-3);
    }
}

#[test]
fn the_estimate_covers_the_error_of_light_that_streams_in() {
    let problem = Problem::new(0.0, 1.0).boundaries(Boundary::isotropic(1.0), Boundary::vacuum());
    let solution = on_cells(1e-2, 1.0, 20).at_times(&problem, &[0.5]).unwrap();
    let truth: Vec<f64> = (0..20).map(|cell| (1.0 - (f64::from(cell) + 0.5) / 10.0).max(0.0)).collect();
    assert!(relative_l1(&moment(&solution, 0), &truth) <= solution.error_estimate.min(1e-2));
}

#[test]
fn a_thick_slab_diffuses() {
    let problem =
        Problem::new(0.0, 1.0).scattering(|_| 1e4).boundaries(Boundary::isotropic(1.0), Boundary::vacuum());
    let mut kinetic = Kinetic::new(1e-2);
    kinetic.edges = Some(vec![0.0, 0.249, 0.251, 1.0]);
    // The sine series of the diffusion equation.
    assert_close(moment(&kinetic.at_times(&problem, &[1500.0]).unwrap(), 0)[1] / 2.0, 0.429_195, 1e-3);
}

#[test]
fn a_time_that_explicit_steps_cannot_afford_is_left_to_implicit_ones() {
    let lit = Problem::new(0.0, 1.0)
        .scattering(|_| 0.6)
        .boundaries(Boundary::isotropic(1.0), Boundary::reflecting());
    let solution = on_cells(1e-2, 1.0, 4).at_times(&lit, &[220.0]).unwrap();
    assert!(solution.warnings.is_empty() && relative_l1(&moment(&solution, 0), &[2.0; 4]) < 1e-3);
}

#[test]
fn what_has_no_answer_is_refused() {
    let (kinetic, glowing) =
        (Kinetic::new(1e-3), Problem::new(0.0, 10.0).scattering(|_| 1.0).source(|_, _, _| 1.0));
    let closed = glowing.clone().boundaries(Boundary::reflecting(), Boundary::reflecting());
    let unsteady = [
        (closed, Unsteady::NoLoss),
        (glowing.clone().absorption(|_| -0.3), Unsteady::Supercritical),
        (glowing.clone().source(|t, _, _| t), Unsteady::DataChange),
    ];
    for (problem, why) in unsteady {
        assert_eq!(kinetic.steady(&problem).unwrap_err(), SolverError::NoSteadyState(why));
    }
    assert!(kinetic.steady(&glowing.clone().scattering(|_| f64::NAN)).is_err());
    assert!(kinetic.at_times(&glowing, &[]).is_err() && kinetic.at_times(&glowing, &[2.0, 1.0]).is_err());
    assert!(Kinetic::new(0.0).steady(&glowing).is_err() && on_cells(1e-3, 9.0, 3).steady(&glowing).is_err());
}
