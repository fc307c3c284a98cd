//! The `comparisons` and `claims` sections: what the results are held against.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::layout::Root;
use super::scalar::{List, Name, Number, ScalarOr, Text, Word};
use super::{Fault, KeyPath, Selection, unknown};

/// A table of the spec, held against a CSV file of published values.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a comparison with `table`, `published` and `keys`")]
pub(crate) struct Comparison {
    pub table: Name,
    /// The file's path, from the spec's folder.
    pub published: String,
    /// The columns that identify a row.
    pub keys: Vec<String>,
    /// How close each value must be. A later rule overrides an earlier one, and corrections add up.
    #[serde(default)]
    pub rules: Vec<Rule>,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default, expecting = "a rule such as {columns: [l1], relative: 0.01}")]
pub(crate) struct Rule {
    /// By default, all columns.
    pub columns: Vec<String>,
    #[serde(rename = "where")]
    pub selection: Selection,
    /// The largest gap, as a share of the published value.
    pub relative: Option<Number>,
    /// The largest gap.
    pub absolute: Option<Number>,
    /// Multiplies our value before it is compared. Needs a correction.
    pub factor: Option<Number>,
    /// Names from the spec's `corrections` that the match relies on.
    pub corrections: Vec<Name>,
    /// Why the value is known not to reproduce.
    pub known: Option<Known>,
}

/// A statement about a field in the selected cases. Give `equals`, `trend`, or bounds.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a claim with `says` and `field`")]
pub(crate) struct Claim {
    pub says: Text,
    /// One field, or a list of fields that must each pass.
    pub field: List<Text>,
    #[serde(default, rename = "where")]
    pub selection: Selection,
    /// Divide by the field in these cases, row by row, or in this one case.
    pub over: Option<Selection>,
    pub equals: Option<Number>,
    /// The largest gap from `equals`, as a share of it.
    pub relative: Option<Number>,
    /// The largest gap from `equals`.
    pub absolute: Option<Number>,
    pub at_least: Option<Number>,
    pub at_most: Option<Number>,
    /// How the field changes from case to case.
    pub trend: Option<Word<Trend>>,
    /// Whose numbers the claim is held against. By default, bounds are ours and the rest is published.
    threshold: Option<Word<Author>>,
    /// Names from the spec's `corrections` that the match relies on.
    #[serde(default)]
    pub corrections: Vec<Name>,
    /// Why the claim is known not to reproduce.
    pub known: Option<Known>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Trend {
    Rising,
    Falling,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Author {
    Ours,
    Published,
}

impl Claim {
    fn is_bound(&self) -> bool {
        self.at_least.or(self.at_most).is_some()
    }

    /// Whether we chose the numbers, to put a statement in words to the test.
    pub fn has_own_threshold(&self) -> bool {
        self.threshold.map_or(self.is_bound(), |author| author.0 == Author::Ours)
    }
}

/// A departure from the published text: its explanation, or the keys `kind` and `says`.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(from = "ScalarOr<CorrectionKeys>")]
pub(crate) struct Correction {
    pub kind: Option<CorrectionKind>,
    pub says: Text,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an explanation, or the keys `kind` and `says`")]
struct CorrectionKeys {
    kind: Word<CorrectionKind>,
    says: Text,
}

/// What a correction rests on, from the strongest evidence to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CorrectionKind {
    /// A discrete choice that was read off the published numbers.
    Inferred,
    /// A free number that was adjusted until the published ones came out.
    Fitted,
    /// A reading of the text that no published number confirms.
    Assumed,
    /// Published outcomes are fed in as inputs, so a match is no independent evidence.
    Imposed,
}

impl CorrectionKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Inferred => "inferred",
            Self::Fitted => "fitted",
            Self::Assumed => "assumed",
            Self::Imposed => "imposed",
        }
    }
}

impl From<ScalarOr<CorrectionKeys>> for Correction {
    fn from(written: ScalarOr<CorrectionKeys>) -> Self {
        match written {
            ScalarOr::Scalar(says) => Self { kind: None, says: says.into() },
            ScalarOr::Long(keys) => Self { kind: Some(keys.kind.0), says: keys.says },
        }
    }
}

/// A known difference: its reason, or the keys `because` and `ours`, which also pin our value.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(from = "ScalarOr<KnownKeys>")]
pub(crate) struct Known {
    pub because: Text,
    pub pin: Option<Pin>,
}

/// The values that a known difference must keep.
#[derive(Clone, JsonSchema)]
pub(crate) struct Pin {
    pub values: Vec<f64>,
    pub relative: Option<Number>,
    pub absolute: Option<Number>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a reason, or the keys `because` and `ours`")]
struct KnownKeys {
    because: Text,
    /// Our value: one for all cases, or one for each.
    ours: List<Number>,
    /// The largest gap from `ours`, as a share of it.
    relative: Option<Number>,
    /// The largest gap from `ours`.
    absolute: Option<Number>,
}

impl From<ScalarOr<KnownKeys>> for Known {
    fn from(written: ScalarOr<KnownKeys>) -> Self {
        match written {
            ScalarOr::Scalar(because) => Self { because: because.into(), pin: None },
            ScalarOr::Long(KnownKeys { because, ours, relative, absolute }) => {
                let values = ours.0.iter().map(|number| number.0).collect();
                Self { because, pin: Some(Pin { values, relative, absolute }) }
            }
        }
    }
}

/// Refuses checks that could not fail, and corrections that are not explained.
pub(super) fn check(root: &Root) -> Result<(), Fault> {
    let explained = |names: &[Name], key: KeyPath| match names
        .iter()
        .find(|name| !root.corrections.contains_key(*name))
    {
        Some(name) => Err(Fault::at(
            key.join("corrections"),
            unknown("correction", name, root.corrections.keys().map(Name::as_str)),
        )),
        None => Ok(()),
    };
    for (index, comparison) in root.comparisons.iter().enumerate() {
        let key = KeyPath::from("comparisons").join(index);
        Fault::unless(!comparison.keys.is_empty(), key.join("keys"), "name the columns that identify a row")?;
        for (index, rule) in comparison.rules.iter().enumerate() {
            let key = key.join("rules").join(index);
            Fault::unless(
                rule.factor.is_none() || !rule.corrections.is_empty(),
                &key,
                "a factor departs from the publication; name its correction",
            )?;
            explained(&rule.corrections, key)?;
        }
    }
    for (index, claim) in root.claims.iter().enumerate() {
        let key = KeyPath::from("claims").join(index);
        let tests = [claim.equals.is_some(), claim.trend.is_some(), claim.is_bound()];
        Fault::unless(
            tests.into_iter().filter(|&test| test).count() == 1,
            &key,
            "give exactly one of `equals`, `trend`, or `at_least` and `at_most`",
        )?;
        Fault::unless(
            claim.trend.is_none() || claim.field.0.len() == 1,
            key.join("field"),
            "a trend follows one field; write a claim for each",
        )?;
        explained(&claim.corrections, key)?;
    }
    Ok(())
}
