//! The limiter at work on one cell or one point (Figures 1 and 2a).

use serde::Serialize;

use super::{CaseError, Dataset, Outcome};
use crate::angular::{Basis, Model};
use crate::dg::{Element, Field, Mesh, limit_field};
use crate::realizability::{Cone, RealizabilityError, RealizabilityLimiter, RealizableSet};
use crate::spec::{Example, LimiterExample};

/// Smooth curves are sampled at this many intervals.
const SAMPLES: u32 = 100;

#[derive(Default, Serialize)]
struct Results {
    theta: f64,
}

fn fine_grid() -> Vec<f64> {
    (0..=SAMPLES).map(|i| f64::from(2 * i) / f64::from(SAMPLES) - 1.0).collect()
}

/// The polynomial before and after limiting: as a curve, and at the quadrature points.
fn cell_files(model: Model) -> [Dataset; 2] {
    ["curve", "points"].map(|name| {
        Dataset::new(name, &["x"])
            .with_moments("u", model.moments())
            .with_moments("limited_u", model.moments())
    })
}

/// b(μ) for all μ, b(μ) at the nodes as a closed polygon, and the ray from the mean (θ = 1) to the point (θ = 0).
fn point_files(model: Model) -> [Dataset; 3] {
    let file = |name, columns: &[&str]| Dataset::new(name, columns).with_moments("u", model.moments());
    [file("curve", &["mu"]), file("vertices", &["mu"]), file("ray", &["stop", "theta"])]
}

pub(super) fn outline(model: Model, example: &LimiterExample) -> Outcome {
    let files = match example.example {
        Example::Modes(_) => cell_files(model).to_vec(),
        Example::Point(_) => point_files(model).to_vec(),
    };
    Outcome::new(Results::default(), files)
}

pub(super) fn compute(model: Model, example: &LimiterExample) -> Result<Outcome, CaseError> {
    let basis = Basis::public(model, Some(example.angular_nodes)).map_err(RealizabilityError::from)?;
    match &example.example {
        Example::Modes(modes) => limit_cell(&basis, &example.mean, modes),
        Example::Point(point) => limit_point(&basis, &example.mean, point),
    }
}

fn limit_cell(basis: &Basis, mean: &[f64], modes: &[Vec<f64>]) -> Result<Outcome, CaseError> {
    let mut before = Field::zeros(Mesh::uniform([-0.5, 0.5], 1), modes.len() + 1, mean.len());
    before.block_mut(0).copy_from_slice(&[mean, &modes.concat()].concat());
    let mut after = before.clone();
    let theta = limit_field(&mut after, &Cone::new(basis, RealizabilityLimiter::default())?, None)[0];
    let mut files = cell_files(basis.model);
    for (file, grid) in files.iter_mut().zip([fine_grid(), Element::new(modes.len()).points.nodes]) {
        for y in grid {
            let values: Vec<f64> = [&before, &after]
                .iter()
                .flat_map(|field| (0..mean.len()).map(|i| field.value_in(0, i, y)))
                .collect();
            file.push(&[y / 2.0], &values);
        }
    }
    Ok(Outcome::new(Results { theta }, files.to_vec()))
}

fn limit_point(basis: &Basis, mean: &[f64], point: &[f64]) -> Result<Outcome, CaseError> {
    let theta = RealizableSet::new(basis.model, basis.rule.len())?.limit(mean, point)?;
    let [mut curve, mut vertices, mut ray] = point_files(basis.model);
    let polygon = [basis.rule.distinct_nodes(), vec![-1.0]].concat();
    for (file, angles) in [(&mut curve, fine_grid()), (&mut vertices, polygon)] {
        for mu in angles {
            file.push(&[mu], &(0..mean.len()).map(|i| basis.function(i, mu)).collect::<Vec<_>>());
        }
    }
    for (stop, theta) in [(0.0, 1.0), (1.0, theta), (2.0, 0.0)] {
        ray.push(
            &[stop, theta],
            &mean
                .iter()
                .zip(point)
                .map(|(mean, point)| theta * mean + (1.0 - theta) * point)
                .collect::<Vec<_>>(),
        );
    }
    Ok(Outcome::new(Results { theta }, vec![curve, vertices, ray]))
}
