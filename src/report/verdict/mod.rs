//! Results held against what was published. Published numbers enter the program here and nowhere else.

mod claims;
mod values;

use std::fmt;

use serde::Serialize;
use serde_json::json;

use super::grid::Grid;
use super::number::{Notation, significant};
use super::{Format, ReportError, Results, escape};
use crate::dg::Plain;
use crate::spec::{Name, Number, Text};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Verdict {
    Matches,
    /// Matches after a named correction.
    Corrected,
    /// Differs, for a stated reason.
    Known,
    Differs,
    Missing,
}

/// One published value or claim beside ours.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Check {
    pub experiment: String,
    /// The table's title, or "Text".
    pub source: String,
    pub item: String,
    /// As text, since a claim may be a bound or a trend.
    pub published: String,
    pub ours: String,
    /// The number behind `ours`, times `factor`.
    pub value: Option<f64>,
    pub factor: Option<f64>,
    /// (ours − published) / |published|.
    pub gap: Option<f64>,
    pub tolerance: Tolerance,
    pub verdict: Verdict,
    pub corrections: Vec<String>,
    /// Why it is known to differ, or why it is missing.
    pub reason: Option<String>,
    /// The table, row and column that it belongs to.
    #[serde(skip)]
    pub place: Option<(Name, usize, usize)>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(super) struct Tolerance {
    relative: Option<f64>,
    absolute: Option<f64>,
}

impl Tolerance {
    fn new(relative: Option<Number>, absolute: Option<Number>) -> Self {
        Self { relative: relative.map(|number| number.0), absolute: absolute.map(|number| number.0) }
    }

    fn accepts(self, ours: f64, published: f64) -> bool {
        (ours - published).abs()
            <= self.absolute.unwrap_or(0.0) + self.relative.unwrap_or(0.0) * published.abs()
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.relative.map(|share| format!("{} %", Plain((share * 1e14).round() / 1e12))),
            self.absolute.map(|gap| format!("±{}", Plain(gap))),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

impl Check {
    /// A check that has no result yet.
    fn new(results: &Results, source: &str, item: String, published: String) -> Self {
        Self {
            experiment: results.spec.name.to_string(),
            source: source.to_owned(),
            item,
            published,
            ours: String::new(),
            value: None,
            factor: None,
            gap: None,
            tolerance: Tolerance::default(),
            verdict: Verdict::Missing,
            corrections: Vec::new(),
            reason: None,
            place: None,
        }
    }

    /// Holds `ours` against a published number, and returns whether they agree.
    fn measure(&mut self, ours: f64, published: f64) -> bool {
        // The published notation with a digit more, so that a gap shows.
        let mantissa =
            self.published.split('e').next().unwrap_or_default().trim_start_matches(['-', '0', '.']);
        let digits = (mantissa.chars().filter(char::is_ascii_digit).count() + 1).clamp(3, 16);
        self.ours = if self.published.contains('e') {
            Notation::Scientific(digits).write(ours)
        } else {
            significant(ours, digits)
        };
        self.value = Some(ours);
        self.gap = Some((ours - published) / published.abs()).filter(|gap| gap.is_finite());
        self.tolerance.accepts(ours, published)
    }

    fn judge(&mut self, agrees: bool, corrections: &[Name], known: Option<&Text>) {
        self.corrections = corrections.iter().map(Name::to_string).collect();
        self.reason = known.filter(|_| !agrees).map(Text::to_string);
        self.verdict = match (agrees, corrections.is_empty(), known) {
            (true, true, _) => Verdict::Matches,
            (true, false, _) => Verdict::Corrected,
            (false, _, Some(_)) => Verdict::Known,
            (false, _, None) => Verdict::Differs,
        };
    }

    pub fn fails(&self) -> bool {
        matches!(self.verdict, Verdict::Differs | Verdict::Missing)
    }

    pub fn gap_text(&self) -> String {
        self.gap.map_or(String::new(), |gap| format!("{} %", significant(100.0 * gap, 2)))
    }

    fn row(&self) -> Vec<String> {
        let verdict = match self.verdict {
            Verdict::Matches => "matches".into(),
            Verdict::Corrected => format!("matches after {}", self.corrections.join(", ")),
            Verdict::Known => "differs, as known".into(),
            Verdict::Differs => "DIFFERS".into(),
            Verdict::Missing => {
                self.reason.as_ref().map_or("MISSING".into(), |reason| format!("MISSING: {reason}"))
            }
        };
        let ours = self.factor.map_or(self.ours.clone(), |factor| format!("{} (×{factor})", self.ours));
        vec![
            self.item.clone(),
            self.published.clone(),
            ours,
            self.gap_text(),
            self.tolerance.to_string(),
            verdict,
        ]
    }
}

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
