//! Compute-and-forward's plainest call, which users make in loops: one single-antenna channel, one power and
//! no options. Making and settling its request would take several times as long as its search.

use crate::plan::held_for;
use crate::{Columns, Pace};
use latwave::{Channels, ComputeAndForward, Equations, Options, Ring};
use std::cell::RefCell;
use std::time::Duration;

/// The power that all transmitters have.
#[derive(Clone, Copy, PartialEq)]
pub enum Power {
    /// As the option `power`.
    Linear(f64),
    /// As the option `snr_db`.
    Decibels(f64),
}

/// A receiver and room for its results, after what it was made for.
type Receiver = ((Power, Duration), (ComputeAndForward, Equations));

thread_local! {
    static LAST: RefCell<Option<Receiver>> = const { RefCell::new(None) };
}

/// The results of the job `cof` for these gains, found on the caller's thread.
///
/// Nothing, if the channel is not [`Pace::Small`], if it or the power is refused, or if a limit ends the search.
/// The job itself must then be run, and so it alone words errors.
pub fn plain_cof(
    gains: &[f64],
    complex: bool,
    power: Power,
    time_limit: Duration,
) -> Option<Columns> {
    if gains.len() > Pace::SMALL {
        return None;
    }
    let (channel, ring) = match complex {
        true => (Channels::complex(1, gains.len() / 2, gains).ok()?, Ring::Gaussian),
        false => (Channels::real(1, gains.len(), gains).ok()?, Ring::Integers),
    };
    let make = || {
        let receiver = match power {
            Power::Linear(power) => ComputeAndForward::new(power),
            Power::Decibels(snr_db) => ComputeAndForward::at_snr_db(snr_db),
        }?;
        Ok((receiver.options(Options::default().time_limit(time_limit)), Equations::default()))
    };
    LAST.with_borrow_mut(|last| {
        let (receiver, equations) = held_for((power, time_limit), last, make).ok()?;
        receiver.solve_into(channel, equations).ok()?;
        equations.get(0)?.limit().is_none().then(|| {
            let mut columns = Columns::starting_at(0, 1);
            columns.extend_with_plain(|| equations.iter(), ring);
            columns
        })
    })
}
