//! The flags that a refusal names. Each is tried first, so that none is advised in vain.

use crate::error::Error;
use crate::options::ReadOptions;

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
