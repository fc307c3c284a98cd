//! Closes one moment vector: finds the minimum-entropy density that has these moments.

use slab_moments::{Closure, ClosureError, Model};

fn main() -> Result<(), ClosureError> {
    let mut closure = Closure::new(Model::Full(2), 40)?;
    let closed = closure.close(&[1.0, 0.6, 0.5])?;

    println!("multipliers {:.4?}", closed.multipliers);
    println!("flux        {:.4?}", closed.flux);
    for (mu, psi) in closure.nodes().iter().zip(&closed.ansatz).step_by(13) {
        println!("psi({mu:5.2}) = {psi:.4}");
    }
    Ok(())
}
