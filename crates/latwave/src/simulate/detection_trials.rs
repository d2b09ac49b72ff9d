//! Trials of detection. A trial has the same channel, points and noise direction at every power.

use super::fading::{Trial, as_channels, as_rows};
use super::tally::{BOUND_UNIT, add_with_square, slot};
use super::{Rival, Settings};
use crate::numeric::Field;
use crate::ring::over_field;
use crate::wireless::LinearEqualizer;
use crate::{Detections, Detector, Error, Options};
use std::ops::Range;

/// The noise power that stands for none in zero forcing. It keeps a singular channel finite.
const NO_NOISE: f64 = 1e-18;

#[derive(Default)]
pub(super) struct DetectionTrials {
    points: Vec<[f64; 2]>,
    channels: Vec<f64>,
    sent: Vec<usize>,
    noise: Vec<f64>,
    received: Vec<f64>,
    detections: Detections,
    equalizer: LinearEqualizer,
    /// The labels that the exact detector and the current one decided on.
    exact: Vec<usize>,
    decided: Vec<usize>,
}

impl DetectionTrials {
    pub fn draw(&mut self, settings: &Settings, trials: Range<u64>) {
        self.points.clear();
        self.points.extend((0..).map_while(|label| settings.constellation.point(label)));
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

    /// Detects with every curve's detector at one power, and counts the errors.
    pub fn count(
        &mut self,
        settings: &Settings,
        point: usize,
        options: &Options,
        cells: &mut [Vec<u128>],
    ) -> Result<(), Error> {
        let variance = 1.0 / settings.powers[point];
        over_field!(settings.ring, F => self.receive::<F>(settings, variance));
        let (searches, linear) = cells.split_at_mut(1 + settings.ranks.len());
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
                cell[slot::BOUND] += (bound / BOUND_UNIT).ceil() as u128;
            }
            if rank.is_none() {
                self.exact.clone_from(&self.decided);
            }
            self.count_errors(settings.users, cell);
        }
        for (cell, &rival) in linear.iter_mut().zip(&settings.rivals) {
            let assumed_noise = if rival == Rival::Mmse { variance } else { NO_NOISE };
            over_field!(settings.ring, F => self.equalise::<F>(settings, assumed_noise));
            self.count_errors(settings.users, cell);
        }
        Ok(())
    }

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

    fn equalise<F: Field>(&mut self, settings: &Settings, noise: f64) {
        self.decided.clear();
        let channels = F::view(&self.channels).chunks_exact(settings.antennas * settings.users);
        for (h, y) in channels.zip(F::view(&self.received).chunks_exact(settings.antennas)) {
            for &estimate in self.equalizer.estimate(h, y, noise) {
                let distance = |label: &usize| {
                    (estimate - F::new(self.points[*label][0], self.points[*label][1])).norm_sqr()
                };
                self.decided.extend(
                    (0..self.points.len()).min_by(|x, y| distance(x).total_cmp(&distance(y))),
                );
            }
        }
    }

    fn count_errors(&self, users: usize, cell: &mut [u128]) {
        for ((decided, sent), exact) in
            self.decided.chunks(users).zip(self.sent.chunks(users)).zip(self.exact.chunks(users))
        {
            let wrong_bits =
                || decided.iter().zip(sent).map(|(x, y)| u64::from((x ^ y).count_ones()));
            cell[slot::TRIALS] += 1;
            cell[slot::OPTIMAL] += u128::from(decided == exact);
            cell[slot::VECTOR_ERRORS] += u128::from(decided != sent);
            add_with_square(
                cell,
                slot::SYMBOL_ERRORS,
                wrong_bits().filter(|&count| count > 0).count() as u64,
            );
            add_with_square(cell, slot::BIT_ERRORS, wrong_bits().sum());
        }
    }
}
