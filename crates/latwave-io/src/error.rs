//! The error type of every reader.

use std::fmt::{self, Display};
use std::io;

use crate::limits::NESTING;
use crate::shown::printable;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a file could not be read. It displays as one line: the file, the place, the cause and,
/// where there is one, the remedy.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    bad_input: bool,
    empty_array: bool,
}

impl Error {
    /// Whether the fault lies in what the user supplied, a missing file included, and not in the
    /// system, as with a failing disk or a full temporary folder.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    /// Whether the array that was asked for has no entries, as MATLAB's `[]` has none.
    pub fn is_empty_array(&self) -> bool {
        self.empty_array
    }

    /// `shape` follows the word "empty".
    pub(crate) fn empty_array(shape: impl Display) -> Self {
        let message = format!("the array is empty{shape}; give it at least one number");
        Self { empty_array: true, ..Self::bad_input(message) }
    }

    pub(crate) fn bad_input(message: impl Into<String>) -> Self {
        Self { message: message.into(), bad_input: true, empty_array: false }
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self { message: message.into(), bad_input: false, empty_array: false }
    }

    /// A binary file that breaks its format's rules.
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::bad_input(format!(
            "the file is damaged or cut short ({cause}); save or copy it again"
        ))
    }

    /// An array has more or fewer values than its shape says.
    pub(crate) fn wrong_size() -> Self {
        Self::damaged("an array's size does not match its shape")
    }

    /// A workspace has structs within structs beyond the limit.
    pub(crate) fn structs_too_deep() -> Self {
        Self::bad_input(format!("its structs are nested over the limit of {NESTING} levels"))
    }

    /// Puts a wider place, such as the array or the file, in front of the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        match error.kind() {
            NotFound => Self::bad_input("no such file; check the path"),
            IsADirectory => Self::bad_input("this is a folder; name a file in it"),
            PermissionDenied | NotADirectory | InvalidFilename => {
                Self::bad_input(error.to_string())
            }
            // What the system did not report comes from a decoder, or from reading past the end.
            kind if kind != OutOfMemory && error.raw_os_error().is_none() => Self::damaged(error),
            _ => Self::system(error.to_string()),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.message))
    }
}

impl std::error::Error for Error {}

/// Returns a bad-input [`Error`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::bad_input(format!($($message)*)))
    };
}
pub(crate) use refuse;
