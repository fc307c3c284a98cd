//! Results held against what was published. Published numbers enter the program here and nowhere else.

mod check;
mod claims;
mod values;

use serde_json::json;

pub(super) use self::check::Check;
use self::check::{Tolerance, Verdict};
use super::grid::Grid;
use super::{Format, ReportError, Results, escape};

/// All checks of some experiments.
pub(crate) struct Verdicts {
    pub(super) checks: Vec<Check>,
    /// Each correction's name and explanation.
    pub(super) corrections: Vec<(String, String)>,
}

impl Verdicts {
    pub fn new(experiments: &[Results]) -> Result<Self, ReportError> {
        let (mut checks, mut corrections) = (Vec::new(), Vec::new());
        for results in experiments {
            for (case, lookup) in results
                .spec
                .cases
                .iter()
                .zip(&results.lookups)
                .filter(|(_, lookup)| lookup.record().is_none())
            {
                checks.push(Check {
                    reason: Some(lookup.to_string()),
                    ..Check::new(results, "Cases", case.identity.name.clone(), String::new())
                });
            }
            checks.extend(values::compare(results)?);
            checks.extend(claims::check(results)?);
            corrections.extend(
                results.spec.corrections.iter().map(|(name, text)| (name.to_string(), text.to_string())),
            );
        }
        Ok(Self { checks, corrections })
    }

    pub fn pass(&self) -> bool {
        !self.checks.iter().any(Check::fails)
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.checks.iter().filter(|check| check.verdict == verdict).count()
    }

    pub fn summary(&self) -> String {
        if self.checks.is_empty() {
            return "All results are present; there are no published values to compare them with.".into();
        }
        let [matches, corrected, known, differs, missing] =
            [Verdict::Matches, Verdict::Corrected, Verdict::Known, Verdict::Differs, Verdict::Missing]
                .map(|verdict| self.count(verdict));
        let total = self.checks.len();
        format!(
            "{total} checks: {matches} match, {corrected} match after a named correction, {known} are known not to reproduce, {differs} differ, {missing} are missing."
        )
    }

    pub(super) fn grid<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Grid {
        Grid::new(
            &["item", "published", "ours", "gap", "allowed", "verdict"],
            1..5,
            checks.into_iter().map(Check::row).collect(),
        )
    }

    /// Each item that is known not to reproduce, with its reason.
    pub(super) fn known(&self) -> Vec<(String, String)> {
        let known = self.checks.iter().filter(|check| check.verdict == Verdict::Known);
        known
            .map(|check| {
                (format!("{}: {}", check.experiment, check.item), check.reason.clone().unwrap_or_default())
            })
            .collect()
    }

    pub fn render(&self, format: Format) -> String {
        if format == Format::Json {
            let corrections: serde_json::Map<_, _> =
                self.corrections.iter().map(|(name, text)| (name.clone(), json!(text))).collect();
            return format!(
                "{:#}\n",
                json!({"pass": self.pass(), "summary": self.summary(), "corrections": corrections, "checks": self.checks})
            );
        }
        let markdown = format == Format::Markdown;
        let text = |text: &str| if markdown { escape::markdown(text) } else { text.to_owned() };
        let heading =
            |title: &str| if markdown { format!("## {}\n\n", text(title)) } else { format!("{title}\n") };
        let mut out = String::new();
        for group in self.checks.chunk_by(|a, b| (&a.experiment, &a.source) == (&b.experiment, &b.source)) {
            let grid = Self::grid(group);
            out += &(heading(&format!("{}: {}", group[0].experiment, group[0].source))
                + &if markdown { grid.markdown() } else { grid.text() }
                + "\n");
        }
        for (title, entries) in
            [("Corrections", &self.corrections), ("Known not to reproduce", &self.known())]
        {
            if !entries.is_empty() {
                out += &(heading(title)
                    + &entries
                        .iter()
                        .map(|(name, why)| format!("- {}: {}\n", text(name), text(why)))
                        .collect::<String>()
                    + "\n");
            }
        }
        out + &self.summary() + "\n"
    }
}
