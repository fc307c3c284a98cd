//! One published value or claim beside ours, and its verdict.

use std::fmt;

use serde::Serialize;

use crate::dg::Plain;
use crate::report::Results;
use crate::report::number::{Notation, significant};
use crate::spec::{Name, Number, Text};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(in crate::report) enum Verdict {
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
pub(in crate::report) struct Check {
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
pub(in crate::report) struct Tolerance {
    relative: Option<f64>,
    absolute: Option<f64>,
}

impl Tolerance {
    pub(super) fn new(relative: Option<Number>, absolute: Option<Number>) -> Self {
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
    pub(super) fn new(results: &Results, source: &str, item: String, published: String) -> Self {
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
    pub(super) fn measure(&mut self, ours: f64, published: f64) -> bool {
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

    pub(super) fn judge(&mut self, agrees: bool, corrections: &[Name], known: Option<&Text>) {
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

    pub(super) fn row(&self) -> Vec<String> {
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
