//! One problem as the searches see it, with the work that they have done on it.

use super::design::Design;
use super::kernels::Samples;
use super::model::Model;
use super::row::Row;
use super::{MAX_UNKNOWNS, Point, dot};
use crate::numeric::{Wide, round};
use crate::search::Clock;
use crate::simd::Token;
use crate::{Limit, Options};
use std::cell::Cell;
use std::time::Duration;

/// The clock is read once in this much work.
const WORK_BETWEEN_LOOKS: f64 = 20e3;

/// Counts work, in units of about a nanosecond, and watches for the caller's limits.
pub(super) struct Meter<'a> {
    clock: Clock<'a>,
    work: Cell<f64>,
    next_look: Cell<f64>,
    limit: Cell<Option<Limit>>,
}

impl<'a> Meter<'a> {
    /// The time limit starts now.
    pub fn new(options: &'a Options) -> Self {
        let clock = Clock::of(options);
        Self { clock, work: 0.0.into(), next_look: WORK_BETWEEN_LOOKS.into(), limit: None.into() }
    }

    pub fn charge(&self, work: f64) {
        self.work.set(self.work.get() + work);
    }

    pub fn work(&self) -> f64 {
        self.work.get()
    }

    /// Whether to stop. A caller that hears so must, since the result then has the [`limit`](Self::limit).
    pub fn must_stop(&self) -> bool {
        if self.limit().is_none() && self.work() >= self.next_look.get() {
            self.next_look.set(self.work() + WORK_BETWEEN_LOOKS);
            self.limit.set(self.clock.limit());
        }
        self.limit().is_some()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.clock.time_left()
    }

    pub fn limit(&self) -> Option<Limit> {
        self.limit.get()
    }
}

pub(super) struct Problem<'a> {
    pub design: &'a Design,
    pub model: &'a Model,
    pub row: &'a Row,
    pub token: Token,
    pub meter: Meter<'a>,
}

impl Problem<'_> {
    pub fn samples(&self) -> Samples<'_> {
        Samples {
            token: self.token,
            unknowns: self.model.unknowns,
            columns: &self.model.columns,
            phases: &self.row.phases,
            weights: &self.row.weights.values,
        }
    }

    /// The work of one value of F.
    pub fn pass_work(&self) -> f64 {
        5.0 + 0.025 * (self.design.samples * (self.model.unknowns + 4)) as f64
    }

    pub fn charge_passes(&self, count: f64) {
        self.meter.charge(count * self.pass_work());
    }

    /// A bound on the rounding of √q, for unknowns as large as these.
    pub fn noise(&self, point: &Point) -> f64 {
        self.model.rounding(point) * self.model.total_weight.sqrt()
    }

    /// `to` − `from`, where offsets that differ by whole cycles are the same.
    #[inline(always)]
    pub fn difference(&self, to: &Point, from: &Point) -> Point {
        let offset = if self.design.offset { self.design.parameters.len() } else { MAX_UNKNOWNS };
        std::array::from_fn(|j| {
            let step = to[j] - from[j];
            step - if j == offset { round(step) } else { 0.0 }
        })
    }

    /// δᵀKδ between two points.
    pub fn squared_distance(&self, to: &Point, from: &Point) -> f64 {
        let image = self.model.root.times(&self.difference(to, from));
        dot(&image, &image)
    }

    /// The caller's offset at a point, before it is wrapped.
    #[inline(always)]
    pub fn given_offset(&self, point: &Point) -> Wide<f64> {
        let (design, k) = (self.design, self.design.parameters.len());
        if !design.offset {
            return Wide::ZERO;
        }
        let (mut cycles, mut absorbed) = (Wide::from(point[k]), Wide::ZERO);
        for (j, &u) in point.iter().enumerate().take(k) {
            cycles = cycles.add_scaled(-self.model.means[j], u);
            absorbed = absorbed.add_scaled(design.means[j], design.scales[j] * u);
        }
        cycles.normalised().scaled(design.period) - absorbed
    }

    /// The caller's objective, for a value of f.
    pub fn given_objective(&self, objective: f64) -> f64 {
        objective / self.model.weights.unit_variance + self.model.constant
    }
}
