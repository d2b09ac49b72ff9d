//! A sheet as SVG or PNG.

use super::sheet::{Anchor, Colour, Mark, Sheet, WIDTH};
use kuva::backend::raster::RasterBackend;
use kuva::backend::svg::SvgBackend;
use kuva::render::color::Color;
use kuva::render::render::{Primitive, Scene, TextAnchor};
use std::io;

/// Pixels for each unit, which gives 576 to the inch.
const PNG_SCALE: f32 = 4.0;

fn colour([red, green, blue]: Colour) -> Color {
    Color::Rgb(red, green, blue)
}

fn primitive(mark: &Mark) -> Primitive {
    match mark {
        Mark::Line(points, pen) => Primitive::PolyLine {
            points: points.clone(),
            stroke: colour(pen.colour),
            stroke_width: pen.width,
            stroke_dasharray: None,
        },
        &Mark::Circle((cx, cy), r, pen) => Primitive::Circle {
            cx,
            cy,
            r,
            fill: Color::None,
            fill_opacity: None,
            stroke: Some(colour(pen.colour)),
            stroke_width: Some(pen.width),
        },
        Mark::Blank(area) => Primitive::Rect {
            x: area.left,
            y: area.top,
            width: area.right - area.left,
            height: area.bottom - area.top,
            fill: colour([0xff; 3]),
            stroke: None,
            stroke_width: None,
            opacity: None,
        },
        Mark::Text(text) => Primitive::Text {
            x: text.at.0,
            y: text.at.1,
            content: text.content.clone(),
            size: text.size,
            anchor: match text.anchor {
                Anchor::Start => TextAnchor::Start,
                Anchor::Middle => TextAnchor::Middle,
                Anchor::End => TextAnchor::End,
            },
            rotate: text.upwards.then_some(-90.0),
            bold: false,
            color: None,
        },
    }
}

fn scene(sheet: &Sheet) -> Scene {
    let mut scene = Scene::new(WIDTH, sheet.height).with_background(Some("white"));
    scene.font_family = Some("DejaVu Sans, Verdana, Liberation Sans, Arial, sans-serif".into());
    scene.elements.extend(sheet.marks.iter().map(primitive));
    scene
}

pub fn svg(sheet: &Sheet) -> Vec<u8> {
    // Without a view box, a page that narrows the picture would crop it.
    let opening = format!(r#"<svg viewBox="0 0 {WIDTH} {}""#, sheet.height);
    SvgBackend::new().render_scene(&scene(sheet)).replacen("<svg", &opening, 1).into_bytes()
}

pub fn png(sheet: &Sheet) -> io::Result<Vec<u8>> {
    RasterBackend::new().with_scale(PNG_SCALE).render_scene(&scene(sheet)).map_err(io::Error::other)
}
