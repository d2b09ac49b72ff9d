//! Real unknowns, eliminated exactly.

use super::matrix::Fractions;
use super::quadratic::{Quadratic, Shape};

/// The least of ‖Aa + Cx − y‖² over x is ‖P(Aa − y)‖², where P takes out the span of C.
#[derive(Clone, Debug)]
pub(crate) struct RealUnknowns {
    /// The columns of C, as rows.
    columns: Fractions,
    /// A row r times this is the x with the least ‖Cx − r‖.
    fit: Fractions,
    /// The columns of A, as rows.
    pub vectors: Fractions,
}

impl RealUnknowns {
    /// Fails at the first column of C that depends on those before it.
    pub fn new(vectors: Fractions, columns: Fractions) -> Result<Self, usize> {
        let fit = columns.times_transposed(&columns).solve(&columns.transposed())?;
        Ok(Self { columns, fit: fit.in_lowest_terms(), vectors })
    }

    /// P times each row.
    pub fn projected(&self, rows: &Fractions) -> Fractions {
        rows.minus(&rows.times(&self.fit).times(&self.columns)).in_lowest_terms()
    }

    /// The form of PA, in place of that of A.
    pub fn eliminated_from(&self, given: &Quadratic) -> Quadratic {
        Quadratic::of_shape(Shape::Basis(self.projected(&self.vectors)), given.ring, given.size)
    }

    /// The best x for the row `a`.
    pub fn values(&self, a: &Fractions, target: &Fractions) -> Fractions {
        target.minus(&a.times(&self.vectors)).times(&self.fit)
    }
}
