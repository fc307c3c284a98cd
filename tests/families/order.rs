//! Degree k converges with order k + 1 on a smooth problem.

use std::f64::consts::TAU;

use slab_moments::{Field, Problem, Scheme};

use crate::support::Member;

/// The L¹ distance of the densities, by a midpoint rule that is finer than either mesh.
fn distance(coarse: &Field, fine: &Field) -> f64 {
    let points = 8 * fine.cells();
    let at = |k: usize| (k as f64 + 0.5) / points as f64;
    (0..points).map(|k| (coarse.value(0, at(k)) - fine.value(0, at(k))).abs()).sum::<f64>() / points as f64
}

fn has_design_order(degree: usize) {
    let problem = Problem::new(0.0, 1.0)
        .periodic()
        .scattering(|x| 1.0 + 0.5 * (TAU * x).cos())
        .initial(|x, mu| (0.3 * (TAU * x).sin() + 0.3 * mu * (TAU * x).cos()).exp());
    for member in Member::all() {
        let [coarse, medium, fine] = [16, 32, 64].map(|cells| {
            let mut scheme = Scheme::recommended(cells);
            (scheme.degree, scheme.tolerance) = (degree, 1e-12);
            member.solve(&problem, &scheme, 0.05).unwrap().field()
        });
        let order = (distance(&coarse, &medium) / distance(&medium, &fine)).log2();
        println!("{member:?}, degree {degree}: order {order:.2}");
        assert!(order > degree as f64 + 0.7, "{member:?} has order {order:.2}");
    }
}

#[test]
fn degrees_0_and_1_have_orders_1_and_2() {
    has_design_order(0);
    has_design_order(1);
}

#[test]
fn degree_2_has_order_3() {
    has_design_order(2);
}

#[test]
fn degree_3_has_order_4() {
    has_design_order(3);
}
