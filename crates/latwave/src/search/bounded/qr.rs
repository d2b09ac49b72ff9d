//! A sorted QR factor (Wübben, Böhnke, Rinas, Kühn and Kammeyer, 2001).
//!
//! Modified Gram–Schmidt takes the weakest remaining column next, which leaves the strong pivots for
//! the top of the tree. Applied to a target in the same order, it is backward stable.

use crate::numeric::{copy_into, dot_conjugate, refill, rounding_unit};

#[derive(Clone, Debug, Default)]
pub(super) struct SortedQr {
    /// The column of A at each position.
    pub order: Vec<usize>,
    /// R, column after column. A dependent column has a row of zeros.
    upper: Vec<f64>,
    /// Q, column after column.
    directions: Vec<f64>,
    /// The squared length of each column of A, by position.
    pub lengths: Vec<f64>,
    remaining: Vec<f64>,
    rest: Vec<f64>,
    /// Qᵀy, and the squared length of what is left of y.
    pub target: Vec<f64>,
    pub offset: f64,
    /// This many of the first columns of A keep the first positions.
    pub leading: usize,
    /// If not empty, what is added to each column's squared pivot when the weakest is chosen.
    pub bias: Vec<f64>,
}

/// Takes the part along the unit vector `direction` out of `vector`, and returns its size.
#[inline(always)]
fn project_out(direction: &[f64], vector: &mut [f64]) -> f64 {
    let component = dot_conjugate(direction, vector);
    vector.iter_mut().zip(direction).for_each(|(entry, q)| *entry -= component * q);
    component
}

impl SortedQr {
    /// R's column `i`, down to the diagonal.
    #[inline(always)]
    pub fn column(&self, i: usize) -> &[f64] {
        &self.upper[i * self.order.len()..][..=i]
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.order.len()
    }

    /// `columns` holds A, column after column.
    #[inline(always)]
    pub fn factor(&mut self, columns: &[f64], rows: usize) {
        let n = columns.len() / rows;
        copy_into(&mut self.directions, columns);
        refill(&mut self.upper, n * n, 0.0);
        self.order.clear();
        self.order.extend(0..n);
        refill(&mut self.lengths, n, 0.0);
        for (length, column) in self.lengths.iter_mut().zip(columns.chunks_exact(rows)) {
            *length = dot_conjugate(column, column);
        }
        copy_into(&mut self.remaining, &self.lengths);
        self.remaining.iter_mut().zip(&self.bias).for_each(|(length, bias)| *length += bias);
        let negligible = (2.0 * rounding_unit(rows)).powi(2);
        for i in 0..n {
            let weaker = |best: usize, j: usize| {
                if self.remaining[j] < self.remaining[best] { j } else { best }
            };
            let weakest = (i + 1..if i < self.leading { self.leading } else { n }).fold(i, weaker);
            if weakest != i {
                self.order.swap(i, weakest);
                self.lengths.swap(i, weakest);
                self.remaining.swap(i, weakest);
                for (matrix, length) in [(&mut self.directions, rows), (&mut self.upper, n)] {
                    let (left, right) = matrix.split_at_mut(weakest * length);
                    left[i * length..][..length].swap_with_slice(&mut right[..length]);
                }
            }
            let (direction, later) = self.directions[i * rows..].split_at_mut(rows);
            let squared = dot_conjugate(direction, direction);
            if squared <= (negligible * self.lengths[i]).max(f64::MIN_POSITIVE) {
                direction.fill(0.0);
                continue;
            }
            self.upper[i * n + i] = squared.sqrt();
            let inverse = 1.0 / squared.sqrt();
            direction.iter_mut().for_each(|entry| *entry *= inverse);
            for (column, j) in later.chunks_exact_mut(rows).zip(i + 1..) {
                let component = project_out(direction, column);
                self.upper[j * n + i] = component;
                self.remaining[j] -= component * component;
            }
        }
    }

    #[inline(always)]
    pub fn set_target(&mut self, y: &[f64]) {
        copy_into(&mut self.rest, y);
        self.target.clear();
        for direction in self.directions.chunks_exact(y.len()) {
            self.target.push(project_out(direction, &mut self.rest));
        }
        self.offset = dot_conjugate(&self.rest, &self.rest);
    }

    /// Solves Rx = Qᵀy from the last position up, with x in the order of A's columns. `settle` gets each column
    /// with its real value, which is zero for a dependent one, and chooses the value that is kept.
    pub fn substitute(&mut self, x: &mut Vec<f64>, settle: impl Fn(usize, f64) -> f64) {
        let mut rest = std::mem::take(&mut self.rest);
        copy_into(&mut rest, &self.target);
        refill(x, self.size(), 0.0);
        for (i, &column) in self.order.iter().enumerate().rev() {
            let pivot = self.column(i)[i];
            x[column] = settle(column, if pivot > 0.0 { rest[i] / pivot } else { 0.0 });
            rest.iter_mut().zip(self.column(i)).for_each(|(entry, r)| *entry -= x[column] * r);
        }
        self.rest = rest;
    }

    /// A bound on Σ |xⱼ| ‖Aⱼ‖ over ‖Ax‖, for the first `count` positions. It is infinite if they are dependent.
    pub fn condition(&self, count: usize) -> f64 {
        if (0..count).any(|i| self.column(i)[i] == 0.0) {
            return f64::INFINITY;
        }
        // The squared lengths of the rows of R⁻¹, gathered column by column.
        let (mut rows, mut inverse) = (vec![0.0; count], Vec::new());
        for last in 0..count {
            refill(&mut inverse, last + 1, 0.0);
            inverse[last] = 1.0;
            for i in (0..=last).rev() {
                let entry = inverse[i] / self.column(i)[i];
                inverse.iter_mut().zip(self.column(i)).for_each(|(rest, r)| *rest -= entry * r);
                rows[i] += entry * entry;
            }
        }
        rows.iter().zip(&self.lengths).map(|(row, length)| (row * length).sqrt()).sum()
    }
}
