//! Two sets of results side by side. It reads only what is stored, so any version's results will do.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::grid::Grid;
use super::number::significant;
use super::{Format, ReportError};
use crate::experiment::{Record, Store, leaves};

/// Results that record how a run went, not what it found.
const BOOKKEEPING: [&str; 4] = ["seconds", "work.", "mass_balance.", "ansatz_regularizations"];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Verdict {
    Identical,
    Close,
    Differs,
    Missing,
}

#[derive(Serialize)]
struct Difference {
    case: String,
    verdict: Verdict,
    /// The largest relative gap, and where it is.
    gap: Option<f64>,
    note: String,
    changed_parameters: Vec<String>,
}

pub(crate) struct Differences(Vec<Difference>);

impl Differences {
    /// Compares the named `experiments`, or all. Gaps up to `tolerance` count as close.
    pub fn new(
        ours: &Store,
        theirs: &Store,
        experiments: &[&str],
        tolerance: f64,
    ) -> Result<Self, ReportError> {
        let wanted =
            |folder: &Path| experiments.is_empty() || experiments.iter().any(|name| folder.starts_with(name));
        let folders: BTreeSet<_> = [ours, theirs]
            .into_iter()
            .flat_map(Store::case_folders)
            .filter(|folder| wanted(folder))
            .collect();
        let compare = |folder: &Path| {
            let case = folder.display().to_string();
            let open = |store: &Store| {
                Record::open(&store.root.join(folder))
                    .map_err(|lookup| format!("{}: {lookup}", store.root.display()))
            };
            let (ours, theirs) = match (open(ours), open(theirs)) {
                (Ok(ours), Ok(theirs)) => (ours, theirs),
                (Err(note), _) | (_, Err(note)) => {
                    return Ok(Difference {
                        case,
                        verdict: Verdict::Missing,
                        gap: None,
                        note,
                        changed_parameters: Vec::new(),
                    });
                }
            };
            let (gap, note) = largest_gap(&ours, &theirs)?;
            let verdict = if gap == 0.0 {
                Verdict::Identical
            } else if gap <= tolerance {
                Verdict::Close
            } else {
                Verdict::Differs
            };
            Ok(Difference {
                case,
                verdict,
                gap: gap.is_finite().then_some(gap),
                note,
                changed_parameters: ours.changed_parameters(&theirs.parameters),
            })
        };
        folders.iter().map(|folder| compare(folder)).collect::<Result<_, _>>().map(Self)
    }

    /// Two empty folders do not agree.
    pub fn pass(&self) -> bool {
        !self.0.is_empty()
            && self.0.iter().all(|case| matches!(case.verdict, Verdict::Identical | Verdict::Close))
    }

    pub fn render(&self, format: Format) -> String {
        let verdicts = [Verdict::Identical, Verdict::Close, Verdict::Differs, Verdict::Missing];
        let [identical, close, differs, missing] =
            verdicts.map(|verdict| self.0.iter().filter(|case| case.verdict == verdict).count());
        let summary = format!(
            "{} cases: {identical} identical, {close} close, {differs} differ, {missing} missing.",
            self.0.len()
        );
        let row = |case: &Difference| {
            let verdict = ["identical", "close", "DIFFERS", "MISSING"][case.verdict as usize];
            let gap = case.gap.map_or(String::new(), |gap| significant(gap, 2));
            vec![
                case.case.clone(),
                gap,
                verdict.into(),
                case.note.clone(),
                case.changed_parameters.join(", "),
            ]
        };
        let grid = Grid::new(
            &["case", "gap", "verdict", "where", "changed parameters"],
            1..2,
            self.0.iter().map(row).collect(),
        );
        match format {
            Format::Text => format!("{}\n{summary}\n", grid.text()),
            Format::Markdown => format!("{}\n{summary}\n", grid.markdown()),
            Format::Json => {
                format!("{:#}\n", json!({"pass": self.pass(), "summary": summary, "cases": self.0}))
            }
        }
    }
}

/// The largest gap in any data file or result. It is infinite if the two have different shapes.
///
/// A file's gap is relative to the largest value in its column, or in u₀ for a moment.
fn largest_gap(ours: &Record, theirs: &Record) -> Result<(f64, String), ReportError> {
    let mut largest = (0.0, String::new());
    let mut consider = |gap: f64, place: String| {
        if gap > largest.0 {
            largest = (gap, place);
        }
    };
    if !ours.dataset_names().eq(theirs.dataset_names()) {
        return Ok((f64::INFINITY, "different data files".into()));
    }
    for name in ours.dataset_names() {
        let (a, b) = (ours.dataset(name)?, theirs.dataset(name)?);
        if a.columns != b.columns || a.values.len() != b.values.len() {
            return Ok((f64::INFINITY, format!("{name}.csv has another shape")));
        }
        for (index, column) in a.columns.iter().enumerate() {
            let scale =
                a.columns.iter().position(|other| other == "u0" && column.starts_with('u')).unwrap_or(index);
            let size = a.column(scale).chain(b.column(scale)).fold(0.0, |size, value| value.abs().max(size));
            consider(
                a.column(index).zip(b.column(index)).fold(0.0, |gap, (a, b)| (a - b).abs().max(gap)) / size,
                format!("{name}.csv, {column}"),
            );
        }
    }
    let theirs = leaves(&theirs.results);
    for (path, a) in leaves(&ours.results)
        .into_iter()
        .filter(|(path, _)| !BOOKKEEPING.iter().any(|prefix| path.starts_with(prefix)))
    {
        if let (Some(a), Some(b)) =
            (a.as_f64(), theirs.iter().find(|(other, _)| *other == path).and_then(|(_, b)| b.as_f64()))
        {
            consider((a - b).abs() / a.abs().max(b.abs()), path);
        }
    }
    Ok(largest)
}
