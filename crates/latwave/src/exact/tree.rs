//! Schnorr–Euchner enumeration on an exact Gram–Schmidt form, with floors in interval arithmetic.

use super::integral::{IntegralBasis, nearest};
use super::interval::Interval;
use super::matrix::dot;
use super::quadratic::{Problem, coefficient, embedded};
use super::ranking::Ranking;
use crate::search::{Clock, Stop};
use dashu_base::Abs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

pub(super) fn search(
    problem: &Problem<'_>,
    ranking: &mut Ranking<'_>,
    clock: &Clock<'_>,
) -> Result<(), Stop> {
    let (gram, n) = (problem.quadratic.gram(), problem.quadratic.size);
    let basis = IntegralBasis::reduced(&gram, first_basis(problem), clock)?;

    // Rounding the center plane by plane leaves offsets that are small, and so accurate as doubles.
    let image: Vec<IBig> = gram.rows.iter().map(|row| dot(row, &problem.center.rows[0])).collect();
    let (mut offsets, scale) = (basis.coordinates(&image), &problem.center.denominator);
    let mut base = vec![IBig::ZERO; n];
    for l in (0..n).rev() {
        let q = nearest(&offsets[l], &(&basis.minors[l + 1] * scale));
        let row = basis.lambda[l].iter().chain([&basis.minors[l + 1]]);
        offsets.iter_mut().zip(row).for_each(|(offset, lambda)| *offset -= &q * lambda * scale);
        base.iter_mut().zip(&basis.transform[l]).for_each(|(sum, entry)| *sum += &q * entry);
    }
    let enclose = |numerator: &IBig, minor: usize, scale: &UBig| {
        Interval::around(&basis.over_minor(numerator, minor, scale))
    };
    let mut tree = Tree {
        weights: (0..n).map(|j| enclose(&basis.minors[j + 1], j, &gram.denominator).low).collect(),
        mu: basis
            .lambda
            .iter()
            .map(|row| {
                row.iter()
                    .enumerate()
                    .map(|(j, lambda)| enclose(lambda, j + 1, &UBig::ONE))
                    .collect()
            })
            .collect(),
        centers: vec![
            offsets
                .iter()
                .enumerate()
                .map(|(j, offset)| enclose(offset, j + 1, scale))
                .collect();
            n
        ],
        z: vec![0.0; n],
        nodes: 0,
        transform: &basis.transform,
        base,
        shortest: problem.shortest,
        ranking,
        clock,
    };
    if !tree.weights.iter().all(|&weight| weight > 0.0) {
        return Err(Stop::Precision);
    }
    // Levels at the top that allow only their nearest integer are settled exactly.
    tree.offer()?;
    let mut top = n - 1;
    while top > 0 && !problem.shortest {
        let weight = basis.over_minor(&basis.minors[top + 1], top, &gram.denominator);
        let miss = basis.over_minor(&offsets[top], top + 1, scale).abs();
        if !tree.ranking.excludes(&((RBig::ONE - &miss).sqr() * &weight)) {
            break;
        }
        tree.ranking.share(miss.sqr() * weight);
        top -= 1;
    }
    tree.descend(top, 0.0)
}

/// The floating-point reduction, if exact arithmetic confirms that it has an integer inverse.
fn first_basis(problem: &Problem<'_>) -> Vec<Vec<IBig>> {
    let (ring, n) = (problem.quadratic.ring, problem.quadratic.size);
    let table = |entry: &dyn Fn(usize, usize) -> IBig| {
        (0..n).map(|l| (0..n).map(|i| entry(l, i)).collect()).collect()
    };
    let identity: Vec<Vec<IBig>> = table(&|l, i| u8::from(l == i).into());
    let Some(transform) = &problem.quadratic.head_start else { return identity };
    let real = |matrix: &[f64], (row, column, part, sign): (usize, usize, usize, f64)| {
        IBig::from((sign * matrix[row * n + column * ring.width() + part]) as i64)
    };
    // A basis vector multiplies its coefficient, so its block is transposed; a row of the inverse's is not.
    let forward: Vec<Vec<IBig>> = table(&|l, i| {
        let (column, row, part, sign) = embedded(ring, i, l);
        real(&transform.forward, (row, column, part, sign))
    });
    let inverse: Vec<Vec<IBig>> = table(&|l, i| real(&transform.inverse, embedded(ring, l, i)));
    if table(&|l, m| dot(&forward[l], &inverse[m])) == identity { forward } else { identity }
}

struct Tree<'a, 'problem> {
    /// Floors on the squared Gram–Schmidt lengths.
    weights: Vec<f64>,
    mu: Vec<Vec<Interval>>,
    /// Row l holds the centers of the levels up to l, given the coefficients after l.
    centers: Vec<Vec<Interval>>,
    z: Vec<f64>,
    nodes: u64,
    transform: &'a [Vec<IBig>],
    /// The vector that z = 0 stands for.
    base: Vec<IBig>,
    shortest: bool,
    ranking: &'a mut Ranking<'problem>,
    clock: &'a Clock<'a>,
}

impl Tree<'_, '_> {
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
            if self.nodes.is_multiple_of(1024) {
                self.clock.check()?;
            }
            self.z[level] = z;
            if level == 0 {
                self.offer()?;
                continue;
            }
            let (lower, upper) = self.centers.split_at_mut(level);
            for ((next, &center), &mu) in
                lower[level - 1].iter_mut().zip(&upper[0]).zip(&self.mu[level])
            {
                *next = if z == 0.0 { center } else { center - mu * z };
            }
            self.descend(level - 1, total)?;
        }
    }

    fn offer(&mut self) -> Result<(), Stop> {
        let z: Vec<IBig> = self.z.iter().map(|&z| IBig::from(z as i64)).collect();
        let a = self.base.iter().enumerate().map(|(i, base)| {
            coefficient(&(dot(&z, self.transform.iter().map(|row| &row[i])) + base))
        });
        self.ranking.offer(a.collect::<Option<_>>().ok_or(Stop::Precision)?)
    }
}
