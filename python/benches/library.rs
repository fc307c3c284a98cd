//! The Rust library's side of `closures.py`: the seconds that one thread takes for cold M3 closures.
//!
//! The argument is a file of moment vectors, as little-endian doubles.

use std::error::Error;
use std::hint::black_box;

use cpu_time::ProcessTime;
use slab_moments::{Closure, Model};

/// As in the main package's closure benchmark.
const POINTS_AT_ONCE: usize = 512;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().skip(1).find(|word| word != "--bench").ok_or("run benches/closures.py")?;
    let moments: Vec<f64> =
        std::fs::read(path)?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    let model = Model::Full(3);
    let (mut closure, size) = (Closure::new(model, 40)?, POINTS_AT_ONCE * model.moments());

    let clock = ProcessTime::now();
    let mut fluxes = vec![0.0; moments.len()];
    for (moments, fluxes) in moments.chunks(size).zip(fluxes.chunks_mut(size)) {
        closure.reset();
        closure.fluxes(moments, fluxes)?;
    }
    black_box(fluxes);
    let fluxes_alone = clock.elapsed();

    let clock = ProcessTime::now();
    for moments in moments.chunks(size) {
        closure.reset();
        black_box(closure.close_each(moments)?);
    }
    println!("{} {}", fluxes_alone.as_secs_f64(), clock.elapsed().as_secs_f64());
    Ok(())
}
