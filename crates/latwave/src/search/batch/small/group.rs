//! The steps that come before and after the walk of a group's trees.

use super::super::{Doubles, Family, Singles};
use super::basis::Basis;
use super::form::Form;
use super::lll::Order;
use super::vectorize_ring;
use crate::Ring;
use crate::simd::Token;
use fearless_simd::{f32x16, f64x8, prelude::*};

/// A wider margin is no longer small enough for its first-order derivation.
const MAX_MARGIN: f32 = 0.02;

/// Singles hold integers up to 2²⁴. A product of pairs, and a turn by a unit, can each double one.
const MAX_INTEGER: f32 = (1 << 22) as f32;

#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    pub ring: Ring,
    pub form: Form,
    pub basis: Basis,
    /// 1 plus the [`Basis::margin`], or −1 in a lane that cannot be decided. So a length times this is a
    /// bound that rounding cannot make too low, and that keeps such a lane out of the walk.
    pub widening: Singles,
    /// The largest integer in the basis.
    largest_entry: Singles,
    /// The Gram–Schmidt form as a sequential reduction left it.
    tracked: Basis,
}

impl Group {
    pub fn make_room(&mut self, family: &Family) {
        self.ring = family.ring;
        self.form.make_room(family);
        self.basis.make_room(family);
    }

    /// Takes up to a group of rows, and factors only their covariance, as [`Form::load`] does.
    pub fn load(&mut self, rows: &[f64], ridge: f64, token: Token) {
        vectorize_ring!(token, self.ring, simd, W => self.form.load::<_, W>(simd, rows, ridge))
    }

    /// Takes up to a group of rows, and reduces their bases. Returns false if no lane can be decided.
    pub fn reduce(&mut self, rows: &[f64], order: Order, token: Token) -> bool {
        self.load(rows, 1.0, token);
        vectorize_ring!(token, self.ring, simd, W => self.reduce_with::<_, W>(simd, order))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reduce_with<S: Simd, const W: usize>(&mut self, simd: S, order: Order) -> bool {
        let Self { ring, form, basis, widening, largest_entry, tracked } = self;
        let mut sound = form.factor_curvature::<S, W>(simd);
        if !sound.any_true() {
            return false;
        }
        basis.start::<S, W>(simd, form);
        let slack = basis.reduce::<S, W>(simd, (*ring, order), sound);
        if order == Order::Sequential {
            tracked.mu.clone_from(&basis.mu);
            tracked.pivots.clone_from(&basis.pivots);
        }
        basis.evaluate::<S, W>(simd, form);
        if order == Order::Sequential {
            sound &= basis.is_clear_cut::<S, W>(simd, (tracked, *ring), slack);
        }
        let margin = basis.margin::<S, W>(simd);
        sound &= slack.simd_gt(0.0) & basis.is_unimodular(simd, form) & margin.simd_le(MAX_MARGIN);
        widening.0 = sound.select(margin + 1.0, f32x16::splat(simd, -1.0)).to_array();
        let mut largest = f32x16::splat(simd, 0.0);
        for entry in &basis.transform {
            largest = largest.max(entry.load(simd).abs());
        }
        largest_entry.0 = largest.to_array();
        sound.any_true()
    }

    /// Makes the form's vector and image those of the coefficients `z` in the reduced basis, whose objective
    /// in singles was `length`. Returns the objectives in doubles, with NaN where they do not bear that out, or
    /// where singles might not hold the vector's integers.
    pub fn evaluate(&mut self, z: &[Singles], length: &Singles, token: Token) -> Doubles {
        vectorize_ring!(token, self.ring, simd, W => self.evaluate_with::<_, W>(simd, z, length))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate_with<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        z: &[Singles],
        length: &Singles,
    ) -> Doubles {
        self.basis.combine::<S, W>(simd, self.ring, z, &mut self.form.vector);
        let (objectives, zero) = (self.form.objective::<S, W>(simd), f32x16::splat(simd, 0.0));
        let mut size = zero;
        for z in z {
            size += z.load(simd).abs();
        }
        let is_exact = (size * self.largest_entry.load(simd)).simd_le(MAX_INTEGER);
        let miss = (objectives.narrow(simd) / length.load(simd) - 1.0).abs();
        let agrees = is_exact & miss.simd_le(self.widening.load(simd) - 1.0);
        let (low, high): (f64x8<S>, _) = agrees.select(zero, zero + f32::NAN).widen();
        Doubles::of([objectives.half(simd, 0) + low, objectives.half(simd, 1) + high])
    }
}
