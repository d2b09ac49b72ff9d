//! Writing results.

mod atomic;
mod mat;
mod npz;

use std::collections::HashSet;
use std::io;

pub use atomic::AtomicFile;
pub use mat::write_mat;
pub use npz::write_npz;

/// A named array to be written.
#[derive(Clone, Copy, Debug)]
pub struct OutputArray<'a> {
    /// A letter, then up to 62 letters, digits or underscores, as MATLAB requires.
    pub name: &'a str,
    /// The length of each axis. A scalar has no axes.
    pub shape: &'a [usize],
    /// The entries, in C order.
    pub values: OutputValues<'a>,
}

/// The entries of an [`OutputArray`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum OutputValues<'a> {
    /// Doubles, which may be NaN or infinite.
    Real(&'a [f64]),
    /// Two doubles an entry: real part, then imaginary part.
    Complex(&'a [f64]),
    /// 64-bit integers.
    Integer(&'a [i64]),
    /// Short strings: a Unicode array in NumPy, and a cell array of text in MATLAB.
    Text(&'a [&'a str]),
}

/// Finds the caller's mistakes before anything is written.
fn check(arrays: &[OutputArray]) -> io::Result<()> {
    let mut names = HashSet::new();
    for OutputArray { name, shape, values } in arrays {
        let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.len() <= 63
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_identifier || !names.insert(name) {
            return Err(invalid(format!("the array name {name:?} is repeated or not allowed")));
        }
        let (parts, length) = match values {
            OutputValues::Real(values) => (1, values.len()),
            OutputValues::Complex(values) => (2, values.len()),
            OutputValues::Integer(values) => (1, values.len()),
            OutputValues::Text(values) => (1, values.len()),
        };
        let fits = shape.iter().copied().try_fold(parts, usize::checked_mul) == Some(length);
        if !fits || shape.len() > crate::limits::NESTING {
            return Err(invalid(format!("{name} has {length} values but the shape {shape:?}")));
        }
    }
    Ok(())
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message)
}
