//! The encoded results of one chunk of problems.

use super::{Field, Format, Layout, Record, csv, json, table};
use latwave::{Limit, Status};
use latwave_jobs::{Columns, Recorder};

pub struct Block {
    layout: Layout,
    /// Nothing if only a summary is wanted.
    format: Option<Format>,
    limits: Vec<Limit>,
    approximate: usize,
    pub(super) summarised: Vec<f64>,
    pub(super) text: Vec<u8>,
    /// These count the problems, whatever the format.
    pub(super) arrays: Columns,
}

impl Block {
    pub(super) fn new(layout: Layout, format: Option<Format>, next_index: usize) -> Self {
        Self {
            layout,
            format,
            limits: Vec::new(),
            approximate: 0,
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
        self.limits.len() + self.approximate
    }
}

impl Recorder for Block {
    fn next_index(&self) -> usize {
        self.arrays.next_index()
    }

    #[inline]
    fn wants_records(&self) -> bool {
        self.format.is_some()
    }

    #[inline]
    fn count(&mut self, summarised: f64, status: Status, limit: Option<Limit>) {
        self.arrays.count(summarised, status, limit);
        self.limits.extend(limit);
        self.approximate += usize::from(status == Status::Approximate);
        if self.format.is_none() {
            self.summarised.push(summarised);
        }
    }

    fn push(&mut self, record: &Record<'_>) {
        let number = (self.layout.item, self.next_index());
        match self.format {
            Some(Format::Table) => {
                table::write_cells(&mut self.text, number, self.layout.table, record)
            }
            Some(Format::Csv) => csv::write(&mut self.text, Some(number), record),
            Some(Format::Json) => json::write(&mut self.text, record),
            Some(Format::Npz | Format::Mat) => self.arrays.push(record),
            None => {}
        }
    }

    /// JSON nests the equations, and a table or CSV has a row for each.
    fn push_with_equations(&mut self, fields: &[Field<'_>], equations: &[Field<'_>], count: usize) {
        let each = equations.len() / count;
        let list = Some((equations, each));
        match self.format {
            Some(Format::Json) => {
                json::write_with_list(&mut self.text, &Record { fields, list }, "equations")
            }
            Some(Format::Npz | Format::Mat) => {
                self.arrays.push_with_equations(fields, equations, count)
            }
            _ => {
                // In one row, an equation's rate needs another name than the whole record's.
                let own = equations[..each].iter().map(|&(name, value)| {
                    (if name == "rate" { "equation_rate" } else { name }, value)
                });
                let fields: Vec<_> = own.chain(fields.iter().copied()).collect();
                self.push(&Record { fields: &fields, list });
            }
        }
    }
}
