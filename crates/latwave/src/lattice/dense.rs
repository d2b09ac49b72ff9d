//! A lattice given by a full matrix: its Gram matrix, the inverse of that, or a basis.

use super::{Center, Form, LowRank, MAX_CANCELLATION, blocks, recovery, require_moderate};
use crate::error::require_size;
use crate::numeric::{Field, Ldl, Wide, WideLdl, dot_conjugate, refill};
use crate::ring::over_field;
use crate::simd::{Token, vectorize};
use crate::{Error, Matrix, Ring};
use std::sync::OnceLock;

/// The most columns of a matrix that is factored. Factoring takes n³ steps and n² memory.
const MAX_DENSE_SIZE: usize = 4096;

/// Entries (i, j) and (j, i) may differ by this share of √(MᵢᵢMⱼⱼ). Single precision passes.
const ASYMMETRY_TOLERANCE: f64 = 1e-6;

/// With a pivot below this share of its diagonal entry, doubles cannot be trusted on its sign.
const LEAST_DOUBLE_PIVOT: f64 = 1e-8;

pub(super) fn require_dense_size(name: &'static str, size: usize) -> Result<(), Error> {
    if size <= MAX_DENSE_SIZE {
        return Ok(());
    }
    Err(Error::out_of_range(name, size as f64, format!("at most {MAX_DENSE_SIZE}")))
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

    fn name(self) -> &'static str {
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
    columns: Vec<f64>,
    /// What rounding that Hermitian part to doubles left over; empty if nothing.
    tails: Vec<f64>,
    /// The factor of G⁻¹ for a covariance, and of G otherwise.
    pub factor: Ldl,
    /// The factor's [`Ldl::scaled_condition`].
    pub condition: f64,
    /// Whether the factor was computed in double-doubles, and only then rounded.
    pub factored_wide: bool,
    structure: OnceLock<Option<LowRank>>,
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
        let (mut dense, mut by_rows) = (Self::zero(kind, ring, rows, size)?, Vec::new());
        given.copy_checked(array, ring, &mut by_rows)?;
        over_field!(ring, F => {
            dense.store_columns(F::view(&by_rows))?;
            drop(by_rows);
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
        let mut dense = Self::zero(DenseKind::Gram, ring, size, size)?;
        dense.tails = dense.columns.clone();
        for (at, (head, tail)) in F::view_mut(&mut dense.columns)
            .iter_mut()
            .zip(F::view_mut(&mut dense.tails))
            .enumerate()
        {
            Wide { hi: *head, lo: *tail } = entry(at % size, at / size);
        }
        vectorize!(Token::best(), _ => dense.factorise::<F>())?;
        Ok(dense)
    }

    fn zero(kind: DenseKind, ring: Ring, rows: usize, size: usize) -> Result<Self, Error> {
        require_dense_size("the dimension of a dense lattice", size)?;
        Ok(Self {
            ring,
            kind,
            rows,
            size,
            columns: vec![0.0; rows * size * ring.width()],
            tails: Vec::new(),
            factor: Ldl::default(),
            condition: 1.0,
            factored_wide: false,
            structure: OnceLock::new(),
            blocks: OnceLock::new(),
        })
    }

    fn store_columns<F: Field>(&mut self, by_rows: &[F]) -> Result<(), Error> {
        let given = |row: usize, column: usize| by_rows[row * self.size + column];
        let columns = F::view_mut(&mut self.columns);
        for (position, slot) in columns.iter_mut().enumerate() {
            let (row, column) = (position % self.rows, position / self.rows);
            *slot = given(row, column);
            if self.kind == DenseKind::Basis || *slot == given(column, row).conj() {
                continue;
            }
            let mirror = given(column, row).conj();
            let scale = given(row, row).re().abs().sqrt() * given(column, column).re().abs().sqrt();
            let mismatch = *slot - mirror;
            if mismatch.re().hypot(mismatch.im()) > ASYMMETRY_TOLERANCE * scale {
                return Err(Error::NotSymmetric { array: self.kind.name(), row, column });
            }
            let mean = Wide::from(slot.scaled(0.5)) + Wide::from(mirror.scaled(0.5));
            self.tails.resize(by_rows.len() * F::WIDTH, 0.0);
            (*slot, F::view_mut(&mut self.tails)[position]) = (mean.hi, mean.lo);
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
        let in_doubles = Ldl::factor(
            self.size,
            LEAST_DOUBLE_PIVOT,
            #[inline(always)]
            |i, j| self.entry::<F>(i, j),
        );
        if let Ok(factor) = in_doubles {
            self.condition = factor.scaled_condition::<F>();
            self.factor = factor;
            if self.condition.powi(2) * LEAST_DOUBLE_PIVOT < 1e3 {
                return Ok(());
            }
        }
        let wide = WideLdl::factor(
            self.size,
            #[inline(always)]
            |i, j| self.wide_entry::<F>(i, j),
        );
        let wide = wide.map_err(|column| self.kind.singular_at(column))?;
        self.factor = wide.rounded();
        self.factored_wide = true;
        self.condition = self.factor.scaled_condition::<F>();
        // A basis is applied before it is squared, so it cancels by its condition only once.
        let cancellation = self.condition.powi(if self.kind == DenseKind::Basis { 1 } else { 2 });
        if cancellation <= MAX_CANCELLATION { Ok(()) } else { Err(Error::ILL_CONDITIONED) }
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
        let mut gram = Ldl::default();
        gram.set_reversed_inverse::<F>(&self.factor);
        gram.diagonal::<F>().rev().collect()
    }

    #[inline(always)]
    fn column<F: Field>(&self, j: usize) -> &[F] {
        &F::view(&self.columns)[j * self.rows..][..self.rows]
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
        sum.normalised()
    }

    /// Adds the matrix times `x` to the wide vector `sum`.
    #[inline(always)]
    pub fn add_image<F: Field>(&self, x: impl Iterator<Item = Wide<F>>, sum: &mut [f64]) {
        for (j, x) in x.enumerate() {
            if x.hi == F::ZERO {
                continue;
            }
            Wide::add_multiple(sum, self.column(j), x);
            if !self.tails.is_empty() {
                Wide::add_multiple(sum, &F::view(&self.tails)[j * self.rows..], x);
            }
        }
    }

    #[inline(always)]
    pub fn wide_zero(&self, vector: &mut Vec<f64>) {
        refill(vector, 2 * self.rows * self.ring.width(), 0.0);
    }

    /// The ring elements of `a`, as wide numbers.
    #[inline(always)]
    pub fn values<F: Field>(&self, a: &[i64]) -> impl Iterator<Item = Wide<F>> {
        (0..self.size).map(
            #[inline(always)]
            |i| self.ring.wide_value(F::pair(a, i)),
        )
    }

    /// f(a), for `a` relative to the center's shift.
    #[inline(always)]
    pub fn objective<F: Field>(
        &self,
        a: &[i64],
        center: &Center,
        [image, step]: &mut [Vec<f64>; 2],
    ) -> Wide<f64> {
        if self.kind == DenseKind::Covariance {
            return self.inverse_form::<F>(a, center, image, step).into();
        }
        if center.miss.is_empty() {
            self.wide_zero(image);
            self.add_image(center.difference::<F>(self.ring, a), image);
        } else {
            image.clone_from(&center.miss);
            self.add_image(self.values::<F>(a), image);
        }
        let mut total = Wide::ZERO;
        if self.kind == DenseKind::Basis {
            for entry in Wide::<F>::iter(image) {
                total = total.add_norm_sqr(entry);
            }
        } else {
            for (e, entry) in center.difference::<F>(self.ring, a).zip(Wide::iter(image)) {
                total = total.add_inner(e, entry.normalised());
            }
        }
        total.normalised()
    }

    /// eᴴC⁻¹e by iterative refinement. For any step y and r′ = r − Cy,
    /// rᴴC⁻¹r = Re yᴴ(r + r′) + r′ᴴC⁻¹r′, and each round shrinks the last term.
    #[inline(always)]
    fn inverse_form<F: Field>(
        &self,
        a: &[i64],
        center: &Center,
        residual: &mut Vec<f64>,
        step: &mut Vec<f64>,
    ) -> f64 {
        Wide::collect(residual, center.difference::<F>(self.ring, a));
        refill(step, self.size * F::WIDTH, 0.0);
        let step = F::view_mut(step);
        let (mut total, mut previous) = (Wide::ZERO, f64::INFINITY);
        loop {
            step.iter_mut().zip(Wide::iter(residual)).for_each(|(y, r)| *y = r.rounded());
            let rest = self.factor.solve(step);
            if rest <= 1e-13 * total.hi {
                return (total + rest.into()).hi;
            }
            if !(..0.5 * previous).contains(&rest) {
                return f64::NAN;
            }
            previous = rest;
            for updated in [false, true] {
                if updated {
                    self.add_image(step.iter().map(|&y| Wide::from(-y)), residual);
                }
                for (&y, r) in step.iter().zip(Wide::iter(residual)) {
                    total = total.add_inner(y.into(), r.normalised());
                }
            }
        }
    }

    /// Sets `center` to the coefficients of the target's projection on the basis, by least squares
    /// with iterative refinement.
    #[inline(always)]
    pub fn project<F: Field>(
        &self,
        target: &[F],
        center: &mut Center,
        [coefficients, step]: &mut [Vec<f64>; 2],
    ) -> Result<(), Error> {
        let mut miss = std::mem::take(&mut center.miss);
        Wide::collect(&mut miss, target.iter().map(|&y| Wide::from(-y)));
        refill(coefficients, 2 * self.size * F::WIDTH, 0.0);
        refill(step, self.size * F::WIDTH, 0.0);
        let step = F::view_mut(step);
        let length = dot_conjugate(target, target).re();
        require_moderate(length.max(1.0))?;
        let mut previous = f64::INFINITY;
        let unexplained = loop {
            for (j, slot) in step.iter_mut().enumerate() {
                let mut sum = Wide::ZERO;
                for (entry, miss) in self.column::<F>(j).iter().zip(Wide::iter(&miss)) {
                    sum = sum.add_mixed_product(-entry.conj(), miss.normalised());
                }
                *slot = sum.rounded();
            }
            let rest = self.factor.solve(step);
            if rest <= 1e-58 * length || !(..0.25 * previous).contains(&rest) {
                break rest;
            }
            previous = rest;
            Wide::add_multiple(coefficients, step, F::ONE.into());
            self.add_image(step.iter().map(|&x| Wide::from(x)), &mut miss);
        };
        let mut offset = Wide::ZERO;
        for entry in Wide::<F>::iter(&miss) {
            offset = offset.add_norm_sqr(entry);
        }
        center.set(self.ring, Wide::<F>::iter(coefficients).map(Wide::normalised))?;
        Wide::collect(&mut miss, target.iter().map(|&y| Wide::from(-y)));
        self.add_image(self.values::<F>(&center.shift), &mut miss);
        (center.miss, center.offset) = (miss, offset.normalised());
        // The center must be exact to far less than the distances that are compared.
        let shortest = self.factor.pivots.iter().copied().fold(f64::INFINITY, f64::min);
        if unexplained <= 1e-22 * shortest.max(offset.hi) {
            return Ok(());
        }
        Err(Error::Precision { cause: "the target's coefficients cannot be found accurately" })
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

    /// A diagonal-minus-low-rank form that lies just below this one, if one is found.
    pub fn structure(&self) -> Option<&LowRank> {
        let fit = || over_field!(self.ring, F => recovery::fit::<F>(self));
        self.structure.get_or_init(fit).as_ref()
    }
}
