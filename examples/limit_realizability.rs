//! Tests a moment vector for realizability, and moves it towards a cell mean until it passes.

use slab_moments::{Model, RealizabilityError, RealizableSet};

fn main() -> Result<(), RealizabilityError> {
    let mut set = RealizableSet::new(Model::Full(2), 40)?;
    let (mean, point) = ([1.0, 0.1, 0.4], [1.0, 0.8, 0.5]);
    println!("{point:?} is realizable: {}", set.contains(&point)?);

    let theta = set.limit(&mean, &point)?;
    let limited: Vec<f64> =
        mean.iter().zip(point).map(|(mean, point)| theta * mean + (1.0 - theta) * point).collect();
    println!("with theta = {theta:.4}, {limited:.4?} is realizable: {}", set.contains(&limited)?);
    Ok(())
}
