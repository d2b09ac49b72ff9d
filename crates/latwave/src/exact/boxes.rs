//! `cover` in interval arithmetic, for one optimum of G = D − VVᵀ in any dimension.
//!
//! With e = a − t, W = D⁻¹V and M = I − VᵀW, expanding the square shows that for every x
//!
//! ```text
//! xᵀMx + Σ dᵢ (eᵢ − wᵢ·x)²  =  f(a) + ‖x − Vᵀe‖²
//! ```
//!
//! So exclusion holds with no square roots, and an optimum that is not a unit vector is the rounding of
//! t + Wx at its own x = Vᵀe. Boxes are halved until they are excluded or allow only a few roundings.

use super::interval::Interval;
use super::matrix::{Fractions, rational};
use super::quadratic::{Problem, Quadratic, Shape, coefficient};
use super::ranking::Ranking;
use crate::numeric::Eigen;
use crate::search::{Clock, Stop};
use dashu_ratio::RBig;

pub(super) const MAX_RANK: usize = 6;

/// A box is halved until at most this many coordinates can round two ways in it; or, once it is so
/// small that halving cannot help, this many.
const FEW_OPEN: usize = 2;
const MOST_OPEN: usize = 16;

pub(super) fn accepts(quadratic: &Quadratic) -> bool {
    matches!(&quadratic.shape, Shape::Difference { columns, .. } if columns.len() <= MAX_RANK)
}

struct Boxes<'a> {
    weights: &'a [f64],
    /// The columns of V that are not zero, and the rows of W for them.
    columns: Vec<&'a [f64]>,
    slopes: Vec<Vec<Interval>>,
    inner: Vec<Vec<Interval>>,
    /// t as its nearest integers, halves up, and the rest.
    shift: Vec<i64>,
    fraction: Vec<Interval>,
}

fn sum(terms: impl Iterator<Item = Interval>) -> Interval {
    terms.reduce(|sum, term| sum + term).unwrap_or_default()
}

pub(super) fn search(
    problem: &Problem<'_>,
    ranking: &mut Ranking<'_>,
    clock: &Clock<'_>,
) -> Result<(), Stop> {
    let Shape::Difference { weights, columns, .. } = &problem.quadratic.shape else {
        return Err(Stop::Precision);
    };
    let boxes = Boxes::new(problem, weights, columns).ok_or(Stop::Precision)?;
    let (n, rank) = (weights.len(), boxes.columns.len());
    if problem.is_shortest() {
        for i in 0..n {
            let length = Interval::point(weights[i])
                - sum(boxes.columns.iter().map(|v| Interval::point(v[i]).square()));
            if length.low <= ranking.bound() {
                clock.check()?;
                ranking.offer((0..n).map(|j| u8::from(i == j).into()).collect())?;
            }
        }
    }
    // xᵀMx ≤ f at the minimiser. Centers stay multiples of a power of two, so halving is exact.
    let reach = Interval::point(ranking.bound())
        .over(boxes.least_eigenvalue().ok_or(Stop::Precision)?)
        .sqrt()
        .high;
    let root = 2.0 * crate::numeric::power_of_two_near(reach);
    let mut pending = vec![(vec![0.0; rank], vec![root; rank])];
    while let Some((x, mut half_widths)) = pending.pop() {
        clock.check()?;
        let radius_squared = sum(half_widths.iter().map(|&h| Interval::point(h).square()));
        if (boxes.floor(&x) - radius_squared).low > ranking.bound() {
            continue;
        }
        let axis = (0..rank).max_by(|&p, &q| half_widths[p].total_cmp(&half_widths[q]));
        let axis = axis.filter(|&axis| half_widths[axis] > root * 1e-12);
        if boxes.offer_roundings(
            &x,
            &half_widths,
            if axis.is_some() { FEW_OPEN } else { MOST_OPEN },
            ranking,
        )? {
            continue;
        }
        let axis = axis.ok_or(Stop::Precision)?;
        half_widths[axis] /= 2.0;
        // Negating a shortest vector negates x, so half of the root is enough.
        let sides = if problem.is_shortest() && x.iter().all(|&x| x == 0.0) {
            &[1.0][..]
        } else {
            &[1.0, -1.0]
        };
        for side in sides {
            let mut half = x.clone();
            half[axis] += side * half_widths[axis];
            pending.push((half, half_widths.clone()));
        }
    }
    Ok(())
}

impl<'a> Boxes<'a> {
    fn new(problem: &Problem<'_>, weights: &'a [f64], columns: &'a [Vec<f64>]) -> Option<Self> {
        let columns: Vec<&[f64]> =
            columns.iter().map(Vec::as_slice).filter(|v| v.iter().any(|&v| v != 0.0)).collect();
        let slope = |v: f64, d: f64| {
            if v == 0.0 { Interval::default() } else { Interval::point(v).over(d) }
        };
        let slopes: Vec<Vec<Interval>> = weights
            .iter()
            .enumerate()
            .map(|(i, &d)| columns.iter().map(|v| slope(v[i], d)).collect())
            .collect();
        let entry = |j: usize, l: usize| {
            Interval::point(f64::from(j == l))
                - sum(slopes.iter().zip(columns[j]).map(|(w, &v)| w[l] * v))
        };
        let inner =
            (0..columns.len()).map(|j| (0..columns.len()).map(|l| entry(j, l)).collect()).collect();
        let (mut shift, mut fraction) = (Vec::new(), Vec::new());
        for t in (0..weights.len()).map(|i| problem.center(i)) {
            let nearest = (&t + rational(0.5)).floor();
            shift.push(coefficient(&nearest)?);
            fraction.push(Interval::around(&(t - RBig::from(nearest))));
        }
        Some(Self { weights, columns, slopes, inner, shift, fraction })
    }

    /// A positive floor on M's eigenvalues: half of the computed least, proved by exact elimination
    /// after the intervals' widths are taken off the diagonal too.
    fn least_eigenvalue(&self) -> Option<f64> {
        let rank = self.columns.len();
        if rank == 0 {
            return Some(1.0);
        }
        let middle = |j: usize, l: usize| self.inner[j.max(l)][j.min(l)].middle();
        let middles: Vec<f64> = (0..rank * rank).map(|at| middle(at / rank, at % rank)).collect();
        let least = Some(0.5 * Eigen::new(rank, &middles, false)?.values[0])
            .filter(|least| *least > 0.0)?;
        let widths = self
            .inner
            .iter()
            .flatten()
            .fold(RBig::ZERO, |sum, entry| sum + rational(entry.high) - rational(entry.low));
        let taken = rational(least) + widths;
        let shifted = Fractions::new(rank, rank, |j, l| {
            rational(middle(j, l)) - if j == l { taken.clone() } else { RBig::ZERO }
        });
        shifted.solve(&Fractions::new(0, rank, |_, _| RBig::ZERO)).ok().map(|_| least)
    }

    /// tᵢ + wᵢ·x, less the shift.
    fn position(&self, i: usize, x: &[f64]) -> Interval {
        self.slopes[i].iter().zip(x).fold(self.fraction[i], |sum, (&w, &x)| sum + w * x)
    }

    /// An interval whose low end is at most F(x).
    fn floor(&self, x: &[f64]) -> Interval {
        let prior = self
            .inner
            .iter()
            .zip(x)
            .map(|(row, &own)| sum(row.iter().zip(x).map(|(&entry, &x)| entry * x)) * own);
        let distances = self.weights.iter().enumerate().map(|(i, &d)| {
            let position = self.position(i, x);
            let size = (position - Interval::point(crate::numeric::round(position.middle()))).abs();
            // Any other integer is at least one further along.
            let distance = size.low.min((Interval::point(1.0) - size).low).max(0.0);
            Interval::point(distance).square() * d
        });
        sum(prior.chain(distances))
    }

    /// Offers every rounding that occurs in the box, if at most `most_open` coordinates have two.
    fn offer_roundings(
        &self,
        x: &[f64],
        half_widths: &[f64],
        most_open: usize,
        ranking: &mut Ranking<'_>,
    ) -> Result<bool, Stop> {
        let (mut lowest, mut open) = (Vec::with_capacity(self.weights.len()), Vec::new());
        for (i, slopes) in self.slopes.iter().enumerate() {
            // A coordinate that x does not move is best at its shift, whatever the others are.
            if self.columns.iter().all(|v| v[i] == 0.0) {
                lowest.push(0.0);
                continue;
            }
            let reach = slopes
                .iter()
                .zip(half_widths)
                .fold(Interval::point(0.5), |sum, (w, &h)| sum + w.abs() * h)
                .high;
            let range = self.position(i, x) + Interval { low: -reach, high: reach };
            let (first, last) = (range.low.ceil(), range.high.floor());
            if last > first {
                open.push(i);
            }
            if !(last <= first + 1.0 && first.abs() < 1e15) || open.len() > most_open {
                return Ok(false);
            }
            lowest.push(first);
        }
        for choice in 0..1u32 << open.len() {
            let mut a = lowest.clone();
            open.iter().enumerate().for_each(|(place, &i)| a[i] += f64::from(choice >> place & 1));
            let e: Vec<Interval> =
                a.iter().zip(&self.fraction).map(|(&a, &t)| Interval::point(a) - t).collect();
            let removed = sum(self
                .columns
                .iter()
                .map(|v| sum(e.iter().zip(*v).map(|(&e, &v)| e * v)).square()));
            if (sum(e.iter().zip(self.weights).map(|(e, &d)| e.square() * d)) - removed).low
                <= ranking.bound()
            {
                ranking.offer(
                    a.iter()
                        .zip(&self.shift)
                        .map(|(&a, shift)| (a as i64 + shift).into())
                        .collect(),
                )?;
            }
        }
        Ok(true)
    }
}
