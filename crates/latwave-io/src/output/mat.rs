//! Writing MATLAB's `.mat`, version 5.

use std::io::{self, BufWriter, Write};

use super::{OutputArray, OutputValues};
use crate::mat::v5::{COMPLEX_FLAG, class, tag};
use crate::strides;

/// Writes an uncompressed version 5 workspace. Arrays keep their shape, except that a vector
/// becomes a column and a scalar a 1 × 1 matrix. Integers have the class `double` unless that
/// would round one of them, and are stored as 32-bit integers if all fit.
///
/// A bad name, a shape that does not match its values, or an array over the format's limit of
/// 2 GiB is [`io::ErrorKind::InvalidInput`].
pub fn write_mat(out: impl Write, arrays: &[OutputArray<'_>]) -> io::Result<()> {
    super::check(arrays)?;
    let is_too_large = |array: &&OutputArray| {
        array.shape.iter().chain([&Matrix::new(array).size()]).any(|&n| n > i32::MAX as usize)
    };
    if let Some(OutputArray { name, .. }) = arrays.iter().find(is_too_large) {
        return Err(super::invalid(format!("{name} is over the 2 GiB limit of .mat; write .npz")));
    }
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write!(out, "{:116}", "MATLAB 5.0 MAT-file, written by latwave")?;
    out.write_all(b"\0\0\0\0\0\0\0\0\x00\x01IM")?;
    for array in arrays {
        Matrix::new(array).write(&mut out)?;
    }
    out.flush()
}

struct Matrix<'a> {
    name: &'a str,
    shape: Vec<usize>,
    values: OutputValues<'a>,
}

impl<'a> Matrix<'a> {
    fn new(array: &OutputArray<'a>) -> Self {
        let mut shape = array.shape.to_vec();
        shape.resize(shape.len().max(2), 1);
        Self { name: array.name, shape, values: array.values }
    }

    fn size(&self) -> usize {
        header_size(self.name, self.shape.len())
            + match self.values {
                OutputValues::Real(values) => element_size(8 * values.len()),
                OutputValues::Complex(values) => 2 * element_size(4 * values.len()),
                OutputValues::Integer(values) if are_short(values) => {
                    element_size(4 * values.len())
                }
                OutputValues::Integer(values) => element_size(8 * values.len()),
                OutputValues::Text(texts) => texts.iter().map(|text| 8 + text_size(text)).sum(),
            }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let flags = match self.values {
            OutputValues::Real(_) => class::DOUBLE,
            OutputValues::Complex(_) => class::DOUBLE | COMPLEX_FLAG,
            // MATLAB rounds the product of an integer class and a double to an integer.
            OutputValues::Integer(values) if are_doubles(values) => class::DOUBLE,
            OutputValues::Integer(_) => class::INT64,
            OutputValues::Text(_) => class::CELL,
        };
        write_header(out, self.size(), flags, &self.shape, self.name)?;
        match self.values {
            OutputValues::Real(values) => {
                self.numbers(out, tag::DOUBLE, |i| values[i].to_le_bytes())
            }
            OutputValues::Complex(values) => (0..2).try_for_each(|part| {
                self.numbers(out, tag::DOUBLE, |i| values[2 * i + part].to_le_bytes())
            }),
            OutputValues::Integer(values) if are_short(values) => {
                self.numbers(out, tag::INT32, |i| (values[i] as i32).to_le_bytes())
            }
            // Octave cannot load 64-bit integers under the class double.
            OutputValues::Integer(values) if are_doubles(values) => {
                self.numbers(out, tag::DOUBLE, |i| (values[i] as f64).to_le_bytes())
            }
            OutputValues::Integer(values) => {
                self.numbers(out, tag::INT64, |i| values[i].to_le_bytes())
            }
            OutputValues::Text(texts) => self.fortran_order().try_for_each(|i| {
                let shape = [usize::from(!texts[i].is_empty()), texts[i].chars().count()];
                write_header(out, text_size(texts[i]), class::CHAR, &shape, "")?;
                write_element(out, tag::UTF8, texts[i].as_bytes())
            }),
        }
    }

    fn numbers<const BYTES: usize>(
        &self,
        out: &mut impl Write,
        kind: u32,
        bytes_at: impl Fn(usize) -> [u8; BYTES],
    ) -> io::Result<()> {
        let size = BYTES * self.fortran_order().len();
        write_tag(out, kind, size)?;
        self.fortran_order().try_for_each(|i| out.write_all(&bytes_at(i)))?;
        write_padding(out, size)
    }

    /// The entries' positions in C order, with the first index running fastest.
    fn fortran_order(&self) -> impl ExactSizeIterator<Item = usize> {
        let count = self.shape.iter().product();
        let axes = if count == 0 { Vec::new() } else { strides::axes(&self.shape, false, false) };
        (0..count).map(move |mut rest| {
            let mut position = 0;
            for axis in &axes {
                position += rest % axis.length * axis.stride;
                rest /= axis.length;
            }
            position
        })
    }
}

fn are_short(integers: &[i64]) -> bool {
    integers.iter().all(|&integer| i32::try_from(integer).is_ok())
}

fn are_doubles(integers: &[i64]) -> bool {
    integers.iter().all(|&integer| integer as f64 as i128 == i128::from(integer))
}

/// The size of an element with its tag and its padding.
fn element_size(content: usize) -> usize {
    8 + content.next_multiple_of(8)
}

fn header_size(name: &str, axes: usize) -> usize {
    element_size(8) + element_size(4 * axes) + element_size(name.len())
}

fn text_size(text: &str) -> usize {
    header_size("", 2) + element_size(text.len())
}

fn write_header(
    out: &mut impl Write,
    size: usize,
    flags: u32,
    shape: &[usize],
    name: &str,
) -> io::Result<()> {
    let lengths: Vec<_> = shape.iter().flat_map(|&length| (length as u32).to_le_bytes()).collect();
    write_tag(out, tag::MATRIX, size)?;
    write_element(out, tag::UINT32, &u64::from(flags).to_le_bytes())?;
    write_element(out, tag::INT32, &lengths)?;
    write_element(out, tag::INT8, name.as_bytes())
}

fn write_element(out: &mut impl Write, kind: u32, content: &[u8]) -> io::Result<()> {
    write_tag(out, kind, content.len())?;
    out.write_all(content)?;
    write_padding(out, content.len())
}

fn write_padding(out: &mut impl Write, size: usize) -> io::Result<()> {
    out.write_all(&[0; 8][..size.next_multiple_of(8) - size])
}

fn write_tag(out: &mut impl Write, kind: u32, size: usize) -> io::Result<()> {
    out.write_all(&kind.to_le_bytes())?;
    out.write_all(&(size as u32).to_le_bytes())
}
