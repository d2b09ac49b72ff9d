//! Figures, as SVG or PNG. Every series has its own marker, so grey print loses nothing.

use super::destination::create;
use crate::failure::{Failure, Outcome};
use kuva::plot::ScatterPlot;
use kuva::plot::scatter::MarkerShape;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use latwave_io::{AtomicFile, Source};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const STYLES: [(&str, MarkerShape); 2] =
    [("black", MarkerShape::Circle), ("#d62728", MarkerShape::Cross)];

/// Pixels of a PNG for each unit of the SVG.
const PNG_SCALE: f32 = 2.0;

pub struct Series {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Figure {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub series: Vec<Series>,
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
        let plots = figure.series.into_iter().zip(STYLES.iter().cycle()).map(
            |(series, &(colour, marker))| {
                let points = ScatterPlot::new().with_data(series.points).with_legend(series.label);
                Plot::Scatter(points.with_color(colour).with_marker(marker).with_size(4.0))
            },
        );
        let plots: Vec<Plot> = plots.collect();
        let layout = Layout::auto_from_plots(&plots).with_title(figure.title);
        let layout = layout.with_x_label(figure.x_label).with_y_label(figure.y_label);
        let bytes = match self.png {
            true => kuva::render_to_png(plots, layout, PNG_SCALE).map_err(io::Error::other),
            false => Ok(kuva::render_to_svg(plots, layout).into_bytes()),
        };
        let written =
            bytes.and_then(|bytes| self.file.write_all(&bytes)).and_then(|()| self.file.commit());
        written.map_err(|error| Failure::writing(self.path.display(), &error))
    }
}
