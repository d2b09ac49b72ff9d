//! Between arrays with [marks](crate::Array::with_exact) and the library's rationals.

use crate::{Array, Error, Parameter, Request};
use latwave::{ExactLattice, Rational};
use std::borrow::Cow;

/// An array, and what it was given as.
pub type Named<'a> = (&'static Parameter, &'a Array);

/// Multiplying out a low-rank form loses its structure, and beyond this many real dimensions that would hurt.
pub const MOST_LOW_RANK_DIMENSIONS: usize = 40;

/// Every integer below this is a double. From here on, a double may have rounded the one that was meant.
pub const EXACT_BELOW: f64 = (1u64 << 53) as f64;

/// The double that a number is, if it is one.
fn as_double(number: &Rational) -> Option<f64> {
    Some(number.to_f64()).filter(|&x| Rational::from_f64(x).as_ref() == Some(number))
}

/// The numbers, if doubles hold them and no integer among them could be taken for a rounded one.
pub fn as_doubles(numbers: &[Rational]) -> Option<Vec<f64>> {
    numbers.iter().map(|number| as_double(number).filter(|x| x.abs() < EXACT_BELOW)).collect()
}

/// The integers, if they are so small that every front end can hold them.
pub fn as_integers(numbers: &[Rational]) -> Option<Vec<i64>> {
    numbers
        .iter()
        .map(|number| number.to_i64().filter(|x| x.unsigned_abs() < EXACT_BELOW as u64))
        .collect()
}

/// As in [`Value::Exact`](crate::Value::Exact).
pub fn written(numbers: &[Rational]) -> Vec<String> {
    numbers.iter().map(Rational::to_string).collect()
}

/// Whether some of the array's values are all integers.
pub fn are_integers(array: &Array, values: &[f64]) -> bool {
    let is_small = |x: f64| x.fract() == 0.0 && x.abs() < EXACT_BELOW;
    values.iter().all(|&x| array.marked(x).map_or(is_small(x), |number| number.is_integer()))
}

/// The array's exact numbers that no double holds.
pub fn beyond_doubles(array: &Array) -> impl Iterator<Item = &Rational> {
    array.exact.iter().filter(|number| as_double(number).is_none())
}

/// Some of the array's values as rationals. They are a matrix of these columns, and an entry is `width` of them.
pub fn rationals(
    (parameter, array): Named<'_>,
    values: &[f64],
    columns: usize,
    width: usize,
) -> Result<Vec<Rational>, Error> {
    let exactly = |(at, &value): (usize, &f64)| {
        array.marked(value).or_else(|| Rational::from_f64(value)).ok_or_else(|| {
            let (name, row, column) =
                (parameter.name, at / width / columns + 1, at / width % columns + 1);
            let cause =
                format!("{name}, row {row}, column {column}: {value} is not a finite number");
            Error::input(cause).about(name)
        })
    };
    values.iter().enumerate().map(exactly).collect()
}

/// Some of the array's values as doubles, where exact arithmetic does not apply. A fraction is rounded with a
/// warning, and an integer is refused.
pub fn rounded<'a>(
    request: &Request,
    (parameter, array): Named<'_>,
    values: &'a [f64],
) -> Result<Cow<'a, [f64]>, Error> {
    if array.exact.is_empty() {
        return Ok(values.into());
    }
    let (name, most) = (parameter.name, ExactLattice::MAX_DIMENSION);
    let reach = || {
        format!(
            "real or Gaussian lattices of up to {most} real dimensions, or {MOST_LOW_RANK_DIMENSIONS} if given by V"
        )
    };
    let mut has_rounded = false;
    let nearest = |&value: &f64| match array.marked(value) {
        Some(number) if as_double(&number).is_none() => {
            if number.is_integer() {
                let cause = format!(
                    "{name} has an integer that double precision cannot hold exactly; rounding it would change \
                     the problem, and only svp, cvp and reduce keep it exact, on {}",
                    reach()
                );
                return Err(Error::input(cause).about(name));
            }
            has_rounded = true;
            Ok(number.to_f64())
        }
        number => Ok(number.map_or(value, |number| number.to_f64())),
    };
    let doubles = values.iter().map(nearest).collect::<Result<_, _>>()?;
    if has_rounded {
        let text = format!(
            "read the fractions of {name} as the nearest doubles, which differ from them; they stay exact in svp \
             and cvp with no approximation or forced method, and in a real reduce, on {}",
            reach()
        );
        request.note(text, true);
    }
    Ok(doubles)
}
