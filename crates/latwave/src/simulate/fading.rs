//! Drawing a trial's random numbers and its channel.

use super::{Settings, gaussians};
use crate::error::require_size;
use crate::numeric::scramble;
use crate::simd::Token;
use crate::{Channels, Error, Matrix, Ring};
use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoroshiro128PlusPlus;
use std::sync::Arc;

/// How channels are drawn. The random kinds have gains of mean square 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fading {
    /// Gaussian gains of mean 0. That is Rayleigh fading only over a complex ring: real gains fade deeply far
    /// more often.
    Rayleigh,
    /// The same plus a direct path of equal gains, with this ratio K of direct to scattered power.
    Rician(f64),
    /// No fading: H is the identity, and only the noise is random.
    Awgn,
    /// Each trial draws one of these at random.
    Measured(Measured),
}

/// Channels to draw from. Clones share them.
#[derive(Clone, Debug, PartialEq)]
pub struct Measured {
    values: Arc<[f64]>,
    shape: [usize; 3],
    complex: bool,
    checksum: u64,
    /// So many consecutive channels are drawn together.
    relays: usize,
}

impl Measured {
    /// Checks and copies the channels.
    pub fn new(channels: Channels<'_>) -> Result<Self, Error> {
        if channels.is_empty() {
            return Err(Error::Empty { array: "H" });
        }
        let (first, mut values, mut scratch) = (channels.matrix(0), Vec::new(), Vec::new());
        for index in 0..channels.len() {
            let copied = channels.matrix(index).copy_checked(
                "H",
                if first.complex { Ring::Gaussian } else { Ring::Integers },
                &mut scratch,
            );
            copied.map_err(|cause| cause.in_channel(index))?;
            values.extend_from_slice(&scratch);
        }
        let checksum = values.iter().fold(0, |sum, value| scramble(sum ^ value.to_bits()));
        Ok(Self {
            values: values.into(),
            shape: [channels.len(), first.rows, first.columns],
            complex: first.complex,
            checksum,
            relays: 1,
        })
    }

    /// Whole networks, each of so many consecutive channels. A trial draws one network, where it would
    /// otherwise draw a channel for each relay.
    pub fn of_networks(channels: Channels<'_>, relays: usize) -> Result<Self, Error> {
        let measured = Self::new(channels)?;
        if !channels.len().is_multiple_of(relays) {
            let valid = format!("a divisor of {}, the number of channels", channels.len());
            return Err(Error::out_of_range("the number of relays", relays as f64, valid));
        }
        Ok(Self { relays, ..measured })
    }

    /// Writes one channel or network, in a field of this width.
    fn draw(&self, trial: &mut Trial, width: usize, h: &mut [f64]) {
        let count = self.shape[0] / self.relays;
        let length = self.values.len() / count;
        let drawn = &self.values[trial.below(count) * length..][..length];
        h.fill(0.0);
        let slots = h.iter_mut().step_by(if self.complex { 1 } else { width });
        slots.zip(drawn).for_each(|(slot, &gain)| *slot = gain);
    }
}

impl Fading {
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Rayleigh => "rayleigh".into(),
            Self::Rician(ratio) => format!("rician K={ratio}"),
            Self::Awgn => "awgn".into(),
            Self::Measured(Measured { shape, checksum, relays: relays @ 2.., .. }) => {
                let (count, plural) =
                    (shape[0] / relays, if shape[0] > *relays { "s" } else { "" });
                format!("{count} measured network{plural} with checksum {checksum:016x}")
            }
            Self::Measured(measured) => format!(
                "{} measured channels with checksum {:016x}",
                measured.shape[0], measured.checksum
            ),
        }
    }

    pub(super) fn validate(&self, settings: &Settings) -> Result<(), Error> {
        let (antennas, users) = (
            ("the number of antennas", settings.antennas),
            ("the number of users", settings.users),
        );
        match self {
            Self::Rician(ratio) if !(ratio.is_finite() && *ratio >= 0.0) => {
                Err(Error::out_of_range("Rician K", *ratio, "finite and not negative"))
            }
            Self::Rayleigh | Self::Rician(_) => Ok(()),
            _ if settings.is_correlated() => Err(Error::Incompatible {
                first: "a correlation",
                second: "channels that are not random",
            }),
            Self::Awgn => require_size(antennas, users),
            Self::Measured(measured) if measured.complex && !settings.ring.is_complex() => {
                Err(Error::ComplexOverIntegers { array: "H" })
            }
            Self::Measured(measured) => {
                if measured.relays > 1 {
                    let relays = ("the number of relays", settings.relay_count());
                    require_size(relays, ("that of the measured networks", measured.relays))?;
                }
                require_size(antennas, ("that of the measured channels", measured.shape[1]))?;
                require_size(users, ("that of the measured channels", measured.shape[2]))
            }
        }
    }
}

/// The random numbers of one trial. A stream cipher would cost more than solving the channel does.
pub(super) struct Trial(Xoroshiro128PlusPlus);

impl Trial {
    /// Its first state determines the seed and the index, so no two trials start alike.
    #[inline]
    pub fn new(seed: u64, index: u64) -> Self {
        let mixed = scramble(scramble(seed) ^ index);
        let state = [scramble(mixed ^ seed), mixed];
        Self(Xoroshiro128PlusPlus::from_seed(bytemuck::cast(state.map(u64::to_le))))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.0.next_u64()) * limit as u128) >> 64) as usize
    }

    /// A number from 0 to below 1.
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline(always)]
    pub fn gaussian(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// That of each real part of an element whose mean square is 1.
    pub fn deviation(ring: Ring) -> f64 {
        if ring.is_complex() { std::f64::consts::FRAC_1_SQRT_2 } else { 1.0 }
    }

    /// Gaussian elements of the ring's field, of mean square 1.
    #[inline(always)]
    pub fn fill(&mut self, ring: Ring, out: &mut [f64]) {
        let (mut stream, scale) = (Self(self.0.clone()), Self::deviation(ring));
        out.iter_mut().for_each(|slot| *slot = scale * stream.gaussian());
        *self = stream;
    }

    /// Writes the channel of each relay. They are independent of each other, except in measured networks.
    #[inline(always)]
    pub fn channels(&mut self, settings: &Settings, mut relays: &mut [f64]) {
        if let Fading::Measured(networks @ Measured { relays: 2.., .. }) = &settings.fading {
            return networks.draw(self, settings.ring.width(), relays);
        }
        while let Some((h, later)) = relays.split_at_mut_checked(settings.channel_length()) {
            self.channel(settings, h);
            relays = later;
        }
    }

    /// Writes H, in the ring's field.
    #[inline(always)]
    pub fn channel(&mut self, settings: &Settings, h: &mut [f64]) {
        let (width, row) = (settings.ring.width(), settings.users * settings.ring.width());
        match &settings.fading {
            Fading::Awgn => {
                h.fill(0.0);
                h.iter_mut().step_by(row + width).for_each(|gain| *gain = 1.0);
            }
            Fading::Measured(measured) => measured.draw(self, width, h),
            Fading::Rayleigh | Fading::Rician(_) => {
                self.fill(settings.ring, h);
                shape(settings, h);
            }
        }
    }
}

/// Writes what [`Trial::channels`] does, for each trial from `first` on.
pub(super) fn draw_channels(settings: &Settings, first: u64, token: Token, channels: &mut [f64]) {
    let length = settings.relay_count() * settings.channel_length();
    if !matches!(settings.fading, Fading::Rayleigh | Fading::Rician(_)) {
        for (relays, index) in channels.chunks_exact_mut(length).zip(first..) {
            Trial::new(settings.seed, index).channels(settings, relays);
        }
        return;
    }
    let rows = (length, Trial::deviation(settings.ring));
    gaussians::fill_rows(token, (settings.seed, first), rows, channels);
    if settings.is_correlated() || settings.fading != Fading::Rayleigh {
        channels.chunks_exact_mut(settings.channel_length()).for_each(|h| shape(settings, h));
    }
}

/// Gives independent Gaussian gains their correlations and their direct path.
#[inline(always)]
fn shape(settings: &Settings, h: &mut [f64]) {
    let (width, row) = (settings.ring.width(), settings.users * settings.ring.width());
    if settings.is_correlated() {
        h.chunks_exact_mut(row)
            .for_each(|gains| correlate(gains, width, settings.user_correlation));
        correlate(h, row, settings.antenna_correlation);
    }
    if let Fading::Rician(ratio) = settings.fading {
        h.iter_mut().for_each(|part| *part /= (1.0 + ratio).sqrt());
        h.iter_mut().step_by(width).for_each(|real| *real += (ratio / (1.0 + ratio)).sqrt());
    }
}

/// A first-order recursion gives values j steps apart the correlation ρʲ, and keeps their variance.
fn correlate(values: &mut [f64], step: usize, correlation: f64) {
    let fresh = (1.0 - correlation * correlation).sqrt();
    (step..values.len())
        .for_each(|i| values[i] = correlation * values[i - step] + fresh * values[i]);
}

/// A view of drawn channels.
pub(super) fn as_channels<'a>(
    settings: &Settings,
    values: &'a [f64],
) -> Result<Channels<'a>, Error> {
    let make = if settings.ring.is_complex() { Channels::complex } else { Channels::real };
    make(settings.antennas, settings.users, values)
}

pub(super) fn as_rows<'a>(settings: &Settings, columns: usize, values: &'a [f64]) -> Matrix<'a> {
    let rows = values.len() / columns / settings.ring.width();
    Matrix::packed(rows, columns, settings.ring.is_complex(), values)
}

#[cfg(test)]
mod tests {
    use super::super::Experiment;
    use super::*;

    #[test]
    fn many_trials_draw_the_channels_that_each_would_alone() {
        let mut settings = Settings::new(Experiment::Detection, 3, vec![1.0]);
        for (fading, correlation) in
            [(Fading::Rayleigh, 0.5), (Fading::Rician(3.0), 0.0), (Fading::Awgn, 0.0)]
        {
            (settings.fading, settings.user_correlation) = (fading, correlation);
            let (mut together, mut alone) = ([0.0; 20 * 18], [0.0; 18]);
            draw_channels(&settings, 9, Token::best(), &mut together);
            for (h, index) in together.chunks(18).zip(9..) {
                Trial::new(settings.seed, index).channels(&settings, &mut alone);
                assert_eq!(h, alone);
            }
        }
    }

    #[test]
    fn gains_have_the_stated_mean_power_and_correlations() {
        let mut settings = Settings::new(Experiment::Detection, 3, vec![1.0]);
        (settings.fading, settings.user_correlation, settings.antenna_correlation) =
            (Fading::Rician(3.0), 0.8, 0.5);
        let (mut h, mut moments) = ([0.0; 18], [0.0; 4]);
        for index in 0..40_000 {
            Trial::new(7, index).channel(&settings, &mut h);
            // Against the first gain: itself, two users on, the next antenna.
            let products = [0, 4, 6].map(|other| h[0] * h[other] + h[1] * h[other + 1]);
            moments
                .iter_mut()
                .zip(products.into_iter().chain([h[16]]))
                .for_each(|(sum, x)| *sum += x / 40_000.0);
        }
        let expected = [1.0, 0.75 + 0.25 * 0.64, 0.75 + 0.25 * 0.5, 0.75f64.sqrt()];
        moments
            .iter()
            .zip(expected)
            .for_each(|(found, expected)| assert!((found - expected).abs() < 0.012, "{moments:?}"));
    }
}
