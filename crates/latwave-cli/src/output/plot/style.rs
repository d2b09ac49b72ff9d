//! How a series is drawn. Each label has its own open marker, so grey print loses nothing and equal curves
//! show through each other.

use super::sheet::{Colour, Mark, Pen, Position, Sheet, closed};
use latwave_jobs::Look;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shape {
    Circle,
    /// Its corners, and the degrees by which the first is turned from the top.
    Polygon(u8, u8),
    /// Strokes from the center, likewise.
    Star(u8, u8),
}

const STYLES: [(Colour, Shape); 10] = [
    ([0x00, 0x00, 0x00], Shape::Circle),
    ([0xd6, 0x27, 0x28], Shape::Star(4, 45)),
    ([0x1f, 0x77, 0xb4], Shape::Polygon(4, 45)),
    ([0x2c, 0xa0, 0x2c], Shape::Polygon(3, 0)),
    ([0x94, 0x67, 0xbd], Shape::Polygon(4, 0)),
    ([0xe0, 0x7b, 0x00], Shape::Polygon(3, 180)),
    ([0x66, 0x66, 0x66], Shape::Star(4, 0)),
    ([0x8c, 0x56, 0x4b], Shape::Star(6, 0)),
    ([0xd6, 0x40, 0x9f], Shape::Polygon(3, 90)),
    ([0x0e, 0x9a, 0xa7], Shape::Polygon(5, 0)),
];
pub const DOTS: &[f64] = &[1.6, 3.0];
const DASHES: [&[f64]; 6] = [
    &[],
    &[7.0, 5.0],
    &[10.0, 3.5, 2.0, 3.5],
    &[3.5, 5.0],
    &[16.0, 5.0],
    &[9.0, 3.0, 2.0, 3.0, 2.0, 3.0],
];
const LINE_WIDTH: f64 = 1.5;
/// More equal curves than this share the largest marker.
const MOST_LAYERS: usize = 3;

pub fn dashes(index: usize) -> &'static [f64] {
    DASHES[index % DASHES.len()]
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub pen: Pen,
    pub dashes: &'static [f64],
    pub radius: f64,
    shape: Shape,
}

impl Style {
    /// Once the markers run out, they return larger and in other colours. Dashes tell variants apart if there
    /// are any, and otherwise let a curve show through an equal one.
    pub fn new(look: Look, has_variants: bool) -> Self {
        let (round, place) = (look.label / STYLES.len(), look.label % STYLES.len());
        Self {
            pen: Pen { colour: STYLES[(place + round) % STYLES.len()].0, width: LINE_WIDTH },
            dashes: dashes(if has_variants { look.variant } else { look.layer }),
            radius: 3.6 + 1.3 * round as f64 + 1.9 * look.layer.min(MOST_LAYERS) as f64,
            shape: STYLES[place].1,
        }
    }

    pub fn with_dashes(self, dashes: &'static [f64]) -> Self {
        Self { dashes, ..self }
    }

    pub fn marker(&self, sheet: &mut Sheet, at: Position) {
        let pen = Pen { width: 1.2, ..self.pen };
        let tips = |count: u8, degrees: u8| {
            let angle =
                move |tip| TAU * (f64::from(tip) / f64::from(count) + f64::from(degrees) / 360.0);
            // At this reach a corner makes the marker look as large as a circle.
            let reach = 1.3 * self.radius;
            (0..count)
                .map(move |tip| (at.0 + reach * angle(tip).sin(), at.1 - reach * angle(tip).cos()))
        };
        match self.shape {
            Shape::Circle => sheet.marks.push(Mark::Circle(at, self.radius, pen)),
            Shape::Polygon(corners, degrees) => {
                sheet.line(closed(tips(corners, degrees).collect()), pen)
            }
            Shape::Star(strokes, degrees) => {
                tips(strokes, degrees).for_each(|tip| sheet.line(vec![at, tip], pen))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn no_two_series_look_alike_in_colour_or_in_grey() {
        let (mut coloured, mut grey) = (HashSet::new(), HashSet::new());
        for style in (0..40).map(|label| Style::new(Look { label, variant: 0, layer: 0 }, false)) {
            assert!(coloured.insert((style.pen.colour, style.shape)));
            assert!(grey.insert((style.radius.to_bits(), style.shape)));
        }
    }
}
