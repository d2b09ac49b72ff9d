//! The encoded results of one chunk of problems.

use super::arrays::Arrays;
use super::{Field, Format, Layout, Record, csv, json, table};
use latwave::Limit;

pub struct Block {
    layout: Layout,
    /// Nothing if only a summary is wanted.
    format: Option<Format>,
    next_index: usize,
    limits: Vec<Limit>,
    approximate: usize,
    pub(super) summarised: Vec<f64>,
    pub(super) text: Vec<u8>,
    pub(super) arrays: Arrays,
}

impl Block {
    pub(super) fn new(layout: Layout, format: Option<Format>, next_index: usize) -> Self {
        Self {
            layout,
            format,
            next_index,
            limits: Vec::new(),
            approximate: 0,
            summarised: Vec::new(),
            text: Vec::new(),
            arrays: Arrays::default(),
        }
    }

    /// An empty block of the same kind, for the problems from index `first` on.
    pub fn starting_at(&self, first: usize) -> Self {
        Self::new(self.layout, self.format, first)
    }

    pub fn next_index(&self) -> usize {
        self.next_index
    }

    /// What ended each search that was ended early.
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    /// Notes that a problem's status is `approximate`.
    pub fn count_approximate(&mut self) {
        self.approximate += 1;
    }

    /// The problems whose status is not `optimal`.
    pub fn unproved(&self) -> usize {
        self.limits.len() + self.approximate
    }

    /// Counts the next problem. Returns whether its record must follow, through [`Block::push`].
    #[inline]
    pub fn count(&mut self, summarised: f64, limit: Option<Limit>) -> bool {
        self.next_index += 1;
        self.limits.extend(limit);
        if self.format.is_none() {
            self.summarised.push(summarised);
        }
        self.format.is_some()
    }

    pub fn push(&mut self, record: &Record<'_>) {
        let number = (self.layout.item, self.next_index);
        match self.format {
            Some(Format::Table) => {
                table::write_cells(&mut self.text, number, self.layout.table, record)
            }
            Some(Format::Csv) => csv::write(&mut self.text, Some(number), record),
            Some(Format::Json) => json::write(&mut self.text, record),
            Some(Format::Npz | Format::Mat) => self.arrays.push(self.next_index, record),
            None => {}
        }
    }
}

/// Results that consist of several equations.
impl Block {
    /// False if only a summary is wanted.
    pub fn wants_records(&self) -> bool {
        self.format.is_some()
    }

    /// Pushes a record with `count` equations, whose fields lie end to end. JSON nests them, arrays
    /// stack them as they do candidates, and a table or CSV has a row for each.
    pub fn push_with_equations(
        &mut self,
        fields: &[Field<'_>],
        equations: &[Field<'_>],
        count: usize,
    ) {
        let each = equations.len() / count;
        let list = Some((equations, each));
        match self.format {
            Some(Format::Json) => {
                json::write_with_list(&mut self.text, &Record { fields, list }, "equations")
            }
            Some(Format::Npz | Format::Mat) => {
                self.push(&Record { fields, list: None });
                for equation in equations.chunks(each) {
                    self.arrays.push_row("equations_", self.next_index, equation, 1);
                }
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
