//! The output times.

use std::fmt;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::case::Resolver;
use super::scalar::Scalar;
use super::{Fault, KeyPath};

const MAX_TIMES: usize = 1000;

/// A list of times, or `{every: interval}`.
#[derive(JsonSchema)]
#[schemars(untagged)]
pub(super) enum Times {
    Listed(Vec<Scalar>),
    Regular(RegularKeys),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RegularKeys {
    /// Write at t = 0, at each multiple of this, and at the final time.
    every: Scalar,
}

impl Default for Times {
    fn default() -> Self {
        Self::Listed(Vec::new())
    }
}

/// serde's untagged enums would hide which key or item is at fault.
struct TimesVisitor;

impl<'de> Visitor<'de> for TimesVisitor {
    type Value = Times;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list such as [1, 2], or {every: 0.1}")
    }
    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Times, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(Times::Listed)
    }
    fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<Times, A::Error> {
        RegularKeys::deserialize(MapAccessDeserializer::new(keys)).map(Times::Regular)
    }
}

impl<'de> Deserialize<'de> for Times {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TimesVisitor)
    }
}

impl Times {
    /// Ascending and distinct, and never empty.
    pub fn resolve(&self, final_time: f64, resolver: Resolver) -> Result<Vec<f64>, Fault> {
        let mut times = match self {
            Self::Listed(times) => {
                Fault::unless(
                    times.len() <= MAX_TIMES,
                    "output.times",
                    format!("there are more than {MAX_TIMES}; give fewer"),
                )?;
                resolver.numbers(times, "output.times")?
            }
            Self::Regular(keys) => {
                multiples(resolver.number(&keys.every, "output.times.every")?, final_time)?
            }
        };
        for (index, time) in times.iter_mut().enumerate() {
            if (*time - final_time).abs() <= 1e-14 * final_time {
                *time = final_time;
            }
            let message =
                format!("{time} is outside the run; give a time from 0 to the final time {final_time}");
            Fault::unless(
                (0.0..=final_time).contains(time),
                KeyPath::from("output.times").join(index),
                message,
            )?;
        }
        if times.is_empty() {
            times.push(final_time);
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(times)
    }
}

fn multiples(every: f64, final_time: f64) -> Result<Vec<f64>, Fault> {
    let intervals = (final_time / every * (1.0 - 1e-12)).ceil();
    Fault::unless(
        every > 0.0 && intervals <= MAX_TIMES as f64,
        "output.times.every",
        format!("give a positive interval of at least 1/{MAX_TIMES} of the final time"),
    )?;
    // 3 × 0.1 is to be 0.3, as it would be in a list.
    let rounded = |time: f64| format!("{time:.14e}").parse().unwrap_or(time);
    Ok((0..intervals as usize).map(|index| rounded(index as f64 * every)).chain([final_time]).collect())
}
