//! F at many points, one in each vector lane.

use super::super::whitened::Whitened;
use crate::Ring;
use crate::numeric::ROUNDER;
use crate::ring::HALF_ROOT_3;
use fearless_simd::{f64x8, prelude::*};

pub(in crate::search) const LANES: usize = 8;

/// The largest rank for which the kernel holds a point. Far below it, boxes are already too many.
pub(in crate::search) const MAX_RANK: usize = 16;

/// The form, laid out for the kernel: t, d and w of each coordinate in turn, padded to whole pairs.
#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Rows {
    pub values: Vec<f64>,
    pub rank: usize,
    pub hexagonal: bool,
}

impl Rows {
    pub fn prepare(&mut self, form: &Whitened) {
        (self.rank, self.hexagonal) = (form.rank(), form.ring == Ring::Eisenstein);
        self.values.clear();
        for i in 0..form.size.next_multiple_of(2) {
            // Imaginary parts are counted in double rows of the hexagonal lattice, √3 apart.
            let unit = if self.hexagonal && i % 2 == 1 { 2.0 * HALF_ROOT_3 } else { 1.0 };
            self.values.extend([form.center[i] / unit, form.weights[i]]);
            self.values.extend((0..self.rank).map(|j| form.column(j)[i] / unit));
        }
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[i * (self.rank + 2)..][..self.rank + 2]
    }

    /// Σ dᵢ dist(tᵢ + wᵢ·x, ring)² for [`LANES`] points; `x[j]` holds their coordinate j.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn distances<S: Simd>(&self, simd: S, x: &[[f64; LANES]]) -> [f64; LANES] {
        // With the rank known to the compiler, the point stays in registers.
        match (self.rank, self.hexagonal) {
            (2, false) => self.sum::<S, false>(simd, &x[..2]),
            (3, false) => self.sum::<S, false>(simd, &x[..3]),
            (4, false) => self.sum::<S, false>(simd, &x[..4]),
            (2, true) => self.sum::<S, true>(simd, &x[..2]),
            (rank, false) => self.sum::<S, false>(simd, &x[..rank]),
            (rank, true) => self.sum::<S, true>(simd, &x[..rank]),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<S: Simd, const HEXAGONAL: bool>(&self, simd: S, x: &[[f64; LANES]]) -> [f64; LANES] {
        let (mut even, mut odd) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        for pair in self.values.chunks_exact(2 * (x.len() + 2)) {
            let (first, second) = pair.split_at(x.len() + 2);
            let (across, up) = (residual(simd, first, x), residual(simd, second, x));
            if HEXAGONAL {
                // The lattice is two rectangular ones, the second offset by half a cell each way.
                let own = (up * 3.0).mul_add(up, across * across);
                let saving = up.abs().mul_add(3.0, across.abs() - 1.0).max(0.0);
                even = (own - saving).mul_add(first[1], even);
            } else {
                even = (across * first[1]).mul_add(across, even);
                odd = (up * second[1]).mul_add(up, odd);
            }
        }
        (even + odd).to_array()
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn residual<S: Simd>(simd: S, row: &[f64], x: &[[f64; LANES]]) -> f64x8<S> {
    let mut position = f64x8::splat(simd, row[0]);
    for (x, &w) in x.iter().zip(&row[2..]) {
        position = f64x8::load_array_ref(simd, x).mul_add(w, position);
    }
    position - ((position + ROUNDER) - ROUNDER)
}
