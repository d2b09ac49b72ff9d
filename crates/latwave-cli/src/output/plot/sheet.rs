//! The marks that make up a figure. Lengths are in halves of a printer's point, and y runs down.

use std::sync::LazyLock;
use ttf_parser::{Face, GlyphId};

/// 3.5 inches.
pub const WIDTH: f64 = 504.0;

pub type Position = (f64, f64);
pub type Colour = [u8; 3];

pub const BLACK: Colour = [0; 3];
pub const GREY: Colour = [0x88; 3];

/// The font that PNGs are drawn in, and that SVGs ask for first.
pub static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the bundled font is valid"));

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn contains(&self, (x, y): Position, margin: f64) -> bool {
        (self.left - margin..=self.right + margin).contains(&x)
            && (self.top - margin..=self.bottom + margin).contains(&y)
    }

    pub fn outline(&self) -> Vec<Position> {
        let Self { left, top, right, bottom } = *self;
        closed(vec![(left, top), (right, top), (right, bottom), (left, bottom)])
    }
}

/// A polygon as a line. Its first side comes again, so that every corner is joined.
pub fn closed(mut corners: Vec<Position>) -> Vec<Position> {
    corners.extend_from_within(..2);
    corners
}

/// Which part of a text lies at its position.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug)]
pub struct Text {
    pub content: String,
    /// On the baseline.
    pub at: Position,
    pub size: u32,
    pub anchor: Anchor,
    pub upwards: bool,
}

/// Each letter's glyph, and how far it advances in the font's units.
pub fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f64)> {
    let glyphs = text.chars().map(|letter| FONT.glyph_index(letter).unwrap_or_default());
    glyphs.map(|glyph| (glyph, FONT.glyph_hor_advance(glyph).unwrap_or(0).into()))
}

pub fn text_width(text: &str, size: u32) -> f64 {
    let advances: f64 = glyphs(text).map(|(_, advance)| advance).sum();
    advances * f64::from(size) / f64::from(FONT.units_per_em())
}

#[derive(Debug)]
pub enum Mark {
    Line(Vec<Position>, Pen),
    /// Its center and radius.
    Circle(Position, f64, Pen),
    /// White over what is there.
    Blank(Area),
    Text(Text),
}

#[derive(Debug, Default)]
pub struct Sheet {
    pub height: f64,
    /// The lowest first.
    pub marks: Vec<Mark>,
}

impl Sheet {
    pub fn line(&mut self, points: Vec<Position>, pen: Pen) {
        self.marks.extend((points.len() > 1).then_some(Mark::Line(points, pen)));
    }

    /// `dashes` are the lengths of a dash and a gap in turn, or none for a full line. They are cut here, so
    /// that they go on around corners alike in every format.
    pub fn dashed(&mut self, points: &[Position], pen: Pen, dashes: &[f64]) {
        let mut pattern = dashes.iter().copied().cycle();
        let (mut left, mut is_dash) = (pattern.next().unwrap_or(f64::INFINITY), true);
        let mut stretch: Vec<Position> = points.first().copied().into_iter().collect();
        for pair in points.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let (length, mut done) = (distance(from, to), 0.0);
            while length - done > left {
                done += left;
                let cut = between(from, to, done / length);
                stretch.push(cut);
                let ended = std::mem::replace(&mut stretch, vec![cut]);
                if is_dash {
                    self.line(ended, pen);
                }
                (left, is_dash) = (pattern.next().unwrap_or(f64::INFINITY), !is_dash);
            }
            left -= length - done;
            stretch.push(to);
        }
        if is_dash {
            self.line(stretch, pen);
        }
    }

    pub fn text(&mut self, content: &str, at: Position, size: u32, anchor: Anchor) {
        self.marks.push(Mark::Text(Text {
            content: content.into(),
            at,
            size,
            anchor,
            upwards: false,
        }));
    }
}

pub fn distance(from: Position, to: Position) -> f64 {
    (to.0 - from.0).hypot(to.1 - from.1)
}

pub fn between(from: Position, to: Position, share: f64) -> Position {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}
