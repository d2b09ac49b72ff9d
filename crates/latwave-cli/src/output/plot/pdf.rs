//! A sheet as a PDF. Letters are drawn as outlines, so the file has no font that a publisher could miss.

use super::sheet::{Anchor, FONT, Mark, Pen, Position, Sheet, Text, WIDTH, glyphs, text_width};
use pdf_writer::{Content, Finish, Pdf, Rect, Ref};
use ttf_parser::OutlineBuilder;

/// Points in a unit of the sheet.
const SCALE: f32 = 0.5;
/// A Bézier curve is closest to a quarter of the unit circle with its control points this far out.
const QUARTER_CONTROL: f32 = 0.552_284_8;

pub fn encode(sheet: &Sheet) -> Vec<u8> {
    let (width, height) = (SCALE * WIDTH as f32, SCALE * sheet.height as f32);
    let mut content = Content::new();
    content.transform([SCALE, 0.0, 0.0, -SCALE, 0.0, height]);
    sheet.marks.iter().for_each(|mark| draw(&mut content, mark));

    let ([catalog, tree, page, stream], mut pdf) = ([1, 2, 3, 4].map(Ref::new), Pdf::new());
    // TeX warns of any later version than its own.
    pdf.set_version(1, 4);
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([page]).count(1);
    let mut only = pdf.page(page);
    only.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream).resources();
    only.finish();
    pdf.stream(stream, &content.finish());
    pdf.finish()
}

/// Finer places would only lengthen the file.
fn rounded((x, y): Position) -> [f32; 2] {
    [x, y].map(|length| (100.0 * length).round() as f32 / 100.0)
}

fn take_up(content: &mut Content, pen: Pen) {
    let [red, green, blue] = pen.colour.map(|part| f32::from(part) / 255.0);
    content.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
}

fn draw(content: &mut Content, mark: &Mark) {
    match mark {
        Mark::Line(points, pen) => {
            take_up(content, *pen);
            for (index, [x, y]) in points.iter().copied().map(rounded).enumerate() {
                _ = if index == 0 { content.move_to(x, y) } else { content.line_to(x, y) };
            }
            content.stroke();
        }
        &Mark::Circle(center, radius, pen) => {
            take_up(content, pen);
            let ([x, y], k) = (rounded(center), QUARTER_CONTROL);
            let (mut u, mut v) = (radius as f32, 0.0);
            content.move_to(x + u, y);
            for _ in 0..4 {
                content.cubic_to(
                    x + u - k * v,
                    y + v + k * u,
                    x + k * u - v,
                    y + k * v + u,
                    x - v,
                    y + u,
                );
                (u, v) = (-v, u);
            }
            content.close_and_stroke();
        }
        Mark::Blank(area) => {
            let [x, y] = rounded((area.left, area.top));
            let [width, height] = rounded((area.right - area.left, area.bottom - area.top));
            content.set_fill_gray(1.0).rect(x, y, width, height).fill_nonzero().set_fill_gray(0.0);
        }
        Mark::Text(text) => write(content, text),
    }
}

fn write(content: &mut Content, text: &Text) {
    let ([x, y], scale) = (rounded(text.at), text.size as f32 / f32::from(FONT.units_per_em()));
    let share_before = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => 0.5,
        Anchor::End => 1.0,
    };
    // The font's y runs up.
    let [a, b, c, d] =
        if text.upwards { [0.0, -scale, -scale, 0.0] } else { [scale, 0.0, 0.0, -scale] };
    content.save_state().transform([a, b, c, d, x, y]);
    let start = (-share_before * text_width(&text.content, text.size)) as f32 / scale;
    let mut outline = Outline { content, origin: start.round(), last: [0.0; 2] };
    for (glyph, advance) in glyphs(&text.content) {
        if FONT.outline_glyph(glyph, &mut outline).is_some() {
            outline.content.fill_nonzero();
        }
        outline.origin += advance as f32;
    }
    content.restore_state();
}

struct Outline<'a> {
    content: &'a mut Content,
    /// Where the glyph starts along the line, and the last point within it.
    origin: f32,
    last: [f32; 2],
}

impl OutlineBuilder for Outline<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        self.content.move_to(self.origin + x, y);
        self.last = [x, y];
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.content.line_to(self.origin + x, y);
        self.last = [x, y];
    }

    /// A quadratic curve is the cubic one whose control points lie two thirds of the way to its own.
    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let towards = |end: f32, control: f32| ((end + 2.0 * control) / 3.0).round();
        let [x0, y0] = self.last;
        self.curve_to(towards(x0, x1), towards(y0, y1), towards(x, x1), towards(y, y1), x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.content.cubic_to(self.origin + x1, y1, self.origin + x2, y2, self.origin + x, y);
        self.last = [x, y];
    }

    fn close(&mut self) {
        self.content.close_path();
    }
}
