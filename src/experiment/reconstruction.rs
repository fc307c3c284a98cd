//! The limited reconstruction of a moment curve near the boundary (Section 4.1.2).

use std::f64::consts::PI;

use indexmap::IndexMap;
use serde::Serialize;

use super::norms::{Errors, cell_errors};
use super::{CaseError, Dataset, Outcome};
use crate::angular::{Basis, Model};
use crate::dg::{Field, Mesh, limit_field};
use crate::realizability::{Cone, RealizabilityError, RealizabilityLimiter};
use crate::spec::Reconstruction;

#[derive(Serialize)]
struct Results {
    /// `u0_l1`, `u0_linf`, `u1_l1`, …
    errors: IndexMap<String, f64>,
    theta_max: f64,
}

fn outcome(errors: impl Iterator<Item = Errors>, theta_max: f64, cells: Dataset) -> Outcome {
    let named = errors
        .enumerate()
        .flat_map(|(i, errors)| [(format!("u{i}_l1"), errors.l1), (format!("u{i}_linf"), errors.linf)]);
    Outcome::new(Results { errors: named.collect(), theta_max }, vec![cells])
}

fn cell_file(model: Model) -> Dataset {
    Dataset::new("cells", &["x", "theta"]).with_moments("u", model.moments())
}

pub(super) fn outline(model: Model) -> Outcome {
    outcome(std::iter::repeat_n(Errors::default(), model.moments()), 0.0, cell_file(model))
}

pub(super) fn compute(model: Model, study: &Reconstruction) -> Result<Outcome, CaseError> {
    let basis = Basis::public(model, Some(study.angular_nodes)).map_err(RealizabilityError::from)?;
    let distance = |mu: &f64| (mu - study.beam).abs();
    let beam = basis
        .rule
        .nodes
        .iter()
        .copied()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or_default();
    let near = |mu, i: usize| (1.0 - study.gamma) * basis.function(i, mu) + study.gamma * basis.isotropic[i];
    // (4.4)
    let curve = |i: usize, x: f64| {
        let lambda = ((PI * x).cos() + 1.0) / 2.0;
        (1.0 - lambda) * near(beam, i) + lambda * 1e-8 * near(-1.0, i)
    };

    let mut field = Field::project(Mesh::uniform([-1.0, 1.0], study.cells), 2, model.moments(), curve);
    let theta = limit_field(&mut field, &Cone::new(&basis, RealizabilityLimiter::Facets)?, study.margin);

    let mut cells = cell_file(model);
    theta
        .iter()
        .enumerate()
        .for_each(|(cell, &theta)| cells.push(&[field.centre(cell), theta], field.cell_mean(cell)));
    let errors = (0..model.moments()).map(|i| {
        let exact = |points: &mut [f64]| points.iter_mut().for_each(|point| *point = curve(i, *point));
        cell_errors(&field, i, study.measured_on / study.cells, exact)
            .into_iter()
            .fold(Errors::default(), Errors::join)
    });
    Ok(outcome(errors, theta.iter().copied().fold(0.0, f64::max), cells))
}
