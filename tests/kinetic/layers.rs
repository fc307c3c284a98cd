//! Steady states of uniform layers.

use fastrand::Rng;
use slab_moments::{Boundary, Kernel, Kinetic, Problem, Warning};

use crate::{assert_close, moment, on_cells, relative_l1};

fn lit(depth: f64, albedo: f64, light: Boundary) -> Problem {
    let slab = Problem::new(0.0, depth).scattering(move |_| albedo).absorption(move |_| 1.0 - albedo);
    slab.boundaries(light, Boundary::vacuum())
}

fn numbers(csv: &str) -> impl Iterator<Item = Vec<f64>> {
    csv.lines().filter_map(|line| line.split(',').map(|cell| cell.parse().ok()).collect())
}

#[test]
fn reeds_problem_is_right_in_every_cell() {
    let by_region =
        |values: [f64; 5]| move |x: f64| values[[2.0, 3.0, 5.0, 6.0].partition_point(|&end| end < x)];
    let source = by_region([25.0, 0.0, 0.0, 0.5, 0.0]);
    let problem = Problem::new(0.0, 8.0)
        .absorption(by_region([50.0, 5.0, 0.0, 0.1, 0.1]))
        .scattering(by_region([0.0, 0.0, 0.0, 0.9, 0.9]))
        .source(move |_, x, _| source(x))
        .boundaries(Boundary::reflecting(), Boundary::vacuum());
    let density = moment(&on_cells(1e-7, 8.0, 80).steady(&problem).unwrap(), 0);
    let truth: Vec<f64> = numbers(include_str!("reed.csv")).flatten().collect();
    assert_eq!(truth.len(), 80);
    density.into_iter().zip(truth).for_each(|(ours, truth)| assert_close(ours, truth, 1e-6));
}

#[test]
fn exit_intensities_are_those_of_cdisort() {
    let rows: Vec<_> = numbers(include_str!("../../experiments/benchmarks/exit-intensities.csv")).collect();
    assert_eq!(rows.len(), 11);
    let mut kinetic = Kinetic::new(1e-7);
    kinetic.exit_cosines = rows.iter().map(|row| row[0]).collect();
    let solution = kinetic.steady(&lit(5.0, 1.0, Boundary::isotropic(1.0))).unwrap();
    for (side, exit) in solution.states[0].exit.iter().enumerate() {
        exit.iter().zip(&rows).for_each(|(&ours, row)| assert_close(ours, row[1 + side], 1e-6));
    }
}

#[test]
fn milnes_length_holds_at_any_depth_and_in_any_units() {
    for (depth, unit) in [(30.0, 1.0), (1e4, 1e-9), (1e6, 1e9)] {
        let problem = Problem::new(0.0, depth * unit)
            .scattering(move |_| 1.0 / unit)
            .boundaries(Boundary::isotropic(1.0), Boundary::vacuum());
        let transmittance = Kinetic::new(1e-9).steady(&problem).unwrap().states[0].currents.transmittance;
        assert_close(transmittance.unwrap(), 4.0 / (3.0 * (depth + 2.0 * 0.710_446_089_6)), 1e-8);
    }
}

#[test]
fn deep_attenuation_keeps_its_digits() {
    // At the albedo 0.9 the slowest mode decays at the root k of 0.9·atanh(k) = k.
    let k = (0..200).fold(0.5, |k: f64, _| (k / 0.9).tanh());
    let solution = on_cells(1e-8, 200.0, 20).steady(&lit(200.0, 0.9, Boundary::isotropic(1.0))).unwrap();
    let density = moment(&solution, 0);
    assert_close(density[15] / density[5], (-100.0 * k).exp(), 1e-5);
}

#[test]
fn a_beam_may_decay_at_the_rate_of_a_mode() {
    // A pure absorber has a mode for each direction, and these cosines come as close to many as rounding allows.
    let reflectance = |mu| {
        let solution = Kinetic::new(1e-8).steady(&lit(1.0, 1e-9, Boundary::vacuum().beam(mu, 1.0))).unwrap();
        solution.states[0].currents.reflectance.unwrap()
    };
    for node in [0.339_981_043_584_856_3, 0.238_619_186_083_196_9, 0.095_012_509_837_637_44_f64] {
        let mu = ((1.0 + node) / 2.0).powi(2);
        assert_close(reflectance(mu), (reflectance(mu - 1e-4) + reflectance(mu + 1e-4)) / 2.0, 1e-4);
    }
}

#[test]
fn a_narrow_inflow_acts_as_a_beam() {
    let narrow = Boundary::inflow(|_, mu| if (mu - 0.6).abs() < 0.002 { 1.0 } else { 0.0 });
    let [ours, of_beam] = [narrow, Boundary::vacuum().beam(0.6, 1.0)]
        .map(|light| Kinetic::new(1e-6).steady(&lit(1.0, 0.8, light)).unwrap().states[0].currents);
    assert_close(ours.left_in, 0.6 * 0.004, 1e-9);
    assert_close(ours.reflectance.unwrap(), of_beam.reflectance.unwrap(), 1e-5);
}

/// Three layers on 0 < x < 3, from voids to thick ones, between any walls.
fn random_slab(random: &mut Rng) -> Problem {
    let mut problem = Problem::new(0.0, 3.0);
    let scale = 10f64.powf(4.0 * random.f64() - 3.0);
    let mut layers =
        |size: f64| [(); 3].map(|()| if random.u8(..4) == 0 { 0.0 } else { size * random.f64() });
    let (absorption, scattering, source) = (layers(scale), layers(3.0 * scale), layers(scale));
    let (layer, is_peaked) = (|x: f64| (x as usize).min(2), random.bool());
    for from in [0.0, 1.0, 2.0] {
        let peaked = Kernel::henyey_greenstein(1.4 * random.f64() - 0.5);
        problem =
            problem.kernel_between(from, from + 1.0, if is_peaked { peaked } else { Kernel::rayleigh() });
    }
    let mut wall = || {
        let light = Boundary::isotropic(random.f64()).beam(0.1 + 0.9 * random.f64(), random.f64());
        if random.bool() { light } else { light.diffuse(random.f64() / 2.0).specular(random.f64() / 2.0) }
    };
    problem
        .absorption(move |x| absorption[layer(x)])
        .scattering(move |x| scattering[layer(x)])
        .source(move |_, x, mu| source[layer(x)] * (1.0 + mu / 2.0))
        .boundaries(wall(), wall())
}

#[test]
fn mass_balances_and_the_estimate_covers_the_error() {
    for seed in 0..10 {
        let problem = random_slab(&mut Rng::with_seed(seed));
        let truth = on_cells(1e-6, 3.0, 10).steady(&problem).unwrap();
        let flow = truth.states[0].currents.left_in + truth.states[0].currents.right_in;
        assert!(truth.cells.is_none() && truth.mass_balance.defect.abs() < 1e-9 * flow, "{seed}: {truth:?}");
        for accuracy in [1e-2, 1e-3, 1e-4] {
            let solution = on_cells(accuracy, 3.0, 10).steady(&problem).unwrap();
            let allowed = 3.0 * solution.error_estimate;
            assert!(relative_l1(&moment(&solution, 0), &moment(&truth, 0)) <= allowed, "{seed}");
            assert_close(solution.states[0].currents.left_out, truth.states[0].currents.left_out, allowed);
        }
    }
}

#[test]
fn the_general_way_agrees() {
    for seed in [1, 2, 3] {
        let mut kinetic = on_cells(1e-2, 3.0, 7);
        kinetic.exit_cosines = vec![0.3, 0.6, 0.9];
        let problem = random_slab(&mut Rng::with_seed(seed)).scattering(|_| 1.0);
        // A slope too small to matter takes the problem out of the uniform layers.
        let meshed = kinetic.steady(&problem.clone().scattering(|x| 1.0 + 1e-9 * x)).unwrap();
        kinetic.accuracy = 1e-6;
        let layered = kinetic.steady(&problem).unwrap();
        assert!(meshed.cells.is_some() && layered.cells.is_none());
        let density = moment(&layered, 0);
        for l in 0..3 {
            for ((ours, theirs), u0) in moment(&meshed, l).iter().zip(moment(&layered, l)).zip(&density) {
                assert!((ours - theirs).abs() < meshed.error_estimate * u0, "seed {seed}, moment {l}");
            }
        }
        let [ours, theirs] = [&meshed, &layered].map(|solution| solution.states[0].exit.concat());
        assert!(relative_l1(&ours, &theirs) < meshed.error_estimate, "seed {seed}");
    }
}

#[test]
fn an_interface_is_found_wherever_it_lies() {
    for interface in [0.25, 0.5, 0.3, 1e-4] {
        let problem =
            lit(1.0, 0.0, Boundary::vacuum().beam(1.0, 1.0)).absorption(move |x| f64::from(x < interface));
        let currents = Kinetic::new(1e-6).steady(&problem).unwrap().states[0].currents;
        assert_close(currents.right_out, (-interface).exp(), 1e-12);
    }
}

#[test]
fn transmission_is_reciprocal() {
    let transmitted = |into: f64, out: f64, side: usize| {
        let mut walls = [Boundary::vacuum(), Boundary::vacuum()];
        walls[side] = Boundary::vacuum().beam(into, 1.0);
        let [left, right] = walls;
        let problem = Problem::new(0.0, 2.0)
            .scattering(|x| if x < 0.7 { 2.0 } else { 0.5 })
            .absorption(|_| 0.2)
            .kernel_between(0.0, 0.7, Kernel::henyey_greenstein(0.6))
            .boundaries(left, right);
        let mut kinetic = Kinetic::new(1e-7);
        kinetic.exit_cosines = vec![out];
        kinetic.steady(&problem).unwrap().states[0].exit[1 - side][0]
    };
    assert_close(transmitted(0.3, 0.8, 0), transmitted(0.8, 0.3, 1), 1e-6);
}

#[test]
fn falling_short_is_said() {
    let problem = lit(1.0, 1.0, Boundary::vacuum().beam(0.5, 1.0)).kernel(Kernel::henyey_greenstein(0.999));
    let solution = Kinetic::new(1e-10).steady(&problem).unwrap();
    assert!(solution.error_estimate > 1e-10 && matches!(solution.warnings[..], [Warning::FellShort { .. }]));
}
