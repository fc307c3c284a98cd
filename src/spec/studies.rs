//! The sections of the experiments that study the limiter alone.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::case::{Resolver, required};
use super::scalar::Scalar;
use super::{Fault, KeyPath};
use crate::angular::{Basis, Model};
use crate::realizability::{Cone, RealizabilityLimiter, RealizableSet};

/// The moment curve (4.4), projected onto quadratics and limited.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `cells` and `gamma`")]
pub(super) struct ReconstructionKeys {
    cells: Option<Scalar>,
    /// The curve's distance from the boundary of the realizable set.
    gamma: Option<Scalar>,
    /// The curve starts from a beam at the angular node nearest to this.
    beam: Scalar,
    /// Errors are measured on this many cells: a multiple of `cells`.
    measured_on: Option<Scalar>,
    /// Keep points this far from each facet, relative to u0. Without it, the limiter is as printed.
    margin: Option<Scalar>,
    angular_nodes: Option<Scalar>,
}

#[derive(Serialize)]
pub(crate) struct Reconstruction {
    pub cells: usize,
    pub gamma: f64,
    pub beam: f64,
    pub measured_on: usize,
    pub margin: Option<f64>,
    pub angular_nodes: usize,
}

/// The angular rule whose realizable set is counted.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the key `angular_nodes`")]
pub(super) struct FacetKeys {
    angular_nodes: Option<Scalar>,
}

#[derive(Serialize)]
pub(crate) struct FacetCount {
    pub angular_nodes: usize,
}

/// A cell mean, with either the higher modes of its polynomial or one point.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `mean` and `point`")]
pub(super) struct ExampleKeys {
    mean: Vec<Scalar>,
    /// The moments of the linear, quadratic and cubic Legendre modes.
    modes: Option<Vec<Vec<Scalar>>>,
    point: Option<Vec<Scalar>>,
    angular_nodes: Option<Scalar>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Example {
    Modes(Vec<Vec<f64>>),
    Point(Vec<f64>),
}

#[derive(Serialize)]
pub(crate) struct LimiterExample {
    pub mean: Vec<f64>,
    #[serde(flatten)]
    pub example: Example,
    pub angular_nodes: usize,
}

/// The number of angular nodes, checked to give a cone whose facets can be listed.
fn listable_nodes(
    model: Model,
    value: &Option<Scalar>,
    key: &str,
    resolver: Resolver,
) -> Result<usize, Fault> {
    let basis = Basis::public(model, resolver.count(value, key)?).map_err(|error| Fault::at(key, error))?;
    Cone::check(&basis, RealizabilityLimiter::Facets).map_err(|error| Fault::at("model", error))?;
    Ok(basis.rule.len())
}

impl ReconstructionKeys {
    pub fn resolve(&self, model: Model, resolver: Resolver) -> Result<Reconstruction, Fault> {
        let cells = *required(&resolver.count(&self.cells, "reconstruction.cells")?, "reconstruction.cells")?;
        Fault::unless((1..=10_000).contains(&cells), "reconstruction.cells", "give 1 to 10000 cells")?;
        let measured_on = resolver.count(&self.measured_on, "reconstruction.measured_on")?.unwrap_or(cells);
        let fits = (cells..=10_000).contains(&measured_on) && measured_on.is_multiple_of(cells);
        Fault::unless(
            fits,
            "reconstruction.measured_on",
            format!("give a multiple of {cells}, up to 10000"),
        )?;
        let gamma =
            *required(&resolver.optional(&self.gamma, "reconstruction.gamma")?, "reconstruction.gamma")?;
        Fault::unless((0.0..=1.0).contains(&gamma), "reconstruction.gamma", "give a number from 0 to 1")?;
        let margin = resolver.optional(&self.margin, "reconstruction.margin")?;
        Fault::unless(
            margin.is_none_or(|margin| (0.0..1.0).contains(&margin)),
            "reconstruction.margin",
            "give a number from 0 to below 1",
        )?;
        let angular_nodes =
            listable_nodes(model, &self.angular_nodes, "reconstruction.angular_nodes", resolver)?;
        Ok(Reconstruction {
            cells,
            gamma,
            beam: resolver.number(&self.beam, "reconstruction.beam")?,
            measured_on,
            margin,
            angular_nodes,
        })
    }
}

impl FacetKeys {
    pub fn resolve(&self, model: Model, resolver: Resolver) -> Result<FacetCount, Fault> {
        Ok(FacetCount {
            angular_nodes: listable_nodes(model, &self.angular_nodes, "facets.angular_nodes", resolver)?,
        })
    }
}

impl ExampleKeys {
    pub fn resolve(&self, model: Model, resolver: Resolver) -> Result<LimiterExample, Fault> {
        let angular_nodes = listable_nodes(model, &self.angular_nodes, "example.angular_nodes", resolver)?;
        let vector = |values: &[Scalar], key: KeyPath| {
            Fault::unless(
                values.len() == model.moments(),
                &key,
                format!("{model} has {} moments; give that many", model.moments()),
            )?;
            let numbers = resolver.numbers(values, &key)?;
            Fault::unless(numbers.iter().all(|u| u.abs() < 1e90), key, "give moments below 1e90")
                .map(|()| numbers)
        };
        let mean = vector(&self.mean, "example.mean".into())?;
        let realizable = RealizableSet::new(model, angular_nodes).and_then(|mut set| set.contains(&mean));
        Fault::unless(
            realizable == Ok(true),
            "example.mean",
            "the mean is not realizable; give the moments of a positive density",
        )?;
        let example = match (&self.modes, &self.point) {
            (Some(modes), None) if (1..=3).contains(&modes.len()) => {
                let modes = modes
                    .iter()
                    .enumerate()
                    .map(|(index, mode)| vector(mode, KeyPath::from("example.modes").join(index)));
                Example::Modes(modes.collect::<Result<_, _>>()?)
            }
            (None, Some(point)) => Example::Point(vector(point, "example.point".into())?),
            _ => return Err(Fault::at("example", "give either `point`, or one to three `modes`")),
        };
        Ok(LimiterExample { mean, example, angular_nodes })
    }
}
