//! What the periodogram's height at a point says of the fits in its cell.

use super::periodogram::TWO_PI_SQUARED;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Exclusion {
    /// W, less the margin for the periodogram's rounding.
    pub ceiling: f64,
    pub squared_radius: f64,
    /// The c of a [`shear`](super::shear) whose cells can cross a bound. With it, √(F + c) ≤ √(f + c) + R
    /// takes the place of F ≤ f + R².
    pub constant: Option<f64>,
}

impl Exclusion {
    /// The least height of a cell with a fit up to `bound`.
    #[inline(always)]
    pub fn least_height(&self, bound: f64) -> f64 {
        let across = |c: f64| c + 2.0 * (self.squared_radius * (bound + c)).sqrt();
        let most = bound + self.squared_radius + self.constant.map_or(0.0, across);
        // The factor covers the rounding of a height in which the prior is far larger than W.
        self.ceiling - TWO_PI_SQUARED * (1.0 + 2e-6) * most
    }

    /// The least f in a cell: the inverse of that.
    #[inline(always)]
    pub fn floor(&self, height: f32) -> f64 {
        let value = (self.ceiling - f64::from(height)) * (1.0 / (TWO_PI_SQUARED * (1.0 + 2e-6)));
        let across =
            |c: f64| (value.max(0.0).sqrt() - self.squared_radius.sqrt()).max(0.0).powi(2) - c;
        self.constant.map_or(value - self.squared_radius, across)
    }
}
