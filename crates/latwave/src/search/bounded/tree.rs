//! Schnorr–Euchner enumeration inside a box.
//!
//! The model is offset + Σᵢ (Rx − t)ᵢ² + gᵢ(xᵢ − eᵢ), where eᵢ is the edge at which gᵢxᵢ is least, so
//! that no term is negative. At first g = 0. A target far outside the box then prunes badly, because
//! most of its distance shows only at the last levels. So a search that takes long expands the
//! objective about the nearest real point p of the box:
//!
//! ```text
//! f(x) = f(p) + ‖R(x − p)‖² + ∇f(p)·(x − p)
//! ```
//!
//! That holds for any p, and moves the distance that no x can avoid into the offset.

use super::super::run::{Run, Stop};
use super::triangle::Triangle;
use crate::numeric::{copy_into, dot_conjugate, refill, round};

const NODE_COST: f64 = 15.0;
const REPORT_INTERVAL: usize = 128;

pub(super) trait Leaves {
    /// The model's value at or above which a leaf is of no use.
    fn bound(&self) -> f64;
    /// `x` is in the order of the triangle.
    fn leaf(&mut self, x: &[f64], value: f64);
}

#[derive(Clone, Copy, Debug, Default)]
struct Level {
    least: f64,
    most: f64,
    pivot: f64,
    inverse: f64,
    slope: f64,
    edge: f64,
    /// The nearest level above whose column is the same up to its sign, and the two columns' signs.
    twin: Option<(usize, f64, f64)>,
    /// The sum over the levels above, and what they leave of this level's target.
    partial: f64,
    target: f64,
    /// The minimiser of this level's term, and the nearest untried values on its two sides.
    center: f64,
    below: f64,
    above: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct BoxTree {
    levels: Vec<Level>,
    x: Vec<f64>,
    /// Row i holds t less the columns above level i.
    targets: Vec<f64>,
    offset: f64,
    edge: f64,
    residual: Vec<f64>,
}

impl BoxTree {
    /// Searches the half-integers up to ±`edge`, with the top level at `top` if that is given.
    #[inline(always)]
    pub fn search(
        &mut self,
        triangle: &Triangle,
        columns: &[f64],
        (edge, top): (f64, Option<f64>),
        leaves: &mut impl Leaves,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let n = triangle.order.len();
        self.levels.clear();
        self.levels.extend((0..n).map(|i| {
            let (least, most) = match top {
                Some(value) if i == n - 1 => (value, value),
                // A silent transmitter's values all tie.
                _ if triangle.lengths[i] == 0.0 => (0.5, 0.5),
                _ => (-edge, edge),
            };
            let pivot = triangle.column(i)[i];
            Level { least, most, pivot, inverse: 1.0 / pivot, ..Level::default() }
        }));
        self.x.resize(n, 0.0);
        self.targets.resize(n * n, 0.0);
        self.targets[(n - 1) * n..].copy_from_slice(&triangle.target);
        (self.offset, self.edge) = (triangle.offset, edge);
        // The first walk may take about as long as the expansion would.
        for most_nodes in [2 * n * n + REPORT_INTERVAL, usize::MAX] {
            if self.walk(triangle, most_nodes, leaves, run)? {
                break;
            }
            self.expand(triangle);
            self.pair_twins(triangle, columns, n - usize::from(top.is_some()));
        }
        Ok(())
    }

    /// Only the sum of the coordinates of equal columns matters, and each sum is reached once if a
    /// coordinate leaves its least value only when the one above has its greatest.
    fn pair_twins(&mut self, triangle: &Triangle, columns: &[f64], free: usize) {
        let rows = columns.len() / self.levels.len();
        let column = |i: usize| &columns[triangle.order[i] * rows..][..rows];
        let sign =
            |i: usize| column(i).iter().find(|&&entry| entry != 0.0).map_or(1.0, |x| x.signum());
        for i in (0..free).filter(|&i| triangle.lengths[i] > 0.0) {
            let equal = |&j: &usize| {
                triangle.lengths[j] == triangle.lengths[i]
                    && column(i).iter().zip(column(j)).all(|(&x, y)| x == sign(i) * sign(j) * y)
            };
            self.levels[i].twin = (i + 1..free).find(equal).map(|j| (j, sign(j), sign(i)));
        }
    }

    /// Finds p by coordinate descent, and expands about it if that raises the offset enough.
    #[inline(always)]
    fn expand(&mut self, triangle: &Triangle) {
        let (n, residual) = (self.levels.len(), &mut self.residual);
        copy_into(residual, &triangle.target);
        refill(&mut self.x, n, 0.0);
        for _ in 0..2 * n + 8 {
            for (i, (level, p)) in self.levels.iter().zip(&mut self.x).enumerate() {
                let column = triangle.column(i);
                let free = *p + dot_conjugate(column, residual) / triangle.lengths[i];
                let moved = free.max(level.least).min(level.most);
                residual.iter_mut().zip(column).for_each(|(entry, r)| *entry -= (moved - *p) * r);
                *p = moved;
            }
        }
        let distance = dot_conjugate(residual, residual);
        let tangent = |i: usize, level: &Level| {
            let slope = -2.0 * dot_conjugate(triangle.column(i), residual);
            (slope, if slope > 0.0 { level.least } else { level.most })
        };
        let slack = self.levels.iter().enumerate().map(|(i, level)| {
            let (slope, edge) = tangent(i, level);
            slope * (self.x[i] - edge)
        });
        let gain = distance - slack.sum::<f64>();
        // This also keeps every term below twice the optimum, so that nothing cancels.
        if gain > 0.5 * distance {
            self.offset += gain;
            for (i, level) in self.levels.iter_mut().enumerate() {
                (level.slope, level.edge) = tangent(i, level);
                self.targets[(n - 1) * n + i] -= residual[i];
            }
        }
    }

    /// Returns whether it ran to its end.
    #[inline(always)]
    fn walk(
        &mut self,
        triangle: &Triangle,
        most_nodes: usize,
        leaves: &mut impl Leaves,
        run: &mut Run<'_>,
    ) -> Result<bool, Stop> {
        let n = self.levels.len();
        let (mut i, mut partial, mut bound) = (n - 1, self.offset, leaves.bound());
        // The first leaf is reached before any limit can end the walk.
        let (mut nodes, mut next_report) = (0, n + REPORT_INTERVAL);
        loop {
            let level = &mut self.levels[i];
            (level.partial, level.target) = (partial, self.targets[i * n + i]);
            if let Some((twin, twin_sign, sign)) = level.twin {
                let (edge, open) = (self.edge, twin_sign * self.x[twin] == self.edge);
                (level.least, level.most) =
                    if open { (-edge, edge) } else { (-sign * edge, -sign * edge) };
            }
            let free = match level.pivot > 0.0 {
                true => (level.target - 0.5 * level.slope * level.inverse) * level.inverse,
                false => level.edge,
            };
            level.center = free.max(level.least).min(level.most);
            level.below = round(level.center) - 0.5;
            level.above = level.below + 1.0;
            loop {
                nodes += 1;
                if nodes >= next_report {
                    run.spend(REPORT_INTERVAL as f64 * NODE_COST)?;
                    if nodes >= most_nodes {
                        return Ok(false);
                    }
                    next_report += REPORT_INTERVAL;
                }
                let level = &mut self.levels[i];
                let nearer_above = level.above - level.center <= level.center - level.below;
                let up = (level.below < level.least) | (nearer_above & (level.above <= level.most));
                let x = if up { level.above } else { level.below };
                level.above += f64::from(u8::from(up));
                level.below -= f64::from(u8::from(!up));
                let miss = level.pivot * x - level.target;
                partial = level.partial + level.slope * (x - level.edge) + miss * miss;
                if (partial < bound) & (x <= level.most) {
                    self.x[i] = x;
                    if i > 0 {
                        break;
                    }
                    leaves.leaf(&self.x, partial);
                    bound = leaves.bound();
                } else if i == n - 1 {
                    return run.spend((nodes % REPORT_INTERVAL) as f64 * NODE_COST).map(|()| true);
                } else {
                    i += 1;
                }
            }
            let (lower, upper) = self.targets[(i - 1) * n..].split_at_mut(n);
            for ((next, target), r) in lower[..i].iter_mut().zip(&*upper).zip(triangle.column(i)) {
                *next = target - self.x[i] * r;
            }
            i -= 1;
        }
    }
}
