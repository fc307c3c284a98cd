//! A list of shapes, which plotters draws on the backend of each format.

use std::convert::Infallible;

use plotters::prelude::*;
use plotters::style::FontTransform;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters_backend::DrawingErrorKind;

use super::font;
use super::polyline::Point;
use crate::report::ReportError;

pub(super) const TEXT_SIZE: f64 = 12.0;
/// plotters has whole coordinates only, so backends get this many to a unit of the scene.
pub(super) const GRAIN: f64 = 20.0;
/// Pixels to a unit of the scene, in a PNG file and in the images of every format.
pub(super) const RESOLUTION: usize = 2;

/// What our backends return. They draw in memory, and cannot fail.
pub(super) type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub(super) fn text_width(text: &str) -> f64 {
    TEXT_SIZE * f64::from(font::width(text))
}

/// A rectangle on the page, where y runs downwards.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    /// The point at these shares across and up, moved by `offset` on the page.
    pub fn at(self, [across, up]: Point, offset: Point) -> Point {
        [self.left + across * self.width + offset[0], self.top + (1.0 - up) * self.height + offset[1]]
    }
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upright,
}

enum Shape {
    Line { points: Vec<Point>, colour: RGBColor, width: f64 },
    Polygon { points: Vec<Point>, colour: RGBColor },
    Text { text: String, at: Point, anchor: Anchor },
}

/// Red, green and blue, row after row. Images lie under all shapes.
pub(super) struct Image {
    pub corner: [usize; 2],
    pub size: [usize; 2],
    pub pixels: Vec<u8>,
}

impl Image {
    /// Its left edge, upper edge, width and height in a backend's coordinates.
    pub fn frame(&self) -> [f64; 4] {
        let ([left, top], [width, height]) = (self.corner, self.size);
        [left, top, width, height].map(|pixels| pixels as f64 * GRAIN / RESOLUTION as f64)
    }
}

pub(in crate::report) struct Scene {
    pub width: f64,
    pub(super) height: f64,
    shapes: Vec<Shape>,
    pub(super) images: Vec<Image>,
}

pub(super) fn failed(error: impl ToString) -> ReportError {
    ReportError::Drawing(error.to_string())
}

impl Scene {
    pub(super) fn new(width: f64) -> Self {
        Self { width, height: 0.0, shapes: Vec::new(), images: Vec::new() }
    }

    pub(super) fn line(&mut self, points: Vec<Point>, colour: RGBColor, width: f64) {
        self.shapes.push(Shape::Line { points, colour, width });
    }

    pub(super) fn polygon(&mut self, points: Vec<Point>, colour: RGBColor) {
        self.shapes.push(Shape::Polygon { points, colour });
    }

    /// Text that is wider than `room` is cut short.
    pub(super) fn text(&mut self, text: &str, at: Point, anchor: Anchor, room: f64) {
        let mut text: String = text.chars().filter(|c| !c.is_control()).take(200).collect();
        while text_width(&text) > room + 0.5 && text.chars().count() > 1 {
            text = text.trim_end_matches('…').to_owned();
            text.pop();
            text.push('…');
        }
        if !text.is_empty() {
            self.shapes.push(Shape::Text { text, at, anchor });
        }
    }

    /// Fills `area` with the colour that `paint` gives for each point's shares across and up.
    pub(super) fn image(&mut self, area: Area, paint: impl Fn(Point) -> [u8; 3]) {
        let [left, top, width, height] = [area.left, area.top, area.width, area.height]
            .map(|length| (length * RESOLUTION as f64).round() as usize);
        let share = |index: usize, count: usize| (index as f64 + 0.5) / count as f64;
        let pixels = (0..width * height)
            .flat_map(|i| paint([share(i % width, width), 1.0 - share(i / width, height)]))
            .collect();
        self.images.push(Image { corner: [left, top], size: [width, height], pixels });
    }

    /// The page in a backend's coordinates.
    pub(super) fn size(&self) -> (u32, u32) {
        ((self.width * GRAIN) as u32, (self.height * GRAIN) as u32)
    }

    /// Draws all but the images.
    pub(super) fn draw(&self, backend: impl DrawingBackend) -> Result<(), ReportError> {
        let page = backend.into_drawing_area();
        let whole = |[x, y]: Point| ((x * GRAIN).round() as i32, (y * GRAIN).round() as i32);
        let path = |points: &[Point]| points.iter().copied().map(whole).collect::<Vec<_>>();
        for shape in &self.shapes {
            match shape {
                Shape::Line { points, colour, width } => {
                    page.draw(&PathElement::new(path(points), colour.stroke_width((width * GRAIN) as u32)))
                }
                Shape::Polygon { points, colour } => page.draw(&Polygon::new(path(points), colour.filled())),
                Shape::Text { text, at, anchor } => {
                    let (across, turn) = match anchor {
                        Anchor::Start => (HPos::Left, FontTransform::None),
                        Anchor::Middle => (HPos::Center, FontTransform::None),
                        Anchor::End => (HPos::Right, FontTransform::None),
                        Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
                    };
                    let font =
                        (font::FAMILY, TEXT_SIZE * GRAIN * font::PLOTTERS_EM).into_font().transform(turn);
                    page.draw_text(text, &font.color(&BLACK).pos(Pos::new(across, VPos::Center)), whole(*at))
                }
            }
            .map_err(failed)?;
        }
        page.present().map_err(failed)
    }
}
