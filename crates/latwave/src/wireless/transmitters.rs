//! What a receiver knows of the transmitters: their powers, and the scaling of their lattices.

use super::Channels;
use super::settings::checked_power;
use crate::error::{require_positive, require_size};
use crate::lattice::require_moderate;
use crate::numeric::{copy_into, refill};
use crate::{Error, Ring};

#[derive(Clone, Debug)]
pub(super) struct Transmitters {
    /// The power of all, which is 1 if each has its own.
    pub power: f64,
    /// √Pₗ, if each has its own.
    amplitudes: Option<Vec<f64>>,
    /// The diagonal of B.
    pub scaling: Option<Vec<f64>>,
}

impl Transmitters {
    pub const OF_UNIT_POWER: Self = Self { power: 1.0, amplitudes: None, scaling: None };

    pub fn of_power(power: f64) -> Result<Self, Error> {
        Ok(Self { power: checked_power(power)?, ..Self::OF_UNIT_POWER })
    }

    pub fn of_user_powers(powers: &[f64]) -> Result<Self, Error> {
        require_positive("the user powers", powers)?;
        let amplitudes = powers.iter().map(|&power| checked_power(power).map(f64::sqrt));
        Ok(Self { amplitudes: Some(amplitudes.collect::<Result<_, _>>()?), ..Self::OF_UNIT_POWER })
    }

    pub fn scaled(self, scaling: &[f64]) -> Result<Self, Error> {
        require_positive("the scaling", scaling)?;
        scaling.iter().try_for_each(|scale| require_moderate(scale * scale))?;
        Ok(Self { scaling: Some(scaling.to_vec()), ..self })
    }

    pub fn are_alike(&self) -> bool {
        self.amplitudes.is_none() && self.scaling.is_none()
    }

    /// The channels as they act on signals of the [`power`](Self::power). `room` holds them if they
    /// differ from those given.
    pub fn heard_through<'a>(
        &self,
        channels: Channels<'a>,
        room: &'a mut Vec<f64>,
    ) -> Result<Channels<'a>, Error> {
        let count = ("the number of transmitters", channels.transmitters);
        if let Some(scaling) = &self.scaling {
            require_size(("the length of the scaling", scaling.len()), count)?;
        }
        let Some(amplitudes) = &self.amplitudes else { return Ok(channels) };
        require_size(("the number of user powers", amplitudes.len()), count)?;
        let width = 1 + usize::from(channels.complex);
        let factors = amplitudes.iter().flat_map(|&factor| std::iter::repeat_n(factor, width));
        room.clear();
        room.extend(
            channels.view.doubles().zip(factors.cycle()).map(|(gain, factor)| gain * factor),
        );
        Channels::packed(channels.antennas, channels.transmitters, channels.complex, room)
    }

    /// Writes the diagonal of B, which is ones without a scaling.
    pub fn write_scaling(&self, count: usize, out: &mut Vec<f64>) {
        match &self.scaling {
            Some(scaling) => copy_into(out, scaling),
            None => refill(out, count, 1.0),
        }
    }
}

/// The rate of a transmitter with the `weight` Bₗ², in an equation with this effective noise.
#[inline]
pub(super) fn rate_in_bits(ring: Ring, weight: f64, objective: f64) -> f64 {
    if objective < weight { 0.5 * ring.width() as f64 * (weight / objective).log2() } else { 0.0 }
}

/// The least weight among the transmitters that take part in an equation. One whose coefficient is zero
/// is only noise to it, and may send at any rate.
pub(super) fn least_weight_in(a: &[i64], weights: &[f64]) -> f64 {
    let elements = a.chunks(a.len() / weights.len()).zip(weights);
    let taking_part = elements.filter(|(element, _)| element.iter().any(|&part| part != 0));
    taking_part.fold(f64::INFINITY, |least, (_, &weight)| least.min(weight))
}
