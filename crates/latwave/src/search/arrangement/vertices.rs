//! `vertices`: the cells around each intersection of k hyperplanes (the paper's simple enumeration).
//!
//! The faces of the box count as hyperplanes too. So every cell has a vertex, even if V lacks full
//! column rank or some hyperplanes miss the box.

use super::super::budget::Stop;
use super::super::descent::Descent;
use super::super::run::Run;
use super::{Arrangement, Family};

/// Unit normals that leave a smaller pivot are parallel, but for rounding.
const LEAST_PIVOT: f64 = 1e-11;

impl Arrangement<'_> {
    pub fn search_vertices(
        &mut self,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let rank = self.half_widths.len();
        if self.families.is_empty() {
            return self.visit(&[], descent, run);
        }
        let faces = self.half_widths.iter().enumerate().map(|(axis, &half_width)| Family {
            normal: (0..rank).map(|j| f64::from(j == axis)).collect(),
            origin: -half_width,
            spacing: 2.0 * half_width,
            first: -1,
            last: 1,
            slot: usize::MAX,
        });
        let all: Vec<Family> = self.families.iter().cloned().chain(faces).collect();
        let mut chosen: Vec<usize> = (0..rank).collect();
        loop {
            run.budget.spend(100.0 * (rank + 1) as f64 + rank.pow(3) as f64)?;
            if let Some(inverse) = invert(chosen.iter().map(|&f| all[f].normal.clone()).collect()) {
                self.visit_intersections(&all, &chosen, &inverse, descent, run)?;
            }
            let Some(place) = (0..rank).rfind(|&place| chosen[place] + rank - place < all.len())
            else {
                return Ok(());
            };
            let next = chosen[place] + 1;
            chosen[place..].iter_mut().zip(next..).for_each(|(slot, f)| *slot = f);
        }
    }

    /// Takes one hyperplane of each chosen family, in every way.
    fn visit_intersections(
        &mut self,
        all: &[Family],
        chosen: &[usize],
        inverse: &[Vec<f64>],
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let rank = chosen.len();
        let walls = chosen.partition_point(|&f| f < self.families.len());
        let mut planes: Vec<i64> = chosen.iter().map(|&f| all[f].first + 1).collect();
        let (mut vertex, mut cell) = (vec![0.0; rank], vec![0; self.families.len()]);
        loop {
            run.budget.spend((rank * rank) as f64 + 10.0)?;
            for (x, row) in vertex.iter_mut().zip(inverse) {
                *x = (0..rank)
                    .map(|place| row[place] * all[chosen[place]].plane(planes[place]))
                    .sum();
            }
            if vertex
                .iter()
                .zip(&self.half_widths)
                .all(|(x, half_width)| x.abs() <= half_width * (1.0 + 1e-4))
            {
                cell.iter_mut()
                    .zip(&self.families)
                    .for_each(|(index, family)| *index = family.index_at(&vertex));
                run.budget.charge((cell.len() * (rank + 8)) as f64);
                for sides in 0..1u32 << walls {
                    for place in 0..walls {
                        cell[chosen[place]] = planes[place] - i64::from(sides >> place & 1);
                    }
                    self.visit(&cell, descent, run)?;
                }
            }
            let Some(place) = (0..rank).find(|&place| planes[place] < all[chosen[place]].last)
            else {
                return Ok(());
            };
            planes[place] += 1;
            (0..place).for_each(|earlier| planes[earlier] = all[chosen[earlier]].first + 1);
        }
    }
}

/// Gauss–Jordan elimination with partial pivoting.
fn invert(mut rows: Vec<Vec<f64>>) -> Option<Vec<Vec<f64>>> {
    let size = rows.len();
    rows.iter_mut()
        .enumerate()
        .for_each(|(i, row)| row.extend((0..size).map(|j| f64::from(i == j))));
    for column in 0..size {
        let lead = (column..size)
            .max_by(|&p, &q| rows[p][column].abs().total_cmp(&rows[q][column].abs()))?;
        rows.swap(column, lead);
        let pivot = Some(rows[column][column]).filter(|pivot| pivot.abs() >= LEAST_PIVOT)?;
        let pivot_row: Vec<f64> = rows[column].iter().map(|entry| entry / pivot).collect();
        for row in &mut rows {
            let multiplier = row[column];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, pivot)| *entry -= multiplier * pivot);
        }
        rows[column] = pivot_row;
    }
    Some(rows.iter().map(|row| row[size..].to_vec()).collect())
}
