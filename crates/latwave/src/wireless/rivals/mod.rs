//! The shortcuts and the bounds that exact receivers are compared with.

mod cancellation;
mod equalizer;
mod equation;
mod joint;
mod reduction_aided;

pub(crate) use cancellation::Cancellation;
pub(crate) use equalizer::LinearEqualizer;
pub(crate) use equation::EquationRivals;
pub(crate) use joint::JointDecoding;
pub(crate) use reduction_aided::{ReductionAided, Rounding};

use crate::numeric::{Field, dot_conjugate};

/// Takes from `vector` its part along `direction`, whose squared length is `energy`.
fn project_out<F: Field>(vector: &mut [F], direction: &[F], energy: f64) {
    let share = dot_conjugate(direction, vector).scaled(1.0 / energy);
    vector.iter_mut().zip(direction).for_each(|(entry, &along)| *entry -= along * share);
}

fn energy<F: Field>(vector: &[F]) -> f64 {
    vector.iter().map(|entry| entry.norm_sqr()).sum()
}
