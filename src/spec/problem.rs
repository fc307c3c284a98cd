//! The `problem` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::boundary::{BoundaryKeys, Ends};
use super::case::Resolver;
use super::formula::{Formula, Variable};
use super::kernel::{KernelChoice, KernelKeys};
use super::kinetic::Reference;
use super::scalar::{Scalar, ScalarOr, Word};
use super::{Fault, KeyPath};
use crate::dg::Mesh;
use crate::problem::{Problem, Pulse};

const DENSITY: &[Variable] = &[Variable::T, Variable::X, Variable::Mu];
const COEFFICIENT: &[Variable] = &[Variable::T, Variable::X];
const MAX_REGIONS: usize = 100;

/// The kinetic problem.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `domain` and `final_time`")]
pub(super) struct ProblemKeys {
    /// The left and the right end.
    domain: [Scalar; 2],
    /// A time, or `steady` to solve for the steady state directly.
    final_time: Scalar,
    /// Stop early once the relative change still to come is below this.
    steady_state: Option<Scalar>,
    /// Absorption: a formula in t and x. By default 0. It may be negative while sigma_a + sigma_s is not.
    sigma_a: Option<Scalar>,
    /// Scattering: a formula in t and x. By default 0.
    sigma_s: Option<Scalar>,
    /// `isotropic`, `rayleigh`, `fokker-planck`, a formula in mu and mu_prime, or the keys of another kernel.
    kernel: Option<ScalarOr<KernelKeys>>,
    /// A formula in t, x and mu. By default 0.
    source: Option<Scalar>,
    /// The density at t = 0: a formula in x and mu. By default a vacuum.
    initial: Option<Scalar>,
    /// Each adds strength * delta(x) to the initial density.
    #[serde(default)]
    pulses: Vec<PulseKeys>,
    /// `periodic`, one condition for both ends, or one for each. By default a vacuum.
    boundary: Option<ScalarOr<BoundaryKeys>>,
    /// Intervals with values of their own. Cell edges are put on their ends.
    #[serde(default)]
    regions: Vec<RegionKeys>,
    /// The density that stands for a vacuum. By default none that shows, and 0.5e-8 in the paper's preset.
    floor: Option<Scalar>,
    /// The exact density, as a formula in t, x and mu. Turns on error norms.
    exact: Option<Scalar>,
    /// A solution of the kinetic equation to compare with.
    kinetic: Option<Word<Reference>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a pulse such as {x: 0, strength: 1}")]
struct PulseKeys {
    x: Scalar,
    strength: Scalar,
    /// Who carries the particles until they first scatter. By default the model.
    unscattered: Option<Word<Carrier>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Carrier {
    Model,
    Exact,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a region such as {x: [0, 1], sigma_a: 1}")]
struct RegionKeys {
    x: [Scalar; 2],
    sigma_a: Option<Scalar>,
    sigma_s: Option<Scalar>,
    kernel: Option<ScalarOr<KernelKeys>>,
    source: Option<Scalar>,
    initial: Option<Scalar>,
}

#[derive(Serialize)]
struct LocalKernel {
    between: [f64; 2],
    law: KernelChoice,
}

/// The problem with its constants filled in and its regions folded into the formulas.
#[derive(Serialize)]
pub(crate) struct ResolvedProblem {
    pub domain: [f64; 2],
    /// Zero if the steady state is solved for.
    pub final_time: f64,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub steady: bool,
    pub steady_state: Option<f64>,
    sigma_a: Formula,
    sigma_s: Formula,
    kernel: KernelChoice,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    local_kernels: Vec<LocalKernel>,
    /// The ends of each region.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<[f64; 2]>,
    source: Formula,
    initial: Formula,
    pulses: Vec<Pulse>,
    boundary: Ends,
    floor: Option<f64>,
    pub exact: Option<Formula>,
    pub kinetic: Option<Reference>,
}

/// What stands for an empty slab, and for the outside of a wall with no data.
#[derive(Clone, Copy)]
pub(super) struct Vacuum {
    /// None for a true vacuum.
    pub floor: Option<f64>,
}

fn key(name: &str) -> KeyPath {
    KeyPath::from("problem").join(name)
}

impl ProblemKeys {
    pub fn floor(&self, resolver: Resolver) -> Result<Option<f64>, Fault> {
        resolver.optional(&self.floor, "problem.floor")
    }

    pub fn resolve(&self, mesh: &Mesh, vacuum: Vacuum, resolver: Resolver) -> Result<ResolvedProblem, Fault> {
        let steady = self.final_time.0.trim().eq_ignore_ascii_case("steady");
        let final_time = if steady { 0.0 } else { resolver.number(&self.final_time, key("final_time"))? };
        Fault::unless(
            steady || final_time > 0.0,
            key("final_time"),
            format!("{final_time} is not after the start; give a positive time, or `steady`"),
        )?;
        let steady_state = resolver.optional(&self.steady_state, "problem.steady_state")?;
        Fault::unless(
            steady_state.is_none_or(|rate| rate > 0.0),
            key("steady_state"),
            "give a positive tolerance, such as 1e-6",
        )?;

        let on_edge = |x: f64| mesh.edge_at(x).map_or(x, |edge| mesh.edge(edge));
        let spans: Vec<_> = self.region_spans(resolver)?.into_iter().map(|span| span.map(on_edge)).collect();
        let field =
            |name, base: &Option<Scalar>, of_region: fn(&RegionKeys) -> &Option<Scalar>, allowed, default| {
                let read = |value, key: KeyPath| {
                    let formula = resolver.formula(value, &key, allowed)?;
                    Fault::unless(
                        name == "sigma_a" || formula.as_number().is_none_or(|number| number >= 0.0),
                        key,
                        "this is negative; give zero or more",
                    )?;
                    Ok(formula)
                };
                let mut formula =
                    base.as_ref().map_or(Ok(Formula::number(default)), |value| read(value, key(name)))?;
                for (index, (region, &span)) in self.regions.iter().zip(&spans).enumerate() {
                    if let Some(value) = of_region(region) {
                        formula =
                            formula.with_region(span, read(value, key("regions").join(index).join(name))?);
                    }
                }
                Ok::<_, Fault>(formula)
            };
        let floor = vacuum.floor.unwrap_or(0.0);
        let pulse = |(index, pulse): (usize, &PulseKeys)| {
            let number = |value, name| resolver.number(value, key("pulses").join(index).join(name));
            let exact = pulse.unscattered.is_some_and(|word| word.0 == Carrier::Exact);
            Ok(Pulse {
                position: number(&pulse.x, "x")?,
                strength: number(&pulse.strength, "strength")?,
                exact,
            })
        };
        let mut local_kernels = Vec::new();
        for (index, (region, &between)) in self.regions.iter().zip(&spans).enumerate() {
            if let Some(keys) = &region.kernel {
                let law = KernelChoice::new(keys, &key("regions").join(index).join("kernel"), resolver)?;
                local_kernels.push(LocalKernel { between, law });
            }
        }
        Ok(ResolvedProblem {
            domain: mesh.domain,
            final_time,
            steady,
            steady_state: steady_state.filter(|_| !steady),
            sigma_a: field("sigma_a", &self.sigma_a, |region| &region.sigma_a, COEFFICIENT, 0.0)?,
            sigma_s: field("sigma_s", &self.sigma_s, |region| &region.sigma_s, COEFFICIENT, 0.0)?,
            source: field("source", &self.source, |region| &region.source, DENSITY, 0.0)?,
            initial: field("initial", &self.initial, |region| &region.initial, DENSITY, floor.abs())?,
            kernel: self.kernel.as_ref().map_or(Ok(KernelChoice::Isotropic), |keys| {
                KernelChoice::new(keys, &key("kernel"), resolver)
            })?,
            local_kernels,
            regions: spans.clone(),
            pulses: self.pulses.iter().enumerate().map(pulse).collect::<Result<_, Fault>>()?,
            boundary: Ends::new(&self.boundary, floor, resolver)?,
            floor: vacuum.floor,
            exact: self
                .exact
                .as_ref()
                .map(|exact| resolver.formula(exact, key("exact"), DENSITY))
                .transpose()?,
            kinetic: self.kinetic.map(|word| word.0),
        })
    }

    /// The left and the right end.
    pub fn domain(&self, resolver: Resolver) -> Result<[f64; 2], Fault> {
        resolver.interval(&self.domain, key("domain"))
    }

    /// Each region's ends.
    pub fn region_spans(&self, resolver: Resolver) -> Result<Vec<[f64; 2]>, Fault> {
        Fault::unless(
            self.regions.len() <= MAX_REGIONS,
            key("regions"),
            format!("there are more than {MAX_REGIONS}; use a formula"),
        )?;
        let [left, right] = self.domain(resolver)?;
        let slack = 1e-9 * (right - left);
        let mut spans = Vec::new();
        for (index, region) in self.regions.iter().enumerate() {
            let key = key("regions").join(index).join("x");
            let span = resolver.interval(&region.x, &key)?;
            for x in span {
                Fault::unless(
                    (left - slack..=right + slack).contains(&x),
                    &key,
                    format!("{x} is outside the domain; stay within [{left}, {right}]"),
                )?;
            }
            spans.push(span.map(|x| x.clamp(left, right)));
        }
        Ok(spans)
    }
}

impl ResolvedProblem {
    /// The solver's form of the problem.
    pub fn build(&self) -> Problem {
        Problem {
            domain: self.domain,
            absorption: self.sigma_a.function(),
            scattering: self.sigma_s.function(),
            kernel: self.kernel.build(),
            local_kernels: self
                .local_kernels
                .iter()
                .map(|local| (local.between, local.law.build()))
                .collect(),
            source: self.source.function(),
            initial: self.initial.function(),
            pulses: self.pulses.clone(),
            walls: self.boundary.build(),
            floor: self.floor,
        }
    }
}
