//! Gaussian elimination on a matrix whose diagonal is unknown.
//!
//! Each pivot lies off the diagonal, and uses up its row and its column as indices. So no diagonal entry is
//! ever needed, and after as many pivots as the matrix's rank, nothing is left.

use crate::numeric::Field;
use crate::simd::{Token, vectorize};

pub(super) struct Elimination<F> {
    n: usize,
    /// What the pivots so far leave of the matrix, n × n by rows.
    pub rest: Vec<F>,
    /// The indices that have been neither a pivot's row nor its column.
    pub unused: Vec<usize>,
}

impl<F: Field> Elimination<F> {
    pub fn new(n: usize, target: &[F]) -> Self {
        Self { n, rest: target.to_vec(), unused: (0..n).collect() }
    }

    /// The size and place of the largest off-diagonal entry that is left.
    pub fn largest(&self) -> (f64, usize, usize) {
        let row = |i: usize| &self.rest[i * self.n..][..self.n];
        let (mut square, mut i) = (0.0, 0);
        vectorize!(Token::best(), _ => for &other in &self.unused {
            let (left, right) = (&row(other)[..other], &row(other)[other + 1..]);
            let most = largest_square(left).max(largest_square(right));
            if most > square {
                (square, i) = (most, other);
            }
        });
        let j = (0..self.n).find(|&j| j != i && row(i)[j].norm_sqr() == square);
        (square.sqrt(), i, j.unwrap_or(0))
    }

    /// Eliminates with this entry, and clears the two columns that are used up.
    pub fn pivot_on(&mut self, row: usize, column: usize) {
        self.unused.retain(|&i| i != row && i != column);
        let pivot_row = self.rest[row * self.n..][..self.n].to_vec();
        let inverse = pivot_row[column].conj().scaled(1.0 / pivot_row[column].norm_sqr());
        vectorize!(Token::best(), _ => for &i in &self.unused {
            let entries = &mut self.rest[i * self.n..][..self.n];
            let multiplier = entries[column] * inverse;
            for (entry, &above) in entries.iter_mut().zip(&pivot_row) {
                *entry -= multiplier * above;
            }
            (entries[row], entries[column]) = (F::ZERO, F::ZERO);
        });
    }
}

/// The greatest |x|². Independent maxima let the compiler use vector instructions.
#[inline(always)]
pub(super) fn largest_square<F: Field>(values: &[F]) -> f64 {
    let greater = |x: f64, y: f64| if y > x { y } else { x };
    let ((blocks, rest), mut most) = (values.as_chunks::<8>(), [0.0; 8]);
    for block in blocks {
        for lane in 0..8 {
            most[lane] = greater(most[lane], block[lane].norm_sqr());
        }
    }
    rest.iter().map(|value| value.norm_sqr()).fold(most.into_iter().fold(0.0, greater), greater)
}
