//! Every way in which a command can end other than by solving everything, and its exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub const EXIT_STATUSES: &str = "Exit status: 0 solved; 2 bad input or usage; 3 a limit ended a \
search, whose best result is still written; 130 Ctrl-C; 1 anything else.";

pub const INTERRUPTED: u8 = 130;

#[derive(Debug)]
pub enum Failure {
    BadInput(String),
    Limit(String),
    Interrupted(String),
    /// Whoever was reading the output has seen enough.
    ClosedPipe,
    Other(String),
}

pub type Outcome<T = ()> = Result<T, Failure>;

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

impl Failure {
    pub fn bad_input(place: impl Display, cause: impl Display) -> Self {
        Self::BadInput(format!("{place}: {cause}"))
    }

    /// The library's refusal of a chunk whose channels are called `item` and count from `first`.
    pub fn in_batch(place: impl Display, error: latwave::Error, item: &str, first: usize) -> Self {
        match error {
            latwave::Error::InChannel { index, cause, .. } => {
                Self::bad_input(place, format!("{item} {}: {cause}", first + index + 1))
            }
            _ => Self::bad_input(place, error),
        }
    }

    pub fn writing(destination: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(format!("cannot write {destination}: {error}")),
        }
    }

    pub fn report(self) -> ExitCode {
        let (status, label, message) = match self {
            Self::ClosedPipe => return ExitCode::SUCCESS,
            Self::Other(message) => (1, "error", message),
            Self::BadInput(message) => (2, "error", message),
            Self::Limit(message) => (3, "limit", message),
            Self::Interrupted(message) => (INTERRUPTED, "interrupted", message),
        };
        note(format_args!("{label}: {message}"));
        ExitCode::from(status)
    }
}

impl From<latwave_io::Error> for Failure {
    fn from(error: latwave_io::Error) -> Self {
        if error.is_bad_input() {
            Self::BadInput(error.to_string())
        } else {
            Self::Other(error.to_string())
        }
    }
}

impl From<latwave::Error> for Failure {
    fn from(error: latwave::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}
