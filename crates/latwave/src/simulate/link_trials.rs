//! Trials of a whole link: messages are encoded, equations of them are decoded, and a destination solves
//! those. A trial has the same channels, messages, dithers and noise direction at every power.

use super::fading::{Trial, as_channels};
use super::kind::{Kind, Trials};
use super::rate_trials::{RATE_UNIT, in_rate_units};
use super::tally::{Cell, TRIALS, add_with_square};
use super::{Point, Settings};
use crate::numeric::{Field, ResidueFrame, refill, scramble};
use crate::prime::spelt;
use crate::ring::over_field;
use crate::simd::Token;
use crate::{Assignment, CodeDecoder, Error, IntegerForcing, IntegerMatrices, NestedLatticeCode};
use crate::{Options, RelayNetwork};
use std::ops::Range;

/// The settings show a generator with no more entries than this, and of any other a checksum.
const MOST_SHOWN: usize = 64;

mod slot {
    pub const MESSAGE_ERRORS: usize = 2;
    pub const EQUATION_ERRORS: usize = 4;
    pub const RATE: usize = 6;
    pub const FRAME_ERRORS: usize = 8;
    pub const OUTAGES: usize = 9;
}

pub(super) static KIND: Kind = Kind {
    trials: || Box::<LinkTrials>::default(),
    sums: |_| slot::OUTAGES + 1,
    errors: |_, cell| cell.sums[slot::FRAME_ERRORS],
    estimate,
};

fn estimate(settings: &Settings, cell: &Cell, _: usize, point: &mut Point) {
    let equations = if settings.is_network() { settings.relay_count() } else { settings.users };
    point.statistics.extend([
        ("message_error_rate", cell.bursty_share(slot::MESSAGE_ERRORS, settings.users)),
        ("equation_error_rate", cell.bursty_share(slot::EQUATION_ERRORS, equations)),
        ("frame_error_rate", cell.share(cell.sums[slot::FRAME_ERRORS])),
        ("outage_share", cell.share(cell.sums[slot::OUTAGES])),
        ("mean_rate", cell.mean(slot::RATE, RATE_UNIT)),
    ]);
}

/// A code's lines of [`Settings::describe`].
pub(super) fn describe(code: &NestedLatticeCode) -> [(&'static str, String); 4] {
    let (ring, integers) = (code.prime().ring(), code.generator());
    let generator = if code.dimension() * code.length() <= MOST_SHOWN {
        let entry = |entry: &[i64]| spelt(ring, code.prime().residue(entry));
        let row = |row: &[i64]| row.chunks(ring.width()).map(entry).collect::<Vec<_>>().join(" ");
        let rows: Vec<_> = integers.chunks(code.length() * ring.width()).map(row).collect();
        format!("[{}]", rows.join("; "))
    } else {
        format!(
            "checksum {:016x}",
            integers.iter().fold(0, |sum, &part| scramble(sum ^ part as u64))
        )
    };
    [
        ("code_length", code.length().to_string()),
        ("code_dimension", code.dimension().to_string()),
        // The last digits of a logarithm differ between machines, which share checkpoints.
        ("code_rate", format!("{:.6}", code.rate())),
        ("generator", generator),
    ]
}

#[derive(Default)]
struct LinkTrials {
    trials: Range<u64>,
    /// It keeps its reduced basis for the whole run.
    decoder: Option<CodeDecoder>,
    sent: Transmission,
    assignment: Assignment,
    matrices: IntegerMatrices,
}

/// One trial at one power. Each array has its rows end to end.
#[derive(Default)]
struct Transmission {
    channels: Vec<f64>,
    /// A row for each user.
    messages: Vec<i64>,
    dithers: Vec<f64>,
    signals: Vec<f64>,
    /// A row for each antenna of each relay.
    received: Vec<f64>,
}

/// An equation, and the relay that decodes it.
struct Task<'a> {
    relay: usize,
    a: &'a [i64],
    equalizer: &'a [f64],
}

/// What a curve's receivers have decided from the channels.
struct Choice<'a> {
    tasks: Vec<Task<'a>>,
    /// Users × tasks.
    inverse: &'a [i64],
    /// The computation rate for each user.
    rate: f64,
    limited: bool,
}

impl Trials for LinkTrials {
    /// A trial is far larger than its seed and far cheaper to draw than to decode, so it is drawn at each power.
    fn draw(&mut self, _: &Settings, trials: Range<u64>, _: Token) {
        self.trials = trials;
    }

    fn count(
        &mut self,
        settings: &Settings,
        point: usize,
        options: &Options,
        cells: &mut [Cell],
    ) -> Result<(), Error> {
        let (code, power) = (settings.link_code()?, settings.powers[point]);
        let decoder = self.decoder.take().map_or_else(|| code.decoder(), Ok)?;
        let decoder = self.decoder.insert(decoder.options(options.clone()));
        let mut network = RelayNetwork::new(power)?.prime(code.prime()).options(options.clone());
        let mut receiver = IntegerForcing::new(power)?.prime(code.prime()).options(options.clone());
        let (mut frame, mut alone_inverse) = (ResidueFrame::default(), Vec::new());
        for index in self.trials.clone().take_while(|_| !options.is_cancelled()) {
            over_field!(settings.ring, F => self.sent.draw::<F>(settings, index, power))?;
            let channels = as_channels(settings, &self.sent.channels)?;
            let mut choices = Vec::with_capacity(cells.len());
            if settings.is_network() {
                network.solve_into(channels, &mut self.assignment)?;
                choices.push(Choice::together(&self.assignment));
                if !settings.rivals.is_empty() {
                    choices.push(Choice::alone(
                        &self.assignment,
                        code,
                        (&mut frame, &mut alone_inverse),
                    ));
                }
            } else {
                receiver.solve_into(channels, &mut self.matrices)?;
                choices.extend(Choice::of_one_receiver(&self.matrices));
            }
            for (choice, cell) in choices.iter().zip(&mut *cells) {
                over_field!(settings.ring, F => self.sent.deliver::<F>(choice, (code, decoder), cell))?;
            }
        }
        Ok(())
    }
}

impl<'a> Choice<'a> {
    fn together(assignment: &'a Assignment) -> Self {
        let equations = assignment.equations().enumerate();
        Self {
            tasks: equations
                .map(|(relay, own)| Task { relay, a: own.a, equalizer: own.equalizer })
                .collect(),
            inverse: assignment.inverse().unwrap_or_default(),
            rate: assignment.rate(),
            limited: assignment.limit().is_some(),
        }
    }

    /// The destination takes the best equations that are independent. If they are too few, it still gets
    /// right those messages that they determine.
    fn alone(
        assignment: &'a Assignment,
        code: &NestedLatticeCode,
        (frame, inverse): (&mut ResidueFrame, &'a mut Vec<i64>),
    ) -> Self {
        let (prime, width) = (code.prime(), code.prime().ring().width());
        let mut equations: Vec<_> = assignment.alone().iter().enumerate().collect();
        equations.sort_by(|x, y| x.1.objective().total_cmp(&y.1.objective()));
        let users = equations[0].1.a().len() / width;
        inverse.clear();
        let rank =
            frame.invert((prime, users), equations.iter().map(|(_, own)| Some(own.a())), inverse);
        let entries = inverse.iter().enumerate().filter(|(_, entry)| **entry != 0);
        let last_used = entries.map(|(at, _)| at / width % equations.len()).max();
        Self {
            rate: last_used.filter(|_| rank == users).map_or(0.0, |last| equations[last].1.rate()),
            limited: equations.iter().any(|(_, own)| own.limit().is_some()),
            tasks: equations
                .iter()
                .map(|&(relay, own)| Task { relay, a: own.a(), equalizer: own.equalizer() })
                .collect(),
            inverse,
        }
    }

    fn of_one_receiver(matrices: &'a IntegerMatrices) -> Option<Self> {
        let matrix = matrices.get(0)?;
        Some(Self {
            tasks: matrix
                .equations()
                .map(|own| Task { relay: 0, a: own.a, equalizer: own.equalizer })
                .collect(),
            inverse: matrix.inverse()?,
            rate: matrix.rate() / matrix.equations().len() as f64,
            limited: matrix.limit().is_some(),
        })
    }
}

/// Adds Σ weightₗ × rowₗ to `sum`, where `rows` are as long as it is.
fn add_rows<F: Field>(weights: impl Iterator<Item = F>, rows: &[f64], sum: &mut [f64]) {
    for (weight, row) in weights.zip(rows.chunks(sum.len())) {
        F::view_mut(sum).iter_mut().zip(F::view(row)).for_each(|(sum, &x)| *sum += weight * x);
    }
}

impl Transmission {
    /// The signals have the power 1, and the noise 1/`power`.
    fn draw<F: Field>(&mut self, settings: &Settings, index: u64, power: f64) -> Result<(), Error> {
        let (code, ring, users) = (settings.link_code()?, settings.ring, settings.users);
        let (prime, row) = (code.prime(), code.length() * F::WIDTH);
        let mut trial = Trial::new(settings.seed, index);
        self.channels.resize(settings.relay_count() * settings.channel_length(), 0.0);
        trial.channels(settings, &mut self.channels);

        self.messages.clear();
        for _ in 0..users * code.dimension() {
            let symbol = prime.symbol(trial.below(prime.field_size() as usize) as u64);
            self.messages.extend_from_slice(&symbol[..F::WIDTH]);
        }
        self.dithers.clear();
        self.dithers.extend((0..users * row).map(|_| trial.uniform()));
        F::view_mut(&mut self.dithers).iter_mut().for_each(|pair| *pair = ring.value(*pair));
        self.signals.clear();
        for (message, dither) in
            self.messages.chunks(code.dimension() * F::WIDTH).zip(self.dithers.chunks(row))
        {
            self.signals.extend(code.encode(message, Some(dither))?);
        }

        self.received.resize(settings.relay_count() * settings.antennas * row, 0.0);
        trial.fill(ring, &mut self.received);
        self.received.iter_mut().for_each(|noise| *noise /= power.sqrt());
        for (y, gains) in self.received.chunks_mut(row).zip(F::view(&self.channels).chunks(users)) {
            add_rows(gains.iter().copied(), &self.signals, y);
        }
        Ok(())
    }

    /// Decodes the equations, solves them, and counts what is wrong.
    fn deliver<F: Field>(
        &self,
        choice: &Choice<'_>,
        (code, decoder): (&NestedLatticeCode, &mut CodeDecoder),
        cell: &mut Cell,
    ) -> Result<(), Error> {
        let (ring, row) = (code.prime().ring(), code.length() * F::WIDTH);
        let (mut estimate, mut dither, mut forwarded) = (Vec::new(), Vec::new(), Vec::new());
        let (mut wrong_equations, mut wrong_messages, mut limited) = (0, 0, choice.limited);
        for &Task { relay, a, equalizer } in &choice.tasks {
            let equalizer = F::view(equalizer);
            refill(&mut estimate, row, 0.0);
            add_rows(
                equalizer.iter().copied(),
                &self.received[relay * equalizer.len() * row..],
                &mut estimate,
            );
            refill(&mut dither, row, 0.0);
            add_rows(
                (0..a.len() / F::WIDTH).map(|l| ring.value(F::pair(a, l))),
                &self.dithers,
                &mut dither,
            );
            let decoded = decoder.decode(&estimate, Some(&dither))?;
            wrong_equations += u64::from(decoded.message != code.combine(a, &self.messages)?);
            limited |= decoded.limit.is_some();
            forwarded.extend(decoded.message);
        }
        let rows = choice.inverse.chunks(choice.tasks.len() * F::WIDTH);
        for (row, message) in rows.zip(self.messages.chunks(code.dimension() * F::WIDTH)) {
            wrong_messages += u64::from(code.combine(row, &forwarded)? != message);
        }
        let sums = &mut cell.sums;
        sums[TRIALS] += 1;
        add_with_square(sums, slot::MESSAGE_ERRORS, wrong_messages);
        add_with_square(sums, slot::EQUATION_ERRORS, wrong_equations);
        add_with_square(sums, slot::RATE, in_rate_units(choice.rate));
        sums[slot::FRAME_ERRORS] += u128::from(wrong_messages > 0);
        sums[slot::OUTAGES] += u128::from(choice.rate < code.rate());
        cell.limited += u64::from(limited);
        Ok(())
    }
}
