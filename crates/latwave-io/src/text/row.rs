//! One line of a table as numbers.

use std::ops::Range;

use super::advice::Flag;
use super::dialect::unquote;
use super::layout::Layout;
use super::words;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::number::{EXACT_INTEGERS, Flaw, NumberParser};
use crate::options::ReadOptions;

/// Parses rows one after another into the same buffers.
pub(super) struct Row {
    layout: Layout,
    gaps: bool,
    pub numbers: NumberParser,
    cells: Vec<Range<usize>>,
    pub re: Vec<f64>,
    /// Empty in a real row, and otherwise as long as `re`.
    pub im: Vec<f64>,
    /// Where entries may be absent, the empty cells at the row's end. They are absent entries if another row is
    /// that long, and otherwise stray separators.
    pub spare: usize,
    /// The empty cells within the rows so far.
    pub empty_cells: usize,
    /// After an error, the flags that may avoid it.
    pub remedies: Vec<Flag>,
}

impl Row {
    pub fn new(layout: Layout, options: &ReadOptions) -> Self {
        let gaps = options.gaps;
        let numbers =
            NumberParser::new(layout.dialect.decimal_comma).with_gaps(gaps).exact_as(options);
        Self {
            layout,
            gaps,
            numbers,
            cells: Vec::new(),
            re: Vec::new(),
            im: Vec::new(),
            spare: 0,
            empty_cells: 0,
            remedies: Vec::new(),
        }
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
        self.spare = 0;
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
            self.remedies = vec![Flag::Delimiter(' ')];
            return Err(at(column, cause));
        }
        if self.cells.len() > limits::COLUMNS {
            refuse!("line {number} is over the limit of {} columns; use .npy", limits::COLUMNS);
        }
        self.re.clear();
        self.im.clear();
        let rest = &line[self.cells.last().map_or(0, |cell| cell.end)..];
        let has_cells = self.gaps && dialect.delimiter != b' ';
        self.spare =
            if has_cells { memchr::memchr_iter(dialect.delimiter, rest).count() } else { 0 };
        for (column, cell) in self.cells.iter().enumerate() {
            let cell = unquote(&line[cell.clone()]);
            if column < margin && !cell.is_empty() {
                let cause = "the rows above leave this column empty; fill them in or clear it";
                return Err(at(column, cause.into()));
            }
            if column < margin + usize::from(has_index) {
                continue;
            }
            if self.gaps && cell.is_empty() {
                self.empty_cells += 1;
                self.re.push(f64::NAN);
                continue;
            }
            let value = self.numbers.parse(cell).map_err(|flaw| match flaw {
                Flaw::Malformed => {
                    self.remedies = self.layout.remedies(cell, number, column);
                    at(column, self.layout.explain(cell, number))
                }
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
