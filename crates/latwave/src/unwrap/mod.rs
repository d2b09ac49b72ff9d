//! The exact fit of a few real parameters to wrapped phases. `docs/unwrap.md` has the proofs.
//!
//! Phases are counted in cycles here. The *unknowns* u are the parameters, shifted and scaled, and
//! then the offset if there is one. Sample i has the phase φᵢ, the weight wᵢ and the design row xᵢ.
//! Integers a give the quadratic
//!
//! ```text
//! q(a, u) = Σ wᵢ (φᵢ + aᵢ − xᵢ·u)² + prior(u),
//! ```
//!
//! whose Hessian 2K does not depend on a. The objective f(a) is its least over the bounds, and
//! F(u) = Σ wᵢ dist(φᵢ − xᵢ·u, Z)² + prior(u) is its least over a.
//!
//! A [`sweep`] takes the [`periodogram`], which is a floor for F, on a [`grid`], and divides the [`cells`]
//! that it leaves. In the [`search`] it takes turns with [`enumeration`] of a lattice, and perhaps with a
//! second sweep under a [`shear`]. All offer starting points to the [`ranking`], which alone evaluates and
//! keeps results. Every floor has a margin for rounding, so rounding can cost time, but not the optimum.

mod basin;
mod cells;
mod design;
mod enumeration;
mod exclusion;
mod fits;
mod grid;
mod kernels;
mod least_squares;
mod model;
mod periodogram;
mod phases;
mod problem;
mod ranking;
mod relaxation;
mod row;
mod search;
mod shear;
mod spacing;
mod sweep;
mod unwrapper;

pub use fits::{Fit, Fits};
pub use phases::Phases;
pub use unwrapper::Unwrapper;

/// The most unknowns, counting the offset.
const MAX_UNKNOWNS: usize = 8;

/// A value for each unknown, and zeros after them.
type Point = [f64; MAX_UNKNOWNS];

const ORIGIN: Point = [0.0; MAX_UNKNOWNS];

/// Arrays over the samples are padded to whole vectors of this many doubles, with weights of zero.
const LANES: usize = 8;

/// The most cycles that a phase or a term of the model may reach. Doubles then still resolve 1/256.
const MAX_CYCLES: f64 = (1u64 << 44) as f64;

/// The least and the greatest value of each unknown.
#[derive(Clone, Copy, Debug, Default)]
struct Bounds {
    lower: Point,
    upper: Point,
}

impl Bounds {
    #[inline(always)]
    fn clamp(&self, point: &Point) -> Point {
        std::array::from_fn(|j| {
            let raised = if point[j] < self.lower[j] { self.lower[j] } else { point[j] };
            if raised > self.upper[j] { self.upper[j] } else { raised }
        })
    }

    /// The largest magnitude of each unknown.
    fn farthest(&self) -> Point {
        std::array::from_fn(|j| self.upper[j].max(-self.lower[j]))
    }
}

#[inline(always)]
fn dot(x: &Point, y: &Point) -> f64 {
    // In this order the sum compiles to vector instructions.
    let halves: [f64; 4] = std::array::from_fn(|j| x[j] * y[j] + x[j + 4] * y[j + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

/// A copy with one entry changed. Storing that entry alone would stall the next load of the whole.
#[inline(always)]
fn with_entry(point: &Point, index: usize, value: f64) -> Point {
    std::array::from_fn(|j| if j == index { value } else { point[j] })
}

/// Σ `factors[j]` × `rows[j]`.
#[inline(always)]
fn combine(rows: &[Point], factors: &Point) -> Point {
    let add = |sum: Point, (row, factor): (&Point, &f64)| {
        std::array::from_fn(|j| sum[j] + row[j] * factor)
    };
    rows.iter().zip(factors).fold(ORIGIN, add)
}

/// A box's R²: the most that δᵀKδ can be with each |δⱼ| at most `half`ⱼ, from the sizes of K's entries.
#[inline(always)]
fn squared_radius(magnitudes: &[Point], half: &Point) -> f64 {
    dot(&combine(magnitudes, half), half)
}
