//! A batch's way through the kernel, which solves a group of channels at a time.

use super::super::transmitters::Transmitters;
use super::baseline::Baseline;
use super::matrices::Streams;
use crate::search::Wanted;
use crate::search::batch::{CovarianceSummary, Sets};
use crate::simd::Token;
use crate::{Channels, Prime, Ring};

/// Its methods are called for each channel of a batch in turn, and solve a group at its first channel.
#[derive(Clone, Debug, Default)]
pub(super) struct Lanes {
    sets: Sets,
    ring: Ring,
    covariances: [Option<CovarianceSummary>; Sets::GROUP],
    scaling: Vec<f64>,
    /// A group's channels in row-major order, if they do not lie so.
    gains: Vec<f64>,
}

impl Lanes {
    /// Whether the kernel takes batches of this shape.
    pub fn suit(channels: Channels<'_>, ring: Ring) -> bool {
        channels.complex == ring.is_complex() && Sets::takes(channels.view.shape, ring)
    }

    /// Gets ready for a batch, and returns whether the kernel takes it.
    pub fn prepare(
        &mut self,
        transmitters: &Transmitters,
        (channels, ring): (Channels<'_>, Ring),
    ) -> bool {
        if !Self::suit(channels, ring) {
            return false;
        }
        self.ring = ring;
        transmitters.write_scaling(channels.transmitters, &mut self.scaling);
        self.sets.prepare(ring, channels.antennas, &self.scaling, transmitters.power.sqrt())
    }

    /// Appends a channel's minima or LLL basis. Returns false if the kernel has left it undecided.
    pub fn append_to(
        &mut self,
        wanted: Wanted,
        (channels, index): (Channels<'_>, usize),
        (prime, token): (Option<Prime>, Token),
        streams: &mut Streams,
    ) -> bool {
        if let Some(rows) = group_from(channels, index, &mut self.gains) {
            match wanted {
                Wanted::Lll => self.sets.find_lll_bases(rows, token),
                _ => self.sets.find_minima(rows, prime, token),
            }
        }
        let Streams { vectors, objectives, equalizers, .. } = streams;
        self.sets.append_to(index % Sets::GROUP, vectors, objectives, equalizers)
    }

    /// A channel's rate, unless the kernel has left it undecided.
    pub fn baseline(
        &mut self,
        baseline: Baseline,
        (channels, index): (Channels<'_>, usize),
        token: Token,
    ) -> Option<f64> {
        let n = channels.transmitters;
        // A rate that is always 0 still needs a channel that is valid, which that of MMSE shows.
        let is_zero = baseline.is_zero(channels.antennas, n);
        if let Some(rows) = group_from(channels, index, &mut self.gains) {
            let ridge = if is_zero { Baseline::Mmse } else { baseline }.ridge();
            self.covariances = self.sets.covariances(rows, ridge, token);
        }
        let covariance = self.covariances[index % Sets::GROUP]?;
        Some(if is_zero { 0.0 } else { baseline.rate_of(covariance, (n, self.ring)) })
    }
}

/// The gains of the group that starts at this channel, if one does.
fn group_from<'a>(
    channels: Channels<'a>,
    index: usize,
    room: &'a mut Vec<f64>,
) -> Option<&'a [f64]> {
    let group = index..channels.len().min(index + Sets::GROUP);
    index.is_multiple_of(Sets::GROUP).then(|| channels.part(group).view.packed_in(room))
}
