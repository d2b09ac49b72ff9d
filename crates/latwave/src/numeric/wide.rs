//! Double-double sums of products, real or complex: about 31 digits.
//!
//! The method is the compensated dot product of Ogita, Rump and Oishi (2005). It needs an exact
//! `mul_add`, which is one instruction inside `vectorize!` and a library call outside.

use super::Field;
use std::ops::{Add, Neg, Sub};

/// The number `hi + lo`. A sum lets `lo` grow beyond the last digit of `hi`, so it must be
/// [`Wide::normalised`] before it is multiplied. A *wide vector* is a slice of doubles that holds such numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Wide<F> {
    pub hi: F,
    pub lo: F,
}

impl<F: Field> From<F> for Wide<F> {
    #[inline(always)]
    fn from(hi: F) -> Self {
        Self { hi, lo: F::ZERO }
    }
}

impl<F: Field> Wide<F> {
    pub const ZERO: Self = Self { hi: F::ZERO, lo: F::ZERO };

    /// The elements of a wide vector, which is stored as each `hi` followed by its `lo`.
    #[inline(always)]
    pub fn iter(vector: &[f64]) -> impl ExactSizeIterator<Item = Self> + Clone {
        F::view(vector).as_chunks::<2>().0.iter().map(|&[hi, lo]| Self { hi, lo })
    }

    /// Makes `vector` the wide vector of `elements`, normalised.
    #[inline(always)]
    pub fn collect(vector: &mut Vec<f64>, elements: impl ExactSizeIterator<Item = Self>) {
        vector.resize(2 * F::WIDTH * elements.len(), 0.0);
        for (slot, element) in F::view_mut(vector).as_chunks_mut::<2>().0.iter_mut().zip(elements) {
            let Self { hi, lo } = element.normalised();
            *slot = [hi, lo];
        }
    }

    /// Normalises each element of a wide vector.
    #[inline(always)]
    pub fn normalise_all(vector: &mut [f64]) {
        for slot in F::view_mut(vector).as_chunks_mut::<2>().0 {
            let Self { hi, lo } = Self::exact_sum(slot[0], slot[1]);
            *slot = [hi, lo];
        }
    }

    /// The squared length of a wide vector. The result is not normalised.
    #[inline(always)]
    pub fn squared_length(vector: &[f64]) -> Wide<f64> {
        let mut sum = Wide::ZERO;
        for element in Self::iter(vector) {
            sum = sum.add_norm_sqr(element);
        }
        sum
    }

    /// Adds `factor` × `column` to a wide vector.
    #[inline(always)]
    pub fn add_multiple(vector: &mut [f64], column: &[F], factor: Self) {
        for (slot, &entry) in F::view_mut(vector).as_chunks_mut::<2>().0.iter_mut().zip(column) {
            let sum = Self { hi: slot[0], lo: slot[1] }.add_mixed_product(entry, factor);
            *slot = [sum.hi, sum.lo];
        }
    }

    /// Adds two multiples in one pass. A short vector's passes wait for each other's stores.
    #[inline(always)]
    pub fn add_two_multiples(vector: &mut [f64], (xs, p): (&[F], Self), (ys, q): (&[F], Self)) {
        let slots = F::view_mut(vector).as_chunks_mut::<2>().0.iter_mut();
        for ((slot, &x), &y) in slots.zip(xs).zip(ys) {
            let sum =
                Self { hi: slot[0], lo: slot[1] }.add_mixed_product(x, p).add_mixed_product(y, q);
            *slot = [sum.hi, sum.lo];
        }
    }

    /// x + y with no error.
    #[inline(always)]
    fn exact_sum(x: F, y: F) -> Self {
        let hi = x + y;
        let y_part = hi - x;
        Self { hi, lo: (x - (hi - y_part)) + (y - y_part) }
    }

    /// The same number, with `hi` the nearest double.
    #[inline(always)]
    pub fn normalised(self) -> Self {
        Self::exact_sum(self.hi, self.lo)
    }

    #[inline(always)]
    pub fn rounded(self) -> F {
        self.hi + self.lo
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { hi: self.hi.conj(), lo: self.lo.conj() }
    }

    #[inline(always)]
    pub fn re(self) -> Wide<f64> {
        Wide { hi: self.hi.re(), lo: self.lo.re() }
    }

    /// self + factor × y.
    #[inline(always)]
    pub fn add_scaled(self, factor: f64, y: F) -> Self {
        let product = y.scaled(factor);
        let imaginary = if F::COMPLEX { y.im().mul_add(factor, -product.im()) } else { 0.0 };
        let error = F::new(y.re().mul_add(factor, -product.re()), imaginary);
        let sum = Self::exact_sum(self.hi, product);
        Self { hi: sum.hi, lo: self.lo + (sum.lo + error) }
    }

    /// self + x × y.
    #[inline(always)]
    pub fn add_product(self, x: F, y: F) -> Self {
        let sum = self.add_scaled(x.re(), y);
        if F::COMPLEX { sum.add_scaled(x.im(), F::new(-y.im(), y.re())) } else { sum }
    }

    /// self + x × y, for a wide y.
    #[inline(always)]
    pub fn add_mixed_product(self, x: F, y: Self) -> Self {
        let sum = self.add_product(x, y.hi);
        Self { hi: sum.hi, lo: sum.lo + x * y.lo }
    }

    /// self + x × y, both wide.
    #[inline(always)]
    pub fn add_wide_product(self, x: Self, y: Self) -> Self {
        let sum = self.add_mixed_product(x.hi, y);
        Self { hi: sum.hi, lo: sum.lo + x.lo * y.hi }
    }

    /// self × factor, normalised if `self` is.
    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self { hi: F::ZERO, lo: self.lo.scaled(factor) }.add_scaled(factor, self.hi)
    }

    /// self ÷ divisor.
    #[inline(always)]
    pub fn over(self, divisor: Wide<f64>) -> Self {
        let inverse = 1.0 / divisor.hi;
        let first = self.rounded().scaled(inverse);
        let rest = self.add_scaled(-divisor.hi, first).rounded() - first.scaled(divisor.lo);
        Self::exact_sum(first, rest.scaled(inverse))
    }
}

impl Wide<f64> {
    /// self + Re(x̄ y).
    #[inline(always)]
    pub fn add_inner<F: Field>(self, x: Wide<F>, y: Wide<F>) -> Self {
        let mut sum = self.add_scaled(x.hi.re(), y.hi.re());
        if F::COMPLEX {
            sum = sum.add_scaled(x.hi.im(), y.hi.im());
        }
        Self { hi: sum.hi, lo: sum.lo + (x.hi.conj() * y.lo + x.lo.conj() * y.hi).re() }
    }

    /// self + |x|².
    #[inline(always)]
    pub fn add_norm_sqr<F: Field>(self, x: Wide<F>) -> Self {
        let x = x.normalised();
        self.add_inner(x, x)
    }
}

impl<F: Field> Add for Wide<F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = Self::exact_sum(self.hi, other.hi);
        Self::exact_sum(sum.hi, sum.lo + (self.lo + other.lo))
    }
}

impl<F: Field> Neg for Wide<F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { hi: -self.hi, lo: -self.lo }
    }
}

impl<F: Field> Sub for Wide<F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
