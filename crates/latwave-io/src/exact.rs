//! Numbers that doubles cannot be trusted with: large integers, and fractions.
//!
//! In an array, such a number is a *mark*: a NaN whose low 32 bits are its place in the file's table, counted
//! from 1, and whose sign bit negates it. So transposing, slicing and mirroring need know nothing of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::limits;
use crate::number::Flaw;

/// The distinct numbers of one file, unsigned, as `123` or `1/3`. Clones share it.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExactNumbers(Arc<Mutex<HashMap<String, u32>>>);

pub(crate) fn is_mark(value: f64) -> bool {
    value.is_nan() && (1..=limits::EXACT_NUMBERS).contains(&(value.to_bits() as u32))
}

impl ExactNumbers {
    fn places(&self) -> MutexGuard<'_, HashMap<String, u32>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The mark of an integer, or of a fraction. Each part is plain digits.
    pub fn mark(&self, parts: &[&[u8]]) -> Result<f64, Flaw> {
        if parts.iter().any(|part| part.len() > limits::DIGITS) {
            return Err(Flaw::TooLong);
        }
        let (text, mut places) =
            (String::from_utf8_lossy(&parts.join(&b'/')).into_owned(), self.places());
        let next = places.len() as u32 + 1;
        if next > limits::EXACT_NUMBERS && !places.contains_key(&text) {
            return Err(Flaw::TooMany);
        }
        Ok(f64::from_bits(0x7ff8 << 48 | u64::from(*places.entry(text).or_insert(next))))
    }

    pub fn is_empty(&self) -> bool {
        self.places().is_empty()
    }

    /// In the order of their places.
    pub fn texts(&self) -> Vec<String> {
        let places = self.places();
        let mut texts = vec![String::new(); places.len()];
        places.iter().for_each(|(text, &place)| texts[place as usize - 1].clone_from(text));
        texts
    }
}
