//! The arrangement of rounding hyperplanes, and the paper's two ways through its cells.
//!
//! Each coordinate gives a *family* of parallel hyperplanes in x, and a cell is named by its index
//! in each family. Only the part inside a box around the region of the minimisers is visited; the
//! box comes from the best objective known, since the paper's window can miss the optimum.
//!
//! Repeated rows and half-integer centers make many hyperplanes meet. But a local minimum keeps a
//! margin from each of them, so every family can be moved by its own irregular share of that margin.
//! That loses no local minimum, and leaves the hyperplanes in general position.

mod cells;
mod simplex;
mod vertices;

use super::budget::Stop;
use super::costs;
use super::descent::Descent;
use super::run::Run;
use super::whitened::Whitened;
use crate::Ring;
use crate::numeric::{Field, scramble};
use crate::ring::HALF_ROOT_3;
use num_complex::Complex64;

/// The normals of a hexagon's sides. Its sides lie where a point's component is a multiple of ½.
const HEXAGON_NORMALS: [(f64, f64); 3] = [(1.0, 0.0), (0.5, HALF_ROOT_3), (-0.5, HALF_ROOT_3)];

/// The hyperplanes normal·x = origin + m × spacing, for all integers m. Index m lies above plane m.
#[derive(Clone, Debug)]
struct Family {
    /// Of unit length.
    normal: Vec<f64>,
    origin: f64,
    spacing: f64,
    /// The indices that occur in the box.
    first: i64,
    last: i64,
    /// Its place among all families, including those whose hyperplanes miss the box.
    slot: usize,
}

impl Family {
    fn height(&self, x: &[f64]) -> f64 {
        self.normal.iter().zip(x).map(|(normal, x)| normal * x).sum()
    }

    fn plane(&self, index: i64) -> f64 {
        self.origin + index as f64 * self.spacing
    }

    fn index_at(&self, x: &[f64]) -> i64 {
        (((self.height(x) - self.origin) / self.spacing).floor() as i64)
            .clamp(self.first, self.last)
    }
}

pub(super) struct Arrangement<'a> {
    form: &'a Whitened,
    /// The families that cross the box.
    families: Vec<Family>,
    half_widths: Vec<f64>,
    /// The index in every family.
    indices: Vec<i64>,
    a: Vec<i64>,
}

/// A number between −1 and 1 that is in no simple relation with those of other seeds.
fn irregular(seed: usize) -> f64 {
    scramble(seed as u64) as i64 as f64 / i64::MAX as f64
}

impl<'a> Arrangement<'a> {
    pub fn new(form: &'a Whitened, run: &mut Run<'_>) -> Self {
        run.budget.charge(costs::arrangement(form.size, form.rank()));
        let (rank, bound) = (form.rank(), run.bound());
        let half_widths: Vec<f64> =
            (0..rank).map(|j| form.reach(j, bound) * (1.002 + 0.001 * irregular(j))).collect();
        let hexagonal = form.ring == Ring::Eisenstein;
        let (normals, stride) =
            if hexagonal { (&HEXAGON_NORMALS[..], 2) } else { (&HEXAGON_NORMALS[..1], 1) };
        // In a coordinate's own units, index m starts at `start` + m × `step`.
        let (start, step) = if hexagonal { (0.0, 0.5) } else { (-0.5, 1.0) };
        let harmless = 0.25 * run.collector.error() * bound / form.size as f64;
        let (mut families, mut indices) = (Vec::new(), Vec::new());
        for (i, &(across, up)) in
            (0..form.size).step_by(stride).flat_map(|i| normals.iter().map(move |v| (i, v)))
        {
            let along = |values: &[f64]| across * values[i] + up * values[i + stride - 1];
            let direction: Vec<f64> = (0..rank).map(|j| along(form.column(j))).collect();
            let slope = direction.iter().map(|w| w * w).sum::<f64>().sqrt();
            let travel: f64 = direction.iter().zip(&half_widths).map(|(w, h)| w.abs() * h).sum();
            // Where the margin is next to nothing, so is the cost of rounding the wrong way.
            let leeway =
                (0.25 * form.leverages[i]).max(harmless / form.weights[i]).min(0.25 * step);
            let slot = indices.len();
            let offset = start - along(&form.center) + leeway * irregular(rank + slot);
            let index = |height: f64| ((height - offset) / step).floor() as i64;
            let (first, last) = (index(-travel), index(travel));
            indices.push(first);
            if first < last {
                let normal = direction.iter().map(|w| w / slope).collect();
                families.push(Family {
                    normal,
                    origin: offset / slope,
                    spacing: step / slope,
                    first,
                    last,
                    slot,
                });
            }
        }
        Self { form, families, half_widths, indices, a: vec![0; form.size] }
    }

    /// Considers the vector of the cell with these indices in the families that cross the box.
    fn visit(
        &mut self,
        cell: &[i64],
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        self.families
            .iter()
            .zip(cell)
            .for_each(|(family, &index)| self.indices[family.slot] = index);
        if self.form.ring == Ring::Eisenstein {
            for (pair, indices) in self.a.chunks_exact_mut(2).zip(self.indices.chunks_exact(3)) {
                // The three normals are a tight frame, which gives the middle of the triangle.
                let parts = HEXAGON_NORMALS.iter().zip(indices);
                let middle =
                    parts.map(|(v, &m)| Complex64::new(v.0, v.1).scaled((m as f64 + 0.5) / 3.0));
                let nearest = Ring::Eisenstein.nearest(middle.sum::<Complex64>());
                pair.copy_from_slice(&[nearest.re as i64, nearest.im as i64]);
            }
        } else {
            self.a.copy_from_slice(&self.indices);
        }
        descent.set_vector(self.form, &self.a);
        descent.consider(self.form, run)?;
        run.budget.spend_on(1, Descent::cost(self.form))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::lattice::LowRank;
    use crate::numeric::Wide;
    use crate::search::collector::Collector;
    use crate::search::run::Objective;
    use crate::simd::Token;

    struct Zero;

    impl Objective for Zero {
        fn value(&mut self, _: &[i64]) -> Wide<f64> {
            Wide::ZERO
        }

        fn cost(&self) -> f64 {
            0.0
        }
    }

    /// The cells that `cells` visits, of `count` families in general position with `planes` each.
    fn count_cells(rank: usize, count: usize, planes: i64) -> u64 {
        let factor: Vec<f64> = (0..count * rank).map(irregular).collect();
        let (mut form, mut descent) = (Whitened::default(), Descent::default());
        form.prepare(&LowRank::new(Ring::Integers, vec![1.0; count], &factor, rank)).unwrap();
        form.set_center(None);
        descent.prepare(&form);
        let family = |slot: usize| {
            let direction = &factor[slot * rank..][..rank];
            let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
            let normal = direction.iter().map(|x| x / length).collect();
            Family {
                normal,
                origin: irregular(1000 + slot),
                spacing: 0.37,
                first: 0,
                last: planes,
                slot,
            }
        };
        // The box is wide enough to hold every intersection.
        let mut arrangement = Arrangement {
            form: &form,
            families: (0..count).map(family).collect(),
            half_widths: vec![1e5; rank],
            indices: vec![0; count],
            a: vec![0; count],
        };
        let (options, mut collector, mut objective) =
            (Options::default(), Collector::default(), Zero);
        collector.reset(&options, count, None, None);
        let mut run = Run::new(&mut collector, &mut objective, &options, Token::best());
        // With the bound at zero, no other cell's vector is collected.
        run.offer(&mut vec![0; count], 0.0).unwrap();
        arrangement.search_cells(&mut descent, &mut run).unwrap();
        run.budget.count()
    }

    /// In k dimensions, m families of p parallel hyperplanes make Σ C(m, j) pʲ cells, for j up to k.
    /// With p = 1 these are Steiner's and Schläfli's numbers.
    #[test]
    fn reverse_search_visits_each_cell_once() {
        assert_eq!(count_cells(2, 7, 1), 1 + 7 + 21);
        assert_eq!(count_cells(3, 6, 1), 1 + 6 + 15 + 20);
        assert_eq!(count_cells(2, 4, 3), 1 + 4 * 3 + 6 * 9);
        assert_eq!(count_cells(3, 5, 2), 1 + 5 * 2 + 10 * 4 + 10 * 8);
    }
}
