//! Halving boxes and dropping the halves that cannot hold a minimiser: the work that threads share.

use super::super::whitened::Whitened;
use super::kernel::{LANES, MAX_RANK, Rows};
use crate::simd::{Token, vectorize};
use fearless_simd::Simd;

/// What came of halving some boxes.
#[derive(Clone, Debug, Default)]
pub(super) struct Halves {
    /// Each box is its center's k coordinates, then a floor on the objective of every vector whose
    /// minimiser lies in it.
    pub kept: Vec<f64>,
    /// How many boxes had F evaluated, and how many were kept or dropped without.
    pub evaluated: usize,
    pub unevaluated: usize,
    /// The least F that was met, and where.
    pub lowest: (f64, [f64; MAX_RANK]),
}

/// One halving. Nothing in it changes while threads use it, so their number cannot matter.
pub(super) struct Split<'a> {
    pub form: &'a Whitened,
    pub rows: &'a Rows,
    pub axis: usize,
    /// The half-widths of the new boxes, and the square of their radius.
    pub half_widths: [f64; MAX_RANK],
    pub radius_squared: f64,
    /// F is evaluated where ‖s‖² is at least this. Nearer the origin it would hardly ever be large
    /// enough to drop a box of this size.
    pub least_prior: f64,
    pub bound: f64,
    pub error: f64,
}

/// Boxes waiting for a full vector of them.
struct Pending {
    x: [[f64; LANES]; MAX_RANK],
    priors: [f64; LANES],
    floors: [f64; LANES],
    count: usize,
}

impl Split<'_> {
    pub fn run(&self, token: Token, parents: &[f64], halves: &mut Halves) {
        vectorize!(token, simd => match self.form.rank() {
            2 => self.halve(simd, 2, parents, halves),
            3 => self.halve(simd, 3, parents, halves),
            4 => self.halve(simd, 4, parents, halves),
            rank => self.halve(simd, rank, parents, halves),
        });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn halve<S: Simd>(&self, simd: S, rank: usize, parents: &[f64], halves: &mut Halves) {
        halves.kept.clear();
        (halves.evaluated, halves.lowest.0) = (0, f64::INFINITY);
        let mut pending = Pending {
            x: [[0.0; LANES]; MAX_RANK],
            priors: [0.0; LANES],
            floors: [0.0; LANES],
            count: 0,
        };
        let (mut prior_weights, mut region_weights, mut offsets) =
            ([0.0; MAX_RANK], [0.0; MAX_RANK], [0.0; MAX_RANK]);
        for (j, gain) in self.form.gains.iter().enumerate() {
            (prior_weights[j], region_weights[j]) = (1.0 / (1.0 + gain), 1.0 / gain);
        }
        offsets[self.axis] = self.half_widths[self.axis];
        for parent in parents.chunks_exact(rank + 1) {
            for side in [-1.0, 1.0] {
                let (mut prior, mut region) = (0.0, 0.0);
                for j in 0..rank {
                    let x = parent[j] + side * offsets[j];
                    let nearest = (x.abs() - self.half_widths[j]).max(0.0);
                    prior += x * x * prior_weights[j];
                    region += nearest * nearest * region_weights[j];
                    pending.x[j][pending.count] = x;
                }
                let floor = parent[rank].max(region);
                if floor > self.bound {
                    continue;
                }
                if prior < self.least_prior {
                    pending.keep(rank, pending.count, floor, halves);
                    continue;
                }
                (pending.priors[pending.count], pending.floors[pending.count]) = (prior, floor);
                pending.count += 1;
                if pending.count == LANES {
                    self.evaluate(simd, rank, &mut pending, halves);
                }
            }
        }
        if pending.count > 0 {
            self.evaluate(simd, rank, &mut pending, halves);
        }
        halves.unevaluated = (2 * parents.len() / (rank + 1)).saturating_sub(halves.evaluated);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate<S: Simd>(&self, simd: S, rank: usize, pending: &mut Pending, halves: &mut Halves) {
        let distances = self.rows.distances(simd, &pending.x);
        for (lane, distance) in distances.iter().enumerate().take(pending.count) {
            let value = pending.priors[lane] + distance;
            if value < halves.lowest.0 {
                halves.lowest = (value, std::array::from_fn(|j| pending.x[j][lane]));
            }
            let floor = value * (1.0 - 2.0 * self.error) - self.radius_squared;
            if floor <= self.bound {
                pending.keep(rank, lane, floor.max(pending.floors[lane]), halves);
            }
        }
        halves.evaluated += LANES;
        pending.count = 0;
    }
}

impl Pending {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn keep(&self, rank: usize, lane: usize, floor: f64, halves: &mut Halves) {
        halves.kept.extend(self.x[..rank].iter().map(|x| x[lane]));
        halves.kept.push(floor);
    }
}
