//! What the spectrum of a low-rank form says about the structured searches.
//!
//! Each estimate is a count that the geometry predicts, times the cost of one operation.

use crate::Options;
use crate::numeric::dot_conjugate;
use crate::search::costs;
use crate::search::cover::Landscape;
use crate::search::descent::Descent;
use crate::search::structured::Structured;
use crate::search::tree::log_ball_volume;
use crate::search::whitened::Whitened;

#[derive(Clone, Copy, Debug)]
pub(super) struct Survey {
    /// Where the bound is likely to end up for a random center, whatever it is now.
    pub likely_bound: f64,
    /// ln det K.
    pub log_spread: f64,
    /// The mean of the dᵢ.
    pub mean_weight: f64,
    landscape: Landscape,
    /// Σ ‖wᵢ‖, or a little more: the rounding boundaries for each unit of x.
    density: f64,
}

impl Survey {
    pub fn new(form: &Whitened, shortest: bool, options: &Options) -> Self {
        let (n, landscape) = (form.size as f64, Landscape::new(form, shortest));
        let log_spread: f64 = form.gains.iter().map(|gain| gain.ln_1p()).sum();
        let mean_weight = 12.0 * landscape.mean / n;
        // Few vectors lie in a ball smaller than a cell (the Gaussian heuristic). In many dimensions
        // the optimum is longer than that: the least of √det K nearly normal values of F.
        let count = options.top.unwrap_or(1) as f64 * 2.0 / landscape.sides();
        let log_radius = (count.ln() - 0.5 * log_spread - log_ball_volume(form.size)) / n;
        let by_volume = 1.05 * mean_weight * (2.0 * log_radius).exp();
        let by_extremes = landscape.mean - landscape.deviation * (log_spread + 2.0).sqrt();
        let likely_bound = by_volume.max(by_extremes).max(options.within.unwrap_or(0.0));
        let squared_slopes: f64 =
            (0..form.rank()).map(|j| dot_conjugate(form.column(j), form.column(j))).sum();
        let density = (n * squared_slopes).sqrt();
        Self { likely_bound, log_spread, mean_weight, landscape, density }
    }

    /// The work of a search that suits the form, within this bound.
    pub fn estimate(&self, search: Structured, form: &Whitened, bound: f64) -> f64 {
        let estimate = match search {
            _ if form.rank() == 0 => f64::from(search != Structured::Cover),
            Structured::March => self.march(form, bound),
            Structured::Sweep => self.sweep(form, bound),
            Structured::Cover => self.landscape.cover_work(form, bound),
            Structured::Vertices => self.vertices(form, bound),
            // The same cells, but with a linear program for each neighbour of each.
            Structured::Cells => self.vertices(form, bound) * form.size as f64,
        };
        estimate.min(f64::MAX)
    }

    /// A jump at s is √(s² + headroom) long, and s runs to √bound.
    fn march(&self, form: &Whitened, bound: f64) -> f64 {
        let jumps = form.gains[0].sqrt() * (bound / self.landscape.headroom(bound)).sqrt().asinh();
        (self.landscape.sides() * jumps + 4.0) * costs::jump(form.size)
    }

    /// The boundaries in the region, and a window's worth more.
    fn sweep(&self, form: &Whitened, bound: f64) -> f64 {
        let boundaries = self.density * form.reach(0, bound) + form.size as f64;
        self.landscape.sides() * boundaries * costs::SWEPT_BOUNDARY
    }

    /// An upper bound, polynomial in n and ψ for a fixed rank: 2ᵏ cells for each choice of k among the
    /// hyperplanes that meet the box.
    fn vertices(&self, form: &Whitened, bound: f64) -> f64 {
        let rank = form.rank();
        let radius = (bound * form.gains.iter().sum::<f64>()).sqrt();
        let planes = 6.0 * radius * self.density + 3.0 * (form.size + rank) as f64;
        (1..=rank).fold(Descent::cost(form), |cost, j| cost * 2.0 * planes / j as f64)
    }
}
