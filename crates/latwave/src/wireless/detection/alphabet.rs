//! The points that a transmitter can send: a named constellation, or the caller's own.

use super::Constellation;
use crate::{Error, Matrix, Ring};
use std::sync::Arc;

/// Finding the least distance compares every pair.
const MOST_POINTS: usize = 4096;

#[derive(Clone, Debug)]
pub(super) enum Alphabet {
    Named(Constellation),
    /// By label, and whether any has an imaginary part.
    Given(Arc<[[f64; 2]]>, bool),
}

impl Alphabet {
    pub fn given(points: Matrix<'_>) -> Result<Self, Error> {
        let mut parts = Vec::new();
        points.copy_checked("points", Ring::Gaussian, &mut parts)?;
        let points = parts.as_chunks::<2>().0;
        if !(points.len().is_power_of_two() && (2..=MOST_POINTS).contains(&points.len())) {
            let valid = format!("a power of two from 2 to {MOST_POINTS}");
            return Err(Error::out_of_range("the number of points", points.len() as f64, valid));
        }
        let (squared_gap, [first, second]) = closest_pair(points);
        let greatest = points.iter().map(|[re, im]| re * re + im * im).fold(0.0, f64::max);
        if points[first] == points[second] || squared_gap < 1e-24 * greatest && greatest < 1e50 {
            return Err(Error::RepeatedPoints { first, second });
        }
        if !(1e-50..=1e50).contains(&greatest) {
            return Err(Error::out_of_range(
                "the largest point's energy",
                greatest,
                "from 1e-50 to 1e50",
            ));
        }
        Ok(Self::Given(points.into(), points.iter().any(|point| point[1] != 0.0)))
    }

    pub fn is_complex(&self) -> bool {
        match self {
            Self::Named(constellation) => constellation.is_complex(),
            Self::Given(_, is_complex) => *is_complex,
        }
    }

    pub fn grid(&self) -> Option<Constellation> {
        if let Self::Named(named) = self { named.is_grid().then_some(*named) } else { None }
    }

    pub fn bits(&self) -> usize {
        match self {
            Self::Named(constellation) => constellation.bits(),
            Self::Given(points, _) => points.len().ilog2() as usize,
        }
    }

    /// By label. Those of a grid are its levels, which its spacing turns into its points.
    pub fn unscaled_points(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Named(grid) if grid.is_grid() => {
                (0..1 << grid.bits()).map(|label| grid.levels(label)).collect()
            }
            Self::Named(named) => named.points().collect(),
            Self::Given(points, _) => points.to_vec(),
        }
    }
}

/// Its squared distance, and its two indices in ascending order.
pub(super) fn closest_pair(points: &[[f64; 2]]) -> (f64, [usize; 2]) {
    let mut closest = (f64::INFINITY, [0, 1]);
    for (second, y) in points.iter().enumerate() {
        for (first, x) in points[..second].iter().enumerate() {
            let squared = (x[0] - y[0]).powi(2) + (x[1] - y[1]).powi(2);
            if squared < closest.0 {
                closest = (squared, [first, second]);
            }
        }
    }
    closest
}
