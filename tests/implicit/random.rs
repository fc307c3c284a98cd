//! Seeded random steady problems, against marching from an empty slab.
//!
//! `STEADY_SEEDS=0..200 cargo test --release --test implicit random -- --nocapture` lists two hundred.

use std::fmt::Write;

use fastrand::Rng;

use crate::command::Sandbox;

/// The two solutions have different limiters, and each has its own error at a shock or a wall.
const TOLERANCE: f64 = 0.02;
const MODELS: [&str; 12] = ["M1", "M2", "M3", "M4", "M5", "M7", "MM1", "MM2", "MM4", "P3", "P7", "S8"];

fn log_uniform(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(rng.f64())
}

/// Up to four layers in any units, with voids, sources, peaked inflows, mirrors and kernels.
fn spec(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let (unit, brightness) = (log_uniform(rng, 1e-3, 1e3), log_uniform(rng, 1e-6, 1e6));
    let (mut regions, mut end, mut has_source) = (String::new(), 0.0, false);
    for _ in 0..=seed % 4 {
        let (start, width) = (end, unit * (0.2 + rng.f64()));
        let opacity = if rng.f64() < 0.15 { 0.0 } else { log_uniform(rng, 0.05, 20.0) / width };
        let albedo = [0.0, 1.0, rng.f64(), rng.f64()][rng.usize(..4)];
        let source = if opacity > 0.0 && rng.f64() < 0.4 { brightness * rng.f64() / width } else { 0.0 };
        let (sigma_a, sigma_s) = ((1.0 - albedo) * opacity, albedo * opacity);
        (end, has_source) = (start + width, has_source || source > 0.0);
        write!(regions, "{{x: [{start}, {end}], sigma_a: {sigma_a}, sigma_s: {sigma_s}, source: {source}}},")
            .unwrap();
    }
    let lit = |rng: &mut Rng| {
        format!("{} * abs(mu)^{}", brightness * (0.1 + rng.f64()), [0, 0, 2, 10][rng.usize(..4)])
    };
    let left = if has_source && rng.bool() { "0".into() } else { lit(rng) };
    let right = ["0".into(), "0".into(), "reflecting".into(), lit(rng)][rng.usize(..4)].clone();
    let g = if rng.f64() < 0.25 { 1.2 * rng.f64() - 0.4 } else { 0.0 };
    let (model, cells) = (MODELS[rng.usize(..MODELS.len())], rng.usize(20..=40));
    let grading = if rng.f64() < 0.25 { 3 } else { 1 };
    format!(
        "name: slab
problem:
  domain: [0, {end}]
  final_time: steady
  regions: [{regions}]
  boundary: {{left: {left}, right: {right}}}
  kernel: {{henyey_greenstein: {g}}}
model: {model}
scheme: {{cells: {cells}, grading: {grading}}}
figures: []
# marched: {}
",
        200.0 * end
    )
}

/// Runs the spec, and returns what it said and the mass in each cell.
fn run(spec: &str) -> (String, Vec<f64>) {
    let sandbox = Sandbox::with(spec);
    let said = String::from_utf8(sandbox.command("run slab.yaml").output().unwrap().stderr).unwrap();
    let model = spec.lines().find_map(|line| line.strip_prefix("model: ")).unwrap();
    let column = |file: &str, index: usize| -> Vec<f64> {
        let text = std::fs::read_to_string(sandbox.path(&format!("results/slab/{model}/{file}")))
            .unwrap_or_default();
        text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
    };
    let widths = column("mesh.csv", 3).into_iter().chain(std::iter::repeat(1.0));
    (
        said,
        column("solution.csv", 2).into_iter().zip(widths).map(|(density, width)| density * width).collect(),
    )
}

/// Newton's method has found a root here whose density is negative all through the void.
#[test]
fn a_negative_root_is_not_taken_for_the_steady_state() {
    let spec = "name: slab
problem:
  domain: [0, 805.9380812860188]
  final_time: steady
  regions: [{x: [0, 501.8779069748576], sigma_a: 0.012106848137739637, sigma_s: 0.0005481468203567039}]
  boundary: {left: 0.905266805453004 * mu^2, right: 0.9793326634706424 * mu^10}
model: M2
scheme: {cells: 23}
figures: []
";
    let (said, masses) = run(spec);
    assert!(masses.len() == 23 && masses.iter().all(|&mass| mass > 0.0), "{said}");
}

#[test]
fn no_random_problem_is_wrong_in_silence() {
    let seeds = std::env::var("STEADY_SEEDS").unwrap_or("4..10".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let mut silent = Vec::new();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let spec = spec(seed);
        let (said, direct) = run(&spec);
        println!("{seed}: {}", said.replace('\n', " "));
        assert!(!direct.is_empty(), "{spec}");
        if !said.contains("warning") {
            let final_time = spec.split_once("# marched: ").unwrap().1;
            let in_time = spec.replace("steady", &format!("{final_time}  steady_state: 1e-2"));
            let (said, marched) = run(&in_time.replace("grading", "time_stepper: ssp4, grading"));
            let gaps = direct.iter().zip(&marched).map(|(direct, marched)| (direct - marched).abs());
            let gap = gaps.sum::<f64>() / marched.iter().sum::<f64>();
            println!("{seed}: {gap:.1e} from {}", said.replace('\n', " "));
            if gap > TOLERANCE || gap.is_nan() {
                println!("{spec}");
                silent.push(seed);
            }
        }
    }
    assert_eq!(silent, [0u64; 0]);
}
