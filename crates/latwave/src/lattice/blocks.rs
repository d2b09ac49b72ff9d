//! Splitting a dense lattice into parts that are exactly orthogonal to each other.

use super::{Dense, DenseKind, Form};
use crate::Matrix;
use crate::numeric::Field;

/// The coordinates and the lattice of each part, or nothing if there is only one.
pub(super) fn split<F: Field>(dense: &Dense) -> Vec<(Vec<usize>, Form)> {
    let coupled = |i: usize, j: usize| {
        dense.entry::<F>(i, j) != F::ZERO || dense.wide_entry::<F>(i, j).hi != F::ZERO
    };
    if (1..dense.size).all(|j| coupled(0, j)) {
        return Vec::new();
    }
    let (mut waiting, mut parts): (Vec<usize>, _) = ((0..dense.size).collect(), Vec::new());
    while let Some(first) = waiting.pop() {
        let (mut sites, mut reached) = (vec![first], 0);
        while let Some(&i) = sites.get(reached) {
            sites.extend(waiting.extract_if(.., |j| coupled(i, *j)));
            reached += 1;
        }
        sites.sort_unstable();
        parts.push(sites);
    }
    let part = |sites: Vec<usize>| {
        let rows =
            if dense.kind == DenseKind::Basis { (0..dense.rows).collect() } else { sites.clone() };
        let entries = rows.iter().flat_map(|&i| sites.iter().map(move |&j| (i, j)));
        let values: Vec<f64> = entries
            .flat_map(|(i, j)| (0..F::WIDTH).map(move |part| dense.stored(i, j, part)[0]))
            .collect();
        let matrix = Matrix::packed(rows.len(), sites.len(), F::COMPLEX, &values);
        Some((sites.clone(), Form::Dense(Dense::new(dense.kind, matrix, dense.ring).ok()?)))
    };
    if parts.len() < 2 {
        Vec::new()
    } else {
        parts.into_iter().map(part).collect::<Option<_>>().unwrap_or_default()
    }
}
