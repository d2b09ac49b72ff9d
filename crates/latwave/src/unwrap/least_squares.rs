//! Least squares in a few unknowns, within bounds.

use super::{Bounds, MAX_UNKNOWNS, ORIGIN, Point, combine, dot};
use std::array::from_fn;

pub(super) type Square = [Point; MAX_UNKNOWNS];

fn transposed(matrix: &Square) -> Square {
    from_fn(|i| from_fn(|j| matrix[j][i]))
}

/// The plane rotation (cosine, sine) that takes (`pivot`, `entry`) to (their length, 0).
pub(super) fn rotation(pivot: f64, entry: f64) -> (f64, f64) {
    // Scaling by the larger keeps the squares from underflowing.
    let larger = pivot.abs().max(entry.abs());
    if larger == 0.0 {
        return (1.0, 0.0);
    }
    let (pivot, entry) = (pivot / larger, entry / larger);
    let inverse = 1.0 / (pivot * pivot + entry * entry).sqrt();
    (pivot * inverse, entry * inverse)
}

/// Applies a [`rotation`] to two rows.
pub(super) fn rotate((cosine, sine): (f64, f64), kept: &mut [f64], emptied: &mut [f64]) {
    for (x, y) in kept.iter_mut().zip(emptied) {
        (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
    }
}

/// A QR factor that is built a row at a time, by Givens rotations: R and the right side y of ‖Ru − y‖².
/// Rotations keep light rows accurate beside heavy ones, which normal equations do not.
#[derive(Clone, Copy, Default)]
pub(super) struct Qr {
    pub rows: Square,
    right: Point,
}

impl Qr {
    pub fn add_row(&mut self, size: usize, mut row: Point, mut right: f64) {
        for j in 0..size {
            if row[j] != 0.0 {
                let rotation = rotation(self.rows[j][j], row[j]);
                rotate(rotation, &mut self.rows[j][j..], &mut row[j..]);
                rotate(rotation, &mut self.right[j..=j], std::slice::from_mut(&mut right));
            }
        }
    }

    /// The Cholesky factor of `gram`, if that is conditioned well enough to lose few digits.
    pub fn of_gram(size: usize, gram: &Square) -> Option<Self> {
        const LEAST_SCALED_DETERMINANT: f64 = 1e-6;
        let (mut rows, mut determinant) = (Square::default(), 1.0);
        for j in 0..size {
            let known = combine(&rows[..j], &from_fn(|i| rows[i][j]));
            let pivot = gram[j][j] - known[j];
            determinant *= pivot / gram[j][j];
            if determinant.is_nan() || determinant < LEAST_SCALED_DETERMINANT {
                return None;
            }
            let inverse = 1.0 / pivot.sqrt();
            (j..size).for_each(|l| rows[j][l] = (gram[j][l] - known[l]) * inverse);
        }
        Some(Self { rows, right: ORIGIN })
    }

    fn solve(&self, size: usize, right: &Point) -> Point {
        let mut solution = ORIGIN;
        for j in (0..size).rev() {
            solution[j] = (right[j] - dot(&self.rows[j], &solution)) / self.rows[j][j];
        }
        solution
    }
}

/// K = RᵀR, with R upper triangular.
#[derive(Clone, Debug, Default)]
pub(super) struct Root {
    size: usize,
    rows: Square,
    columns: Square,
    /// R⁻¹.
    pub inverse_rows: Square,
    pub inverse_columns: Square,
}

impl Root {
    /// `None` if K is singular, or so nearly that a step of least squares would not converge.
    pub fn new(size: usize, qr: &Qr) -> Option<Self> {
        /// The most that Kⱼⱼ(K⁻¹)ⱼⱼ may be: a column then has ten digits that the others lack.
        const MAX_INFLATION: f64 = 1e20;
        let mut inverse_columns = Square::default();
        for (j, column) in inverse_columns.iter_mut().enumerate().take(size) {
            *column = qr.solve(j + 1, &from_fn(|l| f64::from(l == j)));
        }
        let (columns, inverse_rows) = (transposed(&qr.rows), transposed(&inverse_columns));
        let inflation =
            |j: usize| dot(&columns[j], &columns[j]) * dot(&inverse_rows[j], &inverse_rows[j]);
        let root = Self { size, rows: qr.rows, columns, inverse_rows, inverse_columns };
        (0..size).all(|j| inflation(j) <= MAX_INFLATION).then_some(root)
    }

    /// Rδ, whose squared length is δᵀKδ.
    #[inline(always)]
    pub fn times(&self, step: &Point) -> Point {
        combine(&self.columns[..self.size], step)
    }

    /// Rᵀy.
    #[inline(always)]
    pub fn transpose_times(&self, y: &Point) -> Point {
        combine(&self.rows[..self.size], y)
    }

    /// R⁻ᵀg, whose squared length is gᵀK⁻¹g.
    #[inline(always)]
    pub fn whiten(&self, slope: &Point) -> Point {
        combine(&self.inverse_rows[..self.size], slope)
    }

    /// Minimises δᵀKδ − 2`slope`·δ with `from` + δ within the bounds, where `from` lies. Returns that
    /// point, and how far the quadratic falls.
    pub fn minimise(&self, from: &Point, slope: &Point, bounds: &Bounds) -> (Point, f64) {
        let target = self.whiten(slope);
        let step = combine(&self.inverse_columns[..self.size], &target);
        let free = from_fn(|j| from[j] + step[j]);
        if bounds.clamp(&free) == free {
            return (free, dot(&target, &target));
        }
        let room = Bounds {
            lower: from_fn(|j| bounds.lower[j] - from[j]),
            upper: from_fn(|j| bounds.upper[j] - from[j]),
        };
        let (step, fall) = self.step_within(&room, &target, step);
        let point = from_fn(|j| match step[j] {
            step if step == room.lower[j] => bounds.lower[j],
            step if step == room.upper[j] => bounds.upper[j],
            step => from[j] + step,
        });
        (bounds.clamp(&point), fall)
    }

    /// Minimises ‖Rδ − `target`‖² within the `room` by active sets, from the unbounded solution `aim`.
    fn step_within(&self, room: &Bounds, target: &Point, mut aim: Point) -> (Point, f64) {
        let (mut step, mut held) = (ORIGIN, [false; MAX_UNKNOWNS]);
        // In exact arithmetic each face is met once. Ending at the second time stops rounding's cycles.
        let mut faces = Vec::new();
        loop {
            let inside = room.clamp(&aim);
            let share = |j: usize| (inside[j] - step[j]) / (aim[j] - step[j]);
            let blocked = (0..self.size).filter(|&j| !held[j] && inside[j] != aim[j]);
            if let Some(first) = blocked.min_by(|&j, &l| share(j).total_cmp(&share(l))) {
                let share = share(first);
                step = room.clamp(&from_fn(|j| step[j] + share * (aim[j] - step[j])));
                (step[first], held[first]) = (inside[first], true);
                aim = self.solve_face(target, &step, held);
                continue;
            }
            step = inside;
            let face: [_; MAX_UNKNOWNS] =
                from_fn(|j| (held[j], held[j] && step[j] == room.upper[j]));
            let mut released = (0..self.size).filter(|&j| held[j]).filter_map(|j| {
                let others = from_fn(|l| held[l] && l != j);
                let aim = self.solve_face(target, &step, others);
                (room.clamp(&aim)[j] != step[j]).then_some((others, aim))
            });
            let Some(next) = released.next().filter(|_| !faces.contains(&face)) else {
                let image = self.times(&step);
                return (step, (2.0 * dot(target, &image) - dot(&image, &image)).max(0.0));
            };
            faces.push(face);
            (held, aim) = next;
        }
    }

    /// The best δ whose `held` entries are those of `step`.
    fn solve_face(&self, target: &Point, step: &Point, held: [bool; MAX_UNKNOWNS]) -> Point {
        let fixed = self.times(&from_fn(|j| if held[j] { step[j] } else { 0.0 }));
        let mut qr = Qr::default();
        for j in (0..self.size).filter(|&j| held[j]) {
            (qr.rows[j][j], qr.right[j]) = (1.0, step[j]);
        }
        for (i, row) in self.rows.iter().enumerate().take(self.size) {
            let row = from_fn(|j| if held[j] { 0.0 } else { row[j] });
            qr.add_row(self.size, row, target[i] - fixed[i]);
        }
        qr.solve(self.size, &qr.right)
    }
}
