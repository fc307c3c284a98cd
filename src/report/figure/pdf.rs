//! A scene as a vector PDF, with the glyphs that it uses embedded.

use std::collections::BTreeMap;
use std::convert::Infallible;

use pdf_writer::types::{CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend};
use sha2::{Digest, Sha256};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::font::{self, FACE};
use super::scene::{Drawn, GRAIN, Scene, failed};
use crate::report::ReportError;

/// Points to a unit of the scene. One panel is then as wide as a journal's column.
const POINTS: f64 = 0.6;
const FONT: Name = Name(b"F");

impl Scene {
    pub fn pdf(&self) -> Result<Vec<u8>, ReportError> {
        let (mut pdf, mut ids) = (Pdf::new(), Ref::new(1));
        // pdfLaTeX warns of a version above that of its own output.
        pdf.set_version(1, 4);
        let [catalogue, pages, page, stream] = [(); 4].map(|()| ids.bump());
        let [width, height, scale] =
            [self.width, self.height, 1.0 / GRAIN].map(|length| (length * POINTS) as f32);

        let mut content = Content::new();
        content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
        content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
        let mut images = Vec::new();
        for image in &self.images {
            let (id, data) = (ids.bump(), deflate(&image.pixels));
            let mut object = pdf.image_xobject(id, &data);
            object.width(image.size[0] as i32).height(image.size[1] as i32).bits_per_component(8);
            object.filter(Filter::FlateDecode);
            object.color_space().device_rgb();
            let (name, [left, top, width, height]) =
                (format!("I{}", id.get()), image.frame().map(|length| length as f32));
            content.save_state().transform([width, 0.0, 0.0, -height, left, top + height]);
            content.x_object(Name(name.as_bytes())).restore_state();
            images.push((name, id));
        }
        let mut glyphs = Glyphs { codes: GlyphRemapper::new(), characters: BTreeMap::new() };
        self.draw(Page { content: &mut content, glyphs: &mut glyphs, size: self.size() })?;
        pdf.stream(stream, &deflate(&content.finish())).filter(Filter::FlateDecode);
        let font = glyphs.embed(&mut pdf, &mut ids)?;

        pdf.catalog(catalogue).pages(pages);
        pdf.pages(pages).kids([page]).count(1);
        let mut page = pdf.page(page);
        page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
        let mut resources = page.resources();
        resources.fonts().pair(FONT, font);
        resources.x_objects().pairs(images.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
        resources.finish();
        page.finish();
        Ok(pdf.finish())
    }
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}

/// The glyphs in use, numbered as in the embedded font.
struct Glyphs {
    codes: GlyphRemapper,
    /// What each code stands for, so that the text can be searched and copied.
    characters: BTreeMap<u16, char>,
}

impl Glyphs {
    fn code(&mut self, c: char) -> u16 {
        let code = self.codes.remap(font::glyph(c).0);
        self.characters.insert(code, c);
        code
    }

    fn embed(&self, pdf: &mut Pdf, ids: &mut Ref) -> Result<Ref, ReportError> {
        let [composite, descendant, descriptor, file, unicode] = [(); 5].map(|()| ids.bump());
        let subset = subsetter::subset(dejavu::sans::regular(), 0, &self.codes).map_err(failed)?;
        // Different subsets in one document need different tags of six capitals.
        let tag: String =
            Sha256::digest(&subset)[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
        let name = format!("{tag}+{}", font::FAMILY.replace(' ', ""));
        let name = Name(name.as_bytes());
        let system = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
        let thousandths = |length: i16| 1000.0 * font::in_em(length);

        pdf.type0_font(composite)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(unicode);
        let widths = self.codes.remapped_gids().map(|glyph| 1000.0 * font::advance(GlyphId(glyph)));
        pdf.cid_font(descendant)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(system)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, widths);
        let bounds = FACE.global_bounding_box();
        let [left, bottom, right, top] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(thousandths);
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(thousandths(FACE.ascender()))
            .descent(thousandths(FACE.descender()))
            .cap_height(thousandths(FACE.capital_height().unwrap_or(FACE.ascender())))
            .stem_v(80.0)
            .font_file2(file);
        pdf.stream(file, &deflate(&subset))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        let mut map = UnicodeCmap::new(Name(b"Custom"), system);
        self.characters.iter().for_each(|(&code, &c)| map.pair(code, c));
        pdf.cmap(unicode, &map.finish());
        Ok(composite)
    }
}

struct Page<'a> {
    content: &'a mut Content,
    glyphs: &'a mut Glyphs,
    size: (u32, u32),
}

impl Page<'_> {
    fn choose(&mut self, colour: BackendColor) {
        let [red, green, blue] = <[u8; 3]>::from(colour.rgb).map(|channel| f32::from(channel) / 255.0);
        self.content.set_stroke_rgb(red, green, blue).set_fill_rgb(red, green, blue);
    }

    fn trace(&mut self, points: impl IntoIterator<Item = BackendCoord>) -> &mut Content {
        for (index, (x, y)) in points.into_iter().enumerate() {
            let step = if index == 0 { Content::move_to } else { Content::line_to };
            step(self.content, x as f32, y as f32);
        }
        self.content
    }
}

impl DrawingBackend for Page<'_> {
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
        self.choose(style.color());
        self.content.set_line_width(style.stroke_width() as f32);
        self.trace(points).stroke();
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.choose(style.color());
        self.trace(corners).fill_nonzero();
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let codes: Vec<u8> = text.chars().flat_map(|c| self.glyphs.code(c).to_be_bytes()).collect();
        self.choose(style.color());
        self.content.begin_text().set_font(FONT, 1.0).set_text_matrix(font::placement(text, style, at));
        self.content.show(Str(&codes)).end_text();
        Ok(())
    }
}
