//! The `boundary` of a problem.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::case::Resolver;
use super::formula::{Formula, Variable};
use super::scalar::{Scalar, ScalarOr};
use super::{Fault, KeyPath};
use crate::problem::{Beam, Inflow, Reflection, Wall};

const DENSITY: &[Variable] = &[Variable::T, Variable::X, Variable::Mu];

/// Each end is `reflecting`, or the density outside as a formula in t and mu. One left out is a vacuum.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "`periodic` or the keys `left` and `right`")]
pub(super) struct BoundaryKeys {
    left: Option<ScalarOr<WallKeys>>,
    right: Option<ScalarOr<WallKeys>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a formula, `reflecting`, or keys such as `inflow`, `beam` and `diffuse`"
)]
struct WallKeys {
    /// A formula in t and mu. By default a vacuum.
    inflow: Option<Scalar>,
    /// Scale the inflow so that its u0 is this.
    density: Option<Scalar>,
    beam: Option<BeamKeys>,
    /// The share of what leaves that comes back isotropically.
    diffuse: Option<Scalar>,
    /// Another name for `diffuse`.
    albedo: Option<Scalar>,
    /// The share of what leaves that comes back as from a mirror.
    specular: Option<Scalar>,
}

/// A collimated beam.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a beam such as {mu: 0.6, current: 1}")]
struct BeamKeys {
    /// The cosine to the face's normal. By default 1.
    mu: Option<Scalar>,
    /// The current through the face: a formula in t. By default 1.
    current: Option<Scalar>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Ends {
    Periodic,
    #[serde(untagged)]
    Walls {
        left: End,
        right: End,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum End {
    Reflecting,
    #[serde(untagged)]
    Open(Box<OpenEnd>),
}

#[derive(Serialize)]
pub(super) struct OpenEnd {
    inflow: Formula,
    density: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    beam: Option<ResolvedBeam>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diffuse: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    specular: Option<f64>,
}

#[derive(Serialize)]
struct ResolvedBeam {
    mu: f64,
    current: Formula,
}

impl Ends {
    /// `vacuum` is the density outside a wall with no inflow.
    pub fn new(
        keys: &Option<ScalarOr<BoundaryKeys>>,
        vacuum: f64,
        resolver: Resolver,
    ) -> Result<Self, Fault> {
        let key = KeyPath::from("problem.boundary");
        let end = |keys: &Option<ScalarOr<WallKeys>>, name| match keys {
            None => Ok(End::lit_by(Formula::number(vacuum))),
            Some(ScalarOr::Scalar(text)) => End::from_text(text, &key.join(name), resolver),
            Some(ScalarOr::Long(keys)) => {
                keys.resolve(vacuum, &key.join(name), resolver).map(Box::new).map(End::Open)
            }
        };
        Ok(match keys {
            None => Self::Walls { left: end(&None, "left")?, right: end(&None, "right")? },
            Some(ScalarOr::Scalar(text)) if text.0.eq_ignore_ascii_case("periodic") => Self::Periodic,
            Some(ScalarOr::Scalar(text)) => Self::Walls {
                left: End::from_text(text, &key, resolver)?,
                right: End::from_text(text, &key, resolver)?,
            },
            Some(ScalarOr::Long(ends)) => {
                Self::Walls { left: end(&ends.left, "left")?, right: end(&ends.right, "right")? }
            }
        })
    }

    pub fn build(&self) -> Option<[Wall; 2]> {
        if let Self::Walls { left, right } = self { Some([left.build(), right.build()]) } else { None }
    }
}

impl End {
    fn lit_by(inflow: Formula) -> Self {
        Self::Open(Box::new(OpenEnd { inflow, density: None, beam: None, diffuse: None, specular: None }))
    }

    fn from_text(text: &Scalar, key: &KeyPath, resolver: Resolver) -> Result<Self, Fault> {
        let (word, formula) = (text.0.to_lowercase(), resolver.formula(text, key, DENSITY));
        match word.as_str() {
            "reflecting" => Ok(Self::Reflecting),
            "periodic" => Err(Fault::at(key, "one end cannot be periodic; write `boundary: periodic`")),
            _ if formula.is_err() && word.chars().all(char::is_alphabetic) => {
                let nearest = ["vacuum", "reflecting", "periodic"]
                    .into_iter()
                    .find(|known| strsim::jaro_winkler(&word, known) > 0.85);
                let hint = nearest.map_or(String::new(), |known| format!("did you mean `{known}`? Or "));
                let choices = "use `vacuum`, `reflecting`, `periodic`, a formula in t and mu, or the keys `inflow`, `beam`, `diffuse` and `specular`";
                Err(Fault::at(key, format!("unknown boundary `{}`; {hint}{choices}", text.0)))
            }
            _ => formula.map(Self::lit_by),
        }
    }

    fn build(&self) -> Wall {
        let Self::Open(open) = self else { return Wall::Reflecting };
        let OpenEnd { inflow, density, beam, diffuse, specular } = &**open;
        Wall::Inflow(Inflow {
            psi: inflow.function(),
            density: *density,
            beam: beam.as_ref().map(|beam| Beam { mu: beam.mu, current: beam.current.function() }),
            reflection: Reflection { diffuse: diffuse.unwrap_or(0.0), specular: specular.unwrap_or(0.0) },
        })
    }
}

impl WallKeys {
    fn resolve(&self, vacuum: f64, key: &KeyPath, resolver: Resolver) -> Result<OpenEnd, Fault> {
        let number = |value: &Option<Scalar>, name| {
            value.as_ref().map(|value| resolver.number(value, key.join(name))).transpose()
        };
        let share = |value, name| {
            let share = number(value, name)?;
            Fault::unless(
                share.is_none_or(|share| (0.0..=1.0).contains(&share)),
                key.join(name),
                "give a share from 0 to 1",
            )?;
            Ok::<_, Fault>(share)
        };
        let density = number(&self.density, "density")?;
        let is_positive = density.is_none_or(|density| (1e-90..1e90).contains(&density));
        Fault::unless(is_positive, key.join("density"), "give a positive density")?;
        Fault::unless(
            density.is_none() || self.inflow.is_some(),
            key.join("density"),
            "there is no `inflow` to scale; add one",
        )?;
        Fault::unless(
            self.diffuse.is_none() || self.albedo.is_none(),
            key.join("albedo"),
            "this is the same as `diffuse`; keep only one",
        )?;
        let diffuse = share(&self.diffuse, "diffuse")?.or(share(&self.albedo, "albedo")?);
        let specular = share(&self.specular, "specular")?;
        let reflection = Reflection { diffuse: diffuse.unwrap_or(0.0), specular: specular.unwrap_or(0.0) };
        Fault::unless(
            reflection.is_possible(),
            key,
            "more would come back than leaves; make the shares add up to at most 1",
        )?;
        Ok(OpenEnd {
            inflow: match &self.inflow {
                Some(inflow) => resolver.formula(inflow, key.join("inflow"), DENSITY)?,
                None => Formula::number(vacuum),
            },
            density,
            beam: self.beam.as_ref().map(|beam| beam.resolve(&key.join("beam"), resolver)).transpose()?,
            diffuse,
            specular,
        })
    }
}

impl BeamKeys {
    fn resolve(&self, key: &KeyPath, resolver: Resolver) -> Result<ResolvedBeam, Fault> {
        // The side says which way it goes, so a sign is not needed, and does no harm.
        let mu = self.mu.as_ref().map_or(Ok(1.0), |mu| resolver.number(mu, key.join("mu")))?.abs();
        Fault::unless((1e-6..=1.0).contains(&mu), key.join("mu"), "give a cosine from 1e-6 to 1")?;
        let current = match &self.current {
            Some(current) => resolver.formula(current, key.join("current"), &[Variable::T])?,
            None => Formula::number(1.0),
        };
        let is_positive = current.as_number().is_none_or(|current| current >= 0.0);
        Fault::unless(is_positive, key.join("current"), "this is negative; give zero or more")?;
        Ok(ResolvedBeam { mu, current })
    }
}
