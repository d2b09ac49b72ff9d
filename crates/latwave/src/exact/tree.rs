//! Schnorr–Euchner enumeration on an exact Gram–Schmidt form, with floors in interval arithmetic.

use super::interval::Interval;
use super::quadratic::Problem;
use super::ranking::Ranking;
use super::reduced::{Reduced, Viewpoint};
use crate::search::{Clock, Stop};
use dashu_int::IBig;
use dashu_ratio::RBig;

pub(crate) fn search(
    problem: &Problem<'_>,
    ranking: &mut Ranking<'_>,
    clock: &Clock<'_>,
) -> Result<(), Stop> {
    let reduced = problem.quadratic.reduced(clock)?;
    let (viewpoint, offset) = reduced.view(problem);
    let unit = reduced.weights.first().ok_or(Stop::Precision)?;
    let mut tree = Tree {
        reduced,
        weights: reduced.weights.iter().map(|w| Interval::around(&(w / unit)).low).collect(),
        centers: Vec::new(),
        z: vec![0.0; reduced.rank()],
        nodes: 0,
        viewpoint: viewpoint.clone(),
        shortest: problem.is_shortest(),
        ranking,
        clock,
    };
    tree.descend_exactly(reduced.rank() - 1, viewpoint, offset)
}

struct Tree<'a, 'problem> {
    reduced: &'a Reduced,
    /// Floors on the squared Gram–Schmidt lengths, over the first of them.
    weights: Vec<f64>,
    /// Row l holds the centers of the levels up to l, given the coefficients after l.
    centers: Vec<Vec<Interval>>,
    z: Vec<f64>,
    nodes: u64,
    /// Of the vector that z = 0 stands for. Rounding has left the centers small, and so accurate as doubles.
    viewpoint: Viewpoint,
    shortest: bool,
    ranking: &'a mut Ranking<'problem>,
    clock: &'a Clock<'a>,
}

impl Tree<'_, '_> {
    /// Walks in rationals the levels whose terms would crowd out the digits of the later ones. `fixed` is
    /// the part of the objective that the coefficients after `level` fix. A shortest vector needs no such
    /// walk: it is no longer than the first basis vector, so its coefficients on those levels are zero.
    fn descend_exactly(&mut self, level: usize, from: Viewpoint, fixed: RBig) -> Result<(), Stop> {
        let reduced = self.reduced;
        if self.shortest || level < reduced.level_vectors {
            let center = |j: usize| Interval::around(&reduced.miss(&from, j));
            self.centers = vec![(0..=level).map(center).collect(); level + 1];
            self.viewpoint = from;
            self.ranking.measure_from(fixed, reduced.weights[0].clone());
            return self.descend(level, 0.0);
        }
        let miss = reduced.miss(&from, level);
        let side = if miss < RBig::ZERO { -1 } else { 1 };
        for z in (0i64..).flat_map(|step| [-side * step, side * (step + 1)]) {
            self.clock.check()?;
            let fixed = &fixed + (&miss - RBig::from(z)).sqr() * &reduced.weights[level];
            if self.ranking.excludes(&fixed) {
                break;
            }
            let mut next = from.clone();
            next.step(&reduced.basis, level, &IBig::from(z));
            next.round(&reduced.basis, level);
            self.descend_exactly(level - 1, next, fixed)?;
        }
        Ok(())
    }

    /// `floor` is at most the part of the objective that the coefficients after `level` fix.
    fn descend(&mut self, level: usize, floor: f64) -> Result<(), Stop> {
        let center = self.centers[level][level];
        if !(..0.25).contains(&(center.high - center.low)) {
            return Err(Stop::Precision);
        }
        // Away from the integer nearest the middle, the distance to the interval only grows. So each
        // direction ends at its first failure.
        let start = center.middle().round();
        let leading = self.shortest && self.z[level + 1..].iter().all(|&z| z == 0.0);
        let (mut up, mut down) = (Some(start), (!leading).then_some(start - 1.0));
        loop {
            let (side, step) = match (up, down) {
                (None, None) => return Ok(()),
                (Some(above), Some(below)) if above + below > 2.0 * center.middle() => {
                    (&mut down, -1.0)
                }
                (Some(_), _) => (&mut up, 1.0),
                (None, Some(_)) => (&mut down, -1.0),
            };
            let z = side.unwrap_or_default();
            let total = (Interval::point(floor)
                + (Interval::point(z) - center).square() * self.weights[level])
                .low
                .max(floor);
            *side = (total <= self.ranking.bound()).then_some(z + step);
            if side.is_none() {
                continue;
            }
            self.nodes += 1;
            if self.nodes.is_multiple_of(256) {
                self.clock.check()?;
            }
            self.z[level] = z;
            if level == 0 {
                self.offer()?;
                continue;
            }
            let (lower, upper) = self.centers.split_at_mut(level);
            for ((next, &center), &mu) in
                lower[level - 1].iter_mut().zip(&upper[0]).zip(&self.reduced.mu[level])
            {
                *next = if z == 0.0 { center } else { center - mu * z };
            }
            self.descend(level - 1, total)?;
        }
    }

    fn offer(&mut self) -> Result<(), Stop> {
        let z = self.z.iter().map(|&z| z as i64);
        self.ranking.offer(self.reduced.lift(&self.viewpoint, z))
    }
}
