//! A whole walk of a tree in Gram–Schmidt form: in lanes where that pays, and else depth first.

use super::lanes::{Lanes, Next};
use super::{Free, GramSchmidtTree, Visitor, Walk};
use crate::search::budget::Stop;
use crate::simd::Token;

/// The share of the bound that must be left above the floor. Where one long basis vector takes nearly
/// all of it, the lanes' widening would swamp what the other levels have to divide.
const LEAST_ROOM: f64 = 0.5;
/// The lanes are laid out for one bound. Once the bound is below this share of that, they are laid out anew.
const OUTDATED: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Mode {
    /// Depth first, for as long as the lanes do not suit.
    #[default]
    DepthFirst,
    InLanes,
    /// Depth first, because a coefficient outgrew the lanes.
    Overflowed,
}

#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Traversal {
    walk: Walk,
    lanes: Lanes,
    mode: Mode,
}

impl Traversal {
    pub fn start(&mut self) {
        self.walk.start(&[]);
        self.mode = Mode::DepthFirst;
    }

    /// As [`Walk::run`]. No leaf lies below `floor`. A change of mode starts over, so a leaf can be
    /// visited more than once.
    pub fn run(
        &mut self,
        token: Token,
        (tree, floor): (&mut GramSchmidtTree, f64),
        domain: Free,
        visitor: &mut impl Visitor,
    ) -> Result<(), Stop> {
        let bound = visitor.bound();
        if self.mode == Mode::InLanes && bound < OUTDATED * self.lanes.first_bound() {
            self.start();
        }
        if self.mode == Mode::DepthFirst
            && !matches!(token, Token::Scalar(_))
            && bound - floor > LEAST_ROOM * bound
            && self.lanes.prepare(tree, bound, domain.0)
        {
            self.walk.start(&[]);
            self.mode = Mode::InLanes;
        }
        while self.mode == Mode::InLanes {
            if self.walk.is_paused() {
                self.run_depth_first(tree, domain, visitor)?;
            }
            match self.lanes.next_prefix(token, visitor, domain.0)? {
                Next::Prefix(prefix) => self.walk.start(prefix),
                Next::End => return Ok(()),
                Next::Overflow => {
                    self.walk.start(&[]);
                    self.mode = Mode::Overflowed;
                    break;
                }
            }
            self.run_depth_first(tree, domain, visitor)?;
        }
        self.run_depth_first(tree, domain, visitor)
    }

    /// Slower than [`Traversal::run`] on a large tree, but it lowers a poor bound sooner. `run` can go on
    /// from a walk that this has paused, but not the other way round.
    #[inline(never)]
    pub fn run_depth_first(
        &mut self,
        tree: &mut GramSchmidtTree,
        domain: Free,
        visitor: &mut impl Visitor,
    ) -> Result<(), Stop> {
        self.walk.run(tree, &domain, visitor)
    }
}
