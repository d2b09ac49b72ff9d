//! A float solution as it is given, and how its other unknowns follow the ambiguities.

use super::decorrelation::Decorrelation;
use super::{dot, pairs};
use crate::error::require_size;
use crate::lattice::is_asymmetric_at;
use crate::{Error, Matrix, Ring};

/// What is left of a parameter's variance may be negative by this share of the given one.
const OVERDRAFT: f64 = 1e-6;

/// One epoch's real-valued ambiguities in cycles, and perhaps the other unknowns that were estimated with
/// them, such as a position.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct FloatSolution<'a> {
    pub(super) center: &'a [f64],
    pub(super) covariance: Matrix<'a>,
    parameters: Option<(&'a [f64], Matrix<'a>)>,
    parameter_covariance: Option<Matrix<'a>>,
}

impl<'a> FloatSolution<'a> {
    /// n ambiguities and their n × n covariance.
    pub fn new(center: &'a [f64], covariance: Matrix<'a>) -> Self {
        Self { center, covariance, parameters: None, parameter_covariance: None }
    }

    /// p other unknowns, and their p × n covariance with the ambiguities.
    pub fn parameters(self, parameters: &'a [f64], cross_covariance: Matrix<'a>) -> Self {
        Self { parameters: Some((parameters, cross_covariance)), ..self }
    }

    /// The p × p covariance of those unknowns.
    pub fn parameter_covariance(self, covariance: Matrix<'a>) -> Self {
        Self { parameter_covariance: Some(covariance), ..self }
    }
}

/// The entries of a real matrix, by rows.
pub(super) fn real_entries(array: &'static str, matrix: Matrix<'_>) -> Result<Vec<f64>, Error> {
    if matrix.complex {
        return Err(Error::Incompatible { first: "ambiguities", second: "a complex covariance" });
    }
    let mut entries = Vec::new();
    matrix.copy_checked(array, Ring::Integers, &mut entries).map(|()| entries)
}

/// The other unknowns, as a regression on the innovations.
pub(super) struct Regression<'a> {
    parameters: Vec<f64>,
    variances: &'a [f64],
    /// How far each parameter moves with each innovation.
    gains: Vec<Vec<f64>>,
    covariance: Option<Vec<f64>>,
}

impl<'a> Regression<'a> {
    /// It has no parameters if the float solution has none.
    pub fn new(float: &FloatSolution<'_>, decorrelation: &'a Decorrelation) -> Result<Self, Error> {
        let (n, variances) = (decorrelation.size(), decorrelation.variances());
        let none = Matrix::packed(0, n, false, &[]);
        let (parameters, cross) = float.parameters.unwrap_or((&[], none));
        let (p, count) = (parameters.len(), "the number of parameters");
        require_size(("the number of rows of cross_covariance", cross.rows), (count, p))?;
        require_size(
            ("the number of columns of cross_covariance", cross.columns),
            ("the number of ambiguities", n),
        )?;
        let zeros = vec![0.0; n];
        let gains_of = |row: &[f64]| {
            let covariances = decorrelation.innovations_between(&zeros, row);
            covariances.iter().zip(variances).map(|(x, variance)| x / variance).collect()
        };
        let mut regression = Self {
            parameters: real_entries("parameters", Matrix::packed(1, p, false, parameters))?,
            variances,
            gains: real_entries("cross_covariance", cross)?.chunks(n).map(gains_of).collect(),
            covariance: None,
        };
        if let Some(given) = float.parameter_covariance {
            require_size(("the number of rows of parameter_covariance", given.rows), (count, p))?;
            require_size(("the number of its columns", given.columns), (count, p))?;
            regression.adopt_covariance(&real_entries("parameter_covariance", given)?)?;
        }
        Ok(regression)
    }

    fn adopt_covariance(&mut self, given: &[f64]) -> Result<(), Error> {
        let p = self.parameters.len();
        let at = |i: usize, j: usize| given[i * p + j];
        if let Some((row, column)) = pairs(p).find(|&place| is_asymmetric_at(given, p, place)) {
            return Err(Error::NotSymmetric { array: "parameter_covariance", row, column });
        }
        let is_overdrawn = |&i: &usize| {
            self.explained(i, i, self.variances.len()) > at(i, i) + OVERDRAFT * at(i, i).abs()
        };
        if let Some(column) = (0..p).find(is_overdrawn) {
            let array = "parameter_covariance, less what cross_covariance explains of it,";
            return Err(Error::NotPositiveDefinite { array, column });
        }
        self.covariance = Some(pairs(p).map(|(i, j)| 0.5 * (at(i, j) + at(j, i))).collect());
        Ok(())
    }

    /// The part of the covariance of two parameters that is due to the first levels.
    fn explained(&self, i: usize, j: usize, levels: usize) -> f64 {
        let terms = self.gains[i].iter().zip(&self.gains[j]).zip(&self.variances[..levels]);
        terms.map(|((x, y), variance)| x * y * variance).sum()
    }

    /// The gains, if the parameters have a covariance to be updated.
    pub fn gains_for_covariance(&self) -> &[Vec<f64>] {
        if self.covariance.is_some() { &self.gains } else { &[] }
    }

    /// The parameters, given the first innovations.
    pub fn moved(&self, innovations: &[f64]) -> Vec<f64> {
        let shifts = self.gains.iter().map(|gains| dot(&gains[..innovations.len()], innovations));
        self.parameters.iter().zip(shifts).map(|(parameter, shift)| parameter + shift).collect()
    }

    /// Their covariance given the first levels, plus any `spread`. It is empty if they have none.
    pub fn covariance(&self, levels: usize, spread: &[f64]) -> Vec<f64> {
        let entries = self.covariance.iter().flatten().zip(pairs(self.parameters.len()));
        let spread = spread.iter().chain(std::iter::repeat(&0.0));
        let entry = |((given, (i, j)), spread)| given - self.explained(i, j, levels) + spread;
        entries.zip(spread).map(entry).collect()
    }
}
