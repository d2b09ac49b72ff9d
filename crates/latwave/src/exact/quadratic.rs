//! The input as rationals, and its objective.

use super::MAX_EXACT_SIZE;
use super::matrix::{Fractions, dot, rational};
use super::reduced::Reduced;
use crate::lattice::{Aim, DenseKind, Form};
use crate::numeric::MAX_INTEGER;
use crate::reduce::Transform;
use crate::search::Clock;
use crate::{Error, Ring};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::sync::OnceLock;

/// A matrix in the ring's field: `entry(row, column, part)`.
pub(crate) type Entries<'a> = &'a dyn Fn(usize, usize, usize) -> RBig;

/// The user's arrays, in the ring's field.
pub(crate) enum Given<'a> {
    /// d, and V by rows.
    Difference(&'a [f64], &'a [f64]),
    /// The number of rows, and the entries.
    Dense(DenseKind, usize, Entries<'a>),
}

/// An [`Aim`] as one row of rationals.
#[derive(Clone)]
pub(crate) enum ExactAim {
    Shortest,
    Center(Fractions),
    Target(Fractions),
}

impl From<Aim<'_>> for ExactAim {
    fn from(aim: Aim<'_>) -> Self {
        let row = |values: &[f64], parts: usize| {
            let sum = |x: &[f64]| x.iter().fold(RBig::ZERO, |sum, &part| sum + rational(part));
            Fractions::new(1, values.len() / parts, |_, i| sum(&values[i * parts..][..parts]))
        };
        match aim {
            Aim::Shortest => Self::Shortest,
            Aim::Center(t) => Self::Center(row(t, 1)),
            Aim::Target(y) => Self::Target(row(y, 1)),
            Aim::WideTarget(y) => Self::Target(row(y, 2)),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// d as one row, and the columns of V as rows; then both in doubles, which they are exactly.
    Difference {
        d: Fractions,
        v: Fractions,
        weights: Vec<f64>,
        columns: Vec<Vec<f64>>,
    },
    Gram(Fractions),
    /// The vectors as rows. They may be dependent.
    Basis(Fractions),
}

/// A form on real coordinates. It is positive definite, unless it is of dependent vectors.
#[derive(Clone, Debug)]
pub(crate) struct Quadratic {
    pub ring: Ring,
    /// Real dimensions.
    pub size: usize,
    pub(super) shape: Shape,
    /// A basis that floating point found to be reduced.
    pub(super) head_start: Option<Transform>,
    pub(super) reduced: OnceLock<Reduced>,
}

/// Where entry (i, j) of a complex matrix as a real one comes from: its row, column, part and sign.
pub(super) fn embedded(ring: Ring, i: usize, j: usize) -> (usize, usize, usize, f64) {
    let width = ring.width();
    (i / width, j / width, (i + j) % width, if i % width < j % width { -1.0 } else { 1.0 })
}

impl Quadratic {
    /// Fails at the first real column with which a covariance is not positive definite.
    pub fn new(given: &Given<'_>, ring: Ring, n: usize) -> Result<Self, usize> {
        let (width, size) = (ring.width(), n * ring.width());
        let shape = match *given {
            Given::Difference(d, v) => {
                let rank = v.len() / size;
                let entry = |i: usize, j: usize| {
                    let (row, column, part, sign) = embedded(ring, i, j);
                    sign * v[(row * rank + column) * width + part]
                };
                let columns: Vec<Vec<f64>> =
                    (0..rank * width).map(|j| (0..size).map(|i| entry(i, j)).collect()).collect();
                let weights: Vec<f64> = (0..size).map(|i| d[i / width]).collect();
                let d = Fractions::new(1, size, |_, i| rational(weights[i]));
                Shape::Difference {
                    d,
                    v: Fractions::new(columns.len(), size, |j, i| rational(columns[j][i])),
                    weights,
                    columns,
                }
            }
            Given::Dense(kind, rows, entry) => {
                let exact = |i: usize, j: usize| {
                    let (row, column, part, sign) = embedded(ring, i, j);
                    if sign < 0.0 { -entry(row, column, part) } else { entry(row, column, part) }
                };
                let symmetric = || {
                    Fractions::new(size, size, |i, j| (exact(i, j) + exact(j, i)) / RBig::from(2))
                };
                match kind {
                    DenseKind::Gram => Shape::Gram(symmetric()),
                    DenseKind::Covariance => Shape::Gram(symmetric().inverse()?),
                    DenseKind::Basis => {
                        Shape::Basis(Fractions::new(size, rows * width, |j, i| exact(i, j)))
                    }
                }
            }
        };
        Ok(Self::of_shape(shape, ring, size))
    }

    /// Fails at the first of the given columns with which the form is not positive definite.
    pub fn definite(given: &Given<'_>, ring: Ring, n: usize) -> Result<Self, usize> {
        let checked = Self::new(given, ring, n).and_then(|quadratic| {
            match quadratic.first_dependent(&Clock::UNLIMITED) {
                Ok(Some(column)) => Err(column),
                _ => Ok(quadratic),
            }
        });
        checked.map_err(|column| column / ring.width())
    }

    pub(super) fn of_shape(shape: Shape, ring: Ring, size: usize) -> Self {
        Self { ring, size, shape, head_start: None, reduced: OnceLock::new() }
    }

    /// Whether exact arithmetic can take a dense lattice of this kind at all.
    pub fn accepts(ring: Ring, n: usize) -> bool {
        ring != Ring::Eisenstein && n * ring.width() <= MAX_EXACT_SIZE
    }

    /// The exact twin of a lattice that doubles can hold.
    pub fn of_form(
        form: &Form,
        head_start: impl FnOnce() -> Option<Transform>,
    ) -> Result<Self, Error> {
        let (ring, n) = (form.ring(), form.size());
        if ring == Ring::Eisenstein {
            return Err(Error::Incompatible {
                first: "a proof",
                second: "the Eisenstein integers, which are not rational",
            });
        }
        let quadratic = match form {
            Form::Difference(difference) => {
                Self::new(&Given::Difference(&difference.model.weights, &difference.v), ring, n)
            }
            Form::Dense(dense) if Self::accepts(ring, n) => {
                let entry = |i, j, part| {
                    let [high, low] = dense.stored(i, j, part);
                    rational(high) + rational(low)
                };
                Self::new(&Given::Dense(dense.kind, dense.rows, &entry), ring, n)
            }
            Form::Dense(_) => {
                let valid = format!("at most {MAX_EXACT_SIZE} for a proof on a dense matrix");
                return Err(Error::out_of_range(
                    "the real dimension",
                    (n * ring.width()) as f64,
                    valid,
                ));
            }
        };
        let head_start = Self::accepts(ring, n).then(head_start).flatten();
        Ok(Self { head_start, ..quadratic.map_err(|_| Error::ILL_CONDITIONED)? })
    }

    /// The common denominator of G.
    pub fn denominator(&self) -> UBig {
        match &self.shape {
            Shape::Gram(gram) => gram.denominator.clone(),
            Shape::Basis(vectors) => vectors.denominator.sqr(),
            Shape::Difference { d, v, .. } => &d.denominator * v.denominator.sqr(),
        }
    }

    /// Gx, times that denominator.
    pub fn image(&self, x: &[IBig]) -> Vec<IBig> {
        match &self.shape {
            Shape::Gram(gram) => gram.products(x),
            Shape::Basis(vectors) => vectors.products(&vectors.combination(x)),
            Shape::Difference { d, v, .. } => {
                let (removed, scale) = (v.combination(&v.products(x)), v.denominator.sqr());
                let entry = |i: usize| {
                    let removed = removed.get(i).unwrap_or(&IBig::ZERO) * &d.denominator;
                    &d.rows[0][i] * &x[i] * &scale - removed
                };
                (0..self.size).map(entry).collect()
            }
        }
    }

    /// The Gram matrix of the vectors that have these coefficients.
    pub fn gram_of(&self, coefficients: &[Vec<IBig>]) -> Fractions {
        let row = |x: &Vec<IBig>| {
            let image = self.image(x);
            coefficients.iter().map(|y| dot(y, &image)).collect()
        };
        Fractions { rows: coefficients.iter().map(row).collect(), denominator: self.denominator() }
    }

    /// The vectors as rows, if there is a basis.
    pub fn vectors(&self) -> Option<&Fractions> {
        if let Shape::Basis(vectors) = &self.shape { Some(vectors) } else { None }
    }

    /// The length of the basis vectors, in the ring's field, if there is a basis.
    pub fn basis_rows(&self) -> Option<usize> {
        self.vectors().map(|vectors| vectors.rows[0].len() / self.ring.width())
    }

    pub fn aimed(&self, aim: ExactAim) -> Result<Problem<'_>, Error> {
        match (&aim, self.vectors()) {
            (ExactAim::Target(_), None) => Err(Error::TargetWithoutBasis),
            _ => Ok(Problem { quadratic: self, aim }),
        }
    }
}

/// f(a) = (a − t)ᵀG(a − t), or ‖Aa − y‖².
pub(crate) struct Problem<'a> {
    pub quadratic: &'a Quadratic,
    pub aim: ExactAim,
}

impl Problem<'_> {
    pub fn is_shortest(&self) -> bool {
        matches!(self.aim, ExactAim::Shortest)
    }

    /// An entry of t. It is zero without a center.
    pub fn center(&self, i: usize) -> RBig {
        if let ExactAim::Center(t) = &self.aim { t.entry(0, i) } else { RBig::ZERO }
    }

    pub fn value(&self, a: &[i64]) -> RBig {
        self.value_of(&a.iter().map(|&a| a.into()).collect::<Vec<_>>())
    }

    pub fn value_of(&self, a: &[IBig]) -> RBig {
        let a = Fractions::integers(a.to_vec());
        let e = match (&self.aim, self.quadratic.vectors()) {
            (ExactAim::Target(y), Some(vectors)) => {
                let miss = a.times(vectors).minus(y);
                return miss.times_transposed(&miss).entry(0, 0);
            }
            (ExactAim::Center(t), _) => a.minus(t),
            _ => a,
        };
        let numerator = dot(&e.rows[0], &self.quadratic.image(&e.rows[0]));
        RBig::from_parts(numerator, self.quadratic.denominator() * e.denominator.sqr())
    }

    /// Gt or Aᵀy, times the denominator of G, as numerators and what is left of their denominator.
    pub(super) fn image(&self) -> (Vec<IBig>, UBig) {
        match (&self.aim, self.quadratic.vectors()) {
            (ExactAim::Target(y), Some(vectors)) => {
                let products = vectors.products(&y.rows[0]).into_iter();
                (products.map(|x| x * &vectors.denominator).collect(), y.denominator.clone())
            }
            (ExactAim::Center(t), _) => (self.quadratic.image(&t.rows[0]), t.denominator.clone()),
            _ => (vec![IBig::ZERO; self.quadratic.size], UBig::ONE),
        }
    }

    /// For a search that a limit has left without a vector: the first of the given ones that is not zero,
    /// or the rounded center.
    pub(super) fn first_guess(&self) -> Vec<IBig> {
        let vectors = self.quadratic.vectors().map_or(&[][..], |vectors| &vectors.rows);
        let first = vectors.iter().position(|row| !row.iter().all(IBig::is_zero)).unwrap_or(0);
        let entry = |i: usize| match self.is_shortest() {
            true => u8::from(i == first).into(),
            false => self.center(i).round(),
        };
        (0..self.quadratic.size).map(entry).collect()
    }
}

/// An integer that is small enough to be a coefficient.
pub(crate) fn coefficient(x: &IBig) -> Option<i64> {
    i64::try_from(x).ok().filter(|x| x.unsigned_abs() <= MAX_INTEGER as u64)
}
