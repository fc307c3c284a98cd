//! Plugs in a closure of your own: Kershaw's for two moments, beside M1 on the plane source.

use slab_moments::{ClosureFault, Execution, Model, MomentClosure, Problem, Scheme, Solver, SolverError};

/// ⟨μ²ψ⟩ = u₀·(1 + 2·(u₁/u₀)²)/3.
struct Kershaw;

impl MomentClosure for Kershaw {
    // The moments of 1 and μ. M1 also lends its realizable set, and its ansatz at the walls.
    fn basis(&self) -> Model {
        Model::Full(1)
    }

    fn flux(&self, moments: &[f64], fluxes: &mut [f64]) -> Result<(), ClosureFault> {
        for (u, f) in moments.chunks(2).zip(fluxes.chunks_mut(2)) {
            f[0] = u[1];
            f[1] = (u[0] + 2.0 * u[1] * u[1] / u[0]) / 3.0;
        }
        Ok(())
    }
}

fn main() -> Result<(), SolverError> {
    let problem = Problem::new(-1.2, 1.2).scattering(|_| 1.0).pulse(0.0, 1.0);
    let scheme = Scheme::recommended(100);
    let mut own = Solver::with_closure(&problem, Kershaw, &scheme, Execution::default())?;
    let mut entropy = Solver::new(&problem, Model::Full(1), &scheme)?;
    own.advance_to(0.8)?;
    entropy.advance_to(0.8)?;

    let (own, entropy) = (own.field(), entropy.field());
    println!("   x  Kershaw      M1");
    for cell in (50..90).step_by(4) {
        println!(
            "{:.2}  {:7.4} {:7.4}",
            own.centre(cell),
            own.cell_mean(cell)[0],
            entropy.cell_mean(cell)[0]
        );
    }
    Ok(())
}
