//! Block Korkine–Zolotarev reduction (Schnorr and Euchner, 1994).
//!
//! It flattens the Gram–Schmidt lengths further than LLL does, which shrinks a large tree by orders
//! of magnitude. Any basis gives the same optimum, so how far it goes affects only the time.

use super::lll;
use crate::numeric::{Field, copy_into};
use crate::reduce::Basis;
use crate::search::budget::{Budget, Stop};
use crate::search::costs::TOURS;
use crate::search::tree::{Free, GramSchmidtTree, Traversal, Visitor};
use crate::simd::Token;

/// The shortest vector of one block, if it is clearly shorter than the block's first.
pub(super) struct Shortest<'a, 'clock> {
    pub bound: f64,
    /// A later vector must be shorter by this factor.
    pub factor: f64,
    pub z: &'a mut Vec<f64>,
    pub budget: &'a mut Budget<'clock>,
}

impl Visitor for Shortest<'_, '_> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        if value > 0.0 {
            self.bound = self.factor * value;
            copy_into(self.z, z);
        }
        Ok(())
    }

    fn report(&mut self, _: usize, work: f64) -> Result<(), Stop> {
        self.budget.spend(work)
    }
}

/// A block reduction under way. A *tour* takes each basis vector in turn as the start of a block.
#[derive(Clone, Debug, Default)]
pub(super) struct Blocks {
    tours_done: usize,
    next_start: usize,
    tour_improved: bool,
    tree: GramSchmidtTree,
    traversal: Traversal,
    z: Vec<f64>,
}

impl Blocks {
    /// The basis must be LLL-reduced.
    pub fn start(&mut self, basis: &mut Basis) {
        (self.tours_done, self.next_start, self.tour_improved) = (0, 0, false);
        // Every further rotation adds its rounding.
        basis.error = 2.0 * basis.error + 1e-12;
    }

    /// Goes on with blocks of `levels` real dimensions. It pauses only between blocks, so that the
    /// basis does not depend on where the turns end.
    pub fn run<F: Field>(
        &mut self,
        basis: &mut Basis,
        levels: usize,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let n = basis.size();
        while self.tours_done < TOURS {
            while self.next_start + 1 < n {
                budget.spend(0.0)?;
                let block = self.next_start..(self.next_start + levels / F::WIDTH).min(n);
                self.tour_improved |= budget
                    .without_pause(|budget| self.improve::<F>(basis, block, (budget, token)))?;
                self.next_start += 1;
            }
            self.tours_done = if self.tour_improved { self.tours_done + 1 } else { TOURS };
            (self.next_start, self.tour_improved) = (0, false);
        }
        budget.without_pause(|budget| lll::<F>(basis, 0..n, (budget, token)))
    }

    /// Puts the block's shortest vector first. Returns whether that changed anything.
    fn improve<F: Field>(
        &mut self,
        basis: &mut Basis,
        block: std::ops::Range<usize>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<bool, Stop> {
        let Self { tree, traversal, z, .. } = self;
        lll::<F>(basis, block.end - 1..block.end, (budget, token))?;
        tree.prepare::<F>(basis, block.clone());
        z.clear();
        let bound = 0.99 * basis.gso.pivots[block.start];
        traversal.start();
        let mut shortest = Shortest { bound, factor: 0.999, z, budget };
        traversal.run(token, (tree, 0.0), Free(Some(basis.ring)), &mut shortest)?;
        if z.is_empty() {
            return Ok(false);
        }
        // The levels run from the last coefficient's q to the first one's p.
        z.reverse();
        basis.insert(block.start, F::view_mut(z));
        lll::<F>(basis, block, (budget, token)).map(|()| true)
    }
}
