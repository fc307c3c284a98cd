//! What must hold whatever the numbers are: mass, symmetry, realizability, and the same bits on any thread count.

use proptest::prelude::*;
use slab_moments::{
    Boundary, Collisions, Flux, Kernel, Model, Problem, Scheme, SlopeLimiter, TimeStepper, VectorPath,
};

use crate::realizable::is_realizable;
use crate::support::{distance, entropy_model, plane_source, scheme, seeded, solve, start, two_beams};

#[test]
fn a_reflecting_half_equals_the_symmetric_whole() {
    let whole = |left| {
        Problem::new(left, 1.0)
            .scattering(|x| 1.0 + x * x)
            .initial(|x, mu| 0.01 + (-30.0 * x * x + x * mu).exp())
            .pulse(0.0, 0.02)
    };
    let half = whole(0.0).boundaries(Boundary::reflecting(), Boundary::vacuum());
    let options = [(Flux::LaxFriedrichs, SlopeLimiter::Minmod), (Flux::Kinetic, SlopeLimiter::Hierarchical)];
    for (model, (flux, limiter)) in [Model::Full(3), Model::Mixed(2), Model::Legendre(5)]
        .into_iter()
        .flat_map(|model| options.map(|option| (model, option)))
    {
        let scheme = |cells| {
            scheme(cells, |scheme| {
                (scheme.flux, scheme.slope_limiter, scheme.tolerance) = (flux, limiter, 1e-12)
            })
        };
        let (whole, half) = (
            solve(&whole(-1.0), model, &scheme(50), 0.3).field(),
            solve(&half, model, &scheme(25), 0.3).field(),
        );
        let gap = (0..25)
            .map(|cell| distance(whole.cell_mean(25 + cell), half.cell_mean(cell)))
            .fold(0.0, f64::max);
        assert!(gap < 1e-8, "{model}, {flux:?}: {gap:e}");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    let [one, two, five] = [1, 2, 5].map(|threads| {
        pool.install(|| {
            let mut solver =
                start(&two_beams(), Model::Full(4), &Scheme::new(165), threads, VectorPath::best());
            solver.advance_to(0.05).unwrap();
            (solver.field(), solver.work(), solver.mass_balance())
        })
    });
    assert!(one == two && one == five);
}

#[test]
fn split_collisions_take_the_same_steps_in_a_thick_medium() {
    let split = scheme(60, |scheme| scheme.collisions = Collisions::Split);
    let [thin, thick] = [1.0, 1e4]
        .map(|sigma| solve(&plane_source().scattering(move |_| sigma), Model::Full(3), &split, 0.5));
    assert_eq!(thin.steps(), thick.steps());
    assert!(is_realizable(Model::Full(3), &thick.field()));
    assert_eq!(thick.work().mean_repairs, 0);
}

#[test]
fn each_cell_takes_its_own_side_of_a_jump() {
    let problem = Problem::new(0.0, 3.0).periodic().initial(|x, _| if x <= 1.0 { 1.0 } else { 2.0 });
    let field = solve(
        &problem,
        Model::Legendre(1),
        &scheme(30, |scheme| scheme.slope_limiter = SlopeLimiter::None),
        0.0,
    )
    .field();
    assert!((field.cell_mean(9)[0] - 2.0).abs() < 1e-14 && (field.cell_mean(10)[0] - 4.0).abs() < 1e-14);
}

#[test]
fn a_black_absorber_underflows_openly() {
    let problem =
        Problem::new(0.0, 1.0).periodic().initial(|_, _| 1.0).absorption(|x| if x < 0.5 { 1e6 } else { 0.0 });
    let solver =
        solve(&problem, Model::Full(2), &scheme(10, |scheme| scheme.collisions = Collisions::Split), 0.2);
    assert!(solver.work().underflows > 0 && solver.field().densities().all(|u| u > 0.0));
}

#[derive(Clone, Copy, Debug)]
struct Beam {
    height: f64,
    centre: f64,
    sharpness: f64,
}

impl Beam {
    fn at(self, mu: f64) -> f64 {
        self.height * (-self.sharpness * (mu - self.centre).powi(2)).exp()
    }
}

fn beam() -> impl Strategy<Value = Beam> {
    let height = prop_oneof![Just(0.0), (-8.0..2.0f64).prop_map(|exponent| 10f64.powf(exponent))];
    (height, -1.0..1.0, -1.0..3.5f64).prop_map(|(height, centre, exponent)| Beam {
        height,
        centre,
        sharpness: 10f64.powf(exponent),
    })
}

prop_compose! {
    fn any_scheme()(
        cells in 1..20usize,
        degree in 0..=3usize,
        flux in prop::sample::select(vec![Flux::LaxFriedrichs, Flux::Kinetic]),
        collisions in prop::sample::select(vec![Collisions::Explicit, Collisions::Split]),
        limiter in prop::sample::select(vec![SlopeLimiter::Minmod, SlopeLimiter::Hierarchical, SlopeLimiter::None]),
        stepper in prop::sample::select(vec![None, Some(TimeStepper::Ssp3), Some(TimeStepper::Ssp4)]),
    ) -> Scheme {
        scheme(cells, |s| (s.degree, s.flux, s.collisions, s.slope_limiter, s.time_stepper) = (degree, flux, collisions, limiter, stepper))
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn random_problems_balance_their_mass_and_stay_realizable(
        model in prop_oneof![3 => entropy_model(8), 1 => (1..8usize).prop_map(Model::Legendre)],
        scheme in any_scheme(),
        [initial, source, inflow] in [beam(), beam(), beam()],
        (sigma_a, sigma_s, g, edge) in (0.0..10.0, 0.0..30.0, prop_oneof![Just(0.0), -0.9..0.9], 0.0..1.0),
        ends in 0..3,
    ) {
        let problem = Problem::new(0.0, 1.0)
            .absorption(move |x| sigma_a * x)
            .scattering(move |x| if x < edge { 0.0 } else { sigma_s })
            .kernel(Kernel::henyey_greenstein(if scheme.collisions == Collisions::Split { 0.0 } else { g }))
            .initial(move |x, mu| if x < edge { initial.at(mu) } else { 0.0 })
            .source(move |t, x, mu| if x > edge { t * source.at(mu) } else { 0.0 });
        let inflow = Boundary::inflow(move |t, mu| (1.0 + t) * inflow.at(mu));
        let problem = match ends {
            0 => problem.periodic(),
            1 => problem.boundaries(inflow, Boundary::reflecting()),
            _ => problem.boundaries(Boundary::vacuum(), inflow),
        };
        let solver = solve(&problem, model, &scheme, 0.3);
        let (field, mass) = (solver.field(), solver.mass_balance());
        let scale = mass.initial + mass.inflow.abs() + mass.emitted + mass.absorbed.abs();
        prop_assert!(mass.defect.abs() <= 1e-12 * scale, "{mass:?}");
        prop_assert!(field.densities().all(f64::is_finite));
        prop_assert!(matches!(model, Model::Legendre(_)) || is_realizable(model, &field));
    }

    #[test]
    fn the_limiters_keep_every_cell_mean(model in entropy_model(8), scheme in any_scheme(), [left, right] in [beam(), beam()], edge in 0.0..1.0) {
        let problem = Problem::new(0.0, 1.0).initial(move |x, mu| 1e-4 + if x < edge { left.at(mu) } else { x * right.at(mu) });
        let limited = solve(&problem, model, &scheme, 0.0).field();
        // P_N is projected by the same rule, and has no realizability limiter. The two share u₀.
        let plain = solve(&problem, Model::Legendre(1), &crate::support::scheme(scheme.cells, |plain| (plain.degree, plain.slope_limiter) = (scheme.degree, SlopeLimiter::None)), 0.0).field();
        prop_assert!(limited.densities().zip(plain.densities()).all(|(a, b)| (a - b).abs() <= 1e-14 * b));
        prop_assert!(is_realizable(model, &limited));
    }
}
