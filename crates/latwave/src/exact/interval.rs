//! Intervals of doubles, rounded outward.

use dashu_ratio::RBig;
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// A double below every real that rounds to `x`. Rounding moves a number by at most ε/2 of its size,
/// or by less than the least normal double, and this step is more than twice that.
#[inline(always)]
fn below(x: f64) -> f64 {
    x.min(f64::MAX) - (x.abs().min(f64::MAX) * (2.0 * f64::EPSILON) + f64::MIN_POSITIVE)
}

impl Interval {
    #[inline(always)]
    pub const fn point(x: f64) -> Self {
        Self { low: x, high: x }
    }

    /// The interval of two results that were rounded to nearest.
    #[inline(always)]
    fn outward(low: f64, high: f64) -> Self {
        Self { low: below(low), high: -below(-high) }
    }

    pub fn around(x: &RBig) -> Self {
        let nearest = x.to_f64().value();
        if x.is_zero() { Self::default() } else { Self::outward(nearest, nearest) }
    }

    #[inline(always)]
    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// The least and the greatest size of its numbers.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low) }
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        let size = self.abs();
        let square = Self::outward(size.low * size.low, size.high * size.high);
        Self { low: square.low.max(0.0), ..square }
    }

    pub fn sqrt(self) -> Self {
        Self::outward(self.low.max(0.0).sqrt(), self.high.sqrt())
    }

    /// Divided by a positive double.
    pub fn over(self, divisor: f64) -> Self {
        Self::outward(self.low / divisor, self.high / divisor)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::outward(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        let (x, y) = (self.low * factor, self.high * factor);
        if factor >= 0.0 { Self::outward(x, y) } else { Self::outward(y, x) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::matrix::rational;
    use super::*;
    use crate::numeric::scramble;

    #[test]
    fn results_enclose_the_exact_ones_at_every_scale() {
        let number = |seed: u64| {
            (scramble(seed) as i64 as f64) * 2f64.powi((scramble(!seed) % 1000) as i32 - 620)
        };
        for seed in 0..2000 {
            let (x, y) = (number(2 * seed), number(2 * seed + 1));
            let (p, q, exact_x, exact_y) =
                (Interval::point(x), Interval::point(y), rational(x), rational(y));
            let mut cases = vec![
                (p + q, &exact_x + &exact_y),
                (p - q, &exact_x - &exact_y),
                (p * y, &exact_x * &exact_y),
            ];
            cases.extend([
                (p.square(), &exact_x * &exact_x),
                (p.over(y.abs()), &exact_x / rational(y.abs())),
            ]);
            for (interval, exact) in cases {
                assert!(
                    rational(interval.low) <= exact && exact <= rational(interval.high),
                    "{x:e}, {y:e}"
                );
            }
        }
    }
}
