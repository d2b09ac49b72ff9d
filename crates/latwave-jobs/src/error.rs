//! Why a job gave no results.

use std::fmt::{self, Display};

/// It displays as the command's message does, less the name of a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// One array or option was refused.
    Setting {
        /// As a keyword argument is spelt; the command's flag has dashes instead.
        name: &'static str,
        /// Why.
        cause: String,
    },
    /// The arrays were refused, or do not suit the options.
    Input {
        /// The array whose file is to blame, if it is not the job's first.
        array: Option<&'static str>,
        /// Why.
        cause: String,
    },
    /// Two options do not go together, whatever the arrays hold.
    Conflict(String),
    /// A name is unknown or missing, or does not go with another.
    Usage(String),
    /// Not exactly one of some names was given.
    Choice {
        /// The names to choose from.
        names: Vec<&'static str>,
        /// What is missing, or which two were given.
        cause: String,
    },
    /// A stored array could not be read.
    Reading {
        /// It names the file.
        message: String,
        /// Whether the file is at fault, and not the system.
        bad_input: bool,
    },
    /// The monitor was cancelled.
    Cancelled,
}

impl Error {
    /// The refusal of the array or option `name`.
    pub fn setting(name: &'static str, cause: impl Display) -> Self {
        Self::Setting { name, cause: cause.to_string() }
    }

    /// A refusal of the problem as a whole.
    pub fn input(cause: impl Display) -> Self {
        Self::Input { array: None, cause: cause.to_string() }
    }

    /// The library's refusal of some channels, each called `item`. `in_batch` turns an index among them
    /// into one in the whole batch.
    pub(crate) fn in_batch(
        error: latwave::Error,
        item: &str,
        in_batch: impl FnOnce(usize) -> usize,
    ) -> Self {
        match error {
            latwave::Error::InChannel { index, cause, .. } => {
                Self::from(*cause).at(item, in_batch(index))
            }
            _ => error.into(),
        }
    }

    /// Says which problem of the batch is meant, by its index from 0.
    pub(crate) fn at(mut self, item: &str, index: usize) -> Self {
        if let Self::Input { cause, .. } = &mut self {
            *cause = format!("{item} {}: {cause}", index + 1);
        }
        self
    }

    /// Says which array is to blame.
    pub(crate) fn about(mut self, name: &'static str) -> Self {
        if let Self::Input { array, .. } = &mut self {
            *array = Some(name);
        }
        self
    }
}

/// The options whose range only the library can judge: its name for each, and theirs here.
const JUDGED_BY_THE_LIBRARY: [(&str, &str); 5] = [
    ("top", "top"),
    ("the rank", "rank"),
    ("the factor", "factor"),
    ("delta", "delta"),
    ("period", "period"),
];

/// The arrays are to blame, unless the library names an option.
impl From<latwave::Error> for Error {
    fn from(error: latwave::Error) -> Self {
        match &error {
            latwave::Error::OutOfRange { name, value, valid, .. } => {
                let Some((_, option)) = JUDGED_BY_THE_LIBRARY.iter().find(|known| known.0 == *name)
                else {
                    return Self::input(error);
                };
                let value = format!("{value:?}");
                let value = value.trim_end_matches(".0");
                Self::setting(option, format!("it is {value}, but must be {valid}"))
            }
            latwave::Error::UnknownName { kind, .. } if kind.starts_with("SIMD") => {
                Self::setting("simd", error)
            }
            latwave::Error::Incompatible { .. } => Self::Conflict(error.to_string()),
            _ => Self::input(error),
        }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting { name, cause } => write!(formatter, "{name}: {cause}"),
            Self::Input { cause, .. }
            | Self::Conflict(cause)
            | Self::Usage(cause)
            | Self::Choice { cause, .. }
            | Self::Reading { message: cause, .. } => formatter.write_str(cause),
            Self::Cancelled => formatter.write_str("the job was cancelled"),
        }
    }
}

impl std::error::Error for Error {}
