//! The names of cases, and the convergence studies that they form.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::KeyPath;
use super::formula::Constants;
use crate::angular::Model;
use crate::dg::Plain;

/// A value that a variant or a sweep gives to a key.
#[derive(Clone)]
pub(super) struct Setting<'a> {
    pub key: KeyPath,
    pub value: &'a Value,
    /// Where the spec says so.
    pub origin: KeyPath,
    pub swept: bool,
}

/// What sets a case apart from the others of its spec.
#[derive(Clone, Debug, Default)]
pub(crate) struct Identity {
    /// The name of its folder.
    pub name: String,
    pub variant: String,
    /// The name without the number of cells: cases that share it form a convergence study.
    pub study: String,
}

/// Names a case by its swept values, whatever their order and spelling in the file.
pub(super) fn identify(variant: &str, settings: &[Setting]) -> Identity {
    let mut swept: Vec<&Setting> = settings.iter().filter(|setting| setting.swept).collect();
    swept.sort_by_key(|setting| (setting.key.last() != "model", &setting.key));
    let join = |skipped: &str| {
        let parts = swept.iter().filter(|setting| setting.key.last() != skipped).map(|setting| match setting
            .key
            .last()
        {
            "model" => slug(setting.value),
            key => format!("{}-{}", shorten(key, 30), slug(setting.value)),
        });
        let parts: Vec<String> =
            [variant.to_owned()].into_iter().chain(parts).filter(|part| !part.is_empty()).collect();
        shorten(&parts.join("_"), 150)
    };
    Identity { name: join(""), variant: variant.to_owned(), study: join("cells") }
}

fn slug(value: &Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    match (text.parse::<Model>(), Constants::default().number(&text)) {
        (Ok(model), _) => model.to_string(),
        (_, Ok(number)) => Plain(number).to_string(),
        _ => shorten(&text.to_lowercase().replace(' ', ""), 30),
    }
}

/// `text` as part of a file name. If anything had to go, a hash stands in for it.
fn shorten(text: &str, most_bytes: usize) -> String {
    let mut kept: String = text.chars().filter(|&c| c.is_alphanumeric() || "-_.".contains(c)).collect();
    kept.truncate(kept.floor_char_boundary(most_bytes));
    if kept == text && !kept.starts_with('.') {
        return kept;
    }
    let hash = Sha256::digest(text);
    format!("{}-{:02x}{:02x}{:02x}", kept.trim_start_matches(['.', '-']), hash[0], hash[1], hash[2])
        .trim_start_matches('-')
        .to_owned()
}
