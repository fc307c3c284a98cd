//! Gathers the numbers that a figure shows.

use polars::prelude::DataFrame;

use crate::dg::Plain;
use crate::report::frame::{self, Cell};
use crate::report::number::{subscript, typeset};
use crate::report::{ReportError, Results};
use crate::spec::{Curve, Figure, KeyPath, Map, Panel, Style};

/// More could not be told apart, nor kept below a megabyte.
const MOST_CURVES: usize = 14;
const MOST_PANELS: usize = 6;

pub(in crate::report) struct Plot<'a> {
    pub spec: &'a Figure,
    pub(super) panels: Vec<PanelData<'a>>,
}

pub(super) struct PanelData<'a> {
    pub spec: &'a Panel,
    pub lines: Vec<Line>,
    /// x, y and the value.
    pub map: Vec<[f64; 3]>,
}

pub(super) struct Line {
    pub points: Vec<[f64; 2]>,
    pub label: String,
    pub style: Style,
}

impl<'a> Results<'a> {
    pub(in crate::report) fn plots(&self) -> Result<Vec<Plot<'a>>, ReportError> {
        let plot = |(index, spec): (usize, &'a Figure)| {
            let key = KeyPath::from("figures").join(index).join("panels");
            if !(1..=MOST_PANELS).contains(&spec.panels.len()) {
                return Err(self.fault(&key, format!("give 1 to {MOST_PANELS} panels")));
            }
            let panels =
                spec.panels.iter().enumerate().map(|(index, panel)| self.panel(panel, &key.join(index)));
            Ok(Plot { spec, panels: panels.collect::<Result<_, _>>()? })
        };
        self.spec.figures.iter().enumerate().map(plot).collect()
    }

    fn panel(&self, spec: &'a Panel, key: &KeyPath) -> Result<PanelData<'a>, ReportError> {
        for (axis, name) in
            [(Some(&spec.x), "x"), (Some(&spec.y), "y"), (spec.map.as_ref().map(|map| &map.colour), "map")]
        {
            let sound = |[from, to]: [f64; 2], log: bool| {
                to - from > 1e-9 * to.abs() && (1e-200..1e200).contains(&(to - from)) && (!log || from > 0.0)
            };
            if axis.is_some_and(|axis| {
                axis.range.is_some_and(|range| !sound(range.map(|end| end.0), axis.log.0))
            }) {
                return Err(self.fault(
                    &key.join(name),
                    "give a range from a smaller to a larger number, above zero on a log axis",
                ));
            }
        }
        let mut lines = Vec::new();
        for (index, curve) in spec.curves.iter().enumerate() {
            lines.extend(self.lines(spec, curve, &key.join("curves").join(index))?);
        }
        if lines.len() > MOST_CURVES {
            self.note(
                key,
                &format!("only the first {MOST_CURVES} curves are drawn; choose some with `where`"),
            );
            lines.truncate(MOST_CURVES);
        }
        let map = spec.map.as_ref().map(|map| self.map(spec, map, &key.join("map"))).transpose()?;
        Ok(PanelData { spec, lines, map: map.unwrap_or_default() })
    }

    fn lines(&self, panel: &Panel, curve: &Curve, key: &KeyPath) -> Result<Vec<Line>, ReportError> {
        let (x, y) = (curve.x.as_ref().unwrap_or(&panel.x.field), curve.y.as_ref().unwrap_or(&panel.y.field));
        let line = |rows: &DataFrame, case: &DataFrame, label: &str, style| {
            let points = self.numbers(rows, x, key)?.into_iter().zip(self.numbers(rows, y, key)?);
            Ok::<_, ReportError>(Line {
                points: points.filter_map(|(x, y)| Some([x?, y?])).collect(),
                label: self.fill_in(curve.label.as_deref().unwrap_or(label), [rows, case], key)?,
                style: curve.style.map_or(style, |style| style.0),
            })
        };
        let mut lines = Vec::new();
        if let Some(name) = &curve.data {
            for [case, rows] in self.data(name, &curve.selection, MOST_CURVES + 1, key)? {
                let times =
                    frame::split(&rows, if rows.column("t").is_ok() && &**x != "t" { &["t"] } else { &[] })?;
                let label = if times.len() > 1 { "{case}, t = {t}" } else { "{case}" };
                lines.extend(
                    times
                        .iter()
                        .map(|rows| line(rows, &case, label, Style::Line))
                        .collect::<Result<Vec<_>, _>>()?,
                );
            }
        } else {
            let by: Vec<&str> = curve
                .by
                .iter()
                .map(|field| &**field)
                .collect::<indexmap::IndexSet<_>>()
                .into_iter()
                .collect();
            let rows = self.select(&curve.selection, &[&by[..], &[x, y]].concat(), key)?;
            let label = by.iter().map(|field| format!("{field} {{{field}}}")).collect::<Vec<_>>().join(", ");
            for rows in frame::split(&rows, &by)?.iter().filter(|rows| rows.height() > 0) {
                lines.push(line(rows, rows, &label, Style::Both)?);
            }
        }
        if lines.is_empty() {
            self.note(key, "`where` selects nothing, so this curve is left out");
        }
        Ok(lines)
    }

    /// The map of the first selected case; if time is on neither axis, at its last time.
    fn map(&self, panel: &Panel, map: &Map, key: &KeyPath) -> Result<Vec<[f64; 3]>, ReportError> {
        let Some([_, mut rows]) = self.data(&map.data, &map.selection, 1, key)?.pop() else {
            self.note(key, "`where` selects nothing, so this map is left out");
            return Ok(Vec::new());
        };
        if rows.column("t").is_ok() && &*panel.x.field != "t" && &*panel.y.field != "t" {
            rows = frame::split(&rows, &["t"])?.pop().unwrap_or(rows);
        }
        let [x, y, value] =
            [&panel.x, &panel.y, &map.colour].map(|axis| self.numbers(&rows, &axis.field, key));
        Ok(x?.into_iter().zip(y?).zip(value?).filter_map(|((x, y), value)| Some([x?, y?, value?])).collect())
    }

    /// Replaces each `{field}` by its first value in the first of `frames` that has it. Other braces are text.
    fn fill_in(&self, template: &str, frames: [&DataFrame; 2], key: &KeyPath) -> Result<String, ReportError> {
        let mut pieces = template.split('{');
        let mut label = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let named = piece.split_once('}').and_then(|(field, rest)| {
                Some((field, rest, frames.iter().find(|frame| frame.column(field).is_ok())?))
            });
            let Some((field, rest, frame)) = named else {
                label += &format!("{{{piece}");
                continue;
            };
            label += &match self.cells(&frame.head(Some(1)), field, key)?.pop() {
                Some(Cell::Text(model)) if field == "model" => subscript(&model),
                Some(Cell::Text(text)) => text,
                Some(Cell::Number(number)) => {
                    typeset(&Plain(format!("{number:.5e}").parse().unwrap_or(number)).to_string())
                }
                _ => String::new(),
            };
            label += rest;
        }
        Ok(label)
    }
}
