//! The address of a value in a spec, such as `problem.regions.0.sigma_a`.

use std::fmt;

use serde_json::{Map, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct KeyPath(pub(super) Vec<String>);

impl KeyPath {
    /// This path with one more step, which may itself contain dots.
    pub fn join(&self, step: impl fmt::Display) -> Self {
        Self(self.0.iter().cloned().chain([step.to_string()]).collect())
    }

    pub(super) fn starts_with(&self, other: &Self) -> bool {
        self.0.starts_with(&other.0)
    }

    pub(super) fn last(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }

    /// Puts `value` at this path, making mappings on the way.
    pub(super) fn set(&self, tree: &mut Value, value: Value) -> Result<(), String> {
        if self.0.len() > 8 {
            return Err("no key is nested this deeply; write one such as scheme.cells".into());
        }
        let mut place = tree;
        for step in &self.0 {
            if place.is_null() {
                *place = Value::Object(Map::new());
            }
            place = match place {
                Value::Object(map) => map.entry(step).or_insert(Value::Null),
                Value::Array(items) => {
                    let count = items.len();
                    let item = step.parse().ok().and_then(|index: usize| items.get_mut(index));
                    item.ok_or_else(|| format!("`{step}` is no place in a list of {count}; count from 0"))?
                }
                _ => return Err(format!("the value above `{step}` has no keys; replace that value whole")),
            };
        }
        *place = value;
        Ok(())
    }
}

impl From<&str> for KeyPath {
    fn from(dotted: &str) -> Self {
        Self(dotted.split('.').map(|step| step.trim().to_owned()).collect())
    }
}

impl From<&KeyPath> for KeyPath {
    fn from(path: &KeyPath) -> Self {
        path.clone()
    }
}

impl fmt::Display for KeyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("."))
    }
}
