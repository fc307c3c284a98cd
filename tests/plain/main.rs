//! The library's fast path against the plain scheme in `examples/plain_scheme`, which shares no code with it.

mod pair;
#[path = "../../examples/plain_scheme/scheme/mod.rs"]
mod plain;

use plain::{Basis, PLANE_SOURCE, Problem, Settings, TWO_BEAMS};
use slab_moments::Work;

/// Both optimizers stop at τ = 1e-9, each at a point of its own, and a few hundred stages add that up.
const SMOOTH_GAP: f64 = 1e-7;
/// Near the boundary of the realizable set, the limiters magnify that difference.
const LIMITED_GAP: f64 = 1e-5;

/// Checks that both take the same steps to the same solution, and returns the library's counts.
fn compare<const N: usize>(problem: &Problem, settings: Settings, largest_gap: f64) -> Work {
    let (plain, fast) = (plain::solve::<N>(problem, settings), pair::fast::<N>(problem, settings));
    assert_eq!(plain.steps as u64, fast.steps());
    let gap = pair::gap(&plain, &fast.field());
    println!("{N} moments: {gap:e}");
    assert!(gap < largest_gap, "{N} moments: {gap:e}, with {} regularizations", plain.regularizations);
    fast.work()
}

fn settings(basis: Basis, cells: usize, final_time: f64) -> Settings {
    Settings { basis, cells, slope_limiter: true, final_time }
}

#[test]
fn a_smooth_lopsided_problem_agrees_to_the_optimizers_tolerance() {
    let problem = Problem {
        domain: [0.0, 2.0],
        sigma_a: 0.3,
        sigma_s: 1.7,
        initial: |x, mu| (mu * (2.0 * x).sin() - x * mu * mu).exp(),
        pulse: 0.0,
        boundary: [|_| 1.0, |mu| (-0.75 * mu - 2.0 * mu * mu).exp()],
    };
    compare::<2>(&problem, settings(Basis::Full, 13, 0.5), SMOOTH_GAP);
    compare::<4>(&problem, settings(Basis::Full, 13, 0.5), SMOOTH_GAP);
    compare::<5>(&problem, settings(Basis::Mixed, 13, 0.5), SMOOTH_GAP);
}

#[test]
fn the_plane_source_agrees_with_both_limiters_at_work() {
    for work in [
        compare::<2>(&PLANE_SOURCE, settings(Basis::Full, 60, 0.3), LIMITED_GAP),
        compare::<4>(&PLANE_SOURCE, settings(Basis::Full, 60, 0.3), LIMITED_GAP),
        compare::<5>(&PLANE_SOURCE, settings(Basis::Mixed, 60, 0.3), LIMITED_GAP),
    ] {
        assert!(work.slope_limited > 0 && work.realizability_limited > 0);
    }
}

#[test]
fn the_plane_source_agrees_without_a_slope_limiter() {
    let unlimited = Settings { slope_limiter: false, ..settings(Basis::Full, 41, 0.3) };
    assert!(compare::<5>(&PLANE_SOURCE, unlimited, LIMITED_GAP).realizability_limited > 0);
}

/// From M3 on, the beams' eigenvectors have condition numbers near κ_jac. The slope limiter jumps there, and the two
/// implementations drift apart by up to 1e-2. Those runs are held to the kinetic solution instead.
#[test]
fn two_beams_agree() {
    compare::<2>(&TWO_BEAMS, settings(Basis::Full, 30, 0.7), LIMITED_GAP);
    compare::<3>(&TWO_BEAMS, settings(Basis::Full, 30, 0.3), LIMITED_GAP);
}
