//! From a point x to the vectors that matter near it.
//!
//! The searches on the [`Whitened`] form need only meet every local minimum within the bound. Any
//! other vector within it descends to one of those by single steps, so trying the neighbours of each
//! collected vector completes lists and ties. For shortest vectors, zero is one of the minima.

use super::budget::Stop;
use super::costs;
use super::run::Run;
use super::whitened::Whitened;
use crate::Ring;
use crate::numeric::{Field, copy_into, dot_conjugate, refill, round_half_up};
use crate::simd::vectorize;
use num_complex::Complex64;

#[derive(Clone, Debug, Default)]
pub(super) struct Descent {
    /// The current vector, as real coordinates.
    pub point: Vec<f64>,
    /// t + Wx, at the last x.
    position: Vec<f64>,
    /// The position less the point.
    pub residual: Vec<f64>,
    /// xₐ for the current vector.
    pub minimiser: Vec<f64>,
    /// How many vectors have been evaluated, for the statistics.
    pub evaluations: u64,
    scratch: Vec<f64>,
    a: Vec<i64>,
    neighbour: Vec<i64>,
    /// The estimated objective of a neighbour, its coordinate, and its unit.
    steps: Vec<(f64, usize, [i64; 2])>,
}

impl Descent {
    pub fn prepare(&mut self, form: &Whitened) {
        for buffer in [&mut self.point, &mut self.position, &mut self.residual, &mut self.scratch] {
            refill(buffer, form.padded_size(), 0.0);
        }
        refill(&mut self.minimiser, form.rank(), 0.0);
        refill(&mut self.a, form.size, 0);
    }

    /// The estimated nanoseconds of rounding at a point and evaluating the vector.
    pub fn cost(form: &Whitened) -> f64 {
        costs::rounding(form.size, form.rank(), form.ring == Ring::Eisenstein)
    }

    /// Gives the collector a finite bound: from the unit vectors, or from rounding the center.
    pub fn seed(&mut self, form: &Whitened, shortest: bool, run: &mut Run<'_>) -> Result<(), Stop> {
        self.a.fill(0);
        if shortest {
            self.offer_neighbours(form, &form.ring.units()[..1], run)?;
            return self.expand(form, run);
        }
        self.round_at(form, &[], run);
        self.descend(form, run)
    }

    /// Makes the rounding at `x` the current vector, and returns F(x).
    pub fn round_at(&mut self, form: &Whitened, x: &[f64], run: &Run<'_>) -> f64 {
        vectorize!(run.token, _ => {
            place(form, x, &mut self.position);
            self.round(form);
            self.bracket(form, form.prior(x))
        })
    }

    /// Makes `a` the current vector.
    pub fn set_vector(&mut self, form: &Whitened, a: &[i64]) {
        self.point.iter_mut().zip(a).for_each(|(slot, &a)| *slot = a as f64);
        if form.ring == Ring::Eisenstein {
            Complex64::view_mut(&mut self.point).iter_mut().for_each(|z| *z = form.ring.value(*z));
        }
    }

    /// Finds the current vector's minimiser, and returns its objective.
    pub fn evaluate(&mut self, form: &Whitened, run: &Run<'_>) -> f64 {
        self.evaluations += 1;
        vectorize!(run.token, _ => {
            for ((slot, a), t) in self.scratch.iter_mut().zip(&self.point).zip(&form.center) {
                *slot = a - t;
            }
            for (j, x) in self.minimiser.iter_mut().enumerate() {
                *x = dot_conjugate(form.weighted_column(j), &self.scratch);
            }
            place(form, &self.minimiser, &mut self.position);
            self.bracket(form, form.prior(&self.minimiser))
        })
    }

    /// Collects what the current vector leads to, if it is within the bound.
    pub fn consider(&mut self, form: &Whitened, run: &mut Run<'_>) -> Result<(), Stop> {
        if self.evaluate(form, run) <= run.bound() { self.descend(form, run) } else { Ok(()) }
    }

    /// Rounds again at the minimiser for as long as that helps, then offers the vector. A local
    /// minimum stays as it is.
    pub fn descend(&mut self, form: &Whitened, run: &mut Run<'_>) -> Result<(), Stop> {
        let mut value = self.evaluate(form, run);
        let mut spent = Ok(());
        loop {
            self.scratch.copy_from_slice(&self.point);
            vectorize!(run.token, _ => self.round(form));
            if self.point == self.scratch {
                break;
            }
            let previous = std::mem::replace(&mut value, self.evaluate(form, run));
            // Paused halfway, the descent would be left to single steps, which are far slower.
            spent = run.budget.without_pause(|budget| budget.spend(Self::cost(form)));
            if value >= previous || spent.is_err() {
                break;
            }
        }
        if form.ring == Ring::Eisenstein {
            Complex64::view_mut(&mut self.point)
                .iter_mut()
                .for_each(|z| *z = form.ring.nearest(*z));
        }
        self.a.iter_mut().zip(&self.point).for_each(|(slot, &a)| *slot = a as i64);
        run.offer(&mut self.a, value)?;
        spent?;
        self.expand(form, run)?;
        run.budget.spend(Self::cost(form))
    }

    /// Tries the neighbours of every collected vector that has not had its turn.
    pub fn expand(&mut self, form: &Whitened, run: &mut Run<'_>) -> Result<(), Stop> {
        while run.collector.next_to_expand(&mut self.a) {
            let tried = self.offer_neighbours(form, form.ring.units(), run)?;
            run.budget.spend((2 + tried) as f64 * Self::cost(form))?;
        }
        Ok(())
    }

    /// Offers the vectors within the bound that are one of `units` away from `self.a`, best first.
    /// A step v in coordinate i changes f by dᵢ(1 − leverageᵢ − 2 v·residualᵢ).
    fn offer_neighbours(
        &mut self,
        form: &Whitened,
        units: &[[i64; 2]],
        run: &mut Run<'_>,
    ) -> Result<usize, Stop> {
        let mut neighbour = std::mem::take(&mut self.neighbour);
        copy_into(&mut neighbour, &self.a);
        self.set_vector(form, &neighbour);
        let kept = 1.0 - 2.0 * run.collector.error();
        let (value, bound, width) =
            (kept * self.evaluate(form, run), run.bound(), form.ring.width());
        // A coordinate that no other depends on is already rounded as the tie rule wants.
        let skips_uncoupled = value > 0.0
            && form.ring != Ring::Eisenstein
            && run.collector.wants_one_of_exact_model();
        self.steps.clear();
        for &unit in units {
            let v = form.ring.value(Complex64::pair(&unit, 0));
            for i in (0..form.size).step_by(width) {
                let along = v.re * self.residual[i] + v.im * self.residual[i + width - 1];
                let estimate = value + form.weights[i] * (kept - form.leverages[i] - 2.0 * along);
                if estimate <= bound && !(skips_uncoupled && form.leverages[i] == 0.0) {
                    self.steps.push((estimate, i, unit));
                }
            }
        }
        let order =
            |x: &(f64, usize, _), y: &(f64, usize, _)| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1));
        let mut tried = 0;
        while tried < self.steps.len() {
            // The best step usually lowers the bound past most others, which then need no sorting.
            if tried == 0 {
                self.steps.select_nth_unstable_by(0, order);
            } else if tried == 1 {
                let (first, bound) = (self.steps[0], run.bound());
                self.steps.retain(|step| step.0 <= bound || *step == first);
                self.steps[1..].sort_unstable_by(order);
            }
            let Some(&(_, i, unit)) = self.steps.get(tried).filter(|step| step.0 <= run.bound())
            else {
                break;
            };
            neighbour.copy_from_slice(&self.a);
            neighbour[i..i + width].iter_mut().zip(unit).for_each(|(a, step)| *a += step);
            self.set_vector(form, &neighbour);
            let value = self.evaluate(form, run);
            run.offer(&mut neighbour, value)?;
            tried += 1;
        }
        self.neighbour = neighbour;
        Ok(tried)
    }

    #[inline(always)]
    fn round(&mut self, form: &Whitened) {
        if form.ring == Ring::Eisenstein {
            let points = Complex64::view_mut(&mut self.point).iter_mut();
            for (point, &z) in points.zip(Complex64::view(&self.position)) {
                *point = form.ring.value(form.ring.nearest(z));
            }
        } else {
            for (point, &z) in self.point.iter_mut().zip(&self.position) {
                *point = round_half_up(z);
            }
        }
    }

    /// Sets the residuals, and returns `prior` plus their weighted squares.
    #[inline(always)]
    fn bracket(&mut self, form: &Whitened, prior: f64) -> f64 {
        for ((residual, z), a) in self.residual.iter_mut().zip(&self.position).zip(&self.point) {
            *residual = z - a;
        }
        for ((slot, residual), d) in self.scratch.iter_mut().zip(&self.residual).zip(&form.weights)
        {
            *slot = residual * d;
        }
        prior + dot_conjugate(&self.scratch, &self.residual)
    }
}

/// position = t + Wx.
#[inline(always)]
fn place(form: &Whitened, x: &[f64], position: &mut [f64]) {
    position.copy_from_slice(&form.center);
    for (j, x) in x.iter().enumerate() {
        position.iter_mut().zip(form.column(j)).for_each(|(z, w)| *z += w * x);
    }
}
