//! The least distance with each value of each bit of the stream at the top of a factor.

use super::number::{Complex, Stored};
use super::qr::Factor;
use super::tree::{Best, Node, Streams, Zigzag};
use crate::numeric::Eight;
use fearless_simd::{f64x8, mask64x8, prelude::*};

/// One axis of a stream: its last integer, and for each of its bits the least with a 0 and with a 1.
pub(super) struct Axis<'a> {
    pub last: usize,
    pub least: &'a mut [[Eight; 2]],
}

/// The bits of a Gray label, as in `Constellation::axis_label`, of an integer in each lane.
struct Label<S: Simd> {
    level: f64x8<S>,
    middle: f64,
}

impl<S: Simd> Label<S> {
    #[inline(always)]
    fn of(k: f64x8<S>, last: usize) -> Self {
        let edge = 0.5 * f64::from(last as u32);
        Self { level: k - edge, middle: 0.5 * (edge + 0.5) }
    }

    /// The lanes whose next bit is 1.
    #[inline(always)]
    fn next_bit(&mut self) -> mask64x8<S> {
        let ones = self.level.simd_lt(0.0);
        (self.level, self.middle) = (-self.level.abs() + self.middle, 0.5 * self.middle);
        ones
    }
}

impl Axis<'_> {
    /// Raises `bound` to the greatest of the minima of k's bits.
    #[inline(always)]
    fn raise<S: Simd>(&self, simd: S, k: f64x8<S>, mut bound: f64x8<S>) -> f64x8<S> {
        let mut label = Label::of(k, self.last);
        for [zero, one] in self.least.iter() {
            bound = bound.max(label.next_bit().select(one.load(simd), zero.load(simd)));
        }
        bound
    }

    #[inline(always)]
    fn lower<S: Simd>(&mut self, simd: S, k: f64x8<S>, value: f64x8<S>) {
        let mut label = Label::of(k, self.last);
        for [zero, one] in self.least.iter_mut() {
            let (ones, with_zero, with_one) = (label.next_bit(), zero.load(simd), one.load(simd));
            *zero = Eight::of(ones.select(with_zero, with_zero.min(value)));
            *one = Eight::of(ones.select(with_one.min(value), with_one));
        }
    }

    /// The same for one k in all lanes. Its label is the complement of its Gray code.
    #[inline(always)]
    fn lower_at<S: Simd>(&mut self, simd: S, k: usize, value: f64x8<S>) {
        for (digit, least) in self.least.iter_mut().rev().enumerate() {
            let least = &mut least[!(k ^ k >> 1) >> digit & 1];
            *least = Eight::of(least.load(simd).min(value));
        }
    }

    #[inline(always)]
    fn greatest<S: Simd>(&self, simd: S, mut bound: f64x8<S>) -> f64x8<S> {
        for least in self.least.as_flattened() {
            bound = bound.max(least.load(simd));
        }
        bound
    }
}

/// The points of the top stream that share an imaginary part.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    k: Eight,
    /// What it adds to the sum, and to the first position's center.
    term: Eight,
    shift: Stored,
    /// The least sum that it has had.
    least: Eight,
}

/// Tries every point of the top stream, and rounds the others. That has no branches. Up to two streams it is
/// exact, and for more it gives the search its first bounds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn round_below_each<S: Simd, T: Streams>(
    simd: S,
    factor: &Factor,
    [real, imaginary]: &mut [Axis<'_>; 2],
    rows: &mut Vec<Row>,
) {
    let (top, root) = (T::COUNT - 1, Node::root(simd, factor));
    let (mut across, mut up) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
    rows.resize(imaginary.last + 1, Row::default());
    for row in rows.iter_mut() {
        let term = Eight::of(root.with(simd, factor, (top, 1), up).sum);
        let shift = Complex::zero(simd)
            .less_imaginary_multiple(Complex::load(simd, &factor.upper[top][0]), up);
        *row = Row { k: Eight::of(up), term, shift: shift.stored(), least: Eight::INFINITY };
        up += 1.0;
    }
    for k in 0..=real.last {
        let (column, mut least) =
            (root.with(simd, factor, (top, 0), across), Eight::INFINITY.load(simd));
        for row in rows.iter_mut() {
            let mut node = column.with(simd, factor, (top, 1), row.k.load(simd));
            // The same by additions, whose units would otherwise idle.
            let (center, shift) = (column.centers[0], Complex::load(simd, &row.shift));
            node.centers[0] = Complex { re: center.re + shift.re, im: center.im + shift.im };
            node.sum = column.sum + row.term.load(simd);
            let sum = T::Fewer::round(simd, factor, node);
            (row.least, least) = (Eight::of(row.least.load(simd).min(sum)), least.min(sum));
        }
        real.lower_at(simd, k, least);
        across += 1.0;
    }
    for (k, row) in rows.iter().enumerate() {
        imaginary.lower_at(simd, k, row.least.load(simd));
    }
}

/// Searches below each point of the top stream that could lower the least of one of its bits.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn search_below_each<S: Simd, T: Streams>(
    simd: S,
    factor: &Factor,
    [real, imaginary]: &mut [Axis<'_>; 2],
    best: &mut Best<S>,
) {
    let (top, root) = (T::COUNT - 1, Node::root(simd, factor));
    let never = f64x8::splat(simd, f64::NEG_INFINITY);
    let mut across = Zigzag::new(simd, factor, &root, (top, 0));
    for _ in 0..=real.last {
        let column = root.with(simd, factor, (top, 0), across.k);
        let reach = imaginary.greatest(simd, real.raise(simd, across.k, never));
        let mut up = Zigzag::new(simd, factor, &root, (top, 1));
        for _ in 0..=imaginary.last {
            let node = column.with(simd, factor, (top, 1), up.k);
            if !(node.sum.simd_lt(reach) & best.nodes_left.simd_ge(0.0)).any_true() {
                break;
            }
            best.bound = imaginary.raise(simd, up.k, real.raise(simd, across.k, never));
            best.stop_spent_lanes(simd);
            T::Fewer::search(simd, factor, node, best);
            // A bound that no leaf has lowered is below none of these minima.
            real.lower(simd, across.k, best.bound);
            imaginary.lower(simd, up.k, best.bound);
            up.advance();
        }
        across.advance();
    }
}
