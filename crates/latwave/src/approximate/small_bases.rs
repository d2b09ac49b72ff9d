//! Every basis near a given one, in two or three dimensions.

use crate::numeric::{Field, MAX_INTEGER};
use crate::reduce::Transform;

/// The largest p or q of a coefficient: more for real lattices, which have fewer to choose.
fn reach<F: Field>() -> i64 {
    if F::COMPLEX { 2 } else { 3 }
}

/// Calls `visit`, until it returns false, on each unimodular transform with small entries applied after
/// `start`. Bases that differ by units or by their order have the same spectrum, so only one is visited.
pub(super) fn each_small_transform<F: Field>(
    start: &Transform,
    mut visit: impl FnMut(Transform) -> bool,
) {
    let (ring, n, side) = (start.ring, start.size(), 2 * reach::<F>() + 1);
    if n < 2
        || start.forward.iter().chain(&start.inverse).any(|entry| entry.abs() > MAX_INTEGER / 256.0)
    {
        return;
    }
    let integers = (n * F::WIDTH) as u32;
    let mut vectors: Vec<Vec<i64>> = (0..side.pow(integers))
        .map(|code| {
            (0..integers)
                .map(|place| code / side.pow(place) % side - reach::<F>())
                .collect::<Vec<_>>()
        })
        .filter_map(|mut vector| ring.turn_to_first_sector(&mut vector).then_some(vector))
        .collect();
    vectors.sort();
    vectors.dedup();
    // Two dimensions are treated as three, with a last basis vector that stays as it is.
    let padded =
        |vector: &Vec<i64>| [0, 1, 2].map(|i| if i < n { F::pair(vector, i) } else { F::ZERO });
    let vectors: Vec<[F; 3]> = vectors.iter().map(padded).collect();
    let cross = |x: &[F; 3], y: &[F; 3]| {
        [1, 2, 0].map(|i| ring.product(x[i], y[(i + 1) % 3]) - ring.product(x[(i + 1) % 3], y[i]))
    };
    let after = |rows: [[F; 3]; 3], matrix: &[f64]| {
        let entry = |l: usize, i: usize| {
            (0..n)
                .fold(F::ZERO, |sum, m| sum + ring.product(rows[l][m], F::view(matrix)[m * n + i]))
        };
        bytemuck::cast_slice(&(0..n * n).map(|at| entry(at / n, at % n)).collect::<Vec<F>>())
            .to_vec()
    };
    let fixed = [[F::ZERO, F::ZERO, F::ONE]];
    for (place, x) in vectors.iter().enumerate() {
        for (later, y) in vectors[..place].iter().enumerate() {
            let normal = cross(x, y);
            for z in if n == 2 { &fixed[..] } else { &vectors[..later] } {
                let determinant =
                    (0..3).fold(F::ZERO, |sum, i| sum + ring.product(normal[i], z[i]));
                let mut units = ring.units().iter().map(|unit| F::pair(unit, 0));
                let Some(reciprocal) =
                    units.find(|&unit| ring.product(unit, determinant) == F::ONE)
                else {
                    continue;
                };
                let cofactors = [cross(y, z), cross(z, x), normal]
                    .map(|row| row.map(|entry| ring.product(reciprocal, entry)));
                if !visit(Transform {
                    ring,
                    forward: after([*x, *y, *z], &start.forward),
                    inverse: after(cofactors, &start.inverse),
                }) {
                    return;
                }
            }
        }
    }
}
