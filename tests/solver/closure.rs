//! The closure gives back the moments it was given.

use proptest::prelude::*;
use slab_moments::{Closed, Closure, Model, VectorPath};

use crate::support::{basis, beams, distance, entropy_model, moments, near_boundary, seeded};

/// The moments of μᵏ·ψ.
fn integrate(model: Model, closure: &Closure, closed: &Closed, power: i32) -> Vec<f64> {
    let nodes = closure.nodes().iter().zip(closure.weights()).zip(&closed.ansatz);
    moments(model, nodes.map(|((&mu, weight), psi)| (mu, weight * psi * mu.powi(power))))
}

#[test]
fn m1_is_the_langevin_closure() {
    for path in VectorPath::available() {
        let mut closure = Closure::with_options(Model::Full(1), 40, 1e-13, path).unwrap();
        for a in [-12.0f64, -1.0, 0.3, 5.0] {
            let mean = 1.0 / a.tanh() - 1.0 / a;
            let closed = closure.close(&[3.0, 3.0 * mean]).unwrap();
            assert!((closed.flux[1] - 3.0 * (1.0 - 2.0 * mean / a)).abs() < 1e-11, "{path}");
            assert!(distance(&closed.multipliers, &[(1.5 * a / a.sinh()).ln(), a]) < 1e-9, "{path}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn batches_recover_the_flux_of_any_ansatz(model in entropy_model(9), multipliers in prop::collection::vec(-3.0..3.0f64, 9 * 11)) {
        for path in VectorPath::available() {
            let mut closure = Closure::with_options(model, 40, 1e-9, path).unwrap();
            let of = |power: i32| -> Vec<f64> {
                let psi = |alpha: &[f64], mu| basis(model, mu).iter().zip(alpha).map(|(b, a)| a * b).sum::<f64>().exp() * mu.powi(power);
                let masses = |alpha| closure.nodes().iter().zip(closure.weights()).map(move |(&mu, w)| (mu, w * psi(alpha, mu)));
                multipliers.chunks(9).flat_map(|alpha| moments(model, masses(alpha))).collect()
            };
            let (given, exact) = (of(0), of(1));
            let mut fluxes = vec![0.0; given.len()];
            closure.fluxes(&given, &mut fluxes).unwrap();
            let n = model.moments();
            for ((flux, exact), given) in fluxes.chunks(n).zip(exact.chunks(n)).zip(given.chunks(n)) {
                prop_assert!(distance(flux, exact) < 1e-8 * given[0], "{path}");
            }
            prop_assert_eq!(closure.work().restarts, 0);
        }
    }

    #[test]
    fn moments_are_recovered_up_to_1e_10_from_the_boundary(model in entropy_model(8), beams in beams(), depth in -10.0..0.0f64, mass in -8.0..3.0f64) {
        let (unit, mass) = (near_boundary(model, &beams, 10f64.powf(depth)), 10f64.powf(mass));
        for path in VectorPath::available() {
            let mut closure = Closure::with_options(model, 40, 1e-9, path).unwrap();
            let closed = closure.close(&unit.iter().map(|u| u * mass).collect::<Vec<_>>()).unwrap();
            prop_assert_eq!(closed.regularization, 0.0);
            let target: Vec<f64> = unit.iter().map(|u| u * mass).collect();
            // The ansatz is rescaled to the exact mass, which can add to the optimizer's own τ.
            prop_assert!(distance(&integrate(model, &closure, &closed, 0), &target) < 4e-9 * mass, "{path}");
            prop_assert!(distance(&integrate(model, &closure, &closed, 1), &closed.flux) < 2e-8 * mass, "{path}");
        }
    }
}
