//! Where output goes, and in which format.

use super::Format;
use crate::failure::{Failure, Outcome};
use latwave_io::{AtomicFile, OutputArray, Source, write_mat, write_npz};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct DestinationFlags {
    /// [default: table, or what the extension of --output says]
    #[arg(long)]
    format: Option<Format>,
    /// Write a .csv, .jsonl, .npz, .mat or .txt file, which appears whole or not at all
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn format_of(path: &Path) -> Option<Format> {
    Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "txt" => Format::Table,
        "csv" => Format::Csv,
        "jsonl" | "json" | "ndjson" => Format::Json,
        "npz" => Format::Npz,
        "mat" => Format::Mat,
        _ => return None,
    })
}

impl DestinationFlags {
    /// Called before the work starts, so that a bad name costs none.
    pub fn open(&self, inputs: &[&Source]) -> Outcome<Destination> {
        Ok(match self.output.as_deref().filter(|path| *path != Path::new("-")) {
            None => Destination { format: self.format.unwrap_or(Format::Table), file: None },
            Some(path) => Destination {
                format: self.file_format(path)?,
                file: Some((path.to_owned(), create(path, inputs)?)),
            },
        })
    }

    fn file_format(&self, path: &Path) -> Outcome<Format> {
        match (self.format, format_of(path)) {
            (Some(given), Some(implied)) if given != implied && implied != Format::Table => {
                Err(Failure::bad_input(
                    path.display(),
                    "the extension contradicts --format; change one of them",
                ))
            }
            (given, implied) => given.or(implied).ok_or_else(|| {
                Failure::bad_input(
                    path.display(),
                    "name it .csv, .jsonl, .npz, .mat or .txt, or give --format",
                )
            }),
        }
    }
}

pub(super) fn create(path: &Path, inputs: &[&Source]) -> Outcome<AtomicFile> {
    let same = |input: &Path| {
        input.canonicalize().is_ok_and(|input| path.canonicalize().is_ok_and(|path| path == input))
    };
    if path.is_file() && inputs.iter().filter_map(|input| input.path()).any(same) {
        return Err(Failure::bad_input(
            path.display(),
            "the output would replace an input; choose another name",
        ));
    }
    AtomicFile::create(path).map_err(|error| Failure::writing(path.display(), &error))
}

pub struct Destination {
    pub format: Format,
    /// Nothing, for standard output.
    file: Option<(PathBuf, AtomicFile)>,
}

impl Destination {
    pub fn holds_arrays(&self) -> bool {
        matches!(self.format, Format::Npz | Format::Mat)
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn write(&mut self, text: &[u8]) -> Outcome {
        match &mut self.file {
            Some((path, file)) => {
                file.write_all(text).map_err(|error| Failure::writing(path.display(), &error))
            }
            None => io::stdout()
                .write_all(text)
                .map_err(|error| Failure::writing("standard output", &error)),
        }
    }

    /// Makes the file appear, with these arrays in it if its format is one of arrays.
    pub fn commit(self, arrays: &[OutputArray<'_>]) -> Outcome {
        let Some((path, mut file)) = self.file else { return Ok(()) };
        let written = match self.format {
            Format::Npz => write_npz(&mut file, arrays),
            Format::Mat => write_mat(&mut file, arrays),
            _ => Ok(()),
        };
        written
            .and_then(|()| file.commit())
            .map_err(|error| Failure::writing(path.display(), &error))
    }
}
