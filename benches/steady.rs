//! Steady states and implicit steps: thick media, Reed's problem, marching, and growth with the cells.
//!
//! Each time includes setting the solver up, on one thread.

#[path = "../tests/implicit/support.rs"]
#[allow(dead_code)]
mod support;

use std::time::Instant;

use slab_moments::{Model, Scheme, Step, TimeStepper};
use support::*;

/// This thread's CPU time in seconds where the system tells it, and else the wall time since `epoch`.
fn seconds(epoch: Instant) -> f64 {
    let stat = std::fs::read_to_string("/proc/thread-self/schedstat").ok();
    let nanoseconds = stat.and_then(|stat| stat.split(' ').next()?.parse::<f64>().ok());
    nanoseconds.map_or(epoch.elapsed().as_secs_f64(), |nanoseconds| 1e-9 * nanoseconds)
}

/// The mean over as many runs as fill a tenth of a second.
fn milliseconds<T>(mut run: impl FnMut() -> T) -> f64 {
    let epoch = Instant::now();
    let (start, mut runs) = (seconds(epoch), 0.0);
    while seconds(epoch) - start < 0.1 {
        std::hint::black_box(run());
        runs += 1.0;
    }
    1e3 * (seconds(epoch) - start) / runs
}

fn thick_media() {
    println!("Thick media on 40 cells, in ms for ε = 1e-4, 1e-6 and 1e-8");
    let (scheme, thicknesses) = (Scheme::recommended(40), [1e-4, 1e-6, 1e-8]);
    for model in THICK_MODELS {
        let direct = thicknesses.map(|eps| milliseconds(|| steady(&thick_limit(eps), model, &scheme)));
        let in_time = thicknesses
            .map(|eps| milliseconds(|| advanced(&diffusive_scaling(eps), model, &scheme, 0.15 / eps)));
        println!("  {model}: steady {direct:.1?}, in time {in_time:.0?}");
    }
}

fn against_marching() {
    println!("A scattering slab on 100 cells, directly and by explicit steps until 1e-6 is left to change");
    let (problem, scheme) =
        (scattering_slab(), scheme(100, |scheme| scheme.time_stepper = Some(TimeStepper::Ssp4)));
    for model in THICK_MODELS {
        let direct = milliseconds(|| steady(&problem, model, &scheme));
        let mut solver = start(&problem, model, &scheme);
        let marching = milliseconds(|| {
            solver = start(&problem, model, &scheme);
            solver.advance_with(200.0, Some(1e-6), &mut |_: &Step| {})
        });
        let gap = distance(&steady(&problem, model, &scheme).field(), &solver.field());
        let (ratio, t) = (marching / direct, solver.time());
        println!(
            "  {model}: {direct:.1} ms against {marching:.0} ms to t = {t:.0}, {ratio:.0} times; they differ by {gap:.1e}"
        );
    }
}

fn growth_with_cells() {
    println!("The same slab on 400 and 4000 cells");
    for model in [Model::Legendre(3), Model::Mixed(1)] {
        let cost = |cells| {
            let solve = || drop(steady(&scattering_slab(), model, &Scheme::recommended(cells)));
            (milliseconds(solve), allocation_counter::measure(solve).bytes_max as f64 / 1e6)
        };
        let ((time, memory), (more_time, more_memory)) = (cost(400), cost(4000));
        println!("  {model}: {time:.0} and {more_time:.0} ms, {memory:.1} and {more_memory:.1} MB");
    }
}

fn main() {
    thick_media();
    let reed_time = milliseconds(|| steady(&reed(), Model::Ordinates(20), &reed_scheme()));
    println!("Reed's problem with S20: {reed_time:.0} ms");
    against_marching();
    growth_with_cells();
}
