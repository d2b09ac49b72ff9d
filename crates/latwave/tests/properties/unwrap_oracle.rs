//! Wrapped phases by brute force: every integer vector in range, fitted on every face of the bounds.

use crate::generate::dot;
use latwave::{Error, Fits, Matrix, Options, Phases, Unwrapper};

/// One problem. Bounds and deviations that are absent are infinite.
#[derive(Clone, Debug, Default)]
pub struct Wrapped {
    pub phase: Vec<f64>,
    pub design: Vec<f64>,
    pub sigma: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub prior_mean: Vec<f64>,
    pub prior_sigma: Vec<f64>,
    pub offset: bool,
    pub period: f64,
}

/// Least squares by rotations. Each row ends with its right side.
#[derive(Clone)]
struct LeastSquares {
    rows: Vec<Vec<f64>>,
    squares: f64,
}

impl LeastSquares {
    fn new(size: usize) -> Self {
        Self { rows: vec![vec![0.0; size + 1]; size], squares: 0.0 }
    }

    fn add(&mut self, mut row: Vec<f64>) {
        for (j, kept) in self.rows.iter_mut().enumerate() {
            let length = kept[j].hypot(row[j]);
            if row[j] != 0.0 {
                let (cos, sin) = (kept[j] / length, row[j] / length);
                for (x, y) in kept.iter_mut().zip(&mut row).skip(j) {
                    (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
                }
            }
        }
        self.squares += row[self.rows.len()].powi(2);
    }

    fn solve(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.rows.len()];
        for (j, row) in self.rows.iter().enumerate().rev() {
            x[j] = (row[x.len()] - dot(&row[..x.len()], &x)) / row[j];
        }
        x
    }
}

impl Wrapped {
    pub fn unwrapper(&self, options: Options) -> Unwrapper {
        let unwrapper = Unwrapper::new().period(self.period).offset(self.offset).options(options);
        let unwrapper = unwrapper.prior_mean(&self.prior_mean).prior_sigma(&self.prior_sigma);
        unwrapper.lower(&self.lower).upper(&self.upper)
    }

    pub fn solve(&self, options: Options) -> Result<Fits, Error> {
        let (n, k) = (self.phase.len(), self.lower.len());
        let phases = Phases::new(Matrix::real(1, n, &self.phase)?).sigma(&self.sigma);
        self.unwrapper(options).solve(phases.design(Matrix::real(n, k, &self.design)?))
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.design[i * self.lower.len()..][..self.lower.len()]
    }

    pub fn present(&self) -> Vec<usize> {
        let is_present = |&i: &usize| !self.phase[i].is_nan() && self.sigma[i].is_finite();
        (0..self.phase.len()).filter(is_present).collect()
    }

    /// The objective, from its definition.
    pub fn objective(&self, a: &[i64], s: &[f64], offset: f64) -> f64 {
        let residual = |i: usize| {
            (a[i] as f64).mul_add(self.period, self.phase[i]) - dot(self.row(i), s) - offset
        };
        let data = self.present().into_iter().map(|i| residual(i) / self.sigma[i]);
        let prior = (0..s.len()).map(|j| (s[j] - self.prior_mean[j]) / self.prior_sigma[j]);
        data.chain(prior).map(|x| x * x).sum()
    }

    fn with_priors(&self) -> LeastSquares {
        let size = self.lower.len() + usize::from(self.offset);
        let mut fit = LeastSquares::new(size);
        for (j, sigma) in self.prior_sigma.iter().enumerate() {
            (fit.rows[j][j], fit.rows[j][size]) = (1.0 / sigma, self.prior_mean[j] / sigma);
        }
        fit
    }

    fn add_sample(&self, fit: &mut LeastSquares, i: usize, a: f64) {
        let ends =
            self.offset.then_some(1.0).into_iter().chain([a.mul_add(self.period, self.phase[i])]);
        fit.add(self.row(i).iter().copied().chain(ends).map(|x| x / self.sigma[i]).collect());
    }

    /// The least over all faces whose own best point lies within the bounds.
    fn bounded(&self, fit: &LeastSquares) -> f64 {
        let (k, size) = (self.lower.len(), fit.rows.len());
        let mut least = f64::INFINITY;
        for face in 0..3_usize.pow(k as u32) {
            let side = |j: usize| {
                [None, Some(self.lower[j]), Some(self.upper[j])][face / 3_usize.pow(j as u32) % 3]
            };
            let held: Vec<_> = (0..size).map(|j| if j < k { side(j) } else { None }).collect();
            if held.iter().flatten().any(|bound| bound.is_infinite()) {
                continue;
            }
            let mut rest = LeastSquares::new(size);
            for mut row in fit.rows.clone() {
                for (j, bound) in
                    held.iter().enumerate().filter_map(|(j, bound)| Some((j, (*bound)?)))
                {
                    row[size] -= std::mem::take(&mut row[j]) * bound;
                    (rest.rows[j][j], rest.rows[j][size]) = (1.0, bound);
                }
                rest.add(row);
            }
            let s = rest.solve();
            if (0..k).all(|j| (self.lower[j]..=self.upper[j]).contains(&s[j])) {
                least = least.min(fit.squares + rest.squares);
                if face == 0 {
                    break;
                }
            }
        }
        least
    }

    /// The `count` least objectives up to `bound`, or `None` if that takes more than `steps`.
    pub fn brute_force(&self, count: usize, bound: f64, steps: usize) -> Option<Vec<f64>> {
        let wrap = |x: &f64| (x / self.period).round().mul_add(-self.period, *x);
        Self { phase: self.phase.iter().map(wrap).collect(), ..self.clone() }
            .search(count, bound, steps)
    }

    fn search(&self, count: usize, bound: f64, mut steps: usize) -> Option<Vec<f64>> {
        let mut order = self.present();
        order.sort_by(|&i, &l| self.sigma[i].total_cmp(&self.sigma[l]));
        // One of the best few has no residual beyond this: each period less would be a better vector.
        let slack =
            |i: usize| (self.sigma[i] * bound.sqrt()).min(self.period * (count as f64 - 0.49));
        let range = |&i: &usize| {
            // With an offset the first sample's integer is 0, and the others are relative to it.
            let first = order.first().copied().filter(|_| self.offset);
            let spread = slack(i) + first.map_or(0.0, slack);
            let phase = self.phase[i] - first.map_or(0.0, |first| self.phase[first]);
            let (mut least, mut most) = (-phase - spread, -phase + spread);
            for (j, x) in self.row(i).iter().enumerate() {
                let x = x - first.map_or(0.0, |first| self.row(first)[j]);
                let reach = self.prior_sigma[j] * (bound + 1e-9).sqrt();
                let ends = [
                    self.lower[j].max(self.prior_mean[j] - reach),
                    self.upper[j].min(self.prior_mean[j] + reach),
                ];
                least += (x * ends[0]).min(x * ends[1]);
                most += (x * ends[0]).max(x * ends[1]);
            }
            let whole = |x: f64| (x / self.period) as i64;
            if first == Some(i) { 0..=0 } else { whole(least) - 1..=whole(most) + 1 }
        };
        let ranges: Vec<_> = order.iter().map(range).collect();
        let (mut found, mut stack) = (Vec::new(), vec![(0, self.with_priors())]);
        while let Some((depth, fit)) = stack.pop() {
            if depth == order.len() {
                steps = steps.checked_sub(3_usize.pow(self.lower.len() as u32))?;
                found.extend(Some(self.bounded(&fit)).filter(|&objective| objective <= bound));
                continue;
            }
            for a in ranges[depth].clone() {
                steps = steps.checked_sub(1)?;
                let mut fit = fit.clone();
                self.add_sample(&mut fit, order[depth], a as f64);
                stack.extend((fit.squares <= bound).then_some((depth + 1, fit)));
            }
        }
        found.sort_by(f64::total_cmp);
        found.truncate(count);
        Some(found)
    }

    /// The objective of the integers that are nearest to the model at these parameters.
    pub fn fit_near(&self, s: &[f64], offset: f64) -> f64 {
        let mut fit = self.with_priors();
        for i in self.present() {
            let a = ((dot(self.row(i), s) + offset - self.phase[i]) / self.period).round();
            self.add_sample(&mut fit, i, a);
        }
        self.bounded(&fit)
    }
}
