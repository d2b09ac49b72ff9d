//! From a figure to its marks: the title, the axes, the series and the legend.

use super::axis::Axis;
use super::legend::Legend;
use super::sheet::{Anchor, Area, BLACK, Mark, Pen, Position, Sheet, Text, WIDTH};
use super::sheet::{between, distance, text_width};
use super::style::{DOTS, Style};
use latwave_jobs::{Figure, Series};

const LABEL_SIZE: u32 = 15;
const TITLE_SIZE: u32 = 14;
const TICK_SIZE: u32 = 14;
const TITLE_LINE: f64 = 18.0;
const FRAME_HEIGHT: f64 = 330.0;
/// The room at the sheet's edges, and that below the frame.
const EDGE: f64 = 8.0;
const FOOT: f64 = 48.0;
/// A line with more points than this has markers on only some.
const MOST_MARKERS: usize = 30;
/// More separate points than this get small markers.
const MANY_POINTS: usize = 200;

const FRAME_PEN: Pen = Pen { colour: BLACK, width: 1.0 };
const GRID_PEN: Pen = Pen { colour: [0xd0; 3], width: 0.7 };
const MINOR_GRID_PEN: Pen = Pen { colour: [0xea; 3], width: 0.6 };

struct Canvas {
    sheet: Sheet,
    frame: Area,
    x: Axis,
    y: Axis,
    /// Points along all that the series have drawn, which the legend must not cover.
    inked: Vec<Position>,
}

pub fn lay_out(mut figure: Figure) -> Sheet {
    drop_unplaceable_points(&mut figure);
    let looks = figure.looks();
    let has_variants = looks.iter().any(|look| look.variant > 0);
    let mut canvas = Canvas::new(&figure);
    canvas.draw_axes(&figure);
    for (series, &look) in figure.series.iter().zip(&looks) {
        canvas.draw_series(series, Style::new(look, has_variants));
    }
    Legend::new(&figure, &looks, has_variants).draw(&mut canvas.sheet, canvas.frame, &canvas.inked);
    canvas.sheet
}

fn drop_unplaceable_points(figure: &mut Figure) {
    let log_y = figure.log_y;
    // Differences of larger numbers could overflow.
    let has_place = |&(x, y): &Position| x.abs() < 1e300 && y.abs() < 1e300 && (y > 0.0 || !log_y);
    for series in &mut figure.series {
        let mut kept = series.points.iter().map(has_place);
        if let Some(intervals) = &mut series.intervals {
            intervals.retain(|_| kept.next() == Some(true));
        }
        series.points.retain(has_place);
        series.bound.retain(has_place);
    }
}

/// Breaks a title after its commas.
fn wrap(title: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in title.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line}{part}"), TITLE_SIZE) < WIDTH - EDGE => {
                *line += part
            }
            _ => lines.push(part.into()),
        }
    }
    lines
}

impl Canvas {
    /// Places the title and the frame.
    fn new(figure: &Figure) -> Self {
        let points = || figure.series.iter().flat_map(|series| &series.points);
        let bounds = || figure.series.iter().flat_map(|series| &series.bound);
        // A bound can lie far below what trials resolve, so it only raises the axis.
        let highest_bound = bounds().map(|point| point.1).reduce(f64::max);
        let heights = points().map(|point| point.1).chain(highest_bound);
        let y = if figure.log_y { Axis::logarithmic(heights) } else { Axis::linear(heights) };
        let x = Axis::linear(points().chain(bounds()).map(|point| point.0));

        let (mut sheet, mut top) = (Sheet::default(), EDGE);
        let labels = y.ticks.iter().map(|(_, label)| text_width(label, TICK_SIZE));
        let left = 2.0 * EDGE + f64::from(LABEL_SIZE) + 4.0 + labels.fold(0.0, f64::max);
        let lines = wrap(&figure.title);
        let widest = lines.iter().map(|line| text_width(line, TITLE_SIZE)).fold(0.0, f64::max);
        let middle = (0.5 * (left + WIDTH - EDGE)).min(WIDTH - 0.5 * (widest + EDGE));
        for line in lines {
            sheet.text(line.trim_end(), (middle, top + 10.0), TITLE_SIZE, Anchor::Middle);
            top += TITLE_LINE;
        }
        let frame = Area { left, top, right: WIDTH - EDGE, bottom: top + FRAME_HEIGHT };
        sheet.height = frame.bottom + FOOT;
        Self { sheet, frame, x, y, inked: Vec::new() }
    }

    fn place(&self, (x, y): Position) -> Position {
        let Area { left, top, right, bottom } = self.frame;
        (left + self.x.share(x) * (right - left), bottom + self.y.share(y) * (top - bottom))
    }

    fn draw_axes(&mut self, figure: &Figure) {
        let Area { left, top, right, bottom } = self.frame;
        for &value in &self.y.minor_ticks {
            let y = self.place((0.0, value)).1;
            self.sheet.line(vec![(left, y), (right, y)], MINOR_GRID_PEN);
        }
        for (value, label) in &self.y.ticks {
            let y = self.place((0.0, *value)).1;
            self.sheet.line(vec![(left, y), (right, y)], GRID_PEN);
            self.sheet.line(vec![(left, y), (left + 5.0, y)], FRAME_PEN);
            self.sheet.text(label, (left - 5.0, y + 5.0), TICK_SIZE, Anchor::End);
        }
        let mut free_from = 0.0;
        for (value, label) in &self.x.ticks {
            let (x, reach) = (self.place((*value, 1.0)).0, 0.5 * text_width(label, TICK_SIZE));
            self.sheet.line(vec![(x, top), (x, bottom)], GRID_PEN);
            self.sheet.line(vec![(x, bottom), (x, bottom - 5.0)], FRAME_PEN);
            if x - reach >= free_from && x + reach <= WIDTH {
                self.sheet.text(label, (x, bottom + 17.0), TICK_SIZE, Anchor::Middle);
                free_from = x + reach + EDGE;
            }
        }
        self.sheet.line(self.frame.outline(), FRAME_PEN);
        let below = (0.5 * (left + right), bottom + FOOT - EDGE - 1.0);
        self.sheet.text(figure.x_label, below, LABEL_SIZE, Anchor::Middle);
        self.sheet.marks.push(Mark::Text(Text {
            content: figure.y_label.into(),
            at: (EDGE + 10.0, 0.5 * (top + bottom)),
            size: LABEL_SIZE,
            anchor: Anchor::Middle,
            upwards: true,
        }));
    }

    fn draw_line(&mut self, points: &[Position], pen: Pen, dashes: &[f64]) {
        self.sheet.dashed(points, pen, dashes);
        for pair in points.windows(2) {
            let steps = (distance(pair[0], pair[1]) / 4.0).ceil().max(1.0);
            let along = |step: u32| between(pair[0], pair[1], f64::from(step) / steps);
            self.inked.extend((0..=steps as u32).map(along));
        }
    }

    /// Draws what lies above the frame's bottom.
    fn draw_bound(&mut self, bound: &[Position], pen: Pen) {
        let (bottom, mut shown) = (self.frame.bottom, Vec::new());
        let places: Vec<Position> = bound.iter().map(|&point| self.place(point)).collect();
        for (index, &to) in places.iter().enumerate() {
            let from = places[index.saturating_sub(1)];
            if (from.1 > bottom) != (to.1 > bottom) {
                shown.push(between(from, to, (bottom - from.1) / (to.1 - from.1)));
            }
            match to.1 > bottom {
                true => self.draw_line(&std::mem::take(&mut shown), pen, DOTS),
                false => shown.push(to),
            }
        }
        self.draw_line(&shown, pen, DOTS);
    }

    fn draw_series(&mut self, series: &Series, mut style: Style) {
        self.draw_bound(&series.bound, style.pen);
        let places: Vec<Position> = series.points.iter().map(|&point| self.place(point)).collect();
        let mut step = 1;
        if series.joined || series.intervals.is_some() {
            self.draw_line(&places, style.pen, style.dashes);
            step = places.len() / MOST_MARKERS + 1;
        } else if places.len() > MANY_POINTS {
            style.radius *= 0.45;
        }
        for (index, &place) in places.iter().enumerate().step_by(step).filter(|_| !series.joined) {
            style.marker(&mut self.sheet, place);
            self.inked.push(place);
            let Some(&(low, high)) = series.intervals.as_ref().and_then(|all| all.get(index))
            else {
                continue;
            };
            let height = |y| self.place((0.0, y)).1.clamp(self.frame.top, self.frame.bottom);
            let (x, ends, pen) =
                (place.0, [low, high].map(height), Pen { width: 0.9, ..style.pen });
            // An interval that the marker encloses would only blot it.
            if ends[0] - ends[1] > 2.0 * style.radius {
                self.draw_line(&ends.map(|y| (x, y)), pen, &[]);
                ends.into_iter()
                    .for_each(|y| self.sheet.line(vec![(x - 2.5, y), (x + 2.5, y)], pen));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figure(heights: &[fn(f64) -> f64]) -> Figure {
        let series = |(index, height): (usize, &fn(f64) -> f64)| {
            let points: Vec<_> = (0..9).map(f64::from).map(|x| (x, height(x))).collect();
            let intervals = Some(points.iter().map(|point| (point.1, point.1)).collect());
            Series { label: format!("curve {index}"), points, intervals, ..Series::default() }
        };
        let series = heights.iter().enumerate().map(series).collect();
        Figure { title: "title".into(), x_label: "x", y_label: "y", log_y: false, series }
    }

    fn legend_area(sheet: &Sheet) -> Option<Area> {
        sheet
            .marks
            .iter()
            .find_map(|mark| if let Mark::Blank(area) = mark { Some(*area) } else { None })
    }

    #[test]
    fn the_legend_keeps_clear_of_the_curves() {
        let (rising, falling) = (lay_out(figure(&[|x| x])), lay_out(figure(&[|x| -x])));
        assert!(legend_area(&rising).unwrap().right < 0.5 * WIDTH);
        assert!(legend_area(&falling).unwrap().left > 0.5 * WIDTH);
        let full = lay_out(figure(&[|x| x % 2.0, |x| 1.0 - x % 2.0]));
        assert!(legend_area(&full).is_none() && full.height > rising.height);
    }

    #[test]
    fn equal_curves_show_through_each_other() {
        let looks = figure(&[|x| x, |x| 2.0 * x, |x| x + 1e-3, |x| x]).looks();
        assert_eq!(looks.iter().map(|look| look.layer).collect::<Vec<_>>(), [0, 0, 1, 2]);
        let [lowest, middle, top] = [0, 2, 3].map(|index| Style::new(looks[index], false));
        assert!(lowest.radius < middle.radius && middle.radius < top.radius);
        assert!(
            lowest.dashes.is_empty() && !middle.dashes.is_empty() && middle.dashes != top.dashes
        );
    }
}
