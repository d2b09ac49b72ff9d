//! Trials of compute-and-forward, integer forcing and networks: the draws, and the sums of their rates.

use super::fading::draw_channels;
use super::histogram::Histogram;
use super::kind::{Kind, Trials};
use super::receiver_rates::{Outcomes, Receivers};
use super::results::quantile;
use super::tally::{Cell, OPTIMAL, TRIALS, add_with_square};
use super::{Experiment, Point, Receiver, Settings};
use crate::simd::{Token, vectorize};
use crate::{Error, Options};
use std::ops::Range;

/// Channels that share a group of vector lanes can affect each other's last digit. So trials are always
/// solved in the same whole groups, whichever of them are wanted.
pub(super) const GROUP: u64 = 16;

/// Rates are counted in this part of a bit. The squares of 2⁴⁰ rates still fit in 128 bits.
pub(super) const RATE_UNIT: f64 = 1.0 / (1u64 << 26) as f64;
/// A rival within this many bits of the exact rate has found an optimum.
const SAME_RATE: f64 = 1e-8;
/// The trials from which the rates of an outage curve are chosen, and about how many rates.
const PILOT_TRIALS: u64 = 64;
const CHOSEN_RATES: f64 = 24.0;
/// Up to this many rates, comparing a trial with each in vector lanes is faster than a binary search.
const MOST_COMPARED: usize = 48;

mod slot {
    pub const RATE: usize = 2;
    pub const LOSS: usize = 4;
    /// From here on, for each rate of an outage curve, the trials for which it is the lowest outage. For
    /// networks, the count of those that are unsolvable alone comes after them.
    pub const OUTAGES: usize = 6;
}

pub(super) static KIND: Kind = Kind {
    trials: || Box::<RateTrials>::default(),
    sums: |settings| slot::OUTAGES + settings.rates.len() + usize::from(settings.is_network()),
    errors: |settings, cell| {
        let mut outages = cell.sums[slot::OUTAGES..].iter().zip(&settings.rates);
        outages.find(|(_, rate)| **rate > 0.0).map_or(0, |(count, _)| *count)
    },
    estimate,
};

#[derive(Default)]
struct RateTrials {
    channels: Vec<f64>,
    /// The wanted trials among those drawn.
    wanted: Range<usize>,
    receivers: Receivers,
}

impl Trials for RateTrials {
    fn draw(&mut self, settings: &Settings, trials: Range<u64>, token: Token) {
        let group = if settings.receiver == Receiver::ComputeAndForward { GROUP } else { 1 };
        let (first, end) = (trials.start / group * group, trials.end.next_multiple_of(group));
        let length = settings.relay_count() * settings.channel_length();
        self.channels.resize((end - first) as usize * length, 0.0);
        draw_channels(settings, first, token, &mut self.channels);
        self.wanted = (trials.start - first) as usize..(trials.end - first) as usize;
    }

    fn count(
        &mut self,
        settings: &Settings,
        point: usize,
        options: &Options,
        cells: &mut [Cell],
    ) -> Result<(), Error> {
        let curves = self.receivers.solve(settings, point, &self.channels, options)?;
        for (cell, curve) in cells.iter_mut().zip(curves) {
            count(
                settings,
                curve,
                &curves[0].rates,
                (self.wanted.clone(), Token::new(options.simd)?),
                cell,
            );
        }
        Ok(())
    }
}

#[inline]
pub(super) fn in_rate_units(rate: f64) -> u64 {
    (rate / RATE_UNIT + 0.5) as i64 as u64
}

fn count(
    settings: &Settings,
    curve: &Outcomes,
    exact: &[f64],
    (wanted, token): (Range<usize>, Token),
    cell: &mut Cell,
) {
    let rates = &curve.rates[wanted.clone()];
    // These stay in registers, as the cell's own sums would not.
    let (mut sums, mut optimal) = ([0u128; 4], 0u64);
    for (&rate, &exact) in rates.iter().zip(&exact[wanted.clone()]) {
        add_with_square(&mut sums, 0, in_rate_units(rate));
        if rate >= exact - SAME_RATE {
            optimal += 1;
        } else {
            add_with_square(&mut sums, 2, in_rate_units(exact - rate));
        }
    }
    cell.sums[TRIALS] = rates.len() as u128;
    cell.sums[OPTIMAL] = optimal.into();
    cell.sums[slot::RATE..slot::OUTAGES].copy_from_slice(&sums);
    let (outages, unsolvable) = cell.sums[slot::OUTAGES..].split_at_mut(settings.rates.len());
    count_outages(&settings.rates, rates, token, outages);
    unsolvable.fill(curve.unsolvable_alone.into());
    cell.limited = curve.limited.iter().filter(|trial| wanted.contains(trial)).count() as u64;
    if settings.experiment == Experiment::OutageRate {
        cell.rates = Histogram::of(rates.iter().map(|&rate| in_rate_units(rate)));
    }
}

/// Counts each rate for the first of the ascending rates `asked` that exceeds it.
fn count_outages(asked: &[f64], rates: &[f64], token: Token, counts: &mut [u128]) {
    if asked.len() > MOST_COMPARED {
        for &rate in rates {
            if let Some(count) = counts.get_mut(asked.partition_point(|&asked| asked <= rate)) {
                *count += 1;
            }
        }
        return;
    }
    let mut counted = 0;
    for (count, &asked) in counts.iter_mut().zip(asked) {
        let below = vectorize!(token, _ => {
            let mut below = 0;
            for &rate in rates {
                below += u64::from(rate < asked);
            }
            below
        });
        *count += u128::from(below - std::mem::replace(&mut counted, below));
    }
}

fn estimate(settings: &Settings, cell: &Cell, _: usize, point: &mut Point) {
    if settings.experiment == Experiment::OutageRate {
        let rate = quantile(&cell.rates, point.trials, settings.outage, RATE_UNIT);
        point.statistics.push(("outage_rate", rate));
    }
    point.statistics.extend([
        ("mean_rate", cell.mean(slot::RATE, RATE_UNIT)),
        ("optimal_share", cell.share(cell.sums[OPTIMAL])),
        ("mean_loss", cell.mean(slot::LOSS, RATE_UNIT)),
    ]);
    let (outages, unsolvable) = cell.sums[slot::OUTAGES..].split_at(settings.rates.len());
    point
        .statistics
        .extend(unsolvable.first().map(|&count| ("unsolvable_alone", cell.share(count))));
    let mut below = 0u128;
    for &count in outages {
        below = below.saturating_add(count);
        point.outages.push(cell.share(below));
    }
}

/// The rates of an outage curve: a step of 1, 2 or 5 in some decimal place, up to a little beyond most
/// rates of the first trials.
pub(super) fn choose_rates(settings: &Settings) -> Result<Vec<f64>, Error> {
    let (mut pilot, options) = (RateTrials::default(), settings.limit(&Options::default()));
    pilot.draw(settings, 0..PILOT_TRIALS, Token::best());
    let mut rates = pilot.receivers.solve(settings, 0, &pilot.channels, &options)?[0].rates.clone();
    rates.sort_by(f64::total_cmp);
    let rough = (1.3 * rates[PILOT_TRIALS as usize * 9 / 10] / CHOSEN_RATES).max(1e-9);
    let scale = 10f64.powi(-rough.log10().floor() as i32);
    let step = [1.0, 2.0, 5.0].into_iter().find(|step| 1.4 * step > rough * scale).unwrap_or(10.0);
    let count = (CHOSEN_RATES * rough * scale / step).ceil() as u32;
    Ok((1..=count).map(|index| f64::from(index) * step / scale).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_that_is_reached_exactly_is_no_outage_among_few_rates_or_many() {
        let rates: Vec<f64> = (0..300).map(|quarter| f64::from(quarter) / 4.0).collect();
        for length in [3, MOST_COMPARED + 1] {
            let asked: Vec<f64> = (0..length).map(|rate| rate as f64).collect();
            let mut counts = vec![0; length];
            count_outages(&asked, &rates, Token::best(), &mut counts);
            assert!(counts[0] == 0 && counts[1..].iter().all(|&count| count == 4), "{counts:?}");
        }
    }
}
