//! Where output goes, and in which format.

use super::Format;
use crate::failure::{Failure, Outcome, note, print};
use latwave_io::{AtomicFile, OutputArray, Source, write_mat, write_npz};
use std::io::Write;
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
        let (format, file) = match self.path() {
            None => (self.format.unwrap_or(Format::Table), None),
            Some(path) => (self.file_format(path)?, Some((path.to_owned(), create(path, inputs)?))),
        };
        Ok(Destination { format, file, json_lines: 0 })
    }

    /// The file, or nothing for standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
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

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder)
    };
    resolved(first).is_some_and(|first| resolved(second) == Some(first))
}

pub(super) fn create(path: &Path, inputs: &[&Source]) -> Outcome<AtomicFile> {
    let mut inputs = inputs.iter().filter_map(|input| input.path());
    if path.is_file() && inputs.any(|input| is_same_file(input, path)) {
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
    /// The lines of JSON in the file, which are counted only until there are two.
    json_lines: usize,
}

impl Destination {
    pub fn holds_arrays(&self) -> bool {
        matches!(self.format, Format::Npz | Format::Mat)
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn write(&mut self, text: &[u8]) -> Outcome {
        let Some((path, file)) = &mut self.file else { return print(text) };
        if self.format == Format::Json && self.json_lines < 2 {
            self.json_lines += text.iter().filter(|&&byte| byte == b'\n').take(2).count();
        }
        file.write_all(text).map_err(|error| Failure::writing(path.display(), &error))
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
            .map_err(|error| Failure::writing(path.display(), &error))?;
        // A reader of plain JSON fails at the second line.
        if self.json_lines > 1
            && path.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("json"))
        {
            note(format_args!(
                "{}: written as JSON Lines, with an object on each line",
                path.display()
            ));
        }
        Ok(())
    }
}
