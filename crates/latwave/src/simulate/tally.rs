//! Integer sums over a range of trials.

use super::Settings;
use super::histogram::Histogram;
use crate::Error;
use std::ops::Range;

/// The first sums of every cell: its trials, and those in which the curve did as well as the exact solver.
pub(super) const TRIALS: usize = 0;
pub(super) const OPTIMAL: usize = 1;

/// A sum of squares follows its sum.
#[inline]
pub(super) fn add_with_square(sums: &mut [u128], slot: usize, value: u64) {
    sums[slot] += u128::from(value);
    sums[slot + 1] += u128::from(value) * u128::from(value);
}

/// What one curve has counted at one power.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell {
    /// Each kind of trial gives these their meaning.
    pub sums: Vec<u128>,
    /// The trials in which a search reached the time limit.
    pub limited: u64,
    /// Empty unless a quantile is wanted.
    pub rates: Histogram,
}

impl Cell {
    pub fn trials(&self) -> u64 {
        self.sums[TRIALS].try_into().unwrap_or(u64::MAX)
    }

    fn add(&mut self, other: &Self) {
        let sums = self.sums.iter_mut().zip(&other.sums);
        sums.for_each(|(sum, part)| *sum = sum.saturating_add(*part));
        self.limited = self.limited.saturating_add(other.limited);
        self.rates.add(&other.rates);
    }
}

/// What a [`Simulation`](super::Simulation) has counted over one range of trials. Its size is bounded,
/// whatever their number.
///
/// Each point has counted the trials from the range's start up to some index. That is the range's end,
/// unless the point has stopped at its errors, or waits for points that were added later to catch up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally {
    /// A line for each setting.
    pub(super) settings: String,
    pub(super) trials: Range<u64>,
    /// For each power, for each curve, a cell.
    pub(super) cells: Vec<Vec<Cell>>,
}

pub(super) fn refuse<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(Error::Checkpoint { cause: cause.into() })
}

impl Tally {
    pub(super) fn new(settings: &Settings, first: u64) -> Self {
        let sums = vec![0; (settings.experiment.kind().sums)(settings)];
        let point = vec![Cell { sums, ..Cell::default() }; settings.curves().len()];
        // The outage probability only chooses what is read from the histograms.
        let counted = settings.describe().into_iter().filter(|(name, _)| *name != "outage");
        Self {
            settings: counted.map(|(name, value)| format!("{name} {value}\n")).collect(),
            trials: first..first,
            cells: vec![point; settings.powers.len()],
        }
    }

    /// The indices of the trials that have been run at every point that needs them.
    pub fn trials(&self) -> Range<u64> {
        self.trials.clone()
    }

    /// The index after the last trial of any point. It lies beyond [`trials`](Self::trials) only while points
    /// that [`Simulation::resume`](super::Simulation::resume) found missing are catching up.
    pub fn furthest(&self) -> u64 {
        (0..self.cells.len()).map(|point| self.reached(point)).fold(self.trials.end, u64::max)
    }

    /// The index after a point's last trial.
    pub(super) fn reached(&self, point: usize) -> u64 {
        self.trials.start.saturating_add(self.cells[point][0].trials())
    }

    pub(super) fn setting(&self, name: &str) -> Option<&str> {
        self.settings.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))
    }

    pub(super) fn add_point(&mut self, point: usize, cells: &[Cell]) {
        self.cells[point].iter_mut().zip(cells).for_each(|(cell, part)| cell.add(part));
    }

    /// Compares the settings but for those named.
    pub(super) fn require_settings(&self, other: &Self, but: &[&str]) -> Result<(), Error> {
        let only_in = |x: &Self, y: &Self| {
            let matters = |line: &&str| line.split(' ').next().is_none_or(|n| !but.contains(&n));
            let mut lines = x.settings.lines().filter(matters);
            lines.find(|line| !y.settings.lines().any(|other| other == *line)).map(str::to_owned)
        };
        let differences = [only_in(other, self), only_in(self, other)];
        if differences == [None, None] {
            return Ok(());
        }
        let [its, ours] = differences.map(|line| line.unwrap_or_else(|| "nothing".into()));
        refuse(format!("it is from other settings: it has '{its}' where these have '{ours}'"))
    }

    /// Checks that `other` has this many points, each with cells like these.
    pub(super) fn require_shape(&self, other: &Self, points: usize) -> Result<(), Error> {
        let lengths = |point: &[Cell]| point.iter().map(|cell| cell.sums.len()).collect::<Vec<_>>();
        let own = self.cells.first().map(|point| lengths(point));
        if other.cells.len() == points
            && other.cells.iter().all(|point| Some(lengths(point)) == own)
        {
            Ok(())
        } else {
            refuse("its counts do not fit its settings")
        }
    }

    pub(super) fn require_like(&self, other: &Self) -> Result<(), Error> {
        self.require_settings(other, &[])?;
        self.require_shape(other, self.cells.len())
    }

    pub(super) fn require_start(&self, needed: u64) -> Result<(), Error> {
        match self.trials.start {
            start if start == needed => Ok(()),
            start => {
                refuse(format!("it starts at trial {start}, but trial {needed} is needed next"))
            }
        }
    }

    /// Where a point stops depends on all of its earlier trials.
    pub(super) fn require_mergeable(&self) -> Result<(), Error> {
        if self.furthest() > self.trials.start && self.setting("errors").is_some() {
            return refuse("runs that stop at a number of errors cannot be merged");
        }
        Ok(())
    }

    /// Adds the range of trials that comes next after this one. The result is that of one run over both.
    pub fn merge(&mut self, next: &Self) -> Result<(), Error> {
        self.require_like(next)?;
        next.require_start(self.trials.end)?;
        self.require_mergeable()?;
        if self.furthest() > self.trials.end {
            return refuse("some points of the range before it already have its trials");
        }
        next.cells.iter().enumerate().for_each(|(point, cells)| self.add_point(point, cells));
        self.trials.end = next.trials.end;
        Ok(())
    }
}
