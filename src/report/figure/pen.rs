//! How each curve looks: Okabe and Ito's colours, which colour-blind readers can tell apart, with
//! dashes and markers that do the same job in print.

use std::f64::consts::TAU;

use plotters::style::{BLACK, RGBColor};

use super::polyline::{Point, dash, distance};
use super::scene::Scene;
use crate::spec::Style;

const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x30, 0x30, 0x30),
];
const DASHES: [&[f64]; 6] =
    [&[], &[6.0, 3.5], &[7.0, 3.0, 0.8, 3.0], &[0.8, 3.0], &[12.0, 4.0], &[7.0, 3.0, 0.8, 3.0, 0.8, 3.0]];
/// Regular polygons: corners, the turn of the first one, and the radius.
const MARKERS: [(u32, f64, f64); 5] =
    [(16, 0.0, 3.2), (4, 0.125, 4.0), (3, 0.75, 4.4), (4, 0.0, 4.2), (3, 0.25, 4.4)];
/// Beyond these, dashes and markers only add noise and bytes.
const LONGEST_DASHED: f64 = 4000.0;
const MOST_MARKERS: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Pen {
    colour: RGBColor,
    /// Zero for no line.
    pub width: f64,
    dashes: &'static [f64],
    marker: Option<(u32, f64, f64)>,
}

impl Pen {
    /// The pen for a style. Coloured styles take the next look, counted in `used`.
    pub fn next(style: Style, used: &mut usize) -> Self {
        let plain = Self { colour: BLACK, width: 0.9, dashes: &[], marker: None };
        let marker = Some(MARKERS[*used % MARKERS.len()]);
        let coloured = Self {
            colour: COLOURS[*used % COLOURS.len()],
            width: 1.4,
            dashes: DASHES[*used % DASHES.len()],
            marker,
        };
        *used += usize::from(matches!(style, Style::Line | Style::Markers | Style::Both));
        match style {
            Style::Line => Self { marker: None, ..coloured },
            Style::Markers => Self { width: 0.0, ..coloured },
            Style::Both => coloured,
            Style::Reference => Self { colour: RGBColor(0xc4, 0xc4, 0xc4), width: 4.0, ..plain },
            Style::Thin => plain,
            Style::Squares => Self { width: 0.0, marker: Some(MARKERS[1]), ..plain },
        }
    }

    pub fn stroke(self, scene: &mut Scene, points: &[Point]) {
        let length: f64 = points.array_windows().map(|&[a, b]| distance(a, b)).sum();
        for piece in dash(points, if length < LONGEST_DASHED { self.dashes } else { &[] })
            .into_iter()
            .filter(|_| self.width > 0.0)
        {
            scene.line(piece, self.colour, self.width);
        }
    }

    pub fn mark(self, scene: &mut Scene, points: &[Point]) {
        let Some((corners, turn, radius)) = self.marker else { return };
        for [x, y] in points.iter().step_by(points.len().div_ceil(MOST_MARKERS).max(1)) {
            let angles = (0..corners).map(|corner| TAU * (turn + f64::from(corner) / f64::from(corners)));
            scene.polygon(
                angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect(),
                self.colour,
            );
        }
    }
}
