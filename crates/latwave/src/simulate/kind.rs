//! What a kind of trial provides. Threads, checkpoints, clusters and the stop at a number of errors are
//! the same for all kinds.

use super::tally::Cell;
use super::{Experiment, Point, Settings, detection_trials, link_trials, rate_trials};
use crate::simd::Token;
use crate::{Error, Options};
use std::ops::Range;

pub(super) struct Kind {
    /// A thread's workspace.
    pub trials: fn() -> Box<dyn Trials>,
    /// The number of sums in a cell, with the two that all kinds have.
    pub sums: fn(&Settings) -> usize,
    /// What [`Settings::errors`] counts, in a cell of the exact solver.
    pub errors: fn(&Settings, &Cell) -> u128,
    /// Fills in a point's statistics, from a cell with at least one trial and its curve's index.
    pub estimate: fn(&Settings, &Cell, usize, &mut Point),
}

pub(super) trait Trials: Send {
    /// Draws all that is random in these trials, so that every power sees the same draws.
    fn draw(&mut self, settings: &Settings, trials: Range<u64>, token: Token);

    /// Runs them at the power of one point, into an empty cell for each curve.
    fn count(
        &mut self,
        settings: &Settings,
        point: usize,
        options: &Options,
        cells: &mut [Cell],
    ) -> Result<(), Error>;
}

impl Experiment {
    pub(super) fn kind(self) -> &'static Kind {
        match self {
            Self::Outage | Self::OutageRate | Self::Rate => &rate_trials::KIND,
            Self::Detection => &detection_trials::KIND,
            Self::Link => &link_trials::KIND,
        }
    }
}
