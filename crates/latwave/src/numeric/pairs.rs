//! Exact arithmetic on ring elements p + qi or p + qω, held as the integers `[p, q]`.

use crate::Ring;
use std::ops::{Add, Div, Mul, Sub};

pub(crate) trait Integer:
    Clone
    + PartialEq
    + From<i64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
}

impl Integer for i64 {}
impl Integer for i128 {}
impl Integer for dashu_int::IBig {}

pub(super) fn pair<T: Integer>(p: i64, q: i64) -> [T; 2] {
    [p.into(), q.into()]
}

#[inline(always)]
pub(crate) fn is_zero<T: Integer>(x: &[T; 2]) -> bool {
    (x[0] == T::from(0)) & (x[1] == T::from(0))
}

/// It uses i² = −1, or ω² = −1 − ω.
#[inline(always)]
pub(crate) fn pair_product<T: Integer>(ring: Ring, [p, q]: &[T; 2], [r, s]: &[T; 2]) -> [T; 2] {
    let (both, cross) = (q.clone() * s.clone(), p.clone() * s.clone() + q.clone() * r.clone());
    [
        p.clone() * r.clone() - both.clone(),
        if ring == Ring::Eisenstein { cross - both } else { cross },
    ]
}

/// The first over the second is 1/x.
pub(crate) fn conjugate_and_norm<T: Integer>(ring: Ring, x: &[T; 2]) -> ([T; 2], T) {
    let [p, q] = x.clone();
    let conjugate = [if ring == Ring::Eisenstein { p - q.clone() } else { p }, T::from(0) - q];
    let [norm, _] = pair_product(ring, x, &conjugate);
    (conjugate, norm)
}
