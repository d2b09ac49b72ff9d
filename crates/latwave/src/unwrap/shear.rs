//! Axes along which K is the identity, for designs whose columns are correlated.
//!
//! F then has long narrow valleys, and boxes along the unknowns' own axes must be many and small. Sheared
//! boxes follow the valleys, but cannot be centered on a bound. One that crosses a bound has only the
//! triangle inequality: q plus a constant c is a sum of squares, so √(F(v) + c) ≤ √(f(a) + c) + R.

use super::least_squares::Square;
use super::problem::Problem;
use super::{Bounds, ORIGIN, Point, combine, dot, with_entry};
use std::array::from_fn;

/// Covers the rounding of R⁻¹, whose condition is at most 1e10.
const MARGIN: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(super) struct Shear {
    /// Each axis as a step in the unknowns, and its entries' sizes. The offset keeps its own.
    pub axes: Square,
    sizes: Square,
    /// |K| along these axes, entry by entry.
    pub magnitudes: Square,
    /// The unknowns that must be searched, and a box around them along these axes.
    reach: Bounds,
    pub region: Bounds,
    /// c, if the reach meets a bound.
    pub constant: Option<f64>,
}

impl Shear {
    /// How many times larger a sheared box is than a straight one with edges as long.
    pub fn gain(problem: &Problem<'_>) -> f64 {
        let (model, k) = (problem.model, problem.design.parameters.len());
        (0..k)
            .map(|j| model.magnitudes[j][j].sqrt() * model.root.inverse_rows[j][j].abs())
            .product()
    }

    pub fn new(problem: &Problem<'_>, reach: &Bounds) -> Self {
        let (model, k) = (problem.model, problem.design.parameters.len());
        let axes: Square = from_fn(|j| match j {
            _ if j < k => model.root.inverse_columns[j],
            _ => with_entry(&ORIGIN, j, f64::from(j < model.unknowns)),
        });
        let images = axes.map(|axis| model.root.times(&axis));
        let magnitudes = images.map(|x| {
            images.map(|y| dot(&x, &y).abs() + MARGIN * (dot(&x, &x) * dot(&y, &y)).sqrt())
        });
        let mut region = Bounds::default();
        for l in 0..k {
            for (j, entry) in model.root.times(&with_entry(&ORIGIN, l, 1.0)).into_iter().enumerate()
            {
                let ends = [entry * reach.lower[l], entry * reach.upper[l]];
                let margin = MARGIN * (ends[0] - ends[1]).abs();
                region.lower[j] += ends[0].min(ends[1]) - margin;
                region.upper[j] += ends[0].max(ends[1]) + margin;
            }
        }
        let bounds = &problem.design.bounds;
        let meets = |j: usize| {
            let is_free = reach.lower[j] < reach.upper[j];
            is_free && (reach.lower[j] == bounds.lower[j] || reach.upper[j] == bounds.upper[j])
        };
        let pulled = (0..k).filter(|&j| model.pulls[j] != 0.0);
        let constant = pulled.map(|j| model.pulls[j].powi(2) / model.prior_weights[j]).sum();
        let (sizes, constant) =
            (axes.map(|axis| axis.map(f64::abs)), (0..k).any(meets).then_some(constant));
        Self { axes, sizes, magnitudes, reach: *reach, region, constant }
    }

    /// The unknowns at these coordinates.
    #[inline(always)]
    pub fn unknowns(&self, coordinates: &Point) -> Point {
        combine(&self.axes, coordinates)
    }

    /// How far each unknown varies in a box with these half widths.
    #[inline(always)]
    pub fn extent(&self, half: &Point) -> Point {
        combine(&self.sizes, half)
    }

    /// The part of the reach that a box can meet, along each of the `parameters`' own axes.
    pub fn overlap(&self, parameters: usize, [center, half]: [&Point; 2]) -> Option<Bounds> {
        let extent = self.extent(half).map(|extent| extent * (1.0 + MARGIN));
        let lower: Point = from_fn(|j| (center[j] - extent[j]).max(self.reach.lower[j]));
        let upper: Point = from_fn(|j| (center[j] + extent[j]).min(self.reach.upper[j]));
        (0..parameters).all(|j| lower[j] <= upper[j]).then_some(Bounds { lower, upper })
    }

    /// How far F at a box's center may exceed a fit within it that is at most `bound`. `None` if the
    /// box lies outside the reach.
    pub fn slack(
        &self,
        problem: &Problem<'_>,
        shape: [&Point; 2],
        squared_radius: f64,
        bound: f64,
    ) -> Option<f64> {
        let (k, bounds) = (problem.design.parameters.len(), &problem.design.bounds);
        let part = self.overlap(k, shape)?;
        let crosses = |j: usize| {
            let is_free = bounds.lower[j] < bounds.upper[j];
            is_free && (part.lower[j] == bounds.lower[j] || part.upper[j] == bounds.upper[j])
        };
        let constant = self.constant.filter(|_| (0..k).any(crosses));
        Some(squared_radius + constant.map_or(0.0, |c| 2.0 * (squared_radius * (bound + c)).sqrt()))
    }
}
