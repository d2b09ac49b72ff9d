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

impl From<latwave::Error> for Error {
    fn from(error: latwave::Error) -> Self {
        Self::input(error)
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting { name, cause } => write!(formatter, "{name}: {cause}"),
            Self::Input { cause, .. }
            | Self::Usage(cause)
            | Self::Choice { cause, .. }
            | Self::Reading { message: cause, .. } => formatter.write_str(cause),
            Self::Cancelled => formatter.write_str("the job was cancelled"),
        }
    }
}

impl std::error::Error for Error {}
