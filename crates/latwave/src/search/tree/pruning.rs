//! A quick way to a leaf that lies far nearer than the bound in hand.
//!
//! A center that comes from a measurement lies close to one lattice point, and its noise is spread
//! evenly over the levels. If rounding errs at an early level, a depth-first walk then spends ages
//! among wrong leaves, whose bound is too poor to prune. So the tree is walked again and again, each
//! time only where the partial sum stays below a line through the depths (the linear pruning of
//! Schnorr and Hörner), and the line gets steeper from pass to pass. This proves nothing. It only
//! lowers the bound for the searches that do.

use super::{Domain, Tree, Visitor, Walk};
use crate::search::budget::Stop;

/// The line starts this many levels above the root, since a sum of few squares scatters widely.
const HEAD_START: f64 = 4.0;
/// The first slope, over the least weight. With less noise than that, rounding would not have erred.
const FIRST_SLOPE: f64 = 0.02;
/// The slope's growth after a pass that died out near the root, and after any other.
const GROWTHS: [f64; 2] = [1.6, 1.15];
/// A line that ends at this multiple of the bound prunes too little to be worth a pass.
const STEEPEST: f64 = 1.2;

/// A visitor that enters only the nodes below the line. The last level is exempt, so that a leaf's
/// siblings can fill a list.
pub(in crate::search) struct Pruned<'a, V> {
    pub visitor: &'a mut V,
    pub slope: f64,
    /// Of the whole tree, which may go on below the leaves of the walk.
    pub levels: usize,
    pub nodes: usize,
}

impl<V: Visitor> Visitor for Pruned<'_, V> {
    fn bound(&self) -> f64 {
        self.visitor.bound()
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        self.visitor.leaf(z, value)
    }

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.nodes += nodes;
        self.visitor.report(nodes, work)
    }

    #[inline(always)]
    fn enters(&mut self, depth: usize, partial: f64) -> bool {
        partial <= self.slope * (depth as f64 + HEAD_START) || depth + 1 == self.levels
    }
}

/// The passes so far.
#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Pruning {
    walk: Walk,
    slope: f64,
    nodes_in_pass: usize,
}

impl Pruning {
    pub fn start(&mut self, weights: &[f64]) {
        let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
        (self.slope, self.nodes_in_pass) = ((FIRST_SLOPE * least).max(f64::MIN_POSITIVE), 0);
        self.walk.start(&[]);
    }

    /// Goes on until the line prunes too little. `announce` tells the visitor the slope of each pass.
    #[inline(always)]
    pub fn run<V: Visitor, D: Domain + ?Sized>(
        &mut self,
        (tree, levels): (&mut impl Tree, usize),
        domain: &D,
        visitor: &mut V,
        announce: impl Fn(&mut V, f64),
    ) -> Result<(), Stop> {
        while self.slope * (levels as f64 + HEAD_START) < STEEPEST * visitor.bound() {
            announce(visitor, self.slope);
            let mut pruned =
                Pruned { visitor, slope: self.slope, levels, nodes: self.nodes_in_pass };
            let result = self.walk.run(tree, domain, &mut pruned);
            self.nodes_in_pass = pruned.nodes;
            result?;
            let died_early = std::mem::take(&mut self.nodes_in_pass) < tree.weights().len();
            self.slope *= GROWTHS[usize::from(!died_early)];
            self.walk.start(&[]);
        }
        Ok(())
    }
}
