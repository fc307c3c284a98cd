//! A scene as PNG. plotters' bitmap backend does not smooth wide lines, so this one lets zeno fill the pixels.

use std::convert::Infallible;

use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend};
use zeno::{Cap, Command, Fill, Join, Mask, PathBuilder, Stroke, Style, Transform, Vector};

use super::font;
use super::scene::{Drawn, GRAIN, RESOLUTION, Scene, failed};
use crate::report::ReportError;

/// Pixels to a unit of the backend's coordinates.
const SCALE: f32 = RESOLUTION as f32 / GRAIN as f32;

impl Scene {
    pub fn png(&self) -> Result<Vec<u8>, ReportError> {
        let [width, height] = [self.width, self.height].map(|length| length as usize * RESOLUTION);
        let mut pixels = vec![255; 3 * width * height];
        for image in &self.images {
            let [left, top] = image.corner;
            for (row, source) in image.pixels.chunks_exact(3 * image.size[0]).enumerate() {
                pixels[3 * ((top + row) * width + left)..][..source.len()].copy_from_slice(source);
            }
        }
        self.draw(Raster { pixels: pixels.as_chunks_mut().0, width, size: self.size() })?;
        encode(&pixels, [width, height])
    }
}

pub(super) fn encode(pixels: &[u8], [width, height]: [usize; 2]) -> Result<Vec<u8>, ReportError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels)).map_err(failed)?;
    Ok(bytes)
}

struct Raster<'a> {
    pixels: &'a mut [[u8; 3]],
    width: usize,
    size: (u32, u32),
}

impl Raster<'_> {
    fn paint(&mut self, path: &[Command], style: Style, colour: BackendColor) -> Drawn {
        let (cover, place) = Mask::new(path).style(style).render();
        let (red, green, blue) = colour.rgb;
        for (y, row) in (place.top..).zip(cover.chunks(place.width.max(1) as usize)) {
            for (x, &cover) in (place.left..).zip(row).filter(|(_, cover)| **cover > 0) {
                let on_page = y >= 0 && (0..self.width as i32).contains(&x);
                let Some(pixel) = on_page
                    .then(|| y as usize * self.width + x as usize)
                    .and_then(|at| self.pixels.get_mut(at))
                else {
                    continue;
                };
                for (old, new) in pixel.iter_mut().zip([red, green, blue]) {
                    *old = ((u16::from(*old) * u16::from(255 - cover) + u16::from(new) * u16::from(cover))
                        / 255) as u8;
                }
            }
        }
        Ok(())
    }
}

fn polyline(points: impl IntoIterator<Item = BackendCoord>) -> Vec<Command> {
    let mut points = points.into_iter().map(|(x, y)| Vector::new(x as f32, y as f32) * SCALE);
    points.next().map(Command::MoveTo).into_iter().chain(points.map(Command::LineTo)).collect()
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }
    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }
    fn present(&mut self) -> Drawn {
        Ok(())
    }
    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_path([point, point], &colour)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        let pen = *Stroke::new(style.stroke_width() as f32 * SCALE).join(Join::Round).cap(Cap::Round);
        self.paint(&polyline(points), pen.into(), style.color())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.paint(&polyline(corners), Fill::NonZero.into(), style.color())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let [a, b, c, d, x, y] = font::placement(text, style, at).map(|entry| entry * SCALE);
        let mut outline =
            Outline { path: Vec::new(), placement: Transform::new(a, b, c, d, x, y), along: 0.0 };
        for glyph in text.chars().map(font::glyph) {
            font::FACE.outline_glyph(glyph, &mut outline);
            outline.along += font::advance(glyph);
        }
        self.paint(&outline.path, Fill::NonZero.into(), style.color())
    }
}

/// The outlines of a line of text, in pixels.
struct Outline {
    path: Vec<Command>,
    placement: Transform,
    /// Where the present glyph starts, in em.
    along: f32,
}

impl Outline {
    fn place(&self, x: f32, y: f32) -> Vector {
        self.placement.transform_point(Vector::new(self.along + font::in_em(x), font::in_em(y)))
    }
}

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.push(Command::MoveTo(self.place(x, y)));
    }
    fn line_to(&mut self, x: f32, y: f32) {
        self.path.push(Command::LineTo(self.place(x, y)));
    }
    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.push(Command::QuadTo(self.place(x1, y1), self.place(x, y)));
    }
    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.push(Command::CurveTo(self.place(x1, y1), self.place(x2, y2), self.place(x, y)));
    }
    fn close(&mut self) {
        self.path.close();
    }
}
