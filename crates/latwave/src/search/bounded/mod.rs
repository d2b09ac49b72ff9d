//! The closest point of a box: the least ‖y − Ax‖² over half-integers |xᵢ| ≤ edge, for any real A.

mod tree;
mod triangle;

use super::collector::Collector;
use super::enumeration::Unranked;
use super::run::{Run, Stop};
use crate::numeric::{Wide, dot_conjugate, refill};
use crate::simd::{Token, vectorize};
use crate::{Limit, Options};
use tree::{BoxTree, Leaves};
use triangle::{Triangle, rounding_unit};

/// A point must be nearer by this factor to count, so ties cost no time.
const NEARER: f64 = 1.0 - 3e-10;
/// A distance whose error may exceed this share of it is evaluated on the input as given.
const TRUSTED_ERROR: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(crate) struct BoxProblem<'a, F> {
    /// A, column after column.
    pub columns: &'a [f64],
    pub y: &'a [f64],
    pub edge: f64,
    /// ‖y − Ax‖² on the input as given.
    pub objective: &'a F,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BoxSearcher {
    /// The best point.
    pub x: Vec<f64>,
    collector: Collector,
    factored: bool,
    triangle: Triangle,
    /// The factor with one coordinate on top, for the searches that fix it.
    reordered: Triangle,
    tree: BoxTree,
    leaf: Vec<f64>,
    rival: Vec<f64>,
}

struct Nearest<'a, F> {
    order: &'a [usize],
    objective: &'a F,
    /// How far a distance in the model can be from the true one.
    error: f64,
    best: f64,
    x: &'a mut Vec<f64>,
    leaf: &'a mut Vec<f64>,
}

impl<F: Fn(&[f64]) -> f64> Leaves for Nearest<'_, F> {
    #[inline(always)]
    fn bound(&self) -> f64 {
        if self.best == 0.0 { 0.0 } else { (NEARER * self.best.sqrt() + self.error).powi(2) }
    }

    #[inline(always)]
    fn leaf(&mut self, x: &[f64], model: f64) {
        refill(self.leaf, x.len(), 0.0);
        self.order.iter().zip(x).for_each(|(&column, &x)| self.leaf[column] = x);
        let trusted = self.error < TRUSTED_ERROR * model.sqrt();
        let value = if trusted { model } else { (self.objective)(self.leaf) };
        if value < self.best {
            self.best = value;
            self.x.clone_from(self.leaf);
        }
    }
}

fn limit_of(result: Result<(), Stop>) -> Option<Limit> {
    if let Err(Stop::Limit(limit)) = result { Some(limit) } else { None }
}

impl BoxSearcher {
    /// Must be called before a problem on another matrix.
    pub fn forget_matrix(&mut self) {
        self.factored = false;
    }

    /// Finds the best point, and returns its objective.
    ///
    /// With `rivals`, it also finds for each coordinate and each bit of its `label` the least objective
    /// among the points in which that bit differs from the best point's. A limit leaves upper bounds.
    pub fn solve<F: Fn(&[f64]) -> f64>(
        &mut self,
        problem: &BoxProblem<'_, F>,
        rivals: Option<(&mut [f64], impl Fn(f64) -> usize)>,
        (options, token): (&Options, Token),
    ) -> (f64, Option<Limit>) {
        let Self { x, collector, factored, triangle, reordered, tree, leaf, rival } = self;
        let BoxProblem { columns, y, edge, objective } = *problem;
        collector.reset(options, 1, None, Wide::ZERO);
        let mut unranked = Unranked;
        let mut run = Run::new(collector, &mut unranked, options, token);
        let aim = |triangle: &mut Triangle, factor: bool, top: Option<usize>| {
            vectorize!(token, _ => {
                if factor {
                    triangle.factor(columns, y.len(), top);
                }
                triangle.set_target(y);
            });
        };
        aim(triangle, !std::mem::replace(factored, true), None);
        let reach = edge * triangle.lengths.iter().map(|length| length.sqrt()).sum::<f64>();
        let error = 4.0 * rounding_unit(y.len()) * (reach + dot_conjugate(y, y).sqrt());
        let mut search = |triangle: &Triangle, top: Option<f64>, best: f64, x: &mut Vec<f64>| {
            let mut nearest = Nearest { order: &triangle.order, objective, error, best, x, leaf };
            limit_of(
                vectorize!(token, _ => tree.search(triangle, columns, (edge, top), &mut nearest, &mut run)),
            )
        };
        let mut limit = search(triangle, None, f64::INFINITY, x);
        let best = objective(x);
        let Some((rivals, label)) = rivals else { return (best, limit) };

        rivals.fill(f64::INFINITY);
        for (column, rivals) in rivals.chunks_mut(rivals.len() / x.len()).enumerate() {
            if limit.is_none() {
                aim(reordered, true, Some(column));
            }
            // The nearest values come first, since they are likely to bound the others.
            let values = (1..=(2.0 * edge) as i32).flat_map(|step| [step, -step]);
            for value in values.map(|step| x[column] + f64::from(step)).filter(|v| v.abs() <= edge)
            {
                let flipped = label(value) ^ label(x[column]);
                let bits = (0..rivals.len()).filter(|bit| flipped >> bit & 1 == 1);
                let bound = bits.clone().map(|bit| rivals[bit]).fold(0.0, f64::max);
                rival.clear();
                if limit.is_none() {
                    limit = search(reordered, Some(value), bound, rival);
                } else if bound.is_infinite() {
                    rival.extend_from_slice(x);
                    rival[column] = value;
                }
                if !rival.is_empty() {
                    let found = objective(rival);
                    bits.for_each(|bit| rivals[bit] = rivals[bit].min(found));
                }
            }
        }
        (best, limit)
    }
}
