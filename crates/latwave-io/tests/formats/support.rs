//! Shorthands for opening bytes as a file.

use std::io::Write;
use std::path::{Path, PathBuf};

use latwave_io::{Array, Document, Error, ReadOptions, Source};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

pub fn open_path(path: &Path) -> Result<Document, Error> {
    Document::open(&Source::parse(path.as_os_str()), &ReadOptions::default())
}

pub fn open_with(
    bytes: impl AsRef<[u8]>,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<Document, Error> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    let mut options = ReadOptions::default();
    set(&mut options);
    Document::open(&Source::parse(file.path().as_os_str()), &options)
}

pub fn open(bytes: impl AsRef<[u8]>) -> Document {
    open_with(bytes, |_| ()).unwrap()
}

pub fn read_with(
    bytes: impl AsRef<[u8]>,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<Array, Error> {
    open_with(bytes, set)?.select(&[])?.read_all()
}

#[track_caller]
pub fn assert_reads(bytes: impl AsRef<[u8]>, expected: &Array) {
    let read = read_with(&bytes, |_| ()).map_err(|error| error.to_string());
    assert_eq!(read.as_ref(), Ok(expected), "{:?}", String::from_utf8_lossy(bytes.as_ref()));
}

pub fn get(document: &Document, name: &str) -> Result<Array, Error> {
    document.get(name)?.unwrap_or_else(|| panic!("no {name} in {document:?}")).read_all()
}

pub fn real(shape: &[usize], values: &[f64]) -> Array {
    Array { shape: shape.into(), values: values.into(), complex: false }
}

pub fn complex(shape: &[usize], values: &[f64]) -> Array {
    Array { complex: true, ..real(shape, values) }
}

#[track_caller]
pub fn assert_error<T: std::fmt::Debug>(outcome: Result<T, Error>, phrases: &[&str]) {
    let error = outcome.expect_err(&format!("no error with {phrases:?}"));
    let message = error.to_string();
    assert!(error.is_bad_input() && !message.contains('\n'), "{message}");
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{phrases:?} in {message}");
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, phrases: &[&str]) {
    assert_error(read_with(bytes, |_| ()), phrases);
}

/// A `.npy` file with any header.
pub fn npy(descr: &str, fortran_order: bool, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let shape: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}
