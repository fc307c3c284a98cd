//! Runs a problem given as Rust closures: a beam enters a slab that thickens towards a mirror.

use slab_moments::{Boundary, Kernel, Model, Problem, Scheme, Solver, SolverError};

fn main() -> Result<(), SolverError> {
    let beam = Boundary::inflow(|_t, mu| (-20.0 * (mu - 1.0).powi(2)).exp());
    let problem = Problem::new(0.0, 1.0)
        .absorption(|_x| 0.5)
        .scattering(|x| 1.0 + 4.0 * x)
        .kernel(Kernel::henyey_greenstein(0.5))
        .boundaries(beam, Boundary::reflecting());

    let mut solver = Solver::new(&problem, Model::Mixed(2), &Scheme::recommended(50))?;
    for warning in solver.warnings(2.0) {
        eprintln!("warning: {warning}");
    }
    solver.advance_to(2.0)?;

    let field = solver.field();
    for cell in (0..field.cells()).step_by(7) {
        println!("u0({:.2}) = {:.4}", field.centre(cell), field.cell_mean(cell)[0]);
    }
    println!("{} steps, mass defect {:.0e}", solver.steps(), solver.mass_balance().defect);
    Ok(())
}
