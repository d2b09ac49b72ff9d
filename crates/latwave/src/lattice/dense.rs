//! A lattice given by a full matrix: its Gram matrix, the inverse of that, or a basis.

use super::structure::Structure;
use super::{Form, MAX_CANCELLATION, blocks, is_asymmetric_at, require_moderate};
use crate::error::{require_at_most, require_size};
use crate::numeric::{Field, Ldl, Wide, WideLdl, dot_conjugate};
use crate::ring::over_field;
use crate::simd::{Token, vectorize};
use crate::{Error, Matrix, Ring};
use std::sync::OnceLock;

/// The most columns of a matrix that is factored. Factoring takes n³ steps and n² memory.
pub(crate) const MAX_DENSE_SIZE: usize = 4096;

/// With a pivot below this share of its diagonal entry, doubles cannot be trusted on its sign.
const LEAST_DOUBLE_PIVOT: f64 = 1e-8;

/// A factor in doubles errs by ε times the squared [`Dense::condition`], which must be below this.
const MOST_DOUBLE_CONDITION: f64 = 1e11;

pub(crate) fn require_dense_size(name: &'static str, size: usize) -> Result<(), Error> {
    require_at_most(name, size, MAX_DENSE_SIZE)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DenseKind {
    Gram,
    Covariance,
    Basis,
}

impl DenseKind {
    pub fn singular_at(self, column: usize) -> Error {
        match self {
            Self::Basis => Error::Dependent { vector: column },
            _ => Error::NotPositiveDefinite { array: self.name(), column },
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gram => "gram",
            Self::Covariance => "covariance",
            Self::Basis => "basis",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Dense {
    pub ring: Ring,
    pub kind: DenseKind,
    pub rows: usize,
    pub size: usize,
    /// The matrix, column after column. A square form is replaced by its Hermitian part.
    pub(super) columns: Vec<f64>,
    /// What rounding the entries to doubles left over; empty if nothing.
    pub(super) tails: Vec<f64>,
    /// The factor of G⁻¹ for a covariance, and of G otherwise.
    pub factor: Ldl,
    /// For a covariance, the factor's reversed inverse. Otherwise empty.
    pub inverse_factor: Ldl,
    /// The factor's [`Ldl::scaled_condition`].
    pub condition: f64,
    /// Whether the factor was computed in double-doubles, and only then rounded.
    pub factored_wide: bool,
    pub(super) structure: Structure,
    blocks: OnceLock<Vec<(Vec<usize>, Form)>>,
}

impl Dense {
    pub fn new(kind: DenseKind, given: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        let (array, rows, size) = (kind.name(), given.rows, given.columns);
        if rows == 0 || size == 0 {
            return Err(Error::Empty { array });
        }
        if kind != DenseKind::Basis {
            require_size(("the number of rows", rows), ("the number of columns", size))?;
        } else if size > rows {
            return Err(Error::Dependent { vector: rows });
        }
        let mut dense = Self::without_entries(kind, ring, rows, size)?;
        given.copy_checked(array, ring, &mut dense.columns)?;
        over_field!(ring, F => {
            dense.turn_rows_into_columns::<F>()?;
            vectorize!(Token::best(), _ => dense.factorise::<F>())?;
        });
        Ok(dense)
    }

    /// A Gram matrix whose entries are known to more digits than doubles have.
    pub fn from_wide_gram<F: Field>(
        ring: Ring,
        size: usize,
        entry: impl Fn(usize, usize) -> Wide<F>,
    ) -> Result<Self, Error> {
        Self::from_wide(DenseKind::Gram, ring, (size, size), entry)
    }

    /// Likewise a real basis.
    pub fn from_wide_basis(
        (rows, size): (usize, usize),
        entry: impl Fn(usize, usize) -> Wide<f64>,
    ) -> Result<Self, Error> {
        if size > rows {
            return Err(Error::Dependent { vector: rows });
        }
        Self::from_wide(DenseKind::Basis, Ring::Integers, (rows, size), entry)
    }

    fn from_wide<F: Field>(
        kind: DenseKind,
        ring: Ring,
        (rows, size): (usize, usize),
        entry: impl Fn(usize, usize) -> Wide<F>,
    ) -> Result<Self, Error> {
        let mut dense = Self::without_entries(kind, ring, rows, size)?;
        dense.columns = vec![0.0; rows * size * F::WIDTH];
        dense.tails = dense.columns.clone();
        for (at, (head, tail)) in F::view_mut(&mut dense.columns)
            .iter_mut()
            .zip(F::view_mut(&mut dense.tails))
            .enumerate()
        {
            Wide { hi: *head, lo: *tail } = entry(at % rows, at / rows);
        }
        if kind == DenseKind::Basis && dense.tails.iter().all(|&tail| tail == 0.0) {
            dense.tails.clear();
        }
        vectorize!(Token::best(), _ => dense.factorise::<F>())?;
        Ok(dense)
    }

    fn without_entries(
        kind: DenseKind,
        ring: Ring,
        rows: usize,
        size: usize,
    ) -> Result<Self, Error> {
        require_dense_size("the dimension of a dense lattice", size)?;
        Ok(Self {
            ring,
            kind,
            rows,
            size,
            columns: Vec::new(),
            tails: Vec::new(),
            factor: Ldl::default(),
            inverse_factor: Ldl::default(),
            condition: 1.0,
            factored_wide: false,
            structure: Structure::default(),
            blocks: OnceLock::new(),
        })
    }

    fn turn_rows_into_columns<F: Field>(&mut self) -> Result<(), Error> {
        let (n, entries) = (self.size, F::view_mut(&mut self.columns));
        if self.kind == DenseKind::Basis {
            let mut columns = vec![0.0; entries.len() * F::WIDTH];
            for (j, column) in F::view_mut(&mut columns).chunks_exact_mut(self.rows).enumerate() {
                column.iter_mut().zip(entries.chunks_exact(n)).for_each(|(x, row)| *x = row[j]);
            }
            self.columns = columns;
            return Ok(());
        }
        for column in 0..n {
            for row in column..n {
                let (at, mirror_at) = (row * n + column, column * n + row);
                let (entry, mirror) = (entries[at], entries[mirror_at].conj());
                if entry == mirror {
                    if F::COMPLEX {
                        (entries[mirror_at], entries[at]) = (entry, entry.conj());
                    }
                    continue;
                }
                if is_asymmetric_at(entries, n, (row, column)) {
                    return Err(Error::NotSymmetric { array: self.kind.name(), row, column });
                }
                let mean = Wide::from(entry.scaled(0.5)) + Wide::from(mirror.scaled(0.5));
                self.tails.resize(entries.len() * F::WIDTH, 0.0);
                for (at, mean) in [(at, mean.conj()), (mirror_at, mean)] {
                    (entries[at], F::view_mut(&mut self.tails)[at]) = (mean.hi, mean.lo);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn factorise<F: Field>(&mut self) -> Result<(), Error> {
        for i in 0..self.size {
            let diagonal = self.entry::<F>(i, i).re();
            let underflowed = self.kind == DenseKind::Basis
                && self.column::<F>(i).iter().any(|&entry| entry != F::ZERO);
            if diagonal > 0.0 || underflowed {
                require_moderate(diagonal)?;
            }
        }
        let (this, n, columns) = (&*self, self.size, F::view(&self.columns));
        let is_basis = self.kind == DenseKind::Basis;
        let in_doubles = Ldl::factor(
            self.size,
            LEAST_DOUBLE_PIVOT,
            #[inline(always)]
            move |i, j| if is_basis { this.entry::<F>(i, j) } else { columns[j * n + i] },
        );
        if let Ok(factor) = in_doubles {
            self.adopt_factor::<F>(factor);
            if self.condition.powi(2) < MOST_DOUBLE_CONDITION {
                return Ok(());
            }
        }
        let wide = WideLdl::factor(
            self.size,
            #[inline(always)]
            |i, j| self.wide_entry::<F>(i, j),
        );
        let wide = wide.map_err(|column| self.kind.singular_at(column))?;
        self.adopt_factor::<F>(wide.rounded());
        self.factored_wide = true;
        if self.cancellation() <= MAX_CANCELLATION { Ok(()) } else { Err(Error::ILL_CONDITIONED) }
    }

    /// By how much the terms of an objective can exceed their sum. A basis is applied before it is squared, so
    /// it cancels by its condition only once.
    pub fn cancellation(&self) -> f64 {
        self.condition.powi(if self.kind == DenseKind::Basis { 1 } else { 2 })
    }

    #[inline(always)]
    fn adopt_factor<F: Field>(&mut self, factor: Ldl) {
        let mut inverse = Ldl::default();
        (self.condition, self.factor) = (factor.scaled_condition::<F>(&mut inverse), factor);
        if self.kind == DenseKind::Covariance {
            self.inverse_factor = inverse;
        }
    }

    /// A part of entry (i, j) as two doubles, whose sum it is exactly.
    pub fn stored(&self, i: usize, j: usize, part: usize) -> [f64; 2] {
        let at = (j * self.rows + i) * self.ring.width() + part;
        [self.columns[at], self.tails.get(at).copied().unwrap_or(0.0)]
    }

    /// The diagonal of G.
    pub fn gram_diagonal<F: Field>(&self) -> Vec<f64> {
        if self.kind != DenseKind::Covariance {
            return self.factor.diagonal::<F>().collect();
        }
        self.inverse_factor.diagonal::<F>().rev().collect()
    }

    #[inline(always)]
    pub(super) fn column<F: Field>(&self, j: usize) -> &[F] {
        &F::view(&self.columns)[j * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub(super) fn tail<F: Field>(&self, j: usize) -> Option<&[F]> {
        F::view(&self.tails).get(j * self.rows..(j + 1) * self.rows)
    }

    /// Entry (i, j) of G⁻¹ for a covariance, and of G otherwise.
    #[inline(always)]
    pub fn entry<F: Field>(&self, i: usize, j: usize) -> F {
        match self.kind {
            DenseKind::Basis => dot_conjugate(self.column(i), self.column(j)),
            _ => self.column::<F>(i)[j].conj(),
        }
    }

    #[inline(always)]
    pub fn wide_entry<F: Field>(&self, i: usize, j: usize) -> Wide<F> {
        if self.kind != DenseKind::Basis {
            let tail = F::view(&self.tails).get(j * self.rows + i);
            return Wide { hi: self.column(j)[i], lo: tail.copied().unwrap_or(F::ZERO) };
        }
        let mut sum = Wide::ZERO;
        for (x, &y) in self.column::<F>(i).iter().zip(self.column(j)) {
            sum = sum.add_product(x.conj(), y);
        }
        if let Some((left, right)) = self.tail::<F>(i).zip(self.tail(j)) {
            sum.lo += dot_conjugate(left, self.column(j)) + dot_conjugate(self.column(i), right);
        }
        sum.normalised()
    }

    /// The orthogonal parts, if there are several. A matrix that had to be made symmetric is left whole.
    pub fn blocks(&self) -> &[(Vec<usize>, Form)] {
        self.blocks.get_or_init(|| {
            if self.tails.is_empty() {
                over_field!(self.ring, F => blocks::split::<F>(self))
            } else {
                Vec::new()
            }
        })
    }
}
