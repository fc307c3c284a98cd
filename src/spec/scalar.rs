//! Single values as people write them.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::formula::Constants;
use crate::dg::Plain;

/// A number or a string, as text.
#[derive(Clone, Debug)]
pub(crate) struct Scalar(pub String);

/// A scalar, or something longer: the keys or the items of a `T`.
#[derive(Clone, Debug)]
pub(crate) enum ScalarOr<T> {
    Scalar(Scalar),
    Long(T),
}

struct ScalarVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ScalarVisitor<T> {
    type Value = ScalarOr<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, a name or a formula")
    }
    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(ScalarOr::Scalar(Scalar(text.trim().to_owned())))
    }
    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        self.visit_str(&Plain(value).to_string())
    }
    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        self.visit_str(&value.to_string())
    }
    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Self::Value, E> {
        self.visit_str(&value.to_string())
    }
    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(entries)).map(ScalarOr::Long)
    }
    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        T::deserialize(SeqAccessDeserializer::new(items)).map(ScalarOr::Long)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ScalarOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarVisitor(PhantomData))
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match ScalarOr::<de::IgnoredAny>::deserialize(deserializer)? {
            ScalarOr::Scalar(scalar) => Ok(scalar),
            ScalarOr::Long(_) => {
                Err(de::Error::custom("give a single value here; to try several, list them under `sweep`"))
            }
        }
    }
}

impl JsonSchema for Scalar {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        "Scalar".into()
    }
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string", "boolean"]})
    }
}

impl<T: JsonSchema> JsonSchema for ScalarOr<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("ScalarOr{}", T::schema_name()).into()
    }
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [generator.subschema_for::<Scalar>(), generator.subschema_for::<T>()]})
    }
}

/// One value, or a list of at least one.
#[derive(Clone, Debug)]
pub(crate) struct List<T>(pub Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match ScalarOr::<Vec<T>>::deserialize(deserializer)? {
            ScalarOr::Scalar(Scalar(text)) => {
                T::deserialize(StrDeserializer::new(&text)).map(|one| Self(vec![one]))
            }
            ScalarOr::Long(items) if items.is_empty() => {
                Err(de::Error::custom("the list is empty; give at least one value"))
            }
            ScalarOr::Long(items) => Ok(Self(items)),
        }
    }
}

impl<T> JsonSchema for List<T> {
    fn schema_name() -> Cow<'static, str> {
        "List".into()
    }
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        ScalarOr::<Vec<Scalar>>::json_schema(generator)
    }
}

/// One of the words of the enum `T`, in any case.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Word<T>(pub T);

impl<T: JsonSchema> JsonSchema for Word<T> {
    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }
    /// The words themselves, for completion, and a pattern for their other spellings.
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let exact = T::json_schema(generator);
        let choices =
            exact.get("oneOf").and_then(Value::as_array).into_iter().flatten().chain([exact.as_value()]);
        let words = choices
            .flat_map(|choice| choice["enum"].as_array().into_iter().flatten().chain([&choice["const"]]));
        let any_case = |c: char| match c {
            '-' => "[-_ ]".into(),
            'a'..='z' => format!("[{c}{}]", c.to_ascii_uppercase()),
            _ => c.to_string(),
        };
        let patterns: Vec<String> =
            words.filter_map(Value::as_str).map(|word| word.chars().map(any_case).collect()).collect();
        json_schema!({"anyOf": [exact, {"type": "string", "pattern": format!("^({})$", patterns.join("|"))}]})
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Word<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let word = Scalar::deserialize(deserializer)?.0.to_lowercase().replace(['_', ' '], "-");
        T::deserialize(StrDeserializer::new(&word)).map(Word)
    }
}

/// A number, which may be written as a formula such as `pi/5`.
#[derive(Clone, Copy, Debug, serde::Deserialize, JsonSchema)]
#[serde(try_from = "Scalar")]
pub(crate) struct Number(pub f64);

impl TryFrom<Scalar> for Number {
    type Error = String;

    fn try_from(Scalar(text): Scalar) -> Result<Self, String> {
        Constants::default().number(&text).map(Self)
    }
}

/// `true` or `false`, in a section that keeps its spelling.
#[derive(Clone, Copy, Debug, Default, serde::Deserialize, JsonSchema)]
#[serde(try_from = "Scalar")]
pub(crate) struct Flag(pub bool);

impl TryFrom<Scalar> for Flag {
    type Error = String;

    fn try_from(Scalar(text): Scalar) -> Result<Self, String> {
        text.to_lowercase().parse().map(Self).map_err(|_| format!("found `{text}`; give true or false"))
    }
}

/// Words for people to read, on one line. Outputs show them as written, never as markup.
#[derive(Clone, Debug, Default, serde::Deserialize, JsonSchema)]
#[serde(from = "Scalar")]
pub(crate) struct Text(String);

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        let words =
            text.split(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'));
        Self(words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    }
}

impl From<Scalar> for Text {
    fn from(Scalar(text): Scalar) -> Self {
        Self::from(text.as_str())
    }
}

/// A name that is safe as a file name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Deserialize, JsonSchema)]
#[serde(try_from = "Scalar")]
pub(crate) struct Name(String);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// This name with a suffix of ours.
    pub(super) fn with(&self, suffix: &'static str) -> Self {
        Self(format!("{self}{suffix}"))
    }
}

impl TryFrom<&str> for Name {
    type Error = String;

    fn try_from(name: &str) -> Result<Self, String> {
        let safe = name.starts_with(char::is_alphanumeric)
            && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
        if safe && name.len() <= 80 {
            return Ok(Self(name.to_owned()));
        }
        Err(format!(
            "{name:?} cannot name a file; use up to 80 letters, digits, `-`, `_` and `.`, starting with a letter or digit"
        ))
    }
}

impl TryFrom<Scalar> for Name {
    type Error = String;

    fn try_from(Scalar(name): Scalar) -> Result<Self, String> {
        Self::try_from(name.as_str())
    }
}

macro_rules! reads_as_str {
    ($($type:ty),*) => {$(
        impl Deref for $type {
            type Target = str;
            fn deref(&self) -> &str {
                &self.0
            }
        }
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    )*};
}
reads_as_str!(Text, Name);

/// One value to look for, or a list of them.
#[derive(Clone, Debug, serde::Deserialize, JsonSchema)]
#[serde(from = "ScalarOr<Vec<Scalar>>")]
pub(crate) struct Wanted(Vec<(String, Option<f64>)>);

impl From<ScalarOr<Vec<Scalar>>> for Wanted {
    fn from(values: ScalarOr<Vec<Scalar>>) -> Self {
        let values = match values {
            ScalarOr::Scalar(value) => vec![value],
            ScalarOr::Long(values) => values,
        };
        Self(
            values
                .into_iter()
                .map(|Scalar(text)| (text.to_lowercase(), Constants::default().number(&text).ok()))
                .collect(),
        )
    }
}

impl From<&str> for Wanted {
    fn from(text: &str) -> Self {
        ScalarOr::Scalar(Scalar(text.to_owned())).into()
    }
}

impl Wanted {
    pub fn has_text(&self, text: &str) -> bool {
        self.0.iter().any(|(wanted, _)| *wanted == text.to_lowercase())
    }

    pub fn has_number(&self, number: f64) -> bool {
        self.0
            .iter()
            .filter_map(|(_, wanted)| *wanted)
            .any(|wanted| (wanted - number).abs() <= 1e-12 * wanted.abs())
    }
}
