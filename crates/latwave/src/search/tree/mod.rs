//! The enumeration tree, and the ways to walk it.
//!
//! The objective is a sum of terms over *levels*, one for each integer unknown. A level's term is
//! least at a *center* that depends only on the levels before it, and no term is negative. So a
//! branch whose partial sum exceeds the bound holds no leaf within it.
//!
//! A [`Tree`] gives the centers, a [`Domain`] the integers that each level may take, and a [`Visitor`]
//! the bound and what is done at a leaf. [`Walk`] is the one depth-first walk over them.

mod domain;
mod gram_schmidt;
mod heuristic;
mod lanes;
mod pruning;
mod traversal;
mod walk;

pub(crate) use domain::Interval;
pub(super) use domain::{Domain, Free};
pub(super) use gram_schmidt::{GramSchmidtTree, coefficient};
pub(crate) use heuristic::expected_nodes_and_leaves;
pub(super) use heuristic::{expected_nodes, log_ball_volume, tree_cost};
pub(super) use pruning::{Pruned, Pruning};
pub(super) use traversal::Traversal;
pub(super) use walk::{Tree, Visitor, Walk, floor};
