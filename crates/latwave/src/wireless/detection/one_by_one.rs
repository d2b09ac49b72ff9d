//! Detects one vector by the general searches, if the lanes do not take it or leave it undecided.

use super::batch::Batch;
use super::detections::{Ranked, Scalars};
use super::lattice_decoder::{LatticeDecoder, LatticeDecoding};
use super::layout::Layout;
use super::real_model::{RealModel, largest_square};
use super::{Constellation, Detections};
use crate::lattice::require_moderate;
use crate::numeric::copy_into;
use crate::search::{FiniteProblem, FiniteSearcher, Prior, Soft};
use crate::simd::Token;
use crate::{Error, Matrix, Options, Ring};

/// What all vectors of a call share.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub layout: &'a Layout,
    pub soft: Soft,
    pub lattice: LatticeDecoding,
    pub options: &'a Options,
    pub token: Token,
}

#[derive(Clone, Debug, Default)]
pub(super) struct OneByOne {
    /// The last channel, and what it was prepared for. A stream of calls on one channel then factors it once.
    channel: Vec<f64>,
    prepared: Option<(Ring, LatticeDecoding)>,
    model: RealModel,
    searcher: FiniteSearcher,
    decoder: LatticeDecoder,
    choice: Vec<usize>,
    levels: Vec<f64>,
}

impl OneByOne {
    /// Must be called when the layout changes, and before each call after a limit in a preparation.
    pub fn forget_channel(&mut self) {
        self.prepared = None;
    }

    pub fn was_limited(&self) -> bool {
        self.decoder.limit.is_some()
    }

    pub fn detect(
        &mut self,
        task: Task<'_>,
        (batch, vector): (&mut Batch<'_>, usize),
        out: &mut Detections,
    ) -> Result<(), Error> {
        batch.fetch(vector)?;
        require_moderate(largest_square(batch.system(vector).1).max(1.0))?;
        // A prior's costs, and the radius of a sum, are multiples of the noise.
        let scales_noise = task.soft.sums || !matches!(batch.prior(vector), Prior::Uniform);
        if scales_noise && batch.variance(vector) > 1e250 {
            let valid = "at most 1e250 with priors or true probabilities";
            return Err(Error::out_of_range("the noise variance", batch.variance(vector), valid));
        }
        let result =
            self.load(task, batch, vector).and_then(|()| self.solve(task, batch, vector, out));
        result.map_err(|cause| batch.blame_channel(vector, cause))
    }

    fn load(&mut self, task: Task<'_>, batch: &Batch<'_>, vector: usize) -> Result<(), Error> {
        let (h, wanted) = (batch.system(vector).0, (batch.field, task.lattice));
        if self.prepared != Some(wanted) || h != self.channel {
            self.prepared = None;
            let (rows, columns) = (batch.channels.antennas, batch.channels.transmitters);
            let channel = Matrix::packed(rows, columns, batch.field.is_complex(), h);
            self.model.load(channel, task.layout, batch.field)?;
            self.searcher.forget_matrix();
            self.decoder.prepare(&self.model, task.lattice, (task.options, task.token))?;
            copy_into(&mut self.channel, h);
            self.prepared = Some(wanted);
        }
        Ok(())
    }

    fn solve(
        &mut self,
        task: Task<'_>,
        batch: &Batch<'_>,
        vector: usize,
        out: &mut Detections,
    ) -> Result<(), Error> {
        let Task { layout, soft, lattice, options, token } = task;
        let (model, y, noise) = (&self.model, batch.system(vector).1, batch.noise(vector));
        let mut steps = Vec::new();
        let mut scalars = if lattice.decodes() {
            let edge = layout.streams[0].grid.map_or(0.0, Constellation::edge);
            let scalars = self.decoder.decode(
                (model, y),
                (edge, batch.channel_uses),
                (options, token),
                &mut steps,
            )?;
            layout.extend_points(&self.decoder.levels, &mut out.points);
            if !lattice.unbounded {
                layout.unknowns.choose_on_grids(&self.decoder.levels, &mut self.choice);
                extend_bits(layout, &self.choice, &mut out.bits);
            }
            scalars
        } else {
            let problem = FiniteProblem {
                columns: &model.columns,
                y,
                unknowns: &layout.unknowns,
                prior: batch.prior(vector),
                noise,
                residuals: &|levels, residuals| model.residuals(y, levels, token, residuals),
            };
            let (objective, limit) =
                self.searcher.solve(&problem, soft, (options, token), &mut steps);
            let FiniteSearcher { best, runners_up, output, .. } = &self.searcher;
            layout.unknowns.write_coordinates(best, &mut self.levels);
            layout.extend_points(&self.levels, &mut out.points);
            extend_bits(layout, best, &mut out.bits);
            out.llrs.extend_from_slice(&output.llrs);
            out.proved.extend_from_slice(&output.proved);
            out.logits.extend_from_slice(&output.logits);
            if options.top.is_some() {
                let (mut list, mut residuals) = (Ranked::default(), Vec::new());
                for choice in [best].into_iter().chain(runners_up) {
                    layout.unknowns.write_coordinates(choice, &mut self.levels);
                    layout.extend_points(&self.levels, &mut list.points);
                    extend_bits(layout, choice, &mut list.bits);
                    list.objectives.push(model.objective(y, &self.levels, token, &mut residuals));
                }
                out.lists.push(list);
            }
            Scalars::of_maximum_likelihood(objective, limit)
        };
        scalars.limit = scalars.limit.or(self.decoder.limit);
        out.scalars.push(scalars);
        if lattice.error_bounds {
            out.bounds.push(self.decoder.error_bounds(model.unknowns(), noise));
        }
        if options.stats {
            out.steps.push(steps);
        }
        Ok(())
    }
}

fn extend_bits(layout: &Layout, choice: &[usize], bits: &mut Vec<u8>) {
    let start = bits.len();
    bits.resize(start + layout.bits, 0);
    layout.unknowns.write_bits(choice, &mut bits[start..]);
}
