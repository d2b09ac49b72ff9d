//! What a search on an exact lattice returns.

use crate::exact::coefficient;
use crate::{Error, Rational, Solution};

/// The best vector of a problem on an [`ExactLattice`](crate::ExactLattice), and the list if one was asked
/// for. Nothing in it is rounded, and coefficients have any size.
#[derive(Clone, Debug, PartialEq)]
pub struct ExactSolution {
    /// Best first. There is at least one.
    pub(super) vectors: Vec<ExactCandidate>,
    pub(super) point: Vec<Rational>,
    /// It has the objectives as doubles, and no coefficients.
    pub(super) search: Solution,
}

/// One vector of an [`ExactSolution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExactCandidate {
    /// The coefficients, which are integers: one each, or `p, q` over the Gaussian integers.
    pub a: Vec<Rational>,
    /// f(a).
    pub objective: Rational,
    /// The real unknowns that go with them, if there are any.
    pub real: Vec<Rational>,
}

impl ExactSolution {
    /// The best vector.
    pub fn best(&self) -> &ExactCandidate {
        &self.vectors[0]
    }

    /// As [`Solution::candidates`].
    pub fn candidates(&self) -> &[ExactCandidate] {
        &self.vectors[..self.search.listed]
    }

    /// The lattice point Aa, if the lattice was given by a basis A.
    pub fn point(&self) -> Option<&[Rational]> {
        (!self.point.is_empty()).then_some(&self.point)
    }

    /// How the search went: its status, method, lower bound and steps. That has the objectives as doubles, and
    /// its vectors are empty.
    pub fn search(&self) -> &Solution {
        &self.search
    }

    /// In doubles, unless a number is too large for a [`Solution`].
    pub(super) fn rounded(self) -> Result<Solution, Error> {
        let integers = self.vectors.iter().flat_map(|vector| &vector.a);
        let integers: Option<_> = integers.map(|a| coefficient(a.0.numerator())).collect();
        let solution = Solution {
            vectors: integers.ok_or(Error::HUGE_COEFFICIENT)?,
            point: self.point.iter().map(Rational::to_f64).collect(),
            reals: self
                .vectors
                .iter()
                .flat_map(|vector| &vector.real)
                .map(Rational::to_f64)
                .collect(),
            ..self.search
        };
        solution.require_finite().map(|()| solution)
    }
}
