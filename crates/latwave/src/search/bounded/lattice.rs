//! The closest point of a box, by enumerating the whole lattice on an LLL-reduced basis.
//!
//! Reduction hides the box, so leaves outside it are met and passed over. But every point within the
//! bound is met, and where A is nearly singular and the box wide, this tree is by far the smaller.

use super::BoxModel;
use super::nearest::Nearest;
use super::qr::SortedQr;
use crate::Ring;
use crate::numeric::{MAX_INTEGER, Wide, copy_into, rounding_unit};
use crate::reduce::{Basis, to_new_basis};
use crate::search::budget::{Budget, Stop};
use crate::search::costs;
use crate::search::enumeration::lll;
use crate::search::tree::{
    Free, GramSchmidtTree, Traversal, Tree, Visitor, expected_nodes_and_leaves, tree_cost,
};
use crate::simd::Token;

/// Beyond this relative error, the terms of second order that the bound ignores could matter.
const MOST_ERROR: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Progress {
    #[default]
    NotBegun,
    Reducing,
    Walking,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ReducedLattice {
    progress: Progress,
    basis: Basis,
    tree: GramSchmidtTree,
    traversal: Traversal,
    /// The point of the box that the lattice is seen from, in the order of the QR factor.
    base: Vec<f64>,
    /// The most that rounding adds to a distance, besides the error of the QR factor.
    slack: f64,
    scratch: [Vec<f64>; 2],
}

/// The greatest distance that is of use, within the span of the columns.
fn radius(nearest: &Nearest<'_>, qr: &SortedQr) -> f64 {
    (nearest.bound() - qr.offset).max(0.0).sqrt()
}

struct Leaves<'a, 'best, 'clock> {
    problem: &'a BoxModel<'a>,
    qr: &'a SortedQr,
    basis: &'a Basis,
    base: &'a [f64],
    slack: f64,
    x: &'a mut Vec<f64>,
    nearest: &'a mut Nearest<'best>,
    budget: &'a mut Budget<'clock>,
}

impl Visitor for Leaves<'_, '_, '_> {
    fn bound(&self) -> f64 {
        (radius(self.nearest, self.qr) + self.slack).powi(2)
    }

    fn leaf(&mut self, z: &[f64], _: f64) -> Result<(), Stop> {
        let BoxModel { intervals, origin, y, .. } = *self.problem;
        copy_into(self.x, self.base);
        let terms = z.iter().rev().enumerate().filter(|term| *term.1 != 0.0);
        if terms.map(|(l, &z)| self.basis.add_row(self.x, z, l)).sum::<f64>() > MAX_INTEGER {
            return Err(Stop::Precision);
        }
        let point = self.qr.order.iter().copied().zip(self.x.iter().copied());
        if point.clone().all(|(column, x)| intervals[column].contains(x - origin)) {
            self.nearest.offer(point, None, self.budget);
            self.budget.charge((y.len() * z.len()) as f64);
        }
        self.budget.charge(costs::leaf(z.len()));
        Ok(())
    }

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.budget.spend_on(nodes, work)
    }
}

impl ReducedLattice {
    /// Returns false if the columns are dependent, and so span no lattice.
    pub fn start(&mut self, qr: &SortedQr) -> bool {
        self.progress = Progress::NotBegun;
        (0..qr.size()).all(|i| qr.column(i)[i].powi(2).is_normal())
    }

    /// The work of the whole tree. It is unknown until the basis is reduced.
    pub fn estimate(&self, qr: &SortedQr, nearest: &Nearest<'_>, token: Token) -> f64 {
        if self.progress != Progress::Walking {
            return f64::INFINITY;
        }
        let (weights, bound) = (self.tree.weights().iter().copied(), radius(nearest, qr).powi(2));
        let (nodes, leaves) = expected_nodes_and_leaves(weights, bound);
        tree_cost(nodes, token) + leaves * costs::leaf(qr.size())
    }

    /// Goes on reducing, and then walking. `nearest` must hold a point.
    pub fn search(
        &mut self,
        (problem, qr): (&BoxModel<'_>, &SortedQr),
        nearest: &mut Nearest<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let n = qr.size();
        let rounding = 4.0 * rounding_unit(n) * (n as f64).sqrt();
        if self.progress == Progress::NotBegun {
            self.basis.set_triangular(n, |j| qr.column(j), rounding);
            budget.charge(0.5 * costs::lll(n, 0.0));
            (self.progress, self.basis.reduced_before) = (Progress::Reducing, 0);
        }
        if !(..=MOST_ERROR).contains(&self.basis.error) {
            return Err(Stop::Precision);
        }
        if self.progress == Progress::Reducing {
            budget.begin(("LLL", "row operations"), n);
            let unreduced = self.basis.reduced_before..n;
            lll::<f64>(&mut self.basis, unreduced, (budget, token))?;
            // A leaf within the radius of the target lies within twice that of the base, and the base
            // is a rounding of the factor away from where it seems.
            let error = self.basis.error + rounding * self.basis.real_condition();
            self.slack = 4.0 * error * radius(nearest, qr) + nearest.error;
            self.center_on(qr, nearest.x);
            self.traversal.start();
            self.progress = Progress::Walking;
        }
        budget.begin(("enumeration", "nodes"), n);
        let Self { basis, base, tree, traversal, slack, scratch: [x, _], .. } = self;
        let mut leaves = Leaves { problem, qr, basis, base, slack: *slack, x, nearest, budget };
        traversal.run(token, (tree, 0.0), Free(None), &mut leaves)
    }

    /// Makes the tree, with the target seen from `x`. That keeps the center's coefficients small.
    fn center_on(&mut self, qr: &SortedQr, x: &[f64]) {
        let (n, [t, moved]) = (qr.size(), &mut self.scratch);
        self.base.clear();
        self.base.extend(qr.order.iter().map(|&column| x[column]));
        copy_into(t, &qr.target);
        for (i, x) in self.base.iter().enumerate() {
            t.iter_mut().zip(qr.column(i)).for_each(|(entry, r)| *entry -= x * r);
        }
        for i in (0..n).rev() {
            let coefficient = t[i] / qr.column(i)[i];
            t.iter_mut().zip(qr.column(i)).for_each(|(entry, r)| *entry -= coefficient * r);
            t[i] = coefficient;
        }
        to_new_basis(Ring::Integers, &self.basis.inverse, t.iter().map(|&t| Wide::from(t)), moved);
        t.clear();
        t.extend(moved.iter().step_by(2).rev());
        self.tree.prepare::<f64>(&self.basis, 0..n);
        self.tree.set_center(t);
    }
}
