//! Unequal cells.

use std::f64::consts::TAU;

use slab_moments::{Field, Input, Model, Problem, Scheme, Solver, SolverError, TimeStepper};

use crate::support::{advanced, scheme, steady};

/// The isotropic density that every closure has as its steady state below.
fn wave(x: f64) -> f64 {
    2.0 + (TAU * x).sin()
}

fn manufactured() -> Problem {
    let problem = Problem::new(0.0, 1.0).absorption(|_| 7.0).scattering(|_| 1.0).periodic();
    problem.source(|_, x, mu| mu * TAU * (TAU * x).cos() + 7.0 * wave(x)).initial(|x, _| wave(x))
}

fn order(solve: impl Fn(&Scheme) -> Field, degree: usize) -> f64 {
    let error = |cells| {
        let field =
            solve(&scheme(cells, |scheme| scheme.degree = degree).graded(&[0.0, 0.37, 1.0], 6.0).unwrap());
        let points = (0..3001).map(|i| (f64::from(i) + 0.5) / 3001.0);
        points.map(|x| (field.value(0, x) - 2.0 * wave(x)).abs()).sum::<f64>()
    };
    (error(32) / error(64)).log2()
}

#[test]
fn graded_meshes_keep_the_design_order() {
    for degree in 1..=3 {
        for model in [Model::Legendre(3), Model::Full(3), Model::Mixed(1)] {
            let order = order(|scheme| steady(&manufactured(), model, scheme).field(), degree);
            assert!(order > degree as f64 + 0.8, "{model}, degree {degree}: {order}");
        }
        let order = order(|scheme| advanced(&manufactured(), Model::Full(3), scheme, 0.02).field(), degree);
        assert!(order > degree as f64 + 0.8, "in time, degree {degree}: {order}");
    }
}

#[test]
fn mass_balances_on_unequal_cells() {
    let problem = manufactured().pulse(0.37, 0.25).pulse(0.01, 0.25);
    for stepper in [TimeStepper::Ssp3, TimeStepper::Implicit] {
        let scheme = scheme(1, |scheme| scheme.time_stepper = Some(stepper));
        let scheme = scheme.with_edges(vec![0.0, 0.02, 0.1, 0.2, 0.37, 0.4, 0.55, 0.7, 0.8, 0.95, 1.0]);
        let balance = advanced(&problem, Model::Full(2), &scheme, 0.2).mass_balance();
        // The wave holds 4, and the pulses' unit mass decays.
        assert!((balance.current - 4.0 - (-1.4f64).exp()).abs() < 1e-4, "{balance:?}");
        assert!(balance.defect.abs() < 1e-11, "{balance:?}");
    }
}

#[test]
fn grading_puts_narrow_cells_at_every_end() {
    let edges = Scheme::recommended(200).graded(&[-1.0, 0.3, 2.0], 100.0).unwrap().edges.unwrap();
    let widths: Vec<f64> = edges.windows(2).map(|cell| cell[1] - cell[0]).collect();
    let interface = edges.iter().position(|&edge| edge == 0.3).unwrap();
    assert_eq!(widths.len(), 200);
    for layer in [&widths[..interface], &widths[interface..]] {
        let widest = layer.iter().copied().fold(0.0, f64::max);
        assert!(
            [layer[0], layer[layer.len() - 1]].iter().all(|end| (90.0..=100.0).contains(&(widest / end)))
        );
    }
}

#[test]
fn bad_edges_are_refused() {
    for edges in [vec![], vec![0.0], vec![0.0, 0.6, 0.5, 1.0], vec![0.0, f64::NAN, 1.0], vec![0.0, 0.5, 0.9]]
    {
        let refusal =
            Solver::new(&manufactured(), Model::Full(1), &Scheme::recommended(4).with_edges(edges)).err();
        assert!(matches!(refusal, Some(SolverError::OutOfRange { input: Input::Edges, .. })), "{refusal:?}");
    }
}
