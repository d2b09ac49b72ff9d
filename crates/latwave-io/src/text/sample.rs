//! The first lines of a table, each with a count of its numbers and its words.

use super::dialect::Dialect;
use super::lines::{self, Lines};
use crate::error::Result;
use crate::input::Input;
use crate::number::{Flaw, NumberParser};
use crate::shown::to_str;

/// The layout is decided from this many lines, or from as many as hold `SAMPLE_BYTES`.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

/// A line that is neither blank nor a comment.
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a [u8],
    pub cells: Vec<&'a [u8]>,
    /// Cells that are numbers, usable or not.
    pub numbers: usize,
    /// Cells that look like numbers with a typing mistake, or mark a missing value.
    pub near_numbers: usize,
    pub words: usize,
    pub starts_with_word: bool,
}

/// The number and the text of each of the first lines that are neither blank nor comments.
pub(super) fn sample(input: &Input) -> Result<Vec<(usize, Vec<u8>)>> {
    let mut lines = Lines::new(input)?;
    let (mut sample, mut bytes) = (Vec::new(), 0);
    while sample.len() < SAMPLE_LINES && (bytes < SAMPLE_BYTES || sample.len() < 3) {
        let Some((number, line)) = lines.next()? else { break };
        let line = lines::strip_comment(line);
        if !lines::is_blank(line) {
            bytes += line.len();
            sample.push((number, line.to_vec()));
        }
    }
    Ok(sample)
}

impl<'a> Line<'a> {
    pub fn new(number: usize, text: &'a [u8], dialect: Dialect) -> Self {
        let cells = dialect.cells(text);
        let mut parser = NumberParser::new(dialect.decimal_comma);
        let (mut numbers, mut near_numbers, mut words, mut starts_with_word) = (0, 0, 0, false);
        for cell in cells.iter().filter(|cell| !cell.is_empty()) {
            if parser.parse(cell) != Err(Flaw::Malformed) {
                numbers += 1;
            } else if is_near_number(cell) {
                near_numbers += 1;
            } else {
                starts_with_word |= numbers + near_numbers == 0;
                words += 1;
            }
        }
        Self { number, text, cells, numbers, near_numbers, words, starts_with_word }
    }

    pub fn is_numeric(&self) -> bool {
        self.words + self.near_numbers == 0
    }

    pub fn is_words(&self) -> bool {
        self.words > 0 && self.numbers + self.near_numbers == 0
    }

    /// The empty cells at its start.
    pub fn margin(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    /// The separators at its end.
    pub fn padding(&self) -> usize {
        self.text.iter().rev().take_while(|byte| b",;\t".contains(byte)).count()
    }
}

fn is_near_number(cell: &[u8]) -> bool {
    const MISSING: [&[u8]; 7] = [b"NA", b"N/A", b"null", b"None", b"missing", b"?", b"-"];
    let text = to_str(cell);
    let digits = text.chars().filter(|c| c.is_numeric()).count();
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let starts_as_number = matches!(cell, [b'0'..=b'9' | b'+' | b'-' | b'.' | b'(', ..]);
    let has_fraction = cell.windows(2).any(|pair| pair[0] == b'.' && pair[1].is_ascii_digit());
    (digits > 0 && (letters == 0 || (starts_as_number && letters <= digits + 1)))
        || (has_fraction && letters == 1)
        || MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
        || lines::is_spreadsheet_error(cell)
}

pub(super) fn is_integer(cell: &[u8]) -> bool {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}
