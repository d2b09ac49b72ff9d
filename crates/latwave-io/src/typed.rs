//! A list of numbers that is typed in place of a file's name.

use crate::array;
use crate::brackets::Literal;
use crate::error::Error;
use crate::number::{Flaw, NumberParser};
use crate::options::ReadOptions;
use crate::reader::ArrayReader;

/// Reads numbers between commas as a vector. Each may be spelt as a cell of a table may, and NaN and
/// infinity are let through. `exact` is as [`ReadOptions::exact`].
pub fn typed_list(text: &str, exact: bool) -> Result<ArrayReader, Error> {
    let options = ReadOptions { exact, ..ReadOptions::default() }.with_new_table();
    let mut parser = NumberParser::default().with_gaps(true).exact_as(&options).with_lone_unit();
    let mut list = Literal::default();
    for (index, entry) in text.split(',').map(|entry| entry.trim().as_bytes()).enumerate() {
        let refusal =
            |flaw: Flaw| Error::bad_input(flaw.describe(entry)).at(array::describe_index(&[index]));
        list.push(parser.parse(entry).map_err(refusal)?)?;
    }
    let stored = list.into_stored(true)?;
    Ok(ArrayReader::new(stored, true, text.into(), options.numbers.as_ref()).with_gaps(true))
}
