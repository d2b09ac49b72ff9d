//! Why a job gave no results.

use std::fmt::{self, Display};

/// It displays as the command's message does, less the name of a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// One setting was refused.
    Setting {
        /// As a keyword argument is spelt; the command's flag has dashes instead.
        name: &'static str,
        /// Why.
        cause: String,
    },
    /// The arrays were refused, or do not suit the settings.
    Input(String),
    /// The monitor was cancelled.
    Cancelled,
}

impl Error {
    /// The refusal of the setting `name`.
    pub fn setting(name: &'static str, cause: impl Display) -> Self {
        Self::Setting { name, cause: cause.to_string() }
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

    /// Says which problem of the batch is meant.
    pub(crate) fn at(self, item: &str, index: usize) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{item} {}: {cause}", index + 1)),
            _ => self,
        }
    }
}

impl From<latwave::Error> for Error {
    fn from(error: latwave::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting { name, cause } => write!(formatter, "{name}: {cause}"),
            Self::Input(cause) => formatter.write_str(cause),
            Self::Cancelled => formatter.write_str("the job was cancelled"),
        }
    }
}

impl std::error::Error for Error {}
