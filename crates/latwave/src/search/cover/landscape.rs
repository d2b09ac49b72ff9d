//! How F looks away from its dips, and what it should therefore cost to cover the region.
//!
//! All this takes the residuals for independent and uniform. It steers the searches, and proves nothing.

use super::fourier::Shell;
use crate::Ring;
use crate::search::costs;
use crate::search::descent::Descent;
use crate::search::tree::log_ball_volume;
use crate::search::whitened::Whitened;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::search) struct Landscape {
    /// The mean and the deviation of F − ‖s‖² at a random point.
    pub mean: f64,
    pub deviation: f64,
    /// Whether F is even, so that half of the region is enough.
    pub shortest: bool,
}

impl Landscape {
    pub fn new(form: &Whitened, shortest: bool) -> Self {
        let total: f64 = form.weights.iter().sum();
        let concentration: f64 = form.weights.iter().map(|d| (d / total).powi(2)).sum();
        let mean = if form.ring == Ring::Eisenstein { 5.0 / 72.0 } else { 1.0 / 12.0 };
        Self { mean: total * mean, deviation: total * (concentration / 180.0).sqrt(), shortest }
    }

    /// The halves of the region that are searched.
    pub fn sides(&self) -> f64 {
        if self.shortest { 1.0 } else { 2.0 }
    }

    /// By how much F − ‖s‖² usually exceeds the bound.
    pub fn headroom(&self, bound: f64) -> f64 {
        (self.mean - bound).max(self.deviation)
    }

    /// The work of `cover` within this bound, in the cheaper of its two ways.
    pub fn cover_work(&self, form: &Whitened, bound: f64) -> f64 {
        let sieving = self.first_shell(form, bound).map(|shell| shell.work_to_end);
        sieving.unwrap_or_else(|| self.halving_work(form, bound)) + 40.0 * Descent::cost(form)
    }

    /// The region's volume over that of a box that is just small enough to be dropped.
    pub(super) fn halving_work(&self, form: &Whitened, bound: f64) -> f64 {
        let (rank, k) = (form.rank(), form.rank() as f64);
        let half_width = ((self.headroom(bound) + bound * k / (k + 4.0)) / k).sqrt();
        let along_axes = (0..rank).map(|j| (1.0 + 2.0 * form.reach(j, bound) / half_width).ln());
        let boxes = (log_ball_volume(rank) + along_axes.sum::<f64>() - k * 4f64.ln()).exp();
        costs::TESTS_FOR_EACH_BOX * self.sides() * boxes * costs::cover_box(form.size, rank)
    }

    /// The shell about the origin, if sieving pays.
    pub(super) fn first_shell(&self, form: &Whitened, bound: f64) -> Option<Shell> {
        Shell::plan(form, self, 0.0, bound)
    }
}
