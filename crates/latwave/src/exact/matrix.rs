//! Rational matrices, held as integers over one denominator.

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The exact value of a double that was checked to be finite.
pub(super) fn rational(x: f64) -> RBig {
    RBig::try_from(x).unwrap_or_default()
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

#[derive(Clone, Debug)]
pub(super) struct Fractions {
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

    /// This matrix times the transpose of `other`.
    pub fn times_transposed(&self, other: &Self) -> Self {
        let rows =
            self.rows.iter().map(|x| other.rows.iter().map(|y| dot(x, y)).collect()).collect();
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
