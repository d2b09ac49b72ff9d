//! Writing NumPy's `.npz`.

use std::io::{self, BufWriter, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{OutputArray, OutputValues};
use crate::npy::MAGIC;

/// Writes an uncompressed archive, as `numpy.savez` does. `numpy.load` reads it without pickle.
///
/// A bad name, or a shape that does not match its values, is [`io::ErrorKind::InvalidInput`].
pub fn write_npz(out: impl Write, arrays: &[OutputArray<'_>]) -> io::Result<()> {
    super::check(arrays)?;
    let mut out = FirstFailure { out, outcome: Ok(()) };
    let mut archive = ZipWriter::new_stream(&mut out);
    let options =
        SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
    for array in arrays {
        archive.start_file(format!("{}.npy", array.name), options)?;
        write_npy(BufWriter::with_capacity(1 << 16, &mut archive), array)?;
    }
    archive.finish()?;
    out.outcome.and_then(|()| out.out.flush())
}

fn write_npy(mut out: impl Write, array: &OutputArray) -> io::Result<()> {
    match array.values {
        OutputValues::Real(values) | OutputValues::Complex(values) => {
            let is_real = matches!(array.values, OutputValues::Real(_));
            write_header(&mut out, if is_real { "<f8" } else { "<c16" }, array.shape)?;
            values.iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
        }
        OutputValues::Integer(values) => {
            write_header(&mut out, "<i8", array.shape)?;
            values.iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
        }
        OutputValues::Text(texts) => {
            let width = texts.iter().map(|text| text.chars().count()).fold(1, usize::max);
            write_header(&mut out, &format!("<U{width}"), array.shape)?;
            for text in texts {
                for c in text.chars().chain(std::iter::repeat('\0')).take(width) {
                    out.write_all(&u32::from(c).to_le_bytes())?;
                }
            }
        }
    }
    out.flush()
}

fn write_header(out: &mut impl Write, descr: &str, shape: &[usize]) -> io::Result<()> {
    let lengths: String = shape.iter().map(|length| format!("{length},")).collect();
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({lengths})}}");
    // The values start at a multiple of 64 bytes, after the version, the size and a newline.
    let prefix = MAGIC.len() + 4;
    let size = (prefix + text.len() + 1).next_multiple_of(64) - prefix;
    out.write_all(MAGIC)?;
    out.write_all(&[1, 0])?;
    out.write_all(&(size as u16).to_le_bytes())?;
    writeln!(out, "{text:width$}", width = size - 1)
}

/// Keeps the first error to itself and discards what follows. A `ZipWriter` that meets an error
/// tries to finish again when it is dropped, and prints the second failure.
struct FirstFailure<W> {
    out: W,
    outcome: io::Result<()>,
}

impl<W: Write> Write for FirstFailure<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
