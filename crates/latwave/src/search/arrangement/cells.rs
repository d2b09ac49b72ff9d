//! `cells`: output-sensitive reverse search (Sleumer, 1999; the paper's Algorithms 2, 3 and 5).
//!
//! A linear program gives each cell its deepest point. The cell's parent is the neighbour entered
//! first on the way from that point to the root's. That makes the cells a tree, which is walked with
//! no record of those already seen. The root is the cell of the origin, whatever its signs are.

use super::super::budget::Stop;
use super::super::descent::Descent;
use super::super::run::Run;
use super::Arrangement;
use super::simplex::Simplex;

/// A cell that misses by less than this share of the box is walked through, so that rounding in the
/// linear program cannot cut a branch off the tree.
const TOLERANCE: f64 = 1e-12;

impl Arrangement<'_> {
    pub fn search_cells(&mut self, descent: &mut Descent, run: &mut Run<'_>) -> Result<(), Stop> {
        let rank = self.half_widths.len();
        let origin = vec![0.0; rank];
        let root: Vec<i64> = self.families.iter().map(|family| family.index_at(&origin)).collect();
        let (mut simplex, mut point) = (Simplex::default(), vec![0.0; rank + 1]);
        self.visit(&root, descent, run)?;
        if root.is_empty() {
            return Ok(());
        }
        self.deepest_point(&root, &mut simplex, &mut point)?;
        let root_point = point[..rank].to_vec();
        let program_cost = 8.0 * ((root.len() + rank) * (rank + 1) * (rank + 2)) as f64;

        // Move 2f steps family f up, and move 2f + 1 steps it down.
        let step = |movement: usize| if movement.is_multiple_of(2) { 1 } else { -1 };
        let (mut cell, mut path, mut movement) = (root.clone(), Vec::new(), 0);
        loop {
            let f = movement / 2;
            if f == root.len() {
                let Some(last) = path.pop() else { return Ok(()) };
                cell[last / 2] -= step(last);
                movement = last + 1;
                continue;
            }
            let outward = (cell[f] - root[f]) * step(movement) >= 0;
            cell[f] += step(movement);
            if outward && (self.families[f].first..=self.families[f].last).contains(&cell[f]) {
                run.budget.spend(program_cost + 2.0 * std::mem::take(&mut simplex.work) as f64)?;
                let exists = self.deepest_point(&cell, &mut simplex, &mut point)?;
                if exists && self.first_crossing(&cell, &point, &root, &root_point) == Some(f) {
                    self.visit(&cell, descent, run)?;
                    path.push(std::mem::take(&mut movement));
                    continue;
                }
            }
            cell[f] -= step(movement);
            movement += 1;
        }
    }

    /// Finds the point of the box that is farthest inside the cell's walls, and whether it is inside.
    fn deepest_point(
        &self,
        cell: &[i64],
        simplex: &mut Simplex,
        point: &mut [f64],
    ) -> Result<bool, Stop> {
        // The variables are x + half_widths and depth + lift, so that zero is feasible.
        let rank = self.half_widths.len();
        let lift = 2.0 * self.half_widths.iter().sum::<f64>();
        simplex.start(rank + 1);
        for (family, &index) in self.families.iter().zip(cell) {
            let corner = family.height(&self.half_widths);
            for (side, plane, is_wall) in
                [(-1.0, index, index > family.first), (1.0, index + 1, index < family.last)]
            {
                if is_wall {
                    let coefficients =
                        family.normal.iter().map(|normal| side * normal).chain([1.0]);
                    simplex.constrain(coefficients, side * (family.plane(plane) + corner) + lift);
                }
            }
        }
        for (axis, half_width) in self.half_widths.iter().enumerate() {
            simplex.constrain((0..=rank).map(|j| f64::from(j == axis)), 2.0 * half_width);
        }
        if !simplex.solve(point) {
            return Err(Stop::Precision);
        }
        point.iter_mut().zip(&self.half_widths).for_each(|(x, half_width)| *x -= half_width);
        Ok(point[rank] - lift >= -TOLERANCE * lift)
    }

    /// The family whose wall the segment from `point` to `root_point` meets first.
    fn first_crossing(
        &self,
        cell: &[i64],
        point: &[f64],
        root: &[i64],
        root_point: &[f64],
    ) -> Option<usize> {
        let share = |f: usize| {
            let family = &self.families[f];
            let wall = family.plane(cell[f] + i64::from(cell[f] < root[f]));
            let (before, after) = (family.height(point) - wall, family.height(root_point) - wall);
            before.abs() / (before.abs() + after.abs())
        };
        (0..cell.len())
            .filter(|&f| cell[f] != root[f])
            .min_by(|&f, &g| share(f).total_cmp(&share(g)))
    }
}
