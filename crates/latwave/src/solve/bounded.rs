//! Closest vectors within bounds, on any real matrix.
//!
//! The search gets the problem in coordinates that suit it. The columns of the coefficients with no bound come
//! first, and are LLL-reduced among themselves. Those with one bound follow, and those with both come last,
//! since only they may be dependent. The origin is a point near the answer, so that large coefficients cost no
//! digits.

use crate::lattice::{WideMatrix, require_moderate};
use crate::numeric::{MAX_INTEGER, TRUSTED_ERROR, WIDE_ROUNDING, Wide, refill};
use crate::reduce::{DELTA, Transform};
use crate::search::{Interval, Objective, RankedProblem, RankedSearcher};
use crate::simd::Token;
use crate::{Error, Method, Options, Solution};

/// The origin is moved for as long as rounding leads this far from it. Each move gains many digits.
const FAR: f64 = 100.0;
const MOST_MOVES: usize = 8;

/// An objective below this share of a column's squared length is zero, as far as the input's digits can tell.
const PERFECT_FIT: f64 = 1e-40;

/// A workspace for one matrix.
#[derive(Clone, Debug, Default)]
pub(super) struct BoundedSolver {
    /// How many bounds each coefficient had when the rest was prepared.
    sides: Vec<u8>,
    coordinates: Coordinates,
    columns: Vec<f64>,
    searcher: RankedSearcher,
}

#[derive(Clone, Debug, Default)]
struct Coordinates {
    /// The coefficient at each position.
    order: Vec<usize>,
    /// Row l holds the coefficients of the reduced vector l among the first positions. It may be empty.
    reduced: Vec<f64>,
}

impl Coordinates {
    /// Sets `a` to the vector that is `x` away from `origin`, unless a coefficient is too large.
    fn lift(&self, origin: &[i64], x: &[f64], a: &mut [i64]) -> Option<()> {
        let free = self.reduced.len().isqrt();
        x.iter().all(|x| x.abs() <= 2.0 * MAX_INTEGER).then_some(())?;
        let whole = |x: f64| i128::from(x as i64);
        for (position, &j) in self.order.iter().enumerate() {
            let term = |l: usize| whole(x[l]) * whole(self.reduced[l * free + position]);
            let step = if position < free { (0..free).map(term).sum() } else { whole(x[position]) };
            let sum = step + i128::from(origin[j]);
            a[j] = (sum.abs() <= MAX_INTEGER as i128).then_some(sum as i64)?;
        }
        Some(())
    }

    fn intervals_from(&self, origin: &[i64], intervals: &[Interval]) -> Vec<Interval> {
        let seen = |&j: &usize| intervals[j].shifted(-origin[j] as f64);
        self.order.iter().map(seen).collect()
    }
}

/// ‖y − Aa‖² in double-doubles.
struct Residual<'a> {
    matrix: &'a WideMatrix,
    y: &'a [f64],
    scratch: Vec<f64>,
}

impl Objective for Residual<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        self.matrix.residual(a, self.y, &mut self.scratch)
    }

    fn cost(&self) -> f64 {
        (self.matrix.rows * (self.matrix.size + 10)) as f64
    }
}

/// Refuses the options that a search within bounds does not have.
pub(super) fn validate(options: &Options, integers: usize) -> Result<(), Error> {
    options.validate_for_lattice(integers)?;
    let first = match options.method {
        _ if options.certify => "a proof",
        _ if options.goal.is_some() => "an approximation",
        Method::Auto | Method::Enumeration => return Ok(()),
        method => {
            return Err(Error::MethodUnsuitable {
                method,
                needs: "a problem without bounds".into(),
            });
        }
    };
    Err(Error::Incompatible { first, second: "bounds" })
}

/// Whether all these vectors lie within the intervals. If they are the best of the whole lattice, they are
/// then the answer.
pub(super) fn all_within(vectors: impl Iterator<Item = f64>, intervals: &[Interval]) -> bool {
    vectors.zip(intervals.iter().cycle()).all(|(a, interval)| {
        // A huge coefficient has been rounded, so one that equals its bound may lie beyond it.
        let is_huge = a.is_finite() && a.abs() > MAX_INTEGER;
        interval.contains(a) && !(is_huge && (a == interval.least || a == interval.most))
    })
}

impl BoundedSolver {
    /// `width` integers make one coefficient.
    fn prepare(
        &mut self,
        (matrix, width): (&WideMatrix, usize),
        sides: Vec<u8>,
        token: Token,
    ) -> Result<(), Error> {
        self.sides.clear();
        crate::lattice::require_dense_size("the dimension of a problem with bounds", matrix.size)?;
        for j in (0..matrix.size).filter(|&j| matrix.column(j).iter().any(|&entry| entry != 0.0)) {
            require_moderate(matrix.squared_length(j))?;
        }
        let mut order: Vec<usize> = (0..matrix.size).collect();
        order.sort_by_key(|&j| sides[j]);
        let [free, leading] = [1, 2].map(|count| order.partition_point(|&j| sides[j] < count));
        let basis = |count: usize| {
            matrix.basis_of(&order[..count]).map_err(|error| match error {
                Error::Dependent { vector } => Error::NeedsBounds { vector: order[vector] / width },
                error => error,
            })
        };
        if leading > free {
            basis(leading)?;
        }
        let reduced = match free {
            0 => Vec::new(),
            _ => Transform::of_lll(&basis(free)?, DELTA, None)?.forward,
        };
        self.columns.clear();
        let (mut coefficients, mut image) = (vec![0.0; matrix.size], Vec::new());
        for row in reduced.chunks_exact(free.max(1)) {
            order.iter().zip(row).for_each(|(&j, &entry)| coefficients[j] = entry);
            refill(&mut image, 2 * matrix.rows, 0.0);
            matrix.add_image(coefficients.iter().copied(), &mut image);
            self.columns.extend(image.iter().step_by(2));
        }
        self.columns.extend(order[free..].iter().flat_map(|&j| matrix.column(j).iter().step_by(2)));
        self.searcher.factor(&self.columns, (matrix.rows, leading), token);
        (self.coordinates, self.sides) = (Coordinates { order, reduced }, sides);
        Ok(())
    }

    /// The least ‖y − Aa‖², for the wide vector `y`. If A and y only model the input, `truth` is the objective
    /// on that. The options must have been validated.
    pub fn solve(
        &mut self,
        (matrix, width): (&WideMatrix, usize),
        (y, intervals): (&[f64], &[Interval]),
        truth: Option<&mut dyn Objective>,
        options: &Options,
    ) -> Result<Solution, Error> {
        let token = Token::new(options.simd)?;
        // No coefficient reaches a bound that lies beyond the limit on their size.
        let reachable = |&Interval { least, most }| Interval {
            least: if least < -MAX_INTEGER { f64::NEG_INFINITY } else { least },
            most: if most > MAX_INTEGER { f64::INFINITY } else { most },
        };
        let intervals: Vec<Interval> = intervals.iter().map(reachable).collect();
        let count = |x: &Interval| u8::from(x.least.is_finite()) + u8::from(x.most.is_finite());
        let sides: Vec<u8> = intervals.iter().map(count).collect();
        if sides != self.sides {
            self.prepare((matrix, width), sides, token)?;
        }
        let target_length = Wide::<f64>::iter(y).map(|y| y.hi * y.hi).sum::<f64>();
        require_moderate(target_length.max(1.0))?;
        // All values along a zero column tie, and the tie rule wants the greatest.
        let start = |(j, interval): (usize, &Interval)| {
            let is_zero = matrix.squared_length(j) == 0.0;
            (if is_zero { interval.most } else { interval.clamp(0.0) }) as i64
        };
        let mut origin: Vec<i64> = intervals.iter().enumerate().map(start).collect();
        let (mut residual, mut moves) = (Vec::new(), 0);
        let (rest, seen) = loop {
            matrix.residual(&origin, y, &mut residual);
            let rest: Vec<f64> = residual.iter().step_by(2).copied().collect();
            let seen = self.coordinates.intervals_from(&origin, &intervals);
            let x = self.searcher.round(&rest, &seen);
            if moves == MOST_MOVES || x.iter().all(|x| x.abs() <= FAR) {
                break (rest, seen);
            }
            self.coordinates
                .lift(&origin.clone(), x, &mut origin)
                .ok_or(Error::HUGE_COEFFICIENT)?;
            moves += 1;
        };
        // The sizes of the terms of y − Aa, for vectors near the origin.
        let term = |(j, &a): (usize, &i64)| (a.abs() + 1) as f64 * matrix.squared_length(j).sqrt();
        let terms = target_length.sqrt() + origin.iter().enumerate().map(term).sum::<f64>();
        let (error, ranks_on_matrix) = (WIDE_ROUNDING * terms, truth.is_none());
        let is_as_given =
            ranks_on_matrix && matrix.entries.iter().skip(1).step_by(2).all(|&lo| lo == 0.0);
        let mut own = Residual { matrix, y, scratch: residual };
        let problem = RankedProblem {
            columns: &self.columns,
            y: &rest,
            intervals: &seen,
            errors: (matrix.error, error),
            merges_equal_columns: is_as_given && !options.wants_list(),
            lift: &|x, a| self.coordinates.lift(&origin, x, a),
            objective: match truth {
                Some(truth) => truth,
                None => &mut own,
            },
        };
        let mut solution = Solution::default();
        self.searcher.solve(problem, (options, token), &mut solution)?;
        let longest = (0..matrix.size).map(|j| matrix.squared_length(j)).fold(0.0, f64::max);
        let is_resolved = error <= TRUSTED_ERROR * solution.objective().sqrt()
            || solution.objective() <= PERFECT_FIT * longest;
        if ranks_on_matrix && !is_resolved { Err(Error::CANCELLING_TARGET) } else { Ok(solution) }
    }
}
