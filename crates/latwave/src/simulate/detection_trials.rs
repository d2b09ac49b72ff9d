//! Trials of detection. A trial has the same channel, points and noise direction at every power.

use super::fading::{Trial, as_channels, as_rows};
use super::kind::{Kind, Trials};
use super::results::wilson;
use super::tally::{Cell, OPTIMAL, TRIALS, add_with_square};
use super::{Point, Rival, Settings};
use crate::numeric::Field;
use crate::ring::over_field;
use crate::simd::Token;
use crate::wireless::{Cancellation, LinearEqualizer, ReductionAided, Rounding};
use crate::{Detections, Detector, Error, Options};
use std::ops::Range;

/// The noise power that stands for none in zero forcing. It keeps a singular channel finite.
const NO_NOISE: f64 = 1e-18;
/// Bounds on a probability are counted in this part of 1.
const BOUND_UNIT: f64 = 1.0 / (1u64 << 62) as f64;

mod slot {
    pub const SYMBOL_ERRORS: usize = 2;
    pub const BIT_ERRORS: usize = 4;
    pub const VECTOR_ERRORS: usize = 6;
    pub const BOUND: usize = 7;
}

pub(super) static KIND: Kind = Kind {
    trials: || Box::<DetectionTrials>::default(),
    sums: |_| slot::BOUND + 1,
    errors: |_, cell| cell.sums[slot::VECTOR_ERRORS],
    estimate,
};

fn estimate(settings: &Settings, cell: &Cell, curve: usize, point: &mut Point) {
    let bits = settings.users * settings.constellation.bits();
    point.statistics.extend([
        ("vector_error_rate", cell.share(cell.sums[slot::VECTOR_ERRORS])),
        ("symbol_error_rate", cell.bursty_share(slot::SYMBOL_ERRORS, settings.users)),
        ("bit_error_rate", cell.bursty_share(slot::BIT_ERRORS, bits)),
        ("optimal_share", cell.share(cell.sums[OPTIMAL])),
    ]);
    if settings.bounds && curve <= settings.ranks.len() {
        let (sum, trials) = (cell.sums[slot::BOUND] as f64 * BOUND_UNIT, point.trials as f64);
        point.statistics.push(("bound", wilson(sum / trials, trials)));
    }
}

#[derive(Default)]
struct DetectionTrials {
    points: Vec<[f64; 2]>,
    channels: Vec<f64>,
    sent: Vec<usize>,
    noise: Vec<f64>,
    received: Vec<f64>,
    detections: Detections,
    equalizer: LinearEqualizer,
    cancellation: Cancellation,
    reduction_aided: ReductionAided,
    /// The labels that the exact detector and the current one decided on.
    exact: Vec<usize>,
    decided: Vec<usize>,
}

impl Trials for DetectionTrials {
    fn draw(&mut self, settings: &Settings, trials: Range<u64>, _: Token) {
        self.points.clear();
        self.points.extend(settings.constellation.points());
        let (count, column) =
            ((trials.end - trials.start) as usize, settings.antennas * settings.ring.width());
        self.channels.resize(count * column * settings.users, 0.0);
        self.noise.resize(count * column, 0.0);
        self.sent.clear();
        let arrays = self
            .channels
            .chunks_exact_mut(column * settings.users)
            .zip(self.noise.chunks_exact_mut(column));
        for ((h, noise), index) in arrays.zip(trials) {
            let mut trial = Trial::new(settings.seed, index);
            trial.channel(settings, h);
            self.sent.extend((0..settings.users).map(|_| trial.below(self.points.len())));
            trial.fill(settings.ring, noise);
        }
    }

    fn count(
        &mut self,
        settings: &Settings,
        point: usize,
        options: &Options,
        cells: &mut [Cell],
    ) -> Result<(), Error> {
        let variance = 1.0 / settings.powers[point];
        over_field!(settings.ring, F => self.receive::<F>(settings, variance));
        let (searches, rivals) = cells.split_at_mut(1 + settings.ranks.len());
        for (cell, rank) in searches
            .iter_mut()
            .zip([None].into_iter().chain(settings.ranks.iter().copied().map(Some)))
        {
            let detector = Detector::new(settings.constellation)
                .noise_variance(variance)?
                .error_bounds(settings.bounds);
            let mut detector =
                rank.into_iter().fold(detector.options(options.clone()), Detector::rank);
            let received = as_rows(settings, settings.antennas, &self.received);
            detector.solve_into(
                as_channels(settings, &self.channels)?,
                received,
                &mut self.detections,
            )?;
            self.decided.clear();
            for detection in self.detections.iter() {
                let labels = detection.bits().chunks(settings.constellation.bits());
                self.decided.extend(
                    labels.map(|bits| {
                        bits.iter().fold(0, |label, &bit| 2 * label + usize::from(bit))
                    }),
                );
                let bound = detection.error_bounds().map_or(0.0, |bounds| {
                    if rank.is_some() { bounds.at_rank } else { bounds.exact }
                });
                cell.sums[slot::BOUND] += (bound / BOUND_UNIT).ceil() as u128;
                cell.limited += u64::from(detection.limit().is_some());
            }
            if rank.is_none() {
                self.exact.clone_from(&self.decided);
            }
            self.count_errors(settings.users, &mut cell.sums);
        }
        for (cell, &rival) in rivals.iter_mut().zip(&settings.rivals) {
            over_field!(settings.ring, F => self.detect_by::<F>(rival, settings, variance));
            self.count_errors(settings.users, &mut cell.sums);
        }
        Ok(())
    }
}

impl DetectionTrials {
    fn receive<F: Field>(&mut self, settings: &Settings, variance: f64) {
        self.received.clone_from(&self.noise);
        let rows = F::view(&self.channels).chunks_exact(settings.users).enumerate();
        for (y, (row, gains)) in F::view_mut(&mut self.received).iter_mut().zip(rows) {
            let sent = self.sent[row / settings.antennas * settings.users..]
                .iter()
                .map(|&label| self.points[label]);
            *y =
                gains.iter().zip(sent).fold(y.scaled(variance.sqrt()), |sum, (&gain, [re, im])| {
                    sum + gain * F::new(re, im)
                });
        }
    }

    fn detect_by<F: Field>(&mut self, rival: Rival, settings: &Settings, variance: f64) {
        let forces_zeros = matches!(rival, Rival::ZeroForcing | Rival::LllZeroForcing);
        let noise = if forces_zeros { NO_NOISE } else { variance };
        let grid = settings.constellation;
        let rounding = if rival == Rival::LllSic { Rounding::Successive } else { Rounding::Linear };
        let point = |label: usize| F::new(self.points[label][0], self.points[label][1]);
        let nearest = |estimate: F| {
            let distance = |&label: &usize| (estimate - point(label)).norm_sqr();
            (0..self.points.len()).min_by(|x, y| distance(x).total_cmp(&distance(y))).unwrap_or(0)
        };
        self.decided.resize(self.sent.len(), 0);
        let channels = F::view(&self.channels).chunks_exact(settings.antennas * settings.users);
        let vectors = channels.zip(F::view(&self.received).chunks_exact(settings.antennas));
        for ((h, y), labels) in vectors.zip(self.decided.chunks_exact_mut(settings.users)) {
            if rival.is_lll_aided() {
                self.reduction_aided.reduce(grid, h, y, noise, settings.lll_delta);
                let points = labels.iter_mut().zip(self.reduction_aided.decide(grid, rounding));
                points.for_each(|(label, [re, im])| *label = nearest(F::new(re, im)));
            } else if rival == Rival::MmseSic {
                self.cancellation.detect(h, y, noise, |stream, estimate| {
                    labels[stream] = nearest(estimate);
                    point(labels[stream])
                });
            } else {
                let estimates = labels.iter_mut().zip(self.equalizer.estimate(h, y, noise));
                estimates.for_each(|(label, &estimate)| *label = nearest(estimate));
            }
        }
    }

    fn count_errors(&self, users: usize, sums: &mut [u128]) {
        for ((decided, sent), exact) in
            self.decided.chunks(users).zip(self.sent.chunks(users)).zip(self.exact.chunks(users))
        {
            let wrong_bits =
                || decided.iter().zip(sent).map(|(x, y)| u64::from((x ^ y).count_ones()));
            sums[TRIALS] += 1;
            sums[OPTIMAL] += u128::from(decided == exact);
            sums[slot::VECTOR_ERRORS] += u128::from(decided != sent);
            add_with_square(
                sums,
                slot::SYMBOL_ERRORS,
                wrong_bits().filter(|&count| count > 0).count() as u64,
            );
            add_with_square(sums, slot::BIT_ERRORS, wrong_bits().sum());
        }
    }
}
