//! Decoding on a constellation's grid without its edges, exactly or at a rank, and the bounds on its errors.

use super::ErrorBounds;
use super::detections::Scalars;
use super::real_model::RealModel;
use super::truncated::Truncated;
use crate::numeric::{chi_squared_tail, refill};
use crate::simd::{Token, vectorize};
use crate::{Error, Lattice, Limit, Matrix, Options, Ring, Solver, Step};

/// What is asked of the lattice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct LatticeDecoding {
    pub unbounded: bool,
    /// In real dimensions.
    pub rank: Option<usize>,
    pub error_bounds: bool,
}

impl LatticeDecoding {
    /// Whether the points come from the lattice.
    pub fn decodes(self) -> bool {
        self.unbounded || self.rank.is_some()
    }

    pub fn is_needed(self) -> bool {
        self.decodes() || self.error_bounds
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct LatticeDecoder {
    wanted: LatticeDecoding,
    truncated: Truncated,
    lattice: Option<Lattice>,
    solver: Solver,
    /// The lattice's minimum distance, and what ended the search for it.
    distance: f64,
    pub limit: Option<Limit>,
    /// The levels of the point that was decoded.
    pub levels: Vec<f64>,
    residuals: Vec<f64>,
}

impl LatticeDecoder {
    pub fn prepare(
        &mut self,
        model: &RealModel,
        wanted: LatticeDecoding,
        settings: (&Options, Token),
    ) -> Result<(), Error> {
        let (rows, unknowns) = (model.rows, model.unknowns());
        (self.wanted, self.limit) = (wanted, None);
        if unknowns > rows && wanted.is_needed() {
            return Err(Error::DependentChannel);
        }
        if wanted.rank.is_some() || wanted.error_bounds {
            vectorize!(settings.1, _ => self.truncated.decompose(model))?;
        }
        if wanted.error_bounds {
            (self.distance, self.limit) = self.truncated.minimum_distance(settings)?;
        }
        if let Some(rank) = wanted.rank {
            self.truncated.set_rank(rank);
        } else if wanted.unbounded {
            let basis = Matrix::column_major(rows, unknowns, &model.columns)?;
            self.lattice =
                Some(Lattice::basis(basis, Ring::Integers).map_err(|error| match error {
                    Error::Dependent { .. } => Error::DependentChannel,
                    _ => error,
                })?);
        }
        Ok(())
    }

    /// `noise` is twice the variance in each real dimension.
    pub fn error_bounds(&self, unknowns: usize, noise: f64) -> ErrorBounds {
        let closeness = self.truncated.closeness(self.wanted.rank.unwrap_or(unknowns));
        let tail = |radius: f64| chi_squared_tail(unknowns, 2.0 * radius * radius / noise);
        ErrorBounds {
            exact: tail(0.5 * self.distance),
            at_rank: tail(self.distance / (1.0 + closeness.sqrt().recip())),
            minimum_distance: self.distance,
            gamma: 1.0 - closeness,
        }
    }

    /// `uses` vectors share the channel. Unless decoding is unbounded, levels are moved to within ±`edge`.
    pub fn decode(
        &mut self,
        (model, y): (&RealModel, &[f64]),
        (edge, uses): (f64, usize),
        settings: (&Options, Token),
        steps: &mut Vec<Step>,
    ) -> Result<Scalars, Error> {
        let (levels, mut factor) = (&mut self.levels, Some(1.0));
        let (method, limit) = match (self.wanted.rank, &self.lattice) {
            (None, Some(lattice)) => {
                // Seen from the point whose levels are all ½, the grid is a lattice.
                refill(levels, model.unknowns(), 0.5);
                model.residuals(y, levels, settings.1, &mut self.residuals);
                let solution =
                    self.solver.closest_to_target(lattice, &self.residuals, settings.0)?;
                levels.iter_mut().zip(solution.a()).for_each(|(level, &a)| *level += a as f64);
                steps.extend_from_slice(solution.steps());
                (solution.method(), solution.limit())
            }
            (rank, _) => {
                let rank = rank.unwrap_or_default();
                let outcome = self.truncated.decode(y, uses, settings, levels)?;
                steps.extend_from_slice(if rank > 0 { self.truncated.steps() } else { &[] });
                factor = Some(1.0 / self.truncated.closeness(rank));
                for level in
                    levels.iter_mut().filter(|level| !self.wanted.unbounded && level.abs() > edge)
                {
                    (*level, factor) = (edge.copysign(*level), None);
                }
                (outcome.method, outcome.limit)
            }
        };
        Ok(Scalars {
            objective: model.objective(y, levels, settings.1, &mut self.residuals),
            limit,
            exact: self.wanted.rank.is_none(),
            method,
            factor: factor.filter(|_| limit.is_none()),
        })
    }
}
