//! A higher floor for a tree, from the convex relaxation of its grids.
//!
//! A node's sum counts nothing for the levels below it, although their points can rarely meet their
//! targets. Moving a linear term 2β·δ from the quadratic to the penalties changes no leaf, and brings part
//! of that miss to the root. The best β are the multipliers of the relaxation in which a coordinate is any
//! real number between its grid's edges, with the convex envelope of its penalty. Any β is valid, so a few
//! sweeps of coordinate descent will do. Unlike the relaxation of a plain box in `bounded`, it works on the
//! Gram matrix, since the order of the levels changes from one search to the next.

use super::expansion::Expansion;
use super::factor::Factor;
use super::unknowns::Unknowns;
use crate::numeric::{Aligned, Eight, add_multiple, entries, entries_mut, round};
use crate::search::tree::Interval;
use fearless_simd::prelude::*;

const SWEEPS: usize = 5;

#[derive(Clone, Copy, Debug, Default)]
struct Coordinate {
    index: usize,
    x: f64,
    ridge: f64,
    /// The quadratic's diagonal entry, and 1 over it.
    curvature: f64,
    inverse: f64,
    /// A negative ridge's share of the curvature, as a positive number, and 1/(1 + that).
    bend: f64,
    straightening: f64,
    /// The midpoints between its grid's points reach to ± this.
    last_midpoint: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Relaxation {
    /// In place of the expansion's.
    pub penalties: Aligned,
    coordinates: Vec<Coordinate>,
    /// Minus half of the quadratic's gradient, where the ridge's part lags in a coordinate's own entry.
    pull: Aligned,
    multipliers: Aligned,
    shift: Aligned,
}

impl Relaxation {
    /// If that raises the floor, moves the root's row and returns the gain. `fixed` is the top's unknown
    /// and point, if the root is below it.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &mut self,
        simd: S,
        (unknowns, expansion, factor): (&Unknowns, &Expansion, &Factor),
        fixed: Option<(usize, usize)>,
        root: &mut Aligned,
    ) -> Option<f64> {
        let (n, stride) = (unknowns.coordinates(), root.stride);
        let free = factor.levels[usize::from(fixed.is_some())..].iter().map(|level| level.unknown);
        self.descend(simd, (unknowns, expansion), free, fixed);

        // With Rᵀs = β, ‖Rδ − t‖² = ‖Rδ − (t − s)‖² − 2β·δ + 2s·t − ‖s‖².
        self.penalties.copy_from(&expansion.penalties);
        self.pull.copy_from(&self.multipliers);
        self.shift.refill(1, n, 0.0);
        let (mut gain, mut size) = (0.0, 0.0);
        let (rest, levels) =
            (&mut self.pull.groups[..stride], &factor.levels[usize::from(fixed.is_some())..]);
        for level in levels.iter().rev() {
            let unknown = &unknowns.list[level.unknown];
            for (slot, i) in (level.slot..).zip(unknown.coordinates.clone()) {
                let shift = entries(rest)[i] * factor.columns[(slot, slot)].recip();
                add_multiple(
                    simd,
                    rest,
                    -shift,
                    &factor.cholesky.rows.groups[slot * stride..][..stride],
                );
                self.shift[slot] = shift;
                gain += shift * (2.0 * root[slot] - shift);
                size += shift * shift + root[slot] * root[slot];
            }
            let (groups, slope) = (
                unknown.points.start / 8..unknown.points.end.div_ceil(8),
                -2.0 * self.multipliers[unknown.coordinates.start],
            );
            let (penalties, mut least) =
                (&mut self.penalties.groups[groups.clone()], Eight::INFINITY.load(simd));
            add_multiple(simd, penalties, slope, &expansion.steps[0].groups[groups]);
            for group in penalties.iter() {
                least = least.min(group.load(simd));
            }
            let least = least.reduce_min();
            for group in penalties {
                *group = Eight::of(group.load(simd) - least);
            }
            (gain, size) = (gain + least, size + least.abs());
        }
        let gain = gain - expansion.error * size;
        (gain > 0.0).then(|| {
            root.groups.iter_mut().zip(&self.shift.groups).for_each(|(group, shift)| {
                group.0.iter_mut().zip(shift.0).for_each(|(entry, shift)| *entry -= shift)
            });
            gain
        })
    }

    /// Moves the multipliers of the whole problem into the expansion, which raises the floor of every root.
    #[inline(always)]
    pub fn shift_expansion<S: Simd>(
        &mut self,
        simd: S,
        unknowns: &Unknowns,
        expansion: &mut Expansion,
    ) {
        self.descend(simd, (unknowns, expansion), 0..unknowns.list.len(), None);
        expansion.move_to_penalties(unknowns, &self.multipliers);
    }

    /// Sets the multipliers, less those that the expansion has already.
    #[inline(always)]
    fn descend<S: Simd>(
        &mut self,
        simd: S,
        (unknowns, expansion): (&Unknowns, &Expansion),
        free: impl Iterator<Item = usize>,
        fixed: Option<(usize, usize)>,
    ) {
        let stride = expansion.gram.stride;
        self.pull.copy_from(&expansion.pull);
        add_multiple(simd, &mut self.pull.groups, 1.0, &expansion.moved.groups);
        self.multipliers.refill(1, unknowns.coordinates(), 0.0);
        let (pull, multipliers) =
            (&mut self.pull.groups[..stride], entries_mut(&mut self.multipliers.groups));
        let gram_row = |i: usize| &expansion.gram.groups[i * stride..][..stride];
        if let Some((index, point)) = fixed {
            for (steps, i) in expansion.steps.iter().zip(unknowns.list[index].coordinates.clone()) {
                add_multiple(simd, pull, -steps[point], gram_row(i));
            }
        }
        self.coordinates.clear();
        for unknown in free.map(|index| &unknowns.list[index]) {
            for index in unknown.coordinates.clone() {
                let ridge = expansion.ridge[index];
                let curvature = expansion.gram[(index, index)] + ridge;
                let bend = (-ridge / curvature).max(0.0);
                self.coordinates.push(Coordinate {
                    index,
                    x: expansion.reference[index],
                    ridge,
                    curvature,
                    inverse: curvature.recip(),
                    bend,
                    straightening: (1.0 + bend).recip(),
                    last_midpoint: unknown.edge.map(|edge| edge - 0.5),
                });
            }
        }
        for _ in 0..SWEEPS {
            for own in &mut self.coordinates {
                let lag = own.ridge * (own.x - expansion.reference[own.index]);
                let free = (own.x - lag * own.inverse) + entries(pull)[own.index] * own.inverse;
                let moved = own.last_midpoint.map_or(free, |last| {
                    // Between the two points beside the midpoint m, the envelope of λx² has the slope 2λm.
                    let midpoint = Interval { least: -last, most: last }
                        .clamp(round(free * own.straightening));
                    let between = Interval { least: midpoint - 0.5, most: midpoint + 0.5 };
                    between.clamp(free - own.bend * midpoint)
                });
                add_multiple(simd, pull, own.x - moved, gram_row(own.index));
                (own.x, multipliers[own.index]) =
                    (moved, own.curvature * (free - moved) - expansion.moved[own.index]);
            }
        }
    }
}
