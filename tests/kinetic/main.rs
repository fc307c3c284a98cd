//! The kinetic solution, against published values, closed forms and itself.

mod general;
mod layers;
mod specs;

use slab_moments::{Kinetic, KineticSolution};

/// With results on `cells` equal cells of 0 < x < `length`.
fn on_cells(accuracy: f64, length: f64, cells: u32) -> Kinetic {
    let mut kinetic = Kinetic::new(accuracy);
    kinetic.edges = Some((0..=cells).map(|edge| length * f64::from(edge) / f64::from(cells)).collect());
    kinetic
}

/// One moment in each cell, at the last time.
fn moment(solution: &KineticSolution, l: usize) -> Vec<f64> {
    solution.states.last().unwrap().moments.iter().map(|u| u[l]).collect()
}

fn relative_l1(ours: &[f64], truth: &[f64]) -> f64 {
    assert_eq!(ours.len(), truth.len());
    let gap: f64 = ours.iter().zip(truth).map(|(a, b)| (a - b).abs()).sum();
    gap / truth.iter().map(|value| value.abs()).sum::<f64>()
}

#[track_caller]
fn assert_close(ours: f64, truth: f64, relative: f64) {
    assert!(
        (ours - truth).abs() <= relative * truth.abs(),
        "{ours:e} is not within {relative:e} of {truth:e}"
    );
}
