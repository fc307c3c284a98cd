//! The `comparisons` and `claims` sections: what the results are held against.

use schemars::JsonSchema;
use serde::Deserialize;

use super::layout::Root;
use super::scalar::{Name, Number, Text, Word};
use super::{Fault, KeyPath, Selection, unknown};

/// A table of the spec, held against a CSV file of published values.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a comparison with `table`, `published`, `keys` and `rules`")]
pub(crate) struct Comparison {
    pub table: Name,
    /// The file's path, from the spec's folder.
    pub published: String,
    /// The columns that identify a row.
    pub keys: Vec<String>,
    /// How close each value must be. A later rule overrides an earlier one, and corrections add up.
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
    pub known: Option<Text>,
}

/// A statement about one field in the selected cases. Give `equals`, `trend`, or bounds.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a claim with `says` and `field`")]
pub(crate) struct Claim {
    pub says: Text,
    pub field: Text,
    #[serde(default, rename = "where")]
    pub selection: Selection,
    /// Divide by the field in these cases, row by row.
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
    /// Names from the spec's `corrections` that the match relies on.
    #[serde(default)]
    pub corrections: Vec<Name>,
    /// Why the claim is known not to reproduce.
    pub known: Option<Text>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Trend {
    Rising,
    Falling,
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
        let tests =
            [claim.equals.is_some(), claim.trend.is_some(), claim.at_least.or(claim.at_most).is_some()];
        Fault::unless(
            tests.into_iter().filter(|&test| test).count() == 1,
            &key,
            "give exactly one of `equals`, `trend`, or `at_least` and `at_most`",
        )?;
        explained(&claim.corrections, key)?;
    }
    Ok(())
}
