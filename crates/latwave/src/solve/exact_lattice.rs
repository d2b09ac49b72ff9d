//! A lattice of rationals, and its validation.

use super::{ExactSolution, Lattice};
use crate::error::require_size;
use crate::exact::{Entries, ExactAim, Fractions, Given, MAX_EXACT_SIZE, Quadratic, RealUnknowns};
use crate::lattice::{ASYMMETRY_TOLERANCE, DenseKind, WideMatrix};
use crate::lattice::{require_center_length, require_target_length};
use crate::search::{Clock, Stop};
use crate::{Bounds, Error, ExactMatrix, Options, Rational, Ring};
use dashu_ratio::RBig;
use std::sync::{Arc, OnceLock};

/// A lattice whose entries are integers of any size or fractions. Nothing is rounded, and the coefficients of
/// its vectors have any size too.
///
/// The vectors of a basis of integers may be dependent, and are then generators. It takes real and Gaussian
/// lattices of up to [`MAX_DIMENSION`](Self::MAX_DIMENSION) real dimensions. Clones share their storage, and
/// the reduced basis that the first search finds.
///
/// ```
/// use latwave::{ExactLattice, ExactMatrix, Options, Rational, Ring};
///
/// // Two generators of the multiples of 2.
/// let entries = ["1000000000000000000000000000006".parse()?, Rational::from(10)];
/// let lattice = ExactLattice::basis(ExactMatrix::real(1, 2, &entries)?, Ring::Integers)?;
/// assert_eq!(lattice.shortest(&Options::default())?.best().objective, Rational::from(4));
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactLattice(pub(super) Arc<Exact>);

#[derive(Debug)]
pub(super) struct Exact {
    pub kind: DenseKind,
    /// With any real unknowns eliminated.
    pub quadratic: Quadratic,
    pub real: Option<RealUnknowns>,
    /// Whether the vectors are of integers, and so may be dependent.
    pub generates: bool,
    first_dependent: OnceLock<Option<usize>>,
    /// The reduced basis, rounded.
    pub stand_in: OnceLock<Result<Lattice, Error>>,
    /// The given basis or a factor, rounded.
    pub model: OnceLock<WideMatrix>,
}

impl Exact {
    /// The first real column that depends on those before it.
    pub fn first_dependent(&self, clock: &Clock<'_>) -> Result<Option<usize>, Stop> {
        if let Some(&known) = self.first_dependent.get() {
            return Ok(known);
        }
        let found = self.quadratic.first_dependent(clock)?;
        Ok(*self.first_dependent.get_or_init(|| found))
    }

    /// Refuses vectors that make no lattice. The outer error is a limit.
    pub fn require_lattice(&self, clock: &Clock<'_>) -> Result<Result<(), Error>, Stop> {
        let vectors = self.quadratic.vectors().into_iter().flat_map(|vectors| &vectors.rows);
        if self.generates && vectors.flatten().any(|entry| !entry.is_zero()) {
            return Ok(Ok(()));
        }
        let singular = |column: usize| self.kind.singular_at(column / self.quadratic.ring.width());
        Ok(self.first_dependent(clock)?.map(singular).map_or(Ok(()), Err))
    }
}

fn as_row(parts: &[Rational]) -> Fractions {
    Fractions::new(1, parts.len(), |_, i| parts[i].0.clone())
}

fn require_suitable(array: &'static str, matrix: ExactMatrix<'_>, ring: Ring) -> Result<(), Error> {
    match ring {
        _ if matrix.rows == 0 || matrix.columns == 0 => Err(Error::Empty { array }),
        Ring::Eisenstein => Err(Error::NOT_RATIONAL_RING),
        Ring::Integers if matrix.complex => Err(Error::ComplexOverIntegers { array }),
        _ => Ok(()),
    }
}

fn require_dimension(dimension: usize) -> Result<(), Error> {
    let valid = || format!("at most {MAX_EXACT_SIZE} for exact arithmetic");
    match dimension <= MAX_EXACT_SIZE {
        true => Ok(()),
        false => Err(Error::out_of_range("the real dimension", dimension as f64, valid())),
    }
}

fn require_hermitian(array: &'static str, matrix: ExactMatrix<'_>) -> Result<(), Error> {
    let n = matrix.columns;
    require_size(("the number of rows", matrix.rows), ("the number of columns", n))?;
    let tolerance = crate::exact::rational(ASYMMETRY_TOLERANCE).sqr();
    let is_asymmetric = |&(i, j): &(usize, usize)| {
        let re = matrix.part(i, j, 0) - matrix.part(j, i, 0);
        let im = matrix.part(i, j, 1) + matrix.part(j, i, 1);
        let scale = matrix.part(i, i, 0) * matrix.part(j, j, 0);
        re.sqr() + im.sqr() > &tolerance * scale.clone().max(-scale)
    };
    match (0..n).flat_map(|j| (j..n).map(move |i| (i, j))).find(is_asymmetric) {
        Some((row, column)) => Err(Error::NotSymmetric { array, row, column }),
        None => Ok(()),
    }
}

impl ExactLattice {
    /// The most real dimensions. Of generators there may be more, in a space of at most that many.
    pub const MAX_DIMENSION: usize = MAX_EXACT_SIZE;

    /// As [`Lattice::gram`].
    pub fn gram(gram: ExactMatrix<'_>, ring: Ring) -> Result<Self, Error> {
        Self::square(DenseKind::Gram, gram, ring)
    }

    /// As [`Lattice::covariance`].
    pub fn covariance(covariance: ExactMatrix<'_>, ring: Ring) -> Result<Self, Error> {
        Self::square(DenseKind::Covariance, covariance, ring)
    }

    /// The lattice that the **columns** generate. Dependent ones that are not all of integers make none, and
    /// are refused by all but a search within bounds.
    pub fn basis(basis: ExactMatrix<'_>, ring: Ring) -> Result<Self, Error> {
        require_suitable("basis", basis, ring)?;
        require_dimension(basis.rows.min(basis.columns) * ring.width())?;
        let given =
            Given::Dense(DenseKind::Basis, basis.rows, &|i, j, part| basis.part(i, j, part));
        let quadratic = Quadratic::new(&given, ring, basis.columns);
        Ok(Self::of(DenseKind::Basis, quadratic.map_err(|vector| Error::Dependent { vector })?))
    }

    /// As [`Lattice::diagonal_minus_low_rank`]. It is multiplied out, so its structure makes no search quicker.
    pub fn diagonal_minus_low_rank(
        d: Option<&[Rational]>,
        v: ExactMatrix<'_>,
        ring: Ring,
    ) -> Result<Self, Error> {
        require_suitable("V", v, ring)?;
        let length = d.map_or(v.rows, <[Rational]>::len);
        require_size(("the length of d", length), ("the number of rows of V", v.rows))?;
        let entry = |i: usize, j: usize, part: usize| {
            let diagonal = d.map_or(RBig::ONE, |d| d[i].0.clone());
            let product = |k: usize| match part {
                0 => v.part(i, k, 0) * v.part(j, k, 0) + v.part(i, k, 1) * v.part(j, k, 1),
                _ => v.part(i, k, 1) * v.part(j, k, 0) - v.part(i, k, 0) * v.part(j, k, 1),
            };
            let start = if i == j && part == 0 { diagonal } else { RBig::ZERO };
            (0..v.columns).fold(start, |sum, k| sum - product(k))
        };
        Self::definite((DenseKind::Gram, "diag(d) - V V'"), (v.rows, &entry), ring)
    }

    fn square(kind: DenseKind, matrix: ExactMatrix<'_>, ring: Ring) -> Result<Self, Error> {
        require_suitable(kind.name(), matrix, ring)?;
        require_hermitian(kind.name(), matrix)?;
        Self::definite(
            (kind, kind.name()),
            (matrix.rows, &|i, j, part| matrix.part(i, j, part)),
            ring,
        )
    }

    fn definite(
        (kind, array): (DenseKind, &'static str),
        (n, entries): (usize, Entries<'_>),
        ring: Ring,
    ) -> Result<Self, Error> {
        require_dimension(n * ring.width())?;
        let quadratic = Quadratic::definite(&Given::Dense(kind, n, entries), ring, n);
        let quadratic = quadratic.map_err(|column| Error::NotPositiveDefinite { array, column })?;
        let lattice = Self::of(kind, quadratic);
        lattice.0.first_dependent.get_or_init(|| None);
        Ok(lattice)
    }

    fn of(kind: DenseKind, quadratic: Quadratic) -> Self {
        let generates = quadratic.vectors().is_some_and(|vectors| vectors.denominator.is_one());
        Self::with(kind, quadratic, None, generates)
    }

    fn with(
        kind: DenseKind,
        quadratic: Quadratic,
        real: Option<RealUnknowns>,
        generates: bool,
    ) -> Self {
        let (first_dependent, stand_in, model) = Default::default();
        Self(Arc::new(Exact { kind, quadratic, real, generates, first_dependent, stand_in, model }))
    }

    /// The same basis beside the m × p matrix C of [`LeastSquares`](crate::LeastSquares), whose unknowns are real.
    pub fn with_real_basis(&self, real_basis: ExactMatrix<'_>) -> Result<Self, Error> {
        let (vectors, width) =
            (self.vectors().ok_or(Error::REAL_WITHOUT_BASIS)?, self.ring().width());
        require_suitable("real_basis", real_basis, self.ring())?;
        let reference = ("the length of the basis vectors", self.0.quadratic.space() / width);
        require_size(("the length of the vectors of real_basis", real_basis.rows), reference)?;
        let entry = |j: usize, i: usize| real_basis.part(i / width, j, i % width);
        let columns = Fractions::new(real_basis.columns, real_basis.rows * width, entry);
        let generates = vectors.denominator.is_one() && columns.denominator.is_one();
        let real = RealUnknowns::new(vectors.clone(), columns);
        let real = real.map_err(|vector| Error::DependentReal { vector })?;
        Ok(Self::with(
            DenseKind::Basis,
            real.eliminated_from(&self.0.quadratic),
            Some(real),
            generates,
        ))
    }

    /// The given vectors as rows, if there is a basis.
    pub(super) fn vectors(&self) -> Option<&Fractions> {
        self.0.real.as_ref().map(|real| &real.vectors).or(self.0.quadratic.vectors())
    }

    /// The number of coefficients, n.
    pub fn dimension(&self) -> usize {
        self.0.quadratic.size / self.ring().width()
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> Ring {
        self.0.quadratic.ring
    }

    /// Whether the vectors are dependent generators, and an error if they make no lattice. With real unknowns,
    /// it is of what those leave of the vectors.
    pub fn has_generators(&self) -> Result<bool, Error> {
        let clock = Clock::UNLIMITED;
        self.0.require_lattice(&clock).unwrap_or(Ok(()))?;
        Ok(self.0.first_dependent(&clock).is_ok_and(|first| first.is_some()))
    }

    /// As [`Lattice::shortest`]. On generators it is the point that is not zero, and a list has each point once.
    pub fn shortest(&self, options: &Options) -> Result<ExactSolution, Error> {
        if self.0.real.is_some() {
            return Err(Error::Incompatible { first: "real_basis", second: "a shortest vector" });
        }
        self.solve(ExactAim::Shortest, Bounds::default(), options)
    }

    /// As [`LeastSquares::closest`](crate::LeastSquares::closest).
    pub fn closest(
        &self,
        center: &[Rational],
        bounds: Bounds<'_>,
        options: &Options,
    ) -> Result<ExactSolution, Error> {
        if self.0.real.is_some() {
            return Err(Error::REAL_WITH_CENTER);
        }
        require_center_length(center.len(), self.dimension(), self.ring())?;
        self.solve(ExactAim::Center(as_row(center)), bounds, options)
    }

    /// As [`LeastSquares::closest_to_target`](crate::LeastSquares::closest_to_target).
    pub fn closest_to_target(
        &self,
        target: &[Rational],
        bounds: Bounds<'_>,
        options: &Options,
    ) -> Result<ExactSolution, Error> {
        let rows = self.0.quadratic.basis_rows().ok_or(Error::TargetWithoutBasis)?;
        require_target_length(target.len(), rows, self.ring())?;
        self.solve(ExactAim::Target(as_row(target)), bounds, options)
    }
}

/// Takes the lattice's doubles as exact.
impl TryFrom<&Lattice> for ExactLattice {
    type Error = Error;

    fn try_from(lattice: &Lattice) -> Result<Self, Error> {
        if lattice.ring() == Ring::Eisenstein {
            return Err(Error::NOT_RATIONAL_RING);
        }
        require_dimension(lattice.dimension() * lattice.ring().width())?;
        Ok(Self::of(lattice.kind, lattice.exactly()?.clone()))
    }
}
