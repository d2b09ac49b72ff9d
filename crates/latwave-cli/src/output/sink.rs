//! Where results go, and in which format.

use super::arrays::Arrays;
use super::summary::Summary;
use super::table::Aligner;
use super::{Block, Format, Layout, csv, json, table};
use crate::failure::{Failure, Outcome};
use latwave_io::{AtomicFile, Source, write_mat, write_npz};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// [default: table, or what the extension of --output says]
    #[arg(long)]
    format: Option<Format>,
    /// Write a .csv, .jsonl, .npz, .mat or .txt file, which appears whole or not at all
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Solve everything, and print only the count, the mean and quantiles
    #[arg(long)]
    summary: bool,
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

impl OutputFlags {
    pub fn open(&self, layout: Layout, inputs: &[&Source]) -> Outcome<Sink> {
        let (format, file) = match self.output.as_deref().filter(|path| *path != Path::new("-")) {
            None => (self.format.unwrap_or(Format::Table), None),
            Some(path) => (self.file_format(path)?, Some((path.to_owned(), create(path, inputs)?))),
        };
        let summary = self.summary.then(Summary::new);
        Ok(Sink {
            layout,
            format,
            file,
            summary,
            aligner: Aligner::default(),
            arrays: Arrays::default(),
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

fn create(path: &Path, inputs: &[&Source]) -> Outcome<AtomicFile> {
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

pub struct Sink {
    layout: Layout,
    format: Format,
    /// Nothing, for standard output.
    file: Option<(PathBuf, AtomicFile)>,
    summary: Option<Summary>,
    aligner: Aligner,
    arrays: Arrays,
}

impl Sink {
    pub fn block(&self) -> Block {
        Block::new(self.layout, self.summary.is_none().then_some(self.format), 0)
    }

    /// Whether writing a block would run into a progress bar.
    pub fn shares_terminal(&self) -> bool {
        self.file.is_none() && self.summary.is_none() && io::stdout().is_terminal()
    }

    pub fn write(&mut self, block: Block) -> Outcome {
        if let Some(summary) = &mut self.summary {
            summary.add(&block.summarised, block.limits().len() + block.approximate);
            return Ok(());
        }
        self.arrays.append(block.arrays);
        self.write_text(block.text)
    }

    fn write_text(&mut self, mut text: Vec<u8>) -> Outcome {
        if self.format == Format::Table {
            text = self.aligner.align(&text);
        }
        match &mut self.file {
            Some((path, file)) => {
                file.write_all(&text).map_err(|error| Failure::writing(path.display(), &error))
            }
            None => io::stdout()
                .write_all(&text)
                .map_err(|error| Failure::writing("standard output", &error)),
        }
    }

    /// A file is kept only if the results are `complete`. Returns whether they went anywhere.
    pub fn finish(mut self, complete: bool) -> Outcome<bool> {
        let mut text = Vec::new();
        if let Some(summary) = self.summary.take() {
            summary.finish(self.layout.summarised, |record| match self.format {
                Format::Table => table::write_downwards(&mut text, record),
                Format::Csv => csv::write(&mut text, None, record),
                Format::Json => json::write(&mut text, record),
                Format::Npz | Format::Mat => self.arrays.push(1, record),
            });
        }
        self.write_text(text)?;
        let Some((path, mut file)) = self.file else { return Ok(true) };
        if complete {
            let written = match self.format {
                Format::Npz => write_npz(&mut file, &self.arrays.for_writing()),
                Format::Mat => write_mat(&mut file, &self.arrays.for_writing()),
                _ => Ok(()),
            };
            written
                .and_then(|()| file.commit())
                .map_err(|error| Failure::writing(path.display(), &error))?;
        }
        Ok(complete)
    }
}
