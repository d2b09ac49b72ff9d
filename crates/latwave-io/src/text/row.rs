//! One line of a table as numbers.

use std::ops::Range;

use super::dialect::unquote;
use super::layout::Layout;
use super::{lines, words};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::number::{EXACT_INTEGERS, Flaw, NumberParser};
use crate::shown::quote;

/// Parses rows one after another into the same buffers.
pub(super) struct Row {
    layout: Layout,
    gaps: bool,
    numbers: NumberParser,
    cells: Vec<Range<usize>>,
    pub re: Vec<f64>,
    /// Empty in a real row, and otherwise as long as `re`.
    pub im: Vec<f64>,
}

impl Row {
    pub fn new(layout: Layout, gaps: bool) -> Self {
        let numbers = NumberParser::new(layout.dialect.decimal_comma).with_gaps(gaps);
        Self { layout, gaps, numbers, cells: Vec::new(), re: Vec::new(), im: Vec::new() }
    }

    /// Parses the common line, with only plain real numbers in it, in one pass. On any other line
    /// it returns false and leaves the verdict to [`parse`](Self::parse).
    pub fn parse_plain(&mut self, mut line: &[u8]) -> bool {
        let Layout { dialect, margin, has_index, .. } = self.layout;
        if dialect.decimal_comma || margin > 0 {
            return false;
        }
        self.re.clear();
        self.im.clear();
        let mut is_index = has_index;
        while self.re.len() < limits::COLUMNS {
            while let [b' ', rest @ ..] = line {
                line = rest;
            }
            match fast_float2::parse_partial::<f64, _>(line) {
                Ok((value, length)) if value.abs() < EXACT_INTEGERS => {
                    if !std::mem::take(&mut is_index) {
                        self.re.push(value);
                    }
                    match &line[length..] {
                        [] => return !self.re.is_empty(),
                        [next, rest @ ..] if *next == dialect.delimiter => line = rest,
                        _ => break,
                    }
                }
                _ => break,
            }
        }
        false
    }

    /// Parses a line that has no comment and is not blank.
    pub fn parse(&mut self, number: usize, line: &[u8]) -> Result<()> {
        let Layout { dialect, margin, has_index, .. } = self.layout;
        let at = |column: usize, message: String| {
            Error::bad_input(format!("line {number}, column {}: {message}", column + 1))
        };
        if let Some(column) = dialect.split(line, &mut self.cells) {
            let cause = words::ambiguity(&line[self.cells[column].clone()]);
            return Err(at(column, format!("{cause}, or pass --delimiter ' ' for two")));
        }
        if self.cells.len() > limits::COLUMNS {
            refuse!("line {number} is over the limit of {} columns; use .npy", limits::COLUMNS);
        }
        self.re.clear();
        self.im.clear();
        for (column, cell) in self.cells.iter().enumerate() {
            let cell = unquote(&line[cell.clone()]);
            if column < margin && !cell.is_empty() {
                let cause = "the rows above leave this column empty; fill them in or clear it";
                return Err(at(column, cause.into()));
            }
            if column < margin + usize::from(has_index) {
                continue;
            }
            let value = self.numbers.parse(cell).map_err(|flaw| match flaw {
                // An empty cell may also be a margin or a stray delimiter, so it is never a gap.
                Flaw::Malformed if self.gaps && cell.is_empty() => {
                    at(column, "the cell is empty; write NaN where an entry is absent".into())
                }
                Flaw::Malformed => at(column, self.layout.explain(cell, number, column)),
                _ => at(column, flaw.describe(cell)),
            })?;
            if let Some(im) = value.im {
                self.im.resize(self.re.len(), 0.0);
                self.im.push(im);
            }
            self.re.push(value.re);
        }
        if !self.im.is_empty() {
            self.im.resize(self.re.len(), 0.0);
        }
        Ok(())
    }
}

impl Layout {
    /// Why a cell is no number, with the likeliest remedy.
    fn explain(&self, cell: &[u8], line: usize, column: usize) -> String {
        if cell.is_empty() {
            return "the cell is empty; give every row a number in every column".into();
        }
        let is_digits_and = |marks: &[u8]| {
            cell.iter().any(|byte| marks.contains(byte))
                && cell.iter().all(|byte| marks.contains(byte) || b"0123456789+-.eE".contains(byte))
        };
        let remedy = if self.dialect.decimal_comma && cell.contains(&b'.') {
            "other cells have decimal commas, so use one decimal mark and no thousands separators"
        } else if !self.dialect.decimal_comma && is_digits_and(b",") {
            "pass --decimal comma if it has a decimal comma, or name the separator with --delimiter"
        } else if is_digits_and(b" \t,;:|") {
            "name the separator with --delimiter, or pass --decimal comma for decimal commas"
        } else if is_digits_and(b"/") {
            "write fractions as decimals"
        } else if lines::is_spreadsheet_error(cell) {
            "correct the cell in the spreadsheet"
        } else if line != self.first_line {
            "correct it, or start the line with # to leave it out"
        } else {
            match (self.has_header, column == self.margin) {
                (true, true) => "correct it, or pass --index-column yes if it labels the row",
                (true, false) => "correct it, or remove the column if it is not data",
                (false, true) => {
                    "correct it, or pass --header yes if this line is a header, or --index-column \
                     yes if this column labels the rows"
                }
                (false, false) => "correct it, or pass --header yes if this line is a header",
            }
        };
        format!("{} is not a number; {remedy}", quote(cell))
    }
}
