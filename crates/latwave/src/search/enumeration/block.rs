//! Block Korkine–Zolotarev reduction (Schnorr and Euchner, 1994).
//!
//! It flattens the Gram–Schmidt lengths further than LLL does, which shrinks a large tree by orders
//! of magnitude. Any basis gives the same optimum, so how far it goes affects only the time.

use super::super::run::{Run, Stop};
use super::breadth::Breadth;
use super::explicit::{Explicit, NODE_COST};
use super::reduced::reduce;
use super::walk::{Visitor, Walk};
use crate::numeric::{Field, copy_into};
use crate::reduce::Basis;

/// Later tours gain less than a larger block does.
pub(super) const TOURS: usize = 3;

/// The shortest vector of one block, if it is clearly shorter than the block's first.
pub(super) struct Shortest<'a, 'run> {
    pub bound: f64,
    /// A later vector must be shorter by this factor.
    pub factor: f64,
    pub z: &'a mut Vec<f64>,
    pub run: &'a mut Run<'run>,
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

    fn report(&mut self, nodes: usize) -> Result<(), Stop> {
        self.run.spend(nodes as f64 * NODE_COST)
    }
}

/// The storage of the blocks' searches.
#[derive(Clone, Debug, Default)]
pub(super) struct Blocks {
    tree: Explicit,
    walk: Walk,
    z: Vec<f64>,
}

impl Blocks {
    /// Reduces an LLL-reduced basis with blocks of `levels` real dimensions.
    pub fn reduce<F: Field>(
        &mut self,
        basis: &mut Basis,
        levels: usize,
        breadth: &mut Breadth,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let (n, token, Self { tree, walk, z }) = (basis.size(), run.token, self);
        // Every further rotation adds its rounding.
        basis.error = 2.0 * basis.error + 1e-12;
        for _ in 0..TOURS {
            let mut improved = false;
            for start in 0..n - 1 {
                let end = (start + levels / F::WIDTH).min(n);
                reduce::<F>(basis, end - 1, end, run)?;
                tree.prepare::<F>(basis, start..end, walk);
                z.clear();
                let mut shortest =
                    Shortest { bound: 0.99 * basis.gso.pivots[start], factor: 0.999, z, run };
                breadth.run(token, (tree, walk, 0.0), &mut shortest, Some(basis.ring))?;
                if !z.is_empty() {
                    // The levels run from the last coefficient's q to the first one's p.
                    z.reverse();
                    basis.insert(start, F::view_mut(z));
                    reduce::<F>(basis, start, end, run)?;
                    improved = true;
                }
            }
            if !improved {
                break;
            }
        }
        reduce::<F>(basis, 0, n, run)
    }
}
