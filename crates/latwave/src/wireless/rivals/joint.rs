//! Joint decoding of transmitters that all have the same rate.

use super::{energy, project_out};
use crate::numeric::{Field, refill};

/// The symmetric capacity of the multiple-access channel: n × the least, over all sets S of transmitters, of
/// log₂ det(I + P H_Sᴴ H_S) / |S|, halved for a real channel.
#[derive(Clone, Debug, Default)]
pub(crate) struct JointDecoding {
    /// The columns of H√P over I, whose Gram matrix is I + PHᴴH, and a copy for each member of S.
    columns: Vec<f64>,
}

impl JointDecoding {
    /// Every set is tried, which takes about a tenth of a second for a channel of this many.
    pub const MOST_TRANSMITTERS: usize = 20;

    /// The sum rate of an H with `n` columns.
    pub fn rate<F: Field>(&mut self, h: &[F], n: usize, power: f64) -> f64 {
        let length = h.len() / n + n;
        refill(&mut self.columns, n * (n + 1) / 2 * length * F::WIDTH, 0.0);
        let (columns, room) = F::view_mut(&mut self.columns).split_at_mut(n * length);
        for (j, column) in columns.chunks_exact_mut(length).enumerate() {
            column[j] = F::ONE;
            for (slot, gains) in column[n..].iter_mut().zip(h.chunks_exact(n)) {
                *slot = gains[j].scaled(power.sqrt());
            }
        }
        0.5 * (F::WIDTH * n) as f64 * least_mean(columns, length, room, 0, 0.0).max(0.0)
    }
}

/// The least log₂ det / size among the sets that add some of `columns` to one of this `size` and `log_det`.
/// The columns are orthogonal to that set's, so each multiplies its determinant by its own energy.
fn least_mean<F: Field>(
    columns: &[F],
    length: usize,
    room: &mut [F],
    size: u32,
    log_det: f64,
) -> f64 {
    let mut least = f64::INFINITY;
    for (index, added) in columns.chunks_exact(length).enumerate() {
        let (later, added_energy) = (&columns[(index + 1) * length..], energy(added));
        let (projected, room) = room.split_at_mut(later.len());
        projected.copy_from_slice(later);
        for column in projected.chunks_exact_mut(length) {
            project_out(column, added, added_energy);
        }
        let log_det = log_det + added_energy.log2();
        least = least.min(log_det / f64::from(size + 1));
        least = least.min(least_mean(projected, length, room, size + 1, log_det));
    }
    least
}
