//! The transmitters' alphabets as the unknowns of a search, and where each one's bits lie.

use super::Constellation;
use super::alphabet::{Alphabet, closest_pair};
use crate::search::Unknowns;
use std::sync::Arc;

/// No label has more.
pub(super) const MOST_BITS: usize = 16;

/// A point and its bits.
type Coded = ([f64; 2], [u8; MOST_BITS]);

#[derive(Clone, Debug)]
pub(super) struct Stream {
    pub grid: Option<Constellation>,
    /// Its real coordinates, which are its points' parts over the spacing.
    pub axes: usize,
    pub spacing: f64,
    pub first_bit: usize,
    pub bits: usize,
    coded: Arc<[Coded]>,
}

impl Stream {
    /// The bits that a grid has on its real axis (0) or its imaginary one (1).
    #[inline(always)]
    pub fn axis_bits(&self, axis: usize) -> usize {
        if axis < self.axes { self.bits >> (self.axes - 1) } else { 0 }
    }

    /// The point and the bits of a grid, from the binary digits of `code` that are in its bits' places. Those
    /// number the levels from 0: the real axis's in the lower digits, and then the imaginary axis's.
    #[inline(always)]
    pub fn coded(&self, code: u64) -> &Coded {
        &self.coded[(code >> self.first_bit) as usize & (self.coded.len() - 1)]
    }
}

fn coded_points(grid: Constellation) -> Arc<[Coded]> {
    let mut all = vec![Coded::default(); 1 << grid.bits()];
    for label in 0..all.len() {
        let levels = grid.levels(label);
        let number =
            |axis: usize| ((levels[axis] + grid.edge()) as usize) << (axis * grid.axis_bits());
        let (point, bits) = &mut all[(0..grid.axes()).map(number).sum::<usize>()];
        *point = levels.map(|level| level * grid.spacing());
        (0..grid.bits()).for_each(|bit| bits[bit] = (label >> (grid.bits() - 1 - bit) & 1) as u8);
    }
    all.into()
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub streams: Vec<Stream>,
    pub unknowns: Unknowns,
    /// Of all streams together.
    pub bits: usize,
    pub points: usize,
}

impl Layout {
    /// The two axes of QAM are separate unknowns, unless the search must know `whole_points`.
    pub fn new<'a>(alphabets: impl Iterator<Item = &'a Alphabet>, whole_points: bool) -> Self {
        let (mut layout, mut last_gap) = (Self::default(), None);
        for alphabet in alphabets {
            let (grid, bits, first_bit) = (alphabet.grid(), alphabet.bits(), layout.bits);
            let axes = 1 + usize::from(alphabet.is_complex());
            if let Some(grid) = grid.filter(|_| !whole_points || axes == 1) {
                for axis in 0..axes {
                    let levels = (0..1 << grid.axis_bits()).map(|k| f64::from(k) - grid.edge());
                    let labelled = levels.map(|level| ([level, 0.0], grid.axis_label(level)));
                    layout.unknowns.push(1, labelled, 1.0, (first_bit + axis, axes));
                }
            } else {
                let points = alphabet.unscaled_points();
                let squared_gap = match last_gap {
                    Some((known, gap)) if std::ptr::eq(known, alphabet) => gap,
                    _ if grid.is_some() => 1.0,
                    _ => closest_pair(&points).0,
                };
                last_gap = Some((alphabet, squared_gap));
                layout.unknowns.push(
                    axes,
                    points.into_iter().zip(0..),
                    squared_gap,
                    (first_bit, 1),
                );
            }
            let spacing = grid.map_or(1.0, Constellation::spacing);
            let coded = match layout.streams.last().filter(|last| last.grid == grid) {
                Some(last) => last.coded.clone(),
                None => grid.map(coded_points).unwrap_or_default(),
            };
            layout.streams.push(Stream { grid, axes, spacing, first_bit, bits, coded });
            (layout.bits, layout.points) = (first_bit + bits, layout.points + (1 << bits));
        }
        layout
    }

    /// Adds each stream's point, as `re, im`, for these coordinates.
    pub fn extend_points(&self, mut coordinates: &[f64], points: &mut Vec<f64>) {
        for stream in &self.streams {
            let own = coordinates.split_off(..stream.axes).unwrap_or_default();
            points.extend(
                [0, 1].map(|axis| own.get(axis).map_or(0.0, |level| level * stream.spacing)),
            );
        }
    }
}
