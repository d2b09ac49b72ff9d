//! Why a problem was refused. How a search ended is a [`Status`](crate::Status), not an error.

use crate::Method;

/// Bad input, with its place and its cause.
///
/// Indices in the fields count from 0. Messages count from 1, as editors and MATLAB do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An array has no entries.
    #[error("{array} is empty")]
    #[non_exhaustive]
    Empty {
        /// The array's name.
        array: &'static str,
    },
    /// An entry is NaN or infinite.
    #[error("{array}, row {}, column {}: {value} is not a finite number", row + 1, column + 1)]
    #[non_exhaustive]
    NotFinite {
        /// The array's name.
        array: &'static str,
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The entry.
        value: f64,
    },
    /// An entry that must be positive and finite is not.
    #[error("{array}, entry {}: {} is not a positive finite number", index + 1, shown(*value))]
    #[non_exhaustive]
    NotPositive {
        /// The array's name.
        array: &'static str,
        /// The entry's position.
        index: usize,
        /// The entry.
        value: f64,
    },
    /// A setting or a size lies outside its valid range.
    #[error("{name} is {}, but must be {valid}", shown(*value))]
    #[non_exhaustive]
    OutOfRange {
        /// What was set.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The valid range, in words.
        valid: String,
    },
    /// Two sizes that must agree do not.
    #[error("mismatched sizes: {what} is {found}, but {reference} is {expected}")]
    #[non_exhaustive]
    SizeMismatch {
        /// The size that is wrong.
        what: &'static str,
        /// Its value.
        found: usize,
        /// The size that it must equal.
        reference: &'static str,
        /// The value of that size.
        expected: usize,
    },
    /// A matrix differs from its (conjugate) transpose by more than rounding.
    #[error(
        "{array} is not symmetric (Hermitian, if complex): entry ({r}, {c}) does not match entry ({c}, {r})",
        r = row + 1,
        c = column + 1
    )]
    #[non_exhaustive]
    NotSymmetric {
        /// The array's name.
        array: &'static str,
        /// The row of the first entry at fault.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// A quadratic form is not positive definite.
    #[error(
        "{array} is not positive definite, or is too close to singular for the precision: it first fails at column {}",
        column + 1
    )]
    #[non_exhaustive]
    NotPositiveDefinite {
        /// The array's name.
        array: &'static str,
        /// The first column (of `V`, for a low-rank form) with which it stops being so.
        column: usize,
    },
    /// A basis vector is a combination of the earlier ones.
    #[error(
        "basis vector {} is linearly dependent on those before it, or too nearly so for the precision",
        vector + 1
    )]
    #[non_exhaustive]
    Dependent {
        /// The first dependent vector.
        vector: usize,
    },
    /// Complex input was given with [`Ring::Integers`](crate::Ring::Integers).
    #[error("{array} is complex, so the ring must be gaussian or eisenstein")]
    #[non_exhaustive]
    ComplexOverIntegers {
        /// The array's name.
        array: &'static str,
    },
    /// What was given as a [`Prime`](crate::Prime) is not one of its ring.
    #[error("{given} is not prime{cause}")]
    #[non_exhaustive]
    NotPrime {
        /// What was given.
        given: String,
        /// The rest of the message: in which ring, and what might be meant.
        cause: String,
    },
    /// The method that was asked for cannot solve this problem.
    #[error("the method {method} needs {needs}; use auto or enumeration")]
    #[non_exhaustive]
    MethodUnsuitable {
        /// The method.
        method: Method,
        /// What it needs, in words.
        needs: String,
    },
    /// A point in space was given as the target of a lattice that has no basis.
    #[error("a target needs a basis; with any other form, give a center")]
    TargetWithoutBasis,
    /// Two settings, or a setting and the problem, do not go together.
    #[error("{first} cannot be combined with {second}")]
    #[non_exhaustive]
    Incompatible {
        /// The one.
        first: &'static str,
        /// The other.
        second: &'static str,
    },
    /// A simulation's stored tally cannot be used.
    #[error("the checkpoint cannot be used: {cause}")]
    #[non_exhaustive]
    Checkpoint {
        /// Why not.
        cause: String,
    },
    /// A name matches none of the valid ones.
    #[error("unknown {kind} '{name}': use one of {valid}")]
    #[non_exhaustive]
    UnknownName {
        /// What was being named.
        kind: &'static str,
        /// The name given.
        name: String,
        /// The valid names.
        valid: String,
    },
    /// The arithmetic cannot decide the answer.
    #[error("not enough precision: {cause}")]
    #[non_exhaustive]
    Precision {
        /// What exceeds it.
        cause: &'static str,
    },
    /// Detection on a lattice was asked of a channel that does not make one.
    #[error(
        "the columns of H are linearly dependent, or nearly so, as they are with more transmitters than antennas; a rank, unbounded decoding and error bounds need independent ones, and maximum likelihood does not"
    )]
    DependentChannel,
    /// Two points of a constellation are the same, or differ only in their last digits.
    #[error("points {} and {} are repeated, but each label needs a point of its own", first + 1, second + 1)]
    #[non_exhaustive]
    RepeatedPoints {
        /// The one's position.
        first: usize,
        /// The other's.
        second: usize,
    },
    /// One channel of a batch was refused.
    #[error("channel {}: {cause}", index + 1)]
    #[non_exhaustive]
    InChannel {
        /// The channel's position in the batch.
        index: usize,
        /// Why it was refused.
        cause: Box<Error>,
    },
    /// One row of a batch, such as [`Phases`](crate::Phases) or [`Received`](crate::Received), was refused.
    #[error("problem {}: {cause}", index + 1)]
    #[non_exhaustive]
    InProblem {
        /// The problem's row.
        index: usize,
        /// Why it was refused.
        cause: Box<Error>,
    },
    /// A phase is infinite, or too large to have a fraction of a period.
    #[error("phase, entry {}: {value:e} is not within 2^44 periods of zero; NaN marks a missing sample", index + 1)]
    #[non_exhaustive]
    HugePhase {
        /// The sample's position.
        index: usize,
        /// The phase.
        value: f64,
    },
    /// No value lies between a pair of bounds.
    #[error("entry {}: the bounds are crossed, as lower is {} and upper is {}", index + 1, shown(*lower), shown(*upper))]
    #[non_exhaustive]
    CrossedBounds {
        /// The pair's position.
        index: usize,
        /// The lower bound.
        lower: f64,
        /// The upper bound.
        upper: f64,
    },
    /// No integer lies within a coefficient's [`Bounds`](crate::Bounds).
    #[error("coefficient {}: no integer lies between lower, {}, and upper, {}", index + 1, shown(*lower), shown(*upper))]
    #[non_exhaustive]
    EmptyBounds {
        /// The coefficient's position.
        index: usize,
        /// The lower bound.
        lower: f64,
        /// The upper bound.
        upper: f64,
    },
    /// A coefficient that lacks a bound has a vector that others of its kind, or real unknowns, can cancel.
    #[error(
        "basis vector {} is linearly dependent on others, or too nearly so for the precision, so its coefficient needs both bounds (lower and upper)",
        vector + 1
    )]
    #[non_exhaustive]
    NeedsBounds {
        /// The vector's position.
        vector: usize,
    },
    /// The vectors of the real unknowns do not determine them.
    #[error(
        "vector {} of real_basis is linearly dependent on those before it, or too nearly so for the precision",
        vector + 1
    )]
    #[non_exhaustive]
    DependentReal {
        /// The first dependent vector.
        vector: usize,
    },
    /// A text is no [`Rational`](crate::Rational).
    #[error("'{text}' is neither an integer nor a fraction such as 1/3")]
    #[non_exhaustive]
    NotRational {
        /// Its start.
        text: String,
    },
    /// Nothing limits a parameter, so ever larger values would fit wrapped phases ever better.
    #[error("parameter {} needs a prior (prior_sigma) or both bounds (lower and upper)", index + 1)]
    #[non_exhaustive]
    UnlimitedParameter {
        /// The parameter's position.
        index: usize,
    },
}

/// A number in a message. Plainly written, 1e200 would have 201 digits.
fn shown(x: f64) -> String {
    if x == 0.0 || (1e-5..1e16).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

impl Error {
    pub(crate) const ILL_CONDITIONED: Self = Self::Precision {
        cause: "the lattice is too ill-conditioned (for a channel, the SNR is too high)",
    };

    pub(crate) const HUGE_COEFFICIENT: Self =
        Self::Precision { cause: "a coefficient would exceed 2^50 (1.1e15)" };

    pub(crate) const CANCELLING_TARGET: Self =
        Self::Precision { cause: "the target's coefficients cannot be found accurately" };

    pub(crate) const REAL_WITHOUT_BASIS: Self =
        Self::Incompatible { first: "real_basis", second: "a lattice that has no basis" };
    pub(crate) const REAL_WITH_CENTER: Self =
        Self::Incompatible { first: "real_basis", second: "a center; give a target" };
    pub(crate) const NOT_RATIONAL_RING: Self = Self::Incompatible {
        first: "exact arithmetic",
        second: "the Eisenstein integers, which are not rational",
    };

    /// For a refusal that counted real columns, of which each `width` make one vector.
    pub(crate) fn counted_in(mut self, width: usize) -> Self {
        if let Self::Dependent { vector } | Self::NeedsBounds { vector } = &mut self {
            *vector /= width;
        }
        self
    }

    /// This error, as the reason why a channel of a batch was refused.
    pub(crate) fn in_channel(self, index: usize) -> Self {
        Self::InChannel { index, cause: Box::new(self) }
    }

    /// Likewise for a row of a batch.
    pub(crate) fn in_problem(self, index: usize) -> Self {
        Self::InProblem { index, cause: Box::new(self) }
    }

    pub(crate) fn out_of_range(name: &'static str, value: f64, valid: impl Into<String>) -> Self {
        Self::OutOfRange { name, value, valid: valid.into() }
    }
}

/// Checks that two named sizes agree.
pub(crate) fn require_size(
    (what, found): (&'static str, usize),
    (reference, expected): (&'static str, usize),
) -> Result<(), Error> {
    if found == expected {
        return Ok(());
    }
    Err(Error::SizeMismatch { what, found, reference, expected })
}

/// Checks that every entry is positive and finite.
pub(crate) fn require_positive(array: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().position(|value| !(value.is_finite() && *value > 0.0)) {
        Some(index) => Err(Error::NotPositive { array, index, value: values[index] }),
        None => Ok(()),
    }
}

/// Checks a size against its limit.
#[inline]
pub(crate) fn require_at_most(name: &'static str, size: usize, most: usize) -> Result<(), Error> {
    if size <= most {
        return Ok(());
    }
    Err(Error::out_of_range(name, size as f64, format!("at most {most}")))
}

/// Checks the entries of a matrix that has `columns` of them in a row, and `width` doubles in each.
#[inline]
pub(crate) fn require_finite(
    array: &'static str,
    values: &[f64],
    (columns, width): (usize, usize),
) -> Result<(), Error> {
    // Without an early exit, the first pass is vectorised.
    if !values.iter().fold(true, |all, value| all & value.is_finite())
        && let Some(position) = values.iter().position(|value| !value.is_finite())
    {
        let (row, column) = (position / width / columns, position / width % columns);
        return Err(Error::NotFinite { array, row, column, value: values[position] });
    }
    Ok(())
}
