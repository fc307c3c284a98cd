//! The one font of all figures. It is part of the binary, so figures are the same on every machine.

use std::sync::LazyLock;

use plotters_backend::text_anchor::HPos;
use plotters_backend::{BackendCoord, BackendTextStyle, FontTransform};
use ttf_parser::{Face, GlyphId};

pub(super) const FAMILY: &str = "DejaVu Sans";
/// plotters gives the size of a font as this many em.
pub(super) const PLOTTERS_EM: f64 = 1.24;
/// Text is centred on half the height of an x, which is this many em.
const MIDDLE: f32 = 0.273;

pub(super) static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

pub(super) fn lacks(c: char) -> bool {
    FACE.glyph_index(c).is_none()
}

/// A character that the font lacks gets its empty box.
pub(super) fn glyph(c: char) -> GlyphId {
    FACE.glyph_index(c).unwrap_or_default()
}

/// A length in the font's own units, in em.
pub(super) fn in_em(length: impl Into<f32>) -> f32 {
    length.into() / f32::from(FACE.units_per_em())
}

/// In em.
pub(super) fn advance(glyph: GlyphId) -> f32 {
    in_em(FACE.glyph_hor_advance(glyph).unwrap_or_default())
}

/// In em.
pub(super) fn width(text: &str) -> f32 {
    text.chars().map(glyph).map(advance).sum()
}

/// The matrix [a, b, c, d, x, y] that takes a line of text, in em along and above its baseline, to the page.
pub(super) fn placement(text: &str, style: &impl BackendTextStyle, (x, y): BackendCoord) -> [f32; 6] {
    let em = (style.size() / PLOTTERS_EM) as f32;
    let [a, b, c, d] = match style.transform() {
        FontTransform::Rotate270 => [0.0, -em, -em, 0.0],
        _ => [em, 0.0, 0.0, -em],
    };
    let before_anchor = match style.anchor().h_pos {
        HPos::Left => 0.0,
        HPos::Center => width(text) / 2.0,
        HPos::Right => width(text),
    };
    [a, b, c, d, x as f32 - a * before_anchor - c * MIDDLE, y as f32 - b * before_anchor - d * MIDDLE]
}
