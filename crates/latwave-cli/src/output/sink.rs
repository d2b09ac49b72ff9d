//! Writes the blocks of a batch, or totals them.

use super::summary::Summary;
use super::table::Aligner;
use super::{Block, Destination, Format, Layout, arrays, csv, json, table};
use crate::failure::Outcome;
use latwave_jobs::{Columns, Recorder};
use std::io::{self, IsTerminal};

pub struct Sink {
    layout: Layout,
    destination: Destination,
    summary: Option<Summary>,
    aligner: Aligner,
    arrays: Columns,
}

impl Sink {
    pub fn new(layout: Layout, destination: Destination, summary: bool) -> Self {
        let (summary, aligner) = (summary.then(Summary::new), Aligner::default());
        Self { layout, destination, summary, aligner, arrays: Columns::default() }
    }

    /// The results so far, if the format or the layout keeps them as arrays.
    pub fn arrays(&self) -> &Columns {
        &self.arrays
    }

    pub fn block(&self) -> Block {
        Block::new(self.layout, self.summary.is_none().then_some(self.destination.format), 0)
    }

    /// Whether writing a block would run into a progress bar.
    pub fn shares_terminal(&self) -> bool {
        !self.destination.is_file() && self.summary.is_none() && io::stdout().is_terminal()
    }

    pub fn write(&mut self, block: Block) -> Outcome {
        if let Some(summary) = &mut self.summary {
            summary.add(&block.summarised, block.unproved());
        }
        self.arrays.append(block.arrays);
        self.write_text(&block.text)
    }

    fn write_text(&mut self, text: &[u8]) -> Outcome {
        match self.destination.format {
            Format::Table => self.destination.write(&self.aligner.align(text)),
            _ => self.destination.write(text),
        }
    }

    /// A file is kept only if the results are `complete`. Returns whether they went anywhere.
    pub fn finish(mut self, complete: bool) -> Outcome<bool> {
        let mut text = Vec::new();
        if let Some(summary) = self.summary.take() {
            self.arrays = Columns::default();
            summary.finish(self.layout.summarised, |record| match self.destination.format {
                Format::Table => table::write_downwards(&mut text, record),
                Format::Csv => csv::write(&mut text, None, record),
                Format::Json => json::write(&mut text, record),
                Format::Npz | Format::Mat => self.arrays.push(record),
            });
        }
        self.write_text(&text)?;
        if !complete {
            return Ok(!self.destination.is_file());
        }
        arrays::commit(self.arrays, self.destination).map(|()| true)
    }
}
