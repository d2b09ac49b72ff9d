//! The input as rationals, and its objective.

use super::MAX_EXACT_SIZE;
use super::matrix::{Fractions, dot, rational};
use crate::lattice::{DenseKind, Form};
use crate::numeric::MAX_INTEGER;
use crate::reduce::Transform;
use crate::{Error, Ring};
use dashu_int::IBig;
use dashu_ratio::RBig;

/// The user's arrays, in the ring's field.
pub(crate) enum Given<'a> {
    /// d, and V by rows.
    Difference(&'a [f64], &'a [f64]),
    /// The number of rows, and each entry as a sum of two doubles: `entry(row, column, part)`.
    Dense(DenseKind, usize, &'a dyn Fn(usize, usize, usize) -> [f64; 2]),
}

#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    Shortest,
    Center(&'a [f64]),
    Target(&'a [f64]),
}

#[derive(Debug)]
pub(super) enum Shape {
    /// d as one row, and the columns of V as rows; then both in doubles, which they are exactly.
    Difference {
        d: Fractions,
        v: Fractions,
        weights: Vec<f64>,
        columns: Vec<Vec<f64>>,
    },
    Gram(Fractions),
    /// The basis vectors as rows, and their Gram matrix.
    Basis(Fractions, Fractions),
}

/// A positive definite form on real coordinates.
#[derive(Debug)]
pub(crate) struct Quadratic {
    pub ring: Ring,
    /// Real dimensions.
    pub size: usize,
    pub(super) shape: Shape,
    /// A basis that floating point found to be reduced.
    pub(super) head_start: Option<Transform>,
}

/// Where entry (i, j) of a complex matrix as a real one comes from: its row, column, part and sign.
pub(super) fn embedded(ring: Ring, i: usize, j: usize) -> (usize, usize, usize, f64) {
    let width = ring.width();
    (i / width, j / width, (i + j) % width, if i % width < j % width { -1.0 } else { 1.0 })
}

impl Quadratic {
    /// Fails at the first real column with which a dense form is not positive definite.
    pub fn new(given: &Given<'_>, ring: Ring, n: usize) -> Result<Self, usize> {
        let (width, size) = (ring.width(), n * ring.width());
        let identity =
            |count: usize| Fractions::new(count, size, |i, j| RBig::from(u8::from(i == j)));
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
                    let [high, low] = entry(row, column, part);
                    rational(sign * high) + rational(sign * low)
                };
                let symmetric = || {
                    Fractions::new(size, size, |i, j| (exact(i, j) + exact(j, i)) / RBig::from(2))
                };
                match kind {
                    DenseKind::Gram => Shape::Gram(symmetric()),
                    DenseKind::Covariance => Shape::Gram(symmetric().solve(&identity(size))?),
                    DenseKind::Basis => {
                        let vectors = Fractions::new(size, rows * width, |j, i| exact(i, j));
                        let gram = vectors.times_transposed(&vectors);
                        Shape::Basis(vectors, gram)
                    }
                }
            }
        };
        Ok(Self { ring, size, shape, head_start: None })
    }

    /// Whether exact arithmetic can take a dense lattice of this kind at all.
    pub fn accepts(ring: Ring, n: usize) -> bool {
        ring != Ring::Eisenstein && n * ring.width() <= MAX_EXACT_SIZE
    }

    /// Fails at the first real column with which the form is not positive definite.
    pub fn require_definite(&self) -> Result<(), usize> {
        self.gram().solve(&Fractions::new(0, self.size, |_, _| RBig::ZERO)).map(|_| ())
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
            Form::Dense(dense) if Self::accepts(ring, n) => Self::new(
                &Given::Dense(dense.kind, dense.rows, &|i, j, part| dense.stored(i, j, part)),
                ring,
                n,
            ),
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

    pub(super) fn gram(&self) -> Fractions {
        match &self.shape {
            Shape::Gram(gram) | Shape::Basis(_, gram) => gram.clone(),
            Shape::Difference { d, v, .. } => Fractions::new(self.size, self.size, |i, j| {
                let product = dot(
                    v.rows.iter().map(|column| &column[i]),
                    v.rows.iter().map(|column| &column[j]),
                );
                let diagonal = if i == j { d.entry(0, i) } else { RBig::ZERO };
                diagonal - RBig::from_parts(product, v.denominator.sqr())
            }),
        }
    }

    /// The length of the basis vectors, in the ring's field, if there is a basis.
    pub fn basis_rows(&self) -> Option<usize> {
        let Shape::Basis(vectors, _) = &self.shape else { return None };
        Some(vectors.rows[0].len() / self.ring.width())
    }

    pub(super) fn aimed(&self, aim: Aim<'_>) -> Result<Problem<'_>, Error> {
        let row = |values: &[f64]| Fractions::new(1, values.len(), |_, i| rational(values[i]));
        let (center, offset) = match (aim, &self.shape) {
            (Aim::Shortest, _) => (row(&vec![0.0; self.size]), RBig::ZERO),
            (Aim::Center(t), _) => (row(t), RBig::ZERO),
            (Aim::Target(y), Shape::Basis(vectors, gram)) => {
                let (y, inner) = (row(y), row(y).times_transposed(vectors));
                let center = gram.solve(&inner).map_err(|vector| Error::Dependent { vector })?;
                let offset = y.times_transposed(&y).entry(0, 0)
                    - center.times_transposed(&inner).entry(0, 0);
                (center, offset)
            }
            (Aim::Target(_), _) => return Err(Error::TargetWithoutBasis),
        };
        Ok(Problem { quadratic: self, shortest: matches!(aim, Aim::Shortest), center, offset })
    }
}

/// f(a) = (a − center)ᵀG(a − center) + offset.
pub(super) struct Problem<'a> {
    pub quadratic: &'a Quadratic,
    pub shortest: bool,
    /// One row.
    pub center: Fractions,
    pub offset: RBig,
}

impl Problem<'_> {
    /// f(a) less the offset.
    pub fn value(&self, a: &[i64]) -> RBig {
        let scale = &self.center.denominator;
        let row =
            a.iter().zip(&self.center.rows[0]).map(|(&a, t)| IBig::from(a) * scale - t).collect();
        let e = Fractions { rows: vec![row], denominator: scale.clone() };
        match &self.quadratic.shape {
            Shape::Gram(gram) | Shape::Basis(_, gram) => {
                e.times_transposed(gram).times_transposed(&e).entry(0, 0)
            }
            Shape::Difference { d, v, .. } => {
                let squares = Fractions {
                    rows: vec![e.rows[0].iter().map(|e| e * e).collect()],
                    denominator: scale.sqr(),
                };
                let projection = e.times_transposed(v);
                squares.times_transposed(d).entry(0, 0)
                    - projection.times_transposed(&projection).entry(0, 0)
            }
        }
    }

    /// A unit vector, or the rounded center.
    pub fn first_guess(&self) -> Option<Vec<i64>> {
        let entry = |i: usize| {
            if self.shortest {
                Some(i64::from(i == 0))
            } else {
                coefficient(&self.center.entry(0, i).round())
            }
        };
        (0..self.quadratic.size).map(entry).collect()
    }

    /// Aa, or nothing without a basis.
    pub fn point(&self, a: &[i64]) -> Vec<f64> {
        let Shape::Basis(vectors, _) = &self.quadratic.shape else { return Vec::new() };
        let a: Vec<IBig> = a.iter().map(|&a| a.into()).collect();
        let coordinate = |i: usize| dot(&a, vectors.rows.iter().map(|vector| &vector[i]));
        (0..vectors.rows[0].len())
            .map(|i| RBig::from_parts(coordinate(i), vectors.denominator.clone()).to_f64().value())
            .collect()
    }
}

/// An integer that is small enough to be a coefficient.
pub(super) fn coefficient(x: &IBig) -> Option<i64> {
    i64::try_from(x).ok().filter(|x| x.unsigned_abs() <= MAX_INTEGER as u64)
}
