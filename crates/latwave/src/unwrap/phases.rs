//! A batch of problems, as callers hand it in.

use crate::error::require_size;
use crate::{Error, Matrix};

/// Wrapped phases with a row for each problem, their design and their noise.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Phases<'a> {
    phase: Matrix<'a>,
    design: Option<Matrix<'a>>,
    sigma: &'a [f64],
}

impl<'a> Phases<'a> {
    /// Each row holds the n samples of one problem, and NaN marks one that is missing. Of a complex
    /// sample the angle is taken, with a full turn as one period; a zero is missing too.
    pub fn new(phase: Matrix<'a>) -> Self {
        Self { phase, design: None, sigma: &[1.0] }
    }

    /// How far each of k parameters moves each phase: n × k for all the problems, or the designs of
    /// the problems one below another. Without it, only an offset is fitted.
    pub fn design(self, design: Matrix<'a>) -> Self {
        Self { design: Some(design), ..self }
    }

    /// The standard deviation of the noise: one number, n of them, or n for each problem. It is 1 by
    /// default. An infinite one leaves its sample out.
    pub fn sigma(self, sigma: &'a [f64]) -> Self {
        Self { sigma, ..self }
    }

    pub(super) fn count(&self) -> usize {
        self.phase.rows
    }

    pub(super) fn samples(&self) -> usize {
        self.phase.columns
    }

    pub(super) fn parameters(&self) -> usize {
        self.design.map_or(0, |design| design.columns)
    }

    pub(super) fn shares_design(&self) -> bool {
        self.design.is_none_or(|design| design.rows == self.samples())
    }

    pub(super) fn shares_sigma(&self) -> bool {
        self.sigma.len() <= self.samples()
    }

    pub(super) fn check_sizes(&self) -> Result<(), Error> {
        let (samples, all) = (self.samples(), self.samples() * self.count());
        if samples == 0 {
            return Err(Error::Empty { array: "phase" });
        }
        let reference = ("the number of samples in a row of phase", samples);
        if let Some(design) = self.design {
            if design.complex {
                return Err(Error::Incompatible { first: "a complex design", second: "phases" });
            }
            if design.rows != all {
                require_size(("the number of rows of design", design.rows), reference)?;
            }
        }
        if self.sigma.len() != 1 && self.sigma.len() != all {
            require_size(("the length of sigma", self.sigma.len()), reference)?;
        }
        Ok(())
    }

    /// One problem's samples, of two doubles each if they are complex.
    pub(super) fn phase_of<'b>(&'b self, problem: usize, copy: &'b mut Vec<f64>) -> &'b [f64] {
        self.phase.view.part(1, problem..problem + 1).packed_in(copy)
    }

    pub(super) fn design_of<'b>(&'b self, problem: usize, copy: &'b mut Vec<f64>) -> &'b [f64] {
        let first = if self.shares_design() { 0 } else { problem * self.samples() };
        let rows = first..first + self.samples();
        self.design.map_or(&[], |design| design.view.part(1, rows).packed_in(copy))
    }

    /// One deviation, or one for each sample.
    pub(super) fn sigma_of(&self, problem: usize) -> &'a [f64] {
        let n = self.samples();
        if self.shares_sigma() { self.sigma } else { &self.sigma[problem * n..][..n] }
    }
}
