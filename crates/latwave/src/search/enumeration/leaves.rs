//! From the leaves of a reduced basis to offers in the original coefficients.
//!
//! Most leaves are soon displaced by better ones, and evaluating one on the input costs as much as
//! hundreds of nodes. So while only a few vectors are wanted, the best leaves are kept pending, and
//! the model's own values set the bound.

use super::Implicit;
use crate::Ring;
use crate::numeric::{Field, MAX_INTEGER, copy_into};
use crate::reduce::Basis;
use crate::search::budget::Stop;
use crate::search::costs;
use crate::search::run::Run;
use crate::search::tree::{Visitor, coefficient};

/// Leaves are offered once this many are pending, or after this many nodes, so that a long search
/// shows its progress.
const MOST_PENDING: usize = 8;
const MOST_NODES_PENDING: usize = 10_000;

/// Leaves that have not been offered yet.
#[derive(Clone, Debug, Default)]
pub(super) struct Pending {
    /// Their values in ascending order, and their coefficients end to end.
    values: Vec<f64>,
    z: Vec<f64>,
    nodes: usize,
    /// No leaf above this is wanted.
    bound: f64,
}

impl Pending {
    pub fn reset(&mut self) -> &mut Self {
        self.values.clear();
        self.z.clear();
        (self.nodes, self.bound) = (0, f64::INFINITY);
        self
    }
}

pub(super) struct Leaves<'a, 'run, F> {
    pub basis: &'a Basis,
    pub sites: &'a [usize],
    /// The vector that z = 0 stands for, and room for that of a leaf, both in the order of the `sites`.
    pub base: &'a [F],
    pub sum: &'a mut Vec<f64>,
    pub a: &'a mut [i64],
    pub pending: &'a mut Pending,
    /// The tree below each leaf, if not all coordinates are reduced, and the slope that prunes it.
    pub rest: Option<&'a mut Implicit>,
    pub slope: Option<f64>,
    pub symmetry: Option<Ring>,
    pub run: &'a mut Run<'run>,
}

impl<F: Field> Leaves<'_, '_, F> {
    /// Must be called when the walk has ended or paused.
    pub fn offer_pending(&mut self) -> Result<(), Stop> {
        let (pending, mut result) = (std::mem::take(self.pending), Ok(()));
        for (&value, z) in pending.values.iter().zip(pending.z.chunks_exact(self.a.len())) {
            // A limit that is reached on the way must not lose the later ones.
            if value <= self.run.bound() {
                result = result.and(self.offer(z, value));
            }
        }
        *self.pending = pending;
        self.pending.reset();
        result
    }

    /// Keeps a leaf pending. The best `count` of all leaves are wanted.
    fn postpone(&mut self, z: &[f64], value: f64, count: usize) -> Result<(), Stop> {
        let pending = &mut *self.pending;
        // A walk that starts over meets its leaves again.
        if pending.z.chunks_exact(z.len()).any(|known| known == z) {
            return Ok(());
        }
        let place = pending.values.partition_point(|&known| known <= value);
        pending.values.insert(place, value);
        pending.z.extend_from_slice(z);
        pending.z[place * z.len()..].rotate_right(z.len());
        if let Some(&last_wanted) = pending.values.get(count - 1) {
            pending.bound = self.run.collector.bound_given(last_wanted);
            pending.values.retain(|&value| value <= pending.bound);
            pending.z.truncate(pending.values.len() * z.len());
        }
        if pending.values.len() < MOST_PENDING { Ok(()) } else { self.offer_pending() }
    }

    fn offer(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        copy_into(self.sum, bytemuck::cast_slice(self.base));
        let pairs = (0..self.sites.len()).map(|l| (coefficient::<F>(z, l), l));
        let terms = pairs.filter(|pair| pair.0 != F::ZERO);
        if terms.map(|(z, l)| self.basis.add_row(F::view_mut(self.sum), z, l)).sum::<f64>()
            > MAX_INTEGER
        {
            return Err(Stop::Precision);
        }
        self.run.budget.charge(costs::leaf(z.len()));
        if let Some(rest) = &mut self.rest {
            return rest.search_below(self.sum, (self.symmetry, self.slope), self.run);
        }
        for (pair, &site) in self.sum.chunks_exact(F::WIDTH).zip(self.sites) {
            (0..F::WIDTH).for_each(|part| self.a[site * F::WIDTH + part] = pair[part] as i64);
        }
        self.run.offer(self.a, value)
    }
}

impl<F: Field> Visitor for Leaves<'_, '_, F> {
    fn bound(&self) -> f64 {
        self.run.bound().min(self.pending.bound)
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        match self.run.collector.count_of_exact_model() {
            _ if self.rest.is_some() => self.offer(z, value),
            _ if value == 0.0 && self.symmetry.is_some() => Ok(()),
            Some(count @ ..MOST_PENDING) => self.postpone(z, value, count),
            _ => self.offer(z, value),
        }
    }

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.pending.nodes += nodes;
        if self.pending.nodes > MOST_NODES_PENDING {
            self.offer_pending()?;
        }
        self.run.budget.spend_on(nodes, work)
    }
}
