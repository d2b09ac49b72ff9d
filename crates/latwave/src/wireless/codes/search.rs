//! A good code of a given size, for those who have none of their own.

use super::code::{NestedLatticeCode, require_shape};
use crate::numeric::scramble;
use crate::{Error, Options, Prime};
use std::cmp::Reverse;

const STEPS: usize = 256;

/// Each step costs an exact search for its shortest vectors, which nothing can interrupt.
const MOST_REAL_DIMENSIONS: usize = 32;

impl NestedLatticeCode {
    /// A systematic code whose fine lattice has long shortest vectors, and few of them. It is the best that
    /// 256 steps of a local search find, and the same on every machine. The length is at most 32, or 16 over a
    /// complex ring.
    pub fn search(prime: Prime, dimension: usize, length: usize) -> Result<Self, Error> {
        require_shape(prime, dimension, length)?;
        let most = MOST_REAL_DIMENSIONS / prime.ring().width();
        if length > most {
            let valid = format!("at most {most} over this ring, unless a generator is given");
            return Err(Error::out_of_range("the code's length", length as f64, valid));
        }
        let mut draws =
            (0..).map(|count| prime.symbol(scramble(count) % prime.field_size() as u64));
        let width = prime.ring().width();
        let mut redraw = |generator: &mut [i64], column: usize| {
            for (row, symbol) in generator.chunks_mut(length * width).zip(&mut draws) {
                row[column * width..][..width].copy_from_slice(&symbol[..width]);
            }
        };
        // The generator is [I P], and a step draws one column of P again.
        let mut generator = vec![0; dimension * length * width];
        generator.iter_mut().step_by((length + 1) * width).for_each(|entry| *entry = 1);
        (dimension..length).for_each(|column| redraw(&mut generator, column));
        let mut best = Self::new(prime, dimension, length, &generator)?;
        let mut best_merit = best.merit()?;
        for column in (dimension..length).cycle().take(STEPS) {
            generator.copy_from_slice(best.generator());
            redraw(&mut generator, column);
            let code = Self::new(prime, dimension, length, &generator)?;
            let merit = code.merit()?;
            if merit >= best_merit {
                (best, best_merit) = (code, merit);
            }
        }
        Ok(best)
    }

    /// The least squared length, and how many vectors have it. It is a whole number, so no rounding decides.
    fn merit(&self) -> Result<(u128, Reverse<usize>), Error> {
        let shortest = self.lattice()?.shortest(&Options::default().ties(true))?;
        let squared_length = (shortest.objective() * self.unit().powi(2)).round();
        Ok((squared_length as u128, Reverse(shortest.candidates().len())))
    }
}
