//! Buffers whose size a file decides. They keep to the limit, and lack of memory is an error and not an abort.

use crate::error::{Error, Result, refuse};
use crate::limits;

/// Refuses to hold more than the limit in memory.
pub(crate) fn check_loadable(numbers: usize) -> Result<()> {
    if numbers > limits::LOADED_NUMBERS {
        refuse!(
            "{numbers} numbers are over the limit of {} held in memory at once; split the array, \
             or save a batch as .npy or CSV, which are read in pieces",
            limits::LOADED_NUMBERS
        );
    }
    Ok(())
}

/// An empty vector with room for `count` items.
pub(crate) fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    Ok(items)
}

/// Makes room for `more` items.
fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| Error::system("there is not enough memory to read it"))
}

/// Sets the length of a buffer that is about to be overwritten, zeroing only what is new.
pub(crate) fn resize(values: &mut Vec<f64>, numbers: usize) -> Result<()> {
    check_loadable(numbers)?;
    reserve(values, numbers.saturating_sub(values.len()))?;
    values.resize(numbers, 0.0);
    Ok(())
}

/// Appends one number to an array whose size is not known in advance.
pub(crate) fn push(values: &mut Vec<f64>, value: f64) -> Result<()> {
    check_loadable(values.len() + 1)?;
    reserve(values, 1)?;
    values.push(value);
    Ok(())
}
