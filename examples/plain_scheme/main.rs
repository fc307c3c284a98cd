//! Regenerates the solutions in `tests/reference` with the plain scheme, and says how far they are from those.
//!
//! The scheme is in `scheme/mod.rs`. The files go to `target/reference`. An argument picks those whose names hold it.

mod kinetic;
mod scheme;

use std::error::Error;
use std::fs;
use std::path::Path;

use scheme::{Basis, PLANE_SOURCE, Problem, Settings, TWO_BEAMS};

const FINAL_TIME: f64 = 0.8;
/// The library is held to the same distance from the committed files.
const LARGEST_GAP: f64 = 1e-3;

/// x and u₀.
type Profile = Vec<(f64, f64)>;
/// A file's name, and how to compute it.
type Reference = (&'static str, fn() -> Profile);

const REFERENCES: [Reference; 7] = [
    ("plane-source-M1", || plane_source::<2>(Basis::Full, 300, true)),
    ("plane-source-M3", || plane_source::<4>(Basis::Full, 300, true)),
    ("plane-source-MM2", || plane_source::<5>(Basis::Mixed, 300, true)),
    ("plane-source-M3-100-cells-no-slope-limiter", || plane_source::<4>(Basis::Full, 100, false)),
    ("plane-source-MM2-100-cells-no-slope-limiter", || plane_source::<5>(Basis::Mixed, 100, false)),
    ("plane-source-kinetic", || sample(&PLANE_SOURCE, kinetic::plane_source)),
    ("two-beams-kinetic", || sample(&TWO_BEAMS, kinetic::two_beams)),
];

fn centres(problem: &Problem, cells: usize) -> impl Iterator<Item = f64> {
    let [left, right] = problem.domain;
    (0..cells).map(move |j| left + (j as f64 + 0.5) * (right - left) / cells as f64)
}

fn sample(problem: &Problem, density: fn(f64, f64) -> f64) -> Profile {
    centres(problem, 300).map(|x| (x, density(FINAL_TIME, x))).collect()
}

fn plane_source<const N: usize>(basis: Basis, cells: usize, slope_limiter: bool) -> Profile {
    let settings = Settings { basis, cells, slope_limiter, final_time: FINAL_TIME };
    let solution = scheme::solve::<N>(&PLANE_SOURCE, settings);
    print!("{} steps, {} regularizations, ", solution.steps, solution.regularizations);
    centres(&PLANE_SOURCE, cells).zip(solution.cells.iter().map(|cell| cell[0][0])).collect()
}

/// The relative L¹ distance in u₀ to the file at `path`.
fn gap(profile: &Profile, path: &Path) -> Result<f64, Box<dyn Error>> {
    let (mut distance, mut norm) = (0.0, 0.0);
    for (line, (_, ours)) in fs::read_to_string(path)?.lines().skip(1).zip(profile) {
        let theirs: f64 = line.split_once(',').ok_or("a line lacks u0")?.1.parse()?;
        distance += (ours - theirs).abs();
        norm += theirs;
    }
    Ok(distance / norm)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (root, wanted) = (Path::new(env!("CARGO_MANIFEST_DIR")), std::env::args().nth(1).unwrap_or_default());
    let chosen: Vec<_> = REFERENCES.iter().filter(|(name, _)| name.contains(&wanted)).collect();
    if chosen.is_empty() {
        return Err(format!("no file in tests/reference has `{wanted}` in its name").into());
    }
    fs::create_dir_all(root.join("target/reference"))?;
    for (name, compute) in chosen {
        print!("{name}: ");
        let profile = compute();
        let rows: String = profile.iter().map(|(x, u0)| format!("{x:.10},{u0:.9e}\n")).collect();
        fs::write(root.join(format!("target/reference/{name}.csv")), format!("x,u0\n{rows}"))?;
        let gap = gap(&profile, &root.join(format!("tests/reference/{name}.csv")))?;
        println!("{gap:.1e} from the committed file");
        if gap.is_nan() || gap > LARGEST_GAP {
            return Err(format!("that is more than {LARGEST_GAP:e}").into());
        }
    }
    Ok(())
}
