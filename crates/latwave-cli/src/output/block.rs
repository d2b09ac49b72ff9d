//! The encoded results of one chunk of problems.

use super::{Format, Layout, List, Record, csv, json, table};
use latwave::{Limit, Status};
use latwave_jobs::{Columns, Recorder};

pub struct Block {
    layout: Layout,
    /// Nothing if only a summary is wanted.
    format: Option<Format>,
    limits: Vec<Limit>,
    unproved: usize,
    pub(super) summarised: Vec<f64>,
    pub(super) text: Vec<u8>,
    /// The results as arrays, if any are wanted so. They count the problems either way.
    pub(super) arrays: Columns,
}

impl Block {
    pub(super) fn new(layout: Layout, format: Option<Format>, next_index: usize) -> Self {
        Self {
            layout,
            format,
            limits: Vec::new(),
            unproved: 0,
            summarised: Vec::new(),
            text: Vec::new(),
            arrays: Columns::starting_at(next_index, 0),
        }
    }

    /// An empty block of the same kind, for the problems from index `first` on.
    pub fn starting_at(&self, first: usize) -> Self {
        Self::new(self.layout, self.format, first)
    }

    /// What ended each search that was ended early.
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    /// The problems whose status is not `optimal`.
    pub fn unproved(&self) -> usize {
        self.unproved
    }
}

impl Recorder for Block {
    fn next_index(&self) -> usize {
        self.arrays.next_index()
    }

    fn wants_records(&self) -> bool {
        self.format.is_some() || self.layout.keeps_arrays
    }

    fn count(&mut self, summarised: f64, status: Status, limit: Option<Limit>) -> bool {
        self.arrays.count(summarised, status, limit);
        self.limits.extend(limit);
        self.unproved += usize::from(status != Status::Optimal);
        if self.format.is_none() {
            self.summarised.push(summarised);
        }
        self.wants_records()
    }

    fn push(&mut self, record: &Record<'_>) {
        if self.layout.keeps_arrays || matches!(self.format, Some(Format::Npz | Format::Mat)) {
            self.arrays.push(record);
        }
        let (number, text) = ((self.layout.item, self.arrays.next_index()), &mut self.text);
        match self.format {
            Some(Format::Json) => json::write(text, record),
            Some(Format::Table) => in_rows(record, |record| {
                table::write_cells(text, number, self.layout.table, record)
            }),
            Some(Format::Csv) => in_rows(record, |record| csv::write(text, Some(number), record)),
            _ => {}
        }
    }
}

/// A table or CSV has a row for each equation, so an equation's fields come before the record's.
fn in_rows(record: &Record<'_>, write: impl FnOnce(&Record<'_>)) {
    let Some(equations) = record.lists.iter().find(|list| list.name == List::EQUATIONS) else {
        return write(record);
    };
    // In one row, an equation's rate needs another name than the whole record's.
    let renamed = |name| if name == "rate" { "equation_rate" } else { name };
    let own = equations.like.iter().map(|&(name, value)| (renamed(name), value));
    let fields: Vec<_> = own.chain(record.fields.iter().copied()).collect();
    write(&Record { fields: &fields, lists: record.lists })
}
