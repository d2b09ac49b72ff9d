//! A real or complex number in each lane. `W` is its number of parts.

use super::super::{Doubles, Singles, avoid_masked_store, round};
use crate::Ring;
use fearless_simd::{ExtractToken, f32x16, f64x8, mask32x16, prelude::*};

/// For a real number, `im` is never read.
#[derive(Clone, Copy)]
pub(super) struct Number<V, const W: usize> {
    pub re: V,
    pub im: V,
}

pub(super) type Single<S, const W: usize> = Number<f32x16<S>, W>;
pub(super) type Double<S, const W: usize> = Number<f64x8<S>, W>;

impl<S: Simd, V: SimdFloat<S> + ExtractToken<S = S>, const W: usize> Number<V, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn zero(simd: S) -> Self {
        let zero = V::splat(simd, V::Element::default());
        Self { re: zero, im: zero }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn negated(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn scaled(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plus(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    /// self + xy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plus_product(self, x: Self, y: Self) -> Self {
        let re = x.re.mul_add(y.re, self.re);
        if W == 1 {
            return Self { re, im: re };
        }
        Self { re: (-x.im).mul_add(y.im, re), im: x.im.mul_add(y.re, x.re.mul_add(y.im, self.im)) }
    }

    /// `sum` + |self|².
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_square_to(self, sum: V) -> V {
        let sum = self.re.mul_add(self.re, sum);
        if W == 1 { sum } else { self.im.mul_add(self.im, sum) }
    }
}

impl<S: Simd, const W: usize> Single<S, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(simd: S, parts: &[Singles; W]) -> Self {
        Self { re: parts[0].load(simd), im: parts[W - 1].load(simd) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store(self, parts: &mut [Singles; W]) {
        parts[W - 1].0 = self.im.to_array();
        parts[0].0 = self.re.to_array();
    }

    /// `other` in the given lanes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn replaced(self, lanes: mask32x16<S>, other: Self) -> Self {
        Self { re: lanes.select(other.re, self.re), im: lanes.select(other.im, self.im) }
    }

    /// Stores two numbers, of which some lanes are as they were loaded.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store_both([x, y]: [Self; 2], places: [&mut [Singles; W]; 2]) {
        avoid_masked_store::<S>();
        x.store(places[0]);
        y.store(places[1]);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn widen_into(self, parts: &mut [Doubles; W]) {
        for (part, vector) in parts.iter_mut().zip([self.re, self.im]) {
            *part = Doubles::widened(vector);
        }
    }
}

impl<S: Simd, const W: usize> Double<S, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(simd: S, parts: &[Doubles; W], half: usize) -> Self {
        Self { re: parts[0].half(simd, half), im: parts[W - 1].half(simd, half) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store(self, parts: &mut [Doubles; W], half: usize) {
        parts[W - 1].0[half] = self.im.to_array();
        parts[0].0[half] = self.re.to_array();
    }
}

/// A double in each lane. Working on its two vectors side by side hides the latency of a sum.
#[derive(Clone, Copy)]
pub(super) struct Halves<S: Simd, const W: usize>([Double<S, W>; 2]);

impl<S: Simd, const W: usize> Halves<S, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn zero(simd: S) -> Self {
        Self([Double::zero(simd); 2])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(simd: S, parts: &[Doubles; W]) -> Self {
        Self([Double::load(simd, parts, 0), Double::load(simd, parts, 1)])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store(self, parts: &mut [Doubles; W]) {
        self.0[0].store(parts, 0);
        self.0[1].store(parts, 1);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn conj(self) -> Self {
        Self([self.0[0].conj(), self.0[1].conj()])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn negated(self) -> Self {
        Self([self.0[0].negated(), self.0[1].negated()])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn scaled(self, simd: S, factor: &Doubles) -> Self {
        Self([self.0[0].scaled(factor.half(simd, 0)), self.0[1].scaled(factor.half(simd, 1))])
    }

    /// self + xy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plus_product(self, x: Self, y: Self) -> Self {
        Self([self.0[0].plus_product(x.0[0], y.0[0]), self.0[1].plus_product(x.0[1], y.0[1])])
    }
}

/// Always an integer. Below −2²², `round` alone leaves halves.
#[cfg_attr(not(debug_assertions), inline(always))]
fn whole<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    round(x.max(-4e6))
}

/// The arithmetic of a ring's pairs (p, q), which stand for p + q(`skew` + `height` i).
#[derive(Clone, Copy)]
pub(super) struct Pairs {
    pub skew: f32,
    pub height: f32,
    pub inverse_height: f32,
}

impl Pairs {
    #[inline(always)]
    pub fn of(ring: Ring) -> Self {
        let (skew, height) = ring.generator();
        Self { skew: skew as f32, height: height as f32, inverse_height: height.recip() as f32 }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn value<S: Simd, const W: usize>(self, pair: Single<S, W>) -> Single<S, W> {
        if W == 1 {
            pair
        } else {
            Number { re: pair.im.mul_add(self.skew, pair.re), im: pair.im * self.height }
        }
    }

    /// The pair that is nearest to the number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn nearest<S: Simd, const W: usize>(self, number: Single<S, W>) -> Single<S, W> {
        if W == 1 || self.skew == 0.0 {
            return Number { re: whole(number.re), im: whole(number.im) };
        }
        // It lies in one of the two rows that enclose the number.
        let below = whole(number.im * self.inverse_height - 0.5);
        let (lower, lower_miss) = self.nearest_in_row(number, below);
        let (upper, upper_miss) = self.nearest_in_row(number, below + 1.0);
        lower.replaced(upper_miss.simd_lt(lower_miss), upper)
    }

    /// The nearest pair with this q, and its squared distance.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn nearest_in_row<S: Simd, const W: usize>(
        self,
        number: Single<S, W>,
        q: f32x16<S>,
    ) -> (Single<S, W>, f32x16<S>) {
        let (along, across) =
            (q.mul_add(-self.skew, number.re), q.mul_add(-self.height, number.im));
        let p = whole(along);
        (Number { re: p, im: q }, (along - p).mul_add(along - p, across * across))
    }

    /// How far a number can move before 0 is no longer the nearest pair.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn slack<S: Simd, const W: usize>(self, number: Single<S, W>) -> f32x16<S> {
        let along = number.re.abs();
        let slanted = along.mul_add(self.skew.abs(), number.im.abs() * self.height);
        -(if W == 1 { along } else { along.max(slanted) }) + 0.5
    }

    /// `sum` + xy, where the generator θ has θ² = 2 `skew` θ − 1.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plus_product<S: Simd, const W: usize>(
        self,
        sum: Single<S, W>,
        x: Single<S, W>,
        y: Single<S, W>,
    ) -> Single<S, W> {
        let turned = x.im.mul_add(2.0 * self.skew, x.re);
        Number {
            re: sum.plus_product(x, y).re,
            im: x.im.mul_add(y.re, turned.mul_add(y.im, sum.im)),
        }
    }
}
