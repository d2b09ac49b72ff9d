//! `march` for one problem of rank one, with the vector lanes along the coordinates.
//!
//! Rounding at x gives a vector a and the value F(x). Any other vector that lies ahead has stepped
//! at least one coordinate forward, which costs at least the cheapest such step c. So by exclusion
//! none within the bound has its minimiser nearer than √(F(x) + c − bound), and x jumps that far.

use super::budget::Stop;
use super::costs;
use super::descent::Descent;
use super::run::Run;
use super::whitened::{PADDING, Whitened};
use crate::numeric::round_each;
use crate::simd::vectorize;
use fearless_simd::{f64x8, prelude::*};

/// What one pass over the coordinates tells about a point.
struct Probe {
    /// F(x).
    value: f64,
    /// x − xₐ, for the vector a that x rounds to.
    gradient: f64,
    cheapest_step: f64,
}

/// How far x has gone in each direction. Both advance together, so that the lesser distance is a
/// floor on the objective.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct March {
    covered: [f64; 2],
}

impl March {
    /// Shortest vectors come in pairs ±a, so one direction serves.
    pub fn start(&mut self, shortest: bool) {
        self.covered = [0.0, if shortest { f64::INFINITY } else { 0.0 }];
    }

    pub fn run(
        &mut self,
        form: &Whitened,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let covered = &mut self.covered;
        let result = vectorize!(run.token, simd => march(simd, form, covered, descent, run));
        run.prove_floor(covered[0].min(covered[1]).powi(2) / form.gains[0]);
        result
    }
}

#[inline(always)]
fn march<S: Simd>(
    simd: S,
    form: &Whitened,
    covered: &mut [f64; 2],
    descent: &mut Descent,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    let error = run.collector.error();
    loop {
        let side = usize::from(covered[1] < covered[0]);
        let (distance, direction) = (covered[side], [1.0, -1.0][side]);
        if distance * distance > run.bound() * form.gains[0] {
            return Ok(());
        }
        let x = distance * direction;
        let probe = probe(simd, form, x, direction);
        let value = probe.value * (1.0 - 2.0 * error);
        if value - probe.gradient * probe.gradient <= run.bound() {
            // On a boundary, only the probe's own rounding names the vector that the jump leaves out.
            for (point, [.., nearest]) in
                descent.point.as_chunks_mut::<PADDING>().0.iter_mut().zip(residuals(simd, form, x))
            {
                *point = nearest.to_array();
            }
            descent.consider(form, run)?;
        }
        let room = value + probe.cheapest_step * (1.0 - error) - run.bound();
        let mut jump = room.max(0.0).sqrt();
        // Where F is at or below the bound, exclusion stalls, but the next boundary is still safe.
        if value <= run.bound() + 0.01 * probe.cheapest_step {
            jump = jump.max(distance_past_boundary(simd, form, x, direction));
        }
        covered[side] = (distance + jump).max(distance.next_up());
        run.budget.spend_on(1, costs::jump(form.size))?;
    }
}

/// The slopes, the weights, the residuals and the nearest integers at x, a vector of each at a time.
#[inline(always)]
fn residuals<S: Simd>(simd: S, form: &Whitened, x: f64) -> impl Iterator<Item = [f64x8<S>; 4]> {
    let blocks = |values| <[f64]>::as_chunks::<PADDING>(values).0.iter();
    blocks(form.column(0)).zip(blocks(&form.weights)).zip(blocks(&form.center)).map(
        #[inline(always)]
        move |((w, d), t)| {
            let w = f64x8::load_array_ref(simd, w);
            let position = w.mul_add(x, f64x8::load_array_ref(simd, t));
            let nearest = round_each(position);
            [w, f64x8::load_array_ref(simd, d), position - nearest, nearest]
        },
    )
}

#[inline(always)]
fn probe<S: Simd>(simd: S, form: &Whitened, x: f64, direction: f64) -> Probe {
    let zero = f64x8::splat(simd, 0.0);
    let (mut squares, mut gradient, mut cheapest) = (zero, zero, f64x8::splat(simd, f64::INFINITY));
    for [w, d, residual, _] in residuals(simd, form, x) {
        let weighted = d * residual;
        squares = weighted.mul_add(residual, squares);
        gradient = weighted.mul_add(w, gradient);
        let step = f64x8::splat(simd, 2.0).copysign(w).mul_add(weighted * -direction, d);
        cheapest = w.simd_eq(zero).select(cheapest, cheapest.min(step));
    }
    let prior_slope = x / (1.0 + form.gains[0]);
    Probe {
        value: x * prior_slope + squares.reduce_sum(),
        gradient: prior_slope + gradient.reduce_sum(),
        cheapest_step: cheapest.reduce_min(),
    }
}

/// The distance to a point just past the next rounding boundary, by half of the margin that a local
/// minimum keeps from it.
#[inline(always)]
fn distance_past_boundary<S: Simd>(simd: S, form: &Whitened, x: f64, direction: f64) -> f64 {
    let mut nearest = f64x8::splat(simd, f64::INFINITY);
    for [w, d, residual, integer] in residuals(simd, form, x) {
        let ahead = f64x8::splat(simd, 1.0).copysign(w).mul_add(residual * -direction, 0.5);
        // A nearly flat coordinate must move by a rounding or two to cross at all.
        let ahead = (integer.abs() + 0.5).mul_add(2.0 * f64::EPSILON, ahead);
        let distance = (d * 0.25).mul_add(w.abs(), ahead / w.abs());
        nearest = w.simd_eq(0.0).select(nearest, nearest.min(distance));
    }
    nearest.reduce_min()
}
