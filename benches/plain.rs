//! The library against the plain scheme on the paper's three timed cases, in CPU time on one thread.
//!
//! `cargo bench --bench plain -- M3` runs only the cases whose names hold `M3`.

#[path = "../tests/plain/pair.rs"]
mod pair;
#[expect(dead_code, reason = "no timed case has mixed moments")]
#[path = "../examples/plain_scheme/scheme/mod.rs"]
mod plain;

use std::process::ExitCode;

use cpu_time::ProcessTime;
use plain::{Basis, PLANE_SOURCE, Problem, Settings, TWO_BEAMS};

const SETTINGS: Settings = Settings { basis: Basis::Full, cells: 300, slope_limiter: true, final_time: 0.8 };
/// The two take turns, and the median of each counts.
const ROUNDS: usize = 3;

/// A name, and what gives the rest of its row.
type Case = (&'static str, fn() -> String);

const CASES: [Case; 3] = [
    ("plane source, M3", || row::<4>(&PLANE_SOURCE)),
    ("plane source, M5", || row::<6>(&PLANE_SOURCE)),
    ("two beams, M4", || row::<5>(&TWO_BEAMS)),
];

fn timed<T>(run: impl FnOnce() -> T) -> (T, f64) {
    let clock = ProcessTime::now();
    (run(), clock.elapsed().as_secs_f64())
}

fn row<const N: usize>(problem: &Problem) -> String {
    let (mut fast_times, mut plain_times, mut agreement) = (Vec::new(), Vec::new(), String::new());
    for _ in 0..ROUNDS {
        let (fast, fast_time) = timed(|| pair::fast::<N>(problem, SETTINGS));
        let (plain, plain_time) = timed(|| plain::solve::<N>(problem, SETTINGS));
        assert_eq!(fast.steps(), plain.steps as u64, "both must do the same work");
        fast_times.push(fast_time);
        plain_times.push(plain_time);
        let (gap, regularized) = (pair::gap(&plain, &fast.field()), fast.work().closure.regularizations);
        agreement = format!("{gap:.1e} | {regularized}, {}", plain.regularizations);
    }
    let [fast, plain] = [fast_times, plain_times].map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    format!("{fast:.2} s | {plain:.1} s | {:.0} | {agreement}", plain / fast)
}

fn main() -> ExitCode {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    if !CASES.iter().any(|(name, _)| name.contains(&wanted)) {
        eprintln!("no case has `{wanted}` in its name; they are {:?}", CASES.map(|(name, _)| name));
        return ExitCode::FAILURE;
    }
    println!("| Case | Library | Plain scheme | Ratio | Relative L¹ distance | Regularizations |");
    println!("|---|---|---|---|---|---|");
    for (name, row) in CASES.iter().filter(|(name, _)| name.contains(&wanted)) {
        println!("| {name} | {} |", row());
    }
    ExitCode::SUCCESS
}
