//! The integers that each level may take.

use crate::Ring;

/// The integers from `least` to `most`. Either end may be infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Interval {
    pub least: f64,
    pub most: f64,
}

impl Interval {
    pub const ALL: Self = Self { least: f64::NEG_INFINITY, most: f64::INFINITY };

    pub fn only(z: f64) -> Self {
        Self { least: z, most: z }
    }

    #[inline(always)]
    pub fn shifted(self, by: f64) -> Self {
        Self { least: self.least + by, most: self.most + by }
    }

    pub fn is_finite(self) -> bool {
        self.least.is_finite() && self.most.is_finite()
    }

    #[inline(always)]
    pub fn contains(self, z: f64) -> bool {
        (self.least <= z) & (z <= self.most)
    }

    /// The nearest number in the interval. For NaN, the least.
    #[inline(always)]
    pub fn clamp(self, z: f64) -> f64 {
        let raised = if z > self.least { z } else { self.least };
        if raised < self.most { raised } else { self.most }
    }
}

pub(in crate::search) trait Domain {
    /// False if every level takes all integers, which spares the walk its checks.
    const BOUNDED: bool;

    /// The values of level `depth`, given the earlier levels in `z`. There must be at least one.
    fn interval(&self, _depth: usize, _z: &[f64]) -> Interval {
        Interval::ALL
    }

    /// The ring whose units map leaves to leaves. Of each such set, only the leaf whose first nonzero
    /// coefficient lies in the ring's first sector is visited.
    fn symmetry(&self) -> Option<Ring> {
        None
    }
}

/// All integers at every level, up to the symmetry if there is one.
#[derive(Clone, Copy)]
pub(in crate::search) struct Free(pub Option<Ring>);

impl Domain for Free {
    const BOUNDED: bool = false;

    #[inline(always)]
    fn symmetry(&self) -> Option<Ring> {
        self.0
    }
}
