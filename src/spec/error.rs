//! Bad input, with its place and its remedy.

use std::fmt;

use super::KeyPath;

/// Something wrong at a key, before the file and line are known.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub key: KeyPath,
    pub message: String,
}

impl Fault {
    pub fn at(key: impl Into<KeyPath>, message: impl fmt::Display) -> Self {
        Self { key: key.into(), message: message.to_string() }
    }

    /// A fault unless `holds`.
    pub fn unless(holds: bool, key: impl Into<KeyPath>, message: impl fmt::Display) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::at(key, message)) }
    }
}

/// Bad input in a file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}{}: {message}", line.map(|line| format!(":{line}")).unwrap_or_default())]
pub(crate) struct SpecError {
    pub file: String,
    pub line: Option<usize>,
    pub message: String,
}

/// Says that `word` is no known `kind` of thing, and offers the nearest of `known`, or else all of them.
pub(crate) fn unknown<'a>(kind: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let word: String = word.chars().take(60).collect();
    let likeness = |candidate: &&str| strsim::jaro_winkler(&word.to_lowercase(), &candidate.to_lowercase());
    match known.iter().rev().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(&nearest) > 0.8 => {
            format!("unknown {kind} `{word}`; did you mean `{nearest}`?")
        }
        Some(_) => format!("unknown {kind} `{word}`; use one of: {}", known.join(", ")),
        None => format!("unknown {kind} `{word}`; there is none to choose from"),
    }
}
