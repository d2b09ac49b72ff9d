//! The legend. It goes where the frame is empty, or else below it, and never beside it.

use super::sheet::{Anchor, Area, GREY, Mark, Pen, Position, Sheet, WIDTH, text_width};
use super::style::{DOTS, Style, dashes};
use latwave_jobs::{Figure, Look};

const SIZE: u32 = 13;
const ROW: f64 = 18.0;
/// The length of a sample of a line, and the room around things.
const SAMPLE: f64 = 34.0;
const GAP: f64 = 6.0;

struct Entry {
    name: String,
    style: Style,
    has_line: bool,
    has_marker: bool,
}

pub struct Legend(Vec<Entry>);

impl Legend {
    /// An entry for each label, then for each variant and for the bounds.
    pub fn new(figure: &Figure, looks: &[Look], has_variants: bool) -> Self {
        let (mut labels, mut lines) = (Vec::new(), Vec::new());
        let line = |name: &str, dashes| {
            let plain = Style::new(Look { label: 0, variant: 0, layer: 0 }, false);
            Entry {
                name: name.into(),
                style: plain.with_dashes(dashes),
                has_line: true,
                has_marker: false,
            }
        };
        for (series, &look) in figure.series.iter().zip(looks) {
            if look.label == labels.len() {
                labels.push(Entry {
                    name: series.label.clone(),
                    style: Style::new(look, has_variants),
                    has_line: series.joined || series.intervals.is_some(),
                    has_marker: !series.joined,
                });
            }
            if has_variants && look.variant == lines.len() {
                lines.push(line(&series.variant, dashes(look.variant)));
            }
        }
        let has_bound = figure.series.iter().any(|series| series.bound.len() > 1);
        labels.extend(lines.into_iter().chain(has_bound.then(|| line("upper bound", DOTS))));
        Self(labels)
    }

    fn column_width(&self) -> f64 {
        let names = self.0.iter().map(|entry| text_width(&entry.name, SIZE));
        names.fold(0.0, f64::max) + SAMPLE + 3.0 * GAP
    }

    /// A place in a corner or along a side of the frame that has none of the points `inked`.
    fn empty_place(&self, frame: Area, inked: &[Position]) -> Option<Area> {
        let (width, height) = (self.column_width(), ROW * self.0.len() as f64 + GAP);
        let spare_width = frame.right - frame.left - width - 2.0 * GAP;
        let spare_height = frame.bottom - frame.top - height - 2.0 * GAP;
        let place = |(across, down): Position| {
            let left = frame.left + GAP + across * spare_width;
            let top = frame.top + GAP + down * spare_height;
            Area { left, top, right: left + width, bottom: top + height }
        };
        let corners = [(1.0, 0.0), (0.0, 0.0), (0.0, 1.0), (1.0, 1.0)];
        let sides = [(1.0, 0.5), (0.0, 0.5), (0.5, 1.0), (0.5, 0.0)];
        let mut places = corners.into_iter().chain(sides).map(place);
        let empty = places.find(|area| !inked.iter().any(|&point| area.contains(point, GAP)));
        empty.filter(|_| spare_width >= 0.0 && spare_height >= 0.0)
    }

    pub fn draw(&self, sheet: &mut Sheet, frame: Area, inked: &[Position]) {
        let width = self.column_width();
        let (left, top, rows) = match self.empty_place(frame, inked) {
            _ if self.0.is_empty() => return,
            Some(area) => {
                sheet.marks.push(Mark::Blank(area));
                sheet.line(area.outline(), Pen { colour: GREY, width: 0.7 });
                (area.left, area.top, self.0.len())
            }
            None => {
                let rows = self.0.len().div_ceil(((WIDTH / width) as usize).max(1));
                let (columns, top) = (self.0.len().div_ceil(rows), sheet.height);
                sheet.height += ROW * rows as f64 + GAP;
                (0.5 * (WIDTH - columns as f64 * width).max(0.0), top, rows)
            }
        };
        for (index, Entry { name, style, has_line, has_marker }) in self.0.iter().enumerate() {
            let x = left + GAP + (index / rows) as f64 * width;
            let y = top + 0.5 * (GAP + ROW) + (index % rows) as f64 * ROW;
            if *has_line {
                sheet.dashed(&[(x, y), (x + SAMPLE, y)], style.pen, style.dashes);
            }
            if *has_marker {
                style.marker(sheet, (x + 0.5 * SAMPLE, y));
            }
            sheet.text(name, (x + SAMPLE + GAP, y + 0.36 * f64::from(SIZE)), SIZE, Anchor::Start);
        }
    }
}
