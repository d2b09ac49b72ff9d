//! Figures, as SVG or PNG. Every series has its own marker and dashes, so grey print loses nothing.

use super::destination::create;
use crate::failure::{Failure, Outcome};
use kuva::plot::scatter::MarkerShape;
use kuva::plot::{LinePlot, LineStyle, ScatterPlot};
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use latwave_io::{AtomicFile, Source};
use latwave_jobs::Figure;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const STYLES: [(&str, MarkerShape); 10] = [
    ("black", MarkerShape::Circle),
    ("#d62728", MarkerShape::Cross),
    ("#1f77b4", MarkerShape::Square),
    ("#2ca02c", MarkerShape::Triangle),
    ("#9467bd", MarkerShape::Diamond),
    ("#e07b00", MarkerShape::TriangleDown),
    ("#666666", MarkerShape::Plus),
    ("#8c564b", MarkerShape::Star),
    ("#d6409f", MarkerShape::Pentagon),
    ("#0e9aa7", MarkerShape::Hexagon),
];
const DASHES: [LineStyle; 3] = [LineStyle::Dashed, LineStyle::Dotted, LineStyle::DashDot];

/// Pixels of a PNG for each unit of the SVG.
const PNG_SCALE: f32 = 2.0;

/// A series' colour, marker and marker size. Once the markers run out, they return larger and in other
/// colours.
fn style(index: usize) -> (&'static str, MarkerShape, f64) {
    let (round, place) = (index / STYLES.len(), index % STYLES.len());
    (STYLES[(place + round) % STYLES.len()].0, STYLES[place].1, 4.0 + 2.5 * round as f64)
}

/// Opened before the work starts, so that a bad name costs none.
pub struct PlotFile {
    path: PathBuf,
    file: AtomicFile,
    png: bool,
}

impl PlotFile {
    pub fn create(path: &Path, inputs: &[&Source]) -> Outcome<Self> {
        let png = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => true,
            Some("svg") => false,
            _ => return Err(Failure::bad_input(path.display(), "name a plot .svg or .png")),
        };
        Ok(Self { path: path.to_owned(), file: create(path, inputs)?, png })
    }

    pub fn draw(mut self, figure: Figure) -> Outcome {
        let mut plots = Vec::new();
        for (index, series) in figure.series.into_iter().enumerate() {
            let ((colour, marker, size), dashes) = (style(index), &DASHES[index % DASHES.len()]);
            let line = |points| {
                LinePlot::new().with_data(points).with_color(colour).with_stroke_width(1.3)
            };
            if series.joined {
                let is_line = series.points.len() > 1;
                plots.extend(
                    is_line.then(|| Plot::Line(line(series.points).with_legend(series.label))),
                );
                continue;
            }
            let mut points = ScatterPlot::new()
                .with_data(series.points.clone())
                .with_legend(series.label.clone());
            if let Some(intervals) = series.intervals {
                let lowest = |y: f64, low: f64| if figure.log_y { low.max(0.1 * y) } else { low };
                let bars = series
                    .points
                    .iter()
                    .zip(intervals)
                    .map(|(&(_, y), (low, high))| (y - lowest(y, low), high - y));
                points = points.with_y_err_asymmetric(bars);
                plots.extend(
                    (series.points.len() > 1).then(|| Plot::Line(line(series.points.clone()))),
                );
            }
            plots.extend((!series.points.is_empty()).then(|| {
                Plot::Scatter(points.with_color(colour).with_marker(marker).with_size(size))
            }));
            if series.bound.len() > 1 {
                let bound = line(series.bound).with_line_style(dashes.clone());
                plots.push(Plot::Line(bound.with_legend(format!("bound, {}", series.label))));
            }
        }
        let layout = if plots.is_empty() {
            Layout::new((0.0, 1.0), (0.1, 1.0))
        } else {
            Layout::auto_from_plots(&plots)
        };
        let mut layout = layout
            .with_title(figure.title)
            .with_x_label(figure.x_label)
            .with_y_label(figure.y_label);
        if figure.log_y {
            layout = layout.with_log_y().with_y_axis_max(1.5);
        }
        let bytes = match self.png {
            true => kuva::render_to_png(plots, layout, PNG_SCALE).map_err(io::Error::other),
            false => Ok(kuva::render_to_svg(plots, layout).into_bytes()),
        };
        let written =
            bytes.and_then(|bytes| self.file.write_all(&bytes)).and_then(|()| self.file.commit());
        written.map_err(|error| Failure::writing(self.path.display(), &error))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::mem::discriminant;

    #[test]
    fn no_two_series_look_alike_in_colour_or_in_grey() {
        let (mut coloured, mut grey) = (HashSet::new(), HashSet::new());
        for (colour, marker, size) in (0..40).map(super::style) {
            assert!(coloured.insert((colour, discriminant(&marker))));
            assert!(grey.insert((size.to_bits(), discriminant(&marker))));
        }
    }
}
