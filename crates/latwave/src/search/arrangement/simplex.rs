//! A small dense linear program: maximise the last variable, subject to Ay ≤ b and y ≥ 0, with b ≥ 0.
//!
//! `cells` solves millions with a handful of variables each, so this keeps its storage between them
//! and starts from the feasible point y = 0, which a general solver could not assume.

/// The entries of A are of unit size, so one smaller than this is a zero plus rounding.
const ZERO: f64 = 1e-11;

#[derive(Debug, Default)]
pub(super) struct Simplex {
    /// The entries that pivots have changed, since this was last reset.
    pub work: usize,
    variables: usize,
    /// One row for each constraint, then the objective's: the coefficients, then the constant.
    table: Vec<f64>,
    /// Which variable each row and each column stands for. Slacks are numbered after the variables.
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl Simplex {
    pub fn start(&mut self, variables: usize) {
        self.variables = variables;
        self.table.clear();
    }

    pub fn constrain(&mut self, coefficients: impl Iterator<Item = f64>, limit: f64) {
        self.table.extend(coefficients);
        self.table.push(limit);
    }

    /// Writes an optimal y. Bland's rule cannot cycle in exact arithmetic; if rounding makes it, or
    /// makes the program look unbounded, this returns false.
    pub fn solve(&mut self, y: &mut [f64]) -> bool {
        let (columns, width) = (self.variables, self.variables + 1);
        let rows = self.table.len() / width;
        self.constrain((0..columns).map(|j| -f64::from(j + 1 == columns)), 0.0);
        self.nonbasic.clear();
        self.nonbasic.extend(0..columns);
        self.basic.clear();
        self.basic.extend(columns..columns + rows);
        for _ in 0..100 * rows * columns {
            let entry = |row: usize, column: usize| self.table[row * width + column];
            let improving = (0..columns).filter(|&j| entry(rows, j) < -ZERO);
            let Some(column) = improving.min_by_key(|&j| self.nonbasic[j]) else {
                y.fill(0.0);
                for (row, &variable) in self.basic.iter().enumerate().filter(|(_, v)| **v < columns)
                {
                    y[variable] = entry(row, columns);
                }
                return true;
            };
            let ratio = |row: usize| entry(row, columns).max(0.0) / entry(row, column);
            let blocking = (0..rows).filter(|&row| entry(row, column) > ZERO);
            let first = blocking.min_by(|&p, &q| {
                ratio(p).total_cmp(&ratio(q)).then(self.basic[p].cmp(&self.basic[q]))
            });
            let Some(row) = first else { return false };
            self.pivot(row, column);
        }
        false
    }

    fn pivot(&mut self, row: usize, column: usize) {
        self.work += self.table.len();
        let width = self.variables + 1;
        let (above, rest) = self.table.split_at_mut(row * width);
        let (pivot_row, below) = rest.split_at_mut(width);
        let inverse = 1.0 / std::mem::replace(&mut pivot_row[column], 1.0);
        pivot_row.iter_mut().for_each(|entry| *entry *= inverse);
        for other in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let multiplier = std::mem::take(&mut other[column]);
            other
                .iter_mut()
                .zip(&*pivot_row)
                .for_each(|(entry, pivot)| *entry -= multiplier * pivot);
        }
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }
}
