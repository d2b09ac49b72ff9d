//! The loops over all samples, in vectors.
//!
//! `columns` holds, for each [`LANES`] samples in turn, one vector from each column of the design.

use super::design::Design;
use super::least_squares::Square;
use super::row::Row;
use super::{LANES, MAX_UNKNOWNS, ORIGIN, Point};
use crate::numeric::{Wide, cos_sin, wrap};
use crate::simd::{Token, vectorize};
use fearless_simd::{f64x8, prelude::*};

pub(super) type Lanes = [f64; LANES];

/// How many points [`distances`] takes at once.
pub(super) const POINTS: usize = 2 * LANES;

/// As `vectorize!`, and tells the compiler the commonest numbers of unknowns, so that a point stays in
/// registers.
macro_rules! unrolled {
    ($token:expr, $count:expr, ($simd:pat, $d:ident) => $body:expr) => {
        vectorize!($token, $simd => match $count {
            2 => { let $d = 2; $body }
            3 => { let $d = 3; $body }
            $d => $body,
        })
    };
}

/// One problem's samples.
#[derive(Clone, Copy)]
pub(super) struct Samples<'a> {
    pub token: Token,
    pub unknowns: usize,
    pub columns: &'a [Lanes],
    pub phases: &'a [f64],
    pub weights: &'a [f64],
}

impl<'a> Samples<'a> {
    #[inline(always)]
    fn blocks(&self, d: usize) -> impl Iterator<Item = (&'a [Lanes], (&'a Lanes, &'a Lanes))> {
        self.columns.chunks_exact(d).zip(lanes(self.phases).iter().zip(lanes(self.weights)))
    }
}

#[inline(always)]
fn lanes(values: &[f64]) -> &[Lanes] {
    values.as_chunks().0
}

#[inline(always)]
fn lanes_mut(values: &mut [f64]) -> &mut [Lanes] {
    values.as_chunks_mut().0
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, lanes: &Lanes) -> f64x8<S> {
    f64x8::load_array_ref(simd, lanes)
}

/// `start` − Σ `block`ⱼ × `point`ⱼ.
#[inline(always)]
fn less_model<S: Simd>(simd: S, start: f64x8<S>, block: &[Lanes], point: &Point) -> f64x8<S> {
    let mut sum = start;
    for (column, &u) in block.iter().zip(point) {
        sum = load(simd, column).mul_add(-u, sum);
    }
    sum
}

/// With an `offset`, takes the weighted means off the other columns. Returns Σ w, those means, and XᵀWX.
pub(super) fn center(
    token: Token,
    columns: &mut [Lanes],
    weights: &[f64],
    offset: bool,
) -> (f64, Point, Square) {
    let weights = lanes(weights);
    let d = columns.len() / weights.len();
    vectorize!(token, simd => {
        let zero = f64x8::splat(simd, 0.0);
        let mut total = zero;
        for weight in weights {
            total += load(simd, weight);
        }
        let (total, mut means, mut gram) = (total.reduce_sum(), ORIGIN, Square::default());
        for j in 0..if offset && total > 0.0 { d - 1 } else { 0 } {
            let mut sum = zero;
            for (block, weight) in columns.chunks_exact(d).zip(weights) {
                sum = load(simd, &block[j]).mul_add(load(simd, weight), sum);
            }
            means[j] = sum.reduce_sum() / total;
            for block in columns.chunks_exact_mut(d) {
                block[j] = (load(simd, &block[j]) - means[j]).to_array();
            }
        }
        for j in 0..d {
            for l in 0..=j {
                let mut sum = zero;
                for (block, weight) in columns.chunks_exact(d).zip(weights) {
                    let weighted = load(simd, &block[j]) * load(simd, weight);
                    sum = weighted.mul_add(load(simd, &block[l]), sum);
                }
                let sum = sum.reduce_sum();
                (gram[j][l], gram[l][j]) = (sum, sum);
            }
        }
        (total, means, gram)
    })
}

/// ‖R⁻ᵀxᵢ‖² for each sample, from the columns of R⁻¹.
pub(super) fn leverages(token: Token, columns: &[Lanes], inverse: &[Point], out: &mut [f64]) {
    vectorize!(token, simd => {
        for (block, out) in columns.chunks_exact(inverse.len()).zip(lanes_mut(out)) {
            let zero = f64x8::splat(simd, 0.0);
            let mut sum = zero;
            for (j, column) in inverse.iter().enumerate() {
                let entry = less_model(simd, zero, &block[..=j], column);
                sum = entry.mul_add(entry, sum);
            }
            *out = sum.to_array();
        }
    });
}

/// Where the residuals rᵢ = φᵢ + aᵢ − xᵢ·u of a [`pass`] come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// The integers that make them least, which are stored. Those of missing samples are zero.
    NearestIntegers,
    GivenIntegers,
    GivenResiduals,
}

/// Σ wᵢrᵢ² and Σ wᵢrᵢxᵢ at a point. The residuals are stored.
pub(super) fn pass(
    samples: &Samples<'_>,
    point: &Point,
    source: Source,
    [integers, residuals]: [&mut [f64]; 2],
) -> (f64, Point) {
    unrolled!(samples.token, samples.unknowns, (simd, d) => {
        let zero = f64x8::splat(simd, 0.0);
        let (mut squares, mut slopes) = (zero, [zero; MAX_UNKNOWNS]);
        let slots = lanes_mut(integers).iter_mut().zip(lanes_mut(residuals));
        for ((block, (phase, weight)), (integers, residuals)) in samples.blocks(d).zip(slots) {
            let weight = load(simd, weight);
            let error = less_model(simd, load(simd, phase), block, point);
            let residual = match source {
                Source::NearestIntegers => {
                    let residual = wrap(error);
                    *integers = weight.simd_gt(0.0).select(residual - error, zero).to_array();
                    residual
                }
                Source::GivenIntegers => error + load(simd, integers),
                Source::GivenResiduals => load(simd, residuals),
            };
            *residuals = residual.to_array();
            let weighted = weight * residual;
            squares = weighted.mul_add(residual, squares);
            for (slope, column) in slopes.iter_mut().zip(block) {
                *slope = weighted.mul_add(load(simd, column), *slope);
            }
        }
        let mut slope = ORIGIN;
        for j in 0..d {
            slope[j] = slopes[j].reduce_sum();
        }
        (squares.reduce_sum(), slope)
    })
}

/// The residuals in cycles, from the input as given and the caller's parameters and offset, in
/// double-doubles.
pub(super) fn accurate_residuals(
    token: Token,
    (design, row): (&Design, &Row),
    (parameters, offset): (&[Wide<f64>], Wide<f64>),
    integers: &[f64],
    residuals: &mut [f64],
) {
    /// Each step is a simple loop over this many samples, which the compiler vectorises.
    const RUN: usize = 64;
    let k = parameters.len();
    vectorize!(token, _ => {
        for (at, residuals) in residuals[..design.samples].chunks_mut(RUN).enumerate() {
            let (start, mut his, mut los, mut column) = (at * RUN, [0.0; RUN], [0.0; RUN], [0.0; RUN]);
            let samples = row.given[start..].iter().zip(&row.cycles[start..]).zip(&integers[start..]);
            for ((hi, lo), ((&phase, cycles), integer)) in his.iter_mut().zip(&mut los).zip(samples) {
                Wide { hi: *hi, lo: *lo } = (Wide::from(phase) - offset).add_scaled(design.period, integer + cycles);
            }
            for (j, &parameter) in parameters.iter().enumerate() {
                let entries = design.given[start * k..].chunks_exact(k).map(|row| -row[j]);
                column.iter_mut().zip(entries).for_each(|(slot, x)| *slot = x);
                for ((hi, lo), &x) in his.iter_mut().zip(&mut los).zip(&column) {
                    Wide { hi: *hi, lo: *lo } = Wide { hi: *hi, lo: *lo }.add_mixed_product(x, parameter);
                }
            }
            let sums = his.iter().zip(&los).zip(&row.weights.values[start..]);
            for (residual, ((hi, lo), &weight)) in residuals.iter_mut().zip(sums) {
                *residual = if weight > 0.0 { (hi + lo) / design.period } else { 0.0 };
            }
        }
    });
}

/// Σ wᵢ dist(φᵢ − xᵢ·u, Z)² at [`POINTS`] points, one in each lane; `points[j]` holds their uⱼ.
pub(super) fn distances(samples: &Samples<'_>, points: &[[Lanes; 2]; MAX_UNKNOWNS]) -> [Lanes; 2] {
    unrolled!(samples.token, samples.unknowns, (simd, d) => {
        let mut sums = [f64x8::splat(simd, 0.0); 2];
        for (block, (phases, weights)) in samples.blocks(d) {
            for i in 0..LANES {
                for (half, sum) in sums.iter_mut().enumerate() {
                    let mut error = f64x8::splat(simd, -phases[i]);
                    for (column, u) in block.iter().zip(points) {
                        error = load(simd, &u[half]).mul_add(column[i], error);
                    }
                    let residual = wrap(error);
                    *sum = (residual * weights[i]).mul_add(residual, *sum);
                }
            }
        }
        [sums[0].to_array(), sums[1].to_array()]
    })
}

/// A sample whose nearest integer may change within a cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ambiguous {
    pub sample: usize,
    /// At the cell's center.
    pub residual: f64,
    /// How far the cell lets it move.
    pub travel: f64,
}

/// Lists the samples that can reach a residual of ½ in the box `center` ± `edges`, and whose other
/// integer adds at most `budget` at the center. Edge j moves no later unknown than j. Residuals may be off
/// by `rounding`. False if `found` would pass `most`.
pub(super) fn list_ambiguous(
    samples: &Samples<'_>,
    (center, edges): (&Point, &Square),
    (budget, rounding): (f64, f64),
    (found, most): (&mut Vec<Ambiguous>, usize),
) -> bool {
    found.clear();
    vectorize!(samples.token, simd => {
        for (at, (block, (phase, weight))) in samples.blocks(samples.unknowns).enumerate() {
            let residual = wrap(less_model(simd, load(simd, phase), block, center));
            let mut travel = f64x8::splat(simd, 0.0);
            for (j, edge) in edges[..block.len()].iter().enumerate() {
                travel += less_model(simd, f64x8::splat(simd, 0.0), &block[..=j], edge).abs();
            }
            let (weight, gap) = (load(simd, weight), -residual.abs() + (0.5 - rounding));
            let affordable = (weight * gap).simd_le(budget / 2.0) & weight.simd_gt(0.0);
            let mut chosen = (travel.simd_ge(gap) & affordable).to_bitmask();
            if found.len() + chosen.count_ones() as usize > most {
                return false;
            }
            while chosen != 0 {
                let lane = chosen.trailing_zeros() as usize;
                let (residual, travel) = (residual.to_array()[lane], travel.to_array()[lane]);
                found.push(Ambiguous { sample: at * LANES + lane, residual, travel });
                chosen &= chosen - 1;
            }
        }
        true
    })
}

/// For each radius ρ, Σ wᵢ[(2tᵢ − mᵢ)₊ + (tᵢ − mᵢ)₊²/mᵢ], with tᵢ = ρ√hᵢ and mᵢ = 1 − 2|rᵢ| − `rounding`.
pub(super) fn wrapping_losses<const RADII: usize>(
    token: Token,
    [weights, leverages, residuals]: [&[f64]; 3],
    rounding: f64,
    radii: [f64; RADII],
) -> [f64; RADII] {
    vectorize!(token, simd => {
        let mut sums = [f64x8::splat(simd, 0.0); RADII];
        for ((w, h), r) in lanes(weights).iter().zip(lanes(leverages)).zip(lanes(residuals)) {
            let (weight, lever) = (load(simd, w), load(simd, h).sqrt());
            let margin = load(simd, r).abs().mul_add(-2.0, 1.0 - rounding).max(1e-100);
            let weight_over_margin = weight / margin;
            for (sum, radius) in sums.iter_mut().zip(radii) {
                let beyond = lever.mul_sub(radius, margin);
                *sum = lever.mul_add(radius, beyond).max(0.0).mul_add(weight, *sum);
                *sum = (beyond.max(0.0) * weight_over_margin).mul_add(beyond, *sum);
            }
        }
        let mut losses = [0.0; RADII];
        for (loss, sum) in losses.iter_mut().zip(sums) {
            *loss = sum.reduce_sum();
        }
        losses
    })
}

/// wᵢ exp 2πi(φᵢ − xᵢ·u) in singles: the real parts, and the imaginary parts.
pub(super) fn phasors(samples: &Samples<'_>, point: &Point, [re, im]: [&mut [f32]; 2]) {
    vectorize!(samples.token, simd => {
        let slots = re.as_chunks_mut::<LANES>().0.iter_mut().zip(im.as_chunks_mut::<LANES>().0);
        for ((block, (phase, weight)), (re, im)) in samples.blocks(samples.unknowns).zip(slots) {
            let angle = wrap(less_model(simd, load(simd, phase), block, point));
            let ([cosine, sine], weight) = (cos_sin::<_, 6>(simd, angle), load(simd, weight));
            // Products of tiny singles would be subnormal, and very slow. The margin covers them.
            let weight = weight.simd_gt(1e-15).select(weight, f64x8::splat(simd, 0.0));
            let (real, imaginary) = (cosine * weight).narrow(sine * weight).split();
            (*re, *im) = (real.to_array(), imaginary.to_array());
        }
    });
}

/// |Σ wᵢ exp 2πi rᵢ|.
pub(super) fn resultant(token: Token, weights: &[f64], residuals: &[f64]) -> f64 {
    vectorize!(token, simd => {
        let (mut re, mut im) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        for (weight, residual) in lanes(weights).iter().zip(lanes(residuals)) {
            let [cosine, sine] = cos_sin::<_, 10>(simd, wrap(load(simd, residual)));
            (re, im) = (cosine.mul_add(load(simd, weight), re), sine.mul_add(load(simd, weight), im));
        }
        (re.reduce_sum().powi(2) + im.reduce_sum().powi(2)).sqrt()
    })
}
