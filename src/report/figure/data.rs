//! The numbers and words of a figure, before they have a place.

use crate::dg::Plain;
use crate::report::number::typeset;
use crate::spec::{Axis, Figure, Style};

/// More could not be told apart, nor kept below a megabyte.
pub(super) const MOST_CURVES: usize = 14;
pub(super) const MOST_PANELS: usize = 6;

pub(in crate::report) struct Plot<'a> {
    pub spec: &'a Figure,
    pub(super) panels: Vec<PanelData>,
}

#[derive(Clone, Default)]
pub(super) struct PanelData {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<Line>,
    /// The axis of a map's values.
    pub colour: Option<Axis>,
    /// x, y and the value.
    pub map: Vec<[f64; 3]>,
    /// Says what is left out.
    pub footnote: Option<String>,
}

#[derive(Clone)]
pub(super) struct Line {
    pub points: Vec<[f64; 2]>,
    pub label: String,
    pub style: Style,
    /// The number of its colour and dashes. By default, the next.
    pub look: Option<usize>,
}

impl PanelData {
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let axes = [&self.x, &self.y].into_iter().chain(&self.colour).map(Axis::title);
        self.lines.iter().map(|line| line.label.as_str()).chain(axes).chain([self.title.as_str()])
    }
}

/// A number in a label, to six digits.
pub(super) fn in_label(number: f64) -> String {
    typeset(&Plain(format!("{number:.5e}").parse().unwrap_or(number)).to_string())
}
