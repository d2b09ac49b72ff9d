//! y = Hx + z as a real system y = A × levels + z, with one unknown for each axis of each point.

use super::Constellation;
use crate::lattice::require_moderate;
use crate::numeric::{Wide, refill};
use crate::simd::{Token, vectorize};
use crate::{Error, Matrix, Ring};

#[derive(Clone, Debug, Default)]
pub(super) struct RealModel {
    pub rows: usize,
    /// A, column after column: the real form of H, times the spacing.
    pub columns: Vec<f64>,
    pub spacing: f64,
    /// The real form of H itself, row after row.
    given: Vec<f64>,
    entries: Vec<f64>,
}

pub(super) fn largest_square(values: &[f64]) -> f64 {
    values.iter().fold(0f64, |most, x| most.max(x.abs())).powi(2)
}

impl RealModel {
    pub fn unknowns(&self) -> usize {
        self.columns.len() / self.rows
    }

    /// `field` is complex if the noise is.
    pub fn load(
        &mut self,
        channel: Matrix<'_>,
        constellation: Constellation,
        field: Ring,
    ) -> Result<(), Error> {
        channel.copy_checked("H", field, &mut self.entries)?;
        if self.entries.iter().any(|&entry| entry != 0.0) {
            require_moderate(largest_square(&self.entries))?;
        }
        let (width, axes) = (field.width(), constellation.axes());
        let (rows, unknowns) = (channel.rows * width, channel.columns * axes);
        (self.rows, self.spacing) = (rows, constellation.spacing());
        refill(&mut self.given, rows * unknowns, 0.0);
        refill(&mut self.columns, rows * unknowns, 0.0);
        for (antenna, gains) in self.entries.chunks_exact(channel.columns * width).enumerate() {
            for (transmitter, gain) in gains.chunks_exact(width).enumerate() {
                let (re, im) = (gain[0], gain.get(1).copied().unwrap_or(0.0));
                for (part, block_row) in [[re, -im], [im, re]].iter().enumerate().take(width) {
                    for (axis, &entry) in block_row.iter().enumerate().take(axes) {
                        let (i, j) = (antenna * width + part, transmitter * axes + axis);
                        self.given[i * unknowns + j] = entry;
                        self.columns[j * rows + i] = entry * self.spacing;
                    }
                }
            }
        }
        Ok(())
    }

    /// y − Hx in double-doubles, rounded, for the points x exactly as they are reported.
    #[inline(always)]
    pub fn residuals(&self, y: &[f64], levels: &[f64], mut take: impl FnMut(f64)) {
        for (row, &y) in self.given.chunks_exact(levels.len()).zip(y) {
            let mut residual = Wide::from(y);
            for (&gain, level) in row.iter().zip(levels) {
                residual = residual.add_scaled(-level * self.spacing, gain);
            }
            take(residual.rounded());
        }
    }

    pub fn objective(&self, y: &[f64], levels: &[f64], token: Token) -> f64 {
        let mut sum = 0.0;
        vectorize!(token, _ => self.residuals(y, levels, |residual| sum += residual * residual));
        sum
    }
}
