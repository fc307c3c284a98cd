//! Random problems that are hard on a closure: beams, vacuum, pulses, jumps and twelve orders of magnitude.
//!
//! `HARD_MODELS="M32 MM14 M7B" HARD_CASES=200 cargo test --release --test families hard -- --nocapture`
//! runs a larger survey.

use fastrand::Rng;
use slab_moments::{Boundary, Flux, Problem, Scheme};

use crate::support::Member;

fn size(random: &mut Rng, decades: f64) -> f64 {
    10f64.powf(decades * (2.0 * random.f64() - 1.0))
}

/// A density in μ that is isotropic, has a zero, fills one half, or is a beam.
fn angular(random: &mut Rng) -> impl Fn(f64) -> f64 + Send + Sync + use<> {
    let (kind, centre, sharpness) = (random.u8(0..4), 2.0 * random.f64() - 1.0, 100.0 * size(random, 1.0));
    move |mu| match kind {
        0 => 1.0,
        1 => mu * mu,
        2 => f64::from(mu * centre > 0.0),
        _ => (-sharpness * (mu - centre).powi(2)).exp(),
    }
}

fn wall(random: &mut Rng, inward: f64) -> Boundary {
    let (strength, shape) = (size(random, 6.0), angular(random));
    match random.u8(0..4) {
        0 => Boundary::vacuum(),
        1 => Boundary::reflecting(),
        _ => Boundary::inflow(move |_, mu| {
            strength * shape(mu * inward).max(shape(-mu * inward)) * f64::from(mu * inward > 0.0)
        }),
    }
}

fn hard_problem(random: &mut Rng) -> (Problem, Scheme) {
    let [absorption, scattering] = [(); 2].map(|()| f64::from(random.bool()) * size(random, 1.3));
    let (interface, strength, shape) = (random.f64(), size(random, 6.0), angular(random));
    let problem = Problem::new(0.0, 1.0)
        .absorption(move |x| absorption * f64::from(x > interface))
        .scattering(move |_| scattering)
        .boundaries(wall(random, 1.0), wall(random, -1.0));
    let problem = match random.u8(0..4) {
        0 => problem.pulse(0.5, strength),
        1 => problem.initial(move |x, mu| strength * shape(mu) * (-200.0 * (x - 0.5).powi(2)).exp()),
        2 => problem.initial(move |x, mu| strength * shape(mu) * f64::from((0.25..0.5).contains(&x))),
        _ => problem.source(move |_, x, mu| strength * shape(mu) * f64::from((0.5..0.75).contains(&x))),
    };
    let mut scheme = if random.bool() { Scheme::recommended(16) } else { Scheme::new(16) };
    scheme.degree = random.usize(0..=3);
    scheme.flux = if random.bool() { Flux::Kinetic } else { Flux::LaxFriedrichs };
    (problem, scheme)
}

#[test]
fn at_most_one_hard_problem_in_200_fails() {
    let cases: u64 = std::env::var("HARD_CASES").map_or(4, |text| text.parse().unwrap());
    let members: Vec<Member> = match std::env::var("HARD_MODELS") {
        Ok(names) => names.split(' ').map(Member::named).collect(),
        Err(_) => Member::all().collect(),
    };
    let mut worst = 0;
    for member in members {
        let (mut failures, mut solves, mut regularizations, mut restarts, mut steps) = (0, 0, 0, 0, 0);
        for seed in 0..cases {
            let (problem, scheme) = hard_problem(&mut Rng::with_seed(seed));
            match member.solve(&problem, &scheme, 0.15) {
                Ok(solver) => {
                    let work = solver.work().closure;
                    solves += work.solves;
                    steps += work.newton_steps;
                    restarts += work.restarts;
                    regularizations += work.regularizations;
                }
                Err(error) => {
                    println!("seed {seed}: {error}");
                    failures += 1;
                }
            }
        }
        println!(
            "{member:?}: {failures} of {cases} fail; {solves} solves, {steps} Newton steps, {restarts} restarts, {regularizations} regularized"
        );
        worst = worst.max(failures);
    }
    assert!(200 * worst <= cases);
}
