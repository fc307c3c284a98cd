//! A list of shapes, and its rendering by plotters as SVG and as PNG.

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontTransform, register_font};

use super::polyline::{Point, distance};
use crate::report::ReportError;

pub(super) const TEXT_SIZE: f64 = 12.0;
/// plotters has whole coordinates only, so both formats are drawn large and scaled down.
const SVG_SCALE: f64 = 20.0;
const PNG_SCALE: usize = 2;
const OVERSAMPLING: usize = 3;
const FONT: &str = "DejaVu Sans";

/// The font is part of the binary. DejaVu Sans is 1.164 em tall; plotters' SVG backend assumes 1.24.
static HAS_FONT: LazyLock<bool> =
    LazyLock::new(|| register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).is_ok());
const BITMAP_EM: f64 = 1.164;
const SVG_EM: f64 = 1.24;

fn font(size: f64) -> FontDesc<'static> {
    LazyLock::force(&HAS_FONT);
    (FONT, size).into_font()
}

pub(super) fn text_width(text: &str) -> f64 {
    font(10.0 * TEXT_SIZE * BITMAP_EM).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / 10.0)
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

/// Pixels at the PNG's resolution. Images lie under all shapes.
struct Image {
    corner: [usize; 2],
    size: [usize; 2],
    pixels: Vec<u8>,
}

pub(in crate::report) struct Scene {
    pub width: f64,
    pub(super) height: f64,
    shapes: Vec<Shape>,
    images: Vec<Image>,
}

fn failed(error: impl ToString) -> ReportError {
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
            .map(|length| (length * PNG_SCALE as f64).round() as usize);
        let share = |index: usize, count: usize| (index as f64 + 0.5) / count as f64;
        let pixels = (0..width * height)
            .flat_map(|i| paint([share(i % width, width), 1.0 - share(i / width, height)]))
            .collect();
        self.images.push(Image { corner: [left, top], size: [width, height], pixels });
    }

    pub fn svg(&self) -> Result<String, ReportError> {
        let (width, height) = (self.width, self.height);
        let mut drawn = String::new();
        let size = ((width * SVG_SCALE) as u32, (height * SVG_SCALE) as u32);
        self.draw(&SVGBackend::with_string(&mut drawn, size).into_drawing_area(), SVG_SCALE, true)?;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
            size.0, size.1,
        );
        // As rectangles, a map would take megabytes.
        for image in &self.images {
            let [[x, y], [width, height]] = [image.corner, image.size]
                .map(|pair| pair.map(|pixels| pixels as f64 * SVG_SCALE / PNG_SCALE as f64));
            let data = BASE64_STANDARD.encode(encode_png(&image.pixels, image.size)?);
            svg += &format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" xlink:href=\"data:image/png;base64,{data}\"/>\n"
            );
        }
        let shapes = drawn.split_once('\n').map_or("", |(_, shapes)| shapes);
        Ok(svg
            + &shapes.replace(
                &format!("font-family=\"{FONT}\""),
                &format!("font-family=\"{FONT}, Verdana, sans-serif\""),
            ))
    }

    pub fn png(&self) -> Result<Vec<u8>, ReportError> {
        let [width, height] = [self.width, self.height].map(|length| length as usize * PNG_SCALE);
        let row = 3 * width * OVERSAMPLING;
        let mut large = vec![255u8; row * height * OVERSAMPLING];
        for Image { corner: [left, top], size: [width, _], pixels } in &self.images {
            for (y, source) in
                pixels.chunks_exact(3 * width).flat_map(|source| [source; OVERSAMPLING]).enumerate()
            {
                let target =
                    large[(top * OVERSAMPLING + y) * row + 3 * left * OVERSAMPLING..].as_chunks_mut::<3>().0;
                target
                    .iter_mut()
                    .zip(source.as_chunks::<3>().0.iter().flat_map(|pixel| [pixel; OVERSAMPLING]))
                    .for_each(|(to, from)| *to = *from);
            }
        }
        let size = ((width * OVERSAMPLING) as u32, (height * OVERSAMPLING) as u32);
        self.draw(
            &BitMapBackend::with_buffer(&mut large, size).into_drawing_area(),
            (PNG_SCALE * OVERSAMPLING) as f64,
            false,
        )?;
        encode_png(&shrink(&large, width), [width, height])
    }

    fn draw<B: DrawingBackend>(
        &self,
        page: &DrawingArea<B, Shift>,
        scale: f64,
        vector: bool,
    ) -> Result<(), ReportError> {
        let pixel = |[x, y]: Point| ((x * scale).round() as i32, (y * scale).round() as i32);
        let pixels = |points: &[Point]| points.iter().copied().map(pixel).collect::<Vec<_>>();
        for shape in &self.shapes {
            match shape {
                Shape::Line { points, colour, width } if vector => {
                    page.draw(&PathElement::new(pixels(points), colour.stroke_width((width * scale) as u32)))
                }
                // The bitmap backend's wide lines grow spikes at sharp corners, so each segment is drawn on its own.
                Shape::Line { points, colour, width } => points.array_windows().try_for_each(|&[a, b]| {
                    let reach = (width - 1.0 / scale) / 2.0;
                    let [x, y] =
                        [a[1] - b[1], b[0] - a[0]].map(|normal| normal * reach / distance(a, b).max(1e-12));
                    let corners = [
                        [a[0] + x, a[1] + y],
                        [b[0] + x, b[1] + y],
                        [b[0] - x, b[1] - y],
                        [a[0] - x, a[1] - y],
                    ];
                    page.draw(&Polygon::new(pixels(&corners), colour.filled()))?;
                    [a, b].into_iter().try_for_each(|end| {
                        page.draw(&Circle::new(pixel(end), (reach * scale) as u32, colour.filled()))
                    })
                }),
                Shape::Polygon { points, colour } => {
                    page.draw(&Polygon::new(pixels(points), colour.filled()))
                }
                Shape::Text { text, at, anchor } => {
                    let (across, turn) = match anchor {
                        Anchor::Start => (HPos::Left, FontTransform::None),
                        Anchor::Middle => (HPos::Center, FontTransform::None),
                        Anchor::End => (HPos::Right, FontTransform::None),
                        Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
                    };
                    // The bitmap backend centres text a little too high.
                    let shift = if vector { 0.0 } else { 0.14 * TEXT_SIZE };
                    let (across_shift, down_shift) =
                        if let Anchor::Upright = anchor { (shift, 0.0) } else { (0.0, shift) };
                    let font =
                        font(TEXT_SIZE * scale * if vector { SVG_EM } else { BITMAP_EM }).transform(turn);
                    page.draw_text(
                        text,
                        &font.color(&BLACK).pos(Pos::new(across, VPos::Center)),
                        pixel([at[0] + across_shift, at[1] + down_shift]),
                    )
                }
            }
            .map_err(failed)?;
        }
        page.present().map_err(failed)
    }
}

/// Averages squares of pixels into an image of this `width`.
fn shrink(large: &[u8], width: usize) -> Vec<u8> {
    let mut small = Vec::with_capacity(large.len() / OVERSAMPLING.pow(2));
    for band in large.as_chunks::<3>().0.as_chunks::<OVERSAMPLING>().0.chunks_exact(width * OVERSAMPLING) {
        for x in 0..width {
            let mut sums = [0; 3];
            for pixel in (0..OVERSAMPLING).flat_map(|down| band[down * width + x]) {
                sums = [0, 1, 2].map(|channel| sums[channel] + usize::from(pixel[channel]));
            }
            small.extend(sums.map(|sum| (sum / OVERSAMPLING.pow(2)) as u8));
        }
    }
    small
}

fn encode_png(pixels: &[u8], [width, height]: [usize; 2]) -> Result<Vec<u8>, ReportError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels)).map_err(failed)?;
    Ok(bytes)
}
