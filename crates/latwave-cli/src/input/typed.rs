//! An array whose numbers are typed after its flag, in place of a file's name.

use super::Numbers;
use crate::failure::{Failure, Outcome};
use latwave_io::{Source, typed_list};
use latwave_jobs::{Array, Axes, Parameter};

/// Whether an array's flag takes numbers as well as a file.
pub fn takes_numbers(axes: Axes) -> bool {
    axes.inline || axes.names.len() == 1
}

/// The array that the values of its flag spell out, or nothing if they name a file.
pub fn typed_array(parameter: &Parameter, axes: Axes, given: &[&Source]) -> Outcome<Option<Array>> {
    let is_file = |source: &&Source| source.path().is_none_or(|path| path.exists());
    // A stray file named 1 must not change `--power 1`. For arrays that are usually files, a file comes first.
    if given.is_empty() || !takes_numbers(axes) || (!axes.inline && given.iter().any(is_file)) {
        return Ok(None);
    }
    let text = given.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    let refusal = |cause: &str| Failure::bad_input(format_args!("--{}", parameter.long()), cause);
    let shape = |length| if axes.inline && length == 1 { Vec::new() } else { vec![length] };
    // Ranges are read in doubles, which round an integer from 2⁵³ on. Only a power and its like can bear that.
    let is_fit =
        |list: &[f64]| (axes.inline && !axes.exact) || list.iter().all(|x| x.abs() < 2f64.powi(53));
    let cause = match (typed_list(&text, axes.exact), text.parse()) {
        (Ok(list), _) => {
            let (exact, list) = (list.exact_numbers(), list.read_all()?);
            let array = Array::new(shape(list.shape[0]), list.complex, list.values);
            return Ok(Some(array.with_exact(&exact)?));
        }
        (_, Ok(Numbers(list))) if is_fit(&list) => {
            return Ok(Some(Array::new(shape(list.len()), false, list)));
        }
        (_, Err(cause)) if text.contains(':') => cause.to_owned(),
        (Err(error), _) => error.to_string(),
    };
    let looks_numeric =
        text.contains(',') || !text.contains(|c: char| c.is_alphabetic() && c != 'e');
    match given {
        [only] if is_file(only) || !looks_numeric => Ok(None),
        [_] => Err(refusal(&format!("{text} is neither a file nor numbers: {cause}"))),
        _ => Err(refusal("it is given more than once, but not with numbers each time")),
    }
}
