//! What must hold for any problem under the recommended scheme: units, the data's mass, the balance, reciprocity.

use proptest::prelude::*;
use slab_moments::{Boundary, Kernel, Model, Problem, Scheme, Solver, Warning};

use crate::support::{seeded, solve};

fn any_model() -> impl Strategy<Value = Model> {
    prop::sample::select(
        ["M1", "M3", "MM2", "P3", "S8", "HFP5"].map(|name| name.parse::<Model>().unwrap()).to_vec(),
    )
}

fn recommended(cells: usize, degree: usize) -> Scheme {
    let mut scheme = Scheme::recommended(cells);
    scheme.degree = degree;
    scheme
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_change_of_units_only_rescales_the_answer(
        model in any_model(),
        degree in 0..=3usize,
        (length, density) in (-6.0..6.0f64, -25.0..25.0f64).prop_map(|(a, b)| (10f64.powf(a), 10f64.powf(b))),
        (sigma_a, sigma_s, g, edge) in (0.0..3.0, 0.0..10.0, -0.9..0.9, 0.1..0.9),
        (inflow, beam, diffuse) in (0.0..1.0, 0.0..1.0, 0.0..1.0),
    ) {
        let in_units = |length: f64, density: f64| {
            let left = Boundary::isotropic(inflow * density).beam(0.7, beam * density);
            let problem = Problem::new(0.0, length)
                .absorption(move |x| sigma_a * x / length / length)
                .scattering(move |_| sigma_s / length)
                .kernel(Kernel::henyey_greenstein(g))
                .initial(move |x, mu| if x > edge * length { density * (1.5 + mu) } else { 0.0 })
                .boundaries(left, Boundary::vacuum().diffuse(diffuse));
            let field = solve(&problem, model, &recommended(12, degree), 0.4 * length).field();
            field.densities().map(|u| u / density).collect::<Vec<_>>()
        };
        let (plain, scaled) = (in_units(1.0, 1.0), in_units(length, density));
        let gap: f64 = plain.iter().zip(scaled).map(|(a, b)| (a - b).abs()).sum();
        prop_assert!(gap < 1e-5 * plain.iter().sum::<f64>(), "{gap:e}");
    }

    #[test]
    fn the_mass_that_enters_is_the_datas_integral_or_there_is_a_warning(
        model in any_model(),
        degree in 0..=3usize,
        (start, duration) in (0.0..0.3f64, 0.004..0.1f64),
        (left, width) in (0.0..0.8f64, 0.05..0.2f64),
        sharpness in 0.0..3.5f64,
    ) {
        let (is_on, sharpness) = (move |t: f64| start < t && t < start + duration, 10f64.powf(sharpness).max(60.0));
        let source = move |t, x, mu: f64| {
            if is_on(t) && left < x && x < left + width { (-sharpness * (mu - 0.4).powi(2)).exp() } else { 0.0 }
        };
        let solver = solve(&Problem::new(0.0, 1.0).periodic().source(source), model, &recommended(7, degree), 0.45);
        let ratio: f64 = solver.field().mass() / (duration * width * (std::f64::consts::PI / sharpness).sqrt());
        let warned = solver.warnings(0.45).iter().any(|warning| matches!(warning, Warning::Unresolved { .. }));
        prop_assert_eq!(warned, (ratio - 1.0).abs() > 0.01, "{}", ratio);
    }

    #[test]
    fn mass_balances_with_walls_beams_pulses_and_multiplication(
        model in any_model(),
        degree in 0..=3usize,
        (sigma_a, sigma_s, mu) in (-0.5..2.0, 0.5..20.0, 0.05..1.0),
        (diffuse, specular, off) in (0.0..0.5, prop_oneof![Just(0.0), 0.0..0.5], 0.1..2.0),
    ) {
        let wall = || Boundary::vacuum().diffuse(diffuse).specular(specular);
        let problem = Problem::new(0.0, 1.0)
            .absorption(move |_| sigma_a)
            .scattering(move |x| sigma_s * (1.0 + x))
            .boundaries(wall().beam_in_time(mu, move |t| if t < off { 1.0 + t } else { 0.0 }), wall().beam(0.9, 0.3));
        let problem = if specular == 0.0 { problem.exact_pulse(0.37, 0.5) } else { problem.pulse(0.37, 0.5) };
        let mass = solve(&problem, model, &recommended(5, degree), 1.3).mass_balance();
        prop_assert!(mass.defect.abs() < 1e-8 * (mass.initial + mass.current), "{mass:?}");
    }

    /// Isotropic light is transmitted alike from both sides, whatever the layers.
    #[test]
    fn transmission_is_reciprocal(
        model in prop::sample::select(vec![Model::Legendre(7), Model::Ordinates(8)]),
        (sigma_a, sigma_s, g, layer) in (0.0..2.0, 0.0..5.0, -0.9..0.9, 1..10u8),
    ) {
        let edge = f64::from(layer) / 10.0;
        let slab = Problem::new(0.0, 1.0)
            .absorption(move |x| if x < edge { sigma_a } else { 0.1 })
            .scattering(move |x| sigma_s * x)
            .kernel_between(edge, 1.0, Kernel::henyey_greenstein(g));
        let transmittance = |left, right| {
            let problem = slab.clone().boundaries(Boundary::isotropic(left), Boundary::isotropic(right));
            let mut solver = Solver::new(&problem, model, &Scheme::recommended(10)).unwrap();
            solver.solve_steady().unwrap();
            solver.currents().unwrap().transmittance.unwrap()
        };
        let (forwards, backwards) = (transmittance(1.0, 0.0), transmittance(0.0, 3.0));
        prop_assert!((forwards / backwards - 1.0).abs() < 1e-6, "{forwards} {backwards}");
    }
}
