//! The only code that knows `serde_yaml`: text to a tree, and a key back to its line.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::source::NOT_UNICODE;

/// The most values in a spec once aliases are expanded. Long strings count once for every 64 bytes.
const MAX_NODES: usize = 50_000;
/// The scanner's time grows with the square of this.
const MAX_OPEN_BRACKETS: usize = 500;

/// YAML as a tree, or the line and the reason why not.
pub(super) fn parse(text: &str) -> Result<Value, (Option<usize>, String)> {
    let mut open = 0usize;
    for (index, line) in text.lines().enumerate() {
        for byte in line.bytes() {
            open = (open + usize::from(b"[{".contains(&byte)))
                .saturating_sub(usize::from(b"]}".contains(&byte)));
            if open > MAX_OPEN_BRACKETS {
                return Err((
                    Some(index + 1),
                    format!("more than {MAX_OPEN_BRACKETS} brackets are open; close some"),
                ));
            }
        }
    }
    Tree { budget: &Cell::new(MAX_NODES), taken: None }.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(|error| {
        let line = error.location().map(|location| location.line());
        let message = error.to_string();
        let tabs = line.and_then(|line| text.lines().nth(line.saturating_sub(1))).is_some_and(|line| line.trim_start_matches(' ').starts_with('\t'));
        let message = match message.split_once(OURS) {
            Some((_, ours)) => ours.split(" at line ").next().unwrap_or(ours).to_owned(),
            None if tabs => "YAML cannot be indented with tabs; use spaces".into(),
            None if message.contains("repetition limit") => too_many_nodes(),
            None => format!("not valid YAML: {message}; check the indentation and brackets, and put formulas in quotes"),
        };
        (line, message)
    })
}

/// Marks the messages of this module among those of the YAML parser.
const OURS: char = '\u{1}';

fn refuse<T, E: de::Error>(message: impl fmt::Display) -> Result<T, E> {
    Err(E::custom(format!("{OURS}{message}")))
}

fn too_many_nodes() -> String {
    format!("the spec has more than {MAX_NODES} values once its aliases are expanded; use fewer")
}

/// Builds the tree within a budget, refusing what `serde_yaml` lets pass.
#[derive(Clone, Copy)]
struct Tree<'a> {
    budget: &'a Cell<usize>,
    /// While reading a key: the mapping so far.
    taken: Option<&'a Map<String, Value>>,
}

impl Tree<'_> {
    fn spend<E: de::Error>(self, nodes: usize) -> Result<(), E> {
        let Some(left) = self.budget.get().checked_sub(nodes) else { return refuse(too_many_nodes()) };
        self.budget.set(left);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Tree<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.spend(1)?;
        if self.taken.is_some() {
            deserializer.deserialize_str(self)
        } else {
            deserializer.deserialize_any(self)
        }
    }
}

impl<'de> Visitor<'de> for Tree<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a plain value")
    }
    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }
    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }
    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }
    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }
    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }
    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Value, E> {
        self.visit_f64(value as f64)
    }
    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        if value.is_finite() {
            Ok(value.into())
        } else {
            refuse(format!("{value} is not allowed; give a finite number"))
        }
    }
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        self.spend(text.len() / 64)?;
        match self.taken {
            _ if text.contains('\u{fffd}') => refuse(NOT_UNICODE),
            Some(map) if map.contains_key(text) => refuse(format!("duplicate key `{text}`; keep only one")),
            _ => Ok(text.into()),
        }
    }
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose()).collect()
    }
    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut map = Map::new();
        while let Some(Value::String(key)) = entries.next_key_seed(Tree { taken: Some(&map), ..self })? {
            map.insert(key, entries.next_value_seed(self)?);
        }
        let merged = match map.shift_remove("<<") {
            Some(Value::Array(sources)) => sources,
            source => source.into_iter().collect(),
        };
        for source in merged {
            let Value::Object(source) = source else {
                return refuse("`<<` merges mappings only; give it an alias of one");
            };
            for (key, value) in source {
                map.entry(key).or_insert(value);
            }
        }
        Ok(map.into())
    }
}

/// `serde_yaml` gives positions only with errors, so this reads the text again and fails at the key.
pub(super) fn line_of(text: &str, path: &[String]) -> Option<usize> {
    let found = Cell::new(false);
    let error = Seek { path, found: &found }.deserialize(serde_yaml::Deserializer::from_str(text)).err()?;
    error.location().filter(|_| found.get()).map(|location| location.line())
}

/// Walks down `path` and fails at its end.
#[derive(Clone, Copy)]
struct Seek<'a> {
    path: &'a [String],
    found: &'a Cell<bool>,
}

/// Reads a key, tells whether it is the next step, and fails there if it is the last.
struct SeekKey<'a>(Seek<'a>);

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.found.set(self.path.is_empty());
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list or a mapping")
    }
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Some((step, path)) = self.path.split_first() else { return refuse("here") };
        for _ in 0..step.parse().unwrap_or(0usize).min(MAX_NODES) {
            items.next_element::<IgnoredAny>()?;
        }
        items.next_element_seed(Seek { path, ..self }).map(drop)
    }
    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Some((_, path)) = self.path.split_first() else { return refuse("here") };
        while let Some(on_path) = entries.next_key_seed(SeekKey(self))? {
            if on_path {
                entries.next_value_seed(Seek { path, ..self })?;
            } else {
                entries.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for SeekKey<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for SeekKey<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }
    fn visit_str<E: de::Error>(self, key: &str) -> Result<bool, E> {
        let Seek { path, found } = self.0;
        found.set(path == [key]);
        if found.get() { refuse("here") } else { Ok(path[0] == key) }
    }
}
