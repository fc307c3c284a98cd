//! Poses one case to both the plain scheme and the library. The benchmark uses this too.

use slab_moments::{Boundary, Execution, Field, Model, Problem, Scheme, SlopeLimiter, Solver};

use crate::plain::{self, Basis, Settings, Solution};

/// The library's run of the paper's scheme with `N` moments, on one thread.
pub fn fast<const N: usize>(case: &plain::Problem, settings: Settings) -> Solver {
    let plain::Problem { domain: [left, right], sigma_a, sigma_s, initial, pulse, boundary } = *case;
    let [from_left, from_right] = boundary.map(|psi| Boundary::inflow(move |_, mu| psi(mu)));
    let problem = Problem::new(left, right)
        .absorption(move |_| sigma_a)
        .scattering(move |_| sigma_s)
        .initial(initial)
        .boundaries(from_left, from_right);
    let problem = if pulse > 0.0 { problem.pulse((left + right) / 2.0, pulse) } else { problem };
    let model = match settings.basis {
        Basis::Full => Model::Full(N - 1),
        Basis::Mixed => Model::Mixed(N / 2),
    };
    let (mut scheme, mut execution) = (Scheme::new(settings.cells), Execution::default());
    if !settings.slope_limiter {
        scheme.slope_limiter = SlopeLimiter::None;
    }
    execution.threads = 1;
    let mut solver = Solver::with_execution(&problem, model, &scheme, execution).expect("a valid case");
    solver.advance_to(settings.final_time).expect("a case that runs");
    solver
}

/// The relative L¹ distance between the two solutions, over every coefficient of every moment.
pub fn gap<const N: usize>(plain: &Solution<N>, fast: &Field) -> f64 {
    let (mut distance, mut norm) = (0.0, 0.0);
    for (j, cell) in plain.cells.iter().enumerate() {
        for (mode, moments) in cell.iter().enumerate() {
            for (plain, fast) in moments.iter().zip(fast.coefficients(j, mode)) {
                distance += (plain - fast).abs();
                norm += plain.abs();
            }
        }
    }
    distance / norm
}
