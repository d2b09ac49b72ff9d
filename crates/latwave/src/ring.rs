//! The rings that coefficients are taken from.

use crate::names::named_variants;
use crate::numeric::{Field, Wide, round};

/// The ring of the integer coefficients.
///
/// An element of a complex ring is stored as two integers `p, q`, meaning p + qi or p + qω.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ring {
    /// The ordinary integers, for real problems.
    #[default]
    Integers,
    /// p + qi.
    Gaussian,
    /// p + qω, with ω = e^(2πi/3).
    Eisenstein,
}

named_variants!(Ring, "ring", {
    Integers => "z", Gaussian => "gaussian", Eisenstein => "eisenstein",
});

/// The imaginary part of ω, and what a double leaves over of it.
pub(crate) const HALF_ROOT_3: f64 = 0.866_025_403_784_438_6;
const HALF_ROOT_3_TAIL: f64 = 5.017_542_110_903_451_4e-17;

/// A *pair* is a ring element's `(p, q)` held in the two parts of a field element. Its *value* is
/// the number that it stands for. The two differ only for Eisenstein integers.
impl Ring {
    /// How many integers make one element: 1, or 2 for a complex ring.
    pub const fn width(self) -> usize {
        match self {
            Self::Integers => 1,
            Self::Gaussian | Self::Eisenstein => 2,
        }
    }

    /// Whether the ring's elements are complex numbers.
    pub const fn is_complex(self) -> bool {
        self.width() == 2
    }

    #[inline(always)]
    fn is_hexagonal<F: Field>(self) -> bool {
        F::COMPLEX && self == Self::Eisenstein
    }

    /// The second generator: 0, i or ω.
    pub(crate) fn generator(self) -> (f64, f64) {
        match self {
            Self::Integers => (0.0, 0.0),
            Self::Gaussian => (0.0, 1.0),
            Self::Eisenstein => (-0.5, HALF_ROOT_3),
        }
    }

    /// The units, which are also the steps from a point to its nearest neighbours.
    pub(crate) fn units(self) -> &'static [[i64; 2]] {
        match self {
            Self::Integers => &[[1, 0], [-1, 0]],
            Self::Gaussian => &[[1, 0], [0, 1], [-1, 0], [0, -1]],
            Self::Eisenstein => &[[1, 0], [1, 1], [0, 1], [-1, 0], [-1, -1], [0, -1]],
        }
    }

    #[inline(always)]
    pub(crate) fn value<F: Field>(self, pair: F) -> F {
        if self.is_hexagonal::<F>() {
            F::new(pair.re() - 0.5 * pair.im(), HALF_ROOT_3 * pair.im())
        } else {
            pair
        }
    }

    #[inline(always)]
    pub(crate) fn wide_value<F: Field>(self, pair: F) -> Wide<F> {
        if !self.is_hexagonal::<F>() {
            return Wide::from(pair);
        }
        let real_and_tail =
            Wide { hi: F::new(pair.re(), 0.0), lo: F::new(0.0, HALF_ROOT_3_TAIL * pair.im()) };
        real_and_tail.add_scaled(pair.im(), F::new(-0.5, HALF_ROOT_3)).normalised()
    }

    /// The pair nearest to a number.
    #[inline(always)]
    pub(crate) fn nearest<F: Field>(self, number: F) -> F {
        if !self.is_hexagonal::<F>() {
            return F::new(round(number.re()), round(number.im()));
        }
        // The nearest point lies in one of the two rows that enclose the number.
        let height = number.im() / HALF_ROOT_3;
        let near_row = round(height);
        let far_row = near_row + 1f64.copysign(height - near_row);
        let near = F::new(round(number.re() + 0.5 * near_row), near_row);
        let far = F::new(round(number.re() + 0.5 * far_row), far_row);
        let distance = |pair: F| (number - self.value(pair)).norm_sqr();
        if distance(far) < distance(near) { far } else { near }
    }

    /// The product of two pairs, using ω² = −1 − ω.
    #[inline(always)]
    pub(crate) fn product<F: Field>(self, x: F, y: F) -> F {
        if self.is_hexagonal::<F>() { x * y - F::new(0.0, x.im() * y.im()) } else { x * y }
    }

    /// The least p for which p + qi or p + qω, with q > 0, lies in the ring's first sector.
    pub(crate) fn sector_start(self, q: f64) -> f64 {
        if self == Self::Eisenstein { q + 1.0 } else { 1.0 }
    }

    /// Multiplies `a` by the unit that puts its first nonzero element in the first sector: an angle
    /// from 0 up to, but not including, that of the next unit. Returns false for the zero vector.
    pub(crate) fn turn_to_first_sector(self, a: &mut [i64]) -> bool {
        let Some(first) = a.iter().position(|&x| x != 0) else { return false };
        if self == Self::Integers {
            if a[first] < 0 {
                a.iter_mut().for_each(|x| *x = -*x);
            }
            return true;
        }
        let (pairs, _) = a[first & !1..].as_chunks_mut::<2>();
        let hexagonal = i64::from(self == Self::Eisenstein);
        while !(pairs[0][1] >= 0 && pairs[0][0] > hexagonal * pairs[0][1]) {
            // Times i, or times 1 + ω.
            for pair in pairs.iter_mut() {
                *pair = [hexagonal * pair[0] - pair[1], pair[0]];
            }
        }
        true
    }
}

/// Runs `$body` with `$field` as the ring's field: `f64` or `Complex64`.
macro_rules! over_field {
    ($ring:expr, $field:ident => $body:expr) => {
        if $ring.is_complex() {
            type $field = num_complex::Complex64;
            $body
        } else {
            type $field = f64;
            $body
        }
    };
}

pub(crate) use over_field;
