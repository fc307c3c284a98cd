//! A scene as SVG, by plotters' own backend.

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::backend::SVGBackend;

use super::font::FAMILY;
use super::png::encode;
use super::scene::Scene;
use crate::report::ReportError;

impl Scene {
    pub fn svg(&self) -> Result<String, ReportError> {
        let (width, height, (right, bottom)) = (self.width, self.height, self.size());
        let mut drawn = String::new();
        self.draw(SVGBackend::with_string(&mut drawn, self.size()))?;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {right} {bottom}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        );
        // As rectangles, a map would take megabytes.
        for image in &self.images {
            let [x, y, width, height] = image.frame();
            let data = BASE64_STANDARD.encode(encode(&image.pixels, image.size)?);
            svg += &format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" xlink:href=\"data:image/png;base64,{data}\"/>\n"
            );
        }
        let shapes = drawn.split_once('\n').map_or("", |(_, shapes)| shapes);
        Ok(svg
            + &shapes.replace(
                &format!("font-family=\"{FAMILY}\""),
                &format!("font-family=\"{FAMILY}, Verdana, sans-serif\""),
            ))
    }
}
