//! y = Hx + z as a real system y = A × levels + z, with one unknown for each axis of each point.

use super::layout::Layout;
use crate::lattice::require_moderate;
use crate::numeric::{Wide, copy_into, dot_conjugate, refill};
use crate::simd::{Token, vectorize};
use crate::{Error, Matrix, Ring};

#[derive(Clone, Debug, Default)]
pub(super) struct RealModel {
    pub rows: usize,
    /// A, column after column: the real form of H, times the spacings.
    pub columns: Vec<f64>,
    spacings: Vec<f64>,
    /// The real form of H itself, likewise.
    given: Vec<f64>,
    entries: Vec<f64>,
}

pub(super) fn largest_square(values: &[f64]) -> f64 {
    values.iter().fold(0f64, |most, x| most.max(x.abs())).powi(2)
}

impl RealModel {
    pub fn unknowns(&self) -> usize {
        self.spacings.len()
    }

    /// `field` is complex if the noise is.
    pub fn load(&mut self, channel: Matrix<'_>, layout: &Layout, field: Ring) -> Result<(), Error> {
        channel.copy_checked("H", field, &mut self.entries)?;
        if self.entries.iter().any(|&entry| entry != 0.0) {
            require_moderate(largest_square(&self.entries))?;
        }
        let width = field.width();
        self.rows = channel.rows * width;
        self.spacings.clear();
        refill(&mut self.given, self.rows * layout.unknowns.coordinates(), 0.0);
        let mut columns = self.given.chunks_exact_mut(self.rows);
        for (transmitter, stream) in layout.streams.iter().enumerate() {
            for (axis, column) in columns.by_ref().take(stream.axes).enumerate() {
                self.spacings.push(stream.spacing);
                let gains =
                    self.entries.chunks_exact(width).skip(transmitter).step_by(channel.columns);
                for (entry, gain) in column.chunks_exact_mut(width).zip(gains) {
                    match (entry, gain) {
                        ([re, im], &[x, y]) => {
                            (*re, *im) = if axis == 0 { (x, y) } else { (-y, x) }
                        }
                        (entry, gain) => entry[0] = gain[0],
                    }
                }
            }
        }
        self.columns.clear();
        for (column, spacing) in self.given.chunks_exact(self.rows).zip(&self.spacings) {
            self.columns.extend(column.iter().map(|entry| entry * spacing));
        }
        Ok(())
    }

    /// Writes y − Hx, summed in double-doubles, for the points x exactly as they are reported.
    pub fn residuals(&self, y: &[f64], levels: &[f64], token: Token, residuals: &mut Vec<f64>) {
        copy_into(residuals, y);
        residuals.resize(2 * y.len(), 0.0);
        let (high, low) = residuals.split_at_mut(y.len());
        vectorize!(token, _ => {
            for ((column, level), spacing) in self.given.chunks_exact(y.len()).zip(levels).zip(&self.spacings) {
                for ((hi, lo), &gain) in high.iter_mut().zip(low.iter_mut()).zip(column) {
                    Wide { hi: *hi, lo: *lo } = Wide { hi: *hi, lo: *lo }.add_scaled(-level * spacing, gain);
                }
            }
        });
        high.iter_mut().zip(low).for_each(|(hi, lo)| *hi += *lo);
        residuals.truncate(y.len());
    }

    pub fn objective(&self, y: &[f64], levels: &[f64], token: Token, room: &mut Vec<f64>) -> f64 {
        self.residuals(y, levels, token, room);
        dot_conjugate(room, room)
    }
}
