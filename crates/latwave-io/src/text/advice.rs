//! What the refusal of a cell advises. Each flag is tried first, so that none is advised in vain.

use super::layout::Layout;
use super::lines;
use crate::error::Error;
use crate::options::ReadOptions;
use crate::shown::quote;

/// A flag that may make a table readable.
#[derive(Clone, Copy)]
pub(super) enum Flag {
    Header,
    IndexColumn,
    HeaderAndIndexColumn,
    DecimalComma,
    Delimiter(char),
}

impl Flag {
    fn set(self, options: &mut ReadOptions) {
        match self {
            Self::Header => options.header = Some(true),
            Self::IndexColumn => options.index_column = Some(true),
            Self::HeaderAndIndexColumn => {
                (options.header, options.index_column) = (Some(true), Some(true))
            }
            Self::DecimalComma => options.decimal_comma = Some(true),
            Self::Delimiter(delimiter) => options.delimiter = Some(delimiter),
        }
    }

    fn advice(self) -> String {
        match self {
            Self::Header => "--header yes if this line is a header".into(),
            Self::IndexColumn => "--index-column yes if this column labels the rows".into(),
            Self::HeaderAndIndexColumn => {
                "--header yes --index-column yes if the first line and column are labels".into()
            }
            Self::DecimalComma => "--decimal comma if commas mark decimals".into(),
            Self::Delimiter('\t') => "--delimiter tab if tabs part the cells".into(),
            Self::Delimiter(delimiter) => {
                format!("--delimiter '{delimiter}' if that parts the cells")
            }
        }
    }
}

/// Adds to a refusal those of the flags with which the table `is_read`.
pub(super) fn advise(
    error: Error,
    flags: &[Flag],
    options: &ReadOptions,
    is_read: impl Fn(&ReadOptions) -> bool,
) -> Error {
    let mut helpful = Vec::new();
    for &flag in flags {
        let mut changed = options.clone();
        flag.set(&mut changed);
        let is_needless = matches!(flag, Flag::HeaderAndIndexColumn) && !helpful.is_empty();
        if !is_needless && is_read(&changed) {
            helpful.push(flag.advice());
        }
    }
    match helpful.is_empty() {
        true => error,
        false => Error::bad_input(format!("{error}, or pass {}", helpful.join(", or "))),
    }
}

impl Layout {
    /// Why a cell is no number, and what to change in the file.
    pub fn explain(&self, cell: &[u8], line: usize) -> String {
        if cell.is_empty() {
            return "the cell is empty; give every row a number in every column".into();
        }
        let remedy = if self.dialect.decimal_comma && cell.contains(&b'.') {
            "other cells have decimal commas, so use one decimal mark and no thousands separators"
        } else if has_inner_separator(cell) {
            "use one separator and one decimal mark"
        } else if lines::is_spreadsheet_error(cell) {
            "correct the cell in the spreadsheet"
        } else if line != self.first_line {
            "correct it, or start the line with # to leave it out"
        } else if self.has_header {
            "correct it, or remove the column if it is not data"
        } else {
            "correct it"
        };
        format!("{} is not a number; {remedy}", quote(cell))
    }

    /// The flags that are worth a try for such a cell.
    pub fn remedies(&self, cell: &[u8], line: usize, column: usize) -> Vec<Flag> {
        if has_inner_separator(cell) {
            let separators = SEPARATORS.iter().filter(|byte| cell.contains(byte));
            let delimiters = separators.map(|&byte| Flag::Delimiter(byte.into()));
            return [Flag::DecimalComma].into_iter().chain(delimiters).collect();
        }
        match (self.has_header, column == self.margin) {
            _ if line != self.first_line || cell.is_empty() => vec![],
            (true, true) => vec![Flag::IndexColumn],
            (true, false) => vec![],
            (false, true) => vec![Flag::Header, Flag::IndexColumn, Flag::HeaderAndIndexColumn],
            (false, false) => vec![Flag::Header, Flag::HeaderAndIndexColumn],
        }
    }
}

const SEPARATORS: &[u8] = b" \t,;:|";

/// Whether a cell is numbers with separators between them, so that the line may have been split wrongly.
fn has_inner_separator(cell: &[u8]) -> bool {
    cell.iter().any(|byte| SEPARATORS.contains(byte))
        && cell.iter().all(|byte| SEPARATORS.contains(byte) || b"0123456789+-.eE".contains(byte))
}
