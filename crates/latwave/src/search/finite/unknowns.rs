//! The unknowns of a problem, each with the labelled points that it can take.

use std::ops::Range;

/// One real coordinate, or two that are chosen together.
#[derive(Clone, Debug)]
pub(super) struct Unknown {
    pub coordinates: Range<usize>,
    /// Its part of [`Unknowns::points`], which starts at a multiple of 8.
    pub points: Range<usize>,
    pub bits: usize,
    /// The place of its first bit among those of all unknowns, and the step to its next.
    places: (usize, usize),
    /// Its points are the half-integers up to ± this, in ascending order, if they are such a grid.
    pub edge: Option<f64>,
    /// The points' least squared distance, their mean, and their mean squared distance from it.
    pub squared_gap: f64,
    pub mean: [f64; 2],
    pub variance: f64,
}

impl Unknown {
    pub fn is_pair(&self) -> bool {
        self.coordinates.len() == 2
    }

    /// For each bit of this label, its place among all bits and its value.
    #[inline(always)]
    pub fn bits_of(&self, label: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (bits, (first, step)) = (self.bits, self.places);
        (0..bits).map(move |bit| (first + bit * step, label >> (bits - 1 - bit) & 1))
    }
}

/// A *choice* gives each unknown the index of a point.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unknowns {
    pub(super) list: Vec<Unknown>,
    pub(super) points: Vec<[f64; 2]>,
    /// For each point. The first bit is the most significant.
    pub(super) labels: Vec<usize>,
}

impl Unknowns {
    /// Adds an unknown of `width` coordinates. There must be 2ᵇ distinct points with distinct labels
    /// below that. Its bits take the `places` first, first + step, and so on.
    pub fn push(
        &mut self,
        width: usize,
        labelled: impl Iterator<Item = ([f64; 2], usize)>,
        squared_gap: f64,
        places: (usize, usize),
    ) {
        let (start, first) = (self.points.len(), self.coordinates());
        for (point, label) in labelled {
            self.points.push(point);
            self.labels.push(label);
        }
        let points = &self.points[start..];
        let count = points.len() as f64;
        let mean = [0, 1].map(|part| points.iter().map(|point| point[part]).sum::<f64>() / count);
        let spread = |&[re, im]: &[f64; 2]| (re - mean[0]).powi(2) + (im - mean[1]).powi(2);
        let edge = 0.5 * (count - 1.0);
        let is_grid = width == 1 && points.iter().zip(0..).all(|(x, k)| x[0] == k as f64 - edge);
        self.list.push(Unknown {
            coordinates: first..first + width,
            points: start..self.points.len(),
            bits: points.len().ilog2() as usize,
            places,
            edge: is_grid.then_some(edge),
            squared_gap,
            mean,
            variance: points.iter().map(spread).sum::<f64>() / count,
        });
        let padded = self.points.len().next_multiple_of(8);
        self.points.resize(padded, [0.0; 2]);
        self.labels.resize(padded, 0);
    }

    pub fn coordinates(&self) -> usize {
        self.list.last().map_or(0, |last| last.coordinates.end)
    }

    pub(super) fn bits(&self) -> usize {
        self.list.iter().map(|unknown| unknown.bits).sum()
    }

    /// The coordinates of a choice.
    pub fn write_coordinates(&self, choice: &[usize], x: &mut Vec<f64>) {
        x.clear();
        for (unknown, &point) in self.list.iter().zip(choice) {
            x.extend_from_slice(&self.points[point][..unknown.coordinates.len()]);
        }
    }

    /// The bits of a choice, each in its place.
    pub fn write_bits(&self, choice: &[usize], bits: &mut [u8]) {
        for (unknown, &point) in self.list.iter().zip(choice) {
            unknown.bits_of(self.labels[point]).for_each(|(place, bit)| bits[place] = bit as u8);
        }
    }

    /// The choice that has these coordinates, if every unknown is a grid.
    pub fn choose_on_grids(&self, x: &[f64], choice: &mut Vec<usize>) {
        choice.clear();
        choice.extend(self.list.iter().zip(x).map(|(unknown, x)| {
            unknown.points.start + (x + unknown.edge.unwrap_or_default()) as usize
        }));
    }
}
