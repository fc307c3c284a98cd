//! Steady states, with a beam and a peaked kernel.

use slab_moments::{Boundary, Kernel, Problem, Scheme};

use crate::support::{Member, largest_difference};

/// Van de Hulst (1980), as quoted by Wang, Jacques and Zheng (1995): a slab of optical thickness 2,
/// albedo 0.9 and g = 0.75 reflects 0.09739 of a normal beam and transmits 0.66096.
#[test]
fn each_family_approaches_van_de_hulsts_slab() {
    let problem = Problem::new(0.0, 1.0)
        .absorption(|_| 0.2)
        .scattering(|_| 1.8)
        .kernel(Kernel::henyey_greenstein(0.75))
        .boundaries(Boundary::vacuum().beam(1.0, 1.0), Boundary::vacuum());
    for name in "S16 HFP16 PMP16 FP31 K9 HFM16 PMM16 M9 MM5".split(' ') {
        let mut solver = Member::named(name).solve(&problem, &Scheme::recommended(8), 0.0).unwrap();
        solver.solve_steady().unwrap_or_else(|error| panic!("{name}: {error}"));
        let error = 0.2 * solver.field().mass() / (1.0 - 0.09739 - 0.66096) - 1.0;
        println!("{name}: {error:.1e}");
        assert!(error.abs() < 0.01, "{name} misses the absorbed share by {error:e}");
    }
}

/// The Bose-Einstein closure depends on the size of ψ, which a steady solve must not scale away.
#[test]
fn dense_bosons_march_to_the_steady_state_that_is_solved_for() {
    let problem = Problem::new(0.0, 1.0)
        .absorption(|_| 2.0)
        .scattering(|_| 2.0)
        .source(|_, x, _| 20.0 * (1.0 - x))
        .boundaries(Boundary::isotropic(20.0), Boundary::isotropic(1.0));
    let scheme = Scheme::recommended(16);
    let steady = |name: &str| {
        let mut solver = Member::named(name).solve(&problem, &scheme, 0.0).unwrap();
        solver.solve_steady().unwrap();
        solver.field().densities().collect::<Vec<_>>()
    };
    for name in ["M2", "HFM3"] {
        let (classical, bosons) = (steady(name), steady(&format!("{name}B")));
        let marched = Member::named(&format!("{name}B")).densities(&problem, &scheme, 8.0);
        let (gap, effect) = (largest_difference(&bosons, &marched), largest_difference(&bosons, &classical));
        println!("{name}: {gap:.1e} apart, and {effect:.1e} from Maxwell-Boltzmann");
        assert!(gap < effect / 10.0, "{name}");
    }
}
