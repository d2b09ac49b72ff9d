//! Visiting every vector within a bound, for sums and simulations that need no ranking.

use super::budget::Stop;
use super::clock::Clock;
use super::tree::{Free, GramSchmidtTree, Visitor, Walk};
use crate::Ring;
use crate::reduce::Basis;
use std::ops::Range;

const NODES_BETWEEN_CHECKS: usize = 4096;

/// Some vectors of a real basis, projected away from those before them. Level 0 is the last of them.
pub(crate) struct Ellipsoid {
    tree: GramSchmidtTree,
    walk: Walk,
    unchecked_nodes: usize,
}

struct Leaves<'a, L> {
    bound: f64,
    leaf: L,
    clock: &'a Clock<'a>,
    unchecked_nodes: &'a mut usize,
}

impl<L: FnMut(&[f64], f64) -> Result<f64, Stop>> Visitor for Leaves<'_, L> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        self.bound = self.bound.min((self.leaf)(z, value)?);
        Ok(())
    }

    fn report(&mut self, nodes: usize, _: f64) -> Result<(), Stop> {
        *self.unchecked_nodes += nodes;
        if *self.unchecked_nodes < NODES_BETWEEN_CHECKS {
            return Ok(());
        }
        *self.unchecked_nodes = 0;
        self.clock.check()
    }
}

impl Ellipsoid {
    pub fn new(basis: &Basis, vectors: Range<usize>) -> Self {
        let mut tree = GramSchmidtTree::default();
        tree.prepare::<f64>(basis, vectors);
        Self { tree, walk: Walk::default(), unchecked_nodes: 0 }
    }

    /// Calls `leaf` with the levels' integers and the objective of each vector within the bound. What it
    /// returns lowers the bound.
    ///
    /// `centers` has each level's center for when all earlier levels are zero. Without them the center is
    /// the origin, and only one of each pair ±z is visited.
    pub fn visit(
        &mut self,
        centers: Option<&[f64]>,
        bound: f64,
        clock: &Clock<'_>,
        mut leaf: impl FnMut(&[f64], f64) -> Result<f64, Stop>,
    ) -> Result<(), Stop> {
        if self.tree.size() == 0 {
            return leaf(&[], 0.0).map(drop);
        }
        self.tree.set_constants(|depth| centers.map_or(0.0, |centers| centers[depth]));
        self.walk.start(&[]);
        let mut leaves = Leaves { bound, leaf, clock, unchecked_nodes: &mut self.unchecked_nodes };
        let domain = Free(centers.is_none().then_some(Ring::Integers));
        self.walk.run(&mut self.tree, &domain, &mut leaves)
    }
}
