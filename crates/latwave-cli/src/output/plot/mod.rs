//! Figures as wide as a journal's column. One [`Sheet`](sheet::Sheet) of marks is laid out, and written as
//! SVG, PDF or PNG.

mod axis;
mod layout;
mod legend;
mod pdf;
mod scene;
mod sheet;
mod style;

use super::destination::create;
use crate::failure::{Failure, Outcome};
use latwave_io::{AtomicFile, Source};
use latwave_jobs::Figure;
use sheet::Sheet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

type Encoder = fn(&Sheet) -> io::Result<Vec<u8>>;

/// Opened before the work starts, so that a bad name costs none.
pub struct PlotFile {
    path: PathBuf,
    file: AtomicFile,
    encode: Encoder,
}

impl PlotFile {
    pub fn create(path: &Path, inputs: &[&Source]) -> Outcome<Self> {
        let encode: Encoder = match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("pdf") => |sheet| Ok(pdf::encode(sheet)),
            Some("png") => scene::png,
            Some("svg") => |sheet| Ok(scene::svg(sheet)),
            _ => return Err(Failure::bad_input(path.display(), "name a plot .pdf, .svg or .png")),
        };
        Ok(Self { path: path.to_owned(), file: create(path, inputs)?, encode })
    }

    pub fn draw(mut self, figure: Figure) -> Outcome {
        let bytes = (self.encode)(&layout::lay_out(figure));
        let written =
            bytes.and_then(|bytes| self.file.write_all(&bytes)).and_then(|()| self.file.commit());
        written.map_err(|error| Failure::writing(self.path.display(), &error))
    }
}
