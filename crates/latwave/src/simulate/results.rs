//! From sums to estimates with confidence intervals.

use super::histogram::Histogram;
use super::tally::Cell;
use super::{Settings, Tally};

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// An estimate and its 95% confidence interval: Wilson's for a probability, the normal one for a mean, and
/// one between two order statistics for an outage rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistic {
    /// The estimate.
    pub value: f64,
    /// The interval's lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

/// One curve at one power.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The power.
    pub power: f64,
    /// The trials that were run at it.
    pub trials: u64,
    /// With a time limit, those among them in which a search of this curve reached it.
    pub limited_trials: Option<u64>,
    /// For rates: `outage_rate` in that experiment, `mean_rate`, `optimal_share`, `mean_loss`, and for
    /// networks `unsolvable_alone`. For detection: `vector_error_rate`, `symbol_error_rate`,
    /// `bit_error_rate`, `optimal_share`, and `bound` where there is one. For a link: `message_error_rate`,
    /// `equation_error_rate`, `frame_error_rate`, `outage_share` and `mean_rate`.
    pub statistics: Vec<(&'static str, Statistic)>,
    /// The probability of a rate below each of [`Settings::rates`].
    pub outages: Vec<Statistic>,
}

impl Point {
    /// One of the statistics, by name.
    pub fn get(&self, name: &str) -> Option<Statistic> {
        self.statistics.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }
}

/// The results of one solver.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// `exact`, `rank_K`, or a [`Rival`](super::Rival)'s name.
    pub name: String,
    /// One for each power at which a trial has been run.
    pub points: Vec<Point>,
}

pub(super) fn wilson(value: f64, trials: f64) -> Statistic {
    let (value, weight) = (value.min(1.0), Z * Z / trials);
    let spread = (weight * (value * (1.0 - value) + 0.25 * weight)).sqrt();
    let end = |sign: f64| (value + 0.5 * weight + sign * spread) / (1.0 + weight);
    Statistic { value, low: end(-1.0).clamp(0.0, value), high: end(1.0).clamp(value, 1.0) }
}

impl Cell {
    /// The probability of what happened in `count` of the trials.
    pub fn share(&self, count: u128) -> Statistic {
        wilson(count as f64 / self.trials() as f64, self.trials() as f64)
    }

    /// The mean of a sum in `unit`s, and that mean's variance. One trial says nothing of the spread.
    fn moments(&self, slot: usize, unit: f64) -> (f64, f64) {
        let trials = self.trials() as f64;
        let mean = self.sums[slot] as f64 * unit / trials;
        let square = self.sums[slot + 1] as f64 * unit * unit / trials;
        let spread = (square - mean * mean).max(0.0);
        (mean, if trials > 1.0 { spread / (trials - 1.0) } else { f64::INFINITY })
    }

    /// The mean of what was summed with its square.
    pub fn mean(&self, slot: usize, unit: f64) -> Statistic {
        let (value, variance) = self.moments(slot, unit);
        let reach = Z * variance.sqrt();
        Statistic { value, low: (value - reach).max(0.0), high: value + reach }
    }

    /// The rate of errors that were summed with their square, of which a trial can have `in_trial`. They come
    /// in bursts, so they count as fewer independent trials than they are.
    pub fn bursty_share(&self, slot: usize, in_trial: usize) -> Statistic {
        let (trials, (value, variance)) =
            (self.trials() as f64, self.moments(slot, 1.0 / in_trial as f64));
        let independent = if variance > 0.0 { value * (1.0 - value) / variance } else { trials };
        wilson(value, independent.clamp(trials, trials * in_trial as f64))
    }
}

/// The greatest value that at most the share `probability` of the trials lie below.
///
/// The number of trials below the true quantile is binomial, whatever the distribution. So the order
/// statistics at the ends of that number's interval enclose it, and they are rounded outwards to their bins.
pub(super) fn quantile(values: &Histogram, trials: u64, probability: f64, unit: f64) -> Statistic {
    // 0.29 × 100 is meant to be 29, and is just below it.
    let expected = probability * trials as f64 * (1.0 + 4.0 * f64::EPSILON);
    let reach = Z * (expected * (1.0 - probability)).sqrt();
    let at = |below: f64| values.order_statistic(below as u64).filter(|_| below >= 0.0);
    let value = at(expected.min(trials as f64 - 1.0)).map_or(0.0, |(estimate, _)| estimate);
    let low = at((expected - reach - 0.5).floor()).map_or(0.0, |(_, bin)| *bin.start() as f64);
    let high = at((expected + reach - 0.5).ceil().max(expected));
    let high = high.map_or(f64::INFINITY, |(_, bin)| *bin.end() as f64);
    Statistic { value: value * unit, low: low * unit, high: high * unit }
}

pub(super) fn curves(settings: &Settings, tally: &Tally) -> Vec<Curve> {
    let point = |curve: usize, cell: &Cell, power: f64| {
        let mut point = Point {
            power,
            trials: cell.trials(),
            limited_trials: settings.time_limit.map(|_| cell.limited),
            statistics: Vec::new(),
            outages: Vec::new(),
        };
        (settings.experiment.kind().estimate)(settings, cell, curve, &mut point);
        point
    };
    let curve = |(index, name): (usize, String)| {
        let cells = tally.cells.iter().map(|cells| &cells[index]).zip(&settings.powers);
        let run = cells.filter(|(cell, _)| cell.trials() > 0);
        Curve { name, points: run.map(|(cell, &power)| point(index, cell, power)).collect() }
    };
    settings.curves().into_iter().enumerate().map(curve).collect()
}
