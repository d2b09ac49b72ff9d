//! A problem, as the searches see it.

use crate::Ring;
use crate::lattice::{Center, Dense, Form, LowRank};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Model<'a> {
    LowRank(&'a LowRank),
    Dense(&'a Dense),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Problem<'a> {
    pub model: Model<'a>,
    /// Nothing, for a shortest vector.
    pub center: Option<&'a Center>,
    /// How many problems share the lattice, and with it the cost of reducing the basis.
    pub uses: usize,
}

impl<'a> From<&'a Form> for Model<'a> {
    fn from(form: &'a Form) -> Self {
        match form {
            Form::Difference(difference) => Self::LowRank(&difference.model),
            Form::Dense(dense) => Self::Dense(dense),
        }
    }
}

impl<'a> Model<'a> {
    pub fn ring(self) -> Ring {
        match self {
            Self::LowRank(form) => form.ring,
            Self::Dense(dense) => dense.ring,
        }
    }

    /// The number of coefficients.
    pub fn size(self) -> usize {
        match self {
            Self::LowRank(form) => form.size(),
            Self::Dense(dense) => dense.size,
        }
    }

    /// By what share the model can fall short of the true objective.
    pub fn gap(self) -> f64 {
        match self {
            Self::LowRank(form) => form.gap,
            Self::Dense(_) => 0.0,
        }
    }

    /// The low-rank form, as given or as recovered from a dense matrix.
    pub fn low_rank(self) -> Option<&'a LowRank> {
        match self {
            Self::LowRank(form) => Some(form),
            Self::Dense(dense) => dense.structure(),
        }
    }
}

impl Problem<'_> {
    /// The number of real dimensions.
    pub fn levels(&self) -> usize {
        self.model.size() * self.model.ring().width()
    }

    pub fn is_shortest(&self) -> bool {
        self.center.is_none()
    }

    /// The ring whose units map solutions to solutions, if there is one.
    pub fn symmetry(&self) -> Option<Ring> {
        self.is_shortest().then(|| self.model.ring())
    }
}
