//! Rational matrices, held as integers over one denominator.

use crate::numeric::Wide;
use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The exact value of a double that was checked to be finite.
pub(crate) fn rational(x: f64) -> RBig {
    RBig::try_from(x).unwrap_or_default()
}

/// The nearest double-double.
pub(crate) fn wide(x: &RBig) -> Wide<f64> {
    let hi = x.to_f64().value();
    Wide { hi, lo: if hi.is_finite() { (x - rational(hi)).to_f64().value() } else { 0.0 } }
}

pub(super) fn dot<'a>(
    x: impl IntoIterator<Item = &'a IBig>,
    y: impl IntoIterator<Item = &'a IBig>,
) -> IBig {
    x.into_iter()
        .zip(y)
        .filter(|(x, y)| !x.is_zero() && !y.is_zero())
        .fold(IBig::ZERO, |sum, (x, y)| sum + x * y)
}

pub(crate) fn unit_vectors(
    indices: impl IntoIterator<Item = usize>,
    length: usize,
) -> Vec<Vec<IBig>> {
    let unit = |l: usize| (0..length).map(|i| u8::from(l == i).into()).collect();
    indices.into_iter().map(unit).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Fractions {
    pub rows: Vec<Vec<IBig>>,
    pub denominator: UBig,
}

impl Fractions {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> RBig) -> Self {
        let entries: Vec<Vec<RBig>> =
            (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect();
        let denominators = entries.iter().flatten().map(RBig::denominator);
        let denominator =
            denominators.fold(UBig::ONE, |common, own| own / (&common).gcd(own) * common);
        let scaled = |x: &RBig| x.numerator() * (&denominator / x.denominator());
        Self {
            rows: entries.iter().map(|row| row.iter().map(scaled).collect()).collect(),
            denominator,
        }
    }

    pub fn entry(&self, i: usize, j: usize) -> RBig {
        RBig::from_parts(self.rows[i][j].clone(), self.denominator.clone())
    }

    /// One row of integers.
    pub fn integers(row: Vec<IBig>) -> Self {
        Self { rows: vec![row], denominator: UBig::ONE }
    }

    /// The entries, row after row.
    pub fn entries(&self) -> impl Iterator<Item = RBig> {
        self.rows.iter().flatten().map(|x| RBig::from_parts(x.clone(), self.denominator.clone()))
    }

    pub fn in_lowest_terms(mut self) -> Self {
        let nonzero = self.rows.iter().flatten().filter(|x| !x.is_zero());
        let common =
            nonzero.fold(self.denominator.clone(), |common, x| common.gcd(x.unsigned_abs()));
        self.rows.iter_mut().flatten().for_each(|x| *x = &*x / &common);
        self.denominator /= common;
        self
    }

    pub fn transposed(&self) -> Self {
        let column = |j: usize| self.rows.iter().map(|row| row[j].clone()).collect();
        let rows = (0..self.rows.first().map_or(0, Vec::len)).map(column).collect();
        Self { rows, denominator: self.denominator.clone() }
    }

    /// The inner product of each row of numerators with `x`.
    pub fn products(&self, x: &[IBig]) -> Vec<IBig> {
        self.rows.iter().map(|row| dot(row, x)).collect()
    }

    /// The sum of the rows of numerators, each times its entry of `x`.
    pub fn combination(&self, x: &[IBig]) -> Vec<IBig> {
        let entry = |j: usize| dot(x, self.rows.iter().map(|row| &row[j]));
        (0..self.rows.first().map_or(0, Vec::len)).map(entry).collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        let entry = |(x, y): (&IBig, &IBig)| x * &other.denominator - y * &self.denominator;
        let row = |(x, y): (&Vec<IBig>, &Vec<IBig>)| x.iter().zip(y).map(entry).collect();
        let rows = self.rows.iter().zip(&other.rows).map(row).collect();
        Self { rows, denominator: &self.denominator * &other.denominator }
    }

    pub fn times(&self, other: &Self) -> Self {
        let rows = self.rows.iter().map(|x| other.combination(x)).collect();
        Self { rows, denominator: &self.denominator * &other.denominator }
    }

    /// Of a symmetric matrix. It fails as [`Fractions::solve`] does.
    pub fn inverse(&self) -> Result<Self, usize> {
        let n = self.rows.len();
        self.solve(&Self::new(n, n, |i, j| RBig::from(u8::from(i == j))))
    }

    /// This matrix times the transpose of `other`.
    pub fn times_transposed(&self, other: &Self) -> Self {
        let rows = self.rows.iter().map(|x| other.products(x)).collect();
        Self { rows, denominator: &self.denominator * &other.denominator }
    }

    /// For a symmetric M, the rows M⁻¹b of the rows b of `right`, by Bareiss's fraction-free Gauss–Jordan
    /// elimination. Fails at the first leading minor that is not positive.
    pub fn solve(&self, right: &Self) -> Result<Self, usize> {
        let n = self.rows.len();
        let extended = |i: usize| {
            self.rows[i].iter().chain(right.rows.iter().map(|b| &b[i])).cloned().collect()
        };
        let (mut rows, mut previous): (Vec<Vec<IBig>>, _) =
            ((0..n).map(extended).collect(), IBig::ONE);
        for column in 0..n {
            let lead = rows[column].clone();
            if lead[column] <= IBig::ZERO {
                return Err(column);
            }
            for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != column) {
                let multiple = std::mem::take(&mut row[column]);
                for (entry, above) in row.iter_mut().zip(&lead).skip(column + 1) {
                    *entry = (&*entry * &lead[column] - &multiple * above) / &previous;
                }
            }
            previous = lead[column].clone();
        }
        let solution = |b: usize| rows.iter().map(|row| &row[n + b] * &self.denominator).collect();
        Ok(Self {
            rows: (0..right.rows.len()).map(solution).collect(),
            denominator: previous.into_parts().1 * &right.denominator,
        })
    }
}
