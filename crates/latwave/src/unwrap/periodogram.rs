//! The periodogram Z(v) = Σ wᵢ exp 2πi(φᵢ − xᵢ·v) on a tile of the grid, in single precision.
//!
//! Since dist(e, Z)² ≥ (1 − cos 2πe)/2π², it is a floor: F(v) ≥ (W − height(v))/2π². The *height* is
//! Re Z − 2π² prior(v), and with a free offset it has |Z| in place of Re Z.
//!
//! The samples are turned to the tile's pivot first, so one table or one FFT serves every tile.

use super::design::Design;
use super::grid::{FftAxis, Grid, HOME, Tile};
use super::kernels::{self, Samples, load};
use super::model::Model;
use super::problem::Problem;
use super::row::Row;
use super::{LANES, MAX_UNKNOWNS, ORIGIN, Point, dot, with_entry};
use crate::numeric::{FftPlan, cos_sin, refill, wrap};
use crate::simd::{Token, vectorize};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use fearless_simd::{f32x16, f64x8, prelude::*};
use num_complex::Complex32;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub(super) const TWO_PI_SQUARED: f64 = 2.0 * PI * PI;

/// Singles in a vector.
const WIDTH: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Periodogram {
    pub grid: Grid,
    /// A tile's points are held in *slots*, padded to whole vectors.
    slots: usize,
    /// For a table, each slot's index less the pivot's: slot by slot, and axis by axis with NaN as padding.
    /// An FFT's slots are simply in order.
    steps_of_slots: Vec<[f32; MAX_UNKNOWNS]>,
    places: Vec<f64>,
    /// For each sample, the cosines and then the sines of 2πxᵢ·δ, for half of a tile's steps δ from its
    /// pivot. The other half are their negatives, and need no products of their own.
    table: Vec<f32>,
    plan: Option<FftPlan>,
    /// Each sample's place in the FFT's input, and the model's phase at place 0 for each unit of u.
    bins: Vec<u32>,
    anchor: Point,
    /// A bound on the error of Z, as a share of W.
    error: f64,
    phasors: Vec<f32>,
    /// The table's products with the home phasors of a block of problems, and with one other tile's.
    home_products: Vec<f32>,
    products: Vec<f32>,
    fft_buffer: Vec<Complex32>,
    /// 2π² prior(v) in each slot, or infinity outside the grid; and the tile and model that it is for.
    penalties: Vec<f32>,
    penalised: Option<(Option<Tile>, u64)>,
    /// The tile that was taken last, and its values.
    pub tile: Tile,
    pivot: Point,
    re: Vec<f32>,
    im: Vec<f32>,
    pub heights: Vec<f32>,
}

impl Periodogram {
    pub fn prepare(&mut self, design: &Design, grid: Grid, token: Token) {
        (self.grid, self.penalised, self.anchor) = (grid, None, ORIGIN);
        match self.grid.fft {
            Some(fft) => self.prepare_fft(design, fft),
            None => self.prepare_table(design, token),
        }
        for values in [&mut self.re, &mut self.im, &mut self.heights, &mut self.penalties] {
            refill(values, self.slots, 0.0);
        }
    }

    fn prepare_table(&mut self, design: &Design, token: Token) {
        let (grid, d) = (&self.grid, design.unknowns());
        let points = grid.shape.iter().product::<f64>() as usize;
        let half = points.div_ceil(2).next_multiple_of(WIDTH);
        self.slots = 2 * half;
        refill(&mut self.places, grid.axes.max(1) * self.slots, f64::NAN);
        // In the order of an odometer, the second half of the points mirrors the first.
        let mut index = ORIGIN;
        refill(&mut self.steps_of_slots, self.slots, [0.0; MAX_UNKNOWNS]);
        for slot in 0..points.div_ceil(2) {
            for (j, places) in self.places.chunks_exact_mut(self.slots).enumerate() {
                places[slot] = index[j] - (grid.shape[j] - 1.0) / 2.0;
                places[half + slot] = if 2 * slot + 1 < points { -places[slot] } else { f64::NAN };
                self.steps_of_slots[slot][j] = places[slot] as f32;
                self.steps_of_slots[half + slot][j] = -places[slot] as f32;
            }
            if let Some(j) = (0..grid.axes).find(|&j| index[j] + 1.0 < grid.shape[j]) {
                index[..j].fill(0.0);
                index[j] += 1.0;
            }
        }
        let edges: [Point; MAX_UNKNOWNS] =
            from_fn(|j| grid.unknowns(with_entry(&ORIGIN, j, grid.steps[j])));
        self.table.resize(design.samples * self.slots, 0.0);
        vectorize!(token, simd => {
            for (i, row) in self.table.chunks_exact_mut(self.slots).enumerate() {
                let block = &design.columns[i / LANES * d..][..grid.axes];
                let sample = from_fn(|j| block.get(j).map_or(0.0, |column| column[i % LANES]));
                let turns = edges.map(|edge| dot(&edge, &sample));
                let (cosines, sines) = row.as_chunks_mut::<LANES>().0.split_at_mut(half / LANES);
                for (at, (cosines, sines)) in cosines.iter_mut().zip(sines).enumerate() {
                    let mut angle = f64x8::splat(simd, 0.0);
                    for (j, &turn) in turns[..grid.axes].iter().enumerate() {
                        let places = &self.places[j * self.slots..].as_chunks().0[at];
                        angle = load(simd, places).mul_add(turn, angle);
                    }
                    let angle = angle.is_nan().select(f64x8::splat(simd, 0.0), wrap(angle));
                    let [cosine, sine] = cos_sin::<_, 6>(simd, angle);
                    let (cosine, sine) = cosine.narrow(sine).split();
                    (*cosines, *sines) = (cosine.to_array(), sine.to_array());
                }
            }
        });
        self.error = rounding_error(design.samples);
    }

    fn prepare_fft(&mut self, design: &Design, FftAxis { axis, length }: FftAxis) {
        let Some(spacing) = design.spacings[axis] else {
            unreachable!("an FFT's axis is evenly spaced")
        };
        FftPlan::reuse(&mut self.plan, length);
        self.slots = (self.grid.shape[axis] as usize).next_multiple_of(WIDTH);
        let bin = |x: f64| crate::numeric::round((x - spacing.anchor) / spacing.step) as i64;
        self.bins.clear();
        self.bins.extend(design.column(axis).map(|x| bin(x).rem_euclid(length as i64) as u32));
        self.anchor[axis] =
            (spacing.anchor - design.means[axis]) * design.scales[axis] / design.period;
        // A bin's sum has one more addition for each further sample that falls into it.
        let mut is_taken = vec![false; length];
        let shared =
            self.bins.iter().filter(|&&bin| std::mem::replace(&mut is_taken[bin as usize], true));
        let additions = shared.count() + 8 * length.ilog2() as usize;
        // Across a tile, a sample that is off its bin turns by about as many cycles as it is off.
        self.error = rounding_error(additions) + 2.0 * TAU * spacing.deviation;
    }

    /// Takes the home tile of several problems in one matrix product.
    pub fn start_block(&mut self, design: &Design, rows: &[Row], token: Token) {
        if self.grid.fft.is_none() {
            self.turn(design, rows, &HOME, token);
            multiply(&self.table, design, &self.phasors, &mut self.home_products);
        }
    }

    /// Sets the phasors of these problems at a tile's pivot.
    fn turn(&mut self, design: &Design, rows: &[Row], tile: &Tile, token: Token) {
        let (pivot, padded) = (self.grid.position(&self.grid.pivot(tile)), design.padded());
        self.phasors.resize(2 * padded * rows.len(), 0.0);
        for (row, out) in rows.iter().zip(self.phasors.chunks_exact_mut(2 * padded)) {
            let (phases, weights) = (&row.phases[..], &row.weights.values[..]);
            let (unknowns, columns) = (design.unknowns(), &design.columns[..]);
            let samples = Samples { token, unknowns, columns, phases, weights };
            kernels::phasors(&samples, &pivot, out.split_at_mut(padded).into());
        }
    }

    /// Takes a tile, and returns its greatest height. The problem has a `place` if it is in the block.
    pub fn take(&mut self, problem: &Problem<'_>, place: Option<usize>, tile: &Tile) -> f32 {
        let (design, token, slots) = (problem.design, problem.token, self.slots);
        problem.meter.charge(self.grid.tile_work);
        (self.tile, self.pivot) = (*tile, self.grid.pivot(tile));
        self.penalise(problem.model, design);
        if self.grid.fft.is_some() {
            self.turn(design, std::slice::from_ref(problem.row), tile, token);
            self.transform(design.padded());
        } else if let Some(place) = place.filter(|_| *tile == HOME) {
            let products = &self.home_products[2 * slots * place..][..2 * slots];
            unfold(token, products, &mut self.re, &mut self.im);
        } else {
            self.turn(design, std::slice::from_ref(problem.row), tile, token);
            multiply(&self.table, design, &self.phasors, &mut self.products);
            unfold(token, &self.products, &mut self.re, &mut self.im);
        }
        vectorize!(token, simd => {
            let mut greatest = f32x16::splat(simd, f32::NEG_INFINITY);
            let values = vectors(&self.re).iter().zip(vectors(&self.im)).zip(vectors(&self.penalties));
            for (((re, im), penalty), out) in values.zip(self.heights.as_chunks_mut().0) {
                let (re, im) = (singles(simd, re), singles(simd, im));
                let size = if design.offset { re.mul_add(re, im * im).sqrt() } else { re };
                let height = size - singles(simd, penalty);
                (*out, greatest) = (height.to_array(), greatest.max(height));
            }
            greatest.reduce_max()
        })
    }

    fn transform(&mut self, padded: usize) {
        let Some(plan) = &self.plan else { return };
        let length = plan.length();
        self.fft_buffer.resize(length + plan.scratch_length(), Complex32::ZERO);
        let (values, scratch) = self.fft_buffer.split_at_mut(length);
        values.fill(Complex32::ZERO);
        let (re, im) = self.phasors.split_at(padded);
        for (&bin, (&re, &im)) in self.bins.iter().zip(re.iter().zip(im)) {
            values[bin as usize] += Complex32::new(re, im);
        }
        plan.transform(values, scratch);
        for (re, im) in self.re.chunks_mut(length).zip(self.im.chunks_mut(length)) {
            for ((re, im), value) in re.iter_mut().zip(im).zip(&*values) {
                (*re, *im) = (value.re, value.im);
            }
        }
    }

    fn penalise(&mut self, model: &Model, design: &Design) {
        // Along sheared axes the prior is no sum of terms, and the sweep does without it.
        let has_prior = self.grid.shear.is_none()
            && design.parameters.iter().any(|parameter| parameter.prior_sigma.is_finite());
        let (grid, pivot) = (&self.grid, &self.pivot);
        // Without a prior, all the tiles inside the grid are alike.
        let is_plain = !has_prior && grid.holds_all_of(&self.tile);
        let key =
            Some(((!is_plain).then_some(self.tile), if has_prior { model.version } else { 0 }));
        if std::mem::replace(&mut self.penalised, key) == key {
            return;
        }
        let position = grid.position(pivot);
        let along = |j: usize| {
            let (first, last) = (grid.first[j] - pivot[j], grid.last[j] - pivot[j]);
            let (weight, pull) =
                if has_prior { (model.prior_weights[j], model.pulls[j]) } else { (0.0, 0.0) };
            let (start, step) = (position[j], grid.steps[j]);
            move |place: f64| {
                let u = start + place * step;
                // A penalty may be too small, and this one is even after rounding and summing.
                let prior = TWO_PI_SQUARED * (weight * u - 2.0 * pull) * u;
                let prior = ((prior - 1e-6 * prior.abs()) as f32).max(-1e30);
                if (place >= first) & (place <= last) { prior } else { f32::INFINITY }
            }
        };
        if let Some(FftAxis { axis, .. }) = grid.fft {
            let others: f32 = (0..grid.axes).filter(|&j| j != axis).map(|j| along(j)(0.0)).sum();
            let (penalties, padding) = self.penalties.split_at_mut(grid.shape[axis] as usize);
            let penalty = along(axis);
            (0_i32..)
                .zip(penalties)
                .for_each(|(place, slot)| *slot = others + penalty(place.into()));
            return padding.fill(f32::INFINITY);
        }
        self.penalties.fill(0.0);
        for (j, places) in self.places.chunks_exact(self.slots).enumerate() {
            let penalty = along(j);
            self.penalties
                .iter_mut()
                .zip(places)
                .for_each(|(slot, &place)| *slot += penalty(place));
        }
    }

    /// How much higher than it was found a height may truly be, with residuals off by `rounding`.
    pub fn margin(&self, model: &Model, rounding: f64) -> f64 {
        model.total_weight * (self.error + TAU * rounding)
    }

    /// Lists the slots whose height is at least `least`.
    pub fn list_slots(&self, token: Token, least: f32, slots: &mut Vec<usize>) {
        slots.clear();
        vectorize!(token, simd => {
            for (at, heights) in vectors(&self.heights).iter().enumerate() {
                let mut chosen = singles(simd, heights).simd_ge(least.max(f32::MIN)).to_bitmask();
                while chosen != 0 {
                    slots.push(at * WIDTH + chosen.trailing_zeros() as usize);
                    chosen &= chosen - 1;
                }
            }
        });
    }

    /// The center and the half widths of a slot's cell. Its offsets are those at which the height falls
    /// by at most `spare`.
    #[inline(always)]
    pub fn cell(&self, problem: &Problem<'_>, slot: usize, spare: f64) -> [Point; 2] {
        let grid = &self.grid;
        let place = match grid.fft {
            Some(fft) => with_entry(&ORIGIN, fft.axis, slot as f64),
            None => from_fn(|j| self.steps_of_slots[slot][j].into()),
        };
        let index = from_fn(|j| self.pivot[j] + place[j]);
        let center = grid.center(&index, &problem.design.region);
        if !problem.design.offset {
            return [center, grid.half];
        }
        let (re, im) = (self.re[slot], self.im[slot]);
        // Z was taken with the design's columns, and the model's differ by constants.
        let turn = dot(&problem.model.means, &grid.position(&index))
            - dot(&self.anchor, &from_fn(|j| place[j] * grid.steps[j]));
        let offset = f64::from(angle_in_cycles(re, im)) + turn;
        // The height falls by |Z|(1 − cos θ), and arccos(1 − η) ≤ √(2η)(1 + η/9) up to η = 1.
        let share = spare as f32 / (re * re + im * im).sqrt();
        let half = f64::from((2.0 * share).sqrt() * (1.0 + share * (1.0 / 9.0))) * (1.0 / TAU);
        let half = if share <= 1.0 { half + ANGLE_ERROR } else { 0.5 };
        let offset = offset - crate::numeric::round(offset);
        [with_entry(&center, grid.axes, offset), with_entry(&grid.half, grid.axes, half)]
    }
}

/// A bound on the error of [`angle_in_cycles`].
const ANGLE_ERROR: f64 = 1e-3;

/// atan2(`im`, `re`)/2π, roughly, in a fraction of the time.
#[inline(always)]
fn angle_in_cycles(re: f32, im: f32) -> f32 {
    // In the first quadrant the angle less 45° has the tangent t, and t(0.168 − 0.043|t|) is near to atan(t)/2π.
    let t = (im.abs() - re.abs()) / (im.abs() + re.abs() + f32::MIN_POSITIVE);
    let quadrant = 0.125 + t * (0.168 - 0.043 * t.abs());
    (0.25 - (0.25 - quadrant).copysign(re)).copysign(im)
}

/// The error of Z as a share of W, when no term passes through more additions than these.
fn rounding_error(additions: usize) -> f64 {
    2e-5 + 2.0 * f64::from(f32::EPSILON) * additions as f64
}

#[inline(always)]
fn vectors(values: &[f32]) -> &[[f32; WIDTH]] {
    values.as_chunks().0
}

#[inline(always)]
fn singles<S: Simd>(simd: S, values: &[f32; WIDTH]) -> f32x16<S> {
    f32x16::load_array_ref(simd, values)
}

/// The table's products with each row of real or imaginary parts in `phasors`.
fn multiply(table: &[f32], design: &Design, phasors: &[f32], products: &mut Vec<f32>) {
    let (n, padded) = (design.samples, design.padded());
    let (slots, count) = (table.len() / n, phasors.len() / padded);
    products.resize(slots * count, 0.0);
    matmul(
        MatMut::from_column_major_slice_mut(products, slots, count),
        Accum::Replace,
        MatRef::from_column_major_slice(table, slots, n),
        MatRef::from_column_major_slice(phasors, padded, count).subrows(0, n),
        1.0,
        Par::Seq,
    );
}

/// Z at ±δ from the four real products at δ.
fn unfold(token: Token, products: &[f32], re: &mut [f32], im: &mut [f32]) {
    let (products, half) = (vectors(products), re.len() / WIDTH / 2);
    let (re, im) = (re.as_chunks_mut().0, im.as_chunks_mut().0);
    vectorize!(token, simd => {
        for at in 0..half {
            let (re_cos, re_sin) = (singles(simd, &products[at]), singles(simd, &products[half + at]));
            let im_cos = singles(simd, &products[2 * half + at]);
            let im_sin = singles(simd, &products[3 * half + at]);
            (re[at], im[at]) = ((re_cos + im_sin).to_array(), (im_cos - re_sin).to_array());
            re[half + at] = (re_cos - im_sin).to_array();
            im[half + at] = (im_cos + re_sin).to_array();
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rough_angle_keeps_its_bound() {
        for step in -4999..5000 {
            let cycles = f64::from(step) / 1e4;
            let (im, re) = (TAU * cycles).sin_cos();
            let error = f64::from(angle_in_cycles(3.0 * re as f32, 3.0 * im as f32)) - cycles;
            assert!(error.abs() < 0.9 * ANGLE_ERROR, "{cycles}");
        }
    }
}
