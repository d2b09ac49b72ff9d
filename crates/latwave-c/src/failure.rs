//! How a call ended, and why.

use latwave_jobs::Error;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The header's `latwave_status`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The call did what it was asked.
    Ok = 0,
    /// The run goes on.
    Running = 1,
    /// The run was cancelled.
    Cancelled = 2,
    /// A value or a shape was refused.
    BadInput = 3,
    /// The interface was misused.
    BadCall = 4,
    /// The system refused, or latwave has a bug.
    Failed = 5,
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub status: Status,
    pub message: String,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub fn bad_input(place: &str, cause: impl Display) -> Self {
        Self::new(Status::BadInput, format_args!("{place}: {cause}"))
    }

    pub fn bad_call(message: impl Display) -> Self {
        Self::new(Status::BadCall, message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Cancelled => Status::Cancelled,
            Error::Usage(_) | Error::Choice { .. } => Status::BadCall,
            _ => Status::BadInput,
        };
        Self::new(status, error)
    }
}

/// Turns a panic into a failure, since one that reached C would end the caller's process.
pub(crate) fn catching<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    // A job's parts are only ever replaced whole, so a panic leaves none half made.
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure::new(Status::Failed, format_args!("latwave has a bug: {cause}")))
    })
}
