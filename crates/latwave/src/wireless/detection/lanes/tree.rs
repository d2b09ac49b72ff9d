//! Schnorr–Euchner enumeration with all lanes in step. On each axis every lane tries its own nearest
//! integer, then its own second nearest, and so on for as long as any lane is within its bound.
//!
//! The number of streams is a type, so the walk compiles to nested loops with its state in registers.

use super::MOST_STREAMS;
use super::number::Complex;
use super::qr::Factor;
use crate::numeric::round_each;
use fearless_simd::{f64x8, prelude::*};
use std::marker::PhantomData;

/// The positions from `COUNT` on have their points.
#[derive(Clone, Copy)]
pub(super) struct Node<S: Simd> {
    pub centers: [Complex<S>; MOST_STREAMS],
    pub sum: f64x8<S>,
    code: f64x8<S>,
}

impl<S: Simd> Node<S> {
    #[inline(always)]
    pub fn root(simd: S, factor: &Factor) -> Self {
        let mut centers = [Complex::zero(simd); MOST_STREAMS];
        for (center, stored) in centers.iter_mut().zip(&factor.centers) {
            *center = Complex::load(simd, stored);
        }
        Self { centers, sum: f64x8::splat(simd, 0.0), code: f64x8::splat(simd, 0.0) }
    }

    #[inline(always)]
    pub fn center(&self, position: usize, axis: usize) -> f64x8<S> {
        if axis == 0 { self.centers[position].re } else { self.centers[position].im }
    }

    /// The node that also has this integer on the real axis (0) or the imaginary one (1) of a position.
    #[inline(always)]
    pub fn with(
        mut self,
        simd: S,
        factor: &Factor,
        (position, axis): (usize, usize),
        k: f64x8<S>,
    ) -> Self {
        let miss = k - self.center(position, axis);
        self.sum = (miss * factor.weights[position].load(simd)).mul_add(miss, self.sum);
        self.code = k.mul_add(factor.grids[position].digits[axis].load(simd), self.code);
        for (center, u) in self.centers[..position].iter_mut().zip(&factor.upper[position]) {
            let u = Complex::load(simd, u);
            *center = match axis {
                0 => center.less_real_multiple(u, k),
                _ => center.less_imaginary_multiple(u, k),
            };
        }
        self
    }

    /// No leaf below has a lower sum. Each of the `count` streams that remain could be put on top of the
    /// others, and must then pay for its nearest point. That finds out early when one is pushed off its grid.
    #[inline(always)]
    fn floor(&self, simd: S, factor: &Factor, count: usize) -> f64x8<S> {
        let (mut estimates, mut floor) = (self.centers, self.sum);
        for i in (0..count - 1).rev() {
            for j in i + 1..count {
                estimates[i] = estimates[i]
                    .less_product(Complex::load(simd, &factor.upper[j][i]), estimates[j]);
            }
            let (estimate, last) = (estimates[i], Complex::load(simd, &factor.grids[i].last));
            let miss = Complex {
                re: nearest(estimate.re, last.re) - estimate.re,
                im: nearest(estimate.im, last.im) - estimate.im,
            };
            floor = floor.max(
                miss.squared().mul_add(factor.marginal_weights[count - 2][i].load(simd), self.sum),
            );
        }
        floor
    }

    /// With the nearest point at this position.
    #[inline(always)]
    fn rounded(self, simd: S, factor: &Factor, position: usize) -> Self {
        let (center, last) =
            (self.centers[position], Complex::load(simd, &factor.grids[position].last));
        let (re, im) = (nearest(center.re, last.re), nearest(center.im, last.im));
        let (across, up) = (re - center.re, im - center.im);
        let sum =
            across.mul_add(across, up * up).mul_add(factor.weights[position].load(simd), self.sum);
        Self {
            sum,
            ..self.with(simd, factor, (position, 0), re).with(simd, factor, (position, 1), im)
        }
    }
}

#[inline(always)]
fn nearest<S: Simd>(center: f64x8<S>, last: f64x8<S>) -> f64x8<S> {
    let inside = center.max(0.0).min(last);
    // Plain x86-64 would round by a library call.
    if size_of::<S::f64s>() > 16 { inside.round_ties_even() } else { round_each(inside) }
}

/// The integers from 0 to `last` in the order of their distance from a center.
pub(super) struct Zigzag<S: Simd> {
    pub k: f64x8<S>,
    /// Those so far run from `low` to `low + width`. It is negative in a lane that has had them all.
    low: f64x8<S>,
    width: f64,
    center: f64x8<S>,
    last: f64x8<S>,
}

impl<S: Simd> Zigzag<S> {
    #[inline(always)]
    pub fn new(simd: S, factor: &Factor, node: &Node<S>, (position, axis): (usize, usize)) -> Self {
        let (center, last) =
            (node.center(position, axis), factor.grids[position].last[axis].load(simd));
        let k = nearest(center, last);
        Self { k, low: k, width: 0.0, center, last }
    }

    /// A lane that has had every integer gets one so far away that it is beyond any bound.
    #[inline(always)]
    pub fn advance(&mut self) {
        let is_below = (self.center - 0.5 * self.width).simd_lt(self.low);
        self.width += 1.0;
        let low = is_below.select(self.low - 1.0, self.low).max(0.0).min(self.last - self.width);
        let k = low.simd_lt(self.low).select(low, low + self.width);
        (self.k, self.low) = (low.simd_lt(0.0).select(low * f64::INFINITY, k), low);
    }
}

/// The state of a search that outlasts a subtree.
pub(super) struct Best<S: Simd> {
    /// Only leaves below this count, and then replace it.
    pub bound: f64x8<S>,
    pub code: f64x8<S>,
    /// The nodes that each lane may still visit. One that has none left gets the bound −∞.
    pub nodes_left: f64x8<S>,
}

/// A number of streams.
pub(super) trait Streams {
    const COUNT: usize;
    type Fewer: Streams;

    /// The sum at the leaf that takes the nearest point for each stream in turn: Babai's.
    fn round<S: Simd>(simd: S, factor: &Factor, node: Node<S>) -> f64x8<S>;

    fn search<S: Simd>(simd: S, factor: &Factor, node: Node<S>, best: &mut Best<S>);
}

pub(super) struct Zero;
pub(super) struct More<T>(PhantomData<T>);

impl Streams for Zero {
    const COUNT: usize = 0;
    type Fewer = Self;

    #[inline(always)]
    fn round<S: Simd>(_: S, _: &Factor, node: Node<S>) -> f64x8<S> {
        node.sum
    }

    #[inline(always)]
    fn search<S: Simd>(_: S, _: &Factor, node: Node<S>, best: &mut Best<S>) {
        let is_lower = node.sum.simd_lt(best.bound);
        best.code = is_lower.select(node.code, best.code);
        best.bound = is_lower.select(node.sum, best.bound);
    }
}

impl<T: Streams> Streams for More<T> {
    const COUNT: usize = T::COUNT + 1;
    type Fewer = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn round<S: Simd>(simd: S, factor: &Factor, node: Node<S>) -> f64x8<S> {
        T::round(simd, factor, node.rounded(simd, factor, T::COUNT))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn search<S: Simd>(simd: S, factor: &Factor, mut node: Node<S>, best: &mut Best<S>) {
        // The last stream's two axes are independent of each other and of anything later.
        if T::COUNT == 0 {
            return T::search(simd, factor, node.rounded(simd, factor, 0), best);
        }
        if Self::COUNT < MOST_STREAMS {
            let may_improve = node.floor(simd, factor, Self::COUNT).simd_lt(best.bound);
            node.sum = may_improve.select(node.sum, f64x8::splat(simd, f64::INFINITY));
        }
        let (real, imaginary) = ((T::COUNT, 0), (T::COUNT, 1));
        let mut across = Zigzag::new(simd, factor, &node, real);
        let mut row = node.with(simd, factor, real, across.k);
        loop {
            let mut up = Zigzag::new(simd, factor, &node, imaginary);
            let mut child = row.with(simd, factor, imaginary, up.k);
            let mut within = child.sum.simd_lt(best.bound);
            if !within.any_true() {
                return;
            }
            while within.any_true() {
                best.nodes_left = within.select(best.nodes_left - 1.0, best.nodes_left);
                T::search(simd, factor, child, best);
                up.advance();
                child = row.with(simd, factor, imaginary, up.k);
                within = child.sum.simd_lt(best.bound);
            }
            best.stop_spent_lanes(simd);
            across.advance();
            row = node.with(simd, factor, real, across.k);
        }
    }
}

impl<S: Simd> Best<S> {
    #[inline(always)]
    pub fn stop_spent_lanes(&mut self, simd: S) {
        let never = f64x8::splat(simd, f64::NEG_INFINITY);
        self.bound = self.nodes_left.simd_lt(0.0).select(never, self.bound);
    }
}
