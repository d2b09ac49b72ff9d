//! Small lattices over any ring and of any rank: LLL and then enumeration, all lanes in step.
//!
//! The reduction runs in singles, and no optimum rests on its accuracy. The basis that it proposes is evaluated
//! afresh in doubles, its determinant shows that it spans the whole lattice, and its condition
//! gives the margin of the enumeration (see `docs/algorithms.md`).

mod basis;
mod factor;
mod form;
mod group;
mod large_tree;
mod lll;
mod minima;
mod number;
mod sets;
mod shortest;
mod tree;

pub(crate) use sets::{CovarianceSummary, Sets};
pub(super) use shortest::Small;

use super::Family;

/// In more real dimensions, a tree needs a better basis than LLL gives.
const MAX_LEVELS: usize = 32;
const MAX_RANK: usize = 32;

/// Up to this many, the trees are small and much alike. Beyond it the searches that use a low rank are faster
/// where there is one, and so is the general search for the successive minima.
const FEW_LEVELS: usize = 20;

pub(super) fn accepts(family: &Family) -> bool {
    let levels = family.size() * family.ring.width();
    let most = if 8 * family.rank >= family.size() { MAX_LEVELS } else { FEW_LEVELS };
    levels <= most && family.rank <= MAX_RANK
}

/// As `vectorize!`, and once for real and once for complex rings, with the constant `$width`.
macro_rules! vectorize_ring {
    ($token:expr, $ring:expr, $simd:pat, $width:ident => $body:expr) => {
        if $ring.is_complex() {
            const $width: usize = 2;
            $crate::simd::vectorize!($token, $simd => $body)
        } else {
            const $width: usize = 1;
            $crate::simd::vectorize!($token, $simd => $body)
        }
    };
}

use vectorize_ring;
