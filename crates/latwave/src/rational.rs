//! Integers of any size and fractions, as callers hand them in and get them back.

use crate::Error;
use crate::error::require_at_most;
use crate::matrix::require_values_for;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::fmt::{self, Display};

/// An integer of any size, or a fraction in lowest terms. It is read and written as `-12` or `1/3`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rational(pub(crate) RBig);

impl Rational {
    /// The most digits of a numerator or a denominator that is parsed. Results may have more.
    pub const MAX_DIGITS: usize = 4000;

    /// The exact value of a double, if it is finite.
    pub fn from_f64(x: f64) -> Option<Self> {
        RBig::try_from(x).ok().filter(|_| x.is_finite()).map(Self)
    }

    /// The nearest double. It is infinite beyond their range.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The integer, if it is one that fits.
    pub fn to_i64(&self) -> Option<i64> {
        i64::try_from(self.0.numerator()).ok().filter(|_| self.is_integer())
    }

    /// Whether the denominator is 1.
    pub fn is_integer(&self) -> bool {
        self.0.denominator().is_one()
    }
}

impl From<i64> for Rational {
    fn from(integer: i64) -> Self {
        Self(integer.into())
    }
}

impl std::ops::Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl std::str::FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refusal = || Error::NotRational { text: text.chars().take(40).collect() };
        let whole = |digits: &str| {
            require_at_most("the number of digits", digits.len(), Self::MAX_DIGITS)?;
            let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit());
            digits.parse::<UBig>().ok().filter(|_| is_plain).ok_or_else(refusal)
        };
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (above, below) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
        let (above, below) = (IBig::from(whole(above)?), whole(below)?);
        if below.is_zero() {
            return Err(refusal());
        }
        Ok(Self(RBig::from_parts(if text.starts_with('-') { -above } else { above }, below)))
    }
}

impl Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_integer() {
            true => write!(formatter, "{}", self.0.numerator()),
            false => write!(formatter, "{}/{}", self.0.numerator(), self.0.denominator()),
        }
    }
}

/// A borrowed matrix of [`Rational`]s, stored row after row.
#[derive(Clone, Copy, Debug)]
pub struct ExactMatrix<'a> {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) complex: bool,
    entries: &'a [Rational],
}

impl<'a> ExactMatrix<'a> {
    /// A real matrix of `rows × columns` entries.
    pub fn real(rows: usize, columns: usize, entries: &'a [Rational]) -> Result<Self, Error> {
        Self { rows, columns, complex: false, entries }.checked()
    }

    /// A complex one, each of whose entries is its real part and then its imaginary part.
    pub fn complex(rows: usize, columns: usize, parts: &'a [Rational]) -> Result<Self, Error> {
        Self { rows, columns, complex: true, entries: parts }.checked()
    }

    fn width(&self) -> usize {
        1 + usize::from(self.complex)
    }

    fn checked(self) -> Result<Self, Error> {
        require_values_for((self.rows, self.columns, self.complex), self.entries.len())
            .map(|()| self)
    }

    /// The real part of an entry, or with `part` 1 its imaginary part.
    pub(crate) fn part(&self, row: usize, column: usize, part: usize) -> RBig {
        let entry = &self.entries[(row * self.columns + column) * self.width()..][..self.width()];
        entry.get(part).map_or(RBig::ZERO, |part| part.0.clone())
    }
}
