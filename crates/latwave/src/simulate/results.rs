//! From sums to estimates with confidence intervals.

use super::tally::{BOUND_UNIT, RATE_UNIT, slot};
use super::{Experiment, Settings, Tally};

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// An estimate and its 95% confidence interval: Wilson's for a probability, and the normal one for a mean.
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
    /// For rates: `mean_rate`, `optimal_share`, `mean_loss`. For detection: `vector_error_rate`,
    /// `symbol_error_rate`, `bit_error_rate`, `optimal_share`, and `bound` where there is one.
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

fn wilson(value: f64, trials: f64) -> Statistic {
    let (value, weight) = (value.min(1.0), Z * Z / trials);
    let spread = (weight * (value * (1.0 - value) + 0.25 * weight)).sqrt();
    let end = |sign: f64| (value + 0.5 * weight + sign * spread) / (1.0 + weight);
    Statistic { value, low: end(-1.0).clamp(0.0, value), high: end(1.0).clamp(value, 1.0) }
}

fn point(settings: &Settings, power: f64, cell: &[u128], has_bound: bool) -> Point {
    let trials = cell[slot::TRIALS] as f64;
    let share = |count: u128| wilson(count as f64 / trials, trials);
    // The mean of a sum in `unit`s, and that mean's variance. One trial says nothing of the spread.
    let moments = |slot: usize, unit: f64| {
        let (mean, square) =
            (cell[slot] as f64 * unit / trials, cell[slot + 1] as f64 * unit * unit / trials);
        (
            mean,
            if trials > 1.0 {
                (square - mean * mean).max(0.0) / (trials - 1.0)
            } else {
                f64::INFINITY
            },
        )
    };
    let mean = |slot: usize| {
        let (value, variance) = moments(slot, RATE_UNIT);
        Statistic {
            value,
            low: (value - Z * variance.sqrt()).max(0.0),
            high: value + Z * variance.sqrt(),
        }
    };
    // Errors come in bursts within a vector, so they count as fewer independent trials than they are.
    let bursty = |slot: usize, in_vector: usize| {
        let (value, variance) = moments(slot, 1.0 / in_vector as f64);
        let independent = if variance > 0.0 { value * (1.0 - value) / variance } else { trials };
        wilson(value, independent.clamp(trials, trials * in_vector as f64))
    };
    let (mut statistics, mut outages) =
        (vec![("optimal_share", share(cell[slot::OPTIMAL]))], Vec::new());
    if settings.experiment == Experiment::Detection {
        let errors = [
            ("vector_error_rate", share(cell[slot::VECTOR_ERRORS])),
            ("symbol_error_rate", bursty(slot::SYMBOL_ERRORS, settings.users)),
            (
                "bit_error_rate",
                bursty(slot::BIT_ERRORS, settings.users * settings.constellation.bits()),
            ),
        ];
        statistics.splice(..0, errors);
        statistics
            .extend(has_bound.then(|| {
                ("bound", wilson(cell[slot::BOUND] as f64 * BOUND_UNIT / trials, trials))
            }));
    } else {
        statistics.insert(0, ("mean_rate", mean(slot::RATE)));
        statistics.push(("mean_loss", mean(slot::LOSS)));
        let mut below = 0u128;
        for &count in &cell[slot::OUTAGES..] {
            below = below.saturating_add(count);
            outages.push(share(below));
        }
    }
    Point { power, trials: trials as u64, statistics, outages }
}

pub(super) fn curves(settings: &Settings, tally: &Tally) -> Vec<Curve> {
    let curve = |(index, name): (usize, String)| {
        let cells = tally
            .cells
            .iter()
            .zip(&settings.powers)
            .filter(|(cells, _)| cells[index][slot::TRIALS] > 0);
        let has_bound = settings.bounds && index <= settings.ranks.len();
        Curve {
            name,
            points: cells
                .map(|(cells, &power)| point(settings, power, &cells[index], has_bound))
                .collect(),
        }
    };
    settings.curves().into_iter().enumerate().map(curve).collect()
}
