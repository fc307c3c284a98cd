//! The `kernel` of a problem or a region.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::case::Resolver;
use super::formula::{Formula, Variable};
use super::scalar::{Scalar, ScalarOr};
use super::{Fault, KeyPath, Published, Source, SpecError};
use crate::problem::Kernel;

const WORDS: [&str; 3] = ["isotropic", "rayleigh", "fokker-planck"];
/// The names of a CSV column that holds g_l, and of one that holds β_l = (2l + 1)·g_l.
const MOMENT_COLUMNS: [&str; 3] = ["g", "g_l", "gl"];
const BETA_COLUMNS: [&str; 4] = ["beta", "beta_l", "β", "β_l"];

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a formula, {henyey_greenstein: g} or {legendre: [1, g1, ...]}")]
pub(super) struct KernelKeys {
    /// The mean cosine g.
    henyey_greenstein: Option<Scalar>,
    /// The means g_l of P_l(cos angle), from g_0 = 1 on. Or a CSV file with the columns `l`, and `g` or `beta`.
    legendre: Option<ScalarOr<Vec<Scalar>>>,
}

/// A kernel with its constants filled in and its file read.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum KernelChoice {
    Isotropic,
    HenyeyGreenstein(f64),
    Formula(Formula),
    Legendre(Vec<f64>),
    Rayleigh,
    FokkerPlanck,
}

impl KernelChoice {
    pub fn new(keys: &ScalarOr<KernelKeys>, key: &KeyPath, resolver: Resolver) -> Result<Self, Fault> {
        match keys {
            ScalarOr::Scalar(text) => Self::from_text(text, key, resolver),
            ScalarOr::Long(KernelKeys { henyey_greenstein: Some(g), legendre: None }) => {
                let g = resolver.number(g, key)?;
                let message = format!("the mean cosine cannot be {g}; give a number between -1 and 1");
                Fault::unless(g.abs() < 1.0, key, message).map(|()| Self::HenyeyGreenstein(g))
            }
            ScalarOr::Long(KernelKeys { henyey_greenstein: None, legendre: Some(moments) }) => {
                let key = key.join("legendre");
                let moments = match moments {
                    ScalarOr::Long(list) => resolver.numbers(list, &key)?,
                    ScalarOr::Scalar(file) => {
                        read_moments(&resolver.file(&file.0)).map_err(|error| Fault::at(&key, error))?
                    }
                };
                Kernel::legendre(&moments).check(false).map_err(|error| Fault::at(&key, error))?;
                Ok(Self::Legendre(moments))
            }
            ScalarOr::Long(_) => Err(Fault::at(key, "give either `henyey_greenstein` or `legendre`")),
        }
    }

    fn from_text(text: &Scalar, key: &KeyPath, resolver: Resolver) -> Result<Self, Fault> {
        let word = text.0.to_lowercase().replace(['_', ' ', '–'], "-");
        let formula = resolver.formula(text, key, &[Variable::Mu, Variable::MuPrime]);
        Ok(match word.as_str() {
            "isotropic" => Self::Isotropic,
            "rayleigh" => Self::Rayleigh,
            "fokker-planck" => Self::FokkerPlanck,
            _ if word.ends_with(".csv") => {
                return Err(Fault::at(key, format!("write {{legendre: {}}} to read a file", text.0)));
            }
            _ if formula.is_err() && word.chars().all(|c| c.is_alphabetic() || c == '-') => {
                let others = "A kernel may also be a formula in mu and mu_prime, {henyey_greenstein: g} or {legendre: [1, g1, ...]}";
                return Err(Fault::at(
                    key,
                    format!("{}. {others}", super::unknown("kernel", &text.0, WORDS)),
                ));
            }
            _ => match formula? {
                half if half.as_number() == Some(0.5) => Self::Isotropic,
                formula => Self::Formula(formula),
            },
        })
    }

    pub fn build(&self) -> Kernel {
        match self {
            Self::Isotropic => Kernel::isotropic(),
            Self::HenyeyGreenstein(g) => Kernel::henyey_greenstein(*g),
            Self::Formula(formula) => formula.kernel(),
            Self::Legendre(moments) => Kernel::legendre(moments),
            Self::Rayleigh => Kernel::rayleigh(),
            Self::FokkerPlanck => Kernel::fokker_planck(),
        }
    }
}

/// g_l from a CSV file. A degree that it leaves out is zero, but for g₀, which is one.
fn read_moments(source: &Source) -> Result<Vec<f64>, SpecError> {
    let names: Vec<String> = MOMENT_COLUMNS.iter().chain(&BETA_COLUMNS).map(ToString::to_string).collect();
    let table = Published::read(source, &["l".to_owned()], &names)?;
    let Some(column) = table.columns.iter().position(|name| names.contains(name)) else {
        return Err(
            table.error("name the column of coefficients `g`, or `beta` if it holds (2l + 1)·g".into())
        );
    };
    let is_beta = BETA_COLUMNS.contains(&table.columns[column].as_str());
    let mut moments = vec![1.0];
    for row in &table.rows {
        let degree = row.keys[0].parse::<u16>().map(usize::from);
        let (Ok(l), Some(value)) = (degree, &row.values[column]) else {
            return Err(table.error(format!(
                "the row for l = {} needs a whole l from 0 to 65535, and a coefficient",
                row.keys[0]
            )));
        };
        moments.resize(moments.len().max(l + 1), 0.0);
        moments[l] = if is_beta { value.value / (2 * l + 1) as f64 } else { value.value };
    }
    Ok(moments)
}
