//! How a table separates its cells and marks its decimals.

use std::ops::Range;

use super::words;
use crate::error::{Result, refuse};
use crate::limits;
use crate::options::ReadOptions;
use crate::shown::quote;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// A space stands for any run of blanks.
    pub delimiter: u8,
    pub decimal_comma: bool,
    /// Whether the user named the delimiter.
    pub is_given: bool,
}

impl Dialect {
    /// Decides from the first lines. The rest of the file is then held to the decision.
    pub fn detect(lines: &[&[u8]], declared: Option<u8>, options: &ReadOptions) -> Result<Self> {
        // Titles and headers have punctuation of their own, so they get no say.
        let mut rows: Vec<_> = lines.iter().copied().filter(|line| looks_numeric(line)).collect();
        if rows.is_empty() {
            rows.extend(lines.last());
        }
        let delimiter = match options.delimiter {
            Some(c) if c.is_ascii() && !c.is_ascii_alphanumeric() && !"+-.\"\r\n".contains(c) => {
                c as u8
            }
            Some(c) => refuse!("--delimiter cannot be {c:?}; use ASCII that no number contains"),
            None => declared.unwrap_or_else(|| find_delimiter(&rows, options)),
        };
        let mut dialect =
            Self { delimiter, decimal_comma: false, is_given: options.delimiter.is_some() };
        dialect.decimal_comma = match options.decimal_comma {
            Some(given) => given,
            None => dialect.has_decimal_commas(&rows)?,
        };
        Ok(dialect)
    }

    fn has_decimal_commas(self, rows: &[&[u8]]) -> Result<bool> {
        let cells: Vec<_> = rows.iter().flat_map(|row| self.cells(row)).collect();
        let with = |mark: u8| cells.iter().copied().filter(move |cell| cell.contains(&mark));
        // Spreadsheets use semicolons where the comma marks decimals and the point thousands.
        let (decimal, other, name) =
            if self.delimiter == b';' { (b',', b'.', "point") } else { (b'.', b',', "comma") };
        if decimal == b',' && with(b',').next().is_some() {
            return Ok(true);
        }
        match with(other).next() {
            Some(cell) if with(other).all(|cell| may_group_thousands(cell, other, decimal)) => {
                refuse!(
                    "the {name} in {} may mark decimals or thousands; pass --decimal {name}, or \
                     save the file without thousands separators",
                    quote(cell)
                )
            }
            found => Ok(found.is_some() && other == b','),
        }
    }

    /// Finds the places of a line's cells, leaving out empty ones at the end. Returns the column
    /// of the first cell that may be two.
    pub fn split(self, line: &[u8], cells: &mut Vec<Range<usize>>) -> Option<usize> {
        // One more than the limit, so that the caller sees it passed.
        let most = limits::COLUMNS + 1;
        let line = &line[..line.len() - trailing_separators(line, self.delimiter)];
        let mut ambiguous = None;
        cells.clear();
        if self.delimiter == b' ' {
            for word in words::split(line, self.is_given).take(most) {
                cells.push(word.unwrap_or_else(|pair| {
                    ambiguous.get_or_insert(cells.len());
                    pair
                }));
            }
            return ambiguous;
        }
        let mut start = 0;
        for end in unquoted(line, self.delimiter).chain([line.len()]).take(most) {
            cells.push(start..end);
            start = end + 1;
        }
        while cells.len() < most
            && cells.pop_if(|cell| unquote(&line[cell.clone()]).is_empty()).is_some()
        {}
        None
    }

    /// The text of a line's cells.
    pub fn cells(self, line: &[u8]) -> Vec<&[u8]> {
        let mut cells = Vec::new();
        self.split(line, &mut cells);
        cells.into_iter().map(|cell| unquote(&line[cell])).collect()
    }
}

/// A cell without the blanks and quotes around it.
pub(super) fn unquote(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inside @ .., b'"'] | [b'\'', inside @ .., b'\''] => inside.trim_ascii(),
        bare => bare,
    }
}

fn trailing_separators(line: &[u8], delimiter: u8) -> usize {
    line.iter().rev().take_while(|&&byte| byte == delimiter || b" \t,;".contains(&byte)).count()
}

/// The positions of `wanted` outside double quotes.
fn unquoted(line: &[u8], wanted: u8) -> impl Iterator<Item = usize> {
    let mut quoted = false;
    memchr::memchr2_iter(wanted, b'"', line).filter(move |&at| {
        quoted ^= line[at] == b'"';
        !quoted && line[at] == wanted
    })
}

fn looks_numeric(line: &[u8]) -> bool {
    line.iter().any(u8::is_ascii_digit)
        && line.iter().all(|byte| !byte.is_ascii_alphabetic() || b"eEdDijIJm".contains(byte))
        && !line.trim_ascii_start().first().is_some_and(u8::is_ascii_alphabetic)
        && !line.contains(&b':')
}

fn find_delimiter(rows: &[&[u8]], options: &ReadOptions) -> u8 {
    let rows =
        rows.iter().map(|row| row[..row.len() - trailing_separators(row, b' ')].trim_ascii());
    let has = |byte| rows.clone().any(|row| unquoted(row, byte).next().is_some());
    let has_comma_outside_numbers = rows
        .clone()
        .any(|row| unquoted(row, b',').any(|at| !row.get(at + 1).is_some_and(u8::is_ascii_digit)));
    let has_quotes = rows.clone().any(|row| row.contains(&b'"'));
    if has(b';') {
        b';'
    } else if has(b'|') {
        b'|'
    } else if has_comma_outside_numbers {
        b','
    } else if has(b'\t') {
        b'\t'
    } else if has(b',') && (options.decimal_comma != Some(true) || has_quotes) {
        b','
    } else {
        b' '
    }
}

/// Whether the cell reads as `1,234` or `1,234,567.8` does, given the two marks.
fn may_group_thousands(cell: &[u8], separator: u8, decimal: u8) -> bool {
    let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
    let whole = unsigned.split(|&byte| byte == decimal).next().unwrap_or_default();
    let mut groups = whole.split(|&byte| byte == separator);
    whole.iter().all(|&byte| byte.is_ascii_digit() || byte == separator)
        && groups.next().is_some_and(|first| matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3)
        && groups.all(|group| group.len() == 3)
}
