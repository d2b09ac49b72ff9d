//! The diagonal-minus-low-rank form of a dense lattice, found on demand and kept.
//!
//! Looking for it can cost more than a short search does, so it is done with three degrees of effort. Each
//! keeps its own result. If a lesser one returned what a greater had found, a search would depend on those
//! that ran before it on the same lattice.

use super::recovery::{self, MAX_RANK};
use super::{Dense, LowRank};
use crate::ring::over_field;
use std::sync::OnceLock;

#[derive(Debug, Default)]
pub(super) struct Structure {
    /// By elimination, up to a rank that is cheap to try before any search.
    first: OnceLock<Option<LowRank>>,
    /// By elimination, up to the highest rank that is of use.
    evident: OnceLock<Option<LowRank>>,
    /// By factor analysis too, if elimination was not conclusive.
    hidden: OnceLock<Option<LowRank>>,
}

impl Dense {
    /// As [`Dense::evident_structure`], among the ranks that are cheap enough to try before any search.
    pub fn first_structure(&self) -> Option<&LowRank> {
        // Polishing costs about nk(n + k²). Beyond this rank that is more than LLL does, and `cover` has no
        // use for such ranks.
        self.by_elimination((self.size / 16).clamp(9, MAX_RANK))
    }

    /// As [`Dense::structure`], as far as elimination finds it.
    pub fn evident_structure(&self) -> Option<&LowRank> {
        self.by_elimination(MAX_RANK)
    }

    fn by_elimination(&self, most_rank: usize) -> Option<&LowRank> {
        let Structure { first, evident, .. } = &self.structure;
        let fit = || over_field!(self.ring, F => recovery::fit_quickly::<F>(self, most_rank));
        if most_rank == MAX_RANK { evident } else { first }.get_or_init(fit).as_ref()
    }

    /// A diagonal-minus-low-rank form that lies just below this one, if one is found.
    pub fn structure(&self) -> Option<&LowRank> {
        self.structure_unless(&|| false)
    }

    /// As [`Dense::structure`], but nothing once `is_stopped` says so. A later call then looks again.
    pub fn structure_unless(&self, is_stopped: &dyn Fn() -> bool) -> Option<&LowRank> {
        if let Some(form) = self.evident_structure().filter(|form| recovery::is_conclusive(form)) {
            return Some(form);
        }
        let hidden = &self.structure.hidden;
        if hidden.get().is_none() {
            let form = over_field!(self.ring, F => recovery::fit_thoroughly::<F>(self, is_stopped));
            if !is_stopped() {
                hidden.get_or_init(|| form);
            }
        }
        hidden.get()?.as_ref()
    }
}
