//! The formats that can be read.

use std::fmt;

/// A file format that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A table with one row a line, or `[1 2; 3 4]` as MATLAB and PARI write it.
    Text,
    /// fplll's `[[1 2][3 4]] [5 6]`: the arrays `basis`, with its rows as written, and perhaps
    /// `target`. A lone `[5 6]` is one unnamed vector.
    Brackets,
    /// A nested list, a `{"re": …, "im": …}` pair of them, or an object of either.
    Json,
    /// One NumPy array.
    Npy,
    /// An archive of NumPy arrays.
    Npz,
    /// A MATLAB workspace, version 4 to 7.3.
    Mat,
    /// A Matrix Market matrix, dense or sparse.
    MatrixMarket,
    /// Nested lists that are not JSON, as Python and Mathematica write them.
    Lists,
    /// A workspace in Octave's own text format.
    Octave,
}

impl Format {
    pub(crate) fn has_vectors(self) -> bool {
        !matches!(self, Self::Text | Self::Mat | Self::MatrixMarket | Self::Octave)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Brackets => "fplll brackets",
            Self::Json => "JSON",
            Self::Npy => "NumPy .npy",
            Self::Npz => "NumPy .npz",
            Self::Mat => "MATLAB .mat",
            Self::MatrixMarket => "Matrix Market",
            Self::Lists => "nested lists",
            Self::Octave => "Octave text",
        })
    }
}
