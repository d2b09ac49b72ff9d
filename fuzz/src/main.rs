//! Any bytes are read or refused as bad input. The seeds decide which reader gets them.

#![no_main]

use latwave_io::{ArrayReader, Document, Error, ReadOptions, Source};
use std::sync::LazyLock;
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

/// Reads along the last axis, which takes the longer way through every reader.
fn read(array: ArrayReader) -> Result<(), Error> {
    let expected = array.shape().iter().product::<usize>() * (1 + usize::from(array.is_complex()));
    let (mut values, marks) = (Vec::new(), array.exact_numbers().len());
    let is_mark = |value: &f64| (1..=marks).contains(&(value.to_bits() as u32 as usize));
    match array.shape().len() {
        rank @ 2.. if expected % 2 == 0 => {
            _ = array.batches(rank - 1)?.read(usize::MAX, &mut values)?
        }
        _ => values = array.read_all()?.values,
    }
    assert!(values.len() == expected);
    assert!(values.iter().all(|value| value.is_finite() || is_mark(value)));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(FILE.path(), bytes).unwrap();
    let mut options = ReadOptions::default();
    // The length picks the flags, so that a finding is an ordinary file.
    match bytes.len() % 16 {
        0 => options.header = Some(true),
        1 => options.index_column = Some(true),
        2 => options.decimal_comma = Some(true),
        3 => options.delimiter = Some(' '),
        _ => {}
    }
    options.exact = bytes.len().is_multiple_of(3);
    let outcomes = match Document::open(&Source::parse(FILE.path().as_os_str()), &options) {
        Ok(document) if document.names().is_empty() => vec![document.select(&[]).and_then(read)],
        Ok(document) => {
            document.names().iter().map(|name| document.select(&[name]).and_then(read)).collect()
        }
        Err(error) => vec![Err(error)],
    };
    outcomes
        .into_iter()
        .filter_map(Result::err)
        .for_each(|error| assert!(error.is_bad_input(), "{error}"));
});
