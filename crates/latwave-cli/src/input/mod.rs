//! From flags and files to a job's request.

mod finder;
mod range;
mod request;
mod typed;

pub use finder::Sources;
pub use range::Numbers;
pub use request::request;
pub use typed::takes_numbers;

use crate::failure::{Outcome, note};
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use latwave_io::{Document, ReadOptions, Source};

pub fn source_parser() -> impl TypedValueParser<Value = Source> {
    OsStringValueParser::new().map(|text| Source::parse(&text))
}

/// True for the first of two words.
fn either(words: [&'static str; 2]) -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(words).map(move |word| word == words[0])
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "it must be one character, or 'tab'"),
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Text that is ambiguous")]
pub struct TextFlags {
    /// Whether the first line is a header
    #[arg(long, value_parser = either(["yes", "no"]))]
    header: Option<bool>,
    /// Whether the first column only names the rows
    #[arg(long, value_parser = either(["yes", "no"]))]
    index_column: Option<bool>,
    /// The character between cells
    #[arg(long, value_name = "C", value_parser = delimiter)]
    delimiter: Option<char>,
    /// The decimal mark
    #[arg(long, value_parser = either(["comma", "point"]))]
    decimal: Option<bool>,
}

impl TextFlags {
    /// Opens a file, and says what in it is not read as data. With `gaps`, entries may be absent. With
    /// `exact`, large integers and fractions are kept.
    pub fn open(&self, source: &Source, gaps: bool, exact: bool) -> Outcome<Document> {
        let mut options = ReadOptions::default();
        (options.header, options.index_column) = (self.header, self.index_column);
        (options.delimiter, options.decimal_comma) = (self.delimiter, self.decimal);
        (options.gaps, options.exact) = (gaps, exact);
        let document = Document::open(source, &options)?;
        document.notes().iter().for_each(|remark| note(format_args!("{source}: {remark}")));
        Ok(document)
    }
}
