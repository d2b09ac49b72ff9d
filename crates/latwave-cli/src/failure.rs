//! Every way in which a command can end other than by solving everything, and its exit status.

use std::fmt::Display;
use std::io::{self, Write};

pub const EXIT_STATUSES: &str = "Exit status: 0 solved; 2 bad input or usage; 3 a limit ended a \
search, whose best result is still written; 130 Ctrl-C; 1 anything else.";

/// The exit status after Ctrl-C, which shells give to death by SIGINT.
pub const INTERRUPTED: u8 = 130;

/// How a command ended, if not by solving everything.
#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage.
    BadInput(String),
    /// A limit ended a search.
    Limit(String),
    /// Ctrl-C.
    Interrupted(String),
    /// Whoever was reading the output has seen enough.
    ClosedPipe,
    /// The system failed, as with a full disk.
    Other(String),
}

pub type Outcome<T = ()> = Result<T, Failure>;

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed. The names of files
/// and arrays come from outside, so control characters are escaped.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", latwave_io::printable(&message.to_string()));
}

/// Writes to standard output. Unlike `print!`, it does not panic if that is closed.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    io::stdout()
        .write_all(text.as_ref())
        .map_err(|error| Failure::writing("standard output", &error))
}

impl Failure {
    pub(crate) fn bad_input(place: impl Display, cause: impl Display) -> Self {
        Self::BadInput(format!("{place}: {cause}"))
    }

    pub(crate) fn writing(destination: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(format!("cannot write {destination}: {error}")),
        }
    }

    /// Prints the message, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        let (status, label, message) = match self {
            Self::ClosedPipe => return 0,
            Self::Other(message) => (1, "error", message),
            Self::BadInput(message) => (2, "error", message),
            Self::Limit(message) => (3, "limit", message),
            Self::Interrupted(message) => (INTERRUPTED, "interrupted", message),
        };
        note(format_args!("{label}: {message}"));
        status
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

impl From<latwave_jobs::Error> for Failure {
    fn from(error: latwave_jobs::Error) -> Self {
        match error {
            latwave_jobs::Error::Setting { name, cause } => {
                Self::bad_input(format_args!("--{}", name.replace('_', "-")), cause)
            }
            latwave_jobs::Error::Reading { message, bad_input: false } => Self::Other(message),
            latwave_jobs::Error::Cancelled => Self::Interrupted(error.to_string()),
            _ => Self::BadInput(error.to_string()),
        }
    }
}

impl From<latwave::Error> for Failure {
    fn from(error: latwave::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}
