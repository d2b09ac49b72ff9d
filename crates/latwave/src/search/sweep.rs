//! `sweep`: the paper's Algorithm 1, for shortest and closest vectors of rank one.
//!
//! It visits every rounding boundary in order, and updates the objective in O(1) at each. It departs
//! from the printed algorithm in three ways:
//!
//! - Boundaries are made and sorted one window of x at a time, so memory is O(n), and the sweep ends
//!   where the region of the best vector so far does.
//! - The sums are taken about the window's start, so nothing cancels at high SNR. A step then
//!   depends on the slope's size alone, which corrects the update for negative slopes.
//! - A good cell is noted by its position and rebuilt once, not copied at each improvement.

use super::budget::Stop;
use super::costs::SWEPT_BOUNDARY;
use super::descent::Descent;
use super::run::Run;
use super::whitened::Whitened;

/// A window holds about this many boundaries more than there are coordinates.
const EXTRA_BOUNDARIES: f64 = 32.0;

#[derive(Clone, Copy, Debug)]
struct Boundary {
    /// From the window's start.
    distance: f64,
    /// What crossing it adds to Σ dᵢeᵢ², with the residuals eᵢ taken at the window's start.
    square_change: f64,
    /// How far crossing it moves the minimiser ahead.
    minimiser_change: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sweep {
    /// The distance from the origin at which the next windows begin.
    covered: f64,
    boundaries: Vec<Boundary>,
    /// The objective and the minimiser of each promising cell in the window.
    cells: Vec<(f64, f64)>,
}

/// Boundaries for each unit of x.
fn density(form: &Whitened) -> f64 {
    form.column(0).iter().map(|w| w.abs()).sum()
}

impl Sweep {
    pub fn start(&mut self) {
        self.covered = 0.0;
    }

    pub fn run(
        &mut self,
        form: &Whitened,
        shortest: bool,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let window = (form.size as f64 + EXTRA_BOUNDARIES) / density(form);
        let directions: &[f64] = if shortest { &[1.0] } else { &[1.0, -1.0] };
        while self.covered <= form.reach(0, run.bound()) {
            let start = self.covered;
            run.prove_floor(start * start / form.gains[0]);
            let length = window.min(form.reach(0, run.bound()) - start);
            for &direction in directions {
                self.sweep_window(form, start * direction, length, direction, descent, run)?;
            }
            self.covered += window;
            run.budget.spend(0.0)?;
        }
        Ok(())
    }

    fn sweep_window(
        &mut self,
        form: &Whitened,
        start: f64,
        length: f64,
        direction: f64,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let mut squares = descent.round_at(form, &[start], run);
        // The minimiser's distance ahead of the start.
        let mut minimiser = -direction * start / (1.0 + form.gains[0]);
        self.boundaries.clear();
        for ((&w, &d), residual) in form.column(0).iter().zip(&form.weights).zip(&descent.residual)
        {
            let (slope, ahead) = (w.abs(), residual * w.signum() * direction);
            minimiser -= d * slope * ahead;
            let mut gap = 0.5 - ahead;
            while gap < slope * length {
                let (square_change, minimiser_change) = (2.0 * d * gap, d * slope);
                self.boundaries.push(Boundary {
                    distance: gap / slope,
                    square_change,
                    minimiser_change,
                });
                gap += 1.0;
            }
        }
        self.boundaries.sort_unstable_by_key(|boundary| boundary.distance.to_bits());
        self.boundaries.push(Boundary {
            distance: length,
            square_change: 0.0,
            minimiser_change: 0.0,
        });

        let error = 2.0 * run.collector.error() + f64::EPSILON * self.boundaries.len() as f64;
        let slack = error * (squares.sqrt() + length);
        let mut cell_start = 0.0;
        self.cells.clear();
        for boundary in &self.boundaries {
            let value = squares * (1.0 - error) - minimiser * minimiser;
            // Only a cell that holds its own minimiser can be a local minimum.
            if value <= run.bound()
                && (cell_start - slack..=boundary.distance + slack).contains(&minimiser)
            {
                self.cells.push((value, start + direction * minimiser));
            }
            cell_start = boundary.distance;
            squares += boundary.square_change;
            minimiser += boundary.minimiser_change;
        }
        self.cells.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
        for &(value, x) in &self.cells {
            if value <= run.bound() {
                descent.round_at(form, &[x], run);
                descent.consider(form, run)?;
            }
        }
        run.budget.add_count(self.boundaries.len() as u64);
        run.budget.charge(SWEPT_BOUNDARY * self.boundaries.len() as f64 + Descent::cost(form));
        Ok(())
    }
}
