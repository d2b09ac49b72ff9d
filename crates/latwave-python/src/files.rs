//! Reading a file's arrays as the command does.

use crate::arguments::{Object, flag};
use crate::columns::doubles;
use crate::waiting::wait;
use latwave_io::{Array, ArrayReader, Document, Error, Format, ReadOptions, Source};
use latwave_jobs::Job;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use std::ffi::OsString;

/// An array's name if the file's are named, whether its rows are basis vectors, and the array with the
/// numbers that its marks stand for.
type Entry<A> = (Option<String>, bool, (A, Vec<String>));

fn read_all(reader: ArrayReader, name: Option<&str>) -> Result<(Array, Vec<String>), Error> {
    let exact = reader.exact_numbers();
    Ok((reader.with_gaps(name.is_some_and(Job::any_allows_gaps_in)).read_all()?, exact))
}

/// A note, and whether it is a warning.
type Note = (String, bool);

fn read(source: &Source, options: &ReadOptions) -> Result<(Vec<Entry<Array>>, Vec<Note>), Error> {
    let document = Document::open(source, options)?;
    let (names, skipped, warnings) = (document.names(), document.skipped(), document.warnings());
    let rated = |note: String| (note.clone(), warnings.contains(&note));
    let mut notes: Vec<_> = document.notes().into_iter().map(rated).collect();
    let by_rows = |name| document.format() == Format::Brackets && name == Some("basis");
    if source.name().is_some() || names.is_empty() {
        return Ok((
            vec![(None, by_rows(source.name()), read_all(document.select(&[])?, source.name())?)],
            notes,
        ));
    }
    if !skipped.is_empty() {
        notes.push((format!("passed over, as not numeric arrays: {}", skipped.join(", ")), false));
    }
    let mut arrays = Vec::new();
    for name in &names {
        match document.select(&[name]) {
            Err(error) if error.is_empty_array() => {
                notes.push((format!("passed over, as empty: {name}"), false))
            }
            array => arrays.push((
                Some(name.clone()),
                by_rows(Some(name)),
                read_all(array?, Some(name))?,
            )),
        }
    }
    Ok((arrays, notes))
}

/// The arrays, and notes on what was not read as data.
#[pyfunction]
pub fn load<'py>(
    py: Python<'py>,
    source: OsString,
    header: Option<Object<'py>>,
    index_column: Option<Object<'py>>,
    delimiter: Option<char>,
    decimal_comma: Option<bool>,
) -> PyResult<(Vec<Entry<Object<'py>>>, Vec<Note>)> {
    let mut options = ReadOptions::default();
    options.header = header.map(|given| flag("header", &given)).transpose()?;
    options.index_column = index_column.map(|given| flag("index_column", &given)).transpose()?;
    (options.delimiter, options.decimal_comma) = (delimiter, decimal_comma);
    (options.gaps, options.exact) = (true, true);
    let found = wait(py, move |_| read(&Source::parse(&source), &options))?;
    let (arrays, notes) = found.map_err(|error| match error.is_bad_input() {
        true => PyValueError::new_err(error.to_string()),
        false => PyOSError::new_err(error.to_string()),
    })?;
    let arrays = arrays.into_iter().map(|(name, by_rows, (array, exact))| {
        Ok((name, by_rows, (doubles(py, &array.shape, array.values, array.complex)?, exact)))
    });
    Ok((arrays.collect::<PyResult<_>>()?, notes))
}
