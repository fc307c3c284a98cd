//! Bad input and broken runs give typed errors and warnings.

use slab_moments::{
    Boundary, Closure, ClosureError, Input, Model, ModelError, Problem, RealizabilityError,
    RealizabilityLimiter, RealizableSet, Scheme, Solver, SolverError, Warning,
};

use crate::support::{plane_source, scheme, two_beams};

#[test]
fn orders_that_double_precision_cannot_carry_are_refused() {
    assert_eq!("m32".parse(), Ok(Model::Full(32)));
    for name in ["M33", "MM15", "K13", "S7", "PMM3", "HFM1", "M0", "P401"] {
        assert!(matches!(name.parse::<Model>(), Err(ModelError::Order(_))), "{name}");
    }
    let listed = RealizableSet::with_limiter(Model::Full(14), 40, RealizabilityLimiter::Facets);
    assert!(matches!(listed, Err(RealizabilityError::TooManyFacets { .. })));
}

#[test]
fn the_closure_refuses_what_is_not_realizable_and_recovers() {
    let mut closure = Closure::new(Model::Full(2), 40).unwrap();
    for moments in [[1.0, 0.9, 0.5], [0.0; 3], [-1.0, 0.0, -0.3], [1.0, f64::NAN, 0.3]] {
        assert_eq!(closure.close(&moments).unwrap_err(), ClosureError::NotRealizable { index: 0 });
    }
    assert_eq!(closure.close(&[1.0, 0.0]).unwrap_err(), ClosureError::Length(Model::Full(2)));
    // Just outside the set, regularization takes over and says so.
    assert_eq!(closure.close(&[1.0, 0.0, 1.0 + 1e-7]).unwrap().regularization, 1e-6);
    assert_eq!(closure.close(&[1.0, 0.0, 0.3]).unwrap().regularization, 0.0);
}

#[test]
fn the_limiter_refuses_wrong_lengths_and_a_mean_outside() {
    let mut set = RealizableSet::new(Model::Full(1), 40).unwrap();
    let (inside, wrong) = ([1.0, 0.0], Err(RealizabilityError::Moments(Model::Full(1))));
    assert_eq!(set.limit(&[1.0, 0.0, 1.0, 0.0], &inside), wrong);
    assert_eq!(set.limit(&inside, &[1.0]), wrong);
    assert_eq!(set.limit(&inside, &[1.0, f64::NAN]), wrong);
    assert_eq!(set.limit(&[1.0, 2.0], &inside), Err(RealizabilityError::MeanOutside));
}

#[test]
fn a_negative_density_is_located() {
    let problem = Problem::new(0.0, 1.0).initial(|x, mu| if x > 0.5 && mu > 0.9 { -1.0 } else { 1.0 });
    let error = Solver::new(&problem, Model::Full(2), &Scheme::new(10)).err().unwrap();
    assert!(
        matches!(error, SolverError::BadValue { input: Input::Initial, x, mu, .. } if x > 0.5 && mu > 0.9)
    );
}

#[test]
fn a_broken_run_names_its_time_and_cell_and_stays_broken() {
    let mut solver =
        Solver::new(&plane_source(), Model::Full(2), &scheme(20, |scheme| scheme.time_step = Some(0.5)))
            .unwrap();
    assert!(solver.warnings(1.0).iter().any(|warning| matches!(warning, Warning::LongStep { .. })));
    let error = solver.advance_to(1.0).unwrap_err();
    assert!(matches!(error, SolverError::NegativeDensity { cell: 9, .. }), "{error}");
    assert_eq!(solver.advance_to(1.0).unwrap_err(), error);
}

#[test]
fn an_unresolved_beam_and_a_true_vacuum_are_reported() {
    let warnings =
        |problem: Problem| Solver::new(&problem, Model::Full(2), &Scheme::new(10)).unwrap().warnings(1.0);
    assert_eq!(warnings(two_beams()), [Warning::Floored { input: Input::Initial, floor: Problem::VACUUM }]);
    let narrow = Boundary::inflow(|_, mu| (-1e4 * (mu - 0.5).powi(2)).exp());
    let found =
        warnings(Problem::new(0.0, 1.0).initial(|_, _| 1.0).boundaries(narrow, Boundary::reflecting()));
    assert!(matches!(found[..], [Warning::Unresolved { input: Input::LeftInflow, .. }]));
}
