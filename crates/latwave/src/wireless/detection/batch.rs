//! One call's input, checked, and each vector's share of it as a system with white noise.

use super::layout::Layout;
use super::received::{Noise, PriorOf, Received};
use super::whitening::Whitening;
use crate::error::{require_positive, require_size};
use crate::search::Prior;
use crate::{Channels, Error, Matrix, Ring};

/// The copies that a batch needs, which are kept from call to call.
#[derive(Clone, Debug, Default)]
pub(super) struct Room {
    vectors: Vec<f64>,
    priors: Vec<f64>,
    whitening: Whitening,
    h: Vec<f64>,
    y: Vec<f64>,
}

pub(super) struct Batch<'a> {
    pub channels: Channels<'a>,
    pub count: usize,
    /// Complex if the noise is.
    pub field: Ring,
    /// The channels' doubles, if they can be used where they lie.
    in_place: Option<&'a [f64]>,
    noise: Noise<'a>,
    prior: Option<(PriorOf, usize)>,
    /// How many vectors each channel serves, each item of noise, and each row of priors.
    pub channel_uses: usize,
    noise_uses: usize,
    prior_uses: usize,
    room: &'a mut Room,
    /// The covariance that the room's whitening is of, and the channel and covariance of its H.
    whitened: Option<usize>,
    loaded: Option<(usize, usize)>,
}

/// How many of the received `vectors` each of the `items` serves.
fn uses(vectors: usize, items: usize, name: &str) -> Result<usize, Error> {
    if vectors.is_multiple_of(items) {
        return Ok(vectors / items.max(1));
    }
    let valid = format!("a multiple of {items}, the number of {name}");
    Err(Error::out_of_range("the number of received vectors", vectors as f64, valid))
}

/// The item that serves a vector. A division would take a tenth as long as a small search does.
#[inline(always)]
fn item(vector: usize, uses: usize, count: usize) -> usize {
    if uses == 1 {
        vector
    } else if uses == count {
        0
    } else {
        vector / uses
    }
}

impl<'a> Batch<'a> {
    /// `variance` holds unless the vectors have noise of their own.
    pub fn new(
        (channels, received): (Channels<'a>, Received<'a>),
        (layout, variance): (&Layout, &'a f64),
        room: &'a mut Room,
    ) -> Result<Self, Error> {
        let (count, antennas) =
            (received.vectors.rows, ("the number of antennas", channels.antennas));
        require_size(("the length of a received vector", received.vectors.columns), antennas)?;
        let channel_uses = uses(count, channels.len(), "channels")?;
        let noise = received.noise.unwrap_or(Noise::Variances(std::slice::from_ref(variance)));
        let (noise_uses, is_complex) = match noise {
            Noise::Variances(variances) => {
                require_positive("the noise variance", variances)?;
                (uses(count, variances.len(), "noise variances")?, false)
            }
            Noise::Covariances(stacked) => {
                require_size(
                    ("the noise covariance's number of columns", stacked.columns),
                    antennas,
                )?;
                if !stacked.rows.is_multiple_of(antennas.1) {
                    let (name, valid) =
                        ("the noise covariances' number of rows", "a multiple of the antennas");
                    return Err(Error::out_of_range(name, stacked.rows as f64, valid));
                }
                (uses(count, stacked.rows / antennas.1, "noise covariances")?, stacked.complex)
            }
        };
        let sends_complex = layout.streams.iter().any(|stream| stream.axes == 2);
        let is_complex =
            is_complex || sends_complex || channels.complex || received.vectors.complex;
        let field = if is_complex { Ring::Gaussian } else { Ring::Integers };
        received.vectors.copy_checked("y", field, &mut room.vectors)?;

        let mut prior_uses = 1;
        if let Some((rows, of)) = received.priors {
            let wanted = match of {
                PriorOf::Bits => ("the number of bits that the transmitters send", layout.bits),
                PriorOf::Symbols => {
                    ("the number of points that the transmitters have", layout.points)
                }
            };
            require_size(("the length of a prior", rows.columns), wanted)?;
            if rows.complex {
                return Err(Error::Incompatible { first: "a prior", second: "complex entries" });
            }
            prior_uses = uses(count, rows.rows, "priors")?;
            let name = if of == PriorOf::Bits { "prior" } else { "symbol_prior" };
            rows.copy_checked(name, Ring::Integers, &mut room.priors)?;
        }
        let is_as_needed = channels.complex == is_complex && matches!(noise, Noise::Variances(_));
        Ok(Self {
            channels,
            count,
            field,
            in_place: channels.view.as_packed().filter(|_| is_as_needed),
            noise,
            prior: received.priors.map(|(rows, of)| (of, rows.columns)),
            channel_uses,
            noise_uses,
            prior_uses,
            room,
            whitened: None,
            loaded: None,
        })
    }

    /// The variance of the whitened noise.
    #[inline(always)]
    pub fn variance(&self, vector: usize) -> f64 {
        match self.noise {
            Noise::Variances(variances) => variances[item(vector, self.noise_uses, self.count)],
            Noise::Covariances(_) => 1.0,
        }
    }

    /// A point's likelihood is in proportion to exp(−‖y − Hx‖²/this).
    #[inline(always)]
    pub fn noise(&self, vector: usize) -> f64 {
        let variance = self.variance(vector);
        if self.field.is_complex() { variance } else { (2.0 * variance).min(f64::MAX) }
    }

    pub fn prior(&self, vector: usize) -> Prior<'_> {
        let Some((of, length)) = self.prior else { return Prior::Uniform };
        let row = &self.room.priors[item(vector, self.prior_uses, self.count) * length..][..length];
        if of == PriorOf::Bits { Prior::Bits(row) } else { Prior::Labels(row) }
    }

    pub fn blame_channel(&self, vector: usize, cause: Error) -> Error {
        cause.in_channel(vector / self.channel_uses)
    }

    /// Gets a vector's [`system`](Self::system) ready.
    #[inline(always)]
    pub fn fetch(&mut self, vector: usize) -> Result<(), Error> {
        if self.in_place.is_some() { Ok(()) } else { self.copy_system(vector) }
    }

    fn copy_system(&mut self, vector: usize) -> Result<(), Error> {
        let (antennas, mut covariance) = (self.channels.antennas, 0);
        if let Noise::Covariances(stacked) = self.noise {
            covariance = item(vector, self.noise_uses, self.count);
            if self.whitened.replace(covariance) != Some(covariance) {
                let rows = stacked.view.part(1, covariance * antennas..(covariance + 1) * antennas);
                let blame = |cause: Error| cause.in_problem(vector);
                self.room.whitening.set(Matrix::of(rows), self.field).map_err(blame)?;
            }
            let Room { vectors, whitening, y, .. } = &mut *self.room;
            let length = antennas * self.field.width();
            crate::numeric::copy_into(y, &vectors[vector * length..][..length]);
            whitening.apply(y);
        }
        let wanted = (item(vector, self.channel_uses, self.count), covariance);
        if self.loaded.replace(wanted) != Some(wanted) {
            let copied =
                self.channels.matrix(wanted.0).copy_checked("H", self.field, &mut self.room.h);
            copied.map_err(|cause| self.blame_channel(vector, cause))?;
            if self.whitened.is_some() {
                self.room.whitening.apply(&mut self.room.h);
            }
        }
        Ok(())
    }

    /// H row after row, and y, of the vector that was fetched last. H may not have been checked.
    #[inline(always)]
    pub fn system(&self, vector: usize) -> (&[f64], &[f64]) {
        let length = self.channels.antennas * self.field.width();
        let size = length * self.channels.transmitters;
        let h = match self.in_place {
            Some(all) => &all[item(vector, self.channel_uses, self.count) * size..][..size],
            None => &self.room.h,
        };
        (
            h,
            if self.whitened.is_some() {
                &self.room.y
            } else {
                &self.room.vectors[vector * length..][..length]
            },
        )
    }
}
