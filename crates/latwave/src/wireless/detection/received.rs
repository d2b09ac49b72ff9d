//! Received vectors, with what is known of their noise and of what was sent.

use crate::Matrix;

/// Received vectors, with their own noise and priors.
///
/// As with channels, the items of each kind serve equally many vectors each, in order. So one item serves
/// them all.
///
/// ```
/// use latwave::{Channels, Constellation, Detections, Detector, Matrix, Received};
///
/// // Strong interference along (1, 1), and a first bit that is likely to be 1.
/// let (h, y) = ([1.0, 0.4, 0.3, 1.0], [2.7, 1.4]);
/// let (covariance, prior) = ([4.1, 4.0, 4.0, 4.1], [3.0, 0.0]);
/// let received = Received::new(Matrix::real(1, 2, &y)?)
///     .noise_covariances(Matrix::real(2, 2, &covariance)?)
///     .bit_priors(Matrix::real(1, 2, &prior)?);
/// let (mut detector, mut found) = (Detector::new(Constellation::Pam2).llr(true), Detections::default());
/// detector.solve_received(Channels::real(2, 2, &h)?, received, &mut found)?;
/// assert_eq!(found.get(0).unwrap().bits(), [0, 1]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Received<'a> {
    pub(super) vectors: Matrix<'a>,
    pub(super) noise: Option<Noise<'a>>,
    pub(super) priors: Option<(Matrix<'a>, PriorOf)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Noise<'a> {
    Variances(&'a [f64]),
    Covariances(Matrix<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PriorOf {
    Bits,
    Symbols,
}

impl<'a> Received<'a> {
    /// A vector in each row, with the detector's own noise variance, and all points equally likely.
    pub fn new(vectors: Matrix<'a>) -> Self {
        Self { vectors, noise: None, priors: None }
    }

    /// Replaces [`Detector::noise_variance`](crate::Detector::noise_variance), or covariances.
    pub fn noise_variances(self, variances: &'a [f64]) -> Self {
        Self { noise: Some(Noise::Variances(variances)), ..self }
    }

    /// Replaces the variance by matrices S of antennas × antennas, one below the other. The objective is
    /// then (y − Hx)ᴴS⁻¹(y − Hx).
    pub fn noise_covariances(self, stacked: Matrix<'a>) -> Self {
        Self { noise: Some(Noise::Covariances(stacked)), ..self }
    }

    /// Rows of ln P(1)/P(0) for each bit, in the order of [`Detection::bits`](crate::Detection::bits). The
    /// detected points are then the most probable ones. It replaces priors of symbols.
    pub fn bit_priors(self, rows: Matrix<'a>) -> Self {
        Self { priors: Some((rows, PriorOf::Bits)), ..self }
    }

    /// Rows of ln P for each point of each transmitter, in the order of
    /// [`Detection::logits`](crate::Detection::logits). They need not be normalised. It replaces priors of bits.
    pub fn symbol_priors(self, rows: Matrix<'a>) -> Self {
        Self { priors: Some((rows, PriorOf::Symbols)), ..self }
    }
}
