//! Lattice decoding of a nested lattice code, by the exact search for a closest vector.

use super::code::{NestedLatticeCode, folded};
use crate::numeric::{Field, copy_into};
use crate::ring::over_field;
use crate::{Error, Lattice, Limit, Method, Options, Solver, Status};

/// A decoder is made to serve many signals, so a good reduction of its basis pays.
const EXPECTED_SIGNALS: usize = 1000;

/// Decodes the signals of one [`NestedLatticeCode`], and keeps its reduced basis from one to the next.
#[derive(Clone, Debug)]
#[must_use]
pub struct CodeDecoder {
    code: NestedLatticeCode,
    lattice: Lattice,
    options: Options,
    solver: Solver,
    target: Vec<f64>,
}

/// What a [`CodeDecoder`] has found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    /// The message, or the combination of messages, in elements of the [prime's field](crate::Prime).
    pub message: Vec<i64>,
    /// The squared distance from the fine lattice. If the message is right, it is the noise's energy.
    pub objective: f64,
    /// Whether the search proved that no point is closer.
    pub status: Status,
    /// What ended the search, if the status is [`Status::Limit`].
    pub limit: Option<Limit>,
    /// As [`Solution::method`](crate::Solution::method).
    pub method: Method,
}

impl NestedLatticeCode {
    /// A decoder of this code.
    pub fn decoder(&self) -> Result<CodeDecoder, Error> {
        Ok(CodeDecoder {
            code: self.clone(),
            lattice: self.lattice()?,
            options: Options::default(),
            solver: Solver::for_targets(EXPECTED_SIGNALS),
            target: Vec::new(),
        })
    }
}

impl CodeDecoder {
    /// The options of each search, such as its time limit.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Takes the dither off `y`, and finds the closest point of the fine lattice.
    ///
    /// If `y` estimates the equation Σ aₗxₗ of [encoded](NestedLatticeCode::encode) signals, as an equalizer's
    /// output does, and `dither` is Σ aₗdₗ, the message is [Σ aₗwₗ](NestedLatticeCode::combine).
    pub fn decode(&mut self, y: &[f64], dither: Option<&[f64]>) -> Result<Decoded, Error> {
        let (code, ring, deviation) = (&self.code, self.code.ring(), self.code.cell_deviation());
        copy_into(&mut self.target, code.checked("y", y)?);
        let dither = dither.map(|dither| code.checked("dither", dither)).transpose()?;
        let scale = over_field!(ring, F => {
            let factor = code.prime_value::<F>().scaled(1.0 / code.unit());
            for (i, sample) in F::view_mut(&mut self.target).iter_mut().enumerate() {
                let dither = dither.map_or(F::ZERO, |dither| F::view(dither)[i]);
                *sample = folded(ring, sample.scaled(deviation) - dither) * factor;
            }
            factor.scaled(deviation).norm_sqr()
        });
        let closest = self.solver.closest_to_target(&self.lattice, &self.target, &self.options)?;
        Ok(Decoded {
            message: code.times_matrix(closest.a(), &code.reader),
            objective: closest.objective() / scale,
            status: closest.status(),
            limit: closest.limit(),
            method: closest.method(),
        })
    }
}
